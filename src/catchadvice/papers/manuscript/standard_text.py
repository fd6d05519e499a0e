"""Standard text as a manuscript would have it, by sentence and paragraph, and the file that keeps it.

NAME.standard.md, beside the manuscript, holds what each reworded passage or paragraph said at the time.
"""

import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import cached_property
from typing import NamedTuple

from catchadvice.core.errors import InputError
from catchadvice.core.hashing import sha256
from catchadvice.core.markdown import BULLET, VERBATIM, Markdown, Token
from catchadvice.exchange.authored import MOST_CHARACTERS, standard_file
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.decoding import decode_text
from catchadvice.papers.live import AUTHORED, plain
from catchadvice.papers.manuscript.numbers import Values, shortcode, with_shortcodes
from catchadvice.papers.manuscript.references import labels_in, sentence_a_line, sentences
from catchadvice.papers.wording import EXHIBIT

LEAST_LIKENESS = 0.5
_HEADER = (
    "<!-- The standard text that the manuscript rewords, as it then was. `catchadvice draft` writes this\n"
    "     file, and `check` uses it to tell when that text has moved on. Keep it, and do not edit it. -->\n"
)
# An escape is needed only where its character could begin a list, a link, a block or a dash.
_NEEDLESS_ESCAPE = re.compile(
    rf"^ *[0-9]+\\[.)]|^ *\\.|\]\\\(|\\(?P<sign>[,%;/?=+()]|([-:.])(?!\\\2))|{VERBATIM.pattern}",
    re.DOTALL | re.MULTILINE,
)
_PARAGRAPH_END = re.compile(r"\n[ \t]*\n\s*?(?=[^\n]*\S)|\n(?=\ufdd3)|(?<=\ufdd3)\n+")


def hyphenated(block: str) -> str:
    return block.replace("_", "-")


def passage_of(code: Token) -> str:
    """The block that a `standard` shortcode names."""
    return "".join(code.words).replace("-", "_")


def exhibit_shortcode(label: str) -> str:
    return f"{{{{< {'figure' if label.startswith('fig-') else 'table'} {label[4:]} >}}}}"


def _unescaped(text: str) -> str:
    """The authors' own statements stay where they were written, and are quoted as values."""
    text = AUTHORED.sub(lambda mark: shortcode(mark[1]), text)
    return _NEEDLESS_ESCAPE.sub(lambda escape: escape["sign"] or escape[0], text)


def as_prose(text: str, values: Values) -> str:
    """Marked standard text as a manuscript would have it, with shortcodes for its numbers and exhibits."""
    text = sentence_a_line(_unescaped(text))
    text = with_shortcodes(text, values)
    text = EXHIBIT.sub(lambda mark: f"\n{exhibit_shortcode(mark[1])}\n", text)
    return re.sub(r"\n{3,}", "\n\n", re.sub(r"(?<! ) \n", "\n", text)).strip()


class Sentence(NamedTuple):
    """As a manuscript would have it, and as it reads."""

    written: str
    read: str


def sentences_of(text: str, values: Values) -> list[Sentence]:
    return [
        Sentence(as_prose(part, values), re.sub(r"\\(\W)|\*\*", r"\1", as_prose(plain(part), values)))
        for part in sentences(_unescaped(text))
    ]


def paragraphs_of(text: str) -> list[str]:
    """A list, a div and a statement of the authors' each count as one."""
    masked = AUTHORED.sub(lambda mark: "x" * len(mark[0]), text)
    marked = Markdown(masked)
    whole = [token.span for token in (*marked.divs, *marked.tokens("equation"))]
    found, start = [], 0
    for gap in _PARAGRAPH_END.finditer(masked):
        goes_on = re.match(BULLET, masked[start:]) and re.match(rf"{BULLET}| ", masked[gap.end() :])
        if not goes_on and not any(first < gap.start() < last for first, last in whole):
            found.append(text[start : gap.start()])
            start = gap.end()
    return [paragraph.strip() for paragraph in (*found, text[start:]) if paragraph.strip()]


@dataclass(frozen=True)
class Standard:
    """What a passage said, or one paragraph of it: that at `place`, under the heading labelled `section`."""

    passage: str
    sentences: list[Sentence]
    section: str | None = None
    place: int = 0

    @cached_property
    def key(self) -> str:
        """That of a paragraph begins with p."""
        described = [self.passage, self.section, [sentence.written for sentence in self.sentences]]
        return "p" * (self.section is not None) + sha256(json.dumps(described).encode())[:6]

    def likeness(self, other: "Standard") -> float:
        if (self.section or "").partition("+")[0] != (other.section or "").partition("+")[0]:
            return 0
        words = (" ".join(part.written for part in side.sentences).split()[:1000] for side in (self, other))
        return SequenceMatcher(None, next(words), next(words), autojunk=False).ratio()


def standard_paragraphs(passage: str, text: str, values: Values) -> list[Standard]:
    """Of two that are the same, the second has `+1` after its section."""
    found, section, seen = [], "", Counter[str]()
    for place, paragraph in enumerate(paragraphs_of(text)):
        section = next(iter(labels_in(paragraph)), "") if paragraph.startswith("#") else section
        first = Standard(passage, sentences_of(paragraph, values), section, place)
        repeats = seen[first.key]
        seen[first.key] += 1
        found.append(Standard(passage, first.sentences, f"{section}+{repeats}", place) if repeats else first)
    return found


def _likest(wanted: Standard | None, key: str, offered: list[Standard]) -> Standard | None:
    if exact := next((paragraph for paragraph in offered if paragraph.key == key), None):
        return exact
    best = max(offered, key=wanted.likeness, default=None) if wanted else None
    return best if wanted and best and wanted.likeness(best) >= LEAST_LIKENESS else None


def anchors_of(manuscript: Markdown, passage: str) -> list[str]:
    """The keys of a passage's reworded paragraphs, in its own order, wherever its pieces have been moved."""
    codes = [
        code for code in manuscript.shortcodes if code.name == "standard" and passage_of(code) == passage
    ]
    pairs = [(code.options.get("after"), code.options.get("before")) for code in codes]
    following = {after: before for after, before in pairs if after and before}
    ordered: dict[str, None] = {}
    for key in (key for pair in pairs for key in pair if key and key not in following.values()):
        while key and key not in ordered:
            ordered[key], key = None, following.get(key, "")
    return list(ordered | dict.fromkeys(key for pair in pairs for key in pair if key))


def located(keys: list[str], kept: Mapping[str, Standard], today: list[Standard]) -> dict[str, range]:
    """Which of today's paragraphs each stands for. One that stands for none keeps its place between them."""
    found, done = {}, 0
    for key in keys:
        others = (
            paragraph for paragraph in today[done:] if paragraph.key == key or paragraph.key not in keys
        )
        if paragraph := _likest(kept.get(key), key, list(others)):
            found[key], done = range(paragraph.place, paragraph.place + 1), paragraph.place + 1
    done = 0
    for at, key in enumerate(keys):
        if key not in found:
            limit = next((found[later].start for later in keys[at:] if later in found), len(today))
            place = max(done, min(kept[key].place if key in kept else limit, limit))
            found[key] = range(place, place)
        done = found[key].stop
    return found


@dataclass
class Standards:
    """The entries of NAME.standard.md, by key. One that has been edited is no longer found by its key."""

    kept: dict[str, Standard] = field(default_factory=dict)

    @classmethod
    def of(cls, cycle: Cycle, name: str) -> "Standards":
        standards, text = cls(), ""
        with suppress(InputError):
            text = decode_text(cycle.texts.get(standard_file(name), b""), "")[: 4 * MOST_CHARACTERS]
        for entry in text.split("\n## ")[1:]:
            with suppress(ValueError, TypeError, RecursionError):
                (passage, section, place), *pairs = map(json.loads, entry.strip().split("\n")[1:])
                said = [Sentence(str(written), str(read)) for written, read in pairs]
                standards.keep(Standard(str(passage), said, section and str(section), int(place)))
        return standards

    def keep(self, standard: Standard) -> str:
        self.kept.pop(standard.key, None)
        self.kept[standard.key] = standard
        return standard.key

    def written(self, used_in: Iterable[str]) -> bytes:
        """The file, with only the entries that some manuscripts name. Empty if there are none."""
        named = {key for text in used_in for key in re.findall(r"\bp?[0-9a-f]{6}\b", text)}
        lines = []
        for kept in (kept for key, kept in self.kept.items() if key in named):
            rows = [[kept.passage, kept.section, kept.place], *kept.sentences]
            lines += ["", f"## {kept.key}", *(json.dumps(row, ensure_ascii=False) for row in rows)]
        return "\n".join([_HEADER.rstrip(), *lines, ""]).encode() if lines else b""
