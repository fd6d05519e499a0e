"""Makes an advice project: the whole of it with the examples, or one method's with blank tables to fill."""

import datetime
import shutil
from collections.abc import Collection, Mapping
from pathlib import Path

from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.core.folders import scratch_in
from catchadvice.core.project import EXAMPLE, SOURCES, shipped_project
from catchadvice.core.registry import METHODS
from catchadvice.core.shipped import BASELINE, FOR_GIT, Baseline, files_in, shipped_files
from catchadvice.exchange.cycle import CYCLE_FILE
from catchadvice.exchange.schemas import schema_files, with_pointer
from catchadvice.exchange.yaml_text import parse_yaml


def starters() -> dict[str, Path]:
    """Each blank cycle, by name."""
    found = shipped_project().glob(f"templates/methods/*/start/*/{CYCLE_FILE}")
    return dict(sorted((file.parent.name, file.parent) for file in found))


def project_files(papers: Collection[str] | None = None) -> dict[str, bytes]:
    """What a project is given, and what `upgrade` renews."""
    return {path: with_pointer(path, content) for path, content in shipped_files(papers).items()}


def _started(name: str) -> tuple[tuple[str, ...], dict[str, bytes]]:
    """The papers of a blank cycle, and its files."""
    known, year = starters(), str(datetime.date.today().year)
    if name not in known:
        remedy = f"{suggest(name, known)} The choices are {', '.join(known)}."
        raise InputError(Problem(f"There is no method or built-in rule named `{name}`.", remedy))
    blank, cycle = files_in(known[name], ["."]), EXAMPLE.with_name(year).as_posix()
    blank[CYCLE_FILE] = blank[CYCLE_FILE].replace(b"YEAR", year.encode())
    papers = tuple(key for key in parse_yaml(blank[CYCLE_FILE], CYCLE_FILE) if key in METHODS)
    return papers, {f"{cycle}/{path}": with_pointer(f"{cycle}/{path}", text) for path, text in blank.items()}


def _write(folder: Path, files: Mapping[str, bytes]) -> None:
    """Everything is written before anything takes its place, so a full disk leaves nothing behind."""
    is_new = not folder.exists()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with scratch_in(folder) as draft:
            for path, content in files.items():
                Path(draft, path).parent.mkdir(parents=True, exist_ok=True)
                Path(draft, path).write_bytes(content)
            for path in files:
                (folder / path).parent.mkdir(parents=True, exist_ok=True)
                Path(draft, path).rename(folder / path)
    except OSError as error:
        if is_new:
            shutil.rmtree(folder, ignore_errors=True)
        remedy = "Free some space, or name another folder."
        raise InputError(Problem(f"Cannot be written: {error.strerror}.", remedy, str(folder))) from None


def init(folder: str | Path, *, start: str | None = None) -> Path:
    """Make an editable advice project. Nothing that is there already is overwritten.

    Args:
        folder: A new or empty folder.
        start: A method or built-in rule. The project then has that paper alone, and a cycle with blank
            tables. Without it, the project has every paper and the examples.

    Returns:
        The project's folder.

    >>> import tempfile
    >>> from catchadvice import api
    >>> project = api.init("plaice", start="ices_rfb")
    >>> (project / "reports" / "procedure.qmd").exists()
    True
    """
    folder = Path(folder)
    papers, own = _started(start) if start else (None, {})
    given = project_files(papers)
    baseline, files = Baseline.of(given, papers), given | own | schema_files()
    cycles = (Path(path).parent for path in files if Path(path).name == CYCLE_FILE)
    places = [*SOURCES, *map(Path.as_posix, cycles)]
    taken = [place for place in places if (folder / place).exists()]
    if taken or folder.is_file():
        message = f"It already holds {', '.join(taken)}." if taken else "It is a file."
        raise InputError(Problem(message, "Name a new or empty folder.", file=str(folder)))
    files |= {path: content for path, content in FOR_GIT.items() if not (folder / path).exists()}
    _write(folder, files | {BASELINE: baseline.packed()})
    return folder
