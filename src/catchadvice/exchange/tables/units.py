"""Units that a header, a title or cycle.yml states, and their size in the unit that a method wants."""

import contextlib
import re
import unicodedata
from fractions import Fraction

BRACKETS = re.compile(r"(?<=[^\s(\[])\s*[(\[【〔]([^()\[\]【】〔〕]*)[)\]】〕]")
NAMES = {"t": "tonnes", "cm": "centimetres", "share": "a share of 1"}
EXAMPLES = {"t": "t, kg or '000 t", "cm": "cm, mm or m", "share": "share or %"}

_SIZES = {
    "t": {
        r"kgs?|kilos?|kilogram(?:me)?s?|キロ(?:グラム)?(?!トン)|公斤|千克|킬로그램": Fraction(1, 1000),
        r"kt|kilotonnes?|キロトン": Fraction(1000),
        r"g|grams?": Fraction(1, 1_000_000),
        r"t|mt|tonnes?|tons?|トン|톤|噸|吨": Fraction(1),
    },
    "cm": {
        r"mm|millimet(?:re|er)s?|ミリ|毫米|公釐": Fraction(1, 10),
        r"cm|centimet(?:re|er)s?|センチ|公分|厘米": Fraction(1),
        r"m|met(?:re|er)s?": Fraction(100),
    },
    "share": {r"%|percent(?:age)?|per cent|pct": Fraction(1, 100), r"share|proportion|fraction": Fraction(1)},
}
_THOUSANDS = re.compile(r"(?<![\d.,])(?:000|1[ ,.]?000|10\^?3)(?!\d)|thousand|千(?!克)|천")
_FOREIGN = {
    "t": r"lbs?|pounds?|short tons?|%|percent|n|no|numbers?|fish|pcs|尾"
    r"|millions?|000[ ,.]?000|10\^?[24-9]|万|百",
    "cm": r"in$|inch(?:es)?|ft|kg|g",
    "share": r"t|kg|tonnes?|‰",
}
_RATE = re.compile(r"(?:/|\bper\b(?! cent))\s*(?!y(?:ea)?r?\b|season|annum|年)\w|(?<=[a-z])\^?[-−]1")
_STATED_IN_PROSE = re.compile(r"[(\[]([^()\[\]]{1,30})[)\]]|(?:\bunits?\b|単位|單位|단위|\bin\b)(.{1,25})")
_UNMISTAKABLE = {"t": r"kgs?|kilogram(?:me)?s?|キログラム|公斤|千克", "cm": r"mm|millimet(?:re|er)s?|毫米"}
_MULTIPLES = {
    1000: r"'?000'?s?|1[ ,.]?000s?|10\^?3|thousands?|千|천",
    1_000_000: r"millions?|10\^?6|1[ ,.]?000[ ,.]?000s?|百万|백만",
}
_SUFFIX = re.compile(
    r"(?:[\W_]+in)?[\W_]+(?P<unit>(?:1?000[\W_]*)?(?:t|mt|kt|kgs?|tonnes?|tons?|kilograms?|lbs?|[cm]m|pct))\W*$"
    r"|(?<=[a-z])(?P<joined>Kgs?|KG|Tonnes|Cm|Mm)$|\s*(?P<sign>%)$",
)


class ForeignUnitError(ValueError):
    """A unit of another quantity, or one that is not converted."""


def _fold(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def _mentions(pattern: str, text: str) -> bool:
    """Whether `pattern` is in `text`, other than as part of a Latin word."""
    edge = r"(?:(?<![a-z])|(?![a-z]))"
    return re.search(f"{edge}(?:{pattern}){edge}", text) is not None


def split_unit(header: str) -> tuple[str, str]:
    """A header's name and whatever may be its unit.

    >>> split_unit("LENGTH (CM)"), split_unit("catch_kg"), split_unit("(D/C)+1")
    (('LENGTH', 'CM'), ('catch', 'kg'), ('(D/C)+1', ''))
    """
    header = unicodedata.normalize("NFKC", header[:200]).strip()
    name, units = BRACKETS.sub("", header), BRACKETS.findall(header)
    if suffix := _SUFFIX.search(name.lower()) or _SUFFIX.search(name):
        name, units = name[: suffix.start()], [*units, suffix["unit"] or suffix["joined"] or "%"]
    return name, " ".join(units)


def size_of(stated: str, unit: str) -> Fraction | None:
    """How many of `unit` the stated unit is, or None if the text states no unit.

    >>> size_of("kg", "t"), size_of("'000 t", "t"), size_of("landed", "t")
    (Fraction(1, 1000), Fraction(1000, 1), None)
    """
    text = _fold(stated)
    sizes = {size for pattern, size in _SIZES[unit].items() if _mentions(pattern, text)}
    if len(sizes) > 1 or _mentions(_FOREIGN[unit], text) or (sizes and _RATE.search(text)):
        raise ForeignUnitError(stated)
    if unit == "t" and _THOUSANDS.search(text):
        return 1000 * (sizes.pop() if sizes else Fraction(1))
    return sizes.pop() if sizes else None


def multiple_of(stated: str) -> int:
    """What a count or an index is given in. Raises ForeignUnitError at `x1000`, which is used both ways.

    >>> multiple_of("'000 fish"), multiple_of("in millions"), multiple_of("fish per 1000 hooks")
    (1000, 1000000, 1)
    """
    for size, pattern in _MULTIPLES.items():
        found = re.fullmatch(
            rf"(?:in )?([x×*] ?)?(?:{pattern}) ?(?:(?:of )?fish|pairs|尾|마리)?", _fold(stated)
        )
        if found and found[1]:
            raise ForeignUnitError(stated)
        if found:
            return size
    return 1


def is_unit(text: str) -> bool:
    text = _fold(text)
    known = [
        *(pattern for sizes in _SIZES.values() for pattern in sizes),
        *_MULTIPLES.values(),
        *_FOREIGN.values(),
    ]
    is_named = re.fullmatch(rf"(?:\W*1?[ ,.]?000\W*|thousand )?(?:{'|'.join(known)}|years?)", text)
    return bool(is_named or re.fullmatch(r"[(\[].*[)\]]|\w+ ?/ ?\w.*", text))


def unit_within(text: str, unit: str) -> str:
    """A unit that can be nothing else, wherever it stands, other than in a rate or after a number.

    >>> unit_within("kg landed", "t"), unit_within("kg per shot", "t"), unit_within("fish over 30 kg", "t")
    ('kg', '', '')
    """
    pattern = rf"(?<![a-z\d/])(?<!\d )(?<!per )(?:{_UNMISTAKABLE.get(unit, '(?!)')})(?![a-z]| ?/| per\b)"
    found = re.search(pattern, _fold(text))
    return found[0] if found else ""


def sizes_in(prose: str, unit: str) -> set[Fraction]:
    """The size of each unit of this quantity that a title or a footnote gives."""
    stated = [
        bracketed or " ".join(re.split(r"[.;(]|, ", following)[0].split()[:3])
        for bracketed, following in _STATED_IN_PROSE.findall(_fold(prose))
    ]
    sizes = set()
    for words in [*stated, unit_within(prose, unit)] if unit != "share" else ():
        is_named = any(_mentions(pattern, words) for pattern in _SIZES[unit])
        if is_named and not re.fullmatch(r"\W*[gm]\W*", words):
            with contextlib.suppress(ForeignUnitError):
                sizes.add(size_of(words, unit) or Fraction(1))
    return sizes
