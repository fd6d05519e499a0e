"""A DataFrame as a table of a paper."""

import datetime
import math
import sys
from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from catchadvice.core import formats
from catchadvice.papers.grid import Grid

_DIGITS = 4
_MOST_DECIMALS = 6
_YEARS = range(1800, 2200)
# A longer frame has only its first and last rows printed.
_MOST_ROWS, _END_ROWS = 500, 5
# A column whose values are all below this has no separators, so that years need no rule of their own.
_SEPARATED_FROM = 10_000


def is_frame(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series)


def _decimals(numbers: Sequence[float]) -> int:
    """Those that the author rounded to, or else enough for the smallest number.

    >>> _decimals([1234.5, 2.25]), _decimals([2271416.3333, 1e6]), _decimals([1 / 30, 5])
    (2, 0, 5)
    """
    for decimals in range(_DIGITS + 1):
        if all(math.isclose(round(value, decimals), value, rel_tol=1e-12) for value in numbers):
            return decimals if decimals < _DIGITS else _significant(numbers)
    return _significant(numbers)


def _significant(numbers: Sequence[float]) -> int:
    return max(0, _DIGITS - 1 - math.floor(math.log10(min(abs(value) for value in numbers if value))))


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _column(values: Sequence[Any]) -> list[str]:
    """
    >>> _column([2271416.0, None, -5]), _column([2021.0, 2022.0]), _column([3.2e-9, 0.5])
    (['2,271,416', '–', '−5'], ['2021', '2022'], ['3.200 × 10⁻⁹', '0.5000'])
    """
    numbers = [value for value in values if _is_number(value) and math.isfinite(value)]
    decimals, is_separated = _decimals(numbers), any(abs(value) >= _SEPARATED_FROM for value in numbers)

    def printed(value: Any) -> str:
        if value is None:
            return formats.MISSING
        if isinstance(value, datetime.datetime):
            return value.isoformat(" ").removesuffix(" 00:00:00")
        if not _is_number(value):
            return " ".join(str(value).split())
        if math.isinf(value):
            return "∞" if value > 0 else "−∞"
        if decimals > _MOST_DECIMALS:
            return formats.significant(value, _DIGITS)
        text = formats.number(value, decimals)
        return text if is_separated else text.replace(",", "")

    return list(map(printed, values))


def _heading(name: object) -> str:
    parts = name if isinstance(name, tuple) else (name,)
    return " ".join(str(part) for part in parts if part is not None).strip()


def frame_grid(frame: Any) -> Grid:
    """The index is shown unless it is unnamed whole numbers that are not years."""
    frame = frame.to_frame("" if frame.name is None else frame.name) if frame.ndim == 1 else frame
    if (length := len(frame)) > _MOST_ROWS:
        ends = frame_grid(frame.iloc[[*range(_END_ROWS), *range(-_END_ROWS, 0)]])
        gap = [f"{formats.number(length - 2 * _END_ROWS)} more rows", *["…"] * (len(ends.header) - 1)]
        return replace(ends, rows=[*ends.rows[:_END_ROWS], gap, *ends.rows[_END_ROWS:]])
    index = frame.index
    counts = (
        not any(index.names) and index.dtype.kind in "iu" and not (len(index) and index.isin(_YEARS).all())
    )
    parts = (
        [frame]
        if counts and len(frame.columns)
        else [index.to_frame(name=list(range(index.nlevels)) if index.nlevels > 1 else 0), frame]
    )
    columns = [
        [None if missing else value for value, missing in zip(column.tolist(), column.isna(), strict=True)]
        for part in parts
        for _, column in part.items()
    ]
    names = [*(index.names if len(parts) > 1 else ()), *frame.columns]
    align = "".join("r" if any(map(_is_number, column)) else "l" for column in columns)
    rows = list(zip(*map(_column, columns), strict=True))
    return Grid(list(map(_heading, names)), rows, "l" + align[1:])


def show_frames_as_tables() -> None:
    """For Quarto's own kernel. It prefers HTML to Markdown, so pandas must give none."""
    from IPython.core.getipython import get_ipython
    from pandas import DataFrame, Series

    if (shell := get_ipython()) and shell.display_formatter:
        formatters = shell.display_formatter.formatters
        for kind in (DataFrame, Series):
            formatters["text/html"].for_type(kind, lambda _: None)
            formatters["text/markdown"].for_type(kind, lambda frame: frame_grid(frame).markdown())
