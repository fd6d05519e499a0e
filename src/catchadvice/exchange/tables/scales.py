"""Decides which unit each column is in."""

import re
from fractions import Fraction

from catchadvice.errors import suggest
from catchadvice.exchange.settings import DataFile
from catchadvice.exchange.tables import units
from catchadvice.exchange.tables.cells import cell_at
from catchadvice.exchange.tables.columns import Placed
from catchadvice.exchange.tables.findings import Findings, quote, setting
from catchadvice.exchange.tables.headers import Header, key
from catchadvice.exchange.tables.rows import Body
from catchadvice.exchange.tables.units import EXAMPLES, NAMES, ForeignUnitError
from catchadvice.exchange.tables.values import Scale

_UNIT_COLUMN = re.compile(r"(?:catch|weight|length|measurement)?units?|単位|단위|satuan")


def check_unit_names(placed: list[Placed], file: DataFile, findings: Findings) -> None:
    known = {name for each in placed if each.column.unit for name in (each.column.name, each.title)}
    for name in sorted(file.units.keys() - known):
        findings.refuse(
            f"`units` has `{name}`, which is not a column that takes a unit.", suggest(name, known)
        )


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


def _loosely_stated(placed: Placed, header: Header, body: Body, remedy: str, findings: Findings) -> Scale:
    """A unit in a title or in a column of units is too loose to convert from, and too plain to pass over."""
    name, unit = placed.column.name, str(placed.column.unit)
    listed = {
        f"{title}: ({cells[at]})"
        for at, title in enumerate(header.cells)
        if _UNIT_COLUMN.fullmatch(key(title))
        for cells in body.rows
    }
    sizes = {line: units.sizes_in(line, unit) for line in [*sorted(listed), *header.above, *body.prose]}
    other = next((line for line in sizes if sizes[line] - {1}), None)
    if other is None:
        return Scale()
    if other not in listed and any(1 in found for found in sizes.values()):
        findings.warn(f"the notes give more than one unit, and {name} is taken to be in {NAMES[unit]}.")
        return Scale()
    findings.refuse(f"{quote(other)} suggests that `{name}` is not in {NAMES[unit]}.", remedy)
    return Scale(is_vouched=True)


def scale_of(placed: Placed, header: Header, body: Body, file: DataFile, findings: Findings) -> Scale:
    """The unit in cycle.yml, or else the one in the header or in the row under it."""
    column, unit = placed.column, placed.column.unit
    stated = f"{units.split_unit(placed.title)[1]} {cell_at(body.units, placed.position)}".strip()
    if unit is None:
        return _multiple(placed, stated.strip("()[]"), header, findings)
    vouched = file.units.get(placed.title, file.units.get(column.name))
    stated = vouched or stated or units.unit_within(placed.title, unit)
    remedy = f"To give its unit ({EXAMPLES[unit]}), {setting(f'units: {{{column.name}: UNIT}}')}."
    try:
        size = units.size_of(stated, unit)
        if vouched and size is None:
            raise ForeignUnitError(stated)
    except ForeignUnitError:
        message = f"{quote(stated)} is not a unit that can be converted to {NAMES[unit]}."
        findings.refuse(message, f"Convert the values. {remedy}", header.row, placed.title)
        return Scale(is_vouched=True)
    if size is None:
        return _loosely_stated(placed, header, body, remedy, findings)
    if size != 1:
        findings.note(f"Converted {quote(placed.title)} from {quote(stated)} to {NAMES[unit]}.")
    return Scale(size, vouched is not None)
