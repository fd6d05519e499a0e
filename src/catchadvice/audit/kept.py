"""The cycle and the results that a rendered folder keeps, read as the release that made them meant them."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from catchadvice import advice
from catchadvice.audit.agreement import without_additions
from catchadvice.core.errors import InputError, Problem
from catchadvice.core.formats import NO_BREAK, advised, labelled, listing
from catchadvice.core.method import Correction
from catchadvice.core.registry import METHODS
from catchadvice.core.results import Amount, Result
from catchadvice.exchange.copies import KEPT_PREVIOUS
from catchadvice.exchange.cycle import CYCLE_FILE, KEPT_CYCLE, Cycle, parse_cycle, plain_path
from catchadvice.exchange.files import read_file
from catchadvice.exchange.meetings import MEETINGS, MEETINGS_FILE, read_meeting
from catchadvice.exchange.records.model import Record
from catchadvice.exchange.yaml_edit import rewritten
from catchadvice.exchange.yaml_text import parse_yaml


def corrections_since(record: Record, name: str) -> dict[str, tuple[Correction, ...]]:
    """Those of a paper's method, and of the methods that it uses, that were made after the record."""
    paper = record.papers[name]
    since = {
        part: METHODS[part].corrections[paper.revisions.get(part, 1) - 1 :]
        for part in paper.sections
        if part in METHODS
    }
    return {part: found for part, found in since.items() if found}


def _with_defaults(given: Any, defaults: Any) -> Any:
    """
    >>> _with_defaults({"stocks": [{"lag": 3}, {}]}, {"stocks": {"lag": 4}, "gap": 200})
    {'stocks': [{'lag': 3}, {'lag': 4}], 'gap': 200}
    """
    if isinstance(given, list) and isinstance(defaults, dict):
        return [_with_defaults(item, defaults) for item in given]
    if isinstance(given, dict) and isinstance(defaults, dict):
        return given | {key: _with_defaults(given.get(key), value) for key, value in defaults.items()}
    return defaults if given is None else given


def kept_cycle(
    record: Record,
    sound: Mapping[str, bytes],
    before: Mapping[str, tuple[Correction, ...]] | None = None,
    folder: str = KEPT_CYCLE,
) -> Cycle:
    """From the `sound` files alone, with the defaults from `before` some corrections.

    A damaged file stops only the papers that use it.
    """

    def read(file: str) -> bytes:
        path = f"{folder}/{plain_path(file)}"
        if path not in record.files:
            raise InputError(Problem("The record has no copy of it.", "", file))
        return sound.get(path, b"")

    content = read(CYCLE_FILE)
    document = parse_yaml(content, CYCLE_FILE)
    for name, corrections in (before or {}).items():
        for correction in corrections if name in document else ():
            document[name] = _with_defaults(document[name] or {}, dict(correction.former_defaults or {}))
    previous = (lambda _: kept_cycle(record, sound, before, KEPT_PREVIOUS)) if folder == KEPT_CYCLE else None
    texts = {
        file.removeprefix(f"{folder}/"): sound[file]
        for file, kept in record.files.items()
        if kept.role == "text" and file.startswith(f"{folder}/") and file in sound
    }
    cycle = parse_cycle(Path(folder, CYCLE_FILE), rewritten(content, document), read, texts, previous)
    if cycle.problems:
        raise InputError(*cycle.problems)
    if not cycle.previous:
        return cycle
    if MEETINGS_FILE in sound:
        return replace(cycle, meetings=MEETINGS.validate_json(sound[MEETINGS_FILE]))
    return replace(cycle, meetings=(read_meeting(cycle.previous.content, CYCLE_FILE)[0],))


def _overlaid(recorded: Any, fresh: Any) -> Any:
    if isinstance(recorded, dict) and isinstance(fresh, dict):
        return fresh | {key: _overlaid(value, fresh.get(key)) for key, value in recorded.items()}
    if isinstance(recorded, list) and isinstance(fresh, list) and fresh:
        matched = without_additions(recorded, fresh, deep=False)
        return [_overlaid(item, matched[min(at, len(matched) - 1)]) for at, item in enumerate(recorded)]
    return recorded


def as_result(name: str, recorded: Any, recomputed: Result) -> Result:
    """A recorded result. Any field that its release lacked is taken from the `recomputed` one."""
    return METHODS[name].running.RESULT.model_validate(
        _overlaid(recorded, recomputed.model_dump(mode="json"))
    )


def published_amounts(folder: Path, record: Record, name: str) -> tuple[Amount, ...]:
    """The advice that a paper printed. The folder must be known to match its hashes."""
    paper = record.papers[name]
    if paper.amounts is not None:
        return paper.amounts
    kind = METHODS[name].running.RESULT
    if kind.amounts is Result.amounts:
        return ()
    recorded = json.loads(read_file(folder / paper.result, paper.result))
    # A default could call indicative advice due, so it will not do for advice that is handed on.
    if not METHODS[name].carry:
        with suppress(ValidationError):
            return kind.model_validate(recorded).amounts()
    kept = {file: read_file(folder / file, file) for file in record.files if file.startswith("audit/")}
    then = advice.run(name, kept_cycle(record, kept, corrections_since(record, name)))
    return as_result(name, recorded, then).amounts()


def amount_name(amount: Amount) -> str:
    name = amount.quantity.replace("Indicative", "indicative")
    return " ".join(filter(None, (amount.stock, "indicative" * (not amount.due), name)))


def quantity(value: float, unit: str = "t") -> str:
    return f"{advised(value)}{NO_BREAK}{unit}".strip()


def stated(amounts: Iterable[Amount]) -> str:
    return listing(f"{amount_name(one)} {quantity(one.tonnes, one.unit)}" for one in amounts)


def summary(result: Result) -> str:
    """The advice, or else the headline."""
    return stated(result.amounts()) or "; ".join(map(": ".join, labelled(result.headline()).items()))
