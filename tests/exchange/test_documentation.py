"""The page that a data manager works from says what the code does."""

import importlib
import pkgutil
import re
from pathlib import Path

import pytest
import yaml
from exchange.samples import COUNTS, reading, values, xlsx

from catchadvice import methods
from catchadvice.exchange import limits
from catchadvice.exchange.layout import Layout
from catchadvice.exchange.settings import DataFile
from catchadvice.methods.ctp.reading.kin import POPS
from catchadvice.methods.tier4 import reading as tier4

PAGE = (Path(__file__).parents[2] / "docs/reference/data-files.md").read_text(encoding="utf-8")
BLOCKS = dict(re.findall(r"```(\w+)\n(.*?)```", PAGE, re.DOTALL))


def test_every_table_has_a_row_with_all_its_columns():
    modules = pkgutil.walk_packages(methods.__path__, "catchadvice.methods.")
    modules = [module for module in modules if ".reading" in module.name]
    found = [value for module in modules for value in vars(importlib.import_module(module.name)).values()]
    layouts = {value for value in found if isinstance(value, Layout)}
    unlisted = ("season", "unused_cpue")
    rows = [
        {*re.findall(r"`(\w+)`", line), *unlisted} for line in PAGE.splitlines() if line.startswith("| `")
    ]
    assert len(layouts) > 15
    absent = [
        each.title for each in layouts if not any({c.name for c in each.columns} <= row for row in rows)
    ]
    assert absent == []


def test_every_key_of_a_file_is_described():
    assert [key for key in DataFile.model_fields if not re.search(rf"`{key}`|\b{key}:", PAGE)] == []


def test_every_limit_is_stated():
    stated = PAGE.partition("## Limits")[2]
    for name, limit in vars(limits).items():
        if name.endswith("BYTES"):
            assert f"{limit // 10**6} MB" in stated or f"{limit // 1000} kB" in stated, name
        elif name == "YEARS":
            assert "{} to {}".format(*limit) in stated
        elif name.isupper():
            assert re.search(rf" {limit:,}\b(?!,\d)", stated), name


def test_the_examples_are_read():
    assert values(BLOCKS["csv"], tier4.LAYOUT)["discards"] == [79.4, None]
    assert values(BLOCKS["text"], POPS)["comparisons"] == [145, 1299]
    options = yaml.safe_load(BLOCKS["yaml"])
    del options["file"]
    assert values(xlsx({"Data": [["Tahun", "Tangkapan"], [2020, 1500]]}), **options)["catch"] == [1.5]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("year;fish\n2016;1,234\n", 1234),
        ("year;fish\n2016;1.234\n", 1234),
        ("year,fish\n2016,1.234\n", None),
        ("year;fish;cpue\n2016;1.234;0.5\n", None),
        ("year,catch\n2016,1.234\n", 1.234),
        ("year;catch;cpue\n2016;1.234;0.5\n", 1.234),
        ("year;catch\n2016;1.234\n", None),
        ('year,catch,cpue\n2016,1.234,"0,5"\n', None),
    ],
)
def test_the_table_of_doubtful_numbers(content, expected):
    table = (reading(content, COUNTS) if "fish" in content else reading(content)).table
    assert (table and table["fish" if "fish" in content else "catch"][0]) == expected
