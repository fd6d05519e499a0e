"""Confidential files: which a public folder leaves out, and how `verify` finds them again."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath

from catchadvice.advice.settings_changed import named_files
from catchadvice.audit.disclosure import numeric_columns
from catchadvice.audit.findings import Finding, finding
from catchadvice.core.errors import InputError, Problem
from catchadvice.core.hashing import sha256
from catchadvice.exchange.cycle import KEPT_CYCLE, Cycle, load_cycle, plain_path
from catchadvice.exchange.files import read_file
from catchadvice.exchange.records.model import Record


def _values(cycle: Cycle) -> dict[str, set[float]]:
    found: dict[str, set[float]] = {}
    for file, _, values in numeric_columns(cycle, cycle.files):
        found.setdefault(file.file, set()).update(values)
    return found


def _pairs(cycle: Cycle, previous: Cycle) -> set[tuple[str, str]]:
    """This year's file and last year's, where they have one setting, one path or most of their values."""
    now, then = named_files(cycle), named_files(previous)
    pairs = {(now[key].file, then[key].file) for key in now.keys() & then.keys()}
    pairs |= {(file, file) for file in cycle.files.keys() & previous.files.keys()}
    values = _values(cycle)
    for old, held in _values(previous).items():
        # A few values may be shared by chance.
        shared = {new: len(held & values[new]) for new in values}
        pairs |= {(new, old) for new in values if shared[new] > max(3, len(held) / 2)}
    return pairs


def confidential_hashes(cycle: Cycle) -> set[str]:
    """A table that is confidential in either this cycle or the previous one is so in both."""

    def listed(source: Cycle) -> set[str]:
        paths = set(map(plain_path, source.settings.confidential))
        return {file for file in source.files if plain_path(file) in paths}

    previous = cycle.previous or replace(cycle, files={})
    now, then = listed(cycle), listed(previous)
    if cycle.previous and (now or then):
        pairs = _pairs(cycle, previous)
        secret = [(new, old) for new, old in pairs if new in now or old in then]
        # If it was renamed and revised throughout, any file of its section with no successor could be it.
        sections = [name for name in cycle.sections if now & {file.file for file in cycle.files_of(name)}]
        unpaired = {file.file for name in sections for file in previous.files_of(name)} - {
            old for _, old in pairs
        }
        now, then = now | {new for new, _ in secret}, then | {old for _, old in secret} | unpaired
    return {sha256(cycle.files[file]) for file in now} | {sha256(previous.files[file]) for file in then}


def _offered(folder: Path, names: set[str]) -> Iterator[tuple[str, bytes]]:
    if not folder.is_dir():
        raise InputError(Problem("There is no such folder.", "Check `--inputs`.", str(folder)))
    with suppress(InputError):
        cycle = load_cycle(folder, lenient=True)
        for one in filter(None, (cycle, cycle.previous)):
            yield from ((PurePosixPath(plain_path(file)).name, body) for file, body in one.files.items())
    for path in folder.rglob("*"):
        if path.name in names and path.is_file():
            yield path.name, read_file(path, str(path))


def supplied(
    record: Record, absent: list[str], folders: Sequence[Path]
) -> tuple[dict[str, bytes], list[Finding]]:
    """The `absent` files that `folders` hold, known by their hashes."""
    names = {file: PurePosixPath(file).name for file in absent}
    offered = [one for folder in folders for one in _offered(folder, {*names.values()})]
    by_hash, seen = {sha256(body): body for _, body in offered}, {name for name, _ in offered}
    found = {file: by_hash[digest] for file in absent if (digest := record.files[file].sha256) in by_hash}
    findings = [
        finding("changed", file, "The file of that name under `--inputs` is not the recorded one.")
        if names[file] in seen and file.startswith(KEPT_CYCLE)
        else finding("missing", file, "It was withheld, and is not under `--inputs`.")
        for file in absent
        if folders and file not in found
    ]
    return found, findings
