"""Turns a key or a fitted mixture into the values that are reported."""

from typing import Any

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.methods.ages.inputs import Season
from catchadvice.methods.ages.intervals import Z_95, Limits, wald_limits
from catchadvice.methods.ages.key import Key, moments, raised_otoliths
from catchadvice.methods.ages.mixture import Fit, proportions
from catchadvice.methods.ages.result import SMALLEST_FOR_CV, Bound, KeyEstimate, MixtureEstimate
from catchadvice.methods.ages.sampling import pooled

RIVAL_DISTANCE = 0.05


def with_errors(proportion: Floats, variance: Floats, limits: Limits | None) -> dict[str, Any]:
    """Limits from a second fit are stretched, if need be, to hold the estimate."""
    se, share = np.sqrt(variance), np.clip(proportion, 0, 1)
    lower, upper = limits or wald_limits(proportion, variance)
    return {
        "proportion": share.tolist(),
        "se": se.tolist(),
        "cv": [
            error / value if value >= SMALLEST_FOR_CV else None
            for value, error in zip(share, se, strict=True)
        ],
        "lower": np.minimum(lower, share).tolist(),
        "upper": np.maximum(upper, share).tolist(),
        "intervals": "robust" if limits else "wald",
    }


def key_estimate(season: Season, key: Key, limits: Limits | None = None) -> KeyEstimate:
    empty = (key.aged == 0) & (key.numbers > 0)
    mean, _ = moments(season.midpoints, raised_otoliths(season))
    return KeyEstimate(
        **with_errors(key.proportion, key.variance(), limits),
        mean_length=tuple(None if np.isnan(value) else value for value in mean.tolist()),
        unassigned=key.shares[empty].sum(),
        empty_bins=key.bins[empty].tolist(),
        single_otolith_share=key.shares[key.aged == 1].sum(),
    )


def _dispersion(fit: Fit, fitted: Floats) -> float | None:
    """Pearson's χ² over its degrees of freedom, with neighbouring classes pooled to expect five fish."""
    numbers = fit.season.numbers
    observed, expected = pooled(np.array([numbers, numbers.sum() * fitted]), numbers.sum() * fitted)
    # The otoliths, not the lengths, set the parameters of a rare age.
    freedom = len(observed) - fit.free.reshape(3, -1)[:, fit.proportion >= SMALLEST_FOR_CV].sum()
    return float(((observed - expected) ** 2 / expected).sum() / freedom) if freedom > 0 else None


def _rival(fit: Fit, se: Floats) -> list[float] | None:
    """Another maximum that a 95% likelihood-ratio test would not reject, yet the intervals leave out."""
    for other in fit.minima[1:]:
        distance = np.abs(proportions(other.point) - fit.proportion)
        close = other.value - fit.minima[0].value < Z_95**2 / 2
        if close and np.any(distance > np.maximum(Z_95 * se, RIVAL_DISTANCE)):
            return list(proportions(other.point).tolist())
    return None


def mixture_estimate(fit: Fit, limits: Limits | None = None) -> MixtureEstimate:
    ages, variance, fitted = len(fit.season.ages), fit.variance(), fit.length_frequency()
    bounds: list[Bound] = [
        None if lower == upper or lower < value < upper else "lower" if value <= lower else "upper"
        for value, lower, upper in zip(fit.point, fit.box.lower, fit.box.upper, strict=True)
    ]
    mean_variance = fit.covariance().diagonal()[ages : 2 * ages]
    observed = fit.season.numbers / fit.season.numbers.sum()
    return MixtureEstimate(
        **with_errors(fit.proportion, variance, limits),
        mean_length=fit.mean.tolist(),
        mean_length_se=tuple(value**0.5 if value > 0 else None for value in mean_variance.tolist()),
        sd_length=fit.sd.tolist(),
        mean_bound=tuple(bounds[ages : 2 * ages]),
        sd_bound=tuple(bounds[2 * ages :]),
        log_likelihood=fit.log_likelihood(),
        fitted=fitted.tolist(),
        misfit=1 - np.minimum(observed, fitted).sum(),
        dispersion=_dispersion(fit, fitted),
        rival=_rival(fit, np.sqrt(variance)),
    )
