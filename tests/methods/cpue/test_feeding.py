"""`{from: cpue.NAME}`: one record from the logbook to the advice."""

import json
import re
import shutil

import jsonschema
import pandas as pd
import pytest
import yaml

from catchadvice import api
from catchadvice.exchange.schemas import schema_files


@pytest.fixture
def cycle(example, tmp_path):
    return shutil.copytree(example.with_name("logbook"), tmp_path / "2025")


def edit(cycle, change):
    document = yaml.safe_load((cycle / "cycle.yml").read_text())
    change(document)
    (cycle / "cycle.yml").write_text(yaml.safe_dump(document))


def halve_last_year(cycle):
    shots = pd.read_csv(cycle / "shots.csv", comment="#")
    shots.assign(catch=shots.catch.mask(shots.year == 2024, shots.catch / 2)).to_csv(
        cycle / "shots.csv", index=False
    )


def test_tier_4_takes_the_index_and_its_errors_and_follows_the_logbook(cycle):
    edit(cycle, lambda document: document.update(simulated=["shots.csv"]))
    result, index = api.run("tier4", cycle), api.run("cpue", cycle).series[0].index
    (stock,) = result.stocks
    assert [row.cpue for row in stock.data] == pytest.approx([row.standardised for row in index])
    assert stock.cpue_error.source == "stated" and stock.cpue_error.cv == pytest.approx(index[0].cv, rel=0.1)
    assert result.simulated_files == ("shots.csv",)
    halve_last_year(cycle)
    assert api.run("tier4", cycle).stocks[0].rbc < 0.85 * stock.rbc
    assert api.run("tier4", cycle, overrides={"cpue.series.0.factors": []}).stocks[0].data[0].cpue > 100


def test_a_declared_rule_and_an_indicator_take_it(cycle, example):
    shutil.copytree(example.with_name("declared-rule"), cycle / "rule")
    for name in ("shots.csv", "catch.csv"):
        shutil.move(cycle / name, cycle / "rule" / f"log-{name}")
    series = yaml.safe_load((cycle / "cycle.yml").read_text())["cpue"]["series"][0] | {
        "data": "log-shots.csv"
    }

    def feed(document):
        document["cpue"] = {"series": [series]}
        rule = cycle / "rule.yml"
        rule.write_text(rule.read_text().replace("cpue, 2008, 2011", "cpue, 2011, 2014"))
        document["procedure"]["series"]["cpue"] = {"from": "cpue.trawl"}
        document["metarules"]["indicators"] = {"trawl": {"from": "cpue.trawl"}}
        document["simulated"] = ["log-shots.csv"]

    edit(cycle := cycle / "rule", feed)
    last = api.run("cpue", cycle).series[0].index[-1]
    for name in ("procedure", "metarules"):
        result = api.run(name, cycle)
        assert result.simulated_files == ("log-shots.csv",)
        assert repr(last.standardised)[:12] in result.model_dump_json()


@pytest.mark.parametrize(
    ("source", "said"), [("cpue.trowl", "nearest known name is `trawl`"), ("tier4.x", "write cpue.NAME")]
)
def test_a_wrong_name_is_refused(cycle, source, said):
    edit(cycle, lambda document: document["tier4"]["stocks"][0].update(cpue={"from": source}))
    with pytest.raises(api.InputError, match=said):
        api.run("tier4", cycle)


def test_the_record_the_next_cycle_and_the_split_follow_it(cycle, tmp_path):
    folder = api.render(cycle, papers=["tier4"], formats=["html"], out=tmp_path / "out").folder
    paper = json.loads((folder / "audit.json").read_bytes())["papers"]["tier4"]
    assert paper["sections"] == ["tier4", "cpue"] and "audit/inputs/shots.csv" in paper["inputs"]
    assert list(api.verify(folder).recomputed) == ["tier4"]

    later = api.next_cycle(cycle, tmp_path / "2026")
    assert set(later.renew) == {"shots.csv", "catch.csv"}
    for name in later.renew:
        table = pd.read_csv(later.folder / name, comment="#")
        added = table[table.year == 2024].assign(year=2025, catch=lambda rows: rows.catch * 0.6)
        pd.concat([table, added]).to_csv(later.folder / name, index=False)
    assert 0 < abs(api.run("cpue", later.folder).series[0].previous.largest_revision) < 0.05
    said = str(api.diff(folder, later.folder))
    assert "shots.csv" in said and "2025" in said and "RBC" in said


def test_a_second_index_in_the_stocks_table_is_raised(cycle):
    pd.read_csv(cycle / "catch.csv", comment="#").assign(cpue=1.0).to_csv(cycle / "catch.csv", index=False)
    assert "cpue_unused" in {notice.code for notice in api.run("tier4", cycle).notices if notice.is_open}


def test_a_fed_index_far_from_the_rules_thresholds_is_queried(cycle):
    rule = {"title": "A rule", "quantity": "TAC", "data_lag": 1, "holds_for": 1, "series": {"cpue": {}}}
    section = {"stock": "Flathead", "rule": "rule.yml", "series": {"cpue": {"from": "cpue.trawl"}}}
    edit(cycle, lambda document: document.update(procedure=section))
    for edges, expected in (([0.4, 1.2], []), ([40, 120], ["procedure.series.cpue"])):
        steps = {"advice": f"ramp(latest(cpue), {edges}, [100, 400])"}
        (cycle / "rule.yml").write_text(yaml.safe_dump(rule | {"steps": steps}))
        assert [query.id for query in api.run("procedure", cycle).queries] == expected
    schema = json.loads(schema_files()[".catchadvice/cycle.schema.json"])
    jsonschema.validate(yaml.safe_load((cycle / "cycle.yml").read_text()), schema)


def test_the_papers_give_one_interval_and_say_which_records_were_used(cycle, tmp_path):
    def split(document):
        (whole,) = document["cpue"]["series"]
        zones = sorted(set(shots.zone))
        document["cpue"]["series"] = [
            whole
            | {"name": name, "data": {"file": "shots.csv", "where": {"zone": kept}}, "factors": ["vessel"]}
            for name, kept in (("trawl", zones[1:]), ("other", zones[:1]))
        ]

    shots = pd.read_csv(cycle / "shots.csv", comment="#")
    shots.assign(catch=shots.catch * (1 + 0.4 * (shots.year % 2))).to_csv(cycle / "shots.csv", index=False)
    edit(cycle, split)
    folder = api.render(cycle, papers=["cpue", "tier4"], formats=["html"], out=tmp_path / "out").folder
    cpue, tier4 = (
        " ".join(re.sub("<[^>]+>", "", (folder / f"{name}.html").read_text("utf-8")).split())
        for name in ("cpue", "tier4")
    )
    assert "takes only the records where zone is" in cpue and "The analysis left out" not in cpue
    wide = api.run("tier4", cycle).stocks[0].cpue_error.from_scatter.rbc_interval
    assert re.search(rf"Its 95% interval \(t\) ?{wide.lower:,.0f} to {wide.upper:,.0f}", tier4)
    assert tier4.count(f"a 95% interval of {wide.lower:,.0f} t to {wide.upper:,.0f} t") == 2
