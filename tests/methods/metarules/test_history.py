"""What is history, what testing allowed for, and what passes from meeting to meeting."""

import pytest
import yaml
from methods.metarules.cases import CPUE, TAGGING, csv, issue, judgement, without

from catchadvice import advice
from catchadvice.advice.carrying import Carried
from catchadvice.core.errors import InputError
from catchadvice.methods.metarules.carry import carry
from catchadvice.methods.metarules.corrections import CORRECTIONS

YEARS = range(2015, 2025)
FISHERY = {"catch": "c.csv", "unaccounted_catch": "u.csv", "tac_history": "t.csv"}
FLAG, BLOCK = "removals_over_tac", "removals_over_tac_by_block"


def fishery(**extra):
    """Catches that take the TAC exactly, with some years' unaccounted catch: y2022=300."""
    return {
        "c.csv": csv("Year,LL1,Surface", [(year, 15000, 5000) for year in YEARS]),
        "u.csv": csv("Year,A", [(year, extra.get(f"y{year}", 0)) for year in YEARS]),
        "t.csv": csv("year,tac", [(year, 20000) for year in range(2015, 2027)]),
    }


def test_years_before_adoption_are_history_and_so_is_their_block(review):
    result = review(FISHERY, fishery(y2018=300))
    assert [(result.check(name).status, result.check(name).open_years) for name in (FLAG, BLOCK)] == [
        ("outside", ())
    ] * 2
    assert (result.topics, result.conclusion) == ((), "no_flags")
    result = review(FISHERY, fishery(y2018=300, y2019=40, y2022=5))
    assert (result.check(FLAG).history_years, result.check(FLAG).open_years) == ((2018,), (2019, 2022))
    assert [topic.excess for topic in result.topics] == [45]


def test_the_former_defaults_ask_about_every_year_again(review):
    section = FISHERY | CORRECTIONS[1].former_defaults | {"judgements": [judgement(FLAG, decided=2024)]}
    result = review(section, fishery(y2018=300, y2022=5))
    assert (result.check(FLAG).open_years, result.check(BLOCK).standing) == ((2018, 2022), "awaiting")


@pytest.mark.parametrize(
    ("view", "open_years"),
    [
        ({}, (2024,)),
        ({"years": [2021]}, (2022, 2024)),
        ({"by": "authors"}, (2021, 2022, 2024)),
        ({"by": "authors", "decided": 2025}, (2021, 2022, 2024)),
    ],
)
def test_only_what_a_committee_has_reviewed_is_history(review, view, open_years):
    section = FISHERY | {"judgements": [judgement(FLAG, **{"decided": 2024} | view)]}
    result = review(section, fishery(y2021=5, y2022=5, y2024=5))
    assert (result.check(FLAG).open_years, result.conclusion) == (open_years, "awaiting")
    assert (2021 in result.check(BLOCK).open_years) == (2022 in open_years)


def test_a_reviewed_input_is_history_but_its_worth_is_still_given(build, review, words):
    section = {"judgements": [judgement("gene_tagging_missing", decided=2022)], "keep_open": False}
    gap = {"tagging": without(TAGGING, 2020)}
    text = words("metarules", build(section, name="said", **gap), ["summary", "checks", "next_block"])
    assert "raises an issue in 2025" in text and "Missing in 2020, reviewed earlier" in text
    assert "earlier meetings reviewed still enter the calculation" in text
    assert review(section | {"ask_again": True}, **gap).check("gene_tagging_missing").open_years == (2020,)


def test_a_gap_that_stops_the_procedure_is_never_history(review):
    result = review({"judgements": [judgement("cpue_missing", decided=2024)]}, cpue=without(CPUE, 2022))
    assert (result.outcome, result.conclusion) == (None, "awaiting")


def test_the_authors_cannot_close_a_matter_and_the_committee_overrules_them(review):
    with pytest.raises(InputError, match="only the committee closes"):
        review({"issues": [issue(judgement=judgement(by="authors", closed=True))]})
    views = [
        judgement("gene_tagging_precision"),
        judgement("gene_tagging_precision", by="authors", action="change_tac"),
    ]
    assert review({"judgements": views}, tagging=TAGGING | {2021: (1.5e6, 9)}).conclusion == "no_change"


@pytest.mark.parametrize(
    ("allowance", "tonnes"),
    [
        (1000, 1000),
        ({"share_of_tac": 0.05, "tonnes": 10}, 1010),
        ({"share_of_catch": 0.1}, 2000),
        ({"share_of_catch": {"LL1": 0.11, "surface": 0.2}}, 2650),
    ],
)
def test_removals_depart_from_testing_only_beyond_the_allowance(review, allowance, tonnes):
    result = review(FISHERY | {"unaccounted_allowance": allowance}, fishery(y2021=tonnes, y2022=tonnes + 7))
    assert (result.check(FLAG).years, result.check(BLOCK).status) == ((2022,), "within")
    assert result.topics[0].excess == pytest.approx(7)
    assert result.check("catch_over_tac").evidence[-1].upper == 20000


def test_an_allowance_for_an_unknown_fishery_is_refused(review):
    with pytest.raises(InputError, match="nearest known name is `LL1`"):
        review(FISHERY | {"unaccounted_allowance": {"share_of_catch": {"LL": 0.1}}}, fishery())


def test_no_judgement_is_lost_along_a_chain_of_next_years(build, words):
    def following(section, year):
        cycle = advice.as_cycle(build(section, year=year, name=str(year)))
        document = yaml.safe_load(cycle.content)
        carry(cycle, document, Carried(year + 1))
        return document["metarules"]

    first = {
        "judgements": [
            judgement(name, decided=2022, reasons=f"First {name[:3]}.")
            for name in ("cpue_revised", "pop_fit")
        ],
        "issues": [issue(judgement=judgement(decided=2022, reasons="First farms."))],
        "recommendation": {"advice": "change", "reasons": "Stale."},
    }
    second = following(first, 2022)
    assert "recommendation" not in second
    second["judgements"].append(judgement("pop_fit", decided=2023, reasons="Second fit."))
    second["issues"][0]["judgement"] = judgement(decided=2023, closed=True, reasons="Second farms.")
    text = words("metarules", build(following(following(second, 2023), 2024)), ["decisions"])
    said = ("First cpu", "First pop", "First farms", "Second fit", "Second farms")
    assert [text.count(reasons) for reasons in said] == [1] * 5


def test_earlier_decisions_come_from_the_whole_chain_of_cycles(build, review):
    files = fishery(y2021=5, y2023=5)
    build(FISHERY | {"judgements": [judgement(FLAG, decided=2022)]}, files, year=2022, name="2022")
    build(FISHERY, files, year=2023, name="2023", previous="../2022")
    build(FISHERY, files, year=2024, name="2024", previous="../2023")
    result = review(FISHERY, files, previous="../2024")
    assert [(one.decided, one.title) for one in result.earlier_decisions] == [
        (2022, "Removals over the TAC by year")
    ]
    assert result.check(FLAG).open_years == (2023,)


def test_authors_who_contradict_themselves_are_told(review):
    section = {"issues": [issue(judgement=judgement(by="authors", action="change_tac"))]}
    result = review(section | {"recommendation": {"advice": "no_change", "reasons": "None."}})
    assert any("view on farms asks for one" in warning for warning in result.warnings)
    assert (result.conclusion, "authors recommend no change" in result.standing) == ("awaiting", True)
