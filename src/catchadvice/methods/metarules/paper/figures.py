"""The meta-rules paper's figures. A flagged value is always a vermilion diamond."""

from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import Any

import numpy as np

from catchadvice.core import formats
from catchadvice.methods.metarules.details import Composition, Series
from catchadvice.methods.metarules.paper.terms import indicator, series_of, share
from catchadvice.methods.metarules.result import Band, Check, Projection, Review
from catchadvice.papers.chart import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    Chart,
    panels,
    thousands,
    whole_ticks,
)

_YEARS_BEFORE = 10
_MOST_TRIALS = 3


def line(values: Mapping[int, float | None], scale: float = 1) -> tuple[Any, Any]:
    """With NaN for a missing year, so that a line breaks there."""
    years = np.arange(min(values), max(values) + 1) if values else np.empty(0, dtype=int)
    return years, np.array([values.get(year) for year in years.tolist()], dtype=float) / scale


def flags(axes: Any, points: Iterable[tuple[int, float | None]], scale: float = 1) -> None:
    if values := dict(points):
        axes.plot(*line(values, scale), "D", color=VERMILION, markersize=5.5, zorder=5, label="Flagged")


def _percentage(value: float, _position: int) -> str:
    return share(round(value, 9))


def key(figure: Any, *axes: Any) -> None:
    handles = {
        handle.get_label(): handle for panel in axes for handle in panel.get_legend_handles_labels()[0]
    }
    figure.legend(handles.values(), handles, loc="outside lower center", ncols=4 if len(handles) != 5 else 5)


def _outcome(check: Check) -> str:
    return f"Flagged in {formats.years(check.years)}." if check.years else "No year is flagged."


def stepped(bands: Iterable[Band], part: str, scale: float) -> tuple[list[float], list[float]]:
    """Each year's limit holds for that year alone, so it is drawn as a step."""
    across: list[float] = []
    heights: list[float] = []
    for band in bands:
        parts = dict(zip(("first", "third"), band.quartiles or (np.nan, np.nan), strict=True))
        if across and across[-1] != band.year - 0.5:
            across.append(band.year - 1)
            heights.append(np.nan)
        across += [band.year - 0.5, band.year + 0.5]
        heights += [(parts[part] if part in parts else getattr(band, part)) / scale] * 2
    return across, heights


def trials_drawn(result: Review, series: str) -> list[Projection]:
    return [trial for trial in result.projections[1:] if trial.bands.get(series)]


def fan(result: Review, check: Check) -> Chart:
    series, about = check.subject, series_of(result, check)
    scale = about.scale
    reference = result.projections[0]
    figure, (axes,) = panels(height=2.8)
    bands = reference.bands[series]

    def shade(low: str, high: str, alpha: float, label: str) -> None:
        across, heights = stepped(bands, low, scale)
        tops = stepped(bands, high, scale)[1]
        axes.fill_between(across, heights, tops, color=SKY, alpha=alpha, linewidth=0, label=label)

    shade("lower", "upper", 0.25, "Projected range")
    if reference.paths:
        shade("first", "third", 0.5, "Middle half")
    axes.plot(*stepped(bands, "median", scale), color=BLUE, label="Median")
    shown = trials_drawn(result, series)
    styles = zip(cycle((GREEN, PURPLE, ORANGE)), cycle(("--", ":", "-.")))
    for trial, (colour, dashes) in zip(shown, styles, strict=False):
        few = len(shown) <= _MOST_TRIALS
        label = f"Trial: {trial.name}" if few else "Robustness trials"
        style = {"color": colour if few else GREY, "linestyle": dashes if few else "-", "linewidth": 0.8}
        for part in ("lower", "upper"):
            axes.plot(*stepped(trial.bands[series], part, scale), label=label, **style)
    start = bands[0].year - (0 if about.is_count else _YEARS_BEFORE)
    observed = {year: value for year, value in result.observed[series].items() if year >= start}
    axes.plot(*line(observed, scale), "o-", color=INK, linewidth=0.8, label="Observed")
    flags(axes, ((item.year, item.value) for item in check.outside), scale)
    axes.set(xlabel=about.year_label, ylabel=about.unit, ylim=(0, None))
    whole_ticks(axes.xaxis)
    if about.is_count:
        whole_ticks(axes.yaxis)
    key(figure, axes)
    span = formats.years(band.year for band in bands)
    return Chart(figure, f"The {about.noun} over the range projected for {span}. {_outcome(check)}")


def revision(check: Check, series: Series) -> Chart:
    scale = series.scale
    items = [item for item in check.evidence if item.label == check.evidence[0].label]
    figure, (axes,) = panels(height=2.5)
    axes.plot(
        *line({item.year: item.expected for item in items}, scale),
        "s--",
        color=GREY,
        markersize=2.5,
        label="At the last review",
    )
    axes.plot(
        *line({item.year: item.value for item in items}, scale), "o-", color=INK, markersize=2.5, label="Now"
    )
    flags(axes, ((item.year, item.value) for item in items if item.status == "outside"), scale)
    axes.set(xlabel=series.year_label, ylabel=series.unit, ylim=(0, None))
    whole_ticks(axes.xaxis)
    key(figure, axes)
    return Chart(figure, f"The {series.noun} at the last review and now. {_outcome(check)}")


def composition(check: Check, detail: Composition, height: float = 4.4) -> Chart:
    figure, (shape, *trends) = panels(2, 2, height=height)
    span = f"{detail.baseline_years[0]}–{detail.baseline_years[-1]}"
    shape.fill_between(
        detail.classes, detail.baseline, step="mid", color=SKY, alpha=0.5, linewidth=0, label=span
    )
    shape.step(detail.classes, detail.latest, where="mid", color=INK, label=str(detail.latest_year))
    held = [
        size
        for size, *shares in zip(detail.classes, detail.baseline, detail.latest, strict=True)
        if any(shares)
    ]
    shape.set(
        title="Composition",
        xlabel="Age (years)" if detail.kind == "age" else "Length (cm)",
        ylabel="Share of fish",
    )
    shape.set(xlim=(held[0] - 1, held[-1] + 1), ylim=(0, 1.25 * max(*detail.baseline, *detail.latest)))
    shape.yaxis.set_major_formatter(_percentage)
    shape.legend(loc="upper center", ncols=2, borderaxespad=0)
    for axes, (name, history) in zip(trends, detail.history.items(), strict=True):
        items = [item for item in check.evidence if item.label == name]
        axes.axhspan(
            items[0].lower,
            items[0].upper,
            color=SKY,
            alpha=0.25,
            linewidth=0,
            label="Range from the baseline",
        )
        axes.axvline(
            detail.baseline_years[-1] + 0.5,
            color=GREY,
            linestyle=":",
            linewidth=0.8,
            label="End of the baseline",
        )
        shown = {year: value for year, value in history.items() if year >= detail.baseline_years[0]}
        axes.plot(*line(shown), "o-", color=INK, linewidth=0.8, markersize=3, label="Observed")
        flags(axes, ((item.year, item.value) for item in items if item in check.at_issue))
        axes.set(title=indicator(detail, name), xlabel="Year")
        whole_ticks(axes.xaxis, 6)
        if name != "mean":
            axes.yaxis.set_major_formatter(_percentage)
    key(figure, *trends)
    return Chart(
        figure, f"{check.title}: the mean and the shares of small and large fish by year. {_outcome(check)}"
    )


def removals(catch: Check, total: Check | None, quantity: str = "TAC", brief: bool = False) -> Chart:
    """With a second panel for the excess, unless `brief`. Only what is not yet history is flagged."""
    total = total or catch.model_copy(update={"evidence": ()})
    ratios = (1,) if brief else (3, 2)
    figure, every = panels(len(ratios), 1, height=2 if brief else 3.5, sharex=True, height_ratios=ratios)
    axes, excess = every[0], every[-1]
    years, taken = line({item.year: item.value for item in catch.evidence})
    tac = line({item.year: item.expected for item in catch.evidence})[1]
    axes.bar(years, taken, color=SKY, label="Reported catch")
    if total.evidence:
        whole = line({item.year: item.value for item in total.evidence})[1]
        axes.bar(years, whole - taken, bottom=taken, color=ORANGE, label="Unaccounted catch")
    axes.hlines(
        tac, years - 0.5, years + 0.5, color=INK, linewidth=1.5, label=quantity[0].upper() + quantity[1:]
    )
    axes.set(ylabel="Tonnes")
    if not brief:
        excess.axhline(0, color=INK, linewidth=0.6)
        for check, style, colour in ((catch, "o-", BLUE), (total, "s--", ORANGE)):
            if known := {
                item.year: item.excess for item in check.evidence if item.status != "not_assessable"
            }:
                label = f"{check.subject.capitalize()} less {quantity}"
                excess.plot(*line(known), style, color=colour, markersize=3, label=label)
            flags(excess, ((item.year, item.excess) for item in check.at_issue))
        if any(allowed := [item.allowance for item in total.evidence]):
            excess.step(
                years, allowed, ":", where="mid", color=INK, linewidth=1, label="Allowed for in testing"
            )
        excess.set(ylabel="Excess (t)")
    excess.set(xlabel="Year")
    whole_ticks(excess.xaxis)
    for panel in every:
        thousands(panel.yaxis)
    key(figure, *every)
    alt = f"Catch and the {quantity} by year. Catch: {_outcome(catch)}"
    return Chart(figure, alt + (f" Removals: {_outcome(total)}" if total.evidence else ""))
