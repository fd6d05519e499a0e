import json
import shutil
from pathlib import Path
from typing import Literal

import pytest
from audited import ctp_cycle, forge, publish, record_of, snapshot, tier4_cycle

from catchadvice import __version__, advice
from catchadvice.audit.agreement import agreement, codes_of
from catchadvice.audit.verify import verify
from catchadvice.core.hashing import sha256
from catchadvice.core.notices import fact
from catchadvice.core.results import Frozen, Result
from catchadvice.methods.tier4 import run
from catchadvice.papers.identity import Page, identifier

RESULT, TABLE = "audit/results/tier4.json", "audit/results/tier4.csv"
PAGE = "audit/text/tier4.json"
PRINTED = [PAGE, "tier4.html", "tier4.pdf", "audit/text/tier4.html.txt", "audit/text/tier4.pdf.txt"]
FORMAT_1 = Path(__file__).parent / "format1"


def failures(out, **options):
    return {(finding.kind, finding.file) for finding in verify(out, **options).findings if finding.fails}


def forge_throughout(out, edits, change_record=lambda record: None):
    """Also renews the identifier, in the record and the paper, so that only recomputing can tell."""
    forge(out, edits, change_record)
    forge(out, change_record=lambda record: record["papers"]["tier4"].update(amounts=None))
    record = record_of(out)
    paper, hashes = (
        record["papers"]["tier4"],
        {name: kept["sha256"] for name, kept in record["files"].items()},
    )
    settings = json.loads((out / "audit/settings.json").read_bytes())
    inputs = {name: hashes[name] for name in paper["inputs"]}
    words = Page.model_validate_json((out / PAGE).read_bytes()).words
    new = identifier(settings, ["tier4"], inputs, hashes[RESULT], words)

    def renew(record):
        record["papers"]["tier4"]["identifier"] = record["pages"]["tier4"]["identifier"] = new

    forge(out, dict.fromkeys(PRINTED, (paper["identifier"], new)), renew)


def elsewhere(record):
    record["environment"]["libraries"]["numpy"] = "1.0"


def test_a_moved_folder_verifies_on_its_own_and_is_not_changed(recorded, tmp_path, command):
    moved = Path(shutil.move(recorded, tmp_path / "years later é"))
    shutil.rmtree(tmp_path / "2009"), shutil.rmtree(tmp_path / "2010")
    before = snapshot(moved)
    status, printed = command("verify", moved)
    assert status == 0 and "Recomputed tier4" in printed and sha256(before["audit.json"]) in printed
    assert verify(moved).findings == () and snapshot(moved) == before


def test_one_changed_byte_in_any_file_fails_with_its_name(recorded, command):
    for name in [*record_of(recorded)["files"], "audit.json"]:
        content = (recorded / name).read_bytes()
        for place in (
            (0, len(content) // 2, len(content) - 1) if name == "audit.json" else [len(content) // 2]
        ):
            (recorded / name).write_bytes(
                content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]
            )
            status, printed = command("verify", recorded)
            assert status == 1 and f"Changed file: {name}:" in printed
            assert "Different result" not in printed or name == "audit.json"
        (recorded / name).write_bytes(content)


@pytest.mark.parametrize("name", ["tier4.pdf", RESULT, "audit/previous/stock.csv", "audit.json"])
def test_a_missing_file_is_told_from_a_changed_one(recorded, name):
    (recorded / name).unlink()
    assert {one for one in failures(recorded) if one[0] != "not_recomputed"} == {("missing", name)}


def test_changed_line_ends_are_named_as_the_cause(recorded, command):
    copy = recorded / "audit/inputs/stock.csv"
    copy.write_bytes(copy.read_bytes().replace(b"\n", b"\r\n"))
    assert "Only its line ends differ" in command("verify", recorded)[1]


def test_an_edited_result_with_its_hash_updated_still_fails(recorded, command):
    forge(recorded, {RESULT: ("285.714", "285.814")})
    status, printed = command("verify", recorded)
    assert status == 1 and f"Different result: {RESULT}: stocks[0].rbc is 285.814" in printed


@pytest.mark.parametrize("change_record", [lambda record: None, elsewhere])
def test_only_recomputing_exposes_a_thorough_forgery(recorded, change_record):
    forge_throughout(recorded, dict.fromkeys([RESULT, TABLE], ("285.714", "285.734")), change_record)
    assert verify(recorded, recompute=False).passed
    assert failures(recorded) == {("result", RESULT)}
    assert verify(recorded, tolerance=0.001).passed


@pytest.mark.parametrize(
    ("file", "edit", "found"),
    [
        (TABLE, ("285.714", "285.814"), ("result", TABLE)),
        ("audit/inputs/stock.csv", ("2009,200,2", "2009,200,3"), ("result", RESULT)),
        (
            "audit/results/tier4-changes.json",
            ("85.714", "84.714"),
            ("result", "audit/results/tier4-changes.json"),
        ),
        (
            "audit/settings.json",
            ('"recent_years": 4', '"recent_years": 5'),
            ("changed", "audit/settings.json"),
        ),
        ("tier4.html", ("-", "-0"), ("changed", "tier4.html")),
        (RESULT, ("{", "["), ("result", RESULT)),
        ("audit/inputs/cycle.yml", ("stock.csv", "../../../2010/stock.csv"), ("not_recomputed", RESULT)),
    ],
)
def test_other_edits_with_their_hashes_updated_fail(recorded, file, edit, found):
    forge(recorded, {file: edit})
    assert found in failures(recorded)


def test_a_paper_cannot_be_taken_off_the_list(recorded):
    forge(recorded, change_record=lambda record: record["papers"].clear())
    assert failures(recorded) == {("changed", "audit.json")}


def test_a_different_environment_is_reported_and_passes(recorded, command):
    forge(recorded, change_record=elsewhere)
    status, printed = command("verify", recorded)
    assert status == 0 and "Different environment: Made with numpy 1.0, now " in printed


def test_the_cache_is_not_trusted(make_cycle, tmp_path):
    cycle = advice.as_cycle(tier4_cycle(make_cycle, catch={1990: 201.5}))
    advice.remember("tier4", cycle, advice.run("tier4", cycle).model_copy(update={"year": 1999}))
    assert failures(publish(cycle, tmp_path / "out")) == {("result", RESULT)}


def test_an_added_file_is_noted_and_passes(recorded):
    (recorded / "minutes.txt").write_text("Agreed")
    outcome = verify(recorded)
    assert outcome.passed and "minutes.txt" in outcome.findings[0].message


def test_a_record_may_not_point_outside_its_folder(recorded):
    path = recorded / "audit.json"
    path.write_bytes(path.read_bytes().replace(b'"tier4.pdf"', b'"../2010/stock.csv"'))
    assert "must stay inside" in verify(recorded).findings[0].message


def test_the_wrong_folder_and_a_later_format_are_bad_input(recorded, tmp_path, command):
    assert command("verify", tmp_path / "2010")[0] == command("verify", tmp_path / "absent")[0] == 2
    unsealed = b'{\n "format": 4,\n "seal": "' + b"0" * 64 + b'"\n}'
    (recorded / "audit.json").write_bytes(unsealed.replace(b"0" * 64, sha256(unsealed).encode()))
    status, printed = command("verify", recorded)
    assert status == 2 and "Upgrade catchadvice" in printed


def test_tolerances():
    assert not agreement({"x": 1.0, "max_gradient": 1e-9}, {"x": 1 + 5e-7, "max_gradient": 1e-7}).values
    for recorded, recomputed in ((1.0, 1 + 2e-6), (10**9, 10**9 + 1), (True, 1), (None, 0), ([1], [1, 2])):
        assert agreement({"x": recorded}, {"x": recomputed}).values


def test_a_fields_type_and_not_its_length_says_whether_it_is_prose():
    class Row(Frozen):
        stock: str
        why: str | None
        verdict: Literal["the stock is well above its limit", "below"]

    class Rows(Frozen):
        rows: dict[str, tuple[Row, ...]]

    now = Rows(rows={"a": [Row(stock="Dory", why="Low", verdict="the stock is well above its limit")]})
    then = {"rows": {"a": [{"stock": "Ling", "why": "Poor", "verdict": "the stock is well below its limit"}]}}
    found = agreement(then, now.model_dump(), is_code=codes_of(now, {"name": "Dory"})[0])
    assert [one.key for one in found.values] == ["rows.a[0].stock", "rows.a[0].verdict"]
    assert [one.key for one in found.prose] == ["rows.a[0].why"]


def test_a_later_release_may_reword_and_add_notices(make_cycle, tmp_path, monkeypatch, command):
    def tell(*notices):
        monkeypatch.setattr(run, "run", lambda *given: rule(*given).with_notices(notices))

    rule = run.run
    tell(fact("low", "The stock is low."))
    cycle = advice.as_cycle(tier4_cycle(make_cycle))
    out = publish(cycle, tmp_path / "out", results={"tier4": advice.compute("tier4", cycle)})
    tell(fact("low", "Reworded."), fact("thin", "Added."))
    assert failures(out) == {("result", RESULT)}
    forge(out, change_record=lambda record: record["environment"].update(code="0" * 64, commit="abcdef1"))
    status, printed = command("verify", out)
    assert status == 0 and "also raises these notices: thin." in printed and "Reworded" not in printed
    assert "git checkout abcdef1" in printed
    assert command("--version")[1].startswith(f"catchadvice {__version__}")


def test_the_procedure_and_its_review_are_recomputed_with_their_previous_cycle(make_cycle, tmp_path):
    ctp_cycle(make_cycle, "2021", 2021, cpue={2018: 1.7})
    cycle = ctp_cycle(make_cycle, top={"previous": "../2021"}, sections={"metarules": {}})
    out = publish(cycle, tmp_path / "out")
    shutil.rmtree(tmp_path / "2021")
    assert list(verify(out).recomputed) == ["ctp", "metarules"]
    assert record_of(out)["papers"]["ctp"]["seeds"]
    forge(out, {"ctp-decision.csv": ("17647", "17648")})
    assert failures(out) == {("result", "ctp-decision.csv")}


def test_a_cycles_own_code_runs_only_when_allowed(make_cycle, example, tmp_path, command):
    mark, out = tmp_path / "ran", tmp_path / "out"
    files = {
        "set.zip": (example / "conditioning/reference-set.zip").read_bytes(),
        "rule.py": f"open({str(mark)!r}, 'w').close()",
    }
    study = {"reference_set": "set.zip", "current_tac": 17647, "replicates": 2, "years": 14}
    study["procedures"] = [{"name": "Own", "python": "rule.py"}]
    cycle = advice.as_cycle(make_cycle({"year": 2022, "mse": study, "simulated": ["set.zip"]}, files))
    publish(cycle, out, results={"mse": Result(year=2022)})
    status, printed = command("verify", out)
    assert status == 1 and "Not recomputed" in printed and "--allow-code" in printed and not mark.exists()
    assert command("verify", out, "--hashes-only", "--allow-code")[0] == 0 and not mark.exists()
    command("verify", out, "--allow-code", "--workers", 1)
    assert mark.exists()


def test_a_format_1_record_and_cycle_still_open(tmp_path, command):
    outcome = verify(FORMAT_1 / "rendered")
    assert outcome.passed and list(outcome.recomputed) == ["tier4"]
    status, printed = command("diff", FORMAT_1 / "rendered", FORMAT_1 / "2011")
    assert status == 0 and "the same data and settings" in printed
    assert command("next", FORMAT_1 / "2011", tmp_path / "2012")[0] == 0
