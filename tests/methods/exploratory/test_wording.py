"""Each side of each branch in the paper's wording and warnings."""

import pytest

from catchadvice.core.reconciliation import reconcile
from catchadvice.methods.exploratory import cautions as notices
from catchadvice.methods.exploratory.official import steps
from catchadvice.methods.exploratory.paper import tables
from catchadvice.methods.exploratory.parameters import DecisionRule
from catchadvice.methods.exploratory.result import BoundTrial, Dispersion, Unlisted
from catchadvice.methods.exploratory.tagging import tagging_plan


def cautions(result):
    return [str(notice) for notice in notices.cautions(result)]


def changed(record, **values):
    return record.model_copy(update=values)


def holds(text, *phrases, lacks=()):
    assert [phrase for phrase in phrases if phrase not in text] == []
    assert [phrase for phrase in lacks if phrase in text] == []


@pytest.fixture
def say(words, example, toothfish):
    """say(block, choices, **values) is that block for the example's result with those changes."""

    def fill(block, choices=None, **values):
        result = changed(toothfish, choices=changed(toothfish.choices, **choices or {}), **values)
        return words("exploratory", example, [block], result)

    return fill


def test_the_published_case(words, example, toothfish):
    limit = f"{toothfish.base.catch_limit}"
    holds(
        words("exploratory", example, result=toothfish),
        f"the CCAMLR decision rules give a catch limit of **{limit} t** a year from 2008, below the current",
        "and with no process error in the projections",
        "The model's median is higher",
        "with one that is uniform in logarithms, it would be",
        "with a process error CV of 5%,",
        "The depletion rule sets the limit in every case.",
        "fitted to 5 recaptures from 1 release of tagged fish.",
        "is estimated to have taken 98 t, in 2005",
        "not known for 2007. They are not taken to be zero",
        "No abundance index is used",
        "here in its Schaefer form",
        "For comparison, life history gives",
        "assumed and not measured",
        "and the IUU rate in 2005",
        "the observed number is within its range",
        "too few counts to estimate their dispersion",
        "The projections assume no IUU catch.",
        "the smallest and least productive stocks",
        "uniform in the logarithm of the carrying capacity would give",
        "The prior on $r$ from life history would give",
        "With only 5 recaptures",
        "IUU vessels took still count",
        "meets a target of 0.5 but not one of 0.33",
        "a real chance of none",
        "that choice is the committee's",
        "leaves out a risk",
        "would allow a higher one",
        r"\hat{B}",
        "Source: Table 1 of Hillary",
        lacks=[
            "This is not the CCAMLR",
            "open to more than one reading",
            "A dash",
            "It leaves out",
            "Even with no legal",
            "**Indices",
            "at liberty",
        ],
    )


def test_the_abstract_has_one_limit_and_it_is_the_official_runs(say, toothfish):
    found = reconcile(steps(None, toothfish), "The Secretariat", {"catch_limits.0.catch_limit": 113})
    holds(say("abstract"), "% lower.", lacks=[f" {case.catch_limit} t" for case in toothfish.catch_limits])
    holds(say("abstract", reconciliation=found), "a catch limit of **113 t**", "that of the official run")
    holds(say("limits", reconciliation=found), "the official run 113 t", "Catch limit, our calculation")
    holds(say("discussion", reconciliation=found), "a limit of **113 t**")


def test_a_fishery_with_several_releases_and_an_index(words, simulated):
    holds(
        words("exploratory", simulated.cycle, result=simulated.result),
        "from 5 releases of tagged fish and 1 abundance index",
        "in the year of release, when tagged fish have not yet mixed",
        'The index "Longline CPUE" has 13 values, for 2002–2014',
        "these data do not call for more",
        "summed by year of release",
        "outside the 95% range",
        "**Indices.**",
        "Each index is assumed",
        "Simulated",
        lacks=[
            "are not known for",
            "current limit",
            "life history",
            "With only",
            "median is higher",
            "Source:",
        ],
    )


def test_no_recaptures(words, no_recaptures):
    blocks = ["abstract", "petersen", "discussion"]
    holds(
        words("exploratory", no_recaptures.cycle, blocks, no_recaptures.result),
        "**The limit depends on the assumed upper bound",
        "No year has the recaptures for an estimate",
        lacks=["It is ", "lies between"],
    )


def test_a_survey_alone_with_a_prior_from_life_history(words, quick):
    survey = {"name": "Trawl", "data": "s.csv", "q_prior": {"mean": 1, "cv": 0.3}, "process_error": 0}
    run = quick(
        {"s.csv": "year,biomass,cv\n2006,3000,0.2\n", "catch.csv": "year,legal,iuu\n2006,88.5,0\n2007,2,0\n"},
        tags=None,
        r_prior=None,
        indices=[survey],
        life_history={"steepness": [0.65, 0.85], "age_at_maturity": 13},
        k_prior="log_uniform",
        mean_weight_kg=9,
    )
    assert run.result.predicted_recaptures is None
    assert run.result.r_prior == run.result.life_history_prior
    # The survey saw the stock after half a year's deaths and catch, and the median of q is below its mean.
    assert run.result.estimates[1].posterior.median == pytest.approx(3000 * 1.067 * 1.044 + 44, rel=0.03)
    holds(
        words("exploratory", run.cycle, result=run.result),
        "fitted to 1 abundance index.",
        "There are no tag releases",
        "No illegal, unreported",
        "It is derived from life history",
        "is uniform in logarithms, up to",
        "uniform in the carrying capacity itself",
        "0, fixed",
        "or its tagged fish",
        r"\hat{N}",
        lacks=["**Tags.**", "the IUU rate", "would give a CV of", "Tagged fish are assumed"],
    )


def test_an_altered_rule_is_on_the_cover(say):
    altered = {"parameters": DecisionRule(depletion_risk=0.2)}
    holds(
        say("notices", altered), "This is not the CCAMLR", "Largest chance of depletion: 0.2, in place of 0.1"
    )
    assert "the altered decision rules" in say("abstract", altered)


def test_the_current_limit(say, toothfish):
    assert "above the current limit of 0 t" in say("abstract", {"current_limit": 0})
    assert "the same as the current limit" in say("abstract", {"current_limit": toothfish.base.catch_limit})


def test_escapement_may_bind(say, toothfish):
    cases = (changed(toothfish.base, binding_rule="escapement"), *toothfish.catch_limits[1:])
    mixed = (
        "The escapement rule sets the limit in the base case, and the depletion rule does so with a process"
    )
    holds(say("limits", catch_limits=cases), mixed, "follows from the median stock")
    assert "would allow a higher" not in say("discussion", catch_limits=cases)


def test_counts_outside_their_range(say, toothfish):
    row = toothfish.tag_fit.rows[0]
    for rows, verdict in (
        ((row, row), "none lies outside"),
        ((row, changed(row, observed=40)), "1 lies outside"),
    ):
        assert verdict in say("fit", tag_fit=changed(toothfish.tag_fit, rows=rows))


def test_a_rule_that_cannot_be_met(say, toothfish):
    closed = changed(toothfish.base, catch_limit=0, rules_met=False, process_cv=0.3, monte_carlo_error=None)
    values = {"catch_limits": (closed,), "tagging": (tagging_plan(0.3, 0, 3000, toothfish.choices, 2),)}
    values["readings"] = ()
    holds(say("abstract", **values), "Even with no legal catch", "No tagging rate can be given for 0 t")
    holds(say("limits", {"future_iuu": 20}, **values), "is broken even with no legal", "an IUU catch of 20 t")
    holds(say("tagging", **values), "A dash means", lacks=["fig-precision", "a real chance of none"])
    holds(say("discussion", **values), "a limit of **0 t**", lacks=["leaves out a risk", "would allow"])
    assert "30%, the depletion rule is broken" in cautions(changed(toothfish, **values))[-1]


@pytest.mark.parametrize(
    ("rate", "verdict"), [(9, "which meets a target of 0.33 or 0.5."), (0.4, "does not meet")]
)
def test_the_recent_tagging_rate(say, toothfish, rate, verdict):
    assert verdict in say("tagging", tagging=(tagging_plan(0, 100, 3000, toothfish.choices, rate),) * 4)


def test_the_bound_on_k(say, toothfish):
    def bounds(more):
        outcome = toothfish.k_bounds[-1].outcome
        outcome = None if more is None else changed(outcome, catch_limit=toothfish.base.catch_limit + more)
        return (BoundTrial(k_max=200_000, outcome=outcome),)

    assert "does not change the base-case limit" in say("sensitivity", k_bounds=bounds(0))
    assert "moves the base-case limit only to" in say("sensitivity", k_bounds=bounds(2))
    holds(say("sensitivity", k_bounds=bounds(None)), "It is not known whether", "A dash marks")
    assert "did not converge" in cautions(changed(toothfish, k_bounds=bounds(None)))[0]


def test_a_poor_fit_to_the_tags(say, toothfish):
    fit = changed(
        toothfish.tag_fit,
        total=changed(toothfish.tag_fit.total, observed=40),
        dispersion=Dispersion(estimate=3.2, degrees_of_freedom=9, p_value=0.001),
    )
    holds(say("fit", tag_fit=fit), "is outside its range", "which is too low for these data")
    holds(" ".join(cautions(changed(toothfish, tag_fit=fit))), "40 recaptures are outside", "vary 3.2 times")


def test_other_choices_and_data(say, toothfish):
    choices = {"unlisted_recaptures": "zero", "max_years_at_liberty": 6, "shape": 3}
    holds(
        say("data", choices, unlisted=None), "taken to have had no recaptures", "more than 6 years at liberty"
    )
    assert "Schaefer" not in say("model", choices)
    r, k = toothfish.estimates
    moved = changed(r, posterior_shares=r.posterior_shares[::-1], posterior=changed(r.posterior, median=0.3))
    assert "The data have changed the distribution of $r$" in say("parameters", estimates=(moved, k))
    assert "conflict with the prior" in say("abstract", estimates=(moved, k))
    assert "the data and the prior conflict" in cautions(changed(toothfish, estimates=(moved, k)))[0]
    years = (*toothfish.petersen, changed(toothfish.petersen[0], year=2007, biomass=None, cv=None))
    no_iuu = tuple(changed(catch, iuu=0) for catch in toothfish.catches)
    holds(say("petersen", petersen=years, catches=no_iuu), "A year has no estimate", lacks=["IUU"])


def test_other_warnings(toothfish, simulated):
    unlisted = changed(toothfish, unlisted=Unlisted(years=(2007,), expected=4.2))
    assert "expects 4.2 recaptures" in cautions(unlisted)[0]
    noisy = changed(toothfish, catch_limits=(changed(toothfish.base, monte_carlo_error=9.0),))
    assert "Monte Carlo error of 9.0 t" in cautions(noisy)[0]
    index = simulated.result.indices[0]
    pressed = changed(index, model=changed(index.model, process_error_max=0.1))
    assert "presses on its upper bound" in cautions(changed(toothfish, indices=(pressed,)))[0]


def test_a_long_programme_is_tabled_by_release(simulated):
    assert [row[1] for row in tables.recaptures(simulated.result).rows] == ["All"] * 5
