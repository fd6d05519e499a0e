"""The sheets of an .xlsx, .xls or .ods workbook, told by its content and not by its extension."""

import datetime
import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any
from zipfile import BadZipFile, ZipFile

from catchadvice.core.errors import InputError, Problem
from catchadvice.exchange import limits
from catchadvice.exchange.layout import place_of
from catchadvice.exchange.tables.cells import Date, Exact, Sheet, cell_at, excess
from catchadvice.exchange.tables.survey import (
    Span,
    excel_sheets,
    shared_lengths,
    survey_excel,
    survey_open_document,
)

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SAVE_AGAIN = "Open it in a spreadsheet program, and save the table as .xlsx or CSV with no password."


@dataclass(frozen=True)
class Workbook:
    """`visible` says for each worksheet whether it is shown."""

    visible: dict[str, bool]
    load: Callable[[str], tuple[list[list[str]], Iterable[Span]]]
    label: str
    loaded: dict[str, Sheet] = field(default_factory=dict)

    def sheet(self, name: str) -> Sheet:
        if name not in self.loaded:
            self.loaded[name] = self._load(name)
        return self.loaded[name]

    def _load(self, name: str) -> Sheet:
        with _explained(place_of(self.label, name)):
            rows, spans = self.load(name)
            spans = [(top, min(below, len(rows)), column) for top, below, column in spans]
            if sum(max(below - top, 0) for top, below, _ in spans) > limits.WORKBOOK_CELLS:
                raise OverflowError
            merged = {
                (row + 1, column): cell_at(rows[top], column)
                for top, below, column in spans
                for row in range(top + 1, below)
            }
            return Sheet(rows, name, merged=merged)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


@contextmanager
def _explained(label: str) -> Iterator[None]:
    try:
        yield
    except (InputError, ImportError, KeyboardInterrupt):
        raise
    except OverflowError:
        message = f"It expands past the limit of {limits.WORKBOOK_BYTES / 1e6:g} MB."
        raise InputError(Problem(message, "Save the one table as CSV.", label)) from None
    except BaseException as error:
        # A damaged file can fail anywhere in the libraries, and a Rust panic is not an Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        message = "It is damaged, protected by a password, or not an .xlsx, .xls or .ods workbook."
        raise InputError(Problem(message, _SAVE_AGAIN, label)) from error


def _check_extent(rows: int, columns: int, label: str) -> None:
    if too_many := excess(rows, columns, limits.WORKBOOK_CELLS):
        remedy = "Delete any stray cell far from the table, or save the table as CSV."
        raise InputError(Problem(too_many, remedy, label))


def _text(value: Any, code: str = "") -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Date(value)
    number = Exact(repr(value).removesuffix(".0"))
    if code:
        number.code = code
    return number


def _open_zipped(content: bytes, label: str) -> Workbook:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    archive = ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_BYTES:
        raise OverflowError
    if archive.testzip():
        raise BadZipFile
    surveys, parts, shared = {}, {}, []
    if "content.xml" in archive.namelist():
        # Every sheet of an .ods is loaded on opening.
        surveys = survey_open_document(archive)
        for name, survey in surveys.items():
            _check_extent(survey.rows, survey.columns, place_of(label, name))
        if sum(survey.rows * survey.columns for survey in surveys.values()) > limits.CELLS:
            raise OverflowError
    else:
        parts, shared = excel_sheets(archive), shared_lengths(archive)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def load(name: str) -> tuple[list[list[str]], Iterable[Span]]:
        survey = surveys.get(name) or survey_excel(archive, parts[name], shared)
        _check_extent(survey.rows, survey.columns, place_of(label, name))
        values = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        rows = [
            [_text(value, survey.formats.get((row, column), "")) for column, value in enumerate(cells, 1)]
            for row, cells in enumerate(values, 1)
        ]
        rows += [[] for _ in range(survey.rows - len(rows))]
        for (row, column), error in survey.errors.items():
            rows[row - 1] += [""] * (column - len(rows[row - 1]))
            rows[row - 1][column - 1] = error
        return rows, survey.merged

    visible = {
        sheet.name: sheet.visible == SheetVisibleEnum.Visible
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    }
    return Workbook(visible, load, label)


def _open_binary(content: bytes, label: str) -> Workbook:
    """xlrd tells an error cell from an empty one, and stores only the cells that are there."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), ragged_rows=True, formatting_info=True
    )

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#ERROR!"))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return Date(xlrd.xldate_as_datetime(cell.value, book.datemode).date())
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key) if cell.xf_index else None
        code = getattr(style, "format_str", "") or ""
        return _text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value, code)

    def load(name: str) -> tuple[list[list[str]], Iterable[Span]]:
        sheet = book.sheet_by_name(name)
        _check_extent(sheet.nrows, sheet.ncols, place_of(label, name))
        return [list(map(text, row)) for row in sheet.get_rows()], [span[:3] for span in sheet.merged_cells]

    return Workbook({sheet.name: not sheet.visibility for sheet in book.sheets()}, load, label)


def open_workbook(content: bytes, label: str) -> Workbook:
    with _explained(label):
        workbook = (_open_zipped if content.startswith(_ZIP) else _open_binary)(content, label)
    if len(workbook.visible) > limits.SHEETS:
        message = f"It has {len(workbook.visible):,} sheets, and the limit is {limits.SHEETS}."
        raise InputError(Problem(message, "Save the one table as CSV.", label))
    return workbook
