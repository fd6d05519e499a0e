"""Turns standard text into the authors' own prose, and tells when the standard text has since moved on.

A comment marks where each expansion begins, with the key under which NAME.standard.md keeps its text.
One paragraph stands between two pieces of its passage, which name that key as `before` and `after`.
"""

import base64
import json
import re
import zlib
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import SequenceMatcher

from catchadvice.core.markdown import Markdown, replaced
from catchadvice.papers.manuscript.composition import Composition
from catchadvice.papers.manuscript.parts import Part
from catchadvice.papers.manuscript.passages import Passages
from catchadvice.papers.manuscript.standard_text import (
    LEAST_LIKENESS,
    Sentence,
    Standard,
    Standards,
    anchors_of,
    as_prose,
    hyphenated,
    located,
    paragraphs_of,
    passage_of,
    sentences_of,
    standard_paragraphs,
)

_OPENING = re.compile(r" expanded: ([\w-]++)(?: (\w++))? ")
# Release 20cae57 kept the standard text at the manuscript's end, packed.
_PACKED = re.compile(r" as expanded: ([\w-]++) ([\w+/=]++) ")
_MOST_BYTES = 200_000
_MOST_EXPANSIONS = 300
_DISTINCTIVE = 40
_STRAIGHT = str.maketrans("‘’“”", "''\"\"")


def _marker(standard: Standard) -> str:
    return f"<!-- expanded: {hyphenated(standard.passage)} {standard.key} -->"


def _text(block: str, passages: Passages) -> str:
    """Deleting a section of the manuscript does not alter it."""
    return passages.get(block).text if block in passages.blocks else ""


def _whole(block: str, passages: Passages) -> Standard:
    return Standard(block, sentences_of(_text(block, passages), passages))


def piece(part: Part, after: str | None, before: str | None) -> str:
    """The shortcode for a passage's paragraphs between two that are reworded."""
    options = {"without": " ".join(part.without), "after": after, "before": before}
    given = (f'{key}="{value}"' for key, value in options.items() if value)
    return " ".join(["{{< standard", hyphenated(part.name), *given, ">}}"])


def expanded(
    paper: Composition, part: Part, standards: Standards, prose: Mapping[int, str] | None = None
) -> str:
    """What replaces a passage's shortcode: `prose` for some of its paragraphs, or else all of it."""
    passages, shown = paper.passages, paragraphs_of(part.shown)
    if not (part.after or part.before) and (prose is None or len(prose) == len(shown)):
        whole = _whole(part.name, passages)
        standards.keep(whole)
        text = as_prose(part.shown, passages) if prose is None else "\n\n".join(filter(None, prose.values()))
        return f"{_marker(whole)}\n{text}"
    prose = {at: as_prose(text, passages) for at, text in enumerate(shown)} if prose is None else prose
    today = standard_paragraphs(part.name, _text(part.name, passages), passages)
    today = today[paper.extent(part, today)]
    pieces, after, is_as_standard = [], part.after, len(today) == len(shown)
    for at, paragraph in enumerate(shown):
        # A paragraph may have lost a reference to something that the manuscript has not kept.
        own = Standard(part.name, sentences_of(paragraph, passages), "", at)
        alike = (
            other for other in today if replace(own, section=other.section).likeness(other) >= LEAST_LIKENESS
        )
        standard = today[0] if is_as_standard else next(alike, own)
        today = today[today.index(standard) + 1 :] if standard in today else today
        if at in prose:
            key = standards.keep(standard)
            pieces += [piece(part, after, key), f"{_marker(standard)}\n{prose[at]}".rstrip()]
            after = key
    return "\n\n".join([*pieces, piece(part, after, part.before)])


def place_of(sentences: list[Sentence], text: str, start: int = 0) -> tuple[int, int] | None:
    """Where they stand in a row, however the lines are broken and the quotation marks are drawn."""
    words = " ".join(one.written for one in sentences).translate(_STRAIGHT).split()
    pattern = re.compile(r"(?<!\S)" + r"\s+".join(map(re.escape, words)) + r"(?!\S)")
    found = pattern.search(text.translate(_STRAIGHT), start) if words else None
    return found.span() if found else None


def _unpacked(name: str, packed: str) -> Standard | None:
    with suppress(ValueError, TypeError, RecursionError, zlib.error):
        pairs = json.loads(zlib.decompressobj().decompress(base64.b64decode(packed), _MOST_BYTES))
        return Standard(
            name.replace("-", "_"), [Sentence(str(written), str(read)) for written, read in pairs]
        )
    return None


def with_markers(manuscript: str, standards: Standards) -> str:
    """With any packed text moved to `standards`, and a marker for each whole passage that lost its own.

    Such a passage is known by a sentence that no other has. No line of prose moves.
    """
    source, changes = Markdown(manuscript), []
    comments = [(comment, source.inside(comment)) for comment in source.tokens("comment")]
    packed = [(comment, found) for comment, text in comments if (found := _PACKED.fullmatch(text))]
    for comment, found in packed[:_MOST_EXPANSIONS]:
        if standard := _unpacked(*found.groups()):
            standards.keep(standard)
            changes.append((*comment.span, ""))
    is_unpacked = bool(changes)
    whole = {kept.passage: kept for kept in standards.kept.values() if kept.section is None}
    unmarked = whole.keys() - {passage_of(code) for code in source.shortcodes if code.name == "standard"}
    for comment, text in comments:
        if opening := _OPENING.fullmatch(text):
            unmarked.discard(block := opening[1].replace("-", "_"))
            changes += [(*comment.span, _marker(whole[block]))] if block in whole and not opening[2] else []
    uses = Counter(sentence.written for kept in whole.values() for sentence in kept.sentences)
    for block in sorted(unmarked)[:_MOST_EXPANSIONS]:
        own = [
            part
            for part in whole[block].sentences
            if len(part.written) > _DISTINCTIVE and uses[part.written] == 1
        ]
        if place := next(filter(None, (place_of([sentence], manuscript) for sentence in own[:20])), None):
            changes.append((place[0], place[0], _marker(whole[block])))
    marked = replaced(manuscript, changes)
    return f"{marked.rstrip()}\n" if is_unpacked else marked


@dataclass(frozen=True)
class Expansion:
    """`extent` runs from its marker to the next, or for a paragraph to the rest of its passage."""

    block: str
    key: str
    extent: slice
    kept: Standard | None

    @property
    def is_paragraph(self) -> bool:
        return self.key.startswith("p")


def expansions(manuscript: str, standards: Standards) -> list[Expansion]:
    source, found = Markdown(manuscript), []
    comments = (
        (comment.start, _OPENING.fullmatch(source.inside(comment))) for comment in source.tokens("comment")
    )
    markers = [(start, opening) for start, opening in comments if opening][:_MOST_EXPANSIONS]
    ends = [*(start for start, _ in markers[1:]), len(manuscript)]
    for (start, opening), end in zip(markers, ends, strict=False):
        key = opening[2] or ""
        codes = source.shortcodes_in(start, end) if key.startswith("p") else ()
        extent = slice(start, next((code.start for code in codes if code.name == "standard"), end))
        found.append(Expansion(opening[1].replace("-", "_"), key, extent, standards.kept.get(key)))
    return found


def without_standard(manuscript: str, standards: Standards) -> str:
    """With blanks for each sentence that is still as expanded, since a change to it would be listed."""
    for expansion in expansions(manuscript, standards):
        for sentence in expansion.kept.sentences if expansion.kept else ():
            if place := place_of([sentence], manuscript[: expansion.extent.stop], expansion.extent.start):
                start, end = place
                manuscript = manuscript[:start] + re.sub(".", " ", manuscript[start:end]) + manuscript[end:]
    return manuscript


def _today(
    manuscript: str, expansion: Expansion, standards: Standards, passages: Passages
) -> tuple[Standard, str]:
    """The standard text that it now stands for, and that text as prose."""
    block, text = expansion.block, _text(expansion.block, passages)
    if not expansion.is_paragraph:
        return _whole(block, passages), as_prose(text, passages)
    today = standard_paragraphs(block, text, passages)
    keys = list(dict.fromkeys([*anchors_of(Markdown(manuscript), block), expansion.key]))
    if place := located(keys, standards.kept, today)[expansion.key]:
        return today[place.start], as_prose(paragraphs_of(text)[place.start], passages)
    # Its key must stay unlike that of any other paragraph that has gone.
    section = (expansion.kept and expansion.kept.section) or ""
    return Standard(
        block, [], section if "+gone" in section else f"{section}+gone {expansion.key}", place.start
    ), ""


def _keeping(manuscript: str, expansion: Expansion, standard: Standard, standards: Standards) -> str:
    """The manuscript, with the expansion's marker and any pieces round it naming this standard text."""
    key, start = standards.keep(standard), expansion.extent.start
    changes = [(start, manuscript.index("-->", start) + 3, _marker(standard))]
    for code in Markdown(manuscript).shortcodes if expansion.is_paragraph else ():
        named = (option for option in ("after", "before") if code.options.get(option) == expansion.key)
        changes += [(*code.places[option], key) for option in named]
    return replaced(manuscript, changes)


def reviewed(manuscript: str, block: str, standards: Standards, passages: Passages) -> str:
    """The manuscript, noting today's standard text as that from which a passage was reworded."""
    for place, expansion in enumerate(expansions(manuscript, standards)):
        if expansion.block == block:
            expansion = expansions(manuscript, standards)[place]
            manuscript = _keeping(
                manuscript, expansion, _today(manuscript, expansion, standards, passages)[0], standards
            )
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
    """Which expansion it is and where it begins, and each change to its standard text, if that is known."""

    number: int
    offset: int
    passage: str
    changes: list[Change] | None


def stale_passages(manuscript: str, standards: Standards, passages: Passages) -> Iterator[Stale]:
    for number, expansion in enumerate(expansions(manuscript, standards)):
        now = _today(manuscript, expansion, standards, passages)[0]
        place = number, expansion.extent.start, hyphenated(expansion.block)
        if expansion.kept:
            then = expansion.kept.sentences
            changes = (Change(then[old], now.sentences[new]) for old, new in _steps(then, now.sentences))
            if unsettled := [
                change for change in changes if not change.is_settled(manuscript[expansion.extent])
            ]:
                yield Stale(*place, unsettled)
        elif now.key != expansion.key:
            yield Stale(*place, None)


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


def updated(
    manuscript: str, number: int, standards: Standards, passages: Passages
) -> tuple[str, list[Change]]:
    """Takes today's standard text for each sentence of an expansion that the authors have left as it was.

    Also gives the changes that were made. Any other stays stale.
    """
    expansion = expansions(manuscript, standards)[number]
    assert expansion.kept
    today, prose = _today(manuscript, expansion, standards, passages)
    extent, then, now = expansion.extent, expansion.kept.sentences, today.sentences
    gaps = _gaps(now, prose)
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
    manuscript = manuscript[: extent.start] + text + manuscript[extent.stop :]
    return _keeping(manuscript, expansion, replace(today, sentences=kept), standards), made
