"""The one tokeniser of manuscripts. Every token has its offsets, and the time is linear in the text's length.

First, what is not prose is found and blanked out: front matter, listings, comments, code and escapes. All
other tokens are then read from that `prose`, in which each character has kept its place.

A pattern here must not backtrack, nor run on past the next of its own openings. The tests and
benchmarks/manuscripts.py repeat each opening many thousand times.
"""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

Span = tuple[int, int]
# These stand in `prose` for a comment or the front matter, and for code or an escaped character.
GONE, HIDDEN = "\ufdd5", "\ufffc"
LABEL_KINDS = "sec|fig|tbl|eq|thm|lem|cor|prp|cnj|def|exm|exr|sol|rem|alg|nte|tip|wrn|imp|cau"

_FRONT = re.compile(r"\A\s*+---[ \t]*+\n(?!\s*\n)(.*?)^(?:---|\.\.\.)[ \t]*+$", re.DOTALL | re.MULTILINE)
_NOT_PROSE = re.compile(
    r"^[ \t]*+(?P<fence>`{3,}+|~{3,}+)(?P<listing>[^`\n]*+)\n|(?P<comment><!--)|(?P<escape>\\[^\nA-Za-z])"
    r"|(?<![\w^}])\{\{\{<(?P<literal>(?:(?!\{\{\{<|>\}\}\}).)*+)>\}\}\}|(?P<code>`++)",
    re.MULTILINE,
)
_LISTING_END = re.compile(r"^[ \t]*+([`~]{3,}+)[ \t]*+$", re.MULTILINE)
_BLANK_LINE = re.compile(r"\n[ \t]*+(?=\n)")

_SHORTCODE = r'\{\{<\s*+(?P<name>[\w-]++)(?P<inside>(?:"[^"]*+"|[^"{}>]|>(?!\}\}))*+)>\}\}'
_ARGUMENT = re.compile(r"""(?:([\w-]++)=)?(?:"([^"]*+)"|'([^']*+)'|(\S++))""")
_EQUATION = r"\$\$(?s:.+?)\$\$|\$(?=\S)(?:[^$\\\n]|\\.|\n(?!\n))++(?<=\S)\$(?!\d)"
_BRACKETED = r"(?:[^\[\]]|\[[^\[\]]*+\])*+"
_TARGET = re.compile(
    r'\(\s*+(?:<(?P<angled>[^<>\n]++)>|(?P<bare>(?:[^()\n"]|\([^()\n]*+\))++))\s*+(?:"[^"\n]*+"\s*+)?\)'
)
_ATTRIBUTE = r"""[#.][\w.-]++|[\w-]++=(?:"[^"]*+"|'[^']*+'|[^\s{}"']++)"""
_TAGS = (
    "a|b|i|u|p|br|hr|em|strong|sub|sup|div|span|img|svg|font|center|table|details|script|style|iframe"
    "|object|embed|link|meta|form|video|audio|h[1-6]"
)
# Each kind of token that one pattern finds. `name` and `inside` become the token's.
_PATTERNS = {
    kind: re.compile(pattern, re.MULTILINE)
    for kind, pattern in {
        "shortcode": _SHORTCODE,
        "equation": _EQUATION,
        "heading": r"^(?P<name>#{1,6})[ \t]++(?P<inside>.++)",
        "fence": rf"^[ \t{GONE}]*+:{{3,}}+(?P<inside>.*+)",
        "attributes": rf"(?<!\{{)\{{\s*+(?P<inside>(?:(?:{_ATTRIBUTE})\s*+)++)\}}",
        "label": rf"(?<!\\)\{{[^{{}}\n]*?(?<![^\s{{])#(?P<name>(?:{LABEL_KINDS})-[\w.-]*\w)",
        "reference": r"(?<![\w\\/])@(?P<name>\w(?:[\w:./-]*\w)?)",
        "citation": r"\[(?P<inside>(?=[^\[\]@]*+@)[^\[\]]*+)\](?![({])",
        "span": r"\[(?P<inside>[^\[\]]*+)\]\{\.(?P<name>[\w-]++)\}",
        "link": rf"(?<!!)\[(?P<inside>{_BRACKETED})\]\(<?(?P<name>(?:[^()<>\s]|\([^()\s]*+\))*+)>?\)",
        "image": rf"!\[(?P<inside>{_BRACKETED})\]",
        "note mark": r"\[\^(?P<name>[^\[\]\s]++)\]",
        "note text": r"^\[\^(?P<name>[^\[\]\s]++)\]:(?P<inside>.*+(?:\n(?!\[\^|:::).++)*+)",
        "inline note": rf"\^\[(?P<inside>{_BRACKETED})\]",
        "raw": rf"<(?i:{_TAGS})(?:\s[^<>]*+)?/?>|\{{=\w++\}}|^\\[A-Za-z]{{3,}}",
        "broken shortcode": r"\{\{[<%]|\{[{<]\s*+(?:value|standard|figure|table)\s",
        "table": r"^(?=.*\|).*+\n(?P<inside>(?=[^|\n]*+\|)(?=[^-\n]*+-)[-|:+ \t]++)$(?:\n(?=.*\|).*+)*+",
    }.items()
}
# Where assembled Markdown has no room for a span: escapes, equations, code, attributes and references.
VERBATIM = re.compile(
    rf"\\(?s:.)|{_EQUATION}|`[^`\n]++`|\{{(?:[#.]|[\w-]++=)[^{{}}\n]*+\}}|@[\w\ufdd0-\ufdd2-]++"
)

BULLET = r"[ \t]*+(?:[-*+]|[0-9]++[.)])[ \t]++"
_NOT_TEXT = (
    r"[ \t]*+(?:$|:::|\||\+[-=]|\$\$|!\[|\[\^[^\]\n]*+\]:|\{\{<\s*+(?!value|var)\w"
    rf"|[{GONE}{HIDDEN} \t]++$|[-*_ ]{{3,}}+$)"
)
_LINE = r"(?:(?!\$\$).)++"
_BLOCK = re.compile(
    r"\$\$(?s:.+?)\$\$(?: *+\{#[^{}]*+\})?|^\[\^[^\]\n]*+\]:.*+(?:\n.++)*+"
    rf"|(?=\{{\{{<\s*+(?:figure|table)\s)(?P<exhibit>{_SHORTCODE})"
    r"|^(?:#{1,6}|:|Table:)[ \t]++(?P<title>.++)"
    rf"|^!\[(?P<caption>{_BRACKETED})\].*+"
    rf"|^(?!{_NOT_TEXT})(?:{BULLET}|> |[ \t]*+)(?P<text>{_LINE}(?:\n(?!{_NOT_TEXT}|{BULLET}|#){_LINE})*+)",
    re.MULTILINE,
)


@dataclass(frozen=True)
class Token:
    """`inside` is where its content stands, and `name` is such as a reference's key or a div's class.

    A shortcode, a div and a set of attributes have `words` and `options`. `places` holds where each option's
    value stands, since a caption may have shortcodes of its own.
    """

    kind: str
    start: int
    end: int
    inside: Span
    name: str = ""
    closed: bool = True
    words: tuple[str, ...] = ()
    options: dict[str, str] = field(default_factory=dict)
    places: dict[str, Span] = field(default_factory=dict)

    @property
    def span(self) -> Span:
        return self.start, self.end


def replaced(text: str, changes: Iterable[tuple[int, int, str]]) -> str:
    """`text` with each span rewritten. Of two that overlap, the first or else the longer counts.

    >>> replaced("one two", [(4, 7, "2"), (0, 3, "1"), (5, 6, "?")])
    '1 2'
    """
    pieces, done = [], 0
    for start, end, new in sorted(changes, key=lambda change: (change[0], change[0] < change[1], -change[1])):
        if start >= done:
            pieces += [text[done:start], new]
            done = end
    return "".join([*pieces, text[done:]])


def _filled(text: str, filler: str) -> str:
    return "\n".join(filler * len(line) for line in text.split("\n"))


def blanked(text: str, spans: Iterable[Span], filler: str = " ") -> str:
    """`text` with `filler` in each span. Every line end and every other character keeps its place."""
    return replaced(text, ((start, end, _filled(text[start:end], filler)) for start, end in spans))


def without_comments(text: str) -> str:
    """Takes out what is GONE. A line that held only a comment goes too, and so splits no paragraph."""
    return re.sub(f"^[ \t]*+{GONE}[{GONE} \t]*+\n|{GONE}++", "", text, flags=re.MULTILINE)


def within(tokens: list[Token], start: int, end: int) -> list[Token]:
    """Those of `tokens`, which are in order, that lie between two offsets."""
    first, last = (bisect_left(tokens, offset, key=lambda token: token.start) for offset in (start, end))
    return [token for token in tokens[first:last] if token.end <= end]


def covering(tokens: list[Token], offset: int) -> Token | None:
    """The one that holds an offset, of `tokens` that are in order and do not overlap."""
    place = bisect_right(tokens, offset, key=lambda token: token.start) - 1
    return tokens[place] if place >= 0 and offset < tokens[place].end else None


class Markdown:
    """A text and its tokens.

    >>> text = Markdown("See @fig-a, not `@fig-b`: {{< value tac digits=1 >}}")
    >>> [token.name for token in text.tokens("reference")], text.shortcodes[0].options
    (['fig-a'], {'digits': '1'})
    """

    def __init__(self, text: str) -> None:
        self.text = text
        front = _FRONT.match(text)
        self.body_start = front.end() if front else 0
        self.front_matter = Token("front", 0, front.end(), front.span(1)) if front else None
        self.not_prose = list(self._not_prose())
        gone = [(0, self.body_start), *(token.span for token in self.not_prose if token.kind == "comment")]
        self.uncommented = blanked(text, gone, GONE)
        hidden = (token.span for token in self.not_prose if token.kind != "comment")
        self.prose = blanked(self.uncommented, hidden, HIDDEN)
        self._found: dict[str, list[Token]] = {}

    def inside(self, token: Token) -> str:
        return self.text[slice(*token.inside)]

    @cached_property
    def _line_ends(self) -> list[int]:
        return [end.start() for end in re.finditer("\n", self.text)]

    def line(self, offset: int) -> int:
        return bisect_left(self._line_ends, offset) + 1

    def line_around(self, start: int, end: int) -> Span:
        """The whole lines that hold a span."""
        first, last = self.line(start) - 1, self.line(end) - 1
        ends = self._line_ends
        return ends[first - 1] + 1 if first else 0, ends[last] if last < len(ends) else len(self.text)

    def _not_prose(self) -> Iterator[Token]:
        text, at = self.text, self.body_start
        breaks = [*(blank.start() for blank in _BLANK_LINE.finditer(text)), len(text)]
        runs = defaultdict(list)
        for run in re.finditer("`++", text):
            runs[len(run[0])].append(run.start())
        while opening := _NOT_PROSE.search(text, at):
            kind, (start, at) = str(opening.lastgroup), opening.span()
            if kind == "listing":
                ends = (end for end in _LISTING_END.finditer(text, at) if end[1].startswith(opening["fence"]))
                end = next(ends, None)
                inside, at = (at, end.start() if end else len(text)), end.end() if end else len(text)
                yield Token(kind, start, at, inside, opening[kind].strip(), closed=bool(end))
            elif kind == "comment":
                last = text.find("-->", at)
                inside, at = ((at, last), last + 3) if last >= 0 else ((at, len(text)), len(text))
                yield Token(kind, start, at, inside, closed=last >= 0 and text.find("<!--", *inside) < 0)
            elif kind == "code":
                alike = runs[at - start]
                place = bisect_left(alike, at)
                if place < len(alike) and alike[place] < breaks[bisect_left(breaks, at)]:
                    inside, at = (at, alike[place]), alike[place] + at - start
                    yield Token(kind, start, at, inside)
            else:
                yield Token(kind, start, at, opening.span(kind))

    @cached_property
    def _outside_shortcodes(self) -> str:
        return blanked(self.prose, (code.span for code in self.shortcodes), "x")

    @cached_property
    def _outside_equations(self) -> str:
        return blanked(self.prose, (equation.span for equation in self.tokens("equation")))

    @cached_property
    def _markup(self) -> str:
        return blanked(self._outside_shortcodes, (equation.span for equation in self.tokens("equation")))

    def _searched_for(self, kind: str) -> str:
        """A shortcode's caption may hold references and equations, but its other signs are not markup."""
        if kind in ("reference", "citation", "link", "span", "note mark"):
            return self._outside_equations
        if kind in ("attributes", "raw", "table"):
            return self._markup
        return self._outside_shortcodes if kind == "broken shortcode" else self.prose

    def _token(self, kind: str, found: re.Match[str]) -> Token:
        groups = found.re.groupindex
        inside = found.span("inside") if "inside" in groups else found.span()
        name = self.text[slice(*found.span("name"))] if "name" in groups else ""
        if kind not in ("shortcode", "attributes"):
            return Token(kind, *found.span(), inside, name)
        words, options, places = [], {}, {}
        for argument in _ARGUMENT.finditer(found.string, *inside):
            first, last = argument.span(argument.lastindex or 0)
            if argument[1]:
                options[argument[1]], places[argument[1]] = self.text[first:last], (first, last)
            else:
                words.append(self.text[first:last])
        return Token(kind, *found.span(), inside, name, True, tuple(words), options, places)

    def tokens(self, kind: str) -> list[Token]:
        """Those of one kind, in order: a listing, comment, code, literal or escape, or a key of _PATTERNS."""
        if kind not in self._found and kind in _PATTERNS:
            found = _PATTERNS[kind].finditer(self._searched_for(kind))
            self._found[kind] = [self._token(kind, match) for match in found]
        elif kind not in self._found:
            self._found[kind] = [token for token in self.not_prose if token.kind == kind]
        return self._found[kind]

    @property
    def shortcodes(self) -> list[Token]:
        return self.tokens("shortcode")

    def shortcodes_in(self, start: int, end: int) -> list[Token]:
        """Also those in a part of another shortcode, or in the front matter."""
        searched = self.text if end <= self.body_start else self.prose
        return [
            self._token("shortcode", code) for code in _PATTERNS["shortcode"].finditer(searched, start, end)
        ]

    @cached_property
    def note_marks(self) -> list[Token]:
        """Each `[^1]` that calls a footnote, and does not begin its text."""
        texts = {note.start for note in self.tokens("note text")}
        return [mark for mark in self.tokens("note mark") if mark.start not in texts]

    def target(self, image: Token) -> Token | None:
        """An image's `(map.png "title")`, with the path as its `inside`."""
        found = _TARGET.match(self.text, image.end)
        if not found:
            return None
        start = found.start(str(found.lastgroup))
        return Token("target", *found.span(), (start, start + len(found[str(found.lastgroup)].rstrip())))

    @cached_property
    def divs(self) -> list[Token]:
        """In order of their openings. A fence that opens or closes nothing is a div that is not `closed`."""
        divs, opened = [], list[Token]()
        for fence in self.tokens("fence"):
            if self.prose[slice(*fence.inside)].strip(f" \t:{GONE}"):
                opened.append(fence)
            elif opened:
                divs.append(self._div(opened.pop(), fence))
            else:
                divs.append(Token("div end", *fence.span, fence.span, closed=False))
        divs += [Token("div", *fence.span, fence.span, closed=False) for fence in opened]
        return sorted(divs, key=lambda div: div.start)

    def _div(self, opening: Token, closing: Token) -> Token:
        """`::: name` is short for `::: {.name}`."""
        attributes = covering(self.tokens("attributes"), self.prose.find("{", *opening.inside))
        if not attributes or attributes.end > closing.start:
            name = self.prose[slice(*opening.inside)].strip(f" \t:{GONE}")
            name = name if re.fullmatch(r"[\w-]++", name) else ""
            return Token("div", opening.start, closing.end, (opening.end, closing.start), name)
        name = next((word[1:] for word in attributes.words if word.startswith(".")), "")
        inside = self.line_around(*attributes.span)[1], closing.start
        given = attributes.words, attributes.options, attributes.places
        return Token("div", opening.start, closing.end, inside, name, True, *given)

    @cached_property
    def blocks(self) -> list[Token]:
        """What prints as a paragraph: each `text` (or item of a list), `title`, `caption` and `exhibit`."""
        blocks = []
        for found in _BLOCK.finditer(self.prose):
            if (kind := found.lastgroup) and found[kind].strip(f"{GONE} "):
                start, words = found.start(kind), found[kind].rstrip() if kind == "title" else found[kind]
                if kind == "title" and (label := re.search(r"\{[#.][^{}]*+\}$", words)):
                    words = words[: label.start()].rstrip()
                blocks.append(Token(kind, *found.span(), (start, start + len(words))))
        return blocks

    def outermost(self, *kinds: str) -> list[Token]:
        """The tokens of these kinds, in order, but for any that stands in another."""
        kept: list[Token] = []
        every = (token for kind in kinds for token in self.tokens(kind))
        for token in sorted(every, key=lambda token: (token.start, -token.end)):
            if not kept or token.start >= kept[-1].end:
                kept.append(token)
        return kept
