"""Writes a paper's files side by side, and reuses those that would come out the same as last time."""

import base64
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import astuple, dataclass
from importlib.metadata import version
from pathlib import Path

from catchadvice.core import cache
from catchadvice.core.hashing import file_hash, sha256
from catchadvice.core.project import EXTENSION
from catchadvice.core.quarto_settings import shared_metadata
from catchadvice.core.registry import METHODS
from catchadvice.core.results import Frozen
from catchadvice.core.templates import own_files
from catchadvice.papers.handover import WORK_FOLDER
from catchadvice.render.job import Job
from catchadvice.render.pandoc import write_paper


@dataclass(frozen=True)
class Document:
    """The arguments of `write_paper`."""

    stem: str
    markdown: str
    kind: str
    standards: Sequence[str] = ()
    place: str | None = None


class _Written(Frozen):
    made_from: str
    content_base64: str


def has_shipped_notebook(project: Path, name: str) -> bool:
    """Then it shows the manuscript and nothing else, whichever cycle it takes by default."""
    return name in METHODS and f"reports/{name}.qmd" not in own_files(project)


def _hashes(folder: Path) -> dict[str, str | None]:
    files = sorted(path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(folder).as_posix(): file_hash(path) for path in files}


def _all_else_read(job: Job, name: str) -> str | None:
    """What pandoc and Typst read beside the Markdown. None if a user's edit could make them read more."""
    templates = _hashes(job.project / EXTENSION)
    if (
        not has_shipped_notebook(job.project, name)
        or any(path.startswith("templates/") for path in own_files(job.project))
        or shared_metadata(job.project).keys() & {"csl", "bibliography"}
    ):
        return None
    import typst

    tools = [version(tool) for tool in ("pypandoc-binary", "typst", *["python-pptx"] * job.talk)]
    fonts = sorted(typst.Fonts().families())
    return repr([templates, _hashes(job.reports / WORK_FOLDER / name), job.environment, tools, fonts])


def _write(job: Job, document: Document, all_else: str | None) -> None:
    file = job.reports / f"{document.stem}.{document.kind}"
    # One entry for each file of each cycle, so that drafts do not pile up.
    key, made_from = f"document {job.cycle} {file.name}", sha256(repr([document, all_else]).encode())
    if all_else and (kept := cache.fetch(key, _Written)) and kept.made_from == made_from:
        file.write_bytes(base64.b64decode(kept.content_base64))
        return
    warned = write_paper(job, *astuple(document))
    if all_else and not warned:
        cache.keep(
            key, _Written(made_from=made_from, content_base64=base64.b64encode(file.read_bytes()).decode())
        )


def write_documents(job: Job, name: str, documents: Sequence[Document]) -> None:
    all_else = _all_else_read(job, name)
    with ThreadPoolExecutor() as pool:
        for written in [
            pool.submit(copy_context().run, _write, job, document, all_else) for document in documents
        ]:
            written.result()
