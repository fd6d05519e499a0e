"""Tables with a column for each age or length."""

import re
from dataclasses import replace

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.exchange.exports import read_source
from catchadvice.exchange.layout import Column, Layout, Table
from catchadvice.exchange.reader import Reader
from catchadvice.exchange.sources import Source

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


def _by_age(table: Table) -> Table:
    """A row for each fishery and year, with each fishery's range of ages."""
    table = table.take(np.array([bool(_CLASS.fullmatch(age)) for age in table["age"]]))
    ages = np.array([int(re.findall(r"\d+", age)[0]) for age in table["age"]])
    fisheries = table.columns.get("fishery", np.full(len(table), "", dtype=object))
    keys = np.array([f"{name} {year}" for name, year in zip(fisheries, table["year"], strict=True)])
    _, first, row = np.unique(keys, return_index=True, return_inverse=True)
    cells = np.zeros((len(first), ages.max() + 1))
    np.add.at(cells, (row, ages), table["numbers"])
    wide, own = table.take(first), [ages[fisheries == name] for name in fisheries[first]]
    columns = {name: wide[name] for name in ("fishery", "year", "N") if name in wide}
    columns |= {"MinAge": np.array(list(map(min, own))), "MaxAge": np.array(list(map(max, own)))}
    others = {str(age): cells[:, age] for age in range(ages.min(), ages.max() + 1)}
    return replace(wide, columns=columns, others=others)


def read_composition_table(source: Source, layout: Layout, reader: Reader) -> Table | None:
    """As `layout` has it, with a column for each class, though the source may have a row for each age."""
    columns = [column for column in layout.columns if column.name in ("fishery", "year", "N")]
    by_row = (*columns, Column("age", "text"), Column("numbers", minimum=0))
    long = Layout("catch at age", by_row, unique=("fishery", "year", "age"))
    trial = read_source(source, long, Reader(reader.cycle))
    if trial is None or not all(age == "unassigned" or _CLASS.fullmatch(age) for age in trial["age"]):
        return read_source(source, layout, reader)
    table = read_source(source, long, reader)
    return None if table is None else _by_age(table)
