"""Finds the values of confidential files in what a public folder keeps."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import groupby, pairwise

from catchadvice.advice.tables_read import tables_read
from catchadvice.core.formats import listing
from catchadvice.core.hashing import sha256
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.settings import DataFile

# Four successive values of three figures do not turn up by chance, wherever they stand.
FEWEST_DIGITS, SHORTEST_RUN = 3, 4
# Shorter values do. So more of those are needed, in order and evenly spaced, as in a table's column or row.
SHORTEST_COLUMN, _WIDEST_TABLE, _MOST_TRIES = 6, 60, 500
_MOST_DECIMALS = 9
_NUMBERS = re.compile(r"(?<![\w.])\d+(?:\.\d+)?")
_GROUPED = re.compile(r"(?<![\w.])(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+)(?:\.\d+)?")


def _trimmed(value: float, decimals: int = _MOST_DECIMALS - 1) -> str:
    form = f"{abs(value):.{decimals}f}"
    return form.rstrip("0").rstrip(".") if "." in form else form


def _forms(value: float, digits: int) -> set[str]:
    """Each rounding of the value that keeps so many digits.

    >>> sorted(_forms(41.144, 3)), _forms(7.0, 3)
    (['41.1', '41.14', '41.144'], set())
    """
    forms = (_trimmed(value, decimals) for decimals in range(_MOST_DECIMALS))
    return {form for form in forms if len(form.replace(".", "").strip("0")) >= digits}


class _Numbers:
    """Those in a text, in order. A comma may part two numbers, or group one's thousands."""

    def __init__(self, text: str, pattern: re.Pattern[str]) -> None:
        self.order = [_trimmed(float(number.replace(",", ""))) for number in pattern.findall(text)]
        self.places: dict[str, list[int]] = defaultdict(list)
        for place, number in enumerate(self.order):
            self.places[number].append(place)

    def has_run(self, forms: Sequence[set[str]]) -> bool:
        runs = groupby(any(form in self.places for form in value) for value in forms)
        return any(seen and len(list(run)) >= min(SHORTEST_RUN, max(len(forms), 2)) for seen, run in runs)

    def has_column(self, forms: Sequence[set[str]]) -> bool:
        if not all(any(form in self.places for form in value) for value in forms):
            return False
        for start in (place for form in forms[0] for place in self.places.get(form, ())):
            for step in range(1, _WIDEST_TABLE):
                column = self.order[start : start + step * len(forms) : step]
                if len(column) == len(forms) and all(map(set.__contains__, forms, column)):
                    return True
        return False


def _stretches(values: Sequence[float]) -> Iterator[list[set[str]]]:
    """Successive values, but not those that merely repeat or count."""
    for start in range(min(len(values) - SHORTEST_COLUMN + 1, _MOST_TRIES)):
        stretch = values[start : start + SHORTEST_COLUMN]
        if len(set(stretch)) >= SHORTEST_RUN and len({round(b - a, 9) for a, b in pairwise(stretch)}) > 2:
            yield [{_trimmed(value), *_forms(value, 2)} for value in stretch]


def numeric_columns(cycle: Cycle, files: Collection[str]) -> Iterator[tuple[DataFile, str, list[float]]]:
    """Each column of these files, as a method read it. Years are no secret."""
    for name in cycle.sections:
        named = [file for file in cycle.files_of(name) if file.file in files]
        for read in tables_read(name, cycle) if named else ():
            file, layout, table = read.file, read.layout, read.table
            if file.file not in files:
                continue
            for column in layout.columns:
                if column.name in table and column.kind not in ("year", "season"):
                    cells = (cell for cell in table[column.name].tolist() if isinstance(cell, int | float))
                    yield file, column.name, list(filter(math.isfinite, cells))


def disclosures(cycle: Cycle, secret: set[str], texts: Mapping[str, str]) -> tuple[str, ...]:
    """A sentence for each file with a hash in `secret` of which `texts` show several successive values."""
    shown = [
        (file, _Numbers(text, pattern)) for file, text in texts.items() for pattern in (_NUMBERS, _GROUPED)
    ]
    found: dict[str, list[tuple[str, str]]] = {}
    for source in filter(None, (cycle, cycle.previous)):
        files = [file for file, content in source.files.items() if sha256(content) in secret]
        for table, column, values in numeric_columns(source, files):
            long = list(filter(None, (_forms(value, FEWEST_DIGITS) for value in dict.fromkeys(values))))
            stretches = list(_stretches(values))
            for file, numbers in shown:
                if numbers.has_run(long) or any(map(numbers.has_column, stretches)):
                    found.setdefault(table.name, []).append((column, file))
    return tuple(
        f"Values of {source} ({listing(dict.fromkeys(column for column, _ in pairs))}) "
        f"can be read in {listing(sorted({file for _, file in pairs}))}."
        for source, pairs in found.items()
    )
