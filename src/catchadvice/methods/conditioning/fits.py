"""Observed against expected, for each kind of data in one cell."""

import numpy as np
from scipy import special, stats

from catchadvice.core.arrays import Floats, Integers
from catchadvice.methods.conditioning import arrays, at_age
from catchadvice.methods.conditioning.cells import FittedCell
from catchadvice.methods.conditioning.inputs import Composition, ConditioningInputs
from catchadvice.methods.conditioning.likelihood import LEAST_SHARE
from catchadvice.methods.conditioning.result import LEVEL, CompositionFit, Point, SeriesFit
from catchadvice.models.operating.reference import AGES

TAILS = np.array([[(1 - LEVEL) / 2], [(1 + LEVEL) / 2]])
DEVIATES = special.ndtri(TAILS)


def _series(at: Floats | Integers, *columns: Floats) -> SeriesFit:
    points = [
        Point(**dict(zip(Point.model_fields, row, strict=True))) for row in zip(at, *columns, strict=True)
    ]
    return SeriesFit(points=points, sdnr=np.sqrt(np.mean(columns[-1] ** 2)))


def _counts(group: Floats, observed: Floats, expected: Floats, overdispersion: float = 1.0) -> SeriesFit:
    """Totals by group, with mid-quantile residuals, which stay near normal when counts are small."""
    at, place = np.unique(group, return_inverse=True)
    observed, expected = (np.bincount(place, one).astype(float) for one in (observed, expected + 1e-9))
    law = stats.nbinom(expected / (overdispersion - 1), 1 / overdispersion) if overdispersion > 1 else None
    law = law or stats.poisson(expected)
    quantile = (law.cdf(np.round(observed)) + law.cdf(np.round(observed) - 1)) / 2
    return _series(at, observed, expected, *law.ppf(TAILS), special.ndtri(quantile.clip(1e-12, 1 - 1e-12)))


def series_fits(inputs: ConditioningInputs, best: FittedCell) -> dict[str, SeriesFit]:
    fitted, given, fits = best.fitted, inputs.parameters, {}
    if len(inputs.cpue):
        year, index, _ = inputs.cpue.T
        expected = index * np.exp(-fitted.cpue_residuals)
        limits = expected * np.exp(DEVIATES * fitted.cpue_sd)
        fits["cpue"] = _series(year, index, expected, *limits, fitted.cpue_residuals / fitted.cpue_sd)
    if survey := inputs.aerial:
        covariance = arrays.aerial_covariance(inputs, survey)
        expected = survey.index * np.exp(-fitted.aerial_residuals)
        limits = expected * np.exp(DEVIATES * np.sqrt(covariance.diagonal()))
        # One step ahead, since the errors are correlated.
        residuals = np.linalg.solve(np.linalg.cholesky(covariance), fitted.aerial_residuals)
        fits["aerial"] = _series(survey.years, survey.index, expected, *limits, residuals)
    if len(inputs.tags):
        year, age, *_, returns, _ = inputs.tags.T
        expected = fitted.tag_returns[(year - year.min()).astype(int), age.astype(int)]
        if (due := expected > 0).any():
            spread = max(1.0, 4 * given.tag_sd**2)
            fits["tags"] = _counts(year[due], returns[due], expected[due], spread)
    if len(inputs.gene_tagging):
        year, *_, matches = inputs.gene_tagging.T
        fits["gene_tagging"] = _counts(year, matches, fitted.gene_tag_matches, given.gt_overdispersion)
    if len(inputs.pop):
        cohort, _, age, *_, matches = inputs.pop.T
        exposure = arrays.pop_exposure(inputs, at_age.reproduction(inputs, best.cell.psi))
        expected = exposure / fitted.history.tro[inputs.rows(cohort)]
        fits["pop"] = _counts(cohort, matches, expected)
        fits["pop_by_age"] = _counts(age[age > 0], matches[age > 0], expected[age > 0])
    if len(inputs.hsp):
        older, younger, _, matches = inputs.hsp.T
        fits["hsp"] = _counts(older, matches, fitted.hsp_matches)
        fits["hsp_by_gap"] = _counts(younger - older, matches, fitted.hsp_matches)
    return fits


def _composition_fit(inputs: ConditioningInputs, sample: Composition, shares: Floats) -> CompositionFit:
    if sample.kind == "age":
        caught = np.flatnonzero((shares[:, :AGES] + sample.shares).any(axis=0))
        used = slice(min(caught[0], AGES - 2), max(caught[-1], caught[0] + 1) + 1)
        classes = np.arange(AGES, dtype=float)[used]
    else:
        bins = inputs.parameters.length_bins
        used = slice(bins.pooled(inputs.fisheries[sample.fishery].pool_below)[0], sample.shares.shape[1])
        classes = np.append(bins.first - bins.width, bins.edges)[used] + bins.width / 2
    observed, expected = sample.shares[:, used], shares[:, used]
    sizes = sample.sizes * inputs.fisheries[sample.fishery].sample_weight
    seen, mean = observed @ classes, expected @ classes
    error = np.sqrt(np.maximum(expected @ classes**2 - mean**2, 1e-6) / sizes)
    pearson = (observed - expected) / np.sqrt((expected * (1 - expected) + LEAST_SHARE) / sizes[:, None])
    return CompositionFit(
        fishery=sample.fishery,
        kind=sample.kind,
        classes=classes.tolist(),
        observed=np.average(observed, axis=0, weights=sizes).tolist(),
        expected=np.average(expected, axis=0, weights=sizes).tolist(),
        mean_size=sizes.mean(),
        means=_series(sample.years, seen, mean, *(mean + DEVIATES * error), (seen - mean) / error),
        residuals=pearson.round(2).tolist(),
    )


def by_sample(inputs: ConditioningInputs, rows: Floats) -> list[tuple[Composition, Floats]]:
    """Each composition with its own part of an array that has a row for every sample."""
    ends = np.cumsum([len(sample.years) for sample in inputs.fitted_compositions], dtype=int)
    return list(zip(inputs.fitted_compositions, np.split(rows, ends), strict=False))


def composition_fits(inputs: ConditioningInputs, best: FittedCell) -> list[CompositionFit]:
    return [
        _composition_fit(inputs, sample, shares) for sample, shares in by_sample(inputs, best.fitted.shares)
    ]
