import hashlib
import json
import os
import shutil
import subprocess
from importlib.resources import files

import jsonschema
import pytest
from audited import ROOT, publish, record_of, snapshot, stock_table, tier4_cycle

from catchadvice import advice
from catchadvice.audit.environment import git_commit
from catchadvice.audit.schema import schema
from catchadvice.audit.verify import verify
from catchadvice.core.git import head_commit

PUBLISHED = json.loads(files("catchadvice.audit").joinpath("audit-3.schema.json").read_bytes())


def digest(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def identifier(cycle, out, **words):
    return record_of(publish(cycle, out, **words))["papers"]["tier4"]["identifier"].split("-")


def test_the_record_meets_the_published_schema_and_hashes_every_file(recorded):
    record = record_of(recorded)
    jsonschema.Draft202012Validator.check_schema(PUBLISHED)
    jsonschema.validate(record, PUBLISHED)
    on_disk = {name for name, content in snapshot(recorded).items() if content is not None}
    assert on_disk == {*record["files"], "audit.json"}
    assert all(digest(recorded / name) == kept["sha256"] for name, kept in record["files"].items())
    assert record["templates"]["reports/tier4.qmd"] == digest(ROOT / "reports" / "tier4.qmd")
    assert {"numpy", "scipy", "typst"} <= record["environment"]["libraries"].keys()
    assert record["environment"]["installed"]["pytest"] == pytest.__version__
    assert record["environment"]["processor"] and record["environment"]["commit"] == head_commit(ROOT)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(record | {"seal": "abc"}, PUBLISHED)


def test_the_published_schema_has_the_fields_that_are_written():
    def fields(one):
        return {name: list(part["properties"]) for name, part in {"": one, **one["$defs"]}.items()}

    assert fields(schema()) == fields(PUBLISHED)


def test_it_keeps_inputs_text_resolved_settings_and_results(recorded, tmp_path):
    kept = recorded / "audit"
    assert (kept / "inputs/stock.csv").read_bytes() == (tmp_path / "2010/stock.csv").read_bytes()
    assert (kept / "previous/stock.csv").read_bytes() == (tmp_path / "2009/stock.csv").read_bytes()
    assert (kept / "inputs/tier4-discussion.md").read_text() == "Our view."
    assert json.loads((kept / "settings.json").read_bytes())["tier4"]["parameters"]["recent_years"] == 4
    rbc = json.loads((kept / "results/tier4.json").read_bytes())["stocks"][0]["rbc"]
    assert rbc == pytest.approx(2000 / 7)
    assert f"stocks[0].rbc,{rbc}\n" in (kept / "results/tier4.csv").read_text()
    assert advice.run("tier4", recorded).stocks[0].rbc == rbc


def test_rows_left_out_and_simulated_files_are_listed(make_cycle, tmp_path):
    cycle = tier4_cycle(make_cycle, files={"stock.csv": stock_table(2012)}, top={"simulated": ["stock.csv"]})
    out = publish(cycle, tmp_path / "out")
    paper = record_of(out)["papers"]["tier4"]
    assert [entry["rows"] for entry in paper["left_out"]] == [3]
    assert paper["simulated"] == ["audit/inputs/stock.csv"]
    assert (out / "audit/results/tier4.csv").read_text().startswith("# Rests on simulated data")


@pytest.mark.parametrize("absolute", [True, False])
def test_no_path_outside_the_folder_is_kept(make_cycle, tmp_path, absolute):
    for place, cpue in (("alice", 2), ("bob", 3)):
        (tmp_path / place).mkdir()
        (tmp_path / place / "stock.csv").write_text(stock_table(2012, {2009: cpue}))
    paths = [f"{tmp_path.as_posix() if absolute else '..'}/{place}/stock.csv" for place in ("alice", "bob")]
    stocks = [{"name": f"S{at}", "data": path, "reference_rule": 1} for at, path in enumerate(paths)]
    earlier = tier4_cycle(make_cycle, "alice-2009", 2009)
    settings = {"year": 2010, "previous": str(earlier), "simulated": paths[:1], "sources": {paths[1]: "Logs"}}
    out = publish(make_cycle(settings | {"tier4": {"stocks": stocks}}), tmp_path / "out")
    everything = b"".join(filter(None, snapshot(out).values()))
    for private in (tmp_path.name, "alice", "bob", str(ROOT)):
        assert private.encode() not in everything
    assert record_of(out)["papers"]["tier4"]["simulated"] == ["audit/inputs/outside/stock.csv"]
    assert verify(out).passed


def test_the_identifier_follows_inputs_words_and_results(make_cycle, tmp_path):
    plain = identifier(tier4_cycle(make_cycle, "a"), tmp_path / "1")
    assert plain[1] == digest(tmp_path / "1/audit/results/tier4.json")[:12]
    assert identifier(tier4_cycle(make_cycle, "b"), tmp_path / "2") == plain
    reworded = identifier(tmp_path / "b", tmp_path / "2", advice_is="a cut")
    assert reworded[0] != plain[0] and reworded[1] == plain[1]
    remark = identifier(
        tier4_cycle(make_cycle, "c", files={"stock.csv": "# x\n" + stock_table()}), tmp_path / "3"
    )
    assert remark[0] != plain[0] and remark[1] == plain[1]
    revised = identifier(tier4_cycle(make_cycle, "d", cpue={2009: 2}), tmp_path / "4")
    assert revised[0] != plain[0] and revised[1] != plain[1]


@pytest.mark.parametrize("named", ["../earlier", "../somewhere/else"])
def test_the_previous_record_is_chained_while_it_matches(make_cycle, tmp_path, named):
    earlier = tier4_cycle(make_cycle, "earlier", 2009, top={"meeting": tmp_path.name})
    first = publish(earlier, tmp_path / "somewhere/else")
    cycle = tier4_cycle(make_cycle, top={"previous": named})
    assert record_of(publish(cycle, tmp_path / "a"))["previous"]["record"] == digest(first / "audit.json")
    (earlier / "stock.csv").write_text(stock_table(2008, {2008: 3}))
    link = record_of(publish(cycle, tmp_path / "b"))["previous"]["record"]
    assert (link is None) == (named == "../earlier")


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_the_commit_is_recorded_and_the_repository_runs_nothing(make_cycle, tmp_path):
    cycle = tier4_cycle(make_cycle, files={".gitattributes": "*.csv filter=mark\n"})
    assert git_commit(cycle, []) is None

    def git(*arguments):
        command = ["git", "-c", "user.name=A", "-c", "user.email=a@example.org", "-c", "commit.gpgsign=false"]
        return subprocess.check_output([*command, *arguments], cwd=cycle, text=True).strip()

    git("init", "-q"), git("add", "."), git("commit", "-qm", "Start")
    head = git("rev-parse", "HEAD")
    git("config", "extensions.worktreeConfig", "true")
    for scope in ("--local", "--worktree"):
        git("config", scope, "filter.mark.clean", "touch ran; cat")
        git("config", scope, "core.fsmonitor", "touch ran")
    os.utime(cycle / "stock.csv", (0, 0))
    assert record_of(publish(cycle, cycle / "out"))["git"]["cycle"] == {"commit": head, "clean": True}
    (cycle / "notes.md").write_text("Not in git")
    assert not git_commit(cycle, [cycle / "notes.md"]).clean
    (cycle / "stock.csv").write_text(stock_table(cpue={2009: 2.0}))
    assert not git_commit(cycle, []).clean
    assert not (cycle / "ran").exists()
