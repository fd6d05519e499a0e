"""Starts the following cycle from this one."""

import os
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from catchadvice.advice.carrying import Carried, yearly_files
from catchadvice.audit.publish import refuse_finalised
from catchadvice.audit.published import standing_amounts
from catchadvice.core.errors import InputError, Problem
from catchadvice.core.folders import scratch_in
from catchadvice.core.formats import listing
from catchadvice.core.hashing import file_hash, sha256
from catchadvice.core.project import find_project
from catchadvice.core.registry import METHODS
from catchadvice.exchange.authored import read_inside
from catchadvice.exchange.cycle import CYCLE_FILE, KEPT_CYCLE, Cycle, load_cycle
from catchadvice.exchange.outside import taken_from_outside, without_unread
from catchadvice.exchange.records.chain import records_of, way
from catchadvice.exchange.records.model import Record
from catchadvice.exchange.relocation import inside_paths, moves, with_paths
from catchadvice.exchange.schemas import FOLDER as SCHEMAS
from catchadvice.exchange.schemas import schema_files, with_pointer
from catchadvice.exchange.yaml_edit import rewritten
from catchadvice.exchange.yaml_text import parse_yaml
from catchadvice.papers.manuscript.checklist import carried_forward

_OF_ONE_MEETING = ("date", "meeting", "paper_number", "agenda_item", "title", "official")


@dataclass(frozen=True)
class NextCycle:
    """`carried` says what was brought forward, `renew` lists the yearly files, and `review` what to check."""

    folder: Path
    year: int
    carried: tuple[str, ...]
    renew: tuple[str, ...]
    review: tuple[str, ...]


def _with_files_read(cycle: Cycle, records: list[Record]) -> Cycle:
    """Only a render knows of a file that a manuscript's cell opens by a name which it works out."""
    if not any(b"{python}" in text for file, text in cycle.texts.items() if file.endswith(".qmd")):
        return cycle
    kept = (path for record in records for path, file in record.files.items() if file.role == "text")
    read = {}
    for file in (path.removeprefix(f"{KEPT_CYCLE}/") for path in kept):
        with suppress(InputError):
            read[file] = read_inside(cycle.path.parent, file)
    return replace(cycle, texts={**read, **cycle.texts})


def _settings(cycle: Cycle, year: int, previous: str, notes: Carried) -> dict[str, Any]:
    document = with_paths(parse_yaml(cycle.content, CYCLE_FILE), moves(cycle))
    document.pop("adopted", None)
    # A query's answer names the value that it vouches for. Any other is for one meeting.
    if any(one.item for one in cycle.settings.confirmed):
        document["confirmed"] = [one for one in document["confirmed"] if "query" in one]
    cleared = [key for key in _OF_ONE_MEETING if document.pop(key, None) is not None]
    for name, settings in cycle.sections.items():
        section = document[name] or {}
        cleared += [f"{name}.{key}" for key in _OF_ONE_MEETING if section.pop(key, None) is not None]
        if settings.year:
            section["year"] = settings.year + year - cycle.settings.year
        if carrier := METHODS[name].carry:
            carrier.carry(cycle, document, notes)
        else:
            notes.renew += yearly_files(settings)
    if cleared:
        notes.review.append(f"Set {listing(f'`{key}`' for key in cleared)} for the new meeting.")
    manuscripts, typed = carried_forward(cycle)
    notes.copies |= manuscripts
    notes.review += map(str, typed)
    if manuscripts:
        notes.carried.append(f"The manuscripts and their files: {listing(manuscripts)}.")
    if left := [file for file in cycle.texts if file not in manuscripts]:
        notes.review.append(f"The authors' text was not copied: {listing(left)}.")
    if cycle.settings.sources:
        notes.review.append("Update `sources` for each file that you renew.")
    if cycle.settings.simulated:
        notes.review.append("Take each file that you replace with real data off the `simulated` list.")
    return dict(document) | {"year": year, "previous": previous}


def _is_free(folder: Path, copies: dict[str, bytes]) -> bool:
    """Empty, or holding only some of these very copies, as after a `next` that was killed."""
    ours = {folder / path: sha256(content) for path, content in copies.items()}
    folders = {parent for path in ours for parent in path.parents}
    return folder.is_dir() and all(
        not path.is_symlink() and (path in folders or file_hash(path) == ours.get(path, ""))
        for path in folder.rglob("*")
    )


def _write(folder: Path, files: dict[str, bytes]) -> None:
    """Whole or not at all, and only if it loads."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with scratch_in(folder.parent) as scratch:
        draft = Path(scratch, "cycle")
        for path, content in files.items():
            (draft / path).parent.mkdir(parents=True, exist_ok=True)
            (draft / path).write_bytes(content)
        try:
            load_cycle(draft, with_previous=False)
        except InputError as error:
            remedy = "Copy the cycle's folder and edit it by hand."
            raise InputError(
                *(
                    Problem(f"The next cycle would be refused. {one.message}", remedy)
                    for one in error.problems
                )
            ) from None
        if not folder.exists():
            draft.rename(folder)
        else:
            # An empty folder may be someone's working folder, so it is filled and not replaced.
            for path in sorted(files, key=lambda path: path == CYCLE_FILE):
                (folder / path).parent.mkdir(parents=True, exist_ok=True)
                (draft / path).replace(folder / path)


def _for_editors(folder: Path, settings: bytes) -> dict[str, bytes]:
    """cycle.yml, which points to its project's schema, or else to one that goes with it."""
    project = find_project()
    if (project / SCHEMAS / "cycle.schema.json").is_file() and folder.resolve().is_relative_to(project):
        return {CYCLE_FILE: with_pointer(CYCLE_FILE, settings, way(folder, project))}
    return schema_files() | {CYCLE_FILE: with_pointer(CYCLE_FILE, settings)}


def next_cycle(cycle: str | Path, folder: str | Path, *, year: int | None = None) -> NextCycle:
    """Start a later cycle, with copies of this one's files and the advice that was adopted or published.

    Args:
        cycle: A cycle, or a rendered folder. One whose advice has changed since it was rendered is refused.
        folder: A new or empty folder.
        year: The new cycle's. By default, the next.

    Returns:
        What was `carried`, the files to `renew`, and what to `review`.

    >>> import tempfile
    >>> from catchadvice.core.project import EXAMPLE, shipped_project
    >>> with tempfile.TemporaryDirectory() as scratch:
    ...     next_cycle(shipped_project() / EXAMPLE, scratch).year
    2023
    """
    given, loaded, folder = Path(cycle), load_cycle(cycle, with_previous=False), Path(folder)
    year = loaded.settings.year + 1 if year is None else year
    if year <= loaded.settings.year:
        raise InputError(Problem(f"The cycle is for {loaded.settings.year}.", "Give a later `--year`."))
    refuse_finalised(folder, "Name a folder outside it.")
    renders = records_of(loaded, find_project())
    amounts, cautions = standing_amounts(loaded, renders)
    loaded = _with_files_read(without_unread(loaded), [record for _, record in renders])
    paths, notes = inside_paths(loaded), Carried(year, amounts=dict(amounts), review=cautions)
    notes.review += taken_from_outside(loaded)
    try:
        document = _settings(
            loaded, year, way(folder, given.parent if given.name == CYCLE_FILE else given), notes
        )
        copies = {paths[file]: content for file, content in loaded.files.items()} | notes.copies
        copies |= _for_editors(folder, rewritten(loaded.content, document))
        if os.path.lexists(folder) and not _is_free(
            folder, {path: copies[path] for path in copies if path != CYCLE_FILE}
        ):
            raise InputError(Problem("It is already in use.", "Name a new or empty folder.", str(folder)))
        _write(folder.resolve(), copies)
    except OSError as error:
        raise InputError(
            Problem(f"Cannot be written: {error.strerror}.", "Name another.", str(folder))
        ) from None
    renew = dict.fromkeys(paths[file.file] for file in notes.renew)
    return NextCycle(folder, year, tuple(notes.carried), tuple(renew), tuple(notes.review))
