"""The Cape Town Procedure on its real data, for a review."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean
from typing import Any, Self

import numpy as np

from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.reader import Reader
from catchadvice.methods.ctp import kin_series as kin
from catchadvice.methods.ctp import reading, sufficiency
from catchadvice.methods.ctp import run as ctp
from catchadvice.methods.ctp.cautions import data_warnings
from catchadvice.methods.ctp.inputs import CtpInputs, GeneTagging
from catchadvice.methods.ctp.kin_series import KIN
from catchadvice.methods.ctp.parameters import Parameters, RuleParameters
from catchadvice.methods.ctp.quota import is_due, next_decision, quota_block
from catchadvice.methods.ctp.settings import Settings
from catchadvice.models.procedure.adopted import (
    Adopted,
    Description,
    Fitted,
    Flag,
    Observed,
    Outcome,
    Programme,
    Samples,
    Series,
    Setting,
    Yearly,
    design_matches,
    poisson_interval,
)

ADOPTION_YEAR = 2019


@dataclass(frozen=True, eq=False)
class CapeTown(Adopted):
    """An estimate that is filled in, or held at its bound of precision, has the `design_cv`."""

    inputs: CtpInputs
    kin_lag: int = 2
    gene_tagging_start: int = 2016
    design_cv: float = 0.25
    own_checks = ("gene_tagging_precision", "pop_fit", "hsp_fit")

    def _with(self, **changes: Any) -> Self:
        return replace(self, inputs=replace(self.inputs, **changes))

    @property
    def current_tac(self) -> float:
        return self.inputs.current_tac

    def describe(self) -> Description:
        year = self.inputs.year
        decision = year if is_due(self.inputs) else next_decision(year)
        return Description(
            method="ctp",
            name="Cape Town Procedure",
            stock="southern bluefin tuna",
            quantity="TAC",
            adoption_year=ADOPTION_YEAR,
            next_decision=decision,
            next_block=quota_block(replace(self.inputs, year=decision)),
        )

    def series(self) -> dict[str, Series]:
        parameters, observed = self.inputs.parameters, self.observe()
        cpue, tagging, estimates, weights = observed["cpue"], {}, [], []
        for year, estimate in observed["gene_tagging"].values.items():
            matches = self.inputs.gene_tagging[year].matches
            low, high = poisson_interval(matches)
            tagging[year] = (estimate * matches / high, estimate * matches / low)
            if year in observed["gene_tagging"].due:
                estimates.append(estimate)
                weights.append(matches)
        described = {
            "gene_tagging": Series(
                label="Gene tagging",
                noun="gene-tagging estimate",
                unit="Age-2 fish (millions)",
                year_label="Release year",
                scale=1e6,
                decimals=2,
                window=tuple(self._releases_due),
                mean=fmean(estimates, weights) if weights else None,
                thresholds=(parameters.gt_low, parameters.gt_high),
                intervals=tagging,
            ),
            "cpue": Series(
                label="CPUE",
                noun="CPUE index",
                unit="CPUE (index)",
                window=tuple(cpue.due),
                mean=fmean(map(cpue.values.__getitem__, cpue.due))
                if set(cpue.due) <= set(cpue.values)
                else None,
                thresholds=(parameters.cpue_low, parameters.cpue_high),
            ),
        }
        for series, pairs in (("pop", "parent-offspring pairs"), ("hsp", "half-sibling pairs")):
            described[series] = Series(
                label=KIN[series],
                noun=f"count of {pairs}",
                unit=pairs.capitalize(),
                year_label="Sampling year",
                decimals=0,
                is_count=True,
            )
        return described

    @cached_property
    def _observed(self) -> dict[str, Observed]:
        inputs = self.inputs
        tagging, cpue = inputs.parameters.gt_window(inputs.year), inputs.parameters.cpue_window(inputs.year)
        estimates = {
            year: release.estimate
            for year, release in sorted(inputs.gene_tagging.items())
            if year <= tagging[-1] and release.matches and release.estimate is not None
        }
        index = {year: value for year, value in sorted(inputs.cpue.items()) if year <= cpue[-1]}
        return {
            "gene_tagging": Observed(estimates, tagging),
            "cpue": Observed(index, cpue),
            **{series: kin.observe_kin(inputs, series, self.kin_lag) for series in KIN},
        }

    def observe(self) -> dict[str, Observed]:
        return self._observed

    def decide(self) -> Outcome:
        decision = ctp.decide(self.inputs)
        return Outcome(tac=decision.tac, unconstrained_tac=decision.unconstrained_tac)

    def least_change(self, tac: float) -> float:
        return max(self.inputs.parameters.min_change, 1)

    def in_year(self, year: int) -> Self:
        return self._with(year=year)

    def without(self, series: str, years: tuple[int, ...]) -> Self:
        """The rule allows no gap in CPUE, so a dropped year takes the mean of the window's others."""
        inputs = self.inputs
        if series in KIN:
            keep = ~np.isin(kin.kin_rows(inputs, series)[1], years)
            return replace(self, inputs=kin.only_rows(inputs, series, keep))
        kept = {year: value for year, value in getattr(inputs, series).items() if year not in years}
        if series == "cpue" and (
            others := [kept[year] for year in self._observed[series].due if year in kept]
        ):
            kept |= dict.fromkeys(years, float(np.mean(others)))
        return self._with(**{series: kept})

    def with_values(self, series: str, values: Yearly) -> Self:
        """A gene-tagging estimate keeps its weight."""
        if series in KIN:
            return replace(self, inputs=kin.with_counts(self.inputs, series, values))
        if series == "cpue":
            return self._with(cpue={**self.inputs.cpue, **values})
        weights = {year: release.matches for year, release in self.inputs.gene_tagging.items()}
        changed = {
            year: GeneTagging(value, weights.get(year) or design_matches(self.design_cv))
            for year, value in values.items()
        }
        return self._with(gene_tagging={**self.inputs.gene_tagging, **changed})

    def with_series(self, source: Self, series: str) -> Self:
        settings = {"pop": ("lengths", "drop_unaged"), "hsp": ("hsp_retention",)}.get(series, ())
        return self._with(**{name: getattr(source.inputs, name) for name in (series, *settings)})

    @property
    def _releases_due(self) -> range:
        window = self.inputs.parameters.gt_window(self.inputs.year)
        return range(max(window.start, self.gene_tagging_start), window.stop)

    def samples(self, series: str) -> list[Samples]:
        if series == "gene_tagging":
            tagged = {year for year, release in self.inputs.gene_tagging.items() if release.releases}
            return [Samples(self._releases_due, self._observed[series].values, unmatched=tagged)]
        if series != "pop":
            return super().samples(series)
        # New juveniles can be compared with old adults, so either stream can fail unseen in the total.
        pop, used = self.inputs.pop, kin.kin_rows(self.inputs, "pop")[2]
        juveniles, adults = pop.cohort[used] + kin.JUVENILE_AGE, pop.capture_year[used]
        return [
            Samples(self._observed[series].due, set(juveniles.tolist()), "juveniles"),
            Samples(kin.recent(self.inputs.year - self.kin_lag), set(adults.tolist()), "adults"),
        ]

    def quantities(self, series: str, shared_with: Self | None = None) -> dict[str, Yearly]:
        inputs, values = self.inputs, self._observed[series].values
        if series == "cpue":
            return super().quantities(series)
        if series == "gene_tagging":
            return {"estimate": values, "matches": {one: inputs.gene_tagging[one].matches for one in values}}
        if shared_with:
            # Cohorts that a longer lag now leaves out have not been withdrawn.
            lag = {"cohort_lag": shared_with.inputs.parameters.cohort_lag}
            inputs = replace(inputs, parameters=inputs.parameters.model_copy(update=lag))
            inputs = kin.only_rows(inputs, series, kin.from_samples_of(inputs, shared_with.inputs, series))
        observed = kin.observe_kin(inputs, series, self.kin_lag)
        counts = {"pairs": observed.values, "comparisons": observed.comparisons or {}}
        if series == "hsp" and observed.values:
            counts["retention"] = {inputs.year - 1: inputs.hsp_retention}
        return counts

    def with_samples(self, series: str, years: tuple[int, ...]) -> tuple[Self, Self] | None:
        from catchadvice.methods.ctp import kin_expected  # Slow to import.

        filled = kin_expected.with_samples(self.inputs, series, years)
        return filled and (replace(self, inputs=filled[0]), replace(self, inputs=filled[1]))

    def unrevised(self, earlier: Self, series: str) -> Self | None:
        if series in KIN:
            inputs = kin.with_rows_of(self.inputs, earlier.inputs, series)
            return replace(self, inputs=inputs) if inputs else None
        old = {year: getattr(earlier.inputs, series)[year] for year in earlier.observe()[series].values}
        return self._with(**{series: {**getattr(self.inputs, series), **old}})

    def bounds(self, check: Flag) -> dict[int, float]:
        """For a flag on precision, the design's matches."""
        if check.kind == "precision":
            return dict.fromkeys(check.years, design_matches(self.design_cv))
        return super().bounds(check)

    def at_bounds(self, check: Flag, bounds: Yearly) -> Self:
        if check.kind != "precision":
            return super().at_bounds(check, bounds)
        releases = self.inputs.gene_tagging
        changed = {year: GeneTagging(releases[year].estimate, int(bound)) for year, bound in bounds.items()}
        return self._with(gene_tagging={**releases, **changed})

    def precision(self) -> dict[str, dict[int, float | None]]:
        """The CV of an estimate is about 1 / √matches."""
        releases, estimates = self.inputs.gene_tagging, self._observed["gene_tagging"].values
        cvs = {year: 1 / math.sqrt(releases[year].matches) for year in estimates}
        return {"gene_tagging": {year: cvs.get(year) for year in self._releases_due}}

    def fitted_counts(self) -> dict[str, dict[str, Fitted]]:
        from catchadvice.methods.ctp import kin_expected  # Slow to import.

        return kin_expected.fitted_counts(self.inputs)

    def by_cohort(self, series: str) -> tuple[Yearly, Yearly]:
        return kin.by_cohort(self.inputs, series) if series in KIN else super().by_cohort(series)

    def excluded_pairs(self) -> list[tuple[str, str, int]]:
        from catchadvice.methods.ctp import kin_expected  # Slow to import.

        return kin_expected.excluded_pairs(self.inputs)


def read(cycle: Cycle, reader: Reader, year: int, programme: Programme) -> CapeTown:
    """Adults with no age are still for the user to settle."""
    inputs = reading.read_inputs(cycle, reader, year)
    if kin.kin_rows(inputs, "pop")[2].any():
        reader.problems += sufficiency.pop_gaps(
            inputs.pop,
            year,
            inputs.parameters,
            has_lengths=inputs.lengths is not None,
            drop_unaged=inputs.drop_unaged,
            file=cycle.section("ctp", Settings).pop.file,
        )
    # With its block stated, the procedure does not warn that no decision is due, which is normal here.
    reader.notices += data_warnings(replace(inputs, quota_block=quota_block(inputs)))
    return CapeTown(inputs, *programme)


def settings(cycle: Cycle) -> list[Setting]:
    used = cycle.section("ctp", Settings).parameters
    return [
        Setting(
            name, field.description, name in RuleParameters.model_fields, getattr(used, name), field.default
        )
        for name, field in Parameters.model_fields.items()
    ]
