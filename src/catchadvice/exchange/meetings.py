"""What earlier meetings decided, along the whole chain of `previous` cycles. No data file is read."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import JsonValue, TypeAdapter, ValidationError

from catchadvice.core.errors import InputError
from catchadvice.core.registry import METHODS
from catchadvice.core.results import Amount, Frozen
from catchadvice.exchange.authored import manuscript_file, read_inside
from catchadvice.exchange.files import read_file
from catchadvice.exchange.rendered import rendered_folder, require_intact
from catchadvice.exchange.settings import CycleSettings
from catchadvice.exchange.statements import Statement, written_statements
from catchadvice.exchange.validation import validate
from catchadvice.exchange.yaml_text import parse_yaml

# Where a rendered folder keeps them, so that it needs no other folder.
MEETINGS_FILE = "audit/meetings.json"


class Meeting(Frozen):
    """One earlier cycle. `decided` has, by section, the values of the keys that it lists as DECISIONS.

    `published` is the advice in its record, and `statements` those of its manuscripts, by paper.
    """

    year: int
    meeting: str | None = None
    adopted: float | dict[str, float] | None = None
    decided: dict[str, dict[str, JsonValue]] = {}
    published: dict[str, tuple[Amount, ...]] = {}
    statements: dict[str, tuple[Statement, ...]] = {}


MEETINGS = TypeAdapter(tuple[Meeting, ...])


def read_meeting(content: bytes, label: str) -> tuple[Meeting, str | None]:
    """The meeting in a cycle.yml, and the path of the cycle before it."""
    document = parse_yaml(content, label)
    settings = validate(CycleSettings, {k: v for k, v in document.items() if k not in METHODS}, label)
    found = {}
    for name in METHODS:
        if document.get(name) and (keys := METHODS[name].settings.DECISIONS):
            section = validate(METHODS[name].settings, document[name], label, (name,))
            found[name] = section.model_dump(mode="json", include=set(keys), exclude_unset=True)
    meeting = Meeting(year=settings.year, meeting=settings.meeting, adopted=settings.adopted, decided=found)
    return meeting, settings.previous


def _statements(folder: Path) -> dict[str, tuple[Statement, ...]]:
    found = {}
    for name in (name for name in METHODS if (folder / manuscript_file(name)).is_file()):
        with suppress(InputError):
            written = written_statements(read_inside(folder, manuscript_file(name)))
            found[name] = tuple(statement for _, statement in written)
    return {name: statements for name, statements in found.items() if statements}


def earlier_meetings(path: Path, previous: str | None) -> tuple[Meeting, ...]:
    """Those before the cycle.yml at `path`, oldest first. The chain ends where a cycle cannot be read."""
    from catchadvice.exchange.cycle import cycle_file, plain_path

    found: list[Meeting] = []
    seen = {path.resolve()}
    while previous:
        if (folder := rendered_folder(path)) and (folder / MEETINGS_FILE).is_file():
            with suppress(ValidationError):
                found += MEETINGS.validate_json(read_file(folder / MEETINGS_FILE, MEETINGS_FILE))[::-1]
            break
        path = cycle_file(path.parent / plain_path(previous)).resolve()
        if path in seen:
            break
        seen.add(path)
        require_intact(path)
        try:
            meeting, previous = read_meeting(read_file(path, str(path)), str(path))
        except InputError:
            break
        found.append(meeting.model_copy(update={"statements": _statements(path.parent)}))
    return tuple(found[::-1])


def decided(meetings: Iterable[Meeting], section: str, key: str, kind: Any) -> list[tuple[Meeting, Any]]:
    """Each meeting that set this key, with the value as a `kind`."""
    adapter, found = TypeAdapter(kind), []
    for meeting in meetings:
        with suppress(KeyError, ValidationError):
            found.append((meeting, adapter.validate_python(meeting.decided[section][key])))
    return found
