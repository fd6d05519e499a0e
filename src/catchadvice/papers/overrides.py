"""Which blocks of a paper's wording are the project's own, and where their files are looked for."""

import re
from dataclasses import dataclass
from pathlib import Path

import jinja2

from catchadvice.core.project import shipped_project
from catchadvice.core.shipped import FIRST_RELEASE, paper_of, release_of, released
from catchadvice.core.templates import edited_files, own_files

_BLOCK = re.compile(r"\{%[-+]?\s*block\s+(\w+).*?\{%[-+]?\s*endblock\b[^%]*%\}", re.DOTALL)
_NAMED_FILE = re.compile(r"""["']([\w./-]+\.j2)["']""")
_FOLDERS = ("templates/methods/", "templates/common/")
_FIRST_FOLDER = "templates/wording/"


def blocks_in(wording: str) -> dict[str, str]:
    """Each block's source, by its name."""
    return {block[1]: block[0] for block in _BLOCK.finditer(wording.replace("\r\n", "\n"))}


def standard_wording(name: str) -> str:
    file = shipped_project() / _FOLDERS[0] / name / "wording.md.j2"
    return file.read_text("utf-8") if file.is_file() else ""


def standard_loader() -> jinja2.BaseLoader:
    return jinja2.FileSystemLoader([shipped_project() / folder for folder in _FOLDERS])


def _within(files: dict[str, bytes], folders: tuple[str, ...]) -> dict[str, tuple[str, str]]:
    """Each wording's path and text, by the name under which another imports it."""
    return {
        path.removeprefix(folder): (path, content.decode("utf-8-sig", "replace"))
        for folder in folders
        for path, content in files.items()
        if path.startswith(folder) and path.endswith(".j2")
    }


@dataclass(frozen=True)
class Override:
    """The `blocks` of one file that are filled from `loader`. `release` is the one that it was edited from.

    A `whole` one has no block of today's.
    """

    file: str
    blocks: tuple[str, ...]
    loader: jinja2.BaseLoader
    release: str | None
    whole: bool = False


def _reaches(source: str, texts: dict[str, str], changed: set[str]) -> bool:
    """Whether some wording imports or includes, directly or not, a file that was changed."""
    seen, waiting = set[str](), set(_NAMED_FILE.findall(source))
    while waiting:
        seen |= waiting
        waiting = {name for file in waiting for name in _NAMED_FILE.findall(texts.get(file, ""))} - seen
    return bool(seen & changed)


def sets_out_paper(project: Path, name: str) -> bool:
    """Whether a notebook of release 3bf5609 must be used, which places each block itself."""
    return f"{_FIRST_FOLDER}{name}.md.j2" in own_files(project)


def override_of(project: Path, file: str, whole: bool = False) -> Override | None:
    """For `NAME/wording.md.j2`, or a file of templates/common/. None where the project changed none of it."""
    first = file.replace("/wording", "")
    is_first = (project / _FIRST_FOLDER / first).is_file() and not any(
        (project / folder / file).is_file() for folder in _FOLDERS
    )
    if not (edited := edited_files(project)) and not (whole and is_first):
        return None
    release = FIRST_RELEASE if is_first else release_of(project, paper_of(_FOLDERS[0] + file))
    folders = (_FIRST_FOLDER,) if is_first else _FOLDERS
    if release == FIRST_RELEASE and not is_first:
        release = None
    file, own = first if is_first else file, _within(edited, folders)
    given = _within(dict(released()[release].texts), folders) if release else {}
    sources = given | own

    def load(name: str) -> tuple[str, str, None] | None:
        return (sources[name][1], sources[name][0], None) if name in sources else None

    loader = jinja2.ChoiceLoader([jinja2.FunctionLoader(load), standard_loader()])
    texts = {
        name: loader.get_source(jinja2.Environment(), name)[0]
        for name in {*standard_loader().list_templates(), *sources}
        if name.endswith(".j2")
    }
    blocks, before = blocks_in(texts.get(file, "")), blocks_in(given[file][1] if file in given else "")
    whole = whole and is_first
    changed = [
        block
        for block, source in blocks.items()
        if whole or (file in own and source != before.get(block)) or _reaches(source, texts, set(own))
    ]
    return Override(file, tuple(changed), loader, release, whole) if changed or file in own else None
