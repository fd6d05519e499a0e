"""Honest handling raises no alarm and loses nothing, and a stranger's folder takes nothing."""

import io
import shutil
import sys

import docx
import openpyxl
import pytest
from audited import publish, snapshot, stock_table, tier4_cycle
from sharepoint import repacked, uploaded

from catchadvice import advice
from catchadvice.audit.disclosure import disclosures
from catchadvice.audit.next_cycle import next_cycle
from catchadvice.audit.verify import verify
from catchadvice.audit.withheld import confidential_hashes
from catchadvice.cli import main
from catchadvice.core import folders
from catchadvice.core.errors import InputError
from catchadvice.core.hashing import sha256
from catchadvice.exchange.cycle import load_cycle
from catchadvice.exchange.office import parts_hash
from catchadvice.exchange.outside import taken_from_outside
from catchadvice.exchange.workbook import write_workbook

SECRET = "the combination is 7741"


def holds_secret(folder):
    return any(SECRET.encode() in content for content in snapshot(folder).values() if content)


@pytest.mark.parametrize("by_link", [False, True])
def test_a_private_file_that_the_previous_cycle_names_is_not_copied(make_cycle, tmp_path, by_link):
    (tmp_path / "private.txt").write_text(SECRET)
    earlier = tier4_cycle(make_cycle, "2009", 2009, data="linked.csv" if by_link else "../private.txt")
    (earlier / "linked.csv").symlink_to(tmp_path / "private.txt")
    cycle = tier4_cycle(make_cycle, "2010", top={"previous": "../2009"})
    out = publish(cycle, tmp_path / "out")
    assert not holds_secret(out) and verify(out).passed
    (said,) = taken_from_outside(load_cycle(cycle))
    assert "private.txt" in said and "its copy is empty" in said


def test_nor_is_one_that_another_papers_section_names(make_cycle, tmp_path):
    (tmp_path / "private.txt").write_text(SECRET)
    section = {"name": "Toothfish", "catch": "../private.txt", "tags": "../private.txt"}
    section |= {"r_prior": {"mean": 0.1, "cv": 0.3}, "natural_mortality": 0.13, "k_max": 1000}
    cycle = tier4_cycle(make_cycle, top={"exploratory": section})
    out = publish(cycle, tmp_path / "out", ["tier4"])
    assert not holds_secret(out) and verify(out).passed
    started = next_cycle(cycle, tmp_path / "next")
    assert not holds_secret(started.folder) and "private.txt" in " ".join(started.review)


def test_an_outside_table_is_copied_and_named(make_cycle, tmp_path):
    (tmp_path / "common.csv").write_text(stock_table())
    tier4_cycle(make_cycle, "2009", 2009, data="../common.csv")
    cycle = load_cycle(tier4_cycle(make_cycle, "2010", top={"previous": "../2009"}, data="../common.csv"))
    assert (
        publish(cycle, tmp_path / "out") / "audit/previous/outside/common.csv"
    ).read_text() == stock_table()
    assert [said.endswith("common.csv. It was copied.") for said in taken_from_outside(cycle)] == [True, True]


@pytest.mark.parametrize("revised_throughout", [False, True])
def test_last_years_copy_is_confidential_though_stock_and_file_were_renamed(make_cycle, revised_throughout):
    def cycle(year, names, scale=1, **top):
        stocks = [{"name": name, "data": f"{name}.csv", "reference_rule": 1} for name in names]
        catches = [{at: size + at % 17 for at in range(1986, year)} for size in (100.5 * scale, 300.5)]
        files = {
            f"{name}.csv": stock_table(year - 1, catch=one) for name, one in zip(names, catches, strict=True)
        }
        return make_cycle({"year": year, "tier4": {"stocks": stocks}, **top}, files, str(year))

    earlier = cycle(2009, ["a", "b"])
    later = cycle(2010, ["c", "d"], 1 + revised_throughout, previous="../2009", confidential=["c.csv"])
    expected = {sha256(path.read_bytes()) for path in (earlier / "a.csv", later / "c.csv")}
    assert confidential_hashes(load_cycle(later)) == expected


def test_values_of_two_figures_are_found_in_a_table_and_not_by_chance(make_cycle):
    catch = {year: 10 + year * year % 83 for year in range(1986, 2010)}
    cycle = load_cycle(tier4_cycle(make_cycle, catch=catch, top={"confidential": ["stock.csv"]}))
    texts = {
        "table": "\n".join(f"{year} {value} 1,200.5" for year, value in catch.items()),
        "counting": " ".join(map(str, [*range(200)] * 3)),
    }
    assert disclosures(cycle, confidential_hashes(cycle), texts) == (
        "Values of stock.csv (catch) can be read in table.",
    )


def test_only_metadata_may_change_in_an_office_file():
    paper, saved = docx.Document(), io.BytesIO()
    paper.add_paragraph("The TAC is 100 t."), paper.save(saved)
    written, stamped = parts_hash("a.docx", saved.getvalue()), uploaded(saved.getvalue())
    assert written and stamped != saved.getvalue() and parts_hash("a.docx", stamped) == written
    for edits, added in (
        ({"word/document.xml": ("100 t", "900 t")}, {}),
        ({"word/styles.xml": ("<w:b/>", "<w:vanish/>")}, {}),
        ({"_rels/.rels": ("word/document.xml", "customXml/item9.xml")}, {}),
        ({"word/_rels/document.xml.rels": ('item9.xml"', 'item9.xml" TargetMode="External"')}, {}),
        ({"docProps/core.xml": ("python-docx</dc:creator>", "Another</dc:creator>")}, {}),
        ({}, {"word/vbaProject.bin": "code"}),
    ):
        assert parts_hash("a.docx", repacked(stamped, edits, added)) != written


def test_a_workbook_with_a_users_note_is_not_overwritten(make_cycle, tmp_path):
    result, path = advice.run("tier4", tier4_cycle(make_cycle)), tmp_path / "result.xlsx"
    write_workbook(path, "Tier 4", result), write_workbook(path, "Tier 4", result)
    workbook = openpyxl.load_workbook(path)
    workbook["About"]["D1"] = "Ask the manager"
    workbook.save(path)
    with pytest.raises(InputError, match="left alone"):
        write_workbook(path, "Tier 4", result)
    assert openpyxl.load_workbook(path)["About"]["D1"].value == "Ask the manager"


def test_a_killed_next_does_not_block_its_retry_but_another_file_does(make_cycle, tmp_path):
    cycle = tier4_cycle(make_cycle, data="data/stock.csv", files={"data/stock.csv": stock_table()})
    whole = snapshot(folder := next_cycle(cycle, tmp_path / "next").folder)
    (folder / "cycle.yml").unlink()
    assert snapshot(next_cycle(cycle, folder).folder) == whole
    (folder / "cycle.yml").unlink()
    (folder / "data/stock.csv").write_text(stock_table(2010))
    with pytest.raises(InputError, match="already in use"):
        next_cycle(cycle, folder)


def test_a_read_only_file_is_removed_as_windows_requires(tmp_path, monkeypatch):
    def as_on_windows(folder):
        if any(not path.stat().st_mode & 0o200 for path in folder.rglob("*")):
            raise PermissionError
        remove(folder)

    remove = shutil.rmtree
    monkeypatch.setattr(shutil, "rmtree", as_on_windows)
    with folders.scratch_in(tmp_path) as scratch:
        (tmp_path / "plain").mkdir()
        assert scratch.stat().st_mode == (tmp_path / "plain").stat().st_mode
        (scratch / "paper.pdf").touch(0o444)
    assert not scratch.exists()


def test_a_console_without_a_minus_sign_gets_a_hyphen(make_cycle, monkeypatch):
    cycles = [tier4_cycle(make_cycle, "a"), tier4_cycle(make_cycle, "b", cpue={2009: 0.5})]
    monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    monkeypatch.setattr(sys, "argv", ["catchadvice", "diff", *map(str, cycles)])
    with pytest.raises(SystemExit):
        main()
    console.flush()
    assert b"-42.86" in console.buffer.getvalue() and b"\\u" not in console.buffer.getvalue()
