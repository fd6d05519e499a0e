"""Writes a result's tables for Excel."""

import io
import math
import re
import zipfile
from pathlib import Path
from typing import Any

import xlsxwriter

from catchadvice.core.errors import InputError, Problem
from catchadvice.core.results import Result
from catchadvice.exchange.files import read_file
from catchadvice.exchange.office import parts_hash
from catchadvice.exchange.writing import write_whole

LONGEST_SHEET_NAME = 31
MOST_ROWS = 1_048_576
MARK = "Written by catchadvice"


def _sheet_name(table: str, taken: list[str]) -> str:
    name = re.sub(r"[\[\]:*?/\\']", "_", table)[-LONGEST_SHEET_NAME:]
    is_taken = name.lower() in map(str.lower, [*taken, "history"])  # Excel keeps that one for itself
    return f"{name[-(LONGEST_SHEET_NAME - 4) :]} {len(taken)}" if is_taken else name


def _write_rows(sheet: Any, rows: list[list[Any]], first: int = 0) -> None:
    for row, cells in enumerate(rows, first):
        for column, value in enumerate(cells):
            if isinstance(value, str):
                sheet.write_string(row, column, value)  # never as a formula or a link
            elif value is not None and not (isinstance(value, float) and math.isnan(value)):
                sheet.write(row, column, value if isinstance(value, int | float) else str(value))


def _mark(content: bytes) -> bytes:
    """Kept as the archive's comment. It no longer fits once a note is added."""
    return f"{MARK} {parts_hash('.xlsx', content)}".encode()


def _require_ours(path: Path) -> None:
    """A slip of the hand must not replace a workbook of data, nor a second run the user's notes."""
    if path.suffix.lower() != ".xlsx":
        raise InputError(Problem("A workbook's name ends in .xlsx.", "Give such a name.", str(path)))
    if path.exists():
        content = read_file(path, str(path))
        if not content.endswith(_mark(content)):
            message = "It is not as catchadvice wrote it, and is left alone."
            raise InputError(Problem(message, "Name another file, or remove it.", str(path)))


def write_workbook(path: Path, title: str, result: Result) -> None:
    """A first sheet with the headline and the list of tables, then a sheet for each."""
    _require_ours(path)
    tables, content = result.tables, io.BytesIO()
    label = [[f"Rests on simulated data: {', '.join(result.simulated_files)}"]] * bool(result.simulated_files)
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties({"comments": MARK})
        bold, first, names = workbook.add_format({"bold": True}), workbook.add_worksheet("About"), ["About"]
        for name, table in tables.items():
            if len(table) + 2 > MOST_ROWS:
                remedy = "Take it from `result.tables` in Python."
                raise InputError(Problem(f"The table `{name}` has more rows than Excel holds.", remedy))
            names.append(_sheet_name(name, names))
            sheet = workbook.add_worksheet(names[-1])
            sheet.set_row(0, None, bold)
            sheet.freeze_panes(1, 0)
            marked = table.assign(data="Simulated") if label and "data" not in table else table
            _write_rows(sheet, [list(marked.columns), *marked.astype(object).to_numpy().tolist()])
            sheet.autofit()
        listed = [["Sheet", "Table"], *map(list, zip(names[1:], tables, strict=True))]
        warnings = [[f"Warning: {warning}"] for warning in result.warnings]
        first.set_row(0, None, bold)
        first.set_column(0, 1, 45)
        _write_rows(
            first, [[title], *label, [], *map(list, result.headline().items()), *warnings, [], *listed]
        )
    mark = _mark(content.getvalue())
    with zipfile.ZipFile(content, "a") as archive:
        archive.comment = mark
    write_whole(path, content.getvalue())
