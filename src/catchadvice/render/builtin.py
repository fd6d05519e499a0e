"""The built-in engine: each notebook runs once, in a process of its own, and serves every format."""

from functools import partial
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from catchadvice.core.context import using
from catchadvice.core.forking import can_fork
from catchadvice.papers.own import notebook_file
from catchadvice.render.documents import Document, write_documents
from catchadvice.render.job import Job
from catchadvice.render.options import pdf_standards
from catchadvice.render.processes import run_apart
from catchadvice.render.qmd import Notebook, read_notebook


def _make(job: Job, name: str, notebook: Notebook, for_quarto: bool) -> None:
    from catchadvice.render.notebooks import paper_markdown

    markdown, standards = paper_markdown(job, name, notebook), pdf_standards(notebook.front)
    if for_quarto:
        (job.work / f"{name}.md").write_text(markdown, encoding="utf-8")
    papers = [Document(name, markdown, kind, standards) for kind in job.formats if not for_quarto]
    with using(job.context):
        beside = job.companions[name](job) if name in job.companions else []
        try:
            write_documents(job, name, papers + beside)
        finally:
            # Under a plain `quarto render`, reports/ is the users' own.
            for document in beside:
                (job.reports / f"{document.stem}.typ").unlink(missing_ok=True)
                if (file := job.reports / f"{document.stem}.{document.kind}").exists():
                    file.replace(job.work / file.name)


def _run(job: Job, *, for_quarto: bool) -> None:
    files: dict[str, Path] = {name: notebook_file(job.project, name) for name in job.names}
    tasks = {
        f"reports/{file.name}": partial(_make, job, name, read_notebook(file, job.project), for_quarto)
        for name, file in files.items()
    }
    if tasks and can_fork():
        for shared in ("catchadvice.render.notebooks", "catchadvice.notebook"):
            import_module(shared)
    needs_word = "docx" in job.formats and not for_quarto
    run_apart(tasks, meanwhile=lambda: needs_word and import_module("catchadvice.render.word"))


def run_notebooks(job: Job) -> None:
    """Leaves each paper's Markdown in the work folder for Quarto, with its sheet and talk."""
    _run(job, for_quarto=True)


def render_papers(job: Job) -> dict[str, str]:
    """Renders the job, and returns the engine's name and versions."""
    _run(job, for_quarto=False)
    return {"name": "builtin", **{tool: version(tool) for tool in ("pypandoc-binary", "typst")}}
