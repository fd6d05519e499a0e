"""Decides which unit each column is in."""

import re
from fractions import Fraction

from catchadvice.core.errors import suggest
from catchadvice.core.notices import open_item
from catchadvice.exchange.layout import Column
from catchadvice.exchange.settings import DataFile
from catchadvice.exchange.tables import units
from catchadvice.exchange.tables.cells import cell_at
from catchadvice.exchange.tables.columns import Placed
from catchadvice.exchange.tables.findings import Findings, quote, setting
from catchadvice.exchange.tables.headers import Header
from catchadvice.exchange.tables.names import key
from catchadvice.exchange.tables.rows import Body
from catchadvice.exchange.tables.units import EXAMPLES, NAMES, ForeignUnitError
from catchadvice.exchange.tables.values import Scale


def _check_unit_names(placed: list[Placed], file: DataFile, findings: Findings) -> None:
    known = {name for each in placed if each.column.unit for name in (each.column.name, each.title)}
    for name in sorted(file.units.keys() - known):
        findings.refuse(
            f"`units` has `{name}`, which is not a column that takes a unit.", suggest(name, known)
        )


def _remedy(column: Column) -> str:
    return f"To give its unit ({EXAMPLES[str(column.unit)]}), {setting(f'units: {{{column.name}: UNIT}}')}."


def _multiple(placed: Placed, stated: str, header: Header, findings: Findings) -> Scale:
    """Thousands or millions, for a column that has no unit of its own."""
    if placed.column.kind not in ("number", "integer"):
        return Scale()
    try:
        size = units.multiple_of(stated)
    except ForeignUnitError:
        message = f"{quote(stated)} could mean that the values were multiplied, or that they need to be."
        remedy = "Head it `(thousands)` or `(millions)`, or give the plain values with no factor."
        findings.refuse(message, remedy, header.row, placed.title)
        return Scale()
    if size != 1:
        findings.note(f"Multiplied {quote(placed.title)} by {size:,}.")
    return Scale(Fraction(size))


def _loose_unit(unit: str, header: Header, body: Body) -> tuple[str | None, bool]:
    """A title, note or column of units that gives another unit, and whether the notes give `unit` too."""
    listed = {
        f"{title}: ({cells[at]})"
        for at, title in enumerate(header.cells)
        if units.UNIT_COLUMN.fullmatch(key(title))
        for cells in body.rows
    }
    sizes = {line: units.sizes_in(line, unit) for line in [*sorted(listed), *header.above, *body.prose]}
    other = next((line for line in sizes if sizes[line] - {1}), None)
    return other, other not in listed and any(1 in found for found in sizes.values())


def _query_unit(placed: Placed, stated: str, size: Fraction, body: Body, findings: Findings) -> None:
    """A word in a unit's place that is not known, or a cell that shows `9%` or `4 kg` and stores neither."""
    unit, doubts = str(placed.column.unit), []
    if (
        unit == "t"
        and placed.role == "named"
        and units.split_unit(placed.title)[1]
        and units.is_unknown(stated)
    ):
        doubts.append(
            f'has "{stated}" in place of a unit, and is read in {"thousands of " * (size > 1)}tonnes'
        )
    for code in sorted({getattr(cells[placed.position], "code", "") for cells in body.rows} - {""}):
        words = re.sub(r'\[.*?\]|[_*].|["\\#0?,.]', "", code.split(";")[0]).strip()
        if "%" in words or units.sizes_in(f"({words})", unit) - {size}:
            doubts.append(f'is formatted to show "{words}", which is not the unit that it is read in')
    if doubts:
        findings.tell(
            open_item(
                "unit_in_doubt",
                f'"{placed.title}" {doubts[0]}. Convert the values if need be. {_remedy(placed.column)}',
                subject=placed.title,
            )
        )


def _scale(placed: Placed, header: Header, body: Body, file: DataFile, findings: Findings) -> Scale | None:
    """The unit in cycle.yml, or else the one in the header or in the row under it."""
    column, unit = placed.column, placed.column.unit
    stated = f"{units.split_unit(placed.title)[1]} {cell_at(body.units, placed.position)}".strip()
    if unit is None:
        return _multiple(placed, stated.strip("()[]"), header, findings)
    vouched = file.units.get(placed.title, file.units.get(column.name))
    stated = vouched or stated or units.unit_within(placed.title, unit)
    try:
        size = units.size_of(stated, unit)
        if vouched and size is None:
            raise ForeignUnitError(stated)
    except ForeignUnitError:
        message = f"{quote(stated)} is not a unit that can be converted to {NAMES[unit]}."
        findings.refuse(message, f"Convert the values. {_remedy(column)}", header.row, placed.title)
        return Scale(is_vouched=True)
    if not vouched and unit != "share":
        _query_unit(placed, stated, size or Fraction(1), body, findings)
    if size is None:
        return None
    if size != 1:
        findings.note(f"Converted {quote(placed.title)} from {quote(stated)} to {NAMES[unit]}.")
    return Scale(size, vouched is not None)


def scales_of(
    placed: list[Placed], header: Header, body: Body, file: DataFile, findings: Findings
) -> dict[Placed, Scale]:
    """A unit in a title or in a column of units is too loose to convert from, and too plain to pass over."""
    _check_unit_names(placed, file, findings)
    stated = {each: _scale(each, header, body, file, findings) for each in placed}
    refused = set()
    for column in dict.fromkeys(each.column for each in placed if not stated[each]):
        unit = str(column.unit)
        line, has_both = _loose_unit(unit, header, body)
        if line and has_both:
            findings.tell(
                open_item(
                    "several_units",
                    f"the notes give more than one unit, and {column.name} is taken in {NAMES[unit]}.",
                    subject=column.name,
                )
            )
        elif line:
            message = f"{quote(line)} suggests that `{column.name}` is not in {NAMES[unit]}."
            findings.refuse(message, _remedy(column))
            refused.add(column.name)
    return {each: stated[each] or Scale(is_vouched=each.column.name in refused) for each in placed}
