"""The error that comes of measuring fish from only some of the cages.

The cages are the first stage of a two-stage sample, and each estimate is linearised in the length frequency.
"""

import numpy as np
from scipy.special import expit, logit, stdtrit

from catchadvice.core.arrays import Floats
from catchadvice.methods.ages.inputs import Season
from catchadvice.methods.ages.key import Key, raised_otoliths
from catchadvice.methods.ages.mixture import Fit
from catchadvice.methods.ages.result import Estimate

# Where lengths say almost nothing of an age, noise in them must not be scaled up without limit.
LEAST_SHOWN = 0.1


def cage_covariance(season: Season, first: Floats, second: Floats) -> Floats:
    """What the cages add to the covariance of two estimates, column by column, given their influences.

    The spread between sampled cages includes the error of measuring a few fish from each, which is counted
    already, and so is taken off.
    """
    if season.by_cage is None or season.sampled_share >= 1 or (cages := len(season.by_cage)) < 2:
        return np.zeros(max(first.shape[1], second.shape[1]))
    size = season.numbers.sum()
    first, second = (values - season.numbers @ values / size for values in (first, second))
    between = ((season.by_cage @ first) * (season.by_cage @ second)).sum(axis=0) * cages / (cages - 1)
    return np.asarray((1 - season.sampled_share) * (between - season.numbers @ (first * second)) / size**2)


def cage_variance(season: Season, influence: Floats) -> Floats:
    return np.maximum(cage_covariance(season, influence, influence), 0)


def _shown_in_lengths(season: Season, influence: Floats) -> Floats:
    """The part of a variance in age between cages that reaches the estimate through their lengths.

    Ages overlap in length, so it is under 1. It is worked out for cages that vary as samples of ages would.
    """
    fish = raised_otoliths(season) + 1e-9 * season.otoliths
    share, response = fish.sum(axis=0) / fish.sum(), (fish / fish.sum(axis=0)).T @ influence
    shown = share @ (response - share @ response) ** 2 / np.maximum(share * (1 - share), 1e-12)
    return np.asarray(shown.clip(LEAST_SHOWN, 1))


def cage_variance_at_age(season: Season, estimator: Key | Fit) -> Floats:
    """Otoliths from the sampled cages alone carry into the estimate the differences that lengths miss.

    A few cages show a scarce age's variance poorly, so each age's is averaged with one pooled over ages.
    """
    influence, binomial = estimator.influence(season), estimator.proportion * (1 - estimator.proportion)
    added = cage_variance(season, influence)
    if not (added.any() and binomial.any()):
        return added
    if not season.aged_from_all_cages:
        added = added / _shown_in_lengths(season, influence)
    return np.asarray((added + binomial * added.sum() / binomial.sum()) / 2)


def with_cages(estimate: Estimate, season: Season, added: Floats) -> Estimate:
    """Each side of the interval is joined, in the logit, with one from Student's t on the cages."""
    if not added.any():
        return estimate
    share, lower, upper = np.clip([estimate.proportion, estimate.lower, estimate.upper], 1e-9, 1 - 1e-9)
    se = np.sqrt(np.square(estimate.se) + added)
    reach = stdtrit((season.cages or 0) - 1, 0.975) * np.sqrt(added)
    # An age that is all but absent has no scale in the logit.
    reach /= np.maximum(share * (1 - share), reach / 2 + 1e-12)
    below, above = (np.hypot(logit(limit) - logit(share), reach) for limit in (lower, upper))
    widened = {
        "se": se.tolist(),
        "cv": [cv and error / value for cv, error, value in zip(estimate.cv, se, share, strict=True)],
        "lower": np.minimum(expit(logit(share) - below), estimate.lower).tolist(),
        "upper": np.maximum(expit(logit(share) + above), estimate.upper).tolist(),
    }
    return type(estimate)(**dict(estimate) | widened)
