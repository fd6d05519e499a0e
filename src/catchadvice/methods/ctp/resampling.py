"""A bootstrap of the whole procedure over the sampling error of its inputs."""

import math
from collections.abc import Iterator

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.methods.ctp.fit import KinFit, kin_rows
from catchadvice.methods.ctp.inputs import CtpInputs
from catchadvice.methods.ctp.predictions import LEVEL
from catchadvice.methods.ctp.result import Bootstrap, Decision, Estimate
from catchadvice.methods.ctp.rule import MAX_CHANGE, Indices, Terms, apply_rule, rule_of, tro_signals
from catchadvice.models.close_kin.adult_model import project
from catchadvice.models.close_kin.likelihood import summarise
from catchadvice.models.close_kin.optimiser import minimise
from catchadvice.models.scatter import scatter

RESAMPLES = 1000
RESAMPLING_SEED = 2020
# The fleet and the standardisation have changed, so older years say little of today's error.
SCATTER_YEARS = 10
_SPREAD = ("tac", "unconstrained_tac", "delta_gt", "delta_cpue", "delta_ck")


def gene_tagging_means(inputs: CtpInputs, random: np.random.Generator, count: int) -> Floats:
    """Matches are Poisson, and releases × samples is fixed. NaN where no year has a match."""
    window = inputs.parameters.gt_window(inputs.year)
    years = [year for when, year in sorted(inputs.gene_tagging.items()) if when in window and year.matches]
    estimates, matches = np.array([(year.estimate, year.matches) for year in years], dtype=float).T
    drawn = random.poisson(matches, (count, len(years)))
    with np.errstate(invalid="ignore"):
        return np.asarray((drawn > 0) @ (estimates * matches) / drawn.sum(axis=1))


def cpue_cv(inputs: CtpInputs) -> float | None:
    """As stated, or else from the recent scatter of the series. None where CPUE is taken as exact."""
    if inputs.cpue_cv is not None:
        return inputs.cpue_cv or None
    found = scatter(
        {year: value for year, value in inputs.cpue.items() if 0 < inputs.year - year <= SCATTER_YEARS}
    )
    return math.sqrt(math.expm1(found.sd**2)) or None if found else None


def cpue_means(inputs: CtpInputs, random: np.random.Generator, count: int) -> Floats:
    """Each year has its own lognormal error, with a mean of 1."""
    index = np.array([inputs.cpue[year] for year in inputs.parameters.cpue_window(inputs.year)])
    sd = np.sqrt(np.log1p((cpue_cv(inputs) or 0) ** 2))
    return np.asarray((index * random.lognormal(-(sd**2) / 2, sd, (count, len(index)))).mean(axis=1))


def _redrawn(matches: Floats, comparisons: Floats, random: np.random.Generator) -> Floats:
    """Resampling a row's comparisons with replacement gives a binomial count at the rate observed."""
    drawn, found = np.zeros_like(matches), matches > 0
    drawn[found] = random.binomial(comparisons[found].astype(np.int64), matches[found] / comparisons[found])
    return drawn


def kin_signals(inputs: CtpInputs, fit: KinFit, random: np.random.Generator, count: int) -> Iterator[Floats]:
    """η and λ from each refit, or NaN where it does not converge."""
    problem, rule = fit.problem, rule_of(inputs.parameters)
    rows = kin_rows(inputs, problem.pops, problem.hsps, problem.phi)
    for _ in range(count):
        resampled = rows._replace(
            pop_matches=_redrawn(rows.pop_matches, rows.pop_comparisons, random),
            hsp_matches=_redrawn(rows.hsp_matches, rows.hsp_comparisons, random),
        )
        optimum = minimise(summarise(resampled), problem.model, fit.optimum.estimates)
        if optimum.converged:
            yield np.array(
                tro_signals(project(optimum.estimates, problem.model, problem.years).tro, rule)[2:]
            )
        else:
            yield np.full(2, np.nan)


def bootstrap(inputs: CtpInputs, fit: KinFit, decision: Decision) -> Bootstrap | None:
    """Percentile intervals (Efron and Tibshirani 1993, chapter 13). None unless most resamples give a TAC."""
    tagging, cpue, kin = np.random.default_rng(RESAMPLING_SEED).spawn(3)
    indices = np.column_stack(
        [
            gene_tagging_means(inputs, tagging, RESAMPLES),
            cpue_means(inputs, cpue, RESAMPLES),
            list(kin_signals(inputs, fit, kin, RESAMPLES)),
        ]
    )
    sound, rule = indices[np.isfinite(indices).all(axis=1)], rule_of(inputs.parameters)
    if 2 * len(sound) < RESAMPLES:
        return None
    terms = np.array([apply_rule(inputs.current_tac, Indices(*row), rule) for row in sound.tolist()])
    values = dict(zip(Terms._fields, terms.T, strict=True))

    def interval(name: str) -> Estimate:
        lower, upper = np.quantile(values[name], [(1 - LEVEL) / 2, (1 + LEVEL) / 2], method="nearest")
        return Estimate(value=getattr(decision, name), lower=lower, upper=upper)

    change = values["tac"] - inputs.current_tac
    return Bootstrap(
        resamples=RESAMPLES,
        failed=RESAMPLES - len(sound),
        cpue_cv=cpue_cv(inputs),
        cpue_cv_stated=inputs.cpue_cv is not None,
        **{name: interval(name) for name in _SPREAD},
        p_cap=float(np.mean(values["limit"] == MAX_CHANGE)),
        p_increase=float(np.mean(change > 0)),
        p_unchanged=float(np.mean(change == 0)),
        p_decrease=float(np.mean(change < 0)),
    )
