"""A manuscript cut into the blocks that become Word's paragraphs.

To learn which paragraph comes from which block, the paper is made once more with every passage expanded, a
mark at the start of each block, and marks round each atom: a value, reference, citation or the like, which
Word shows otherwise than it is written.
"""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import groupby

from catchadvice.core.markdown import BULLET, Markdown, Token
from catchadvice.jobs.draft import NEVER_EXPANDED, in_place_of
from catchadvice.jobs.draft.word_text import ATOM_END, ATOM_MARKS, BLOCK_MARKS
from catchadvice.papers.manuscript.composition import Composition
from catchadvice.papers.manuscript.expansion import expanded, piece
from catchadvice.papers.manuscript.parts import Part
from catchadvice.papers.manuscript.standard_text import Standards, as_prose, paragraphs_of


def atoms_in(text: str) -> list[Token]:
    kinds = ("span", "shortcode", "citation", "reference", "equation", "note mark", "inline note", "code")
    return Markdown(text).outermost(*kinds, "literal")


def footnotes_of(manuscript: Markdown) -> dict[str, str]:
    """Each one's text, by its mark."""
    return {
        f"[^{note.name}]": " ".join(manuscript.inside(note).split())
        for note in manuscript.tokens("note text")
    }


@dataclass(eq=False)
class Block:
    """`body` is what Word shows, between an `opening` and a `closing` such as a heading's label.

    `original` is how the manuscript has it. `lead` is all that stands between it and the block before.
    A block that is `reused` has its words in a new paragraph somewhere else. In a standard passage, it is
    part of the paragraph `unit`. `leads` is the key of the statement whose verdict or title it is.
    """

    passage: int
    lead: str
    original: str
    opening: str = ""
    body: str = ""
    closing: str = ""
    unit: int = 0
    leads: str = ""
    edited: str | None = None
    deleted: bool = False
    reused: bool = False
    before: list[str] = field(default_factory=list)
    after: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def is_changed(self) -> bool:
        return self.deleted or self.edited is not None

    @property
    def written(self) -> str:
        return self.original if self.edited is None else f"{self.opening}{self.edited}{self.closing}"


def _beside(text: str, added: list[str]) -> str:
    """Items of a list follow each other line by line. All else has a blank line between."""
    for more in filter(None, added):
        is_list = re.match(BULLET, more) and re.match(BULLET, text.rpartition("\n\n")[2])
        text += ("\n" if is_list else "\n\n" if text else "") + more
    return text


def _joined(blocks: list[Block]) -> str:
    pieces = []
    for block in blocks:
        kept = block.notes if block.deleted else ["\n".join([block.written, *block.notes])]
        text = _beside("", [*block.before, *kept, *block.after])
        pieces += [] if block.deleted and not text and block.lead == "\n" else [block.lead, text]
    return "".join(pieces)


class Blocks:
    """`blocks` in the manuscript's order, and the source of each atom."""

    def __init__(self, paper: Composition) -> None:
        self._paper, text, done = paper, paper.source.text, 0
        self._standard = [part for part in paper.parts if part.kind == "standard" and part.shown]
        self._standard = [part for part in self._standard if part.name != NEVER_EXPANDED]
        self._exhibits = {label: one for part in paper.parts for label, one in part.exhibits.items()}
        self.blocks: list[Block] = []
        self.atoms: list[str] = []
        self.footnotes = footnotes_of(paper.source)
        for place, part in enumerate(self._standard):
            self._add(text[done : part.start], 2 * place)
            for unit, paragraph in enumerate(paragraphs_of(part.shown)):
                self._add(f"\n{as_prose(paragraph, paper.passages)}\n\n", 2 * place + 1, unit)
            done = part.end
        self._add(text[done:], 2 * len(self._standard))

    def _add(self, text: str, passage: int, unit: int = 0) -> None:
        """An odd `passage` is a standard one. The last block is empty, and holds what follows the others."""
        source, done = Markdown(text), 0
        for found in source.blocks:
            (start, end), (first, last) = found.span, found.inside
            # A statement's paragraphs are blocks where they were written, and not where they print.
            quoted = [
                "".join(code.words) for code in source.shortcodes_in(first, last) if code.span == found.inside
            ]
            if quoted and quoted[0] in self._paper.passages.statements:
                for earlier in [block for block in self.blocks if block.body][-1:]:
                    earlier.leads = quoted[0]
                continue
            block = Block(
                passage,
                text[done:start],
                text[start:end],
                text[start:first],
                text[first:last],
                text[last:end],
            )
            if found.kind == "exhibit":
                code = source.shortcodes_in(start, end)[0]
                if "caption" in code.places:
                    first, last = code.places["caption"]
                    block.opening, block.body, block.closing = (
                        text[start:first],
                        text[first:last],
                        text[last:end],
                    )
                else:
                    prefix = "fig-" if code.name == "figure" else "tbl-"
                    caption = self._exhibits[prefix + code.words[0].removeprefix(prefix)].caption
                    block.body = re.sub(
                        r'\\?"', "”", as_prose(caption, self._paper.passages).replace("\n", " ")
                    )
                    block.opening, block.closing = f'{text[start : end - 3].rstrip()} caption="', '" >}}'
            block.unit, done = unit, end
            self.blocks.append(block)
        self.blocks.append(Block(passage, text[done:], "", unit=unit))

    def marked(self) -> str:
        pieces = []
        for number, block in enumerate(self.blocks):
            body, done = "", 0
            for atom in atoms_in(block.body):
                self.atoms.append(block.body[atom.start : atom.end])
                mark = chr(ATOM_MARKS + len(self.atoms) - 1)
                body += f"{block.body[done : atom.start]}{mark}{self.atoms[-1]}{ATOM_END}"
                done = atom.end
            start = chr(BLOCK_MARKS + number) if block.body else ""
            pieces += [block.lead, block.opening, start, body, block.body[done:], block.closing]
        return "".join(pieces)

    def shortcode(self, passage: int) -> str:
        part = self._standard[passage // 2]
        return self._paper.source.text[part.start : part.end] or piece(part, None, None)

    def _rewritten(self, part: Part, blocks: list[Block], standards: Standards) -> tuple[str, int]:
        """What stands in place of a passage's shortcode, and how many of its paragraphs that expands.

        Text may be added before or after a passage, and notes after it, with none expanded.
        """
        shown = [block for block in blocks if block.body]
        before, after = shown[0].before if shown else [], shown[-1].after if shown else []
        for block in shown[:1]:
            block.before = []
        for block in shown[-1:]:
            block.after = []
        if (
            shown
            and all(block.deleted and not block.reused for block in shown)
            and not (part.after or part.before)
        ):
            rest = [text for block in shown for text in (*block.before, *block.notes, *block.after)]
            return _beside("", [*before, *rest, *after]), 0
        units = {block.unit for block in shown if block.is_changed or block.before or block.after}
        prose = {
            unit: _joined([block for block in blocks if block.unit == unit]).strip() for unit in sorted(units)
        }
        text = expanded(self._paper, part, standards, prose) if prose else self.shortcode(blocks[0].passage)
        notes = [note for block in shown if block.unit not in units for note in block.notes]
        return _beside("", [*before, text, *notes, *after]), len(prose)

    def manuscript(self, standards: Standards) -> tuple[str, dict[str, int]]:
        """With the edits made to its blocks. Also counts, by passage, the paragraphs that are expanded."""
        pieces, counts = [], Counter[str]()
        for passage, grouped in groupby(self.blocks, lambda block: block.passage):
            if passage % 2:
                part = self._standard[passage // 2]
                text, count = self._rewritten(part, list(grouped), standards)
                counts[part.name] += count
                is_unplaced = part.start == part.end and text == self.shortcode(passage)
                pieces.append("" if is_unplaced else in_place_of(part, text)[2])
            else:
                pieces.append(_joined(list(grouped)))
        text = "".join(pieces)
        if any(block.deleted for block in self.blocks):
            text = re.sub(r"\n{3,}", "\n\n", text)
        return text, +counts
