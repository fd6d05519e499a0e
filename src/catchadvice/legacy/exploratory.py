"""Names that the exploratory paper's wording of releases 3bf5609 and 20cae57 calls."""

from dataclasses import replace
from types import ModuleType, SimpleNamespace
from typing import Any

from catchadvice.core.formats import number
from catchadvice.methods.exploratory.paper import advice_tables, tables
from catchadvice.methods.exploratory.result import MATERIAL_CHANGE, ExploratoryResult
from catchadvice.papers import kit
from catchadvice.papers.grid import Grid


def _overrides(result: ExploratoryResult) -> list[tuple[str, str, str]]:
    return [(row.description, row.value, row.default) for row in kit.departures(result.choices.parameters)]


def _readings(result: ExploratoryResult) -> Grid:
    grid = advice_tables.definitions(result)
    published = [["Published", "", *map(number, result.published_limits)]] * bool(result.published_limits)
    return replace(grid, rows=[*grid.rows, *published])


def _has_match(result: ExploratoryResult) -> bool:
    return any(
        all(
            abs(ours / theirs - 1) <= MATERIAL_CHANGE
            for ours, theirs in zip(reading.catch_limits, result.published_limits, strict=True)
            if theirs
        )
        for reading in result.readings
    )


def _with(module: ModuleType, **dropped: Any) -> SimpleNamespace:
    own = {
        name: value
        for name, value in vars(module).items()
        if getattr(value, "__module__", "") == module.__name__
    }
    return SimpleNamespace(**own, **dropped)


def context(cycle: Any, result: Any, current: dict[str, Any]) -> dict[str, Any]:
    return {
        "tables": _with(tables, overrides=_overrides),
        "advice_tables": _with(advice_tables, readings=_readings, has_match=_has_match),
        "material_change": MATERIAL_CHANGE,
    }
