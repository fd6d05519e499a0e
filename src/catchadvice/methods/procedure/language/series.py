"""Windows on a series, its summaries, and the series that come from lengths."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from catchadvice.core import formats
from catchadvice.core.errors import InputError, Problem
from catchadvice.methods.procedure.language.arithmetic import NO_WEIGHT
from catchadvice.methods.procedure.language.values import (
    SOUND,
    Array,
    Context,
    Fault,
    Lengths,
    Value,
    Window,
    first_fault,
    number,
)

MOST_WINDOWS = 500
GAP_REMEDY = "Add the data, or give this series `gaps` in cycle.yml or the rule: skip, interpolate or carry."


def whole(context: Context, given: Value, least: int, what: str) -> Value:
    wrong = (given.numbers % 1 != 0) | ~(given.numbers >= least)
    given = context.refuse(given, wrong, f"{what} must be a whole number, {least} or more.", "Correct it.")
    return replace(given, numbers=np.where(wrong, least, np.minimum(given.numbers, 1e6)))


def _spoilt(series: Value, faults: Array) -> Value:
    """A fault in a window's own arguments spoils every year."""
    return replace(series, faults=first_fault(faults, series.faults))


def _window(context: Context, series: Value, first: Array, last: Array) -> Value:
    span = replace(series.years, first=first, last=last, windowed=True)
    message = "The window reaches years that an inner window has left out."
    return context.refuse(
        replace(series, span=span), ~context.inside(series.years), message, "Widen that one."
    )


def last(context: Context, series: Value, years: Value) -> Value:
    years, end = whole(context, years, 1, "The number of years"), series.years.last
    return _spoilt(_window(context, series, end - years.numbers + 1, end), years.faults)


def between(context: Context, series: Value, first: Value, final: Value) -> Value:
    first, final = (whole(context, year, 1, "A year") for year in (first, final))
    cut_off = series.years.cut_off
    first = context.refuse(
        first, first.numbers > final.numbers, "The years are in the wrong order.", "Swap them."
    )
    message = f"The window starts after {cut_off}, the last year that the rule may use."
    first = context.refuse(first, first.numbers > cut_off, message, "Check the years and the data lag.")
    if (final.numbers > cut_off).any():
        context.shortened.append(context.step)
    window = _window(context, series, first.numbers, np.minimum(final.numbers, cut_off))
    return _spoilt(window, first_fault(first.faults, final.faults))


def until(context: Context, series: Value, final: Value) -> Value:
    final = whole(context, final, 1, "A year")
    span = replace(series.years, last=np.minimum(series.years.last, final.numbers))
    return _spoilt(replace(series, span=span), final.faults)


def lag(context: Context, series: Value, years: Value) -> Value:
    years = whole(context, years, 0, "The lag")
    shift = int(years.numbers[0, 0])
    years = context.refuse(years, years.numbers != shift, "The lag varies with the data.", "Use a constant.")
    return _spoilt(shifted(context, series, shift), years.faults)


def shifted(context: Context, series: Value, shift: int) -> Value:
    span = series.years
    # The grid starts a year before any data, so what is shifted in is a gap.
    columns = np.maximum(np.arange(context.grid.size) - shift, 0)

    def moved(cells: Array) -> Array:
        return cells if cells.shape[1] == 1 else cells[:, columns]

    span = replace(
        span,
        first=span.first + shift,
        last=np.minimum(span.last + shift, span.cut_off),
        omitted=moved(span.omitted),
        sources=frozenset(
            source._replace(lag=min(source.lag + shift, context.grid.size)) for source in span.sources
        ),
    )
    return Value(moved(series.numbers), moved(series.faults), span)


def where(context: Context, series: Value, test: Value) -> Value:
    both = context.combine(series.numbers, test, series)
    fails = (test.numbers == 0) & (test.faults == 0) & context.inside(both.years)
    return replace(both, span=replace(both.years, omitted=both.years.omitted | fails))


def _newest(context: Context, series: Value, values: Array) -> Value:
    span = series.years
    older = np.cumsum(context.kept(span)[:, ::-1], axis=1)[:, ::-1] > values
    first = np.maximum(span.first, context.grid[0, 0] + older.sum(axis=1, keepdims=True))
    return replace(series, span=replace(span, first=np.minimum(first, span.last), windowed=True))


def newest(context: Context, series: Value, values: Value) -> Value:
    """The newest values, however many years they span."""
    values = whole(context, values, 1, "The number of values")
    short = context.kept(series.years).sum(axis=1, keepdims=True) < values.numbers
    values = context.refuse(values, short, "The series has too few values.", "Add earlier years.")
    return _spoilt(_newest(context, series, values.numbers), values.faults)


def _placed(context: Context, codes: Array, years: Array, everywhere: bool) -> int:
    """One fault for a window, from those of its years."""
    fault = context.faults[codes[0]]
    if fault.node is not None:
        some = [] if everywhere else years[codes == codes[0]].tolist()
        return context.code(replace(fault, years=fault.years or tuple(some)))
    gaps = [context.faults[code] for code in codes]
    missing = tuple(gap.years[0] for gap in gaps if gap.series == fault.series and gap.node is None)
    message = f"`{fault.series}` has no value for {formats.years(missing)}{fault.message}."
    return context.code(Fault(message, GAP_REMEDY, context.step, context.node, fault.series, missing))


def _note_windows(context: Context, series: Value, kept: Array) -> None:
    assert context.node is not None
    if len(context.windows) + len(series.years.sources) > MOST_WINDOWS:
        message = (
            f"By step `{context.step}` the rule has more than {MOST_WINDOWS:,} windows, counting each lag."
        )
        raise InputError(Problem(message, "Simplify it."))
    years = context.grid[0, context.inside(series.years).any(axis=0)].tolist()
    kept_years = context.grid[0, kept.any(axis=0)].tolist()
    for name, shift, run in sorted(series.years.sources):
        read, chosen = (
            tuple(sorted({year - shift - back for year in ends for back in range(run)}))
            for ends in (years, kept_years)
        )
        context.windows.append(Window(context.step, context.node.text, name, read, chosen))


def used(context: Context, series: Value) -> Array:
    """The years that a summary takes: all those of a window, or those that a whole series has."""
    kept = context.kept(series.years)
    return kept if series.years.windowed else np.asarray(kept & ~context.is_gap(series.faults))


def summary(reduction: Callable[[Array, Array, Array], Array], fewest: int = 1) -> Callable[..., Value]:
    """`reduction` takes the values, with 0 for those not kept, which are kept, and the years."""

    def apply(context: Context, series: Value) -> Value:
        kept = used(context, series)
        _note_windows(context, series, kept)
        # A window with no years may owe that to a fault in its arguments, which every year then holds.
        spoilt = (series.faults == series.faults[:, :1]).all(axis=1, keepdims=True)
        counted = kept | (spoilt & ~kept.any(axis=1, keepdims=True))
        codes, faults = np.where(counted, series.faults, 0), SOUND
        if codes.any():
            firsts = np.take_along_axis(codes, (codes != 0).argmax(axis=1)[:, None], axis=1)
            faults = np.zeros_like(firsts)
            for code in np.unique(firsts[firsts != 0]):
                place = (firsts == code).argmax()
                row, everywhere = codes[place], bool(spoilt[place % len(spoilt), 0])
                faults[firsts == code] = _placed(
                    context, row[row != 0], context.grid[0, row != 0], everywhere
                )
        numbers, kept = np.broadcast_arrays(np.where(kept, series.numbers, 0), kept)
        value = Value(np.asarray(reduction(numbers, kept, context.grid), dtype=float).reshape(-1, 1), faults)
        message = "The window holds no value." if fewest == 1 else "The window holds fewer than two values."
        few = kept.sum(axis=1, keepdims=True) < fewest
        return context.refuse(value, few, message, "Check its years against the data.")

    return apply


def _mean(values: Array, kept: Array, _: Array | None = None) -> Array:
    return np.asarray(np.where(kept, values, 0).sum(axis=1, keepdims=True) / kept.sum(axis=1, keepdims=True))


def _deviations(values: Array, kept: Array) -> Array:
    return np.where(kept, values - _mean(values, kept), 0)


def _median(values: Array, kept: Array, _: Array) -> Array:
    ordered, size = np.sort(np.where(kept, values, np.inf), axis=1), kept.sum(axis=1, keepdims=True)
    return np.take_along_axis(ordered, np.hstack([(size - 1) // 2, size // 2]), axis=1).mean(axis=1)  # type: ignore[no-any-return]


def _sd(values: Array, kept: Array, _: Array) -> Array:
    return np.asarray(np.sqrt((_deviations(values, kept) ** 2).sum(axis=1) / (kept.sum(axis=1) - 1)))


def _slope(values: Array, kept: Array, years: Array) -> Array:
    time = _deviations(years, kept)
    return np.asarray((time * _deviations(values, kept)).sum(axis=1) / (time**2).sum(axis=1))


mean, median, sd, slope = summary(_mean), summary(_median), summary(_sd, 2), summary(_slope, 2)
total = summary(lambda values, kept, _: values.sum(axis=1))
count = summary(lambda values, kept, _: kept.sum(axis=1), 0)
lowest = summary(lambda values, kept, _: np.where(kept, values, np.inf).min(axis=1))
highest = summary(lambda values, kept, _: np.where(kept, values, -np.inf).max(axis=1))


def quantile(context: Context, series: Value, probability: Value) -> Value:
    """R's default, type 7, which interpolates linearly between the ordered values."""
    outside = ~((probability.numbers >= 0) & (probability.numbers <= 1))
    remedy = "Write a percentile as a share, such as 0.55."
    probability = context.refuse(probability, outside, "The probability is not from 0 to 1.", remedy)

    def interpolated(values: Array, kept: Array, _: Array) -> Array:
        top = np.maximum(kept.sum(axis=1, keepdims=True) - 1, 0)
        place = top * np.where(outside, 0, probability.numbers)
        ordered = np.sort(np.where(kept, values, np.inf), axis=1)
        below, above = (
            np.take_along_axis(ordered, end(place).astype(int), axis=1) for end in (np.floor, np.ceil)
        )
        return np.asarray(below + (place % 1) * (above - below))

    return _spoilt(summary(interpolated)(context, series), probability.faults)


def latest(context: Context, series: Value) -> Value:
    return mean(context, _newest(context, series, np.ones((1, 1))))


def at(context: Context, series: Value, year: Value) -> Value:
    return mean(context, between(context, series, year, year))


def weighted_mean(context: Context, series: Value, weights: list[Value]) -> Value:
    """Of the last years, with a weight for each from the oldest to the newest."""
    window = last(context, series, number(len(weights)))
    by_year = sum(
        (context.grid == window.years.first + place) * each.numbers for place, each in enumerate(weights)
    )
    weight = context.combine(np.asarray(by_year), *weights, window)
    above = total(context, replace(weight, numbers=weight.numbers * window.numbers))
    below = total(context, weight)
    value = context.combine(above.numbers / below.numbers, above, below)
    return context.refuse(value, below.numbers == 0, NO_WEIGHT, "Correct them.")


def years_of(context: Context, series: Value) -> Value:
    return replace(series, numbers=context.grid.astype(float))


def _mean_length(context: Context, lengths: Lengths, start: Value, counted: Array) -> Value:
    fish = (lengths.numbers @ counted[..., None])[..., 0]
    means = (lengths.numbers @ (counted * lengths.classes)[..., None])[..., 0] / fish
    value = context.combine(means * lengths.series.numbers, start, lengths.series)
    return context.refuse(value, fish == 0, "No fish is that long.", "Check the units of length.")


def mean_length(context: Context, lengths: Lengths, start: Value) -> Value:
    return _mean_length(context, lengths, start, lengths.classes >= start.numbers)


def mean_length_above(context: Context, lengths: Lengths, start: Value) -> Value:
    return _mean_length(context, lengths, start, lengths.classes > start.numbers)


def capture_length(context: Context, lengths: Lengths) -> Value:
    """The smallest class with half the modal count."""
    common = lengths.numbers >= lengths.numbers.max(axis=2, keepdims=True) / 2
    return replace(lengths.series, numbers=lengths.classes[common.argmax(axis=2)])
