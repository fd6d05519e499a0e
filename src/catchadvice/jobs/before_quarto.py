"""The step that comes before a plain `quarto render`: it spares the notebooks that have no paper."""

import os
import re
import shutil
import sys
from pathlib import Path

import yaml

from catchadvice.core.errors import CatchAdviceError
from catchadvice.core.project import EXAMPLE
from catchadvice.core.registry import METHODS
from catchadvice.core.templates import refresh
from catchadvice.exchange.cycle import CYCLE_FILE, load_cycle
from catchadvice.papers.handover import WORK_FOLDER
from catchadvice.papers.identity import make_page
from catchadvice.papers.own import own_notebooks
from catchadvice.render.quarto import DRIVEN, invocation

# _quarto.yml includes this file, and Quarto reads its settings again after this step.
ABSENT = Path("reports") / WORK_FOLDER / "absent.yml"
_DEFAULT_CYCLE = re.compile(r"""^cycle\s*=\s*(["'])([^"'\\]*)\1\s*$""", re.MULTILINE)


def _absent_notebooks(project: Path, notebooks: list[Path], cycle: str | None) -> list[Path]:
    """Those whose method has no section in `cycle` or, if that is None, in their own default cycle."""
    sections: dict[str, list[str]] = {}
    absent = []
    for notebook in (path for path in notebooks if path.stem in METHODS):
        default = _DEFAULT_CYCLE.search((project / notebook).read_text(encoding="utf-8", errors="replace"))
        if named := cycle or (default and default[2]):
            if named not in sections:
                sections[named] = list(load_cycle(project / named).sections)
            if notebook.stem not in sections[named]:
                absent.append(notebook)
    return absent


def _leave_out_absent(project: Path, cycle: str | None) -> None:
    notebooks = [path.relative_to(project) for path in sorted((project / "reports").glob("*.qmd"))]
    absent = _absent_notebooks(project, notebooks, cycle)
    if absent and absent != notebooks:
        left_out = {"project": {"render": [f"!{path.as_posix()}" for path in absent]}}
        (project / ABSENT).write_text(yaml.safe_dump(left_out), encoding="utf-8")


def _identify_own_papers(project: Path, cycle: str) -> None:
    """For their footers. Without a cycle on the command line, theirs is not known until they have run."""
    for name in own_notebooks(project):
        page = make_page(name, load_cycle(project / cycle), None, project)
        (project / "reports" / WORK_FOLDER / f"{name}.identifier").write_text(page.identifier)


def _papers_in_use(project: Path) -> list[str]:
    cycles = b"\n".join(file.read_bytes() for file in project.glob(f"{EXAMPLE.parent}/*/{CYCLE_FILE}"))
    return [name for name in METHODS if re.search(rf"^{name}\s*:".encode(), cycles, re.MULTILINE)]


def before_render() -> None:
    """Quarto tells this step no parameter, so they are read from its command line."""
    if os.environ.get(DRIVEN):
        return
    project, typed = Path(os.environ["QUARTO_PROJECT_DIR"]), invocation()
    # A render that failed may have left its working files.
    shutil.rmtree(project / "reports" / WORK_FOLDER, ignore_errors=True)
    refresh(project, _papers_in_use(project))
    if typed.command != "render":
        return
    (project / "reports" / WORK_FOLDER).mkdir(exist_ok=True)
    try:
        if typed.cycle:
            _identify_own_papers(project, typed.cycle)
        if os.environ.get("QUARTO_PROJECT_RENDER_ALL"):
            _leave_out_absent(project, typed.cycle)
    except CatchAdviceError as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_status)
