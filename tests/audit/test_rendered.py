"""The audit trail of real renders."""

import os
import shutil
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import pytest
from audited import forge, record_of, snapshot, stock_table
from pypdf import PdfReader

from catchadvice.audit.verify import verify
from catchadvice.core.hashing import file_hash

FORMAT_1 = Path(__file__).parent / "format1"
pytestmark = pytest.mark.xdist_group("audit")


@pytest.fixture(scope="module")
def first(tmp_path_factory, cli):
    out = tmp_path_factory.mktemp("first") / "out"
    done = cli("render", FORMAT_1 / "2011", "--out", out)
    assert done.returncode == 0, done.stderr
    return out


def test_the_paper_shows_its_identifier_and_why_the_advice_changed(first):
    pages = [" ".join(page.extract_text().split()) for page in PdfReader(first / "tier4.pdf").pages]
    assert record_of(first)["papers"]["tier4"]["identifier"] in pages[1]
    assert any("Why the advice changed" in page and "Shapley" in page for page in pages)
    outcome = verify(first)
    assert list(outcome.recomputed) == ["tier4"] and outcome.tables >= 5
    assert outcome.findings == (), "a design may print a word that audit/text_match.py does not know"


def test_the_same_inputs_and_date_give_the_same_bytes(first, tmp_path, cli):
    """In another folder, with an empty cache, and in another time zone."""
    for year in ("2010", "2011"):
        shutil.copytree(FORMAT_1 / year, tmp_path / year)
    environment = {"CATCHADVICE_CACHE": str(tmp_path / "cache"), "TZ": "AEST-10", "PYTHONHASHSEED": "7"}
    done = cli("render", "2011", "--to", "html,pdf", "--out", "again", cwd=tmp_path, env=environment)
    assert done.returncode == 0, done.stderr
    again, before = snapshot(tmp_path / "again"), snapshot(first)
    compared = again.keys() - {"audit.json", "index.html", "audit/text/index.html.txt"}
    assert {"tier4.html", "tier4.pdf", "audit/results/tier4.json"} <= compared
    assert [name for name in compared if again[name] != before[name]] == []


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
def test_a_render_killed_midway_loses_nothing(first, tmp_path):
    work, scratch = tmp_path / "work", tmp_path / "scratch"
    shutil.copytree(FORMAT_1, work), shutil.copytree(first, work / "out"), scratch.mkdir()
    (work / "2011/flathead.csv").write_text(stock_table(2010, {2010: 2}))
    before = snapshot(work)
    command = [sys.executable, "-m", "catchadvice", "render", work / "2011", "--out", work / "out"]
    with subprocess.Popen(
        command, env=os.environ | {"TMPDIR": str(scratch)}, start_new_session=True
    ) as render:
        while render.poll() is None and not any(scratch.glob("*/reports/_work/tier4.json")):
            time.sleep(0.02)
        os.killpg(render.pid, signal.SIGKILL)
    assert render.returncode == -signal.SIGKILL
    assert snapshot(work) == before and verify(work / "out").passed


def test_a_number_edited_in_word_fails_with_every_hash_redone(first, tmp_path):
    out = shutil.copytree(first, tmp_path / "out")
    with zipfile.ZipFile(first / "tier4.docx") as old, zipfile.ZipFile(out / "tier4.docx", "w") as new:
        for part in old.namelist():
            new.writestr(part, old.read(part).replace(b"148.00", b"248.00", 1))
    forge(
        out,
        change_record=lambda record: record["files"]["tier4.docx"].update(
            sha256=file_hash(out / "tier4.docx")
        ),
    )
    *_, found = verify(out, recompute=False).findings
    assert found.file == "tier4.docx" and "148.00" in found.message and "248.00" in found.message
    assert verify(first, recompute=False).numbers > 10
