"""The parts of the result that describe the data behind the checks."""

from typing import Annotated, Literal

from catchadvice.core.results import Frozen, Printed
from catchadvice.models.procedure.adopted import Intervals as Intervals
from catchadvice.models.procedure.adopted import Series as Series
from catchadvice.models.procedure.adopted import Tonnes as Tonnes

Share = Annotated[float, Printed("percent")]


class Growth(Frozen):
    """The yearly rate of change from `first` to `last`, with its 95% interval."""

    first: int
    last: int
    rate: float
    lower: float
    upper: float


class Indicator(Frozen):
    """A series outside the rule. `relative` is its latest value over the baseline's mean.

    `same_side_since` starts a long run of values, to the latest, that are all on one side of that mean.
    An index made from the procedure's own data has no `check`, since those data are checked already.
    """

    name: str
    title: str
    unit: str
    year_label: str = "Year"
    check: str | None = None
    basis: Literal["baseline", "projections"] | None = None
    values: dict[int, float]
    intervals: Intervals = {}
    baseline: tuple[int, int] | None = None
    latest_year: int
    latest: float
    relative: float | None = None
    same_side_since: int | None = None
    trend: Growth | None = None


class Repeated(Frozen):
    """A series that ends in a run of one value, which has probably been carried forward."""

    kind: Literal["catch", "input", "indicator"]
    series: str
    years: tuple[int, ...]
    value: float


class FitTest(Frozen):
    """One grouping of a kin table: p-values for its deviance, and for its worst group among so many.

    It fails if either is below `threshold`. The grouping `total` has one group, and so one test.
    """

    series: str
    grouping: str
    groups: int
    observed: float
    expected: float
    deviance: float
    p_deviance: float
    worst_group: int | None
    p_worst: float | None
    threshold: float
    fails: bool


class ExcludedPairs(Frozen):
    """Pairs that were found where the adult model allows none, or has no term."""

    series: str
    reason: str
    pairs: int


class Composition(Frozen):
    """`small` and `large` are the classes at which the baseline's two tails end."""

    check: str
    kind: Literal["age", "length"]
    baseline_years: tuple[int, ...]
    classes: tuple[float, ...]
    baseline: tuple[float, ...]
    latest: tuple[float, ...]
    latest_year: int
    small: float
    large: float
    history: dict[str, dict[int, float]]


class Detection(Frozen):
    """The chances that one set's paths would have been flagged by now, on the values that it `compared`.

    `likely_by` is the first review by which the joint test would flag over half of them.
    """

    name: str
    compared: int
    checks: dict[str, float]
    any_check: float
    joint: float
    likely_by: int | None


class Power(Frozen):
    """The joint test, whose rate of false alarms holds from `first_review` to `last_review`.

    The data stray most in `series`, over `years`. Flags on the `reference` set are false alarms.
    """

    alarm: bool
    p_value: float
    first_review: int
    last_review: int
    series: str
    years: tuple[int, ...]
    direction: Literal["low", "high"]
    reference: Detection
    trials: tuple[Detection, ...]


class TacDecision(Frozen):
    """The TAC for a block, beside the reference set's for its first year. The chances need whole paths.

    `advised` is the procedure's figure, where another was adopted.
    """

    block: tuple[int, int]
    is_this_year: bool
    tac: Tonnes
    change: Tonnes | None
    advised: Tonnes | None
    lower: Tonnes | None = None
    median: Tonnes | None = None
    upper: Tonnes | None = None
    is_within: bool | None = None
    chance_of_rise: Share | None = None
    chance_of_maximum_rise: Share | None = None
    chance_of_maximum_cut: Share | None = None


class Sources(Frozen):
    """Removals by source and year. A source that lacks a year has no entry for it."""

    reported: dict[str, dict[int, Tonnes]]
    unaccounted: dict[str, dict[int, Tonnes]]
    non_members: dict[int, Tonnes]
    set_aside: dict[int, Tonnes]
