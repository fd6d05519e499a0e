import csv
import json
import shutil

import pytest
from audited import publish, stock_table, tier4_cycle

from catchadvice.core.errors import InputError
from catchadvice.exchange.cycle import load_cycle
from catchadvice.jobs.history import history


@pytest.fixture
def chain(make_cycle, tmp_path):
    """Three years. 2011 revises a CPUE, and the managers adopt 250 t on its advice after it is rendered."""
    keys = {
        2010: {},
        2011: {"cpue": {2009: 2}, "previous_rbc": 200},
        2012: {"cpue": {2009: 2}, "catch": {2011: 240}},
    }
    for year, own in keys.items():
        top = {"previous": f"../{year - 1}"} if year > 2010 else {}
        cycle = tier4_cycle(make_cycle, str(year), year, top=top | {"meeting": f"<{year}>"}, **own)
        publish(cycle, tmp_path / "_output" / str(year), formats=["html"])
        if year == 2011:
            (cycle / "cycle.yml").write_text((cycle / "cycle.yml").read_text() + "adopted: 250\n")
    return [tmp_path / "_output" / str(year) for year in keys]


def kinds(folders):
    found = history(folders)
    return [(one.kind, one.year) for one in found.findings if one.kind != "note"], found.passed


def test_each_year_has_its_advice_adoption_catch_causes_and_revisions(chain, tmp_path, command):
    status, printed = command("history", *chain[::-1], "--json", "--out", tmp_path / "page")
    found = json.loads(printed)
    first, second, _ = (year["advice"][0] for year in found["years"])
    assert status == 0 and found["findings"] == [] and (first["tonnes"], first["in_force"]) == (200, 200)
    assert (second["tonnes"], second["adopted"], second["catch"]) == (pytest.approx(2000 / 7), 250, 240)
    assert second["why"][0].split() == ["CPUE", "revised:", "+85.71", "t"]
    assert found["years"][1]["revised"] == ["stock.csv: 1 value revised (2009 cpue, 1 to 2)"]
    rows = list(csv.DictReader((tmp_path / "page/history.csv").read_text("utf-8").splitlines()))
    assert [row["adopted"] for row in rows if row["quantity"] == "RBC"] == ["", "250.0", ""]
    assert "285.71" in (tmp_path / "page/history.html").read_text("utf-8")
    assert history(chain[-1]) == history(tmp_path / "_output") == history(chain, out=tmp_path / "page")
    (tmp_path / "page/history.csv").write_text("Mine")
    with pytest.raises(InputError, match="not be overwritten"):
        history(chain, out=tmp_path / "page")


def test_a_gap_a_fork_a_replaced_year_and_damage_are_named(chain, tmp_path):
    assert kinds(chain[1:]) == ([], True)
    assert kinds(chain[::2]) == ([("gap", 2011)], False)
    assert kinds([*chain, shutil.copytree(chain[1], tmp_path / "copy")]) == ([], True)
    again = publish(tmp_path / "2010", tmp_path / "again", formats=["pdf"])
    assert kinds([again, *chain[1:]]) == ([], True)
    (tmp_path / "2011/stock.csv").write_text(stock_table(2010, {2009: 3}))
    other = publish(tmp_path / "2011", tmp_path / "other")
    assert kinds([*chain, other]) == ([("fork", 2011)], False)
    assert kinds([chain[0], other, chain[2]]) == ([("replaced", 2011)], False)
    (chain[1] / "tier4.html").write_text("Another")
    assert kinds(chain) == ([("damaged", 2011), ("gap", 2011)], False)


def test_a_render_in_the_parent_folder_hides_no_year(chain, tmp_path, command):
    assert f"Name {chain[0]}, " in command("verify", chain[0].parent)[1]
    assert "Unpack an archive" in command("verify", chain[0] / "tier4.html")[1]
    publish(tmp_path / "2010", tmp_path / "_output", formats=["html"])
    assert [year.year for year in history(tmp_path / "_output").years] == [2010, 2011, 2012]


def test_a_folder_keeps_what_every_earlier_meeting_decided(chain, make_cycle, tmp_path):
    for year in ("2010", "2011", "2012"):
        shutil.rmtree(tmp_path / year)
    cycle = load_cycle(tier4_cycle(make_cycle, "2013", 2013, top={"previous": "../_output/2012"}))
    met = [(one.year, one.meeting, one.adopted) for one in cycle.meetings]
    assert met == [(2010, "<2010>", None), (2011, "<2011>", 250), (2012, "<2012>", None)]


def test_the_newest_adoption_is_read_from_its_cycle_and_a_draft_is_called_one(chain, tmp_path, command):
    with (tmp_path / "2012/cycle.yml").open("a") as cycle:
        cycle.write("adopted: {Flathead RBC: 0}\n")
    (signers := tmp_path / "signers").write_text("")
    status, printed = command("history", chain[0].parent, "--out", tmp_path / "page", "--signers", signers)
    assert status == 0 and "adopted 0" in printed.splitlines()[2] and "(draft)" in printed
    page = (tmp_path / "page/history.html").read_text("utf-8")
    assert 'href="../_output/2012/tier4.html"' in page and "data:image/svg+xml" in page


def test_each_figure_is_set_against_the_catch_that_it_covers(make_cycle, tmp_path):
    for year in (2010, 2011):
        table = "year,catch,discards,cpue\n" + "".join(f"{when},200,100,1\n" for when in range(1986, year))
        top = {"previous": "../2010"} if year > 2010 else {}
        cycle = tier4_cycle(make_cycle, str(year), year, top=top, files={"stock.csv": table})
        publish(cycle, tmp_path / "_output" / str(year), formats=["html"])
    first = history(tmp_path / "_output").years[0]
    assert {one.quantity: one.catch for one in first.advice} == {"RBC": 300, "Indicative TAC": 200}
