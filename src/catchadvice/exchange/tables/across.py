"""Tables whose years run across the page, turned so that each row has one year.

Where rows are named for the table's columns (`catch`, `cpue`), the table is transposed. Where they are
lengths, fleets or replicates, the years' columns are stacked. Each value keeps its place in the file.
"""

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
    counts_up,
    is_comment,
    is_missing,
    is_number_like,
    plain,
)
from catchadvice.exchange.tables.findings import Findings, quote, setting, yaml_quoted
from catchadvice.exchange.tables.headers import (
    Header,
    find_header,
    header_of,
    is_skipped,
    labelling,
    match,
    uncommented,
)
from catchadvice.exchange.tables.names import bare_key, key, likeness
from catchadvice.exchange.tables.rows import SUM, SUMMARY, Body
from catchadvice.exchange.tables.selection import label_key, labels_at, listed
from catchadvice.exchange.tables.shape import with_row_names
from catchadvice.exchange.tables.units import UNIT_COLUMN
from catchadvice.exchange.tables.values import season_years, year_in_header

_NUMBERED = re.compile(r"([^\W\d]*[ ._-]?)[0-9]+")
_FEWEST_REPLICATES = 5


def _dated(layout: Layout) -> Column | None:
    """The table's one column of years or seasons. A table of pairs of cohorts has none."""
    dated = [column for column in layout.columns if column.kind in ("year", "season")]
    needed = [column for column in dated if column.required] or dated
    return needed[0] if len(needed) == 1 else None


def _years_by_prefix(cells: list[str], file: DataFile) -> dict[str, dict[int, str]]:
    series: dict[str, dict[int, str]] = defaultdict(dict)
    for at, cell in enumerate(cells):
        if not is_skipped(cell, file) and (found := year_in_header(cell)):
            series[found[0]][at] = found[1]
    return series


def _heads_years(cells: list[str], neighbours: list[list[str]], file: DataFile) -> bool:
    """A row of data may hold a year and a catch of 2020 t, but then its neighbours have a year too."""
    if any(is_number_like(cell) and not year_in_header(cell) for cell in cells):
        return False
    for prefix, found in _years_by_prefix(cells, file).items():
        years = sorted(int(year[:4]) for year in found.values())
        steps = [later - earlier for earlier, later in pairwise(years)]
        runs_down = len(years) < 4 and any(season_years(cell_at(row, min(found))) for row in neighbours)
        if (prefix and file.prefix) or (steps and min(steps) <= 5 and (prefix or not runs_down)):
            return True
    return False


def _replicates(header: Header, layout: Layout) -> list[int]:
    """Columns such as V1, V2, ... beside a column of years, where the table wants replicates."""
    numbered = next((column.name for column in layout.columns if column.numbers_rows), None)
    if numbered is None or len(header.matches) != 1 or numbered in header.matches:
        return []
    stems = {at: found[1] for at, cell in enumerate(header.cells) if (found := _NUMBERED.fullmatch(cell))}
    return list(stems) if len(stems) >= _FEWEST_REPLICATES and len(set(stems.values())) == 1 else []


def table_header(sheet: Sheet, layout: Layout, file: DataFile) -> Header:
    """The header, with `is_across` set if it holds years or replicates in place of names."""
    usual, dated = find_header(sheet, layout, file), _dated(layout)
    if dated is None or (usual.is_complete and dated.name in usual.matches):
        return with_row_names(sheet, usual)
    if dated.name in usual.matches and _replicates(usual, layout):
        return replace(with_row_names(sheet, usual), is_complete=True, is_across=True)
    known = file.header_row or (usual.row if usual.is_complete else None)
    for row in [known] if known else range(1, limits.ROWS_ABOVE_HEADER + 2):
        cells, below = [*sheet.rows[row - 1 : row + 1], [], []][:2]
        cells = uncommented(cells, sheet) if is_comment(cells) and known else cells
        neighbours = [below, *sheet.rows[max(row - 2, 0) : row - 1]]
        if row in file.skip_rows or is_comment(cells) or not _heads_years(cells, neighbours, file):
            if sum(map(is_number_like, cells)) > 3 and sum(map(is_number_like, below)) > 3:
                break
            continue
        # Beside a whole table, Read2019 and Read2020 are merely other columns.
        if not usual.is_complete or file.prefix or "" in _years_by_prefix(cells, file):
            found = with_row_names(sheet, header_of(row, cells, layout, file))
            matches = {name: places for name, places in found.matches.items() if name != dated.name}
            return replace(found, matches=matches, is_complete=True, is_across=True)
    return with_row_names(sheet, usual)


def as_wide(layout: Layout) -> Layout:
    """The layout by which such a table's rows are told from its titles and notes."""
    return replace(layout, others=layout.others or Column("value"))


def _value_column(header: Header, layout: Layout) -> Column | None:
    """The column whose values fill the table."""
    absent = [
        column
        for column in layout.columns
        if column.kind in ("number", "integer") and column.name not in (*header.matches, *layout.unique)
    ]
    counts = [column for column in absent if column.name == "count"]
    return layout.others or next(iter(counts or [column for column in absent if column.required][::-1]), None)


def _keep_labelled(prefix: str, labels: list[int], sheet: Sheet, body: Body, findings: Findings) -> bool:
    """An array names its series in a dimension of their own, where a text file puts them before the year."""
    for at in labels:
        cells = labels_at(at, sheet, body)
        if wanted := {cell for cell in set(cells) if label_key(cell) == label_key(prefix)}:
            body.keep([cell in wanted for cell in cells])
            return True
    words = [cell for at in labels for cell in labels_at(at, sheet, body) if not is_number_like(cell)]
    remedy = f"Give one of {listed(words)}." if words else "Remove the key."
    findings.refuse(f"`prefix` is {quote(prefix)}, but nothing stands before the years.", remedy)
    return False


def _chosen_prefix(
    series: list[str], value: Column | None, header: Header, file: DataFile, findings: Findings
) -> str | None:
    if file.prefix is None and len(series) == 1:
        return series[0]
    wanted = file.prefix or (file.columns.get(value.name, value.name) if value else "")
    for form in (plain, key, bare_key):
        if len(found := [prefix for prefix in series if form(prefix) == form(wanted)]) == 1:
            return found[0]
    if series == [""]:
        return ""
    named = list(filter(None, series))
    likeliest = max(named, key=lambda prefix: likeness(prefix, Column(wanted)))
    message = f"Its columns hold the series {listed(named)}" + (
        f", and not {quote(wanted)}." if file.prefix else "."
    )
    findings.refuse(
        message, f"To choose, {setting(f'prefix: {yaml_quoted(likeliest)}')}, or name another.", header.row
    )
    return None


def _transposed(
    titles: list[str],
    years: dict[int, str],
    dated: Column,
    header: Header,
    body: Body,
    layout: Layout,
    file: DataFile,
) -> tuple[Header, Body]:
    cells = [file.columns.get(dated.name, dated.name), *titles]
    rows = [[year, *(row[at] for row in body.rows)] for at, year in years.items()]
    turned = Body([header.row] * len(rows), rows, prose=body.prose)
    turned.across, turned.row_of = [header.cells[at] for at in years], dict(enumerate(body.numbers, 1))
    return header_of(header.row, cells, layout, file), turned


def _row_titles(
    labels: list[int], header: Header, body: Body, layout: Layout, file: DataFile
) -> list[str] | None:
    """The rows' own names, with their units, if those are what the layout calls its columns."""
    keys = [c for c in layout.columns if c.required and c != _dated(layout) and c.name in layout.unique]
    units = [at for at in labels if UNIT_COLUMN.fullmatch(key(header.cells[at]))]
    free = [at for at in labels if at not in (*units, *labelling(header, file))]
    columns = [[" ".join(row[at].split()) for row in body.rows] for at in free]
    columns = [cells for cells in columns if layout.others or not counts_up(cells)]
    if keys or not columns or file.sum_over or (header.matches and not layout.others):
        return None
    titles = max(columns, key=lambda cells: (len(match(cells, layout, file)), len(set(cells))))
    if not layout.others and not match(titles, layout, file) and all(map(is_number_like, titles)):
        return None
    stated = [plain(row[units[0]]) if units else "" for row in body.rows]
    return [f"{title} ({unit})" if unit else title for title, unit in zip(titles, stated, strict=True)]


def _replicate_labels(
    spare: dict[int, list[str]], header: Header, body: Body, findings: Findings
) -> list[str]:
    """The rows' own labels if they have any, and otherwise their order."""
    varied = {at: cells for at, cells in spare.items() if len(set(cells)) > 1}
    if unnamed := [cells for at, cells in varied.items() if re.fullmatch(r"dim\d+", header.cells[at])]:
        return max(unnamed, key=lambda cells: len(set(cells)))
    for at, cells in varied.items():
        if is_number_like(cells[0]) and header.cells[at]:
            continue
        if len(set(cells)) == len(cells):
            return cells
        title = header.cells[at]
        choice = (
            f"where: {{{yaml_quoted(title)}: {yaml_quoted(cells[0])}}}"
            if title
            else f"prefix: {yaml_quoted(cells[0])}"
        )
        message = f"Its rows are of several kinds: {listed(cells)}."
        findings.refuse(
            message, f"To choose, {setting(choice)}, or list all that are replicates.", None, title
        )
    return [str(count) for count in range(1, len(body.rows) + 1)]


def _key_columns(
    labels: list[int],
    spread: Column,
    value: Column,
    sheet: Sheet,
    header: Header,
    body: Body,
    layout: Layout,
    file: DataFile,
    findings: Findings,
) -> list[tuple[str, list[str], str | None]]:
    """The title and cells of each column of labels, and the layout's name for it if that is plain."""
    taken = {at for found in header.matches.values() for at in found} | labelling(header, file)
    columns = {at: labels_at(at, sheet, body) for at in labels}
    spare = {
        at: cells
        for at, cells in columns.items()
        if at not in taken and not is_skipped(header.cells[at], file)
    }
    absent = [
        c for c in layout.columns if c.required and c not in (spread, value) and c.name not in header.matches
    ]
    if len(absent) == 1 and absent[0].numbers_rows:
        replicates = _replicate_labels(spare, header, body, findings)
        for row, label in zip(body.numbers, replicates, strict=True):
            if SUMMARY.fullmatch(label) or SUM.fullmatch(label) or label.endswith("%"):
                findings.refuse(
                    f"{quote(label)} is a summary, and not a replicate.", "Give whole simulated paths.", row
                )
        kept = [(header.cells[at], cells, None) for at, cells in columns.items() if cells is not replicates]
        return [(absent[0].name, replicates, absent[0].name), *kept]
    named = {}
    if len(absent) == 1 and absent[0].name not in file.columns:
        # MeanLength is the length, where nothing else could be.
        likely = [
            at for at in spare if not key(header.cells[at]) or likeness(header.cells[at], absent[0]) >= 0.85
        ]
        likely = [at for at in likely if key(header.cells[at]) or not counts_up(spare[at])]
        named = {likely[0]: absent[0].name} if len(likely) == 1 else {}
    return [(header.cells[at] or named.get(at, ""), cells, named.get(at)) for at, cells in columns.items()]


def turn(
    sheet: Sheet, header: Header, body: Body, layout: Layout, file: DataFile, findings: Findings
) -> tuple[Header, Body] | None:
    """The header and rows that the table would have with a row a year, or None at a fault."""
    spread, value, prefix = _dated(layout), _value_column(header, layout), ""
    assert spread is not None
    if spread.name in header.matches:
        spread = next(column for column in layout.columns if column.numbers_rows)
        heads = {at: header.cells[at] for at in _replicates(header, layout)}
        labels = [at for at in range(len(header.cells)) if at not in heads]
    else:
        series = _years_by_prefix(header.cells, file)
        if (chosen := _chosen_prefix(list(series), value, header, file, findings)) is None:
            return None
        prefix, heads = chosen, series[chosen]
        labels = [
            at for at, cell in enumerate(header.cells) if not year_in_header(cell) and not SUM.fullmatch(cell)
        ]
        if file.prefix and not prefix and not _keep_labelled(file.prefix, labels, sheet, body, findings):
            return None
    ends = [quote(header.cells[at]) for at in (min(heads), max(heads))]
    findings.note(f"Read {len(heads):,} columns from {ends[0]} to {ends[1]}, each as one {spread.name}.")
    # A unit in the corner is as loose as one in a title.
    above = (f"({sheet.unit})", *(header.cells[at] for at in labels))

    if not prefix and not file.prefix and (titles := _row_titles(labels, header, body, layout, file)):
        turned, rows = _transposed(titles, heads, spread, header, body, layout, file)
        return replace(turned, above=above), rows
    if value is None:
        findings.refuse(
            "Its years run across the page, and no row is named.",
            "Name each row, in a first column.",
            header.row,
        )
        return None
    keys = _key_columns(labels, spread, value, sheet, header, body, layout, file, findings)
    titles = [
        *(title for title, _, _ in keys),
        spread.name,
        prefix or file.prefix or file.columns.get(value.name, value.name),
    ]
    titles[-1] += f" ({sheet.unit})" if sheet.unit else ""
    matches = match(titles[:-2], layout, file) | {name: [at] for at, (_, _, name) in enumerate(keys) if name}
    matches |= {spread.name: [len(keys)]} | ({} if value is layout.others else {value.name: [len(keys) + 1]})
    stacked = Body(prose=body.prose)
    for row, cells, *known in zip(body.numbers, body.rows, *(cells for _, cells, _ in keys), strict=True):
        # An empty cell among counts is a class with no fish.
        given = heads if value.missing_ok else [at for at in heads if not is_missing(cells[at])]
        stacked.numbers += [row] * len(given)
        stacked.rows += [[*known, heads[at], cells[at]] for at in given]
        stacked.across += [header.cells[at] for at in given]
    stacked.spread = (len(keys), len(keys) + 1)
    is_complete = all(column.name in matches for column in layout.columns if column.required)
    return Header(header.row, header.row, titles, matches, is_complete, above=above), stacked
