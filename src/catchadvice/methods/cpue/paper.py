"""The figures and tables of the CPUE paper."""

import math
from collections.abc import Mapping
from itertools import pairwise
from statistics import NormalDist, fmean
from types import SimpleNamespace
from typing import Any

from catchadvice.core.formats import listing, number, percent, significant
from catchadvice.exchange.cycle import Cycle
from catchadvice.methods.cpue.result import CpueResult, Series
from catchadvice.methods.cpue.run import Z95
from catchadvice.papers.chart import BLUE, GREY, INK, ORANGE, VERMILION, Chart, legend, panels, whole_ticks
from catchadvice.papers.grid import Grid

STEP_COLUMNS = {
    "term": "Factor",
    "levels": "Levels",
    "parameters": "Parameters",
    "rss": "RSS",
    "aic": "AIC",
    "adj_r2": "Adjusted R²",
    "increment": "Gain",
    "overall_influence": "Influence",
}


def _line(axes: Any, values: Mapping[int, float | None], style: str = "-", **options: Any) -> None:
    """Broken where a year has no value."""
    span = range(min(values, default=0), max(values, default=-1) + 1)
    axes.plot(span, [math.nan if (v := values.get(year)) is None else v for year in span], style, **options)
    whole_ticks(axes.xaxis, 6)


def index_figure(series: Series) -> Chart:
    figure, (axes,) = panels()
    for year, (value, cv) in series.values.items():
        reach = math.exp(Z95 * math.sqrt(math.log1p((cv or 0) ** 2)))
        axes.vlines(year, value / reach, value * reach, color=BLUE, linewidth=0.8)
    values = {year: value for year, (value, _) in series.values.items()}
    _line(axes, values, "o-", color=BLUE, label="Standardised" if series.steps else "Nominal", zorder=3)
    others = {"nominal": (":", ORANGE), "geometric_mean": ("--", GREY)} if series.steps else {}
    for key, (style, colour) in others.items():
        rates = {row.year: getattr(row, key) for row in series.index if getattr(row, key)}
        scaled = {year: rate / fmean(rates.values()) for year, rate in rates.items()}
        _line(axes, scaled, style, color=colour, label=key.replace("_", " ").capitalize())
    if series.previous:
        _line(axes, series.previous.index, "x", color=VERMILION, zorder=4, label="Previous cycle")
    axes.set(ylabel="CPUE, relative to its mean" if series.steps else series.unit, ylim=(0, None))
    legend(axes)
    ends = [f"{significant(values[year])} in {year}" for year in sorted({min(values), max(values)})]
    return Chart(figure, f"CPUE by year for {series.title}: {listing(ends)}.")


def steps_figure(series: Series) -> Chart:
    added = series.steps[1:]
    figure, axes = panels(len(added), 2, min(0.6 + 1.15 * len(added), 7.6), sharex=True, sharey="col")
    for before, step, left, right in zip(series.steps, added, axes[::2], axes[1::2], strict=False):
        _line(left, before.index, "--", color=GREY, label="Index before")
        _line(left, step.index, "-", color=BLUE, label="Index with the factor")
        left.set_title(f"+ {step.term}")
        right.axhline(1, color=GREY, linewidth=0.6)
        _line(right, step.influence, "o-", color=INK, markersize=2.5, linewidth=0.9)
        right.set_title(f"Influence of {step.term}")
    legend(axes[0])
    sizes = (f"{step.term} {percent(step.overall_influence, 1)}" for step in added)
    return Chart(figure, f"The index as each factor is added, and each one's influence: {listing(sizes)}.")


def residuals_figure(series: Series) -> Chart:
    residuals = series.residuals
    assert residuals
    figure, (left, right) = panels(1, 2, 2.3)
    left.axline((0, 0), slope=1, color=GREY, linewidth=0.6)
    left.plot(
        [NormalDist().inv_cdf(p) for p in residuals.probabilities], residuals.quantiles, "o", color=BLUE
    )
    left.set(xlabel="Normal quantile", ylabel="Quantile of residuals (SDs)")
    right.axhline(residuals.sd, color=GREY, linewidth=0.6)
    _line(right, residuals.sd_by_year, "o-", color=BLUE)
    right.set(ylabel="SD of residuals", ylim=(0, 1.2 * max(residuals.sd_by_year.values()) or 1))
    shape = f"an SD of {number(residuals.sd, 2)} and a skewness of {number(residuals.skewness, 2)}"
    return Chart(figure, f"The residuals against the normal distribution, and by year. They have {shape}.")


def records_table(series: Series) -> Grid:
    rows = [["Supplied", "", number(left := series.records_read)]]
    for reason, dropped in series.dropped.items():
        left -= dropped
        rows.append([reason[0].upper() + reason[1:], number(dropped), number(left)])
    return Grid(["Records", "Left out", "Remaining"], rows)


def year_columns(series: Series) -> dict[str, str]:
    columns = {"year": "Year", "records": "Records", "vessels": "Vessels", "zero_share": "Zeros"}
    columns |= {"catch": "Catch", "effort": "Effort", "nominal": "Nominal"}
    if series.steps:
        columns |= {"geometric_mean": "Geometric mean", "standardised": "Index", "se": "SE", "cv": "CV"}
    else:
        columns |= {"nominal_cv": "CV", "geometric_mean": "Geometric mean"}
    return {key: title for key, title in columns.items() if any(getattr(row, key) for row in series.index)}


def idle_terms(series: Series) -> list[str]:
    pairs = pairwise(series.steps)
    return [step.term for before, step in pairs if step.aic and before.aic and step.aic > before.aic - 1e-6]


def context(cycle: Cycle, result: CpueResult) -> dict[str, Any]:
    return {
        "figures": SimpleNamespace(index=index_figure, steps=steps_figure, residuals=residuals_figure),
        "tables": SimpleNamespace(records=records_table, year_columns=year_columns),
        "step_columns": STEP_COLUMNS,
        "idle_terms": idle_terms,
        "last_year": max(series.index[-1].year for series in result.series),
        "biased": [notice.subject for notice in result.notices if notice.code == "zero_share"],
    }
