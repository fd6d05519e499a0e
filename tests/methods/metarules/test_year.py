"""The yearly paper: decisions against projections, sources, and what stays open."""

import re

import numpy as np
import pytest
from methods.metarules.cases import (
    CPUE,
    TAGGING,
    csv,
    cycle_parts,
    judgement,
    paths,
    paths_csv,
    projected,
    without,
)

from catchadvice import advice
from catchadvice.core.errors import InputError

HISTORY = csv("year,tac", [(year, 17000 if year < 2024 else 20000) for year in range(2020, 2027)])
FISHERY = {"catch": "c.csv", "unaccounted_catch": "u.csv", "tac_history": "t.csv"}
CATCHES = {
    "t.csv": HISTORY,
    "c.csv": csv("Year,Line,Net", [(year, 9000, 5000) for year in range(2020, 2024)] + [(2024, 17366, 5000)]),
    "u.csv": csv("Year,Discards,Others", [(year, 40, year - 1720) for year in range(2020, 2025)]),
}
NO_CHANGE = {"advice": "no_change", "reasons": "All is well."}


def test_each_decision_is_set_beside_the_projected_tacs(build, words):
    rises = np.repeat([-3000, 0, 1500, 3000], [10, 30, 20, 40])
    table = paths_csv(
        paths("tac", range(2020, 2024), [17004] * 100),  # Rounded otherwise than the real TAC.
        paths("tac", range(2024, 2027), 17000 + rises),
        paths("tac", [2027], 14000 + rises),
        paths("relative_tro", [2035], np.linspace(0.2, 0.4, 100)),
    )
    section = projected("paths") | {"tac_history": "t.csv", "projected_tro": {"year": 2025, "median": 0.28}}
    cycle = build(section, {"projected.csv": table, "t.csv": HISTORY})
    result = advice.run("metarules", cycle)
    first, second, now = result.tac_decisions
    assert (first.block, first.change, first.chance_of_rise, first.is_within) == ((2021, 2023), 0, 0, True)
    assert (second.change, second.lower, second.median, second.upper) == (3000, 14000, 18500, 20000)
    assert (second.chance_of_rise, second.chance_of_maximum_rise, second.chance_of_maximum_cut) == (
        0.6,
        0.4,
        0.1,
    )
    assert (now.is_this_year, now.tac, now.is_within) == (True, result.advice, False)
    text = words("metarules", cycle, ["abstract", "expected"], result)
    assert (
        "2027–2029 is above the projected range" in text
        and "at 28.0% of its unfished level, against 30.0%" in text
    )
    assert "testing" not in text and "tuning" not in text
    section["projections"][0]["from_testing"] = True
    tested = build(section, {"projected.csv": table, "t.csv": HISTORY}, name="tested")
    assert "beside the projections made in testing" in words("metarules", tested, ["expected"])


def test_a_decision_missing_from_the_tac_history_comes_from_the_ledger(build, review):
    build(False, name="old", year=2022, adopted=19000)
    decision = review(previous="../old", year=2023).tac_decisions[-1]
    assert (decision.block, decision.tac) == ((2024, 2026), 19000)
    assert decision.advised == advice.run("ctp", build(False, name="again", year=2022)).tac


def test_removals_by_source_and_non_members_against_their_set_aside(build, words):
    section = FISHERY | {"non_members": {"columns": ["others"], "set_aside": {2022: 302, 2023: 302}}}
    cycle = build(section, CATCHES)
    result = advice.run("metarules", cycle)
    check = result.check("non_members_over_set_aside")
    assert [(item.year, item.excess) for item in check.outside] == [(2023, 1)]
    text = words("metarules", cycle, ["removals"], result)
    assert "an estimated 303 t, against 302 t set aside" in text
    assert "| Unaccounted: Discards | 40 | 40 |" in text and "| Net | 5,000 |" in text
    section["non_members"]["columns"] = ["Other"]
    with pytest.raises(InputError, match=r"(?s)column of neither.*Others"):
        advice.run("metarules", build(section, CATCHES, name="misspelt"))


def test_the_secretariats_catches_give_the_reference_excesses(shared):
    check = advice.run("metarules", shared / "cycles/sbt-2025-secretariat").check("catch_over_tac")
    assert {item.year: round(item.excess, 1) for item in check.outside} == {
        2010: 293.7,
        2011: 9.8,
        2013: 820.7,
    }


@pytest.mark.parametrize(
    ("views", "left"),
    [
        ([], ["catch_over_tac", "removals_over_tac"]),
        ([judgement("catch_over_tac", by="authors", years=[2023])], ["catch_over_tac", "removals_over_tac"]),
        ([judgement("removals_over_tac", by="authors")], ["catch_over_tac"]),
        ([judgement("catch_over_tac", by="authors")], []),
    ],
)
def test_a_recommendation_does_not_stand_in_for_a_judgement(review, views, left):
    result = review(FISHERY | {"recommendation": NO_CHANGE, "judgements": views}, CATCHES)
    assert [
        notice.subject for notice in result.notices if notice.is_open and notice.code == "unjudged"
    ] == left


@pytest.mark.parametrize("closed", [False, True])
def test_a_matter_stays_open_until_the_committee_closes_it(build, words, closed):
    section = {"judgements": [judgement("gene_tagging_missing", decided=2024, years=[2020], closed=closed)]}
    build(section, name="old", year=2024, tagging=without(TAGGING, 2020))
    cycle = build(previous="../old", tagging=without(TAGGING, 2020))
    result = advice.run("metarules", cycle)
    assert [topic.left_open for topic in result.topics] == ([] if closed else [2024])
    assert (result.unjudged, result.conclusion) == ((), "no_flags")
    text = words("metarules", cycle, ["abstract", "changes"], result)
    assert "No longer at issue" not in text
    assert ("Continuing from the review of 2024: - Gene tagging: missing data" in text) != closed


def test_the_issues_together_include_a_gap(review):
    tagging = dict.fromkeys(without(TAGGING, 2020), (0.97e6, 40)) | {2016: (0.85e6, 40), 2022: (1.05e6, 9)}
    result = review(tagging=tagging, cpue=dict.fromkeys(CPUE, 1))
    alone = [rerun.outcome.tac for rerun in result.reruns if rerun.is_test and rerun.check != "all"]
    assert result.together.lowest < min(alone) and result.together.highest >= max(alone)


@pytest.mark.parametrize("asked", [False, True])
def test_no_tac_is_quoted_in_a_year_with_no_decision_unless_the_authors_ask(build, make_cycle, words, asked):
    build(False, name="old", year=2023, cpue=CPUE | {2022: 1.8})
    settings, files = cycle_parts(year=2024, tagging=without(TAGGING, 2020), previous="../old")
    settings["ctp"] |= {"show_indicative": True} if asked else {}
    cycle = make_cycle(settings, files)
    result = advice.run("metarules", cycle)
    figures = set(re.findall(r"\b2\d,\d{3}\b", words("metarules", cycle, result=result))) - {"20,000"}
    assert result.advice is None
    assert f"{result.outcome.tac:,.0f}" in figures if asked else not figures


def test_the_official_run_is_the_advice(make_cycle, words):
    settings, files = cycle_parts(tagging=without(TAGGING, 2020))
    settings["ctp"]["official"] = {"source": "The Secretariat", "values": {"tac": 22222}}
    cycle = make_cycle(settings, files)
    result = advice.run("metarules", cycle)
    assert result.advice == result.tac_decisions[-1].tac == 22222 != result.outcome.tac
    text = words("metarules", cycle, ["abstract", "sheet", "next_block"], result)
    assert set(re.findall(r"\b2\d,\d{3}\b", text)) == {"20,000", "22,222"}


def test_a_file_for_each_series_gives_what_one_table_does(review):
    rng = np.random.default_rng(1)
    drawn = {"cpue": rng.lognormal(0.4, 0.1, (99, 2)).round(3), "hsp": rng.poisson(20, (99, 2))}
    made = {"hsp_comparisons": np.full((99, 2), 6e6), "hsp_max_gap": np.full((99, 2), 6)}
    rows = [
        (name, 2022 + year, path + 1, value)
        for name, values in (drawn | made).items()
        for (path, year), value in np.ndenumerate(values)
    ]
    expected = review(projected("paths"), {"projected.csv": paths_csv(rows)}, name="long").projections
    files = {
        f"{name}_paths.csv": csv(
            "iter,X2022,X2023", [(path + 1, *row) for path, row in enumerate(values)][::order]
        )
        for (name, values), order in zip(drawn.items(), (1, -1), strict=True)
    }
    by_series = {"name": "Reference", "series": {"cpue": "cpue_paths.csv", "HSPs": "hsp_paths.csv"}}
    by_series |= {"comparisons": {"hsp": 6e6}, "max_gap": 6}
    assert review({"projections": [by_series]}, files).projections == expected
    for change, said in [
        ({"comparisons": {"hsp": {2022: 6e6}}}, "or none, for hsp in 2023"),
        ({"series": {"cpeu": "cpue_paths.csv"}}, "`cpeu`, which the review does not use"),
        ({"series": {"cpue": "cpue_paths.csv", "hsp": "few.csv"}}, "1 paths are not the 99"),
    ]:
        with pytest.raises(InputError, match=said):
            review(
                {"projections": [by_series | change]},
                files | {"few.csv": "iter,2022,2023\n1,3,4\n"},
                name="bad",
            )
