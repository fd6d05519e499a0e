"""What a Tier 4 assessment gives. Catches are in tonnes."""

from operator import attrgetter
from typing import Annotated, Literal

from catchadvice.core.formats import number
from catchadvice.core.results import Amount, Frozen, Printed, Result
from catchadvice.methods.tier4.inputs import Parameters, Period, ReferenceRule

Limit = Literal["within", "increase", "decrease", "not_applied"]
DiscardTreatment = Literal["index_and_catch", "capped", "catch_only", "ignored"]
Tonnes = Annotated[float, Printed("tonnes", 2)]
TonnesIfKnown = Annotated[float | None, Printed("tonnes", 2)]
Cpue = Annotated[float, Printed("significant", 4)]
Share = Annotated[float | None, Printed("percent", 1)]
# Stated errors under this share of the scatter leave out most of what moves the series.
UNDERSTATED = 2 / 3


def as_printed(tonnes: float) -> float:
    """To two decimals, with a half rounded as the paper rounds it.

    >>> as_printed(192.255), round(192.255, 2)
    (192.26, 192.25)
    """
    return float(number(tonnes, 2).replace(",", "").replace("−", "-"))


def difference(value: float, other: float) -> float:
    """Between two tonnages as the paper prints them, so that a reader's subtraction agrees."""
    return round(as_printed(value) - as_printed(other), 2)


class Calculation(Frozen):
    """The rule's steps. `rbc` is before the limit on change; `limit` says which side of it, if any, bound."""

    reference_years: Period
    target_halved: bool
    cpue_target: Cpue
    cpue_limit: Cpue
    cpue_recent: Cpue
    scaling: Annotated[float, Printed("number", 4)]
    catch_target: Tonnes
    rbc: Tonnes
    rbc_limited: Tonnes
    limit: Limit


class YearOfData(Frozen):
    """`index` is the series that the rule follows: `cpue`, or `cpue` raised for discards."""

    year: int
    landings: TonnesIfKnown
    discards: TonnesIfKnown
    discards_filled: bool
    discard_rate: Share
    total: TonnesIfKnown
    state: TonnesIfKnown
    cpue: float | None
    index: float | None
    geometric_mean: float | None
    tac: Annotated[float | None, Printed("tonnes")]
    cpue_cv: Annotated[float | None, Printed("percent")] = None
    non_trawl: TonnesIfKnown = None


class DiscardCase(Calculation):
    treatment: DiscardTreatment
    adopted: bool


class ReferenceCase(Calculation):
    """`rule` is None for a stated period."""

    rule: ReferenceRule | None
    adopted: bool


class PastAdvice(Frozen):
    """The rule in a past year, on today's data. `rbc_limited` chains from the first year of a run."""

    year: int
    cpue_recent: Cpue
    scaling: Annotated[float, Printed("number", 4)]
    rbc: Tonnes
    rbc_limited: Tonnes


class AssumedDiscards(Frozen):
    """Years whose discards are one share of removals, `out_of` all that have any estimate."""

    years: tuple[int, ...]
    rate: Annotated[float, Printed("percent", 1)]
    count: int
    out_of: int
    in_reference: int
    reference_length: int


class Interval(Frozen):
    """An RBC, with its 95% interval under error in the CPUE."""

    value: Tonnes
    lower: Annotated[float, Printed("tonnes")]
    upper: Annotated[float, Printed("tonnes")]


class Spread(Frozen):
    """What follows from one view of the error. `cv` is that of a typical year in the rule's two periods."""

    cv: Annotated[float, Printed("percent")]
    rbc_interval: Interval
    rbc_limited_interval: Interval
    below_limit_probability: Annotated[float, Printed("percent")]


class CpueError(Frozen):
    """Where the error comes from. `filled_years` have no stated one, and take that of the others.

    `correlation` is between one year's error and the next. `serial_p` is of the test that there is none.
    """

    source: Literal["stated", "scatter"]
    cv: Annotated[float, Printed("percent")]
    filled_years: tuple[int, ...] = ()
    from_scatter: Spread | None = None
    correlation: float = 0.0
    correlation_assumed: bool = False
    serial_p: float | None = None

    @property
    def is_understated(self) -> bool:
        return self.from_scatter is not None and self.cv < UNDERSTATED * self.from_scatter.cv


class StockResult(Calculation):
    """`change` is from the previous RBC to `rbc`, as printed, and is the sum of its two parts.

    Revisions are all that makes last year's rule, on today's data, differ from the previous RBC.
    """

    name: str
    parameters: Parameters
    reference_rule: ReferenceRule | None
    include_discards: bool
    recent_years: Period
    previous_rbc: TonnesIfKnown
    weighted_discards: TonnesIfKnown
    weighted_discard_rate: Share
    weighted_state_catch: Tonnes
    backfill_years: Period | None
    backfill_rate: float | None
    doubtful_discard_years: tuple[int, ...]
    data: tuple[YearOfData, ...]
    discard_cases: tuple[DiscardCase, ...]
    reference_cases: tuple[ReferenceCase, ...]
    moving_reference: tuple[Calculation, ...]
    history: tuple[PastAdvice, ...]
    change: TonnesIfKnown = None
    change_from_latest_year: TonnesIfKnown = None
    change_from_revisions: TonnesIfKnown = None
    assumed_discards: AssumedDiscards | None = None
    rbc_interval: Interval | None = None
    rbc_limited_interval: Interval | None = None
    below_limit_probability: Annotated[float | None, Printed("percent")] = None
    cpue_error: CpueError | None = None

    @property
    def latest(self) -> YearOfData:
        return self.data[-1]


class TacSteps(Frozen):
    """From an RBC to a TAC. `remainder` is the RBC less discards and State catch, and at least zero."""

    rbc: Tonnes
    discards: Tonnes
    state_catch: Tonnes
    remainder: Tonnes
    discount: Tonnes
    tac: Tonnes


class IndicativeTac(Frozen):
    """One TAC, from the RBC after the limit on change (`steps`) and before it (`unlimited`).

    Where other stocks' tables print the same TACs, `previous_tac` is that of all in `previous_covers`
    together, and only `combined_tac`, the sum of their indicative TACs, compares with it.
    """

    name: str
    stocks: tuple[str, ...]
    discount_rate: Annotated[float, Printed("percent")]
    previous_tac: Annotated[float | None, Printed("tonnes")]
    steps: TacSteps
    unlimited: TacSteps
    previous_covers: tuple[str, ...] = ()
    combined_tac: TonnesIfKnown = None


class Tier4Result(Result):
    stocks: tuple[StockResult, ...]
    tacs: tuple[IndicativeTac, ...]

    def _advised(self, part: str, place: int, key: str) -> float:
        return self.official(f"{part}.{place}.{key}", attrgetter(key)(getattr(self, part)[place]))

    def headline(self) -> dict[str, float | int | str]:
        lines: dict[str, float | int | str] = {}
        for place, stock in enumerate(self.stocks):
            for key, stage in (("rbc", "before"), ("rbc_limited", "after")):
                lines[f"{stock.name}: RBC {stage} the limit (t)"] = as_printed(
                    self._advised("stocks", place, key)
                )
        for place, tac in enumerate(self.tacs):
            lines[f"{tac.name}: indicative TAC (t)"] = as_printed(self._advised("tacs", place, "steps.tac"))
        return lines

    def amounts(self) -> tuple[Amount, ...]:
        return tuple(
            Amount(
                quantity=quantity,
                stock=item.name,
                tonnes=self._advised(part, place, key),
                years=(self.year, self.year),
            )
            for quantity, part, key in (
                ("RBC", "stocks", "rbc_limited"),
                ("Indicative TAC", "tacs", "steps.tac"),
            )
            for place, item in enumerate(getattr(self, part))
        )
