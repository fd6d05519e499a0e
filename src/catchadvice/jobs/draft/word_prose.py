"""Writes an edited Word paragraph as Markdown, in which each untouched atom is as the manuscript had it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from itertools import groupby
from urllib.parse import quote

from catchadvice.core.markdown import HIDDEN, blanked
from catchadvice.jobs.draft.word_blocks import atoms_in
from catchadvice.jobs.draft.word_text import Paragraph, Style, Word, joined, plain_paragraph

# Shorter text, such as a lone digit, could be the same by chance.
_DISTINCTIVE = 4
_CONTEXT = 3
_LONG = 400
_ADDRESS_SIGNS = "%/:?#[]@!$&'()*+,;="


def is_address(link: str) -> bool:
    return link.startswith(("http:", "https:", "mailto:"))


def matcher(old: Sequence[str], new: Sequence[str]) -> SequenceMatcher[str]:
    """In a long text, common items start no match, or the time could be cubic."""
    return SequenceMatcher(None, old, new, autojunk=len(new) > _LONG)


def changes(old: Paragraph, new: Paragraph) -> list[tuple[str, int, int, int, int]]:
    return list(matcher(old.keys, new.keys).get_opcodes())


def shown_changes(old: Paragraph, new: Paragraph) -> str:
    """As `git diff --word-diff` writes them, with a few words on either side."""
    parts = []
    for kind, start, end, new_start, new_end in changes(old, new):
        before, after = old.words[start:end], new.words[new_start:new_end]
        if kind != "equal":
            parts += [f"[-{joined(before)}-]"] * bool(before) + [f"{{+{joined(after)}+}}"] * bool(after)
        else:
            parts.append(joined(after) if len(after) < 14 else f"{joined(after[:6])} … {joined(after[-6:])}")
    return " ".join(parts)


def atoms_of(paragraph: Paragraph) -> Iterator[tuple[int, int, int]]:
    """Each atom's number, and where its words start and end."""
    for atom, places in groupby(enumerate(paragraph.words), lambda pair: pair[1].atom):
        if atom is not None:
            held = [place for place, _ in places]
            yield atom, held[0], held[-1] + 1


class Atoms:
    """Finds the atoms of the `displaced` paragraphs again, wherever an editor has left them."""

    def __init__(
        self,
        sources: list[str],
        everywhere: list[Paragraph],
        displaced: list[Paragraph],
        footnotes: dict[str, str],
    ) -> None:
        self.sources, self._displaced, self._footnotes = sources, displaced, footnotes
        self.found: set[int] = set()
        self._by_text: dict[tuple[str, ...], dict[str, int]] = {}
        for paragraph in everywhere:
            for atom, start, end in atoms_of(paragraph):
                is_link = "@" in sources[atom] and "{{" not in sources[atom]
                words = paragraph.words[start:end]
                if (
                    (is_link or paragraph in displaced)
                    and len(joined(words)) >= _DISTINCTIVE
                    and not words[0].detail
                ):
                    self._by_text.setdefault(paragraph.keys[start:end], {})[sources[atom]] = atom

    def places(self, new: Paragraph, old: Paragraph | None) -> dict[int, tuple[int, int]]:
        """For the first word of each atom in `new`: the atom's number, and where it ends."""
        places: dict[int, tuple[int, int]] = {}
        taken: set[int] = set()

        def claim(atom: int, start: int, end: int) -> None:
            if taken.isdisjoint(range(start, end)):
                taken.update(range(start, end))
                places[start] = atom, end
                self.found.add(atom)

        for earlier in filter(None, dict.fromkeys([old, *self._displaced])):
            for first, new_first, size in matcher(earlier.keys, new.keys).get_matching_blocks():
                for atom, start, end in atoms_of(earlier):
                    is_plain = earlier is old and len(joined(earlier.words[start:end])) >= _DISTINCTIVE
                    context = size - (end - start) >= (1 if earlier is old else _CONTEXT)
                    is_free = earlier is old or atom not in self.found
                    if first <= start and end <= first + size and is_free and (is_plain or context):
                        claim(atom, start - first + new_first, end - first + new_first)
        for keys, atoms in self._by_text.items():
            (source, atom), *others = atoms.items()
            for start in (
                range(len(new.keys)) if not others and ("@" in source or atom not in self.found) else ()
            ):
                if new.keys[start : start + len(keys)] == keys:
                    claim(atom, start, start + len(keys))
        return places

    def overtyped(self, old: Paragraph, new: Paragraph) -> Iterator[tuple[str, str, str]]:
        """Each value or reference that has been typed over: its source, its text, and the new text."""
        for atom, start, end in atoms_of(old):
            if atom in self.found or not re.search(r"\d", joined(old.words[start:end])):
                continue
            typed = [
                word
                for kind, first, last, new_first, new_last in changes(old, new)
                if (first < end and start < last) or (kind == "insert" and start < first < end)
                for word in (
                    new.words[new_first:new_last]
                    if kind != "equal"
                    else new.words[new_first + max(0, start - first) : new_first + min(last, end) - first]
                )
            ]
            if typed and (len(typed) <= 3 or re.search(r"\d", joined(typed))):
                yield self.sources[atom], joined(old.words[start:end]), joined(typed)

    def _footnote(self, text: str, old: Paragraph | None) -> str:
        """An edited one keeps its values and citations, if each edit can be found in its source."""
        for atom, start, _ in atoms_of(old) if old else ():
            source = self.sources[atom]
            if old and atom not in self.found and source.startswith(("^[", "[^")):
                source = self._footnotes.get(source, source[2:-1])
                if patched := _patched(
                    source, plain_paragraph(old.words[start].detail), plain_paragraph(text)
                ):
                    self.found.add(atom)
                    return patched
        return _escaped(text)

    def markdown(self, new: Paragraph, old: Paragraph | None) -> tuple[str, list[str]]:
        """Also gives each picture, equation, symbol or link that it had to leave out."""
        places, pieces, lost, place = self.places(new, old), [], [], 0
        while place < len(new.words):
            word = new.words[place]
            atom, end = places.get(place, (None, place + 1))
            if atom is not None:
                pieces.append((word, self.sources[atom]))
            elif word.text.startswith("^[") and word.detail:
                pieces.append((word, f"^[{self._footnote(word.detail, old)}]"))
            elif len(word.text) > 1 and word.text.startswith("["):
                lost.append(word.text)
            else:
                pieces.append((word, _escaped(word.text)))
            place = end
        links = dict.fromkeys(word.style.link for word in new.words if word.style.link)
        lost += [f"link to {link}" for link in links if not is_address(link)]
        text = _styled(
            pieces, ("link", "strike", "script") if new.kind == "heading" else Style._fields
        ).strip()
        return re.sub(r"\A([0-9]*)([-+:.)])(?=[\s:])", r"\1\\\2", text), lost


def _patched(source: str, old: Paragraph, new: Paragraph) -> str | None:
    """`source`, which prints as `old`, changed to print as `new`. None if an edit falls on an atom."""
    hidden = blanked(source, (atom.span for atom in atoms_in(source)), HIDDEN)
    typed, spans, done = plain_paragraph(hidden), [], 0
    for word in typed.words:
        done = hidden.index(word.text, done) + len(word.text)
        spans.append((done - len(word.text), done))
    places = {
        at + step: spans[to + step]
        for at, to, size in matcher(old.keys, typed.keys).get_matching_blocks()
        for step in range(size)
    }
    for kind, start, end, new_start, new_end in reversed(changes(old, new)):
        if kind == "equal":
            continue
        text = "".join(word.before + _escaped(word.text) for word in new.words[new_start:new_end])
        if start < end and all(place in places for place in range(start, end)):
            first, last = len(source[: places[start][0]].rstrip()), places[end - 1][1]
        elif start == end and start - 1 in places:
            first = last = places[start - 1][1]
        elif start == end and start in places:
            first = last = places[start][0]
            text = text.lstrip() + " "
        else:
            return None
        source = source[:first] + text + source[last:]
    return source.strip()


def _escaped(text: str) -> str:
    """A straight quotation mark would end a caption."""
    return re.sub(r"[\\*_\[\]<>$@`^~{}#|&]", r"\\\g<0>", text).replace('"', '\\"')


def _styled(pieces: Iterable[tuple[Word, str]], layers: tuple[str, ...]) -> str:
    if not layers:
        return "".join(word.before + text for word, text in pieces)
    written = ""
    for value, run in groupby(pieces, lambda piece: getattr(piece[0].style, layers[0])):
        text = _styled(run, layers[1:])
        inside = text.lstrip()
        if value and layers[0] == "link":
            inside = f"[{inside}](<{quote(value, _ADDRESS_SIGNS)}>)" if is_address(value) else inside
        elif value:
            mark = {"bold": "**", "italic": "*", "strike": "~~"}.get(layers[0], value)
            inside = mark + (inside.replace(" ", "\\ ") if layers[0] == "script" else inside) + mark
        written += text[: len(text) - len(text.lstrip())] + inside
    return written
