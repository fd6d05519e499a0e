"""The step that follows a plain `quarto render`."""

import filecmp
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from catchadvice import advice
from catchadvice.core.context import WORK_FOLDER, RenderContext, using
from catchadvice.core.errors import CatchAdviceError, InputError, Problem
from catchadvice.core.registry import METHODS
from catchadvice.exchange.cycle import load_cycle
from catchadvice.exchange.newest import newest_cycle
from catchadvice.jobs.choices import what_if_folder
from catchadvice.jobs.finish import finish
from catchadvice.jobs.rendered import Rendered, tell_of
from catchadvice.papers.handover import Handover, paper_date
from catchadvice.papers.what_if import what_if
from catchadvice.render.job import FORMATS, TALK, WORKINGS
from catchadvice.render.quarto import describe, invocation

_ENDINGS = tuple(f".{kind}" for kind in (*FORMATS, TALK, WORKINGS))


def _written(project: Path) -> list[Path]:
    listing = os.environ.get("QUARTO_USE_FILE_FOR_PROJECT_OUTPUT_FILES")
    text = Path(listing).read_text("utf-8") if listing else os.environ.get("QUARTO_PROJECT_OUTPUT_FILES", "")
    return [project / file for file in text.splitlines() if file.endswith(_ENDINGS)]


def _notebook_of(file: Path, work: Path) -> str | None:
    """The filter notes it, since `-o` may have given the file any name."""
    note = work / "outputs" / f"{file.name}.txt"
    if note.is_file():
        return note.read_text("utf-8")
    # An earlier release's filter leaves no note, but `-o` renders just one notebook.
    ran = [name for name in METHODS if (work / f"{name}.json").is_file()]
    return file.stem if file.stem in METHODS else ran[0] if len(ran) == 1 else None


def _context(project: Path, handovers: list[Handover]) -> RenderContext:
    """The first release's projects have no step before Quarto, so there the notebooks settle the cycle."""
    context = RenderContext.read(project)
    if context.cycle:
        return context
    opened = next((handover for handover in handovers if handover.source), Handover())
    used = (cycle for handover in handovers for _, cycle in handover.uses)
    cycle = project / (opened.cycle or next(used, None) or newest_cycle(project))
    handed = project / "reports" / WORK_FOLDER / "handed"
    return RenderContext(cycle=cycle, overrides=opened.overrides, handed=handed)


def _workings(draft: Path) -> Path:
    """The notebook as it was run, in place of the empty one that Quarto wrote."""
    if not (kept := draft.parents[1] / draft.name).is_file():
        raise InputError(Problem("The workings were not kept.", "Use `catchadvice render --to ipynb`."))
    return kept


def _publish(project: Path, out: Path, drafts: list[Path], has_own_folder: bool) -> Rendered | None:
    handovers = {draft.stem: Handover.read(project / "reports", draft.stem) for draft in drafts}
    absent = [name for name, handover in handovers.items() if handover.cycle and not handover.source]
    papers = [
        _workings(draft) if draft.suffix == f".{WORKINGS}" else draft
        for draft in drafts
        if draft.stem not in absent
    ]
    if not papers:
        print("The cycle has no section for these notebooks, so there is no paper.", file=sys.stderr)
        return None
    context = _context(project, list(handovers.values()))
    assert context.cycle
    with using(context):
        cycle = what_if(load_cycle(context.cycle), context.overrides)
        results = {
            name: METHODS[name].running.RESULT.model_validate(handover.result)
            for name, handover in handovers.items()
            if name in METHODS and handover.result
        }
        # A result of a user's own code is in no cache, so the sheets and slides are handed it too.
        for name, result in results.items():
            advice.remember(name, cycle, result, context.handed)
        if cycle.settings.overridden and not has_own_folder:
            out /= what_if_folder(cycle)
        return finish(out, papers, cycle, results, project, describe(), paper_date(cycle), project)


def _copy_to_names_given(rendered: Rendered, origins: dict[Path, Path], out: Path) -> None:
    """`origins` has where Quarto wrote each draft, which `-o` or `output-file` may have chosen."""
    for draft, origin in origins.items():
        paper = rendered.folder / draft.name
        is_usual = origin == out / "reports" / paper.name or draft.suffix == f".{WORKINGS}"
        if paper in rendered.papers and not is_usual:
            with suppress(shutil.SameFileError):
                shutil.copyfile(paper, paper.with_name(origin.name) if origin.parent == out else origin)


def _tidy(copies: Path, reports: Path) -> None:
    """Removes working files, and Quarto's copies of images, which the papers hold within them."""
    for folder in (copies, reports):
        shutil.rmtree(folder / WORK_FOLDER, ignore_errors=True)
    if copies.resolve() == reports.resolve():
        return
    for path in [*sorted(copies.rglob("*"), reverse=True), copies]:
        with suppress(OSError):
            if path.is_dir():
                path.rmdir()
            elif filecmp.cmp(path, reports / path.relative_to(copies), shallow=False):
                path.unlink()


def after_render() -> None:
    """Quarto writes to OUTPUT/reports/. This moves whole, recorded papers up to OUTPUT/."""
    project, typed = Path(os.environ["QUARTO_PROJECT_DIR"]), invocation()
    if RenderContext.read(project).drives_quarto:
        return
    out, work = project / os.environ["QUARTO_PROJECT_OUTPUT_DIR"], project / "reports" / WORK_FOLDER
    if typed.command in ("preview", "serve"):
        print("This is a draft, and is not recorded. `catchadvice preview` is quicker.", file=sys.stderr)
        shutil.rmtree(work, ignore_errors=True)
        return
    try:
        (work / "drafts").mkdir(parents=True, exist_ok=True)
        origins = {
            Path(shutil.move(file, work / "drafts" / f"{name}{file.suffix}")): file
            for file in _written(project)
            if (name := _notebook_of(file, work))
        }
        if rendered := _publish(project, out, list(origins), bool(typed.values("--output-dir"))):
            _copy_to_names_given(rendered, origins, out)
            tell_of(rendered, typed.folder)
    except CatchAdviceError as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_status)
    finally:
        _tidy(out / "reports", project / "reports")
