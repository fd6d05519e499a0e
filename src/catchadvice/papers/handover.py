"""What a notebook leaves for the render that ran it, in one file."""

import datetime
import hashlib
import os
from pathlib import Path
from typing import Any, Self

from pydantic import JsonValue

from catchadvice.core.context import WORK_FOLDER as WORK_FOLDER
from catchadvice.core.context import current
from catchadvice.core.notices import Notice
from catchadvice.core.results import Frozen
from catchadvice.exchange.cycle import Cycle
from catchadvice.papers.identity import Page


class Handover(Frozen):
    """Empty for a notebook that opened no paper and asked for no result."""

    # Of a method's paper. `source` is None where the cycle lacks the section.
    cycle: str | None = None
    overrides: dict[str, JsonValue] = {}
    source: str | None = None
    result: JsonValue = None
    page: Page | None = None
    checklist: tuple[Notice, ...] | None = None
    # The blocks of wording that were printed.
    shown: tuple[str, ...] = ()
    # The files of the cycle's folder that the manuscript's cells opened.
    files_read: tuple[str, ...] = ()
    # Of a user's own notebook: the method and the cycle's file of each result that it asked for.
    uses: tuple[tuple[str, str], ...] = ()
    simulated: bool = False

    @classmethod
    def read(cls, reports: Path, name: str) -> Self:
        file = reports / WORK_FOLDER / f"{name}.json"
        return cls.model_validate_json(file.read_bytes()) if file.is_file() else cls()

    def write(self, reports: Path, name: str) -> None:
        (reports / WORK_FOLDER).mkdir(exist_ok=True)
        (reports / WORK_FOLDER / f"{name}.json").write_text(self.model_dump_json(), encoding="utf-8")


def hand_over(reports: Path, name: str, **fields: Any) -> None:
    Handover.read(reports, name).model_copy(update=fields).write(reports, name)


def source_hash(cycle: Cycle, name: str) -> str:
    """Differs if a file is saved between the notebook's reading of the cycle and the record's."""
    return hashlib.sha256(
        b"\0".join([cycle.fingerprint(name).encode(), cycle.content, *cycle.texts.values()])
    ).hexdigest()


def paper_date(cycle: Cycle) -> datetime.date:
    """The cycle's `date`, else the render's, else SOURCE_DATE_EPOCH, else today."""
    if date := cycle.settings.date or current().date:
        return date
    epoch = os.environ.get("SOURCE_DATE_EPOCH", "")
    return (
        datetime.datetime.fromtimestamp(int(epoch), datetime.UTC).date()
        if epoch.isdigit()
        else datetime.date.today()
    )
