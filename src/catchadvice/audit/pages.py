"""Checks that each paper's files say what the record says, and that its numbers are the result's."""

import calendar
import json
import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from catchadvice.audit.changes.text import changed_text
from catchadvice.audit.environment import is_this_release
from catchadvice.audit.extraction import READABLE, lines_of, parse_html
from catchadvice.audit.findings import Finding, finding, first_few
from catchadvice.audit.passages import squashed
from catchadvice.audit.text_match import departures
from catchadvice.core.formats import labelled, long_date
from catchadvice.core.results import Result
from catchadvice.exchange.records.model import TEXT_FOLDER, Record
from catchadvice.exchange.rendered import RECORD_FILE
from catchadvice.papers.identity import IDENTIFIERS, LiveNumber, Page, Revision
from catchadvice.papers.live import FORMATTERS, Format
from catchadvice.papers.values import Value, is_number

_DATES = re.compile(rf"\b\d\d? ({'|'.join(calendar.month_name[1:])}) \d{{4}}\b")
_REVISION = re.compile(r"\bRev\.\d+")
_SPLIT_NUMBER = re.compile(r"\d[\d.,]*[^\w\s.,][\d.,]*\d")


def _value(results: Mapping[str, Result], key: str) -> Any:
    paper, _, path = key.partition(".")
    found = Value(paper, results[paper]).find(path)
    return found.content if found else None


def _reprinted(number: LiveNumber, value: Any) -> str:
    """The format may come from a stranger, so only a formatter of numbers is called."""
    chosen: Any = number.filters[0]
    if value is None or chosen[0] not in FORMATTERS:
        raise LookupError
    return Format(*chosen)(value)


def check_numbers(file: str, page: Page, results: Mapping[str, Result], same_code: bool) -> Iterator[Finding]:
    wrong = []
    for number in (one for one in page.numbers if one.paper in results):
        key = f"{number.paper}.{number.key}"
        try:
            now = _reprinted(number, _value(results, key))
        except (LookupError, ArithmeticError, TypeError, ValueError):
            message = f"{number.printed} is put down to {key}, which this release's result lacks."
            yield finding("result" if same_code else "environment", file, message)
            continue
        if number.printed != now:
            wrong.append(f"{key} is printed as {number.printed}, but the result gives {now}")
    if wrong:
        yield finding("result", file, first_few(wrong))


def _full_values(content: bytes, results: Mapping[str, Result]) -> Iterator[str]:
    """What selecting a number in the HTML shows."""
    spans = parse_html(content).iterfind(".//*[@data-key][@data-value]")
    for key, shown in dict.fromkeys((span.get("data-key"), span.get("data-value")) for span in spans):
        value: Any = _value(results, key) if key.partition(".")[0] in results else None
        if is_number(value) and not math.isclose(float(shown.replace(",", "").replace("−", "-")), value):
            yield f"It gives the full value of {key} as {shown}, and the result as {value}"


def _headlines(record: Record, lines: list[str], results: Mapping[str, Result]) -> Iterator[str]:
    """Those on the index page, which another release may print otherwise."""
    for name in record.pages.keys() & results if is_this_release(record.environment) else ():
        numbers = {label: value for label, value in results[name].headline().items() if is_number(value)}
        for label, value in labelled(numbers).items():
            shown = [squashed(line) for line in lines if squashed(line).startswith(squashed(label))]
            if shown and squashed(f"{label} {value}") not in shown:
                yield f"It does not give “{label}” as {value}"


def _other_revisions(lines: list[str], page: Page, revised: Revision | None, is_paper: bool) -> Iterator[str]:
    """The matcher lets any number follow “Rev.”, as it does “Table”."""
    own = {revised.label} if revised and revised.number else set()
    quoted = " ".join(
        [*page.text.values(), page.cover, *page.works.values(), *(revised.changes if revised else ())]
    )
    shown = set(_REVISION.findall(" ".join(lines)))
    if other := shown - own - set(_REVISION.findall(quoted.replace("\\", ""))):
        yield f"It is marked {min(other)}, which {RECORD_FILE} does not call it"
    elif is_paper and not own <= shown:
        yield f"It is not marked {min(own)}, as it is in {RECORD_FILE}"


def _split_numbers(lines: list[str], page: Page) -> Iterator[str]:
    """The matcher reads past a dash or a slash, and so would take 1–85.14 for 185.14."""
    written = "".join([*page.text.values(), *page.works.values()])
    typed = re.sub(r"[-–—]+", "-", re.sub(r"[\\\s]|[][]|\{[.#][^}]*\}", "", written))
    printed = {
        decimal for number in page.numbers for decimal in re.findall(r"\d[\d,]*[.,]\d+", number.printed)
    }
    for found in dict.fromkeys(_SPLIT_NUMBER.findall(" ".join(lines))):
        if re.sub(r"[^\d.,]", "", found) in printed and re.sub("[–—]", "-", found) not in typed:
            yield f"“{found}” is not in the paper"


def _check_file(record: Record, sound: Mapping[str, bytes], file: str, page: Page | None) -> Iterator[str]:
    lines, name = lines_of(file, sound[file]), record.files[file].paper or ""
    shown, kept = squashed("".join(lines)), f"{TEXT_FOLDER}/{file}.txt"
    if kept in sound:
        recorded = sound[kept].decode().splitlines()
        if "".join("".join(recorded).split()) != "".join("".join(lines).split()):
            yield from map(str, changed_text(file, recorded, lines))
            return
        # Another PDF reader may space the same words otherwise.
        lines = recorded
    elif record.format > 1 and kept not in record.files:
        yield "The record does not hold its text"
    if page:
        revised = record.final.revisions.get(name) if record.final else None
        found = departures(page, name, file, lines, record.date, revised)
        yield from (one for one in found if one not in record.pages[name].unmatched.get(file, ()))
        if page.text:
            yield from _other_revisions(
                lines, page, revised, file in (f"{name}.html", f"{name}.pdf", f"{name}.docx")
            )
            yield from _split_numbers(lines, page)
            if Path(file).stem not in page.text:
                yield "The paper's text has no such part"
    if (entry := record.papers.get(name)) and Path(file).stem == name and not file.endswith(".pptx"):
        # A project's own design may print neither, so what counts is that it shows no other.
        date = long_date(record.date)
        for what, own, any_such in (("identifier", entry.identifier, IDENTIFIERS), ("date", date, _DATES)):
            if squashed(own) not in shown and (other := any_such.search(" ".join(lines))):
                yield f"Its {what} is {other[0]}, and that in {RECORD_FILE} is {own}"


def read_pages(record: Record, sound: Mapping[str, bytes]) -> dict[str, Page]:
    """Raises ValueError for one that is not in its format."""
    kept = {name: sound[entry.text] for name, entry in record.pages.items() if entry.text in sound}
    return {name: Page.model_validate(json.loads(content)) for name, content in kept.items()}


def check_files(
    record: Record, sound: Mapping[str, bytes], pages: Mapping[str, Page], results: Mapping[str, Result]
) -> Iterator[Finding]:
    for name, entry in record.pages.items():
        for file in (entry.text, *entry.unmatched):
            if file not in record.files or record.files[file].paper != name:
                yield finding("changed", RECORD_FILE, f"It no longer lists {file} as part of {name}.")
        for file, excused in entry.unmatched.items():
            if excused:
                message = "The record says that it was made with these departures from its Markdown."
                yield finding("note", file, f"{message} {first_few(excused)}")
    for file, kept in record.files.items():
        if file in sound and file.endswith(READABLE) and not file.startswith("audit/"):
            try:
                faults = list(_check_file(record, sound, file, pages.get(kept.paper or "")))
                faults += _full_values(sound[file], results) if file.endswith(".html") else ()
                if file == "index.html":
                    faults += _headlines(record, lines_of(file, sound[file]), results)
            except ValueError as error:
                faults = [f"Its text cannot be read ({error})"]
            if faults:
                yield finding("changed", file, first_few(faults))
