"""Queries on the real cycles: where they point, what they are worth, and how they are settled."""

import json
import re

import pandas as pd
import pytest
import yaml
from audited import tier4_cycle

from catchadvice import api


@pytest.fixture
def cycles(shared):
    return shared / "cycles"


@pytest.fixture
def sbt(shared):
    return lambda name: pd.read_csv(shared / "data/ccsbt-2026" / name)


def only_query(result):
    (query,) = (query for query in result.queries if query.id != "ages.season")
    assert str(query) in result.warnings
    return query


def test_real_cycles_stay_quiet(cycles, example):
    for cycle in (example, *cycles.iterdir()):
        # Two of them give their ages no season.
        assert {query.id for query in api.check(cycle).queries} <= {"ages.season"}, cycle.name


def test_ten_times_the_matches(cycles, sbt):
    tags = sbt("GTs.csv")
    tags.loc[tags.RelYear == 2022, "Nmatch"] *= 10
    result = api.run("ctp", cycles / "sbt-2025", overrides={"gene_tagging": tags})
    query = only_query(result)
    assert (query.row, query.column, query.year, query.value, query.likely) == (7, "Nmatch", 2022, 380, 38)
    assert (result.tac, query.worth) == (17647, 6000)


def test_a_tenth_of_all_samples(cycles, sbt):
    tags = sbt("GTs.csv").assign(Nsam=lambda table: table.Nsam // 10)
    query = only_query(api.run("ctp", cycles / "sbt-2025", overrides={"gene_tagging": tags}))
    assert (query.column, query.worth) == ("Nsam", 6000)


@pytest.mark.parametrize("typed", [17647, 26047, 20647000])
def test_a_current_tac_that_the_history_contradicts(cycles, typed):
    result = api.run("ctp", cycles / "sbt-2025", overrides={"current_tac": typed})
    query = only_query(result)
    assert (query.id, query.likely, result.tac + query.worth) == ("ctp.current_tac", 20647, 23647)


@pytest.mark.parametrize("slip", ["rescaled", "swapped"])
def test_a_cpue_series_that_is_not_the_index(cycles, sbt, slip):
    cpue = sbt("cpue.csv")
    slipped = {
        "rescaled": cpue.assign(CPUE=cpue.CPUE / cpue.CPUE[-10:].mean()),
        "swapped": cpue.assign(CPUE=cpue.Adjust, Adjust=cpue.CPUE),
    }
    result = api.run("ctp", cycles / "sbt-2025", overrides={"cpue": slipped[slip]})
    assert result.tac < 21000 and result.tac + only_query(result).worth == 23647


@pytest.mark.parametrize("factor", [0.1, 10, 1000, 0])
@pytest.mark.parametrize("year", [1986, 1990, 2020, 2022])
def test_one_tier4_cpue(cycles, factor, year):
    east = pd.read_csv(cycles / "mirror-dory-2023/east.csv")
    east.loc[east.Year == year, "CE"] *= factor
    query = only_query(api.run("tier4", cycles / "mirror-dory-2023", overrides={"stocks.0.data": east}))
    assert (query.year, query.column, query.row) == (year, "CE", year - 1984)


@pytest.mark.parametrize("typed", [(1377.7, 48.72), (48.72, 137.77), (137.77, 4.872)])
def test_previous_rbcs_too_large_or_swapped(cycles, typed):
    overrides = {f"stocks.{place}.previous_rbc": rbc for place, rbc in enumerate(typed)}
    queries = api.run("tier4", cycles / "mirror-dory-2023", overrides=overrides).queries
    assert queries[0].likely in (137.77, 48.72) and queries[0].worth


def test_growth_in_metres_and_one_huge_count(cycles):
    folder = cycles / "surface-2017"
    growth, lengths = pd.read_csv(folder / "growth.csv"), pd.read_csv(folder / "lengths.csv")
    growth[["mean_length", "sd"]] /= 100
    assert only_query(api.run("ages", folder, overrides={"growth": growth})).column == "mean_length"
    lengths.loc[lengths.length == 114, "count"] *= 1000
    query = only_query(api.run("ages", folder, overrides={"lengths": lengths}))
    assert (query.row, query.likely) == (46, 2.968) and "proportion at age" in query.effect


def test_the_previous_cycle_contradicts_an_rbc_and_a_past_value(make_cycle):
    tier4_cycle(make_cycle, "2010", 2010)
    top = {"previous": "../2010"}
    assert not api.check(tier4_cycle(make_cycle, "right", 2011, top=top, previous_rbc=200)).queries
    cycle = tier4_cycle(make_cycle, "2011", 2011, top=top, previous_rbc=120, catch={1990: 260, 1991: 290})
    found = {query.id: query for query in api.check(cycle).queries}
    assert found["tier4.stocks.0.previous_rbc"].likely == 200
    assert "was 200 in the 2010 cycle" in found["tier4.stocks.0.catch.1991"].why


def confirm(cycle, query, **changes):
    settings = yaml.safe_load((cycle / "cycle.yml").read_text())
    entry = yaml.safe_load(str(query).partition("`- ")[2].partition("`")[0])
    settings["confirmed"] = [entry | {"reason": "A strong year class"} | changes]
    (cycle / "cycle.yml").write_text(yaml.safe_dump(settings))


def test_a_confirmation_settles_a_query_until_the_value_changes(make_cycle, cli):
    cycle = tier4_cycle(make_cycle, cpue={2008: 9.5})
    assert [cli("check", cycle, *flags).returncode for flags in ((), ("--strict",))] == [0, 1]
    confirm(cycle, only_query(api.run("tier4", cycle)))
    result = json.loads(cli("run", "tier4", cycle, "--json").stdout)
    assert result["queries"][0]["confirmed"] == "A strong year class"
    assert not any("Query" in warning for warning in result["warnings"])
    assert cli("check", cycle, "--strict").returncode == 0
    table = cycle / "stock.csv"
    table.write_text(table.read_text().replace("9.5", "9.6"))
    assert "confirmed as 9.5, and has changed" in only_query(api.run("tier4", cycle)).why
    table.write_text(table.read_text().replace("9.6", "1.0"))
    assert any("its confirmation can go" in note for note in api.check(cycle).notes)


def test_a_confirmation_needs_a_reason(make_cycle):
    cycle = tier4_cycle(make_cycle, cpue={2008: 9.5})
    confirm(cycle, only_query(api.run("tier4", cycle)), reason="...")
    assert "say why the value is right" in str(api.check(cycle).problems[0]).lower()


def test_a_stale_or_transposed_previous_advice_against_the_record(cycles):
    for typed in (2177, 1472):
        result = api.run("procedure", cycles / "plaice-2022", overrides={"previous_advice": typed})
        query = only_query(result)
        assert query.likely == 1742 and result.advice + query.worth == pytest.approx(1219.4)
    assert not api.run("procedure", cycles / "plaice-2022", overrides={"previous_advice": 1800}).queries


def test_two_transposed_figures_are_put_back(cycles, shared):
    index = pd.read_csv(shared / "data/swordfish/index.csv")
    index.loc[index.year == 2019, "vintage_2024"] = 0.375578695
    query = only_query(
        api.run("procedure", cycles / "swordfish-2024", overrides={"series.index.data": index})
    )
    assert (query.year, query.likely) == (2019, 0.735579)


def test_swapped_columns_of_a_key(cycles):
    key = pd.read_csv(cycles / "surface-2017/key.csv").rename(columns={"2": "3", "3": "2"})
    assert (
        "may be swapped"
        in only_query(api.run("ages", cycles / "surface-2017", overrides={"otoliths": key})).why
    )


def raised_cycle(make_cycle, catch, **keys):
    """Three seasons of 30 and 40 cm fish, whose length frequency ends in a lone fish."""
    counts = {26: 1, 28: 40, 30: 90, 32: 40, 38: 40, 40: 90, 42: 40}
    seasons = [f"{season},{{}},{{}}\n" for season in (2020, 2021, 2022)]
    fish = "".join(row.format(cm, 1 + (cm > 35)) * 5 for row in seasons for cm in counts)
    lengths = "".join(row.format(*pair) for row in seasons for pair in counts.items())
    files = {
        "f.csv": f"season,length,age\n{fish}",
        "l.csv": f"season,length,count\n{lengths}",
        "c.csv": catch,
    }
    section = {"fish": "f.csv", "lengths": "l.csv", "catch": "c.csv", "methods": ["alk"], "length_bin_cm": 2}
    return make_cycle({"year": 2022, "ages": section | {"key_bin_cm": 2} | keys}, files)


@pytest.mark.parametrize(
    ("catch", "a", "found"),
    [
        ("season,tonnes\n2020,90\n2021,100\n2022,110\n", 1e-5, None),
        ("season,tonnes\n2020,90\n2021,100\n2022,110\n", 1e-4, ("length_weight.a", 1e-5)),
        ("season,tonnes\n2020,90\n2021,100\n2022,110\n", 1e-6, ("length_weight.a", 1e-5)),
        ("season,tonnes\n2022,1100\n2020,90\n2021,100\n", 1e-5, ("catch.tonnes.2022", 110)),
        ("season,tonnes,mean_weight\n2022,110,4.5\n", 1e-5, ("catch.mean_weight", 0.45)),
        ("season,tonnes,fish\n2022,110,2400000\n", 1e-5, ("catch.fish", 240000)),
    ],
)
def test_slips_that_scale_the_catch_at_age(make_cycle, catch, a, found):
    queries = api.run("ages", raised_cycle(make_cycle, catch, length_weight={"a": a, "b": 3})).queries
    assert len(queries) == bool(found)
    for query in queries:
        assert query.id.startswith(f"ages.{found[0]}") and query.likely == pytest.approx(found[1])
        assert re.search(r"the catch in 2022 would be 2[34]\d,\d+ fish", query.effect)
