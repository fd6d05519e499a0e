"""Turns a table whose years run across the page, so that each row has one year.

Where rows are named for the table's columns (`catch`, `cpue`), the table is transposed. Where they are
lengths, fleets or replicates, the years' columns are stacked. Each value keeps its place in the file.
"""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

from catchadvice.core.formats import count
from catchadvice.exchange.layout import Column, Layout
from catchadvice.exchange.settings import DataFile
from catchadvice.exchange.tables.across import numbered_columns, year_column, years_by_prefix
from catchadvice.exchange.tables.cells import Sheet, counts_up, is_missing, is_number_like, plain
from catchadvice.exchange.tables.findings import Findings, quote, setting, skipping, yaml_quoted
from catchadvice.exchange.tables.headers import Header, header_of, is_skipped, labelling, match
from catchadvice.exchange.tables.names import ALIKE, bare_key, key, likeness
from catchadvice.exchange.tables.rows import SUM, SUMMARY, Body
from catchadvice.exchange.tables.selection import label_key, labels_at, listed
from catchadvice.exchange.tables.units import UNIT_COLUMN
from catchadvice.exchange.tables.values import year_in_header

_HOLDS_YEAR = re.compile(r"(?<![0-9])(?:19|20)[0-9]{2}(?![0-9])")


class _Labels(NamedTuple):
    """A column that is not a year's. `name` is the layout's for it, where its header does not say."""

    title: str
    cells: list[str]
    name: str | None = None


@dataclass
class _Turner:
    """`heads` has the year, length or replicate at each position that holds values. `labels` are the rest."""

    sheet: Sheet
    header: Header
    body: Body
    layout: Layout
    file: DataFile
    findings: Findings

    def __post_init__(self) -> None:
        spread = year_column(self.layout)
        assert spread is not None
        self.spread, self.value, self.prefix = spread, self.value_column(), ""
        self.heads: dict[int, str] = {}
        self.labels: list[int] = []
        # Without a length, a member or a replicate, a table holds one value a year in each column.
        self.has_keys = any(
            column.required and column != spread and column.name in self.layout.unique
            for column in self.layout.columns
        )

    def value_column(self) -> Column | None:
        """The column whose values fill the table."""
        taken = (*self.header.matches, *self.layout.unique)
        absent = [
            column
            for column in self.layout.columns
            if column.kind in ("number", "integer") and column.name not in taken
        ]
        likely = [column for column in absent if column.name == "count"]
        likely += [column for column in reversed(absent) if column.required]
        return self.layout.others or next(iter(likely), None)

    def cells(self, position: int) -> list[str]:
        return labels_at(position, self.sheet, self.body)

    def chosen_prefix(self, series: list[str]) -> str | None:
        file, value = self.file, self.value
        wanted = file.prefix or (file.columns.get(value.name, value.name) if value else "")
        for form in (plain, key, bare_key):
            if len(found := [prefix for prefix in series if form(prefix) == form(wanted)]) == 1:
                return found[0]
        is_plain = self.has_keys or self.layout.others or match(series, self.layout, file)
        if series == [""] or (len(series) == 1 and is_plain and not file.prefix):
            return series[0]
        named = list(filter(None, series))
        likeliest = max(named, key=lambda prefix: likeness(prefix, Column(wanted)))
        message = f"Its columns hold the series {listed(named)}, and not {quote(wanted)}."
        remedy = f"To choose, {setting(f'prefix: {yaml_quoted(likeliest)}')}, or name another."
        if "" in series:
            remedy += " To read the bare years, list the other columns under `skip_columns`."
        self.findings.refuse(message, remedy, self.header.row)
        return None

    def keep_series(self, prefix: str) -> bool:
        """An array names its series in a dimension, where a text file puts them before the year."""
        for cells in map(self.cells, self.labels):
            if wanted := {cell for cell in set(cells) if label_key(cell) == label_key(prefix)}:
                self.body.keep([cell in wanted for cell in cells])
                return True
        words = [cell for at in self.labels for cell in self.cells(at) if not is_number_like(cell)]
        remedy = f"Give one of {listed(words)}." if words else "Remove the key."
        self.findings.refuse(f"`prefix` is {quote(prefix)}, but nothing stands before the years.", remedy)
        return False

    def find_values(self) -> bool:
        """Sets `heads` and `labels`. False at a fault."""
        titles = self.header.cells
        if self.spread.name in self.header.matches and (found := numbered_columns(self.header, self.layout)):
            self.spread, self.heads = found
            self.labels = [at for at in range(len(titles)) if at not in self.heads]
            return True
        series = years_by_prefix(titles, self.file)
        if (prefix := self.chosen_prefix(list(series))) is None:
            return False
        self.prefix, self.heads = prefix, series[prefix]
        self.labels = [
            at for at, title in enumerate(titles) if not (year_in_header(title) or SUM.fullmatch(title))
        ]
        for title in (titles[at] for at in self.labels if at > min(self.heads) and not prefix):
            if _HOLDS_YEAR.search(title) and not is_skipped(title, self.file):
                remedy = f"Head it with the year alone, or {skipping(title)}."
                self.findings.refuse("It may hold a year's values.", remedy, self.header.row, title)
        return bool(prefix) or not self.file.prefix or self.keep_series(self.file.prefix)

    def row_titles(self) -> list[str] | None:
        """The rows' own names, with their units, if those are what the layout calls its columns."""
        header, layout, file = self.header, self.layout, self.file
        if (
            self.has_keys
            or self.prefix
            or file.prefix
            or file.sum_over
            or (header.matches and not layout.others)
        ):
            return None
        units = [at for at in self.labels if UNIT_COLUMN.fullmatch(key(header.cells[at]))]
        free = [at for at in self.labels if at not in (*units, *labelling(header, file))]
        columns = [[" ".join(cell.split()) for cell in self.cells(at)] for at in free]
        columns = [cells for cells in columns if layout.others or not all(map(is_number_like, cells))]
        if not columns:
            return None
        titles = max(columns, key=lambda cells: (len(match(cells, layout, file)), len(set(cells))))
        stated = map(plain, self.cells(units[0]) if units else [""] * len(titles))
        return [f"{title} ({unit})" if unit else title for title, unit in zip(titles, stated, strict=True)]

    def transposed(self, titles: list[str]) -> tuple[Header, Body]:
        header, body, name = self.header, self.body, self.spread.name
        rows = [[year, *(cells[at] for cells in body.rows)] for at, year in self.heads.items()]
        turned = Body([header.row] * len(rows), rows, prose=body.prose)
        turned.across = [header.cells[at] for at in self.heads]
        turned.row_of = dict(enumerate(body.numbers, 1))
        titles = [self.file.columns.get(name, name), *titles]
        return header_of(header.row, titles, self.layout, self.file), turned

    def replicates(self, spare: dict[int, list[str]]) -> list[str]:
        """The rows' own labels if they have any, and otherwise their order."""
        varied = {at: cells for at, cells in spare.items() if len(set(cells)) > 1}
        if unnamed := [
            cells for at, cells in varied.items() if re.fullmatch(r"dim\d+", self.header.cells[at])
        ]:
            return max(unnamed, key=lambda cells: len(set(cells)))
        for at, cells in varied.items():
            title, first = self.header.cells[at], yaml_quoted(cells[0])
            if title and is_number_like(cells[0]):
                continue
            if len(set(cells)) == len(cells):
                return cells
            choice = f"where: {{{yaml_quoted(title)}: {first}}}" if title else f"prefix: {first}"
            remedy = f"To choose, {setting(choice)}, or list all that are replicates."
            self.findings.refuse(f"Its rows are of several kinds: {listed(cells)}.", remedy, None, title)
        return [str(number) for number in range(1, len(self.body.rows) + 1)]

    def label_columns(self) -> list[_Labels]:
        header, file = self.header, self.file
        columns = {at: _Labels(header.cells[at], self.cells(at)) for at in self.labels}
        taken = {at for found in header.matches.values() for at in found} | labelling(header, file)
        spare = {
            at: each.cells
            for at, each in columns.items()
            if at not in taken and not is_skipped(each.title, file)
        }
        absent = [
            column
            for column in self.layout.columns
            if column.required
            and column not in (self.spread, self.value)
            and column.name not in header.matches
        ]
        if len(absent) != 1 or (name := absent[0].name) in file.columns:
            return list(columns.values())
        if absent[0].numbers_rows:
            replicates = self.replicates(spare)
            for row, label in zip(self.body.numbers, replicates, strict=True):
                if SUMMARY.fullmatch(label) or SUM.fullmatch(label) or label.endswith("%"):
                    message = f"{quote(label)} is a summary, and not a replicate."
                    self.findings.refuse(message, "Give whole simulated paths.", row)
            return [
                _Labels(name, replicates, name),
                *(each for each in columns.values() if each.cells is not replicates),
            ]
        # MeanLength is the length, and so are R's row names, where nothing else could be.
        likely = [
            at
            for at, cells in spare.items()
            if (
                likeness(header.cells[at], absent[0]) >= ALIKE
                if key(header.cells[at])
                else not counts_up(cells)
            )
        ]
        if len(likely) == 1:
            columns[likely[0]] = _Labels(header.cells[likely[0]] or name, spare[likely[0]], name)
        return list(columns.values())

    def stacked(self, value: Column) -> tuple[Header, Body]:
        labels, layout, file = self.label_columns(), self.layout, self.file
        body = Body(prose=self.body.prose, spread=(len(labels), len(labels) + 1))
        for row, cells, *known in zip(
            self.body.numbers, self.body.rows, *(each.cells for each in labels), strict=True
        ):
            # An empty cell among counts is a class with no fish.
            given = [at for at in self.heads if value.missing_ok or not is_missing(cells[at])]
            body.numbers += [row] * len(given)
            body.rows += [[*known, self.heads[at], cells[at]] for at in given]
            body.across += [self.header.cells[at] for at in given]
        if blanks := len(self.body.rows) * len(self.heads) - len(body.rows):
            self.findings.note(f"Passed over {count(blanks, 'empty cell')}.")
        titles = [each.title for each in labels]
        matches = match(titles, layout, file) | {
            each.name: [at] for at, each in enumerate(labels) if each.name
        }
        matches[self.spread.name] = [len(labels)]
        if value is not layout.others:
            matches[value.name] = [len(labels) + 1]
        title = self.prefix or file.prefix or file.columns.get(value.name, value.name)
        titles += [self.spread.name, f"{title} ({self.sheet.unit})" if self.sheet.unit else title]
        is_complete = all(column.name in matches for column in layout.columns if column.required)
        return Header(self.header.row, self.header.row, titles, matches, is_complete), body

    def turn(self) -> tuple[Header, Body] | None:
        if self.layout.across_remedy and not self.header.matches:
            self.findings.refuse("Its years run across the page.", self.layout.across_remedy, self.header.row)
            return None
        if not self.find_values():
            return None
        titles = self.header.cells
        first, last = (quote(titles[at]) for at in (min(self.heads), max(self.heads)))
        self.findings.note(
            f"Read {len(self.heads):,} columns from {first} to {last}, each as one {self.spread.name}."
        )
        if named := self.row_titles():
            header, body = self.transposed(named)
        elif self.value:
            header, body = self.stacked(self.value)
        else:
            message = "Its years run across the page, and no row is named."
            self.findings.refuse(message, "Name each row, in a first column.", self.header.row)
            return None
        # A unit in the corner is as loose as one in a title.
        return replace(header, above=(f"({self.sheet.unit})", *(titles[at] for at in self.labels))), body


def turn(
    sheet: Sheet, header: Header, body: Body, layout: Layout, file: DataFile, findings: Findings
) -> tuple[Header, Body] | None:
    """The header and rows that the table would have with a row a year, or None at a fault."""
    return _Turner(sheet, header, body, layout, file, findings).turn()
