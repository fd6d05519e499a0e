"""The kin tables as yearly series, with the procedure's own cut-offs and exclusions."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catchadvice.methods.ctp.inputs import CtpInputs, HalfSiblingPairs, ParentOffspringPairs
from catchadvice.methods.ctp.selection import select_hsps, select_pops
from catchadvice.models.procedure.adopted import Observed, Yearly

KinTable = ParentOffspringPairs | HalfSiblingPairs
KIN = {"pop": "POPs", "hsp": "HSPs"}
JUVENILE_AGE = 3
RECENT_KIN_YEARS = 5


def totals(keys: NDArray[Any], values: NDArray[Any]) -> dict[int, float]:
    """
    >>> totals(np.array([2020, 2019, 2020]), np.array([1, 2, 3]))
    {2019: 2.0, 2020: 4.0}
    """
    return {int(key): float(values[keys == key].sum()) for key in np.unique(keys)}


def kin_rows(inputs: CtpInputs, series: str) -> tuple[KinTable, NDArray[Any], NDArray[Any]]:
    """A kin table, the year in which each row's later fish was sampled, and whether the row is used."""
    if series == "pop":
        pop = inputs.pop
        used = select_pops(pop, inputs.year, inputs.parameters, inputs.drop_unaged).used
        return pop, np.maximum(pop.cohort + JUVENILE_AGE, pop.capture_year), used & (pop.comparisons > 0)
    hsp = inputs.hsp
    used = select_hsps(hsp, inputs.year, inputs.parameters).used
    return hsp, hsp.second_cohort + JUVENILE_AGE, used & (hsp.comparisons > 0)


def last_juveniles(inputs: CtpInputs) -> int:
    """The year in which the procedure's last cohort was sampled."""
    return inputs.year - inputs.parameters.cohort_lag + JUVENILE_AGE


def recent(last: int) -> range:
    return range(last - RECENT_KIN_YEARS + 1, last + 1)


def observe_kin(inputs: CtpInputs, series: str, kin_lag: int) -> Observed:
    """Samples are due `kin_lag` years after they were taken, but not before the procedure uses them."""
    table, years, used = kin_rows(inputs, series)
    gaps = {}
    if isinstance(table, HalfSiblingPairs):
        apart = table.second_cohort - table.first_cohort
        gaps = {int(year): int(apart[used & (years == year)].max()) for year in np.unique(years[used])}
    return Observed(
        totals(years[used], table.matches[used]),
        recent(min(inputs.year - kin_lag, last_juveniles(inputs))),
        totals(years[used], table.comparisons[used]),
        last_juveniles(inputs),
        gaps,
    )


def only_rows(inputs: CtpInputs, series: str, keep: NDArray[Any]) -> CtpInputs:
    table = getattr(inputs, series)
    rows = {name: values[keep] for name, values in vars(table).items()}
    return replace(inputs, **{series: replace(table, **rows)})


def from_samples_of(inputs: CtpInputs, earlier: CtpInputs, series: str) -> NDArray[Any]:
    """The rows that compare two years' samples which `earlier` held. Any other row is new, not revised."""
    table, _, used = kin_rows(earlier, series)
    if isinstance(table, ParentOffspringPairs):
        juveniles = np.isin(inputs.pop.cohort, table.cohort[used])
        return np.asarray(juveniles & np.isin(inputs.pop.capture_year, table.capture_year[used]))
    cohorts = np.union1d(table.first_cohort[used], table.second_cohort[used])
    return np.asarray(np.isin(inputs.hsp.first_cohort, cohorts) & np.isin(inputs.hsp.second_cohort, cohorts))


def with_counts(inputs: CtpInputs, series: str, counts: Yearly) -> CtpInputs:
    """A year's pairs are scaled to the new count. Where it had none, they are spread over its comparisons."""
    table, sampled, used = kin_rows(inputs, series)
    pairs = table.matches.astype(float)
    for year, count in counts.items():
        rows = used & (sampled == year)
        pattern = pairs[rows] if pairs[rows].any() else table.comparisons[rows]
        pairs[rows] = count * pattern / max(pattern.sum(), 1e-300)
    return replace(inputs, **{series: replace(table, matches=pairs)})  # type: ignore[arg-type]


def with_rows_of(inputs: CtpInputs, earlier: CtpInputs, series: str) -> CtpInputs | None:
    """Every row that `earlier` held put back, beside the new ones. None if their length bins differ."""
    table, _, used = kin_rows(inputs, series)
    old_table, _, restore = kin_rows(earlier, series)
    keep = used & ~from_samples_of(inputs, earlier, series)
    rows = {
        name: np.concatenate([values[keep], getattr(old_table, name)[restore]])
        for name, values in vars(table).items()
    }
    if series == "hsp":
        return replace(inputs, hsp=replace(inputs.hsp, **rows), hsp_retention=earlier.hsp_retention)
    if inputs.lengths and earlier.lengths and not np.array_equal(inputs.lengths.edges, earlier.lengths.edges):
        return None
    lengths = inputs.lengths or earlier.lengths
    return replace(inputs, pop=replace(inputs.pop, **rows), lengths=lengths, drop_unaged=False)


def by_cohort(inputs: CtpInputs, series: str) -> tuple[Yearly, Yearly]:
    """A pair informs on the adults in the birth year of its juvenile, or of the younger half-sibling."""
    table, _, used = kin_rows(inputs, series)
    cohorts = (table.cohort if isinstance(table, ParentOffspringPairs) else table.second_cohort)[used]
    return totals(cohorts, table.matches[used]), totals(cohorts, table.comparisons[used])
