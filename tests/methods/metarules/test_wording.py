"""Each side of the wording's branches."""

import re

import numpy as np
import pytest
from methods.metarules.cases import (
    CPUE,
    TAGGING,
    YEAR,
    bounds,
    csv,
    cycle_parts,
    issue,
    judgement,
    kin,
    paths,
    paths_csv,
    projected,
    without,
)

from catchadvice import advice
from catchadvice.papers.markup import escape
from catchadvice.papers.wording import Wording

HOSTILE = "95% A&B_#1 @x $5 * <b> {{ 1+1 }}"
SPREAD = np.linspace(1, 2, 199)
RANGE = {"relative_tro": {2023: {"lower": 0.18, "median": 0.22, "upper": 0.27}}}
TACS = {"t.csv": csv("year,tac", [(year, 20000) for year in range(2021, 2027)])}
FISHERY = {"catch": "c.csv", "unaccounted_catch": "u.csv", "tac_history": "t.csv"}


def catches(*tonnes, unaccounted=10):
    years = range(2021, YEAR)
    return TACS | {
        "c.csv": csv("Year,A", zip(years, tonnes, strict=True)),
        "u.csv": csv("Year,A", [(year, unaccounted) for year in years]),
    }


def lengths(last):
    rows = [(year, 10 + year % 3, 80, 10 + year % 2) for year in range(2010, 2024)]
    section = {"compositions": {"farm": {"data": "l.csv", "kind": "length", "baseline": [2010, 2020]}}}
    return section, {"l.csv": csv("Year,100,110,120", [*rows, (2024, *last)])}


def members(catch):
    table = csv("year,member,allocation,catch", [(2024, "North", 100, catch)])
    return {"member_catch": "m.csv"}, {"m.csv": table}


def assessed(**values):
    return {"assessment": {"year": 2023, **values}, "tuning": RANGE}, None


def cpue_paths(*more, **thresholds):
    table = paths_csv(paths("cpue", [2023, 2024], SPREAD))
    trials = {f"{name}.csv": paths_csv(paths("cpue", [2023, 2024], SPREAD + 1)) for name in more}
    return projected("paths", *more) | {"thresholds": thresholds}, {"projected.csv": table, **trials}


NOTHING = (None, None)
BOUNDED = projected(), {"projected.csv": bounds(("cpue", 2024, 1, 1.2, 1.4))}
UNUSUAL = paths_csv(paths("cpue", [2023], SPREAD), paths("cpue", [2024], np.roll(SPREAD, 50)))
NO_CHANGE = {"advice": "no_change", "reasons": "All is well."}
CASES = [
    (
        "checks",
        NOTHING,
        {},
        ["Complete, 2021–2024", "No misfit", "last review were not available", "Not made"],
    ),
    (
        "inputs checks abstract",
        NOTHING,
        {"tagging": without(TAGGING, 2020)},
        [
            "estimate for 2020 is missing",
            "leave the procedure's result unchanged",
            "Not for 2020: no estimate. | Passed in part",
        ],
    ),
    (
        "abstract baseline inputs",
        NOTHING,
        {"cpue": without(CPUE, 2024), "tagging": without(TAGGING, 2020)},
        [
            "gives no TAC on the data as they stand.** It cannot run without the CPUE index for 2024.",
            "index for 2024 is not available",
            "Filled from other years",
            "cannot be found while another stops the procedure",
            " t. They cannot show the effect of the faults in gene tagging.",
        ],
    ),
    ("inputs", NOTHING, {"tagging": {2016: (1e6, 20)}}, ["for 2019–2023 is not available", "gives no TAC"]),
    (
        "inputs",
        NOTHING,
        {"tagging": TAGGING | {2021: (1e6, 14), 2022: (1e6, 4)}},
        ["in 2021 (0.27) and 2022 (0.50).", "Weighted as 16 matches | 2021–2022"],
    ),
    ("checks projections", cpue_paths(), {}, ["Within the projected range, 2023–2024", "none is outside"]),
    (
        "dynamics projections",
        cpue_paths("High"),
        {"cpue": CPUE | {2024: 2.5}},
        ["above the upper limit", "but inside the range of the trial High", "result by up to"],
    ),
    (
        "dynamics projections",
        cpue_paths("High", tail="lower", against="any_set"),
        {"cpue": CPUE | {2024: 0.9}},
        [
            "below the lower limit",
            "and outside every trial",
            "Only the lower limit",
            "every robustness trial",
        ],
    ),
    ("dynamics", cpue_paths(), {"cpue": CPUE | {2022: 4, 2024: 2.5}}, ["only because of its constraint"]),
    ("checks", assessed(relative_tro=0.23), {}, ["Within the projected range, 2023. | Passed"]),
    ("dynamics", assessed(relative_tro=0.3), {}, ["30.0% of its unfished", "above the upper limit, 27.0%"]),
    ("dynamics", assessed(relative_tro=0.1), {}, ["below the lower limit, 18.0%", "status below the proj"]),
    (
        "dynamics rebuilding",
        ({"assessment": {"year": 2023, "relative_tro": 0.23, "rebuilding_probability": 0.51}}, None),
        {},
        ["at 23.0% of its unfished level", "put at 51% in 2023, against 50% at tuning"],
    ),
    ("checks", lengths((11, 80, 10)), {}, ["Within the baseline’s range"]),
    (
        "fishery slides",
        lengths((50, 45, 5)),
        {},
        ["a shift to smaller fish", "length is below its range in 2024", "100 cm was 50%, against 11%"],
    ),
    ("abstract", lengths((5, 45, 50)), {}, ["a shift to larger fish (2024)"]),
    ("abstract", lengths((40, 20, 40)), {}, ["a shift in shape (2024)"]),
    ("checks", (FISHERY, catches(1e4, 1e4, 1e4, 1e4)), {}, ["No excess, 2021–2024", "No excess, 2021–2023"]),
    (
        "removals",
        (FISHERY, catches(20000, 20300, 20000, 1e4)),
        {},
        [
            "In 2022, reported catch exceeded the TAC. The excess was 300 t",
            "largest excess was 310 t, in 2022",
            "block 2021–2023",
            "carried forward",
        ],
    ),
    ("removals", members(101), {}, ["exceeded the allocation of North in 2024, by 1 t"]),
    ("checks", members(None), {}, ["A member’s catch or allocation is missing. | Not made"]),
    ("checks", assessed(rebuilding_probability=0.45), {}, ["Within 10 points"]),
    ("rebuilding", assessed(rebuilding_probability=0.8), {}, ["more likely than at tuning", "50% chance"]),
    ("rebuilding", assessed(rebuilding_probability=0.2), {}, ["less likely"]),
    ("summary", NOTHING, {}, ["No check that could be made raises an issue"]),
    ("projections", cpue_paths(), {"cpue": CPUE | {2024: 3}}, ["5.0% of the projections'", "not be unusual"]),
    (
        "projections",
        (projected("paths"), {"projected.csv": UNUSUAL}),
        {"cpue": CPUE | {2023: 3, 2024: 3}},
        ["so this many would be unusual"],
    ),
    (
        "together projections",
        BOUNDED,
        {"tagging": TAGGING | {2021: (1e6, 4)}},
        ["cannot be worked out", "than the largest does alone"],
    ),
    (
        "reviews",
        ({"reviews": {"last_assessment": 2022, "last_procedure_review": 2018}}, None),
        {},
        ["assessment is due this year", "due in 2024 and is overdue"],
    ),
    ("next_block", NOTHING, {"year": 2024}, ["2027–2029** is due in 2025"]),
    ("abstract", NOTHING, {"year": 2024}, ["No decision is due this year", "the next is in 2025"]),
    ("abstract conclusion", NOTHING, {}, ["cannot say whether conditions are as tested", "not ruled out"]),
    (
        "abstract",
        cpue_paths(),
        {},
        [
            "no ground to depart from the TAC in force (20,000 t)",
            "gene tagging, POPs and HSPs against projections",
        ],
    ),
    (
        "conclusion requests",
        (
            {
                "issues": [issue(), issue("b", judgement=judgement(action="change_tac"))],
                "tac_history": "t.csv",
            },
            TACS,
        ),
        {},
        ["advises a change to the 2026 TAC", "About b (change the TAC)", "is asked to judge"],
    ),
    (
        "abstract conclusion next_block sheet slides",
        ({"recommendation": NO_CHANGE | {"next_block": {"advice": "change", "reasons": "Wait."}}}, None),
        {},
        ["We recommend no change to the TAC in force", "All is well.", "calculation for 2027–2029.** Wait."],
    ),
    (
        "fishery requests",
        ({"issues": [issue(judgement=judgement(by="authors"))]}, None),
        {},
        ["**We judge** this to be of low severity", "We propose these actions"],
    ),
]


@pytest.mark.parametrize(("blocks", "parts", "keys", "phrases"), CASES, ids=[case[3][0] for case in CASES])
def test_branch(build, words, blocks, parts, keys, phrases):
    text = words("metarules", build(*parts, **keys), blocks.split())
    assert [phrase for phrase in phrases if phrase not in text] == [], text
    assert not re.search(r"(?i)not assessable|supplied|\.csv|`", re.sub(r"\(\S+\.svg\)", "", text))
    assert set(re.findall(r"@((?:fig|tbl)-[a-z0-9-]*[a-z0-9])", text)) <= set(
        re.findall(r"\{#([\w-]+)", text)
    )


@pytest.mark.parametrize(
    ("cpue", "phrase"),
    [
        (CPUE | {2015: 1.51}, "No revision over 5%"),
        (CPUE | {2015: 2}, "would have given the same result"),
        (CPUE | {2022: 1.7}, "more than the"),
        (CPUE | {2022: 1.3}, "less than the"),
        (without(CPUE, 2020), "one of the two sets of data gives no TAC"),
    ],
)
def test_revisions(build, make_cycle, words, cpue, phrase):
    settings, files = cycle_parts(False, year=2024)
    settings["ctp"]["quota_block"] = [2026, 2028]
    make_cycle(settings, files, name="old")
    text = words("metarules", build(previous="../old", cpue=cpue), ["inputs", "checks", "abstract"])
    assert ("On today's values of the inputs" in text) == phrase.endswith("than the")
    assert phrase in text


def test_leaving_out_data_that_never_arrived_gives_no_comfort(build, words):
    pop = kin()[0]
    cycle = build(pop=pop[pop[:, 1] != 2022], tagging=without(TAGGING, 2020))
    result = advice.run("metarules", cycle)
    alone = [rerun for rerun in result.reruns if rerun.is_test and rerun.check != "all"]
    assert {rerun.treatment for rerun in alone} == {"filled_low", "filled_high"}
    assert "Left out" not in words("metarules", cycle, ["inputs"], result)
    cycle = build(pop=pop[pop[:, 1] > 2019], name="first")
    text = words("metarules", cycle, ["inputs"])
    assert "Nothing can show what the absent data would have done" in text and "leave the result" not in text


def test_an_issue_that_can_cut_or_raise_the_tac_shows_both(build, words):
    tagging = dict.fromkeys(without(TAGGING, 2020), (0.98e6, 40)) | {2016: (0.7e6, 40), 2017: (2e6, 40)}
    text = words("metarules", build(tagging=tagging, cpue=dict.fromkeys(CPUE, 1)), ["summary", "monitoring"])
    assert re.search(r"Up to [\d,]+ t less or [\d,]+ t more", text)
    assert "lower threshold of 1.00 million" in text


def test_removals_within_the_allowance_are_no_excess_even_if_the_authors_have_a_view(build, words):
    section, files = FISHERY | {"unaccounted_allowance": 50}, catches(1e4, 20000, 1e4, 1e4)
    covered = "exceeded the TAC by up to 10 t, but stayed within what testing allowed for"
    assert covered in words("metarules", build(section, files), ["removals"])
    section["judgements"] = [judgement("removals_over_tac", by="authors")]
    text = words("metarules", build(section, files, name="view"))
    assert text.count(covered) == 1 and "above the TAC" not in text
    assert "Catch and removals against the TAC, on which there is no new flag" in text


def test_the_abstract_says_that_no_allowance_is_deducted(build, words):
    text = words("metarules", build(FISHERY, catches(1e4, 20000, 1e4, 1e4)), ["abstract"])
    assert "by 10 t, counting unaccounted catch, with nothing deducted" in text


@pytest.mark.parametrize(
    ("unaccounted", "said"),
    [(500, "by 550 t beyond what testing allowed for, counting unaccounted catch."), (10, "by 100 t.")],
)
def test_the_abstract_says_whether_an_excess_is_of_catch_or_of_removals(build, words, unaccounted, said):
    files = catches(1e4, 20100, 1e4, 1e4, unaccounted=unaccounted)
    text = words("metarules", build(FISHERY | {"unaccounted_allowance": 50}, files), ["abstract"])
    assert f"Catch above the TAC (2022), {said}" in text


def test_the_appendix_describes_only_what_ran(build, words):
    text = words("metarules", build(), ["methods"])
    assert "deviance" in text
    assert not re.search("Projected ranges|baseline|Other treatments|Revisions", text)


def test_kin_data_that_do_not_fit_or_cannot_be_fitted(build, words):
    pop, hsp = (table.copy() for table in kin())
    pop[pop[:, 1] == 2015, 3] += 2
    assert "does not fit the POPs grouped by sampling year" in words("metarules", build(pop=pop), ["inputs"])
    pop[:, 3], hsp[:, 2] = 0, 0
    assert "could not be fitted" in words("metarules", build(pop=pop, hsp=hsp), ["inputs"])


def test_the_checklist_asks_for_a_recommendation_and_the_paper_invents_none(build, example):
    cycle = advice.as_cycle(build(tagging=without(TAGGING, 2020)))
    wording = Wording("metarules", cycle, advice.run("metarules", cycle), example.parents[1])
    assert "recommend" not in wording.text("abstract") + wording.text("conclusion")
    assert any("`recommendation`" in str(todo) for todo in wording.todos)


def test_the_checklist_asks_for_next_years_tac_and_a_view_on_the_block(build, example):
    def todos(last, name, **more):
        files = {"t.csv": csv("year,tac", [(year, 20000) for year in range(2021, last + 1)])}
        section = {"tac_history": "t.csv", "recommendation": NO_CHANGE | more}
        cycle = advice.as_cycle(build(section, files, name=name))
        wording = Wording("metarules", cycle, advice.run("metarules", cycle), example.parents[1])
        wording.text("conclusion"), wording.text("next_block")
        return " ".join(map(str, wording.todos))

    assert re.search("already being fished.*`next_block`", todos(YEAR, "short"))
    assert todos(YEAR + 1, "whole", next_block=NO_CHANGE) == ""


def test_a_long_run_on_one_side_of_an_indicators_mean_is_said(build, words):
    def said(low_from, name):
        rows = [(year, 0.9 if year >= low_from else 0.8 + 0.6 * (year % 2)) for year in range(2000, YEAR)]
        section = {"indicators": {"a": {"data": "a.csv", "column": "I", "baseline": [2000, 2015]}}}
        return words("metarules", build(section, {"a.csv": csv("Year,I", rows)}, name=name), ["indicators"])

    assert "Every value since 2018 has been below" in said(2018, "long")
    assert "Every value" not in said(2022, "short")


def test_an_earlier_judgement_is_shown_with_its_issue(build, words):
    cycle = build(
        {"judgements": [judgement("gene_tagging_missing", decided=2024)]},
        tagging=without(TAGGING, 2020, 2023),
    )
    text = words("metarules", cycle, ["inputs"])
    assert "In 2024 the committee judged this" in text and "2020 was reviewed earlier" in text


def test_users_text_stays_text(build, example):
    view = issue(title=HOSTILE, description=f"{HOSTILE}\n\n# {HOSTILE}", judgement=judgement(reasons=HOSTILE))
    cycle = advice.as_cycle(build({"issues": [view]}))
    wording = Wording("metarules", cycle, advice.run("metarules", cycle), example.parents[1])
    text = " ".join(wording.text(block) for block in ("summary", "fishery", "requests"))
    assert text.count(escape(HOSTILE)) == 6
    assert HOSTILE not in text


def test_changed_parameters_are_on_the_first_page(make_cycle, words):
    settings, files = cycle_parts(lag=5)
    assert words("metarules", make_cycle(settings, files), ["notices"]) == ""
    settings["ctp"]["parameters"] = {"max_change": 5000}
    text = words("metarules", make_cycle(settings, files), ["notices"])
    assert "not those of the adopted procedure" in text and "5,000, in place of 3,000" in text
    settings["ctp"] |= {"parameters": {"phi": [1] * 25}, "cpue_scale": 1.1}
    text = words("metarules", make_cycle(settings, files), ["notices"])
    assert all(phrase in text for phrase in ("depart from the usual", "own values", "is multiplied: 1.1"))


def test_tables_that_disagree_and_pairs_that_the_model_leaves_out(build, words):
    pop, hsp = kin()
    text = words(
        "metarules",
        build(pop=[*pop, (2002, 2012, 14, 2, 1000)], hsp=hsp * [1, 1, 4, 1]),
        ["inputs"],
    )
    assert "does not fit the total of POPs" in text
    assert "does not explain, 2 POPs found among adults younger than 6" in text


def test_every_cross_reference_has_its_label_and_every_exhibit_is_cited(build, example):
    series = {"gene_tagging": (1, 1e6), "cpue": (0.1, 1), "pop": (0, 1), "hsp": (0, 1)}
    section, files = lengths((50, 45, 5))
    section |= projected() | FISHERY | members(101)[0]
    files |= catches(1e4, 1e4, 3e4, 1e4) | members(101)[1]
    files["projected.csv"] = bounds(*((name, 2023, low, high, high) for name, (low, high) in series.items()))
    build(FISHERY, catches(1e4, 1e4, 5e3, 1e4), name="old", year=2024, tagging=TAGGING | {2020: (1e6, 40)})
    cycle = advice.as_cycle(build(section, files, previous="../old"))
    wording = Wording("metarules", cycle, advice.run("metarules", cycle), example.parents[1])
    text = " ".join(wording.text(block) for block in wording.blocks if block not in ("sheet", "slides"))
    cited = set(re.findall(r"(?<!\\)@((?:fig|tbl)-[\w-]+)", text))
    assert cited == set(re.findall(r"\{#((?:fig|tbl)-[\w-]+)", text))
