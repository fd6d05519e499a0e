"""Seeded simulations: known proportions are recovered, and the stated precision is the real one."""

from functools import cache

import numpy as np
import pytest
from methods.ages.cycles import CATCH, GROWTH

from catchadvice.methods.ages import run as ages
from catchadvice.methods.ages.estimates import key_estimate, mixture_estimate
from catchadvice.methods.ages.inputs import Inputs, Parameters
from catchadvice.methods.ages.key import Key
from catchadvice.methods.ages.mixture import fit_mixture
from catchadvice.methods.ages.simulate import draw_season

SEASONS, MEASURED = 200, 1500


@cache
def seasons(by_length, aged=120):
    generator = np.random.default_rng([2018, aged, by_length])
    return [draw_season(generator, CATCH, MEASURED, aged, by_length) for _ in range(SEASONS)]


@cache
def estimates(method, likelihood, by_length, aged=120):
    """Proportions, standard errors, lower and upper limits, each with a row a season."""
    found = [
        key_estimate(season, Key.of(season))
        if method == "alk"
        else mixture_estimate(fit_mixture(season, method, likelihood, GROWTH, Parameters(starts=2)))
        for season in seasons(by_length, aged)
    ]
    return np.array([(each.proportion, each.se, each.lower, each.upper) for each in found]).swapaxes(0, 1)


@pytest.mark.parametrize(
    ("method", "likelihood", "by_length"),
    [
        ("alk", "joint", True),
        ("known_growth", "joint", False),
        ("known_growth", "conditional", True),
        ("unknown_growth", "joint", False),
        ("unknown_growth", "conditional", True),
        ("growth_prior", "conditional", True),
    ],
)
def test_recovery_with_honest_intervals(method, likelihood, by_length):
    proportion, se, lower, upper = estimates(method, likelihood, by_length)
    assert proportion.mean(axis=0) == pytest.approx(CATCH.proportion, abs=0.006)
    assert se.mean(axis=0) == pytest.approx(proportion.std(axis=0), rel=0.15)
    # Three binomial standard errors of 95% in 200 trials.
    assert ((lower < CATCH.proportion) & (upper > CATCH.proportion)).mean(axis=0) == pytest.approx(
        [0.95] * 3, abs=0.046
    )


def test_the_mixture_is_more_precise_than_the_key():
    mixture, key = (
        estimates(*case, True)[0] for case in (("unknown_growth", "conditional"), ("alk", "joint"))
    )
    assert np.all(mixture.std(axis=0) < key.std(axis=0))


def test_the_joint_likelihood_is_biased_by_choosing_otoliths_by_length():
    joint, conditional = (estimates("known_growth", form, True)[0] for form in ("joint", "conditional"))
    assert joint.mean(axis=0)[2] - CATCH.proportion[2] > 0.008
    assert abs(conditional.mean(axis=0)[2] - CATCH.proportion[2]) < 0.003


@pytest.mark.parametrize(("method", "likelihood"), [("alk", "joint"), ("unknown_growth", "conditional")])
def test_the_planned_otoliths_give_the_planned_cv(method, likelihood):
    proportion = estimates(method, likelihood, True, 360)[0][:, 2]
    reached = proportion.std() / proportion.mean()
    parameters = Parameters(starts=2, target_cv=reached)
    inputs = Inputs(
        2000, tuple(seasons(True)[:15]), (method,), method, {}, likelihood, (4,), parameters=parameters
    )
    planned = [season.plan.as_sampled or np.inf for season in ages.run((inputs,)).seasons]
    assert np.median(planned) == pytest.approx(360, rel=0.35)
