"""The numbers that authors have typed, and the values of a result that they may stand for."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from catchadvice.core import formats
from catchadvice.core.markdown import Markdown, Span, blanked
from catchadvice.papers.live import Format, LiveNumber
from catchadvice.papers.values import Value, children, is_number

_NUMBER = re.compile(
    r"(?<![\w.,/@])(?<![A-Za-z]-)"
    r"(?P<digits>(?:[0-9]{1,3}(?:(?:,|\u00a0|\u202f| )[0-9]{3}(?![0-9])){1,6}|[0-9]++)(?:\.[0-9]++)?)"
    r"(?:[ \u00a0\n]?(?P<unit>%|per ?cent\b|million\b|tonnes\b|t\b))?(?(unit)|(?!\w))"
)
_NAMED_BY_NUMBER = (
    "tier|category|annex|attachment|article|para|paragraph|item|rule|resolution|recommendation|measure"
    "|area|subarea|division|zone"
)
# Numbers in names, addresses and a list's numbering.
_NOT_TYPED = re.compile(
    r"https?://\S++|^[ \t]*+[0-9]++[.)] "
    rf"|\b(?:{_NAMED_BY_NUMBER.title()}|tier|para)s?\.?\s[0-9]{{1,3}}(?:\.[0-9]+)*(?![0-9]|,[0-9]|\s?(?:%|t\b))",
    re.MULTILINE,
)
_SENTENCE_END = re.compile(r"\.\s|\n\n")
_YEAR = re.compile(r"\b(?:19|20|21)[0-9]{2}\b")
_SHORT_LIST = 4
_FORMATTERS = {"%": "percent", "p": "percent", "m": "millions", "t": "tonnes"}


@dataclass(frozen=True)
class Typed:
    offset: int
    text: str
    digits: str
    formatter: str
    sentence: str

    @property
    def is_year(self) -> bool:
        return bool(re.fullmatch("(19|20|21)[0-9]{2}", self.text))

    @property
    def figures(self) -> int:
        """How many are significant: with few, a match may well be chance."""
        digits = self.digits if "." in self.digits else self.digits.rstrip("0")
        return len(digits.replace(".", "").lstrip("0"))

    @property
    def is_quantity(self) -> bool:
        """Whether it reads as a result, and not as a count or a round share."""
        is_round_share = self.formatter == "percent" and float(self.digits) % 5 == 0
        return not is_round_share and (self.formatter != "number" or self.figures >= 3 or "." in self.digits)

    def as_live(self, key: str, value: float) -> LiveNumber | None:
        """`value`, if that is what it prints as when rounded like this number."""
        decimals = len(self.digits.partition(".")[2])
        scaled = abs(value) * {"percent": 100, "millions": 1e-6}.get(self.formatter, 1)
        if abs(scaled - float(self.digits)) > 10**-decimals:
            return None
        if formats.number(round(scaled, 10), decimals).replace(",", "") != self.digits:
            return None
        return LiveNumber(key, value, Format(self.formatter, decimals, absolute=value < 0))


def _not_typed(source: Markdown) -> Iterator[Span]:
    """The markup, but for any caption in it, and the numbers that are meant to stay."""
    for code in (*source.shortcodes_in(0, source.body_start), *source.shortcodes):
        first, last = code.places.get("caption", (code.end, code.end))
        yield from ((code.start, first), (last, code.end))
        yield from (inner.span for inner in source.shortcodes_in(first, last))
    for kind in ("attributes", "note mark", "reference"):
        yield from (token.span for token in source.tokens(kind))
    yield from (span.span for span in source.tokens("span") if span.name == "fixed")
    yield from (cited.span for cited in source.tokens("citation") if source.inside(cited)[0] in "-@")
    yield from ((link.inside[1], link.end) for link in source.tokens("link"))
    yield from (target.span for target in map(source.target, source.tokens("image")) if target)


def _blank(part: re.Match[str]) -> str:
    return " " * len(part[0])


def typed_numbers(source: Markdown) -> Iterator[Typed]:
    """Those in the title, the prose and the captions."""
    front = re.sub(r"^(?!title:).*", _blank, source.text[: source.body_start], flags=re.MULTILINE)
    return numbers_of(blanked(front + source.prose[source.body_start :], _not_typed(source)))


def numbers_of(text: str) -> Iterator[Typed]:
    """Those in plain text."""
    prose = _NOT_TYPED.sub(_blank, text)
    for number in _NUMBER.finditer(prose):
        formatter = _FORMATTERS.get((number["unit"] or " ")[0], "number")
        before, after = (
            prose[max(0, number.start() - 200) : number.start()],
            prose[number.end() : number.end() + 200],
        )
        sentence = f"{_SENTENCE_END.split(before)[-1]} {_SENTENCE_END.split(after)[0]}"
        digits = re.sub(r"[^0-9.]", "", number["digits"])
        yield Typed(number.start(), " ".join(number[0].split()), digits, formatter, sentence)


class Candidates:
    """The values of some results, of which the standard text has `printed` a few."""

    def __init__(self, roots: Iterable[Value], printed: Iterable[LiveNumber]) -> None:
        self._printed: dict[str, set[str]] = {}
        for number in printed:
            self._printed.setdefault(number.key, set()).add(number.format.formatter)
        self._values = [(root, leaf) for root in roots for leaf in root.leaves() if is_number(leaf.content)]

    def _is_plausible(self, typed: Typed, value: Value) -> bool:
        usual = self._printed.get(value.key, set()) | ({value.printed.formatter} if value.printed else set())
        if typed.figures >= 5 or (typed.figures >= 3 and (usual or value.key.count(".") <= 3)):
            return typed.formatter in ("number", *usual) or not usual or "number" in usual
        if typed.formatter != "number":
            return typed.formatter in usual and (value.key in self._printed or value.key.count(".") == 1)
        is_striking = ("." in typed.digits and typed.figures == 2) or float(typed.digits) >= 1000
        return is_striking and value.key in self._printed

    def _doubt(self, typed: Typed, root: Value, value: Value) -> tuple[int, ...] | None:
        """Least for what is printed, then for a year that the sentence names. None for a chance match.

        A long series holds almost any number, so an item counts only if its year is named or is the last.
        """
        path = value.key.partition(".")[2]
        years = set(_YEAR.findall(root.lasting_path(path)))
        is_named = bool(years & set(_YEAR.findall(typed.sentence)))
        is_printed, (holder, _, step) = value.key in self._printed, path.rpartition(".")
        series = list(children(found.content)) if step.isdigit() and (found := root.find(holder)) else []
        if len(series) > _SHORT_LIST and not (is_named or is_printed or (years and step == series[-1])):
            return None
        # A paper leads with its advice, so of two equal values the one that it prints first is likelier.
        place = list(self._printed).index(value.key) if is_printed else 0
        return not is_printed, not is_named, value.key.count("."), not value.printed, place

    def match(self, typed: Typed) -> tuple[tuple[int, ...], LiveNumber] | None:
        """The likeliest value, and how doubtful it is."""
        found = [
            (doubt, live)
            for root, value in self._values
            if self._is_plausible(typed, value)
            and (live := typed.as_live(value.key, value.content))
            and (doubt := self._doubt(typed, root, value))
        ]
        return min(found, key=lambda one: one[0], default=None)

    def equals(self, key: str) -> list[str]:
        """The names beside `key` that have its value now, as advice has before and after a limit."""
        holder = key.rpartition(".")[0]
        beside = {
            name: value.content
            for _, value in self._values
            for parent, _, name in [value.key.rpartition(".")]
            if parent == holder
        }
        own = beside.pop(key.rpartition(".")[2])
        return [name for name, content in beside.items() if content == own and not name.isdigit()]
