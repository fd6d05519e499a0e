"""Checks on meaning, through the papers' own sections."""

import pytest
from exchange.cycles import CTP, FILES, SETTINGS, STOCK, problems, spoilt

from catchadvice import advice
from catchadvice.exchange.cycle import load_cycle


def test_the_unspoilt_cycle_passes(make_cycle):
    assert problems(make_cycle) == ()


@pytest.mark.parametrize(
    ("file", "old", "new", "row", "column", "words"),
    [
        ("cpue.csv", "1997,", "1996,", 4, "year", "repeats year 1996 from row 3"),
        ("gt.csv", "2018,", "2017,", 4, "year", "repeats year 2017"),
        ("stock.csv", "2000,", "1999,", 16, "year", "repeats year 1999"),
        ("hsp.csv", "2004,2005", "2004,2003", 3, "comparisons", "repeats"),
        ("gt.csv", ",60\n", ",-60\n", 3, "matches", "negative"),
        ("pop.csv", "2007,15,2", "2007,15,-2", 3, "matches", "negative"),
        ("pop.csv", "2007,15,2", "2007,15,-11", 3, "matches", "negative"),
        ("stock.csv", "1987,187", "1987,-187", 3, "catch", "negative"),
        (
            "pop.csv",
            "2007,15,2,2000000",
            "2007,15,2,1",
            3,
            "matches",
            "more matches (2) than comparisons (1)",
        ),
        (
            "hsp.csv",
            "2004,2005,2000000",
            "2004,2005,2",
            3,
            "matches",
            "more matches (3) than comparisons (2)",
        ),
        ("gt.csv", "2017,6000", "2017,50", 3, "matches", "60 matches cannot come from 50 fish"),
        ("stock.csv", ",1.5", "000,1.5", 2, "catch", "kilograms"),
    ],
)
def test_a_fault_is_named_where_it_stands(make_cycle, file, old, new, row, column, words):
    (problem,) = problems(make_cycle, (file, old, new))
    assert (problem.file, problem.row, problem.column) == (file, row, column)
    assert words in str(problem)


@pytest.mark.parametrize(
    ("file", "first", "second"),
    [
        ("cpue.csv", "year", "cpue"),
        ("stock.csv", "year", "catch"),
        ("pop.csv", "matches", "comparisons"),
        ("pop.csv", "cohort", "capture_year"),
        ("pop.csv", "capture_year", "age"),
        ("hsp.csv", "comparisons", "matches"),
        ("gt.csv", "samples", "matches"),
    ],
)
def test_swapped_columns(make_cycle, file, first, second):
    found = problems(make_cycle, (file, f"{first},{second}", f"{second},{first}"))
    assert found and all(problem.file == file and "swapped" in str(problem) for problem in found)


def test_the_mapping_that_a_swap_suggests_mends_it(make_cycle):
    swap = ("cpue.csv", "year,cpue", "cpue,year")
    assert "columns: {cpue: year, year: cpue}" in problems(make_cycle, swap)[0].remedy
    mapped = {"file": "cpue.csv", "columns": {"year": "cpue", "cpue": "year"}}
    assert problems(make_cycle, swap, ctp=CTP | {"cpue": mapped}) == ()


def test_a_catch_in_kilograms_gives_the_same_advice_once_its_unit_is_known(make_cycle):
    in_tonnes = advice.compute("tier4", load_cycle(make_cycle(SETTINGS, FILES)))
    stock = STOCK | {"data": {"file": "stock.csv", "units": {"catch": "kg"}}}
    folder = make_cycle(SETTINGS | {"tier4": {"stocks": [stock]}}, spoilt(("stock.csv", ",1.5", "000,1.5")))
    assert advice.compute("tier4", load_cycle(folder)).stocks == in_tonnes.stocks


def test_cpue_on_another_scale_than_the_thresholds(make_cycle):
    series = "year,cpue\n" + "".join(f"{year},{80 + year % 5 * 10}\n" for year in range(1995, 2022))
    change = ("cpue.csv", FILES["cpue.csv"], series)
    (problem,) = problems(make_cycle, change)
    assert "thresholds" in problem.message and "`cpue_scale`" in problem.remedy
    assert problems(make_cycle, change, ctp=CTP | {"cpue_scale": 0.01}) == ()


@pytest.mark.parametrize("cell", ["", "NA", "-", "-11", "−11", "-11.0"])
def test_a_missing_year_of_gene_tagging(make_cycle, cell):
    files = FILES | {"gt.csv": FILES["gt.csv"] + f"2019,{cell},{cell},{cell}\n"}
    inputs = advice.load_inputs("ctp", load_cycle(make_cycle(SETTINGS, files)))
    assert list(inputs.gene_tagging) == [2016, 2017, 2018]
