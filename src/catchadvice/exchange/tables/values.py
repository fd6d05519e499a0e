"""One column's cells as the values that its `Column` describes, with every fault in them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from statistics import mode
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catchadvice.exchange import limits
from catchadvice.exchange.decoding import join_accents
from catchadvice.exchange.layout import Column
from catchadvice.exchange.settings import DataFile
from catchadvice.exchange.tables.cells import SPREADSHEET_ERROR, Date, plain
from catchadvice.exchange.tables.findings import quote, setting
from catchadvice.exchange.tables.names import key
from catchadvice.exchange.tables.numbers import (
    ONE_NUMBER,
    Numbers,
    Style,
    coded_remedy,
    error_fault,
    read_numbers,
)
from catchadvice.exchange.tables.units import name_of
from catchadvice.exchange.writing import FORMULA_SIGNS

PLAUSIBLE = {"t": 200_000, "cm": 400}
_LIKELY = {"t": ("kilograms", "kg"), "cm": ("millimetres", "mm"), "share": ("per cent", '"%"')}
_SEASON = re.compile(r"([0-9]{4})(?:\.0+|年度?|\s*[-/_~]\s*([0-9]{2}|[0-9]{4})(?:年度?)?)?[*†‡]*")
_YEAR_IN_HEADER = re.compile(
    r"(?P<prefix>[^\W\d].*?(?<![0-9]))??(?P<year>[0-9]{4}(?:\.0+|[-/_.][0-9]{2}(?:[0-9]{2})?)?)[\])*†‡]*"
)
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF10, 0xFF5B) if chr(wide).isalnum()}
_CLASS = re.compile(
    r"([(\[]?)(\d+(?:\.\d+)?) ?(?:-|~|to|(?<=\d),(?=.*[)\]])) ?(\d+(?:\.\d+)?) ?(?:[cm]m)?[)\]]?"
)
_OPEN_CLASS = re.compile(r"([<>≤≥]=?)? ?(\d+(?:\.\d+)?) ?(\+?)")
_WHOLE = "Correct it. Counts must be as counted, not shares or raised numbers."
_YEAR = "Write the year in four digits. If the row is not data, list it under `skip_rows`."
_NINES = (99, 99.9, 99.99, 999, 999.9, 9999, 99999, 999999)
MISSING_FAULT = ("The value is missing.", "Fill it in, or remove the row.")


@dataclass(frozen=True)
class Scale:
    """The size of the file's unit in the column's. `is_vouched` if cycle.yml gives it.

    `unit` is what the values are then in, if anything says.
    """

    size: Fraction = Fraction(1)
    is_vouched: bool = False
    unit: str = ""


@dataclass
class Values:
    """`faults` are by index among the cells."""

    array: NDArray[Any]
    faults: dict[int, tuple[str, str]] = field(default_factory=dict)
    flagged: list[int] = field(default_factory=list)
    mark: str = "."
    is_too_large: bool = False
    plus_group: int | None = None
    has_decimal_years: bool = False


def season_years(cell: str) -> tuple[int, int] | None:
    """The first and last year of a season.

    >>> season_years("1999/00"), season_years("2016-2017"), season_years("2016"), season_years("2016/18")
    ((1999, 2000), (2016, 2017), (2016, 2016), None)
    """
    found = _SEASON.fullmatch(plain(cell))
    if not found or not limits.YEARS[0] <= (first := int(found[1])) <= limits.YEARS[1]:
        return None
    if found[2] is None:
        return first, first
    return (first, first + 1) if str(first + 1).endswith(found[2]) else None


def year_in_header(cell: str) -> tuple[str, str] | None:
    """What stands before the year or season in a header, and that year or season.

    >>> [year_in_header(cell) for cell in ("X2019", "CPUE.2019", "X2016.17", "LL1_2020", "120")]
    [('', '2019'), ('CPUE', '2019'), ('', '2016/17'), ('LL1', '2020'), None]
    """
    found = _YEAR_IN_HEADER.fullmatch(plain(cell[:200]))
    # R makes X2016.17 of 2016/17.
    year = found and re.sub(r"\.(?!0+$)", "/", found["year"])
    if not found or not year or not season_years(year):
        return None
    prefix = (found["prefix"] or "").rstrip(" ._-[(")
    return "" if key(prefix) in ("x", "y", "yr", "year") else prefix, year


def _season(cell: str) -> str | tuple[str, str]:
    if isinstance(cell, Date):
        remedy = "A spreadsheet takes 2011/12 for a date. Format the column as text, and type it again."
        return f"It holds a date, {cell}, and not a season.", remedy
    if not (years := season_years(cell)):
        return (
            f"{quote(cell)} is not a season.",
            "Write one year or two in a row: 2016, 2016/17 or 2016-2017.",
        )
    return f"{years[0]}/{years[1] % 100:02}" if years[1] > years[0] else str(years[0])


def _text(cell: str) -> str | tuple[str, str]:
    if SPREADSHEET_ERROR.match(cell):
        return error_fault(cell)
    if label := re.fullmatch(r"([0-9]+)(?:\.0+)?", plain(cell)):
        return label[1]
    # The same name must match itself, whichever keyboard typed it.
    text = join_accents(" ".join(cell.split())).translate(_NARROW)
    return re.sub(rf"^'(?=[#{re.escape(FORMULA_SIGNS)}])", "", text)


def _words(cells: Sequence[str], column: Column, style: Style) -> Values:
    absent = "" if column.missing_ok else MISSING_FAULT
    convert = _season if column.kind == "season" else _text
    read = {cell: absent if plain(cell).lower() in style.missing else convert(cell) for cell in set(cells)}
    texts = {cell: text if isinstance(text, str) else "" for cell, text in read.items()}
    values = Values(np.array([texts[cell] for cell in cells], dtype=object))
    if faults := {cell: fault for cell, fault in read.items() if isinstance(fault, tuple)}:
        values.faults = {index: faults[cell] for index, cell in enumerate(cells) if cell in faults}
    return values


def _seasons_as_years(numbers: Numbers, cells: Sequence[str], end: str | None) -> None:
    doubt = None
    for index in list(numbers.faults):
        if isinstance(cells[index], Date) or not (years := season_years(cells[index])):
            message, remedy = numbers.faults[index]
            numbers.faults[index] = message, _YEAR if remedy == ONE_NUMBER else remedy
        elif end or years[0] == years[1]:
            numbers.values[index] = years[end == "last"]
            del numbers.faults[index]
        else:
            numbers.faults[index] = doubt = doubt or (
                f"{quote(cells[index])} is a season, and a year is needed.",
                f"For {years[0]}, {setting('season_year: first')}; for {years[1]}, `season_year: last`.",
            )


def _decimal_years(numbers: Numbers, cells: Sequence[str]) -> bool:
    """A survey timed at 2024.75 is that of 2024, unless two fall in one year. True if there were any."""
    values = numbers.values
    times = np.unique(values[(values >= limits.YEARS[0]) & (values < limits.YEARS[1] + 1)].round(6))
    years = np.floor(times)
    # 2016.17 and 2017.18 are seasons.
    if (times == years).all() or np.allclose(100 * (times - years), (years + 1) % 100):
        return False
    if (shared := np.flatnonzero(np.diff(years) == 0)).size:
        first, second = (int(np.nanargmin(np.abs(values - times[at]))) for at in (shared[0], shared[0] + 1))
        numbers.faults[second] = (
            f"{quote(cells[first])} and {quote(cells[second])} fall in one year.",
            "Give one row a year, or choose one survey's rows with `where`.",
        )
    values[:] = np.where(np.isin(values.round(6), times), np.floor(values.round(6)), values)
    return True


def _labels_as_numbers(numbers: Numbers, cells: Sequence[str], column: Column) -> int | None:
    """Reads classes and plus groups where the column allows them. Returns the youngest plus group's index."""
    widths, plus_groups = {}, []
    for index in list(numbers.faults):
        text, shown = plain(cells[index]), quote(cells[index])
        closed, opened = _CLASS.fullmatch(text), _OPEN_CLASS.fullmatch(text)
        if opened and column.labels == "plus" and (opened[3] or opened[1] in (">=", "≥")):
            numbers.values[index] = float(opened[2])
            plus_groups.append(index)
            del numbers.faults[index]
        elif opened and (opened[1] or opened[3]):
            numbers.faults[index] = f"{shown} is open-ended.", "Give the value, or each that it pools."
        elif closed and column.labels == "classes" and closed[1] == "(":
            remedy = "Label each class by the least length in it. In R, use cut(right = FALSE)."
            numbers.faults[index] = f"{shown} leaves out its lower edge.", remedy
        elif closed and column.labels == "classes" and not isinstance(cells[index], Date):
            numbers.values[index] = float(closed[2])
            widths[index] = round(float(closed[3]) - float(closed[2]), 6)
            del numbers.faults[index]
    usual = mode(widths.values()) if widths else None
    for index in (index for index, width in widths.items() if width != usual):
        numbers.faults[index] = (
            f"{quote(cells[index])} is not as wide as the other classes.",
            "Use one width.",
        )
    return min(plus_groups, key=numbers.values.__getitem__, default=None)


def likely_code(values: NDArray[Any]) -> tuple[str, str] | None:
    """A value such as 99 or 999 that stands far above the rest of its column."""
    largest = np.nanmax(values, initial=0)
    is_apart = largest in _NINES and 0 < 3 * np.max(values[values < largest], initial=0) < largest
    return (f"{largest:g} is far above the rest.", coded_remedy(f"{largest:g}")) if is_apart else None


def _negative_codes(values: NDArray[Any], cells: Sequence[str], column: Column) -> dict[int, tuple[str, str]]:
    """A -999 in a column that may be negative, but whose other values are not, or come nowhere near it."""
    is_code = np.isin(-values, (9, 9.9, *_NINES))
    if column.minimum is not None or column.kind != "number" or not is_code.any():
        return {}
    rest = values[~is_code & ~np.isnan(values)]
    if not rest.size or -values[is_code].max() < 10 * -rest.min():
        return {}
    return {
        index: (f"{quote(cells[index])} looks like a code for no value.", coded_remedy(cells[index]))
        for index in np.flatnonzero(is_code).tolist()
    }


def scaled(values: NDArray[Any], size: Fraction) -> NDArray[Any]:
    """Through text, so that 2.27 million is the same double as 2270000."""
    return np.array(
        [float(f"{value:.15g}") for value in (values * size.numerator / size.denominator).tolist()]
    )


def _convert(numbers: Numbers, cells: Sequence[str], column: Column, scale: Scale) -> None:
    values, percents = numbers.values, numbers.percents
    if column.unit == "%":
        percents = []
    elif column.unit != "share":
        for index in percents:
            numbers.faults[index] = (
                f"{quote(cells[index])} is a percentage.",
                "Give the quantity itself, not a share.",
            )
    elif scale.size != 1 and not scale.is_vouched and not percents and 0 < np.nanmax(values, initial=0) <= 1:
        # A workbook stores a cell that shows 24% as 0.24.
        message = "The header says per cent, but no value is above 1, so they may be shares."
        remedy = f'For shares, {setting(f"units: {{{column.name}: share}}")}; for per cent, give "%".'
        numbers.faults[int(np.nanargmax(values))] = message, remedy
    hundredths = values[percents] / 100
    if scale.size != 1:
        values[:] = scaled(values, scale.size)
    values[percents] = hundredths


def _size_fault(values: NDArray[Any], column: Column) -> dict[int, tuple[str, str]]:
    """One fault for a column whose values are too large for its unit."""
    most = column.plausible or PLAUSIBLE.get(column.unit or "")
    if column.unit == "share" and column.maximum:
        # Per cent, unless the odd value is out or they are too large even for that.
        is_percent = (values > column.maximum).sum() > (values > 0).sum() / 2
        most = column.maximum if is_percent and np.nanmax(values) <= 100 * column.maximum else None
    if column.unit not in _LIKELY or not most or not (large := np.flatnonzero(values > most)).size:
        return {}
    if (fault := likely_code(values)) and np.ptp(values[large]) == 0:
        return {int(large[0]): fault}
    likely, symbol = _LIKELY[column.unit]
    others = f", as are {large.size - 1:,} more" if large.size > 1 else ""
    message = (
        f"{values[large[0]]:,.10g} is above {most:,.10g}{f' {column.unit}'.removesuffix(' share')}{others}: "
        f"too large for {name_of(column.unit)}."
    )
    remedy = (
        f"If the column is in {likely}, {setting(f'units: {{{column.name}: {symbol}}}')}. "
        f"If the values are right, give `{column.unit}` there."
    )
    return {int(large[0]): (message, remedy)}


def _range_faults(
    values: NDArray[Any], cells: Sequence[str], column: Column, sized: bool
) -> dict[int, tuple[str, str]]:
    low = -np.inf if column.minimum is None else column.minimum
    high = np.inf if column.maximum is None or not sized else column.maximum
    rules = [
        (values > high, f"is above {high:,.10g}, the most that is allowed.", ""),
        (values < low, f"is below {low:,.10g}, the least that is allowed.", "Correct it."),
        ((values < 0) & (low >= 0), "is negative.", ""),
    ]
    if column.kind != "number":
        rules.insert(0, (np.abs(values) > 2**53, "is too large to be a count.", "Correct it."))
        rules.append((np.abs(values - np.round(values)) > 1e-9, "is not a whole number.", _WHOLE))
    if column.kind == "year":
        first, last = limits.YEARS
        outside = (values < first) | (values > last)
        outside |= rules.pop()[0]
        rules.append((outside, f"is not a year from {first} to {last}.", _YEAR))
    return {
        index: (f"{quote(cells[index])} {reason}", remedy or coded_remedy(cells[index]))
        for broken, reason, remedy in rules
        for index in np.flatnonzero(broken).tolist()
    }


def is_coded(cell: str, file: DataFile) -> bool:
    """Whether cycle.yml names this cell's value as a code for a missing one."""
    text, *codes = (re.sub(r"(?<=\d)\.0+$", "", plain(each).lower()) for each in (cell, *file.missing))
    return text in codes


def _missing_codes(column: Column, file: DataFile) -> list[float]:
    given = [float(code) for code in map(plain, file.missing) if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", code)]
    return [*column.missing_codes, *given]


def read_values(cells: Sequence[str], column: Column, scale: Scale, style: Style, file: DataFile) -> Values:
    if not column.is_numeric:
        return _words(cells, column, style)
    numbers = read_numbers(cells, column.kind != "number" and scale.size == 1, style)
    values = numbers.values
    values[values == 0] = 0  # not -0
    if column.kind == "year":
        _seasons_as_years(numbers, cells, file.season_year or column.season_year)
    is_timed = column.kind == "year" and _decimal_years(numbers, cells)
    plus_group = None if column.kind == "year" else _labels_as_numbers(numbers, cells, column)
    values[np.isin(values, _missing_codes(column, file))] = np.nan
    numbers.faults |= _negative_codes(values, cells, column)
    _convert(numbers, cells, column, scale)
    too_large = {} if scale.is_vouched else _size_fault(values, column)
    absent = [] if column.missing_ok else np.flatnonzero(np.isnan(values)).tolist()
    faults = dict.fromkeys(absent, MISSING_FAULT) | _range_faults(values, cells, column, not too_large)
    faults |= too_large | numbers.faults
    if column.kind != "number":
        values = np.round(values) if faults or column.missing_ok else np.round(values).astype(np.int64)
    faults = dict(sorted(faults.items()))
    return Values(values, faults, numbers.flagged, numbers.mark, bool(too_large), plus_group, is_timed)
