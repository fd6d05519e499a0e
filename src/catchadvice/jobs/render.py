"""Renders a cycle's papers with either engine."""

import datetime
from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from catchadvice.audit.publish import check_destination
from catchadvice.core.context import RenderContext, using
from catchadvice.core.errors import InputError, Problem
from catchadvice.core.options import RunOptions
from catchadvice.core.project import find_project
from catchadvice.core.registry import METHODS
from catchadvice.exchange.cycle import Cycle, load_cycle
from catchadvice.exchange.newest import newest_cycle
from catchadvice.jobs.choices import chosen, default_folder, paper_names, settled_parameters
from catchadvice.jobs.finish import finish
from catchadvice.jobs.prepare import announce_newest, checked_overrides, results_for, start_job
from catchadvice.jobs.rendered import Rendered as Rendered
from catchadvice.papers.identity import Revision
from catchadvice.papers.what_if import what_if
from catchadvice.render import companions
from catchadvice.render.job import FORMATS, TALK, WORKINGS
from catchadvice.render.workspace import workspace

ENGINES = ("builtin", "quarto")


def render(
    cycle: str | Path | None = None,
    *,
    papers: Sequence[str] = (),
    formats: Sequence[str] = tuple(FORMATS),
    engine: str = "builtin",
    out: str | Path | None = None,
    options: RunOptions | None = None,
    overrides: Mapping[str, Any] | str | None = None,
    parameters: Mapping[str, Any] | None = None,
    profile: str | None = None,
    project: Path | None = None,
    date: datetime.date | None = None,
    revisions: Mapping[str, Revision] | None = None,
) -> Rendered:
    """Write a cycle's papers, index and audit record to a folder, whole or not at all.

    Args:
        cycle: A cycle's folder, or its cycle.yml. Default: the project's newest cycle, or else the example.
        papers: Names of methods, or of your own notebooks in reports/. Default: all.
        formats: Any of "html", "pdf", "docx", "pptx" for the talk, and "ipynb" for the executed notebook.
        engine: "builtin" or "quarto".
        out: Default: _output/ and the cycle folder's name, lengthened if another cycle has that.
        options: Whether the cycle's own code may run, and on how many cores.
        overrides: As for `run`. The papers then say what was changed, and get a folder of their own.
        parameters: Any others that your notebooks take.
        profile: Quarto's profiles, with commas between. Default: QUARTO_PROFILE.
        project: Default: the one that holds the working folder.
        date: For a cycle that gives none. Default: today.
        revisions: By paper, the marks that `finalise` puts on a revision.

    Returns:
        The folder, the files written there, the results by paper, and the open items.

    >>> from catchadvice import api
    >>> rendered = api.render("data_exchange/example", papers=["tier4"], formats=["html"])
    >>> rendered.papers[0].as_posix()
    '_output/example/tier4.html'
    """
    project = project or find_project()
    chosen("engine", [engine], ENGINES)
    kinds = chosen("format", formats or [*FORMATS], [*FORMATS, TALK, WORKINGS])
    given = settled_parameters(project, papers or [*METHODS], {"cycle": cycle, "overrides": overrides})
    path = Path(given.get("cycle") or newest_cycle(project))
    if "cycle" not in given and options and options.show_progress:
        announce_newest(path)
    loaded = load_cycle(path)
    names = paper_names(loaded, papers, project)
    context = RenderContext(
        overrides=checked_overrides(given.get("overrides"), loaded, names),
        date=date,
        revisions={name: revision.model_dump(mode="json") for name, revision in (revisions or {}).items()},
        profile=profile,
    )
    with using(context):
        loaded = what_if(loaded, context.overrides)
        folder = Path(out) if out else default_folder(path, loaded)
        return _render(
            loaded, names, kinds, engine, folder, project, options or RunOptions(), parameters or {}
        )


def _render(
    cycle: Cycle,
    names: tuple[str, ...],
    kinds: tuple[str, ...],
    engine: str,
    folder: Path,
    project: Path,
    options: RunOptions,
    parameters: Mapping[str, Any],
) -> Rendered:
    beside = {name: companions.files_of(project, name, kinds) for name in names if name in METHODS}
    if kinds == (TALK,):
        names = tuple(name for name in names if beside.get(name))
        if not names:
            remedy = "A talk comes from the `slides` block of a method's wording, which `upgrade` adds."
            raise InputError(Problem("None of these papers has a talk.", remedy))
    documents = [f"{name}.{kind}" for name in names for kind in kinds if kind in FORMATS]
    others = [file for files in beside.values() for file, part in files.items() if part == "slides"]
    others += [f"{name}.{WORKINGS}" for name in names if WORKINGS in kinds]
    sheets = [file for files in beside.values() for file in files if file not in others]
    check_destination(folder, [*documents, *others, *sheets, "index.html"])
    results = results_for(cycle, names, project, options)
    with workspace(project) as copy:
        job = start_job(copy, cycle, names, kinds, results, options, parameters)
        described = import_module(f"catchadvice.render.{engine if documents else 'builtin'}").render_papers(
            job
        )
        files = [*map(job.reports.joinpath, documents), *map(job.work.joinpath, others)]
        with using(job.context):
            return finish(folder, files, cycle, results, project, described, job.date, copy)
