"""Finds a header that holds years, lengths or replicates in place of the names of columns."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from catchadvice.exchange import limits
from catchadvice.exchange.layout import Column, Layout
from catchadvice.exchange.settings import DataFile
from catchadvice.exchange.tables.cells import (
    Sheet,
    cell_at,
    is_comment,
    is_number_like,
)
from catchadvice.exchange.tables.headers import (
    Header,
    find_header,
    header_of,
    is_skipped,
    match,
    uncommented,
)
from catchadvice.exchange.tables.shape import with_row_names
from catchadvice.exchange.tables.values import season_years, year_in_header

_NUMBERED = re.compile(r"([^\W\d]*[ ._-]?)([0-9]+(?:\.[0-9]+)?)")
_FEWEST_NUMBERED = 5


def year_column(layout: Layout) -> Column | None:
    """The table's one column of years or seasons. A table of pairs of cohorts has none."""
    dated = [column for column in layout.columns if column.kind in ("year", "season")]
    needed = [column for column in dated if column.required] or dated
    return needed[0] if len(needed) == 1 else None


def years_by_prefix(cells: list[str], file: DataFile) -> dict[str, dict[int, str]]:
    series: dict[str, dict[int, str]] = defaultdict(dict)
    for at, cell in enumerate(cells):
        if not is_skipped(cell, file) and (found := year_in_header(cell)):
            series[found[0]][at] = found[1]
    return series


def _heads_years(cells: list[str], neighbours: list[list[str]], file: DataFile) -> bool:
    """A row of data may hold a year and a catch of 2020 t, but then its neighbours have a year too."""
    if any(is_number_like(cell) and not year_in_header(cell) for cell in cells):
        return False
    for prefix, found in years_by_prefix(cells, file).items():
        years = sorted(int(year[:4]) for year in found.values())
        steps = [later - earlier for earlier, later in pairwise(years)]
        runs_down = len(years) < 4 and any(season_years(cell_at(row, min(found))) for row in neighbours)
        if (prefix and file.prefix) or (steps and min(steps) <= 5 and (prefix or not runs_down)):
            return True
    return False


def numbered_columns(header: Header, layout: Layout) -> tuple[Column, dict[int, str]] | None:
    """Beside a column of years, those such as V1, V2, ... or L20, L22, ..., and what they are values of."""
    absent = [
        column
        for column in layout.columns
        if column.name in layout.unique and column.name not in header.matches
    ]
    if len(absent) != 1 or len(header.matches) != 1 or not absent[0].required or layout.others:
        return None
    found = {at: parts for at, cell in enumerate(header.cells) if (parts := _NUMBERED.fullmatch(cell))}
    if len(found) < _FEWEST_NUMBERED or len({parts[1] for parts in found.values()}) > 1:
        return None
    if absent[0].numbers_rows:
        return absent[0], {at: parts[0] for at, parts in found.items()}
    return (absent[0], {at: parts[2] for at, parts in found.items()}) if absent[0].is_numeric else None


def _labels_its_row(header: Header, sheet: Sheet, dated: Column) -> bool:
    """Whether `Year` names the years beside it, as there are none under it."""
    at = header.matches[dated.name][0]
    below = [cell for cells in sheet.rows[header.row : header.row + 5] if (cell := cell_at(cells, at))]
    return sum(bool(season_years(cell)) for cell in header.cells) > 1 and not any(map(season_years, below))


def table_header(sheet: Sheet, layout: Layout, file: DataFile) -> Header:
    """The header, with `is_across` set if it holds years, lengths or replicates in place of names."""
    usual, dated = find_header(sheet, layout, file), year_column(layout)
    if dated is None:
        return with_row_names(sheet, usual)
    if dated.name in usual.matches and not _labels_its_row(usual, sheet, dated):
        usual = with_row_names(sheet, usual)
        is_across = not usual.is_complete and dated.required and numbered_columns(usual, layout)
        if usual.is_complete or is_across:
            return replace(usual, is_complete=True, is_across=bool(is_across))
    known = file.header_row or (usual.row if usual.is_complete else None)
    for row in [known] if known else range(1, limits.ROWS_ABOVE_HEADER + 2):
        cells, below = [*sheet.rows[row - 1 : row + 1], [], []][:2]
        cells = uncommented(cells, sheet) if is_comment(cells) and known else cells
        is_labelled = dated.name in match(cells[:1], layout, file)
        neighbours = [] if is_labelled else [below, *sheet.rows[max(row - 2, 0) : row - 1]]
        if row in file.skip_rows or is_comment(cells) or not _heads_years(cells, neighbours, file):
            if sum(map(is_number_like, cells)) > 3 and sum(map(is_number_like, below)) > 3:
                break
            continue
        # Beside a whole table, Read2019 and Read2020 are merely other columns.
        if not usual.is_complete or file.prefix or "" in years_by_prefix(cells, file):
            found = with_row_names(sheet, header_of(row, cells, layout, file))
            matches = {name: places for name, places in found.matches.items() if name != dated.name}
            return replace(found, matches=matches, is_complete=True, is_across=True)
    return with_row_names(sheet, usual)


def as_wide(layout: Layout) -> Layout:
    """The layout by which such a table's rows are told from its titles and notes."""
    return replace(layout, others=layout.others or Column("value"))
