"""The yearly series of the operating model, counted as the meta-rules review counts the real ones.

Gene tagging goes by the year of release. Kin pairs go by the year in which the later fish was sampled.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.models.close_kin.parameters import YOUNGEST_ADULT
from catchadvice.models.operating.reference import JUVENILE_AGE
from catchadvice.models.procedure.evidence import Evidence, Past

if TYPE_CHECKING:
    from catchadvice.models.operating.world import Data

# Those that the review of the Cape Town Procedure reads.
SERIES = ("cpue", "gene_tagging", "pop", "hsp", "pop_comparisons", "hsp_comparisons", "hsp_max_gap")
OBSERVED = (*SERIES, "gene_tagging_matches")
# Those that a declared rule may take.
SIMULATED = {
    "cpue": "longline CPUE",
    "gene_tagging": "gene-tagging estimates",
    "gene_tagging_matches": "gene-tagging matches",
    "pop": "parent-offspring pairs",
    "pop_comparisons": "parent-offspring comparisons",
    "hsp": "half-sibling pairs",
    "hsp_comparisons": "half-sibling comparisons",
    "catch": "reported catch",
}


def first_year(series: str, start_year: int) -> int:
    """Of the simulated values. The first samples recapture the fish tagged the year before."""
    return start_year - series.startswith("gene_tagging")


def _later(values: Floats, now: int, years: int, absent: float) -> Floats:
    """Values by release year or cohort, moved to the year of sampling."""
    return (
        values[now - years : -years] if now >= years else np.append([absent] * (years - now), values[:-years])
    )


def observed(data: "Data", now: int, series: str) -> Floats:
    """One of OBSERVED, for each sampling year from the row `now`. NaN where there is no value."""
    if series == "cpue":
        return data.cpue[now:]
    if series == "gene_tagging":
        return _later(np.where(data.gt_matches > 0, data.gt_estimates, np.nan), now, 1, np.nan)
    if series == "gene_tagging_matches":
        return _later(np.where(data.gt_releases > 0, data.gt_matches, np.nan), now, 1, np.nan)
    if series == "hsp_max_gap":
        compared = data.hsp_comparisons > 0
        gaps = np.arange(len(compared)) - compared.argmax(axis=0)
        return _later(np.where(compared.any(axis=0), gaps, np.nan), now, JUVENILE_AGE, np.nan)
    if series.startswith("pop"):
        table = data.new_pop_matches if series == "pop" else data.new_pop_comparisons
        return np.asarray(table[now:, YOUNGEST_ADULT:].sum(axis=1))
    table = data.hsp_matches if series == "hsp" else data.hsp_comparisons
    return _later(table.sum(axis=0), now, JUVENILE_AGE, 0)


def all_observed(data: "Data", now: int) -> Floats:
    return np.array([observed(data, now, series) for series in OBSERVED]).T


def real(past: Past, series: str) -> dict[int, float]:
    seen, column = past.monitoring, -2 if series.endswith("comparisons") else -1
    years: np.ndarray
    if series == "catch":
        years, values = np.arange(past.start_year - len(past.catch), past.start_year), past.catch.sum(axis=1)
    elif series == "cpue":
        years, values = seen.cpue[seen.cpue[:, 1] > 0].T
    elif series == "gene_tagging_matches":
        years, values = seen.gene_tagging[:, [0, 3]].T
    elif series == "gene_tagging":
        years, releases, samples, matches = seen.gene_tagging[seen.gene_tagging[:, 3] > 0].T
        values = releases * samples / matches
    elif series.startswith("pop"):
        cohort, caught, age = seen.pop.T[:3]
        used = (caught > cohort) & (age - (caught - cohort) >= YOUNGEST_ADULT)
        years, values = np.maximum(cohort + JUVENILE_AGE, caught)[used], seen.pop[used, column]
    else:
        pairs = seen.hsp[seen.hsp[:, 0] < seen.hsp[:, 1]]
        years, values = pairs[:, 1] + JUVENILE_AGE, pairs[:, column]
    return {int(year): float(values[years == year].sum()) for year in np.unique(years)}


def last_year(series: str, latest: int, last_cohort: int) -> int:
    """Of the values that a decision has, with samples to `latest`."""
    return last_cohort + JUVENILE_AGE if series.startswith(("pop", "hsp")) else first_year(series, latest)


def simulated(replicates: Sequence[Evidence], series: str) -> dict[int, Floats]:
    """By year, each replicate's value so far."""
    start, now = replicates[0].past.start_year, replicates[0].past.start_year - replicates[0].first_year
    if series == "catch":
        values = np.array([evidence.catch for evidence in replicates]).sum(axis=2)
    else:
        values = np.array([observed(evidence.data, now, series) for evidence in replicates])
    return dict(enumerate(values.T, first_year(series, start)))
