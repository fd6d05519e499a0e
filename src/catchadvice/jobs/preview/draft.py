"""One paper as its files now stand, and the last good page of it."""

import base64
import glob
import mimetypes
import re
import threading
import uuid
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from catchadvice import advice
from catchadvice.audit.environment import template_hashes
from catchadvice.core.errors import CatchAdviceError, InputError, Problem
from catchadvice.core.notices import Notice
from catchadvice.core.options import RunOptions
from catchadvice.core.project import find_project
from catchadvice.core.registry import METHODS
from catchadvice.exchange.authored import manuscript_file
from catchadvice.exchange.cycle import CYCLE_FILE, Cycle, cycle_file, load_cycle, plain_path
from catchadvice.exchange.settings import data_files
from catchadvice.jobs.choices import chosen, paper_names
from catchadvice.jobs.notices import blocking, cycle_notices
from catchadvice.jobs.preview.rewording import reworded
from catchadvice.jobs.preview.watcher import folders_within
from catchadvice.papers.chart import Chart, panels
from catchadvice.papers.handover import Handover, paper_date
from catchadvice.papers.manuscript.checklist import checklist
from catchadvice.papers.own import notebook_file, own_notebooks
from catchadvice.render.companions import kept_checklist
from catchadvice.render.documents import has_shipped_notebook
from catchadvice.render.html_fonts import with_fonts
from catchadvice.render.job import Job
from catchadvice.render.notebooks import paper_markdown
from catchadvice.render.options import pdf_standards
from catchadvice.render.pandoc import write_paper
from catchadvice.render.processes import run_apart
from catchadvice.render.qmd import Notebook, read_notebook
from catchadvice.render.workspace import workspace

_FIGURE = re.compile(r'<img src="(_work/[\w/-]+\.(?:svg|png|jpg))"')
_OTHER_RESOURCE = re.compile(r'<link |url\(|@import| src="(?!data:)')


@dataclass(frozen=True)
class Shown:
    """What the browser gets. With an `error`, the rest is from the last save that had none.

    `made_from` tells of a change that only the PDF shows, such as one to its design.
    """

    page: str = ""
    checklist: tuple[str, ...] = ()
    made_from: str = ""
    error: str = ""
    version: str = field(default_factory=lambda: uuid.uuid4().hex)


class _Drafted(NamedTuple):
    markdown: str
    page: str
    open_items: tuple[str, ...]


def _open_items(job: Job, cycle: Cycle, listed: Sequence[Notice]) -> tuple[str, ...]:
    notices = cycle_notices(cycle, job.names, find_project(), listed={job.names[0]: listed})
    return tuple(map(str, blocking(notices)))


def _html(job: Job, markdown: str) -> str:
    """Pandoc takes a tenth of a second to embed the figures, so it does only if there is more."""

    def written(kind: str) -> str:
        write_paper(job, job.names[0], markdown, kind)
        return (job.reports / f"{job.names[0]}.{kind}").read_text(encoding="utf-8")

    def embedded(image: re.Match[str]) -> str:
        content = base64.b64encode((job.reports / image[1]).read_bytes()).decode()
        return f'<img src="data:{mimetypes.guess_type(image[1])[0]};base64,{content}"'

    page = _FIGURE.sub(embedded, written("htm"))
    return written("html") if _OTHER_RESOURCE.search(page) else page


def _draft_here(
    job: Job, cycle: Cycle, options: RunOptions, notebook: Notebook, last: _Drafted | None
) -> _Drafted:
    """The cells that only show a stage are left out, and the review is made while pandoc works.

    `last` was made from the same files, the manuscript apart.
    """
    name = job.names[0]
    result = advice.run(name, cycle, options)
    markdown = paper_markdown(job, name, notebook, cycle, leave_out=("read", "run", "figures", "review"))
    with ThreadPoolExecutor() as pool:
        page = pool.submit(
            lambda: (last and reworded(last.page, last.markdown, markdown)) or _html(job, markdown)
        )
        items = _open_items(job, cycle, checklist(cycle, name, job.project, result))
        return _Drafted(markdown, page.result(), items)


def _run_notebook(job: Job, cycle: Cycle, options: RunOptions, notebook: Notebook) -> None:
    """In another process, which leaves the Markdown and the checklist in the work folder."""
    name = job.names[0]
    if name in METHODS:
        advice.remember(name, cycle, result := advice.run(name, cycle, options), job.cache)
    (job.work / f"{name}.md").write_text(paper_markdown(job, name, notebook), encoding="utf-8")
    if name in METHODS:
        kept_checklist(job.reports, name, cycle, result, job.project)


def _draft_apart(job: Job, cycle: Cycle, options: RunOptions, notebook: Notebook) -> _Drafted:
    name = job.names[0]
    file = notebook_file(job.project, name).name
    run_apart({f"reports/{file}": partial(_run_notebook, job, cycle, options, notebook)})
    markdown, listed = (
        (job.work / f"{name}.md").read_text(encoding="utf-8"),
        Handover.read(job.reports, name).checklist,
    )
    return _Drafted(markdown, _html(job, markdown), _open_items(job, cycle, listed or ()))


def _data_folders(cycle: Cycle) -> set[Path]:
    """Of files that are missing too, since the author is about to put them there."""
    files = [cycle.path.name, *(data.file for data in data_files([cycle.settings, cycle.sections]))]
    files += [f"{cycle.settings.previous}/{CYCLE_FILE}"] if cycle.settings.previous else []
    own = {(cycle.path.parent / plain_path(file)).resolve().parent for file in files}
    return own | (_data_folders(cycle.previous) if cycle.previous else set())


def _nearest_folder(path: Path) -> Path:
    """A folder that is not there yet will appear in this one."""
    return next(folder for folder in (path, *path.parents) if folder.is_dir())


class Draft:
    def __init__(self, name: str, cycle: Path, options: RunOptions) -> None:
        self.name, self.shown = name, Shown()
        self._file, self._project, self._options = cycle_file(cycle).absolute(), find_project(), options
        chosen("paper", [name], [*METHODS, *own_notebooks(self._project)])
        if not self._file.is_file():
            raise InputError(
                Problem("There is no such file.", "Name a cycle's folder.", str(cycle_file(cycle)))
            )
        self._lock, self._copies = threading.Lock(), ExitStack()
        self._sources: dict[str, str] = {}
        self._data_folders: set[Path] = set()
        self._last: _Drafted | None = None
        self._last_from: object = None

    def close(self) -> None:
        self._copies.close()

    def folders(self) -> set[Path]:
        tops = (self._file.parent.resolve(), self._project / "reports", self._project / "templates")
        design = ((self._project / file).parent for file in self._sources)
        within = (folder for top in tops for folder in folders_within(top))
        return set(map(_nearest_folder, {self._project, *self._data_folders, *design, *within}))

    def _page(self) -> Shown:
        cycle = load_cycle(self._file, lenient=True)
        self._data_folders = _data_folders(cycle)
        if cycle.problems:
            raise InputError(*cycle.problems)
        paper_names(cycle, [self.name], self._project)
        if (sources := template_hashes(self._project)) != self._sources:
            self.close()
            self._sources = {}
            self._copy = self._copies.enter_context(workspace(self._project))
            self._sources = sources
        name, copy = self.name, self._copy
        job = Job(copy, self._file, (name,), (), paper_date(cycle), copy / ".cache", self._options.allow_code)
        notebook = read_notebook(notebook_file(copy, name), copy)
        job.work.mkdir(exist_ok=True)
        for left in job.work.glob(f"{glob.escape(name)}.*"):
            left.unlink()
        if has_shipped_notebook(copy, name) and not job.allow_code:
            made_from = sources, replace(cycle, texts={**cycle.texts, manuscript_file(name): b""})
            last = self._last if made_from == self._last_from else None
            drafted = _draft_here(job, cycle, self._options, notebook, last)
            self._last, self._last_from = drafted, made_from
        else:
            # Users' code gets a fresh process, in which nothing is left from the last save.
            drafted = _draft_apart(job, cycle, self._options, notebook)
        markdown, page, items = drafted
        self._write_pdf = partial(write_paper, job, name, markdown, "pdf", pdf_standards(notebook.front))
        (job.reports / f"{name}.pdf").unlink(missing_ok=True)
        return Shown(with_fonts(page, copy), items, repr((sources, markdown)))

    def refresh(self) -> None:
        with self._lock:
            try:
                shown = self._page()
            except CatchAdviceError as error:
                shown = replace(self.shown, error=str(error), version=uuid.uuid4().hex)
            except Exception as error:
                # A half-edited wording can raise anything, and the next save may mend it.
                shown = replace(
                    self.shown, error=f"{type(error).__name__}: {error}", version=uuid.uuid4().hex
                )
            if replace(shown, version=self.shown.version) != self.shown:
                self.shown = shown

    def warm_up(self) -> None:
        """The first page may all come from the cache. This loads what a save of data will need."""
        if self.shown.error:
            return
        Chart(panels()[0], "").save(self._copy / "blank", for_word=False)
        # A method that explains its changes does so by many reruns, and so is quick.
        if self.name in METHODS and METHODS[self.name].changes:
            with suppress(CatchAdviceError):
                advice.compute(self.name, load_cycle(self._file))

    def pdf(self) -> bytes:
        """Made only when it is asked for."""
        with self._lock:
            file = self._copy / "reports" / f"{self.name}.pdf" if self.shown.page else None
            if not file or (self.shown.error and not file.is_file()):
                raise InputError(Problem("The paper has an error.", "Correct it to see the PDF."))
            if not file.is_file():
                self._write_pdf()
            return file.read_bytes()
