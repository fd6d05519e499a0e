"""The series that a protocol reads: as observed, and as each projected path would have continued them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from catchadvice.methods.metarules.inputs import Paths, ReviewInputs, known_tonnes
from catchadvice.methods.metarules.projections import on_same_design, projected
from catchadvice.methods.metarules.protocol.expressions import ByYear
from catchadvice.methods.metarules.protocol.protocol import spelt
from catchadvice.models.procedure.adopted import Observed


@dataclass(frozen=True, eq=False)
class PathSeries:
    """One set's `series`, which continue the observations over its `projected` years, with their gaps."""

    name: str
    size: int
    series: ByYear
    projected: Mapping[str, range]


def monitored(inputs: ReviewInputs) -> dict[str, Observed]:
    """Every series that an expression may read. The TAC ends with the catch, so that their years match."""
    catches, last = inputs.catches, inputs.year - 1
    reported, unaccounted = known_tonnes(catches.reported), known_tonnes(catches.unaccounted)
    fishery = {
        "catch": reported,
        "removals": {year: reported[year] + unaccounted[year] for year in reported if year in unaccounted},
        "tac": {year: tac for year, tac in catches.tac.items() if year <= last},
    }
    own = inputs.procedure.observe() | {indicator.name: indicator.observed for indicator in inputs.indicators}
    return {name: Observed(values, [last]) for name, values in fishery.items()} | own


@dataclass(frozen=True)
class Monitoring:
    """The review's series and whole paths, under the names that expressions use."""

    inputs: ReviewInputs

    @cached_property
    def names(self) -> dict[str, str]:
        return {spelt(name): name for name in self._observed}

    @cached_property
    def _observed(self) -> dict[str, Observed]:
        return monitored(self.inputs)

    @cached_property
    def data(self) -> ByYear:
        return {spelt(name): observed.values for name, observed in self._observed.items()}

    @cached_property
    def lags(self) -> dict[str, int]:
        year = self.inputs.year
        return {
            spelt(name): year - (data.complete_to or max([*data.due, *data.values], default=year - 1))
            for name, data in self._observed.items()
        }

    @cached_property
    def sets(self) -> list[PathSeries]:
        """None at all unless the reference set has whole paths."""
        every = self.inputs.projections
        whole = [source for source in every if isinstance(source, Paths)]
        return [self._continued(source) for source in whole] if whole and whole[0] is every[0] else []

    def _continued(self, source: Paths) -> PathSeries:
        series, spans, settings = {}, {}, self.inputs.settings
        for name, data in self._observed.items():
            if not (held := source.values.get(name)):
                continue
            first, now = min(held), self.inputs.year - self.lags[spelt(name)]
            values: dict[int, Any] = {year: value for year, value in data.values.items() if year < first}
            for year, paths in held.items():
                if year > now:
                    values[year] = paths
                elif year in data.values and on_same_design(source, name, year, data):
                    made = (data.comparisons or {}).get(year)
                    moved = projected(source, name, year, settings.thresholds, made, settings.seed).values
                    values[year] = paths if moved is None else moved
            series[spelt(name)], spans[spelt(name)] = values, range(first, max(held) + 1)
        return PathSeries(source.name, source.replicates, series, spans)

    def reviews(self, names: Collection[str], paths: PathSeries) -> range:
        """The reviews that would read a projected year of these series, and none past the set's end."""
        if not names or not set(names) <= set(paths.projected):
            return range(0)
        first = min(paths.projected[name].start + self.lags[name] for name in names)
        return range(first, min(paths.projected[name].stop + self.lags[name] for name in names))
