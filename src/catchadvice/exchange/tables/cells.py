"""A sheet of cells as text, whatever kind of file held it, and what a single cell can be."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from catchadvice.exchange import limits

_PLAIN_SIGNS = {
    **{wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)},
    **dict.fromkeys(map(ord, "−–—―‐‑ー"), "-"),
    **dict.fromkeys(map(ord, "\xa0\u2007\u2009\u202f\u3000"), " "),
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060")),
    ord("’"): "'",
}
MISSING = frozenset(
    ("", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "-", "--", "---", ".", "..", "…")
)
SPREADSHEET_ERROR = re.compile(r"#(N/[AVD]|[A-ZÀ-Ü¡¿/0]{3,12}[!?]|#{2,}\s*(?=[,;\t]|$))")
_NUMBER_LIKE = re.compile(r"[-+]?[.,]?[0-9][0-9.,' ]*([eE][-+]?[0-9]+)?[%*†‡年度]*")


class Exact(str):
    """A number that a workbook stores as one, so its point is a decimal point in any locale."""

    # Its number format, which may print a unit or a per cent sign that the value lacks.
    code = ""


class Date(str):
    """A date or time that a workbook stores as one."""


@dataclass(frozen=True)
class Sheet:
    """`rows[0]` is row 1. `delimiter` is None for a workbook. `quoted` rows start with a quote.

    `indented` rows start with a space. `merged` maps a row and position that a cell above covers to its text.
    `r_object` is the table's name in an R file, which may be empty, and `unit` an array's own.
    """

    rows: list[list[str]]
    name: str | None = None
    delimiter: str | None = None
    quoted: frozenset[int] = frozenset()
    indented: frozenset[int] = frozenset()
    merged: dict[tuple[int, int], str] = field(default_factory=dict)
    r_object: str | None = None
    unit: str = ""

    @property
    def is_spaced(self) -> bool:
        """Spaces cannot mark an empty cell, so every row must be full."""
        return self.delimiter in ("space", "aligned")


def plain(cell: str) -> str:
    """Trimmed, with full-width characters, dashes and spaces in ASCII. NFKC would also make 10³ into 103."""
    return (cell if cell.isascii() else cell.translate(_PLAIN_SIGNS)).strip()


def is_missing(cell: str) -> bool:
    return plain(cell).lower() in MISSING


def is_number_like(cell: str) -> bool:
    return _NUMBER_LIKE.fullmatch(plain(cell)) is not None


def counts_up(cells: Sequence[str]) -> bool:
    return any(list(cells) == [str(at + first) for at in range(len(cells))] for first in (0, 1))


def cell_at(cells: list[str], position: int) -> str:
    return cells[position] if position < len(cells) else ""


def filled(cells: list[str]) -> list[str]:
    return [text for cell in cells if (text := plain(cell))]


def is_comment(cells: list[str]) -> bool:
    texts = filled(cells)
    if texts and re.fullmatch(r">( [A-Za-z].*)?", " ".join(texts[:2])):
        return True  # R's prompt
    if not texts or not texts[0].startswith(("#", "```")):
        return False
    if len(texts) == 1 and not texts[0].strip("#"):
        return True
    return (len(texts) == 1 or bool(plain(cells[0]))) and not SPREADSHEET_ERROR.match(texts[0])


def excess(rows: int, columns: int, most_cells: int = limits.CELLS) -> str | None:
    """The limit that a table of this size passes, if any."""
    for count, limit, what in (
        (rows, limits.ROWS, "rows"),
        (columns, limits.COLUMNS, "columns"),
        (rows * columns, most_cells, "cells"),
    ):
        if count > limit:
            return f"It spans {count:,} {what}, and the limit is {limit:,}."
    return None
