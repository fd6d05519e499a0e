"""People's judgements, and what carries from one cycle to the next."""

import pytest
import yaml
from methods.metarules.cases import CPUE, TAGGING, bounds, csv, issue, judgement, projected, without

from catchadvice import advice
from catchadvice.advice.carrying import Carried
from catchadvice.methods.metarules.carry import carry

GAP = {"tagging": TAGGING | {2021: (1.5e6, 9)}}
FLAG = "gene_tagging_precision"


@pytest.mark.parametrize(
    ("view", "standing", "conclusion"),
    [
        (None, "awaiting", "awaiting"),
        ({}, "judged", "no_change"),
        ({"action": "change_tac"}, "judged", "change"),
        ({"years": [2020]}, "awaiting", "awaiting"),
        ({"decided": 2022}, "awaiting", "awaiting"),
        ({"decided": 2023}, "closed", "no_flags"),
        ({"decided": 2024, "action": "change_tac"}, "awaiting", "awaiting"),
        ({"decided": 2024, "closed": True, "years": [2021]}, "closed", "no_flags"),
        ({"decided": 2024, "closed": True, "years": [2020]}, "awaiting", "awaiting"),
    ],
)
def test_a_flag_awaits_a_judgement_that_covers_it(build, words, view, standing, conclusion):
    cycle = build({"judgements": [] if view is None else [judgement(FLAG, **view)]}, **GAP)
    result = advice.run("metarules", cycle)
    assert (result.check(FLAG).status, result.check(FLAG).standing) == ("outside", standing)
    assert (result.conclusion, result.tac_in_force) == (conclusion, 20000)
    text = words("metarules", cycle, ["abstract", "conclusion"], result).lower()
    assert ("no change is recommended" in text) == (conclusion == "no_change")
    assert ("is asked whether" in text) == (conclusion == "awaiting")
    assert ("advises a change" in text) == (conclusion == "change")


@pytest.mark.parametrize(
    ("view", "conclusion"),
    [
        (None, "awaiting"),
        (judgement(), "no_change"),
        (judgement(decided=2024), "awaiting"),
        (judgement(decided=2024, closed=True), "no_flags"),
    ],
)
def test_an_issue_is_open_until_it_is_judged(review, view, conclusion):
    assert review({"issues": [issue(judgement=view)]}).conclusion == conclusion


def carry_forward(cycle):
    document, notes = yaml.safe_load(cycle.content), Carried(cycle.settings.year + 1)
    carry(cycle, document, notes)
    return document["metarules"], notes


def test_one_judged_flag_does_not_settle_another(review):
    result = review({"judgements": [judgement(FLAG)], "issues": [issue()]}, **GAP)
    assert ([item.id for item in result.awaiting], result.conclusion) == (["farms"], "awaiting")


def test_the_latest_judgement_counts_in_any_order(review):
    views = [judgement(FLAG), judgement(FLAG, decided=2023, action="change_tac")]
    assert review({"judgements": views}, **GAP).conclusion == "no_change"


def test_new_continuing_closed_and_no_longer_assessed(build, words):
    old_issues = [issue("kept"), issue("ended"), issue("dropped")]
    old_files = {"projected.csv": bounds(("cpue", 2023, 0.5, 1, 1.2))}
    old_tagging = without(TAGGING, 2018) | {2021: (1.5e6, 9)}
    build(projected() | {"issues": old_issues}, old_files, name="old", year=2024, tagging=old_tagging)
    issues = [issue("kept"), issue("ended", judgement=judgement(closed=True)), issue("fresh")]
    tagging = old_tagging | {2023: (1.5e6, 9)}
    cycle = build({"issues": issues}, previous="../old", tagging=tagging, cpue=without(CPUE, 2024))
    result = advice.run("metarules", cycle)
    assert {one.id: (one.trend, one.years) for one in result.changes} == {
        "gene_tagging_missing": ("closed", ()),
        "cpue_missing": ("new", (2024,)),
        FLAG: ("continuing", (2023,)),
        "cpue_projection": ("unassessed", ()),
        "kept": ("continuing", ()),
        "ended": ("closed", ()),
        "fresh": ("new", ()),
        "dropped": ("unassessed", ()),
    }
    text = words("metarules", cycle, ["changes"], result)
    assert "New since the review of 2024: - CPUE: missing data. - About fresh." in text
    assert "Not resolved, but no longer checked or listed" in text


@pytest.mark.parametrize("decided", [2023, 2024])
def test_a_flag_that_was_closed_stays_quiet_until_another_year_is_flagged(build, review, decided):
    section = {"judgements": [judgement(FLAG, decided=decided, closed=True, years=[2021])]}
    build(section, name="old", year=2024, **GAP)
    assert review(section, previous="../old", **GAP).changes == ()
    again = review(section, previous="../old", tagging=GAP["tagging"] | {2023: (1.5e6, 9)})
    assert [(one.trend, one.years) for one in again.changes] == [("new", (2023,))]


def test_a_revised_catch_is_flagged(build, words):
    section = {"catch": "catch.csv"}
    build(section, {"catch.csv": csv("Year,A", [(2022, 100), (2023, 100)])}, name="old", year=2024)
    cycle = build(
        section, {"catch.csv": csv("Year,A", [(2022, 104), (2023, 110), (2024, 5)])}, previous="../old"
    )
    assert advice.run("metarules", cycle).check("catch_revised").years == (2023,)
    assert "the total for 2023 has been revised by more than 5%" in words("metarules", cycle, ["removals"])


def test_next_tells_the_authors_view_from_a_matter_that_the_committee_left_open(build):
    views = [judgement(FLAG), judgement("cpue_missing", by="authors")]
    _, notes = carry_forward(advice.as_cycle(build({"judgements": views}, **GAP)))
    assert set(notes.carried) == {
        f"Still open under the meta-rules: {FLAG}.",
        "Judged by the authors alone: cpue_missing.",
    }


def test_what_is_carried_forward_loads_and_asks_the_committee_again(build, review):
    section = projected() | {
        "catch": "catch.csv",
        "judgements": [judgement(FLAG, decided=2024), judgement("cpue_revised", decided=2024)],
        "issues": [
            issue("kept", judgement=judgement(decided=2024)),
            issue("ended", judgement=judgement(decided=2024, closed=True)),
        ],
    }
    files = {"catch.csv": csv("Year,A", [(2023, 1)]), "projected.csv": bounds(("cpue", 2023, 1, 1.5, 2))}
    old = advice.as_cycle(build(section, files, name="old", year=2024, **GAP))
    assert advice.run("metarules", old).conclusion == "no_change"
    keys, notes = carry_forward(old)
    assert [file.name for file in notes.renew] == ["catch.csv"]
    assert [line.partition(": ")[2] for line in notes.carried] == ["About kept.", f"{FLAG}."]
    result = review({key: keys[key] for key in ("judgements", "issues")}, **GAP)
    assert [item.id for item in result.awaiting] == ["kept"]


def test_years_closed_at_one_meeting_stay_closed_while_the_next_judges_new_ones(build, words):
    tagging = GAP["tagging"] | {2022: (1.5e6, 9), 2023: (1.5e6, 9)}
    first = judgement(FLAG, decided=2023, closed=True, years=[2021])
    second = judgement(FLAG, decided=2024, closed=True, years=[2022])
    cycle = build({"judgements": [first, second]}, name="open", tagging=tagging)
    assert advice.run("metarules", cycle).check(FLAG).open_years == (2023,)
    text = words("metarules", cycle, ["abstract", "inputs"])
    assert "also considered it in 2023" in text and "low precision (2023)." in text
    views = [first, second, judgement(FLAG, years=[2023])]
    cycle = advice.as_cycle(build({"judgements": views}, tagging=tagging))
    assert advice.run("metarules", cycle).conclusion == "no_change"
    assert [one["decided"] for one in carry_forward(cycle)[0]["judgements"]] == [2023, 2024, 2025]
