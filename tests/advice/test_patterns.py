"""Slips that are a pattern or a whole file, and the sound data that must not be taken for them."""

import pandas as pd
import pytest
from advice.slipping import queries_of
from advice.sound_stocks import FISHERIES, sound_stock
from exchange.samples import xlsx
from exchange.test_right_values import CASES, changed

from catchadvice import api
from catchadvice.exchange.cycle import load_cycle
from catchadvice.exchange.overrides import with_overrides

FISH = "length,age\n" + "".join(f"{cm},{1 + (cm > 35)}\n" for cm in (28, 30, 32, 38, 40, 42)) * 5
STOCK = pd.read_csv(CASES / "false-query-first-year/fish.csv")
LENGTHS = pd.read_csv(CASES / "lengths-one-year-in-mm/l.csv")
LENGTHS_IN_CM = LENGTHS.assign(length=LENGTHS.length.where(LENGTHS.year < 2024, LENGTHS.length / 10))


def queries(name, cycle, overrides=None):
    return queries_of(name, with_overrides(load_cycle(cycle), name, overrides or {}))


def on_stock(table):
    return queries("tier4", CASES / "false-query-first-year", {"stocks.0.data": table})


def on_lengths(overrides):
    return queries("procedure", CASES / "lengths-one-year-in-mm", {"lengths": LENGTHS_IN_CM, **overrides})


@pytest.mark.parametrize("case", ["false-query-first-year", "false-query-tac-beside-advice"])
def test_sound_cycles_are_not_queried(case):
    assert api.check(CASES / case).queries == ()


def test_few_sound_stocks_are_queried():
    queried = [bool(queries_of("tier4", sound_stock(kind, seed))) for kind in FISHERIES for seed in range(25)]
    # The benchmark has the numbers to measure the rate. This is the 99th percentile of 100 stocks at 2%.
    assert sum(queried) <= 6


def test_a_first_catch_that_is_a_tenth_of_the_next_is_still_queried():
    (query,) = on_stock(STOCK.assign(catch=[39.92, *STOCK.catch[1:]]))
    assert query.year == 1986


def test_a_repeated_last_row():
    (query,) = queries("tier4", CASES / "repeated-last-row")
    assert (query.year, query.row) == (2023, 39) and "2022 and 2023" in query.why


@pytest.mark.parametrize(
    ("columns", "rows", "source", "words"),
    [(["cpue"], [34, 35, 36], 33, "2019 to 2022"), (["catch", "cpue"], [36], 20, "2006 and 2022")],
)
def test_a_value_filled_down_or_a_row_copied_from_far_away(columns, rows, source, words):
    table = STOCK.copy()
    table.loc[rows, columns] = table.loc[source, columns].to_numpy()
    assert any(words in query.why for query in on_stock(table))


def test_round_numbers_may_repeat():
    assert on_stock(STOCK.assign(catch=STOCK.catch.round(-1), cpue=STOCK.cpue.round(2))) == ()
    assert on_stock(STOCK.assign(cpue=STOCK.cpue.round(1) / 1.0371)) == ()


def test_a_column_sorted_alone_is_queried_and_a_smooth_decline_is_not():
    assert any("sorted" in query.why for query in on_stock(STOCK.assign(cpue=sorted(STOCK.cpue))))
    smooth = STOCK.assign(cpue=[round(1.3 * 0.99**at, 4) for at in range(len(STOCK))])
    assert not any("sorted" in query.why for query in on_stock(smooth))


def test_one_years_lengths_in_millimetres_are_the_only_query():
    result = api.run("procedure", CASES / "lengths-one-year-in-mm")
    (query,) = result.queries
    assert (query.file, query.year, query.column) == ("l.csv", 2024, "length")
    assert result.advice + query.worth == pytest.approx(901.7528, abs=1e-4)


def test_one_years_lengths_copied_from_the_last():
    table = LENGTHS_IN_CM.copy()
    table.loc[table.year == 2024, "numbers"] = table.numbers[table.year == 2023].to_numpy()
    assert on_lengths({}) == () and "copied" in on_lengths({"lengths": table})[0].why


@pytest.mark.parametrize(
    ("by", "year", "column"), [("Cohort", 2018, "Comps"), ("CaptureYear", 2007, "NPOPs")]
)
def test_one_year_of_a_kin_table(shared, by, year, column):
    pairs = pd.read_csv(shared / "data/ccsbt-2026/POPs_v1.csv")
    pairs.loc[pairs[by] == year, column] *= 10
    (query,) = queries("ctp", shared / "cycles/sbt-2025", {"pop": pairs})
    assert (query.year, query.column) == (year, column)


@pytest.mark.parametrize(
    ("constants", "blamed"),
    [
        ({"asymptotic_length": 5}, "asymptotic_length"),
        ({"reference_length": 40}, "reference_length"),
        ({"index_trigger": 200}, "index_trigger"),
    ],
)
def test_constants_that_contradict_each_other(constants, blamed):
    found = on_lengths({f"constants.{name}": value for name, value in constants.items()})
    assert [query.id for query in found] == [f"procedure.constants.{blamed}"]


def test_a_code_for_no_value_is_named_and_not_the_advice(tmp_path):
    cycle = changed("biomass-over-200000", tmp_path, "d.csv", "620000", "-999")
    (problem,) = api.check(cycle).problems
    assert (problem.row, problem.column) == (16, "ssb") and "`missing: [-999]`" in problem.remedy


def test_a_series_that_is_multiplied_out_for_a_rule_with_no_unit(tmp_path):
    cycle = changed("millions-header-multiplied", tmp_path, "rule.yml", "{unit: millions}", "{}")
    assert "would be 3,100 t" in queries("procedure", cycle)[0].effect


def test_a_skipped_sheet_that_looks_like_the_table(tmp_path):
    (query,) = queries("tier4", CASES / "wrong-sheet")
    assert "Final" in query.why and "`sheet: Draft`" in query.why
    named = "data: {file: f.xlsx, sheet: Final, columns: {cpue: Std idx}}"
    result = api.run("tier4", changed("wrong-sheet", tmp_path, "cycle.yml", "data: f.xlsx", named))
    assert result.queries == () and result.stocks[0].rbc == pytest.approx(185.14, abs=0.005)


def test_other_tables_in_the_workbook_are_no_rivals(make_cycle):
    sheets = {
        "Data": [list(STOCK), *STOCK.to_numpy().tolist()],
        "Landings": [["year", "catch"], *STOCK[["year", "catch"]].to_numpy().tolist()],
        "Notes": [["Checked in", 2024]],
    }
    stock = {"name": "A", "data": "f.xlsx", "reference_years": [1986, 1995]}
    assert (
        queries("tier4", make_cycle({"year": 2024, "tier4": {"stocks": [stock]}}, {"f.xlsx": xlsx(sheets)}))
        == ()
    )


def aged(make_cycle, year, fish, top=None, **keys):
    section = {"fish": "f.csv", "methods": ["alk"], "length_bin_cm": 2, "key_bin_cm": 2, **keys}
    return make_cycle({"year": year, "ages": section, **(top or {})}, {"f.csv": fish}, name=str(year))


def test_a_file_with_no_season(make_cycle, cli):
    cycle = aged(make_cycle, 2024, FISH)
    assert [query.id for query in api.check(cycle).queries] == ["ages.season"]
    assert cli("check", cycle, "--strict").returncode == 1
    assert queries("ages", aged(make_cycle, 2024, FISH, season="2023/24")) == ()


def test_last_years_file_read_as_this_years(make_cycle):
    aged(make_cycle, 2024, FISH, season="2024")
    top = {"previous": "../2024"}
    (query,) = queries("ages", aged(make_cycle, 2026, FISH, top, season="2026"))
    assert query.id == "ages.fish.unchanged" and "2024 cycle, but is read as that of 2026" in query.why
    assert queries("ages", aged(make_cycle, 2026, FISH, top, season="2024")) == ()
    assert queries("ages", aged(make_cycle, 2026, FISH + "30,1\n", top, season="2026")) == ()


def test_a_series_that_was_not_renewed(make_cycle):
    files = {path.name: path.read_bytes() for path in (CASES / "biomass-over-200000").glob("[dr]*")}
    files["rule.yml"] += b"gaps: carry\n"
    section = {"stock": "A", "rule": "rule.yml", "series": {"ssb": "d.csv"}}
    make_cycle({"year": 2025, "procedure": section}, files, name="2025")
    cycle = make_cycle({"year": 2026, "previous": "../2025", "procedure": section}, files)
    assert "ends in 2024" in queries("procedure", cycle)[0].why
