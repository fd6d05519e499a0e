"""From Markdown to a file: pandoc writes it through the project's filter, and Typst makes the PDF."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, cast

from catchadvice.core.errors import InputError, Problem
from catchadvice.core.project import EXTENSION
from catchadvice.render.job import TALK, Job

_HTML = ["--to=html5", f"--template=../{EXTENSION}/html/paper.html", "--mathml"]
_WRITERS = {
    "html": [*_HTML, "--embed-resources"],
    # The same page, with links to its images.
    "htm": _HTML,
    "typ": ["--to=typst", f"--template=../{EXTENSION}/typst/builtin.typ"],
    "docx": ["--to=docx", f"--reference-doc=../{EXTENSION}/word/reference.docx"],
    "pptx": ["--to=pptx", f"--reference-doc=../{EXTENSION}/word/reference.pptx", "--slide-level=2"],
}

# The first that matches is told. Pandoc's own lines count in a file that the user never sees.
_MESSAGES = {
    r'catchadvice: (.*?)"?$': "{}",
    r"convert TeX math\s+(.+?)(?:, rendering|$)": (
        "The equation `{}` cannot be read. Check its commands and braces."
    ),
    r"Note with key '(.*)' defined": "The footnote [^{}] is never used. Mark its place, or remove it.",
    r"Div at line .* unclosed": "A block that opens with `:::` is never closed. Close it.",
    r"skipped from heading level (\d) to (\d)": (
        "PDF/UA allows no heading of level {1} straight after one of level {0}. Raise it."
    ),
    r'text `"(.*)"` could not be displayed': "No font on this machine has `{}`. Install one, or reword it.",
}


def plain_message(printed: str) -> str | None:
    """What went wrong, from all that pandoc, Typst or Quarto printed."""
    for pattern, message in _MESSAGES.items():
        if found := re.search(pattern, printed, re.MULTILINE):
            return message.format(*found.groups())
    return None


@cache
def _pandoc() -> str:
    """The pandoc that pip installed, whatever other is on PATH."""
    package = find_spec("pypandoc")
    bundled = (
        package and package.origin and shutil.which("pandoc", path=Path(package.origin).parent / "files")
    )
    if not bundled:
        raise InputError(
            Problem("pandoc is missing.", "Run `pip install --force-reinstall pypandoc-binary`.")
        )
    return bundled


def _typeset(job: Job, source: Path, standards: Sequence[str], place: str) -> None:
    import typst

    try:
        typst.compile(
            source,
            output=source.with_suffix(".pdf"),
            root=job.project,
            font_paths=[job.project / EXTENSION / "brand"],
            timestamp=job.timestamp,
            pdf_standards=cast(Any, [*standards]),
        )
    except (typst.TypstError, ValueError, RuntimeError) as error:
        if message := plain_message(str(error)):
            raise InputError(Problem(message, "No paper was written.", place)) from None
        remedy = f"Check {'`pdf-standard`, ' * bool(standards)}the equations, and templates/typst/design.typ."
        raise InputError(Problem(f"Typst failed: {error}.", remedy, place)) from None


def write_paper(
    job: Job, stem: str, markdown: str, kind: str, standards: Sequence[str] = (), place: str | None = None
) -> list[str]:
    """Writes STEM.KIND in the job's reports/, and prints and returns the filter's warnings.

    A failure is laid at `place`, by default the notebook.
    """
    ending, place = "typ" if kind == "pdf" else kind, place or f"reports/{stem}.qmd"
    done = subprocess.run(
        [
            *(_pandoc(), "--from=markdown", "--wrap=none", "--fail-if-warnings", *_WRITERS[ending]),
            *(f"--lua-filter=../{EXTENSION}/filters/paper.lua", f"--metadata=notebook:{stem}"),
            f"--output={stem}.{ending}",
            # With its default heap, pandoc collects garbage far more often.
            *("+RTS", "-A16m", "-O256m", "-RTS"),
        ],
        input=markdown,
        cwd=job.reports,
        env={**os.environ, **job.environment},
        capture_output=True,
        encoding="utf-8",
    )
    if done.returncode:
        raise InputError(
            Problem(plain_message(done.stderr) or done.stderr.strip(), "No paper was written.", place)
        )
    if kind == "pdf":
        _typeset(job, job.reports / f"{stem}.typ", standards, place)
    elif kind == TALK:
        from catchadvice.render.slides import finish_slides

        finish_slides(job.reports / f"{stem}.{TALK}")
    warnings = re.findall(r"^catchadvice warning: (.*)", done.stderr, re.MULTILINE)
    for warning in warnings:
        print(f"Warning: {stem}.{kind}: {warning}", file=sys.stderr)
    return warnings
