"""Rows that are kept or added up, years across the page, and projections."""

import re

import pytest
import yaml
from exchange.samples import (
    COUNTS,
    MEMBERS,
    SERIES,
    VALUES,
    WIDE,
    YEAR,
    reading,
    refusal,
    values,
    warnings,
    xlsx,
)

from catchadvice.exchange.layout import Column, Layout, paths_layout
from catchadvice.methods.ages.reading import layouts as ages
from catchadvice.methods.procedure.reading import LENGTHS

INDEX = Layout("index", (YEAR, Column("index", missing_ok=True)), ("year",))
PATHS = paths_layout(Column("value", missing_ok=True, minimum=0))
STOCKS = (
    "Stock,year,catch\ncod,2016,1\ncod,2017,2\nhake,2016,30\nhake,2017,40\nling,2016,500\nling,2017,600\n"
)
GEARS = "year,Flag,Gear,catch\n" + "".join(
    f"{year},{flag},{gear},{catch + year - 2016}\n"
    for year in (2016, 2017, 2018)
    for flag, gear, catch in (("AU", "net", 1), ("AU", "line", 20), ("JP", "line", 300))
)
TWO_PATHS = {"replicate": ["1", "1", "2", "2"], "year": [2019, 2020] * 2, "value": [1.5, 2, 3, 4]}


def proposed(told, key):
    return yaml.safe_load(re.search(rf"`({key}: [^`]+)`", told)[1])


def test_where_keeps_one_value_or_several_and_counts_the_rest():
    assert values(STOCKS, where={"Stock": "HAKE"}) == {"year": [2016, 2017], "catch": [30, 40]}
    found = reading(STOCKS, where={"stock": ["cod", "ling"], "year": 2017}, sum_over="Stock")
    assert found.table["catch"].tolist() == [602] and not found.findings.notices
    assert found.findings.left_out == {"Stock is not cod or ling": 2, "year is not 2017": 2}


def test_where_lists_the_values_when_one_is_absent():
    assert "The rows have `cod`, `hake`, `ling`" in refusal(STOCKS, where={"Stock": ["cod", "haek"]})
    assert "nearest known name is `Stock`" in refusal(STOCKS, where={"Stok": "cod"})


def test_only_kept_rows_are_checked_and_a_fault_names_its_own_row():
    broken = STOCKS.replace("40", "forty")
    assert values(broken, where={"Stock": "cod"})["catch"] == [1, 2]
    assert "row 5, column catch" in refusal(broken, where={"Stock": "hake"})
    assert "row 5, column catch" in refusal(broken, sum_over=["Stock"])


def test_a_label_that_is_nearly_the_wanted_one_is_queried():
    assert "misspelling" in warnings(STOCKS.replace("cod,2017", "cod.,2017"), where={"Stock": "cod"})


def test_a_label_typed_once_for_a_block_is_queried():
    assert "blank in row 3" in warnings(STOCKS.replace("cod,2017", ",2017"), where={"Stock": "cod"})


@pytest.mark.parametrize(("layout", "extra"), [(SERIES, {}), (WIDE, {"columns": {"catch": "catch"}})])
def test_the_refusal_proposes_keys_that_read_the_file(layout, extra):
    told = refusal(GEARS, layout, **extra)
    assert values(GEARS, layout, **extra, **proposed(told, "sum_over"))["catch"] == [321, 324, 327]
    assert values(GEARS, layout, **extra, **proposed(told, "where"))["catch"] == [1, 2, 3]


def test_rows_that_differ_elsewhere_or_nowhere_are_not_added():
    assert "`sum_over: [Flag, Gear]`" in refusal(GEARS + "2016,JP,net,1\n", sum_over=["Flag"])
    assert "row 11" in refusal(GEARS + "2018,JP,line,302\n", sum_over=["Flag", "Gear"])
    assert values(GEARS, MEMBERS, sum_over=["Gear"], columns={"member": "Flag"})["catch"][:2] == [21, 300]


@pytest.mark.parametrize(
    ("name", "title"),
    [("index", "index"), ("survey", "Survey (kg/tow)"), ("catch", "Catch rate"), ("b", "CPUE")],
)
def test_an_index_or_a_rate_is_not_added(name, title):
    layout = Layout("series", (YEAR, Column(name)), ("year",))
    told = refusal(GEARS.replace("catch", title), layout, sum_over=["Flag", "Gear"], columns={name: title})
    assert "an index or a rate" in told
    assert "sum_over" not in refusal(GEARS.replace("catch", title), layout, columns={name: title})


def test_an_index_that_the_rows_agree_on_is_carried_over():
    content = "year,Gear,catch,cpue\n2016,a,1,0.5\n2016,b,2,0.5\n2017,a,3,\n2017,b,4,0.7\n"
    assert values(content, sum_over="Gear") == {"year": [2016, 2017], "catch": [3, 7], "cpue": [0.5, 0.7]}


def test_a_total_among_the_rows_is_queried():
    rows = "Gear,year,catch\n" + "".join(
        f"a,{y},1\nb,{y},{y}\nTotal,{y},{y + 1}\n" for y in (2016, 2017, 2018)
    )
    assert values(rows, sum_over="Gear")["catch"] == [2017, 2018, 2019]
    assert "rows 4, 7, 10" in warnings(rows, sum_over="Gear")
    assert "counted twice" in warnings(rows.replace("Total", "Both"), sum_over="Gear")
    assert warnings(rows, where={"Gear": "Total"}) == ""


def test_a_blank_part_is_queried():
    assert "sums may be too low" in warnings(GEARS.replace(",21\n", ",NA\n"), sum_over=["Flag", "Gear"])


@pytest.mark.parametrize("years", ["2016,2017,2018", "X2016,X2017,X2018", "Y2016,Y2017,Y2018"])
def test_rows_named_for_columns_are_transposed(years):
    content = f"Catches\n\n,{years}\nCatch (kg),950500,1234000,17647250\ncpue,1.25,0.5,2\n"
    assert values(content) == VALUES
    assert "row 5, column " + years.split(",")[1] in refusal(content.replace("0.5,", "half,"))
    assert reading(content).table.place(2, "catch") == (4, years.split(",")[2])


def test_fleets_down_the_page_are_columns_or_are_added():
    content = "Fleet,2016,2017,Total\nNet,1,2,3\nLine,30,40,70\nTotal,31,42,73\n"
    assert values(content, WIDE) == {"year": [2016, 2017], "Net": [1, 2], "Line": [30, 40]}
    assert values(content, sum_over="Fleet")["catch"] == [31, 42]
    assert values(xlsx({"Notes": [["Read me"]], "Data": [["year", 2016, 2017], ["fish", 3, 4]]}), COUNTS)[
        "fish"
    ] == [3, 4]


def test_lengths_by_year_are_stacked():
    content = "MeanLength,X2019,X2020\n20,5,\n22,30,32\n"
    assert values(content, LENGTHS) == {
        "length": [20, 22, 22],
        "year": [2019, 2019, 2020],
        "numbers": [5, 30, 32],
    }
    assert "row 3, column X2020" in refusal(content.replace("32", "-3"), LENGTHS)
    assert "columns: {length" in refusal(content.replace("MeanLength", "Age"), LENGTHS)
    seasons = values("length,2016/17,2017/18\n80,1,2\n85,3,4\n", ages.LENGTHS)
    assert seasons["season"] == ["2016/17", "2017/18"] * 2 and seasons["count"] == [1, 2, 3, 4]


def test_catches_that_look_like_years_are_no_header():
    assert "No row names" in refusal("Jahr,Fang\n1999,2000\n2000,2003\n")


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ('"","2019","2020"\n"1",1.5,2\n"2",3,4\n', {}),
        ('"2019" "2020"\n"1" 1.5 2\n"2" 3 4\n', {}),
        ("2019\t2020\n1.5\t2\n3\t4\n", {}),
        ("# run 3\n2 2\nSSB.2019 SSB.2020 I.2019 I.2020\n9 9 1.5 2\n8 8 3 4\n", {"prefix": "I"}),
        ("Run of May\nB0 I.2019 I.2020\n9.5 1.5 2\n8.5 3 4\n", {}),
        ("series,iter,2019,2020\nI,1,1.5,2\nB,1,9,9\nI,2,3,4\nB,2,9,9\n", {"prefix": "I"}),
        ("series,2019,2020\nI,1.5,2\nB,9,9\nI,3,4\n", {"where": {"series": "I"}}),
        ("iter,year,value\n1,2019,1.5\n1,2020,2\n2,2019,3\n2,2020,4\n", {}),
    ],
)
def test_a_projection_is_read_as_it_was_written(content, options):
    assert values(content, PATHS, **options) == TWO_PATHS


def test_replicates_may_run_across():
    found = values("year,V1,V2,V3,V4,V5\n2019,1,2,3,4,5\n2020,6,7,8,9,10\n", PATHS)
    assert (found["replicate"][6], found["year"][6], found["value"][6]) == ("V2", 2020, 7)


def test_several_series_are_never_pooled():
    assert "`prefix: " in refusal("SSB.2019 SSB.2020 I.2019 I.2020\n9 9 1.5 2\n", PATHS)
    assert "and not `CPUE`" in refusal("I.2019 I.2020\n1.5 2\n", PATHS, prefix="CPUE")
    assert "`where: {series: I}`" in refusal("series,2019,2020\nI,1.5,2\nB,9,9\nI,3,4\n", PATHS)
    assert "a summary" in refusal(",2019,2020\n5%,1,2\n50%,3,4\n", PATHS)


def test_a_decimal_year_is_the_year_that_it_falls_in():
    assert values("year,index\n2022.25,7\n2023.75,2\n2023.9999999999,3\n", INDEX)["year"] == [
        2022,
        2023,
        2024,
    ]
    assert "fall in one year" in refusal("year,index\n2023.25,1\n2023.75,2\n", INDEX)
    assert "not a year" in refusal("year,index\n2016.17,1\n2017.18,2\n", INDEX)


def test_a_year_with_a_remark_is_not_passed_over():
    content = ",2016,2017,2018 prov.\ncatch,5,6,7\n"
    assert "Head it with the year alone" in refusal(content)
    assert values(content, skip_columns=["2018 prov."])["catch"] == [5, 6]


def test_a_lone_prefix_must_name_the_series():
    content = "SSB.2016,SSB.2017\n5,6\n"
    assert values(content, **proposed(refusal(content), "prefix"))["catch"] == [5, 6]


def test_a_unit_in_the_chosen_label_is_not_lost():
    content = "what,year,catch\nLanded (kg),2016,1500\nSets,2016,3\n"
    assert "`units: {catch: kg}`" in refusal(content, where={"what": "Landed (kg)"})


def test_year_may_label_the_row_of_years():
    assert values("Year,2016,2017\nNet,1,2\nLine,3,4\n", WIDE)["Line"] == [3, 4]
    assert values("Year,2016,2017\ncatch,2000,2005\n")["catch"] == [2000, 2005]
    assert values("Year,2016,2017\n2016,1,2\n2017,3,4\n", WIDE)["2017"] == [2, 4]


def test_lengths_may_run_across():
    found = values("year,L20,L22,L24,L26,L28.5\n2019,1,2,3,4,5\n", LENGTHS)
    assert (found["length"], found["numbers"]) == ([20, 22, 24, 26, 28.5], [1, 2, 3, 4, 5])


def test_rows_that_are_each_one_fish_are_not_merged():
    assert "no weight or count" in refusal("Sex,length,age\nF,30,2\nM,30,2\n", ages.FISH, sum_over="Sex")


def test_an_unnamed_column_of_years_needs_only_the_series_named():
    content = ",north,south\n2016,1.5,2\n2017,3,4\n"
    assert values(content, INDEX, **proposed(refusal(content, INDEX), "columns"))["index"] == [1.5, 3]
