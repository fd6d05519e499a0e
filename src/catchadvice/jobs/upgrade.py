"""Clears a project of the templates that an earlier release copied into it, and loses no edit."""

import difflib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from catchadvice.core.errors import InputError, Problem
from catchadvice.core.formats import listing
from catchadvice.core.project import EXAMPLES, SOURCES, find_project, is_project, sent_folder, shipped_project
from catchadvice.core.shipped import (
    BASELINE,
    FOR_GIT,
    Baseline,
    baseline_of,
    digest,
    files_in,
    held_back,
    paper_of,
    successor,
)
from catchadvice.core.templates import edited_files
from catchadvice.exchange.schemas import schema_files
from catchadvice.exchange.writing import write_whole
from catchadvice.jobs.init import project_files

SET_ASIDE = ".catchadvice/edited"
OFFERED = ".catchadvice/new"


@dataclass(frozen=True)
class Edited:
    """A file that the authors changed. `edits` is their change and `changes` the release's, as diffs.

    `holds_back` lists the unedited files that it needs as they are.
    """

    path: str
    edits: str
    changes: str
    holds_back: tuple[str, ...] = ()


@dataclass(frozen=True)
class Upgraded:
    """Paths within `folder`. Each `edited` file is kept where it is, or else is `set_aside` at that path."""

    folder: Path
    replaced: tuple[str, ...]
    added: tuple[str, ...]
    removed: tuple[str, ...]
    edited: tuple[Edited, ...]
    set_aside: tuple[str, ...] = ()


def _diff(before: bytes | None, after: bytes | None, path: str, names: tuple[str, str]) -> str:
    if before is None or after is None or b"\0" in before + after:
        return ""
    old, new = (text.decode(errors="replace").splitlines() for text in (before, after))
    first, second = (f"{path} ({name})" for name in names)
    return "\n".join(difflib.unified_diff(old, new, first, second, lineterm=""))


def notice(project: Path) -> str | None:
    """What a render says of a project that is passed over, or that keeps part of an earlier release."""
    if sent := sent_folder():
        return (
            f"{sent} holds both a cycle and a project. A cycle may come from anyone, so the notebooks and "
            "templates there were not used. If they are yours, move the cycle into a folder of its own."
        )
    if held := held_back(edited_files(project), baseline_of(project).hashes):
        return (
            f"Because {listing(sorted(set(held.values())))} was edited, part of this project keeps the "
            "wording or design of an earlier release. `catchadvice upgrade` shows what has changed."
        )
    return None


def _touched_examples(baseline: Baseline, own: Mapping[str, bytes]) -> tuple[str, ...]:
    """An example is a cycle, whose files go together: one that was changed or removed is left alone."""
    found = {path: digest(content) for path, content in own.items()}
    places = (f"{example.as_posix()}/" for example in EXAMPLES)
    return tuple(
        place
        for place in places
        if any(
            found.get(path) != baseline.hashes.get(path)
            for path in {*found, *baseline.hashes}
            if path.startswith(place)
        )
    )


def _set_aside(project: Path, path: str, content: bytes) -> str:
    place = f"{SET_ASIDE}/{path}"
    while (project / place).exists() and (project / place).read_bytes() != content:
        place += "~"
    write_whole(project / place, content)
    return place


def _remove(project: Path, path: str) -> None:
    (project / path).unlink()
    with suppress(OSError):
        for folder in Path(path).parents[:-1]:
            (project / folder).rmdir()


def upgrade(folder: str | Path | None = None, *, everything: bool = False, dry_run: bool = False) -> Upgraded:
    """Leave in a project only its users' own work, with this release's settings, notebooks and examples.

    Args:
        folder: The project. By default, the one that holds the working folder.
        everything: Replace the edited files too, and keep the authors' copies in `.catchadvice/edited/`.
        dry_run: Say what would be done, and change nothing.

    Returns:
        The files that were replaced, added and removed, and each edited one with its differences.

    >>> from catchadvice import api
    >>> api.upgrade(api.init("flathead", start="tier4")).replaced
    ()
    """
    project = Path(folder) if folder else find_project()
    if not is_project(project) or project.resolve() == shipped_project():
        remedy = "Go to a project that `catchadvice init` made, or name it."
        raise InputError(Problem("It is not an advice project.", remedy, str(folder or Path.cwd())))
    baseline = baseline_of(project, with_texts=True)
    own = files_in(project, (*SOURCES, *EXAMPLES))
    # A render gives an old project every paper's bibliography, so only a notebook shows that it has a paper.
    notebooks = filter(None, (paper_of(path) for path in own if path.startswith("reports/")))
    new = project_files(baseline.papers and [*baseline.papers, *notebooks])
    mine = edited_files(project)
    changed = [path for path in mine if path in baseline.hashes or path in new]
    held = {} if everything else held_back(changed, baseline.hashes)
    # The new examples have manuscripts, which a paper that is held back would refuse.
    touched = _touched_examples(baseline, own) + tuple(f"{one.as_posix()}/" for one in EXAMPLES if held)
    # An edited _quarto.yml still runs the scripts that it names.
    scripts = [path for path in own if path.encode() in mine.get("_quarto.yml", b"") and path.endswith(".py")]
    removed_by_hand = [path for path in baseline.hashes if paper_of(path) and path not in own]
    stay = {*held, *(mine.keys() - changed), *(() if everything else (*changed, *scripts, *removed_by_hand))}
    due = [
        path
        for path in sorted({*own, *new})
        if path not in stay
        and not path.startswith(touched)
        and (path not in own or path not in new or digest(own[path]) != digest(new[path]))
    ]
    today = files_in(shipped_project(), ["templates"]) | new
    edited = [
        Edited(
            path,
            _diff(baseline.texts.get(path, new.get(path)), own[path], path, ("as given", "yours")),
            _diff(baseline.texts.get(path), today.get(successor(path)), path, ("as given", "this release")),
            tuple(other for other, cause in held.items() if cause == path and other not in changed),
        )
        for path in changed
    ]
    report = Upgraded(
        project,
        replaced=tuple(path for path in due if path in new and path in own),
        added=tuple(path for path in due if path in new and path not in own),
        removed=tuple(path for path in due if path not in new and path in own),
        edited=tuple(edited),
    )
    if dry_run:
        return report
    # The old baseline is noted first and the new one last, so an upgrade that is cut short can be run again.
    write_whole(project / BASELINE, baseline.packed())
    set_aside = [_set_aside(project, path, own[path]) for path in changed if everything]
    for one in edited:
        if not everything and (offered := successor(one.path)) in today:
            write_whole(project / OFFERED / offered, today[offered])
    for path, content in {**FOR_GIT, **new}.items():
        if path in due or (path in FOR_GIT and not (project / path).exists()):
            write_whole(project / path, content)
    for path, content in schema_files().items():
        write_whole(project / path, content)
    for path in report.removed:
        _remove(project, path)
    # An edited file keeps the text that it was edited from, so that its edits can still be told.
    kept = [path for path in baseline.hashes if path in stay or path.startswith(touched)]
    given = {
        path: content for path, content in new.items() if path not in kept and not path.startswith(touched)
    }
    hashes = {path: baseline.hashes[path] for path in kept}
    texts = {path: baseline.texts[path] for path in kept if path in baseline.texts}
    write_whole(project / BASELINE, replace(baseline, hashes=hashes, texts=texts).with_given(given).packed())
    return replace(report, set_aside=tuple(set_aside))
