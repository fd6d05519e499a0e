import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest
from audited import ctp_cycle, publish, record_of, snapshot, stock_table, tier4_cycle

from catchadvice import advice
from catchadvice.audit import transaction
from catchadvice.audit.publish import check_destination, recover, staged_output
from catchadvice.audit.verify import verify
from catchadvice.core import cache
from catchadvice.core.errors import InputError
from catchadvice.exchange.records.chain import holds_another

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals or links")
TIER4 = {"tier4": {"year": 2010, "stocks": [{"name": "Flathead", "data": "stock.csv", "reference_rule": 1}]}}


@pytest.fixture
def revised(make_cycle, recorded):
    return advice.as_cycle(tier4_cycle(make_cycle, "2010", cpue={2009: 1.5}))


@pytest.fixture
def two_papers(make_cycle):
    return ctp_cycle(make_cycle, sections=TIER4, files={"stock.csv": stock_table()})


def test_other_files_are_left_alone_and_our_stale_ones_go(recorded, revised):
    theirs = ["notes.txt", "reports/ctp.pdf", "2009/audit.json", "audit/previous/why.txt"]
    for name in theirs:
        (recorded / name).parent.mkdir(exist_ok=True)
        (recorded / name).write_text(name)
    publish(revised, recorded)
    files = {name: content for name, content in snapshot(recorded).items() if content is not None}
    assert all(files[name] == name.encode() for name in theirs)
    assert files.keys() == {*theirs, *record_of(recorded)["files"], "audit.json"}
    assert verify(recorded).passed


@pytest.mark.parametrize("name", ["tier4.pdf", "index.html", "audit.json", "audit", "audit/inputs/stock.csv"])
def test_a_file_that_no_render_made_is_not_overwritten(revised, tmp_path, name):
    out = tmp_path / "mine"
    (out / name).parent.mkdir(parents=True)
    (out / name).write_text("Mine")
    before = snapshot(out)
    with pytest.raises(InputError, match="Move or rename it") as refusal:
        publish(revised, out)
    assert refusal.value.problems[0].file == str(out / name) and snapshot(out) == before


def test_a_paper_edited_in_place_is_refused_before_any_work(recorded, revised):
    check_destination(recorded, ["tier4.pdf"])
    (recorded / "tier4.pdf").write_text("With my comments")
    before = snapshot(recorded)
    for attempt in (lambda: check_destination(recorded, ["tier4.pdf"]), lambda: publish(revised, recorded)):
        with pytest.raises(InputError, match="changed since it was rendered"):
            attempt()
    assert snapshot(recorded) == before


def test_a_file_is_no_destination(recorded):
    with pytest.raises(InputError, match="not a folder"):
        check_destination(recorded / "tier4.pdf" / "below", [])


@posix_only
def test_nothing_is_written_through_a_link(revised, tmp_path):
    (tmp_path / "linked").mkdir(), (tmp_path / "data").mkdir()
    (tmp_path / "linked/audit").symlink_to(tmp_path / "data")
    with pytest.raises(InputError):
        publish(revised, tmp_path / "linked")
    assert snapshot(tmp_path / "data") == {}


def test_a_failed_render_leaves_what_was_there(recorded, tmp_path):
    before = snapshot(tmp_path)
    for out in (recorded, tmp_path / "new" / "deep"):
        with pytest.raises(KeyboardInterrupt), staged_output(out) as stage:
            (stage / "tier4.pdf").write_text("Half")
            raise KeyboardInterrupt
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("crash", [False, True])
def test_a_failure_at_any_rename_loses_nothing(recorded, revised, tmp_path, crash):
    """Without `crash`, as on Windows when a paper is open. With it, the process undoes nothing itself."""
    new = {
        name: tmp_path / "new" / name
        for name, content in snapshot(publish(revised, tmp_path / "new")).items()
        if content is not None
    }
    before, move = snapshot(recorded), transaction._move
    old = [name for name, content in before.items() if content is not None]
    for fails_at in range(len(old) + len(new) + 1):

        def faulty(source, target, moves=count(-fails_at)):  # noqa: B008
            if next(moves) == 0:
                raise PermissionError
            move(source, target)

        with pytest.MonkeyPatch.context() as patch, pytest.raises(PermissionError):
            patch.setattr(transaction, "_move", faulty)
            if crash:
                patch.setattr(transaction, "undo", lambda folder: None)
            transaction.replace_files(recorded, new, old)
        assert recover(recorded) == crash
        assert snapshot(recorded) == before


@posix_only
@pytest.mark.parametrize("stop", ["SIGKILL", "SIGTERM"])
def test_a_process_stopped_among_its_renames(recorded, revised, stop):
    script = f"""
import itertools, os, pathlib, signal, audited
from catchadvice.audit import transaction
move, moves = transaction._move, itertools.count()
def stopping(source, target):
    move(source, target)
    if next(moves) == 5:
        os.kill(os.getpid(), signal.{stop})
transaction._move = stopping
audited.publish({str(revised.path)!r}, pathlib.Path({str(recorded)!r}))
"""
    before = snapshot(recorded)
    done = subprocess.run(
        [sys.executable, "-c", script], env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    )
    assert done.returncode == -getattr(signal, stop)
    # A request to stop waits for the last rename. After a kill, the next command puts the old files back.
    assert (recorded / transaction.WORK).exists() == (stop == "SIGKILL")
    assert verify(recorded).passed
    assert (snapshot(recorded) == before) == (stop == "SIGKILL")


def test_concurrent_renders_leave_one_whole_output_and_lose_none(make_cycle, tmp_path):
    cycles = [tier4_cycle(make_cycle, f"c{at}", cpue={2009: 1 + at / 10}) for at in range(4)]
    with ThreadPoolExecutor(4) as pool:
        (out,) = set(pool.map(lambda cycle: publish(cycle, tmp_path / "out"), cycles))
    files = {name for name, content in snapshot(out).items() if content and "earlier" not in name}
    assert [verify(aside).passed for aside in out.glob("earlier/*")] == [True] * 3
    assert verify(out).passed and files == {*record_of(out)["files"], "audit.json"}


def test_rendering_one_paper_or_format_keeps_the_rest(two_papers, tmp_path):
    out = publish(two_papers, tmp_path / "out")
    before = snapshot(out)
    publish(two_papers, out, ["tier4"], ["html"])
    assert snapshot(out).keys() == before.keys()
    (two_papers / "stock.csv").write_text(stock_table(cpue={2009: 2}))
    publish(two_papers, out, ["tier4"])
    assert (out / "ctp.pdf").read_bytes() == before["ctp.pdf"] and not (out / "earlier").exists()
    assert (
        list(verify(out).recomputed) == ["ctp", "tier4"] and (out / "index.html").read_text() == "ctp tier4"
    )


@pytest.mark.parametrize("file", ["cpue.csv", "ctp-discussion.md", "cycle.yml"])
def test_a_paper_that_is_out_of_date_is_set_aside_with_its_record(two_papers, tmp_path, capsys, file):
    out = publish(two_papers, tmp_path / "out")
    before = snapshot(out)
    with (two_papers / file).open("a") as text:
        text.write("meeting: Another\n" if file == "cycle.yml" else "# Revised\n")
    publish(two_papers, out, ["tier4"])
    (aside,) = (out / "earlier").iterdir()
    assert snapshot(aside) == before and str(aside) in capsys.readouterr().err
    assert not (out / "ctp.pdf").exists() and list(verify(out).recomputed) == ["tier4"]


def test_another_cycle_of_the_same_name_and_year_is_set_aside(make_cycle, tmp_path):
    (tmp_path / "dory").mkdir(), (tmp_path / "flathead").mkdir()
    dory, flathead = (
        advice.as_cycle(tier4_cycle(make_cycle, f"{stock}/2010", cpue={2009: cpue}))
        for stock, cpue in (("dory", 2), ("flathead", 3))
    )
    before = snapshot(out := publish(dory, tmp_path / "out"))
    assert holds_another(out, flathead) and not holds_another(out, dory)
    publish(flathead, out)
    assert [snapshot(aside) for aside in out.glob("earlier/*")] == [before]


def test_a_users_own_notebook_is_recorded_and_kept(two_papers, tmp_path):
    out = publish(two_papers, tmp_path / "out", ["tier4", "tier4-notes"])
    assert record_of(out)["files"]["tier4-notes.pdf"]["paper"] == "tier4-notes"
    publish(two_papers, out, ["tier4"])
    assert (out / "tier4-notes.pdf").exists() and verify(out).passed


def test_another_years_advice_is_set_aside(recorded, make_cycle):
    before = snapshot(recorded)
    publish(tier4_cycle(make_cycle, year=2011), recorded)
    assert [snapshot(aside) for aside in recorded.glob("earlier/2010-*")] == [before]


@pytest.mark.parametrize("damage", [lambda kept: b"", lambda kept: kept.replace(b"200.0", b"900.0")])
def test_a_damaged_cache_is_rebuilt(revised, tmp_path, monkeypatch, damage):
    monkeypatch.setenv(cache.CACHE_VARIABLE, str(tmp_path / "cache"))
    result = advice.run("tier4", revised)
    (entry,) = (tmp_path / "cache/results").iterdir()
    sound = entry.read_bytes()
    entry.write_bytes(damage(sound))
    assert entry.read_bytes() != sound
    assert advice.run("tier4", revised) == result and entry.read_bytes() == sound
