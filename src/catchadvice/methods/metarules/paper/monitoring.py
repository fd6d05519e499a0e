"""The figures of the procedure's inputs and of the indicators: a panel for each series."""

import math
from typing import Any

import numpy as np

from catchadvice.core import formats
from catchadvice.methods.metarules.details import Intervals, Series
from catchadvice.methods.metarules.paper.figures import flags, key, line, stepped
from catchadvice.methods.metarules.paper.terms import share
from catchadvice.methods.metarules.result import Band, Review
from catchadvice.papers.chart import BLUE, GREEN, GREY, INK, PALE, SKY, VERMILION, Chart, panels, whole_ticks

_YEARS_SHOWN = 20
_YEARS_BEFORE = 10


def _grid(count: int, row_height: float = 1.85) -> tuple[Any, list[Any]]:
    columns = 1 if count == 1 else 3 if count == 3 or count > 6 else 2
    rows = math.ceil(count / columns)
    figure, every = panels(rows, columns, height=min(0.6 + row_height * rows, 8))
    for spare in every[count:]:
        spare.remove()
    return figure, every[:count]


def _observations(axes: Any, values: dict[int, float], intervals: Intervals, scale: float = 1) -> None:
    if shown := [
        (year, low / scale, high / scale) for year, (low, high) in intervals.items() if year in values
    ]:
        axes.vlines(*zip(*shown, strict=True), color=GREY, linewidth=0.8, label="95% interval")
    axes.plot(*line(values, scale), "o-", color=INK, linewidth=0.8, markersize=2.8, label="Observed")
    whole_ticks(axes.xaxis, 5)


def inputs(result: Review, row_height: float = 1.85) -> Chart:
    figure, every = _grid(len(result.series), row_height)
    findings = []
    for axes, (name, series) in zip(every, result.series.items(), strict=True):
        own = [
            check
            for check in result.checks
            if check.subject == name and check.kind in ("fit", "precision", "projection")
        ]
        first, gaps = result.year - _YEARS_SHOWN, result.find(f"{name}_missing")
        lacking = gaps.years if gaps else ()
        observed = {year: value for year, value in result.observed[name].items() if year >= first}
        for year in series.window:
            if year >= first:
                style = {"color": PALE, "linewidth": 0, "zorder": 0, "antialiased": False}
                axes.axvspan(year - 0.5, year + 0.5, label="Years that the rule reads", **style)
        for threshold in series.thresholds:
            axes.axhline(
                threshold / series.scale, color=INK, linestyle="--", linewidth=0.6, label="Rule’s thresholds"
            )
        if series.mean is not None:
            span = (series.window[0] - 0.5, series.window[-1] + 0.5)
            axes.hlines(series.mean / series.scale, *span, color=BLUE, linewidth=1.6, label="Rule’s mean")
        is_compared = result.projections and result.find(f"{name}_projection")
        bands = result.projections[0].bands.get(name, ()) if is_compared else ()
        if due := [band for band in bands if band.year <= max([*series.window, *observed], default=0)]:
            across, lower = stepped(due, "lower", series.scale)
            upper = stepped(due, "upper", series.scale)[1]
            axes.fill_between(
                across, lower, upper, color=SKY, alpha=0.4, linewidth=0, label="Projected range"
            )
        fitted = [
            item for check in own if check.kind == "fit" for item in check.evidence if item.year >= first
        ]
        if fitted:
            ranges = zip(*((item.year, item.lower, item.upper) for item in fitted), strict=True)
            axes.vlines(*ranges, color=GREEN, alpha=0.3, linewidth=3.5, label="Adult model’s range")
        _observations(axes, observed, series.intervals, series.scale)
        flagged = sorted({year for check in own for year in check.years} & observed.keys())
        flags(axes, ((year, observed[year]) for year in flagged), series.scale)
        if lacking:
            style = {"color": VERMILION, "transform": axes.get_xaxis_transform(), "markeredgewidth": 1.4}
            axes.plot(lacking, [0.05] * len(lacking), "x", label="Data lacking", **style)
            findings.append(f"{series.label}: data are lacking for {formats.years(lacking)}.")
        findings += [f"{series.label}: flagged in {formats.years(flagged)}."] if flagged else []
        axes.set(title=series.label, xlabel=series.year_label, ylabel=series.unit)
        axes.set_ylim(bottom=min([0, *observed.values()]))
        if series.is_count:
            whole_ticks(axes.yaxis, 5)
    key(figure, *every)
    labels = formats.listing(series.label for series in result.series.values())
    return Chart(figure, f"{labels} by year. {' '.join(findings) or 'No value is flagged or lacking.'}")


def envelopes(result: Review) -> Chart:
    """A panel for each projected series, with the protocol's envelopes from the widest inwards."""
    from matplotlib.colors import to_rgb

    observed = {indicator.name: indicator.values for indicator in result.indicators} | result.observed
    about = {
        indicator.name: Series(label=indicator.title, noun="", unit=indicator.unit)
        for indicator in result.indicators
    }
    about |= result.series
    names = list(dict.fromkeys(drawn.series for drawn in result.protocol.envelopes if drawn.series in about))
    figure, every = _grid(len(names), 2.2 if len(names) == 1 else 1.85)
    for axes, name in zip(every, names, strict=True):
        own, scale = (
            [drawn for drawn in reversed(result.protocol.envelopes) if drawn.series == name],
            about[name].scale,
        )
        for depth, drawn in enumerate(own, 1):
            bands = [Band(**dict(band)) for band in drawn.bands]
            (across, lower), upper = stepped(bands, "lower", scale), stepped(bands, "upper", scale)[1]
            tint = 1 - (1 - np.array(to_rgb(SKY))) * 0.8 * depth / (len(own) + 0.5)
            axes.fill_between(
                across, lower, upper, color=tint, linewidth=0, label=f"Middle {share(drawn.level)}"
            )
        axes.plot(*stepped(bands, "median", scale), color=BLUE, linewidth=1, label="Median")
        shown = {
            year: value for year, value in observed[name].items() if year >= bands[0].year - _YEARS_BEFORE
        }
        _observations(axes, shown, {}, scale)
        axes.set(title=about[name].label, xlabel=about[name].year_label, ylabel=about[name].unit)
        axes.set_ylim(bottom=min([0, *shown.values()]))
    key(figure, *every)
    labels = formats.listing(about[name].label for name in names)
    return Chart(figure, f"{labels} by year, over the envelopes of the reference set’s projections.")


def has_envelopes(result: Review) -> bool:
    drawn = {*result.series, *(indicator.name for indicator in result.indicators)}
    return any(envelope.series in drawn for envelope in result.protocol.envelopes)


def indicators(result: Review) -> Chart:
    figure, every = _grid(len(result.indicators))
    findings = []
    for axes, indicator in zip(every, result.indicators, strict=True):
        if indicator.check:
            check = result.check(indicator.check)
            top = max(indicator.values.values())
            for item in check.evidence:
                if item.expected is not None:
                    lower = min(0, *indicator.values.values()) if item.lower is None else item.lower
                    upper = max(top, lower) if item.upper is None else item.upper
                    style = {"color": SKY, "alpha": 0.4, "linewidth": 0, "antialiased": False}
                    axes.fill_between(
                        [item.year - 0.5, item.year + 0.5], lower, upper, label="Expected range", **style
                    )
            flags(axes, ((item.year, item.value) for item in check.at_issue))
            findings += (
                [f"{indicator.title} is flagged in {formats.years(check.years)}."] if check.years else []
            )
        _observations(axes, indicator.values, indicator.intervals)
        axes.set(title=indicator.title, xlabel=indicator.year_label, ylabel=indicator.unit)
        # An interval from one or two pairs would otherwise flatten all the rest.
        axes.set_ylim(
            min(0, axes.get_ylim()[0]),
            min(axes.get_ylim()[1], 2 * max(map(abs, indicator.values.values())) or 1),
        )
        if min(indicator.values.values()) >= 0:
            axes.set_ylim(bottom=0)
    key(figure, *every)
    titles = formats.listing(indicator.title for indicator in result.indicators)
    return Chart(figure, f"{titles} by year. {' '.join(findings) or 'None is flagged.'}")
