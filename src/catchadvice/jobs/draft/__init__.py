"""Starts a paper's manuscript in a cycle's folder, and edits it on the authors' behalf."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from catchadvice import advice
from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.core.markdown import Markdown, covering, replaced
from catchadvice.core.options import RunOptions
from catchadvice.core.project import find_project
from catchadvice.core.registry import find_method
from catchadvice.exchange.authored import manuscript_file
from catchadvice.exchange.cycle import Cycle, load_cycle
from catchadvice.exchange.rendered import refuse_kept
from catchadvice.exchange.writing import write_whole
from catchadvice.papers.attachments import authors_text_files, folded_note, require_places
from catchadvice.papers.manuscript.composition import Composition, manuscript_of, require_current
from catchadvice.papers.manuscript.expansion import (
    as_prose,
    expanded_passages,
    hyphenated,
    stale_passages,
    updated,
    with_standard_kept,
)
from catchadvice.papers.manuscript.parts import Part
from catchadvice.papers.manuscript.passages import Passages, passages_of
from catchadvice.papers.manuscript.prompts import with_evidence_renewed, with_prompts

# Its identifier, version and hashes would be untrue as soon as they were typed.
NEVER_EXPANDED = "provenance"
_HINT = """\
<!-- This file is the paper: add, move or delete anything. `catchadvice draft {name} CYCLE --list` shows
     the passages, values, figures and tables on offer, and `--expand PASSAGE` lets you reword one. -->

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
    def text(self) -> str:
        """The manuscript, or a new one, with each NAME-BLOCK.md folded in after its passage."""
        source = manuscript_of(self.cycle, self.name, self.project)
        text = source.text
        passages = {
            code.end: "".join(code.words).replace("-", "_")
            for code in source.shortcodes
            if code.name == "standard"
        }
        require_places(self.cycle, self.name, passages.values())
        for end, passage in reversed(passages.items()):
            for file, (block, own) in self.attached.items():
                if block == passage:
                    text = f"{text[:end]}\n\n{folded_note(file, own)}\n{_as_manuscript(own)}\n{text[end:]}"
        if self.path.name in self.cycle.texts:
            return text
        front = text[: source.body_start]
        return f"{front}\n\n".lstrip() + _HINT.format(name=self.name) + text[len(front) :].lstrip()

    def cycle_with(self, text: str) -> Cycle:
        return replace(self.cycle, texts={**self.cycle.texts, self.path.name: text.encode()})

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
        write_whole(path, text.replace("\n", "\r\n" if b"\r" in (read or b"") else "\n").encode())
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
    return with_prompts(text, paper.name, paper.cycle, paper.passages.result)


def start(paper: Draft) -> list[str]:
    """Writes the manuscript, or adds the statements that it lacks. Gives a line for each."""
    text, lines = _prompted(paper, paper.text)
    if paper.path.exists() and not lines:
        remedy = "Edit it, or move it away to start again."
        raise InputError(Problem("This manuscript exists already.", remedy, str(paper.path)))
    paper.save(text)
    return lines


def expansion(paper: Composition, part: Part) -> str:
    return f"<!-- expanded: {hyphenated(part.name)} -->\n{as_prose(part.shown, paper.passages)}"


def expand(paper: Draft, passages: list[str]) -> Path:
    """Puts each passage's prose in place of its shortcode."""
    text = paper.text
    for passage in passages:
        composed, block = paper.composed(text), passage.replace("-", "_")
        parts = [part for part in composed.parts if part.kind == "standard" and part.shown]
        part = next((part for part in parts if part.name == block), None)
        if not part or block == NEVER_EXPANDED:
            raise InputError(Problem(*_why_not(composed, hyphenated(block)), str(paper.path)))
        text = f"{text[: part.start]}{expansion(composed, part)}{text[part.end :]}"
        text = with_standard_kept(text, block, composed.passages)
    paper.composed(text)
    return paper.save(text)


def _why_not(paper: Composition, passage: str) -> tuple[str, str]:
    offered = list(map(hyphenated, paper.passages.blocks))
    if passage == NEVER_EXPANDED:
        return (
            "The provenance cannot be expanded: it must follow the record.",
            "Write your own text after it.",
        )
    if passage not in offered:
        return f"There is no standard passage `{passage}`.", suggest(passage, offered)
    if passage in expanded_passages(paper.source.text):
        return f"The passage `{passage}` is expanded already.", "Edit it there, or run `--update`."
    if not paper.passages.get(passage.replace("-", "_"), paper.has).text:
        return f"The passage `{passage}` says nothing in this cycle.", "Write your own text beside it."
    return f"The manuscript does not have `{passage}`.", f"Put `{{{{< standard {passage} >}}}}` in it first."


def mark_reviewed(paper: Draft, passages: list[str]) -> Path:
    """Notes that the authors have read today's standard text of each expanded passage."""
    text, standard = paper.text, paper.composed().passages
    expanded = expanded_passages(text)
    judged = {stated.subject for stated in paper.cycle.statements(paper.name) if "check" in stated.options}
    text = with_evidence_renewed(text, paper.name, judged & {*passages}, standard.result)
    for passage in (hyphenated(passage) for passage in passages if passage not in judged):
        if passage not in expanded:
            remedy = suggest(passage, expanded) if expanded else "No passage is."
            raise InputError(Problem(f"`{passage}` is not an expanded passage.", remedy, str(paper.path)))
        text = with_standard_kept(text, passage, standard)
    return paper.save(text)


def update(paper: Draft) -> list[str]:
    """Brings the expanded passages up to date, but for the authors' own words. Gives lines to print."""
    text, lines = paper.text, []
    for stale in list(stale_passages(text, paper.passages)):
        text, made = updated(text, stale.passage, paper.passages) if stale.changes else (text, [])
        if made:
            lines.append(f"Updated `{stale.passage}`:{''.join(change.shown() for change in made)}")
    text, prompted = _prompted(paper, text)
    if lines := lines + prompted:
        lines.append(f"Wrote {paper.save(text)}")
    for stale in stale_passages(text, paper.passages):
        left = "".join(change.shown(as_written=True) for change in stale.changes or ())
        remedy = f"Correct them, then run `--reviewed {stale.passage}`."
        lines.append(f"`{stale.passage}` is in your own words here. {remedy}{left}")
    return lines or ["No expanded passage is out of date."]
