"""Sets a paper's standard tables again from the recorded results, with the installed wording."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import zip_longest

import jinja2

from catchadvice.advice.splits import Explanation
from catchadvice.audit.environment import is_this_release, template_hashes
from catchadvice.audit.findings import Finding, finding, first_few
from catchadvice.core.errors import CatchAdviceError
from catchadvice.core.formats import listing
from catchadvice.core.project import shipped_project
from catchadvice.core.results import Result
from catchadvice.exchange.cycle import KEPT_CYCLE, Cycle
from catchadvice.exchange.records.model import Record
from catchadvice.papers.changes import Account
from catchadvice.papers.grid import Grid
from catchadvice.papers.identity import Page
from catchadvice.papers.live import plain
from catchadvice.papers.wording import Wording

_TABLE = re.compile(r"^::: \{#(tbl-[^\s}]+).*\n((?:\|.*\n)+)", re.MULTILINE)
# How authors label a table of their own, which may take a standard one's label.
_OWN = r"(#tbl-|label=\S*){0}(?![\w-])|table \S*{0}\.\w"
# A result from another release may not suit today's wording.
_UNFIT = (CatchAdviceError, jinja2.TemplateError, ArithmeticError, LookupError, TypeError, ValueError)


class _Recorded(Wording):
    """Runs no other method: `lacked` says that a passage asked for a result which is not in the record."""

    results: Mapping[str, Result]
    lacked = False

    def other(self, paper: str) -> Result | None:
        self.lacked |= paper in self.cycle.sections and paper not in self.results
        return self.results.get(paper)


def _standard(name: str, cycle: Cycle, results: Mapping[str, Result]) -> Iterator[tuple[str, Grid, bool]]:
    """Each table's label and cells, and whether all that it might rest on was to hand."""
    with suppress(*_UNFIT):
        wording = _Recorded(name, cycle, results[name], shipped_project())
        wording.results = results
        for block in wording.blocks:
            with suppress(*_UNFIT):
                wording.lacked = False
                for label, one in wording.fill(block).exhibits.items():
                    if isinstance(one.content, Grid):
                        yield label, one.content, not wording.lacked


def _numbers(rows: str) -> list[list[str]]:
    return [re.findall(r"[−+]?\d+(?:[.,]\d+)*", row) for row in plain(rows).replace("\\", "").splitlines()]


def _as_installed(record: Record, name: str) -> bool:
    """Whether the paper had this release's own wording."""
    own, standard = (f"templates/methods/{name}/", "templates/common/"), template_hashes(shipped_project())
    wording = [file for file in record.templates if file.startswith(own) and file.endswith(".j2")]
    unedited = all(record.templates[file] == standard.get(file) for file in wording)
    return unedited and is_this_release(record.environment)


def check_tables(
    name: str,
    page: Page,
    record: Record,
    sound: Mapping[str, bytes],
    cycle: Cycle,
    results: Mapping[str, Result],
) -> tuple[int, list[Finding]]:
    """How many tables hold their results' numbers. Other wording or another release may set one otherwise."""
    authors = b"".join(
        content for file, content in sound.items() if file.startswith(KEPT_CYCLE) and file.endswith("md")
    )
    printed = [
        (label, rows)
        for label, rows in _TABLE.findall("\n".join(page.text.values()))
        if label != "tbl-provenance" and not re.search(_OWN.format(re.escape(label[4:])).encode(), authors)
    ]
    grids = list(_standard(name, cycle, results)) if printed else []
    if (changes := record.papers[name].changes or "") in sound:
        with suppress(*_UNFIT):
            splits = Explanation.model_validate_json(sound[changes]).splits
            grids += [(f"tbl-changes-{at}", Account(one).table(), True) for at, one in enumerate(splits, 1)]
    agreeing, wrong, others = 0, [], []
    for label, rows in printed:
        # A sheet may have a shorter table under the same label.
        fresh = [_numbers(grid.markdown()) for own, grid, _ in grids if own == label]
        if _numbers(rows) in fresh:
            agreeing += 1
        elif any(sure for own, _, sure in grids if own == label) and _as_installed(record, name):
            pairs = zip_longest(_numbers(rows), fresh[0], fillvalue=["nothing"])
            said, true = ("; ".join(row) for row in next(pair for pair in pairs if pair[0] != pair[1]))
            wrong.append(f"{label} has the row {said}, but the result gives {true}")
        else:
            others.append(label)
    file, findings = record.pages[name].text, []
    if wrong:
        findings.append(finding("result", file, first_few(wrong)))
    if others:
        message = (
            f"The installed wording does not give {listing(others)}. Those cells are proved only as text."
        )
        findings.append(finding("note", file, message))
    return agreeing, findings
