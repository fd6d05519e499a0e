import numpy as np
import pytest

from catchadvice.models.scatter import scatter, serial_test

YEARS = [year for year in range(1986, 2023) if year != 2001]


def series(random, correlation, sd=0.2):
    errors = [random.normal(0, sd)]
    for _ in range(36):
        errors.append(correlation * errors[-1] + random.normal(0, sd * (1 - correlation**2) ** 0.5))
    return {year: float(np.exp(errors[year - 1986] - 0.02 * (year - 1986))) for year in YEARS}


@pytest.mark.parametrize("correlation", [0, 0.5])
def test_the_sd_is_recovered_about_a_trend(correlation):
    random = np.random.default_rng(1)
    variances = [scatter(series(random, correlation), correlation).sd ** 2 for _ in range(400)]
    assert np.mean(variances) == pytest.approx(0.04, rel=0.06)


def test_the_p_value_is_uniform_for_independent_errors_and_small_for_persistent_ones():
    random = np.random.default_rng(2)
    null, persistent = ([serial_test(series(random, rho))[1] for _ in range(400)] for rho in (0, 0.8))
    assert np.quantile(null, [0.05, 0.5, 0.9]) == pytest.approx([0.05, 0.5, 0.9], abs=0.05)
    assert np.mean(np.array(persistent) < 0.05) > 0.3


def test_a_short_or_flat_series_is_not_tested():
    assert serial_test(dict.fromkeys(YEARS, 1.0)) is None
    assert serial_test({year: 1 + year % 3 for year in YEARS[:8]}) is None
