"""The identifier in a paper's footer: twelve digits for its inputs and words, twelve for its result."""

import json
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from pydantic import JsonValue

from catchadvice.core.brand import read_brand
from catchadvice.core.context import current
from catchadvice.core.hashing import file_hash, json_bytes, sha256
from catchadvice.core.project import shipped_project
from catchadvice.core.quarto_settings import profiles
from catchadvice.core.results import Frozen, Result
from catchadvice.core.shipped import files_in
from catchadvice.core.templates import edited_files, template
from catchadvice.exchange.copies import KEPT_PREVIOUS, portable, resolved_settings
from catchadvice.exchange.cycle import KEPT_CYCLE, Cycle
from catchadvice.exchange.records.model import Revision as Revision
from catchadvice.exchange.relocation import inside_paths
from catchadvice.papers.imprint import printed_lines
from catchadvice.papers.markup import escape

DIGITS = 12
_DESIGNS = tuple(f"templates/{part}/" for part in ("html", "typst", "word", "filters"))
IDENTIFIERS = re.compile(rf"\b[0-9a-f]{{{DIGITS}}}-[0-9a-f]{{{DIGITS}}}\b")
COVER_KEYS = ("title", "paper_number", "authors", "agenda_item", "latin_name")
# Stands in a paper's text until the text is whole, and the identifier can be worked out from it.
IDENTIFIER = "PAPERIDENTIFIER"


class LiveNumber(Frozen):
    """The value at `key` in a `paper`'s result, as `printed`. `filters` has the fields of its live.Format."""

    paper: str
    key: str
    filters: tuple[tuple[JsonValue, ...], ...]
    printed: str


class Page(Frozen):
    """What a paper says. `text` is Markdown, by its files' stem. `sources` hashes any words beyond that.

    `cover` has the lines that a cover or footer may print, and `works` the BibTeX of each work cited.
    """

    identifier: str
    sources: str
    text: dict[str, str] = {}
    numbers: tuple[LiveNumber, ...] = ()
    cover: str = ""
    works: dict[str, str] = {}

    @property
    def words(self) -> str:
        said = [self.sources, self.text, self.cover, self.works]
        return sha256(json.dumps(said, sort_keys=True).encode())


def revision(name: str) -> Revision | None:
    """None unless a revision of a tabled paper is being made."""
    given = current().revisions.get(name)
    return Revision.model_validate(given) if given and given["number"] else None


def sections_of(name: str, cycle: Cycle) -> tuple[str, ...]:
    return cycle.parts(name)


def input_hashes(name: str, cycle: Cycle) -> dict[str, str]:
    """The hash of each file behind a paper, the previous cycle's too, by the path of its copy."""
    return {
        f"{folder}/{inside_paths(source)[file.file]}": sha256(source.files[file.file])
        for folder, source in ((KEPT_CYCLE, cycle), (KEPT_PREVIOUS, cycle.previous))
        if source
        for file in source.files_of(name)
    }


def identifier(
    settings: Mapping[str, Any],
    sections: Iterable[str],
    inputs: Mapping[str, str],
    result_hash: str,
    words: str | None = None,
) -> str:
    """Made only from what a record keeps, so that any later release agrees. Format 1 has no `words`."""
    chosen = [
        {key: value for key, value in source.get(section, {}).items() if key not in COVER_KEYS}
        for section in sections
        for source in (settings, settings["previous"] or {})
    ]
    described = json.dumps([chosen, dict(inputs), *filter(None, [words])], sort_keys=True).encode()
    return f"{sha256(described)[:DIGITS]}-{result_hash[:DIGITS]}"


def paper_identifier(name: str, cycle: Cycle, result: Result, words: str | None = None) -> str:
    result_hash = sha256(json_bytes(portable(result, cycle)))
    inputs = input_hashes(name, cycle)
    return identifier(resolved_settings(cycle), sections_of(name, cycle), inputs, result_hash, words)


def notebook_identifier(inputs: Iterable[str], words: str) -> str:
    """For a user's own notebook, which has no result and may read any of the cycle's files."""
    return f"{words[:DIGITS]}-{sha256(' '.join(sorted(inputs)).encode())[:DIGITS]}"


def _is_given(file: str) -> bool:
    return file.startswith("templates/") or (shipped_project() / file).is_file()


def _sources(name: str, cycle: Cycle, project: Path, *, text_known: bool) -> str:
    """Where the text is known, the wording and manuscript that gave it need not count."""
    patterns = ["_*.yml", "reports/_*.yml", f"reports/{name}.*", f"templates/methods/{name}/*.bib"]
    if not text_known:
        patterns += [f"templates/*/{name}/*", f"templates/*/{name}.*", "templates/*/*.md.j2", "reports/*.bib"]
    # A copy to render in has today's files in place of those that were never edited, and must agree.
    edited = edited_files(project)
    found = {
        path.relative_to(project).as_posix(): path for pattern in patterns for path in project.glob(pattern)
    }
    ours = {
        file: file_hash(path)
        for file, path in found.items()
        if path.suffix in (".yml", ".qmd", ".ipynb", ".bib", ".j2")
        and (file in edited or not _is_given(file))
    }
    # A design or a logo can say anything, so the project's own are part of what a paper is.
    designs = {file: content for file, content in edited.items() if file.startswith(_DESIGNS)}
    designs |= files_in(project, read_brand(project).files)
    ours |= {file: sha256(content) for file, content in designs.items()}
    theirs = {
        file: sha256(content)
        for file, content in cycle.texts.items()
        if not file.endswith((".md", ".qmd")) or (not text_known and file.startswith(name))
    }
    cover = [
        cycle.settings.model_dump(mode="json", include={"meeting", "date", "authors", "latin_name"}),
        name in cycle.sections and cycle.sections[name].model_dump(mode="json", include={*COVER_KEYS}),
        name not in cycle.sections and resolved_settings(cycle),
    ]
    profile = ",".join(profiles(project))
    return sha256(json.dumps([ours, theirs, cover, profile], sort_keys=True).encode())


def _cover(name: str, cycle: Cycle, project: Path) -> str:
    own, front = cycle.require(name), template(project, "common/front.md.j2")
    authors = cycle.settings.authors if own.authors is None else own.authors
    given = [cycle.settings.meeting, own.paper_number, "Simulated data"]
    given += [part for author in authors for part in (author.name, author.affiliation)]
    fixed = front.read_text("utf-8", "replace").splitlines()
    sentences = (line for line in fixed if line.endswith("."))
    return "\n".join(
        [*(escape(line) for line in given if line), *sentences, *printed_lines(name, cycle, project)]
    )


def _works(name: str, cycle: Cycle, project: Path, text: str) -> dict[str, str]:
    ours = [
        *(template(top, f"methods/{name}/references.bib") for top in (shipped_project(), project)),
        *sorted(project.glob("reports/*.bib")),
    ]
    theirs = [content for file, content in cycle.texts.items() if file.endswith(".bib")]
    bibtex = b"\n".join([*(path.read_bytes() for path in ours if path.is_file()), *theirs]).decode(
        errors="replace"
    )
    entries = re.findall(r"@\w+\s*\{\s*([^,\s]+)\s*,(.*?)(?=^\s*[@%]|\Z)", bibtex, re.DOTALL | re.MULTILINE)
    return {key: " ".join(fields.split()) for key, fields in entries if f"@{key}" in text}


def make_page(
    name: str,
    cycle: Cycle,
    result: Result | None,
    project: Path,
    text: Mapping[str, str] | None = None,
    numbers: Iterable[LiveNumber] = (),
) -> Page:
    """`text` has IDENTIFIER in the identifier's place. A user's own notebook has no `result`."""
    sources = _sources(name, cycle, project, text_known=bool(text))
    page = Page(identifier="", sources=sources, text=dict(text or {}), numbers=tuple(dict.fromkeys(numbers)))
    if text and result is not None:
        works = _works(name, cycle, project, "".join(text.values()))
        page = page.model_copy(update={"cover": _cover(name, cycle, project), "works": works})
    if result is None:
        found = notebook_identifier({sha256(content) for content in cycle.files.values()}, page.words)
    else:
        found = paper_identifier(name, cycle, result, page.words)
    return page.model_copy(update={"identifier": found})
