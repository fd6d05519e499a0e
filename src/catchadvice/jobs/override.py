"""Starts a project's override from the standard text."""

from pathlib import Path

from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.core.formats import listing
from catchadvice.core.project import find_project, shipped_project
from catchadvice.core.registry import METHODS
from catchadvice.core.shipped import files_in, paper_of, release_of
from catchadvice.core.templates import edited_files
from catchadvice.exchange.writing import write_whole
from catchadvice.papers.overrides import blocks_in


def _standard() -> dict[str, bytes]:
    files = files_in(shipped_project() / "templates", ["."])
    return {path: content for path, content in files.items() if "/start/" not in path}


def override(what: str, block: str | None = None) -> Path:
    """Copy a standard template, or one block of wording, into the project, for you to edit there.

    Args:
        what: A paper, such as `ctp`, or a file within templates/, such as `html/paper.css`.
        block: One block of that wording. The others stay the installed release's.

    Returns:
        The file to edit. Nothing of yours is overwritten.

    >>> override("tier4", "discussion").name
    'wording.md.j2'
    """
    project, standard = find_project(), _standard()
    if project == shipped_project():
        raise InputError(
            Problem("This is no project of yours.", "Make one with `catchadvice init`, and go there.")
        )
    path = f"methods/{what}/wording.md.j2" if what in METHODS else what.removeprefix("templates/")
    if path not in standard:
        raise InputError(
            Problem(f"There is no paper or template `{what}`.", suggest(what, [*METHODS, *standard]))
        )
    file, label, text = project / "templates" / path, f"templates/{path}", standard[path]
    own = edited_files(project).get(label, b"")
    if path.endswith(".j2") and release_of(project, paper_of(label)):
        remedy = "Edit its own copy, or run `catchadvice upgrade --all` first, which sets your edits aside."
        raise InputError(Problem("The project still holds an earlier release's wording of it.", remedy))
    if block or what in METHODS:
        blocks = blocks_in(text.decode()) if path.endswith(".j2") else {}
        if block not in blocks:
            choices = listing((f"`{name}`" for name in blocks), "or") or "none, as it is copied whole"
            message = f"It has no block `{block}`." if block else "An override of wording is of one block."
            raise InputError(Problem(message, f"Name {choices}.", label))
        if block in blocks_in(own.decode(errors="replace")):
            raise InputError(Problem(f"It overrides `{block}` already.", "Edit it there.", label))
        text = b"\n".join(filter(None, [own, blocks[block].encode() + b"\n"]))
    elif own:
        raise InputError(Problem("The project overrides it already.", "Edit it there.", label))
    write_whole(file, text)
    return file
