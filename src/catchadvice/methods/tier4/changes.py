"""Why a Tier 4 RBC changed."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from catchadvice.advice.comparison import revised_years
from catchadvice.advice.shapley import Cause, from_to, shown, split, years_detail
from catchadvice.advice.splits import Advice, Explanation, Split
from catchadvice.core.formats import years
from catchadvice.methods.tier4.inputs import Inputs, Stock
from catchadvice.methods.tier4.rule import recommend

# A total includes its discards, so one cycle's catches cannot be mixed with the other's discards.
_SERIES = {
    "cpue_revised": ("CPUE revised", ("cpue",)),
    "catch_revised": ("Catches or discards revised", ("catch", "total", "discards", "discard_rate")),
}
_CHOICES = {
    "reference_period": ("Reference period", ("reference_years", "reference_rule")),
    "halve_target": ("Target halved", ("halve_target",)),
    "include_discards": ("Discards in the CPUE", ("include_discards",)),
    "backfill": ("Filling of discards", ("backfill_years", "fill_later_gaps")),
    "total_includes_filled_discards": (
        "Filled discards within the total",
        ("total_includes_filled_discards",),
    ),
}
_PARAMETERS = {
    "limit_ratio": "Limit over target CPUE",
    "recent_years": "Years in the recent CPUE",
    "development_catch": "Catch that marks a developed fishery (t)",
}


def _years(stock: Stock) -> set[int]:
    return {year for _, names in _SERIES.values() for name in names for year in getattr(stock, name)}


def _by_year(stock: Stock, names: tuple[str, ...]) -> dict[int, object]:
    return {year: [getattr(stock, name).get(year) for name in names] for year in _years(stock)}


def _choice(stock: Stock, key: str) -> str:
    if key == "reference_period":
        return f"rule {stock.reference_rule}" if stock.reference_rule else shown(stock.reference_years)
    if key == "backfill":
        return shown(stock.backfill_years) + " (later gaps too)" * stock.fill_later_gaps
    return shown(getattr(stock, key))


def _causes(old: Stock, new: Stock) -> Iterator[Cause]:
    if detail := years_detail(_years(old), _years(new)):
        yield Cause.of("new_years", "new_years", "New years of data", "; ".join(detail))
    for key, (label, names) in _SERIES.items():
        if revised := revised_years(_by_year(old, names), _by_year(new, names)):
            yield Cause.of(key, "revised", label, years(revised))
    for key, (label, names) in _CHOICES.items():
        if any(getattr(old, name) != getattr(new, name) for name in names):
            yield Cause.of(key, "setting", label, from_to(_choice(old, key), _choice(new, key)))
    for key, label in _PARAMETERS.items():
        before, after = getattr(old.parameters, key), getattr(new.parameters, key)
        if before != after:
            yield Cause.of(key, "setting", label, from_to(before, after))


def _rbc_with(old: Stock, new: Stock, then: int, now: int, parts: frozenset[str]) -> float:
    def side(key: str) -> Stock:
        return new if key in parts else old

    common = _years(old) & _years(new)
    mixed: dict[str, Any] = {
        name: {year: value for year, value in getattr(side(key), name).items() if year in common}
        | {year: value for year, value in getattr(side("new_years"), name).items() if year not in common}
        for key, (_, names) in _SERIES.items()
        for name in names
    }
    mixed |= {name: getattr(side(key), name) for key, (_, names) in _CHOICES.items() for name in names}
    mixed["parameters"] = old.parameters.model_copy(
        update={key: getattr(side(key).parameters, key) for key in _PARAMETERS}
    )
    return recommend(replace(old, **mixed), now if "new_years" in parts else then).rbc


def _advice(stock: Stock, year: int) -> Advice:
    steps = recommend(stock, year)
    return Advice(
        year=year,
        tonnes=steps.rbc_limited,
        unlimited=steps.rbc,
        limited=steps.rbc_limited != steps.rbc,
        in_force=stock.previous_rbc,
    )


def _split(old: Stock, new: Stock, then: int, now: int) -> Split:
    causes, rbc_with = list(_causes(old, new)), partial(_rbc_with, old, new, then, now)
    return split("tier4", new.name, _advice(old, then), _advice(new, now), causes, rbc_with)


def explain(before: Inputs, after: Inputs) -> Explanation:
    """Stocks are matched by name."""
    old, new = ({stock.name: stock for stock in inputs.stocks} for inputs in (before, after))
    return Explanation(
        splits=tuple(_split(old[name], new[name], before.year, after.year) for name in new if name in old),
        notes=(
            *(f"{name} was not assessed in the {before.year} cycle." for name in new if name not in old),
            *(f"{name} is no longer assessed." for name in old if name not in new),
        ),
    )
