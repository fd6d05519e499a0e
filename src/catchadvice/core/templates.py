"""Finds each template: the installed package's, unless the project overrides it.

A file that a release copied into a project, and that nobody edited, is no override.
"""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from catchadvice.core.brand import read_brand
from catchadvice.core.brand_files import with_brand
from catchadvice.core.project import EXTENSION, SOURCES, copy_sources, shipped_project
from catchadvice.core.registry import METHODS
from catchadvice.core.shipped import (
    BASELINE,
    Baseline,
    baseline_of,
    digest,
    files_in,
    held_back,
    released,
    shipped_files,
    successor,
)

_FOR_PANDOC = re.compile(r"templates/(?!.*(/start/|\.j2$|\.qmd$))")


@cache
def _released_hashes() -> set[tuple[str, str]]:
    return {pair for baseline in released().values() for pair in baseline.hashes.items()}


def edited_files(project: Path) -> dict[str, bytes]:
    """By path, the settings, notebooks and templates that the project's users wrote or changed."""
    if project.resolve() == shipped_project():
        return {}
    given = _released_hashes() | set(baseline_of(project).hashes.items())

    def is_given(path: str, content: bytes) -> bool:
        today = shipped_project() / path
        return (path, digest(content)) in given or (today.is_file() and today.read_bytes() == content)

    return {path: text for path, text in files_in(project, SOURCES).items() if not is_given(path, text)}


def own_files(project: Path) -> dict[str, bytes]:
    """The edited files, with those of an old release that work only beside them."""
    edited = edited_files(project)
    held = held_back(edited, baseline_of(project).hashes)
    return files_in(project, held) | edited


def template(project: Path, path: str) -> Path:
    """The file for a `path` within templates/, such as `methods/ctp/manuscript.qmd`."""
    own = project / "templates" / path
    is_own = own.is_file() and f"templates/{path}" in own_files(project)
    return own if is_own else shipped_project() / "templates" / path


def _for_pandoc(project: Path) -> dict[str, bytes]:
    """The filters, designs and bibliographies, by their paths within templates/."""
    files = files_in(shipped_project(), ["templates"])
    for path, content in own_files(project).items():
        # Today's text may cite works that an edited bibliography lacks.
        standard = files.get(successor(path), b"")
        files[path] = files[successor(path)] = (
            _joined(content, standard) if path.endswith(".bib") else content
        )
    return {path.removeprefix("templates/"): text for path, text in files.items() if _FOR_PANDOC.match(path)}


def _joined(own: bytes, standard: bytes) -> bytes:
    entries = re.finditer(rb"^@\w+\{([^,\s]+),.*?(?=^@|\Z)", standard, re.DOTALL | re.MULTILINE)
    return b"\n".join([own, *(entry[0] for entry in entries if b"{" + entry[1] + b"," not in own)])


def _put(folder: Path, files: dict[str, bytes]) -> None:
    for path, content in files.items():
        if not (folder / path).is_file() or (folder / path).read_bytes() != content:
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_bytes(content)


def refresh(project: Path, papers: Iterable[str] = ()) -> None:
    """Writes what Quarto and pandoc must find on disk, and the notebook of any of `papers` that has none."""
    files = with_brand(_for_pandoc(project), read_brand(project))
    for path in files_in(project / EXTENSION, ["."]).keys() - files.keys():
        (project / EXTENSION / path).unlink()
    _put(project / EXTENSION, files | {".gitignore": b"*\n"})
    absent = [name for name in papers if name in METHODS and not (project / f"reports/{name}.qmd").exists()]
    given = files_in(shipped_project(), [f"reports/{name}.qmd" for name in absent])
    readers = files_in(project, ["_quarto.yml", "reports"]).values()
    if project.resolve() != shipped_project() and any(b"templates/" in text for text in readers):
        # An old _quarto.yml or notebook reads these from templates/ itself.
        own = {*map(successor, own_files(project))} & files_in(project, ["templates"]).keys()
        given |= {f"templates/{path}": text for path, text in files.items() if f"templates/{path}" not in own}
    if changed := {path: text for path, text in given.items() if files_in(project, [path]).get(path) != text}:
        # Noted first, so that a file is never taken for the users' own.
        _put(project, {BASELINE: baseline_of(project, with_texts=True).with_given(changed).packed()})
        _put(project, changed)


def copy_project(project: Path, copy: Path) -> None:
    """A copy to render in, with today's settings and notebooks in place of any that were never edited."""
    copy_sources(project, copy)
    baseline, own = baseline_of(project), own_files(project)
    today = {path: text for path, text in shipped_files(METHODS).items() if path not in own}
    kept = Baseline(baseline.hashes, {}, baseline.papers).with_given(today)
    _put(copy, today | {BASELINE: kept.packed()})
    refresh(copy)
