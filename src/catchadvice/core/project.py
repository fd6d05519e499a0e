"""Finds the advice project: its settings, notebooks, overrides and cycles."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from catchadvice.core.brand import read_brand

SOURCES = ("_quarto.yml", "reports", "templates")
# Where Quarto and pandoc find the filters and designs. It is written afresh for each render.
EXTENSION = "_extensions/catchadvice"
EXAMPLE = Path("data_exchange/example")
EXAMPLES = (EXAMPLE, Path("data_exchange/declared-rule"), Path("data_exchange/logbook"))
_LEFTOVERS = shutil.ignore_patterns("__pycache__", "_work", "*_files", "*.quarto_ipynb")


def shipped_project() -> Path:
    """The project inside the wheel or, in a source checkout, the checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "_project" if (package / "_project").is_dir() else package.parents[1]


def is_project(folder: Path) -> bool:
    settings = folder / "_quarto.yml"
    is_old = (folder / "templates" / "filters" / "paper.lua").is_file()
    return settings.is_file() and (is_old or EXTENSION.encode() in settings.read_bytes())


def sent_folder() -> Path | None:
    """The outermost cycle or rendered folder that holds the working folder and a project too."""
    folders = (Path.cwd(), *Path.cwd().parents)
    for place, folder in reversed(list(enumerate(folders, 1))):
        is_sent = any((folder / name).is_file() for name in ("cycle.yml", "audit.json"))
        if is_sent and any(map(is_project, folders[:place])):
            return folder
    return None


def find_project() -> Path:
    """The project that holds the working folder, else the shipped one.

    Notebooks are code, so a project is never taken from a cycle's folder, which others may have sent.
    """
    start = sent.parent if (sent := sent_folder()) else Path.cwd()
    return next(filter(is_project, (start, *start.parents)), shipped_project())


def source_paths(project: Path) -> list[str]:
    """What shapes a project's papers. Quarto's `_environment` files may hold secrets, and are left out."""
    patterns = ("_variables.yml", "_quarto-*.yml", "_quarto.yml.local")
    settings = sorted(path.name for pattern in patterns for path in project.glob(pattern))
    return [*SOURCES, *settings, *read_brand(project).files]


def copy_sources(project: Path, destination: Path, parts: Sequence[str | Path] = ()) -> None:
    destination.mkdir(parents=True, exist_ok=True)
    for part in parts or source_paths(project):
        if (project / part).is_dir():
            shutil.copytree(
                project / part, destination / part, ignore=_LEFTOVERS, copy_function=shutil.copyfile
            )
        elif (project / part).exists():
            (destination / part).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(project / part, destination / part)
