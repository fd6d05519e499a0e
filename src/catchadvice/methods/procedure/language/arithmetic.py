"""Operators, and the functions that work on a number or year by year on a series."""

from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from catchadvice.methods.procedure.language.values import (
    SOUND,
    Array,
    Context,
    Value,
    first_fault,
    number,
)

# The mean of 1.15, 1.15 and 1.15 must reach an edge at 1.15, whichever way its last bit falls.
ROUNDING = 1e-14
NO_WEIGHT = "Division by zero: the weights sum to 0."
_GUARD = "Check the data, or provide for this case with `a if test else b`."


def _equal(one: Array, other: Array) -> Array:
    return np.asarray(np.abs(one - other) <= ROUNDING * np.abs(other))


def _at_least(one: Array, other: Array) -> Array:
    return np.asarray((one >= other) | _equal(one, other))


def _normal_cdf(x: Array) -> Array:
    from scipy.special import ndtr  # Slow to import, and few rules need it.

    return np.asarray(ndtr(x))


def _normal_quantile(probability: Array) -> Array:
    from scipy.special import ndtri

    return np.asarray(ndtri(probability))


def plain(operation: Callable[..., Array]) -> Callable[..., Value]:
    return lambda context, *parts: context.combine(operation(*(part.numbers for part in parts)), *parts)


def _guarded(
    operation: Callable[..., Array], bad: Callable[..., Array], message: str
) -> Callable[..., Value]:
    def apply(context: Context, *parts: Value) -> Value:
        undefined = bad(*(part.numbers for part in parts))
        return context.refuse(plain(operation)(context, *parts), undefined, message, _GUARD)

    return apply


def _logical(settles: bool) -> Callable[..., Value]:
    """The right side's faults count only where the left does not settle the answer."""

    def apply(context: Context, left: Value, right: Value) -> Value:
        settled = (left.numbers != 0) == settles
        needed = replace(right, faults=np.where(settled, SOUND, right.faults))
        return context.combine(np.where(settled, settles, right.numbers != 0), left, needed)

    return apply


def _choose(context: Context, test: Value, yes: Value, no: Value) -> Value:
    def pick(one: Array, other: Array) -> Array:
        return np.where(test.numbers != 0, one, other)

    value = context.combine(pick(yes.numbers, no.numbers), test, yes, no)
    value = replace(value, faults=first_fault(test.faults, pick(yes.faults, no.faults)))
    if test.span or not (yes.span and no.span):
        return value
    # A choice between two windows keeps the years of the one chosen.
    one, other = yes.span, no.span
    years: dict[str, Any] = {
        key: pick(getattr(one, key), getattr(other, key)) for key in ("first", "last", "omitted")
    }
    return replace(value, span=replace(value.years, cut_off=max(one.cut_off, other.cut_off), **years))


OPERATORS: dict[str, Callable[..., Value]] = {
    "+": plain(np.add),
    "-": plain(np.subtract),
    "*": plain(np.multiply),
    "/": _guarded(np.divide, lambda _, below: below == 0, "Division by zero."),
    "**": _guarded(
        np.power,
        lambda base, power: ((base == 0) & (power < 0)) | ((base < 0) & (power % 1 != 0)),
        "Zero has no negative power (a division by zero), and a negative number no fractional one.",
    ),
    "negate": plain(np.negative),
    "<": plain(lambda one, other: ~_at_least(one, other)),
    "<=": plain(lambda one, other: _at_least(other, one)),
    ">": plain(lambda one, other: ~_at_least(other, one)),
    ">=": plain(_at_least),
    "==": plain(_equal),
    "!=": plain(lambda one, other: ~_equal(one, other)),
    "not": plain(lambda test: test == 0),
    "and": _logical(settles=False),
    "or": _logical(settles=True),
    "if": _choose,
}

log = _guarded(np.log, lambda x: x <= 0, "The logarithm needs a number above zero.")
sqrt = _guarded(np.sqrt, lambda x: x < 0, "A negative number has no square root.")
clip = _guarded(np.clip, lambda _, low, high: low > high, "The lower limit is above the upper.")
exp = plain(np.exp)
normal_cdf = plain(_normal_cdf)
normal_quantile = _guarded(
    _normal_quantile, lambda p: (p <= 0) | (p >= 1), "The probability is not between 0 and 1."
)
least = plain(lambda *numbers: reduce(np.minimum, numbers))
greatest = plain(lambda *numbers: reduce(np.maximum, numbers))
total = plain(lambda *numbers: reduce(np.add, numbers))
average = plain(lambda *numbers: reduce(np.add, numbers) / len(numbers))
middle = plain(lambda *numbers: np.median(np.broadcast_arrays(*numbers), axis=0))
floor = plain(lambda x: np.floor(x + ROUNDING * np.abs(x)))
ceiling = plain(lambda x: np.ceil(x - ROUNDING * np.abs(x)))


def rounded(context: Context, x: Value, decimals: Value | None = None) -> Value:
    """Halves go away from zero."""
    decimals = decimals or number(0)
    up, down = 10 ** np.maximum(decimals.numbers, 0), 10 ** np.maximum(-decimals.numbers, 0)
    whole = np.floor(np.abs(x.numbers) * up / down * (1 + ROUNDING) + 0.5)
    value = context.combine(np.sign(x.numbers) * whole * down / up, x, decimals)
    return context.refuse(value, decimals.numbers % 1 != 0, "Decimals must be whole.", "Use 0, 1 or -2, say.")


def _paired(context: Context, value: Value, first: list[Value], second: list[Value]) -> Value:
    message, unequal = f"The lists have {len(first)} and {len(second)} numbers.", len(first) != len(second)
    return context.refuse(value, np.array([[unequal]]), message, "Give one value for each of the first.")


def weighted_mean(context: Context, values: list[Value], weights: list[Value]) -> Value:
    """A value with no weight is not needed, so a survey with too few years can be dropped."""
    terms = [
        _choose(context, weight, OPERATORS["*"](context, weight, value), number(0))
        for value, weight in zip(values, weights, strict=False)
    ]
    above, below = total(context, *terms), total(context, *weights)
    value = _paired(context, plain(np.divide)(context, above, below), values, weights)
    return context.refuse(value, below.numbers == 0, NO_WEIGHT, _GUARD)


def _tabled(context: Context, numbers: Array, x: Value, xs: list[Value], ys: list[Value]) -> Value:
    value = context.combine(numbers, x, *xs, *ys)
    for low, high in pairwise(xs):
        message = "The first list does not rise from each number to the next."
        value = context.refuse(value, high.numbers <= low.numbers, message, "Put it in order.")
    return _paired(context, value, xs, ys)


def step(context: Context, x: Value, edges: list[Value], values: list[Value]) -> Value:
    numbers = values[0].numbers
    for edge, level in zip(edges, values, strict=False):
        numbers = np.where(_at_least(x.numbers, edge.numbers), level.numbers, numbers)
    below = ~_at_least(x.numbers, edges[0].numbers)
    value = _tabled(context, numbers, x, edges, values)
    return context.refuse(
        value, below, "The number is below the first edge.", "Add a lower edge and its value."
    )


def ramp(context: Context, x: Value, xs: list[Value], ys: list[Value]) -> Value:
    """Straight lines between the points, and level beyond them."""
    numbers = ys[0].numbers + 0 * x.numbers
    for x0, x1, y0, y1 in zip(xs, xs[1:], ys, ys[1:], strict=False):
        share = np.minimum((x.numbers - x0.numbers) / (x1.numbers - x0.numbers), 1)
        numbers = np.where(share > 0, (1 - share) * y0.numbers + share * y1.numbers, numbers)
    return _tabled(context, numbers, x, xs, ys)
