"""The RBC's interval, by hand and against simulation."""

import math

import numpy as np
import pytest
from methods.tier4.cycles import YEAR, YEARS, assess, one_stock, recent, table
from scipy import stats

from catchadvice import advice
from catchadvice.methods.tier4 import student
from catchadvice.methods.tier4.inputs import Stock
from catchadvice.methods.tier4.rule import recommend
from catchadvice.methods.tier4.uncertainty import scatter, uncertainty

ZIGZAG = {year: 1.2 if year % 2 else 0.8 for year in YEARS}


def rbc_at(ratio):
    return 200 * max(0, (ratio - 20 / 48) / (28 / 48))


@pytest.mark.parametrize(
    "errors", [{"cv": 0.2}, {"CPUE (CV)": 0.2}, {"CV (%)": 20}, {"SE": recent(0.1, rest=0.2)}]
)
def test_stated_errors_by_hand(make_cycle, errors):
    (stock,) = assess(make_cycle, table(cpue=recent(0.5), **errors)).stocks
    error = math.sqrt(math.log(1.04) * (1 / 4 + 1 / 10))
    assert stock.cpue_error.source == "stated"
    assert stock.rbc_interval.lower == 0
    assert stock.rbc_interval.upper == pytest.approx(rbc_at(0.5 * math.exp(1.959964 * error)))
    assert (stock.rbc_limited_interval.lower, stock.rbc_limited_interval.upper) == (100, 100)
    assert stock.below_limit_probability == pytest.approx(math.erfc(math.log(1.2) / error / 2**0.5) / 2)


def test_a_year_in_both_periods_cancels(make_cycle):
    (stock,) = assess(make_cycle, table(cv=0.2), reference_years=[YEAR - 4, YEAR - 1]).stocks
    assert stock.rbc_interval.lower == stock.rbc_interval.upper == stock.rbc


def test_a_blank_takes_the_error_of_the_other_years(make_cycle):
    whole, gapped = (assess(make_cycle, table(cv=cv)).stocks[0] for cv in (0.2, {"rest": 0.2, 1986: ""}))
    assert gapped.cpue_error.filled_years == (1986,)
    assert gapped.rbc_interval.upper == pytest.approx(whole.rbc_interval.upper)


def test_wild_errors_are_set_aside(make_cycle):
    result = assess(make_cycle, table(cpue=ZIGZAG, cv=20))
    assert result.stocks[0].cpue_error.source == "scatter"
    assert any("stated errors are not used" in warning for warning in result.warnings)


def test_no_catch_rate_at_all_is_below_the_limit(make_cycle):
    (stock,) = assess(make_cycle, table(cpue=recent(0), se=0.1)).stocks
    assert (stock.rbc_interval.upper, stock.below_limit_probability) == (0, 1)


@pytest.mark.parametrize("freedom", [1, 2, 3, 18, 31, None])
def test_student_matches_scipy(freedom):
    theirs = stats.t(freedom) if freedom else stats.norm
    assert [student.cdf(t, freedom) for t in (-9, -0.7, 2)] == pytest.approx(theirs.cdf([-9, -0.7, 2]))
    assert student.quantile(0.975, freedom) == pytest.approx(theirs.ppf(0.975))


def test_a_trend_is_not_scatter():
    assert scatter({year: 0.9**step for step, year in enumerate(YEARS)})[0] == pytest.approx(0, abs=1e-12)
    assert scatter({2000: 1, 2001: 2, 2002: 1, 2003: 2, 2005: 1}) is None


@pytest.mark.parametrize("stated", [{}, dict.fromkeys(YEARS, 0.2)])
def test_coverage_and_the_chance_of_being_below_the_limit(stated):
    generator, sd = np.random.default_rng(1), math.sqrt(math.log(1.04))

    def trials(level):
        truth = np.interp(YEARS, [1995, YEAR - 4], [1, level])
        for cpue in truth * generator.lognormal(0, sd, (600, len(YEARS))):
            index, catch = dict(zip(YEARS, cpue, strict=True)), dict.fromkeys(YEARS, 200)
            stock = Stock("Flathead", index, catch, cpue_cv=stated, reference_rule=1)
            yield uncertainty(stock, recommend(stock, YEAR), index, YEAR)

    held = [each["rbc_interval"].lower < rbc_at(0.7) < each["rbc_interval"].upper for each in trials(0.7)]
    assert np.mean(held) == pytest.approx(0.95, abs=0.025)
    # For a stock exactly at the limit, a calibrated chance is uniform.
    chances = [each["below_limit_probability"] for each in trials(20 / 48)]
    assert np.quantile(chances, [0.1, 0.5, 0.9]) == pytest.approx([0.1, 0.5, 0.9], abs=0.06)


def test_coverage_when_errors_persist():
    generator, truth = np.random.default_rng(1), np.interp(YEARS, [1995, YEAR - 4], [1, 0.7])
    covariance = 0.04 * 0.5 ** np.abs(np.subtract.outer(YEARS, YEARS))
    held = {0.5: [], 0: []}
    for errors in generator.multivariate_normal(np.zeros(len(YEARS)), covariance, 500):
        index = dict(zip(YEARS, truth * np.exp(errors), strict=True))
        for assumed, hits in held.items():
            stock = Stock("A", index, dict.fromkeys(YEARS, 200), reference_rule=1, cpue_correlation=assumed)
            found = uncertainty(stock, recommend(stock, YEAR), index, YEAR)["rbc_interval"]
            hits.append(found.lower < rbc_at(0.7) < found.upper)
    assert np.mean(held[0.5]) == pytest.approx(0.95, abs=0.025) and np.mean(held[0]) < 0.75


@pytest.mark.parametrize(
    ("errors", "said", "unsaid"),
    [
        ({}, "estimated from its own scatter between years", "stated errors"),
        ({"cv": 0.3}, "The stated errors of CPUE amount to", "more than the stated errors allow"),
        ({"cv": 0.05}, "which is more than the stated errors allow", "no usable estimate"),
    ],
)
def test_the_paper_says_where_the_error_comes_from(make_cycle, words, errors, said, unsaid):
    paper = words("tier4", one_stock(make_cycle, table(cpue=ZIGZAG, **errors)))
    assert said in paper
    assert unsaid not in paper


def test_a_catch_rate_with_discards_is_not_taken_for_them(shared):
    warnings = advice.run("tier4", shared / "cycles/mirror-dory-2023").warnings
    assert not any("DiscCE" in warning for warning in warnings)


def test_the_abstract_gives_a_real_chance_of_being_below_the_limit(make_cycle, words):
    abstract = words("tier4", one_stock(make_cycle, table(cpue=recent(0.5), cv=0.2)), ["abstract"])
    assert "Error in CPUE gives the RBC, before any limit on change, a 95% interval of 0" in abstract
    assert "truly below that point is 6%." in abstract
