"""Loess, running windows, quantiles and lists, each by a second route."""

import shutil
import subprocess

import numpy as np
import pytest
from methods.procedure.declared import A, outcome_of, rule_of, value_of
from pytest import approx

from catchadvice.core.errors import InputError
from catchadvice.methods.procedure.evaluation import Data, evaluate
from catchadvice.methods.procedure.language.smoothing import smoother

IN_R = """
for (line in readLines(file("stdin"))) {
  v <- scan(text = line, quiet = TRUE); xy <- matrix(v[-1], ncol = 2)
  cat(sprintf("%.15g", fitted(loess(xy[, 2] ~ xy[, 1], span = v[1]))), "\\n")
}
"""


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_loess_is_rs_on_uneven_years(tmp_path):
    random, lines, ours = np.random.default_rng(1), [], []
    for _ in range(150):
        count = int(random.integers(8, 70))
        years = np.sort(random.choice(count + count // 3, count, replace=False))
        span, values = round(random.uniform(5.5 / count, 1.4), 3), random.lognormal(size=count).round(4)
        lines.append(" ".join(map(str, [span, *(years + 1950), *values])))
        ours.append(smoother(tuple((years - years[0]).tolist()), span) @ values)
    (tmp_path / "fit.R").write_text(IN_R)
    ran = subprocess.run(
        ["Rscript", tmp_path / "fit.R"],
        input="\n".join(lines) + "\n",
        capture_output=True,
        text=True,
        check=True,
    )
    for line, fit in zip(ran.stdout.splitlines(), ours, strict=True):
        assert fit == approx(np.array(line.split(), dtype=float), abs=1e-8)


def test_loess_keeps_a_quadratic_and_each_replicate_has_its_own_gaps():
    years = np.arange(1991, 2011)
    values = {int(year): np.array([1.0, 2.0]) * (year - 2000) ** 2 for year in years}
    values[2005][1] = np.nan
    rule = rule_of("latest(loess(a, 0.4))", gaps="skip")
    assert evaluate(rule, Data(2011, {"a": values})).advice == approx([100, 200])


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("max(running_sum(a, 3))", 27),
        ("count(running_sum(a, 3))", 4),
        ("at(running_mean(a, 2), 2008)", 5.5),
        ("latest(running_sum(running_sum(a, 2), 2))", 32),
        ("quantile(a, 0.55)", np.quantile([2, 4, 3, 8, 5, 14], 0.55)),
        ("quantile(last(a, 3), 0) + quantile(a, 1)", 19),
        ("mean(mean_available(a, b))", np.mean([2, 4, 2, 5, 2.5, 9])),
        ("at(mean_available(until(a, 2008), b), 2010)", 4),
        ("mean_available(at(a, 2005), at(b, 2005), 4)", 3),
        ("normal_quantile(0.975)", 1.959964),
        ("weighted_mean(max([1, 5] * 2, [3, 4]), [1, 1])", 6.5),
    ],
)
def test_values(expression, expected):
    assert value_of(expression) == approx(expected)


def test_a_run_with_a_skipped_year_has_a_mean_but_no_sum():
    holed = {"a": {year: value for year, value in A.items() if year != 2009}, "gaps": "skip"}
    assert value_of("latest(running_mean(a, 3))", **holed) == value_of("mean(last(a, 3))", **holed) == 11
    assert value_of("max(running_sum(a, 2))", **holed) == 11


def test_a_running_window_uses_all_its_years():
    assert outcome_of("latest(running_mean(a, 3))").years_used("a") == [2008, 2009, 2010]


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("latest(loess(a, 0.3))", "too few years"),
        ("latest(loess(a, -1))", "too few years"),
        ("latest(loess(last(b, 6), 1))", "`b` has no value for 2006"),
        ("at(running_sum(b, 3), 2008)", "`b` has no value for 2006"),
        ("latest(running_sum(a, 2.5))", "whole number"),
        ("quantile(a, 55)", "not from 0 to 1"),
        ("at(mean_available(a, b), 2004)", "has no value for 2004"),
        ("at(mean_available(a, 1 / b), 2009)", "Division by zero"),
        ("weighted_mean([1, 2] * [1, 2, 3], [1, 1])", "lists have 2 and 3"),
        ("latest(a * [1, 2])", "a list and a series"),
    ],
)
def test_faults(expression, message):
    with pytest.raises(InputError, match=message):
        value_of(expression)
