"""Reads a file against its paper's Markdown, both ways: nothing may be lacking, moved or added.

It is frozen, since records list what it found when they were made. A further check belongs in pages.py.
"""

import calendar
import datetime
import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from pathlib import PurePosixPath

from catchadvice.audit.changes.text import excerpt
from catchadvice.audit.passages import Strand, repeatable, squashed, strands
from catchadvice.core.formats import long_date
from catchadvice.papers.identity import IDENTIFIER, Page, Revision
from catchadvice.papers.markup import escape

Span = tuple[int, int]

_MARKER = re.compile(r"# ((Page|Slide|Notes) \d+|Cover|Footnotes|Endnotes|(Head|Foot)er\d*)")
_NUMBER = r"(?:[a-z]\.?)?\d{1,3}(?:\.\d{1,2}){0,2}"
# What the designs print of their own.
_DESIGN_WORDS = re.compile(
    r"\(continued\)"
    rf"|\b((figure|table|section|appendix|equation|listing|rev\.) ?({_NUMBER}|[a-z])\b( \([a-z]\))?"
    r"|(abstract|contents|references|acknowledgements|note|tip|warning|important|caution|changes in)\b)"
)
_LABEL = re.compile(rf"(?<![^\s(]){_NUMBER}[.,)]*(?!\S)|\([a-z]\)")
_NUMBERED = re.compile(r"^ *(#|\w+[.)] )|\[\^|#eq-|#fig-", re.MULTILINE)
_MATHS = re.compile(r"\$+[^$]+\$+")
_TEX_WORDS = re.compile(r"\\(?!(?:log|ln|exp|max|min|lim|arg|det|Pr|sin|cos|tan)(?![a-zA-Z]))[a-zA-Z]+")
_AUTHORS = re.compile(r"\b(?:author|editor|year|date) ?=.*?(?=, \w+ ?=|$)", re.IGNORECASE)
_IN_A_CITATION = "et al and n.d. pp"
_IN_A_REFERENCE = f"https doi.org in edited by eds edition vol no thesis PhD {' '.join(calendar.month_name)}"
# In characters: how far a passage may run on by chance into a footer, and what a page's end may cut.
_MOST_OVERRUN, _LONG = 12, 60


def _bare(text: str) -> str:
    return "".join(
        one for one in unicodedata.normalize("NFKD", text) if not unicodedata.combining(one)
    ).casefold()


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", _bare(text))


def _are_added(words: str, gaps: str, works: Mapping[str, str]) -> bool:
    """Whether these words are anything but the citations, equations and numbering that `gaps` print as."""
    maths, gaps = "".join(_MATHS.findall(gaps)), _MATHS.sub(" ", gaps)
    cited = [works[key] for key in re.findall(r"@([\w:-]*\w)", gaps) if key in works]
    known = [re.sub(r"[@#](sec|fig|tbl|eq)-\S+|\[\^.*?\]|tbl-colwidths=\".*?\"", "", gaps)]
    known += [_IN_A_CITATION, *(found for work in cited for found in _AUTHORS.findall(work))] * bool(cited)
    known += [_IN_A_REFERENCE, *works.values()] * ("#refs" in gaps)
    known += ["paper sheet"] * ("{{" in gaps)
    source = _letters(re.sub(r"\\[a-zA-Z]\b", "", " ".join(known)))
    words = _DESIGN_WORDS.sub(" ", _bare(words))
    words = _LABEL.sub(" ", words) if _NUMBERED.search(gaps) else words
    words = re.sub(r"(?<=\d{4})[a-z]\b", "", words) if cited or "#refs" in gaps else words
    left = "".join(word for word in re.findall(r"[^\W_]+", words) if word not in source)
    if not maths:
        return bool(left)
    return bool(Counter(re.findall("[a-z0-9]", left)) - Counter(_bare(_TEX_WORDS.sub("", maths))))


class _File:
    """Its words, run together as `text`. Each character can be taken by one passage."""

    def __init__(self, lines: Sequence[str], paged: bool) -> None:
        self.words, self.places, markers, place = list[str](), list[str](), [], ""
        for line in lines:
            place = line[2:] if line.startswith("# ") else place
            if _MARKER.fullmatch(line):
                markers.append(len(self.words))
            else:
                # PDFium marks the hyphen at a line's end, and joins the next line to it, be that the footer.
                self.words += line.removeprefix("# ").replace("\ufffe", " ").split()
                self.places += [place] * (len(self.words) - len(self.places))
        keys = list(map(squashed, self.words))
        self.text, self.starts = "".join(keys), [0, *accumulate(map(len, keys))]
        self.pages = [self.starts[word] for word in markers] if paged else []
        self.taken = bytearray(len(self.text))
        self.gaps: list[tuple[int, int, str]] = []

    def word_at(self, offset: int) -> int:
        return min(bisect_right(self.starts, offset), len(self.words)) - 1

    def said(self, offset: int, fault: str) -> str:
        place = self.places[self.word_at(offset)] if self.words else ""
        return f"{place}: {fault}" if place else fault

    def within_a_number(self, offset: int) -> bool:
        inside = self.starts[0] < offset < len(self.text) and self.starts[self.word_at(offset)] != offset
        return inside and bool(re.match(r"\d[.,]?\d", self.text[offset - 1 : offset + 2]))

    def free(self, key: str, start: int = 0) -> Iterator[int]:
        while (start := self.text.find(key, start)) >= 0:
            if self.taken.find(1, start, start + len(key)) < 0:
                yield start
            start += 1

    def find(self, key: str, start: int) -> list[Span]:
        """In one piece, or in pieces with the end of a page between them, whichever comes first."""
        whole = next(self.free(key, start), len(self.text))
        if self.pages and bisect_right(self.pages, start) < bisect_right(self.pages, whole):
            longest = bisect_left(
                range(len(key)), True, key=lambda n: self.text.find(key[:n], start, whole) < 0
            )
            for cut in range(longest - 1, max(longest - _MOST_OVERRUN, 0), -1):
                at = next(self.free(key[:cut], start), whole)
                page = self.pages[bisect_right(self.pages, at) :][:1]
                ends_a_word = at < whole and self.starts[self.word_at(at + cut)] == at + cut
                if ends_a_word and page and (rest := self.find(key[cut:], page[0])) and rest[-1][1] <= whole:
                    return [(at, at + cut), *rest]
        return [(whole, whole + len(key))] if whole < len(self.text) else []

    def follow(self, keys: Sequence[str], start: int) -> list[list[Span]]:
        found = []
        for key in keys:
            found.append(spans := self.find(key, start))
            start = spans[-1][1] if spans else start
        return found

    def take(self, spans: Sequence[Span]) -> None:
        for start, end in spans:
            self.taken[start:end] = b"\1" * (end - start)

    def place(self, strand: Strand) -> Iterator[str]:
        """Where it fits best: whole, in the least room, and after a caption's number."""
        keys = list(map(squashed, strand.passages))

        def misfit(found: list[list[Span]]) -> tuple[int, int, bool]:
            spans = [span for one in found for span in one] or [(0, 0)]
            return found.count([]), spans[-1][1] - spans[0][0], not self.text[: spans[0][0]][-2:-1].isdigit()

        found = min((self.follow(keys, start) for start in (*self.free(keys[0]), 0)), key=misfit)
        for at, gap in enumerate(strand.gaps[: len(keys) - 1]):
            # A work's title may hold the words of the heading that follows the references.
            if "#refs" in gap and found[at] and found[at + 1]:
                last = self.text.rfind(keys[at], found[at][0][0], found[at + 1][0][0])
                found[at] = [(last, last + len(keys[at]))] if last >= 0 else found[at]
        self.take([span for spans in found for span in spans])
        end = next((spans[0][0] for spans in found if spans), 0)
        for passage, key, spans, gap in zip(strand.passages, keys, found, strand.gaps, strict=False):
            if not spans:
                self.take(elsewhere := self.find(key, 0))
                quoted = f"“{excerpt(passage.split())}”"
                yield self.said(end, f"{quoted} is {'out of its place' if elsewhere else 'lacking'}")
            self.gaps.append((end, spans[0][0] if spans else end, gap))
            end = spans[-1][1] if spans else end
        self.gaps.append((end, end, strand.gaps[-1]))

    def widen_gaps(self) -> None:
        """Each reaches the nearest passages. The last, after the running text, reaches the end."""
        bounded = self.taken + b"\1"
        self.gaps = [
            (bounded.rfind(1, 0, low) + 1, bounded.find(1, high), gap) for low, high, gap in self.gaps
        ]
        self.gaps += [(low, len(self.text), gap) for low, _, gap in self.gaps[-1:]]

    def allow(self, passage: str, gaps: str) -> None:
        key = squashed(passage)
        for start in self.free(key):
            self.take([(start, start + len(key))])
            self.gaps.append((start, start + len(key), gaps))
        if len(key) > _LONG and (spans := self.find(key, 0)):
            self.take(spans)

    def added(self, works: Mapping[str, str]) -> Iterator[str]:
        gaps = [one for one in self.gaps if one[2].strip()]
        for stretch in re.finditer(b"\0+", self.taken):
            start, end = stretch.span()
            words = []
            for word in range(self.word_at(start), self.word_at(end - 1) + 1):
                low, high = self.starts[word : word + 2]
                part = self.text[max(low, start) : min(high, end)]
                words.append(self.words[word] if start <= low and high <= end else part)
            near = "\n".join(gap for low, high, gap in gaps if low <= end and start <= high)
            lengthens = any(map(self.within_a_number, (start, end))) and not re.search(r"\$|\[\^", near)
            if _letters(text := " ".join(words)) and (lengthens or _are_added(text, near, works)):
                whole = self.words[self.word_at(start) : self.word_at(end - 1) + 1]
                yield self.said(start, f"“{excerpt(whole)}” is not in the paper")


def departures(
    page: Page, name: str, file: str, lines: Sequence[str], date: datetime.date, revised: Revision | None
) -> tuple[str, ...]:
    """Where one of a paper's files, read as `lines`, does not say just what the paper's Markdown does."""
    path = PurePosixPath(file)
    stem, shown = (
        f"{name}-slides" if path.suffix == ".pptx" else path.stem,
        _File(lines, path.suffix == ".pdf"),
    )
    if stem not in page.text:
        numbers = dict.fromkeys(number.printed for number in page.numbers if stem == name)
        return tuple(f"“{one}” is lacking" for one in numbers if squashed(one) not in shown.text)
    markdown, paper = (page.text.get(one, "").replace(IDENTIFIER, page.identifier) for one in (stem, name))
    cover = [
        long_date(date),
        f"Identifier {page.identifier}",
        *(revised.changes if revised else ()),
    ]
    # A sheet and a talk have the paper's title and notices, which come before its first section or box.
    opening = re.split(r"\n(?:#|:+ *\{?\.?abstract)", paper)[0] if stem != name else ""
    whole = markdown.partition("\n\n")[2] if stem == name else markdown
    whole += "\n\n{#refs}" * ("#refs" not in whole)
    faults = [one for strand in strands(whole, path.suffix != ".pptx") for one in shown.place(strand)]
    shown.widen_gaps()
    again = [*repeatable(markdown, "\n".join([page.cover, *map(escape, cover)])), *strands(opening)]
    pieces = [(passage, "".join(one.gaps)) for one in again for passage in one.passages]
    for passage, gaps in sorted(dict.fromkeys(pieces), key=lambda piece: -len(piece[0])):
        shown.allow(passage, gaps)
    faults += shown.added(page.works)
    # A hyphen counts for nothing in `squashed`, but before a number it would be read as a minus.
    typed = re.sub(r"[\\\s]", "", markdown + page.cover).replace("–", "-")
    for place, word in enumerate(shown.words):
        if (signed := re.match(r"[-–](\d[\d.,]*\d|\d)", word)) and f"-{signed[1]}" not in typed:
            faults.append(shown.said(shown.starts[place], f"“{word}” is not in the paper"))
    return tuple(faults)
