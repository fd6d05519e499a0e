"""From the records and their fit to the result."""

import math
from collections.abc import Iterator
from statistics import fmean
from typing import Any

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.core.options import RunOptions
from catchadvice.methods.cpue.cautions import cautions
from catchadvice.methods.cpue.inputs import Inputs, Records
from catchadvice.methods.cpue.model import Fit
from catchadvice.methods.cpue.result import CpueResult, Latest, Previous, Residuals, Series, StepRow, YearRow

RESULT = CpueResult
Z95 = 1.959964
# The tails stop short of any one record.
PROBABILITIES = (0.005, 0.01, 0.025, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95, 0.975, 0.99, 0.995)


def _error_of_mean(values: Floats) -> float | None:
    return float(values.std(ddof=1) / math.sqrt(len(values))) if len(values) > 1 else None


def _rates(catch: Floats, effort: Floats, per: float) -> dict[str, Any]:
    """The nominal rate has the error of a ratio estimator, with records as independent."""
    logs = np.log(catch[catch > 0] / effort[catch > 0])
    found = {"catch": catch.sum(), "effort": effort.sum(), "nominal": per * catch.sum() / effort.sum()}
    if len(logs):
        found["nominal_cv"] = _error_of_mean(catch / catch.mean() - effort / effort.mean())
        found |= {"geometric_mean": per * math.exp(logs.mean()), "geometric_mean_cv": _error_of_mean(logs)}
    return found


def _year_rows(records: Records, fitted_years: list[int]) -> Iterator[YearRow]:
    for year in np.unique(records.year).tolist():
        rows = records.year == year
        catch, effort = records.catch[rows], records.effort[rows]
        known = None if records.vessel is None else np.unique(records.vessel[rows])
        vessels = None if known is None else int((known >= 0).sum()) or None
        withheld = (vessels or len(catch)) < records.settings.least_vessels
        found = {} if withheld else _rates(catch, effort, records.settings.per)
        if records.fit and year in fitted_years:
            full, at = records.fit.steps[-1], fitted_years.index(year)
            cv = math.sqrt(math.expm1(min(full.canonical_se[at] ** 2, 100)))
            found |= {"standardised": full.index[at], "se": full.se[at], "cv": cv}
        zeros = float((catch == 0).mean())
        yield YearRow(
            year=year, records=len(catch), vessels=vessels, zero_share=zeros, withheld=withheld, **found
        )


def _steps(records: Records, fit: Fit, years: list[int], withheld: set[int]) -> Iterator[StepRow]:
    def by_year(values: Floats) -> dict[int, float]:
        return {
            year: value for year, value in zip(years, values.tolist(), strict=True) if year not in withheld
        }

    n, before = len(fit.residuals), None
    terms = {"Year": len(years), **records.levels}.items()
    for (term, levels), step, influence in zip(terms, fit.steps, [None, *fit.influences], strict=True):
        adj_r2 = 1 - step.rss / (n - step.parameters) / (fit.total_ss / (n - 1)) if fit.total_ss else 0.0
        yield StepRow(
            term=term,
            levels=levels,
            parameters=step.parameters,
            rss=step.rss,
            mss=fit.total_ss - step.rss,
            aic=n * math.log(step.rss / n) + 2 * step.parameters if step.rss else None,
            adj_r2=adj_r2,
            increment=None if before is None else adj_r2 - before,
            overall_influence=None if influence is None else math.expm1(np.abs(np.log(influence)).mean()),
            index=by_year(step.index),
            se=by_year(step.se),
            influence={} if influence is None else by_year(influence),
        )
        before = adj_r2


def _residuals(records: Records, fit: Fit, years: list[int]) -> Residuals:
    sd = math.sqrt(fit.steps[-1].rss / (len(fit.residuals) - fit.steps[-1].parameters))
    scaled, year = fit.residuals / (sd or 1), records.year[records.modelled]
    return Residuals(
        sd=sd,
        skewness=float(np.mean(scaled**3)),
        probabilities=PROBABILITIES,
        quantiles=tuple(np.quantile(scaled, PROBABILITIES)),
        sd_by_year={when: float(fit.residuals[year == when].std()) for when in years},
    )


def _latest(series: Series, fit: Fit | None) -> Latest | None:
    if not (values := series.values):
        return None
    year, earlier = max(values), max(values.keys() - {max(values)}, default=None)
    (value, cv), (then, then_cv) = values[year], values[earlier] if earlier else (0.0, None)
    reach = None if cv is None else math.exp(Z95 * math.sqrt(math.log1p(cv**2)))
    error = math.hypot(cv, then_cv) if cv and then_cv else None
    if fit:
        last_two = fit.steps[-1].covariance[-2:, -2:]
        error = math.sqrt(max(np.trace(last_two) - 2 * last_two[0, 1], 0))
    return Latest(
        year=year,
        value=value,
        lower=value / reach if reach else None,
        upper=value * reach if reach else None,
        against_mean=value / fmean(index for index, _ in values.values()) - 1 if value else -1,
        earlier_year=earlier,
        change=value / then - 1 if then else None,
        change_is_clear=abs(math.log(value / then)) > Z95 * error if error else None,
    )


def _against(series: Series, earlier: Series) -> Previous | None:
    now, then = ({year: value for year, (value, _) in s.values.items() if value} for s in (series, earlier))
    if not (shared := sorted(now.keys() & then.keys())):
        return None
    scale = sum(now[year] for year in shared) / sum(then[year] for year in shared)
    revisions = {year: now[year] / (scale * then[year]) - 1 for year in shared}
    year = max(shared, key=lambda year: round(abs(revisions[year]), 9))
    index = {year: scale * value for year, value in then.items()}
    return Previous(index=index, largest_revision=revisions[year], revised_year=year)


def _series(records: Records, previous: Records | None = None) -> Series:
    fit, years = records.fit, np.unique(records.year[records.modelled]).tolist()
    index = tuple(_year_rows(records, years))
    used = len(fit.residuals if fit else records.year)
    series = Series(
        name=records.settings.name,
        title=records.settings.title or records.settings.name,
        unit=records.unit,
        records_read=used + sum(records.dropped.values()),
        dropped=dict(records.dropped),
        records_used=used,
        index=index,
        steps=tuple(_steps(records, fit, years, {row.year for row in index if row.withheld})) if fit else (),
        residuals=_residuals(records, fit, years) if fit else None,
    )
    against = _against(series, _series(previous)) if previous else None
    return series.model_copy(update={"latest": _latest(series, fit), "previous": against})


def run(inputs: Inputs, options: RunOptions | None = None) -> CpueResult:
    made = [_series(records, inputs.previous.get(records.settings.name)) for records in inputs.series]
    return CpueResult(year=inputs.year, series=tuple(made)).with_notices(
        notice.about(series.name)
        for records, series in zip(inputs.series, made, strict=True)
        for notice in cautions(records, series, inputs.year)
    )
