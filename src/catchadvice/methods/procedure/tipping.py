"""How far each series is from changing the advice, and the advice's response to it."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import chain
from statistics import fmean
from typing import Any

import numpy as np

from catchadvice.methods.procedure.evaluation import Outcome, evaluate
from catchadvice.methods.procedure.language.functions import kind_of
from catchadvice.methods.procedure.language.values import Array
from catchadvice.methods.procedure.limits import without_limits, without_rounding
from catchadvice.methods.procedure.result import Response, TippingPoint

REACH = (-0.95, 2.0)
TRIAL = 0.1
POINTS, NARROWING_POINTS, NARROWINGS = 100, 16, 7
SAME = 1e-11
# A step smaller than this share of the advice is the rule's rounding, or none.
SMALLEST_STEP, SMALLEST_FURTHER_STEP = 1e-3, 1e-2
# Operations on series by years by replicates in one evaluation: a second or two.
MOST_WORK = 6e7


@dataclass(frozen=True)
class _Case:
    """Some years of a series, moved together as far as `reach` down and up. `level` is their mean.

    A move is a share of each value or, if there is a `shift_unit`, of that.
    """

    series: str
    years: tuple[int, ...]
    level: float | None
    reach: tuple[float, float]
    shift_unit: float | None = None

    def moved(self, value: float, moves: Any) -> Any:
        return value + moves * (self.shift_unit or value)

    def level_at(self, move: float) -> float | None:
        return None if self.level is None else self.moved(self.level, move)


def _mean_lengths(outcome: Outcome) -> tuple[Mapping[int, float], float, float]:
    """By year, and the lengths between which they must lie: the shortest counted and the longest caught."""
    calls = (tree.calls("mean_length", "mean_length_above") for tree in outcome.rule.trees.values())
    if not (call := next(chain(*calls), None)):
        return {}, -math.inf, math.inf
    caught = [length for year in (outcome.data.lengths or {}).values() for length in year if year[length]]
    return outcome.yearly(call), max([min(caught), *outcome.figures(call.parts[1])]), max(caught)


def _possible(outcome: Outcome, name: str) -> tuple[Mapping[int, float], float, float]:
    """A series' values, and the lowest and highest that it could have."""
    if name == "lengths":
        return _mean_lengths(outcome)
    rule, data = outcome.rule, outcome.data
    series, cut_off = rule.declared.series[name], rule.cut_off(name, data.year)
    values = {year: value for year, value in data.series[name].items() if year <= cut_off}
    low, high = series.minimum, series.maximum
    if series.within:
        low, high = (
            data.constants.get(bound, rule.declared.constants[bound].preset or observed(values.values()))
            for bound, observed in zip(series.within, (min, max), strict=True)
        )
    if low is None:
        low = 0 if min(values.values()) >= 0 else -math.inf
    return values, low, math.inf if high is None else high


def _case(outcome: Outcome, name: str, years: tuple[int, ...], bounded: bool) -> _Case:
    if not bounded:
        given = outcome.data.series.get(name)
        return _Case(name, years, fmean(given[year] for year in years) if given else None, REACH)
    values, low, high = _possible(outcome, name)
    if not (moved := [values[year] for year in years if year in values]):
        return _Case(name, years, None, REACH)
    least, most = min(values.values()), max(values.values())
    if low < 0 or max(moved) == 0:
        # As far as half its range beyond anything seen.
        unit = (most - least) or abs(most) or 1.0
        down = max(low - min(moved), least - unit / 2 - fmean(moved)) / unit
        up = min(high - max(moved), most + unit / 2 - fmean(moved)) / unit
    else:
        unit = None
        down = max(REACH[0], low / min(moved) - 1) if low > 0 < min(moved) else REACH[0]
        up = min(REACH[1], high / max(moved) - 1)
    return _Case(name, years, fmean(moved), (min(down, 0), max(up, 0)), unit)


def _cases(outcome: Outcome, bounded: bool = True) -> Iterator[_Case]:
    """Each series' shortest run of years that ends with the newest one used, and that year alone."""
    every, rule = outcome.windows, outcome.rule
    # Where the advice differs by year the first is followed, and later forecasts are for the others.
    horizon = rule.advice_years(outcome.data.year)[0] if rule.kinds["advice"] == "list" else math.inf
    for name in dict.fromkeys(window.series for window in every):
        held = {
            year for year in outcome.data.series.get(name) or outcome.data.lengths or () if year <= horizon
        }
        windows = [tuple(sorted(held.intersection(each.kept))) for each in every if each.series == name]
        if not any(windows):
            continue
        newest = max(window[-1] for window in windows if window)
        # A window over the whole series is a baseline, unless the rule has no other.
        ending = [window for window in windows if window and window[-1] == newest]
        runs = [window for window in ending if len(window) > 1]
        runs = [run for run in runs if run[0] > min(held) or (newest,) not in ending]
        if runs:
            yield _case(outcome, name, min(runs, key=len), bounded)
        yield _case(outcome, name, (newest,), bounded)


def _advice(outcome: Outcome, cases: list[_Case], moves: Array) -> Array:
    """The advice after each of `moves`, whose first axis is the case."""
    data = outcome.data
    series = {name: dict(values) for name, values in data.series.items()}
    lengths: dict[int, Array] = {}
    for place, case in enumerate(cases):
        own = np.zeros_like(moves)
        own[place] = moves[place]
        values = series.get(case.series, lengths)
        for year in case.years:
            values[year] = case.moved(values.get(year, 1.0), own.ravel())
    advice = evaluate(outcome.rule, replace(data, series=series, length_factors=lengths)).advice
    return np.broadcast_to(advice, moves.size).reshape(moves.shape)


def _point(
    case: _Case, kind: str, move: float, before: float = math.nan, after: float = math.nan
) -> TippingPoint:
    outcome = {} if np.isnan(after) else {"advice": after, "change": after - before}
    return TippingPoint(kind=kind, distance=move, level=case.level_at(move), **outcome)


def _tipping_point(
    case: _Case,
    reach: float,
    base: float,
    move: float,
    beyond: float,
    trial: float,
    is_rounding: bool,
    is_sloping: bool,
) -> TippingPoint:
    if np.isnan(move):
        return _point(case, "none", reach)
    if np.isnan(beyond):
        return _point(case, "fails", move)
    smallest = SMALLEST_FURTHER_STEP if is_rounding else SMALLEST_STEP
    if abs(beyond - base) > smallest * max(base, beyond) and max(base, beyond) > 1e-4:
        return _point(case, "step", move, base, beyond)
    if abs(move) > (TRIAL if is_rounding and is_sloping else SMALLEST_STEP):
        return _point(case, "slide", move)
    return _point(case, "at_once", np.clip(reach, -TRIAL, TRIAL), base, trial)


def _rounding(outcome: Outcome, cases: list[_Case], near: Array, far: Array) -> tuple[Array, Array]:
    """Whether each change from `near` to `far` is only rounding, and if the figure under it moves at once."""
    unrounded = replace(outcome, rule=without_rounding(outcome.rule))
    moves = np.concatenate([0 * far, SMALLEST_STEP * np.sign(far), near, far], axis=2)
    base, nudged, before, after = np.moveaxis(_advice(unrounded, cases, moves), 2, 0)
    is_smooth = np.isclose(before, after, rtol=1e-6, atol=0) & (outcome.rule.trees != unrounded.rule.trees)
    return is_smooth, np.isfinite(nudged) & ~np.isclose(nudged, base, rtol=SAME, atol=0)


def jumps(advice: Array) -> Array:
    """Whether each rise along the last axis is far steeper than those beside it."""
    rises = np.nan_to_num(np.abs(np.diff(advice)))
    beside = np.pad(rises, [(0, 0)] * (rises.ndim - 1) + [(1, 1)])
    return np.asarray(rises > 3 * np.maximum(beside[..., :-2], beside[..., 2:]))


def _first_step(
    outcome: Outcome, cases: list[_Case], moves: Array, advice: Array
) -> tuple[Array, Array, Array]:
    """The move at the first jump in each curve, and the advice on either side of it."""
    place = jumps(advice).argmax(axis=2)[..., None]
    for _ in range(NARROWINGS):
        moves = _divided(*(np.take_along_axis(moves, at, axis=2) for at in (place, place + 1)))
        advice = _advice(outcome, cases, moves)
        place = np.nan_to_num(np.abs(np.diff(advice))).argmax(axis=2)[..., None]
    before, after = (np.take_along_axis(advice, at, axis=2)[..., 0] for at in (place, place + 1))
    return moves[..., -1].round(7), before, after


def _divided(near: Array, far: Array) -> Array:
    shares = np.linspace(0, 1, NARROWING_POINTS + 1)
    return np.asarray(near * (1 - shares) + far * shares)


def _curve(moves: Array, advice: Array) -> tuple[tuple[float, float | None], ...]:
    points = dict(zip((1 + moves).ravel().tolist(), advice.ravel().tolist(), strict=True))
    return tuple((factor, None if np.isnan(value) else value) for factor, value in sorted(points.items()))


def affordable(outcome: Outcome) -> bool:
    kinds = outcome.rule.kinds
    nodes = (node for tree in outcome.rule.trees.values() for node in tree.walk())
    yearly = sum(kind_of(node, kinds) == "series" for node in nodes)
    return yearly * outcome.context.grid.size * len(list(_cases(outcome))) * 2 * POINTS <= MOST_WORK


def responses(outcome: Outcome, bounded: bool = True) -> Iterator[Response]:
    """A grid search each way from the data, narrowed on the first move that changes the advice."""
    cases, base = list(_cases(outcome, bounded)), float(outcome.advice[0])
    if not cases:
        return
    reach = np.array([case.reach for case in cases], dtype=float)[..., None]

    def first_change(moves: Array, advice: Array) -> tuple[Array, Array, Array, Array]:
        changed = ~np.isclose(advice, base, rtol=SAME, atol=0)
        place = changed.argmax(axis=2)[..., None]
        near, far = (np.take_along_axis(moves, np.maximum(at, 0), axis=2) for at in (place - 1, place))
        return near, far, np.take_along_axis(advice, place, axis=2), np.asarray(changed.any(axis=2))

    grid = reach * np.linspace(0, 1, POINTS + 1)
    curves = _advice(outcome, cases, grid)
    unlimited = _advice(replace(outcome, rule=without_limits(outcome.rule)), cases, grid)
    has_limits = not np.array_equal(curves, unlimited, equal_nan=True)
    near, far, beyond, found = first_change(grid, curves)
    for _ in range(NARROWINGS):
        moves = _divided(near, far)
        near, far, beyond, _ = first_change(moves, _advice(outcome, cases, moves))
    trials = _advice(outcome, cases, np.clip(reach, -TRIAL, TRIAL))
    moved = np.where(found, far[..., 0], np.nan).round(9)
    cliffs = np.stack(_first_step(outcome, cases, grid, curves), axis=-1)
    is_rounding, is_sloping = _rounding(outcome, cases, near, far)
    # Release 20cae57, whose search was not `bounded`, took rounding for a tipping point.
    found_each_way = (moved, beyond[..., 0], trials[..., 0], is_rounding & bounded, is_sloping)
    shown: set[str] = set()
    for place, case in enumerate(cases):
        down, up = (
            _tipping_point(case, end, base, *(each[place, way] for each in found_each_way))
            for way, end in enumerate(case.reach)
        )
        main = case.series not in shown and (bool(found[place].any()) or len(case.years) == 1)
        shown |= {case.series} if main else set()
        yield Response(
            series=case.series,
            label=outcome.rule.label(case.series),
            years=case.years,
            level=case.level,
            shift_unit=case.shift_unit,
            main=main,
            down=down,
            up=up,
            further_steps=tuple(
                _point(case, "step", move, before, after)
                for point, (move, before, after) in zip((down, up), cliffs[place], strict=True)
                if point.kind in ("slide", "at_once")
                and abs(after - before) > SMALLEST_FURTHER_STEP * (base or after)
            ),
            curve=_curve(grid[place], curves[place]) if main else (),
            unlimited_curve=_curve(grid[place], unlimited[place]) if main and has_limits else (),
        )
