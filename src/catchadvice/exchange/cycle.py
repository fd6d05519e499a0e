"""A cycle: its settings and the bytes of every file that they name, read once."""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.core.registry import METHODS
from catchadvice.exchange.authored import manuscript_file, read_authored
from catchadvice.exchange.authored import plain_path as plain_path
from catchadvice.exchange.files import read_file
from catchadvice.exchange.meetings import Meeting, earlier_meetings
from catchadvice.exchange.rendered import rendered_folder, require_intact
from catchadvice.exchange.settings import CycleSettings, DataFile, Section, data_files
from catchadvice.exchange.sources import Export, Source, exports_in
from catchadvice.exchange.statements import Statement, quoted_papers, written_statements
from catchadvice.exchange.validation import salvage, validate
from catchadvice.exchange.yaml_text import parse_yaml

Kind = TypeVar("Kind", bound=Section)
CYCLE_FILE = "cycle.yml"
# Where a rendered folder keeps its copy of the cycle.
KEPT_CYCLE = "audit/inputs"


@dataclass(frozen=True)
class Cycle:
    """A snapshot, so that what is hashed, what is computed on and what is recorded are the same bytes.

    `files` is keyed by each path as cycle.yml writes it, and `texts` by path within the cycle's folder.
    Those are the authors' manuscripts and Markdown, with the images, tables and bibliographies that they use.
    `previous` is the cycle before, without its own predecessor. `meetings` is what earlier cycles decided.
    """

    path: Path
    content: bytes = field(repr=False)
    settings: CycleSettings
    sections: Mapping[str, Section]
    files: Mapping[str, bytes] = field(repr=False)
    texts: Mapping[str, bytes] = field(default_factory=dict, repr=False)
    previous: "Cycle | None" = None
    problems: tuple[Problem, ...] = ()
    meetings: tuple[Meeting, ...] = ()

    def require(self, name: str) -> Section:
        if name not in self.sections:
            held = ", ".join(self.sections) or "none"
            remedy = f"Add one, or choose a section that it has ({held})."
            raise InputError(Problem(f"It has no usable `{name}` section.", remedy, str(self.path)))
        return self.sections[name]

    def section(self, name: str, kind: type[Kind]) -> Kind:
        section = self.require(name)
        assert isinstance(section, kind)
        return section

    def year_of(self, name: str) -> int:
        return self.require(name).year or self.settings.year

    def parts(self, name: str) -> tuple[str, ...]:
        """The sections behind one paper: its own, those that it uses, and those whose exports these read."""
        used = [part for part in (name, *METHODS[name].uses) if part in self.sections]
        feeding = [export.section for export in exports_in([self.sections[part] for part in used])]
        return tuple(part for part in dict.fromkeys([*used, *feeding]) if part in self.sections)

    def files_of(self, name: str) -> list[DataFile]:
        """The files behind one paper, with those of the sections that it uses."""
        named = data_files([self.sections[part] for part in self.parts(name)])
        return list({file.file: file for file in named}.values())

    def files_behind(self, source: Source | None) -> list[DataFile]:
        """A file itself, or those from which an export is made."""
        return self.files_of(source.section) if isinstance(source, Export) else [source] if source else []

    def authored(self, path: str) -> bytes | None:
        """A file that a manuscript uses, which may also be one of the cycle's data files."""
        return {**{plain_path(file): content for file, content in self.files.items()}, **self.texts}.get(path)

    def statements(self, name: str) -> tuple[Statement, ...]:
        """The judgements, issues and recommendations that are written in a paper's manuscript."""
        return tuple(stated for _, stated in written_statements(self.texts.get(manuscript_file(name), b"")))

    def is_simulated(self, file: DataFile) -> bool:
        return plain_path(file.file) in map(plain_path, self.settings.simulated)

    def source_of(self, file: DataFile) -> str | None:
        return {plain_path(path): text for path, text in self.settings.sources.items()}.get(
            plain_path(file.file)
        )

    def fingerprint(self, name: str, *, with_statements: bool = True) -> str:
        """A hash of all that one result depends on, code apart."""
        parts = self.parts(name)
        described: dict[str, object] = {
            "settings": {part: self.sections[part].model_dump(mode="json") for part in parts},
            "years": [self.year_of(part) for part in parts],
            "files": {
                file.file: [hashlib.sha256(self.files[file.file]).hexdigest(), self.is_simulated(file)]
                for file in self.files_of(name)
                if file.file in self.files
            },
            "previous": self.previous and self.previous.fingerprint(name),
            "meetings": [meeting.model_dump(mode="json") for meeting in self.meetings],
        }
        if statements := self.statements(name) if with_statements else ():
            # The result holds their text, with its values and citations filled in.
            quoted = sorted(
                {paper for stated in statements for paper in quoted_papers(stated)} & {*self.sections}
            )
            described["statements"] = [
                [stated.model_dump() for stated in statements],
                [self.fingerprint(paper, with_statements=False) for paper in quoted],
                [
                    hashlib.sha256(text).hexdigest()
                    for file, text in self.texts.items()
                    if file.endswith(".bib")
                ],
            ]
        return hashlib.sha256(json.dumps(described).encode()).hexdigest()


def _unmatched_labels(settings: CycleSettings, named: list[DataFile], file: str) -> list[Problem]:
    """A misspelt `simulated` entry would let simulated data pass as real."""
    known = {plain_path(data.file) for data in named}
    return [
        Problem(f"`{key}` lists {path}, which no section reads.", suggest(path, known), file)
        for key in ("simulated", "sources", "confidential")
        for path in getattr(settings, key, ())
        if plain_path(path) not in known
    ]


def parse_cycle(
    path: Path,
    content: bytes,
    read: Callable[[str], bytes],
    texts: Mapping[str, bytes],
    find_previous: Callable[[str], Cycle] | None = None,
) -> Cycle:
    """A cycle from the bytes of its cycle.yml, with its faults in `problems`.

    Faulty settings are mended or left out so that checking can go on. Such a cycle is never computed on.
    `read` gives the bytes for a path as written, or raises InputError.
    """
    document, label = parse_yaml(content, str(path)), str(path)
    sections: dict[str, Section] = {}
    problems: list[Problem] = []
    for name in METHODS:
        if name in document:
            model, given = METHODS[name].settings, document[name] or {}
            try:
                sections[name] = validate(model, given, label, (name,))
            except InputError as error:
                problems += error.problems
                if (mended := salvage(model, given)) is not None:
                    sections[name] = mended
    shared = {key: value for key, value in document.items() if key not in METHODS}
    try:
        settings = validate(CycleSettings, shared, label, also_known=tuple(METHODS))
    except InputError as error:
        problems = [*error.problems, *problems]
        if (mended_settings := salvage(CycleSettings, shared)) is None:
            raise InputError(*problems) from None
        settings = mended_settings

    named = list(data_files([settings, sections]))
    if not problems:
        problems += _unmatched_labels(settings, named, label)
    files, previous = {}, None
    for file in dict.fromkeys(data.file for data in named):
        try:
            files[file] = read(file)
        except InputError as error:
            problems += error.problems
    if settings.previous and find_previous:
        try:
            previous = find_previous(settings.previous)
        except InputError as error:
            problems += error.problems
    data = set(map(plain_path, files))
    texts = {file: text for file, text in texts.items() if file not in data}
    return Cycle(path, content, settings, sections, files, texts, previous, tuple(problems))


def cycle_file(path: Path) -> Path:
    """The cycle.yml that a path stands for: itself, that in a folder, or a rendered folder's copy."""
    if not path.is_dir():
        return path
    kept = path / KEPT_CYCLE / CYCLE_FILE
    return kept if kept.is_file() and not (path / CYCLE_FILE).exists() else path / CYCLE_FILE


def load_cycle(path: str | Path, *, lenient: bool = False, with_previous: bool = True) -> Cycle:
    """Read a cycle from its folder or its cycle.yml. If `lenient`, problems are kept on it, not raised."""
    path = cycle_file(Path(path))
    require_intact(path)
    folder = path.parent
    content = read_file(path, str(path))
    cycle = parse_cycle(
        path,
        content,
        read=lambda file: read_file(folder / file.replace("\\", "/"), file),
        texts=read_authored(folder),
        find_previous=(lambda earlier: load_cycle(folder / plain_path(earlier), with_previous=False))
        if with_previous
        else None,
    )
    if cycle.problems and not lenient:
        raise InputError(*cycle.problems)
    if cycle.previous and cycle.settings.previous:
        from catchadvice.exchange.outside import without_unread
        from catchadvice.exchange.records.chain import with_published

        cycle = replace(cycle, previous=without_unread(cycle.previous))
        assert cycle.previous
        meetings = earlier_meetings(path, cycle.settings.previous)
        # A rendered folder keeps the meetings as they were known when it was made.
        return replace(
            cycle, meetings=meetings if rendered_folder(path) else with_published(meetings, cycle.previous)
        )
    return cycle
