"""Checks of data against projected paths: their limits, one joint test, and the chance that each flags.

The yearly review and closed-loop testing both call this, so the checks that are measured are those made.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import Field

from catchadvice.core.arrays import Floats, Mask
from catchadvice.core.results import Frozen

FOLDS = 5
# As in the review, rounding alone takes no value across a limit.
_SLACK = 1e-9
_LEAST_CHANCE = 1e-9


class Checking(Frozen):
    """How data are held against paths. The joint test has one `false_alarm` rate for `horizon` reviews."""

    width: float = Field(0.95, ge=0.5, le=0.999, description="The share of paths inside a projected range")
    tail: Literal["both", "lower", "upper"] = Field(
        "both", description="Which limits count; one tail holds all of 1 − width"
    )
    against: Literal["reference", "any_set"] = Field(
        "reference", description="`any_set` flags a value only if it is outside every set"
    )
    false_alarm: float = Field(
        0.05, ge=0.001, le=0.5, description="The joint test's chance of any false alarm"
    )
    horizon: int = Field(10, ge=1, le=50, description="The reviews over which that chance holds")


class Datum(NamedTuple):
    """One year of one series, and the year of the first review that has it."""

    series: str
    year: int
    review: int


class Draws(NamedTuple):
    """A datum on each path, with NaN where it has none. A count of pairs has its `comparisons`."""

    values: Floats
    comparisons: Floats | None = None

    def of(self, paths: Mask) -> "Draws":
        return Draws(self.values[paths], None if self.comparisons is None else self.comparisons[paths])

    def known(self) -> "Draws":
        return self.of(~np.isnan(self.values))

    def varies(self) -> bool:
        values = self.known().values
        return len(values) > 1 and bool(np.ptp(values) > 1e-6 * np.abs(values).max())


PathSet = Mapping[Datum, Draws]


class Chances(Frozen):
    """By year of review: the chance of a flag on its new data, and of any flag so far.

    `overall` is the last of those. `likely_by` is the first year in which it is over a half.
    """

    yearly: dict[int, float]
    cumulative: dict[int, float]
    overall: float
    se: float
    likely_by: int | None


class Alarms(Frozen):
    """On one set of paths: false alarms on the reference set, and detection on a trial."""

    checks: dict[str, Chances]
    any_check: Chances
    joint: Chances


def tail_rank(paths: int, checking: Checking) -> int:
    """The rank k of the path that is the limit. One more draw falls beyond it with chance k / (paths + 1).

    >>> [tail_rank(paths, Checking()) for paths in (38, 39, 199, 2000)]
    [0, 1, 5, 50]
    """
    return _rank(paths, (1 - checking.width) / (2 if checking.tail == "both" else 1))


def _rank(paths: int, share: float) -> int:
    return math.floor(share * (paths + 1) + 1e-9)


class _Pairs(NamedTuple):
    """Counts are Poisson about a rate that varies between paths, so negative binomial. Fitted by moments."""

    rate: float
    size: float

    @classmethod
    def fitted(cls, counts: Floats, comparisons: Floats) -> Self:
        rate = counts.sum() / comparisons.sum()
        mean = rate * comparisons
        return cls(rate, 1 / max((np.sum((counts - mean) ** 2) - mean.sum()) / np.sum(mean**2), 1e-7))

    def chance(self, comparisons: Floats | float) -> Floats | float:
        return self.size / (self.size + self.rate * comparisons)

    def quantiles(self, counts: Floats, comparisons: Floats, within: Floats | float) -> Floats:
        """The distribution function, taken `within` the step that it makes at each count (0 to 1)."""
        from scipy.special import betainc

        chance = self.chance(comparisons)
        below = np.where(counts > 0, betainc(self.size, np.maximum(counts, _SLACK), chance), 0)
        return np.asarray(below + within * (betainc(self.size, counts + 1, chance) - below))


def _pair_quantiles(counts: Floats, comparisons: Floats, rng: np.random.Generator) -> tuple[_Pairs, Floats]:
    pairs = _Pairs.fitted(counts, comparisons)
    quantiles = pairs.quantiles(counts, comparisons, rng.random(len(counts)))
    return pairs, np.clip(quantiles, _LEAST_CHANCE, 1 - _LEAST_CHANCE)


def rescale_counts(counts: Floats, comparisons: Floats, made: float, rng: np.random.Generator) -> Floats:
    """Each path's count of pairs, had it made `made` comparisons.

    Each keeps its quantile, which scales the sampling noise by the square root and the variation in the stock
    in proportion.
    """
    if np.all(comparisons == made) or not counts.any():
        return counts
    from scipy.stats import nbinom

    pairs, quantiles = _pair_quantiles(counts, comparisons, rng)
    return np.asarray(nbinom.ppf(quantiles, pairs.size, pairs.chance(made)))


def outside(setting: Draws, tested: Draws, checking: Checking, rng: np.random.Generator) -> Mask | None:
    """Which tested paths are beyond the limits that others set. None if those are too few to set any."""
    setting = setting.known()
    rank = tail_rank(len(setting.values), checking)
    if not rank:
        return None
    if setting.comparisons is None or tested.comparisons is None or not setting.values.any():
        lower, upper = np.sort(setting.values)[[rank - 1, -rank]]
        low, high = tested.values < lower - _SLACK * abs(lower), tested.values > upper + _SLACK * abs(upper)
    else:
        # Rescaling keeps the order of the quantiles, so this is `rescale_counts` for every tested path.
        pairs, quantiles = _pair_quantiles(setting.values, setting.comparisons, rng)
        lower, upper = np.sort(quantiles)[[rank - 1, -rank]]
        low = pairs.quantiles(tested.values, tested.comparisons, 1) < lower
        high = pairs.quantiles(tested.values, tested.comparisons, 0) >= upper
    return np.asarray(low & (checking.tail != "upper") | high & (checking.tail != "lower"))


def _paths_in(paths: PathSet) -> int:
    return len(next(iter(paths.values())).values)


def _part(paths: PathSet, kept: Mask) -> PathSet:
    return {datum: draws.of(kept) for datum, draws in paths.items()}


def standard_scores(learnt: Draws, tested: Draws) -> Floats:
    """Nearly standard normal on the paths `learnt` from, and 0 where there is no value or no spread."""
    from scipy.special import ndtri

    learnt, size = learnt.known(), len(tested.values)
    if not learnt.varies():
        return np.zeros(size)
    values = np.concatenate([tested.values, learnt.values])
    if learnt.comparisons is None or tested.comparisons is None:
        # The logarithm, but for values near zero.
        values = np.arcsinh(100 * values / np.abs(learnt.values).mean())
    else:
        comparisons = np.concatenate([tested.comparisons, learnt.comparisons])
        # With more samples than the paths had, scores would be more alike from year to year than theirs, and
        # runs would raise false alarms. So such a count is scaled down to their comparisons.
        share = 1 / np.maximum(comparisons / learnt.comparisons.max(), 1)
        pairs = _Pairs.fitted(learnt.values, learnt.comparisons)
        quantiles = pairs.quantiles(share * values, share * comparisons, 0.5)
        values = ndtri(np.clip(quantiles, _LEAST_CHANCE, 1 - _LEAST_CHANCE))
    return np.asarray(np.nan_to_num((values[:size] - values[size:].mean()) / values[size:].std()))


@dataclass(frozen=True)
class JointTest:
    """A scan for a shift in any of the series over any run of reviews.

    Each series' scores are summed over a run, and the sums give a Mahalanobis (1936) distance. The statistic
    is minus the log of its chi-square tail, at the most unusual run. Half of the paths give the means and
    covariances. The other half give the limit, from each one's largest statistic at any review, so the rate
    of false alarms rests on no distribution (split conformal prediction; Lei et al. 2018).

    `statistics` are [tested path, review], for runs that end there. `runs` has each one's first review, and
    `shifts` each series' standardised sum over it.
    """

    series: list[str]
    reviews: list[int]
    statistics: Floats
    runs: Floats
    shifts: Floats
    maxima: Floats

    @classmethod
    def of(cls, reference: PathSet, tested: PathSet) -> Self:
        from scipy.special import chdtrc

        series = list(dict.fromkeys(datum.series for datum in reference))
        reviews = sorted({datum.review for datum in reference})
        count = _paths_in(reference)
        learning = np.concatenate([np.arange(count) % 2 == 0, np.zeros(_paths_in(tested), dtype=bool)])
        sums = np.zeros((len(reviews) + 1, len(learning), len(series)))
        for datum, draws in reference.items():
            scores = standard_scores(draws.of(learning[:count]), _joined([draws, tested[datum]]))
            sums[reviews.index(datum.review) + 1 :, :, series.index(datum.series)] += scores
        statistics, runs = np.zeros((2, len(learning), len(reviews)))
        shifts = np.zeros((len(learning), len(reviews), len(series)))
        for first, last in combinations_with_replacement(range(len(reviews)), 2):
            run = sums[last + 1] - sums[first]
            variances, axes = np.linalg.eigh(run[learning].T @ run[learning] / learning.sum())
            if (kept := variances > 1e-9).any():
                distance = ((run @ axes[:, kept]) ** 2 / variances[kept]).sum(axis=1)
                # Far out the tail underflows, where half the distance is its log.
                found = np.where(
                    distance < 1e3, -np.log(chdtrc(kept.sum(), np.minimum(distance, 1e3))), distance / 2
                )
                larger = found > statistics[:, last]
                statistics[larger, last], runs[larger, last] = found[larger], reviews[first]
                shifts[larger, last] = run[larger] / np.maximum(run[learning].std(axis=0), 1e-6)
        maxima = np.sort(statistics[:count][~learning[:count]].max(axis=1))
        return cls(series, reviews, statistics[count:], runs[count:], shifts[count:], maxima)

    def p_values(self) -> Floats:
        """As [tested path, review]: the chance that a reference path is as unusual at any of the reviews."""
        as_large = len(self.maxima) - np.searchsorted(self.maxima, self.statistics)
        return np.asarray((1 + as_large) / (1 + len(self.maxima)))

    def alarms(self, checking: Checking) -> Mask:
        return self.p_values() <= checking.false_alarm + 1e-12


def _joined(parts: Sequence[Draws]) -> Draws:
    made = [part.comparisons for part in parts if part.comparisons is not None]
    return Draws(np.concatenate([part.values for part in parts]), np.concatenate(made) if made else None)


def setting_paths(paths: int) -> int:
    """The fewest that set the limits for a fold."""
    return paths - math.ceil(paths / FOLDS)


def enough_paths(paths: int, checking: Checking) -> bool:
    """
    >>> enough_paths(48, Checking()), enough_paths(49, Checking())
    (False, True)
    """
    setting = setting_paths(paths)
    return tail_rank(setting, checking) > 0 and _rank(setting // 2, checking.false_alarm) > 0


def chances_of(flags: Mask, reviews: Sequence[int], shown: Sequence[int]) -> Chances:
    def by_review(events: Mask) -> dict[int, float]:
        return dict(zip(reviews, events.mean(axis=0).tolist(), strict=True))

    yearly, so_far = by_review(flags), by_review(np.logical_or.accumulate(flags, axis=1))
    overall = so_far[reviews[-1]]
    return Chances(
        yearly={year: yearly[year] for year in shown},
        cumulative=so_far,
        overall=overall,
        se=math.sqrt(overall * (1 - overall) / len(flags)),
        likely_by=next((year for year in reviews if so_far[year] > 0.5), None),
    )


def measure(
    sets: Sequence[PathSet],
    checking: Checking,
    seed: int,
    covering: Sequence[PathSet] = (),
    projected: PathSet | None = None,
) -> list[Alarms]:
    """How often each set's paths are flagged against the first, which is the reference set.

    Every fifth path is held out in turn and judged by limits from the rest, so none is judged by limits that
    it helped to set. Nor is its twin in a trial, which may have the same random numbers. A value within the
    range of a `covering` set raises no flag. Where the sets' counts have been rescaled, `projected` is the
    reference set as it was, from which the joint test learns how counts vary together.
    """
    data, rng = list(sets[0]), np.random.default_rng(seed)
    series = list(dict.fromkeys(datum.series for datum in data))
    reviews = sorted({datum.review for datum in data})
    every = {datum: _joined([paths[datum] for paths in sets]) for datum in data}
    owner = np.repeat(np.arange(len(sets)), [_paths_in(paths) for paths in sets])
    folds = np.concatenate([np.arange(_paths_in(paths)) % FOLDS for paths in sets])
    flags = np.zeros((len(owner), len(reviews), len(series)), dtype=bool)
    joint = np.zeros(flags.shape[:2], dtype=bool)
    for fold in range(FOLDS):
        held = folds == fold
        tested = _part(every, held)
        whole, *setting = (
            _part(source, np.arange(_paths_in(source)) % FOLDS != fold)
            for source in (projected or sets[0], sets[0], *covering)
        )
        joint[held] = JointTest.of(whole, tested).alarms(checking)
        for datum in data:
            beyond = [outside(paths[datum], tested[datum], checking, rng) for paths in setting]
            if beyond[0] is not None:
                place = held, reviews.index(datum.review), series.index(datum.series)
                flags[place] |= np.all(
                    [flags_of_set for flags_of_set in beyond if flags_of_set is not None], axis=0
                )
    due = {name: sorted({datum.review for datum in data if datum.series == name}) for name in series}
    return [
        Alarms(
            checks={
                name: chances_of(flags[own, :, place], reviews, due[name])
                for place, name in enumerate(series)
            },
            any_check=chances_of(flags[own].any(axis=2), reviews, reviews),
            joint=chances_of(joint[own], reviews, reviews),
        )
        for own in (owner == number for number in range(len(sets)))
    ]
