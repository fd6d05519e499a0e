"""From a sheet of cells to a checked table."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import chain

import numpy as np

from catchadvice.exchange.layout import Layout, Table
from catchadvice.exchange.settings import DataFile
from catchadvice.exchange.tables import columns, meaning, shape
from catchadvice.exchange.tables.cells import MISSING, Sheet, cell_at, plain
from catchadvice.exchange.tables.columns import Placed
from catchadvice.exchange.tables.findings import Fault, Findings, is_doubt, name_rows, quote
from catchadvice.exchange.tables.headers import Header, find_header
from catchadvice.exchange.tables.numbers import Style, mark_shown, read_numbers
from catchadvice.exchange.tables.rows import Body, sort_rows
from catchadvice.exchange.tables.scales import scales_of
from catchadvice.exchange.tables.values import Scale, Values, read_values


def _style(sheet: Sheet, cells: list[Sequence[str]], file: DataFile) -> Style:
    @cache
    def elsewhere() -> set[str]:
        return {mark for cell in set(chain.from_iterable(cells)) if (mark := mark_shown(cell))}

    missing = MISSING | {plain(code).lower() for code in file.missing} if file.missing else MISSING
    return Style(file.decimal, sheet.delimiter, elsewhere, missing)


def _report_faults(placed: Placed, values: Values, body: Body, findings: Findings) -> None:
    """A doubt that one setting settles for the whole column is reported once."""
    faults, settled_together = [], set()
    for index, (message, remedy) in values.faults.items():
        if not is_doubt(remedy) or remedy not in settled_together:
            faults.append(Fault(body.numbers[index], message, remedy))
            settled_together.add(remedy)
    findings.refuse_each(faults, placed.title)


def _printed_totals(
    body: Body, read: dict[Placed, Values], scales: dict[Placed, Scale], style: Style
) -> dict[Placed, float]:
    """The grand total's row, which is the last where there are several."""
    totals = {}
    for placed in read if body.totals else ():
        cell = cell_at(body.totals[-1][1], placed.position)
        mark = mark_shown(cell) or read[placed].mark
        total = read_numbers([cell], False, replace(style, decimal=mark)).values[0]
        if placed.column.is_numeric and not np.isnan(total):
            totals[placed] = float(total * scales[placed].size.numerator / scales[placed].size.denominator)
    return totals


def _describe(header: Header, read: dict[Placed, Values], body: Body, findings: Findings) -> None:
    named = [
        f"{quote(placed.title)} as {placed.column.name}"
        if placed.title != placed.column.name
        else quote(placed.title)
        for placed in read
        if placed.role == "named"
    ]
    if others := [quote(placed.title) for placed in read if placed.role == "other"]:
        named += others if len(others) <= 8 else [f"{len(others)} from {others[0]} to {others[-1]}"]
    source = "in ADMB form" if header.count is not None else f"under the header in row {header.row}"
    findings.notes.insert(0, f"Columns {source}: {', '.join(named)}.")
    if any(values.mark == "," for values in read.values()):
        findings.note("Numbers have a decimal comma, so any point groups thousands.")
    if flagged := [body.numbers[index] for values in read.values() for index in values.flagged]:
        findings.note(f"Ignored the footnote marks on numbers in {name_rows(flagged)}.")


def _check_meaning(table: Table, read: dict[Placed, Values], layout: Layout, findings: Findings) -> None:
    sound = np.ones(len(table), dtype=bool)
    for placed, values in read.items():
        if placed.role == "named" and placed.column.name in layout.unique:
            sound[list(values.faults)] = False
        if placed.column.kind == "year" and not values.faults:
            meaning.check_years(placed, values.array.astype(float), table.rows, findings)
        if placed.column.unit == "t" and placed.role != "total" and not values.faults:
            meaning.check_jump(placed, values.array, table.rows, findings)
    if all(
        column.name in table for column in layout.columns if column.required and column.name in layout.unique
    ):
        meaning.refuse_repeats(table, layout, sound, findings)


def _sound_rows(table: Table, read: dict[Placed, Values], findings: Findings) -> Table | None:
    """The rows with no fault, unless a fault touches a whole column or the whole table."""
    faulty = {problem.row or 0 for problem in findings.problems}
    sound = ~np.isin(table.rows, list(faulty))
    for values in read.values():
        sound[list(values.faults)] = False
    if not sound.any() or min(faulty) < table.rows[0] or any(values.is_too_large for values in read.values()):
        return None
    whole = {
        each.column.name
        for each in read
        if each.column.kind in ("year", "integer") and not each.column.missing_ok
    }
    return Table(
        table.file,
        table.rows[sound],
        {
            name: values[sound].astype(np.int64) if name in whole else values[sound]
            for name, values in table.columns.items()
        },
        table.headers,
        {title: values[sound] for title, values in table.others.items()},
        None if table.row_totals is None else table.row_totals[sound],
        sheet=table.sheet,
    )


def assemble(sheet: Sheet, layout: Layout, file: DataFile, findings: Findings) -> Table | None:
    """The table, or None if `findings` holds any problem."""
    columns.check_settings(layout, file, findings)
    header = find_header(sheet, layout, file)
    if not header.matches:
        columns.refuse_headerless(sheet, layout, file, findings)
        return None
    header = shape.with_row_names(sheet, header)
    columns.check_header(sheet, header, layout, file, findings)
    if not header.is_complete and len(header.matches) < 2:
        # One name is too little to show that this row is the header.
        return None
    body = sort_rows(sheet, header, layout, file, findings)
    if not body.rows and not layout.empty_ok:
        findings.refuse("There are no rows of data under the header.", "Export the table again.", header.row)
    shape.square_up(sheet, header, body, file, findings)
    cells: list[Sequence[str]] = [[row[at] for row in body.rows] for at in range(len(header.cells))]
    placed = columns.place_columns(header, cells, layout, file, findings)
    style = _style(sheet, cells, file)
    scales = scales_of(placed, header, body, file, findings)
    read = {
        each: read_values(cells[each.position], each.column, scales[each], style, file) for each in placed
    }

    def fits(source: Placed, place: Placed) -> bool:
        values = read_values(cells[source.position], place.column, scales[place], style, file)
        is_given = place.column.is_numeric and not np.isnan(values.array.astype(float)).all()
        return not values.faults and (is_given or not place.column.is_numeric)

    swaps = meaning.swapped_pairs(read, fits)
    if swaps:
        meaning.refuse_swap(swaps, read, findings)
    for each, values in read.items():
        if not swaps or each not in swaps[0]:
            _report_faults(each, values, body, findings)

    printed = _printed_totals(body, read, scales, style)
    table = Table(
        file.file,
        np.array(body.numbers, dtype=np.int64),
        {each.column.name: read[each].array for each in placed if each.role == "named"},
        {each.column.name: each.title for each in placed if each.role == "named"},
        {each.title: read[each].array for each in placed if each.role == "other"},
        next((read[each].array for each in placed if each.role == "total"), None),
        {each.title: total for each, total in printed.items() if each.role == "other"},
        sheet.name,
    )
    if not swaps:
        _check_meaning(table, read, layout, findings)
    if not findings.problems and len(body.totals) <= 1:
        meaning.check_totals(table, printed, findings)
    if not findings.problems and layout.others and layout.others.unit == "t":
        meaning.check_fleets(table, [each.title for each in placed if each.role == "total"], findings)
    _describe(header, read, body, findings)
    if findings.problems and header.is_complete and not swaps:
        findings.sound_rows = _sound_rows(table, read, findings)
    return None if findings.problems else table
