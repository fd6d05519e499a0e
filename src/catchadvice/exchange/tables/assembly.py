"""From a sheet of cells to a checked table."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import chain, product, takewhile

import numpy as np

from catchadvice.core.formats import count
from catchadvice.core.notices import fact
from catchadvice.exchange.layout import Layout, Table
from catchadvice.exchange.settings import DataFile
from catchadvice.exchange.tables import across, columns, meaning, selection, shape, sums, turning
from catchadvice.exchange.tables.cells import MISSING, Sheet, cell_at, is_missing, plain
from catchadvice.exchange.tables.columns import Placed
from catchadvice.exchange.tables.findings import Fault, Findings, is_doubt, name_rows, quote, setting
from catchadvice.exchange.tables.headers import Header
from catchadvice.exchange.tables.numbers import Style, assumed_point, mark_shown, read_numbers
from catchadvice.exchange.tables.rows import Body, sort_rows
from catchadvice.exchange.tables.scales import scales_of
from catchadvice.exchange.tables.values import (
    MISSING_FAULT,
    Scale,
    Values,
    is_coded,
    likely_code,
    read_values,
)

_NOT_A_COUNT = re.compile(r"%|percent|proportion|\bpct|hundreds|[(\[][x×] ?10(?!00)", re.IGNORECASE)
_LABELS = ("year", "season", "text")


def _style(sheet: Sheet, cells: list[Sequence[str]], file: DataFile) -> Style:
    @cache
    def elsewhere() -> set[str]:
        return {mark for cell in set(chain.from_iterable(cells)) if (mark := mark_shown(cell))}

    missing = MISSING | {plain(code).lower() for code in file.missing} if file.missing else MISSING
    return Style(file.decimal, sheet.delimiter, elsewhere, missing)


def _report_faults(placed: Placed, values: Values, body: Body, findings: Findings) -> None:
    """A fault that one remedy mends throughout the column is reported once."""
    by_remedy: dict[str, list[int]] = defaultdict(list)
    for index, (_, remedy) in values.faults.items():
        by_remedy[remedy].append(index)
    faults = []
    for remedy, indexes in by_remedy.items():
        message, rows = values.faults[indexes[0]][0], [body.numbers[index] for index in indexes]
        is_block_label = (
            placed.column.kind in _LABELS and indexes[0] and len(rows) > max(3, len(body.rows) / 3)
        )
        if message == MISSING_FAULT[0] and is_block_label:
            message = f"It is blank in {name_rows(rows)}, as if cells had been merged."
            told = {indexes[0]: (message, "Repeat the value in each row.")}
        elif is_doubt(remedy) or ("`missing:" in remedy and len(rows) > 3):
            more = "" if is_doubt(remedy) else f" So it is in {name_rows(rows[1:])}."
            told = {indexes[0]: (message + more, remedy)}
        else:
            told = {index: values.faults[index] for index in indexes}
        for index, (message, mend) in told.items():
            row, title = body.place(index, placed.position)
            faults.append(Fault(row, message, mend, title))
    findings.refuse_each(sorted(dict.fromkeys(faults), key=lambda fault: fault[:2]), placed.title)


def _columns(header: Header, body: Body) -> list[Sequence[str]]:
    return [[row[at] for row in body.rows] for at in range(len(header.cells))]


def _unmerge(sheet: Sheet, placed: list[Placed], body: Body, findings: Findings) -> None:
    """A merged label holds for each of its rows. A merged quantity may be theirs together."""
    for each in placed if sheet.merged else ():
        covered = {
            row: cells
            for row, cells in zip(body.numbers, body.rows, strict=True)
            if not is_missing(sheet.merged.get((row, each.position), ""))
        }
        for row, cells in covered.items():
            cells[each.position] = sheet.merged[row, each.position]
        if covered and each.column.kind not in _LABELS:
            message = f"Its cells are merged over {name_rows(covered)}."
            findings.refuse(message, "Unmerge them, and give each row its own value.", None, each.title)


def _drop_coded(placed: list[Placed], body: Body, file: DataFile, findings: Findings) -> None:
    """Leaves out a row, such as an unmeasured fish, that has a code from `missing` where it needs a value."""
    for each in placed if file.missing else ():
        if each.role == "named" and not each.column.missing_ok:
            coded = {cell for cell in {row[each.position] for row in body.rows} if is_coded(cell, file)}
            is_given = [cells[each.position] not in coded for cells in body.rows]
            rows = [row for row, given in zip(body.numbers, is_given, strict=True) if not given]
            if 0 < len(rows) < len(body.rows):
                body.keep(is_given)
                findings.left_out[f"no {each.column.name}"] = len(rows)
                findings.tell(
                    fact(
                        "rows_missing_value",
                        f'"{each.title}" is missing in {count(len(rows), "row")}, left out: '
                        f"{name_rows(rows)}.",
                        subject=each.title,
                    )
                )


def _printed_totals(
    body: Body, read: dict[Placed, Values], scales: dict[Placed, Scale], style: Style
) -> dict[int, dict[Placed, float]]:
    """By row and column."""
    totals: dict[int, dict[Placed, float]] = {row: {} for row, _ in body.totals}
    for (row, cells), placed in product(body.totals, read):
        cell = cell_at(cells, placed.position)
        total = read_numbers([cell], False, replace(style, decimal=mark_shown(cell) or read[placed].mark))
        if placed.column.is_numeric and not np.isnan(total.values[0]):
            totals[row][placed] = float(total.values[0] * scales[placed].size)
    return totals


def _query_values(
    placed: Placed, values: Values, cells: Sequence[str], style: Style, findings: Findings
) -> None:
    """Values that can be read, but may not be what the header says."""
    column, title = placed.column, placed.title
    if column.kind in _LABELS or values.faults:
        return
    is_count = column.kind == "integer" or column.name in ("count", "estimate")
    if (column.unit == "t" or is_count) and values.mark == "." and (cell := assumed_point(cells, style)):
        findings.query(
            "decimal_point",
            f'the point in "{plain(cell)}" under "{title}" is taken as a decimal one, though it '
            "could group thousands.",
            f"""To settle it, {setting('decimal: "."')}, or `decimal: ","`.""",
            subject=title,
        )
    if _NOT_A_COUNT.search(title) and column.kind == "integer":
        findings.query(
            "share_as_count",
            f'"{title}" is headed as a share or a multiple, but is read as a count.',
            "Give the counts themselves.",
            subject=title,
        )
    if column.name in ("count", "numbers") and len(set(cells)) > 9 and (np.diff(values.array) >= 0).all():
        findings.query(
            "cumulative",
            f'"{title}" never falls, so may be cumulative.',
            "Give the number in each row alone.",
            subject=title,
        )
    is_measured = column.unit or column.name == "age" or (placed.role == "named" and not is_count)
    if is_measured and (code := likely_code(values.array.astype(float))):
        findings.query("code_for_no_data", f'under "{title}", {code[0]}', code[1], subject=title)


def _describe(
    sheet: Sheet, header: Header, read: dict[Placed, Values], body: Body, findings: Findings
) -> None:
    named = [
        f"{quote(placed.title)} as {placed.column.name}"
        if placed.title != placed.column.name
        else quote(placed.title)
        for placed in read
        if placed.role == "named"
    ]
    if others := [quote(placed.title) for placed in read if placed.role == "other"]:
        named += others if len(others) <= 8 else [f"{len(others)} from {others[0]} to {others[-1]}"]
    source = (
        f"under the header in row {header.row}" if header.row and header.count is None else "in ADMB form"
    )
    source = source if sheet.r_object is None else "as R names them"
    findings.notes.insert(0, f"Columns {source}: {', '.join(named)}.")
    if not header.row and sheet.r_object is None:
        findings.query(
            "no_header",
            f"there is no header or count of rows, so the columns are taken as {', '.join(header.cells)}.",
            "Add a header row.",
        )
    if any(values.mark == "," for values in read.values()):
        findings.note("Numbers have a decimal comma, so any point groups thousands.")
    if any(values.has_decimal_years for values in read.values()):
        findings.note("A decimal year is read as the year that it falls in.")
    if flagged := [body.numbers[index] for values in read.values() for index in values.flagged]:
        findings.note(f"Ignored the footnote marks on numbers in {name_rows(flagged)}.")


def _check_meaning(
    table: Table,
    read: dict[Placed, Values],
    rest: dict[str, Sequence[str]],
    layout: Layout,
    findings: Findings,
) -> None:
    sound = np.ones(len(table), dtype=bool)
    for placed, values in read.items():
        if placed.role == "named" and placed.column.name in layout.unique:
            sound[list(values.faults)] = False
        if placed.column.kind == "year" and not values.faults:
            meaning.check_years(placed, values.array.astype(float), table.rows, findings)
        if placed.column.unit == "t" and placed.role != "total" and not values.faults:
            meaning.check_jump(placed, values.array, table.rows, findings)
    if layout.unique and all(
        column.name in table for column in layout.columns if column.required and column.name in layout.unique
    ):
        meaning.refuse_repeats(table, layout, sound, rest, findings)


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
    kept = table.take(sound)
    typed = {
        name: values.astype(np.int64) if name in whole else values for name, values in kept.columns.items()
    }
    return replace(kept, columns=typed, plus_groups={})


def _rows_under_header(
    sheet: Sheet, layout: Layout, file: DataFile, findings: Findings
) -> tuple[Header, Body] | None:
    """The rows that are wanted, each with one year. None if the sheet cannot be taken that far."""
    header = across.table_header(sheet, layout, file)
    if not header.matches and not header.is_across:
        columns.refuse_headerless(sheet, layout, file, findings)
        return None
    if not header.is_across:
        columns.check_header(sheet, header, layout, file, findings)
        if file.prefix:
            findings.refuse(
                "`prefix` is set, but no years run across the page.",
                "Remove the key. To choose a column use `columns`, and to choose rows `where`.",
            )
    if not header.is_complete and len(header.matches) < 2:
        # One name is too little to show that this row is the header.
        return None
    body = sort_rows(sheet, header, across.as_wide(layout) if header.is_across else layout, file, findings)
    if not body.rows and not layout.empty_ok:
        findings.refuse("There are no rows of data under the header.", "Export the table again.", header.row)
    shape.square_up(sheet, header, body, file, findings)
    if sheet.r_object is not None:
        # R numbers the rows of data, and gives the names no row.
        header, body.numbers = replace(header, row=0), [row - 1 for row in body.numbers]
    if not selection.keep_rows(sheet, header, body, file, findings):
        return None
    if not header.is_across:
        return header, body
    turned = turning.turn(sheet, header, body, layout, file, findings) if body.rows else None
    if turned:
        columns.check_header(
            Sheet([]), turned[0], layout, file.model_copy(update={"skip_columns": ()}), findings
        )
    return turned if turned and turned[0].is_complete else None


def assemble(sheet: Sheet, layout: Layout, file: DataFile, findings: Findings) -> Table | None:
    """The table, or None if `findings` holds any problem."""
    columns.check_settings(layout, file, findings)
    if (found := _rows_under_header(sheet, layout, file, findings)) is None:
        return None
    header, body = found
    sheet = replace(sheet, merged={}) if body.across else sheet
    summed = selection.label_columns("sum_over", file.sum_over, header, findings)
    if len(summed) < len(file.sum_over):
        return None
    cells = _columns(header, body)
    placed = columns.place_columns(header, cells, layout, file, findings)
    columns.check_unread(header, cells, placed, file, findings)
    _unmerge(sheet, placed, body, findings)
    _drop_coded(placed, body, file, findings)
    cells = _columns(header, body) if sheet.merged or len(body.rows) != len(cells[0]) else cells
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
        _query_values(each, values, cells[each.position], style, findings)

    printed = _printed_totals(body, read, scales, style)
    table = Table(
        file.file,
        np.array(body.numbers, dtype=np.int64),
        {each.column.name: read[each].array for each in placed if each.role == "named"},
        {each.column.name: each.title for each in placed if each.role == "named"},
        {each.title: read[each].array for each in placed if each.role == "other"},
        next((read[each].array for each in placed if each.role == "total"), None),
        {
            each.title: total
            for row in printed.values()
            for each, total in row.items()
            if each.role == "other"
        },
        sheet.name,
        {each.column.name: at for each in placed if (at := read[each].plus_group) is not None},
        np.array(body.across, dtype=object) if body.across else None,
        frozenset(each.name for each in placed if body.row_of or each.position in body.spread),
        {each.name: body.row_of[each.position] for each in placed if each.position in body.row_of},
        {each.name: scales[each].unit for each in placed if scales[each].unit},
        {each.name: float(scales[each].size) for each in placed if scales[each].size != 1},
    )
    named = {each.position for each in placed if each.role == "named"} | set(summed.values())
    rest = {title: cells[at] for at, title in enumerate(header.cells) if title and at not in named}
    if not swaps:
        _check_meaning(table, read, rest, replace(layout, unique=()) if summed else layout, findings)
    if not findings.problems:
        meaning.check_totals(table, printed, findings)
    if not findings.problems and "total" in table and "discards" in table and "total" not in file.columns:
        total = next(each for each in placed if each.column.name == "total")
        size, discards = float(scales[total].size), header.matches["discards"][0]
        for side in (range(total.position - 1, -1, -1), range(total.position + 1, len(cells))):
            near = takewhile(lambda at: at != discards, side[:30])
            beside = [read_numbers(cells[at], False, style).values * size for at in near]
            meaning.check_total_of_landings(table, beside, findings)
    if not findings.problems and layout.others and layout.others.unit == "t":
        meaning.check_fleets(table, [each.title for each in placed if each.role == "total"], findings)
    if not findings.problems and summed and len(table):
        labels = {header.cells[at]: selection.labels_at(at, sheet, body) for at in summed.values()}
        table = sums.add_up(table, placed, labels, rest, layout, findings)
    _describe(sheet, header, read, body, findings)
    if findings.problems and header.is_complete and not swaps and not summed:
        findings.sound_rows = _sound_rows(table, read, findings)
    return None if findings.problems else table
