"""Figures of the rule: its inputs, its steps and its response."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from catchadvice.core.formats import listing, millions, number, tonnes
from catchadvice.methods.ctp.paper.indices import COMPONENTS, index_value
from catchadvice.methods.ctp.paper.tables import tac_name
from catchadvice.methods.ctp.result import CtpResult
from catchadvice.papers import chart
from catchadvice.papers.chart import BLUE, GREY, INK, PALE, SKY, VERMILION, Chart

_STEP_NAMES = {str(key): name for key, name in COMPONENTS.items()} | {"limit": "Constraints"}
_INDEX_AXES = {
    "gt": "Mean age-2 abundance (millions)",
    "cpue": "Mean CPUE (index)",
    "ck": "Trend in TRO, λ (a year)",
}
_TERM_AXES = {"gt": "Multiplier Δgt", "cpue": "Term Δcpue", "ck": "Term Δck"}


def _zone_and_mean(
    axes: Any, zone: tuple[float, float], window: tuple[int, int], mean: float, label: str
) -> None:
    axes.axhspan(*zone, color=PALE, linewidth=0, label="Zone of no change")
    span = (window[0] - 0.4, window[1] + 0.4)
    axes.plot(
        span, [mean, mean], color=VERMILION, linewidth=2, label=f"{label}, {window[0]}–{window[1]}", zorder=4
    )
    axes.set_ylim(bottom=0)
    chart.whole_ticks(axes.xaxis, 10)
    axes.figure.legend(loc="outside upper center", ncols=4)


def gene_tagging(result: CtpResult) -> Chart:
    figure, (axes,) = chart.panels(height=2.4)
    for in_window, colour, label in ((True, BLUE, "In the mean"), (False, GREY, "Earlier")):
        rows = [row for row in result.gene_tagging if row.estimate and row.in_window == in_window]
        if rows:
            years = [row.year for row in rows]
            estimate, lower, upper = np.array([(row.estimate, row.lower, row.upper) for row in rows]).T / 1e6
            axes.errorbar(
                years, estimate, [estimate - lower, upper - estimate], fmt="o", color=colour, label=label
            )
    axes.set(xlabel="Year of release", ylabel="Age-2 abundance (millions)")
    zone = result.parameters.gt_low / 1e6, result.parameters.gt_high / 1e6
    _zone_and_mean(axes, zone, result.gt_window, result.mean_gt / 1e6, "Weighted mean")
    alt = f"Gene-tagging estimates by year. Their weighted mean of {millions(result.mean_gt)} lies"
    return Chart(figure, f"{alt} {result.gt_branch} the two thresholds.")


def cpue(result: CtpResult) -> Chart:
    figure, (axes,) = chart.panels(height=2.5)
    years = range(min(result.cpue), max(result.cpue) + 1)
    axes.plot(
        years,
        [result.cpue.get(year, np.nan) for year in years],
        "o-",
        color=BLUE,
        markersize=2.5,
        label="Index",
    )
    axes.set(xlabel="Year", ylabel="Standardised CPUE (index)")
    zone = result.parameters.cpue_low, result.parameters.cpue_high
    _zone_and_mean(axes, zone, result.cpue_window, result.mean_cpue, "Mean")
    alt = (
        f"Longline CPUE from {years[0]} to {years[-1]}. The recent mean of {number(result.mean_cpue, 2)} lies"
    )
    return Chart(figure, f"{alt} {result.cpue_branch} the two thresholds.")


def steps(result: CtpResult) -> Chart:
    figure, (axes,) = chart.panels(height=2.8)
    levels = [result.current_tac, *(step.end for step in result.steps)]
    last, cap = len(levels), result.parameters.max_change
    bounds = max(0, result.current_tac - cap), result.current_tac + cap
    axes.axhspan(*bounds, color="#F2F2F2", linewidth=0, label=f"Within {tonnes(cap)} of the current TAC")
    above = {"textcoords": "offset points", "xytext": (0, 4), "ha": "center"}
    for place, level in enumerate(levels):
        axes.plot([place, place + 1], [level, level], color=GREY, linewidth=0.6, zorder=1)
    for place, step in enumerate(result.steps, 1):
        colour = GREY if not round(step.change) else BLUE if step.change > 0 else VERMILION
        axes.bar(place, step.change, 0.6, step.start, color=colour, edgecolor=colour, linewidth=1)
        axes.annotate(tonnes(step.change, signed=True), (place, max(step.start, step.end)), **above)
    for place, level in ((0, result.current_tac), (last, result.tac)):
        axes.plot([place - 0.3, place + 0.3], [level, level], color=INK, linewidth=3)
        axes.annotate(tonnes(level), (place, level), weight="bold", **above)
    names = [_STEP_NAMES[step.name] for step in result.steps]
    axes.set_xticks(range(last + 1), ["Current TAC", *names, tac_name(result).replace(" ", "\n")])
    axes.use_sticky_edges = False
    axes.margins(y=0.1)
    axes.set_ylabel("TAC (t)")
    chart.thousands(axes.yaxis)
    figure.legend(loc="outside upper center")
    moves = listing(
        f"{name} {tonnes(step.change, signed=True)}" for name, step in zip(names, result.steps, strict=True)
    )
    return Chart(figure, f"Steps from {tonnes(result.current_tac)} to {tonnes(result.tac)}: {moves}.")


def responses(result: CtpResult) -> Chart:
    figure, axes = chart.panels(2, 3, height=4.3, sharex="col")
    for (component, name), term, tac in zip(COMPONENTS.items(), axes[:3], axes[3:], strict=True):
        curve, unit = result.responses[component], 1e6 if component == "gt" else 1
        index, now = np.array(curve.index) / unit, curve.current_index / unit
        term.plot(index, curve.delta, color=BLUE)
        term.plot(now, curve.current_delta, "o", color=VERMILION, markersize=5)
        term.set(title=name, ylabel=_TERM_AXES[component])
        tac.plot(index, curve.unconstrained_tac, "--", color=GREY, linewidth=1, label="Unconstrained TAC")
        tac.plot(index, curve.tac, color=BLUE, label="TAC")
        tac.plot(now, result.tac, "o", color=VERMILION, markersize=5, label=f"Data for {result.year}")
        tac.set(xlabel=_INDEX_AXES[component], ylabel="TAC (t)")
        shown = [
            result.unconstrained_tac,
            result.current_tac,
            *(level for other in result.responses.values() for level in other.tac),
        ]
        pad = 0.25 * (max(shown) - min(shown)) or 1
        tac.set_ylim(max(0, min(shown) - pad), max(shown) + pad)
        chart.thousands(tac.yaxis)
        for threshold in curve.thresholds:
            for panel in (term, tac):
                panel.axvline(threshold / unit, color=GREY, linewidth=0.6, linestyle=":")
    chart.legend(axes[3], 3)
    points = listing(
        f"{name} at {index_value(key, result.responses[key].current_index)}"
        for key, name in COMPONENTS.items()
    )
    return Chart(
        figure, f"Each component's term, and the TAC, against its index. This year's points: {points}."
    )


def history(result: CtpResult, catch_check: Any = None, tacs_set: Mapping[int, float] | None = None) -> Chart:
    """The TAC to come, after those set and the catches in the `evidence` of the review's `catch_check`."""
    past = catch_check.evidence if catch_check else ()
    tacs = {row.year: row.expected for row in past if row.expected is not None}
    if not result.due:
        tacs |= tacs_set or {}
    catches = {row.year: row.value for row in past if row.value is not None and not row.note}
    figure, (axes,) = chart.panels(height=2)
    if catches:
        axes.bar(list(catches), list(catches.values()), 0.7, color=SKY, label="Reported catch")
    years = np.array(list(tacs))
    axes.hlines(list(tacs.values()), years - 0.5, years + 0.5, color=INK, label="TAC")
    (first, last), tac = result.quota_block, result.advised_tac if result.shows_tac else result.current_tac
    if result.due:
        axes.hlines(result.current_tac, min(result.year, first) - 0.5, first - 0.5, color=INK)
        axes.hlines(tac, first - 0.5, last + 0.5, color=VERMILION, linewidth=2.5, label="Recommended TAC")
    elif result.show_indicative:
        axes.plot(result.year, tac, "o", color=VERMILION, mfc="white", label="Indicative TAC")
    axes.set(ylabel="Tonnes", ylim=(0, 1.1 * max(1, tac, *tacs.values(), *catches.values())))
    chart.whole_ticks(axes.xaxis, 10)
    chart.whole_ticks(axes.yaxis, 4)
    chart.thousands(axes.yaxis)
    chart.legend(axes)
    return Chart(figure, f"Reported catch and the TAC by year, to the latest of {tonnes(tac)}.")
