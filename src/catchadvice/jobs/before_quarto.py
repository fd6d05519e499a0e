"""The step that comes before a plain `quarto render`: it settles the cycle, and runs the notebooks."""

import os
import re
import sys
from pathlib import Path

from catchadvice.core.context import WORK_FOLDER, RenderContext, using
from catchadvice.core.errors import CatchAdviceError
from catchadvice.core.folders import remove_tree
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
from catchadvice.render.job import Job
from catchadvice.render.quarto import (
    LIST_JUPYTER_FILES,
    SETTINGS,
    Invocation,
    invocation,
    lists_jupyter_files,
    run_before_quarto,
    run_jupyter_files,
    write_settings,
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


def _cycle(project: Path, typed: Invocation, named: str | Path | None) -> Cycle:
    """A path is from the project's root, or else from where the command was typed."""
    if named is None:
        announce_newest(named := newest_cycle(project), typed.folder)
    found = (folder / named for folder in (project, typed.folder) if (folder / named).exists())
    return load_cycle(next(found, project / named))


def _run(job: Job, typed: Invocation, is_all: bool) -> bool:
    """Whether Quarto need run nothing. `is_all` is false if it is to render any other file too."""
    job.context.write(job.project)
    is_read = SETTINGS.as_posix() in as_list(shared_metadata(job.project).get("metadata-files"))
    if is_all and is_read and not typed.asks_for_kernel:
        return run_before_quarto(job)
    run_jupyter_files(job)
    return False


def _prepare(project: Path, typed: Invocation, known: set[Path]) -> None:
    """`known` are the notebooks that Quarto saw when it listed its inputs."""
    files, is_whole, own = _inputs(project), "QUARTO_PROJECT_RENDER_ALL" in os.environ, own_notebooks(project)
    papers = [file.stem for file in files if file.stem in (*METHODS, *own)]
    given = settled_parameters(project, papers, typed.parameters)
    cycle, left_out = _cycle(project, typed, given.pop("cycle", None)), []
    if is_whole:
        refresh(project, cycle.sections)
        files = sorted({*files, *(_notebooks(project) - known)})
        left_out = _left_out(project, cycle, files)
        if any(notebook_file(project, name).suffix == ".ipynb" for name in own) and not lists_jupyter_files(
            project
        ):
            print(f"Warning: No .ipynb file is rendered. {LIST_JUPYTER_FILES}", file=sys.stderr)
    names = [name for name in (*METHODS, *own) if notebook_file(project, name) in {*files} - {*left_out}]
    if users := [name for name in names if name in own]:
        paper_names(cycle, users, project)
    options = RunOptions(allow_code=given.pop("allow_code", None) is True, show_progress=True)
    overrides = checked_overrides(given.pop("overrides", None), cycle, names)
    with using(RenderContext(overrides=overrides)):
        cycle = what_if(cycle, overrides)
        results = results_for(cycle, names, project, options)
        job = start_job(project, cycle, names, typed.formats, results, options, given)
        has_run = _run(job, typed, is_all=len(names) + len(left_out) == len(files))
    write_settings(project, has_run, left_out)


def before_render() -> None:
    """Quarto tells this step no parameter, so they are read from its command line.

    Where that cannot be read, nothing is settled here, and Quarto runs the notebooks itself.
    """
    project, typed = Path(os.environ["QUARTO_PROJECT_DIR"]), invocation()
    if RenderContext.read(project).drives_quarto:
        return
    # A render that failed may have left its working files, and with them hidden some notebooks.
    known = set() if (project / SETTINGS).exists() else _notebooks(project)
    # None may stay, since the filter would take it for this render's.
    if (work := project / "reports" / WORK_FOLDER).exists():
        remove_tree(work)
    try:
        require_offline(project)
        refresh(project, _papers_in_use(project))
        if typed.command == "render":
            _prepare(project, typed, known)
    except CatchAdviceError as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_status)
