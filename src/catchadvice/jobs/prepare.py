"""All that comes before a render's notebooks run, under either engine."""

import json
import os
import sys
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from catchadvice import advice
from catchadvice.advice.explain import remember_changes
from catchadvice.core.context import WORK_FOLDER
from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.core.options import RunOptions
from catchadvice.core.registry import METHODS
from catchadvice.core.results import Result
from catchadvice.exchange.authored import manuscript_file
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.overrides import LABEL
from catchadvice.papers.attachments import attachment_problems
from catchadvice.papers.handover import paper_date
from catchadvice.papers.manuscript.composition import Composition
from catchadvice.papers.own import notebook_file, start_cover
from catchadvice.papers.what_if import by_section
from catchadvice.render import companions
from catchadvice.render.job import FORMATS, TALK, WORKINGS, Job
from catchadvice.render.parameters import default_parameters

SHARED_PARAMETERS = ("cycle", "overrides", "allow_code")


def shown_path(path: Path, start: Path = Path()) -> Path:
    """From the folder in which the command was typed, if it is within that."""
    path, start = Path(os.path.abspath(path)), start.absolute()  # noqa: PTH100
    return path.relative_to(start) if path.is_relative_to(start) else path


def announce_newest(cycle: Path, start: Path = Path()) -> None:
    print(
        f"Rendering {shown_path(cycle, start)}, the newest cycle. For another, add -P cycle:FOLDER.",
        file=sys.stderr,
    )


def checked_overrides(overrides: Any, cycle: Cycle, names: Collection[str]) -> dict[str, Any]:
    """As plain data, which can be handed to each notebook."""

    def plain(value: Any) -> Any:
        if hasattr(value, "to_csv"):
            remedy = "Save it in the cycle's folder, and give the file's name."
            raise InputError(Problem("A paper's record cannot keep a DataFrame.", remedy, LABEL))
        return (
            list(value)
            if isinstance(value, range)
            else value.tolist()
            if hasattr(value, "tolist")
            else str(value)
        )

    sections = [name for name in names if name in cycle.sections] or list(cycle.sections)
    return dict(json.loads(json.dumps(by_section(overrides, cycle, sections), default=plain)))


def results_for(cycle: Cycle, names: Sequence[str], project: Path, options: RunOptions) -> dict[str, Result]:
    """The faults of the data and of the manuscripts are told here, before any notebook starts."""
    if problems := attachment_problems(cycle, project):
        raise InputError(*problems)
    results = {name: advice.run(name, cycle, options) for name in names if name in cycle.sections}
    for name, result in results.items():
        if manuscript_file(name) in cycle.texts:
            Composition(name, cycle, result, project)
    return results


def _require_taken(parameters: Collection[str], project: Path, names: Sequence[str]) -> None:
    """Quarto would ignore a misspelt one."""
    taken = {key for name in names if parameters for key in default_parameters(notebook_file(project, name))}
    if unknown := [key for key in parameters if key not in taken]:
        known = [*SHARED_PARAMETERS, *sorted(taken)]
        raise InputError(
            *(Problem(f"Unknown parameter `{key}`.", suggest(str(key), known)) for key in unknown)
        )


def start_job(
    project: Path,
    cycle: Cycle,
    names: Sequence[str],
    kinds: Sequence[str],
    results: Mapping[str, Result],
    options: RunOptions,
    parameters: Mapping[str, Any],
) -> Job:
    """Fills the work folder of `project`, in which the notebooks are to run."""
    _require_taken(parameters, project, names)
    job = Job(
        project,
        cycle.path.absolute(),
        tuple(names),
        tuple(kind for kind in kinds if kind in FORMATS),
        paper_date(cycle),
        project / "reports" / WORK_FOLDER / "handed",
        allow_code=options.allow_code,
        talk=TALK in kinds,
        workings=WORKINGS in kinds,
        other_parameters=dict(parameters),
        companions={name: partial(companions.documents, name, cycle, results[name]) for name in results},
    )
    job.work.mkdir(exist_ok=True)
    for name in names:
        if name in results:
            advice.remember(name, cycle, results[name], job.cache)
            remember_changes(name, cycle, job.cache)
        elif name not in METHODS:
            start_cover(job.reports, name, cycle, project)
    return job
