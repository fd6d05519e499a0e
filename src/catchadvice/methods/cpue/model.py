"""Least squares on the year and other factors, added in turn.

The records are reduced to the cross-products of the factors' levels. Each factor is then swept out of these,
which leaves the year's equations for that step. So one pass fits every step, and no design matrix is built.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray

from catchadvice.core.arrays import Floats

# Each record's level of one factor, numbered from 0 with none unused.
Codes = NDArray[np.intp]
# The share of a contrast that other factors must leave unexplained. One record in a billion would do.
ALIASED = 1e-10


class Confounded(Exception):
    """The factor at `place`, with those before it, can stand in for a difference between years."""

    def __init__(self, place: int) -> None:
        self.place = place


@dataclass(frozen=True)
class Step:
    """The year effects are relative to the first year."""

    effects: Floats
    covariance: Floats
    rss: float
    parameters: int

    @property
    def se(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    @property
    def index(self) -> Floats:
        index = np.exp(self.effects + self.se**2 / 2)
        return np.asarray(index / index.mean())

    @property
    def canonical_se(self) -> Floats:
        """Of each year against the mean of all years (Francis 1999), so that the first has an error too."""
        covariance = self.covariance
        return np.asarray(np.sqrt(np.diag(covariance) - 2 * covariance.mean(axis=0) + covariance.mean()))


@dataclass(frozen=True)
class Fit:
    """`influences` has a row a factor and a column a year (Bentley et al. 2012)."""

    steps: list[Step]
    total_ss: float
    influences: Floats
    residuals: Floats


def _cross_products(factors: Sequence[Codes], response: Floats) -> Floats:
    """Of every level, and last of the response."""
    sizes = [int(codes.max()) + 1 for codes in factors]
    spans = [slice(end - size, end) for size, end in zip(sizes, np.cumsum(sizes), strict=True)]
    products = np.zeros((sum(sizes) + 1, sum(sizes) + 1))
    for a, b in combinations_with_replacement(range(len(factors)), 2):
        counts = np.bincount(factors[a] * sizes[b] + factors[b], minlength=sizes[a] * sizes[b])
        products[spans[a], spans[b]] = counts.reshape(sizes[a], sizes[b])
        products[spans[b], spans[a]] = products[spans[a], spans[b]].T
    products[-1, :-1] = products[:-1, -1] = np.concatenate([np.bincount(f, response) for f in factors])
    products[-1, -1] = response @ response
    return products


def _inverse(block: Floats, records: Floats) -> tuple[Floats, int]:
    """A generalised inverse and the rank. It credits a factor with nothing that earlier ones can explain."""
    scale = 1 / np.sqrt(records)
    values, vectors = np.linalg.eigh(block * np.outer(scale, scale))
    kept = values > ALIASED
    root = scale[:, None] * vectors[:, kept] / np.sqrt(values[kept])
    return root @ root.T, int(kept.sum())


def fit(response: Floats, year: Codes, factors: Sequence[Codes]) -> Fit:
    """The year alone, and then with each of `factors` in turn. There must be two years at least."""
    response, in_year = response - response.mean(), np.bincount(year).astype(float)
    swept, years = [np.zeros_like(year), *factors], len(in_year)
    products, later_years = _cross_products([*swept, year], response), slice(-years, -1)
    steps, slopes, rank = [], [], 0
    for place, codes in enumerate(swept):
        records = np.bincount(codes).astype(float)
        size = len(records)
        inverse, gained = _inverse(products[:size, :size], records)
        slopes.append(inverse @ products[:size, size:])
        products, rank = products[size:, size:] - products[size:, :size] @ slopes[-1], rank + gained

        inverse, distinct = _inverse(products[later_years, later_years], in_year[1:])
        if distinct < years - 1:
            raise Confounded(place - 1)
        effects = inverse @ products[later_years, -1]
        rss = max(float(products[-1, -1] - effects @ products[later_years, -1]), 0.0)
        variance = rss / max(len(response) - rank - distinct, 1)
        steps.append(Step(np.pad(effects, (1, 0)), np.pad(variance * inverse, (1, 0)), rss, rank + distinct))

    # Back through the factors, each of which follows from those after it.
    solved, residuals, influences = steps[-1].effects, response - steps[-1].effects[year], []
    for codes, slope in zip(reversed(swept), reversed(slopes), strict=True):
        coefficients = slope[:, -1] - slope[:, :-1] @ solved
        solved, part = np.concatenate([coefficients, solved]), coefficients[codes]
        residuals -= part
        influences.append(np.exp(np.bincount(year, part - part.mean()) / in_year))
    return Fit(steps, float(response @ response), np.array(influences[-2::-1]), residuals)
