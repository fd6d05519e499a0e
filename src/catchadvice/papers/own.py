"""Users' own notebooks in reports/, each of which is a paper of its own."""

import os
import re
from pathlib import Path

from catchadvice.core.context import WORK_FOLDER, current, in_quartos_kernel
from catchadvice.core.registry import METHODS
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.labels import simulated_files
from catchadvice.papers.frames import show_frames_as_tables
from catchadvice.papers.handover import Handover, hand_over
from catchadvice.papers.identity import make_page
from catchadvice.papers.imprint import imprint_year
from catchadvice.papers.what_if import overrides_notice

_INCLUDED = re.compile(rb"\{\{<\s*include\s+[\"']?(?:\S*/)?([^/]+?)\.qmd")
_SIMULATED = """::: callout-warning
**Simulated data.** This paper uses results that rest on simulated data, and is not advice.
:::

"""


def notebook_file(project: Path, name: str) -> Path:
    """Where there are both, the .ipynb is taken to be a copy that jupytext or `quarto convert` made."""
    text, jupyter = (project / "reports" / f"{name}{ending}" for ending in (".qmd", ".ipynb"))
    return jupyter if jupyter.is_file() and not text.exists() and name not in METHODS else text


def own_notebooks(project: Path) -> list[str]:
    """Their names. A file that starts with `_`, or that another includes, is a part and not a paper."""
    patterns = ("reports/[!_.]*.qmd", "reports/[!_.]*.ipynb")
    found = [path for pattern in patterns for path in project.glob(pattern) if path.is_file()]
    including = [*found, *project.glob("reports/_*.qmd")]
    parts = {os.fsdecode(name) for path in including for name in _INCLUDED.findall(path.read_bytes())}
    return sorted({path.stem for path in found} - {*METHODS, *parts})


def _add_notice(reports: Path, name: str, markdown: str) -> None:
    with (reports / WORK_FOLDER / f"{name}.notice.md").open("a", encoding="utf-8") as notices:
        notices.write(markdown)


def start_cover(reports: Path, name: str, cycle: Cycle, project: Path) -> None:
    """The filter makes the cover from the front matter, and from these files."""
    (reports / WORK_FOLDER / f"{name}.identifier").write_text(
        make_page(name, cycle, None, project).identifier
    )
    (reports / WORK_FOLDER / f"{name}.year").write_text(imprint_year(cycle))
    _add_notice(reports, name, overrides_notice(cycle))


def note_use(method: str, cycle: Cycle) -> None:
    """Tells the render, if there is one, that the notebook which it is running asked for this result."""
    context = current()
    if not context.project or context.notebook in ("", *METHODS):
        return
    if in_quartos_kernel():
        show_frames_as_tables()
    reports, name = context.project / "reports", context.notebook
    before, simulated = Handover.read(reports, name), bool(simulated_files(cycle, method))
    uses = tuple(dict.fromkeys([*before.uses, (method, str(cycle.path.resolve()))]))
    hand_over(reports, name, uses=uses, simulated=before.simulated or simulated)
    if simulated and not before.simulated:
        _add_notice(reports, name, _SIMULATED)
