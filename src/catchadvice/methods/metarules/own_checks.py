"""Checks that only some procedures have: the precision of estimates, and a model's fit to kin pairs.

Pairs are rare, so counts are Poisson about the fitted means.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catchadvice.core.errors import FitError
from catchadvice.methods.metarules.details import ExcludedPairs, FitTest, Indicator
from catchadvice.methods.metarules.parameters import Thresholds
from catchadvice.methods.metarules.result import Check, Evidence
from catchadvice.methods.metarules.statistics import TREND_YEARS, count_trend
from catchadvice.methods.metarules.verdict import blank, compare, lacking, settle
from catchadvice.models.procedure.adopted import Adopted, poisson_interval

DRAWS = 9999
TESTS = 7  # two for each of three groupings, and one for the total


@dataclass(frozen=True)
class OwnFindings:
    checks: tuple[Check, ...]
    fit_tests: tuple[FitTest, ...]
    excluded_pairs: tuple[ExcludedPairs, ...]
    indices: tuple[Indicator, ...]


def _deviances(counts: NDArray[Any], means: NDArray[Any]) -> NDArray[Any]:
    from scipy.special import xlogy  # Slow to import, and a declared rule has no counts.

    return np.asarray(2 * (xlogy(counts, counts / means) - counts + means))


def _drawn_deviances(means: NDArray[Any], seed: int) -> NDArray[Any]:
    """By inversion, so that a last-digit change in a mean cannot shift the whole stream of draws."""
    from scipy.special import pdtr

    rng, total = np.random.default_rng(seed), np.zeros(DRAWS)
    for mean in means:
        counts = np.arange(mean + 10 * np.sqrt(mean) + 20)
        total += _deviances(counts, mean)[np.searchsorted(pdtr(counts[:-1], mean), rng.random(DRAWS))]
    return total


def _two_sided(counts: NDArray[Any], means: NDArray[Any]) -> NDArray[Any]:
    from scipy.stats import poisson

    return np.asarray(
        np.minimum(2 * np.minimum(poisson.cdf(counts, means), poisson.sf(counts - 1, means)), 1)
    )


def total_test(series: str, count: float, mean: float, level: float) -> FitTest:
    """Fails where the two tables disagree on adult abundance, which a test of many groups can miss."""
    observed, expected = np.array([count]), np.array([max(mean, 1e-12)])
    chance = float(_two_sided(observed, expected)[0])
    return FitTest(
        series=series,
        grouping="total",
        groups=1,
        observed=count,
        expected=mean,
        deviance=_deviances(observed, expected).item(),
        p_deviance=chance,
        worst_group=None,
        p_worst=None,
        threshold=level / TESTS,
        fails=chance < level / TESTS,
    )


def fit_test(
    series: str, grouping: str, counts: dict[int, float], means: dict[int, float], level: float, seed: int
) -> FitTest:
    """The deviance finds a misfit spread over many groups, and the worst group finds a single one."""
    groups = list(counts)
    observed, expected = np.array(list(counts.values())), np.maximum(list(means.values()), 1e-12)
    deviance = float(_deviances(observed, expected).sum())
    p_deviance = (1 + np.sum(_drawn_deviances(expected, seed) >= deviance - 1e-9)) / (DRAWS + 1)
    tails = _two_sided(observed, expected)
    p_worst = min(1.0, len(groups) * tails.min())
    return FitTest(
        series=series,
        grouping=grouping,
        groups=len(groups),
        observed=observed.sum(),
        expected=expected.sum(),
        deviance=deviance,
        p_deviance=p_deviance,
        worst_group=groups[int(tails.argmin())],
        p_worst=p_worst,
        threshold=level / TESTS,
        fails=min(p_deviance, p_worst) < level / TESTS,
    )


def _by_year(counts: dict[int, float], means: dict[int, float], level: float, fails: bool) -> list[Evidence]:
    """Some years fall outside their intervals by chance, so they are flagged only when a test fails."""
    from scipy.stats import poisson

    evidence = []
    for year, count in counts.items():
        lower, upper = poisson.ppf([level / 2, 1 - level / 2], max(means[year], 1e-12))
        status = compare(count, lower, upper) if fails else "within"
        evidence.append(
            Evidence(year=year, status=status, value=count, expected=means[year], lower=lower, upper=upper)
        )
    return evidence


def fit_checks(procedure: Adopted, level: float, seed: int) -> tuple[list[Check], list[FitTest]]:
    """A table's tests share `level` (Bonferroni)."""
    blanks = [
        blank(f"{name}_fit", f"Fit to the {series.label}", "inputs", "fit", name, level)
        for name, series in procedure.series().items()
        if series.is_count
    ]
    try:
        fitted = procedure.fitted_counts()
    except FitError as error:
        return [check.model_copy(update={"status": "outside", "reason": str(error)}) for check in blanks], []
    checks, tests = [], []
    for check in blanks:
        if not (grouped := fitted[check.subject]):
            checks.append(lacking(check, "There are too few kin data to fit the adult model."))
            continue
        own = [fit_test(check.subject, name, *group, level, seed) for name, group in grouped.items()]
        own.insert(0, total_test(check.subject, own[0].observed, own[0].expected, level))
        fails = any(test.fails for test in own)
        evidence = tuple(_by_year(*grouped["sampling year"], level, fails))
        years = tuple(item.year for item in evidence if item.status == "outside")
        status = "outside" if fails else "within"
        checks.append(check.model_copy(update={"status": status, "years": years, "evidence": evidence}))
        tests += own
    return checks, tests


def _precision_check(procedure: Adopted, name: str, cvs: dict[int, float | None], limit: float) -> Check:
    series = procedure.series()[name]
    evidence = [
        Evidence(
            year=year,
            status="not_assessable" if cv is None else compare(cv, None, limit),
            value=cv,
            upper=limit,
        )
        for year, cv in cvs.items()
    ]
    title = f"{series.label.replace(' ', '-')} precision"
    check = blank(f"{name}_precision", title, "inputs", "precision", name, limit)
    return settle(check, evidence, "No estimate." if cvs else f"No {series.noun} is due yet.")


def _empirical_index(procedure: Adopted, series: str) -> Indicator | None:
    """Millions of comparisons for each pair found, which rises with adult abundance.

    Hillary, Preece and Davies (2018), CCSBT-ESC/1809/19, section 3.3. A cohort with no pair has no value.
    """
    pairs, comparisons = procedure.by_cohort(series)
    millions = {cohort: count / 1e6 for cohort, count in comparisons.items()}
    values = {cohort: millions[cohort] / count for cohort, count in pairs.items() if count}
    if not values:
        return None
    limits = {cohort: poisson_interval(pairs[cohort]) for cohort in values}
    latest = {cohort: count for cohort, count in pairs.items() if cohort > max(pairs) - TREND_YEARS}
    return Indicator(
        name=f"{series}_index",
        title="Parent-offspring index" if series == "pop" else "Half-sibling index",
        unit="Comparisons a pair (10⁶)",
        year_label="Cohort",
        values=values,
        intervals={
            cohort: (millions[cohort] / high, millions[cohort] / low)
            for cohort, (low, high) in limits.items()
        },
        latest_year=max(values),
        latest=values[max(values)],
        trend=count_trend(latest, millions),
    )


def own_findings(procedure: Adopted, thresholds: Thresholds, seed: int) -> OwnFindings:
    fits, tests = fit_checks(procedure, thresholds.fit_level, seed)
    precision = [
        _precision_check(procedure, name, cvs, thresholds.gene_tagging_cv)
        for name, cvs in procedure.precision().items()
    ]
    excluded = [
        ExcludedPairs(series=series, reason=reason, pairs=pairs)
        for series, reason, pairs in procedure.excluded_pairs()
    ]
    indices = filter(None, (_empirical_index(procedure, name) for name in procedure.observe()))
    return OwnFindings((*precision, *fits), tuple(tests), tuple(excluded), tuple(indices))


def presence(procedure: Adopted, series: str) -> list[Evidence]:
    """A gap is `missing` if a later year is held, and otherwise `late`."""
    evidence = []
    for due, held, label, unmatched in procedure.samples(series):
        for year in due:
            gap = "no match" if year in unmatched else "missing" if year < max(held, default=0) else "late"
            status, note = ("within", "") if year in held else ("outside", gap)
            evidence.append(Evidence(year=year, label=label, status=status, note=note))
    return evidence
