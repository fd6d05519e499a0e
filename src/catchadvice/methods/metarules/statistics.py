"""Intervals and trends for short yearly series."""

import math
from collections.abc import Mapping
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catchadvice.methods.metarules.details import Growth
from catchadvice.models.procedure.adopted import LEVEL as LEVEL
from catchadvice.models.procedure.adopted import decimals_for as decimals_for

NORMAL_QUANTILE = NormalDist().inv_cdf((1 + LEVEL) / 2)
TREND_YEARS = 10
FEWEST_FOR_A_TREND = 4
FEWEST_BASELINE_YEARS = 5
SHORT_BASELINE = f"The baseline has fewer than {FEWEST_BASELINE_YEARS} years of data."
# A gap blocks a pass only if it is among this many of the latest years.
RECENT_YEARS = 3


def prediction_limits(baseline: NDArray[Any], level: float) -> NDArray[Any]:
    """Lower limit, mean and upper limit for one more year, which is beyond them with chance `level`.

    Hahn and Meeker (1991), Statistical Intervals, section 4.7.
    """
    from scipy.special import stdtrit

    years = len(baseline)
    reach = stdtrit(years - 1, 1 - level / 2) * baseline.std(ddof=1) * np.sqrt(1 + 1 / years)
    return np.asarray(baseline.mean() + reach * np.array([-1, 0, 1]))


def _growth(years: NDArray[Any], slope: float, reach: float) -> Growth:
    lower, rate, upper = (math.expm1(min(end, 50)) for end in (slope - reach, slope, slope + reach))
    return Growth(first=years.min(), last=years.max(), rate=rate, lower=lower, upper=upper)


def log_trend(values: Mapping[int, float]) -> Growth | None:
    """By least squares on the logarithms of the latest years, which must all be above zero."""
    from scipy.special import stdtrit

    years = np.array([year for year in values if year > max(values) - TREND_YEARS])
    if len(years) < FEWEST_FOR_A_TREND or min(values[year] for year in years) <= 0:
        return None
    time, logs = years - years.mean(), np.log([values[year] for year in years])
    slope = time @ logs / (time @ time)
    variance = np.sum((logs - logs.mean() - slope * time) ** 2) / (len(years) - 2)
    return _growth(years, slope, stdtrit(len(years) - 2, (1 + LEVEL) / 2) * np.sqrt(variance / (time @ time)))


def count_trend(counts: Mapping[int, float], effort: Mapping[int, float]) -> Growth | None:
    """The trend in effort per count, by Poisson regression, so that a year with no count has its say."""
    from scipy.optimize import brentq

    years, found = np.array(list(counts)), np.array(list(counts.values()))
    if np.count_nonzero(found) < FEWEST_FOR_A_TREND:
        return None
    # With time centred on the mean count's year, the score is the fitted counts' mean time.
    time, made = years - np.average(years, weights=found), np.array([effort[year] for year in counts])
    slope = brentq(lambda slope: np.average(time, weights=made * np.exp(slope * time)), -30, 30)
    information = found.sum() * np.average(time**2, weights=made * np.exp(slope * time))
    return _growth(years, -slope, NORMAL_QUANTILE / np.sqrt(information))


def repeated_years(values: Mapping[int, float]) -> tuple[int, ...]:
    """The latest run of years with one value, where that is too exact a match to be chance.

    >>> repeated_years({2022: 2201, 2023: 1704, 2024: 1704}), repeated_years({2023: 0.9, 2024: 0.9})
    ((2023, 2024), ())
    """
    last = first = max(values, default=0)
    while values.get(last) and values.get(first - 1) == values[last]:
        first -= 1
    precise = last > first and float(f"{values[last]:.2g}") != values[last]
    return tuple(range(first, last + 1)) if precise or last - first >= 2 else ()
