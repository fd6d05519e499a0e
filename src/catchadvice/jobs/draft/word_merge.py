"""Makes on a manuscript's blocks the edits that lead from one Word file to another."""

import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from textwrap import shorten
from urllib.parse import unquote

from catchadvice.core.registry import METHODS
from catchadvice.exchange.statements import Statement
from catchadvice.jobs.draft import Draft
from catchadvice.jobs.draft.word_blocks import Block, Blocks
from catchadvice.jobs.draft.word_pairs import (
    LEAST_LIKENESS,
    likeness,
    paired,
    wording,
)
from catchadvice.jobs.draft.word_prose import Atoms, shown_changes
from catchadvice.jobs.draft.word_text import EQUATION, PICTURE, Paragraph
from catchadvice.papers.manuscript.references import sentence_a_line


def _differs(old: Paragraph, new: Paragraph) -> bool:
    if old.block is None:
        return wording(old) != wording(new)
    return old.keys != new.keys or _looks(old, old.kind) != _looks(new, old.kind)


def _looks(paragraph: Paragraph, kind: str) -> list[object]:
    """Programs differ on the bold of a heading or a sign, and on how they spell an address."""
    return [
        (
            (style.bold, style.italic) if word.text.isalpha() and kind != "heading" else None,
            (style.strike, style.script, unquote(style.link).rstrip("/")),
        )
        for word in paragraph.words
        for style in [word.style]
    ]


def _excerpt(paragraph: Paragraph) -> str:
    return f"“{shorten(paragraph.text, 60, placeholder=' …')}”"


def _comment(text: str) -> str:
    return f"<!-- {re.sub('--+', '–', text)} -->"


@dataclass
class Proposal:
    """What was found, as lines for the authors."""

    path: Path
    differences: list[str] = field(default_factory=list)
    overtyped: list[str] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)
    not_carried: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        sections = {
            "Differences": self.differences,
            "Overtyped, and no longer live": self.overtyped,
            "Comments": self.comments,
            "Not carried": self.not_carried,
            "Take care": self.cautions,
        }
        lines = [
            line
            for title, items in sections.items()
            if items
            for line in (f"{title}:", *(f"  {item}" for item in items))
        ]
        advice = f"To accept it, put it in place of {self.path.name.replace('.proposed', '')}."
        return "\n".join([*(lines or ["There are no differences."]), f"Wrote {self.path}. {advice}"])


class Merge:
    """Makes on `blocks` the edits that lead from the paragraphs `old` to `new`."""

    def __init__(
        self, paper: Draft, blocks: Blocks, old: list[Paragraph], new: list[Paragraph], report: Proposal
    ) -> None:
        self._paper, self._known = paper, {remark for paragraph in old for remark in paragraph.remarks}
        # The recommendation prints in the abstract too.
        self._printings = Counter(paragraph.block for paragraph in old)
        self.restated: dict[str, Statement] = {}
        self._blocks, self._report, self._pairs = blocks.blocks, report, list(paired(old, new))
        self._gone = [one for one, other in self._pairs if one and not other]
        self._edited = [(one, other) for one, other in self._pairs if one and other and _differs(one, other)]
        added = {other.keys for one, other in self._pairs if other and not one}
        self._manuscript, self._moved = blocks, {self._block(one) for one in self._gone if one.keys in added}
        self._atoms = Atoms(
            blocks.atoms, old, [*self._gone, *(one for one, _ in self._edited)], blocks.footnotes
        )
        self._last = next(block for block in self._blocks if block.body)
        self.title: str | None = None
        # An atom is looked for in its own paragraph before any other may claim it.
        self._texts = {
            other: self._atoms.markdown(other, one) for one, other in self._edited if one.block is not None
        }
        for place, (one, other) in enumerate(self._pairs):
            self._take(place, one, other)
        for one, other in self._edited:
            self._flag_overtyped(one, other)

    def _block(self, paragraph: Paragraph | None) -> Block | None:
        return None if paragraph is None or paragraph.block is None else self._blocks[paragraph.block]

    def _note(self, text: str) -> None:
        if _comment(text) not in self._paper.text:
            self._last.notes.append(_comment(text))

    def _leave(self, what: str) -> None:
        self._report.not_carried.append(what)
        self._note(f"not carried: {what}")

    def _take(self, place: int, old: Paragraph | None, new: Paragraph | None) -> None:
        self._last = self._block(old) or self._last
        if old and new:
            self._change(old, new)
        elif new:
            self._add(place, new)
        elif old and old.block is not None and self._printings[old.block] > 1:
            self._printings[old.block] -= 1
            self._report.cautions.append(
                f"{_excerpt(old)} prints in two places, and goes only if deleted from both."
            )
        elif old and old.block is not None:
            self._last.deleted = True
            if self._last not in self._moved:
                self._report.differences.append(f"Deleted: [-{old.text}-]")
        elif old and not self._goes_with_caption(place, old, 0):
            self._leave(f"The deletion of {_excerpt(old)}.")
        for comment in new.comments if new else ():
            self._report.comments.append(f"{comment} (on {_excerpt(new)})" if new else comment)
            self._note(f"comment from {self._report.comments[-1]}")
        for remark in new.remarks if new else ():
            if remark not in self._known:
                self._leave(remark)

    def _goes_with_caption(self, place: int, paragraph: Paragraph, side: int) -> bool:
        """Whether it is a picture or a table's row, whose caption was deleted or moved along with it."""
        if paragraph.kind != "row" and paragraph.text != PICTURE:
            return False
        near = self._pairs[place::-1] if paragraph.kind == "row" else self._pairs[place + 1 :]
        pair = next((pair for pair in near if (one := pair[side]) and one.kind != "row"), (None, None))
        caption = pair[side]
        return bool(
            caption
            and not pair[1 - side]
            and any(one.keys == caption.keys for one in self._gone if one.kind == "caption")
        )

    def _change(self, old: Paragraph, new: Paragraph) -> None:
        equations = [[word.detail for word in one.words if word.text == EQUATION] for one in (old, new)]
        if len(equations[0]) == len(equations[1]) and equations[0] != equations[1]:
            self._leave(f"A change within an equation, near {_excerpt(new)}.")
        if old.kind == new.kind == "heading" and old.level != new.level and old.block is not None:
            self._last.opening, self._last.edited = "#" * new.level + " ", self._last.body
            self._report.differences.append(f"Made a heading of level {new.level}: {new.text}")
        if (old, new) not in self._edited:
            return
        shown = (
            shown_changes(old, new) if old.keys != new.keys else f"the emphasis or links of {_excerpt(new)}"
        )
        if old.kind == "title":
            self.title = new.text
        elif old.block is not None and self._last.leads:
            if not self._restate(self._last.leads, old, new):
                return self._leave(
                    f"A change in a verdict, which follows the attributes of its block: {shown}"
                )
        elif old.block is not None:
            text, lost = self._texts[new]
            text = sentence_a_line(text) if ".\n" in self._last.body else text
            if self._printings[old.block] > 1 and self._last.edited not in (None, text):
                return self._leave(f"Another change to words that print in two places: {shown}")
            self._last.edited = text
            for thing in lost:
                self._leave(f"A new {thing.strip('[]')}, in {_excerpt(new)}.")
        else:
            where = "a table" if old.kind == "row" else "text that comes from the cycle or a bibliography"
            return self._leave(f"A change in {where}: {shown}")
        self._report.differences.append(f"Changed: {shown}")

    def _restate(self, key: str, old: Paragraph, new: Paragraph) -> bool:
        """A new severity, action, advice or title goes to its statement, so that the result has it too."""
        argument, stated = METHODS[self._paper.name].argument, self._paper.passages.statements[key]
        restated = argument and argument.restated(stated, old.text, new.text, self._paper.passages.result)
        if restated:
            self.restated[key] = restated
        return bool(restated)

    def _source_for(self, new: Paragraph) -> tuple[str, list[str]]:
        """The Markdown of a new or moved paragraph, and what had to be left out of it."""
        like = max(self._gone, key=lambda one: likeness(one, new), default=None)
        like = like if like and likeness(like, new) > LEAST_LIKENESS else None
        if like and (block := self._block(like)):
            passage = [one for one in self._blocks if one.passage == block.passage and one.body]
            if block.passage % 2 and self._moved.issuperset(passage):
                return self._manuscript.shortcode(block.passage) if block is passage[0] else "", []
            block.reused = True
            if like.keys == new.keys:
                return block.original, []
        text, lost = self._atoms.markdown(new, like)
        opening = {"heading": "#" * new.level + " ", "item": "    " * new.level + "- "}.get(new.kind, "")
        return text and opening + text, lost

    def _add(self, place: int, new: Paragraph) -> None:
        if self._goes_with_caption(place, new, 1):
            return
        moved = any(one.keys == new.keys for one in self._gone)
        text, lost = self._source_for(new)
        before = next(
            (one for one, other in self._pairs[place::-1] if one and (other or one.block is not None)), None
        )
        after = next((one for one, _ in self._pairs[place:] if one and one.text != PICTURE), None)
        is_in_body = self._block(before) or self._block(after) or (before and before.kind == "row")
        if new.kind in ("row", "title") or not is_in_body:
            return self._leave(f"New {'table row' if new.kind == 'row' else 'text'}: {new.text}")
        for thing in lost:
            self._leave(f"A new {thing.strip('[]')}, after {_excerpt(before or new)}.")
        if text:
            following = (
                None if self._block(before) or (before and before.kind == "row") else self._block(after)
            )
            (following.before if following else self._last.after).append(text)
            self._report.differences.append(
                f"Moved: {_excerpt(new)}" if moved else f"Added: {{+{new.text}+}}"
            )

    def _flag_overtyped(self, old: Paragraph, new: Paragraph) -> None:
        for source, printed, typed in self._atoms.overtyped(old, new):
            if block := self._block(old):
                self._report.overtyped.append(f"“{printed}” became “{typed}”. It was `{source}`.")
                block.notes.append(_comment(f"overtyped: {self._report.overtyped[-1]}"))
