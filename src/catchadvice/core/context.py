"""What a render was asked for, beyond its cycle's own files. Each process of the render reads it here."""

import datetime
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Self

from pydantic import JsonValue

from catchadvice.core.frozen import Frozen

# Within reports/. It holds the context, each notebook's handover, and the images.
WORK_FOLDER = Path("_work")
_FILE = Path("reports") / WORK_FOLDER / "_context.json"


class RenderContext(Frozen):
    """Outside a render, every field has its default."""

    cycle: Path | None = None
    # Each key starts with its section's name.
    overrides: dict[str, JsonValue] = {}
    date: datetime.date | None = None
    # By paper, the fields of its Revision.
    revisions: dict[str, dict[str, JsonValue]] = {}
    # Quarto's profiles, with commas between. None leaves the choice to QUARTO_PROFILE.
    profile: str | None = None
    # A cache that holds the results which this render has worked out.
    handed: Path | None = None
    # `catchadvice render` started Quarto, and so takes the steps before and after it itself.
    drives_quarto: bool = False
    # Set only while a notebook runs: the project that it runs in, its name, and whether figures need a PNG.
    project: Path | None = None
    notebook: str = ""
    for_word: bool = False

    def write(self, project: Path) -> None:
        """For the processes that Quarto starts."""
        (project / _FILE).parent.mkdir(parents=True, exist_ok=True)
        (project / _FILE).write_text(self.model_dump_json(), encoding="utf-8")

    @classmethod
    def read(cls, project: Path) -> Self:
        return (
            cls.model_validate_json((project / _FILE).read_bytes()) if (project / _FILE).exists() else cls()
        )


_CURRENT: ContextVar[RenderContext | None] = ContextVar("render", default=None)


def in_quartos_kernel() -> bool:
    """Quarto's extension for an editor sets the first of these too, but not the second."""
    return not _CURRENT.get() and "QUARTO_PROJECT_DIR" in os.environ and "QUARTO_FIG_FORMAT" in os.environ


def current() -> RenderContext:
    if not in_quartos_kernel():
        return _CURRENT.get() or RenderContext()
    project = Path(os.environ["QUARTO_PROJECT_DIR"])
    running = {
        "project": project,
        "notebook": Path(os.environ.get("QUARTO_DOCUMENT_FILE", "")).stem,
        "for_word": os.environ["QUARTO_FIG_FORMAT"] == "png",
    }
    return RenderContext.read(project).model_copy(update=running)


@contextmanager
def using(context: RenderContext) -> Iterator[None]:
    token = _CURRENT.set(context)
    try:
        yield
    finally:
        _CURRENT.reset(token)
