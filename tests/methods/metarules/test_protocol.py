"""Declared protocols: the reference values, a second route in NumPy, and what a faulty file is told."""

import numpy as np
import pytest
import yaml
from methods.metarules.cases import csv, issue, judgement

from catchadvice import advice
from catchadvice.core.errors import InputError

RULE = "title: A\ndata_lag: 1\nholds_for: 1\nseries: [index]\nsteps:\n advice: 100 * mean(last(index, 2))\n"
YEARS = range(2019, 2029)
INDEX = dict.fromkeys(range(2012, 2025), 10.0)
REFERENCE, LOW = (
    np.round(mean * np.random.default_rng(seed).lognormal(0, 0.2, (199, len(YEARS))), 4)
    for seed, mean in ((1, 10), (2, 8))
)
MEAN = {"statistic": "mean(last(index, 3))", "tail": "lower", "level": 0.95}
TWO_OF_THREE = {"test": "years_outside(last(index, 3), 0.9) >= 2"}


def matrix(paths):
    return csv(",".join(["rep", *map(str, YEARS)]), [(place, *row) for place, row in enumerate(paths, 1)])


@pytest.fixture
def declared(make_cycle):
    def write(criteria, index=INDEX, section=None, outcomes=None, name="cycle", year=2025, **top):
        protocol = {
            "title": "A protocol",
            "levels": [0.8, 0.9],
            "questions": {"stock": "Is the stock as tested?", "data": "Are the data sound?"},
            "criteria": {
                key: {"question": "stock", "tier": "primary"} | keys for key, keys in criteria.items()
            },
            "outcomes": outcomes or [{"when": "primary >= 1", "finding": "Alarm."}, {"finding": "No alarm."}],
        }
        files = {
            "protocol.yml": yaml.safe_dump(protocol, sort_keys=False),
            "rule.yml": RULE,
            "index.csv": csv("year,index", index.items()),
            "catch.csv": csv("year,catch", [(2023, 900), (2024, 1200)]),
            "tac.csv": csv("year,tac", [(2023, 1000), (2024, 1000), (2025, 5000)]),
            "reference.csv": matrix(REFERENCE),
            "low.csv": matrix(LOW),
        }
        sets = [{"name": key, "series": {"index": f"{key}.csv"}} for key in ("reference", "low")]
        settings = {
            "year": year,
            "procedure": {"stock": "A stock", "rule": "rule.yml", "series": {"index": "index.csv"}},
            "metarules": {
                "protocol": "protocol.yml",
                "projections": sets,
                "catch": "catch.csv",
                "tac_history": "tac.csv",
            }
            | (section or {}),
        }
        return make_cycle(settings | top, files, name=name)

    return write


def test_the_sole_reaches_the_reference_values(shared, words):
    built_in = advice.run("metarules", shared / "cycles/sole-2025").check("index_projection")
    assert (built_in.status, built_in.evidence[-1].lower, built_in.evidence[-1].upper) == (
        "within",
        39,
        91.16,
    )
    cycle = shared / "cycles/sole-2025-protocol"
    result = advice.run("metarules", cycle)
    found = result.protocol.criteria["recent_index"]
    assert (found.value, found.lower, found.upper) == (pytest.approx(48.44), pytest.approx(51.032), None)
    assert (found.met, found.false_alarm, found.detection) == (True, 0.05, {"Low recruitment": 0.71})
    assert result.protocol.finding == "Exceptional circumstances apply."
    assert [check.id for check in result.checks] == ["recent_index", "index_missing", "overcatch"]
    assert result.advice == advice.run("procedure", cycle).amounts()[0].tonnes
    text = words("metarules", cycle, result=result)
    assert "## Is the advice being followed?" in text
    assert "rebuilding" not in text and "joint test" not in text


def test_the_directed_test_of_gene_tagging_raises_no_flag_and_gains_power(example):
    result = advice.run("metarules", example)
    directed = result.protocol.criteria["recent_gene_tagging"]
    assert result.find("recent_gene_tagging") is None
    assert directed.by_review["Low recruitment"][2024] == pytest.approx(0.56, abs=0.01)
    assert max(directed.by_review["Reference set"].values()) <= 0.051


def test_chances_agree_with_working_the_paths_by_hand(declared):
    protocol = advice.run("metarules", declared({"mean3": MEAN, "years": TWO_OF_THREE})).protocol
    reference, low = REFERENCE[:, 3:6], LOW[:, 3:6]
    limit, ordered = np.sort(reference.mean(axis=1))[9], np.sort(reference, axis=0)
    by_mean = low.mean(axis=1) < limit
    by_years = ((low < ordered[9]) | (low > ordered[-10])).sum(axis=1) >= 2
    assert protocol.criteria["mean3"].lower == pytest.approx(limit)
    assert protocol.criteria["mean3"].detection["low"] == pytest.approx(by_mean.mean())
    assert protocol.criteria["years"].detection["low"] == pytest.approx(by_years.mean())
    assert protocol.detection["low"] == pytest.approx((by_mean | by_years).mean())
    # Two or three of three independent years, each outside with a chance of 0.1.
    assert protocol.criteria["years"].false_alarm == pytest.approx(0.028, abs=0.025)
    alarm = protocol.alarms[0].alarm
    assert list(alarm.yearly) == list(range(2020, 2030)) and alarm.overall > 2 * protocol.false_alarm


@pytest.mark.parametrize(
    ("test", "years", "met"),
    [
        (TWO_OF_THREE["test"], {2022: 3, 2024: 30}, True),
        (TWO_OF_THREE["test"], {2021: 3, 2024: 30}, False),
        ("years_below(last(index, 3), 0.9) >= 2", {2022: 3, 2024: 30}, False),
        ("years_above(index, 0.9) == 1", {2015: 50, 2022: 3, 2024: 30}, True),
        # The TAC of 2025 must not stand in for that of the catch's year.
        ("latest(catch) > 1.1 * latest(tac)", {}, True),
    ],
)
def test_a_test_is_met_when_it_is_true(declared, test, years, met):
    result = advice.run("metarules", declared({"a": {"test": test}}, INDEX | years))
    assert (result.protocol.criteria["a"].met, result.protocol.finding) == (
        met,
        "Alarm." if met else "No alarm.",
    )
    assert [topic.excess for topic in result.topics] == [200 if "catch" in test else None] * met


def test_the_first_outcome_that_holds_is_the_finding(declared):
    criteria = {
        "a": {"test": "latest(index) > 5", "tier": "minor"},
        "b": {"check": "catch_over_tac", "tier": "minor"},
    }
    outcomes = [
        {"when": "minor > 2", "finding": "First."},
        {"when": "a and b", "finding": "Second."},
        {"when": "minor", "finding": "Third."},
        {"finding": "Last."},
    ]
    protocol = advice.run("metarules", declared(criteria, outcomes=outcomes)).protocol
    assert (protocol.finding, protocol.tiers) == ("Second.", {"minor": 2})


@pytest.mark.parametrize(
    ("criterion", "changes"),
    [
        (MEAN, {"index": {year: 10 for year in INDEX if year != 2022}}),
        (TWO_OF_THREE, {"section": {"projections": []}}),
        (MEAN, {"year": 2031, "index": dict.fromkeys(range(2012, 2031), 10)}),
        (MEAN | {"statistic": "latest(catch)"}, {}),
        ({"test": "latest(removals) > 0"}, {}),
        ({"check": "stock_status"}, {}),
    ],
)
def test_a_criterion_that_lacks_its_data_is_never_passed(declared, words, criterion, changes):
    cycle = declared({"a": criterion}, **changes)
    result = advice.run("metarules", cycle)
    assert (result.protocol.criteria["a"].met, result.protocol.incomplete) == (None, ("a",))
    assert "incomplete" in result.protocol.finding and result.answers[0].verdict == "unknown"
    assert "could not be assessed" in words("metarules", cycle, result=result)


def test_a_met_criterion_has_an_effect_and_is_asked_again_next_year(declared):
    low = INDEX | dict.fromkeys(range(2022, 2026), 6.0)
    view = {"judgements": [judgement("mean3")]}
    result = advice.run("metarules", declared({"mean3": MEAN}, low, view, name="old"))
    limit = result.protocol.criteria["mean3"].lower
    moved = next(rerun for rerun in result.reruns if rerun.treatment == "at_bound")
    assert moved.outcome.tac == pytest.approx(100 * limit, rel=0.02)
    assert (result.advice, result.conclusion, result.unjudged) == (600, "no_change", ())
    later = advice.run("metarules", declared({"mean3": MEAN}, low, view, year=2026, previous="../old"))
    assert [(flag.check, flag.years) for flag in later.unjudged] == [("mean3", (2025,))]
    assert [change.trend for change in later.changes] == ["continuing"]


def test_only_the_named_checks_run_and_a_judgement_may_use_the_criterions_name(declared, words):
    section = {"judgements": [judgement("over")], "issues": [issue(question="data")]}
    cycle = declared({"over": {"check": "catch_over_tac", "question": "data"}}, INDEX | {2024: 50}, section)
    result = advice.run("metarules", cycle)
    assert [(check.id, check.question, check.standing) for check in result.checks] == [
        ("catch_over_tac", "data", "judged")
    ]
    assert "The excess was 200 t" in words("metarules", cycle, result=result)


@pytest.mark.parametrize(
    ("criterion", "changes", "said"),
    [
        ({"test": "latest(indx) > 1"}, {}, "Criterion `a`, at character 8 .*`indx` is not a series.*index"),
        ({"test": "index > 1"}, {}, "gives a series"),
        ({"test": "years_outside(index, 90) > 1"}, {}, "level from 0.5"),
        ({"test": "1 > 0"}, {}, "reads no series"),
        ({"statistic": "latest(index)"}, {}, "needs its `tail`"),
        (MEAN | TWO_OF_THREE, {}, "give one of"),
        ({"check": "index_mising"}, {}, "not a check.*index_missing"),
        (MEAN | {"question": "stok"}, {}, "not listed.*stock"),
        (
            MEAN,
            {"outcomes": [{"when": "primry > 0", "finding": "A."}, {"finding": "B."}]},
            "Outcome 1.*primary",
        ),
        (MEAN, {"outcomes": [{"when": "a", "finding": "A."}]}, "except the last"),
        (MEAN, {"section": {"issues": [issue()]}}, "`fishery`, which is not a question"),
    ],
)
def test_a_faulty_protocol_is_refused_with_its_place(declared, criterion, changes, said):
    with pytest.raises(InputError, match=f"(?s){said}"):
        advice.run("metarules", declared({"a": criterion}, **changes))


def test_the_table_says_whether_a_value_on_the_threshold_meets_a_test(declared):
    from catchadvice.methods.metarules.paper.questions import criteria

    tests = ("latest(index) >= 10", "latest(index) > 10", "latest(index) > 20 or latest(index) < 5")
    cycle = declared({f"test{place}": {"test": test} for place, test in enumerate(tests)})
    shown = [tuple(row[3:5]) for row in criteria(advice.run("metarules", cycle)).rows]
    assert shown == [("10", "At least 10"), ("10", "Above 10"), ("–", "–")]


@pytest.mark.parametrize(("limit", "is_qualified"), [(5, True), (20, False)])
def test_the_advice_paper_defers_to_an_alarm(declared, words, limit, is_qualified):
    cycle = declared({"high": {"test": f"latest(index) > {limit}"}})
    assert ("Subject to the review" in words("procedure", cycle, ["conclusion"])) == is_qualified
