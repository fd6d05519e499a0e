"""Sorts a sheet's rows into data and everything else.

A row is skipped only on evidence that it holds no data, and each skip is noted. Any other row is kept, so
that what is wrong with it is reported.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import compress

from catchadvice.core.notices import fact
from catchadvice.exchange.layout import Layout
from catchadvice.exchange.settings import DataFile
from catchadvice.exchange.tables.cells import (
    Sheet,
    cell_at,
    filled,
    is_comment,
    is_missing,
    is_number_like,
    plain,
)
from catchadvice.exchange.tables.findings import Fault, Findings, name_rows, quote, setting
from catchadvice.exchange.tables.headers import Header, labelling
from catchadvice.exchange.tables.names import bare_key, key
from catchadvice.exchange.tables.units import is_unit
from catchadvice.exchange.tables.values import season_years, year_in_header

_SUM_WORDS = r"(?:grand ?|sub-? ?)?totals?|sum|jumlah|totaal|gesamt|summe|[合総總小]?計|합계|총계|소계|계"
_ALL = r"all(?: (?!others?$)\w+)?"
SUM = re.compile(rf"(?:{_SUM_WORDS})(?![^\W\d]).*|.*\s(?:{_SUM_WORDS}):?|{_ALL}", re.IGNORECASE)
SUMMARY = re.compile(r"(?:mean|average|median|min(?:imum)?|max(?:imum)?|平均|평균)\b.*", re.IGNORECASE)
_NOTE = re.compile(
    r"(?:(?:foot)?notes?|n\.?b|(?:data )?sources?|units?|catatan|sumber|updated|exported|contact)\b"
    r"|注|出典|備考|資料|※|주:|출처",
    re.I,
)
_WORD = re.compile(r"[A-Za-zÀ-ӿ]{2,}|[\u3040-\u9fff\uac00-\ud7af]{1,2}")
_FOOTNOTE_SIGN = re.compile(r"[*†‡¹²³]|[(\[]?\w[)\]]")


@dataclass
class Body:
    """The data rows with their numbers, the printed totals, and the words around the table.

    If years ran across the page, `across` has each row's header in the file. It applies to the positions
    in `spread`, or else `row_of` gives the file's row for each position.
    """

    numbers: list[int] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    totals: list[tuple[int, list[str]]] = field(default_factory=list)
    prose: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    across: list[str] = field(default_factory=list)
    spread: tuple[int, ...] = ()
    row_of: dict[int, int] = field(default_factory=dict)

    def keep(self, chosen: list[bool]) -> None:
        self.numbers, self.rows = list(compress(self.numbers, chosen)), list(compress(self.rows, chosen))
        self.across = list(compress(self.across, chosen))

    def drop(self, rows: Iterable[int | None]) -> None:
        if gone := set(rows):
            self.keep([row not in gone for row in self.numbers])

    def place(self, index: int, position: int) -> tuple[int, str | None]:
        """A cell's row in the file, and its header there if that is not its column's."""
        is_turned = bool(self.row_of) or position in self.spread
        return self.row_of.get(position, self.numbers[index]), self.across[index] if is_turned else None


def _is_value(cell: str) -> bool:
    return is_number_like(cell) or season_years(cell) is not None


class _Sorter:
    def __init__(self, sheet: Sheet, header: Header, layout: Layout, file: DataFile, findings: Findings):
        self.sheet, self.header, self.file, self.findings = sheet, header, file, findings
        placed = [(header.matches[c.name][0], c) for c in layout.columns if c.name in header.matches]
        self.texts = [at for at, column in placed if column.kind == "text"]
        self.valued = [at for at, column in placed if column.kind != "text"]
        self.keys = [at for at, column in placed if column.kind != "text" and not column.missing_ok]
        self.labels = [at for at, column in placed if column.kind == "text" and column.required]
        self.years = [at for at, column in placed if column.kind in ("year", "season")]
        if layout.others:
            self.valued += [at for at in range(len(header.cells)) if at not in (*self.texts, *self.valued)]
        self.anchor = (self.keys or self.valued or [0])[0]
        if header.is_across and not self.keys:
            self.valued = [at for at, cell in enumerate(header.cells) if year_in_header(cell)]
            self.anchor = self.valued[0]
        # In stacked tables the first key is the season, and Total stands under the second.
        self.second_key = [*self.keys[1:], self.anchor][0]
        # A projection program writes its dimensions above the header.
        self.is_header_sure = bool(file.header_row) or header.is_across
        self.body = Body()
        self.skipped: dict[str, list[int]] = defaultdict(list)
        self.faults: list[Fault] = []
        self.dropped: list[int] = []

    def values_in(self, cells: list[str], positions: list[int]) -> int:
        return sum(_is_value(cell_at(cells, at)) for at in positions)

    def skip(self, row: int, kind: str, cells: list[str] | None = None) -> None:
        if cells is not None:
            self.body.prose.append(" ".join(filled(cells)))
            if len(self.body.prose) <= 20:
                kind = f"{kind} {quote(self.body.prose[-1])}"
        self.skipped[kind].append(row)

    def doubt(self, row: int, message: str, remedy: str) -> None:
        self.faults.append(
            Fault(row, message, f"{remedy} To leave it out, {setting(f'skip_rows: [{row}]')}.")
        )

    def above(self, row: int, cells: list[str]) -> None:
        texts = filled(cells)
        is_data = len(texts) >= min(2, len(self.header.cells)) and self.values_in(
            cells, self.keys or self.valued
        )
        numeric = sum(map(_is_value, texts)) + sum(map(is_missing, texts))
        if is_data and numeric + len(self.texts) >= len(texts) and not self.is_header_sure:
            self.doubt(row, f"It looks like data, but the header is row {self.header.row}.", "Move it below.")
        else:
            self.skip(row, "title", cells)

    def comment(self, row: int, cells: list[str]) -> None:
        is_full = len(cells) == len(self.header.cells) and not self.sheet.is_spaced
        if (
            is_full
            and 0 not in self.valued
            and self.keys
            and self.values_in(cells, self.keys) == len(self.keys)
        ):
            self.doubt(row, "It starts with #, as a comment does, but holds data.", "Remove the #.")
        else:
            self.skip(row, "comment", cells)

    def is_prose(self, cells: list[str]) -> bool:
        """Words, and no value where the table has its values."""
        texts = filled(cells)
        if _NOTE.match(texts[0]) and not (self.keys and self.values_in(cells, self.keys) == len(self.keys)):
            return True
        if 0 in self.years and re.fullmatch("[1-9]", plain(cells[0])) and len(texts) == 2:
            return len(_WORD.findall(texts[1])) > 1
        if self.values_in(cells, (self.keys or self.valued)[:1] if self.sheet.is_spaced else self.valued):
            return False
        line = " ".join(texts)
        words = [word for word in _WORD.findall(line) if not is_missing(word)]
        if _FOOTNOTE_SIGN.match(line) and words:
            return True
        if not self.years and re.match(r"\d\d", line):
            return False
        # `not measured` in a lone column of lengths is a value gone wrong, and so is `F17, not measured`.
        least = 3 if len(texts) > 1 or len(filled(self.header.cells)) == 1 else 2
        leads = self.sheet.is_spaced or len(_WORD.findall(texts[0])) >= 2
        return leads and len(words) >= max(least, len(re.findall(r"\d[\d.,/-]*", line)))

    def summary_label(self, cells: list[str]) -> re.Match[str] | None:
        """`Total` or `Mean` in a row whose key, such as its year, is not a value."""
        keys = self.keys or self.valued[:1]
        if self.values_in(cells, keys) == len(keys):
            return None
        in_keys = [plain(cell_at(cells, at)) for at in keys]
        elsewhere = [] if all(in_keys) else filled(cells)
        labels = [text for text in (*in_keys, *elsewhere) if not _is_value(text) and not is_missing(text)]
        return (SUM.fullmatch(labels[0]) or SUMMARY.fullmatch(labels[0])) if labels else None

    def is_units(self, cells: list[str]) -> bool:
        """The row under the header, with no value in it: `t`, `(cm)`, `'000 t`."""
        texts = [plain(cell_at(cells, at)) for at in self.valued]
        given = [text for text in texts if not is_missing(text)]
        if set(filled(cells)) == {"-"}:
            return True
        # One odd word is a value gone wrong; two or more may be the header in another language.
        if len(given) < 2 and not any(map(is_unit, given)):
            return False
        has_digits = any(
            re.search(r"\d", re.sub(r"1?[ ,.]?000\W*(?=[a-z])|[-^]\d$", "", text)) for text in texts
        )
        return not has_digits

    def unusual(self, row: int, cells: list[str], pending: list[tuple[int, list[str]]]) -> bool:
        """Deals with a row that is not plainly data. False if it is data after all."""
        texts = filled(cells)
        if row in self.file.skip_rows:
            self.skip(row, "listed in `skip_rows`")
            if row > self.header.row and self.keys and self.values_in(cells, self.keys) == len(self.keys):
                self.dropped.append(row)
        elif not texts or all(re.fullmatch(r":?[-=_]{3,}:?", text) for text in texts):
            self.skip(row, "blank")
        elif is_comment(cells):
            self.comment(row, cells)
        elif row < self.header.row:
            self.above(row, cells)
        elif list(map(key, texts)) == list(map(key, filled(self.header.cells))):
            self.skip(row, "the header again")
        elif (label := self.summary_label(cells)) and (not self.is_prose(cells) or len(texts) == 1):
            self.body.totals += [(row, cells)] if label.re is SUM else []
            self.skip(row, f"summary {quote(label[0])}")
        elif len(self.body.rows) == self.header.count and len(texts) == 1 and texts[0].lstrip("-").isdigit():
            self.skip(row, "ADMB's end-of-file check")
        elif not self.body.rows and not self.body.units and self.is_units(cells):
            self.body.units = cells
            self.skip(row, "units", cells)
        elif self.is_prose(cells) or (pending and not any(map(_is_value, texts))):
            pending.append((row, cells))
        else:
            return False
        return True

    def is_plain(self, cells: list[str]) -> bool:
        """Nearly every row has plain digits in its first key, and needs no closer look."""
        at = self.anchor
        return (
            len(cells) > at
            and len(cells) > self.second_key
            and cells[at].replace(".", "").isdigit()
            and not cells[self.second_key].lstrip()[:1].isalpha()
            and "#" not in cells[0]
            and (len(cells[at]) > 1 or at not in self.years)
            and len(self.body.rows) != self.header.count
            and not (at and self.sheet.is_spaced and _NOTE.match(cells[0]))
        )

    def sort(self) -> Body:
        body, header, listed = self.body, self.header, set(self.file.skip_rows)
        pending: list[tuple[int, list[str]]] = []
        for row, cells in enumerate(self.sheet.rows, 1):
            if header.row <= row <= header.last_row:
                continue
            is_plain = row > header.row and row not in listed and self.is_plain(cells)
            if is_plain or not self.unusual(row, cells, pending):
                for between, words in pending:
                    if body.rows:
                        shown = quote(" ".join(filled(words)))
                        message = f"{shown} stands among the data, and may head another table."
                        self.doubt(between, message, "Keep one table to a file, and start a remark with #.")
                    else:
                        self.skip(between, "title", words)
                pending.clear()
                body.numbers.append(row)
                body.rows.append(cells)
        for row, cells in pending:
            self.skip(row, "footnote", cells)
        self.drop_subtotals()
        self.report()
        return body

    def drop_subtotals(self) -> None:
        """A row for `Total` among the members or fleets would be counted twice."""
        body, dropped = self.body, set()
        for at in self.labels if 0 in (*self.valued, *self.texts) else [0, *self.labels]:
            if at in labelling(self.header, self.file) or (self.header.is_across and at not in self.labels):
                continue
            if bare_key(cell_at(self.header.cells, at)) in ("series", "note", "notes", "comment", "comments"):
                continue
            labels = {cell_at(cells, at) for cells in body.rows}
            words = f"{_SUM_WORDS}|{_ALL}" if at in self.labels else _SUM_WORDS
            sums = {label for label in labels if re.fullmatch(words, plain(label), re.IGNORECASE)}
            for row, cells in zip(body.numbers, body.rows, strict=True) if sums and sums != labels else ():
                if cell_at(cells, at) in sums and at in self.labels:
                    self.skip(row, f"summary {quote(cells[at])}")
                    dropped.add(row)
                elif cell_at(cells, at) in sums:
                    self.doubt(row, f"{quote(cells[at])} looks like a sum of other rows.", "Remove the row.")
        body.drop(dropped)

    def report(self) -> None:
        self.findings.refuse_each(self.faults)
        if self.dropped:
            # The key outlives the file that it was written for, and rows move from year to year.
            self.findings.tell(
                fact(
                    "rows_skipped", f"the data in {name_rows(self.dropped)} are left out, as cycle.yml asks."
                )
            )
        last = self.body.numbers[-1] if self.body.numbers else 0
        self.skipped["blank"] = [row for row in self.skipped["blank"] if self.header.row < row < last]
        for kind, rows in sorted(self.skipped.items(), key=lambda skip: skip[1][:1]):
            if rows:
                self.findings.note(f"Skipped {name_rows(rows)}: {kind}.")


def sort_rows(sheet: Sheet, header: Header, layout: Layout, file: DataFile, findings: Findings) -> Body:
    return _Sorter(sheet, header, layout, file, findings).sort()
