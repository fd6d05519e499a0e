"""Confidential files: which a public folder leaves out, and how `verify` finds them again."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath

from catchadvice.advice.settings_changed import named_files
from catchadvice.audit.findings import Finding, finding
from catchadvice.core.errors import InputError, Problem
from catchadvice.core.hashing import sha256
from catchadvice.exchange.cycle import KEPT_CYCLE, Cycle, load_cycle, plain_path
from catchadvice.exchange.files import read_file
from catchadvice.exchange.records.model import Record


def confidential_hashes(cycle: Cycle) -> set[str]:
    """A setting whose file is confidential in either this cycle or the previous one is so in both."""
    cycles = [one for one in (cycle, cycle.previous) if one]
    listed = {plain_path(path) for one in cycles for path in one.settings.confidential}
    files = [(one, key, file.file) for one in cycles for key, file in named_files(one).items()]
    keys = {key for _, key, file in files if plain_path(file) in listed}
    return {sha256(one.files[file]) for one, key, file in files if key in keys}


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
