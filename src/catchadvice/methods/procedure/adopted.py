"""A declared rule on its real data, for a review."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.reader import Reader
from catchadvice.methods.procedure import evaluation
from catchadvice.methods.procedure.inputs import Inputs
from catchadvice.methods.procedure.reading import read_inputs, read_rule
from catchadvice.methods.procedure.settings import Settings
from catchadvice.methods.procedure.workings import unlimited
from catchadvice.models.procedure.adopted import (
    Adopted,
    Description,
    Observed,
    Outcome,
    Programme,
    Series,
    Setting,
    Yearly,
    decimals_for,
)

LENGTHS = "lengths"
# A declared rule need have no smallest change, so a revision matters if it moves this share of the advice.
LEAST_CHANGE = 0.01


def _mean_length(numbers: Yearly | Any) -> float:
    return float(np.average(list(numbers), weights=list(numbers.values())))


@dataclass(frozen=True, eq=False)
class Declared(Adopted):
    """Length frequencies are reviewed as one more series, by their mean."""

    inputs: Inputs

    def _with_data(self, **changes: Any) -> Self:
        return replace(self, inputs=replace(self.inputs, data=replace(self.inputs.data, **changes)))

    def _held(self, series: str) -> dict[int, Any]:
        data = self.inputs.data
        return dict((data.lengths if series == LENGTHS else data.series.get(series)) or {})

    def _holding(self, series: str, held: dict[int, Any]) -> Self:
        if series == LENGTHS:
            return self._with_data(lengths=held)
        return self._with_data(series={**self.inputs.data.series, series: held})

    @cached_property
    def _applied(self) -> evaluation.Outcome:
        return evaluation.evaluate(self.inputs.rule, self.inputs.data)

    @property
    def current_tac(self) -> float | None:
        return None if (advice := self.inputs.data.previous_advice) is None else float(advice)

    def describe(self) -> Description:
        inputs, declared = self.inputs, self.inputs.rule.declared
        return Description(
            method="procedure",
            name=declared.title,
            stock=inputs.stock,
            source=declared.source,
            quantity="advice",
            unit=inputs.rule.unit,
            adoption_year=None,
            next_decision=inputs.next_decision,
            next_block=inputs.rule.advice_years(inputs.next_decision),
        )

    def series(self) -> dict[str, Series]:
        rule, described = self.inputs.rule, {}
        for name, observed in self._observed.items():
            noun, unit = "mean length" if name == LENGTHS else rule.label(name), rule.described(name).unit
            label = noun[0].upper() + noun[1:]
            described[name] = Series(
                label=label,
                noun=noun,
                unit=unit or "Value",
                decimals=decimals_for(observed.values.values()),
                window=tuple(observed.due),
            )
        return described

    @cached_property
    def _observed(self) -> dict[str, Observed]:
        rule, data, observed = self._applied.rule, self.inputs.data, {}
        for name in (*data.series, LENGTHS):
            if name in rule.inputs:
                last, held = rule.cut_off(name, data.year), self._held(name)
                if name == LENGTHS:
                    held = {year: _mean_length(table) for year, table in held.items() if any(table.values())}
                values = {
                    year: float(value)
                    for year, value in sorted(held.items())
                    if year <= last and not np.isnan(value)
                }
                observed[name] = Observed(values, self._applied.years_used(name) or [last])
        return observed

    def observe(self) -> dict[str, Observed]:
        return self._observed

    def decide(self) -> Outcome:
        applied = self._applied.require()
        return Outcome(tac=applied.advice[0], unconstrained_tac=unlimited(applied))

    def least_change(self, tac: float) -> float:
        return max(LEAST_CHANGE * tac, 1e-9)

    def in_year(self, year: int) -> Self:
        return self._with_data(year=year)

    def without(self, series: str, years: tuple[int, ...]) -> Self:
        """A rule that allows no gap has it interpolated, or at either end filled from the nearest year."""
        kept = {year: value for year, value in self._observed[series].values.items() if year not in years}
        dropped = self._holding(
            series, {year: value for year, value in self._held(series).items() if year in kept}
        )
        rule = self.inputs.rule
        if rule.gaps(series) != "error" or series in rule.optional_series or not kept:
            return dropped
        filled = np.interp(years, list(kept), list(kept.values()))
        return dropped.with_values(series, dict(zip(years, filled.tolist(), strict=True)))

    def with_values(self, series: str, values: Yearly) -> Self:
        """For a mean length, the nearest year's frequencies are shifted to have it."""
        held, changed = self._held(series), dict[int, Any](values)
        for year, mean in values.items() if series == LENGTHS else ():
            table = held[min(self._observed[series].values, key=lambda near: abs(near - year))]
            shift = mean - _mean_length(table)
            changed[year] = {length + shift: fish for length, fish in table.items()}
        return self._holding(series, held | changed)

    def with_series(self, source: Self, series: str) -> Self:
        return self._holding(series, source._held(series))

    def unrevised(self, earlier: Self, series: str) -> Self:
        old = earlier._held(series)
        return self._holding(
            series, self._held(series) | {y: old[y] for y in earlier._observed[series].values}
        )

    def with_gaps_filled(self, but: str | None = None) -> Self:
        whole = self
        for name, observed in self._observed.items():
            if name != but:
                whole = whole.without(
                    name, tuple(year for year in observed.due if year not in observed.values)
                )
        return whole

    def ignores_scale(self, series: str) -> bool:
        data = self.with_gaps_filled().inputs.data
        return series != LENGTHS and evaluation.ignores_scale(self.inputs.rule, data, series)


def read(cycle: Cycle, reader: Reader, year: int, programme: Programme) -> Declared:
    inputs = read_inputs(cycle, reader, year)
    reader.stop_on_problems()
    declared = Declared(inputs)
    declared.observe()  # Raises if the rule lacks a series or a constant.
    return declared


def settings(cycle: Cycle) -> list[Setting]:
    section = cycle.section("procedure", Settings)
    return [
        Setting(name, constant.label, True, section.constants.get(name, constant.value), constant.value)
        for name, constant in read_rule(section.rule, cycle).declared.constants.items()
        if constant.value is not None
    ]
