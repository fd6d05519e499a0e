"""How many otoliths would bring the CVs under a target, with the length sample as it is."""

from bisect import bisect_left
from collections.abc import Callable
from functools import cache

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.methods.ages.cages import cage_variance_at_age
from catchadvice.methods.ages.inputs import Season
from catchadvice.methods.ages.key import Key
from catchadvice.methods.ages.mixture import Fit
from catchadvice.methods.ages.result import SMALLEST_FOR_CV, OtolithNeed, SamplingPlan

MOST_OTOLITHS = 10_000
CURVE_POINTS = 25


def _projection(season: Season, estimator: Key | Fit, spread: Floats) -> Callable[[int], Floats]:
    """The variances after reading some more otoliths, spread over the length classes in a given way."""
    spread = spread / spread.sum()
    if isinstance(estimator, Key):
        by_bin = np.bincount(np.searchsorted(estimator.bins, season.key_bins), spread)
        return cache(lambda extra: estimator.variance(extra * by_bin))
    # Otoliths are chosen by length, so a new one tells only of age given length.
    information = estimator.information_from(spread)
    return cache(lambda extra: estimator.variance(extra * information))


def plan_sampling(
    season: Season, estimator: Key | Fit, main_ages: tuple[int, ...], target: float
) -> SamplingPlan:
    read, proportion = round(season.otoliths.sum()), estimator.proportion
    most = round(season.numbers.sum()) if season.nested else max(MOST_OTOLITHS, 10 * read)
    as_sampled = _projection(season, estimator, season.otoliths.sum(axis=1))
    as_caught = _projection(season, estimator, season.numbers)

    # No number of otoliths lessens the error from cages that were not sampled.
    of_cages = cage_variance_at_age(season, estimator)

    def needed(variance: Callable[[int], Floats], column: int) -> int | None:
        allowed = (target * proportion[column]) ** 2 - of_cages[column]
        extra = bisect_left(range(most - read + 1), True, key=lambda extra: variance(extra)[column] < allowed)
        return read + extra if read + extra <= most else None

    sizes = np.unique(np.geomspace(read, min(most, 30 * read), CURVE_POINTS).round().astype(int)).tolist()
    needs = tuple(
        OtolithNeed(
            age=age,
            as_sampled=needed(as_sampled, column),
            as_caught=needed(as_caught, column),
            cvs=tuple(
                np.sqrt((as_sampled(size - read) + of_cages)[column]) / proportion[column] for size in sizes
            ),
        )
        for column, age in enumerate(season.ages)
        if proportion[column] >= SMALLEST_FOR_CV
    )

    def for_all(counts: list[int | None]) -> int | None:
        return None if None in counts else max(filter(None, counts), default=read)

    main = [need for need in needs if need.age in main_ages]
    return SamplingPlan(
        most=most,
        sizes=tuple(sizes),
        needs=needs,
        as_sampled=for_all([need.as_sampled for need in main]),
        as_caught=for_all([need.as_caught for need in main]),
    )
