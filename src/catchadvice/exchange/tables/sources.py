"""Chooses how to see a file: which sheet of a workbook, or which delimiter for text."""

from contextlib import suppress
from itertools import islice

import numpy as np

from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.exchange import limits
from catchadvice.exchange.layout import Layout, Table
from catchadvice.exchange.settings import DataFile
from catchadvice.exchange.tables.across import table_header
from catchadvice.exchange.tables.cells import Sheet, cell_at, filled, is_comment, is_number_like
from catchadvice.exchange.tables.delimited import DELIMITERS, declared_delimiter, lines_of, split
from catchadvice.exchange.tables.findings import quote, setting
from catchadvice.exchange.tables.headers import position_of, same_text
from catchadvice.exchange.tables.workbooks import Workbook

_TRIAL_ROWS = 30
_ROWS_COMPARED, _FEWEST_COMPARED = 500, 4


def _merit(lines: list[str], delimiter: str, layout: Layout, file: DataFile) -> tuple[int, ...]:
    """How well the head of a file fits the layout when it is split this way. The first item is decisive."""
    sheet = split(lines, delimiter, file.file, trial=True)
    header = table_header(sheet, layout, file)
    below = sheet.rows[header.last_row :]
    numeric = (cells for cells in below if any(map(is_number_like, cells)) and not is_comment(cells))
    rows = list(islice(numeric, _TRIAL_ROWS))
    widths = [len(cells) for cells in rows]
    if len(header.cells) == 1 and delimiter == file.decimal:
        return (False,)
    splits_rows = sum(width > 1 for width in widths) > len(widths) / 2
    if sheet.is_spaced and not splits_rows and len(header.cells) > 1:
        # The header happens to hold a space, and the rows are split at something else.
        return (False,)
    even = widths.count(len(header.cells)) if sheet.is_spaced else 0
    is_plain = header.is_complete and splits_rows and not sheet.is_spaced
    return (
        is_plain and widths.count(len(header.cells)) == len(rows) and is_number_like(rows[0][0]),
        header.is_complete and (splits_rows or len(header.cells) == 1),
        *header.merit,
        splits_rows,
        not sheet.is_spaced,
        even,
    )


def _best_delimiter(head: list[str], choices: list[str], layout: Layout, file: DataFile) -> str:
    merits: dict[str, tuple[int, ...]] = {}
    for choice in choices:
        sign = choice.replace("tab", "\t")
        if merits and len(sign) == 1 and not any(sign in line for line in head):
            continue
        merits[choice] = _merit(head, choice, layout, file)
        if merits[choice][0]:
            break
    return max(merits, key=merits.__getitem__)


def text_sheet(text: str, layout: Layout, file: DataFile) -> Sheet:
    if text.lstrip()[:200].lower().startswith(("<html", "<!doctype", "<?xml", "<table", "%pdf")):
        remedy = "Open it, and save the table as .xlsx or CSV."
        raise InputError(Problem("It is a web page, XML or PDF, whatever its name.", remedy, file.file))
    if "# A tibble" in text or 'getOption("max.print")' in text:
        raise InputError(
            Problem("R rounds or shortens a table that it prints so.", "Save it with write.csv.", file.file)
        )
    lines = lines_of(text, file.file)
    if declared := declared_delimiter(lines):
        lines[0] = ""
    stated = file.delimiter or declared
    choices = ["space", "aligned"] if stated == "space" else [stated] if stated else list(DELIMITERS)
    head = lines[: (file.header_row or limits.ROWS_ABOVE_HEADER) + _TRIAL_ROWS]
    return split(lines, _best_delimiter(head, choices, layout, file), file.file)


def workbook_sheet(workbook: Workbook, layout: Layout, file: DataFile) -> Sheet:
    """The sheet that cycle.yml names, or else the only visible one with `where`'s or the layout's columns."""
    names = list(workbook.visible)
    if file.sheet is not None:
        named = [name for name in names if name == file.sheet or same_text(name, file.sheet)]
        if not named:
            message = f"It has no sheet {quote(file.sheet)}, only {', '.join(map(quote, names))}."
            raise InputError(Problem(message, suggest(file.sheet, names), file.file))
        return workbook.sheet(file.sheet if file.sheet in named else named[0])
    best, best_merit, complete = Sheet([]), (False, -1), []
    turned: list[Sheet] = []
    labelled: list[Sheet] = []
    for name in filter(workbook.visible.get, names):
        try:
            sheet = workbook.sheet(name)
        except InputError as error:
            fault = error.problems[0]
            remedy = f"{fault.remedy} If the table is on another sheet, {setting('sheet')}."
            raise InputError(Problem(fault.message, remedy, fault.file)) from None
        header = table_header(sheet, layout, file)
        if file.where and all(position_of(label, header) is not None for label in file.where):
            labelled.append(sheet)
        if header.is_across:
            turned.append(sheet)
        elif header.is_complete and any(map(filled, sheet.rows[header.last_row :])):
            complete.append(name)
        elif complete:
            continue
        if (complete and not header.is_across) or (
            not complete and header.merit > best_merit and any(map(filled, sheet.rows))
        ):
            best, best_merit = sheet, header.merit
    if len(labelled) == 1:
        return labelled[0]
    # A sheet with years across, beside the table itself, is most often a pivot of it.
    if turned and not complete:
        best, best_merit, complete = turned[0], (True, 1), [str(sheet.name) for sheet in turned]
    if len(complete) > 1:
        message = f"More than one sheet could be the {layout.title} table: {', '.join(map(quote, complete))}."
        raise InputError(Problem(message, f"To choose, {setting(f'sheet: {complete[0]}')}.", file.file))
    if len(names) > 1 and best_merit[1] <= 0:
        listed = ", ".join(quote(name) + " (hidden)" * (not workbook.visible[name]) for name in names)
        message = f"No visible sheet has the columns of the {layout.title} table. The sheets are {listed}."
        raise InputError(
            Problem(message, f"Check the headers, or {setting('sheet')}, with `columns`.", file.file)
        )
    return best


def _numbers_by_column(sheet: Sheet) -> list[dict[tuple[str, int], float]]:
    """Each value is keyed by its row's first number, such as the year, and by how often that has come."""
    columns: dict[int, dict[tuple[str, int], float]] = {}
    seen: dict[str, int] = {}
    for cells in sheet.rows[:_ROWS_COMPARED]:
        label, *places = [at for at, cell in enumerate(cells) if is_number_like(cell)] or [0]
        first = cell_at(cells, label)
        seen[first] = seen.get(first, 0) + 1
        for at in places[:50]:
            with suppress(ValueError):
                columns.setdefault(at, {})[first, seen[first]] = float(cells[at])
    return list(columns.values())


def _are_alike(first: dict[tuple[str, int], float], second: dict[tuple[str, int], float]) -> bool:
    """As two drafts of one column are: on much the same scale, and rising and falling together."""
    shared = first.keys() & second.keys()
    if len(shared) < max(_FEWEST_COMPARED, len(first) / 2):
        return False
    ours, theirs = np.array([(first[label], second[label]) for label in shared]).T
    if not (ours.std() and theirs.std() and ours.sum() and 0.5 < theirs.sum() / ours.sum() < 2):
        return False
    return bool(np.corrcoef(ours, theirs)[0, 1] > 0.9)


def rival_sheets(
    workbook: Workbook, chosen: Sheet, table: Table, layout: Layout, file: DataFile
) -> tuple[str, ...]:
    """The other visible sheets that look like the chosen one, though some header of theirs is not known."""
    rivals = []
    read, matched = len(table.columns) + len(table.others), len(table.columns)
    others = [name for name, is_shown in workbook.visible.items() if is_shown and name != chosen.name]
    ours = _numbers_by_column(chosen) if others else []
    for name in others:
        sheet = workbook.sheet(name)
        header, theirs = table_header(sheet, layout, file), _numbers_by_column(sheet)
        twins = sum(any(_are_alike(column, other) for other in theirs) for column in ours)
        is_headed_alike = len(header.matches) >= max(2, matched - 1) and len(theirs) == len(ours)
        if (
            not header.is_across
            and len(theirs) >= min(len(ours), read - 1) > 0
            and (is_headed_alike or 2 * twins >= len(ours))
        ):
            rivals.append(name)
    return tuple(rivals)
