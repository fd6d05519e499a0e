"""The one reader of every table, and the findings that it gathers."""

import csv
import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catchadvice.errors import InputError, Problem
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.files import decode_text
from catchadvice.exchange.layout import Column, Layout, Table
from catchadvice.exchange.settings import DataFile
from catchadvice.records import LeftOut


def _key(header: str) -> str:
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=.)[(\[].*?[)\]]$", "", header.strip())).lower()


class Reader:
    """Reads a cycle's tables. Findings pile up, so that one pass lists them all.

    `warnings` reach the paper, `left_out` the audit record, and `notes` are for `check` alone.
    """

    def __init__(self, cycle: Cycle) -> None:
        self.cycle = cycle
        self.problems: list[Problem] = []
        self.warnings: list[str] = []
        self.notes: list[str] = []
        self.left_out: list[LeftOut] = []

    def stop_on_problems(self) -> None:
        if self.problems:
            raise InputError(*self.problems)

    def read(self, file: DataFile, layout: Layout) -> Table | None:
        """The checked table, or None with its faults added to `problems`."""
        if file.file not in self.cycle.files:
            self.problems += [problem for problem in self.cycle.problems if problem.file == file.file]
            return None
        before = len(self.problems)
        try:
            text = decode_text(self.cycle.files[file.file], file.file)
        except InputError as error:
            self.problems += error.problems
            return None
        lines = [
            (row, next(csv.reader([line])) if "," in line else line.split())
            for row, line in enumerate(text.splitlines(), 1)
            if line.strip(", ") and not line.lstrip().startswith("#")
        ]
        if len(lines) < 2:
            self.problems.append(Problem("It holds no data.", "Add a header and rows.", file.file))
            return None
        (_, header), *body = lines
        if layout.headerless and len(header) == 1 and header[0].isdigit():
            if int(header[0]) != len(body):
                self.problems.append(Problem("The row count is wrong.", "Correct it.", file.file))
            header = list(layout.headerless)
        sums = [(row, cells) for row, cells in body if _key(cells[0]) == "total"]
        body = [(row, cells) for row, cells in body if _key(cells[0]) != "total"]
        columns, headers, others, row_totals, column_totals = {}, {}, {}, None, {}
        total = Column("total", missing_ok=True)
        for position, title in enumerate(header):
            cells, summed = (
                [(row, line[position].strip() if position < len(line) else "") for row, line in part]
                for part in (body, sums)
            )
            for column in layout.columns:
                if _key(title) in map(_key, (file.columns.get(column.name, column.name), *column.aliases)):
                    columns[column.name] = self._values(file, title, column, cells)
                    headers[column.name] = title
                    break
            else:
                if layout.others and _key(title) == "total":
                    row_totals = self._values(file, title, total, cells)
                elif layout.others:
                    others[title] = self._values(file, title, layout.others, cells)
                    if summed and summed[0][1]:
                        column_totals[title] = float(self._values(file, title, total, summed)[0])
        for column in layout.columns:
            if column.required and column.name not in columns:
                self.problems.append(Problem(f"No column `{column.name}`.", "Add it.", file.file))
        rows = np.array([row for row, _ in body])
        table = Table(file.file, rows, columns, headers, others, row_totals, column_totals)
        names = [name for name in layout.unique if name in table]
        seen: dict[tuple[Any, ...], int] = {}
        for index, key in enumerate(zip(*(table[name].tolist() for name in names), strict=True)):
            if seen.setdefault(key, index) != index:
                message = f"This repeats the {' and '.join(names)} of row {rows[seen[key]]}."
                self.problems.append(table.problem(message, "Keep one of them.", index, names[0]))
        return table if len(self.problems) == before else None

    def _values(
        self, file: DataFile, title: str, column: Column, cells: list[tuple[int, str]]
    ) -> NDArray[Any]:
        values: list[Any] = []
        for row, cell in cells:
            try:
                values.append(_value(cell, column))
            except ValueError as error:
                self.problems.append(Problem(f"{cell!r}: {error}.", "Correct it.", file.file, row, title))
                values.append(0)
        if column.kind in ("text", "season"):
            return np.array(values, dtype=object)
        return np.array(values, dtype=float if column.kind == "number" or column.missing_ok else np.int64)


def _value(cell: str, column: Column) -> float | str:
    words = column.kind in ("text", "season")
    if cell in ("", "NA", "-") or (not words and float(cell) in column.missing_codes):
        if not column.missing_ok:
            raise ValueError("the value is missing")
        return "" if words else math.nan
    if words:
        span = column.kind == "season" and re.fullmatch(r"(\d{4})[/-](?:\d\d)?(\d\d)", cell)
        return f"{span[1]}/{span[2]}" if span else cell
    value = float(cell)
    if not math.isfinite(value) or (column.kind != "number" and not value.is_integer()):
        raise ValueError("not a whole number")
    if column.minimum is not None and value < column.minimum:
        raise ValueError(f"below {column.minimum:g}")
    if column.maximum is not None and value > column.maximum:
        raise ValueError(f"above {column.maximum:g}")
    return value
