"""Each side of each branch in the wording of the proportions-at-age paper."""

import re
from dataclasses import replace
from pathlib import Path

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

from catchadvice import advice
from catchadvice.methods.ages.paper import figures

BY_KEY = {"methods": ["alk"]}
FILES = drawn_files()
OLDER = replace(CATCH, proportion=np.array([0.1, 0.8, 0.1]))
EVEN = replace(CATCH, proportion=np.array([0.3, 0.4, 0.3]))
READ = "length,age,read_1,read_2,count\n80,2,2,2,40\n"
MANY_AGES = "length,age\n" + "".join(f"{20 + age},{age}\n" for age in range(1, 23))


def unresolved(paper):
    return set(re.findall(r"@((?:fig|tbl|eq)-[\w-]*\w)", paper)) - set(re.findall(r"\{#([\w-]+)", paper))


def test_the_example(words, example):
    paper = words("ages", example)
    for phrase in [
        "catch of an example surface fishery, 2016/17 to 2021/22",
        "(the method of Morton and Bravington), and rests on 100 otoliths",
        "is within the range of the earlier seasons",
        "The mixture with known growth fits the lengths poorly, and is set aside.",
        "would take about",
        "If the extra otoliths were instead drawn",
        "Lengths from tow cages are weighted",
        "in the bins that start at",
        "which is no evidence of a drift",
        "The age-length key is always within 0.05",
        "known growth differs from the exported estimates by more than 0.05 at a main age in every season",
        "known growth fits poorly in every season. The mixture with unknown growth fits adequately.",
        "In every season they are above the growth table at age 2, and below it at ages 3 and 4.",
        "The exported estimates use the conditional form",
        "| 105 | | 3 | 13 | 2 | 1 | 1 | 20 |",
        "in 2016/17, in bins of 5 cm. Source: Table 3 of Farley and Eveson (2018), CCSBT-ESC/1809/12. :::",
        "![Proportions at age in 2021/22. By the mixture with unknown growth, age 3 is the commonest",
    ]:
        assert phrase in paper
    assert not unresolved(paper)


CASES = {
    "key alone": (
        {"otoliths": KEY, "lengths": LENGTHS},
        {**BY_KEY, "effective_sample_size": 10, "plus_age": 3},
        [
            "Proportions at age in the catch ",
            "The season of the samples is not stated.",
            "% at age 2 (95% interval",
            "% at age 3+ (",
            "A further 10.0% of the catch",
            "in the bin that starts at 90 cm",
            "Reading even 10,000 otoliths",
            "over 10,000",
            "stated effective size of 10 fish",
            "age 3 and older are pooled",
            "the lengths to which the key is applied",
            "raising each",
        ],
        [
            "mixture",
            "Precision of ageing",
            "earlier",
            "choice of method",
            "tow cage",
            "departs",
            "for comparison",
        ],
    ),
    "no bin empty, readings agree": (
        {"fish": READ},
        BY_KEY,
        ["assigns the whole catch", "agree for 100.0%", "already give a CV under 20% at age 2."],
        ["A further", "sign test", "fig-otoliths", "instead drawn"],
    ),
    "readings drift": ({"fish": READ + "81,3,2,3,20\n"}, BY_KEY, ["points to a drift", "*P* < 0.001"], []),
    "known growth alone": (
        {"fish": FILES["fish"], "lengths": FILES["lengths"] + "2001,170,8\n", "growth": growth_table(8)},
        {"methods": ["known_growth"], "main_ages": [2, 3], "likelihood": "conditional"},
        [
            "fits the lengths poorly",
            "It leaves out 0.5% of the length sample",
            "fits poorly in 2001.",
            "chosen for this paper (ages 2 and 3)",
            "use the conditional form",
            "Starting points of each fit: 2, in place of 12.",
            "adding to the Hessian",
        ],
        ["Mean length at age", "starting points.", "The **age-length key**", "unassigned"],
    ),
    "the key stands in for a poor fit": (
        {**FILES, "growth": growth_table(8)},
        {"methods": ["alk", "known_growth"], "preferred": "known_growth"},
        ["The estimate is from the age-length key", "The key comes first here", "known growth gives"],
        ["set aside"],
    ),
    "methods agree": (FILES, {}, ["No other method differs"], ["choice of method", "| 2 | *"]),
    "bounds": (
        FILES,
        {"parameters": {"mean_bound": 0.01, "stray_distance": None}},
        ["| 2 | *", " | #1", "left out, in SDs: none, in place of 4."],
        ["growth table", "is left out. Its fish", "It leaves out", "fits the lengths poorly"],
    ),
    "one earlier season": (
        drawn_files([OLDER, CATCH]),
        BY_KEY,
        ["the commonest, was ", "% in 2001."],
        ["range of"],
    ),
    "above the range": (
        drawn_files([CATCH, CATCH, OLDER]),
        BY_KEY,
        ["is above the range of the earlier"],
        ["out of reach"],
    ),
    "below the range": (
        drawn_files([OLDER, OLDER, EVEN]),
        {**BY_KEY, "parameters": {"target_cv": 0.06}},
        ["is below the range of the earlier"],
        [],
    ),
    "many ages": ({"fish": MANY_AGES}, BY_KEY, ["#tbl-key-part-2", "Part 2 of 2."], []),
    "no cv": (
        {"fish": READ.replace("40", "400") + "81,3,3,3,1\n"},
        {**BY_KEY, "main_ages": [3]},
        ["No main age has a share large enough"],
        [],
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_branches(words, make_cycle, monkeypatch, case):
    without_drawing(monkeypatch)
    files, keys, said, unsaid = CASES[case]
    paper = words("ages", cycle_of(make_cycle, files, **keys))
    assert [phrase for phrase in said if phrase not in paper] == []
    assert [phrase for phrase in unsaid if phrase in paper] == []
    assert not unresolved(paper)


def test_one_seasons_mean_lengths_are_drawn_against_age_with_bounds_crossed(make_cycle):
    result = estimate(make_cycle, FILES, parameters={"mean_bound": 0.01})
    means, crosses = figures.mean_lengths(result, "unknown_growth").figure.axes[0].lines
    assert list(means.get_xdata()) == [2, 3, 4]
    assert crosses.get_ydata()[0] == result.latest.unknown_growth.mean_length[0]


def test_a_fit_that_could_not_be_tested_is_not_called_good(words):
    paper = words("ages", Path(__file__).parents[2] / "exchange/cases/ages-untested-fit-called-good")
    assert "could not be tested in 2021, because it has as many parameters" in paper
    assert "fits adequately" not in paper and "fig-otoliths" not in paper


def test_the_surface_paper_leads_with_the_better_estimate_and_says_nothing_from_one_otolith(words, shared):
    season = advice.run("ages", cycle := shared / "cycles/surface-2017").latest
    abstract, paper = words("ages", cycle, ["abstract"]), words("ages", cycle)
    conditional, joint = (
        f"{fit.proportion[1]:.0%}" for fit in (season.other_likelihood, season.unknown_growth)
    )
    assert f"{conditional} at age 2" in abstract and joint not in abstract and "2018" not in abstract
    assert "choice of method matters" not in paper and "known growth fits the lengths poorly" in paper
    assert season.otoliths_at_age[-1] == 1 and season.plan.needs[-1].age == 6
    assert f"{season.plan.needs[-1].as_sampled:,}" not in paper
    assert f"{season.unknown_growth.mean_length[-1]:.1f}" not in paper


def test_a_few_disagreements_are_no_test_of_drift(words, make_cycle):
    cycle = cycle_of(make_cycle, {"fish": READ + "81,3,2,3,5\n"}, **BY_KEY)
    assert "too few to test for a drift" in words("ages", cycle, ["precision"])
