"""A manuscript cut into the blocks that become Word's paragraphs.

To learn which paragraph comes from which block, the paper is made once more with every passage expanded, a
mark at the start of each block, and marks round each atom: a value, reference, citation or the like, which
Word shows otherwise than it is written.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from catchadvice.core.markdown import BULLET, Markdown, Token
from catchadvice.jobs.draft import NEVER_EXPANDED, expansion
from catchadvice.jobs.draft.word_text import ATOM_END, ATOM_MARKS, BLOCK_MARKS
from catchadvice.papers.manuscript.composition import Composition
from catchadvice.papers.manuscript.expansion import as_prose, with_standard_kept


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
    A block that is `reused` has its words in a new paragraph somewhere else.
    """

    passage: int
    lead: str
    original: str
    opening: str = ""
    body: str = ""
    closing: str = ""
    edited: str | None = None
    deleted: bool = False
    reused: bool = False
    before: list[str] = field(default_factory=list)
    after: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def written(self) -> str:
        return self.original if self.edited is None else f"{self.opening}{self.edited}{self.closing}"


def _beside(text: str, added: list[str]) -> str:
    """Items of a list follow each other line by line. All else has a blank line between."""
    for more in filter(None, added):
        is_list = re.match(BULLET, more) and re.match(BULLET, text.rpartition("\n\n")[2])
        text += ("\n" if is_list else "\n\n" if text else "") + more
    return text


def _is_untouched(passage: list[Block]) -> bool:
    """Text may be added before or after a standard passage, but not within it."""
    within = any(one.after or following.before for one, following in pairwise(passage))
    return not within and not any(block.deleted or block.edited is not None for block in passage)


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
            self.blocks += self._cut(text[done : part.start], 2 * place)
            self.blocks += self._cut(expansion(paper, part), 2 * place + 1)
            done = part.end
        self.blocks += self._cut(text[done:], 2 * len(self._standard))

    def _cut(self, text: str, passage: int) -> Iterator[Block]:
        """An odd `passage` is a standard one. The last block is empty, and holds what follows the others."""
        source, done = Markdown(text), 0
        for found in source.blocks:
            (start, end), (first, last) = found.span, found.inside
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
            yield block
            done = end
        yield Block(passage, text[done:], "")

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
        return self._paper.source.text[part.start : part.end]

    def manuscript(self) -> tuple[str, list[str]]:
        """With the edits made to its blocks. Also names the standard passages that had to be expanded."""
        pieces, expanded = [], []
        for passage, grouped in groupby(self.blocks, lambda block: block.passage):
            *shown, _ = blocks = list(grouped)
            is_gone = bool(shown) and all(block.deleted and not block.reused for block in shown)
            if passage % 2 and (is_gone or _is_untouched(shown)):
                before = [text for block in shown for text in block.before]
                after = [text for block in shown for text in (*block.notes, *block.after)]
                pieces.append(_beside("", [*before, "" if is_gone else self.shortcode(passage), *after]))
                continue
            expanded += [self._standard[passage // 2].name] if passage % 2 else []
            for block in blocks:
                kept = block.notes if block.deleted else ["\n".join([block.written, *block.notes])]
                text = _beside("", [*block.before, *kept, *block.after])
                pieces += [] if block.deleted and not text and block.lead == "\n" else [block.lead, text]
        text = "".join(pieces)
        if any(block.deleted for block in self.blocks):
            text = re.sub(r"\n{3,}", "\n\n", text)
        for name in expanded:
            text = with_standard_kept(text, name, self._paper.passages)
        return text, expanded
