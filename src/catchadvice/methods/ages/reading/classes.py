"""The length classes of a key or a length frequency: where each begins, and whether all are of one width."""

import re
from dataclasses import replace

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.core.notices import open_item
from catchadvice.exchange.layout import Table
from catchadvice.exchange.reader import Reader
from catchadvice.methods.ages.reading.seasons import Part
from catchadvice.methods.ages.samples import is_multiple

# A class between two with this many fish would be empty by chance less than once in a hundred times.
WELL_FILLED = 5
TELLING_GAPS = 3


def _look_like_midpoints(lengths: Floats, width: float) -> bool:
    """Such as 82.5 or, for whole centimetres from 80 to 84, 82. Classes of 3 cm often do start at 1 over."""
    is_wide = width >= 5 and is_multiple(width - 1, 2)
    return is_multiple(lengths - width / 2, width) or (
        is_wide and is_multiple(lengths - (width - 1) / 2, width)
    )


def by_lower_edge(table: Table, width: float, reader: Reader, labels: str | None = None) -> Table:
    """The table with each class named by the least length that is recorded in it."""
    header, lengths = table.headers["length"], table["length"]
    if labels:
        edges = lengths - width * {"lower": 0, "middle": 0.5, "upper": 1}[labels]
        return replace(table, columns={**table.columns, "length": edges.round(6)})
    if re.search(r"mid|cent(?:re|er|ral)\b", header, re.IGNORECASE):
        edges = lengths - width / 2
        # Whole centimetres from 80 to 84 have their middle at 82, and lengths from 80 to 85 at 82.5.
        if is_multiple(width, 1) and is_multiple(edges - 0.5, 1):
            edges = edges + 0.5
        reader.notes.append(f"{table.file}: each midpoint stands for a class {width:g} cm wide.")
        return replace(table, columns={**table.columns, "length": edges.round(6)})
    if re.search(r"upper|\bmax|_max", header, re.IGNORECASE):
        problem = table.problem(
            "These are upper edges.",
            "Name each class by its lower edge, or for `lengths` set `length_labels: upper`.",
            column="length",
        )
        reader.problems.append(problem)
    elif _look_like_midpoints(lengths, width) and not re.search("low|min|from", header, re.IGNORECASE):
        reader.notices.append(
            open_item(
                "class_midpoints",
                f"In {table.file}, the lengths are read as the lower edges of {width:g} cm classes, but "
                "look like midpoints. Head them `length (midpoint)` or `length (lower edge)`.",
                subject=table.file,
            )
        )
    return table


def check_spacing(part: Part, numbers: Floats, width: float, key: str, reader: Reader) -> None:
    """A table's classes must all be as wide as the setting `key` says. `numbers` are the fish in each row."""
    order = np.argsort(part["length"])
    steps, numbers = np.diff(part["length"][order]), numbers[order]
    spans = np.round(steps / width).astype(int)
    filled = np.minimum(numbers[:-1], numbers[1:]) >= WELL_FILLED
    evenly_wide = "".join(np.where((spans[1:] == spans[:-1]) & (spans[1:] > 1), "w", " "))
    if not is_multiple(steps, width):
        # The odd one out is the row that shares its offset with the fewest others.
        offsets = np.round(part["length"] % width, 6) % width
        odd = part.where(np.arange(len(offsets)) == (offsets[:, None] == offsets).sum(axis=1).argmin())
        message = f"The bins of {part.season} are not a multiple of {width:g} cm apart."
        reader.problems.append(odd.problem(message, f"Correct the length, or set `{key}`.", "length"))
    elif len(steps) > 1 and (wider := int(np.gcd.reduce(spans))) > 1:
        message = f"The bins of {part.season} are {wider * width:g} cm apart, but `{key}` is {width:g}."
        remedy = f"Set `{key}: {wider * width:g}`, or add the empty bins as rows."
        reader.problems.append(part.problem(message, remedy, "length"))
    elif (filled & (spans > 1)).sum() >= TELLING_GAPS or "w" * TELLING_GAPS in evenly_wide:
        reader.notices.append(
            open_item(
                "unequal_classes",
                f"In {part.table.file}, the length classes of {part.season} seem unequal in width. Each is "
                f"read as {width:g} cm wide, with no fish between them. Pool them to one width and set "
                f"`{key}`, or add the empty classes as rows.",
                subject=part.season,
            )
        )
