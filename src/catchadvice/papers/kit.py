"""What every method prints with: intervals, departures from defaults, and tables of a result's values.

The wording has these as `kit`, and the shared sentences in templates/common/kit.md.j2 as `common`.
"""

from collections.abc import Iterable, Mapping, Sequence
from math import isclose
from typing import Any, NamedTuple

from pydantic import BaseModel

from catchadvice.core import formats
from catchadvice.core.formats import MISSING, exact, number
from catchadvice.core.reconciliation import Compared, Reconciliation
from catchadvice.core.results import Scenario
from catchadvice.papers.grid import Grid, flag
from catchadvice.papers.values import Value, is_number

_MOST_LISTED = 8


class Departure(NamedTuple):
    """A setting that is not its default. `value` and `default` are as printed."""

    name: str
    description: str
    value: str
    default: str


def _setting(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple | list):
        return formats.listing(map(_setting, value))
    return "none" if value is None else exact(value) if is_number(value) else str(value).replace("_", " ")


def departure(name: str, description: str | None, value: Any, default: Any) -> Departure:
    """A year has no thousands separator, and a long list is not printed."""
    shown = _setting(value), _setting(default)
    if name.endswith(("_year", "_cohort")) and is_number(value) and is_number(default):
        shown = f"{value:.0f}", f"{default:.0f}"
    elif isinstance(value, tuple | list) and len(value) > _MOST_LISTED:
        shown = "the authors’ own values", "the usual ones"
    return Departure(name, description or name.replace("_", " "), *shown)


def departures(settings: BaseModel, only: Iterable[str] | None = None) -> list[Departure]:
    """Each is described by its field's `description`."""
    found, fields = [], type(settings).model_fields
    for name in fields if only is None else only:
        value, default = getattr(settings, name), fields[name].default
        if not (isclose(value, default) if is_number(value) and is_number(default) else value == default):
            found.append(departure(name, fields[name].description, value, default))
    return found


def interval(lower: float | None, upper: float | None, decimals: int = 0) -> str:
    """
    >>> interval(41.6, 118.2), interval(-0.3, 0.12, 2), interval(None, None)
    ('42 to 118', '−0.30 to 0.12', '–')
    """
    if lower is None or upper is None:
        return MISSING
    return f"{number(lower, decimals)} to {number(upper, decimals)}"


def _cell(value: Value | None) -> str:
    if value is None or value.content is None:
        return MISSING
    if not value.is_number:
        return _setting(value.content)
    # The heading gives the unit.
    usual = value.usual
    return number(value.content, usual.digits or 0) if usual.formatter == "tonnes" else usual(value.content)


def rows_table(rows: Sequence[BaseModel], columns: Mapping[str, str]) -> Grid:
    """A result's rows. `columns` has each heading by its key, and a `Printed` annotation gives its digits."""
    return Grid(
        list(columns.values()), [[_cell(Value("", row).find(key)) for key in columns] for row in rows]
    )


def _beside(step: Compared, value: float | None, agrees: bool | None) -> str:
    printed = number(value, step.decimals)
    return flag(printed) if agrees is False else printed


def reconciliation_table(found: Reconciliation) -> Grid:
    rows = [
        [
            step.label,
            number(step.official, step.decimals),
            _beside(step, step.ours, step.agrees),
            _beside(step, step.reworked, step.follows),
        ]
        for step in found.values.values()
    ]
    return Grid(["Step", "Official run", "Our calculation", "From the official steps before it"], rows)


def scenarios_table(base: Mapping[str, float | int | str], scenarios: Sequence[Scenario]) -> Grid:
    """A column for each figure of the headline that any scenario moves, or else for the first."""
    cases = {"As advised": base} | {one.name: one.headline for one in scenarios}
    printed = {name: formats.labelled(headline) for name, headline in cases.items()}
    labels = [label for label in base if len({case.get(label) for case in printed.values()}) > 1]
    labels = labels or list(base)[:1]
    rows = [[name, *(case.get(label, MISSING) for label in labels)] for name, case in printed.items()]
    return Grid(["Scenario", *labels], rows)
