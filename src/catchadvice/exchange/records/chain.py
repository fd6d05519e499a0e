"""Finds the records of a cycle, so that each year's record vouches for the one before."""

import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from catchadvice.core.cache import cache_folder
from catchadvice.core.errors import InputError
from catchadvice.core.hashing import file_hash, sha256
from catchadvice.core.project import find_project
from catchadvice.core.registry import METHODS
from catchadvice.exchange.copies import cycle_copies
from catchadvice.exchange.cycle import CYCLE_FILE, KEPT_CYCLE, Cycle
from catchadvice.exchange.files import read_file
from catchadvice.exchange.meetings import MEETINGS, MEETINGS_FILE, Meeting
from catchadvice.exchange.records.model import PreviousRecord, Record, sealed_record
from catchadvice.exchange.relocation import inside_paths
from catchadvice.exchange.rendered import RECORD_FILE, rendered_folder
from catchadvice.exchange.yaml_text import parse_yaml

OUTPUT, FINAL = "_output", "final"
_EMPTY = sha256(b"")


def way(start: Path, end: Path) -> str:
    try:
        return Path(os.path.relpath(end.resolve(), start.resolve())).as_posix()
    except ValueError:  # On another drive.
        return end.resolve().as_posix()


def origin_of(out: Path, folder: Path) -> str:
    """Tells cycles' folders apart without naming them, and lasts when a whole project is moved."""
    return sha256(os.fsencode(way(out, folder)))


def origin(out: Path, cycle: Cycle) -> str:
    """A render with overrides is never taken for the cycle's own."""
    return origin_of(out, cycle.path if cycle.settings.overridden else cycle.path.parent)


def _notes(cycle: Cycle) -> list[Path]:
    """By the cycle's folder and by its settings. They outlast the cached results."""
    keys = (os.fsencode(cycle.path.parent.resolve()), cycle.content)
    return [cache_folder() / "rendered" / sha256(key) for key in keys]


def note_place(out: Path, cycle: Cycle) -> None:
    """Remembers where a cycle is rendered. The cycle's own folder is not ours to write in."""
    line = os.fsencode(out.resolve())
    for note in _notes(cycle):
        with suppress(OSError):
            note.parent.mkdir(parents=True, exist_ok=True)
            known = note.read_bytes().split(b"\n") if note.exists() else []
            others = [one for one in known if one != line and Path(os.fsdecode(one)).is_dir()]
            note.write_bytes(b"\n".join([line, *others]))


def _data(record: Record) -> dict[str, str]:
    return {
        path: kept.sha256
        for path, kept in record.files.items()
        if kept.role == "input" and path.startswith(f"{KEPT_CYCLE}/")
    }


def _data_of(cycle: Cycle) -> dict[str, str]:
    return {f"{KEPT_CYCLE}/{path}": sha256(cycle.files[file]) for file, path in inside_paths(cycle).items()}


def _same(record: Record, place: str | None, settings: str, data: Mapping[str, str]) -> bool:
    then = _data(record)
    if record.cycle.origin:
        return record.cycle.origin == place or (record.cycle.sha256, then) == (settings, data)
    # Format 1 has no origin, so there the same settings, or any of the same data, must do.
    return record.cycle.sha256 == settings or bool({*then.values()} & {*data.values()})


def same_cycle(earlier: Record, later: Record) -> bool:
    """Whether two records for one folder are of one cycle, edited or not."""
    return _same(earlier, later.cycle.origin, later.cycle.sha256, _data(later))


def is_from(folder: Path, record: Record, cycle: Cycle) -> bool:
    """Whether a render is of this cycle, as it is or as it was."""
    return _same(record, origin(folder, cycle), sha256(cycle.content), _data_of(cycle))


def holds_another(out: Path, cycle: Cycle) -> bool:
    record = sealed_record(out)
    return record is not None and not is_from(out, record, cycle)


def _before_the_meeting(document: dict[str, Any]) -> dict[str, Any]:
    sections = {
        name: {key: value for key, value in section.items() if key not in METHODS[name].settings.DECISIONS}
        for name, section in document.items()
        if name in METHODS and isinstance(section, dict)
    }
    return document | sections | {"adopted": None, "previous": None}


def is_unedited(folder: Path, record: Record, cycle: Cycle) -> bool:
    """Whether the cycle has the very data and settings of a render. What was decided is added later."""
    then, now = _data(record), _data_of(cycle)
    # An outside file that was not read as data is empty on one side, and says nothing.
    differing = [
        path for path in now if then.get(path) != now[path] and _EMPTY not in (then.get(path), now[path])
    ]
    if then.keys() != now.keys() or differing:
        return False
    kept = f"{KEPT_CYCLE}/{CYCLE_FILE}"
    if sha256(cycle.content) in (record.cycle.sha256, record.hash_of(kept)):
        return True
    with suppress(InputError):
        before, after = (
            _before_the_meeting(parse_yaml(content, kept))
            for content in (read_file(folder / kept, kept), next(cycle_copies(cycle))[2])
        )
        return before == after
    return False


def _noted(note: Path) -> Iterator[Path]:
    with suppress(OSError, ValueError):
        yield from (Path(os.fsdecode(line)) for line in note.read_bytes().split(b"\n"))


def _places(cycle: Cycle, project: Path) -> Iterator[Path]:
    """The cycle's own renders, then those near it, and only then those of a copy elsewhere."""
    folder, (by_folder, by_settings) = cycle.path.resolve().parent, _notes(cycle)
    yield from (*_noted(by_folder), folder)
    for base in (folder, Path.cwd(), project, *folder.parents[:3]):
        for pattern in ("", "*/", f"{FINAL}/*/"):
            yield from sorted(path.parent for path in base.glob(f"{OUTPUT}/{pattern}{RECORD_FILE}"))
    yield from _noted(by_settings)


def records_of(cycle: Cycle, project: Path) -> list[tuple[Path, Record]]:
    """The renders of a cycle, edited since or not: those tabled first, and among them the latest."""
    if (own := rendered_folder(cycle.path)) and cycle.path.resolve().parent == own / KEPT_CYCLE:
        return [(own, record) for record in [sealed_record(own)] if record]
    found = [
        (place, record)
        for place in dict.fromkeys(place.resolve() for place in _places(cycle, project))
        if (record := sealed_record(place))
        and record.cycle.year == cycle.settings.year
        and (is_from(place, record, cycle) or is_unedited(place, record, cycle))
    ]

    def rank(record: Record) -> tuple[int, bool]:
        final = record.final
        return (-sum(one.number for one in final.revisions.values()), final.public) if final else (1, False)

    return sorted(found, key=lambda one: rank(one[1]))


def published_in(name: str, cycle: Cycle, renders: list[tuple[Path, Record]]) -> tuple[Path, Record] | None:
    """The version that was tabled, or else a render of the cycle as it is now, or else the last."""
    holding = [(folder, record) for folder, record in renders if name in record.papers]
    best = (one for one in holding if one[1].final or is_unedited(*one, cycle))
    return next(best, holding[0] if holding else None)


def with_published(meetings: tuple[Meeting, ...], previous: Cycle) -> tuple[Meeting, ...]:
    """With the advice in the `previous` cycle's records, and in those that they keep of earlier years."""
    renders, amounts = records_of(previous, find_project()), {}
    for name in previous.sections:
        if (render := published_in(name, previous, renders)) and (found := render[1].papers[name].amounts):
            amounts[name] = found
    known = {previous.settings.year: amounts}
    for folder, record in renders[:1]:
        with suppress(InputError, ValueError):
            if file_hash(folder / MEETINGS_FILE) == record.hash_of(MEETINGS_FILE):
                earlier = MEETINGS.validate_json(read_file(folder / MEETINGS_FILE, MEETINGS_FILE))
                known = {meeting.year: meeting.published for meeting in earlier} | known
    return tuple(
        meeting.model_copy(update={"published": meeting.published or known.get(meeting.year, {})})
        for meeting in meetings
    )


def previous_record(cycle: Cycle, project: Path) -> PreviousRecord:
    """A record counts only if it was made from the data and settings that the previous cycle now holds."""
    link = PreviousRecord(year=cycle.settings.year, sha256=sha256(cycle.content), record=None)
    for place, record in records_of(cycle, project):
        if is_unedited(place, record, cycle):
            found = {"record": file_hash(place / RECORD_FILE), "identifiers": record.identifiers}
            return link.model_copy(update=found)
    return link
