"""Which paragraph of one Word file became which of another, and how to carry the edits to a third."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from catchadvice.jobs.draft.word_prose import changes, matcher, shown_changes
from catchadvice.jobs.draft.word_text import EQUATION, SAME_SIGNS, Paragraph, Style, Word
from catchadvice.papers.identity import IDENTIFIERS

Pair = tuple[Paragraph | None, Paragraph | None]
LEAST_LIKENESS = 0.45
_MOST_PAIRS = 40_000


def identifiers(text: str) -> set[str]:
    return set(IDENTIFIERS.findall(text))


def wording(paragraph: Paragraph) -> str:
    return "".join(IDENTIFIERS.sub("", paragraph.text).translate(SAME_SIGNS).split())


def likeness(old: Paragraph, new: Paragraph) -> float:
    if ("row" in (old.kind, new.kind) or "title" in (old.kind, new.kind)) and old.kind != new.kind:
        return 0
    if 2 * (old.counts & new.counts).total() <= LEAST_LIKENESS * (len(old.keys) + len(new.keys)):
        return 0
    return matcher(old.keys, new.keys).ratio()


def _paired_within(old: list[Paragraph], new: list[Paragraph]) -> Iterator[Pair]:
    """The likest two pair up, and then the likest that keep the order of those."""
    compared = new if len(old) * len(new) <= _MOST_PAIRS else []
    scores = (
        (likeness(one, other), at, to) for at, one in enumerate(old) for to, other in enumerate(compared)
    )
    places = [(-1, -1), (len(old), len(new))]
    for _, at, to in sorted((score for score in scores if score[0] > LEAST_LIKENESS), reverse=True):
        following = bisect_left(places, (at, to))
        if all(
            first < own < last
            for first, own, last in zip(places[following - 1], (at, to), places[following], strict=True)
        ):
            places.insert(following, (at, to))
    for (last_at, last_to), (at, to) in pairwise(places):
        gone, added = old[last_at + 1 : at], new[last_to + 1 : to]
        if len(gone) == len(added) == 1 and gone[0].kind == added[0].kind:
            yield gone[0], added[0]
        else:
            yield from [*((one, None) for one in gone), *((None, other) for other in added)]
        yield from [(old[at], new[to])] if at < len(old) else []


def paired(old: list[Paragraph], new: list[Paragraph]) -> Iterator[Pair]:
    steps = matcher(list(map(wording, old)), list(map(wording, new))).get_opcodes()
    for kind, start, end, new_start, new_end in steps:
        before, after = old[start:end], new[new_start:new_end]
        yield from zip(before, after, strict=True) if kind == "equal" else _paired_within(before, after)


def has_equations(paragraphs: list[Paragraph]) -> bool:
    return any(EQUATION in paragraph.keys for paragraph in paragraphs)


def without_equations(paragraphs: list[Paragraph]) -> list[Paragraph]:
    bare = (replace(one, words=[word for word in one.words if word.text != EQUATION]) for one in paragraphs)
    return [paragraph for paragraph in bare if paragraph.words]


def _looks(paragraph: Paragraph) -> list[tuple[str, Style, str]]:
    return [(word.key, word.style, word.detail) for word in paragraph.words]


def _take_styles(
    words: list[Word],
    then: list[Word],
    now: list[Word],
    start: int,
    intact: list[tuple[str, int, int, int, int]],
) -> None:
    """A word that has been put in bold or given a link since keeps that, if the edit has left the word."""
    for place, (old, new) in enumerate(zip(then, now, strict=True), start):
        for _, first, last, to, _ in intact if old.style != new.style else ():
            if first <= place < last and words[place - first + to].style == old.style:
                words[place - first + to] = replace(words[place - first + to], style=new.style)


def _merged(sent: Paragraph, edited: Paragraph, today: Paragraph) -> tuple[Paragraph, bool]:
    """`edited` with the changes from `sent` to `today`. Also says whether one gave way to an edit."""
    if _looks(edited) == _looks(sent) or _looks(edited) == _looks(today):
        return replace(
            edited, words=today.words, level=today.level if edited.level == sent.level else edited.level
        ), False
    words, clash = list(edited.words), False
    own = [(start, end, edited.keys[first:last]) for _, start, end, first, last in changes(sent, edited)]
    intact = [step for step in changes(sent, edited) if step[0] == "equal"]
    for kind, start, end, new_start, new_end in reversed(changes(sent, today)):
        if kind == "equal":
            _take_styles(words, sent.words[start:end], today.words[new_start:new_end], start, intact)
        if (start, end, today.keys[new_start:new_end]) in own:
            continue
        shifts = [to - first for _, first, last, to, _ in intact if first <= start and end <= last]
        if kind != "equal" and shifts:
            words[start + shifts[0] : end + shifts[0]] = today.words[new_start:new_end]
            if (after := start + shifts[0] + new_end - new_start) < len(words) and new_end < len(today.words):
                words[after] = replace(words[after], before=today.words[new_end].before)
        clash |= kind != "equal" and not shifts
    level = today.level if edited.level == sent.level else edited.level
    return replace(edited, words=words, level=level), clash and edited.keys != today.keys


def rebased(
    sent: list[Paragraph], edited: list[Paragraph], today: list[Paragraph]
) -> tuple[list[Paragraph], list[str]]:
    """`today` with the edits that lead from `sent` to `edited`, and the edits that are lost."""
    since = list(paired(sent, today))
    moved = {one.keys: one for old, one in since if one and not old}
    now = {old: one or moved.pop(old.keys, None) for old, one in since if old}
    edits = list(paired(sent, edited))
    gone = {old.keys: old for old, new in edits if old and not new}
    arrived = {new.keys for old, new in edits if new and not old}
    # What stands in the place of each of today's paragraphs. That of None comes first.
    places: dict[Paragraph | None, list[Paragraph]] = {None: [], **{one: [replace(one)] for one in today}}
    last, clashes = places[None], []
    added = {one.keys: one for old, one in since if one and not old}
    for old, new in edits:
        if old and (current := now[old]):
            last = places[current] = []
            if not new and wording(current) != wording(old) and old.keys not in arrived:
                clashes.append(f"Your co-author deleted this, which has changed since: {current.text}")
        elif new and not old and new.keys in added and new.keys not in gone:
            last = places[added[new.keys]]
            for paragraph in last:
                paragraph.comments, paragraph.remarks = new.comments, new.remarks
            continue
        origin = old or gone.get(new.keys if new else ())
        current = now[origin] if origin else None
        if new and origin and current:
            new, clash = _merged(origin, new, current)
            if clash:
                both = f"Two of you changed this, and this file's words won: {shown_changes(current, new)}"
                new.remarks = [*new.remarks, both]
        elif new and origin:
            if wording(new) != wording(origin) or new.comments or new.remarks:
                edit = " ".join([shown_changes(origin, new), *new.comments, *new.remarks])
                clashes.append(f"You have since removed or rewritten this, so its edit is lost: {edit}")
            continue
        last += [new] if new else []
    return [paragraph for place in places.values() for paragraph in place], clashes
