"""The joint test of the observations, and what the review says of its own power."""

import numpy as np
import pytest
from methods.metarules.cases import CPUE, bounds, paths_csv, projected, without
from scipy.stats import norm

from catchadvice import advice

YEARS = range(2020, 2028)


def cpue_paths(seed, shift=0.0, count=399, years=YEARS):
    logs = 0.1 * (shift + np.random.default_rng(seed).standard_normal((len(years), count)))
    return paths_csv(
        [("cpue", years[step], number, 1.5 * np.exp(log)) for (step, number), log in np.ndenumerate(logs)]
    )


@pytest.fixture
def powered(build, words):
    def run(trials=None, thresholds=None, **keys):
        files = {"projected.csv": cpue_paths(1)} | {
            f"{name}.csv": text for name, text in (trials or {}).items()
        }
        folder = build(projected("paths", *trials or ()) | {"thresholds": thresholds or {}}, files, **keys)
        result = advice.run("metarules", folder)
        return result, words("metarules", folder, ["projections"], result)

    return run


def test_power_is_for_the_values_compared_so_far(powered):
    trials = {
        "Slight": cpue_paths(2, -1),
        "Grave": cpue_paths(3, -4),
        "Short": cpue_paths(4, -1, 99, YEARS[:2]),
    }
    result, text = powered(trials, cpue=without(CPUE, 2020))
    power, (slight, grave, short) = result.power, result.power.trials
    assert (power.first_review, power.last_review, power.reference.compared, short.compared) == (
        2022,
        2028,
        4,
        1,
    )
    assert power.reference.any_check == pytest.approx(1 - 0.95**4, abs=0.03)
    assert slight.any_check == pytest.approx(1 - (norm.cdf(2.96) - norm.cdf(-0.96)) ** 4, abs=0.1)
    assert (grave.joint, grave.likely_by, power.alarm) == (1, 2022, False)
    assert "raises no alarm" in text and "*p*" not in text and "come since" not in text
    assert "weak evidence against “Slight” or “Short”." in text


def test_a_run_of_low_values_alarms_though_each_is_within(powered):
    result, text = powered(cpue=CPUE | dict.fromkeys(range(2020, 2025), 1.5 * np.exp(-0.16)))
    assert result.check("cpue_projection").status == "within"
    assert result.power.alarm
    assert result.power.p_value <= 0.05
    assert "which is low over 2020–2024" in text
    assert "detecting a real change is not known" in text


def test_limits_from_any_set_cannot_notice_that_set(powered):
    result, _ = powered({"Grave": cpue_paths(3, -4)}, {"against": "any_set", "tail": "lower"})
    assert result.power.trials[0].any_check == pytest.approx(1 - 0.95**5, abs=0.03)


def test_bounds_or_few_paths_give_no_claim(review):
    assert review(projected(), {"projected.csv": bounds(("cpue", 2024, 1, 1.5, 2))}).power is None
    assert review(projected("paths"), {"projected.csv": cpue_paths(1, count=48)}, name="few").power is None


def test_the_joint_test_claims_nothing_past_the_end_of_the_paths(build, words):
    folder = build(projected("paths"), {"projected.csv": cpue_paths(1, count=99, years=YEARS[:3])})
    assert "says nothing of the data that have come since" in words("metarules", folder, ["projections"])
