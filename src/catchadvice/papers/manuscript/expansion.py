"""Turns a standard passage into the authors' own prose, and tells when the standard text has since moved on.

An expanded passage begins with a comment that names it. A second comment, at the manuscript's end, keeps the
standard text as it then was. That is packed, so that searching and replacing in the prose cannot alter it.
"""

import base64
import json
import re
import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import NamedTuple

from catchadvice.core.markdown import VERBATIM
from catchadvice.papers.live import plain
from catchadvice.papers.manuscript.composition import exhibit_shortcode
from catchadvice.papers.manuscript.numbers import with_shortcodes
from catchadvice.papers.manuscript.passages import Passages
from catchadvice.papers.manuscript.references import sentence_a_line, sentences
from catchadvice.papers.wording import EXHIBIT

OPENING = re.compile(r"<!-- expanded: ([\w-]+) -->")
_KEPT = re.compile(r"(?<!\n)\n*+<!-- as expanded: ([\w-]+) ([\w+/=]+) -->")
_MOST_BYTES = 2_000_000
_DISTINCTIVE = 40
_STRAIGHT = str.maketrans("‘’“”", "''\"\"")
# An escape is needed only where its character could begin a list, a link, a block or a dash.
_NEEDLESS_ESCAPE = re.compile(
    rf"^ *[0-9]+\\[.)]|^ *\\.|\]\\\(|\\(?P<sign>[,%;/?=+()]|([-:.])(?!\\\2))|{VERBATIM.pattern}",
    re.DOTALL | re.MULTILINE,
)


def hyphenated(block: str) -> str:
    return block.replace("_", "-")


def _unescaped(text: str) -> str:
    return _NEEDLESS_ESCAPE.sub(lambda escape: escape["sign"] or escape[0], text)


def as_prose(text: str, passages: Passages) -> str:
    """Marked standard text as a manuscript would have it, with shortcodes for its numbers and exhibits."""
    text = sentence_a_line(_unescaped(text))
    text = with_shortcodes(text, passages)
    text = EXHIBIT.sub(lambda mark: f"\n{exhibit_shortcode(mark[1])}\n", text)
    return re.sub(r"\n{3,}", "\n\n", re.sub(r"(?<! ) \n", "\n", text)).strip()


class Sentence(NamedTuple):
    """As a manuscript would have it, and as it reads."""

    written: str
    read: str


def _text(name: str, passages: Passages) -> str:
    block = name.replace("-", "_")
    return passages.get(block).text if block in passages.blocks else ""


def _standard(name: str, passages: Passages) -> list[Sentence]:
    """Deleting a section of the manuscript does not alter it."""
    return [
        Sentence(as_prose(one, passages), re.sub(r"\\(\W)|\*\*", r"\1", as_prose(plain(one), passages)))
        for one in sentences(_unescaped(_text(name, passages)))
    ]


def _keeping(manuscript: str, name: str, standard: list[Sentence]) -> str:
    packed = base64.b64encode(zlib.compress(json.dumps(standard).encode(), 9)).decode()
    rest = _KEPT.sub(lambda kept: "" if kept[1] == name else kept[0], manuscript)
    return f"{rest.rstrip()}\n\n<!-- as expanded: {name} {packed} -->\n"


def with_standard_kept(manuscript: str, block: str, passages: Passages) -> str:
    """The manuscript, noting today's standard text as that from which the passage was expanded."""
    return _keeping(manuscript, hyphenated(block), _standard(block, passages))


def kept_standards(manuscript: str) -> dict[str, list[Sentence]]:
    found = {}
    for name, packed in _KEPT.findall(manuscript):
        try:
            pairs = json.loads(zlib.decompressobj().decompress(base64.b64decode(packed), _MOST_BYTES))
            found[name] = [Sentence(str(written), str(read)) for written, read in pairs]
        except (ValueError, TypeError, RecursionError, zlib.error):
            continue
    return found


def place_of(sentences: list[Sentence], text: str, start: int = 0) -> tuple[int, int] | None:
    """Where they stand in a row, however the lines are broken and the quotation marks are drawn."""
    words = " ".join(one.written for one in sentences).translate(_STRAIGHT).split()
    pattern = re.compile(r"(?<!\S)" + r"\s+".join(map(re.escape, words)) + r"(?!\S)")
    found = pattern.search(text.translate(_STRAIGHT), start) if words else None
    return found.span() if found else None


def expanded_passages(manuscript: str) -> dict[str, slice]:
    """Each runs on to the next. One that has lost its opening comment is known by a sentence of its own."""
    starts = {opening[1]: opening.start() for opening in OPENING.finditer(manuscript)}
    kept = kept_standards(manuscript)
    uses = Counter(one.written for standard in kept.values() for one in standard)
    for name in kept.keys() - starts.keys():
        own = (one for one in kept[name] if len(one.written) > _DISTINCTIVE and uses[one.written] == 1)
        if place := next(filter(None, (place_of([one], manuscript) for one in own)), None):
            starts[name] = place[0]
    names = sorted(starts, key=starts.__getitem__)
    ends = [*(starts[name] for name in names[1:]), len(manuscript)]
    return {name: slice(starts[name], end) for name, end in zip(names, ends, strict=False)}


def without_standard(manuscript: str) -> str:
    """With blanks for each sentence that is still as expanded, since a change to it would be listed."""
    kept = kept_standards(manuscript)
    for name, extent in expanded_passages(manuscript).items():
        for sentence in kept.get(name, ()):
            if place := place_of([sentence], manuscript[: extent.stop], extent.start):
                start, end = place
                manuscript = manuscript[:start] + re.sub(".", " ", manuscript[start:end]) + manuscript[end:]
    return manuscript


def _steps(then: list[Sentence], now: list[Sentence]) -> Iterator[tuple[slice, slice]]:
    """What became of each sentence, or of each run of them where their number has changed."""
    matcher = SequenceMatcher(None, [one.written for one in then], [one.written for one in now], False)
    for _, start, end, new_start, new_end in matcher.get_opcodes():
        if end - start == new_end - new_start:
            yield from (
                (slice(at, at + 1), slice(to, to + 1)) for to, at in enumerate(range(start, end), new_start)
            )
        else:
            yield slice(start, end), slice(new_start, new_end)


@dataclass(frozen=True)
class Change:
    then: list[Sentence]
    now: list[Sentence]

    def is_settled(self, passage: str) -> bool:
        """Whether nothing has changed, or the authors have made the change themselves."""
        if [one.written for one in self.then] == [one.written for one in self.now]:
            return True
        is_gone = not any(place_of([one], passage) for one in self.then)
        return is_gone and bool(self.now) and all(place_of([one], passage) for one in self.now)

    def shown(self, as_written: bool = False) -> str:
        """As a reader would see it, unless only the shortcodes differ."""
        then, now = (" ".join(one.read for one in side) for side in (self.then, self.now))
        if as_written or then == now:
            then, now = (" ".join(one.written for one in side) for side in (self.then, self.now))
        return f"\n  Then: {then or '(nothing)'}\n  Now:  {now or '(nothing)'}"


@dataclass(frozen=True)
class Stale:
    """Where an expanded passage begins, and each change to its standard text, if that is known."""

    offset: int
    passage: str
    changes: list[Change] | None


def stale_passages(manuscript: str, passages: Passages) -> Iterator[Stale]:
    kept = kept_standards(manuscript)
    for name, extent in expanded_passages(manuscript).items():
        if (then := kept.get(name)) is None:
            yield Stale(extent.start, name, None)
            continue
        now = _standard(name, passages)
        changes = (Change(then[old], now[new]) for old, new in _steps(then, now))
        if unsettled := [change for change in changes if not change.is_settled(manuscript[extent])]:
            yield Stale(extent.start, name, unsettled)


def _gaps(sentences: list[Sentence], prose: str) -> list[str]:
    """The white space before each sentence, and after the last."""
    gaps, done = [], 0
    for sentence in sentences:
        place = place_of([sentence], prose, done)
        gaps.append(prose[len(prose[: place[0]].rstrip()) : place[0]] if place else "\n")
        done = place[1] if place else done
    return [*gaps, "\n\n"]


def _wider(*gaps: str) -> str:
    return max(gaps, key=lambda gap: gap.count("\n"))


def _spliced(text: str, start: int, end: int, sentences: list[Sentence], gaps: list[str]) -> str:
    """Puts them between two offsets. No paragraphs are run together, the authors' or the standard."""
    before, after = text[:start].rstrip(), text[end:].lstrip()
    left, right = text[len(before) : start], text[end : len(text) - len(after)]
    if not sentences:
        return before + _wider(right, left) + after
    new = "".join(gap + one.written for gap, one in zip(["", *gaps[1:]], sentences, strict=False))
    return before + _wider(gaps[0] or "\n", left) + new + _wider(gaps[-1], right) + after


def updated(manuscript: str, name: str, passages: Passages) -> tuple[str, list[Change]]:
    """Takes today's standard text for each sentence of a passage that the authors have left as it was.

    Also gives the changes that were made. Any other stays stale.
    """
    extent = expanded_passages(manuscript)[name]
    then, now = kept_standards(manuscript)[name], _standard(name, passages)
    gaps = _gaps(now, as_prose(_text(name, passages), passages))
    text, made, kept, done = manuscript[extent], [], list[Sentence](), 0
    for old, new in _steps(then, now):
        change, place = Change(then[old], now[new]), place_of(then[old], text, done)
        if change.is_settled(text):
            kept += change.now
            done = place[1] if place else done
            continue
        if not change.then:
            if place_of(kept[-1:], text[:done]):
                place = done, done
            elif following := place_of(then[old.stop :][:1], text, done):
                place = following[0], following[0]
        if place:
            rest = len(text[place[1] :].lstrip())
            text = _spliced(text, *place, change.now, gaps[new.start : new.stop + 1])
            done = len(text[: len(text) - rest].rstrip())
            made.append(change)
        kept += change.now if place else change.then
    return _keeping(manuscript[: extent.start] + text + manuscript[extent.stop :], name, kept), made
