"""Why the Cape Town Procedure's TAC changed.

Each index has its own window, which moves on with that index's new years. The TRO window moves as a cause of
its own, since the adult model projects to the decision year with or without new pairs.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, replace
from statistics import fmean
from typing import TypeVar

import numpy as np

from catchadvice.advice.comparison import revised_years
from catchadvice.advice.shapley import Cause, Incompatible, from_to, split, together, years_detail
from catchadvice.advice.splits import Advice, Explanation
from catchadvice.core.arrays import Floats
from catchadvice.core.errors import CatchAdviceError
from catchadvice.core.formats import tonnes, years
from catchadvice.methods.ctp.fit import fit_kin, pose
from catchadvice.methods.ctp.inputs import AdultLengths, CtpInputs
from catchadvice.methods.ctp.kin_changes import hsp_table, only, pop_table
from catchadvice.methods.ctp.parameters import CPUE_LAG, GENE_TAGGING_LAG, Parameters, RuleParameters
from catchadvice.methods.ctp.quota import is_due
from catchadvice.methods.ctp.rule import Indices, apply_rule, rule_of, tro_signals, weighted_mean
from catchadvice.methods.ctp.run import decide
from catchadvice.methods.ctp.sufficiency import year_gaps
from catchadvice.models.close_kin.parameters import ModelParameters

Value = TypeVar("Value")
# Each of these doubles the number of fits.
MOST_MODEL_SETTINGS = 2
_KIN_PARTS = frozenset(
    {
        "pop_new",
        "pop_revised",
        "hsp_new",
        "hsp_revised",
        "hsp_retention",
        "ageing",
        "cohort_lag",
        *ModelParameters.model_fields,
    }
)


def _cpue(inputs: CtpInputs) -> dict[int, float]:
    """As in the file, before `cpue_scale`."""
    known = {year: value for year, value in inputs.cpue.items() if year <= inputs.year - CPUE_LAG}
    return {year: float(f"{value / inputs.cpue_scale:.14g}") for year, value in known.items()}


def _gene_tagging(inputs: CtpInputs) -> dict[int, tuple[float, int]]:
    return {
        year: (release.estimate, release.matches)
        for year, release in inputs.gene_tagging.items()
        if year <= inputs.year - GENE_TAGGING_LAG and release.estimate is not None
    }


def _same_lengths(one: AdultLengths | None, other: AdultLengths | None) -> bool:
    if one is None or other is None:
        return one is other
    return all(np.array_equal(getattr(one, field.name), getattr(other, field.name)) for field in fields(one))


def _ageing(inputs: CtpInputs) -> str:
    return "aged from length" if inputs.lengths else "dropped" if inputs.drop_unaged else "none"


class _Mixtures:
    def __init__(self, old: CtpInputs, new: CtpInputs) -> None:
        self.old, self.new = old, new
        self.cpue, self.tagging = (_cpue(old), _cpue(new)), (_gene_tagging(old), _gene_tagging(new))
        # A change of lag is a cause of its own, so the tables hold every cohort that either lag would use.
        self.lag = min(old.parameters.cohort_lag, new.parameters.cohort_lag)
        self.pops = pop_table(old, self.lag), pop_table(new, self.lag)
        self.hsps = hsp_table(old, self.lag), hsp_table(new, self.lag)
        self._fits: dict[frozenset[str], Floats | None] = {}

    def causes(self) -> Iterator[Cause]:
        old, new = self.old, self.new
        if old.current_tac != new.current_tac:
            detail = from_to(tonnes(old.current_tac), tonnes(new.current_tac))
            yield Cause.of("current_tac", "setting", "TAC in force", detail)
        yield from self._index_causes("gene_tagging", "Gene tagging", *self.tagging)
        yield from self._index_causes("cpue", "CPUE", *self.cpue)
        yield from self._kin_causes()
        if old.year != new.year:
            detail = f"last year {from_to(old.year, new.year)}"
            yield Cause.of("tro_window", "new_years", "Window of recent TRO moved", detail)
        for key, label in (("cpue_scale", "CPUE scale"), ("hsp_retention", "Half-sibling retention")):
            if getattr(old, key) != getattr(new, key):
                yield Cause.of(key, "setting", label, from_to(getattr(old, key), getattr(new, key)))
        if model := list(self._parameter_causes(ModelParameters.model_fields)):
            many = len(model) > MOST_MODEL_SETTINGS
            yield from [together(model, "adult_model", "Settings of the adult model")] if many else model
        yield from self._parameter_causes([*RuleParameters.model_fields, "cohort_lag"])

    def _index_causes(
        self, key: str, label: str, old: Mapping[int, Value], new: Mapping[int, Value]
    ) -> Iterator[Cause]:
        detail = years_detail(old, new)
        if self.old.year != self.new.year:
            lag = CPUE_LAG if key == "cpue" else GENE_TAGGING_LAG
            detail.append(f"mean now ends in {self.new.year - lag}")
        if detail:
            yield Cause.of(f"{key}_new", "new_years", f"{label}, new years", "; ".join(detail))
        if revised := revised_years(old, new):
            yield Cause.of(f"{key}_revised", "revised", f"{label}, revised", years(revised))

    def _kin_causes(self) -> Iterator[Cause]:
        (old_pops, new_pops), (old_hsps, new_hsps) = self.pops, self.hsps
        for key, label, added, revised in (
            ("pop", "Parent-offspring pairs", old_pops.additions(new_pops), old_pops.revisions(new_pops)),
            ("hsp", "Half-sibling pairs", old_hsps.additions(new_hsps), old_hsps.revisions(new_hsps)),
        ):
            if added:
                yield Cause.of(f"{key}_new", "new_years", f"{label}, new years", added)
            if revised:
                yield Cause.of(f"{key}_revised", "revised", f"{label}, revised", revised)
        before, after = _ageing(self.old), _ageing(self.new)
        if before != after or not _same_lengths(self.old.lengths, self.new.lengths):
            detail = from_to(before, after) if before != after else "growth or length bins revised"
            yield Cause.of("ageing", "setting", "Adults with a length but no age", detail)

    def _parameter_causes(self, keys: Iterable[str]) -> Iterator[Cause]:
        for key in keys:
            before, after = getattr(self.old.parameters, key), getattr(self.new.parameters, key)
            # The limits act after the split, and show in the limit's own effect.
            if before != after and key not in ("min_change", "max_change"):
                detail = "revised" if key == "phi" else from_to(before, after)
                yield Cause.of(key, "setting", Parameters.model_fields[key].description or key, detail)

    def _side(self, key: str, parts: frozenset[str]) -> CtpInputs:
        return self.new if key in parts else self.old

    def _parameters(self, parts: frozenset[str]) -> Parameters:
        values = {key: getattr(self._side(key, parts).parameters, key) for key in Parameters.model_fields}
        try:
            return Parameters(**values)
        except ValueError as error:
            raise Incompatible from error

    def _fit(self, parts: frozenset[str]) -> Floats:
        """TRO to the later of the two decisions. Years past the data add only priors to the fit."""
        ageing = self._side("ageing", parts)
        pop = self.pops[0].mixed(self.pops[1], "pop_revised" in parts, "pop_new" in parts)
        if pop.length_bin.any() and ageing.lengths:
            for source in (self._side("pop_revised", parts), self._side("pop_new", parts)):
                same_bins = source.lengths and np.array_equal(source.lengths.edges, ageing.lengths.edges)
                if source.lengths and not same_bins and self.pops[0] != self.pops[1]:
                    raise Incompatible
            if pop.length_bin.max() >= len(ageing.lengths.edges):
                raise Incompatible
        model = {key: getattr(self._side(key, parts).parameters, key) for key in ModelParameters.model_fields}
        hsp = self.hsps[0].mixed(self.hsps[1], "hsp_revised" in parts, "hsp_new" in parts)
        last_cohort = self._side("cohort_lag", parts).parameters.last_cohort
        mixed = replace(
            self.old,
            year=max(self.old.year, self.new.year),
            pop=only(pop, pop.cohort <= last_cohort(self._side("pop_new", parts).year)),
            hsp=only(hsp, hsp.second_cohort <= last_cohort(self._side("hsp_new", parts).year)),
            hsp_retention=self._side("hsp_retention", parts).hsp_retention,
            parameters=self.old.parameters.model_copy(update=model | {"cohort_lag": self.lag}),
            lengths=ageing.lengths,
            drop_unaged=ageing.lengths is None,
        )
        return fit_kin(pose(mixed)).tro

    def _tro(self, parts: frozenset[str]) -> Floats:
        key = parts & _KIN_PARTS
        if key not in self._fits:
            try:
                self._fits[key] = self._fit(key)
            except CatchAdviceError:
                self._fits[key] = None
        if (tro := self._fits[key]) is None:
            raise Incompatible
        return tro

    def _window(
        self,
        key: str,
        sides: tuple[Mapping[int, Value], Mapping[int, Value]],
        window: range,
        parts: frozenset[str],
    ) -> list[Value]:
        revised, extended = sides[f"{key}_revised" in parts], sides[f"{key}_new" in parts]
        return [
            revised[year] if year in sides[0] and year in sides[1] else extended[year]
            for year in window
            if year in extended
        ]

    def tac(self, parts: frozenset[str]) -> float:
        """The TAC before any limit, with `parts` from the second cycle and the rest from the first."""
        parameters, year = self._parameters(parts), self._side("tro_window", parts).year
        cpue_window = parameters.cpue_window(self._side("cpue_new", parts).year)
        tagging_window = parameters.gt_window(self._side("gene_tagging_new", parts).year)
        cpue = self._window("cpue", self.cpue, cpue_window, parts)
        tagged = self._window("gene_tagging", self.tagging, tagging_window, parts)
        if len(cpue) < len(cpue_window) or not tagged or year_gaps(year, parameters):
            raise Incompatible
        rule = rule_of(parameters)
        _, _, eta, lambda_ck = tro_signals(self._tro(parts)[: year - parameters.first_cohort + 1], rule)
        indices = Indices(
            mean_gt=weighted_mean(*np.array(tagged, dtype=float).T),
            mean_cpue=fmean(cpue) * self._side("cpue_scale", parts).cpue_scale,
            eta=eta,
            lambda_ck=lambda_ck,
        )
        tac = float(apply_rule(self._side("current_tac", parts).current_tac, indices, rule).unconstrained_tac)
        if not math.isfinite(tac):
            raise Incompatible
        return tac


def _advice(inputs: CtpInputs) -> Advice:
    decision = decide(inputs)
    return Advice(
        year=inputs.year,
        tonnes=decision.tac,
        unlimited=decision.unconstrained_tac,
        limited=decision.limit != "none",
        in_force=inputs.current_tac,
        due=is_due(inputs),
    )


def explain(before: CtpInputs, after: CtpInputs) -> Explanation:
    mixtures = _Mixtures(before, after)
    undue = [one.year for one in (before, after) if not is_due(one)]
    notes = [
        f"No decision was due in {year}, so that cycle's TAC is only what the procedure would have given."
        for year in dict.fromkeys(undue)
    ]
    if before.current_tac != after.current_tac:
        notes.append("The TAC in force has a share because the rule multiplies it.")
    shares = split("ctp", None, _advice(before), _advice(after), list(mixtures.causes()), mixtures.tac)
    return Explanation(notes=tuple(notes), splits=(shares,))
