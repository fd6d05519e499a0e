"""A private copy of the project, so that a render or a preview leaves nothing in the real one."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from catchadvice.core.templates import copy_project
from catchadvice.papers.own import own_notebooks


def _link_neighbours(project: Path, copy: Path) -> None:
    """A user's notebook reads the project's other files by paths such as ../surveys/2025.csv."""
    for path in project.iterdir():
        link = copy / path.name
        if path.name.startswith((".", "_output")) or link.exists() or copy.is_relative_to(path):
            continue
        try:
            link.symlink_to(path, path.is_dir())
        except OSError:
            # Windows lets few users make links.
            if path.is_file():
                shutil.copyfile(path, link)
            elif not (path / "pyvenv.cfg").exists():
                shutil.copytree(path, link, copy_function=shutil.copyfile)


@contextmanager
def workspace(project: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="catchadvice-", ignore_cleanup_errors=True) as scratch:
        copy = Path(scratch).resolve()
        copy_project(project, copy)
        if own_notebooks(project):
            _link_neighbours(project, copy)
        yield copy
