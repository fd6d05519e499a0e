"""A declared rule, through the evaluator that gives its yearly advice."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import InstanceOf

from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.settings import DataFile
from catchadvice.methods.procedure.evaluation import Data, LengthTable, Outcome, evaluate
from catchadvice.methods.procedure.reading import read_rule
from catchadvice.methods.procedure.rule import BUILT_IN as BUILT_IN
from catchadvice.methods.procedure.rule import Rule, applied
from catchadvice.models.procedure import series
from catchadvice.models.procedure.evidence import LENGTH_BINS, Evidence, Past
from catchadvice.models.procedure.simulated import (
    Equations,
    ManyRule,
    OwnSeries,
    Procedure,
    Proposal,
    SampleKind,
)

_FROZEN = "frozen constants"


class Declared(Procedure):
    """`feeds` names the simulated series behind each of the rule's. `lengths` is the fishery measured."""

    vectorised: ClassVar[bool] = True

    rule: InstanceOf[Rule]
    feeds: dict[str, str] = {}
    constants: dict[str, bool | float | tuple[float, ...]] = {}
    lengths: str | None = None

    @classmethod
    def read(cls, source: DataFile | str, cycle: Cycle, series: Mapping[str, Mapping[str, Any]]) -> Self:
        """The bare rule, with any lag or treatment of gaps that the stock gives its `series`."""
        return cls(rule=read_rule(source, cycle).for_stock(series))

    def inputs(self) -> list[str]:
        """Raises InputError if it lacks any."""
        return applied(self.rule, self.supplied).inputs

    def timing(self) -> dict[str, int]:
        """A rule that reads this year's survey for a later year's TAC decides once this year is fished."""
        declared = self.rule.declared
        timing = {"block_years": declared.holds_for, "implementation_lag": declared.advice_lag}
        in_year = any(
            self.rule.cut_off(name, 0) >= 0 for name in (*self.feeds, *["lengths"] * bool(self.lengths))
        )
        return timing | ({"data_lag": 0} if in_year and declared.advice_lag else {})

    def own_series(self) -> dict[str, OwnSeries]:
        return {
            name: OwnSeries(feed, self.rule.label(name), -self.rule.cut_off(name, 0))
            for name, feed in self.feeds.items()
        }

    def described(self) -> dict[str, str | None]:
        return self.rule.declared.model_dump(include={"title", "source", "description"}) | {
            "lengths": self.lengths
        }

    def equations(self) -> Equations:
        from catchadvice.methods.procedure.paper.typeset import Typesetter  # The paper is slow to import.

        rule = applied(self.rule, self.supplied)
        maths, needed = Typesetter(rule, self.values()), rule.needs("advice")
        steps = [(rule.label(name), maths.equations(name)) for name in maths.shown() if name in needed]
        # An input with no symbol is written out in words, which need no gloss.
        symbols = [
            (maths.symbols[name], rule.label(name))
            for name in rule.inputs
            if name in needed and not all(word in maths.symbols[name] for word in rule.label(name).split())
        ]
        return Equations(steps, symbols)

    @property
    def supplied(self) -> set[str]:
        return {*self.feeds, *self.constants, "previous_advice", *["lengths"] * bool(self.lengths)}

    def catch_samples(self) -> Mapping[str, SampleKind]:
        return {self.lengths: "length"} if self.lengths else {}

    def values(self) -> dict[str, Any]:
        """The constants on which the advice rests."""
        declared, used = self.rule.declared.constants, applied(self.rule, self.supplied).needs("advice")
        return {name: self.constants.get(name, declared[name].preset) for name in declared if name in used}

    def label(self, name: str) -> str:
        return self.rule.label(name)

    def with_value(self, name: str, value: float) -> Self:
        constant = self.rule.declared.constants[name]
        if constant.minimum is not None and value < constant.minimum:
            raise ValueError(f"the rule's minimum is {constant.minimum:g}")
        if constant.maximum is not None and value > constant.maximum:
            raise ValueError(f"the rule's maximum is {constant.maximum:g}")
        return self.model_copy(update={"constants": self.constants | {name: value}})

    def _shown(self, name: str, known: Mapping[int, Any], year: int, last: int) -> dict[int, Any]:
        """A series to its `last` sample. No assessment is simulated, so a forecast is of no change."""
        shown = {when: value for when, value in known.items() if when <= last}
        cut_off = self.rule.cut_off(name, year)
        if cut_off >= self.rule.advice_years(year)[0] and last in shown:
            shown |= dict.fromkeys(range(last + 1, cut_off + 1), shown[last])
        return shown

    def rehearse(self, past: Past, year: int, latest: int, last_cohort: int, tac: float) -> Outcome:
        """A decision on the real data, with stand-ins for the years that will have been simulated."""
        given = {}
        for name, feed in self.feeds.items():
            last, known = series.last_year(feed, latest, last_cohort), series.real(past, feed)
            later = range(series.first_year(feed, past.start_year), last + 1)
            typical = float(np.mean(list(known.values())[-3:] or 1))
            known |= {when: typical * (1 + 0.01 * (when % 3)) for when in later}
            given[name] = self._shown(name, known, year, last)
        flat = dict.fromkeys(LENGTH_BINS.tolist(), 1.0)
        lengths = dict.fromkeys(range(past.start_year, latest + 1), flat) if self.lengths else None
        return evaluate(self.rule, Data(year, given, tac, self.constants, lengths))

    def prepare_many(self) -> ManyRule:
        real: dict[str, dict[int, float]] = {}

        def decide(replicates: Sequence[Evidence]) -> list[Proposal]:
            first, given = replicates[0], {}
            for name, feed in self.feeds.items():
                if feed not in real:
                    real[feed] = series.real(first.past, feed)
                last = series.last_year(feed, first.latest, first.last_cohort)
                known = real[feed] | series.simulated(replicates, feed)
                given[name] = self._shown(name, known, first.year, last)
            data = Data(
                first.year, given, np.array([each.current_tac for each in replicates]), self.constants
            )
            if self.lengths:
                data = replace(data, lengths=_lengths(replicates, self.lengths))
            return self._advise(data, first.memory)

        return decide

    def _advise(self, data: Data, memory: dict[str, Any]) -> list[Proposal]:
        """What the rule freezes at adoption is kept from the first decision, as the yearly cycle keeps it."""
        outcome = evaluate(self.rule, replace(data, constants=memory.get(_FROZEN, {}) | self.constants))
        if _FROZEN not in memory:
            memory[_FROZEN] = {
                step.freeze: _once_if_alike(outcome.numbers(name))
                for name, step in self.rule.declared.steps.items()
                if step.freeze and name in outcome.values
            }
        schedule = outcome.schedule
        rows = np.broadcast_to(schedule, (len(data.previous_advice), schedule.shape[1])).tolist()
        return [tuple(row) if len(row) > 1 else row[0] for row in rows]


def _once_if_alike(values: np.ndarray) -> Any:
    return float(values[0]) if (values == values[0]).all() else values


def _lengths(replicates: Sequence[Evidence], fishery: str) -> LengthTable:
    """A replicate that caught nothing in a year has no fish of any length."""
    years = {year for evidence in replicates for year, sampled in evidence.samples if sampled == fishery}
    none, table = np.zeros(len(LENGTH_BINS)), {}
    for year in sorted(years):
        counts = np.array([evidence.samples.get((year, fishery), none) for evidence in replicates])
        table[year] = dict(zip(LENGTH_BINS.tolist(), counts.T, strict=True))
    return table
