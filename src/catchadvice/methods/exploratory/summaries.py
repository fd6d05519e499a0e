"""Draws reduced to the few numbers that a result keeps."""

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.methods.exploratory.result import Interval

SHARES = {
    "lower": 0.025,
    "tenth": 0.1,
    "lower_quartile": 0.25,
    "median": 0.5,
    "upper_quartile": 0.75,
    "ninetieth": 0.9,
    "upper": 0.975,
}


def interval(values: Floats) -> Interval:
    return Interval(**dict(zip(SHARES, np.quantile(values, list(SHARES.values())).tolist(), strict=True)))


def cv(values: Floats, weights: Floats | None = None) -> float:
    mean = np.average(values, weights=weights)
    return float(np.sqrt(np.average((values - mean) ** 2, weights=weights)) / mean)


def quantile(values: Floats, share: float, weights: Floats | None = None) -> float:
    """A value among the draws, below which lies no more than `share` of their weight."""
    return float(np.quantile(values, share, weights=weights, method="inverted_cdf"))
