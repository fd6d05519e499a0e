"""Tables with a column for each age or length."""

import re

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.exchange.layout import Table
from catchadvice.exchange.reader import Reader

# Such as 6, X6 (from R), "Age 6", 30+ and 88 cm.
_CLASS = re.compile(r"[a-z]*[\s_.]*(\d+(?:[.,]\d+)?(?:e[+-]?0?\d)?)\s*(?:\+|cm)?", re.IGNORECASE)


def classes(table: Table, reader: Reader) -> tuple[Floats, Floats] | None:
    """A wide table's ages or lengths in order, and its cells as [row, class]."""
    found: dict[float, str] = {}
    for header in table.others:
        match = _CLASS.fullmatch(header.strip())
        if match is None or found.setdefault(float(match[1].replace(",", ".")), header) != header:
            remedy = "Correct it, or list it under the file's `skip_columns`."
            reader.problems.append(
                table.problem("It is not an age or length of its own.", remedy, column=header)
            )
            return None
    if len(found) < 2:
        reader.problems.append(
            table.problem("It has under two classes.", "Give each age or length a column.")
        )
        return None
    return np.array(sorted(found)), np.column_stack([table.others[found[value]] for value in sorted(found)])
