"""The pairs that the adult model expects, for a review of its fit and of samples that are missing."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.stats import poisson

from catchadvice.core.errors import CatchAdviceError
from catchadvice.methods.ctp import sufficiency
from catchadvice.methods.ctp.fit import fit_kin, pose
from catchadvice.methods.ctp.inputs import CtpInputs, ParentOffspringPairs
from catchadvice.methods.ctp.kin_series import JUVENILE_AGE, KIN, KinTable, kin_rows, totals
from catchadvice.methods.ctp.predictions import expected_matches
from catchadvice.methods.ctp.selection import select_hsps, select_pops
from catchadvice.models.procedure.adopted import LEVEL, Fitted


def _groupings(inputs: CtpInputs, series: str) -> dict[str, tuple[NDArray[Any], NDArray[Any]]]:
    """Each grouping's key for every row, and the rows that it covers."""
    _, sampled, used = kin_rows(inputs, series)
    pop, hsp = inputs.pop, inputs.hsp
    if series == "pop":
        others = {"cohort": (pop.cohort, used), "adult age": (pop.age, used & (pop.length_bin == 0))}
    else:
        gap = hsp.second_cohort - hsp.first_cohort
        others = {"older cohort": (hsp.first_cohort, used), "years between cohorts": (gap, used)}
    return {"sampling year": (sampled, used), **others}


def fitted_counts(inputs: CtpInputs) -> dict[str, dict[str, Fitted]]:
    has_both = all(kin_rows(inputs, name)[2].any() for name in KIN)
    if not has_both or sufficiency.year_gaps(inputs.year, inputs.parameters):
        return {series: {} for series in KIN}
    fitted = {}
    for series, expected in zip(KIN, expected_matches(inputs, fit_kin(pose(inputs))), strict=True):
        matches = kin_rows(inputs, series)[0].matches
        fitted[series] = {
            name: Fitted(totals(keys[rows], matches[rows]), totals(keys[rows], expected[rows]))
            for name, (keys, rows) in _groupings(inputs, series).items()
            if rows.any()
        }
    return fitted


def _repeat_design(table: KinTable, column: str, held: set[int], wanted: Iterable[int]) -> KinTable:
    """Each wanted year that is not held copies the rows of the last held before it, with no pair."""
    moved = [column] if isinstance(table, ParentOffspringPairs) else ["first_cohort", "second_cohort"]
    parts = [vars(table)]
    for year in sorted(set(wanted) - held):
        if earlier := [one for one in held if one < year]:
            rows = getattr(table, column) == max(earlier)
            copy = {name: values[rows] for name, values in vars(table).items()}
            later = {name: copy[name] + year - max(earlier) for name in moved}
            parts.append(copy | later | {"matches": np.zeros(rows.sum())})
    return type(table)(**{name: np.concatenate([part[name] for part in parts]) for name in parts[0]})


def with_samples(
    inputs: CtpInputs, series: str, years: tuple[int, ...]
) -> tuple[CtpInputs, CtpInputs] | None:
    """A year's missing juveniles or adults are compared as the last before them were.

    Their pairs are the lower and then the upper 95% limit of the count that today's fit predicts for them.
    """
    table, _, used = kin_rows(inputs, series)
    if not used.any() or sufficiency.year_gaps(inputs.year, inputs.parameters):
        return None
    cohorts = [year - JUVENILE_AGE for year in years]
    streams = {"cohort": cohorts, "capture_year": years} if series == "pop" else {"second_cohort": cohorts}
    joined = table
    for column, wanted in streams.items():
        joined = _repeat_design(joined, column, set(getattr(table, column)[used].tolist()), wanted)
    fuller = replace(inputs, **{series: joined})  # type: ignore[arg-type]
    try:
        fit = replace(fit_kin(pose(inputs)), problem=pose(fuller))
    except CatchAdviceError:
        return None
    added = np.nan_to_num(dict(zip(KIN, expected_matches(fuller, fit), strict=True))[series])
    added[: len(table.matches)] = 0
    if not (mean := added.sum()):
        return None

    def filled(chance: float) -> CtpInputs:
        matches = joined.matches + added * poisson.ppf(chance, mean) / mean
        return replace(inputs, **{series: replace(joined, matches=matches)})  # type: ignore[arg-type]

    return filled((1 - LEVEL) / 2), filled((1 + LEVEL) / 2)


def excluded_pairs(inputs: CtpInputs) -> list[tuple[str, str, int]]:
    """Rows that merely await a later year are not among these."""
    selections = {
        "pop": select_pops(inputs.pop, inputs.year, inputs.parameters, inputs.drop_unaged),
        "hsp": select_hsps(inputs.hsp, inputs.year, inputs.parameters),
    }
    return [
        (series, exclusion.reason, pairs)
        for series, selection in selections.items()
        for exclusion in selection.exclusions
        if exclusion.surprising and (pairs := int(getattr(inputs, series).matches[exclusion.rows].sum()))
    ]
