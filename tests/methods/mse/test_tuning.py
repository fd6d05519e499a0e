import numpy as np
import pytest

from catchadvice.methods.mse.procedures.catalogue import Dial
from catchadvice.methods.mse.study import Objective
from catchadvice.methods.mse.tuning import search

NOISE = np.exp(0.3 * np.random.default_rng(0).standard_normal(2000))


def nearest(tried, wanted):
    return min(tried.items(), key=lambda pair: abs(pair[1] - wanted))


@pytest.mark.parametrize("probability", [0.1, 0.5, 0.7])
@pytest.mark.parametrize("response", [lambda x: 0.6 - 0.05 * x, lambda x: 0.1 * np.exp(x / 4)])
def test_the_search_meets_the_objective_in_few_steps(response, probability):
    tried = search(lambda x: response(x) * NOISE, Dial("x", 0, 10), Objective(probability=probability))
    assert nearest(tried, probability)[1] == pytest.approx(probability, abs=0.0050001)
    assert len(tried) <= 9


def test_the_search_finds_a_response_that_turns_between_the_ends():
    tried = search(lambda x: (0.5 - 0.015 * (x - 5) ** 2) * NOISE, Dial("x", 0, 10), Objective())
    assert nearest(tried, 0.5)[1] == pytest.approx(0.5, abs=0.0050001)


def test_the_search_ends_at_a_jump():
    tried = search(lambda x: (0.2 if x < 3 else 0.5) * NOISE, Dial("x", 0, 10), Objective())
    assert abs(nearest(tried, 0.5)[1] - 0.5) > 0.3 and len(tried) < 35


def test_a_tuned_procedure_meets_its_target_on_fresh_seeds(study):
    count, objective = 200, {"depletion": 0.25, "probability": 0.7}
    tuned = study(procedures=[{"procedure": "ctp", "tune": True}], replicates=count, objective=objective)
    tuning = tuned.procedures[0].tuning
    assert tuning.met and abs(tuning.probability - 0.7) <= 0.0050001
    # What is reported comes from the replicates that tuning never saw.
    assert tuned.of("CTP").value("p_objective") == tuning.fresh_probability != tuning.probability
    error = (2 * 0.7 * 0.3 / count) ** 0.5
    assert tuning.fresh_se == pytest.approx(error) and abs(tuning.fresh_probability - 0.7) < 3 * error
    typed_back = [{"procedure": "ctp", "parameters": {tuning.parameter: tuning.value}}]
    fresh = study(procedures=typed_back, replicates=count, objective=objective, seed=2)
    assert fresh.of("CTP").value("p_objective") == pytest.approx(0.7, abs=3 * error)


def test_an_objective_out_of_reach_is_reported_with_the_nearest_value(study):
    tune = {"lower": 0, "upper": 2000, "objective": {"depletion": 0.1, "year": 2030}}
    result = study(procedures=[{"procedure": "constant", "tune": tune}])
    tuning = result.procedures[0].tuning
    assert (tuning.met, tuning.value, tuning.probability) == (False, 2000, 1)
    assert "“Constant catch” is not tuned" in result.warnings[0] and "Widen the range" in result.warnings[0]
    assert result.headline()["Constant catch: TAC (t), NOT tuned"] == 2000
