"""Files that R itself wrote, with r_files/write.R."""

import gzip
import random
from pathlib import Path

import pytest
from exchange.samples import VALUES, YEAR, reading, refusal, values
from exchange.test_shapes import PATHS, TWO_PATHS

from catchadvice.exchange import limits
from catchadvice.exchange.layout import Column, Layout

FILES = {path.name: path.read_bytes() for path in (Path(__file__).parent / "r_files").iterdir()}
WORKSPACE = FILES["workspace.RData"]
MEMBERS = Layout(
    "members",
    (
        YEAR,
        Column("member", "text"),
        Column("catch", missing_ok=True),
        Column("gear", "text", missing_ok=True),
    ),
)


@pytest.mark.parametrize("name", ["gzip.rds", "bzip2.rds", "xz.rds", "version2.rds"])
def test_a_data_frame_is_read_however_it_is_packed(name):
    assert values(FILES[name]) == VALUES


@pytest.mark.parametrize("name", ["fit$out$series", 'fit[["out"]][["series"]]', "series", "yearly", "timed"])
def test_object_picks_from_a_workspace_or_a_list(name):
    assert values(WORKSPACE, object=name) == VALUES


def test_factors_give_their_labels_and_na_is_missing():
    assert values(WORKSPACE, MEMBERS, object="members") == {
        "year": [2017, 2016, 2016],
        "member": ["Côte", "Perú", "日本"],
        "catch": [1, None, 3],
        "gear": ["net", "", "line"],
    }
    assert values(WORKSPACE, MEMBERS, object="members", where={"checked": True})["catch"] == [1]
    assert values(WORKSPACE, MEMBERS, object="members", where={"landed": "2016-05-03"})["catch"] == [3]
    assert values(WORKSPACE, object="summed")["catch"] == VALUES["catch"]


@pytest.mark.parametrize(
    "options",
    [
        {"object": "paths"},
        {"object": "by_year"},
        {"object": "stock@index"},
        {"object": "runs", "prefix": "CPUE"},
    ],
)
def test_matrices_and_arrays_are_projections(options):
    assert values(WORKSPACE, PATHS, **options) == TWO_PATHS


def test_a_fault_has_the_row_number_that_r_prints():
    strict = Layout("members", (YEAR, Column("catch")))
    assert "row 2, column catch" in refusal(WORKSPACE, strict, object="members")
    assert values(WORKSPACE, strict, object="members", skip_rows=[2])["catch"] == [1, 3]


def test_a_refusal_says_what_would_read_it():
    assert "`object: members`" in refusal(WORKSPACE)
    assert "nearest known name is `members`" in refusal(WORKSPACE, object="member")
    assert "`where: {dim3: CPUE}`" in refusal(WORKSPACE, PATHS, object="runs")
    assert "colnames(x)" in refusal(WORKSPACE, PATHS, object="bare")
    assert "ascii = TRUE" in refusal(FILES["ascii.rds"])
    assert "this is a text file" in refusal("year,catch\n2016,1\n", object="a")


def test_a_file_that_expands_too_far_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "R_BYTES", 100)
    for name in ("gzip.rds", "xz.rds"):
        assert "expands past the limit" in refusal(FILES[name], object="unread")


def test_damage_is_refused_or_harmless():
    whole, chance = gzip.decompress(WORKSPACE), random.Random(1)
    assert "damaged" in refusal(WORKSPACE[:-200], object="yearly")
    for _ in range(150):
        at = chance.randrange(len(whole))
        found = reading(whole[:at] + bytes([chance.randrange(256)]) + whole[at + 1 :], object="yearly")
        assert found.table is not None or found.findings.problems


def test_a_real_logbook(shared):
    layout = Layout("shots", (YEAR, Column("catch", unit="t"), Column("DayNight", "text", missing_ok=True)))
    table = reading((shared / "data/trawl-shots/sps.rda").read_bytes(), layout).table
    assert len(table) == 11603 and table["catch"][0] == 0.22 and table["DayNight"][1] == "M"
