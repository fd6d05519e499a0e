"""Cohort slicing, which turns lengths into ages without otoliths."""

import numpy as np
from numpy.typing import ArrayLike

from catchadvice.core.arrays import Floats


def slicing_key(edges: ArrayLike, means: Floats) -> Floats:
    """The share of each length class (row) that goes to each age.

    Lengths are cut midway between the mean lengths at age, and fish lie evenly within a class. The first and
    last ages take all that are shorter and longer. A mean below a younger age's is raised to it.

    >>> slicing_key([10, 20, 30], np.array([12.0, 22.0, 40.0])).round(2).tolist()
    [[0.7, 0.3, 0.0], [0.0, 1.0, 0.0]]
    """
    means, edges = np.maximum.accumulate(means), np.asarray(edges, dtype=float)
    shorter = ((means[1:] + means[:-1]) / 2 - edges[:-1, None]) / np.diff(edges)[:, None]
    return np.asarray(np.diff(shorter.clip(0, 1), prepend=0, append=1))
