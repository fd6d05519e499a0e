"""What a method expects of a table, and the checked table that it gets."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from catchadvice.core.errors import Problem


@dataclass(frozen=True)
class Column:
    """One column. Headers match `name` or an alias, whatever their case, spacing and bracketed units.

    Kinds `year` and `integer` come back as int64, or as float64 with NaN where `missing_ok`; `number` as
    float64; `text` and `season` as objects, with "" for missing. A season is spelt `2016/17`, or `2016`.

    Values come back in `unit`, such as `t`, `'000 t`, `millions`, `cm` or `kg/tow`, converted from any other
    that the file states; a `share` is out of 1. Above `plausible`, tonnes and centimetres are taken to be in
    another unit and refused, unless cycle.yml vouches for them. The default for tonnes suits a catch.
    `season_year` is the end of a season that names it, for a `year` column whose fishery has a convention.
    `labels` lets a cell be a class such as `80-84`, read as its lower edge, or a plus group such as `17+`.
    `numbers_rows` marks replicates, which a matrix need not label.
    """

    name: str
    kind: Literal["year", "integer", "number", "text", "season"] = "number"
    aliases: tuple[str, ...] = ()
    required: bool = True
    missing_ok: bool = False
    minimum: float | None = None
    maximum: float | None = None
    missing_codes: tuple[float, ...] = ()
    unit: str | None = None
    plausible: float | None = None
    season_year: Literal["first", "last"] | None = None
    labels: Literal["classes", "plus"] | None = None
    numbers_rows: bool = False

    @property
    def is_numeric(self) -> bool:
        return self.kind not in ("text", "season")


@dataclass(frozen=True)
class Layout:
    """A kind of table.

    `unique` names columns whose values may not repeat together. `others` describes every remaining column of
    a wide table (ages, fisheries), totals apart; without it they are skipped. `headerless` is the column
    order of the ADMB form, where there is one. `empty_ok` allows a header with no rows.
    `across_remedy` says where a bare matrix belongs, if it cannot be this table.
    """

    title: str
    columns: tuple[Column, ...]
    unique: tuple[str, ...] = ()
    others: Column | None = None
    headerless: tuple[str, ...] = ()
    empty_ok: bool = False
    across_remedy: str = ""


@dataclass(frozen=True)
class Table:
    """Columns by layout name, in the file's row order. `rows` are the file's own row numbers.

    `others` is keyed by header as written. Printed totals are kept apart, for checking: `row_totals` is a
    wide table's Total column and `column_totals` its last Total row. `plus_groups` gives the index of a
    column's youngest plus group. `units` has the unit that each column is now in, where that is known, and
    `factors` what the file's values were multiplied by, where they were. `rival_sheets` were
    skipped, though they look like the same table.

    If years ran across the page, `across` has each row's header in the file, for the columns in `spread`.
    Those in `row_of` each filled one row there.
    """

    file: str
    rows: NDArray[Any]
    columns: Mapping[str, NDArray[Any]]
    headers: Mapping[str, str]
    others: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    row_totals: NDArray[Any] | None = None
    column_totals: Mapping[str, float] = field(default_factory=dict)
    sheet: str | None = None
    plus_groups: Mapping[str, int] = field(default_factory=dict)
    across: NDArray[Any] | None = None
    spread: frozenset[str] = frozenset()
    row_of: Mapping[str, int] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    factors: Mapping[str, float] = field(default_factory=dict)
    rival_sheets: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, chosen: NDArray[Any]) -> "Table":
        """The rows that a mask or a list of indexes picks."""
        places = np.arange(len(self))[chosen].tolist() if self.plus_groups else []
        return replace(
            self,
            rows=self.rows[chosen],
            columns={name: values[chosen] for name, values in self.columns.items()},
            others={title: values[chosen] for title, values in self.others.items()},
            row_totals=None if self.row_totals is None else self.row_totals[chosen],
            across=None if self.across is None else self.across[chosen],
            plus_groups={name: places.index(at) for name, at in self.plus_groups.items() if at in places},
        )

    def problem(
        self, message: str, remedy: str, index: int | None = None, column: str | None = None
    ) -> Problem:
        """A problem placed at the `index`th data row, under the file's own header for `column`."""
        return Problem(message, remedy, place_of(self.file, self.sheet), *self.place(index, column))

    def place(self, index: int | None, column: str | None) -> tuple[int | None, str | None]:
        """The row and the header under which the file holds a value."""
        row = self.row_of.get(column or "", None if index is None else int(self.rows[index]))
        if index is not None and self.across is not None and (column is None or column in self.spread):
            return row, str(self.across[index])
        return row, column and self.headers.get(column, column)


def paths_layout(value: Column) -> Layout:
    """One projected series, as `replicate`, `year` and `value`, in whatever form the file holds it."""
    replicate = Column(
        "replicate", "text", ("rep", "iteration", "iter", "sim", "simulation", "draw"), numbers_rows=True
    )
    return Layout("projected series", (replicate, Column("year", "year"), value), ("replicate", "year"))


def place_of(file: str, sheet: str | None) -> str:
    return file if sheet is None else f"{file}, sheet {sheet}"
