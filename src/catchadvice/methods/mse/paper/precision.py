"""Verdicts and digits that follow the Monte Carlo error."""

import math
from typing import Literal

from catchadvice.methods.mse.result import Performance

Z_95 = 1.96
# For a normal variable: its 80% range in standard deviations, and the error of a median over that of a mean.
RANGE_80, MEDIAN_ERROR = 2.563, 1.253

Verdict = Literal["above", "below", "undecided"]


def verdict(chance: float, threshold: float, replicates: int) -> Verdict:
    """By the score test at 5%, which holds at a chance of 0 or 1. One replicate is a deterministic trial.

    >>> verdict(0.68, 0.7, 100), verdict(0.68, 0.7, 4000), verdict(1, 0.7, 5), verdict(1, 0.7, 1)
    ('undecided', 'below', 'undecided', 'above')
    """
    error = math.sqrt(threshold * (1 - threshold) / replicates) if replicates > 1 else 0
    if abs(chance - threshold) < Z_95 * error:
        return "undecided"
    return "above" if chance >= threshold else "below"


def judged(case: Performance, statistic: str, threshold: float) -> Verdict | None:
    chance = case.value(statistic)
    return None if chance is None else verdict(chance, threshold, case.replicates)


def is_lower(case: Performance, other: Performance, statistic: str) -> bool:
    """Beyond sampling error. Shared random numbers make the true error smaller, so this is cautious."""
    low, high = case.statistics[statistic], other.statistics[statistic]
    return (high.value or 0) - (low.value or 0) > Z_95 * math.hypot(low.se or 0, high.se or 0)


def chance_decimals(replicates: int) -> int:
    """A third decimal only where the standard error of an even chance is about 0.01 or less."""
    return 3 if replicates >= 2000 else 2


def tonne_decimals(case: Performance, statistic: str = "mean_tac") -> int:
    """As far as the first figure of the median's standard error: -2 gives hundreds of tonnes."""
    estimate = case.statistics[statistic]
    if estimate.lower is None or estimate.upper is None:
        return 0 if statistic == "mean_tac" else tonne_decimals(case)
    error = MEDIAN_ERROR * (estimate.upper - estimate.lower) / RANGE_80 / math.sqrt(case.replicates)
    return -math.floor(math.log10(error)) if error >= 1 else 0
