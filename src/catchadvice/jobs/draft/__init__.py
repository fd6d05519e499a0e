"""Starts a paper's manuscript in a cycle's folder, and edits it on the authors' behalf."""

import re
import stat
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from catchadvice import advice
from catchadvice.core.errors import CatchAdviceError, InputError, Problem, suggest
from catchadvice.core.formats import count, listing
from catchadvice.core.markdown import Markdown, covering, replaced
from catchadvice.core.options import RunOptions
from catchadvice.core.project import find_project
from catchadvice.core.registry import find_method
from catchadvice.exchange.authored import manuscript_file, standard_file, with_line_ends_of
from catchadvice.exchange.cycle import Cycle, load_cycle
from catchadvice.exchange.rendered import refuse_kept
from catchadvice.exchange.writing import write_whole
from catchadvice.papers.attachments import authors_text_files, folded_note, require_places
from catchadvice.papers.live import AUTHORED, plain
from catchadvice.papers.manuscript.composition import Composition, manuscript_of, require_current
from catchadvice.papers.manuscript.expansion import (
    expanded,
    expansions,
    reviewed,
    stale_passages,
    updated,
    with_markers,
)
from catchadvice.papers.manuscript.parts import Part
from catchadvice.papers.manuscript.passages import Passages, passages_of
from catchadvice.papers.manuscript.prompts import with_evidence_renewed, with_prompts
from catchadvice.papers.manuscript.standard_text import (
    Standards,
    as_prose,
    hyphenated,
    paragraphs_of,
    passage_of,
)

# Its identifier, version and hashes would be untrue as soon as they were typed.
NEVER_EXPANDED = "provenance"
_HINT = """\
<!-- This file is the paper: add, move or delete anything. `catchadvice draft {name} CYCLE --list` shows
     the passages, values, figures and tables on offer, and `--expand "some words"` rewords a paragraph. -->

"""
# What prints as typed in a NAME-BLOCK.md, and would be acted on in a manuscript.
_LIVE_MARKUP = re.compile(
    r"(?P<kept>\{#sec-[\w-]++\}|<https?:[^\s<>]++>)|[{}\\]|<(?=[A-Za-z/!%])|(?m:^):(?=::)"
)


def _as_manuscript(text: str) -> str:
    kept = Markdown(text).outermost("listing", "code", "equation", "escape")
    found = (
        sign for sign in _LIVE_MARKUP.finditer(text) if not (sign["kept"] or covering(kept, sign.start()))
    )
    changes = [(*sign.span(), f"\\{sign[0]}") for sign in found]
    for code in kept:
        if cell := re.compile(r"([`~]++) ?\{=?(\w++)[^}\n]*+\}").match(text, *code.span):
            changes.append((*cell.span(), cell[1] + cell[2]))
    return replaced(text, changes).strip()


def _rewrite(path: Path, content: bytes) -> None:
    """A manuscript that is a link stays one, and a file keeps its mode."""
    target = path.resolve()
    is_manuscript = path.suffixes == [".qmd"]
    if not (is_manuscript and target.is_relative_to(path.parent.resolve())):
        # Only the manuscript was read through its link, so any other link could lead to anything.
        target = path
    mode = stat.S_IMODE(target.stat().st_mode) if target.is_file() else None
    write_whole(target, content)
    if mode is not None:
        # A shared drive may not keep modes at all.
        with suppress(OSError):
            target.chmod(mode)


@dataclass
class Draft:
    """One paper of one cycle, whether or not its manuscript is written yet."""

    name: str
    cycle: Cycle
    project: Path
    options: RunOptions

    @classmethod
    def open(cls, name: str, cycle: str | Path, options: RunOptions | None = None) -> "Draft":
        find_method(name)
        loaded = load_cycle(cycle)
        loaded.require(name)
        return cls(name, loaded, find_project(), options or RunOptions())

    @property
    def path(self) -> Path:
        return self.cycle.path.parent / manuscript_file(self.name)

    @property
    def attached(self) -> dict[str, tuple[str, str]]:
        return authors_text_files(self.cycle, self.name)

    @cached_property
    def standards(self) -> Standards:
        return Standards.of(self.cycle, self.name)

    @cached_property
    def text(self) -> str:
        """The manuscript, or a new one, with each NAME-BLOCK.md folded in after its passage."""
        source = manuscript_of(self.cycle, self.name, self.project)
        text = source.text
        codes = (code for code in source.shortcodes if code.name == "standard")
        passages = {code.end: passage_of(code) for code in codes if "before" not in code.options}
        require_places(self.cycle, self.name, passages.values())
        for end, passage in reversed(passages.items()):
            for file, (block, own) in self.attached.items():
                if block == passage:
                    text = f"{text[:end]}\n\n{folded_note(file, own)}\n{_as_manuscript(own)}\n{text[end:]}"
        if self.path.name in self.cycle.texts:
            return with_markers(text, self.standards)
        front = text[: source.body_start]
        return f"{front}\n\n".lstrip() + _HINT.format(name=self.name) + text[len(front) :].lstrip()

    def cycle_with(self, text: str) -> Cycle:
        texts = {self.path.name: text.encode(), standard_file(self.name): self.standards.written([text])}
        return replace(self.cycle, texts={**self.cycle.texts, **texts})

    @cached_property
    def passages(self) -> Passages:
        require_current(self.project, self.name)
        return passages_of(
            self.name, self.cycle, advice.run(self.name, self.cycle, self.options), self.project
        )

    def composed(self, text: str | None = None) -> Composition:
        return Composition(self.name, self.cycle_with(text or self.text), self.passages.result, self.project)

    def save(self, text: str, path: Path | None = None) -> Path:
        path = path or self.path
        refuse_kept(self.cycle.path)
        read = self.cycle.texts.get(self.path.name)
        if path == self.path and (path.read_bytes() if path.exists() else None) != read:
            raise InputError(Problem("It was saved while this ran.", "Try again.", str(path)))
        # Written first, with all that the manuscript and its proposals name, so that a failure loses none.
        others = self.path.parent.glob(f"{self.name}.*qmd")
        named = [text, *(other.read_bytes().replace(b"\0", b"").decode(errors="replace") for other in others)]
        if kept := self.standards.written(named):
            _rewrite(self.path.with_name(standard_file(self.name)), kept)
        _rewrite(path, with_line_ends_of(read or b"", text))
        return path


def draft(name: str, cycle: str | Path) -> Path:
    """Write CYCLE/NAME.qmd, the paper's manuscript, in which authors make the paper their own.

    Args:
        name: The paper, such as "ctp".
        cycle: The cycle's folder, or its cycle.yml.

    Returns:
        The manuscript's path. One that exists already gains an empty judgement for each new flag. If there
        is nothing to add to it, InputError is raised and it is left as it is.

    >>> import shutil, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     cycle = shutil.copytree("data_exchange/example", folder, dirs_exist_ok=True)
    ...     draft("tier4", cycle).name
    'tier4.qmd'
    """
    paper = Draft.open(name, cycle)
    start(paper)
    return paper.path


def _prompted(paper: Draft, text: str) -> tuple[str, list[str]]:
    if not find_method(paper.name).argument:
        return text, []
    return with_prompts(text, paper.name, paper.cycle, paper.passages.result, paper.project)


def start(paper: Draft) -> list[str]:
    """Writes the manuscript, or adds the statements that it lacks. Gives a line for each."""
    text = paper.text
    try:
        text, lines = _prompted(paper, text)
    except CatchAdviceError:
        if paper.path.exists():
            raise
        lines = ["The review gives no result yet. Once it does, run this again for its judgements."]
    if paper.path.exists() and not lines:
        remedy = "Edit it, or move it away to start again."
        raise InputError(Problem("This manuscript exists already.", remedy, str(paper.path)))
    paper.save(text)
    return lines


def _wanted(paper: Composition, request: str) -> tuple[Part, int | None]:
    """The piece of a passage that a request names, and its paragraph if only one is wanted."""
    parts = [
        part for part in paper.parts if part.kind == "standard" and part.shown and part.name != NEVER_EXPANDED
    ]
    block, _, number = request.replace("-", "_").partition(":")
    if part := next((part for part in parts if part.name == request.replace("-", "_")), None):
        return part, None
    every, counts = {}, Counter[str]()
    for part in parts:
        for at, text in enumerate(paragraphs_of(part.shown)):
            counts[part.name] += 1
            every[f"{hyphenated(part.name)}:{counts[part.name]}"] = part, at, _letters(AUTHORED.sub("", text))
    if hyphenated(request) in every:
        return every[hyphenated(request)][:2]
    if number and counts[block]:
        message = f"`{hyphenated(block)}` shows {count(counts[block], 'standard paragraph')}."
        raise InputError(Problem(message, "Name one of them, from 1.", paper.source.file))
    if " " not in request.strip():
        raise InputError(Problem(*_why_not(paper, hyphenated(block)), paper.source.file))
    found = [name for name, (_, _, letters) in every.items() if _letters(request) in letters]
    if len(found) != 1:
        names = [f"`{name}`" for name in found]
        remedy = (
            f"Give more words, or one of {listing(names, 'or')}." if found else "Copy some from the paper."
        )
        message = (
            f"{'Several standard paragraphs have' if found else 'No standard paragraph has'} those words."
        )
        raise InputError(Problem(message, remedy, paper.source.file))
    return every[found[0]][:2]


def _letters(text: str) -> str:
    return re.sub(r"[\W_]+", "", plain(text)).casefold()


def expand(paper: Draft, requests: list[str]) -> Path:
    """Puts prose in place of each passage, or of one paragraph: `PASSAGE:2`, or that which has some words."""
    composed = paper.composed()
    chosen: dict[int, tuple[Part, set[int]]] = {}
    for request in requests:
        part, at = _wanted(composed, request)
        pieces = [other for other in composed.parts if other.kind == "standard" and other.name == part.name]
        for piece in (piece for piece in pieces if piece.shown) if at is None else [part]:
            places = chosen.setdefault(id(piece), (piece, set()))[1]
            places.update(range(len(paragraphs_of(piece.shown))) if at is None else [at])
    changes = []
    for part, places in chosen.values():
        prose = {at: as_prose(paragraphs_of(part.shown)[at], composed.passages) for at in sorted(places)}
        is_whole = len(places) == len(paragraphs_of(part.shown))
        changes.append(
            in_place_of(part, expanded(composed, part, paper.standards, None if is_whole else prose))
        )
    text = replaced(composed.source.text, changes)
    paper.composed(text)
    return paper.save(text)


def in_place_of(part: Part, text: str) -> tuple[int, int, str]:
    """A passage that the manuscript does not place has no line of its own."""
    return part.start, part.end, text if part.start < part.end else f"\n{text}\n\n"


def _why_not(paper: Composition, passage: str) -> tuple[str, str]:
    offered = list(map(hyphenated, paper.passages.blocks))
    if passage == NEVER_EXPANDED:
        return (
            "The provenance cannot be expanded: it must follow the record.",
            "Write your own text after it.",
        )
    if passage not in offered:
        return f"There is no standard passage `{passage}`.", suggest(passage, offered)
    if any(hyphenated(found.block) == passage for found in expansions(paper.source.text, Standards())):
        return f"The passage `{passage}` is expanded already.", "Edit it there, or run `--update`."
    if not paper.passages.get(passage.replace("-", "_"), paper.has).text:
        return f"The passage `{passage}` says nothing in this cycle.", "Write your own text beside it."
    return f"The manuscript does not have `{passage}`.", f"Put `{{{{< standard {passage} >}}}}` in it first."


def mark_reviewed(paper: Draft, passages: list[str]) -> Path:
    """Notes that the authors have read today's standard text of each expanded passage."""
    text, standard = paper.text, paper.composed().passages
    reworded = [hyphenated(expansion.block) for expansion in expansions(text, paper.standards)]
    judged = {stated.subject for stated in paper.cycle.statements(paper.name) if "check" in stated.options}
    text = with_evidence_renewed(text, paper.name, judged & {*passages}, standard.result)
    for passage in (hyphenated(passage) for passage in passages if passage not in judged):
        if passage not in reworded:
            remedy = suggest(passage, [*reworded, *judged]) if reworded or judged else "There is none."
            raise InputError(
                Problem(
                    f"`{passage}` is not an expanded passage, nor a check that is judged.",
                    remedy,
                    str(paper.path),
                )
            )
        text = reviewed(text, passage.replace("-", "_"), paper.standards, standard)
    return paper.save(text)


def update(paper: Draft) -> list[str]:
    """Brings the expanded passages up to date, but for the authors' own words. Gives lines to print."""
    text, lines = paper.text, []
    for stale in list(stale_passages(text, paper.standards, paper.passages)):
        text, made = (
            updated(text, stale.number, paper.standards, paper.passages) if stale.changes else (text, [])
        )
        if made:
            lines.append(f"Updated `{stale.passage}`:{''.join(change.shown() for change in made)}")
    text, prompted = _prompted(paper, text)
    if lines := lines + prompted:
        lines.append(f"Wrote {paper.save(text)}")
    for stale in stale_passages(text, paper.standards, paper.passages):
        left = "".join(change.shown(as_written=True) for change in stale.changes or ())
        remedy = f"Correct them, then run `--reviewed {stale.passage}`."
        lines.append(f"`{stale.passage}` is in your own words here. {remedy}{left}")
    return lines or ["No expanded passage is out of date."]
