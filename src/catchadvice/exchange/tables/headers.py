"""Finds a sheet's header, and which of its cells names each column of a layout."""

import re
from dataclasses import dataclass, field, replace

from catchadvice.exchange import limits
from catchadvice.exchange.layout import Layout
from catchadvice.exchange.settings import DataFile
from catchadvice.exchange.tables.cells import (
    Sheet,
    cell_at,
    counts_up,
    filled,
    is_comment,
    is_number_like,
    plain,
)
from catchadvice.exchange.tables.names import OTHER_QUANTITIES, bare_key, key, ordinary_names
from catchadvice.exchange.tables.units import split_unit

# `CPUE (CV)` is not the CPUE, though it has that name.
_OTHER_QUANTITY = re.compile(
    rf"[(\[][^)\]]*\b({OTHER_QUANTITIES}|discard(?=s|ed))(?:s|ed)?\b"
    r"|cpue\W+(nominal|raw|unstandardi[sz]ed)\b"
)


@dataclass(frozen=True)
class Header:
    """`row` is its number in the sheet, or 0 for none, and `last_row` the last row before the data.

    `matches` holds the positions that could be each column; more than one is ambiguous. `count` is the
    number of rows that an ADMB table announces. `above` are names that span others in a header of two rows.
    `is_across` if it holds years or replicates in place of names.
    """

    row: int
    last_row: int
    cells: list[str]
    matches: dict[str, list[int]] = field(default_factory=dict)
    is_complete: bool = False
    count: int | None = None
    above: tuple[str, ...] = ()
    is_across: bool = False

    @property
    def merit(self) -> tuple[bool, int]:
        return self.is_complete, len(self.matches)


def same_text(first: str, second: str) -> bool:
    return plain(first).casefold().split() == plain(second).casefold().split()


def is_skipped(cell: str, file: DataFile) -> bool:
    return any(same_text(cell, name) for name in (*file.skip_columns, *file.sum_over))


def position_of(name: str, header: Header) -> int | None:
    """The column that cycle.yml means: by its header, or else by our own name for it."""
    for form in (plain, key, bare_key):
        if form(name) and (found := [at for at, cell in enumerate(header.cells) if form(cell) == form(name)]):
            return found[0]
    return header.matches[name][0] if name in header.matches else None


def labelling(header: Header, file: DataFile) -> set[int]:
    """The positions of the columns by which rows are kept or added up."""
    return {at for name in (*file.where, *file.sum_over) if (at := position_of(name, header)) is not None}


def match(cells: list[str], layout: Layout, file: DataFile) -> dict[str, list[int]]:
    """A mapping in cycle.yml outranks all else, a whole name one less its unit, and a name its aliases."""
    free = {at: cell for at, cell in enumerate(cells) if key(cell) and not is_skipped(cell, file)}
    unmapped = [column for column in layout.columns if not file.columns.get(column.name)]
    mapped = {column.name: [file.columns[column.name]] for column in layout.columns if column not in unmapped}
    own = {column.name: [column.name] for column in unmapped}
    aliases = {column.name: list(column.aliases) for column in unmapped}
    # Seasons that a cycle pools are not split on a guess. Such a column is queried.
    ordinary = {column.name: ordinary_names(column) for column in unmapped if column.kind != "season"}
    units = {column.name for column in unmapped if column.unit}
    required = {column.name for column in unmapped if column.required}
    matches: dict[str, list[int]] = {}
    for names, form in (
        (mapped, plain),
        (mapped, key),
        (mapped, bare_key),
        (own, key),
        ({name: own[name] for name in own if name in units}, _less_known_unit),
        (aliases, key),
        (own, _less_remark),
        (aliases, _less_remark),
        (ordinary, key),
        (ordinary, _less_remark),
    ):
        for name, spellings in names.items():
            wanted = set() if name in matches else set(map(plain if form is plain else key, spellings))
            if wanted and (found := [at for at, cell in free.items() if form(cell) in wanted]):
                # Of two ordinary names neither is sure, so an optional column takes none, and is queried.
                if names is ordinary and len(found) > 1 and name not in required:
                    continue
                matches[name] = found
                free = {at: cell for at, cell in free.items() if at not in found}
    return matches


def _less_known_unit(cell: str) -> str:
    """`Catch (t)` is the catch, where `Catch (discarded)` may not be."""
    return bare_key(cell) if key(split_unit(cell[:200])[1]) in ("t", "tonnes", "kg", "cm", "mm") else ""


def _less_remark(cell: str) -> str:
    other = _OTHER_QUANTITY.search(plain(cell[:200]).lower())
    return "" if other and key(other[1] or other[2]) not in bare_key(cell) else bare_key(cell)


def header_of(row: int, cells: list[str], layout: Layout, file: DataFile) -> Header:
    cells = [" ".join(cell.split()) for cell in cells]
    matches = match(cells, layout, file)
    required = [column.name for column in layout.columns if column.required]
    return Header(row, row, cells, matches, bool(matches) and all(name in matches for name in required))


def _two_rows(upper: Header, below: list[str], layout: Layout, file: DataFile) -> Header | None:
    """A header as printed: `Age` or `Catch` over a run of columns, each named in the row below."""
    width = max(len(upper.cells), len(below))
    tops = [cell_at(upper.cells, at) for at in range(width)]
    lows = [plain(cell_at(below, at)) for at in range(width)]
    spanned = {at for at in range(1, width) if lows[at] and not tops[at]}
    named = [at for found in upper.matches.values() for at in found]
    if not spanned or all(lows[at] for at in named) or any(is_number_like(lows[at]) for at in named):
        return None
    if is_comment(below) or (not layout.others and any(map(is_number_like, lows))):
        return None
    cells = [
        low or top if not (top and low) or at + 1 in spanned or is_number_like(low) else f"{top} ({low})"
        for at, (top, low) in enumerate(zip(tops, lows, strict=True))
    ]
    above = tuple(top for top, cell in zip(tops, cells, strict=True) if top and top not in cell)
    return replace(header_of(upper.row, cells, layout, file), last_row=upper.row + 1, above=above)


def _with_row_below(found: Header, sheet: Sheet, layout: Layout, file: DataFile) -> Header:
    below = sheet.rows[found.row] if found.row < len(sheet.rows) else []
    if not found.matches or found.row + 1 in file.skip_rows:
        return found
    merged = _two_rows(found, below, layout, file)
    return merged if merged and not header_of(0, below, layout, file).is_complete else found


def uncommented(cells: list[str], sheet: Sheet) -> list[str]:
    first = plain(cells[0]).lstrip("# ")
    return cells[1:] if sheet.is_spaced and not first else [first, *cells[1:]]


def _has_numbers(cells: list[str], header: Header) -> bool:
    return any(
        is_number_like(cells[at]) for found in header.matches.values() for at in found if at < len(cells)
    )


def _counted(rows: list[tuple[int, list[str]]], noted: Header, layout: Layout) -> Header | None:
    """The ADMB form: a lone count or none, then numbers in the layout's order or that of a comment."""
    numeric = [(row, filled(cells)) for row, cells in rows if any(map(is_number_like, cells))]
    matches = {name: [at] for at, name in enumerate(layout.headerless)}
    for (row, count), (_, first) in zip(numeric, [*numeric[1:], (0, [])], strict=False):
        if len(count) == 1 and re.fullmatch(r"[0-9]{1,9}", count[0]) and len(first) != 1:
            reorders = any(matches.get(name) != found for name, found in noted.matches.items())
            if len(noted.cells) == len(first) and (noted.is_complete or (reorders and noted.merit[1] > 1)):
                return replace(noted, row=row, last_row=row, count=int(count[0]))
            return Header(row, row, list(layout.headerless), matches, True, int(count[0]))
        if all(map(is_number_like, count)):
            is_bare = row == rows[0][0] and len(count) == len(layout.headerless) and not noted.matches
            return Header(0, row - 1, list(layout.headerless), matches, True) if is_bare else None
    return None


def _under_row_names(rows: list[tuple[int, list[str]]], layout: Layout, file: DataFile) -> Header | None:
    """R gives no header to a table's row names, which are its lengths or years unless they count up."""
    name = next((column.name for column in layout.columns if column.required), "")
    for at, (row, cells) in enumerate(
        rows[:-1] if name in layout.unique and not file.columns.get(name) else ()
    ):
        below = rows[at + 1][1]
        cells = ["", *cells] if len(below) == len(cells) + 1 else cells
        names = [plain(later[0]) for _, later in rows[at + 1 : at + 4]]
        if not plain(cells[0]) and all(map(plain, cells[1:])) and re.match(r"[(\[]?\d", names[0]):
            found = header_of(row, [name, *cells[1:]], layout, file)
            return found if found.is_complete and not counts_up(names) else None
    return None


def find_header(sheet: Sheet, layout: Layout, file: DataFile) -> Header:
    """The row that names most of the layout's columns, and of equals the nearest to the data."""
    if (row := file.header_row) is not None:
        cells = sheet.rows[row - 1] if row <= len(sheet.rows) else []
        found = header_of(row, uncommented(cells, sheet) if is_comment(cells) else cells, layout, file)
        return _with_row_below(found, sheet, layout, file)
    best = noted = Header(0, 0, [])
    seen: list[tuple[int, list[str]]] = []
    for row, cells in enumerate(sheet.rows[: limits.ROWS_ABOVE_HEADER + 1], 1):
        if row in file.skip_rows or len(cells) > limits.COLUMNS + 1 or not filled(cells):
            continue
        if is_comment(cells):
            found = header_of(row, uncommented(cells, sheet), layout, file)
            before_data = not any(
                len(filled(earlier)) > 1 and _has_numbers(earlier, found) for _, earlier in seen
            )
            noted = found if found.merit >= noted.merit and before_data else noted
        elif best.is_complete and _has_numbers(cells, best):
            break
        elif row > best.last_row:
            seen.append((row, cells))
            if file.columns or any(map(str.isalpha, "".join(cells))):
                found = _with_row_below(header_of(row, cells, layout, file), sheet, layout, file)
                best = found if found.matches and found.merit >= best.merit else best
    if best.is_complete:
        return best
    if layout.headerless and (counted := _counted(seen, noted, layout)):
        return counted
    return noted if noted.is_complete else _under_row_names(seen, layout, file) or best
