"""How headers are compared with the names of columns."""

import re
import unicodedata
from difflib import SequenceMatcher
from functools import lru_cache

from catchadvice.exchange.layout import Column
from catchadvice.exchange.tables.units import is_per_something, parse, split_unit

# The likeness from which a header may be a column's.
ALIKE = 0.85
# The field's ordinary headers, for a column of this name in any table. A layout's own aliases outrank them.
_ORDINARY = {
    "year": "yr, years, fishing year, calendar year, season, fishing season, survey year, Row Labels, Var1",
    "season": "yr, capture year, year of capture, sample year, sampling year, survey year",
    "length": "TL, SL, FL, SFL, LJFL, len, lgth, total length, standard length, fork length, fish length, "
    "LngtClass, LCat, size, size class, length group, length mid, midpoint, mid length, lower edge, bin, "
    "Row Labels, Var1",
    "age": "ages, age years, age yr, age yrs, age class, age group, otolith age, consensus age, agreed age",
    "count": "counts, numbers, n fish, no fish, no of fish, number of fish, HLNoAtLngt, CANoAtLngt",
    "read_1": "reader 1, reader A, read A, age A, age reader 1, R1, age R1",
    "read_2": "reader 2, reader B, read B, age B, age reader 2, R2, age R2",
    "mean_length": "mean len, mean TL, mean FL, length",
    "sd": "std, stdev, std dev, standard deviation",
    "catch": "catches, landed, landing, total landings, wanted catch",
    "discards": "disc, discarded, discarded catch, dead discards, unwanted catch",
    "cpue": "std CPUE, stand CPUE, CPUE std, CPUE standardised, CPUE standardized, CPUE index, catch rate, "
    "LPUE, index, abundance index, standardised, standardized, GLM",
}
# Words that head a part of a column's quantity, or a factor that it needs.
_PARTS = {
    "catch": "recreational|customary|unallocated|unreported|misreported|illegal|iuu|bms|by ?catch|releases",
    "discards": "d c|d l",
    "count": "(?:raising|weighting|expansion|sub|sampling|sample) ?(?:factor|fraction)|multiplier",
}
OTHER_QUANTITIES = r"cv|s\.?[ed]|log|ln|var|variance|(?:lower|upper)(?! (?:edge|bound of))|cumulative"
_NOT_THE_SAME = re.compile(
    rf"\b(?:{OTHER_QUANTITIES}|nominal|raw|unstandardi[sz]ed|geometric|ci|lo|hi|low|high|lcl|ucl|error|effort"
    r"|id|code|flag|source|method|units?|percent|year class)\b"
)
_EFFORT_PER_CATCH = re.compile(
    r"\b(?:h|hrs?|hours?|days?|hooks|shots|sets|tows|hauls|effort)"
    r"[ _]?(?:/|per)[ _]?(?:t|tonne|kg|fish|catch)\b"
)
_RATE_WORDS = re.compile(
    r"\b(?:[cl]pue|ce|index|indices|idx|rates?|ratio|per|mean|average|avg|median|percent|pct|proportions?|prop"
    r"|share|density|relative|multiplier|cv|sd|se|log|ln)\b"
)
_AMOUNT_WORDS = re.compile(
    r"\b(?:catch(?:es)?|landings?|landed|discard(?:s|ed)?|removals|numbers?|counts?|freq(?:uency)?|fish|effort"
    r"|hooks|matches|comparisons|releases|released|recaptures|recaptured|samples|tags|biomass|ssb|abundance)\b"
)
_TOO_COMMON = (
    "value",
    "number",
    "index",
    "mean",
    "total",
    "year",
    "season",
    "fish",
    "size",
    "limit",
    "state",
)


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """A name without its case, spacing and punctuation.

    >>> key("Capture year") == key("CAPTURE_YEAR") == key("ＣａｐｔｕｒｅＹｅａｒ")
    True
    """
    folded = unicodedata.normalize("NFKC", name).casefold().replace("%", "percent")
    return re.sub(r"[\W_]+", "", folded)


@lru_cache(maxsize=4096)
def bare_key(name: str) -> str:
    return key(split_unit(name[:200])[0])


def ordinary_names(column: Column) -> list[str]:
    return _ORDINARY[column.name].split(", ") if column.name in _ORDINARY else []


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200].replace("%", " percent "))
    return re.findall(r"[^\W\d_]+|\d+", re.sub("(cpue|discard(?:s|ed)?)", r" \1 ", spaced.casefold()))


def likeness(title: str, column: Column, *names: str) -> float:
    """From 0 to 1, and at least 0.85 for one of the column's names, misspelt or with more words.

    >>> [likeness(title, Column("cpue")) >= 0.85 for title in ("cpuee", "CPUE_2023", "cpue_se", "catch")]
    [True, True, False, False]
    """
    words, known = _words(title), names or (column.name, *column.aliases, *ordinary_names(column))
    if key(title) in map(key, known):
        return 1.0
    best = SequenceMatcher(None, key(known[0]), bare_key(title)).ratio()
    for name in known:
        rest = [word for word in words if word not in _words(name)]
        is_telling = len(key(name)) > (2 if name in (column.name, "cpue") else 4)
        is_telling &= key(name) not in _TOO_COMMON or name == column.name == "index"
        # DiscCE is a catch rate that allows for discards, and not the discards.
        is_other = is_another_quantity(" ".join(rest)) or not {"ce", "cpue"}.isdisjoint(rest)
        if is_telling and set(_words(name)) <= set(words) and not is_other:
            best = max(best, 0.99 - 0.01 * min(len(rest), 10))
    return best


def is_another_quantity(title: str) -> bool:
    return _NOT_THE_SAME.search(" ".join(_words(title))) is not None


def is_part(title: str, column: Column) -> bool:
    return column.name in _PARTS and bool(re.search(rf"\b({_PARTS[column.name]})\b", " ".join(_words(title))))


def is_rate(column: Column, title: str) -> bool:
    """
    >>> [is_rate(Column("survey"), title) for title in ("Spring (kg/tow)", "Mean weight", "Catch (t/yr)")]
    [True, True, False]
    """
    words = " ".join(_words(f"{column.name} {split_unit(title)[0]}"))
    is_per = is_per_something(title) or is_per_something(column.unit or "")
    return column.unit == "share" or is_per or bool(_RATE_WORDS.search(words))


def counts_fish(column: Column) -> bool:
    return column.kind == "integer" or column.name in ("count", "numbers", "estimate", "fish")


def is_amount(column: Column, title: str, stated: str = "") -> bool:
    """Whether it is a weight or a count, which can be added up. `stated` is the file's unit for it."""
    if unit := parse(column.unit) or parse(stated):
        return unit.base in ("t", "fish") and not unit.per and not is_rate(column, title)
    is_named = _AMOUNT_WORDS.search(" ".join(_words(f"{column.name} {title}")))
    return bool(is_named) and not is_rate(column, title)


def is_inverted(title: str) -> bool:
    """
    >>> is_inverted("CPUE (hours per tonne)"), is_inverted("CPUE (kg/hour)")
    (True, False)
    """
    return _EFFORT_PER_CATCH.search(title[:200].casefold()) is not None
