"""The tables of the `ages` section."""

from dataclasses import replace
from typing import Literal

from catchadvice.exchange.layout import Column, Layout

OLDEST = 200

_SEASON = Column("season", "season", aliases=("fishing season", "year"), required=False)
_LENGTH = Column(
    "length",
    aliases=("len", "fork length", "FL", "length cm", "length bin", "length class"),
    minimum=0,
    maximum=1000,
    unit="cm",
    labels="classes",
)
_CAGE = Column("cage", "text", aliases=("tow cage", "tow"))
_COUNTS = ("n", "number", "frequency", "freq")


def _age(name: str, *aliases: str, required: bool) -> Column:
    return Column(
        name, "integer", aliases, required, missing_ok=True, minimum=0, maximum=OLDEST, labels="plus"
    )


def _amount(
    name: str, *aliases: str, unit: Literal["t", "share"] | None = None, maximum: float = 1e13
) -> Column:
    return Column(name, "number", aliases, False, missing_ok=True, minimum=0, maximum=maximum, unit=unit)


FISH = Layout(
    "fish, a row each",
    (
        _SEASON,
        _LENGTH,
        _age("age", "final age", required=True),
        _age("read_1", "reading 1", "first reading", "age 1", required=False),
        _age("read_2", "reading 2", "second reading", "age 2", required=False),
        Column("count", "integer", _COUNTS, required=False, minimum=0, maximum=1e7),
    ),
)
KEY = Layout(
    "age-length key",
    (_SEASON, _LENGTH),
    unique=("season", "length"),
    others=Column("otoliths", "integer", missing_ok=True, minimum=0, maximum=1e7),
)
LENGTHS = Layout(
    "length frequency",
    (_SEASON, _LENGTH, Column("count", aliases=_COUNTS, minimum=0, maximum=1e15)),
    unique=("season", "length"),
)
LENGTHS_ACROSS = Layout(
    "length frequency, a row a season",
    (
        replace(_SEASON, required=True),
        Column("fishery", "text", ("fleet",), required=False),
        Column("N", aliases=("sample size", "effective sample size", "Neff"), required=False, minimum=0),
    ),
    unique=("season",),
    others=Column("frequency", missing_ok=True, minimum=0, maximum=1e15),
)
MEAN_LENGTH = Layout(
    "mean length by year and age",
    (Column("year", "year"), Column("season", "integer", required=False)),
    unique=("year", "season"),
    others=Column("mean length", minimum=0, maximum=1000, unit="cm"),
)
CAGE_SAMPLES = Layout(
    "tow-cage length samples",
    (_SEASON, _CAGE, _LENGTH, Column("count", "integer", _COUNTS, required=False, minimum=0, maximum=1e7)),
)
CAGE_TOTALS = Layout(
    "tow-cage totals",
    (_SEASON, _CAGE, Column("fish", aliases=("total", "total fish", "count", *_COUNTS), minimum=1)),
    unique=("season", "cage"),
)
GROWTH = Layout(
    "length at age",
    (
        Column("age", "integer", minimum=0, maximum=OLDEST, labels="plus"),
        Column("mean_length", aliases=("mean",), minimum=0, maximum=1000, unit="cm"),
        Column("sd", aliases=("sd length",), minimum=0.01, maximum=200, unit="cm"),
    ),
    unique=("age",),
)
CATCH = Layout(
    "total catch by season",
    (
        _SEASON,
        _amount(
            "fish", "numbers", "catch numbers", "catch number", "catch n", "total fish", "count", *_COUNTS
        ),
        _amount("tonnes", "t", "catch t", "catch tonnes", "catch kg", "catch weight", "weight", unit="t"),
        _amount("mean_weight", "mean wt", "average weight", "avg weight", "mean kg"),
        _amount("cv", unit="share", maximum=1),
    ),
    unique=("season",),
)
COLLECTED = Layout(
    "otoliths collected",
    (
        _SEASON,
        _LENGTH,
        Column("source", "text", ("programme", "program", "origin"), required=False, missing_ok=True),
        Column("sample", "text", ("sample type", "tissue", "kind"), required=False, missing_ok=True),
        Column("count", "integer", ("otoliths", *_COUNTS), required=False, minimum=0, maximum=1e7),
    ),
)
