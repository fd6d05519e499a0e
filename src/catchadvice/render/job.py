"""What an engine is asked to do."""

import datetime
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from catchadvice.core.context import WORK_FOLDER, RenderContext, current, using
from catchadvice.core.quarto_settings import PROFILE_VARIABLE, profiles

if TYPE_CHECKING:
    from catchadvice.render.documents import Document

FORMATS = {"html": "HTML", "pdf": "PDF", "docx": "Word"}
# Neither is a default. The talk is never written from a notebook, and the workings are the notebook itself.
TALK, WORKINGS = "pptx", "ipynb"


@dataclass(frozen=True)
class Job:
    """An engine leaves NAME.FORMAT in the reports/ of `project`, and the other files in its work folder."""

    project: Path
    cycle: Path
    names: tuple[str, ...]
    formats: tuple[str, ...]
    date: datetime.date
    cache: Path
    allow_code: bool = False
    talk: bool = False
    workings: bool = False
    # The notebooks' own, beyond `cycle`, `overrides` and `allow_code`.
    other_parameters: Mapping[str, Any] = field(default_factory=dict)
    # By paper: what else is written while that paper's wording is in memory.
    companions: Mapping[str, Callable[["Job"], list["Document"]]] = field(default_factory=dict)
    asked: RenderContext = field(default_factory=current)

    @property
    def reports(self) -> Path:
        return self.project / "reports"

    @property
    def work(self) -> Path:
        return self.reports / WORK_FOLDER

    @property
    def timestamp(self) -> int:
        return int(datetime.datetime.combine(self.date, datetime.time(12), datetime.UTC).timestamp())

    @property
    def context(self) -> RenderContext:
        return self.asked.model_copy(update={"cycle": self.cycle, "date": self.date, "handed": self.cache})

    @property
    def parameters(self) -> dict[str, object]:
        allowed = {"allow_code": True} if self.allow_code else {}
        return {
            **self.other_parameters,
            "cycle": str(self.cycle),
            "overrides": self.asked.overrides,
            **allowed,
        }

    @property
    def environment(self) -> dict[str, str]:
        """What pandoc, Quarto and the filter take from their environment."""
        with using(self.asked):
            active = ",".join(profiles(self.project))
        return {"SOURCE_DATE_EPOCH": str(max(0, self.timestamp)), PROFILE_VARIABLE: active}
