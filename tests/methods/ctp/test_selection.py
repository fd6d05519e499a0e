"""Which data a decision uses, and adults with only a length."""

from dataclasses import replace

import numpy as np
import pytest
from methods.ctp import plain_model
from methods.ctp.stocks import stock, with_rows
from pytest import approx
from scipy.stats import norm

from catchadvice.core.errors import InputError
from catchadvice.methods.ctp import run as ctp
from catchadvice.methods.ctp.cautions import data_warnings
from catchadvice.methods.ctp.changes import explain
from catchadvice.methods.ctp.inputs import AdultLengths, GeneTagging
from catchadvice.methods.ctp.parameters import Parameters
from catchadvice.methods.ctp.selection import phi_at_birth


@pytest.mark.parametrize(
    ("table", "row", "reason", "warned"),
    [
        ("pop", (2018, 2020, 20, 0, 3, 999), "cohorts after 2017", False),
        ("pop", (2010, 2022, 25, 0, 3, 999), "adults caught after 2021", False),
        ("pop", (2001, 2006, 20, 0, 3, 999), "cohorts before 2002", True),
        ("pop", (2010, 2010, 20, 0, 3, 999), "adults caught in or before the cohort's year", True),
        ("pop", (2010, 2008, 20, 0, 3, 999), "adults caught in or before the cohort's year", True),
        ("pop", (2010, 2014, 9, 0, 3, 999), "adults younger than 6 in the cohort's year", True),
        ("hsp", (2010, 2018, 3, 999), "cohorts after 2017", False),
        ("hsp", (2001, 2010, 3, 999), "cohorts before 2002", True),
        ("hsp", (2010, 2010, 3, 999), "juveniles of the same cohort", True),
    ],
)
def test_rows_are_left_out_counted_and_warned_of(result, table, row, reason, warned):
    more = ctp.run(replace(stock(), **{table: with_rows(getattr(stock(), table), row)}))
    summary = getattr(more, table)
    assert more.objective == result.objective
    assert {part.reason: part.matches for part in summary.left_out}[reason] == 3
    assert summary.read.rows == summary.used.rows + sum(part.rows for part in summary.left_out)
    assert any("leaves out 3 matches" in warning and reason in warning for warning in more.warnings) == warned


def test_the_last_usable_rows_are_used(result):
    pop = with_rows(stock().pop, (2017, 2021, 10, 0, 1, 10**6))
    assert ctp.run(replace(stock(), pop=pop)).pop.used.matches == result.pop.used.matches + 1


def test_windows_and_weights():
    tagging = {year: GeneTagging(9e6, 99) for year in (2015, 2021)}
    tagging |= {
        2016: GeneTagging(1e6, 10),
        2018: GeneTagging(None, 0, 5000, 9000),
        2020: GeneTagging(2e6, 30),
    }
    cpue = {2017: 9.0, 2018: 1.0, 2019: 1.1, 2020: 1.2, 2021: 1.5, 2022: 9.0}
    result = ctp.run(replace(stock(), gene_tagging=tagging, cpue=cpue))
    assert (result.mean_gt, result.mean_cpue) == approx((1.75e6, 1.2))
    assert result.mean_gt_cv == approx(np.hypot(0.25e6 / 10**0.5, 1.5e6 / 30**0.5) / 1.75e6)
    assert [year.weight for year in result.gene_tagging] == [0, 0.25, 0, 0, 0, 0.75]
    assert {("gene_tagging", 1), ("cpue", 1)} <= {(part.table, part.rows) for part in result.left_out}
    assert any("no match for the 2018 releases" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"cpue": dict.fromkeys((2019, 2020, 2021), 1.0)}, "no CPUE for 2018"),
        ({"cpue": dict.fromkeys((2017, 2018, 2019, 2020, 2022), 1.0)}, "no CPUE for 2021"),
        ({"gene_tagging": {2015: GeneTagging(1e6, 9), 2018: GeneTagging(None, 0)}}, "from 2016 to 2020"),
        ({"year": 2013}, "no decision before 2014"),
        ({"parameters": Parameters(ck_years=22)}, "no decision before 2023"),
    ],
)
def test_a_short_window_is_an_error_not_a_shorter_mean(change, words):
    with pytest.raises(InputError, match=words):
        ctp.decide(replace(stock(), **change))


def test_stale_kin_data_and_an_unscheduled_year_are_warned_of():
    assert data_warnings(stock()) == []
    unscheduled, stale = map(str, data_warnings(replace(stock(), year=2024)))
    assert "no decision in 2024" in unscheduled
    assert "end with the 2017 cohort" in stale


@pytest.mark.parametrize(("years", "warned"), [((2016, 2017, 2018), True), ((2018, 2019), False)])
def test_two_missing_years_after_the_first_release_are_warned_of(years, warned):
    notices = data_warnings(replace(stock(), gene_tagging=dict.fromkeys(years, GeneTagging(1e6, 30))))
    warnings = [str(notice) for notice in notices]
    assert ["releases of 2019, 2020" in warning for warning in warnings] == [True] * warned


MEAN = 190 * (1 - np.exp(-0.15 * (plain_model.AGES + 1.5)))


def unaged(rows, lengths):
    inputs = replace(stock(), pop=with_rows(stock().pop, *rows), lengths=lengths)
    return inputs, phi_at_birth(inputs, inputs.pop.length_bin > 0)


def test_output_is_averaged_over_age_given_length_in_the_nearest_growth_year():
    edges, means = np.array([120.0, 150, 160, 200]), np.array([MEAN, MEAN - 8])
    lengths = AdultLengths(edges, np.array([2005, 2015]), means, np.full((2, 25), 8.0))
    cases = [(2006, 2008, 1, 0), (2004, 2009, 2, 0), (2004, 2012, 2, 1), (2002, 2021, 3, 1)]
    inputs, ours = unaged([(cohort, caught, 0, at, 0, 999) for cohort, caught, at, _ in cases], lengths)
    prior = plain_model.population(np.zeros(3), inputs.parameters, 1)[0][0]
    phi = dict(zip(plain_model.AGES, inputs.parameters.phi, strict=True))
    for value, (cohort, caught, at, growth) in zip(ours, cases, strict=True):
        joint = prior * (norm.cdf(edges[at], means[growth], 8) - norm.cdf(edges[at - 1], means[growth], 8))
        output = [phi.get(age - (caught - cohort), 0) for age in plain_model.AGES]
        assert value == approx(np.average(output, weights=joint))


def test_a_length_that_fixes_the_age_is_as_good_as_the_age(result):
    pop = stock().pop
    exact = AdultLengths(
        np.arange(5.5, 31), np.array([0]), plain_model.AGES[None] * 1.0, np.full((1, 25), 0.01)
    )
    measured = pop.age <= 30
    pop = replace(pop, age=np.where(measured, 0, pop.age), length_bin=np.where(measured, pop.age - 5, 0))
    decision = ctp.decide(replace(stock(), pop=pop, lengths=exact))
    assert (decision.objective, decision.eta) == approx((result.objective, result.eta))


def test_a_change_of_lag_is_a_cause_of_its_own():
    now = replace(stock(2025), year=2022)
    before = replace(now, parameters=Parameters(cohort_lag=4))
    (split,) = explain(before, now).splits
    change = ctp.decide(now).unconstrained_tac - ctp.decide(before).unconstrained_tac
    assert abs(change) > 1
    assert [(share.key, share.tonnes) for share in split.shares] == [("cohort_lag", approx(change, abs=0.01))]
