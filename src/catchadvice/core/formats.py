"""The one formatter of numbers. Each function is also a filter in the wording.

Halves round away from zero, a minus is a true minus sign, and None prints as a dash.
"""

import datetime
import math
from collections.abc import Callable, Iterable, Mapping
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import wraps
from itertools import groupby
from typing import Any, TypeVar, cast

MISSING = "–"
NO_BREAK = "\u00a0"
Formatter = TypeVar("Formatter", bound=Callable[..., str])


def _may_be_live(formatter: Formatter) -> Formatter:
    """A number that knows its key in a result prints itself: see papers/live_tables.py."""

    @wraps(formatter)
    def formatted(value: Any, *options: Any, **named: Any) -> Any:
        if hasattr(value, "printed_by"):
            return value.printed_by(formatter, *options, **named)
        return formatter(value, *options, **named)

    return cast(Formatter, formatted)


@_may_be_live
def number(value: float | None, decimals: int = 0, signed: bool = False) -> str:
    """
    >>> number(12345.5, 1), number(12344.5), number(-0.0004, 3), number(-2.5), number(3, signed=True)
    ('12,345.5', '12,345', '0.000', '−3', '+3')
    """
    if value is None:
        return MISSING
    if not math.isfinite(value):
        raise ValueError(f"{value} cannot be printed in a paper")
    exact = Decimal(repr(float(value)))
    rounded = exact.quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP, Context(prec=400))
    sign = "−" if rounded < 0 else "+" if signed and rounded > 0 else ""
    return f"{sign}{abs(rounded):,f}"


@_may_be_live
def significant(value: float | None, digits: int = 3, signed: bool = False) -> str:
    """
    >>> significant(0.0047966), significant(1037633), significant(3.2e-9, 2)
    ('0.00480', '1,040,000', '3.2 × 10⁻⁹')
    """
    if not value:
        return number(value)
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if int(exponent) < -5:
        power = str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
        return f"{number(float(mantissa), digits - 1, signed)} × 10{power}"
    return number(value, digits - 1 - int(exponent), signed)


@_may_be_live
def exact(value: float | None) -> str:
    """A setting, with the decimals that it was given.

    >>> exact(0.001), exact(2.6e6), exact(-1.38)
    ('0.001', '2,600,000', '−1.38')
    """
    if value is None:
        return MISSING
    return number(value, max(0, -int(Decimal(f"{value:.12g}").normalize().as_tuple().exponent)))


@_may_be_live
def tonnes(value: float | None, decimals: int = 0, signed: bool = False) -> str:
    return MISSING if value is None else f"{number(value, decimals, signed)}{NO_BREAK}t"


@_may_be_live
def millions(value: float | None, decimals: int = 2) -> str:
    return MISSING if value is None else f"{number(value / 1e6, decimals)}{NO_BREAK}million"


@_may_be_live
def percent(share: float | None, decimals: int = 0, signed: bool = False) -> str:
    """
    >>> percent(0.2099, 1)
    '21.0%'
    """
    return MISSING if share is None else f"{number(round(100 * share, 10), decimals, signed)}%"


def listing(items: Iterable[object], last: str = "and") -> str:
    """
    >>> listing(["CPUE", "POPs", "HSPs"])
    'CPUE, POPs and HSPs'
    """
    words = [str(item) for item in items]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def years(values: Iterable[int]) -> str:
    """
    >>> years([2010, 2013, 2014, 2015, 2018])
    '2010, 2013–2015 and 2018'
    """
    ordered = enumerate(sorted(set(values)))
    runs = [[year for _, year in run] for _, run in groupby(ordered, lambda pair: pair[1] - pair[0])]
    return listing(f"{run[0]}–{run[-1]}" if len(run) > 1 else run[0] for run in runs)


def long_date(date: datetime.date) -> str:
    """As a cover prints it, and as `verify` and `diff` look for it.

    >>> long_date(datetime.date(2011, 9, 1))
    '1 September 2011'
    """
    return f"{date.day} {date:%B %Y}"


def count(value: int, singular: str, plural: str | None = None) -> str:
    """
    >>> count(1, "pair"), count(1200, "match", "matches")
    ('1 pair', '1,200 matches')
    """
    return f"{number(value)} {singular if value == 1 else plural or singular + 's'}"


def advised(value: float) -> str:
    """An amount of advice, as every command prints it.

    >>> advised(23647.0), advised(192.255), advised(269.9), advised(14769.02), advised(0.1234)
    ('23,647', '192.26', '269.90', '14,769.02', '0.123')
    """
    return significant(value) if abs(value) < 1 else number(value, advised_decimals(value))


def advised_decimals(value: float, unit: str = "t") -> int:
    """Those with which the commands print an amount: two for tonnes, and six figures for any other unit.

    >>> advised_decimals(700.0000000001), advised_decimals(1219.4), advised_decimals(78006.04, "fish")
    (0, 2, 0)
    """
    if unit != "t":
        return len(readable(value).partition(".")[2])
    if 0 < abs(value) < 1:
        return 2 - math.floor(math.log10(abs(value)))
    return 0 if math.isclose(value, round(value), rel_tol=1e-12) else 2


def readable(value: float) -> str:
    """To six significant figures at most, but with every digit of a whole number.

    >>> readable(0.756222283813747), readable(0.15), readable(1234567.8)
    ('0.756222', '0.15', '1,234,568')
    """
    return exact(float(f"{value:.6g}") if abs(value) < 1e5 else round(value))


def period(first: int, last: int, fishing_years: bool = False) -> str:
    """
    >>> period(2025, 2027), period(2025, 2025, True), period(1999, 2000, True)
    ('2025–2027', '2025/26', '1999/00–2000/01')
    """
    ends = dict.fromkeys((first, last))
    return "–".join(f"{year}/{(year + 1) % 100:02}" if fishing_years else str(year) for year in ends)


def labelled(values: Mapping[str, float | int | str]) -> dict[str, str]:
    """A result's headline: tonnes as advice is printed, and the rest to six significant figures at most."""
    return {
        label: value
        if isinstance(value, str)
        else advised(value)
        if label.endswith("(t)")
        else readable(value)
        for label, value in values.items()
    }


FILTERS = (number, significant, exact, tonnes, millions, percent, listing, years, count)
