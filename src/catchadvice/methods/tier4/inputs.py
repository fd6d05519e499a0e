"""What a Tier 4 assessment is given. A series maps a year to its value, and omits a blank year."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Literal

from pydantic import Field

from catchadvice.core.results import Frozen, Printed

Series = Mapping[int, float]
Period = tuple[int, int]
ReferenceRule = Literal[1, 2, 3]


class Parameters(Frozen):
    """The adopted values. `limit_ratio` is B20/B48: the source's text says 0.4, but its tables use this."""

    limit_ratio: float = Field(20 / 48, ge=0, lt=1, description="Limit CPUE as a share of the target")
    recent_years: int = Field(4, ge=1, le=30, description="Years in the recent mean")
    max_change: Annotated[float, Printed("percent")] = Field(0.5, gt=0, le=1, description="Limit on change")
    discount: Annotated[float, Printed("percent")] = Field(0.15, ge=0, lt=1, description="Discount")
    development_catch: float = Field(100.0, gt=0, description="Landings that start the period under rule 3")


@dataclass(frozen=True)
class Stock:
    """One stock's table, as given, and the choices that its assessment group has made."""

    name: str
    cpue: Series
    catch: Series = field(default_factory=dict)
    total: Series = field(default_factory=dict)
    discards: Series = field(default_factory=dict)
    discard_rate: Series = field(default_factory=dict)
    state: Series = field(default_factory=dict)
    non_trawl: Series = field(default_factory=dict)
    tac: Series = field(default_factory=dict)
    geometric_mean: Series = field(default_factory=dict)
    cpue_cv: Series = field(default_factory=dict)
    cpue_correlation: float | None = None
    reference_years: Period | None = None
    reference_rule: ReferenceRule | None = None
    halve_target: bool = False
    include_discards: bool = False
    backfill_years: Period | None = None
    fill_later_gaps: bool = False
    total_includes_filled_discards: bool = True
    previous_rbc: float | None = None
    waive_discount: bool = False
    shared_tac: str | None = None
    other_reference_years: tuple[Period, ...] = ()
    parameters: Parameters = field(default_factory=Parameters)


@dataclass(frozen=True)
class Inputs:
    year: int
    stocks: tuple[Stock, ...]


def span(period: Period) -> range:
    return range(period[0], period[1] + 1)
