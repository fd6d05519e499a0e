"""Replaces some files of a folder, all or none, and leaves every other file where it is.

Swapping whole folders would move users' files and fail on a working folder or a mount. So the new files are
first copied in under a hidden name, and then renamed into place. A journal lets a rename be undone after a
crash.
"""

import os
import signal
import threading
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from catchadvice.core.errors import InputError, Problem
from catchadvice.core.folders import remove_tree
from catchadvice.core.hashing import file_hash
from catchadvice.core.results import Frozen
from catchadvice.exchange.records.model import Hash, InsidePath
from catchadvice.exchange.rendered import RECORD_FILE

WORK = ".catchadvice-publishing"
LOCK = ".catchadvice.lock"


class _Journal(Frozen):
    new: dict[InsidePath, Hash]
    old: tuple[InsidePath, ...]


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Waits for any other render of this folder. The lock dies with its process."""
    path = folder / LOCK
    while True:
        with FileLock(path):
            # The last holder deletes the file, perhaps just after this process had opened it.
            if path.exists():
                try:
                    yield
                finally:
                    with suppress(OSError):
                        path.unlink()
                return


@contextmanager
def _signals_deferred() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[int] = []
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
    handlers = {number: signal.signal(number, lambda got, _: received.append(got)) for number in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
        for number in received[:1]:
            signal.raise_signal(number)


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.rename(target)


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _prune(folder: Path, paths: Iterable[str]) -> None:
    parents = {parent for path in paths for parent in Path(path).parents[:-1]}
    for parent in sorted(parents, reverse=True):
        with suppress(OSError):
            (folder / parent).rmdir()


def is_within(folder: Path, path: str) -> bool:
    """Whether the way to a file passes through no link."""
    return not any((folder / step).is_symlink() for step in (Path(path), *Path(path).parents[:-1]))


def undo(folder: Path) -> None:
    """Puts back what an unfinished replacement had moved. Call it while holding the lock."""
    work = folder / WORK
    if not work.is_dir() or work.is_symlink():
        return
    if (work / "journal").is_file():
        try:
            journal = _Journal.model_validate_json((work / "journal").read_bytes())
        except ValueError:
            remedy = "Take what you need from its `old` folder, then delete it."
            raise InputError(
                Problem("A render was cut off here, and cannot be undone.", remedy, str(work))
            ) from None
        for path, expected in journal.new.items():
            arrived = not (work / "new" / path).exists() and file_hash(folder / path) == expected
            if arrived and is_within(folder, path) and is_within(work, f"new/{path}"):
                _move(folder / path, work / "new" / path)
        _prune(folder, journal.new)
        for path in journal.old:
            waiting = (work / "old" / path).exists() and not (folder / path).exists()
            if waiting and is_within(folder, path) and is_within(work, f"old/{path}"):
                _move(work / "old" / path, folder / path)
        (work / "journal").unlink()
    remove_tree(work)


def replace_files(folder: Path, new: Mapping[str, Path], old: Collection[str]) -> None:
    """Takes the files `old` out of `folder`, and puts in the `new`, each copied from its source."""
    work = folder / WORK
    with _signals_deferred():
        try:
            for path, source in new.items():
                _write(work / "new" / path, source.read_bytes())
            hashes = {path: file_hash(work / "new" / path) or "" for path in new}
            _write(work / "draft", _Journal(new=hashes, old=tuple(old)).model_dump_json().encode())
            _move(work / "draft", work / "journal")
            # The record leaves first and arrives last, so it never stands beside another render's files.
            for path in sorted(old, key=lambda path: path != RECORD_FILE):
                _move(folder / path, work / "old" / path)
            _prune(folder, old)
            for path in sorted(new, key=lambda path: path == RECORD_FILE):
                _move(work / "new" / path, folder / path)
            (work / "journal").unlink()
        except BaseException:
            undo(folder)
            raise
        with suppress(OSError):
            remove_tree(work)
