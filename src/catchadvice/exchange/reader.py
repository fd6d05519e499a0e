"""The one reader of every table, and the findings that it gathers."""

import csv
import io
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
    return re.sub(r"[\W_]+", "", re.sub(r"\(.*?\)$", "", header)).lower()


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
        header, *body = csv.reader(io.StringIO(decode_text(self.cycle.files[file.file], file.file)))
        numbered = [(row, cells) for row, cells in enumerate(body, 2) if cells and _key(cells[0]) != "total"]
        columns, headers, others = {}, {}, {}
        for position, title in enumerate(header):
            cells = [(row, line[position] if position < len(line) else "") for row, line in numbered]
            for column in layout.columns:
                if _key(title) in map(_key, (file.columns.get(column.name, column.name), *column.aliases)):
                    columns[column.name] = self._values(file, title, column, cells)
                    headers[column.name] = title
                    break
            else:
                if layout.others and _key(title) != "total":
                    others[title] = self._values(file, title, layout.others, cells)
        for column in layout.columns:
            if column.required and column.name not in columns:
                self.problems.append(Problem(f"No column `{column.name}`.", "Add it.", file.file))
        table = Table(file.file, np.array([row for row, _ in numbered]), columns, headers, others)
        return table if len(self.problems) == before else None

    def _values(
        self, file: DataFile, title: str, column: Column, cells: list[tuple[int, str]]
    ) -> NDArray[Any]:
        if column.kind in ("text", "season"):
            return np.array([cell.strip() for _, cell in cells], dtype=object)
        values = []
        for row, cell in cells:
            try:
                value = math.nan if column.missing_ok and cell.strip() in ("", "NA") else float(cell)
            except ValueError:
                self.problems.append(Problem(f"{cell!r} is no number.", "Correct it.", file.file, row, title))
                value = 0
            values.append(math.nan if value in column.missing_codes else value)
        return np.array(values, dtype=float if column.kind == "number" or column.missing_ok else np.int64)
