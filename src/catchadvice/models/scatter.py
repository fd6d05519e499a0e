"""The error in a yearly index, judged from its own scatter about a local straight line."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from catchadvice.core.arrays import Floats

LEAST_TRIPLES = 3
LEAST_PAIRS = 8


class Scatter(NamedTuple):
    """The SD of the log index, and its degrees of freedom."""

    sd: float
    freedom: int


def _second_differences(index: Mapping[int, float]) -> tuple[list[int], Floats, Floats]:
    """The middle year of each run of three, the matrix that takes their differences, and the logs."""
    years = sorted(year for year, value in index.items() if value > 0)
    middles = [at for at in range(1, len(years) - 1) if years[at + 1] - years[at - 1] == 2]
    matrix = np.zeros((len(middles), len(years)))
    for row, at in enumerate(middles):
        matrix[row, at - 1 : at + 2] = 1, -2, 1
    return [years[at] for at in middles], matrix, np.log([index[year] for year in years])


def scatter(index: Mapping[int, float], correlation: float = 0.0) -> Scatter | None:
    """After Gasser et al. (1986), for errors with this `correlation` from one year to the next.

    Neighbouring second differences have correlations of −4/6 and 1/6, so each is worth 36/70 of a degree.
    """
    middles, matrix, logs = _second_differences(index)
    if len(middles) < LEAST_TRIPLES:
        return None
    variance = float(np.mean((matrix @ logs) ** 2)) / (6 - 8 * correlation + 2 * correlation**2)
    return Scatter(math.sqrt(variance), round(len(middles) * 36 / 70))


def _chance_positive(weights: Floats) -> float:
    """That a weighted sum of squared normal deviates is above zero (Imhof 1961, equation 3.2)."""
    logs, step = np.linspace(-25, 15, 2001, retstep=True)
    scaled = np.exp(logs)[:, None] * weights / np.abs(weights).max()
    heights = np.sin(np.arctan(scaled).sum(axis=1) / 2) * np.exp(-np.log1p(scaled**2).sum(axis=1) / 4)
    return float(np.clip(0.5 + heights.sum() * step / math.pi, 0, 1))


def serial_test(index: Mapping[int, float]) -> tuple[float, float] | None:
    """The lag-1 correlation of the second differences, and the chance of one so high from independent errors.

    Independent errors give about −2/3, and errors that persist give more. None if the series is too short.
    """
    middles, matrix, logs = _second_differences(index)
    neighbours = np.abs(np.subtract.outer(middles, middles)) == 1
    bends = matrix @ logs
    if neighbours.sum() < 2 * LEAST_PAIRS or np.abs(bends).max() < 1e-9:
        return None
    found = float(bends @ neighbours @ bends / (2 * bends @ bends))
    form = matrix.T @ (neighbours / 2 - found * np.eye(len(middles))) @ matrix
    return found, _chance_positive(np.linalg.eigvalsh(form))
