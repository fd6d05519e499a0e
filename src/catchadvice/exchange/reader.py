"""The one reader of every table, and the findings that it gathers."""

import gc
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from catchadvice.core.errors import InputError, Problem
from catchadvice.core.notices import Notice
from catchadvice.core.results import LeftOut
from catchadvice.exchange import decoding
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.layout import Layout, Table, place_of
from catchadvice.exchange.settings import DataFile
from catchadvice.exchange.tables.assembly import assemble
from catchadvice.exchange.tables.delimited import DELIMITERS
from catchadvice.exchange.tables.findings import Findings, quote, setting, yaml_quoted
from catchadvice.exchange.tables.r_format import is_r_file
from catchadvice.exchange.tables.r_objects import R_SUFFIXES, r_sheet
from catchadvice.exchange.tables.sources import rival_sheets, text_sheet, workbook_sheet
from catchadvice.exchange.tables.workbooks import is_workbook, open_workbook


@dataclass(frozen=True)
class Reading:
    """The table, which is None if there were problems, and in what `form` the file held it."""

    table: Table | None
    findings: Findings
    form: str


def _read_workbook(content: bytes, layout: Layout, file: DataFile) -> Reading:
    workbook = open_workbook(content, file.file)
    sheet = workbook_sheet(workbook, layout, file)
    findings = Findings(place_of(file.file, sheet.name), file.name)
    if unread := [quote(name) for name in workbook.visible if name != sheet.name]:
        findings.note(f"Skipped sheet{'s' * (len(unread) > 1)}: {', '.join(unread)}.")
    table = assemble(sheet, layout, file, findings)
    if table is not None and file.sheet is None:
        table = replace(table, rival_sheets=rival_sheets(workbook, sheet, table, layout, file))
    return Reading(table, findings, "workbook")


def _read_r(content: bytes, layout: Layout, file: DataFile) -> Reading:
    sheet = r_sheet(content, file.object, file.file, any(c.numbers_rows for c in layout.columns))
    findings = Findings(file.file, file.name)
    form = f"R object {quote(sheet.r_object)}" if sheet.r_object else "R object"
    file = file.model_copy(update={"skip_rows": tuple(row + 1 for row in file.skip_rows)})
    return Reading(assemble(sheet, layout, file, findings), findings, form)


def _refuse_foreign_keys(file: DataFile, kind: str) -> None:
    for key, owner in (("sheet", "a workbook"), ("object", "an R file")):
        if getattr(file, key) is not None and kind != owner:
            remedy = f"Remove the key, or name {owner}."
            raise InputError(Problem(f"`{key}` is set, but this is {kind}.", remedy, file.file))


def _read_text(content: bytes, encoding: str, name: str, layout: Layout, file: DataFile) -> Reading:
    sheet = text_sheet(decoding.decode_as(content, encoding, file.file), layout, file)
    findings = Findings(file.file, file.name)
    form = f"{name} text, split at {DELIMITERS[sheet.delimiter or ',']}"
    return Reading(assemble(sheet, layout, file, findings), findings, form)


def _depends_on_encoding(table: Table, file: DataFile) -> bool:
    """Whether any text that was read is past ASCII, apart from a header that cycle.yml spells out."""
    titles = [title for name, title in table.headers.items() if name not in file.columns]
    words = [word for values in table.columns.values() if values.dtype == object for word in set(values)]
    return not "".join([*titles, *table.others, *words]).isascii()


def _read_undeclared(content: bytes, layout: Layout, file: DataFile) -> Reading:
    """A code page that the bytes do not show is no obstacle if only titles and remarks are in it."""
    doubt = decoding.unknown_encoding(
        content, file.file, f"Save the file as UTF-8, or {setting('encoding')}: for example euc-kr or big5."
    )
    pages = [page for page in decoding.CODE_PAGES if decoding.try_decoding(content, page) is not None]
    failed = []
    for page in pages if not "".join(file.columns.values()).isascii() else pages[:1]:
        reading = _read_text(content, page, "code-page", layout, file)
        if reading.table is None:
            failed.append(reading)
        elif _depends_on_encoding(reading.table, file):
            raise doubt
        else:
            return reading
    failed[0].findings.problems += doubt.problems
    return failed[0]


@contextmanager
def _uncollected() -> Iterator[None]:
    """The collector would walk all the rows read so far again and again, so time would outgrow size."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_uncollected()
def read_table(content: bytes, layout: Layout, file: DataFile) -> Reading:
    try:
        if is_workbook(content):
            _refuse_foreign_keys(file, "a workbook")
            return _read_workbook(content, layout, file)
        if is_r_file(content) or (file.file.lower().endswith(R_SUFFIXES) and b"\0" in content):
            _refuse_foreign_keys(file, "an R file")
            return _read_r(content, layout, file)
        _refuse_foreign_keys(file, "a text file")
        if (
            encoding := decoding.marked_encoding(content)
            or file.encoding
            or decoding.detect_encoding(content)
        ):
            return _read_text(content, encoding, decoding.display_name(encoding), layout, file)
        return _read_undeclared(content, layout, file)
    except InputError as error:
        return Reading(None, Findings(file.file, file.name, list(error.problems)), "")


def _with_example(problems: list[Problem], file: DataFile) -> list[Problem]:
    """Shows once where a setting goes, to someone who has so far given only the file's name."""
    for at, problem in enumerate(problems if file.model_fields_set == {"file"} else ()):
        if found := re.search(setting("([^`]+: [^`]+)"), problem.remedy or ""):
            example = f" That is, replace its name with `{{file: {yaml_quoted(file.file)}, {found[1]}}}`."
            problems[at] = replace(problem, remedy=problem.remedy + example)
            break
    return problems


@dataclass(frozen=True, eq=False)
class Read:
    file: DataFile
    layout: Layout
    table: Table


class Reader:
    """Reads a cycle's tables. Findings pile up, so that one pass lists them all.

    `notices` reach the result, `left_out` the audit record, and `notes` are for `check` alone.
    `kept` holds each table that was read. Those that are `given` are used without reading their files.
    """

    def __init__(self, cycle: Cycle, given: Iterable[Read] = ()) -> None:
        self.cycle = cycle
        self.kept: list[Read] = []
        self._given = list(given)
        self.problems: list[Problem] = []
        self.notices: list[Notice] = []
        self.notes: list[str] = []
        self.left_out: list[LeftOut] = []

    def stop_on_problems(self) -> None:
        if self.problems:
            raise InputError(*self.problems)

    def read(self, file: DataFile, layout: Layout) -> Table | None:
        """The checked table, or None with its faults added to `problems`."""
        for given in self._given:
            if (given.file, given.layout) == (file, layout):
                return given.table
        if file.file not in self.cycle.files:
            self.problems += [problem for problem in self.cycle.problems if problem.file == file.file]
            return None
        reading = read_table(self.cycle.files[file.file], layout, file)
        table, findings = reading.table, reading.findings
        self.problems += _with_example(list(dict.fromkeys(findings.problems)), file)
        self.notices += dict.fromkeys(findings.notices)
        self.left_out += [
            LeftOut(table=file.file, reason=why, rows=rows) for why, rows in findings.left_out.items()
        ]
        if table is not None:
            self.kept.append(Read(file, layout, table))
        if reading.form:
            outcome = "has problems" if table is None else f"read {len(table):,} row{'s' * (len(table) != 1)}"
            summary = f"{findings.place}: {outcome} ({layout.title}; {reading.form})."
            self.notes.append("\n  ".join([summary, *findings.notes]))
        return table


class _SoundRowsReader(Reader):
    def read(self, file: DataFile, layout: Layout) -> Table | None:
        if file.file in self.cycle.files:
            reading = read_table(self.cycle.files[file.file], layout, file)
            if reading.findings.sound_rows is not None:
                return reading.findings.sound_rows
        return super().read(file, layout)


def problems_behind(load: Callable[[Cycle, Reader], object], cycle: Cycle) -> list[Problem]:
    """What a section's own checks find in the sound rows of tables that have faulty cells.

    Only problems with a row are kept, since the rest may be due to the rows that were taken out.
    """
    reader = _SoundRowsReader(cycle)
    try:
        load(cycle, reader)
    except InputError as error:
        reader.problems += error.problems
    return [problem for problem in reader.problems if problem.row is not None]
