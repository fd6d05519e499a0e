"""With papers of a few lines. test_rendered.py finalises real ones."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest
from audited import ROOT, forge, publish, record_of, snapshot, stock_table, tier4_cycle

from catchadvice.audit.disclosure import disclosures
from catchadvice.audit.signing import sign
from catchadvice.audit.verify import verify
from catchadvice.audit.withheld import confidential_hashes
from catchadvice.core.errors import InputError
from catchadvice.exchange.cycle import load_cycle
from catchadvice.jobs import finalise as job
from catchadvice.jobs.finalise import finalise as tabled
from catchadvice.jobs.notices import blocking, cycle_notices

SOURCED = {"sources": {"stock.csv": "Logbooks"}}
needs_ssh = pytest.mark.skipif(not shutil.which("ssh-keygen"), reason="ssh-keygen is not installed")


@pytest.fixture
def finalise(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def call(cycle, advice_is="no change", **options):
        def render(cycle, papers, formats, out, revisions, **_):
            items = blocking(cycle_notices(load_cycle(cycle), ["tier4"], ROOT))
            publish(cycle, out, papers, formats, advice_is=advice_is, revisions=revisions, open_items=items)

        monkeypatch.setattr(job, "render", render)
        return tabled(cycle, **{"formats": ["pdf"], "anyway": True} | options)

    return call


@pytest.fixture
def keys(tmp_path):
    for name in ("ann", "bo"):
        subprocess.run(
            ["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-C", "", "-f", tmp_path / name], check=True
        )
        (tmp_path / f"{name}.allowed").write_text(
            f"{name}@example.org {(tmp_path / f'{name}.pub').read_text()}"
        )
    (tmp_path / "both").write_text("".join(path.read_text() for path in sorted(tmp_path.glob("*.allowed"))))


def test_open_items_stop_it_unless_they_are_noted(make_cycle, finalise):
    with pytest.raises(InputError, match=r"No source is stated for stock\.csv"):
        finalise(tier4_cycle(make_cycle), anyway=False)
    assert not Path("_output").exists()
    folder = finalise(tier4_cycle(make_cycle)).folder
    assert any("No source" in item for item in record_of(folder)["final"]["open_items"])
    outcome = verify(folder)
    assert outcome.passed and "open on the checklist" in outcome.findings[0].message


def test_each_change_is_a_revision_and_no_version_is_touched(make_cycle, finalise):
    cycle = tier4_cycle(make_cycle, "2010", top=SOURCED)
    first = finalise(cycle)
    before = snapshot(Path("_output"))
    again = finalise(cycle)
    assert (again.folder, again.new) == (first.folder, False) and snapshot(Path("_output")) == before

    tabled_first = snapshot(first.folder)
    reworded = finalise(cycle, "a cut").revisions["tier4"]
    assert reworded.label == "Rev.1" and "no change.” is now “We advise a cut." in reworded.changes[0]
    (cycle / "stock.csv").write_text(stock_table(cpue={2009: 2}))
    last = finalise(cycle, "a cut")
    assert last.folder.name == "2010-rev2" and verify(last.folder).passed
    assert last.revisions["tier4"].changes[0].split() == "The Flathead RBC is 285.71 t; it was 200 t.".split()  # noqa: SIM905
    for inside in (first.folder, first.folder / "below"):
        with pytest.raises(InputError, match="never changed"):
            publish(cycle, inside)
    assert snapshot(first.folder) == tabled_first


def test_a_revisions_note_says_what_changed_in_words_or_is_the_authors_own(make_cycle, finalise):
    cycle = tier4_cycle(make_cycle, top=SOURCED)
    assert "Tabled." in (finalise(cycle).folder / "index.html").read_text("utf-8")
    (cycle / "stock.csv").write_text(stock_table(catch={2003: 210}))
    revised = finalise(cycle)
    assert revised.revisions["tier4"].changes == ("Flathead: 2003 catch revised.", "The advice is unchanged.")
    index = (revised.folder / "index.html").read_text("utf-8")
    assert all(words in index for words in ("Revision.", "(Rev.1)", "2003 catch revised"))
    noted = finalise(cycle, "a cut", note="At the meeting's request.")
    assert noted.revisions["tier4"].changes == ("At the meeting's request.",)
    assert not finalise(cycle, "a cut", note="Again.").new


def test_two_cycles_of_one_name_are_not_revisions_of_each_other(make_cycle, finalise, tmp_path):
    (tmp_path / "dory").mkdir(), (tmp_path / "ling").mkdir()
    finalise(tier4_cycle(make_cycle, "dory/2010"))
    other = finalise(tier4_cycle(make_cycle, "ling/2010", cpue={2009: 2}))
    assert (other.folder.name, other.revisions["tier4"].number) == ("ling-2010", 0)


@needs_ssh
def test_signatures_are_opensshs_and_trusted_only_from_a_list(make_cycle, finalise, keys, command):
    folder = finalise(tier4_cycle(make_cycle), key="ann").folder
    check = ["ssh-keygen", "-Y", "verify", "-f", "ann.allowed", "-I", "ann@example.org", "-n", "catchadvice"]
    subprocess.run(
        [*check, "-s", folder / "audit.json.sig"], input=(folder / "audit.json").read_bytes(), check=True
    )
    status, printed = command("verify", folder)
    assert status == 0 and "Signed by" not in printed and "--signers" in printed
    assert "Signed by ann@example.org" in command("verify", folder, "--signers", "ann.allowed")[1]
    assert not verify(folder, signers="bo.allowed").passed

    assert [sign(folder, key).name for key in ("bo", "ann")] == ["audit.json.2.sig", "audit.json.sig"]
    assert [one.signer for one in verify(folder, signers="both").signatures] == [
        "ann@example.org",
        "bo@example.org",
    ]
    forge(folder, change_record=lambda record: record["final"].update(open_items=[]))
    assert not verify(folder, signers="both").passed and not verify(folder).passed


@needs_ssh
def test_an_unsigned_or_damaged_folder_and_a_bad_key(recorded, make_cycle, finalise, keys):
    assert [one.kind for one in verify(recorded, signers="both").findings] == ["signature"]
    with pytest.raises(InputError, match="cannot sign"):
        finalise(tier4_cycle(make_cycle), key="both")
    assert not Path("_output").exists()
    sign(recorded, "ann")
    publish("2010", recorded, advice_is="a cut")
    assert [verify(aside, signers="both").passed for aside in recorded.glob("earlier/*")] == [True]
    (recorded / "tier4.pdf").write_text("Another")
    with pytest.raises(InputError, match="not as it was recorded"):
        sign(recorded, "ann")


def test_a_public_folder_withholds_both_years_files_and_says_how_far_it_verifies(
    make_cycle, finalise, command
):
    tier4_cycle(make_cycle, "2009", 2009)
    cycle = tier4_cycle(make_cycle, "2010", top={"previous": "../2009", "confidential": ["stock.csv"]})
    whole, public = finalise(cycle).folder, finalise(cycle, public=True)
    assert public.withheld == ("audit/inputs/stock.csv", "audit/previous/stock.csv")
    assert not list(public.folder.rglob("stock.csv")) and public.revisions["tier4"].number == 0
    status, printed = command("verify", public.folder)
    assert status == 0 and "Verified in part" in printed and "Recomputed" not in printed
    completed = verify(public.folder, inputs=cycle)
    assert completed.passed and list(completed.recomputed) == ["tier4"] and not completed.withheld
    (cycle / "stock.csv").write_text(stock_table(cpue={2009: 2}))
    assert not verify(public.folder, inputs=cycle).passed
    (whole / "audit/inputs/stock.csv").unlink()
    assert not verify(whole).passed


def test_a_public_folder_says_where_withheld_values_can_still_be_read(make_cycle, finalise, command):
    catch = {year: 187.125 + 1.37 * (year % 17) for year in range(1986, 2010)}
    cycle = tier4_cycle(make_cycle, catch=catch, top={"confidential": ["stock.csv"]})
    public = finalise(cycle, public=True)
    (said,) = public.disclosed
    assert said.startswith("Values of stock.csv (catch)") and "audit/results/tier4.json" in said
    assert "tier4.html" not in said and said in command("verify", public.folder)[1]
    loaded = load_cycle(cycle)
    texts = {
        "rounded": " ".join(f"{one:,.1f}" for one in catch.values()),
        "few": f"{catch[1990]} {catch[1991]}",
    }
    assert disclosures(loaded, confidential_hashes(loaded), texts)[0].endswith("read in rounded.")
    for arguments in (("next", public.folder, "new"), ("diff", public.folder, cycle)):
        assert "withheld as confidential" in command(*arguments)[1]
    assert "never changed" in command("next", cycle, public.folder / "new")[1]


def test_the_crate_lists_every_file(make_cycle, finalise):
    from rocrate.rocrate import ROCrate

    keys = {"data": "our stock é.csv", "files": {"our stock é.csv": stock_table()}}
    folder = finalise(tier4_cycle(make_cycle, top={"authors": ["First Author"]}, **keys)).folder
    crate = ROCrate(folder)
    on_disk = {path for path in folder.rglob("*") if path.is_file()} - {folder / "ro-crate-metadata.json"}
    assert {Path(entity.source) for entity in crate.data_entities} == on_disk
    assert crate.root_dataset["author"][0]["name"] == "First Author"
    assert crate.get("tier4.pdf")["identifier"] in json.dumps(record_of(folder)["papers"])


@needs_ssh
def test_a_sign_that_fails_leaves_nothing_and_an_empty_signature_is_none(
    recorded, keys, tmp_path, monkeypatch
):
    def full_disk(path, content):
        path.touch()
        if path.parent == recorded:
            raise OSError(28, "No space left on device")
        write(path, content)

    before, write = snapshot(recorded), Path.write_bytes
    with monkeypatch.context() as patched, pytest.raises(InputError, match="No space"):
        patched.setattr(Path, "write_bytes", full_disk)
        sign(recorded, tmp_path / "ann")
    assert snapshot(recorded) == before
    (recorded / "audit.json.sig").touch()
    assert verify(recorded).passed and sign(recorded, tmp_path / "ann").name == "audit.json.sig"
    assert verify(recorded, signers=tmp_path / "both").passed


@needs_ssh
def test_a_retired_key_a_revoked_one_and_lists_from_powershell(recorded, keys, tmp_path, command):
    sign(recorded, tmp_path / "ann")
    key, signers, revoked = (tmp_path / "ann.pub").read_text(), tmp_path / "signers", tmp_path / "revoked"
    signers.write_text(f'ann@example.org valid-before="20200101" {key}', "utf-16", newline="\r\n")
    status, printed = command("verify", recorded, "--signers", signers)
    assert status == 1 and "--signed-at" in printed
    then = ("verify", recorded, "--signers", signers, "--signed-at", "2019-12-01")
    assert "Signed by ann@example.org" in command(*then)[1]
    assert command(*then, "--revoked", tmp_path / "bo.pub")[0] == 0
    revoked.write_text(key, "utf-16")
    subprocess.run(["ssh-keygen", "-q", "-k", "-f", tmp_path / "binary", tmp_path / "ann.pub"], check=True)
    for file in (revoked, tmp_path / "binary"):
        status, printed = command(*then, "--revoked", file)
        assert status == 1 and "revokes" in printed
