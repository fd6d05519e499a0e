"""Against Hillary (2009), and against the reference implementation where the two differ."""

import numpy as np
import pytest

from catchadvice import advice
from catchadvice.methods.exploratory.life_history import intrinsic_rate
from catchadvice.methods.exploratory.tagging import expected_cv, tagging_plan


def test_the_shared_cycle_is_the_example(shared, example):
    theirs, ours = (
        advice.load_inputs("exploratory", advice.as_cycle(cycle))
        for cycle in (shared / "cycles/toothfish-2007", example)
    )
    assert (theirs.year, theirs.catches, theirs.releases) == (ours.year, ours.catches, ours.releases)
    assert theirs.choices == ours.choices.model_copy(update={"life_history": None, "current_limit": None})


def test_recaptures_and_precision(toothfish):
    predicted = toothfish.predicted_recaptures
    assert predicted.median == pytest.approx(3.6, abs=0.3)
    assert (predicted.lower, predicted.upper) == pytest.approx((1.1, 8.4), rel=0.07)
    assert toothfish.biomass_cv == pytest.approx(0.722, abs=0.06)
    assert not toothfish.warnings


def test_the_limit_without_process_error(toothfish):
    assert toothfish.base.catch_limit == pytest.approx(113, rel=0.15)
    assert {limit.binding_rule for limit in toothfish.catch_limits} == {"depletion"}


def test_limits_match_the_reference(toothfish):
    assert [limit.process_cv for limit in toothfish.catch_limits] == [0, 0.05, 0.1, 0.2]
    assert [limit.catch_limit for limit in toothfish.catch_limits] == pytest.approx([105, 101, 90, 39], abs=3)


@pytest.mark.parametrize(
    ("limit", "tight", "loose"), [(113, 2.4, 0.63), (105, 2.8, 0.69), (103, 2.9, 0.76), (86, 4.2, 1.1)]
)
def test_table_3_at_the_published_limits(toothfish, limit, tight, loose):
    rates = tagging_plan(0, limit, toothfish.stock[-1].biomass.median, toothfish.choices, None).rates
    assert rates[0].tags_per_tonne == pytest.approx(tight, rel=0.04)
    assert rates[1].tags_per_tonne == pytest.approx(loose, rel=0.07)


def test_subarea_48_3(toothfish):
    tags = 4660 * toothfish.choices.tag_survival(1)
    # The paper gives 0.096 to 0.12. Its 130 recaptures give that, and its harvest rate of 0.08 does not.
    assert [expected_cv(tags, 130 / tags, each) for each in (1.43, 2.14)] == pytest.approx(
        [0.096, 0.12], abs=0.007
    )


def test_the_prior_from_life_history_is_near_the_published_mean(toothfish):
    assert toothfish.life_history_prior.mean == pytest.approx(0.15, abs=0.01)
    assert (toothfish.r_prior.mean, toothfish.r_prior.cv) == (0.15, 0.24)


@pytest.mark.parametrize(
    ("steepness", "mortality", "age"), [(0.75, 0.13, 13), (0.21, 0.05, 30), (0.95, 0.6, 2)]
)
def test_the_intrinsic_rate_is_the_growth_of_a_leslie_matrix(steepness, mortality, age):
    survival = np.exp(-mortality)
    spawners_a_recruit = survival ** (age - 1) / (1 - survival)
    leslie = np.diag(np.full(age - 1, survival), -1)
    leslie[-1, -1], leslie[0, -1] = survival, 4 * steepness / (1 - steepness) / spawners_a_recruit
    rate = intrinsic_rate(*(np.full(2, float(value)) for value in (steepness, mortality, age)))
    assert rate == pytest.approx(np.log(np.abs(np.linalg.eigvals(leslie)).max()))


def test_the_result_survives_the_cache_and_exports_flat_tables(toothfish):
    assert type(toothfish).model_validate_json(toothfish.model_dump_json()) == toothfish
    tables = toothfish.exports()
    assert [len(tables[name]) for name in ("limits", "tagging", "biomass", "draws")] == [4, 8, 4, 1000]
    assert all(isinstance(cell, int | float | str) for rows in tables.values() for cell in rows[0].values())
    assert toothfish.headline()["Catch limit at process CV 0 (t)"] == toothfish.base.catch_limit


def test_the_four_readings_match_the_reference(toothfish):
    reference = {
        ("mean", "ever"): [105, 102, 91, 41],
        ("median", "ever"): [105, 103, 97, 66],
        ("mean", "share_of_years"): [141, 137, 125, 84],
        ("median", "share_of_years"): [141, 138, 131, 106],
    }
    assert len(toothfish.readings) == len(reference)
    for reading in toothfish.readings:
        wanted = reference[reading.process_error_centring, reading.depletion_reading]
        assert reading.catch_limits == pytest.approx(wanted, abs=4)
    (adopted,) = (reading for reading in toothfish.readings if reading.adopted)
    assert list(adopted.catch_limits) == [limit.catch_limit for limit in toothfish.catch_limits]
    assert toothfish.published_limits == (113, 105, 103, 86)


def test_another_reading_as_the_setting(quick, words):
    keys = {"process_cv": [0.2], "process_error_centring": "median", "depletion_reading": "share_of_years"}
    chosen, usual = quick(**keys), quick(process_cv=[0.2]).result
    assert chosen.result.base.catch_limit == usual.readings[-1].catch_limits[0]
    assert chosen.result.readings[0].catch_limits[0] == usual.base.catch_limit
    assert 0.095 < chosen.result.base.depletion_chance <= 0.1
    paper = words("exploratory", chosen.cycle)
    assert "The expected share of years in which biomass is below 20%" in paper
    assert "with a median of 1. Its size" in paper
    assert "| **Share of years below** | **Median of 1** |" in paper and "Published" not in paper


def test_other_data_have_no_published_limits(no_recaptures):
    assert no_recaptures.result.published_limits == ()
