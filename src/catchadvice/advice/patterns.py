"""Patterns that measured data never show, in any table of any method."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from catchadvice.advice.detectors import FEWEST_FOR_SCATTER, apart, decade
from catchadvice.advice.suspects import InputTable, Screening, Suspect, shown
from catchadvice.core.arrays import Floats
from catchadvice.core.formats import listing
from catchadvice.exchange.tables.names import key

# Values that are set by decision, or carried forward by custom, and so may well repeat or only rise.
_NOT_MEASURED = (
    "tac",
    "advice",
    "quota",
    "allocation",
    "limit",
    "discard",
    "state",
    "iuu",
    "cv",
    "age",
    "weight",
)
_COUNTS = ("comparisons", "count", "numbers")
# Equal values are queried if chance would give them in fewer than this share of sound series.
RARE_REPEAT = 0.002
# A catch may rise for longer than an index does, in a young fishery.
FEWEST_SORTED, FEWEST_SORTED_WEIGHTS = 7, 11
# Successive steps of a trend are alike. Those of sorted values typically differ by a factor of 3.
UNEVEN_STEPS = 1.5
# Factors by which one year's lengths, and its counts, may differ from those of the other years.
LENGTHS_APART, COUNTS_APART = 2.2, 4.0
# A sampling programme may start small.
FIRST_COUNTS = 20.0
FEWEST_IN_YEAR = 3
CM_IN_AN_INCH = 2.54


def _measured(table: InputTable) -> list[str]:
    layout = table.layout
    names = [column.name for column in layout.columns if column.kind in ("number", "integer")]
    # A column for each age holds a growth curve, which is smooth and may stay the same for years.
    names += table.checked.others if layout.others and layout.others.unit == "t" else ()
    return [
        name
        for name in names
        if name in table
        and name not in layout.unique
        and not key(name).startswith(_NOT_MEASURED)
        and not name.endswith(("_age", "_cv", "_weight"))
    ]


def _spacing(series: Floats) -> float:
    """That of rounded values which were then rescaled, and so only seem to have many figures. Else 0."""
    gaps = np.diff(np.unique(series[series > 0]))
    for spacing in gaps.min() / np.arange(1, 21):
        if np.allclose(gaps / spacing, np.round(gaps / spacing), rtol=0, atol=0.01):
            return float(spacing)
    return 0.0


def _chance_of_tie(value: float, series: Floats) -> float:
    """That another year has the same value, to the figures that this one is given to."""
    steps = np.abs(np.diff(series[series > 0]))
    if not value > 0 or len(steps := steps[steps > 0]) < FEWEST_FOR_SCATTER - 2:
        return 1.0
    figures, _, power = f"{value:.11e}".partition("e")
    last_place = 10.0 ** (int(power) + 1 - len(figures.replace(".", "").rstrip("0")))
    # Steps shrink with the values, as a stock declines.
    step = float(np.median(steps)) * min(1.0, value / float(np.median(series[series > 0])))
    return min(1.0, max(last_place, _spacing(series)) / (3.7 * step))


def repeated_values(table: InputTable, rows: list[int]) -> Iterator[Suspect]:
    """A row that was copied, or a value that was filled down."""
    columns = {name: table[name][rows] for name in _measured(table)}
    ties: dict[tuple[int, int], dict[str, float]] = defaultdict(dict)
    for name, values in columns.items():
        places = defaultdict(list)
        for place in np.flatnonzero(values > 0).tolist():
            places[values[place]].append(place)
        repeats = [found for found in places.values() if len(found) > 1]
        for found in repeats:
            # A series with several runs is one that is held between surveys.
            if sum(later == earlier + 1 for earlier, later, *_ in repeats) <= 2:
                chance = _chance_of_tie(values[found[0]], values)
                is_run = found[-1] - found[0] == len(found) - 1
                for pair in [(found[0], found[-1])] if is_run else pairwise(found):
                    ties[pair][name] = chance ** (len(found) - 1 if is_run else 1)
    for (first, last), chances in ties.items():
        names = sorted(chances, key=chances.__getitem__)
        is_run = len(set(columns[names[0]][first : last + 1])) == 1
        # How many such pairs there are to look at. The newest row is where copying happens.
        pairs = (1 if is_run else len(rows) / 2) * (2 if last == len(rows) - 1 else len(rows))
        is_copy = is_run or len(names) > 1 or last == len(rows) - 1
        if is_copy and math.prod(chances.values()) * pairs < RARE_REPEAT:
            held = listing(f"{table.header(name)} {columns[name][last]:,.10g}" for name in names)
            joint = " to " if is_run and last > first + 1 else " and "
            years = joint.join(table.called(rows[place]) for place in (first, last))
            why = (
                f"The rows for {years} have {held}, to every digit. One may have been copied or filled down."
            )
            yield table.cell(names[0], rows[last], why, None)


def _is_sorted(values: Floats, fewest: int) -> bool:
    steps = np.diff(values[~np.isnan(values)])
    steps = steps[steps != 0]
    if len(steps) < fewest - 1 or not ((steps > 0).all() or (steps < 0).all()):
        return False
    return bool(np.median(np.abs(np.diff(np.log(np.abs(steps))))) > math.log(UNEVEN_STEPS))


def sorted_columns(table: InputTable, rows: list[int]) -> Iterator[Suspect]:
    for name in _measured(table):
        values = table[name][rows]
        if _is_sorted(
            values, FEWEST_SORTED_WEIGHTS if table.checked.units.get(name) == "t" else FEWEST_SORTED
        ):
            why = f"{table.header(name)} is in order of size from first row to last."
            yield table.whole(name, f"{why} It may have been sorted without its years.", None)


def _sorted_frequencies(table: InputTable) -> Iterator[Suspect]:
    for rows in table.groups("year", "season", order="length"):
        for name in _COUNTS:
            if name in table and _is_sorted(table[name][rows], 2 * FEWEST_SORTED):
                why = f"{table.header(name)} is in order of size from the least length to the greatest."
                yield table.whole(name, f"{why} It may have been sorted without its lengths.", None)


def _lengths_out_of_scale(table: InputTable, years: dict[str, list[int]]) -> Iterator[Suspect]:
    middles = {label: float(np.median(table["length"][rows])) for label, rows in years.items()}
    # Of two years that disagree, the newer is doubted.
    for label in list(years)[len(years) == 2 :]:
        usual = float(np.median([middle for other, middle in middles.items() if other != label]))
        if math.inf > apart(middles[label], usual) > LENGTHS_APART:
            factor = decade(middles[label], usual)
            factor = factor if factor != 1 else CM_IN_AN_INCH ** np.sign(usual - middles[label])
            why = f"The lengths for {label} are around {shown(middles[label])}, and those of other years"
            why += f" around {shown(usual)}. They may be in another unit."
            yield table.part("length", years[label], label, why, factor, glaring=True)


def _counts_out_of_scale(
    table: InputTable, name: str, by: str, years: dict[str, list[int]]
) -> Iterator[Suspect]:
    """A year's level is its median, so that one wild value stays a query of its own."""
    given = {label: table[name][rows] for label, rows in years.items()}
    levels = {
        label: float(np.median(values[values > 0]))
        for label, values in given.items()
        if (values > 0).sum() >= FEWEST_IN_YEAR
    }
    labels = list(levels)
    for place, label in enumerate(labels if len(labels) > 2 else ()):
        start = min(max(place - 1, 0), len(labels) - 3)
        near = [other for other in labels[start : start + 3] if other != label]
        low, high = sorted(levels[other] for other in near)
        if not low / (COUNTS_APART if place else FIRST_COUNTS) <= levels[label] <= high * COUNTS_APART:
            beside = listing(f"{shown(levels[other])} for {other}" for other in near)
            why = f"{table.header(name)} is typically {shown(levels[label])} for {table.header(by)} {label}"
            why += f", against {beside}."
            yield table.part(name, years[label], label, why, decade(levels[label], math.sqrt(low * high)))


def _copied_years(table: InputTable, name: str, years: dict[str, list[int]]) -> Iterator[Suspect]:
    first: dict[tuple[float, ...], str] = {}
    for label, rows in years.items():
        values = tuple(table[name][rows].tolist())
        # Round numbers may be made up, or be a design.
        if (
            first.setdefault(values, label) != label
            and len({value for value in values if value % 5}) > FEWEST_FOR_SCATTER
        ):
            why = f"{table.header(name)} for {label} is that for {first[values]}, to every digit."
            yield table.part(name, rows, label, f"{why} It may have been copied.", None)


def by_year(table: InputTable) -> Iterator[tuple[str, dict[str, list[int]]]]:
    """For each column of years or seasons that has several rows to a year, those rows."""
    for column in table.layout.columns:
        if column.kind in ("year", "season") and column.name in table:
            labels = table.checked[column.name].tolist()
            groups = {
                str(labels[rows[0]]): rows
                for rows in table.groups(column.name)
                if len(rows) >= FEWEST_IN_YEAR
            }
            if len(groups) > 1:
                yield column.name, dict(sorted(groups.items()))


def years_out_of_scale(screening: Screening) -> Iterator[Suspect]:
    """One year's part of a larger table. It makes sound values look odd, so it is weighed before them."""
    for table in screening.tables().values():
        for by, years in by_year(table):
            yield from _lengths_out_of_scale(table, years) if "length" in table else ()
            for name in _COUNTS:
                yield from _counts_out_of_scale(table, name, by, years) if name in table else ()


def copied_or_sorted(screening: Screening) -> Iterator[Suspect]:
    year = screening.cycle.year_of(screening.name)
    for table in screening.tables().values():
        if table.layout.unique == ("year",):
            rows = [at for at in next(table.groups(order="year"), []) if table["year"][at] <= year]
            yield from repeated_values(table, rows)
            yield from sorted_columns(table, rows)
        yield from _sorted_frequencies(table) if "length" in table.layout.unique else ()
        for by, years in by_year(table):
            for name in (name for name in _COUNTS if name in table):
                yield from _copied_years(table, name, dict(list(years.items())[-2:]))
                # A table that is sorted whole by its counts has its years out of order.
                is_in_order = table.checked[by].tolist() == sorted(table.checked[by].tolist())
                if is_in_order and _is_sorted(table[name], 3 * FEWEST_SORTED):
                    why = f"{table.header(name)} is in order of size, and so are the years."
                    yield table.whole(name, f"{why} It may have been sorted alone.", None)
