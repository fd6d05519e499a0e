"""What a method looks at when it looks for slips, and how it points to one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from catchadvice.advice.ledger import last_advice
from catchadvice.core.arrays import Floats
from catchadvice.core.errors import CatchAdviceError
from catchadvice.core.formats import exact
from catchadvice.core.registry import METHODS
from catchadvice.exchange.cycle import CYCLE_FILE, Cycle
from catchadvice.exchange.layout import Layout, Table, place_of
from catchadvice.exchange.reader import Read, Reader
from catchadvice.exchange.settings import DataFile, leaves


def shown(value: float) -> str:
    """
    >>> shown(20647.0), shown(0.0731649), shown(1968643.2)
    ('20,647', '0.07316', '1,968,643')
    """
    return exact(round(value) if abs(value) >= 1000 else float(f"{value:.{5 if abs(value) >= 10 else 4}g}"))


def _part(key: object) -> str:
    return f"{key:g}" if isinstance(key, float) else str(key)


@dataclass(frozen=True)
class Measure:
    """One figure of a headline. A change under `negligible`, or under a fiftieth of it, does not matter."""

    label: str
    value: float
    unit: str = "t"
    negligible: float = 0.0


@dataclass(frozen=True)
class Suspect:
    """A value that may be a slip. `settings` or `edit` put the `likely` one in its place, to weigh it.

    Where neither can say what is likely, `inputs` are the method's own, put right.
    Unless it is `glaring`, it becomes a query only if that changes the headline.
    """

    id: str
    value: float
    why: str
    likely: float | None = None
    glaring: bool = False
    file: str = CYCLE_FILE
    row: int | None = None
    column: str | None = None
    year: int | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    edit: tuple[Read, Table] | None = None
    inputs: Any = None


@dataclass(frozen=True, eq=False)
class InputTable:
    """A table that was read, under its `key` in cycle.yml."""

    key: str
    read: Read

    @property
    def stem(self) -> str:
        """What the names of its queries start with."""
        return self.key.removesuffix(".data")

    @property
    def checked(self) -> Table:
        return self.read.table

    @property
    def layout(self) -> Layout:
        return self.read.layout

    def __contains__(self, column: str) -> bool:
        return column in self.checked or column in self.checked.others

    def __getitem__(self, column: str) -> Floats:
        table = self.checked
        return np.asarray(table[column] if column in table else table.others[column], dtype=float)

    def __len__(self) -> int:
        return len(self.checked)

    @cached_property
    def labels(self) -> list[str]:
        """What names each row: the columns that may not repeat, or else its number."""
        table = self.checked
        keys = [table[name].tolist() for name in self.layout.unique if name in table]
        named = zip(*keys, strict=True) if keys else (("row", row) for row in table.rows)
        return [".".join(map(_part, row)) for row in named]

    def called(self, at: int) -> str:
        """A row, as a sentence names it."""
        keys = [name for name in self.layout.unique if name in self.checked]
        if len(keys) == 1:
            return self.labels[at]
        parts = (f"{self.header(name)} {_part(self.checked[name].tolist()[at])}" for name in keys)
        return ", ".join(parts) or f"row {self.checked.rows[at]}"

    def groups(self, *columns: str, order: str | None = None) -> Iterator[list[int]]:
        """The rows that agree in those of `columns` that it has."""
        keys = [self.checked[name].tolist() for name in columns if name in self]
        found: dict[tuple[Any, ...], list[int]] = {}
        for at in np.argsort(self[order], kind="stable").tolist() if order else range(len(self)):
            found.setdefault(tuple(key[at] for key in keys), []).append(at)
        yield from found.values()

    def header(self, column: str) -> str:
        return self.checked.headers.get(column, column)

    def edited(self, values: Mapping[str, Floats]) -> tuple[Read, Table]:
        """The table as it was read, and with these columns in place of its own."""
        table = self.checked
        columns, others = dict(table.columns), dict(table.others)
        for name, new in values.items():
            part = columns if name in columns else others
            part[name] = (new.round() if part[name].dtype.kind == "i" else new).astype(part[name].dtype)
        return self.read, replace(table, columns=columns, others=others, row_totals=None, column_totals={})

    def _suspect(
        self, column: str, name: str, values: Mapping[str, Floats], header: str | None = None, **parts: Any
    ) -> Suspect:
        stem = self.stem.removesuffix(f".{column}")
        place, edit = (
            place_of(self.checked.file, self.checked.sheet),
            self.edited(values) if values else None,
        )
        return Suspect(
            f"{stem}.{column}{name}", file=place, column=header or self.header(column), edit=edit, **parts
        )

    def cell(self, column: str, at: int, why: str, likely: float | None, glaring: bool = False) -> Suspect:
        values, layout = self[column].copy(), self.layout
        described = next((each for each in layout.columns if each.name == column), layout.others)
        likely = round(likely) if likely is not None and described and described.kind == "integer" else likely
        value, values[at] = float(np.nan_to_num(values[at])), likely
        row, header = self.checked.place(at, column)
        year = next((int(self[name][at]) for name in ("year", "release_year") if name in self), None)
        return self._suspect(
            column,
            f".{self.labels[at]}",
            {} if likely is None else {column: values},
            value=value,
            why=why,
            likely=likely,
            glaring=glaring,
            row=row,
            header=header,
            year=year,
        )

    def part(
        self,
        column: str,
        rows: Sequence[int],
        label: str,
        why: str,
        factor: float | None,
        glaring: bool = False,
    ) -> Suspect:
        """One year's rows of a column, which their mean stands for. `factor` would mend them."""
        values = self[column].copy()
        mean = float(f"{np.nanmean(values[list(rows)]):.8g}")
        values[list(rows)] *= factor or 1
        suspect = self._suspect(column, f".{label}", {column: values} if factor else {}, value=mean, why=why)
        row, header = self.checked.place(rows[0], column)
        return replace(
            suspect, glaring=glaring, row=row, column=header, year=int(label) if label.isdecimal() else None
        )

    def whole(
        self,
        column: str,
        why: str,
        mended: Floats | None,
        glaring: bool = False,
        also: Mapping[str, Floats] | None = None,
    ) -> Suspect:
        """A column, which its mean stands for. `also` are other columns that are mended with it."""
        likely = None if mended is None else float(np.nanmean(mended))
        value = float(f"{np.nanmean(self[column]):.8g}")
        return self._suspect(
            column,
            "",
            {} if mended is None else {column: mended, **(also or {})},
            value=value,
            why=why,
            likely=likely,
            glaring=glaring,
        )


@dataclass(frozen=True, eq=False)
class Screening:
    """One section of a cycle, with its checked inputs and the tables that they came from."""

    name: str
    cycle: Cycle
    inputs: Any
    reads: Sequence[Read]

    @classmethod
    def of(cls, name: str, cycle: Cycle | None, given: Sequence[Read] = ()) -> "Screening | None":
        """None where the section is absent or cannot be read, which its own paper reports."""
        if cycle is None or name not in cycle.sections:
            return None
        reader = Reader(cycle, given)
        try:
            inputs = METHODS[name].reading.load(cycle, reader)
        except CatchAdviceError:
            return None
        return None if reader.problems else cls(name, cycle, inputs, [*given, *reader.kept])

    @cached_property
    def previous(self) -> "Screening | None":
        return Screening.of(self.name, self.cycle.previous)

    @cached_property
    def values(self) -> dict[str, Any]:
        """Each setting, by its key within the section."""
        return {key[1:]: value for key, value in leaves(self.cycle.require(self.name), "")}

    def table(self, key: str) -> InputTable | None:
        """Where one file gives several tables, it is the one with a column that the key names."""
        file, steps = self.values.get(key), key.split(".")
        reads = [read for read in self.reads if isinstance(file, DataFile) and read.file.file == file.file]
        reads.sort(key=lambda read: (not any(step in read.table for step in steps), read.file != file))
        return InputTable(f"{self.name}.{key}", reads[0]) if reads else None

    def tables(self) -> dict[str, InputTable]:
        keys = [key for key, value in self.values.items() if isinstance(value, DataFile)]
        return {key: table for key in keys if (table := self.table(key)) is not None}

    def setting(self, key: str, why: str, likely: float, glaring: bool = False) -> Suspect:
        """`why` ends a sentence that starts with the setting and its value."""
        value = self.values[key]
        likely = round(likely) if isinstance(value, int) else likely
        why = f"`{self.name}.{key}` is {exact(value)}, {why}."
        return Suspect(f"{self.name}.{key}", value, why, likely, glaring, settings={key: likely})

    def left_in_force(self, stock: str | None = None) -> float | None:
        """What the previous cycle's meeting adopted, or else advised. None if it decided nothing."""
        entry = last_advice(self.cycle, self.name, stock)
        return entry.in_force if entry else None
