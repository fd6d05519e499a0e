"""An adopted procedure on its real data: what it reads, what it advises, and how its inputs can be varied."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Protocol, Self, cast

from catchadvice.core.errors import CatchAdviceError
from catchadvice.core.registry import METHODS
from catchadvice.core.results import Frozen, Printed
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.reader import Reader

Yearly = Mapping[int, float]
Intervals = dict[int, tuple[float, float]]
Tonnes = Annotated[float, Printed("tonnes")]
LEVEL = 0.95


class Description(Frozen):
    """The adopted procedure. `quantity` is its word for what it sets."""

    method: Literal["ctp", "procedure"]
    name: str
    stock: str | None
    source: str | None = None
    quantity: str
    unit: str = "t"
    adoption_year: int | None
    next_decision: int
    next_block: tuple[int, int]


class Series(Frozen):
    """One input: how it prints, the years that the rule reads, and 95% intervals.

    The rule holds `mean` against its `thresholds`.
    """

    label: str
    noun: str
    unit: str
    year_label: str = "Year"
    scale: float = 1
    decimals: int = 3
    is_count: bool = False
    window: tuple[int, ...] = ()
    mean: float | None = None
    thresholds: tuple[float, ...] = ()
    intervals: Intervals = {}

    @property
    def title(self) -> str:
        """The label, spelt out."""
        return self.unit if self.is_count else self.label


class Outcome(Frozen):
    """A run of the procedure: its TAC, and the TAC before the change limits."""

    tac: Tonnes
    unconstrained_tac: Tonnes


class Programme(NamedTuple):
    """What the monitoring should deliver: kin samples within `kin_lag` years, and gene tagging at a CV."""

    kin_lag: int = 2
    gene_tagging_start: int = 2016
    gene_tagging_cv: float = 0.25


class Setting(NamedTuple):
    """A constant in use. Unless its `default` was `adopted`, that is only ours."""

    name: str
    label: str | None
    adopted: bool
    value: Any
    default: Any


@dataclass(frozen=True)
class Observed:
    """A series by year. `due` are the years that the rule reads, or for counts of pairs the latest years.

    A count has its `comparisons`, is final only to `complete_to`, and may have the `max_gap` of its design.
    """

    values: Yearly
    due: Collection[int]
    comparisons: Yearly | None = None
    complete_to: int | None = None
    max_gap: Mapping[int, int] = field(default_factory=dict)

    @property
    def is_count(self) -> bool:
        return self.comparisons is not None


class Samples(NamedTuple):
    """The years of one stream of data that are `due` and `held`. The `unmatched` gave no estimate."""

    due: Collection[int]
    held: Collection[int]
    label: str = ""
    unmatched: Collection[int] = ()


class Fitted(NamedTuple):
    """Pairs found, and those that the procedure's model expects, by group."""

    counts: dict[int, float]
    means: dict[int, float]


class Crossing(Protocol):
    @property
    def year(self) -> int: ...
    @property
    def label(self) -> str: ...
    @property
    def crossed(self) -> float | None: ...


class Flag(Protocol):
    """What a review found in the series that is its `subject`."""

    @property
    def kind(self) -> str: ...
    @property
    def subject(self) -> str: ...
    @property
    def years(self) -> Sequence[int]: ...
    @property
    def outside(self) -> Sequence[Crossing]: ...


def decimals_for(values: Iterable[float]) -> int:
    """Enough for four figures of the largest.

    >>> decimals_for([0.7, 1.27]), decimals_for([398.0]), decimals_for([])
    (3, 1, 3)
    """
    return max(0, 3 - math.floor(math.log10(max(map(abs, values), default=0) or 1)))


def design_matches(cv: float) -> int:
    """
    >>> design_matches(0.25), design_matches(0.2), design_matches(0.3)
    (16, 25, 12)
    """
    return math.ceil(1 / cv**2 - 1e-9)


def poisson_interval(count: float) -> tuple[float, float]:
    """Garwood's (1936) exact interval for the mean of a count above zero.

    >>> [round(limit, 2) for limit in poisson_interval(10)]
    [4.8, 18.39]
    """
    from scipy.special import gammaincinv

    return float(gammaincinv(count, (1 - LEVEL) / 2)), float(gammaincinv(count + 1, (1 + LEVEL) / 2))


class Adopted(ABC):
    """A procedure with its `inputs`, set up for a decision in their year. An edit returns a copy."""

    inputs: Any
    # A review's names for its checks of `precision` and `fitted_counts`.
    own_checks: ClassVar[tuple[str, ...]] = ()

    @property
    @abstractmethod
    def current_tac(self) -> float | None: ...

    @abstractmethod
    def describe(self) -> Description: ...

    @abstractmethod
    def series(self) -> dict[str, Series]: ...

    @abstractmethod
    def observe(self) -> dict[str, Observed]:
        """Each series, to the procedure's own cut-off."""

    @abstractmethod
    def decide(self) -> Outcome:
        """Raises CatchAdviceError where the procedure gives no advice."""

    @abstractmethod
    def least_change(self, tac: float) -> float:
        """The smallest change to `tac` that matters."""

    @abstractmethod
    def in_year(self, year: int) -> Self: ...

    @abstractmethod
    def without(self, series: str, years: tuple[int, ...]) -> Self:
        """Where the rule allows no gap, the series' other years stand in."""

    @abstractmethod
    def with_values(self, series: str, values: Yearly) -> Self: ...

    @abstractmethod
    def with_series(self, source: Self, series: str) -> Self:
        """One whole input from `source`."""

    def attempt(self) -> Outcome | None:
        """None where the procedure gives no advice, which for a review is a finding and not a fault."""
        try:
            return self.decide()
        except CatchAdviceError:
            return None

    def samples(self, series: str) -> list[Samples]:
        observed = self.observe()[series]
        return [Samples(observed.due, observed.values)]

    def ignores_scale(self, series: str) -> bool:
        return False

    def quantities(self, series: str, shared_with: Self | None = None) -> dict[str, Yearly]:
        """What can be revised in a series, among the samples that are `shared_with` an earlier cycle."""
        return {"index": self.observe()[series].values}

    def with_gaps_filled(self, but: str | None = None) -> Self:
        """The other series' gaps treated, so that they do not hide the worth of this one's."""
        return self

    def with_samples(self, series: str, years: tuple[int, ...]) -> tuple[Self, Self] | None:
        """For a count: its missing samples made up, with few pairs and with many. None if they cannot be."""
        return None

    def unrevised(self, earlier: Self, series: str) -> Self | None:
        """Every value that `earlier` held put back, or None if the two cannot be mixed."""
        return self.with_values(series, earlier.observe()[series].values)

    def bounds(self, check: Flag) -> dict[int, float]:
        """The limit that each flagged value crossed. A revision flagged for its effect has crossed none."""
        return {
            item.year: item.crossed
            for item in check.outside
            if item.crossed is not None and item.label in ("", "index", "estimate", "pairs")
        }

    def at_bounds(self, check: Flag, bounds: Yearly) -> Self:
        return self.with_values(check.subject, bounds)

    def precision(self) -> dict[str, dict[int, float | None]]:
        """For each series with a designed precision, the CV in each year due."""
        return {}

    def fitted_counts(self) -> dict[str, dict[str, Fitted]]:
        """For each count that its model fits, the fit under several groupings, the first by sampling year.

        A count has no grouping if the data are too few to fit. Raises FitError if the fit fails.
        """
        return {}

    def by_cohort(self, series: str) -> tuple[Yearly, Yearly]:
        """For a count: its pairs and its comparisons, by the cohort on whose parents they inform."""
        return {}, {}

    def excluded_pairs(self) -> list[tuple[str, str, int]]:
        """Those found where its model allows none: the series, the reason and their number."""
        return []


class Provider(Protocol):
    """A method's adopted.py."""

    def read(self, cycle: Cycle, reader: Reader, year: int, programme: Programme) -> Adopted:
        """Set up for a decision in `year`. A gap in its data is for a review to report, not to refuse."""

    def settings(self, cycle: Cycle) -> Sequence[Setting]: ...


def provider(method: str) -> Provider:
    return cast(Provider, import_module(f"{METHODS[method].home}.{method}.adopted"))
