"""95% intervals that hold however the otoliths were chosen, and though an age has none.

A mixture's come from a second fit, conditional on the otoliths' lengths and with a curve for each age that
may have gone unread. They are profile-likelihood intervals.
"""

from collections.abc import Iterator
from dataclasses import replace
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, softmax, stdtrit

from catchadvice.core.arrays import Floats
from catchadvice.methods.ages.inputs import Growth, Season
from catchadvice.methods.ages.key import Key, moments, otolith_growth, raised_otoliths
from catchadvice.methods.ages.likelihood import Objective, log_class_probability
from catchadvice.methods.ages.mixture import LEAST_PROPORTION, Fit
from catchadvice.methods.ages.newton import Box, minimise

Z_95 = NormalDist().inv_cdf(0.975)
Limits = tuple[Floats, Floats]
# Each weak prior is worth about this many otoliths.
PRIOR_OTOLITHS = 2.0
# The SD of the prior on an unread age's log proportion, which is centred on that of one measured fish.
UNREAD_LOG_SD = 3.0
# In SDs of length, between the curves that stand for ages beyond those read.
UNREAD_SPACING = 2.0
# Nearer than this to 0 or 1, limits on the logit scale run away, and Wilson's are used.
RARE = 0.03
_PROFILE_STEPS, _STIFFNESS, _TOLERANCE = 6, 30.0, 1e-3


def wald_limits(proportion: Floats, variance: Floats, quantile: Floats | float = Z_95) -> Limits:
    """Symmetric in the logit, which keeps them between 0 and 1."""
    share = np.clip(proportion, 0, 1)
    odds_ratio = np.exp(np.minimum(quantile * np.sqrt(variance) / np.maximum(share * (1 - share), 1e-12), 30))
    return share / (share + (1 - share) * odds_ratio), share / (share + (1 - share) / odds_ratio)


def wilson_limits(proportion: Floats, centre: Floats, variance: Floats, season: Season) -> Floats:
    """As for a random sample that would give `centre` this variance, and no larger than the length sample."""
    size = np.clip(centre * (1 - centre) / np.maximum(variance, 1e-300), 1, max(season.numbers.sum(), 1))
    share, pull = np.clip(proportion, 0, 1), Z_95**2 / np.where(variance > 0, size, season.numbers.sum())
    half = np.sqrt(pull * share * (1 - share) + pull**2 / 4)
    return np.asarray(np.clip((share + pull / 2 + np.array([-half, half])) / (1 + pull), 0, 1))


def _is_rare(proportion: Floats) -> NDArray[np.bool_]:
    return np.asarray(np.minimum(proportion, 1 - proportion) < RARE)


def _common_sd(season: Season, mean: Floats) -> Floats:
    """The SD at these mean lengths, if every age had the otoliths' average CV."""
    own_mean, own_sd = otolith_growth(season, season.class_width / 2)
    weights = season.otoliths.sum(axis=0)
    return np.asarray(np.maximum(mean * (weights @ own_sd) / (weights @ own_mean), season.class_width / 10))


def _smooth_key(season: Season, key: Key) -> Floats:
    """Age given length in the key's bins, if length at age were normal."""
    raised = raised_otoliths(season) + 0.01 * season.otoliths
    mean, variance = moments(season.midpoints, raised)
    read = season.otoliths.sum(axis=0)
    sd = np.sqrt((read * variance + PRIOR_OTOLITHS * _common_sd(season, mean) ** 2) / (read + PRIOR_OTOLITHS))
    by_class = log_class_probability(season.midpoints, season.class_width, mean, sd)
    weights = season.numbers + 1e-9
    fish = softmax(by_class + np.log(raised.sum(axis=0)), axis=1) * weights[:, None]
    by_bin = np.add.reduceat(fish, np.searchsorted(season.key_bins, key.bins))
    return np.asarray(by_bin / by_bin.sum(axis=1, keepdims=True))


def key_limits(season: Season, key: Key) -> Limits:
    """A bin whose few otoliths agree shows no variance, so each is first drawn towards a smooth key.

    Student's t allows for the variance resting on few otoliths, with Satterthwaite's degrees of freedom. The
    upper limit also takes in the unassigned fish that the smooth key gives to an age.
    """
    smooth, aged = _smooth_key(season, key), key.aged
    size = aged + PRIOR_OTOLITHS
    given = (key.otoliths + PRIOR_OTOLITHS * smooth) / size[:, None]
    # E[q(1 − q)] falls short by the share n / (n + k)², which without the prior gives the usual n − 1.
    divisor = np.where(aged > 0, aged * (1 - aged / size**2), np.inf)
    within = (key.shares**2 / divisor)[:, None] * given * (1 - given)
    variance = within.sum(axis=0) + key.variance(np.inf)
    freedom = np.maximum(variance**2 / np.maximum((1 / size) @ within**2, 1e-300), PRIOR_OTOLITHS)
    t = stdtrit(np.minimum(freedom, 1e6), 0.975)
    most = key.proportion + (key.shares * (aged == 0)) @ smooth

    def limit(share: Floats, end: int) -> Floats:
        wilson = wilson_limits(share, key.shares @ given, variance, season)
        return np.where(_is_rare(share), wilson[end], wald_limits(share, variance, t)[end])

    return limit(key.proportion, 0), limit(most, 1)


def _unread_curves(season: Season, means: Floats, growth: Growth, plus_age: int | None) -> Floats:
    """A row of means and one of SDs, for lengths with fish that an age with no otolith could account for."""
    found: list[tuple[float, float]] = []
    lengths, first, last = season.midpoints[season.numbers > 0], season.ages[0], season.ages[-1]

    def candidates() -> Iterator[tuple[float, float]]:
        yield from (growth[age] for age in growth if age not in season.ages and age <= (plus_age or age))
        gaps = np.interp(sorted(set(range(first, last)) - {*season.ages, *growth}), season.ages, means)
        yield from zip(gaps, _common_sd(season, gaps), strict=True)
        so_far = np.array([*means, *(mean for mean, _ in found)])
        ends = [(so_far.min(), lengths.min(), -1)] * (first > 0)
        for start, end, side in ends + [(so_far.max(), lengths.max(), 1)] * (last != plus_age):
            sd = float(_common_sd(season, start))
            step = side * UNREAD_SPACING * sd
            yield from ((mean, sd) for mean in np.arange(start + step, end + step, step))

    for mean, sd in candidates():
        is_apart = all(abs(mean - other) > sd for other in (*means, *(other for other, _ in found)))
        if is_apart and np.abs(lengths - mean).min() <= sd:
            found.append((mean, sd))
    return np.reshape(found, (-1, 2)).T


def _widened(season: Season, fit: Fit, growth: Growth, plus_age: int | None) -> Fit | None:
    """The second fit. The season's ages come first, and it takes back the strays that it has curves for."""
    centre, precision = (
        part.reshape(3, -1).copy() for part in (fit.objective.centre, fit.objective.precision)
    )
    lower, upper, stride = (part.reshape(3, -1) for part in (fit.box.lower, fit.box.upper, fit.box.stride))
    mean, sd = _unread_curves(season, centre[1], growth, plus_age)
    # Left free, a rare age's curve can shrink to a spike or spread under its neighbours.
    estimated = lower[2] < upper[2]
    centre[2, estimated] = np.log(_common_sd(season, centre[1]))[estimated]
    precision[2, estimated] = 2 * PRIOR_OTOLITHS

    def joined(read: Floats, share: float, curves: Floats | float | None = None) -> Floats:
        unread = np.array([np.full(len(mean), share), mean, np.log(sd)])
        if curves is not None:
            unread[1:] = curves
        return np.hstack([read.reshape(3, -1), unread]).ravel()

    is_covered = (np.abs(season.midpoints[:, None] - mean) <= UNREAD_SPACING * sd).any(axis=1)
    numbers, aged = np.where(is_covered, season.numbers, fit.season.numbers), season.otoliths.sum(axis=1)
    used, one_fish = (numbers > 0) | (aged > 0), -np.log(numbers.sum())
    objective = Objective(
        season.midpoints[used],
        season.class_width,
        (numbers - aged)[used],
        np.pad(season.otoliths[used], ((0, 0), (0, len(mean)))),
        joined(centre, one_fish),
        joined(precision, UNREAD_LOG_SD**-2, 0.0),
    )
    box = Box(joined(lower, np.log(LEAST_PROPORTION)), joined(upper, np.inf), joined(stride, 3.0, 1.0))
    starts = [fit.point, np.concatenate([np.log(season.otoliths.sum(axis=0) / aged.sum()), *centre[1:]])]
    found = (minimise(objective, joined(start, one_fish + 1), box) for start in starts[: 1 + estimated.any()])
    minima = sorted(filter(None, found), key=lambda minimum: minimum.value)
    return replace(fit, objective=objective, box=box, minima=tuple(minima)) if minima else None


def _log_odds(point: Floats, age: int) -> tuple[float, Floats, Floats]:
    """The logit of one age's proportion, with its gradient and its Hessian in the log proportions."""
    others = np.exp(point[: len(point) // 3])
    others[age] = 0.0
    shares = others / others.sum()
    gradient = -shares
    gradient[age] = 1.0
    return float(point[age] - np.log(others.sum())), gradient, np.outer(shares, shares) - np.diag(shares)


def _profile_limit(fit: Fit, age: int, side: int) -> float | None:
    """The proportion at which the signed root of the deviance reaches 1.96, by Newton's method.

    A stiff penalty holds the log odds near a target. Its minimum is on the profile, its pull the slope.
    """
    best, slope, _ = _log_odds(fit.point, age)
    ages = len(slope)
    direction = fit.covariance()[:, :ages] @ slope
    variance = float(slope @ direction[:ages])
    stiffness, target = _STIFFNESS / variance, best + side * min(Z_95 * variance**0.5, 2.0)
    point, reached = fit.point, best

    def penalised(point: Floats) -> tuple[float, Floats, Floats]:
        value, gradient, hessian = fit.objective(point)
        odds, first, second = _log_odds(point, age)
        pull = stiffness * (odds - target)
        gradient[:ages] += pull * first
        hessian[:ages, :ages] += stiffness * np.outer(first, first) + pull * second
        return value + pull**2 / (2 * stiffness), gradient, hessian

    for _ in range(_PROFILE_STEPS):
        found = minimise(penalised, point + direction / variance * (target - reached), fit.box, _TOLERANCE)
        if found is None:
            return None
        point, reached = found.point, _log_odds(found.point, age)[0]
        pull = stiffness * (target - reached)
        root = np.sqrt(max(2 * (found.value - fit.minima[0].value) - pull**2 / stiffness, 0.0))
        step = (Z_95 - root) * root / abs(pull) if root > 0.1 and side * pull > 0 else np.inf
        target = reached + side * float(np.clip(step, -abs(reached - best) / 2, Z_95 * variance**0.5))
        if abs(Z_95 - root) < 0.25:
            break
        target += pull / stiffness
    return float(expit(target))


def mixture_limits(season: Season, fit: Fit, growth: Growth, plus_age: int | None) -> Limits | None:
    """`growth` is empty for a method that takes no table. None if the second fit does not converge."""
    wider = _widened(season, fit, growth, plus_age)
    if wider is None:
        return None
    shares = wider.proportion[: len(season.ages)]
    limits = wilson_limits(shares, shares, wider.variance()[: len(shares)], season)
    for age in np.flatnonzero(~_is_rare(shares)).tolist():
        for end, side in enumerate((-1, 1)):
            limits[end, age] = _profile_limit(wider, age, side) or limits[end, age]
    return limits[0], limits[1]
