"""Units that a header, a title or cycle.yml states, and their size in the unit that a method wants."""

import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import chain

BRACKETS = re.compile(r"(?<=[^\s(\[])\s*[(\[【〔]([^()\[\]【】〔〕]*)[)\]】〕]")
UNIT_COLUMN = re.compile(r"(?:catch|weight|length|measurement)?units?|単位|단위|satuan")
_NAMES = {"t": "tonnes", "cm": "centimetres", "share": "a share of 1"}
EXAMPLES = {
    "t": "t, kg, lb or '000 t",
    "cm": "cm, mm or m",
    "share": "share or %",
    "fish": "fish, thousands or millions",
}

_SIZES = {
    "t": {
        r"kgs?|kilos?|kilogram(?:me)?s?|キロ(?:グラム)?(?!トン)|公斤|千克|킬로그램": Fraction(1, 1000),
        r"kt|kilotonnes?|キロトン": Fraction(1000),
        r"g|grams?": Fraction(1, 1_000_000),
        r"lbs?|pounds?": Fraction("0.00045359237"),
        r"t|mt|tonnes?|tons?|トン|톤|噸|吨": Fraction(1),
    },
    "cm": {
        r"mm|millimet(?:re|er)s?|ミリ|毫米|公釐": Fraction(1, 10),
        r"cm|centimet(?:re|er)s?|センチ|公分|厘米": Fraction(1),
        r"m|met(?:re|er)s?": Fraction(100),
    },
    "share": {r"%|percent(?:age)?|per cent|pct": Fraction(1, 100), r"share|proportion|fraction": Fraction(1)},
    "fish": {r"fish|numbers?|individuals?|animals|pieces|pcs|pairs|n|nos?|尾|마리": Fraction(1)},
}
_FOREIGN = {
    "t": r"(?:short|long|us) tons?|[km]+lbs?|%|percent|n|no|numbers?|fish|pcs|尾",
    "cm": r"in$|inch(?:es)?|ft|kg|g",
    "share": r"t|kg|tonnes?|‰",
    "fish": r"t|mt|kt|kgs?|g|tonnes?|tons?|lbs?|pounds|kilo\w+|[cm]m|%|percent|k|m|mil+|mio|thous?",
}
_RATE = re.compile(r"(?:/|\bper\b(?! cent))\s*(?!y(?:ea)?r?\b|season|annum|年)\w|(?<=[a-z])\^?[-−]1")
_SAME_EFFORT = {"h": "hour", "hr": "hour", "d": "day", "haul": "tow", "shot": "tow", "trawl": "tow"}
_STATED_IN_PROSE = re.compile(r"[(\[]([^()\[\]]{1,30})[)\]]|(?:\bunits?\b|単位|單位|단위|\bin\b)(.{1,25})")
_UNMISTAKABLE = {
    "t": r"kgs?|kilogram(?:me)?s?|lbs|キログラム|公斤|千克",
    "cm": r"mm|millimet(?:re|er)s?|毫米",
    "fish": r"thousands|millions|billions",
}
_MULTIPLES = {
    10**9: r"billions?|10\^?9|1e\+?0?9",
    1_000_000: r"millions?|10\^?6|1e\+?0?6|(?:1[ ,.]?|')?000[ ,.]?000'?s?|百万|백만",
    1000: r"(?:1[ ,.]?|')?000'?s?|10\^?3|1e\+?0?3|thousands?|千(?!克)|천",
}
# Any other factor, as in `x100`, `'00 t` or `M lbs`.
_FACTOR = re.compile(
    r"(?:\bx|[×*]) ?\d|10\^|hundreds?|billions?|万|百"
    r"|\b(?:1?0+\d?'?s?|1e\d|(?:k|mm?|mil+|mio|thous?)\b)\W*(?:of )?(?:t|mt|kgs?|ton\w*|lbs?|pounds?)\b"
)
# What brackets may say of a weight without naming a unit.
_REMARK = re.compile(
    r"total|all|landed|landings|retained|live|whole|round|weight|ww|nominal|official|reported|dead|ices"
    r"|est\w*|prelim\w*|provisional|revised|final|[^\w$€£¥]|\b\d{1,4}\b"
)
_SUFFIX = re.compile(
    r"(?:[\W_]+in)?[\W_]+(?P<unit>(?:(?:1?000|thousands?|millions?)[\W_]*)?"
    r"(?:t|mt|kt|kgs?|tonnes?|tons?|kilograms?|[km]?lbs?|pounds|[cm]m|pct)|(?:thousand|[mb]illion)s?|000s)\W*$"
    r"|(?<=[a-z])(?P<joined>Kgs?|KG|Tonnes|Cm|Mm)$|\s*(?P<sign>%)$",
)


class ForeignUnitError(ValueError):
    """A unit of another quantity, or one that is not converted."""


@dataclass(frozen=True)
class Unit:
    """So many of its `base`, which is t, cm, fish or share, and for a rate what it is `per`."""

    base: str
    size: Fraction
    per: str = ""


def _fold(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def _mentions(pattern: str, text: str) -> bool:
    """Whether `pattern` is in `text`, other than as part of a Latin word."""
    edge = r"(?:(?<![a-z])|(?![a-z]))"
    return re.search(f"{edge}(?:{pattern}){edge}", text) is not None


def is_per_something(text: str) -> bool:
    """A rate, other than one per year."""
    return _RATE.search(_fold(text)) is not None


def split_unit(header: str) -> tuple[str, str]:
    """A header's name and whatever may be its unit.

    >>> split_unit("LENGTH (CM)"), split_unit("catch_kg"), split_unit("(D/C)+1")
    (('LENGTH', 'CM'), ('catch', 'kg'), ('(D/C)+1', ''))
    """
    header = unicodedata.normalize("NFKC", header[:200]).strip()
    name, units = BRACKETS.sub("", header), BRACKETS.findall(header)
    if suffix := _SUFFIX.search(name.lower()) or _SUFFIX.search(name):
        name, units = name[: suffix.start()], [*units, suffix["unit"] or suffix["joined"] or "%"]
    return name, " ".join(units).replace("_", " ")


def has_suffix(header: str) -> bool:
    """Whether its unit stands outside brackets, as in `catch_kg`."""
    return _SUFFIX.search(BRACKETS.sub("", _fold(header[:200])).strip()) is not None


def _less_multiple(text: str) -> tuple[int, str]:
    for size, pattern in _MULTIPLES.items():
        rest, found = re.subn(rf"(?:[x×*] ?|(?<![\d.,]))(?:{pattern})(?!\d)", " ", text, count=1)
        if found:
            return size, rest
    return 1, text


def _split_rate(text: str) -> tuple[str, str]:
    """
    >>> _split_rate("kg per tows"), _split_rate("t/hr"), _split_rate("t/yr")
    (('kg ', 'tow'), ('t', 'hour'), ('t/yr', ''))
    """
    if not is_per_something(text):
        return text, ""
    parts = re.fullmatch(r"(.*?)(?:/|\bper\b)(.*)|(.*)[ .·](\w+?)\^?[-−]1", _fold(text))
    amount, per = (parts[1] or parts[3] or "", parts[2] or parts[4] or "") if parts else (text, "?")
    per = re.sub(r"[\W_]+", "", per).removesuffix("s")
    return amount, _SAME_EFFORT.get(per, per)


def _size_in_base(stated: str, unit: str) -> Fraction | None:
    multiple, text = _less_multiple(_fold(stated)) if unit in ("t", "fish") else (1, _fold(stated))
    sizes = {size for pattern, size in _SIZES[unit].items() if _mentions(pattern, text)}
    is_foreign = _mentions(_FOREIGN[unit], text) or (unit in ("t", "fish") and _FACTOR.search(text))
    # Of a count, `x1000` may mean that the values were multiplied, or that they need to be.
    is_foreign = is_foreign or (unit == "fish" and multiple > 1 and re.search(r"[x×*] ?1", _fold(stated)))
    # Bare thousands are thousands of tonnes by custom. Bare millions are not.
    if len(sizes) > 1 or is_foreign or (_RATE.search(text) if sizes or unit == "fish" else multiple > 1000):
        raise ForeignUnitError(stated)
    return multiple * sizes.pop() if sizes else Fraction(multiple) if multiple > 1 else None


@cache
def parse(text: str | None) -> Unit | None:
    """What a method or a rule means by a unit, or None if that is no weight, length, count or share.

    >>> parse("'000 t"), parse("million eggs").size, parse("kg/tow").per, parse("index")
    (Unit(base='t', size=Fraction(1000, 1), per=''), Fraction(1000000, 1), 'tow', None)
    """
    amount, per = _split_rate(text or "")
    if amount.strip() == "Mt":
        return Unit("t", Fraction(10**6), per)
    multiple, rest = _less_multiple(_fold(amount))
    first = next(iter(re.findall(r"(?!of\b)\b[^\W\d]+|%", rest.replace("metric", ""))), "")
    for base, sizes in _SIZES.items():
        for pattern, size in sizes.items():
            if (
                re.fullmatch(pattern, first)
                and not _FACTOR.search(rest)
                and (first != "m" or rest.strip() == "m")
            ):
                return Unit(base, multiple * size, per)
    return Unit("fish", Fraction(multiple), per) if multiple > 1 else None


def size_of(stated: str, unit: str) -> Fraction | None:
    """How many of `unit` the stated unit is, or None if the text states none. Raises ForeignUnitError.

    >>> [str(size_of(*pair)) for pair in [("t", "'000 t"), ("millions", "fish"), ("landed", "t")]]
    ['1/1000', '1000000', 'None']
    """
    wanted = parse(unit)
    if _fold(stated).strip("()[] ") == _fold(unit):
        return Fraction(1)
    if wanted is None:
        return None
    amount, per = _split_rate(stated) if wanted.per else (stated, "")
    # Mt is a million tonnes to some, and a metric tonne to others.
    if (per and per != wanted.per) or (wanted.size != 1 and re.search(r"\bMt\b", stated)):
        raise ForeignUnitError(stated)
    size = _size_in_base(amount, wanted.base)
    return None if size is None else size / wanted.size


def is_convertible(unit: str | None, other: str | None) -> bool:
    first, second = parse(unit), parse(other)
    return bool(first and second and (first.base, first.per) == (second.base, second.per))


def name_of(unit: str) -> str:
    return _NAMES.get(unit, unit)


def is_unknown(stated: str) -> bool:
    """Whether text that names no unit of weight could be a unit, as `cwt`, `boxes` or `000s` could."""
    multiple, rest = _less_multiple(_fold(stated))
    is_named = any(_mentions(pattern, rest) for pattern in _SIZES["t"])
    return not is_named and (multiple > 1 or bool(_REMARK.sub("", rest)))


def multiple_of(stated: str) -> int:
    """What a count or an index is given in. Raises ForeignUnitError at `x1000`, which is used both ways.

    >>> multiple_of("'000 fish"), multiple_of("in millions"), multiple_of("fish per 1000 hooks")
    (1000, 1000000, 1)
    """
    size, rest = _less_multiple(text := _fold(stated))
    if not re.fullmatch(r"(?:in)? *(?:(?:of )?fish|pairs|尾|마리)?", rest):
        return 1
    if size > 1 and re.search(r"[x×*]", text):
        raise ForeignUnitError(stated)
    return size


def is_unit(text: str) -> bool:
    text = _fold(text)
    known = [*chain(*_SIZES.values()), _FOREIGN["t"], _FOREIGN["cm"], _FOREIGN["share"], "years?", ""]
    is_named = text and re.fullmatch("|".join(known), _less_multiple(text)[1].strip(" '"))
    return bool(is_named or re.fullmatch(r"[(\[].*[)\]]|\w+ ?/ ?\w.*", text))


def unit_within(text: str, unit: str) -> str:
    """A unit that can be nothing else, wherever it stands, other than in a rate or after a number.

    >>> unit_within("kg landed", "t"), unit_within("kg per shot", "t"), unit_within("fish over 30 kg", "t")
    ('kg', '', '')
    """
    base = wanted.base if (wanted := parse(unit)) and not wanted.per else ""
    pattern = rf"(?<![a-z\d/])(?<!\d )(?<!per )(?:{_UNMISTAKABLE.get(base, '(?!)')})(?![a-z]| ?/| per\b)"
    found = re.search(pattern, _fold(text))
    return found[0] if found else ""


def units_in(prose: str, unit: str) -> dict[str, Fraction]:
    """Each unit of this quantity that a title or a footnote gives, with its size, or 0 if that is unknown."""
    stated = [
        bracketed or " ".join(re.split(r"[.;(]|, ", following)[0].split()[:3])
        for bracketed, following in _STATED_IN_PROSE.findall(_fold(prose))
    ]
    wanted, sizes = parse(unit), {}
    if wanted is None or wanted.base == "share":
        return {}
    for words in [*stated, unit_within(prose, unit)]:
        is_named = any(_mentions(pattern, words) for pattern in _SIZES[wanted.base])
        if wanted.base == "fish":
            is_named = _mentions(r"fish|numbers|(?:thousand|[mb]illion)s?|'000s?", words)
        if is_named and not re.fullmatch(r"\W*[gm]\W*", words):
            try:
                sizes[words.strip(" :")] = size_of(words, unit) or Fraction(1)
            except ForeignUnitError:
                is_scaled = wanted.base == "t" and _FACTOR.match(words) and not _RATE.search(words)
                sizes |= {words: Fraction(0)} if is_scaled else {}
    return sizes
