"""Every chosen method, season by season."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from catchadvice.methods.ages.cages import cage_variance_at_age, with_cages
from catchadvice.methods.ages.cautions import all_warnings
from catchadvice.methods.ages.estimates import key_estimate, mixture_estimate
from catchadvice.methods.ages.inputs import Inputs, Likelihood, Method, Season
from catchadvice.methods.ages.intervals import Limits, key_limits, mixture_limits
from catchadvice.methods.ages.key import Key
from catchadvice.methods.ages.mixture import START_SEED, Fit, fit_mixture, outlying_classes
from catchadvice.methods.ages.planning import plan_sampling
from catchadvice.methods.ages.precision import reader_precision
from catchadvice.methods.ages.raising import raise_to_catch
from catchadvice.methods.ages.result import (
    MAIN_SHARE,
    AgedFish,
    AgesResult,
    Estimate,
    FisheryAges,
    KeyTable,
    SeasonResult,
)
from catchadvice.methods.ages.sampling import other_samples, otolith_years, selection
from catchadvice.methods.ages.slicing import slice_seasons


def _main_ages(inputs: Inputs, season: Season, estimate: Estimate) -> tuple[int, ...]:
    """The stated ages that this season has, or else those with 5% of its catch, or else its commonest."""
    stated = tuple(age for age in season.ages if age in (inputs.main_ages or ()))
    least = min(MAIN_SHARE, max(estimate.proportion))
    return stated or tuple(
        age for age, share in zip(season.ages, estimate.proportion, strict=True) if share >= least
    )


def _effective_sample_size(estimate: Estimate, season: Season) -> float:
    """The random sample of aged fish that would be as precise, and no more than the fish that were seen."""
    share, variance = np.array(estimate.proportion), float(np.square(estimate.se).sum())
    seen = float(season.numbers.sum() + (0 if season.nested else season.otoliths.sum()))
    return min(seen, float(share @ (1 - share)) / variance) if variance > 1e-14 else seen


def robust_limits(
    inputs: Inputs, season: Season, key: Key, fits: Mapping[Method, Fit]
) -> dict[Method, Limits | None]:
    limits = {
        method: mixture_limits(
            season, fit, {} if method == "unknown_growth" else inputs.growth, inputs.plus_age
        )
        for method, fit in fits.items()
    }
    return {**limits, "alk": key_limits(season, key)}


def estimate_of(season: Season, estimator: Key | Fit, limits: Limits | None) -> Estimate:
    found = (
        key_estimate(season, estimator, limits)
        if isinstance(estimator, Key)
        else mixture_estimate(estimator, limits)
    )
    return with_cages(found, season, cage_variance_at_age(season, estimator))


def _season(inputs: Inputs, season: Season, mixture: Method | None) -> SeasonResult:
    def fit(method: Method, likelihood: Likelihood) -> Fit:
        return fit_mixture(season, method, likelihood, inputs.growth, inputs.parameters)

    key = Key.of(season)
    fits: dict[Method, Fit] = {
        method: fit(method, inputs.likelihood) for method in inputs.methods if method != "alk"
    }
    limits = robust_limits(inputs, season, key, fits) if inputs.intervals == "robust" else {}
    estimators: dict[Method, Key | Fit] = {"alk": key, **fits}
    estimates: dict[str, Any] = {m: estimate_of(season, estimators[m], limits.get(m)) for m in inputs.methods}
    other: Likelihood = "conditional" if inputs.likelihood == "joint" else "joint"
    main_ages = _main_ages(inputs, season, estimates[inputs.preferred])
    stray = outlying_classes(season, inputs.parameters) & bool(fits)
    estimator = estimators[inputs.preferred]
    stray_share, raised = season.numbers[stray].sum() / season.numbers.sum(), None
    if total := inputs.catches.get(season.label):
        covered = 1.0 if inputs.preferred == "alk" else 1 - stray_share
        raised = raise_to_catch(
            season, total, estimates[inputs.preferred], estimator.influence(season), covered
        )
    refit, shift = None, None
    if mixture and not season.nested:
        refit = estimate_of(season, fit(mixture, other), limits.get(mixture))
        moved = np.abs(np.subtract(refit.proportion, estimates[mixture].proportion))
        shift = moved[np.isin(season.ages, main_ages)].max()
    return SeasonResult(
        season=season.label,
        year=season.year,
        ages=season.ages,
        main_ages=main_ages,
        otolith_source=season.otolith_source,
        length_source=season.length_source,
        otoliths=round(season.otoliths.sum()),
        otoliths_at_age=key.otoliths.sum(axis=0).tolist(),
        measured=season.measured,
        cages=season.cages,
        effective_lengths=season.numbers.sum(),
        spread=season.spread,
        stray_lengths=season.classes[stray].tolist(),
        stray_share=stray_share,
        class_width=season.class_width,
        midpoints=season.midpoints.tolist(),
        length_share=(season.numbers / season.numbers.sum()).tolist(),
        key=KeyTable(
            bins=key.bins.tolist(), otoliths=key.otoliths.tolist(), length_share=key.shares.tolist()
        ),
        **estimates,
        other_likelihood=refit,
        likelihood_shift=shift,
        selection=selection(season, key),
        catch_at_age=raised,
        precision=reader_precision(season.readings),
        plan=plan_sampling(season, estimator, main_ages, inputs.parameters.target_cv),
        effective_sample_size=_effective_sample_size(estimates[inputs.preferred], season),
        sampled_share=season.sampled_share,
        aged_fish=tuple(AgedFish(length=length, age=age, count=n) for length, age, n in season.aged_fish),
        aged_bin=inputs.key_width if season.otolith_source == "otoliths" else None,
    )


def _fishery(inputs: Inputs) -> FisheryAges:
    candidates: tuple[Method, ...] = (inputs.preferred, "unknown_growth", *inputs.methods)
    mixture = next((method for method in candidates if method != "alk" and method in inputs.methods), None)
    return FisheryAges(
        name=inputs.name,
        code=inputs.code,
        seasons=tuple(_season(inputs, season, mixture) for season in inputs.seasons),
        methods=inputs.methods,
        preferred=inputs.preferred,
        mixture=mixture,
        likelihood=inputs.likelihood,
        plus_age=inputs.plus_age,
        growth=dict(inputs.growth),
        parameters=inputs.parameters,
        export=inputs.export,
        precision=reader_precision([pair for season in inputs.seasons for pair in season.readings]),
        intervals=inputs.intervals,
        otolith_years=otolith_years(inputs),
        other_samples=other_samples(inputs),
        sliced=slice_seasons(inputs),
        undated=inputs.is_undated,
    )


def assess(inputs: tuple[Inputs, ...]) -> AgesResult:
    fisheries = tuple(map(_fishery, inputs))
    held: dict[str, Any] = {"fisheries": fisheries} if fisheries[0].name else dict(fisheries[0])
    seeds = {"starts": START_SEED} if any(fishery.mixture for fishery in fisheries) else {}
    return AgesResult(year=inputs[0].year, seeds=seeds, **held).with_notices(
        notice.about(fishery.name) if fishery.name else notice
        for fishery in fisheries
        for notice in all_warnings(fishery)
    )
