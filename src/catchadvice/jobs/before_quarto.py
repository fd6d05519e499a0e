"""The step that comes before a plain `quarto render`: it settles the cycle, and runs the notebooks."""

import os
import re
import shutil
import sys
from pathlib import Path
from typing import Any

import yaml

from catchadvice.core.context import WORK_FOLDER, RenderContext, using
from catchadvice.core.errors import CatchAdviceError
from catchadvice.core.options import RunOptions
from catchadvice.core.project import EXAMPLE
from catchadvice.core.quarto_settings import as_list, shared_metadata
from catchadvice.core.registry import METHODS
from catchadvice.core.templates import refresh
from catchadvice.exchange.cycle import CYCLE_FILE, Cycle, load_cycle
from catchadvice.exchange.newest import newest_cycle
from catchadvice.jobs.choices import paper_names, settled_parameters
from catchadvice.jobs.prepare import announce_newest, checked_overrides, results_for, start_job
from catchadvice.papers.own import notebook_file, own_notebooks
from catchadvice.papers.what_if import what_if
from catchadvice.render.brand_notices import require_offline
from catchadvice.render.quarto import (
    SETTINGS,
    Invocation,
    font_settings,
    invocation,
    run_before_quarto,
    run_jupyter_files,
)


def _papers_in_use(project: Path) -> list[str]:
    cycles = b"\n".join(file.read_bytes() for file in project.glob(f"{EXAMPLE.parent}/*/{CYCLE_FILE}"))
    return [name for name in METHODS if re.search(rf"^{name}\s*:".encode(), cycles, re.MULTILINE)]


def _inputs(project: Path) -> list[Path]:
    listing = os.environ.get("QUARTO_USE_FILE_FOR_PROJECT_INPUT_FILES")
    text = Path(listing).read_text("utf-8") if listing else os.environ.get("QUARTO_PROJECT_INPUT_FILES", "")
    return [project / file for file in text.splitlines()]


def _notebooks(project: Path) -> set[Path]:
    return {*project.glob("reports/[!_.]*.qmd"), *project.glob("reports/[!_.]*.ipynb")}


def _left_out(project: Path, cycle: Cycle, files: list[Path]) -> list[Path]:
    """The notebooks that are no paper of this cycle, unless that is all of them."""
    papers = [notebook_file(project, name) for name in (*cycle.sections, *own_notebooks(project))]
    spare = [file for file in files if file.parent == project / "reports" and file not in papers]
    return [] if spare == files else spare


def _prepare(project: Path, typed: Invocation, files: list[Path], is_whole: bool) -> None:
    own = own_notebooks(project)
    given = settled_parameters(
        project, [file.stem for file in files if file.stem in (*METHODS, *own)], typed.parameters
    )
    if (path := given.pop("cycle", None)) is None:
        announce_newest(path := newest_cycle(project), typed.folder)
    from_here = typed.folder / path
    cycle = load_cycle(from_here if from_here.exists() and not (project / path).exists() else project / path)
    known = _notebooks(project)
    refresh(project, cycle.sections)
    files = sorted({*files, *(_notebooks(project) - known)}) if is_whole else files
    left_out = _left_out(project, cycle, files) if is_whole else []
    names = [name for name in (*METHODS, *own) if notebook_file(project, name) in {*files} - {*left_out}]
    if mine := [name for name in names if name in own]:
        paper_names(cycle, mine, project)
    options = RunOptions(allow_code=given.pop("allow_code", None) is True, show_progress=True)
    with using(
        RenderContext(overrides=(overrides := checked_overrides(given.pop("overrides", None), cycle, names)))
    ):
        cycle = what_if(cycle, overrides)
        results = results_for(cycle, names, project, options)
        job = start_job(project, cycle, names, typed.formats, results, options, given)
        job.context.write(project)
        is_read = SETTINGS.as_posix() in as_list(shared_metadata(project).get("metadata-files"))
        can_run_all = is_read and not typed.asks_for_kernel and len(names) + len(left_out) == len(files)
        if not can_run_all:
            run_jupyter_files(job)
        has_run = can_run_all and run_before_quarto(job)
    settings: dict[str, Any] = {"execute": {"enabled": False}} if has_run else {}
    if left_out:
        settings["project"] = {"render": [f"!{file.relative_to(project).as_posix()}" for file in left_out]}
    (project / SETTINGS).write_text(yaml.safe_dump(settings | font_settings(project)), encoding="utf-8")


def before_render() -> None:
    """Quarto tells this step no parameter, so they are read from its command line.

    Where that cannot be read, nothing is settled here, and Quarto runs the notebooks itself.
    """
    project, typed = Path(os.environ["QUARTO_PROJECT_DIR"]), invocation()
    if RenderContext.read(project).drives_quarto:
        return
    files, is_whole = _inputs(project), bool(os.environ.get("QUARTO_PROJECT_RENDER_ALL"))
    # A render that failed may have left its working files, and with them hidden some notebooks.
    known = set() if (project / SETTINGS).exists() else _notebooks(project)
    shutil.rmtree(project / "reports" / WORK_FOLDER, ignore_errors=True)
    try:
        require_offline(project)
        refresh(project, _papers_in_use(project))
        if typed.command == "render":
            _prepare(
                project,
                typed,
                sorted({*files, *(_notebooks(project) - known)}) if is_whole else files,
                is_whole,
            )
    except CatchAdviceError as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_status)
