"""What a series is made from."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from catchadvice.core.arrays import Floats
from catchadvice.methods.cpue.model import Codes, Fit
from catchadvice.methods.cpue.settings import SeriesSettings


@dataclass(frozen=True)
class Records:
    """Those with a catch and an effort, which make the nominal series. The model takes the `modelled` ones.

    `dropped` counts the rest, by reason. `levels` counts each term's, and `fit` is None if there is no term.
    """

    settings: SeriesSettings
    unit: str
    rows: NDArray[np.int64]
    year: NDArray[np.int64]
    catch: Floats
    effort: Floats
    vessel: Codes | None
    modelled: NDArray[np.bool_]
    dropped: Mapping[str, int]
    levels: Mapping[str, int]
    fit: Fit | None


@dataclass(frozen=True)
class Inputs:
    """`previous` holds the previous cycle's series, by name."""

    year: int
    series: tuple[Records, ...]
    previous: Mapping[str, Records]
