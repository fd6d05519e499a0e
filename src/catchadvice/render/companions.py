"""What goes with a method's paper, whichever engine wrote that: its advice sheet, talk and checklist.

These hold nothing but the wording, so they need no notebook.
"""

from collections.abc import Iterable
from pathlib import Path

from catchadvice.core.notices import Notice
from catchadvice.core.quarto_settings import shared_metadata
from catchadvice.core.results import Result
from catchadvice.exchange.cycle import Cycle
from catchadvice.legacy.filters import has_old_filters
from catchadvice.papers.handover import Handover, hand_over
from catchadvice.papers.identity import Page
from catchadvice.papers.manuscript import assemble, has_part
from catchadvice.papers.manuscript.checklist import checklist
from catchadvice.render.documents import Document
from catchadvice.render.job import TALK, Job
from catchadvice.render.options import for_pandoc, pdf_standards

SHEET_FORMATS = ("html", "pdf")


def files_of(project: Path, name: str, formats: Iterable[str]) -> dict[str, str]:
    """The files that these formats call for, each with its block of the wording."""
    wanted = {f"{name}-sheet.{kind}": "sheet" for kind in formats if kind in SHEET_FORMATS}
    if TALK in formats:
        wanted[f"{name}.{TALK}"] = "slides"
    return {file: part for file, part in wanted.items() if has_part(project, name, part)}


def kept_checklist(reports: Path, name: str, cycle: Cycle, result: Result, project: Path) -> list[Notice]:
    """The first process to ask, which has the wording in memory, leaves it for the rest."""
    if (listed := Handover.read(reports, name).checklist) is None:
        listed = tuple(checklist(cycle, name, project, result))
        hand_over(reports, name, checklist=listed)
    return list(listed)


def documents(name: str, cycle: Cycle, result: Result, job: Job, page: Page | None = None) -> list[Document]:
    """The sheet and the talk, where the job calls for them. The checklist is left in the handover.

    Each file bears the identifier of the paper's `page`, by default the one that its notebook left.
    """
    files = files_of(job.project, name, (*job.formats, *[TALK] * job.talk))
    shared, page, markdown = shared_metadata(job.project), page or Handover.read(job.reports, name).page, {}
    for part in dict.fromkeys(files.values()):
        made = assemble(
            name,
            cycle,
            result,
            job.project,
            job.reports,
            part=part,
            for_word=part == "slides",
            for_old_filters=has_old_filters(job.project),
        )
        body = made.markdown.replace(made.page.identifier, (page or made.page).identifier)
        markdown[part] = for_pandoc({**shared, "paper-kind": part}, job.date) + body
    kept_checklist(job.reports, name, cycle, result, job.project)
    place, standards = f"templates/methods/{name}/wording.md.j2", pdf_standards(shared)
    return [
        Document(Path(file).stem, markdown[part], Path(file).suffix[1:], standards, place)
        for file, part in files.items()
    ]
