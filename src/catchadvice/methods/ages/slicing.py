"""Proportions at age from lengths alone."""

from collections.abc import Mapping

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.methods.ages.cages import cage_variance, with_cages
from catchadvice.methods.ages.estimates import with_errors
from catchadvice.methods.ages.inputs import Inputs, Season
from catchadvice.methods.ages.intervals import wilson_limits
from catchadvice.methods.ages.raising import raise_to_catch
from catchadvice.methods.ages.result import LEAST_GROWTH, Estimate, SlicedSeason
from catchadvice.models.slicing import slicing_key


def _estimate(season: Season, key: Floats) -> Estimate:
    """Its errors are those of the length sample, and leave out the bias of slicing."""
    shares = season.numbers / season.numbers.sum()
    proportion = shares @ key
    variance = shares @ (key - proportion) ** 2 / season.numbers.sum()
    lower, upper = wilson_limits(proportion, proportion, variance, season)
    found = Estimate(**with_errors(proportion, variance, (lower, upper)), mean_length=(None,) * key.shape[1])
    return with_cages(found, season, cage_variance(season, key))


def _pooled(key: Floats, ages: list[int], oldest: int) -> Floats:
    return np.add.reduceat(key, range(sum(age <= oldest for age in ages)), axis=1)


def resolved_to(means: Mapping[int, float]) -> int:
    """The first age from which fish grow too little in a year for length to tell their age."""
    slow = (age for age in means if means.get(age + 1, 0) < (1 + LEAST_GROWTH) * means[age])
    return next(slow)


def slice_season(inputs: Inputs, season: Season, grouped_from: int) -> SlicedSeason:
    means = inputs.mean_lengths[season.label]
    ages, last = list(means), inputs.plus_age or max(means)
    key = _pooled(slicing_key(season.edges, np.array(list(means.values()))), ages, last)
    ages = ages[: key.shape[1]]
    grouped, total = _pooled(key, ages, grouped_from), inputs.catches.get(season.label)
    by_age, by_group = _estimate(season, key), _estimate(season, grouped)
    total = None if season.ages else total
    return SlicedSeason(
        season=season.label,
        year=season.year,
        ages=tuple(ages),
        has_otoliths=bool(season.ages),
        length_source=season.length_source,
        effective_lengths=season.numbers.sum(),
        class_width=season.class_width,
        midpoints=season.midpoints.tolist(),
        length_share=(season.numbers / season.numbers.sum()).tolist(),
        mean_lengths=list(means.values())[: len(ages)],
        slicing=by_age,
        catch_at_age=total and raise_to_catch(season, total, by_age, key, 1.0),
        grouped=by_group,
        grouped_catch=total and raise_to_catch(season, total, by_group, grouped, 1.0),
    )


def slice_seasons(inputs: Inputs) -> tuple[SlicedSeason, ...]:
    """Every season's oldest ages are grouped alike, as the latest growth requires."""
    seasons = inputs.every_season
    if not inputs.mean_lengths:
        return ()
    grouped_from = resolved_to(inputs.mean_lengths[seasons[-1].label])
    return tuple(slice_season(inputs, season, grouped_from) for season in seasons)
