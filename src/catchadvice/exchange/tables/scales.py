"""Decides which unit each column is in."""

import re
from dataclasses import replace
from fractions import Fraction

from catchadvice.core.errors import suggest
from catchadvice.exchange.layout import Column, Table
from catchadvice.exchange.settings import DataFile
from catchadvice.exchange.tables import units
from catchadvice.exchange.tables.cells import cell_at
from catchadvice.exchange.tables.columns import Placed
from catchadvice.exchange.tables.findings import Findings, quote, setting, yaml_quoted
from catchadvice.exchange.tables.headers import Header
from catchadvice.exchange.tables.names import counts_fish, key
from catchadvice.exchange.tables.rows import Body
from catchadvice.exchange.tables.units import EXAMPLES, ForeignUnitError, name_of
from catchadvice.exchange.tables.values import Scale, scaled


def _check_unit_names(placed: list[Placed], file: DataFile, findings: Findings) -> None:
    measured = [each for each in placed if each.column.kind in ("number", "integer")]
    known = {name for each in measured for name in (each.column.name, each.title)}
    for name in sorted(file.units.keys() - known):
        findings.refuse(
            f"`units` has `{name}`, which is not a column that takes a unit.", suggest(name, known)
        )


def _remedy(column: Column) -> str:
    wanted = units.parse(column.unit)
    examples = EXAMPLES[wanted.base] if wanted and not wanted.per else f"such as {column.unit}"
    return f"To give its unit ({examples}), {setting(f'units: {{{column.name}: UNIT}}')}."


def _as_stated(placed: Placed, stated: str, header: Header, findings: Findings) -> Scale:
    """A column for which the method names no unit keeps the file's, but for thousands and millions."""
    column, is_count = placed.column, counts_fish(placed.column)
    if column.kind not in ("number", "integer"):
        return Scale()
    try:
        size = units.multiple_of(stated)
    except ForeignUnitError:
        message = f"{quote(stated)} could mean that the values were multiplied, or that they need to be."
        remedy = (
            f"If they are in thousands, {setting(f'units: {{{column.name}: thousands}}')}; if not, `fish`."
        )
        findings.refuse(message, remedy, header.row, placed.title)
        return Scale()
    # A rule's constants may be in the same billions, or the same `_millions`, as its series.
    if not is_count and (size > 10**6 or units.has_suffix(placed.title)):
        size = 1
    if size == 1:
        return Scale(unit=stated if units.parse(stated) else "")
    findings.note(f"Multiplied {quote(placed.title)} by {size:,}.")
    return Scale(Fraction(size))


def _loose_unit(unit: str, header: Header, body: Body) -> tuple[str | None, str, bool]:
    """A title, note or column that gives another unit, that unit, and whether `unit` is given too."""
    listed = {
        f"{title}: ({cells[at]})"
        for at, title in enumerate(header.cells)
        if units.UNIT_COLUMN.fullmatch(key(title))
        for cells in body.rows
    }
    given = {line: units.units_in(line, unit) for line in [*sorted(listed), *header.above, *body.prose]}
    others = ((line, words) for line in given for words, size in given[line].items() if size != 1)
    line, words = next(others, (None, ""))
    return line, words, line not in listed and any(1 in found.values() for found in given.values())


def _query_unit(placed: Placed, stated: str, size: Fraction, body: Body, findings: Findings) -> None:
    """A word in a unit's place that is not known, or a cell that shows `9%` or `4 kg` and stores neither."""
    unit, doubts = str(placed.column.unit), []
    is_weight = (wanted := units.parse(unit)) and wanted.base == "t"
    if (
        is_weight
        and placed.role == "named"
        and units.split_unit(placed.title)[1]
        and units.is_unknown(stated)
    ):
        taken = "thousands of tonnes" if units.size_of(stated, unit) else name_of(unit)
        doubts.append(f'has "{stated}" in place of a unit, and is read in {taken}')
    for code in sorted({getattr(cells[placed.position], "code", "") for cells in body.rows} - {""}):
        words = re.sub(r'\[.*?\]|[_*].|["\\#0?,.]', "", code.split(";")[0]).strip()
        if "%" in words or set(units.units_in(f"({words})", unit).values()) - {size}:
            doubts.append(f'is formatted to show "{words}", which is not the unit that it is read in')
    if doubts:
        findings.query(
            "unit_in_doubt",
            f'"{placed.title}" {doubts[0]}.',
            f"Convert the values if need be. {_remedy(placed.column)}",
            subject=placed.title,
        )


def _scale(placed: Placed, header: Header, body: Body, file: DataFile, findings: Findings) -> Scale | None:
    """The unit in cycle.yml, or else the one in the header or in the row under it."""
    column, unit = placed.column, placed.column.unit
    stated = f"{units.split_unit(placed.title)[1]} {cell_at(body.units, placed.position)}".strip()
    vouched = file.units.get(placed.title, file.units.get(column.name))
    if unit is None or (units.parse(unit) is None and units.size_of(vouched or stated, unit) is None):
        return _as_stated(placed, vouched or stated.strip("()[]"), header, findings)
    stated = vouched or stated or units.unit_within(placed.title, unit)
    try:
        size = units.size_of(stated, unit)
        if vouched and size is None:
            raise ForeignUnitError(stated)
    except ForeignUnitError:
        message = f"{quote(stated)} is not a unit that can be converted to {name_of(unit)}."
        findings.refuse(message, f"Convert the values. {_remedy(column)}", header.row, placed.title)
        return Scale(is_vouched=True)
    if not vouched and (wanted := units.parse(unit)) and wanted.base != "share":
        _query_unit(placed, stated, size or Fraction(1), body, findings)
    if size is None:
        return None
    if size != 1:
        findings.note(f"Converted {quote(placed.title)} from {quote(stated)} to {name_of(unit)}.")
    return Scale(size, vouched is not None, unit)


def scales_of(
    placed: list[Placed], header: Header, body: Body, file: DataFile, findings: Findings
) -> dict[Placed, Scale]:
    """A unit in a title or in a column of units is too loose to convert from, and too plain to pass over."""
    _check_unit_names(placed, file, findings)
    stated = {each: _scale(each, header, body, file, findings) for each in placed}
    refused = set()
    for column in dict.fromkeys(each.column for each in placed if not stated[each]):
        unit = str(column.unit)
        line, other, has_both = _loose_unit(unit, header, body)
        if line and has_both:
            findings.query(
                "several_units",
                f"the notes give more than one unit, and {column.name} is taken in {name_of(unit)}.",
                _remedy(column),
                subject=column.name,
            )
        elif line:
            message = f"{quote(line)} suggests that `{column.name}` is not in {name_of(unit)}."
            keys = [f"units: {{{column.name}: {yaml_quoted(each)}}}" for each in (other, unit)]
            remedy = f"If so, {setting(keys[0])}. If not, set `{keys[1]}`."
            findings.refuse(message, remedy if units.parse(other) else _remedy(column))
            refused.add(column.name)
    return {
        each: stated[each] or Scale(Fraction(1), each.column.name in refused, str(each.column.unit))
        for each in placed
    }


def in_unit(table: Table, name: str, unit: str | None) -> Table:
    """With one column converted, if it is in another unit of the same quantity."""
    held, wanted = units.parse(table.units.get(name)), units.parse(unit)
    if not (held and wanted and unit and units.is_convertible(table.units[name], unit)) or held == wanted:
        return table
    values = scaled(table[name], held.size / wanted.size)
    return replace(table, columns={**table.columns, name: values}, units={**table.units, name: unit})
