"""From checked inputs to the whole result."""

from dataclasses import dataclass

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.core.errors import FitError
from catchadvice.core.options import RunOptions
from catchadvice.methods.exploratory import fits, model, sensitivity, tagging
from catchadvice.methods.exploratory.cautions import cautions
from catchadvice.methods.exploratory.densities import estimates
from catchadvice.methods.exploratory.inputs import Inputs
from catchadvice.methods.exploratory.life_history import derived_prior
from catchadvice.methods.exploratory.limits import (
    Projections,
    catch_limit,
    readings,
    rule_catches,
    trial_catches,
)
from catchadvice.methods.exploratory.parameters import Choices, Lognormal
from catchadvice.methods.exploratory.published import published_limits
from catchadvice.methods.exploratory.result import (
    ExploratoryResult,
    ReleaseSummary,
    StockYear,
    Totals,
    Unlisted,
)
from catchadvice.methods.exploratory.sampler import Posterior, sample
from catchadvice.methods.exploratory.streams import Purpose, stream
from catchadvice.methods.exploratory.summaries import cv, interval
from catchadvice.methods.exploratory.target import Target, tag_arrays

_EXPORTED_DRAWS = 1000


@dataclass(frozen=True)
class _Fit:
    """`biomass` is by draw and year, and ends a year after the last catch."""

    target: Target
    posterior: Posterior
    biomass: Floats
    futures: Projections

    @property
    def current(self) -> Floats:
        return self.biomass[:, -2]

    def base_draws(self) -> sensitivity.Draws:
        max_catches = self.futures.max_catches(self.futures.choices.process_cv[0])
        return sensitivity.Draws(self.futures.r, self.futures.k, self.current, max_catches)


def _fit(inputs: Inputs, r_prior: Lognormal, k_max: float, options: RunOptions) -> _Fit:
    choices, sampling = inputs.choices, inputs.choices.sampler
    purposes: tuple[Purpose, Purpose] = ("posterior", "projection")
    if k_max > choices.k_max:
        # This run supplies only the upper tail, so it can start shorter.
        purposes = ("wider_posterior", "wider_projection")
        sampling = sampling.model_copy(update={"steps": max(20, sampling.steps // 2)})
    target = Target.of(inputs, r_prior, k_max)
    label = f"Sampling K to {k_max:,.0f} t"
    posterior = sample(target, sampling, stream(sampling.seed, purposes[0]), options, label)
    r, k = posterior.r, posterior.k
    biomass = model.histories(r, k, target.fishery, tag_arrays(inputs, []))[0]
    futures = Projections.of(r, k, biomass[:, -1], choices, stream(sampling.seed, purposes[1]))
    return _Fit(target, posterior, biomass, futures)


def _wider_draws(inputs: Inputs, r_prior: Lognormal, options: RunOptions) -> sensitivity.Draws | None:
    """The advice does not rest on this run, so its failure is a warning."""
    try:
        return _fit(inputs, r_prior, sensitivity.bounds_to_try(inputs.choices)[-1], options).base_draws()
    except FitError:
        return None


def _stock(inputs: Inputs, fit: _Fit) -> tuple[StockYear, ...]:
    return tuple(
        StockYear(
            year=catch.year,
            biomass=interval(biomass),
            status=interval(biomass / fit.futures.k),
            legal_harvest=interval(catch.legal / biomass),
            iuu_harvest=interval(catch.iuu / biomass),
        )
        for catch, biomass in zip(inputs.catches, fit.biomass.T[:-1], strict=True)
    )


def _releases(inputs: Inputs) -> tuple[ReleaseSummary, ...]:
    def count(year: int, use: str) -> int:
        return sum(row.count for row in inputs.recaptures if row.release.year == year and row.use == use)

    return tuple(
        ReleaseSummary(
            year=release.year,
            released=release.released,
            tags_per_tonne=release.released / catch if (catch := inputs.legal_catch(release.year)) else None,
            fitted=count(release.year, "fitted"),
            same_season=count(release.year, "same_season"),
            past_liberty=count(release.year, "past_liberty"),
        )
        for release in inputs.releases
    )


def _unlisted(inputs: Inputs, posterior: Posterior) -> Unlisted | None:
    if not (rows := inputs.recaptures_that_are("unlisted")):
        return None
    years = tuple(sorted({row.year for row in rows}))
    return Unlisted(years=years, expected=fits.unlisted_expectation(inputs, posterior))


def _r_priors(choices: Choices) -> tuple[Lognormal, Lognormal | None]:
    """The one that is used, and the one from life history."""
    derived, random = None, stream(choices.sampler.seed, "life_history")
    if choices.life_history:
        derived = derived_prior(choices.life_history, choices.natural_mortality, random)
    used = choices.r_prior or derived
    assert used
    return used, derived


def first_catch_limit(inputs: Inputs, options: RunOptions | None = None) -> float:
    """The base-case limit before it is rounded down, and nothing else."""
    choices = inputs.choices
    draws = _fit(inputs, _r_priors(choices)[0], choices.k_max, options or RunOptions()).base_draws()
    return max(0.0, min(rule_catches(draws.max_catches, choices).values()))


def assess(inputs: Inputs, options: RunOptions) -> ExploratoryResult:
    choices, seed = inputs.choices, inputs.choices.sampler.seed
    r_prior, derived = _r_priors(choices)
    fit = _fit(inputs, r_prior, choices.k_max, options)
    posterior, futures, base = fit.posterior, fit.futures, fit.base_draws()
    max_catches = [base.max_catches, *map(futures.max_catches, choices.process_cv[1:])]
    trials = trial_catches(max_catches, choices)
    limits = tuple(
        catch_limit(futures, posterior, catches, process_cv, inputs.year + 1, trials)
        for process_cv, catches in zip(choices.process_cv, max_catches, strict=True)
    )
    stock, releases, random = _stock(inputs, fit), _releases(inputs), stream(seed, "fits")
    recent = next((release for release in reversed(releases) if release.tags_per_tonne), None)
    tag_fit = fits.tag_fit(inputs, posterior, random)
    exported = random.choice(base.k.size, min(_EXPORTED_DRAWS, base.k.size), replace=False)
    result = ExploratoryResult(
        year=inputs.year,
        seeds={"sampler": seed},
        name=inputs.name,
        biomass_cv=cv(fit.current),
        predicted_recaptures=tag_fit.total.expected if tag_fit else None,
        catch_limits=limits,
        tagging=tuple(
            tagging.tagging_plan(
                limit.process_cv,
                limit.catch_limit,
                stock[-1].biomass.median,
                choices,
                recent.tags_per_tonne if recent else None,
            )
            for limit in limits
        ),
        petersen=tagging.petersen_estimates(inputs),
        k_bounds=sensitivity.bound_trials(base, _wider_draws(inputs, r_prior, options), choices),
        other_priors=sensitivity.prior_trials(base, choices, derived),
        choices=choices,
        r_prior=Lognormal(mean=r_prior.mean, cv=r_prior.cv),
        life_history_prior=derived,
        catches=inputs.catches,
        releases=releases,
        recent_release=recent,
        unlisted=_unlisted(inputs, posterior),
        estimates=estimates(inputs, fit.target, r_prior, posterior),
        convergence=posterior.convergence,
        stock=stock,
        tag_fit=tag_fit,
        indices=tuple(
            fits.index_fit(inputs, index, posterior, fit.biomass, random) for index in inputs.indices
        ),
        totals=Totals(
            legal=sum(catch.legal for catch in inputs.catches),
            iuu=sum(catch.iuu for catch in inputs.catches),
            released=sum(release.released for release in releases),
            fitted=sum(release.fitted for release in releases),
            same_season=sum(release.same_season for release in releases),
        ),
        limit_year=inputs.year + 1,
        readings=readings(futures, max_catches),
        published_limits=published_limits(inputs),
        draws=np.column_stack([base.r, base.k, base.biomass])[exported].tolist(),
    )
    return result.with_notices(cautions(result))
