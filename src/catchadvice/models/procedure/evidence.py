"""What a procedure is shown at a decision. It holds nothing of the true stock."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.models.operating.reference import Monitoring

if TYPE_CHECKING:
    from catchadvice.models.operating.world import Data

# Lower edges, in cm. The end bins take the tails.
LENGTH_BINS = np.arange(30.0, 205.0, 5.0)


class KinCounts(NamedTuple):
    """POPs as [cohort, the adult's age in the cohort's year], and HSPs as [older cohort, younger cohort]."""

    pop_comparisons: Floats
    pop_matches: Floats
    hsp_comparisons: Floats
    hsp_matches: Floats


@dataclass(frozen=True, eq=False)
class Past:
    """The real data. `catch` is reported tonnes as [year, fishery], for the years before `start_year`."""

    start_year: int
    fisheries: tuple[str, ...]
    monitoring: Monitoring
    catch: Floats
    hsp_retention: float


@dataclass(frozen=True, eq=False)
class Evidence:
    """`data` has year axes from `first_year`, and has been filled only as far as `latest`.

    `catch` (to `latest`) and `tacs` (all that have been set) start in the first projected year. `samples` are
    counts by age or length, by year and fishery. `memory` lasts from one decision of a replicate to the next.
    """

    year: int
    latest: int
    first_quota_year: int
    current_tac: float
    past: Past
    first_year: int
    data: "Data"
    catch: Floats
    tacs: Floats
    cohort_lag: int = 5
    replicate: int = 0
    seed: int = 0
    samples: dict[tuple[int, str], Floats] = field(default_factory=dict)
    memory: dict[str, Any] = field(default_factory=dict)

    @property
    def last_cohort(self) -> int:
        return self.latest + 1 - self.cohort_lag

    def cpue(self, years: int, last: int | None = None) -> Floats:
        """The index for some years to `last`, by default the latest. NaN where there is none."""
        last = self.latest if last is None else last
        values = self._between(self.data.cpue, last - years + 1, last, np.nan)
        if last - years + 1 < self.first_year:
            year, index = self.past.monitoring.cpue.T
            kept = (year > last - years) & (year <= last) & (index > 0)
            values[(year[kept] - (last - years + 1)).astype(int)] = index[kept]
        return values

    def gene_tagging(self, years: int) -> tuple[Floats, Floats]:
        """Estimates and matches for the last few years of releases; 0 where there is none."""
        first, last = self.latest - years, self.latest - 1
        return self._between(self.data.gt_estimates, first, last), self._between(
            self.data.gt_matches, first, last
        )

    def kin(self, first_cohort: int) -> KinCounts:
        data, span = self.data, (first_cohort, self.last_cohort)
        if first_cohort >= self.first_year:
            rows = slice(first_cohort - self.first_year, max(self.last_cohort + 1 - self.first_year, 0))
            return KinCounts(
                data.pop_comparisons[rows].copy(),
                data.pop_matches[rows].copy(),
                data.hsp_comparisons[rows, rows].copy(),
                data.hsp_matches[rows, rows].copy(),
            )
        pop = [self._between(table, *span) for table in (data.pop_comparisons, data.pop_matches)]
        hsp = [self._between(table.T, *span).T for table in (data.hsp_comparisons, data.hsp_matches)]
        return KinCounts(*pop, *(self._between(table, *span) for table in hsp))

    def _between(self, table: Floats, first: int, last: int, absent: float = 0.0) -> Floats:
        """A copy of the rows for some years, which may begin before the table does."""
        rows = table[max(first - self.first_year, 0) : max(last + 1 - self.first_year, 0)]
        if first >= self.first_year:
            return rows.copy()
        padded = np.full((last + 1 - first, *table.shape[1:]), absent)
        padded[len(padded) - len(rows) :] = rows
        return padded
