"""Another seed stands for another processor: either way the chains take another path."""

from dataclasses import replace

import pytest
from audited import publish

from catchadvice import advice
from catchadvice.audit.verify import verify
from catchadvice.methods.exploratory.monte_carlo import disagreements
from catchadvice.methods.exploratory.result import ExploratoryResult
from catchadvice.methods.exploratory.run import run


@pytest.fixture(scope="module")
def runs(quick):
    official = {"source": "The Secretariat's run", "values": {"catch_limits.0.catch_limit": 113}}
    here = quick(official=official)
    inputs = advice.load_inputs("exploratory", here.cycle)
    sampler = inputs.choices.sampler.model_copy(update={"seed": 2})
    there = run(replace(inputs, choices=inputs.choices.model_copy(update={"sampler": sampler})))
    same = {
        key: getattr(here.result, key) for key in ("choices", "seeds", "life_history_prior", "reconciliation")
    }
    return here.cycle, inputs, here.result, there.model_copy(update=same)


def test_a_record_whose_chains_diverged_verifies_and_says_so(runs, tmp_path):
    cycle, _, here, there = runs
    assert here.stock != there.stock
    outcome = verify(publish(cycle, tmp_path / "out", results={"exploratory": there}))
    assert outcome.passed and outcome.within_error == ("exploratory",), outcome.findings


def raise_limit(result):
    result["catch_limits"][0]["catch_limit"] += 2


def raise_catches(result):
    limit = result["catch_limits"][0]
    limit["catch_limit"] += 40
    limit["depletion"]["catch"] += 40
    limit["escapement"]["catch"] += 40
    limit["escapement"]["monte_carlo_error"] = limit["depletion"]["monte_carlo_error"] = 100


def raise_biomass(result):
    result["stock"][-1]["biomass"]["median"] *= 1.2


def raise_draws(result):
    result["draws"] = [(r, 1.3 * k, 1.3 * biomass) for r, k, biomass in result["draws"]]


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        (raise_limit, "does not follow from the catch"),
        (raise_catches, "chance allows"),
        (raise_biomass, "does not summarise the kept draws"),
        (raise_draws, "not distributed as a rerun's"),
    ],
)
def test_more_than_chance_is_found(runs, edit, said):
    _, inputs, here, there = runs
    edit(forged := there.model_dump())
    assert said in " ".join(disagreements(inputs, ExploratoryResult.model_validate(forged), here))


def test_the_official_limit_is_the_advice(runs):
    result = runs[2]
    assert (
        result.amounts()[0].tonnes == next(iter(result.headline().values())) == 113 != result.base.catch_limit
    )
    assert "official_differs" in [notice.code for notice in result.notices]
