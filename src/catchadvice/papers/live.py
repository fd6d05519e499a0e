"""Live numbers: each printed number remembers its place in a result, and how it was formatted.

While a paper is put together, a live number stands in the text between marks that Unicode reserves for a
program's own use. They hold no punctuation, so they pass through escaping and the wording's filters.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self
from urllib.parse import quote

from catchadvice.core import formats
from catchadvice.core.markdown import VERBATIM
from catchadvice.papers.markup import Md, escape

MARKED = re.compile("\ufdd0([0-9]+)\ufdd1([^\ufdd0-\ufdd2]*)\ufdd2")
# The authors' own words in standard text: their key in the result, then the words.
AUTHORED = re.compile("\ufdd6([^\ufdd6-\ufdd8]*+)\ufdd7([^\ufdd6-\ufdd8]*+)\ufdd8")
_IN_TEX = re.compile(rf"(\\text\{{)?{MARKED.pattern}(?(1)\}})")
UNITS = {"tonnes": f"{formats.NO_BREAK}t", "millions": f"{formats.NO_BREAK}million", "percent": "%"}
DEFAULT_DIGITS = {"number": 0, "significant": 3, "tonnes": 0, "millions": 2, "percent": 0}
CHANGES = "changes"
FORMATTERS = (*DEFAULT_DIGITS, "exact", "year")


@dataclass(frozen=True)
class Format:
    """A formatter of core/formats.py with its options, or `year` for a whole number as it stands.

    >>> Format("percent", 1, absolute=True)(-0.0312), Format("tonnes", 0, unit=False)(23647)
    ('3.1%', '23,647')
    """

    formatter: str
    digits: int | None = None
    signed: bool = False
    absolute: bool = False
    unit: bool = True

    def __call__(self, value: float) -> str:
        value = abs(value) if self.absolute else value
        if self.formatter == "year":
            return str(round(value))
        digits = () if self.digits is None else (self.digits,)
        text: str = getattr(formats, self.formatter)(value, *digits)
        if self.signed and value > 0 and re.search("[1-9]", text):
            text = f"+{text}"
        return text if self.unit else text.removesuffix(UNITS.get(self.formatter, ""))


@dataclass(frozen=True)
class LiveNumber:
    """`key` is the paper's name and a path in its result, such as `tier4.stocks.0.rbc`."""

    key: str
    value: float
    format: Format

    @property
    def text(self) -> str:
        return self.format(self.value)

    def marked(self) -> str:
        index = _INDICES.setdefault(self, str(len(_INDICES)))
        _NUMBERS[index] = self
        return f"\ufdd0{index}\ufdd1{self.text}\ufdd2"

    @property
    def is_of_result(self) -> bool:
        """The shares of a change come from reruns, which the record holds apart from any result."""
        return not self.key.startswith(f"{CHANGES}.")

    def span(self) -> str:
        text = re.sub(r"\\([,.%+])", r"\1", escape(self.text))
        if not self.is_of_result:
            return text
        return f'[{text}]{{.value key="{quote(self.key, safe=" ")}" full="{self.value!r}"}}'


_INDICES: dict[LiveNumber, str] = {}
_NUMBERS: dict[str, LiveNumber] = {}


def plain(text: str) -> str:
    return MARKED.sub(r"\2", AUTHORED.sub(r"\2", text))


def as_authored(key: str, markdown: str) -> Md:
    return Md(f"\ufdd6{key}\ufdd7{markdown}\ufdd8")


def _authored(text: str, key: str, one_line: bool = False) -> Md:
    """The text at `key` in the result, as typed. If a manuscript gave it, `Passages` prints that instead."""
    paragraphs = [" ".join(text.split())] if one_line else text.split("\n\n")
    return as_authored(str(key), "\n\n".join(map(escape, paragraphs)))


def replace_numbers(text: str, write: Callable[[LiveNumber], str]) -> str:
    """`text` with each live number as `write` gives it, and as plain text where no span can stand."""

    def written(mark: re.Match[str]) -> str:
        number = _NUMBERS.get(mark[1])
        return write(number) if number and number.text == mark[2].replace("\\", "") else mark[2]

    text = AUTHORED.sub(r"\2", text)
    return MARKED.sub(written, VERBATIM.sub(lambda part: plain(part[0]), text))


def replace_in_equations(text: str, write: Callable[[LiveNumber], str]) -> str:
    """`text` with each live number of its equations as `write` gives it."""

    def written(mark: re.Match[str]) -> str:
        number = _NUMBERS.get(mark[2])
        return write(number) if number and number.text == mark[3] else mark[0]

    return VERBATIM.sub(lambda part: _IN_TEX.sub(written, part[0]) if part[0][0] == "$" else part[0], text)


def numbers_in(text: str) -> list[LiveNumber]:
    found: list[LiveNumber] = []

    def note(number: LiveNumber) -> str:
        found.append(number)
        return ""

    replace_numbers(text, note)
    return found


class Traced:
    """A number that was read from a result. Any arithmetic but `abs` gives an ordinary number."""

    key: str
    source: float
    absolute = False

    @staticmethod
    def of(value: float, key: str) -> Any:
        kind = int if isinstance(value, int) else float
        traced: Any = (_TracedInt if kind is int else _TracedFloat)(value)
        traced.key, traced.source = key, kind(value)
        return traced

    def __abs__(self) -> Any:
        traced = Traced.of(abs(self.source), self.key)
        traced.source, traced.absolute = self.source, True
        return traced

    def live(self, formatter: str, digits: int | None = None, signed: bool = False) -> LiveNumber:
        digits = DEFAULT_DIGITS.get(formatter) if digits is None else int(digits)
        return LiveNumber(self.key, self.source, Format(formatter, digits, bool(signed), self.absolute))


class _TracedInt(Traced, int):
    pass


class _TracedFloat(Traced, float):
    pass


class Phrase(str):
    """Plain text that compares as such, and keeps a copy in which its live numbers are marked."""

    marked: str

    @classmethod
    def of(cls, marked: str) -> Self:
        phrase = cls(plain(marked))
        phrase.marked = marked
        return phrase


def with_marks(value: object) -> str:
    if isinstance(value, _TracedInt):
        return value.live("year").marked()
    return value.marked if isinstance(value, Phrase) else str(value)


def _formatter(function: Callable[..., str]) -> Callable[..., str]:
    def formatted(value: Any, *args: Any, **named: Any) -> str:
        text = function(value, *args, **named)
        if not isinstance(value, Traced):
            return text
        options = dict(zip(("digits", "signed"), args, strict=False)) | named
        digits = options.get("decimals", options.get("digits"))
        number = value.live(function.__name__, digits, options.get("signed", False))
        return Phrase.of(number.marked()) if number.text == text else text

    return formatted


def _count(value: Any, *args: Any, **named: Any) -> str:
    text = formats.count(value, *args, **named)
    if not isinstance(value, Traced):
        return text
    number = value.live("number")
    return Phrase.of(text.replace(number.text, number.marked(), 1))


def marked_years(marks: Mapping[int, str]) -> str:
    """Years as `formats.years` lists them, each given as its marked text."""
    return re.sub(r"\d+", lambda year: marks[int(year[0])], formats.years(marks))


def _years(values: Iterable[int]) -> str:
    return Phrase.of(marked_years({int(year): with_marks(year) for year in values}))


def _listing(items: Iterable[object], *args: str, **named: str) -> str:
    return Phrase.of(formats.listing(map(with_marks, items), *args, **named))


FILTERS: dict[str, Callable[..., str]] = {
    **{
        function.__name__: _formatter(function) if function.__name__ in FORMATTERS else function
        for function in formats.FILTERS
    },
    "authored": _authored,
    "count": _count,
    "years": _years,
    "listing": _listing,
}
