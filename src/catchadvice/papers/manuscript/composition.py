"""Fits the standard passages and exhibits to what a manuscript keeps, and checks its references."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import yaml

from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.core.markdown import Markdown, within
from catchadvice.core.notices import Notice
from catchadvice.core.project import shipped_project
from catchadvice.core.quarto_settings import as_list, shared_metadata
from catchadvice.core.results import Result
from catchadvice.core.templates import template
from catchadvice.exchange.authored import manuscript_file, plain_path
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.decoding import decode_text
from catchadvice.papers.attachments import authors_text_files, require_places
from catchadvice.papers.handover import WORK_FOLDER
from catchadvice.papers.live import AUTHORED
from catchadvice.papers.manuscript import files, references
from catchadvice.papers.manuscript.parts import Cutter, Part
from catchadvice.papers.manuscript.passages import passages_of
from catchadvice.papers.manuscript.source import Source
from catchadvice.papers.manuscript.standard_text import (
    Standard,
    Standards,
    anchors_of,
    exhibit_shortcode,
    located,
    paragraphs_of,
    standard_paragraphs,
)
from catchadvice.papers.markup import escape
from catchadvice.papers.overrides import sets_out_paper
from catchadvice.papers.wording import EXHIBIT, Figures

_MOST_ROUNDS = 6
_EMPTY_REFERENCES = re.compile(r"\s*+:{3,}+ *+\{#refs\}\s*+:{3,}+\s*+")


def require_current(project: Path, name: str, file: str | None = None) -> None:
    if sets_out_paper(project, name):
        message = "This project's notebooks are from an earlier release, and cannot show a manuscript."
        raise InputError(Problem(message, "Run `catchadvice upgrade`.", file))


def standard_manuscript(project: Path, name: str) -> Source:
    file = f"templates/methods/{name}/manuscript.qmd"
    require_current(project, name)
    return Source(file, decode_text(template(project, file.removeprefix("templates/")).read_bytes(), file))


def manuscript_of(cycle: Cycle, name: str, project: Path) -> Source:
    """The cycle's manuscript for a paper, or else the project's standard one."""
    file = manuscript_file(name)
    if file not in cycle.texts:
        return standard_manuscript(project, name)
    require_current(project, name, file)
    return Source(file, decode_text(cycle.texts[file], file))


def _level(heading: Part) -> int:
    return len(heading.text) - len(heading.text.lstrip("#"))


def _sections(parts: list[Part]) -> Iterator[tuple[Part, list[Part]]]:
    """Each heading, with all that stands under it."""
    opened: list[tuple[Part, list[Part]]] = []
    for part in parts:
        while part.kind == "heading" and opened and _level(opened[-1][0]) >= _level(part):
            yield opened.pop()
        for _, under in opened:
            under.append(part)
        opened += [(part, [])] if part.kind == "heading" else []
    yield from opened


def _content(parts: list[Part]) -> list[Part]:
    return [part for part in parts if part.kind != "heading" and (part.kind != "prose" or part.text.strip())]


class Composition:
    """A manuscript's `parts`, each with what it shows. Raises InputError with every fault in it.

    `todos` are the wording's notes to the author. `dropped` are standard sentences that had to go, because
    they refer to something that the manuscript has not kept.
    """

    def __init__(
        self,
        name: str,
        cycle: Cycle,
        result: Result,
        project: Path,
        source: Source | None = None,
        figures: Figures | None = None,
        outputs: Mapping[int, str] | None = None,
    ) -> None:
        self.name, self.cycle, self._project = name, cycle, project
        self.source = source or manuscript_of(cycle, name, project)
        self.passages = passages_of(name, cycle, result, project)
        self._cutter = Cutter(
            self.source,
            cycle,
            self.passages,
            project,
            figures or Figures(None, WORK_FOLDER / name),
            outputs or {},
        )
        self._all = self._cutter.parts()
        self._paragraphs: dict[str, list[Standard]] = {}
        if not self.source.text.strip():
            self.source.report(
                0, "The manuscript is empty.", "Restore it, or delete it for the standard paper."
            )
        self.attached = dict(authors_text_files(cycle, name).values())
        self.bibliographies = self._own_bibliographies()
        self._settle()
        self.title = self._title()
        self._check_references()
        self.source.stop_on_problems()
        require_places(cycle, name, [part.name for part in self.parts if part.kind == "standard"])

    @property
    def files(self) -> list[str]:
        """The images, tables and bibliographies that it uses."""
        return list(dict.fromkeys([*self._cutter.used, *self.bibliographies]))

    def attached_to(self, part: Part) -> str:
        """The text of a NAME-BLOCK.md follows the last piece of its passage."""
        return self.attached.get(part.name, "") if part.kind == "standard" and not part.before else ""

    def has(self, label: str) -> bool:
        """Whether every version of the paper has it: a profile or a format may hide conditional content."""
        return label in self._labels

    def cover_text(self, block: str, has: Callable[[str], bool] | None = None) -> str:
        has = has or self.has
        return references.without_dead_references(self.passages.get(block, has).text, has)[0]

    def _settle(self) -> None:
        """What a passage says depends on the labels in the paper, and those depend on the passages."""
        self._labels: set[str] = set()
        has: Callable[[str], bool] = bool
        for _ in range(_MOST_ROUNDS):
            self._fill(has)
            self.parts = self._without_empty_sections()
            always = [part for part in self.parts if not self.source.is_conditional(part.start)]
            labels = {label for part in always for label in self._labels_of(part)} - self._hidden_labels()
            if has is not bool and labels == self._labels:
                break
            self._labels, has = labels, self.has
        self.dropped: list[tuple[Part, str]] = []
        for part in self.parts:
            self._prune(part)

    def _hidden_labels(self) -> set[str]:
        return {
            label.name for label in self.source.tokens("label") if self.source.is_conditional(label.start)
        }

    def _fill(self, has: Callable[[str], bool]) -> None:
        placed = {part.name for part in self._all if part.kind == "exhibit"}
        homes: dict[str, str] = {}
        self.todos: list[Notice] = [*self.passages.get("notices", has).todos]
        if "sheet" in self.passages.wording.blocks:
            self.todos += self.passages.get("sheet").todos
        for part in self._all:
            if part.kind == "standard":
                passage = self.passages.get(part.name, has)
                text = self._piece(part, passage.text)
                offered = set(EXHIBIT.findall(text)) - {*placed, *part.without}
                # A block edited in an earlier release may hold an exhibit that today's text has in another.
                kept = {label for label in offered if homes.setdefault(label, part.name) == part.name}
                part.exhibits = {
                    label: exhibit for label, exhibit in passage.exhibits.items() if label in kept
                }
                part.shown = _keeping(text, part)
                self.todos += passage.todos
            elif part.kind == "exhibit":
                exhibit = part.exhibit or (self.passages.exhibits() | self.passages.exhibits(has))[part.name]
                part.exhibits = {part.name: exhibit}
        self._show_unprinted_statements()

    def extent(self, part: Part, today: list[Standard]) -> slice:
        """Which of its passage's paragraphs a piece shows."""
        places = located(anchors_of(self.source, part.name), self._standards.kept, today)
        return slice(
            places[part.after].stop if part.after else 0, places[part.before].start if part.before else None
        )

    @cached_property
    def _standards(self) -> Standards:
        return Standards.of(self.cycle, self.name)

    def _piece(self, part: Part, text: str) -> str:
        if not (part.after or part.before):
            return text
        if text not in self._paragraphs:
            self._paragraphs[text] = standard_paragraphs(part.name, text, self.passages)
        return "\n\n".join(paragraphs_of(text)[self.extent(part, self._paragraphs[text])])

    def _show_unprinted_statements(self) -> None:
        """One prints where it stands only if nothing else in the paper prints it."""
        text = "".join(part.text + part.shown for part in self._all if part.kind != "statement")
        printed = {mark[1] for mark in AUTHORED.finditer(text)}
        for part in self._all:
            if part.kind == "statement" and part.name:
                # Wording from an earlier release prints the result's plain text.
                value = self.passages.value(part.name)
                opening = escape(value.content.partition("\n\n")[0] if value else "")
                is_printed = part.name in printed or f"\n{opening}\n" in AUTHORED.sub("", text)
                part.shown = "" if is_printed else self.passages.statement(part.name)

    def _prune(self, part: Part) -> None:
        own = self._labels_of(part)

        def pruned(text: str) -> str:
            text, dropped = references.without_dead_references(text, lambda one: self.has(one) or one in own)
            self.dropped += [(part, sentence) for sentence in dropped]
            return text

        if part.kind == "standard":
            part.shown = pruned(part.shown)
        if not part.text:
            part.exhibits = {
                label: replace(one, caption=pruned(one.caption)) for label, one in part.exhibits.items()
            }

    def _labels_of(self, part: Part) -> list[str]:
        attached = self.attached_to(part)
        own = [label.name for label in within(self.source.tokens("label"), part.start, part.end)]
        return [*own, *references.labels_in(f"{part.shown}\n{attached}"), *part.exhibits]

    def _without_empty_sections(self) -> list[Part]:
        """A heading goes if all that stands under it is empty passages, or a list of no references."""
        text = " ".join(
            [*self.attached.values(), *(part.text + part.shown for part in self._all)]
            + [one.caption for part in self._all for one in part.exhibits.values()]
        )
        cites = not all(references.is_label(cited.name) for cited in Markdown(text).tokens("reference"))

        def is_vacant(part: Part) -> bool:
            if part.kind in ("standard", "statement"):
                return not part.shown and not self.attached_to(part)
            return not cites and bool(_EMPTY_REFERENCES.fullmatch(part.text))

        gone = set()
        for heading, under in _sections(self._all):
            if (content := _content(under)) and all(map(is_vacant, content)):
                gone |= set(map(id, (heading, *under)))
        return [part for part in self._all if id(part) not in gone]

    def bare_headings(self) -> list[Part]:
        """Those with nothing under them."""
        return [heading for heading, under in _sections(self.parts) if not _content(under)]

    def _title(self) -> str:
        title = self.source.front.get("title")
        if title is None:
            given = self.cycle.require(self.name).title
            return escape(given) if given else self.cover_text("title")
        text: str = escape(str(title))
        for code in self.source.shortcodes_in(0, self.source.body_start):
            typed = escape(self.source.text[code.start : code.end])
            text = text.replace(typed, self._cutter.inline(code)) if typed in text else text
        return text

    def _own_bibliographies(self) -> dict[str, str]:
        """Those that the front matter names, or else each one beside cycle.yml."""
        named = self.source.front.get("bibliography")
        if named is None and self.source.file == manuscript_file(self.name):
            named = [file for file in self.cycle.texts if re.fullmatch(r"[^/]+\.bib", file)]
        found = {}
        for file in (plain_path(str(file)) for file in as_list(named)):
            try:
                found[file] = files.bibliography(self.cycle, file)
            except InputError as error:
                self.source.pass_on(max(0, self.source.text.find("bibliography:")), error)
        return found

    @cached_property
    def _citation_keys(self) -> list[str]:
        reports, named = (
            self._project / "reports",
            as_list(shared_metadata(self._project).get("bibliography")),
        )
        with suppress(OSError, ValueError, AttributeError, IndexError, yaml.YAMLError):
            front = (reports / f"{self.name}.qmd").read_text("utf-8").split("---")[1]
            named += as_list(yaml.safe_load(front).get("bibliography"))
        paths = [
            *(
                template(top, f"methods/{self.name}/references.bib")
                for top in (self._project, shipped_project())
            ),
            *map(reports.joinpath, named),
        ]
        texts = [path.read_text("utf-8", "replace") for path in paths if path.is_file()]
        return files.citation_keys("\n".join([*texts, *self.bibliographies.values()]))

    def _check_references(self) -> None:
        source, seen, hidden = self.source, dict[str, int](), self._hidden_labels()
        known = {label for part in self.parts for label in self._labels_of(part)}
        for part in (part for part in self.parts if not source.is_conditional(part.start)):
            for label in (label for label in self._labels_of(part) if label not in hidden):
                place = max(
                    part.start,
                    source.prose.find(f"#{label}", max(part.start, seen.get(label, -1) + 1), part.end),
                )
                if label in seen:
                    message = (
                        f"The label `{label}` is used twice: here and in line {source.line(seen[label])}."
                    )
                    source.report(place, message, "Rename one, or remove one.")
                seen[label] = place
        for link in source.tokens("link"):
            if link.name.startswith("#") and link.name[1:] not in known:
                remedy = self._remedy(link.name[1:], known)
                source.report(link.start, f"Nothing has the label {link.name}.", remedy)
        for cited in source.tokens("reference"):
            if references.is_label(cited.name):
                if (label := references.as_label(cited.name)) not in known:
                    message = f"Nothing has the label of @{cited.name}."
                    source.report(cited.start, message, self._remedy(label, known))
            elif cited.name not in (keys := self._citation_keys):
                remedy = f"{suggest(cited.name, keys)} Or add a .bib to the cycle, or write \\@ for an @."
                source.report(cited.start, f"No bibliography has an entry for @{cited.name}.", remedy)

    def _remedy(self, label: str, known: set[str]) -> str:
        if label in self.passages.exhibits():
            return f"Place it with `{exhibit_shortcode(label)}`, or remove the reference."
        return suggest(label, sorted(known))


def _keeping(text: str, part: Part) -> str:
    return EXHIBIT.sub(lambda mark: mark[0] if mark[1] in part.exhibits else "", text).strip()
