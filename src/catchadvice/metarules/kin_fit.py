"""Whether the adult model fits the kin data. Pairs are rare, so counts are Poisson about the fitted means."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import xlogy
from scipy.stats import poisson

from catchadvice.ctp import sufficiency
from catchadvice.ctp.fit import fit_kin, pose
from catchadvice.ctp.inputs import CtpInputs
from catchadvice.ctp.predictions import expected_matches
from catchadvice.errors import FitError
from catchadvice.metarules.observations import kin_rows
from catchadvice.metarules.result import Check, Evidence, FitTest
from catchadvice.metarules.series import KIN, LABELS, totals
from catchadvice.metarules.verdict import blank, compare, lacking

DRAWS = 9999
GROUPINGS = 3
TESTS = 2 * GROUPINGS


def _deviance(counts: NDArray[Any], means: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(2 * (xlogy(counts, counts / means) - counts + means).sum(axis=-1))


def fit_test(
    series: str, grouping: str, counts: dict[int, float], means: dict[int, float], level: float, seed: int
) -> FitTest:
    """The deviance finds a misfit spread over many groups, and the worst group finds a single one."""
    groups = list(counts)
    observed, expected = np.array(list(counts.values())), np.maximum(list(means.values()), 1e-12)
    deviance = float(_deviance(observed, expected))
    # By inversion, so that a last-digit change in a mean cannot shift the whole stream of draws.
    uniform = np.random.default_rng(seed).random((len(groups), DRAWS))
    drawn = [
        np.searchsorted(poisson.cdf(np.arange(mean + 10 * np.sqrt(mean) + 20), mean), row)
        for mean, row in zip(expected, uniform, strict=True)
    ]
    p_deviance = (1 + np.sum(_deviance(np.transpose(drawn), expected) >= deviance - 1e-9)) / (DRAWS + 1)
    tails = 2 * np.minimum(poisson.cdf(observed, expected), poisson.sf(observed - 1, expected))
    p_worst = min(1.0, len(groups) * tails.min())
    return FitTest(
        series=series,
        grouping=grouping,
        groups=len(groups),
        deviance=deviance,
        p_deviance=p_deviance,
        worst_group=groups[int(tails.argmin())],
        p_worst=p_worst,
        fails=min(p_deviance, p_worst) < level / TESTS,
    )


def _groupings(inputs: CtpInputs, series: str) -> dict[str, tuple[NDArray[Any], NDArray[Any]]]:
    """Each grouping's key for every row, and the rows that it covers."""
    _, sampled, used = kin_rows(inputs, series)
    pop, hsp = inputs.pop, inputs.hsp
    if series == "pop":
        others = {"cohort": (pop.cohort, used), "adult age": (pop.age, used & (pop.length_bin == 0))}
    else:
        gap = hsp.second_cohort - hsp.first_cohort
        others = {"older cohort": (hsp.first_cohort, used), "years between cohorts": (gap, used)}
    return {"sampling year": (sampled, used), **others}


def _by_year(counts: dict[int, float], means: dict[int, float], level: float, fails: bool) -> list[Evidence]:
    """Some years fall outside their intervals by chance, so they are flagged only when a test fails."""
    evidence = []
    for year, count in counts.items():
        lower, upper = poisson.ppf([level / 2, 1 - level / 2], max(means[year], 1e-12))
        status = compare(count, lower, upper) if fails else "within"
        evidence.append(
            Evidence(year=year, status=status, value=count, expected=means[year], lower=lower, upper=upper)
        )
    return evidence


def fit_checks(inputs: CtpInputs, level: float, seed: int) -> tuple[list[Check], list[FitTest]]:
    """A table's six tests share `level` (Bonferroni)."""
    blanks = [
        blank(f"{name}_fit", f"Fit to the {LABELS[name]}", "inputs", "fit", name, level) for name in KIN
    ]
    has_both = all(kin_rows(inputs, name)[2].any() for name in KIN)
    if not has_both or sufficiency.year_gaps(inputs.year, inputs.parameters):
        return [lacking(check, "There are too few kin data to fit the adult model.") for check in blanks], []
    try:
        fitted = expected_matches(inputs, fit_kin(pose(inputs)))
    except FitError as error:
        return [check.model_copy(update={"status": "outside", "reason": str(error)}) for check in blanks], []
    checks, tests = [], []
    for check, expected in zip(blanks, fitted, strict=True):
        matches = kin_rows(inputs, check.subject)[0].matches
        grouped = {
            name: (totals(keys[rows], matches[rows]), totals(keys[rows], expected[rows]))
            for name, (keys, rows) in _groupings(inputs, check.subject).items()
            if rows.any()
        }
        own = [fit_test(check.subject, name, *group, level, seed) for name, group in grouped.items()]
        fails = any(test.fails for test in own)
        evidence = tuple(_by_year(*grouped["sampling year"], level, fails))
        years = tuple(item.year for item in evidence if item.status == "outside")
        status = "outside" if fails else "within"
        checks.append(check.model_copy(update={"status": status, "years": years, "evidence": evidence}))
        tests += own
    return checks, tests
