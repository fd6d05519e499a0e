"""The result of an exploratory assessment. Weights are in tonnes, and intervals hold 95%."""

from typing import Annotated, Literal

from catchadvice.core.results import Amount, Frozen, Printed, Result
from catchadvice.methods.exploratory.inputs import Catch
from catchadvice.methods.exploratory.parameters import (
    Centring,
    Choices,
    DepletionReading,
    IndexModel,
    Lognormal,
)

Rule = Literal["depletion", "escapement"]
TONNES, PERCENT = Printed("tonnes"), Printed("percent", 1)
Series = tuple[float, ...]
MATERIAL_CHANGE = 0.05


class Interval(Frozen):
    median: float
    lower: float
    upper: float
    lower_quartile: float
    upper_quartile: float
    tenth: float
    ninetieth: float


class Diagnostic(Frozen):
    """`r_hat` is None only for chains that never moved."""

    name: str
    r_hat: float | None
    bulk_ess: float
    tail_ess: float


class Convergence(Frozen):
    """`largest_r_hat` and `smallest_ess` are the limits. `trace` is each ensemble's median K."""

    ensembles: int
    walkers: int
    warmup: int
    steps: int
    draws: int
    acceptance: float
    largest_r_hat: float
    smallest_ess: int
    diagnostics: tuple[Diagnostic, ...]
    trace_steps: tuple[int, ...]
    trace: tuple[Series, ...]


class Estimate(Frozen):
    """A parameter, with the shares of its prior and posterior between `edges`."""

    name: str
    posterior: Interval
    cv: float
    prior_median: float
    prior_lower: float
    prior_upper: float
    edges: Series
    prior_shares: Series
    posterior_shares: Series

    @property
    def follows_prior(self) -> bool:
        """Whether the two distributions have at least 85% of their weight in common."""
        return sum(map(min, self.prior_shares, self.posterior_shares)) >= 0.85

    @property
    def conflicts_with_prior(self) -> bool:
        return not self.prior_lower <= self.posterior.median <= self.prior_upper


class StockYear(Frozen):
    """Biomass is at the start of the year, and `status` is that over K."""

    year: int
    biomass: Annotated[Interval, TONNES]
    status: Annotated[Interval, PERCENT]
    legal_harvest: Annotated[Interval, PERCENT]
    iuu_harvest: Annotated[Interval, PERCENT]


class ReleaseSummary(Frozen):
    """A release, and its recaptures by how they were used."""

    year: int
    released: int
    tags_per_tonne: float | None
    fitted: int
    same_season: int
    past_liberty: int


class Unlisted(Frozen):
    """Years with a legal catch in which some release has no count, and the recaptures expected there."""

    years: tuple[int, ...]
    expected: float

    @property
    def is_material(self) -> bool:
        return self.expected >= 0.5


class CountFit(Frozen):
    """`expected` is the mean count. The lowest and highest counts add the chance of recapture itself."""

    release_year: int | None
    recapture_year: int | None
    observed: int
    expected: Interval
    lowest_count: int
    highest_count: int

    @property
    def is_outside(self) -> bool:
        return not self.lowest_count <= self.observed <= self.highest_count


class Dispersion(Frozen):
    """`p_value` is the chance of so much scatter under the dispersion that the fit assumed."""

    estimate: float
    degrees_of_freedom: int
    p_value: float

    @property
    def is_too_low(self) -> bool:
        return self.p_value < 0.05


class TagFit(Frozen):
    total: CountFit
    rows: tuple[CountFit, ...]
    by_release: tuple[CountFit, ...]
    by_year: tuple[CountFit, ...]
    total_chances: dict[int, float]
    dispersion: Dispersion | None


class IndexPoint(Frozen):
    """`residual` is in standard deviations of observation and process error together."""

    year: int
    value: float
    cv: float
    fitted: Interval
    residual: float


class IndexFit(Frozen):
    name: str
    model: IndexModel
    catchability: Interval
    process_error: Interval
    points: tuple[IndexPoint, ...]

    @property
    def presses_on_bound(self) -> bool:
        return (
            self.model.process_error is None
            and self.process_error.median > 0.7 * self.model.process_error_max
        )


class Projection(Frozen):
    """Quantiles of biomass over K, and the share of paths that have been below the depletion level so far."""

    years: tuple[int, ...]
    tenth: Series
    median: Series
    ninetieth: Series
    depleted: Series


class RuleCatch(Frozen):
    """What one rule allows: None if no catch meets it. `failing` is a share of paths, by trial catch."""

    catch: Annotated[float | None, TONNES]
    monte_carlo_error: float | None
    failing: Series


class CatchLimit(Frozen):
    """The limit is rounded down. The chance of depletion and the escapement are those at that limit."""

    process_cv: float
    catch_limit: Annotated[int, TONNES]
    binding_rule: Rule
    rules_met: bool
    monte_carlo_error: float | None
    depletion_chance: Annotated[float, PERCENT]
    median_escapement: Annotated[float, PERCENT]
    depletion: RuleCatch
    escapement: RuleCatch
    trial_catches: Series
    projection: Projection


class Reading(Frozen):
    """The limits, by process error, under one reading of what Hillary (2009) leaves open."""

    process_error_centring: Centring
    depletion_reading: DepletionReading
    adopted: bool
    catch_limits: tuple[Annotated[int, TONNES], ...]
    binding_rules: tuple[Rule, ...]


class TaggingRate(Frozen):
    """The values are None where equation 15 has no solution."""

    target_cv: float
    tags_per_tonne: float | None = None
    releases: int | None = None
    expected_recaptures: float | None = None


class TaggingPlan(Frozen):
    """`curve` pairs tagging rates with the CV that they would give."""

    process_cv: float
    catch_limit: Annotated[float, TONNES]
    harvest_rate: Annotated[float, PERCENT]
    cv_at_recent_rate: float | None
    rates: tuple[TaggingRate, ...]
    curve: tuple[tuple[float, float], ...]


class Petersen(Frozen):
    """A year with no recapture has no estimate. `number` needs a mean weight."""

    year: int
    tags_available: float
    recaptured: int
    catch: Annotated[float, TONNES]
    biomass: Annotated[float | None, TONNES] = None
    number: float | None = None
    cv: float | None = None


class Outcome(Frozen):
    """The base case under another prior."""

    catch_limit: Annotated[int, TONNES]
    unrounded_limit: float
    binding_rule: Rule
    median_k: Annotated[float, TONNES]
    median_biomass: Annotated[float, TONNES]
    biomass_cv: float


class BoundTrial(Frozen):
    """`outcome` is None where too few draws bear on it, or its run did not converge."""

    k_max: Annotated[float, TONNES]
    outcome: Outcome | None


class PriorTrial(Frozen):
    change: Literal["uniform", "log_uniform", "life_history"]
    outcome: Outcome | None


class Totals(Frozen):
    """Over all years. Recaptures are by how they were used."""

    legal: Annotated[float, TONNES]
    iuu: Annotated[float, TONNES]
    released: int
    fitted: int
    same_season: int


class ExploratoryResult(Result):
    """`predicted_recaptures` is the expected total of the fitted rows. `draws` are r, K and biomass."""

    name: str
    biomass_cv: Annotated[float, Printed("number", 2)]
    predicted_recaptures: Interval | None
    catch_limits: tuple[CatchLimit, ...]
    tagging: tuple[TaggingPlan, ...]
    petersen: tuple[Petersen, ...]
    k_bounds: tuple[BoundTrial, ...]
    other_priors: tuple[PriorTrial, ...]
    choices: Choices
    r_prior: Lognormal
    life_history_prior: Lognormal | None
    catches: tuple[Catch, ...]
    releases: tuple[ReleaseSummary, ...]
    recent_release: ReleaseSummary | None
    unlisted: Unlisted | None
    estimates: tuple[Estimate, ...]
    convergence: Convergence
    stock: tuple[StockYear, ...]
    tag_fit: TagFit | None
    indices: tuple[IndexFit, ...]
    draws: tuple[tuple[float, float, float], ...]
    totals: Totals | None = None
    limit_year: int | None = None
    readings: tuple[Reading, ...] = ()
    published_limits: tuple[Annotated[int | None, TONNES], ...] = ()

    @property
    def base(self) -> CatchLimit:
        """The limit at the first process error listed, which the paper leads with."""
        return self.catch_limits[0]

    @property
    def bound_matters(self) -> bool:
        """Whether the highest bound on K moves the limit by more than 5% and by more than a tonne."""
        highest, limit = self.k_bounds[-1].outcome, self.base.catch_limit
        return highest is not None and abs(highest.catch_limit - limit) > max(1, MATERIAL_CHANGE * limit)

    @property
    def advised_limits(self) -> tuple[int, ...]:
        """By process error: the official run's where it gives one, and otherwise ours."""
        return tuple(
            round(self.official(f"catch_limits.{place}.catch_limit", limit.catch_limit))
            for place, limit in enumerate(self.catch_limits)
        )

    def headline(self) -> dict[str, float | int | str]:
        lines: dict[str, float | int | str] = {
            f"Catch limit at process CV {limit.process_cv:g} (t)": advised
            for limit, advised in zip(self.catch_limits, self.advised_limits, strict=True)
        }
        lines[f"Binding rule at process CV {self.base.process_cv:g}"] = self.base.binding_rule
        for rate in self.tagging[0].rates:
            if rate.tags_per_tonne:
                lines[f"Tags a tonne for a CV of {rate.target_cv:g}"] = round(rate.tags_per_tonne, 2)
        lines["Median biomass (t)"] = round(self.stock[-1].biomass.median)
        lines["CV of biomass"] = round(self.biomass_cv, 2)
        return lines

    def amounts(self) -> tuple[Amount, ...]:
        season = (self.year + 1, self.year + 1)
        return (Amount(quantity="Catch limit", stock=self.name, tonnes=self.advised_limits[0], years=season),)

    def exports(self) -> dict[str, list[dict[str, float | int | str | None]]]:
        nested = {"depletion", "escapement", "trial_catches", "projection", "rules_met"}
        return {
            "limits": [limit.model_dump(exclude=nested) for limit in self.catch_limits],
            "tagging": [
                {"process_cv": plan.process_cv, "catch_limit": plan.catch_limit, **rate.model_dump()}
                for plan in self.tagging
                for rate in plan.rates
            ],
            "biomass": [{"year": row.year, **row.biomass.model_dump()} for row in self.stock],
            "draws": [{"r": r, "K": k, "biomass": biomass} for r, k, biomass in self.draws],
        }
