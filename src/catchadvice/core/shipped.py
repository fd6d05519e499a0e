"""The files that a release gives a project, and a project's note of those that it was given."""

import io
import json
import re
import zipfile
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from catchadvice.core.errors import InputError, Problem
from catchadvice.core.hashing import sha256
from catchadvice.core.project import EXAMPLE, EXAMPLES, SOURCES, shipped_project
from catchadvice.core.registry import METHODS

BASELINE = ".catchadvice/baseline.zip"
FOR_GIT = {
    ".gitattributes": b"# Records hash their files, so no checkout may change line ends.\n* -text\n",
    ".gitignore": b"/.quarto/\n/reports/_work/\n*.quarto_ipynb\n__pycache__/\n.venv/\n",
}
_LEFTOVER = re.compile(r"(^|/)(__pycache__|_work|[^/]*_files|\.[^/]+)(/|$)|\.quarto_ipynb(_\d+)?$")
_INDEX = "baseline.json"
# These copied every template into a project.
FIRST_RELEASE, SECOND_RELEASE = "3bf5609", "20cae57"
_LAYOUT = (
    "templates/filters/",
    "templates/typst/",
    "templates/html/paper.html",
    "templates/bibliography/author",
)
_MOVES = (
    (r"(?:wording|bibliography)/(front\.md\.j2|audit\.md\.j2|author-date\.csl)", r"common/\1"),
    (r"wording/(\w+)\.md\.j2", r"methods/\1/wording.md.j2"),
    (r"wording/", "methods/"),
    (r"bibliography/(\w+)\.bib", r"methods/\1/references.bib"),
)


def files_in(folder: Path, parts: Iterable[str | Path]) -> dict[str, bytes]:
    """By path, less what renders and editors leave behind."""
    found = (
        path for part in parts for path in (folder / part, *(folder / part).rglob("*")) if path.is_file()
    )
    named = sorted((path.relative_to(folder).as_posix(), path) for path in found)
    return {name: path.read_bytes() for name, path in named if not _LEFTOVER.search(name)}


def paper_of(path: str) -> str | None:
    """The method whose paper a project's file belongs to."""
    named = re.match(r"(?:reports|templates/[^/]+)/([^./]+)", path)
    return named[1] if named and named[1] in METHODS else None


def shipped_files(papers: Collection[str] | None = None) -> dict[str, bytes]:
    """A project's settings and the notebooks of some `papers`, or else of all, with the examples."""
    files = files_in(shipped_project(), ("_quarto.yml", "reports", *(() if papers else EXAMPLES)))
    return {path: text for path, text in files.items() if not papers or paper_of(path) in (None, *papers)}


def digest(content: bytes) -> str:
    """A checkout on Windows changes line ends, which is no edit."""
    return sha256(content.replace(b"\r\n", b"\n"))


@dataclass(frozen=True)
class Baseline:
    """Each file's hash as it was given, and the text of those that authors edit, to show their edits."""

    hashes: Mapping[str, str]
    texts: Mapping[str, bytes]
    papers: tuple[str, ...] | None = None
    # The cycle that an earlier release's notebooks opened by default.
    cycle: str = EXAMPLE.as_posix()

    @classmethod
    def of(
        cls,
        files: Mapping[str, bytes],
        papers: tuple[str, ...] | None = None,
    ) -> "Baseline":
        texts = {path: text for path, text in files.items() if path.startswith(SOURCES) and b"\0" not in text}
        return cls({path: digest(content) for path, content in files.items()}, texts, papers)

    @classmethod
    def read(cls, path: Path, with_texts: bool = True) -> "Baseline":
        try:
            with zipfile.ZipFile(path) as archive:
                index = json.loads(archive.read(_INDEX))
                names = archive.namelist() if with_texts else ()
                texts = {name: archive.read(name) for name in names if name != _INDEX}
            return cls(
                dict(index["hashes"]), texts, index["papers"] and tuple(index["papers"]), index["cycle"]
            )
        except (OSError, ValueError, LookupError, TypeError, zipfile.BadZipFile):
            remedy = (
                "Restore it from another copy. If you remove it, every file that differs counts as edited."
            )
            raise InputError(Problem("It is damaged.", remedy, str(path))) from None

    def with_given(self, files: Mapping[str, bytes]) -> "Baseline":
        given = Baseline.of(files)
        return replace(self, hashes={**self.hashes, **given.hashes}, texts={**self.texts, **given.texts})

    def packed(self) -> bytes:
        index = {"hashes": self.hashes, "papers": self.papers, "cycle": self.cycle}
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            for name, text in {_INDEX: json.dumps(index).encode(), **self.texts}.items():
                archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
        return content.getvalue()


@cache
def released() -> dict[str, Baseline]:
    """What each earlier release's `init` wrote."""
    folder = Path(__file__).parents[1] / "legacy"
    return {name: Baseline.read(folder / f"baseline-{name}.zip") for name in (FIRST_RELEASE, SECOND_RELEASE)}


def baseline_of(project: Path, with_texts: bool = False) -> Baseline:
    """The first release kept no note, and another's may have been lost."""
    if (project / BASELINE).exists():
        return Baseline.read(project / BASELINE, with_texts)
    if not (project / "templates" / "post_render.py").exists():
        return Baseline({}, {})
    return released()[FIRST_RELEASE if (project / "templates" / "wording").is_dir() else SECOND_RELEASE]


def release_of(project: Path, paper: str | None) -> str | None:
    """The release whose wording of `paper` the project was given. None stands for the shared files."""
    hashes = baseline_of(project).hashes
    given = [path for path in hashes if path.endswith(".md.j2") and paper_of(path) == paper]
    if any(not path.startswith("templates/wording/") for path in given):
        return SECOND_RELEASE
    return FIRST_RELEASE if given else None


def successor(path: str) -> str:
    """Where a file of the first release is today."""
    for old, new in _MOVES:
        path = re.sub(f"^templates/{old}", f"templates/{new}", path)
    return path


def held_back(edited: Collection[str], given: Mapping[str, str]) -> dict[str, str]:
    """The files that an `edited` one needs as they are, each with that file. `given` has their hashes.

    Filters work only with their own release's. So do the first release's designs, and its notebooks, which
    place each block of their own wording.
    """
    held: dict[str, str] = {}
    for release, baseline in released().items():
        old = [path for path, hashed in baseline.hashes.items() if given.get(path) == hashed]
        for cause in (path for path in edited if path in old):
            if cause.startswith(_LAYOUT if release == FIRST_RELEASE else _LAYOUT[0]):
                held |= {path: cause for path in old if path.startswith(_LAYOUT)}
            elif release == FIRST_RELEASE and (paper := paper_of(cause)) and cause.endswith((".qmd", ".j2")):
                shared = ("templates/wording/front.md.j2", "templates/wording/audit.md.j2")
                held |= {path: cause for path in old if paper_of(path) == paper or path in shared}
    return held
