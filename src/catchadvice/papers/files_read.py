"""Notes which files of a folder some code opens, so that a record can keep them."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

# For each block that is running, whether each file was first opened to be read.
_WATCHING: list[dict[Path, bool]] = []


def _note(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and _WATCHING and not isinstance(arguments[0], int):
        path = os.fsdecode(arguments[0])
        with suppress(ValueError):
            path = source_from_cache(path)
        _WATCHING[-1].setdefault(Path(path).absolute(), not arguments[2] & (os.O_WRONLY | os.O_RDWR))


@cache
def _listen() -> None:
    """A hook cannot be removed, so there is only ever one."""
    sys.addaudithook(_note)


@contextmanager
def files_read(folder: Path) -> Iterator[list[str]]:
    """The list is filled when the block ends. It lacks what a compiled library opens for itself."""
    _listen()
    top, found, opened = folder.resolve(), list[str](), dict[Path, bool]()
    _WATCHING.append(opened)
    try:
        yield found
    finally:
        _WATCHING.pop()
    read = {path.resolve() for path, was_read in opened.items() if was_read}
    inside = (path.relative_to(top) for path in read if path.is_relative_to(top) and path.is_file())
    # A cycle's folder may hold a virtual environment, or our own cache.
    found += sorted(
        path.as_posix()
        for path in inside
        if not any(part.startswith(".") or part in ("site-packages", "_work") for part in path.parts)
    )
