"""Publishes a render whole or not at all, and touches no file that an earlier render did not make."""

import os
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from catchadvice.audit.signing import signatures
from catchadvice.audit.transaction import WORK, is_within, locked, replace_files, undo
from catchadvice.core.errors import InputError, Problem
from catchadvice.core.hashing import file_hash, sha256
from catchadvice.exchange.records.chain import same_cycle
from catchadvice.exchange.records.model import Record, read_record, sealed_record
from catchadvice.exchange.rendered import RECORD_FILE, is_as_kept, seal_holds

EARLIER = "earlier"


def earlier_render(out: Path) -> tuple[Record | None, set[str]]:
    """The record in `out`, and each file that it lists and that is still as it was made."""
    try:
        record, content = read_record(out)
    except InputError:
        return None, set()
    listed = {path: (kept.sha256, kept.parts) for path, kept in record.files.items()}
    if seal_holds(content):
        listed[RECORD_FILE] = sha256(content), None
        listed |= {path.name: (file_hash(path) or "", None) for path in signatures(out)}
    return record, {path for path in listed if is_within(out, path) and is_as_kept(out / path, *listed[path])}


def _refuse_obstacles(out: Path, paths: Iterable[str], record: Record | None, ours: Iterable[str]) -> None:
    problems, ours = [], set(ours)
    for path in paths:
        for parent in Path(path).parents[:-1]:
            step = out / parent
            if parent.as_posix() not in ours and (step.is_symlink() or (step.exists() and not step.is_dir())):
                message = "A render needs this name for a folder of its own."
                problems.append(Problem(message, "Move or rename it, or choose another `--out`.", str(step)))
        # By the file, not by its name, which a system may spell in another case.
        if path not in ours and os.path.lexists(out / path) and not _same_as_any(out, path, ours):
            edited = record and (path == RECORD_FILE or path in record.files)
            reason = "It has changed since it was rendered" if edited else "No recorded render made this file"
            remedy = "Move or rename it, or choose another `--out`."
            problems.append(Problem(f"{reason}, so it will not be overwritten.", remedy, str(out / path)))
    if problems:
        raise InputError(*problems)


def _same_as_any(out: Path, path: str, ours: Iterable[str]) -> bool:
    alike = (other for other in ours if other.casefold() == path.casefold())
    return any((out / path).exists() and (out / path).samefile(out / other) for other in alike)


@contextmanager
def told_plainly(out: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        busy = isinstance(error, PermissionError)
        remedy = (
            "Close any paper from this folder that is open, and check who may write there."
            if busy
            else "Check the path and the free space."
        )
        message = f"Cannot be written: {error.strerror or error}. Nothing in it has changed."
        raise InputError(Problem(message, remedy, str(out))) from None


def recover(out: Path) -> bool:
    """Restores the previous output if a render was cut off while it moved its files in."""
    if not (out / WORK).is_dir():
        return False
    with told_plainly(out), locked(out):
        cut_off = (out / WORK).is_dir()
        undo(out)
    return cut_off


def refuse_finalised(out: Path, remedy: str = "Choose another `--out`, or finalise a revision.") -> None:
    for folder in (out.resolve(), *out.resolve().parents):
        if (record := sealed_record(folder)) and record.final:
            message = "It holds a tabled version, which is never changed."
            raise InputError(Problem(message, remedy, str(folder)))


def check_destination(out: Path, names: Iterable[str]) -> None:
    """Refuses, before any work is done, a folder into which these files could not be published."""
    refuse_finalised(out)
    with told_plainly(out):
        nearest = next(path for path in (out, *out.absolute().parents) if os.path.lexists(path))
        if not nearest.is_dir():
            raise InputError(Problem("It is not a folder.", "Choose another `--out`.", str(nearest)))
        if not os.access(nearest, os.W_OK):
            raise InputError(Problem("You may not write there.", "Choose another `--out`.", str(nearest)))
        if out.is_dir():
            with locked(out):
                undo(out)
                _refuse_obstacles(out, [*names, RECORD_FILE], *earlier_render(out))


def _would_lose_advice(record: Record, stage: Path, out: Path) -> bool:
    """Whether the earlier render is signed, another cycle's or year's, or has a paper that this one lacks.

    One of format 1 may be the version that was tabled, since its release had no `finalise`.
    """
    papers = [path for path, kept in record.files.items() if kept.role == "paper" and (out / path).exists()]
    if record.format == 1 or not all((stage / path).exists() for path in papers):
        return True
    if not (stage / RECORD_FILE).exists():
        return False
    new = read_record(stage)[0]
    return bool(signatures(out)) or new.cycle.year != record.cycle.year or not same_cycle(record, new)


def _publish(stage: Path, out: Path) -> None:
    new = {path.relative_to(stage).as_posix(): path for path in stage.rglob("*") if path.is_file()}
    record, ours = earlier_render(out)
    aside = None
    if record and _would_lose_advice(record, stage, out):
        aside = f"{EARLIER}/{record.cycle.year}-{record.seal[:8]}"
        new |= {f"{aside}/{path}": out / path for path in ours}
    # A file with the very bytes that would be written is left alone, whoever made it.
    same = {path for path, source in new.items() if file_hash(out / path) == file_hash(source)}
    changed = {path: source for path, source in new.items() if path not in same}
    _refuse_obstacles(out, changed, record, ours)
    replace_files(out, changed, [path for path in ours if path not in same])
    if aside:
        print(f"This render does not replace all of the last, which is now in {out / aside}", file=sys.stderr)


@contextmanager
def staged_output(out: Path) -> Iterator[Path]:
    """An empty folder, whose files are published to `out` if the block ends without an error."""
    absent = [path for path in (out.absolute(), *out.absolute().parents) if not path.exists()]

    def remove_if_empty() -> None:
        with suppress(OSError):
            for folder in absent:
                folder.rmdir()

    with told_plainly(out), ExitStack() as stack:
        refuse_finalised(out)
        out.mkdir(parents=True, exist_ok=True)
        stack.callback(remove_if_empty)
        stack.enter_context(locked(out))
        undo(out)
        stage = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="catchadvice-")))
        yield stage
        _publish(stage, out)
