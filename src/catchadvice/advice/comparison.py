"""What differs between two cycles' data, as it was read and not as typed: by year, by value and in words."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from statistics import median

from catchadvice.advice.settings_changed import changed_settings, named_files
from catchadvice.advice.tables_read import tables_read
from catchadvice.core.formats import listing, years
from catchadvice.core.registry import METHODS
from catchadvice.core.results import Frozen
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.layout import Layout, Table
from catchadvice.exchange.reader import Read
from catchadvice.exchange.settings import DataFile

_KIN_COUNTS = {"matches", "comparisons"}
MOST_COLUMNS_NAMED = 3
Cell = int | float | str | None
Rows = dict[tuple[tuple[Cell, ...], int], dict[str, Cell]]


class Revision(Frozen):
    """One value. `row` holds the columns that name its row."""

    row: dict[str, Cell]
    column: str
    before: Cell
    after: Cell


class TableChange(Frozen):
    """The file under one `key` of the settings. `new_years` has an entry for each column of years.

    `compared` is false for a file that is no table, or could not be read as one.
    """

    key: str
    file: str
    compared: bool = True
    new_years: dict[str, tuple[int | str, ...]] = {}
    dropped_years: dict[str, tuple[int | str, ...]] = {}
    new_columns: tuple[str, ...] = ()
    dropped_columns: tuple[str, ...] = ()
    added_rows: int = 0
    removed_rows: int = 0
    revised: tuple[Revision, ...] = ()
    # Such as “2023 LL1 catch revised”.
    words: tuple[str, ...] = ()


def revised_years(old: Mapping[int, object], new: Mapping[int, object]) -> list[int]:
    """Those that both hold, with different values.

    >>> revised_years({2022: 1.0, 2023: 2.0}, {2022: 1.0, 2023: 2.5, 2024: 3.0})
    [2023]
    """
    return sorted(year for year in old.keys() & new.keys() if old[year] != new[year])


def rescaling(
    old: Mapping[int, float], new: Mapping[int, float], span: tuple[int, int] | None = None
) -> float:
    """The factor between two issues of a series: of their means over `span`, or else their median ratio.

    >>> old, new = {1: 1, 2: 2, 3: 4}, {1: 10, 2: 20, 3: 52}
    >>> rescaling(old, new), rescaling(old, new, (2, 3))
    (10.0, 12.0)
    """
    shared = [year for year in old if old[year] * new.get(year, 0) > 0]
    if span and (fixed := [year for year in shared if span[0] <= year <= span[1]]):
        return sum(new[year] for year in fixed) / sum(old[year] for year in fixed)
    return median(new[year] / old[year] for year in shared) if shared else 1.0


def _cell(value: Cell) -> Cell:
    if isinstance(value, float):
        # A change of unit in the file leaves noise in the last digit.
        return None if math.isnan(value) else int(value) if value.is_integer() else float(f"{value:.14g}")
    return None if value == "" else value


def _key_columns(layout: Layout, before: Table, after: Table) -> list[str]:
    """Where nothing names a row, as for one row a fish, the whole row does."""
    names = [column.name for column in layout.columns]
    if not layout.unique and _KIN_COUNTS.issubset(names):
        return [name for name in names if name not in _KIN_COUNTS and (name in before or name in after)]
    return [name for name in layout.unique or names if name in before and name in after]


def _rows(table: Table, keys: list[str]) -> Rows:
    columns = {
        name: list(map(_cell, values.tolist())) for name, values in {**table.columns, **table.others}.items()
    }
    listed = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    rows: Rows = {}
    seen: Counter[tuple[Cell, ...]] = Counter()
    for row in sorted(listed, key=lambda row: [(type(cell) is str, cell or 0) for cell in row.values()]):
        # A POP table without its length switch has every adult by age, which is 0.
        key = tuple(row.get(name, 0) for name in keys)
        seen[key] += 1
        rows[key, seen[key]] = row
    return rows


def _years_only_in(rows: Rows, others: Rows, layout: Layout) -> dict[str, tuple[int | str, ...]]:
    found = {}
    for name in (column.name for column in layout.columns if column.kind in ("year", "season")):
        own = {row.get(name) for row in rows.values()} - {row.get(name) for row in others.values()}
        if years := sorted((year for year in own if isinstance(year, int | str)), key=str):
            found[name] = tuple(years)
    return found


def _span(values: list[Cell]) -> str:
    whole = [value for value in values if isinstance(value, int)]
    return years(whole) if len(whole) == len(values) else listing(sorted(set(map(str, values))))


def _words(change: TableChange, layout: Layout, table: Table) -> Iterator[str]:
    dated = next((column.name for column in layout.columns if column.kind in ("year", "season")), "")
    subject = layout.title.partition(" by ")[0].removesuffix(" table")
    is_yearly = tuple(layout.unique) == (dated,)
    columns: dict[str, list[Cell]] = {}
    for one in change.revised:
        columns.setdefault(one.column, []).append(one.row.get(dated))
    if is_yearly and len(columns) <= MOST_COLUMNS_NAMED:
        for column, when in columns.items():
            name = f"{column} {subject}" if column in table.others else table.headers.get(column, column)
            yield f"{_span(when)} {'CPUE' if name.lower() == 'cpue' else name} revised"
    elif columns:
        when = [year for found in columns.values() for year in found if year is not None]
        yield f"{subject} data revised{f' for {_span(when)}' * bool(when)}"
    for verb, found in (("added", change.new_years), ("withdrawn", change.dropped_years)):
        if dated in found:
            yield f"{_span([*found[dated]])} {subject} data {verb}"
    for verb, names in (("added to", change.new_columns), ("withdrawn from", change.dropped_columns)):
        if names:
            yield f"{listing(names)} {verb} the {subject} data"
    if (change.added_rows or change.removed_rows) and not (
        columns or change.new_years or change.dropped_years
    ):
        yield f"{subject} data revised"


def _compare(key: str, file: str, layout: Layout, before: Table, after: Table) -> TableChange:
    keys = _key_columns(layout, before, after)
    had, has = ([*table.columns, *table.others] for table in (before, after))
    old, new = _rows(before, keys), _rows(after, keys)
    revised = [
        Revision(
            row=dict(zip(keys, at[0], strict=True)),
            column=name,
            before=old[at][name],
            after=row[name],
        )
        for at, row in new.items()
        if at in old
        for name in has
        if name in had and old[at][name] != row[name]
    ]
    change = TableChange(
        key=key,
        file=file,
        new_years=_years_only_in(new, old, layout),
        dropped_years=_years_only_in(old, new, layout),
        new_columns=tuple(name for name in has if name not in had),
        dropped_columns=tuple(name for name in had if name not in has),
        added_rows=len(new.keys() - old.keys()),
        removed_rows=len(old.keys() - new.keys()),
        revised=tuple(revised),
    )
    return change.model_copy(update={"words": tuple(_words(change, layout, after))})


def _read_under(key: str, file: DataFile, tables: list[Read]) -> Read | None:
    """Series may share a file. Each is named in its key, and its column may be set beside the file."""
    names = set(key.split("."))

    def apart_from_column(file: DataFile) -> DataFile:
        return file.model_copy(update={"columns": {k: v for k, v in file.columns.items() if k not in names}})

    found = [one for one in tables if apart_from_column(one.file) == apart_from_column(file)]
    named = [one for one in found if any(column.name in names for column in one.layout.columns)]
    return (named or found)[-1] if found else None


def changed_tables(before: Cycle, after: Cycle) -> Iterator[TableChange]:
    """One for each setting that names a file in both cycles, if the bytes or the way to read them differ."""
    earlier, read = named_files(before), {}
    for key, new in named_files(after).items():
        old, name = earlier.get(key), key.partition(".")[0]
        if old is None:
            continue
        read_alike = old.model_copy(update={"file": new.file}) == new
        if read_alike and before.files[old.file] == after.files[new.file]:
            continue
        if name not in read:
            read[name] = [tables_read(name, cycle) if name in METHODS else [] for cycle in (before, after)]
        first, second = _read_under(key, old, read[name][0]), _read_under(key, new, read[name][1])
        if first and second and first.layout.title == second.layout.title:
            yield _compare(key, new.name, second.layout, first.table, second.table)
        else:
            yield TableChange(key=key, file=new.name, compared=False, words=(f"{new.name} changed",))


def in_words(before: Cycle, after: Cycle, paper: str) -> list[str]:
    """The changes to the data and settings behind one paper, a phrase each. One stock's bear its name."""
    sections = (paper, *METHODS[paper].uses) if paper in METHODS else tuple(METHODS)
    phrases = []
    for table in changed_tables(before, after):
        stock = table.key.partition("[")[2].rpartition("]")[0]
        if table.key.partition(".")[0] in sections:
            phrases += [
                f"{stock}: {words}" if stock and not stock.isdigit() else words for words in table.words
            ]
    for setting in changed_settings(before, after):
        section, _, key = setting.key.partition(".")
        are_numbers = {type(setting.before), type(setting.after)} <= {int, float}
        if section in sections and are_numbers:
            phrases.append(f"{key.replace('_', ' ')} changed from {setting.before:,} to {setting.after:,}")
    return list(dict.fromkeys(phrases))
