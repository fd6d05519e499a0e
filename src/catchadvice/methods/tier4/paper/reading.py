"""What the wording says about a stock, picked out of its result."""

from dataclasses import dataclass
from math import floor, isclose, log10
from typing import Literal

from catchadvice.core.formats import exact, tonnes
from catchadvice.methods.tier4.inputs import Parameters, Period
from catchadvice.methods.tier4.reference import DEFAULT_PERIOD
from catchadvice.methods.tier4.result import (
    DiscardCase,
    PastAdvice,
    ReferenceCase,
    Spread,
    StockResult,
    Tier4Result,
)
from catchadvice.methods.tier4.result import difference as difference

Zone = Literal["below_limit", "between", "above_target"]


@dataclass(frozen=True)
class Override:
    description: str
    value: str
    adopted: str
    stocks: list[str]


def period(years: Period) -> str:
    return f"{years[0]}–{years[1]}" if years[0] != years[1] else str(years[0])


def parameter_value(name: str, value: float) -> str:
    """
    >>> parameter_value("limit_ratio", 20 / 48), parameter_value("discount", 0.125)
    ('20/48', '12.5%')
    """
    if name in ("max_change", "discount"):
        return f"{exact(round(100 * value, 8))}%"
    if name == "development_catch":
        return tonnes(value, 0 if value == round(value) else 1)
    return "20/48" if isclose(value, 20 / 48) else exact(round(value, 6))


def overrides(result: Tier4Result) -> list[Override]:
    adopted = Parameters()
    changed: dict[tuple[str, float], list[str]] = {}
    for name, default in adopted:
        for stock in result.stocks:
            if not isclose(value := getattr(stock.parameters, name), default):
                changed.setdefault((name, value), []).append(stock.name)
    return [
        Override(
            Parameters.model_fields[name].description or name,
            parameter_value(name, value),
            parameter_value(name, getattr(adopted, name)),
            stocks,
        )
        for (name, value), stocks in changed.items()
    ]


def percent_decimals(share: float) -> int:
    """Those that a setting was given."""
    return len(exact(100 * share).partition(".")[2])


def cpue_decimals(typical: float) -> int:
    """Four for an index near 1, and four significant figures on any other scale.

    >>> [cpue_decimals(typical) for typical in (1.17, 0.000375, 250.0)]
    [4, 7, 1]
    """
    return 4 if not typical or 0.1 <= typical < 10 else max(0, 3 - floor(log10(typical)))


def zone(stock: StockResult, cpue: float | None) -> Zone:
    assert cpue is not None
    if cpue < stock.cpue_limit:
        return "below_limit"
    return "above_target" if cpue >= stock.cpue_target else "between"


def same_zone_before(stock: StockResult) -> int | None:
    """The last earlier year whose CPUE lay where the latest year's does."""
    now = zone(stock, stock.latest.index)
    earlier = [row for row in stock.data[:-1] if row.index is not None]
    return max((row.year for row in earlier if zone(stock, row.index) == now), default=None)


def year_before(stock: StockResult) -> PastAdvice | None:
    """Last year's calculation, on today's data."""
    return next((past for past in stock.history if past.year == stock.latest.year), None)


def held_years(stock: StockResult) -> list[PastAdvice]:
    return [past for past in stock.history if past.rbc_limited != past.rbc]


def with_discards(stock: StockResult) -> list[DiscardCase]:
    """The cases whose RBCs are all of landings plus discards, and so compare."""
    return [case for case in stock.discard_cases if case.treatment != "ignored"]


def rests_on_discards(stock: StockResult) -> bool:
    """Whether some treatment of discards moves the RBC by over a quarter."""
    return any(abs(case.rbc - stock.rbc) > 0.25 * stock.rbc for case in with_discards(stock))


def like_periods(stock: StockResult) -> list[ReferenceCase]:
    """The rules are for stocks with different pasts: fished by 1986, barely fished, or developed later."""
    by_rule = {case.rule: case.reference_years for case in stock.reference_cases}
    developed_later = by_rule.get(3, DEFAULT_PERIOD) != DEFAULT_PERIOD
    return [
        case
        for case in stock.reference_cases
        if case.target_halved == stock.target_halved
        and (case.adopted or not (case.rule == 1 and developed_later))
    ]


def has_other_periods(stock: StockResult) -> bool:
    return any(case.reference_years != stock.reference_years for case in like_periods(stock))


def has_sectors(stock: StockResult) -> bool:
    return any(row.state or row.non_trawl for row in stock.data)


def wider(stock: StockResult) -> StockResult | Spread:
    """What holds the interval to lead with. Stated errors often leave out most of what moves a series."""
    error = stock.cpue_error
    return error.from_scatter if error and error.from_scatter and error.is_understated else stock


def at_risk(result: Tier4Result) -> list[StockResult]:
    """Those with a chance of at least 1% of being below the limit reference point."""
    return [stock for stock in result.stocks if (wider(stock).below_limit_probability or 0) >= 0.01]
