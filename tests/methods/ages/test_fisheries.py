"""Several fisheries, slicing, cages that were not sampled, and the exports."""

from dataclasses import replace

import numpy as np
import pytest
from methods.ages.cycles import (
    CATCH,
    KEY,
    LENGTHS,
    cycle_of,
    drawn_files,
    estimate,
    growth_table,
    without_drawing,
)

from catchadvice import advice, api
from catchadvice.exchange.reader import Reader
from catchadvice.exchange.writing import csv_text
from catchadvice.methods.ages.assessment import estimate_of
from catchadvice.methods.ages.intervals import key_limits
from catchadvice.methods.ages.key import Key
from catchadvice.methods.ages.simulate import draw_caged_season
from catchadvice.methods.conditioning.reading.compositions import read_compositions
from catchadvice.methods.conditioning.settings import Settings as Conditioning
from catchadvice.methods.metarules.reading.fishery import read_composition
from catchadvice.methods.metarules.settings import CompositionSettings

# The cuts are at 85 and 100 cm in 2001, and at 90 and 105 cm in 2002.
MEANS = "Year,2,3,4\n2001,80,90,110\n2002,85,95,115\n"
ACROSS = "Year,N,90,100,110\n2001,200,0.5,0.3,0.2\n2002,100,0.2,0.4,0.4\n"
LONGLINE = {"name": "LL", "lengths": "across.csv", "length_labels": "upper", "mean_length": "means.csv"}


def shares(row):
    return [row[age] for age in "234"]


@pytest.fixture
def both(make_cycle):
    def make(surface=None, longline=None, files=None, **sections):
        own = {"name": "Surface", "fish": "fish.csv", "lengths": "lengths.csv", "growth": "growth.csv"}
        own |= {"methods": ["alk", "slicing"], "export": {"fishery": 6}, "catch": "catch.csv"}
        fisheries = [own | (surface or {}), LONGLINE | {"catch": "catch.csv"} | (longline or {})]
        given = {f"{key}.csv": text for key, text in drawn_files().items()} | {"growth.csv": growth_table()}
        given |= {"across.csv": ACROSS, "means.csv": MEANS, "catch.csv": "year,fish\n2001,1000\n2002,3000\n"}
        return make_cycle({"year": 2010, "ages": {"fisheries": fisheries}, **sections}, given | (files or {}))

    return make


def test_the_longline_reference_values(shared):
    assert not api.check(shared / "cycles/longline-2025").queries
    rows = {
        row["Year"]: row for row in api.run("ages", shared / "cycles/longline-2025").exports()["age_freq"]
    }
    for year, wanted in {2010: [0.07161, 0.21664, 0.25525], 2023: [0.10339, 0.10175, 0.16332]}.items():
        assert [rows[year][age] for age in "345"] == pytest.approx(wanted, abs=6e-6)


def test_each_fishery_is_estimated_raised_and_exported(both):
    result = api.run("ages", both())
    tables, (surface, longline) = result.exports(), result.fisheries
    first, *sliced = tables["age_freq"]
    assert (first["Fishery"], shares(first)) == (6, pytest.approx(surface.latest.alk.proportion, abs=1e-6))
    assert [(row["Fishery"], row["N"]) for row in sliced] == [("LL", 200), ("LL", 100)]
    assert [shares(row) for row in sliced] == [[0.25, 0.55, 0.2], [0.2, 0.6, 0.2]]
    caught = [row for row in tables["catch_at_age"] if (row["fishery"], row["year"]) == ("LL", 2002)]
    assert [(row["age"], row["numbers"]) for row in caught] == [("2", 600), ("3", 1800), ("4+", 600)]
    assert longline.sliced[1].slicing.se[0] == pytest.approx((0.2 * 0.8 / 100) ** 0.5)
    assert sum(row["count"] for row in tables["direct_ages"]) == 120
    assert "LL: proportion at age 3" in result.headline()


def test_a_fishery_gives_the_same_alone_as_among_others(both, make_cycle):
    among = api.run("ages", both({"methods": ["alk"], "catch": None})).fisheries[0].seasons
    assert among == estimate(make_cycle, drawn_files(), methods=["alk"]).seasons


def test_the_paper_has_every_fishery_under_its_own_labels(both, words, monkeypatch):
    without_drawing(monkeypatch)
    aged = {"fish": "fish.csv", "methods": ["unknown_growth", "slicing"], "parameters": {"starts": 2}}
    down = {"lengths": "two.csv", "length_labels": None, "mean_length": "means.csv"}
    lengths = drawn_files([CATCH, CATCH])["lengths"]
    paper = words("ages", cycle := both(longline=aged | down, files={"two.csv": lengths}))
    assert not [notice for notice in api.check(cycle, final=True).notices if notice.kind == "fault"]
    for phrase in ("catch of Surface and LL", "| Slicing |", "no otoliths for 2002", "smears strong cohorts"):
        assert phrase in paper


@pytest.mark.parametrize(
    ("longline", "files", "said"),
    [
        ({}, {"means.csv": MEANS.replace("90", "60")}, "means.csv, row 2: LL: An age is much shorter"),
        ({}, {"means.csv": "Year,2,3,4\n2001,0.8,0.9,1.1\n"}, "far outside the mean lengths"),
        ({}, {"means.csv": "Year,Season,2,3\n2001,1,80,90\n2001,2,85,95\n"}, "`where: {Season: ...}`"),
        ({}, {"across.csv": ACROSS.replace("0.3", "x")}, "across.csv, row 2, column 100"),
        ({"mean_length": None, "methods": ["slicing"]}, {}, "`slicing` needs `mean_length` or `growth`"),
        ({"name": "Surface"}, {}, "two fisheries have one name"),
    ],
)
def test_faults_name_their_fishery_and_place(both, longline, files, said):
    assert said in "\n".join(map(str, api.check(both(longline=longline, files=files)).problems))


def test_undated_samples_and_unstated_labels_are_open_items(both, make_cycle):
    def opened(result):
        return {notice.id for notice in result.notices if notice.is_open}

    assert "ages.length_labels.LL" in opened(api.run("ages", both(longline={"length_labels": None})))
    files = {"otoliths": KEY, "lengths": LENGTHS}
    assert "ages.season" in opened(estimate(make_cycle, files, methods=["alk"]))
    assert "ages.season" not in opened(estimate(make_cycle, files, methods=["alk"], season="2008/09"))


def test_ovaries_are_tallied_apart(make_cycle, words, monkeypatch):
    without_drawing(monkeypatch)
    collected = "season,sample,length,count\n2001,Otolith,99,130\n2001,Ovary,150,3\n2001,ovary,170,1\n"
    cycle = cycle_of(make_cycle, drawn_files() | {"collected": collected}, methods=["alk"])
    assert api.run("ages", cycle).otolith_years[0].collected.otoliths == 130
    assert "| 2001 | Ovary | 4 | 150–170 | 155.0 |" in words("ages", cycle, ["samples"])


@pytest.mark.parametrize("aged_from", [10, 30])
def test_intervals_cover_when_a_third_of_the_cages_are_sampled(aged_from):
    generator, held = np.random.default_rng(1), []
    for _ in range(300):
        season, truth = draw_caged_season(generator, CATCH, 30, 300, True, 10, aged_from)
        key = Key.of(season)
        both = (estimate_of(s, key, key_limits(s, key)) for s in (season, replace(season, sampled_share=1)))
        held.append([(found.lower < truth) & (truth < found.upper) for found in both])
    allowed, omitted = np.mean(held, axis=(0, 2))
    assert 0.93 <= allowed <= 0.97 and omitted < 0.88


def test_a_catch_far_above_the_listed_cages_shows_that_there_were_others(make_cycle):
    samples = "cage,length\n" + "A,80\n" * 40 + "B,85\n" * 100 + "C,81\n" * 20 + "C,86\n" * 20
    files = {"otoliths": KEY, "cage_samples": samples, "cage_totals": "cage,fish\nA,300\nB,100\nC,100\n"}
    whole, part, off = (
        estimate(make_cycle, files | {"catch": f"fish\n{fish}\n"}, methods=["alk"], between_cages=on).latest
        for fish, on in ((520, True), (2000, True), (2000, False))
    )
    assert (whole.sampled_share, part.sampled_share) == (1, 0.25)
    assert part.alk.proportion == whole.alk.proportion and part.alk.se[0] > whole.alk.se[0] == off.alk.se[0]


@pytest.mark.parametrize("export", ["age_freq", "catch_at_age"])
def test_conditioning_and_the_review_read_the_exports(both, export):
    folder = both()
    (folder / "sent.csv").write_text(csv_text(api.run("ages", folder).exports()[export]))
    cycle = advice.as_cycle(folder)
    reader = Reader(replace(cycle, files={**cycle.files, "sent.csv": (folder / "sent.csv").read_bytes()}))
    wanted = np.array([[0.25, 0.55, 0.2], [0.2, 0.6, 0.2]])
    for source in ("sent.csv", {"from": f"ages.{export}"}):
        chosen = CompositionSettings(data=source, kind="age", baseline=(2001, 2001), fishery="LL")
        found = read_composition("LL", chosen, 2010, reader)
        held = found.frequencies[:, np.isin(found.classes, [2, 3, 4])]
        assert held / found.frequencies.sum(axis=1, keepdims=True) == pytest.approx(wanted)
    fleets = {"LL": {"season": 2, "ages": [2, 4]}, "Surface": {"season": 1, "ages": [2, 4], "code": 6}}
    files = dict.fromkeys(("reference_set", "catch", "mean_length", "ages"), "sent.csv")
    longline, surface = read_compositions(
        "age", Conditioning(fisheries=fleets, **files), range(2000, 2010), reader
    )
    assert not reader.problems and surface.years.tolist() == [2001]
    assert longline.shares[:, 2:5] == pytest.approx(wanted) and longline.sizes.tolist() == [200, 100]
