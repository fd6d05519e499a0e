"""Units that a header, a title or cycle.yml states, and their size in the unit that a method wants."""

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
    header = unicodedata.normalize("NFKC", header).strip()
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


def other_unit_in(prose: str, unit: str) -> bool:
    """Whether a title or footnote gives some other unit of the same quantity, and never `unit` itself."""
    sizes = set()
    for bracketed, following in _STATED_IN_PROSE.findall(_fold(prose)):
        words = bracketed or " ".join(re.split(r"[.;(]|, ", following)[0].split()[:3])
        if unit != "share" and not re.fullmatch(r"\W*[gm]\W*", words):
            try:
                named = any(_mentions(pattern, words) for pattern in _SIZES[unit])
                sizes.add(size_of(words, unit) if named else None)
            except ForeignUnitError:
                continue
    return bool(sizes - {None}) and 1 not in sizes
