"""The review's checked inputs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import NDArray

from catchadvice.advice.ledger import Entry
from catchadvice.methods.metarules.details import Sources
from catchadvice.methods.metarules.parameters import Decision, QuotaBlocks
from catchadvice.methods.metarules.settings import Settings
from catchadvice.models.procedure.adopted import Adopted, Description, Observed

if TYPE_CHECKING:
    from catchadvice.methods.metarules.protocol.protocol import Protocol


@dataclass(frozen=True)
class Paths:
    """By series and year, one value for each replicate, with NaN where it has none.

    `standardised` has the years over which a series was put on the scale of the observations.
    """

    name: str
    replicates: int
    values: Mapping[str, Mapping[int, NDArray[np.float64]]]
    standardised: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    from_testing: bool = False


@dataclass(frozen=True)
class Bounds:
    """By series and year: lower, median and upper."""

    name: str
    values: Mapping[str, Mapping[int, tuple[float, float, float]]]
    standardised: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    from_testing: bool = False


@dataclass(frozen=True)
class Tonnage:
    """A total, which is only a lower bound unless it is `complete`."""

    tonnes: float
    complete: bool = True


def known_tonnes(totals: Mapping[int, Tonnage]) -> dict[int, float]:
    return {year: total.tonnes for year, total in totals.items() if total.complete}


@dataclass(frozen=True)
class MemberYear:
    allocation: float | None
    catch: Tonnage
    unaccounted: Tonnage | None = None


@dataclass(frozen=True)
class Catches:
    """`allowance` is the unaccounted catch that testing allowed for, by year."""

    reported: Mapping[int, Tonnage] = field(default_factory=dict)
    unaccounted: Mapping[int, Tonnage] = field(default_factory=dict)
    tac: Mapping[int, float] = field(default_factory=dict)
    members: Mapping[str, Mapping[int, MemberYear]] = field(default_factory=dict)
    allowance: Mapping[int, float] = field(default_factory=dict)
    sources: Sources | None = None

    @property
    def member_subjects(self) -> tuple[str, ...]:
        rows = [row for years in self.members.values() for row in years.values()]
        return ("catch", "removals") if any(row.unaccounted for row in rows) else ("catch",) if rows else ()


@dataclass(frozen=True)
class CompositionData:
    """`frequencies` has a row for each of `years` and a column for each of `classes`, both ascending."""

    name: str
    title: str
    kind: Literal["age", "length"]
    baseline: tuple[int, int]
    lag: int
    years: NDArray[np.int64]
    classes: NDArray[np.float64]
    frequencies: NDArray[np.float64]


@dataclass(frozen=True)
class IndicatorData:
    """`errors` are standard errors."""

    name: str
    title: str
    unit: str
    observed: Observed
    errors: Mapping[int, float]
    baseline: tuple[int, int]


@dataclass(frozen=True)
class Earlier:
    """The previous cycle: the procedure's inputs and the review's, where it had them."""

    year: int
    procedure: Adopted | None
    review: "ReviewInputs | None"


@dataclass(frozen=True)
class ReviewInputs:
    """`procedure` is set up for a decision in the review's year, whether or not one is due.

    `official` is the advice of that year's official run, and `ledger` that of earlier meetings.
    """

    year: int
    settings: Settings
    procedure: Adopted
    protocol: "Protocol"
    projections: tuple[Paths | Bounds, ...] = ()
    catches: Catches = field(default_factory=Catches)
    compositions: tuple[CompositionData, ...] = ()
    indicators: tuple[IndicatorData, ...] = ()
    earlier_decisions: tuple[Decision, ...] = ()
    previous: Earlier | None = None
    official: float | None = None
    shows_indicative: bool = False
    maximum_change: float | None = None
    ledger: tuple[Entry, ...] = ()

    @property
    def described(self) -> Description:
        described, stated = self.procedure.describe(), self.settings.adoption_year
        return described.model_copy(update={"adoption_year": stated}) if stated else described

    @property
    def quota_blocks(self) -> QuotaBlocks:
        """The defaults are the Cape Town Procedure's. A declared rule has blocks of its own."""
        described = self.procedure.describe()
        if described.method == "ctp" or "quota_blocks" in self.settings.model_fields_set:
            return self.settings.quota_blocks
        first, last = described.next_block
        return QuotaBlocks.model_construct(start=first, length=last - first + 1)
