"""Scratch folders beside a destination, and their removal, on any system."""

import secrets
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def remove_tree(folder: Path) -> None:
    """Windows will not delete what is read-only, and OneDrive marks its folders so."""
    try:
        shutil.rmtree(folder)
    except PermissionError:
        for path in (folder, *folder.rglob("*")):
            if not path.is_symlink():
                path.chmod(path.stat().st_mode | stat.S_IRWXU)
        shutil.rmtree(folder)


@contextmanager
def scratch_in(parent: Path) -> Iterator[Path]:
    """For files that will be renamed into place.

    On Windows, what is made in a TemporaryDirectory stays readable by its owner alone, wherever it is moved.
    """
    folder = parent / f".catchadvice-{secrets.token_hex(4)}"
    folder.mkdir()
    try:
        yield folder
    finally:
        with suppress(OSError):
            remove_tree(folder)
