"""Choosing the rows of a table that fall in the model's years."""

import numpy as np
from numpy.typing import NDArray

from catchadvice.core.arrays import Floats, Mask
from catchadvice.core.results import LeftOut
from catchadvice.exchange.reader import Reader
from catchadvice.exchange.settings import DataFile


def keep(file: DataFile, reader: Reader, reasons: dict[str, Mask]) -> Mask:
    """The rows that no reason applies to. The others are counted, each under its first reason."""
    kept = np.ones_like(next(iter(reasons.values())))
    for reason, applies in reasons.items():
        if count := int((kept & applies).sum()):
            reader.left_out.append(LeftOut(table=file.name, reason=reason, rows=count))
        kept &= ~applies
    return kept


def outside(years: NDArray[np.generic], first: int, last: int, what: str = "") -> dict[str, Mask]:
    values = years.astype(float)
    return {f"{what}later than {last}": values > last, f"{what}earlier than {first}": values < first}


def in_order(rows: Floats) -> Floats:
    return rows[np.lexsort(rows.T[::-1])]
