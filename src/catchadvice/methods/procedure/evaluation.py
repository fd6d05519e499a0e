"""Applies a rule, to one set of data or to many replicates at once."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from catchadvice.core import formats
from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.methods.procedure.language.arithmetic import OPERATORS
from catchadvice.methods.procedure.language.functions import FUNCTIONS, item_by_item
from catchadvice.methods.procedure.language.syntax import Node
from catchadvice.methods.procedure.language.values import (
    SOUND,
    Array,
    Context,
    Fault,
    Lengths,
    Source,
    Span,
    Value,
    Window,
    first_fault,
    number,
)
from catchadvice.methods.procedure.rule import Rule, applied

Yearly = Mapping[int, Any]
LengthTable = Mapping[int, Mapping[float, Any]]


@dataclass(frozen=True)
class Data:
    """What a rule is applied to in `year`. Any number may be an array, with an entry for each replicate.

    A series maps a year to its value, and a gap is an absent year or NaN. Years past the cut-off are ignored.
    `lengths` maps a year to its numbers by length class. `constants` fill or override the rule's.
    `length_factors` multiply the mean length of some years, to see what turns on it.
    `pinned` steps take the values given, as those of an official run do.
    """

    year: int
    series: Mapping[str, Yearly]
    previous_advice: Any = None
    constants: Mapping[str, Any] = field(default_factory=dict)
    lengths: LengthTable | None = None
    length_factors: Yearly = field(default_factory=dict)
    pinned: Mapping[str, float | tuple[float, ...]] = field(default_factory=dict)

    @property
    def supplied(self) -> set[str]:
        own = {"previous_advice": self.previous_advice, "lengths": self.lengths}
        return {name for name, each in {**self.series, **self.constants, **own}.items() if each is not None}


@dataclass(frozen=True)
class Outcome:
    """`rule` is as applied. `faults` has a code for each replicate, 0 where the rule gave advice."""

    rule: Rule
    data: Data
    values: Mapping[str, Any]
    context: Context
    faults: Array

    @property
    def failed(self) -> Array:
        return np.asarray(self.faults != 0)

    @property
    def advice(self) -> Array:
        """For its first year, by replicate, and NaN where the rule failed."""
        return self.schedule[:, 0]

    @property
    def schedule(self) -> Array:
        """The advice by replicate and year. It has one column, unless it differs by year."""
        return np.where(self.failed[:, None], np.nan, self.items("advice"))

    @property
    def windows(self) -> list[Window]:
        """A series in `mean_available` counts only from its first year to its own cut-off."""
        optional = self.rule.optional_series
        windows = dict.fromkeys(self.context.windows)
        return [self._own_years(window) if window.series in optional else window for window in windows]

    def _own_years(self, window: Window) -> Window:
        held, cut_off = self.yearly(window.series), self.rule.cut_off(window.series, self.data.year)
        first = min(held, default=cut_off)
        return replace(
            window,
            years=tuple(year for year in window.years if first <= year <= cut_off),
            kept=tuple(year for year in window.kept if year in held),
        )

    def numbers(self, name: str) -> Array:
        """A step or constant that is a number, by replicate, and NaN where it has no value."""
        return self.items(name)[:, 0]

    def items(self, name: str) -> Array:
        """A number or a list, by replicate and item."""
        columns = (np.where(item.faults != 0, np.nan, item.numbers) for item in _listed(self.values[name]))
        return np.hstack([np.broadcast_to(column, (len(self.faults), 1)) for column in columns])

    def value_of(self, node: Node) -> Any:
        with np.errstate(all="ignore"):
            return _value(node, self.values, replace(self.context, windows=[], shortened=[]))

    def windows_of(self, node: Node) -> list[Window]:
        context = replace(self.context, windows=[], shortened=[])
        with np.errstate(all="ignore"):
            _value(node, self.values, context)
        return context.windows

    def figures(self, node: Node) -> list[float]:
        """The sound numbers of a part of an expression that is a number or a list, in the first replicate."""
        items = _listed(self.value_of(node))
        return [float(each.numbers[0, 0]) for each in items if not each.span and not each.faults[0, 0]]

    def yearly(self, series: str | Node) -> dict[int, float]:
        """The sound years of a series, by name or expression, with gaps treated, in the first replicate."""
        value = self.values[series] if isinstance(series, str) else self.value_of(series)
        grid = self.context.grid
        sound = self.context.kept(value.years) & (value.faults == 0)
        numbers = np.broadcast_to(value.numbers[0], grid[0].shape)
        return dict(zip(grid[0, sound[0]].tolist(), numbers[sound[0]].tolist(), strict=True))

    def years_used(self, series: str) -> list[int]:
        """The years in any window on a series, gaps included, and those from which its gaps are filled."""
        years = {year for window in self.windows if window.series == series for year in window.years}
        if self.rule.gaps(series) in ("carry", "interpolate") and series in self.data.series:
            cut_off = self.rule.cut_off(series, self.data.year)
            held = [year for year in self.data.series[series] if year <= cut_off]
            for gap in years - set(held):
                years.update(sorted(year for year in held if year < gap)[-1:])
                if self.rule.gaps(series) == "interpolate":
                    years.update(sorted(year for year in held if year > gap)[:1])
        return sorted(years)

    def fault(self, replicate: int | None = None) -> Fault:
        """Why the rule failed in a replicate: by default, the first in which it did."""
        return self.context.faults[int(self.faults[self.failed.argmax() if replicate is None else replicate])]

    def problem(self, replicate: int | None = None) -> Problem:
        fault = self.fault(replicate)
        assert fault.node is not None
        when = f" This is in {formats.years(fault.years)}." if fault.years and not fault.series else ""
        means = (node for tree in self.rule.trees.values() for node in tree.calls("mean") if node.parts[1:])
        remedy = fault.remedy
        if fault.series and any(fault.series in self.rule.rests_on(node) for node in means):
            remedy = f"For the mean of the series that have that year, write `mean_available`. {remedy}"
        return self.rule.problem(fault.step, fault.node.start, fault.node.end, fault.message + when, remedy)

    def require(self) -> "Outcome":
        """Itself, or InputError if any replicate failed."""
        if self.failed.any():
            raise InputError(self.problem())
        return self


def _listed(value: Any) -> list[Value]:
    return value if isinstance(value, list) else [value]


def _filled(numbers: Array, grid: Array, interpolate: bool) -> Array:
    """Each gap takes the value before it, or lies on the line between its neighbours."""
    held, columns = ~np.isnan(numbers), np.arange(grid.size)
    before = np.maximum.accumulate(np.where(held, columns, 0), axis=1)
    earlier = np.take_along_axis(numbers, before, axis=1)
    if not interpolate:
        return earlier
    after = np.minimum.accumulate(np.where(held, columns, grid.size - 1)[:, ::-1], axis=1)[:, ::-1]
    share = (columns - before) / np.maximum(after - before, 1)
    return np.asarray(earlier + share * (np.take_along_axis(numbers, after, axis=1) - earlier))


def _series(context: Context, rule: Rule, name: str, given: Yearly, year: int) -> Value:
    grid, cut_off, gaps = context.grid, rule.cut_off(name, year), rule.gaps(name)
    held = {when: value for when, value in given.items() if when <= cut_off}
    numbers = np.full((max(map(np.size, held.values()), default=1), grid.size), np.nan)
    for when, value in held.items():
        numbers[:, when - grid[0, 0]] = value
    first = int(min(grid[0, ~np.isnan(numbers).all(axis=0)], default=cut_off))
    if gaps in ("carry", "interpolate") and name != "lengths":
        numbers = _filled(numbers, grid, gaps == "interpolate")
    missing = np.isnan(numbers)
    if (missing == missing[0]).all():
        missing = missing[:1]
    codes = np.zeros(grid.size, dtype=np.int32)
    for column in np.flatnonzero(missing.any(axis=0)):
        when = int(grid[0, column])
        remark = f", since it starts in {first}" if when < first and held else ""
        codes[column] = context.code(Fault(remark, "", series=name, years=(when,)))
    span = Span(
        np.array([[first]]),
        np.array([[cut_off]]),
        missing & (gaps == "skip"),
        cut_off,
        frozenset([Source(name)]),
    )
    return Value(numbers, np.where(missing, codes, 0), span)


def _lengths(context: Context, rule: Rule, data: Data) -> Lengths:
    table = data.lengths or {}
    classes = sorted({length for counts in table.values() for length in counts}) or [0.0]
    replicates = max((np.size(next(iter(counts.values()), 0)) for counts in table.values()), default=1)
    numbers = np.zeros((replicates, context.grid.size, len(classes)))
    sampled = {}
    for place, when in enumerate(context.grid[0].tolist()):
        if counts := table.get(when):
            numbers[:, place, np.searchsorted(classes, list(counts))] = np.transpose(list(counts.values()))
        if (has_fish := numbers[:, place].any(axis=1)).any():
            sampled[when] = np.where(has_fish, data.length_factors.get(when, 1.0), np.nan)
    return Lengths(np.array(classes), numbers, _series(context, rule, "lengths", sampled, data.year))


def _constant(rule: Rule, name: str, data: Data) -> Value | list[Value]:
    given = data.constants.get(name)
    value: Any = rule.declared.constants[name].preset if given is None else given
    if isinstance(value, tuple | list) != (rule.kinds[name] == "list"):
        raise InputError(
            Problem(f"The constant `{name}` must be a {rule.kinds[name]}.", "Correct it.", rule.file)
        )
    return [number(item) for item in value] if rule.kinds[name] == "list" else number(value)


def _inputs(rule: Rule, data: Data) -> tuple[Context, dict[str, Any]]:
    names = rule.inputs
    yearly: dict[str, Yearly] = {name: data.series[name] for name in names if name in rule.declared.series}
    starts = [min(each, default=data.year) for each in (*yearly.values(), data.lengths or {})]
    cut_offs = [rule.cut_off(name, data.year) for name in (*yearly, "lengths")]
    context = Context(np.arange(min(starts + cut_offs) - 1, max(cut_offs) + 1)[None, :])
    values: dict[str, Any] = {
        name: _series(context, rule, name, each, data.year) for name, each in yearly.items()
    }
    values |= {name: _constant(rule, name, data) for name in names if name in rule.declared.constants}
    values["year"] = number(data.year)
    if "previous_advice" in names:
        values["previous_advice"] = number(data.previous_advice)
    if "lengths" in names:
        values["lengths"] = _lengths(context, rule, data)
    return context, values


def _value(node: Node, values: Mapping[str, Any], context: Context) -> Any:
    if node.form == "number":
        return number(node.number)
    if node.form == "name":
        return values[node.text]
    parts = [_value(part, values, context) for part in node.parts]
    if node.form == "list":
        return parts
    context.node = node
    if not any(isinstance(part, list) for part in parts):
        return _operate(node, parts, context)
    spread = [each and isinstance(part, list) for each, part in zip(item_by_item(node), parts, strict=True)]
    lengths = sorted({len(part) for part, each in zip(parts, spread, strict=True) if each})
    if not lengths:
        return _operate(node, parts, context)
    items = (
        _operate(
            node, [part[at] if each else part for part, each in zip(parts, spread, strict=True)], context
        )
        for at in range(lengths[0])
    )
    message, unequal = (
        f"The lists have {lengths[0]} and {lengths[-1]} numbers.",
        np.array([[len(lengths) > 1]]),
    )
    return [context.refuse(item, unequal, message, "Make them the same length.") for item in items]


def _operate(node: Node, parts: list[Any], context: Context) -> Value:
    value = (OPERATORS[node.text] if node.form == "operator" else FUNCTIONS[node.text].apply)(context, *parts)
    overflows = ~np.isfinite(value.numbers)
    if overflows.any():
        overflows = overflows & (value.faults == 0)
    return context.refuse(value, overflows, "The result is too large for a number.", "Check the units.")


def _advice_faults(rule: Rule, advice: Value | list[Value], context: Context) -> list[Array]:
    years = rule.declared.holds_for
    if isinstance(advice, list) and len(advice) != years:
        message = f"The advice lists {formats.count(len(advice), 'figure')}, but `holds_for` is {years}."
        return [context.refuse(advice[0], np.array([[True]]), message, "Give one for each year.").faults]
    remedy = "Check the data. If the rule closes the fishery here, write `max(0, ...)`."
    return [
        context.refuse(item, item.numbers < 0, "The advice is negative.", remedy).faults
        for item in _listed(advice)
    ]


def _verdicts(rule: Rule, values: Mapping[str, Any], context: Context) -> list[Array]:
    """The faults that stop the advice. A step that another uses counts only through that use."""
    used = {name for tree in rule.trees.values() for name in tree.names()}
    checks, found = rule.checks, []
    for name in sorted(rule.trees, key=lambda name: (name not in checks, name != "advice")):
        value, context.step, context.node = values[name], name, rule.trees[name]
        if name in checks and checks[name].stops:
            remedy = "The rule gives no advice in this case."
            found.append(context.refuse(value, value.numbers == 0, checks[name].message, remedy).faults)
        elif name == "advice":
            found += _advice_faults(rule, value, context)
        elif name not in used and name not in checks and rule.kinds[name] == "number":
            found.append(value.faults)
    return found


def evaluate(rule: Rule, data: Data) -> Outcome:
    """Raises InputError if an input is lacking. A failure that depends on the numbers is in the outcome."""
    for name in data.constants:
        if name not in rule.declared.constants:
            remedy = suggest(name, rule.declared.constants)
            raise InputError(Problem(f"The rule has no constant `{name}`.", remedy, rule.file))
    rule = applied(rule, data.supplied)
    with np.errstate(all="ignore"):
        context, values = _inputs(rule, data)
        for context.step, tree in rule.trees.items():
            values[context.step] = _value(tree, values, context)
            if (pinned := data.pinned.get(context.step)) is not None:
                values[context.step] = (
                    list(map(number, pinned)) if isinstance(pinned, tuple) else number(pinned)
                )
        faults = first_fault(SOUND, *_verdicts(rule, values, context))
    sizes = [
        len(item.numbers) for value in values.values() for item in _listed(value) if isinstance(item, Value)
    ]
    return Outcome(rule, data, values, context, np.broadcast_to(faults[:, 0], max(*sizes, len(faults))))


def ignores_scale(rule: Rule, data: Data, series: str) -> bool:
    """Whether multiplying every year of a series by one factor leaves the advice as it was.

    A cap or a step can hide a dependence, so it is tried on many disturbed copies of the data.
    """
    factors, copies = np.array([1, 1e-4, 0.3, 0.9, 1.1, 4, 1e4]), 60
    random = np.random.default_rng(0)

    def disturbed(value: float) -> Array:
        return np.repeat(
            value * np.exp(random.normal(size=copies) * np.linspace(0, 1, copies) ** 2), factors.size
        )

    tried = {
        name: {year: disturbed(value) for year, value in each.items()} for name, each in data.series.items()
    }
    tried[series] = {year: value * np.tile(factors, copies) for year, value in tried[series].items()}
    previous = None if data.previous_advice is None else disturbed(data.previous_advice)
    advice = evaluate(rule, replace(data, series=tried, previous_advice=previous)).advice
    advice = np.broadcast_to(advice, copies * factors.size).reshape(copies, -1)
    return bool(
        np.isfinite(advice).any() and np.allclose(advice, advice[:, :1], rtol=1e-9, atol=0, equal_nan=True)
    )
