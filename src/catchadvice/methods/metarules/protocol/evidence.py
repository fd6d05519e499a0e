"""Works a criterion on the data, and in the same way on every projected path."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from catchadvice.core import formats
from catchadvice.core.arrays import Floats
from catchadvice.methods.metarules.protocol.declaration import Criterion, Tail
from catchadvice.methods.metarules.protocol.expressions import STEP, ByYear, Expression, by_year, on_series
from catchadvice.methods.metarules.protocol.series import Monitoring, PathSeries
from catchadvice.methods.procedure.evaluation import Outcome
from catchadvice.models.detection import Checking, tail_rank

# Rounding alone takes no value across a limit.
_SLACK = 1e-9
_STEPS_TO_MEDIAN = 1000


class Lacking(Exception):
    """A criterion cannot be worked, for the reason given."""


class Limits(NamedTuple):
    lower: float | None
    upper: float | None

    def passed_by(self, values: Floats) -> Floats:
        """1 where a value is beyond them, and NaN where there is none."""
        low = self.lower is not None and values < self.lower - _SLACK * abs(self.lower)
        high = self.upper is not None and values > self.upper + _SLACK * abs(self.upper)
        return np.where(np.isnan(values), np.nan, low | high)


def limits_of(values: Floats, level: float, tail: Tail, held_out: bool = False) -> Limits | None:
    """None if the paths are too few. Those that set the limits are judged `held_out`, each by the others.

    >>> limits_of(np.arange(1.0, 201), 0.95, "lower"), limits_of(np.arange(1.0, 11), 0.95, "lower")
    (Limits(lower=10.0, upper=None), None)
    """
    ordered = np.sort(values[~np.isnan(values)]).tolist()
    if not (rank := tail_rank(len(ordered), Checking(width=level, tail=tail))):
        return None
    rank = min(rank + held_out, len(ordered))
    return Limits(None if tail == "upper" else ordered[rank - 1], None if tail == "lower" else ordered[-rank])


@dataclass(frozen=True)
class Worked:
    """A criterion on the data. `years` are those read, by series."""

    met: bool
    value: float
    limits: Limits
    years: Mapping[str, tuple[int, ...]]
    includes_limit: bool = False


@dataclass(frozen=True)
class Working:
    """A `statistic` or a `test`. Its methods raise Lacking where the data or the paths do not allow it."""

    criterion: Criterion
    expression: Expression
    monitoring: Monitoring

    def _reference(self, names: list[str], review: int) -> PathSeries:
        if not (sets := self.monitoring.sets):
            raise Lacking("No whole paths of a reference set were supplied.")
        if not set(names) <= set(sets[0].projected):
            raise Lacking("The reference set does not project this series.")
        if review not in self.monitoring.reviews(names, sets[0]):
            raise Lacking("The projections do not cover these years.")
        return sets[0]

    def _envelopes(self, review: int, held_out: bool) -> ByYear:
        limits: dict[str, dict[int, Any]] = {}
        for envelope in self.expression.envelopes:
            paths = self._reference([name for name in envelope.series.names() if name != "year"], review)
            worked = on_series(
                envelope.series, review, paths.series, self.monitoring.lags, self.criterion.gaps
            )
            found = {
                year: limits_of(np.resize(values, paths.size), envelope.level, "both", held_out)
                for year, values in by_year(worked).items()
            }
            if not any(found.values()):
                raise Lacking("The reference set has too few paths.")
            # This year is before any data. With it, the limits cannot shorten a window.
            found[min(found)] = Limits(0, 0)
            for side in Limits._fields:
                limits[f"{envelope.name}_{side}"] = {
                    year: getattr(ends, side) for year, ends in found.items() if ends
                }
        return limits

    def _outcome(self, series: ByYear, review: int, held_out: bool = False) -> Outcome:
        series = {**series, **self._envelopes(review, held_out)}
        return on_series(self.expression.tree, review, series, self.monitoring.lags, self.criterion.gaps)

    def _limits(self, review: int, held_out: bool = False) -> Limits:
        assert self.criterion.level and self.criterion.tail
        paths = self._reference(list(self.expression.names), review)
        values = np.resize(self._outcome(paths.series, review, held_out=True).numbers(STEP), paths.size)
        if not (limits := limits_of(values, self.criterion.level, self.criterion.tail, held_out)):
            raise Lacking("The reference set has too few paths with these years.")
        return limits

    def _met(self, series: ByYear, review: int, held_out: bool = False) -> Floats:
        values = self._outcome(series, review, held_out).numbers(STEP)
        if self.criterion.statistic is None:
            return np.where(np.isnan(values), np.nan, values != 0)
        return self._limits(review, held_out).passed_by(values)

    def on_paths(self, paths: PathSeries, review: int) -> Floats:
        """1 on each path that would meet it at that review, and NaN where that cannot be told."""
        unknown = np.full(paths.size, np.nan)
        if review not in self.monitoring.reviews(self.expression.names, paths):
            return unknown
        try:
            return np.resize(self._met(paths.series, review, paths is self.monitoring.sets[0]), paths.size)
        except Lacking:
            return unknown

    def _gap(self, outcome: Outcome) -> str:
        fault = outcome.fault()
        if fault.series in self.expression.names:
            return f"The data for {formats.years(fault.years)} are lacking."
        return "The projections do not cover these years." if fault.series else fault.message

    def on_data(self) -> Worked:
        year, tree = self.monitoring.inputs.year, self.expression.tree
        if not all(self.monitoring.data[name] for name in self.expression.names):
            raise Lacking("Its data were not supplied.")
        outcome = self._outcome(self.monitoring.data, year)
        if outcome.failed.any():
            raise Lacking(self._gap(outcome))
        value, limits = float(outcome.numbers(STEP)[0]), Limits(None, None)
        if self.criterion.statistic is not None:
            limits = self._limits(year)
        elif tree.form == "operator" and tree.text in ("<", "<=", ">", ">="):
            (value,), (limit,) = map(outcome.figures, tree.parts)
            limits = Limits(limit, None) if "<" in tree.text else Limits(None, limit)
        read = {
            name: tuple(
                sorted({y for window in outcome.windows if window.series == name for y in window.kept})
            )
            for name in self.expression.names
        }
        includes_limit = self.criterion.statistic is None and tree.text in ("<=", ">=")
        return Worked(bool(self._met(self.monitoring.data, year)[0]), value, limits, read, includes_limit)

    def least_move(self, years: Mapping[str, tuple[int, ...]]) -> dict[str, dict[int, float]]:
        """Those years' data, moved towards their projected medians until it is no longer met."""
        data, year = self.monitoring.data, self.monitoring.inputs.year
        reference = self.monitoring.sets[0].series if self.monitoring.sets else {}
        shares = np.linspace(0, 1, _STEPS_TO_MEDIAN + 1)
        moved = {
            name: {
                when: data[name][when] + shares * (np.nanmedian(paths) - data[name][when])
                for when, paths in reference[name].items()
                if when in read and when in data[name] and np.ndim(paths)
            }
            for name, read in years.items()
            if name in reference
        }
        clear = (
            self._met({name: {**values, **moved.get(name, {})} for name, values in data.items()}, year) == 0
        )
        return {
            name: {when: float(values[clear.argmax()]) for when, values in tried.items()}
            for name, tried in moved.items()
            if tried and clear.any()
        }
