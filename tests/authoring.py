"""An author at work on a small cycle."""

import datetime
import re

from catchadvice import advice
from catchadvice.core.project import shipped_project
from catchadvice.core.templates import refresh
from catchadvice.papers.manuscript import assemble
from catchadvice.papers.manuscript.checklist import checklist
from catchadvice.render.job import Job
from catchadvice.render.pandoc import write_paper

PROJECT = shipped_project()


class Author:
    """Writes a Tier 4 paper, which needs no fit."""

    def __init__(self, folder):
        self.folder = folder

    def write(self, text, **files):
        for name, content in {"tier4.qmd": text, **files}.items():
            (self.folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return self

    def edit(self, file, old, new):
        text = (self.folder / file).read_text(encoding="utf-8")
        assert old in text
        (self.folder / file).write_text(text.replace(old, new), encoding="utf-8")

    @property
    def cycle(self):
        return advice.as_cycle(self.folder)

    @property
    def result(self):
        return advice.run("tier4", self.cycle)

    def assemble(self, reports=None, **options):
        return assemble("tier4", self.cycle, self.result, PROJECT, reports, for_word=False, **options)

    def words(self):
        text = self.assemble().page.text["tier4"]
        return " ".join(re.sub(r"\\(\W)", r"\1", text).split())

    def html(self, **options):
        project = self.folder.parent / "project"
        refresh(project)
        job = Job(project, self.folder, ("tier4",), ("html",), datetime.date.today(), project)
        job.reports.mkdir(exist_ok=True)
        front = "---\nbibliography: ../_extensions/catchadvice/methods/tier4/references.bib\n---\n"
        write_paper(job, "tier4", front + self.assemble(job.reports, **options).markdown, "html")
        return (job.reports / "tier4.html").read_text(encoding="utf-8")

    def items(self, *kinds):
        return [
            str(item) for item in checklist(self.cycle, "tier4", PROJECT) if {item.code, item.kind} & {*kinds}
        ]


def new_author(example, make_cycle):
    stock = {
        "name": "Mirror Dory east",
        "data": "east.csv",
        "reference_years": [1986, 1995],
        "previous_rbc": 137.77,
    }
    settings = {"year": 2023, "sources": {"east.csv": "Sporcic (2023)"}, "tier4": {"stocks": [stock]}}
    return Author(make_cycle(settings, {"east.csv": (example / "tier4/mirror-dory-east.csv").read_bytes()}))
