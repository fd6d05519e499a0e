"""What the procedure returns."""

from typing import Annotated, Literal

from catchadvice.core.results import Amount, Frozen, Printed, Result
from catchadvice.methods.ctp.parameters import Parameters

Branch = Literal["below", "between", "above"]
Limit = Literal["none", "min_change", "max_change", "zero"]
Component = Literal["gt", "cpue", "ck"]


class Decision(Frozen):
    """Every value of the rule, from the three indices to the TAC (t)."""

    tac: Annotated[int, Printed("tonnes")]
    current_tac: Annotated[int, Printed("tonnes")]
    change: Annotated[int, Printed("tonnes")]
    unconstrained_tac: Annotated[float, Printed("tonnes")]
    unconstrained_change: Annotated[float, Printed("tonnes")]
    multiplier: float  # (1 + Δcpue + Δck) Δgt
    limit: Limit  # the limit that bound
    mean_gt: Annotated[float, Printed("millions")]
    gt_branch: Branch
    delta_gt: float
    mean_cpue: Annotated[float, Printed("number", 3)]
    cpue_branch: Branch
    cpue_ratio: float  # δcpue
    cpue_gain: float
    delta_cpue: float
    recent_tro: float
    reference_tro: float
    target_tro: Annotated[float, Printed("millions")]
    eta: Annotated[float, Printed("percent", 1)]
    rebuilt_weight: float  # the logistic step in η: 0 while rebuilding, 1 once rebuilt
    lambda_ck: Annotated[float, Printed("percent", 2)]
    lambda_threshold: Annotated[float, Printed("percent", 2)]
    ck_gain: float
    delta_ck: float
    objective: float
    max_gradient: float
    tro: dict[int, float]


class GeneTaggingYear(Frozen):
    """`weight` is the share of the mean. The CV, 1/√matches, gives a lognormal 95% interval."""

    year: int
    in_window: bool
    estimate: float | None
    matches: int
    releases: int | None
    samples: int | None
    weight: float
    cv: float | None
    lower: float | None
    upper: float | None


class KinCount(Frozen):
    rows: int
    matches: int
    comparisons: int


class KinLeftOut(KinCount):
    reason: str
    code: str = ""


class KinSummary(Frozen):
    """One kin table: `read` is `used` plus `left_out`, and `length_only` is part of `used`."""

    read: KinCount
    used: KinCount
    length_only: KinCount
    left_out: tuple[KinLeftOut, ...]
    cohorts: tuple[int, int]
    capture_years: tuple[int, int] | None


class CountFit(Frozen):
    """Matches in a group of comparisons, with the median and 95% interval that the model predicts.

    `group` is a year, an age, a length bin or 0 for a total; for a pair of cohorts `second` is the younger.
    `tail_probability` is two-sided: twice the smaller of P(X ≤ observed) and P(X ≥ observed), at most 1.
    """

    group: int
    second: int | None = None
    comparisons: int
    observed: int
    expected: float
    median: int
    lower: int
    upper: int
    outside: bool
    tail_probability: float


class KinFits(Frozen):
    """`pop_by_age` holds aged adults, by age at capture; those with only a length are in `pop_by_length`."""

    pop_by_cohort: tuple[CountFit, ...]
    pop_by_age: tuple[CountFit, ...]
    pop_by_length: tuple[CountFit, ...]
    pop_by_capture_year: tuple[CountFit, ...]
    hsp_by_pair: tuple[CountFit, ...]
    hsp_by_first_cohort: tuple[CountFit, ...]
    pop_total: CountFit
    hsp_total: CountFit
    hsp_by_gap: tuple[CountFit, ...] = ()


class Tally(Frozen):
    """How many of one grouping's `counts` are `outside` their intervals."""

    outside: int
    counts: int


class Estimate(Frozen):
    """With an approximate 95% interval."""

    value: float
    lower: float
    upper: float


class Bootstrap(Frozen):
    """The rule's own values, with their spread over resampled inputs.

    The chances are shares of the resamples that gave a TAC. `p_cap` is that the maximum change applies.
    """

    resamples: int
    failed: int
    cpue_cv: float | None
    cpue_cv_stated: bool = True
    tac: Annotated[Estimate, Printed("tonnes")]
    unconstrained_tac: Annotated[Estimate, Printed("tonnes")]
    delta_gt: Estimate
    delta_cpue: Estimate
    delta_ck: Estimate
    p_cap: float
    p_increase: float
    p_unchanged: float
    p_decrease: float


class AdultYear(Frozen):
    """`mean_z` weights ages by numbers; `z` is for ages 6 to 25. No cohort is from a `projected` year."""

    year: int
    projected: bool
    tro: Annotated[Estimate, Printed("millions")]
    mean_z: Estimate
    z: Estimate
    recruits: Estimate


class Convergence(Frozen):
    """The eigenvalues are the Hessian's, and the gaps are the largest over the nearby starts."""

    parameters: int
    iterations: int
    gradient_tolerance: float
    smallest_eigenvalue: float
    largest_eigenvalue: float
    nearby_starts: int
    objective_gap: float
    relative_tro_gap: float
    pop_objective: float
    hsp_objective: float
    prior_objective: float


class Step(Frozen):
    """One step from the current TAC to the advice, in tonnes."""

    name: Literal["cpue", "ck", "gt", "limit"]
    start: float
    change: Annotated[float, Printed("tonnes")]
    end: float


class Response(Frozen):
    """A component's Δ and the TAC against its index, with the other indices and η as they are this year."""

    index: tuple[float, ...]
    delta: tuple[float, ...]
    unconstrained_tac: tuple[float, ...]
    tac: tuple[int, ...]
    current_index: float
    current_delta: float
    thresholds: tuple[float, ...]


class Move(Frozen):
    """The nearest value of an index at which the advice differs. `relative` is None for λ and η."""

    index: float
    distance: float
    relative: float | None
    tac: int


class Margin(Frozen):
    """`down` and `up` are None where no move that way changes the advice."""

    current_index: float
    down: Move | None
    up: Move | None


class Outcome(Frozen):
    tac: Annotated[int, Printed("tonnes")]
    unconstrained_tac: Annotated[float, Printed("tonnes")]
    delta_cpue: float
    delta_ck: float
    eta: float
    lambda_ck: float


class Alternative(Frozen):
    """The advice with one setting or window changed. `outcome` is None where that fit failed.

    `used` and `value` are None where the change is not to one number, and `change` then says it in words.
    """

    setting: str
    symbol: str | None
    description: str
    used: float | None
    value: float | None
    change: str | None
    outcome: Outcome | None


class SettingsRange(Frozen):
    """The lowest and highest advice over the adult model's alternative settings that were `fitted`."""

    fitted: int
    failed: int
    tac: tuple[int, int]
    unconstrained_tac: tuple[float, float]


class ParameterValue(Frozen):
    """`name` is the key in cycle.yml and `symbol` is TeX. Only the rule's defaults are known as adopted."""

    name: str
    symbol: str | None
    description: str
    part: Literal["rule", "model"]
    value: int | float | tuple[float, ...]
    default: int | float | tuple[float, ...]


class Allocation(Frozen):
    """Whole tonnes. `share` is of the TAC less set-asides, and None for a set-aside."""

    name: str
    share: float | None
    current: int
    tonnes: int
    change: int


class CtpResult(Decision, Result):
    """Windows are first and last years.

    A decision is `due` if it is `scheduled` or the cycle names its quota years. Else the TAC is indicative.
    """

    quota_block: tuple[int, int]
    scheduled: bool
    due: bool = True
    next_decision: int | None = None
    gene_tagging: tuple[GeneTaggingYear, ...]
    gt_window: tuple[int, int]
    mean_gt_cv: float
    cpue: dict[int, float]
    cpue_window: tuple[int, int]
    cpue_scale: float
    ck_window: tuple[int, int]
    pop: KinSummary
    hsp: KinSummary
    hsp_retention: float
    unaged: Literal["none", "averaged", "dropped"]
    length_bins: tuple[float, ...] | None
    parameters: Parameters
    parameter_table: tuple[ParameterValue, ...]
    overrides: tuple[ParameterValue, ...]
    convergence: Convergence
    fits: KinFits
    adults: tuple[AdultYear, ...]
    eta_interval: Estimate
    lambda_interval: Estimate
    steps: tuple[Step, ...]
    responses: dict[Component, Response]
    margins: dict[Component, Margin]
    eta_margin: Margin
    alternatives: tuple[Alternative, ...]
    allocations: tuple[Allocation, ...]
    kin_settings_confirmed: bool = False
    settings_range: SettingsRange | None = None
    # The rule's output at each end of η's interval. It uses its estimate of η, so these are no outcomes.
    at_eta_limits: tuple[Outcome, ...] = ()
    firmness: Bootstrap | None = None
    tac_interval: Annotated[Estimate | None, Printed("tonnes")] = None
    cap_probability: Annotated[float | None, Printed("percent")] = None
    tallies: dict[str, Tally] = {}
    show_indicative: bool = False

    @property
    def advised_tac(self) -> int:
        return round(self.official("tac", self.tac))

    @property
    def shows_tac(self) -> bool:
        """Members would quote an indicative figure as if it were advice, so it is printed only on request."""
        return self.due or self.show_indicative

    @property
    def settings_in_doubt(self) -> bool:
        """An official run is the advice whatever our settings, and agreement with it vouches for them."""
        return not (self.kin_settings_confirmed or self.reconciliation)

    def headline(self) -> dict[str, float | int | str]:
        advice: dict[str, float | int | str] = (
            {
                "Recommended TAC (t)": self.advised_tac,
                "Quota years": f"{self.quota_block[0]}–{self.quota_block[1]}",
            }
            if self.due
            else {"Current TAC (t)": self.current_tac, "Decision": f"None is due until {self.next_decision}"}
        )
        if not self.shows_tac:
            return advice
        advice |= {} if self.due else {"Indicative TAC (t)": self.advised_tac}
        if self.differs_from_official:
            return advice | {"Current TAC (t)": self.current_tac, "Our own calculation (t)": self.tac}
        return advice | {
            "Current TAC (t)": self.current_tac,
            "TAC before limits (t)": self.unconstrained_tac,
            "Gene-tagging multiplier": self.delta_gt,
            "CPUE term": self.delta_cpue,
            "Close-kin term": self.delta_ck,
        }

    def amounts(self) -> tuple[Amount, ...]:
        years = self.quota_block if self.due else None
        return (Amount(quantity="TAC", tonnes=self.advised_tac, years=years, due=self.due),)

    def exports(self) -> dict[str, list[dict[str, float | int | str | None]]]:
        adults: list[dict[str, float | int | str | None]] = [
            {"year": row.year}
            | {
                name + suffix: getattr(getattr(row, name), part)
                for name in ("tro", "mean_z")
                for suffix, part in (("", "value"), ("_lower", "lower"), ("_upper", "upper"))
            }
            for row in self.adults
        ]
        tables = {
            "decision": [self.model_dump(include={*Decision.model_fields, "due"} - {"tro"})],
            "adults": adults,
        }
        if self.reconciliation:
            tables["decision"][0]["official_tac"] = self.advised_tac
        if self.allocations and self.shows_tac:
            tables["allocations"] = [row.model_dump() for row in self.allocations]
        return tables
