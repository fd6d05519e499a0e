"""Series made from neighbouring years or from several surveys: running sums and means, and loess."""

import math
from dataclasses import replace
from functools import lru_cache, reduce

import numpy as np

from catchadvice.methods.procedure.language import series as windows
from catchadvice.methods.procedure.language.values import SOUND, Array, Context, Span, Value, first_fault

MOST_RUNNING_YEARS = 100
# R's defaults: the share of a neighbourhood that one cell may hold, and the margin beyond the end years.
CELL, MARGIN = 0.2, 0.005


def _mean_of(parts: list[Value], present: list[Array]) -> tuple[Array, Array, Array]:
    """The mean of the parts that are present, their faults, and where none is."""
    pairs = list(zip(parts, present, strict=True))
    count = reduce(np.add, (held.astype(int) for held in present))
    total = reduce(np.add, (np.where(held, part.numbers, 0) for part, held in pairs))
    faults = first_fault(*(np.where(held, part.faults, SOUND) for part, held in pairs))
    return total / np.maximum(count, 1), faults, count == 0


def mean_available(context: Context, *parts: Value) -> Value:
    """Year by year, the mean of the series that have a value. Of numbers, those that no gap has spoilt."""
    lacking = first_fault(*(part.faults for part in parts))
    if parts[0].span is None:
        is_gap = np.array([fault.series is not None for fault in context.faults])
        means, faults, none = _mean_of(list(parts), [~is_gap[part.faults] for part in parts])
        return Value(means, np.where(none, lacking, faults))
    spans = [part.years for part in parts]
    present = [context.kept(part.years) & ~context.is_gap(part.faults) for part in parts]
    means, faults, none = _mean_of(list(parts), present)
    needed = reduce(np.logical_or, map(context.kept, spans))
    skipped = reduce(np.logical_or, (span.omitted for span in spans))
    span = Span(
        reduce(np.minimum, (span.first for span in spans)),
        reduce(np.maximum, (span.last for span in spans)),
        skipped & ~needed,
        max(span.cut_off for span in spans),
        frozenset().union(*(span.sources for span in spans)),
        any(span.windowed for span in spans),
    )
    value = Value(means, np.where(none, lacking, faults), span)
    return context.refuse(value, none, "None of the series covers this year.", "Widen their windows.")


def _running(context: Context, series: Value, years: Value) -> tuple[list[Value], Span, Array]:
    """The series at each lag in the run, the years that end a run, and any fault in its length."""
    years = windows.whole(context, years, 1, "The number of years")
    length = min(int(years.numbers[0, 0]), MOST_RUNNING_YEARS)
    remedy = f"Use a constant of at most {MOST_RUNNING_YEARS}."
    years = context.refuse(years, years.numbers != length, "The run is too long, or varies.", remedy)
    lagged = [windows.shifted(context, series, shift) for shift in range(length)]
    sources = frozenset(
        source._replace(years=min(source.years + length - 1, context.grid.size))
        for source in series.years.sources
    )
    return lagged, replace(series.years, first=series.years.first + length - 1, sources=sources), years.faults


def running_sum(context: Context, series: Value, years: Value) -> Value:
    """Of each year and those before it. A run that lacks a year has no sum."""
    lagged, span, faults = _running(context, series, years)
    total = context.combine(reduce(np.add, (part.numbers for part in lagged)), *lagged)
    return Value(total.numbers, first_fault(faults, total.faults), replace(span, omitted=total.years.omitted))


def running_mean(context: Context, series: Value, years: Value) -> Value:
    """As `mean(last(s, n))` would be in each year, so a series that skips gaps averages the years it has."""
    lagged, span, faults = _running(context, series, years)
    means, spoilt, none = _mean_of(lagged, [~part.years.omitted for part in lagged])
    spoilt = np.where(none, series.faults, spoilt)
    return Value(means, first_fault(faults, spoilt), replace(span, omitted=none))


def _vertices(years: Array, most: int, low: float, high: float) -> list[float]:
    """Cuts at the median year until no cell holds more than `most`."""
    if len(years) <= most:
        return []
    middle = (len(years) - 1) // 2
    if (cut := float(years[middle])) in (low, high):
        return []
    return [
        *_vertices(years[: middle + 1], most, low, cut),
        cut,
        *_vertices(years[middle + 1 :], most, cut, high),
    ]


def _local_fit(years: Array, at: float, span: float) -> Array | None:
    """The weights on the data that give a local quadratic's level and slope. None if it has too few."""
    distance = np.abs(years - at)
    neighbours = min(len(years), math.floor(len(years) * span + 1e-5))
    radius = np.sort(distance)[max(neighbours, 1) - 1] * math.sqrt(max(span, 1))
    if (distance < radius).sum() < 3:
        return None
    root_weights = np.clip(1 - (distance / radius) ** 3, 0, None) ** 1.5
    design = np.vander((years - at) / radius, 3, increasing=True) * root_weights[:, None]
    return np.asarray((np.linalg.pinv(design) * root_weights)[:2] / [[1], [radius]])


@lru_cache(maxsize=256)
def smoother(offsets: tuple[int, ...], span: float) -> Array | None:
    """The matrix that takes values to R's `loess` fit, or None if `span` takes in too few years.

    Local quadratics with tricube weights are fitted at the vertices of a k-d tree, and joined by cubics that
    match their levels and slopes: Cleveland and Grosse (1991), Statistics and Computing 1, 47-62.
    """
    years = np.array(offsets, dtype=float)
    margin = MARGIN * (years[-1] - years[0])
    low, high = years[0] - margin, years[-1] + margin
    vertices = np.array([low, *_vertices(years, math.floor(len(years) * (span * CELL)), low, high), high])
    fits = [_local_fit(years, vertex, span) for vertex in vertices]
    if any(fit is None for fit in fits):
        return None
    levels, slopes = np.array(fits).transpose(1, 0, 2)
    left = np.searchsorted(vertices, years) - 1
    width = np.diff(vertices)[left, None]
    u = (years - vertices[left])[:, None] / width
    from_left = (1 - u) ** 2 * ((1 + 2 * u) * levels[left] + u * width * slopes[left])
    from_right = u**2 * ((3 - 2 * u) * levels[left + 1] - (1 - u) * width * slopes[left + 1])
    return np.asarray(from_left + from_right)


def loess(context: Context, series: Value, span: Value) -> Value:
    """The fit in each year that has a value. Replicates with the same years share one matrix."""
    faults = first_fault(span.faults, windows.count(context, series).faults)
    numbers, used, spans = np.broadcast_arrays(series.numbers, windows.used(context, series), span.numbers)
    designs: dict[tuple[bytes, float], list[int]] = {}
    for row, (columns, share) in enumerate(zip(used, spans[:, 0].tolist(), strict=True)):
        designs.setdefault((columns.tobytes(), share), []).append(row)
    fitted, too_few = np.zeros(numbers.shape), np.zeros((len(numbers), 1), dtype=bool)
    for (_, share), rows in designs.items():
        columns = np.flatnonzero(used[rows[0]])
        is_possible = len(columns) > 2 and 0 < share < math.inf
        matrix = smoother(tuple((columns - columns[0]).tolist()), share) if is_possible else None
        if matrix is None:
            too_few[rows] = True
        else:
            cells = np.ix_(np.array(rows), columns)
            fitted[cells] = numbers[cells] @ matrix.T
    value = context.refuse(
        Value(fitted, faults),
        too_few,
        "The span takes in too few years to fit a quadratic.",
        "Widen the span, which is a share of the years, or give more years.",
    )
    return Value(fitted, first_fault(value.faults, series.faults), series.years)
