"""Seeded property tests: a table written in any mixture of forms is read back equal."""

import csv
import io
import random
from decimal import Decimal

import pytest
from exchange.samples import WORKBOOKS, YEAR, as_lists, reading

from catchadvice.exchange.layout import Column, Layout

LAYOUT = Layout(
    "mixed",
    (
        YEAR,
        Column("season", "season"),
        Column("member", "text"),
        Column("fish_tagged", "integer", missing_ok=True, minimum=0, missing_codes=(-11,)),
        Column("catch", minimum=0, unit="t"),
        Column("cpue", missing_ok=True),
    ),
    unique=("year",),
)
NAMES = {
    "utf-8": ["대한민국", "臺灣", "Korea, Rep."],
    "utf-8-sig": ["España", "日本"],
    "utf-16": ["日本", 'The "Fleet"; east'],
    "cp1252": ["España", "La Réunion"],
    "cp932": ["日本", "はえ縄"],
}
FULL_WIDTH = {code: code + 0xFEE0 for code in b"0123456789"}


def draw_table(chance, names):
    years = chance.sample(range(1995, 2025), chance.randint(1, 12))

    def decimal(digits):
        return Decimal(chance.randrange(10 ** chance.randint(1, digits))).scaleb(-chance.randint(0, 4))

    return {
        "year": years,
        "season": [f"{year}/{(year + 1) % 100:02}" for year in years],
        "member": [chance.choice([*names, "New Zealand"]) for _ in years],
        "fish_tagged": [
            chance.choice([None, *[chance.randrange(10 ** chance.randint(1, 7))] * 4]) for _ in years
        ],
        "catch": [decimal(5) for _ in years],
        "cpue": [chance.choice([None, *[decimal(4)] * 4]) for _ in years],
    }


class Office:
    """One writer's habits, drawn at random."""

    def __init__(self, chance, workbook=None):
        self.chance, self.workbook = chance, workbook
        self.encoding = chance.choice(list(NAMES))
        self.delimiter = None if workbook else chance.choice(",;\t ")
        self.mark = chance.choice(".,")
        self.group = chance.choice(["", "", " ", {".": ",", ",": "."}[self.mark]])
        self.is_wide = self.encoding != "cp1252" and chance.random() < 0.2
        self.in_kilograms = chance.random() < 0.2
        self.missing = chance.choice(["NA", "-", "n/a", *[""] * (self.delimiter != " ")])

    def number(self, value, is_year=False):
        if value is None:
            return self.missing
        if self.workbook and self.chance.random() < 0.8:
            return float(value)
        spelling = self.chance.choice([",f", ",f", ",f", "e"])
        text = f"{value}{self.chance.choice(['', '.0'])}" if is_year else format(Decimal(value), spelling)
        text = text.translate({ord(","): self.group, ord("."): self.mark})
        return text.translate(FULL_WIDTH) if self.is_wide else text

    def cell(self, name, value):
        if name == "season":
            return self.chance.choice([value, f"{value[:4]}-{int(value[:4]) + 1}"])
        if name == "fish_tagged" and value is None and self.chance.random() < 0.5:
            return "-11"
        if name == "catch" and self.in_kilograms:
            value = (value * 1000).normalize()
        return value if name == "member" else self.number(value, name == "year")

    def title(self, name):
        title = self.chance.choice([str.upper, str.title, str])(name.replace("_", self.chance.choice("_ .")))
        unit = " (kg)" if self.in_kilograms else self.chance.choice(["", " (t)", " [tonnes]"])
        return title + unit * (name == "catch")

    def rows(self, table):
        chance, order = self.chance, self.chance.sample(list(table), len(table))
        rows = [[self.title(name) for name in order]]
        rows += [[self.cell(name, table[name][at]) for name in order] for at in range(len(table["year"]))]
        if chance.random() < 0.3:
            rows.append(["Total" if name == "year" else self.missing for name in order])
        if self.delimiter != " ":
            for spare in ([""] * len(rows), ["Checked", *["yes"] * len(rows)]):
                if chance.random() < 0.3:
                    at = chance.randint(0, len(order))
                    rows = [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, spare, strict=False)]
            if chance.random() < 0.3:
                rows = [[str(at or ""), *row] for at, row in enumerate(rows)]
        for aside in ([], ["# checked in June"]):
            if chance.random() < 0.3:
                rows.insert(chance.randint(0, len(rows)), aside)
        above = chance.sample([["Table 2. Catch by year, all fleets"], []], chance.randint(0, 2))
        below = chance.sample([["* Provisional figures"], ["Source: logbooks"], []], chance.randint(0, 2))
        return [*above, *rows, *below]

    def write(self, table):
        rows = self.rows(table)
        if self.workbook:
            return self.workbook({"Data": [[None if cell == "" else cell for cell in row] for row in rows]})
        stream, line_end = io.StringIO(), self.chance.choice(["\n", "\r\n", "\r"])
        quoting = self.chance.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        csv.writer(stream, delimiter=self.delimiter, lineterminator=line_end, quoting=quoting).writerows(rows)
        return stream.getvalue().encode(self.encoding)


def plain(table):
    return {
        name: [float(value) if isinstance(value, Decimal) else value for value in column]
        for name, column in table.items()
    }


def round_trip(seed, workbook=None):
    """Whether the file was read with no help. A refusal must be one that the named setting settles."""
    chance = random.Random(seed)
    office = Office(chance, workbook)
    table = draw_table(chance, NAMES[office.encoding])
    content = office.write(table)
    unaided, aided = reading(content, LAYOUT), reading(content, LAYOUT, decimal=office.mark)
    assert aided.table is not None, (seed, aided.findings.problems)
    assert as_lists(aided.table) == plain(table), seed
    if unaided.table is None:
        assert all("`decimal: " in problem.remedy for problem in unaided.findings.problems), seed
    else:
        assert as_lists(unaided.table) == plain(table), seed
    return unaided.table is not None


def test_text_in_mixed_forms_is_read_back_equal_and_seldom_needs_a_setting():
    assert sum(round_trip(seed) for seed in range(400)) > 360


@pytest.mark.parametrize("workbook", WORKBOOKS)
def test_workbooks_in_mixed_forms_are_read_back_equal(workbook):
    assert sum(round_trip(seed, workbook) for seed in range(25)) > 15


@pytest.mark.parametrize("workbook", [None, *WORKBOOKS])
def test_a_damaged_file_gives_a_table_or_problems_and_never_a_crash(workbook):
    refused = 0
    for seed in range(20 if workbook else 300):
        chance = random.Random(seed)
        office = Office(chance, workbook)
        content = bytearray(office.write(draw_table(chance, NAMES[office.encoding])))
        for _ in range(chance.randint(1, 6)):
            at = chance.randrange(len(content))
            content[at : at + chance.randint(0, 3)] = chance.choices(
                b'",;\t\n #.-e0\xff', k=chance.randint(0, 2)
            )
        found = reading(bytes(content), LAYOUT)
        assert (found.table is None) == bool(found.findings.problems), seed
        refused += found.table is None
    assert refused
