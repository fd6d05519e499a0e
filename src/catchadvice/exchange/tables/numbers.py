"""Numbers from one column of cells. The column settles its decimal mark, or doubtful cells are refused."""

import contextlib
import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catchadvice.exchange.tables.cells import MISSING, SPREADSHEET_ERROR, Date, Exact, plain
from catchadvice.exchange.tables.findings import quote, setting, yaml_quoted
from catchadvice.exchange.tables.survey import UNCALCULATED

_OTHER = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}


def _spelling(mark: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<group>[ '{_OTHER[mark]}])[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*"
    whole = rf"(?:{grouped}|[0-9]+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+"
    return re.compile(rf"[-+]?(?:{whole})(?:[eE][-+]?[0-9]{{1,3}})?")


_SPELLINGS = {mark: _spelling(mark) for mark in _OTHER}
_SIMPLE = {mark: re.compile(rf"[-+0-9eE \n{mark}]*") for mark in _OTHER}
_DOUBTFUL = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_FLAGS = "*†‡"
_OUT_OF_STEP = 10
ONE_NUMBER = "Give one plain number."


@dataclass(frozen=True)
class Style:
    """What is known from outside the column. `elsewhere` gives the marks that the other columns show."""

    decimal: str | None = None
    delimiter: str | None = None
    elsewhere: Callable[[], set[str]] = set
    missing: frozenset[str] = MISSING


@dataclass
class Numbers:
    """NaN stands for a missing value, or a fault. Indexes count the cells from 0."""

    values: NDArray[Any]
    faults: dict[int, tuple[str, str]] = field(default_factory=dict)
    percents: list[int] = field(default_factory=list)
    flagged: list[int] = field(default_factory=list)
    mark: str = "."


def _digits(cell: str) -> str:
    return plain(cell).rstrip(_FLAGS).removesuffix("%").rstrip()


def mark_shown(cell: str) -> str | None:
    """The decimal mark that a cell proves by itself.

    >>> [mark_shown(cell) for cell in ("1,5", "0.123", "1.234,5", "1,234,567", "1,234", "12")]
    [',', '.', ',', '.', None, None]
    """
    if isinstance(cell, Exact) or ("." not in (text := _digits(cell)) and "," not in text):
        return None
    fits = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(text)]
    if len(fits) == 2 and not _DOUBTFUL.fullmatch(text):
        return "." if "." in text else ","
    return fits[0] if len(fits) == 1 else None


def _largest(texts: Iterable[str], mark: str) -> float:
    return max((abs(_value(text, mark) or 0) for text in texts), default=0)


def _settle(cells: Sequence[str], whole: bool, style: Style) -> str | None:
    """The column's decimal mark, or None if a cell such as `1,234` could be read both ways."""
    if style.decimal:
        return style.decimal
    distinct = {cell for cell in cells if not isinstance(cell, Exact)}
    if shown := [mark for cell in distinct if (mark := mark_shown(cell))]:
        return "." if shown.count(".") >= shown.count(",") else ","
    doubtful = [text for cell in distinct if _DOUBTFUL.fullmatch(text := _digits(cell))]
    signs = {text[-4] for text in doubtful}
    if len(signs) != 1:
        return None if signs else "."
    sign, elsewhere = signs.pop(), style.elsewhere()
    # A count has no fraction, so in `15,389` the comma groups thousands. `2,000` alone proves nothing.
    is_count = whole and any(not text.endswith("000") for text in doubtful)
    if sign == ",":
        return "." if is_count and "," not in elsewhere else None
    if elsewhere == {"."} or (not elsewhere and style.delimiter in (",", "space", "aligned")):
        if is_count:
            return None
        # Beside 950, `1.234` is as likely to be the next number up.
        whole_numbers = (cell for cell in distinct if "." not in cell)
        return None if _largest(whole_numbers, ".") > _OUT_OF_STEP * _largest(doubtful, ".") else "."
    return "," if is_count and "." not in elsewhere else None


def _out_of_step(cells: Sequence[str], numbers: Numbers) -> list[int]:
    """A `1,234` among values such as 0.9 may well have been typed in another locale."""
    sign = _OTHER[numbers.mark]
    grouped = [
        index
        for index, cell in enumerate(cells)
        if not isinstance(cell, Exact) and sign in (text := _digits(cell)) and _DOUBTFUL.fullmatch(text)
    ]
    rest = np.abs(np.delete(numbers.values, grouped))
    rest = rest[rest > 0]
    if not grouped or len(rest) <= len(grouped):
        return []
    return grouped if np.abs(numbers.values[grouped]).min() > _OUT_OF_STEP**2 * rest.max() else []


def _at_once(cells: Sequence[str], whole: bool, style: Style) -> Numbers | None:
    """The usual column, of digits and one mark, converted without looking at each cell."""
    texts = ["" if cell in ("NA", "-") else cell for cell in cells]
    joined = "\n".join(texts)
    mark = "," if "," in joined else "."
    if not _SIMPLE[mark].fullmatch(joined) or joined.count("\n") != len(cells) - 1:
        return None
    if mark in joined:
        proven = style.decimal or next(filter(None, map(mark_shown, cells)), None)
        if (proven or _settle(cells, whole, style)) != mark:
            return None
    with contextlib.suppress(ValueError):
        texts = joined.replace(",", ".").split("\n") if mark == "," else texts
        values = np.array([float(text) if text else math.nan for text in texts])
        return None if np.isinf(values).any() else Numbers(values, mark=mark)
    return None


def _doubt(cell: str, style: Style) -> tuple[str, str]:
    text = _digits(cell)
    readings = {mark: f"{float(text.replace(_OTHER[mark], '').replace(mark, '.')):.10g}" for mark in _OTHER}
    message = (
        f"{quote(cell)} could be {readings['.']} or {readings[',']}, and its column does not show which."
    )
    first, second = (",", ".") if style.elsewhere() == {","} else (".", ",")
    choice = setting(f'decimal: "{first}"')
    return message, f'For {readings[first]}, {choice}; for {readings[second]}, `decimal: "{second}"`.'


def _fault(cell: str, mark: str | None, style: Style) -> tuple[str, str]:
    text = _digits(cell)
    if isinstance(cell, Date):
        return f"It holds a date, {cell}.", "Format the column as text or numbers, and type the value again."
    if SPREADSHEET_ERROR.match(text):
        return error_fault(cell)
    if mark and _SPELLINGS[_OTHER[mark]].fullmatch(text) and not _SPELLINGS[mark].fullmatch(text):
        source = "cycle.yml sets" if style.decimal else "this column has"
        message = f"{quote(cell)} does not fit the decimal {_MARK_NAMES[mark]} that {source}."
        return message, "Write every number in the same way."
    return f"{quote(cell)} is not a number.", ONE_NUMBER if re.search(r"\d", text) else coded_remedy(cell)


def error_fault(cell: str) -> tuple[str, str]:
    if cell == UNCALCULATED:
        return "Its formula has no stored result.", "Open the workbook in a spreadsheet program and save it."
    return f"It holds the spreadsheet error {quote(cell)}.", "Mend the formula, or type the value."


def coded_remedy(cell: str) -> str:
    is_number = _value(cell, ".") is not None and "," not in cell
    code = plain(cell) if is_number else yaml_quoted(quote(cell).strip("`"))
    return f"Correct it. If it marks a missing value, {setting('missing')}, as `missing: [{code}]`."


def assumed_point(cells: Sequence[str], style: Style) -> str | None:
    """A cell such as `441.500` whose point nothing in the table proves to be a decimal one."""
    doubtful = (cell for cell in cells if "." in cell and not isinstance(cell, Exact))
    first = next(doubtful, None) if not style.decimal else None
    if first is None or mark_shown(first) or style.elsewhere():
        return None
    return first if _DOUBTFUL.fullmatch(_digits(first)) else None


def _value(cell: str, mark: str) -> float | None:
    if isinstance(cell, Exact):
        return float(cell)
    if not _SPELLINGS[mark].fullmatch(text := _digits(cell)):
        return None
    return float(re.sub(rf"[ '{_OTHER[mark]}]", "", text).replace(mark, "."))


def read_numbers(cells: Sequence[str], whole: bool, style: Style) -> Numbers:
    """
    >>> read_numbers(["1.234,5", "1.234", "２", "NA"], False, Style()).values.tolist()
    [1234.5, 1234.0, 2.0, nan]
    """
    stored = set() if style.delimiter else {type(cell) for cell in cells if cell}
    if stored == {Exact}:
        return Numbers(np.array([float(cell) if cell else math.nan for cell in cells]))
    if style.missing is MISSING and stored <= {str} and (numbers := _at_once(cells, whole, style)):
        return numbers
    mark = _settle(cells, whole, style)
    numbers = Numbers(np.full(len(cells), math.nan), mark=mark or ".")
    doubtful = []
    for index, cell in enumerate(cells):
        if (text := plain(cell)).lower() in style.missing:
            continue
        if mark is None and not isinstance(cell, Exact) and _DOUBTFUL.fullmatch(_digits(cell)):
            doubtful.append(index)
        elif (value := _value(cell, numbers.mark)) is None or not math.isfinite(value):
            numbers.faults[index] = _fault(cell, mark, style)
        else:
            numbers.values[index] = value
            if "%" in text:
                numbers.percents.append(index)
            if text[-1] in _FLAGS:
                numbers.flagged.append(index)
    if mark and not whole and not style.decimal:
        doubtful = _out_of_step(cells, numbers)
    if doubtful:
        numbers.values[doubtful] = math.nan
        numbers.faults |= dict.fromkeys(doubtful, _doubt(cells[doubtful[0]], style))
    return numbers
