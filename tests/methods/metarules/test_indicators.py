import numpy as np
import pytest
from methods.metarules.cases import bounds, csv, judgement, kin, projected
from scipy import optimize, stats

from catchadvice.core.errors import InputError
from catchadvice.methods.metarules.indicators import indicator_check
from catchadvice.methods.metarules.inputs import IndicatorData
from catchadvice.methods.metarules.parameters import Thresholds
from catchadvice.methods.metarules.statistics import count_trend, log_trend
from catchadvice.models.procedure.adopted import Observed

STEADY = {year: 1 + year % 3 / 10 for year in range(2005, 2027)}


def trolling(values=STEADY, **keys):
    settings = {"data": "i.csv", "column": "Median", "baseline": [2005, 2019]} | keys
    table = csv("Year,Median,SD", [(year, value, 0.1) for year, value in values.items()])
    return {"indicators": {"trolling": settings}}, {"i.csv": table}


@pytest.mark.parametrize("tail", ["both", "lower"])
def test_a_year_like_the_baseline_is_flagged_at_the_nominal_rate(tail):
    rng, flags = np.random.default_rng(1), []
    for _ in range(1000):
        values = dict(enumerate(rng.lognormal(0, 0.5, 7).tolist(), 2018))
        data = IndicatorData("a", "A", "", Observed(values, [2024]), {}, (2018, 2023))
        flags.append(indicator_check(data, [], Thresholds(width=0.8, tail=tail))[0].status == "outside")
    assert np.mean(flags) == pytest.approx(0.2, abs=0.038)  # three standard errors


def test_an_indicator_is_checked_to_its_own_cut_off_and_changes_no_tac(build, review, words):
    parts = trolling(STEADY | {2024: 0.3}, error="SD")
    result = review(*parts)
    one = result.indicators[0]
    assert (result.check("indicator_trolling").years, one.latest_year, result.reruns) == ((2024,), 2024, ())
    assert one.relative == pytest.approx(0.3 / 1.1)
    assert one.intervals[2024] == pytest.approx((0.104, 0.496), abs=1e-4)
    text = words("metarules", build(*parts), ["dynamics", "indicators"], result)
    assert "0.300, is below the lower limit of the baseline’s range" in text and "27% of the mean" in text
    assert review(*trolling(lag=0, cv="SD")).indicators[0].intervals[2025] == pytest.approx(
        (0.804, 1.196), abs=1e-4
    )


def test_projections_come_before_the_baseline(review):
    section, files = trolling()
    section |= projected() | {"judgements": [judgement("indicator_trolling")]}
    result = review(section, files | {"projected.csv": bounds(("Trolling", 2024, 2, 3, 4))})
    assert (result.check("indicator_trolling").years, result.indicators[0].basis) == ((2024,), "projections")


@pytest.mark.parametrize(
    "parts",
    [
        trolling(baseline=[2016, 2019]),
        trolling(dict.fromkeys(STEADY, 1)),
        trolling(STEADY | {2024: None}),
        trolling(baseline=[2005, 2024]),
    ],
)
def test_an_indicator_that_could_not_be_checked_does_not_pass(review, parts):
    assert review(*parts).check("indicator_trolling").status == "not_assessable"


@pytest.mark.parametrize(
    ("keys", "message"), [({"column": None}, "Median or SD"), ({"column": "Mean"}, "Mean")]
)
def test_the_column_is_never_guessed(review, keys, message):
    with pytest.raises(InputError, match=message):
        review(*trolling(**keys))


def test_the_kin_indices_are_comparisons_for_each_pair(review):
    (pop, hsp), (pop_index, hsp_index) = kin(), review().indicators
    rows = pop[pop[:, 0] == 2010]
    assert pop_index.values[2010] == pytest.approx(rows[:, 4].sum() / rows[:, 3].sum() / 1e6)
    rows = hsp[hsp[:, 1] == 2015]
    pairs, millions = rows[:, 2].sum(), rows[:, 3].sum() / 1e6
    assert hsp_index.values[2015] == pytest.approx(millions / pairs)
    assert stats.poisson.cdf(pairs, millions / hsp_index.intervals[2015][0]) == pytest.approx(0.025)


def test_the_trend_is_that_of_a_regression_on_the_last_ten_years():
    values = dict(enumerate(np.random.default_rng(2).lognormal(size=15).tolist(), 2010))
    fit, trend = stats.linregress(range(10), np.log(list(values.values())[5:])), log_trend(values)
    assert (trend.first, trend.rate) == (2015, pytest.approx(np.expm1(fit.slope)))
    assert trend.upper == pytest.approx(np.expm1(fit.slope + stats.t.ppf(0.975, 8) * fit.stderr))


def test_the_trend_in_a_kin_index_agrees_with_the_poisson_likelihood():
    counts, effort, time = np.array([5, 7, 0, 4, 2, 3, 0, 1]), np.linspace(1, 2, 8), np.arange(8)
    fit = optimize.minimize(
        lambda b: -stats.poisson.logpmf(counts, effort * np.exp(b[0] - b[1] * time)).sum(), [1, 0]
    )
    means, design = effort * np.exp(fit.x[0] - fit.x[1] * time), np.column_stack([np.ones(8), time])
    error = np.sqrt(np.linalg.inv(design.T * means @ design)[1, 1])
    trend = count_trend(dict(enumerate(counts, 2010)), dict(enumerate(effort, 2010)))
    assert np.log1p([trend.rate, trend.lower]) == pytest.approx([fit.x[1], fit.x[1] - 1.96 * error], abs=1e-4)


@pytest.mark.parametrize(("value", "run", "found"), [(0.9, 2, False), (0.9, 3, True), (0.912, 2, True)])
def test_a_repeated_value_is_taken_as_carried_forward_unless_it_could_be_chance(review, value, run, found):
    result = review(*trolling(STEADY | dict.fromkeys(range(2025 - run, 2025), value)))
    runs = [one.years for one in result.carried_forward if one.kind == "indicator"]
    assert runs == ([tuple(range(2025 - run, 2025))] if found else [])


@pytest.mark.parametrize(("gap", "status"), [(2021, "within"), (2022, "not_assessable")])
def test_only_a_gap_in_the_last_three_years_blocks_a_pass(review, gap, status):
    check = review(*trolling(STEADY | {gap: None})).check("indicator_trolling")
    assert (check.status, check.unassessed) == (status, (gap,))
