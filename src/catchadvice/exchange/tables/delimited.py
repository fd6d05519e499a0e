"""Splits text into a sheet of cells."""

import csv
import re
from collections.abc import Iterator
from itertools import chain

from catchadvice.core.errors import InputError, Problem
from catchadvice.exchange import limits
from catchadvice.exchange.tables.cells import SPREADSHEET_ERROR, Sheet, excess, is_number_like

# In order of preference. `aligned` is two or more spaces, which lets a name hold one.
DELIMITERS = {
    ",": "commas",
    ";": "semicolons",
    "tab": "tabs",
    "|": "bars",
    "，": "full-width commas",
    "space": "spaces",
    "aligned": "spaces",
}
_SPACED_CELL = {
    "space": re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+(?:\s+[(\[（][^)\]）]{0,40}[)\]）](?!\S))?)'),
    "aligned": re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+(?: \S+)*)'),
}
_END_COMMENT = re.compile(rf"(?<=[ \t])(?!{SPREADSHEET_ERROR.pattern})#(?!\d)")
# How exporters keep Excel from taking a season for a date.
_FORCED_TEXT = re.compile(r'^="([^"]*)"$')
_TRIM = "Keep only the rows and columns that are needed."


def lines_of(text: str, label: str) -> list[str]:
    """The lines, less the bare delimiters that a spreadsheet writes for formatted rows below the table."""
    end = text.find("\n", len(text.rstrip(",;\t \n")))
    text = text if end < 0 else text[:end]
    if too_many := excess(text.count("\n") + 1, 1):
        raise InputError(Problem(too_many, _TRIM, label))
    return text.split("\n")


def declared_delimiter(lines: list[str]) -> str | None:
    """Excel's `sep=;` on the first line."""
    found = re.fullmatch(r'"?sep=([,;|\t])"?[,; ]*', lines[0], re.IGNORECASE)
    return found[1].replace("\t", "tab") if found else None


def _without_end_comment(line: str, sign: str | None) -> str:
    found = _END_COMMENT.search(line)
    before = line[: found.start()] if found else ""
    # A header has no digit before a name such as `# fish`.
    if not re.search(r"\d", before) or before.count('"') % 2:
        return line
    is_within_row = sign and not is_number_like(before.split(sign)[-1]) and sign in line[len(before) :]
    if is_within_row and any(map(is_number_like, line[len(before) :].split(sign)[1:])):
        return line
    return before.rstrip(" ")


def _spaced(line: str, delimiter: str) -> list[str]:
    if delimiter == "space" and line.isascii() and not re.search(r'["(\[]', line):
        return line.split()
    return [word or quoted.replace('""', '"') for quoted, word in _SPACED_CELL[delimiter].findall(line)]


def _quoted(line: str, following: Iterator[str], sign: str) -> tuple[list[str], int]:
    """A record that may run over lines, and the lines that it took. Raises csv.Error at a stray quote."""
    source = chain((text + "\n" for text in chain([line], following)), ["\0"])
    reader = csv.reader(source, delimiter=sign, skipinitialspace=True)
    cells = next(reader)
    if reader.line_num > 1:
        width = line.count(sign)
        inner_lines = [inner for cell in cells for inner in cell.split("\n")[1:]]
        for inner in inner_lines:
            parts = inner.split(sign)
            if "\0" in inner or (len(parts) > min(width, 1) and any(map(is_number_like, parts))):
                raise csv.Error
    return [_FORCED_TEXT.sub(r"\1", cell) if "=" in cell else cell for cell in cells], reader.line_num


def split(lines: list[str], delimiter: str, label: str, *, trial: bool = False) -> Sheet:
    """The cells of each line. A `trial` of a delimiter that may be the wrong one raises nothing."""
    sign, spaced = delimiter.replace("tab", "\t"), delimiter in _SPACED_CELL
    # As R writes its text, which needs no parser.
    cell = f'(?:"[^"{sign}]*+"|[^"{sign}]*+)'
    simply_quoted = re.compile(f"{cell}(?:[{sign}]{cell})*+")
    rows: list[list[str]] = []
    quoted, width, remaining = set(), 0, iter(lines)
    for line in remaining:
        row, taken, is_comment = len(rows) + 1, 1, False
        if len(line) > limits.LINE_CHARACTERS:
            message = f"It is longer than the limit of {limits.LINE_CHARACTERS:,} characters."
            raise InputError(Problem(message, "Put each row of the table on its own line.", label, row))
        if "#" in line:
            is_comment = line.lstrip().startswith("#") and not SPREADSHEET_ERROR.match(line.lstrip())
            line = line if is_comment else _without_end_comment(line, None if spaced else sign)
        if spaced:
            cells = _spaced(line, delimiter)
        elif '"' not in line:
            cells = line.split(sign)
        elif is_comment or simply_quoted.fullmatch(line):
            cells = line.replace('"', "").split(sign)
        else:
            try:
                cells, taken = _quoted(line, remaining, sign)
            except csv.Error:
                if trial:
                    break
                message = 'A quotation mark (") opens here, and takes in the rows that follow.'
                raise InputError(Problem(message, "Remove it, or close it.", label, row)) from None
        if line.startswith('"'):
            quoted.add(row)
        if len(cells) > limits.COLUMNS and not any(cells[limits.COLUMNS :]):
            del cells[limits.COLUMNS :]
        rows.append(cells)
        if taken > 1:
            rows += [[] for _ in range(taken - 1)]
        if len(cells) > width and not trial:
            width = len(cells)
            if too_many := excess(len(lines), width):
                raise InputError(Problem(too_many, _TRIM, label, row))
    indented = (row for row, line in enumerate(lines[:1000] if spaced else (), 1) if line.startswith(" "))
    return Sheet(rows, None, delimiter, frozenset(quoted), frozenset(indented))
