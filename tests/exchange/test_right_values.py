"""Small cycles, in cases/, that an earlier release refused or got wrong, and real ones that it refused."""

import shutil
from pathlib import Path

import pytest

from catchadvice import api

CASES = Path(__file__).parent / "cases"


def changed(case, folder, file, old, new):
    cycle = shutil.copytree(CASES / case, folder / case)
    text = (cycle / file).read_text(encoding="utf-8")
    assert old in text
    (cycle / file).write_text(text.replace(old, new), encoding="utf-8")
    return cycle


@pytest.mark.parametrize(
    ("case", "advice"),
    [
        ("biomass-over-200000", 124_000),
        ("decimal-survey-years", 700),
        ("lengths-years-across", 901.7528),
        ("millions-header-multiplied", 3100),
        ("unit-mismatch-not-t", 6200),
    ],
)
def test_the_advice_is_right_and_nothing_is_queried(case, advice):
    result = api.run("procedure", CASES / case)
    assert result.advice == pytest.approx(advice, abs=1e-4)
    assert result.queries == ()


def test_a_catch_still_has_a_ceiling(tmp_path):
    cycle = changed("biomass-over-200000", tmp_path, "rule.yml", "unit: t", "unit: t, label: landings")
    assert "too large for tonnes" in api.check(cycle).problems[0].message


def test_the_unit_that_a_cycle_gives_a_series_is_converted_to_the_rules(tmp_path):
    cycle = changed("biomass-over-200000", tmp_path, "cycle.yml", "d.csv", "{data: d.csv, unit: kg}")
    assert api.run("procedure", cycle).advice == pytest.approx(124)


def test_lengths_are_converted_to_the_unit_of_the_rules_constants(make_cycle):
    rule = "title: A\ndata_lag: 1\nholds_for: 1\nconstants: {start: {value: 25, unit: cm}}\n"
    rule += "steps: {advice: 'latest(mean_length(lengths, start))'}\n"
    lengths = "year,length (mm),numbers\n2024,200,5\n2024,300,1\n2024,400,1\n"
    section = {"stock": "A", "rule": "rule.yml", "lengths": "l.csv"}
    cycle = make_cycle({"year": 2025, "procedure": section}, {"rule.yml": rule, "l.csv": lengths})
    assert api.run("procedure", cycle).advice == 35


def test_the_real_plaice_lengths_are_added_over_catch_categories(shared):
    assert api.run("procedure", shared / "cycles/plaice-7hk-2024").advice == pytest.approx(130.14623647)


@pytest.mark.parametrize(("sheet", "also"), [("Sheet2", []), ("Sheet1", ["Ocean"])])
def test_the_secretariats_workbook_gives_the_same_catch_from_either_sheet(shared, sheet, also):
    from exchange.samples import WIDE, values

    content = (shared / "data/ccsbt-secretariat/CCSBT_Global_Catch.xlsx").read_bytes()
    columns, over = {"year": "Calendar_Year", "catch": "Catch_mt"}, ["Flag_Code", "Flag", "Gear", *also]
    table = values(content, WIDE, sheet=sheet, columns=columns, sum_over=over)
    assert table["Catch_mt"][table["year"].index(2013)] - 10_949 == pytest.approx(820.7, abs=0.05)
