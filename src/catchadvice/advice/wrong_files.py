"""Slips that are not about one number: the wrong file or sheet, or the wrong year for it."""

from collections.abc import Iterator

from catchadvice.advice.suspects import InputTable, Screening, Suspect
from catchadvice.core.formats import listing
from catchadvice.exchange.authored import plain_path
from catchadvice.exchange.layout import place_of
from catchadvice.exchange.settings import data_files
from catchadvice.exchange.tables.findings import setting, yaml_quoted

# A series that ends longer than this before the last cycle had stopped already, and gains no year.
LONGEST_LAG = 3


def _dates(table: InputTable) -> list[str]:
    return [column.name for column in table.layout.columns if column.kind in ("year", "season")]


def _last_year(table: InputTable) -> int | None:
    """None for a table that does not date its rows."""
    labels = {str(label) for name in _dates(table) if name in table for label in table.checked[name].tolist()}
    years = [int(label[:4]) + ("/" in label) for label in labels if label[:4].isdecimal()]
    return max(years, default=None)


def _stated_season(screening: Screening, key: str) -> str | None:
    """The `season` that stands beside a file in cycle.yml."""
    beside = key.rpartition(".")[0]
    return screening.values.get(f"{beside}.season") or screening.values.get("season")


def _not_renewed(screening: Screening, key: str, table: InputTable) -> Iterator[Suspect]:
    cycle, name, file = screening.cycle, screening.name, table.read.file
    if not cycle.previous or name not in cycle.previous.sections or not _dates(table):
        return
    year, then = cycle.year_of(name), cycle.previous.year_of(name)
    old = [
        each
        for each in data_files(cycle.previous.sections[name])
        if cycle.previous.files.get(each.file) == cycle.files[file.file]
    ]
    if then >= year or not old:
        return
    why = f"{file.name} is byte for byte the file of the {then} cycle"
    if (last := _last_year(table)) is None:
        season, before = _stated_season(screening, key), screening.previous
        if season and before and season == _stated_season(before, key):
            return
        why += f", but is read as that of {season or year}. Renew it, or give its own `season`."
    else:
        # Both cycles may name one file that is kept up to date outside them.
        is_shared = plain_path(file.file).startswith(("..", "/")) and file.file in [each.file for each in old]
        if is_shared or not then - LONGEST_LAG <= last < year - 1:
            return
        why += f", and ends in {last}. It may not have been renewed."
    yield Suspect(f"{table.stem}.unchanged", year, why, file=file.file)


def _rival_sheets(table: InputTable) -> Iterator[Suspect]:
    checked = table.checked
    if rivals := checked.rival_sheets:
        why = f"The sheet {checked.sheet} was read, but {listing(rivals)} looks like the same table."
        why += f" To choose, {setting(f'sheet: {yaml_quoted(str(checked.sheet))}')}, or name the other."
        yield Suspect(f"{table.stem}.sheet", len(rivals), why, file=place_of(checked.file, checked.sheet))


def _undated(screening: Screening) -> Iterator[Suspect]:
    """One query for each set of files that share a `season`."""
    undated: dict[str, list[InputTable]] = {}
    for key, table in screening.tables().items():
        has_seasons = any(column.kind == "season" for column in table.layout.columns)
        if has_seasons and _last_year(table) is None and not _stated_season(screening, key):
            undated.setdefault(table.key.rpartition(".")[0], []).append(table)
    year = screening.cycle.year_of(screening.name)
    for owner, tables in undated.items() if screening.values["year"] is None else ():
        why = f"No season is given for {listing(table.read.file.name for table in tables)}, so it is taken as"
        why += f" {year}, the year of the meeting. Set `season` in cycle.yml, or add a column of seasons."
        yield Suspect(f"{owner}.season", year, why, file=tables[0].checked.file)


def wrong_files(screening: Screening) -> Iterator[Suspect]:
    told = set()
    for key, table in screening.tables().items():
        if (place := (table.checked.file, table.checked.sheet)) not in told:
            told.add(place)
            yield from _not_renewed(screening, key, table)
            yield from _rival_sheets(table)
    yield from _undated(screening)
