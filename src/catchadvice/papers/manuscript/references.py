"""The sentences of standard text, and what becomes of one that refers to something that is gone."""

import re
from collections.abc import Callable
from itertools import pairwise

from catchadvice.core.markdown import LABEL_KINDS, VERBATIM, Markdown
from catchadvice.papers.live import plain

_REFERENCE = re.compile(rf"(?<![\w\\])@((?i:{LABEL_KINDS})-[\w\ufdd0-\ufdd2-]*[\w\ufdd2])")
_PARENTHESIS = re.compile(r"\s*(?<![\\\]])\(((?:[^()\\]|\\.)*@(?:[^()\\]|\\.)*)\)")
_SEPARATOR = re.compile(r"\s*(?:[,;]\s*(?:and\s+)?|\sand\s+)")
_SENTENCE_END = re.compile(r"(?<!et al)(?<![ei]\.[ge])(?<!^\d)\.[*”)]*\s+(?![a-z(])", re.MULTILINE)
_UNBROKEN = re.compile(rf"{VERBATIM.pattern}|\[[^\[\]]*+\]")
_BLOCK_START = re.compile(r"(\n\s*\n|\n(?=\s*(?:[-*]|\d+\.) |:::)|(?<=:::)[^\n]*\n)")


def as_label(reference: str) -> str:
    """`@Fig-cpue` begins a sentence."""
    return plain(reference[0].lower() + reference[1:])


def is_label(key: str) -> bool:
    return bool(_REFERENCE.match(f"@{key}"))


def labels_in(text: str) -> list[str]:
    return [label.name for label in Markdown(plain(text)).tokens("label")] if "#" in text else []


def _sentences_of(block: str) -> list[str]:
    hidden = _UNBROKEN.sub(lambda part: "X" * len(part[0]), block)
    ends = [0, *(end.end() for end in _SENTENCE_END.finditer(hidden)), len(block)]
    return [block[start:end] for start, end in pairwise(ends)]


def sentence_a_line(text: str) -> str:
    """Each paragraph or item of plain prose, broken at the ends of its sentences."""
    blocks = _BLOCK_START.split(text)
    for place, block in enumerate(blocks):
        if block.strip() and not re.search(r"^\s*[#|:>]|\$\$|\\\n|\ufdd3", block, re.MULTILINE):
            opening = re.match(r" *(?:(?:[-*]|\d+\.) )?", block)[0]  # type: ignore[index]
            lines = (re.sub(r"[ \n]+", " ", one).strip() for one in _sentences_of(block[len(opening) :]))
            blocks[place] = opening + f"\n{' ' * len(opening)}".join(filter(None, lines))
    return "".join(blocks)


def sentences(text: str) -> list[str]:
    """
    >>> sentences("It rose by 2.5 t [@a, p. 3]. See Preece et al. (2018).\\n\\n- One\\n- Two")
    ['It rose by 2.5 t [@a, p. 3].', 'See Preece et al. (2018).', '- One', '- Two']
    """
    found = (part for block in _BLOCK_START.split(text) for part in _sentences_of(block))
    return [re.sub(r"[ \n]+", " ", part).strip() for part in found if part.strip()]


def without_dead_references(text: str, has: Callable[[str], bool]) -> tuple[str, list[str]]:
    """Drops each dead reference in parentheses, and failing that its sentence. Also gives those sentences.

    >>> without_dead_references("Up (@fig-a and @tbl-b). Down (@fig-a). @fig-a shows it.", "tbl-b".__eq__)
    ('Up (@tbl-b). Down.', ['@fig-a shows it.'])
    """

    def is_dead(part: str) -> bool:
        return not all(has(as_label(reference)) for reference in _REFERENCE.findall(part))

    def shortened(aside: re.Match[str]) -> str:
        if not is_dead(aside[1]):
            return aside[0]
        parts = _SEPARATOR.split(aside[1])
        if all(map(_REFERENCE.fullmatch, parts)):
            left = [part for part in parts if not is_dead(part)]
            kept = " and ".join(filter(None, [", ".join(left[:-1]), *left[-1:]]))
        else:
            kept = "; ".join(part for part in aside[1].split("; ") if not is_dead(part))
        return f" ({kept})" if kept else ""

    if not is_dead(text):
        return text, []
    blocks, dropped = _BLOCK_START.split(_PARENTHESIS.sub(shortened, text)), []
    for place, block in enumerate(blocks):
        if is_dead(block):
            bullet = re.match(r"\s*(?:[-*]|\d+\.) |", block)[0]  # type: ignore[index]
            parts = _sentences_of(block.removeprefix(bullet))
            dropped += [" ".join(plain(part).split()) for part in parts if is_dead(part)]
            kept = "".join(part for part in parts if not is_dead(part)).rstrip()
            blocks[place] = bullet + kept if kept else ""
    return "".join(blocks).strip(), dropped
