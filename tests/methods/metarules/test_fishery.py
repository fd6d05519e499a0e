"""Removals, compositions, the assessment and the calendar."""

import numpy as np
import pytest
from methods.metarules.cases import csv, judgement, paths, paths_csv, projected

from catchadvice.methods.metarules.composition import composition_check
from catchadvice.methods.metarules.history import account
from catchadvice.methods.metarules.inputs import CompositionData

TAC = dict.fromkeys(range(2019, 2027), 1000)
CATCH = dict.fromkeys(range(2017, 2027), (600, 300))


@pytest.fixture
def fished(review):
    def run(catch=CATCH, unaccounted=None, tac=TAC, **keys):
        files = {
            "catch.csv": csv("Year,A,B", [(year, *row) for year, row in catch.items()]),
            "tac.csv": csv("year,tac", tac.items()),
            "ua.csv": csv("Year,A", (unaccounted or {}).items()),
        }
        extra = {"unaccounted_catch": "ua.csv"} if unaccounted else {}
        return review({"catch": "catch.csv", "tac_history": "tac.csv", **extra, **keys}, files)

    return run


def test_a_catch_equal_to_the_tac_is_within_and_later_years_are_left_out(fished):
    result = fished(CATCH | {2020: (999.7, 0.3), 2025: (5000, 0)})
    assert result.check("catch_over_tac").status == "within"
    assert [item.year for item in result.check("catch_over_tac").evidence] == list(range(2019, 2025))
    assert result.check("removals_over_tac").status == "not_assessable"
    assert ("catch.csv", 2) in [(one.table, one.rows) for one in result.left_out]
    assert (result.tac_in_force, result.tac_year) == (1000, 2026)
    assert any("current TAC (20,000 t)" in warning for warning in result.warnings)


def test_a_year_can_be_over_while_its_block_is_not(fished):
    result = fished(CATCH | {2022: (900, 250)}, dict.fromkeys(TAC, 50))
    assert result.check("catch_over_tac").years == (2022,)
    assert result.check("catch_over_tac_by_block").status == "within"
    block = result.check("removals_over_tac_by_block")
    assert [(item.label, item.value, item.expected, item.status) for item in block.evidence] == [
        ("2019–2020", 1900, 2000, "within"),
        ("2021–2023", 3100, 3000, "outside"),
        ("2024–2026", 950, 3000, "not_assessable"),
    ]
    assert block.years == (2021, 2022, 2023)


def test_a_running_block_is_flagged_once_it_has_taken_its_whole_tac(fished):
    assert fished(CATCH | {2024: (3000, 1)}).check("catch_over_tac_by_block").years == (2024,)


def test_the_tolerance_and_the_blocks_are_settings(fished):
    result = fished(
        CATCH | {2022: (740, 300), 2023: (760, 300)},
        thresholds={"catch_tolerance": 0.05},
        quota_blocks={"start": 2019, "length": 2},
    )
    assert result.check("catch_over_tac").years == (2023,)
    assert [item.label for item in result.check("catch_over_tac_by_block").evidence][-1] == "2023–2024"


@pytest.mark.parametrize(
    "keys",
    [
        {"catch": CATCH | {2022: (600, None)}},
        {"catch": {year: row for year, row in CATCH.items() if year != 2022}},
        {"tac": {year: tac for year, tac in TAC.items() if year != 2022}},
    ],
)
def test_a_gap_is_never_a_pass(fished, keys):
    result = fished(**keys)
    assert (result.check("catch_over_tac").status, result.check("catch_over_tac").unassessed) == (
        "not_assessable",
        (2022,),
    )
    assert result.check("catch_over_tac_by_block").status == "not_assessable"


def test_a_part_of_the_catch_can_prove_an_excess(fished):
    result = fished(CATCH | {2022: (1100, None)}, {2024: 10})
    assert result.check("removals_over_tac").years == (2022,)
    assert result.check("removals_over_tac").unassessed == (2019, 2020, 2021, 2023)


@pytest.mark.parametrize(
    ("by", "covers", "still_open"),
    [("committee", True, (2023,)), ("authors", True, (2022, 2023)), ("committee", False, (2022, 2023))],
)
def test_a_reviewed_excess_of_catch_does_not_return_as_one_of_removals(fished, by, covers, still_open):
    view = judgement("catch_over_tac", decided=2024, years=[2022], by=by)
    unaccounted = dict.fromkeys(CATCH, 10) | {2023: 150}
    result = fished(CATCH | {2022: (800, 300)}, unaccounted, judgements=[view], catch_covers_removals=covers)
    assert result.check("removals_over_tac").open_years == still_open


def test_history_sets_a_new_view_beside_the_years_at_issue(fished):
    over, view = CATCH | {2020: (800, 300)}, judgement("catch_over_tac", by="authors")
    assert not account(fished(over, adoption_year=2022).model_dump(mode="json")).flags
    result = fished(over | {2024: (800, 300)}, adoption_year=2022, judgements=[view])
    flag = account(result.model_dump(mode="json")).flags[0]
    assert flag.years == (2024,)
    assert flag.judgement == "Authors, 2025 (severity low, monitor): Some reasons."


def test_members(review):
    rows = [
        (2023, "A", 100, 101, 0),
        (2024, "A", 100, 90, 20),
        (2023, "B", 50, 40, 0),
        (2023, "Gone", 0, 0, 0),
    ]
    result = review(
        {"member_catch": "m.csv"}, {"m.csv": csv("year,member,allocation,catch,unaccounted", rows)}
    )
    catch, removals = result.check("catch_over_tac_by_member"), result.check("removals_over_tac_by_member")
    assert [(item.label, item.year) for item in catch.outside] == [("A", 2023)]
    assert removals.years == (2023, 2024)
    assert [(item.label, item.year) for item in catch.evidence if item.status == "not_assessable"] == [
        ("B", 2024)
    ]


def ages(rng, years, spread, shift=0.0):
    """Samples of 500 about a mean age that varies between years, and moves by `shift` in the last."""
    classes = np.arange(5.0, 26)
    centres = rng.normal(15, spread, years) + shift * (np.arange(years) == years - 1)
    shapes = np.exp(-(((classes - centres[:, None]) / 3) ** 2) / 2)
    counts = rng.multinomial(500, shapes / shapes.sum(axis=1, keepdims=True)).astype(float)
    return CompositionData("a", "A", "age", (2000, 1998 + years), 1, 2000 + np.arange(years), classes, counts)


def flag_rate(spread, shift, trials):
    rng = np.random.default_rng(6)
    return np.mean(
        [
            composition_check(ages(rng, 13, spread, shift), 2013, 0.95)[0].status == "outside"
            for _ in range(trials)
        ]
    )


@pytest.mark.parametrize("spread", [0, 1])
def test_a_year_like_the_baseline_is_seldom_flagged_however_much_the_baseline_varies(spread):
    assert 0.015 < flag_rate(spread, 0, 1500) < 0.065


def test_one_shift_is_flagged_against_a_steady_baseline_but_not_a_variable_one():
    assert flag_rate(0.1, -1.5, 100) > 0.95
    assert flag_rate(1.5, -1.5, 100) < 0.25


def test_a_wider_spread_with_the_same_mean_is_flagged():
    data = ages(np.random.default_rng(1), 13, 0.2)
    data.frequencies[-1] = 1
    check, _ = composition_check(data, 2013, 0.95)
    assert {item.label for item in check.outside} == {"small", "large"}


@pytest.mark.parametrize(
    ("last", "keys", "status"),
    [
        (2024, {}, "within"),
        (2023, {}, "not_assessable"),
        (2023, {"lag": 2}, "within"),
        (2024, {"baseline": [2010, 2013]}, "not_assessable"),
    ],
)
def test_a_composition_passes_only_with_a_baseline_and_recent_years(review, last, keys, status):
    table = csv(
        "Year,L120,L100,L110", [(year, 10 + year % 3, 20 - year % 2, 70) for year in range(2010, last + 1)]
    )
    section = {
        "compositions": {"farm": {"data": "l.csv", "kind": "length", "baseline": [2010, 2019], **keys}}
    }
    assert review(section, {"l.csv": table}).check("composition_farm").status == status


@pytest.mark.parametrize(
    ("chance", "status"), [(0.39, "outside"), (0.4, "within"), (0.61, "outside"), (None, "not_assessable")]
)
def test_the_chance_of_rebuilding(review, chance, status):
    result = review({"assessment": {"year": 2023, "rebuilding_probability": chance}})
    assert result.check("rebuilding_probability").status == status


@pytest.mark.parametrize(
    ("year", "value", "status"),
    [(2023, 0.23, "within"), (2023, 0.15, "outside"), (2022, 0.23, "not_assessable")],
)
def test_stock_status_is_compared_with_the_range_projected_for_its_year(review, year, value, status):
    assessment = {"assessment": {"year": year, "relative_tro": value}}
    stated = review(
        assessment | {"tuning": {"relative_tro": {2023: {"lower": 0.18, "median": 0.22, "upper": 0.27}}}}
    )
    table = paths_csv(paths("relative_tro", [2023], np.linspace(0.18, 0.27, 39)))
    simulated = review(assessment | projected("paths"), {"projected.csv": table})
    assert stated.check("stock_status").status == simulated.check("stock_status").status == status


@pytest.mark.parametrize(
    ("last", "state"), [(2023, "later"), (2022, "due"), (2021, "overdue"), (None, "unknown")]
)
def test_reviews_fall_every_three_and_six_years(review, last, state):
    result = review({"reviews": {"last_assessment": last, "last_procedure_review": last and last - 3}})
    assert [due.state for due in result.reviews[1:]] == [state, state]


def test_only_later_years_are_judged_and_a_share_may_reach_the_whole():
    small = np.array([0.02, 0.98, 0.02, 0.98, 0.5, 0.99])
    frequencies = np.column_stack([small, 1 - small])
    data = CompositionData(
        "a", "A", "age", (2019, 2023), 1, np.arange(2019, 2025), np.array([1.0, 2.0]), frequencies
    )
    check = composition_check(data, 2025, 0.95)[0]
    assert [(item.year, item.lower, item.upper) for item in check.evidence[1:]] == [(2024, 0, 1)] * 2
