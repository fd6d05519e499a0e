"""Gathers an engine's papers into the output folder, with their companions, the index and the record."""

import datetime
import shutil
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from catchadvice import advice
from catchadvice.audit.carry import with_unchanged
from catchadvice.audit.publish import staged_output
from catchadvice.audit.record import Render, record_render
from catchadvice.core.errors import CatchAdviceError, InputError, Problem
from catchadvice.core.quarto_settings import profiles
from catchadvice.core.registry import METHODS
from catchadvice.core.results import Result
from catchadvice.exchange.authored import read_inside
from catchadvice.exchange.cycle import CYCLE_FILE, Cycle
from catchadvice.exchange.labels import simulated_files
from catchadvice.exchange.outside import taken_from_outside
from catchadvice.exchange.writing import csv_text
from catchadvice.jobs.choices import unused_settings
from catchadvice.jobs.index import index_page, with_listing
from catchadvice.jobs.notices import blocking, cycle_notices
from catchadvice.jobs.render_notices import render_notices
from catchadvice.jobs.rendered import Rendered
from catchadvice.jobs.upgrade import notice
from catchadvice.papers.attachments import require_places
from catchadvice.papers.front import footer
from catchadvice.papers.handover import WORK_FOLDER, Handover, source_hash
from catchadvice.papers.identity import Page, make_page
from catchadvice.render import companions
from catchadvice.render.documents import write_documents
from catchadvice.render.html_fonts import with_fonts
from catchadvice.render.job import TALK, Job
from catchadvice.render.workspace import workspace as private_copy


def _pages(names: list[str], cycle: Cycle, project: Path, reports: Path) -> dict[str, Page]:
    pages = {}
    for name in names:
        if name not in METHODS:
            pages[name] = make_page(name, cycle, None, project)
            continue
        handover = Handover.read(reports, name)
        if not handover.page:
            remedy = f'Call `open_paper("{name}", globals())`, and then `paper.show()`.'
            raise InputError(Problem("It shows no paper.", remedy, f"reports/{name}.qmd"))
        if handover.source != source_hash(cycle, name):
            raise InputError(
                Problem("Its files changed during the render.", "Render again.", str(cycle.path))
            )
        require_places(cycle, name, handover.shown)
        pages[name] = handover.page
    return pages


def _results_used(names: list[str], cycle: Cycle, reports: Path) -> dict[str, Result]:
    """Those of this cycle that users' own notebooks asked for."""
    results = {}
    for method, source in {use for name in names for use in Handover.read(reports, name).uses}:
        if Path(source) == cycle.path.resolve():
            # One that runs the cycle's own code is never kept, and is not run again here.
            with suppress(CatchAdviceError):
                results[method] = advice.run(method, cycle)
    return results


def _other_files_read(names: list[str], cycle: Cycle, reports: Path) -> dict[str, bytes]:
    """Those that manuscripts' cells opened by a name which they worked out, and which the cycle so lacks."""
    read = {file for name in names for file in Handover.read(reports, name).files_read} - {CYCLE_FILE}
    return {
        file: read_inside(cycle.path.parent, file) for file in sorted(read) if cycle.authored(file) is None
    }


def _stage(paper: Path, stage: Path, reports: Path, word_footer: str = "") -> None:
    if paper.suffix == ".docx":
        from catchadvice.render.word import finish_word

        finish_word(paper, stage / paper.name, word_footer, reports)
    elif paper.suffix == ".html":
        (stage / paper.name).write_bytes(
            with_fonts(paper.read_text(encoding="utf-8"), reports.parent).encode()
        )
    else:
        shutil.copyfile(paper, stage / paper.name)


def _stage_companions(name: str, kinds: tuple[str, ...], made: Render, stage: Path, workspace: Path) -> None:
    files, reports = companions.files_of(workspace, name, kinds), workspace / "reports"
    if all((reports / WORK_FOLDER / file).is_file() for file in files):
        for file in files:
            _stage(reports / WORK_FOLDER / file, stage, reports)
    else:
        # Quarto's own kernel ran the notebook.
        with private_copy(workspace) as copy:
            job = Job(copy, made.cycle.path, (name,), kinds, made.date, copy / ".cache", talk=TALK in kinds)
            write_documents(
                job, name, companions.documents(name, made.cycle, made.results[name], job, made.pages[name])
            )
            for file in files:
                _stage(job.reports / file, stage, job.reports)


def _gather(stage: Path, papers: list[Path], made: Render, workspace: Path) -> None:
    cycle, reports = made.cycle, workspace / "reports"
    for paper in papers:
        if (name := paper.stem) not in METHODS:
            _stage(paper, stage, reports)
        elif paper.suffix != f".{TALK}":
            _stage(
                paper, stage, reports, footer(name, cycle, made.results[name], made.pages[name].identifier)
            )
    for name, result in made.results.items():
        if kinds := tuple(paper.suffix[1:] for paper in papers if paper.stem == name):
            _stage_companions(name, kinds, made, stage, workspace)
            label = "Rests on simulated data" if simulated_files(cycle, name) else None
            for key, rows in result.exports().items():
                (stage / f"{name}-{key}.csv").write_bytes(csv_text(rows, label).encode())


def finish(
    out: Path,
    papers: list[Path],
    cycle: Cycle,
    results: dict[str, Result],
    project: Path,
    engine: dict[str, str],
    date: datetime.date,
    workspace: Path,
) -> Rendered:
    """Publishes to `out`. The notebooks ran in `workspace`: `project`, or a copy."""
    names, reports = list(dict.fromkeys(paper.stem for paper in papers)), workspace / "reports"
    if active := profiles(workspace):
        engine = {**engine, "profile": ",".join(active)}
    found = _results_used(names, cycle, reports) | results
    results = {name: found[name] for name in METHODS if name in found}
    pages, unnamed = _pages(names, cycle, project, reports), _other_files_read(names, cycle, reports)
    made = Render(
        replace(cycle, texts={**cycle.texts, **unnamed}), project, engine, date, out, results, pages
    )
    with staged_output(out) as stage:
        _gather(stage, papers, made, workspace)
        made = with_unchanged(stage, made)
        listed = {
            name: companions.kept_checklist(reports, name, cycle, result, project)
            for name, result in made.results.items()
        }
        told = cycle_notices(cycle, listed, project, listed=listed)
        notices = [
            *(
                str(one).partition("\n")[0]
                for one in blocking(told)
                if one.code in ("previous_edited", "stale")
            ),
            *(str(one) for one in told if one.code == "brand"),
            *taken_from_outside(made.kept_cycle),
            *unused_settings(project, cycle, engine["name"]),
            *render_notices(names, made, stage, reports),
        ]
        made = with_listing(made, reports, told)
        (stage / "index.html").write_bytes(index_page(made, [path.name for path in stage.iterdir()]).encode())
        record_render(stage, made)
    sheets = [
        out / file
        for name in names
        if name in METHODS
        for file, part in companions.files_of(project, name, [paper.suffix[1:] for paper in papers]).items()
        if part == "sheet"
    ]
    return Rendered(
        out,
        tuple(out / paper.name for paper in papers),
        {name: result for name, result in results.items() if name in names},
        tuple(sheets),
        tuple(filter(None, [notice(project), *notices])),
        tuple(item for item in blocking(told) if item.paper in (None, *names)),
    )
