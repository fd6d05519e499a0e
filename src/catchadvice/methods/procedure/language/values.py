"""What an expression works on. Arrays have a row for each replicate, or one row for all.

A number has one column, and a series one for each year of a grid that all series share. A fault, such as a
gap or a division by zero, travels with the cell that it spoils, and so counts only if that cell is used.
"""

from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from catchadvice.methods.procedure.language.syntax import Node

Array = NDArray[Any]
SOUND = np.zeros((1, 1), dtype=np.int32)


@dataclass(frozen=True)
class Fault:
    """A gap has its `series` and `years`, and no `node` until a step uses it."""

    message: str
    remedy: str
    step: str = ""
    node: Node | None = None
    series: str | None = None
    years: tuple[int, ...] = ()


class Source(NamedTuple):
    """A value in year t rests on this input's run of `years` that ends in t - `lag`."""

    name: str
    lag: int = 0
    years: int = 1


@dataclass(frozen=True)
class Span:
    """The years of a series: `first` to `last`, less those `omitted`. No window passes `cut_off`.

    A span that is `windowed` needs each of its years, where a whole series is the years that it has.
    """

    first: Array
    last: Array
    omitted: Array
    cut_off: int
    sources: frozenset[Source]
    windowed: bool = False


@dataclass(frozen=True)
class Value:
    """A number, or with a `span` a series. `faults` index `Context.faults`, and are 0 where it is sound."""

    numbers: Array
    faults: Array = field(default_factory=SOUND.copy)
    span: Span | None = None

    @property
    def years(self) -> Span:
        assert self.span is not None
        return self.span


@dataclass(frozen=True)
class Lengths:
    """Numbers by replicate, year of the grid and length class. `series` has the span and gaps of the years.

    Its numbers are 1, or a factor by which to try that year's mean length.
    """

    classes: Array
    numbers: Array
    series: Value


@dataclass(frozen=True)
class Window:
    """The years of one input that a step's `function` looks at, and those of them that it `kept`."""

    step: str
    function: str
    series: str
    years: tuple[int, ...]
    kept: tuple[int, ...]


def number(value: Any) -> Value:
    return Value(np.asarray(value, dtype=float).reshape(-1, 1))


def first_fault(*faults: Array) -> Array:
    return reduce(lambda one, other: np.where(one != 0, one, other) if one.any() else other, faults)


def shared_span(*values: Value) -> Span | None:
    spans = [value.span for value in values if value.span]
    if len(spans) < 2:
        return spans[0] if spans else None
    return Span(
        reduce(np.maximum, (span.first for span in spans)),
        reduce(np.minimum, (span.last for span in spans)),
        reduce(np.logical_or, (span.omitted for span in spans)),
        min(span.cut_off for span in spans),
        frozenset().union(*(span.sources for span in spans)),
        any(span.windowed for span in spans),
    )


@dataclass
class Context:
    """One evaluation: its `grid` of years, the `step` and `node` that it has reached, and what it has met.

    `shortened` are the steps with a window that would have passed the cut-off.
    """

    grid: Array
    step: str = ""
    node: Node | None = None
    faults: list[Fault] = field(default_factory=lambda: [Fault("", "")])
    windows: list[Window] = field(default_factory=list)
    shortened: list[str] = field(default_factory=list)

    def code(self, fault: Fault) -> int:
        self.faults.append(fault)
        return len(self.faults) - 1

    def refuse(self, value: Value, where: Array, message: str, remedy: str) -> Value:
        """`value`, spoilt `where` it was sound."""
        if not where.any():
            return value
        code = self.code(Fault(message, remedy, self.step, self.node))
        return replace(value, faults=first_fault(value.faults, np.where(where, code, SOUND)))

    def combine(self, numbers: Array, *parts: Value) -> Value:
        """`numbers` that were worked out from `parts`, year by year."""
        faults = first_fault(*(part.faults for part in parts))
        return Value(np.asarray(numbers, dtype=float), faults, shared_span(*parts))

    def is_gap(self, faults: Array) -> Array:
        return np.asarray(np.array([bool(each.series and not each.node) for each in self.faults])[faults])

    def inside(self, span: Span) -> Array:
        return np.asarray((self.grid >= span.first) & (self.grid <= span.last))

    def kept(self, span: Span) -> Array:
        return np.asarray(self.inside(span) & ~span.omitted)
