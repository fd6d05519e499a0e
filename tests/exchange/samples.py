"""Small layouts, and ways to read a table and to write a workbook."""

import datetime
import io
import zipfile

from catchadvice.exchange.layout import Column, Layout
from catchadvice.exchange.reader import read_table
from catchadvice.exchange.settings import DataFile

YEAR = Column("year", "year")
SERIES = Layout(
    "series",
    (
        YEAR,
        Column("catch", aliases=("landings",), missing_ok=True, minimum=0, unit="t"),
        Column("cpue", required=False, missing_ok=True, minimum=0),
        Column("discards", required=False, missing_ok=True, minimum=0, unit="t"),
    ),
    unique=("year",),
)
COUNTS = Layout("counts", (YEAR, Column("fish", "integer", minimum=0)), unique=("year",))
WIDE = Layout("fleets", (YEAR,), ("year",), Column("catch", missing_ok=True, minimum=0, unit="t"))
MEMBERS = Layout(
    "members", (YEAR, Column("member", "text"), Column("catch", minimum=0, unit="t")), ("year", "member")
)
SEASONS = Layout("seasons", (Column("season", "season"), Column("fish", "integer")))
FISH = Layout("fish", (Column("length", minimum=0, unit="cm"), Column("age", "integer", missing_ok=True)))

CLEAN = "year,catch,cpue\n2016,950.5,1.25\n2017,1234,0.5\n2018,17647.25,2\n"
ROWS = [["year", "catch", "cpue"], [2016, 950.5, 1.25], [2017, 1234, 0.5], [2018, 17647.25, 2]]
VALUES = {"year": [2016, 2017, 2018], "catch": [950.5, 1234, 17647.25], "cpue": [1.25, 0.5, 2]}


def reading(content, layout=SERIES, **options):
    content = content if isinstance(content, bytes) else content.encode()
    return read_table(content, layout, DataFile(file="table", **options))


def as_lists(table):
    """Named and other columns alike, with None for a missing number."""
    return {
        name: [None if value != value else value for value in column.tolist()]
        for name, column in {**table.columns, **table.others}.items()
    }


def values(content, layout=SERIES, **options):
    found = reading(content, layout, **options)
    assert found.table is not None, "\n".join(map(str, found.findings.problems))
    return as_lists(found.table)


def refusal(content, layout=SERIES, **options):
    found = reading(content, layout, **options)
    assert found.table is None, f"it was read as {as_lists(found.table)}"
    assert found.findings.problems and all(problem.remedy for problem in found.findings.problems)
    return "\n".join(map(str, found.findings.problems))


def warnings(content, layout=SERIES, **options):
    found = reading(content, layout, **options)
    assert found.table is not None, "\n".join(map(str, found.findings.problems))
    return "\n".join(map(str, found.findings.notices))


def xlsx(sheets, hidden=()):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def xls(sheets, hidden=()):
    import xlwt

    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="mmm-yy")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name in hidden)
        for down, row in enumerate(rows):
            for across, value in enumerate(row):
                if value == "#REF!":
                    sheet.row(down).set_cell_error(across, value)
                elif isinstance(value, datetime.date):
                    sheet.write(down, across, value, dated)
                elif value is not None:
                    sheet.write(down, across, value)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def _ods_cell(value):
    from odf.table import TableCell
    from odf.text import P

    if value is None:
        return TableCell()
    if isinstance(value, datetime.date):
        return TableCell(valuetype="date", datevalue=value.isoformat())
    cell = (
        TableCell(valuetype="string") if isinstance(value, str) else TableCell(valuetype="float", value=value)
    )
    cell.addElement(P(text=str(value)))
    return cell


def ods(sheets, hidden=()):
    from odf.opendocument import OpenDocumentSpreadsheet
    from odf.style import Style, TableProperties
    from odf.table import Table, TableRow

    book, unseen = OpenDocumentSpreadsheet(), Style(name="unseen", family="table")
    unseen.addElement(TableProperties(display="false"))
    book.automaticstyles.addElement(unseen)
    for name, rows in sheets.items():
        sheet = Table(name=name, **({"stylename": unseen} if name in hidden else {}))
        for row in rows:
            sheet.addElement(line := TableRow())
            for value in row or [None]:
                line.addElement(_ods_cell(value))
        book.spreadsheet.addElement(sheet)
    book.write(stream := io.BytesIO())
    return stream.getvalue()


WORKBOOKS = (xlsx, xls, ods)


def edited(workbook, changes):
    """A zipped workbook with each part in `changes` passed through its function, or added."""
    source, stream = zipfile.ZipFile(io.BytesIO(workbook)), io.BytesIO()
    parts = {name: source.read(name) for name in source.namelist()}
    for name, change in changes.items():
        before = parts.get(name, b"").decode()
        parts[name] = change(before).encode()
        assert parts[name] != before.encode()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return stream.getvalue()
