"""Worm plots, trade-offs and the trials."""

from collections.abc import Sequence
from textwrap import fill
from typing import Any

import numpy as np

from catchadvice.core.formats import exact, listing, number, tonnes
from catchadvice.methods.mse.result import Estimate, MseResult, Performance, TestedTrial
from catchadvice.papers import chart
from catchadvice.papers.chart import GREY, INK, PALETTE, Chart

_MARKERS = "osD^vPX<>ph*"
MOST_RANGES = 4


def _style(result: MseResult, name: str) -> dict[str, Any]:
    """A procedure keeps its colour and marker in every figure."""
    place = [procedure.name for procedure in result.procedures].index(name)
    return {"color": PALETTE[place % (len(PALETTE) - 1)], "marker": _MARKERS[place % len(_MARKERS)]}


def _reach(estimate: Estimate, scale: float = 1) -> tuple[float, list[list[float]]]:
    value, lower, upper = (scale * (part or 0) for part in (estimate.value, estimate.lower, estimate.upper))
    return value, [[max(value - lower, 0)], [max(upper - value, 0)]]


def _legend(figure: Any, marks: dict[str, Any]) -> None:
    columns = 4 if max(map(len, marks)) < 20 else 2
    figure.legend(marks.values(), marks, loc="outside upper center", ncols=columns)


def _label_pair(result: MseResult, pair: Sequence[Any], title: str) -> None:
    """Panels of TAC and of TRO, with the two objectives."""
    tac, tro = pair
    for panel in pair:
        chart.whole_ticks(panel.xaxis, 6)
    chart.thousands(tac.yaxis)
    tac.set(title=fill(title, 38), ylabel="TAC (t)")
    tro.set(ylabel="Relative TRO")
    tro.axhline(result.interim.depletion, color=INK, linewidth=0.6, linestyle=":")
    goal = result.objective
    tro.plot(goal.year, goal.depletion, "+", color=INK, markersize=8, markeredgewidth=1.2, zorder=4)


def worms(result: MseResult, cases: Sequence[Performance]) -> Chart:
    figure, axes = chart.panels(len(cases), 2, 0.5 + 1.45 * len(cases), sharex="col", sharey="col")
    everyone = [result.of(procedure.name) for procedure in result.procedures]
    for case, pair in zip(cases, zip(axes[::2], axes[1::2], strict=True), strict=True):
        colour = _style(result, case.procedure)["color"]
        for panel, name, step in zip(pair, ("tac", "relative_tro"), ("mid", None), strict=True):
            band, drawn = case.series[name], "steps-mid" if step else "default"
            panel.fill_between(
                band.years, band.lower, band.upper, step=step, color=colour, alpha=0.25, linewidth=0
            )
            panel.plot(
                band.years, np.transpose(case.worms[name]), color=GREY, linewidth=0.35, drawstyle=drawn
            )
            panel.plot(band.years, band.median, color=colour, linewidth=1.8, drawstyle=drawn)
            top = max(max(max(other.series[name].upper), np.max(other.worms[name])) for other in everyone)
            panel.set_ylim(0, 1.05 * max(top, result.objective.depletion))
        _label_pair(result, pair, case.procedure)
    for panel in axes[-2:]:
        panel.set_xlabel("Year")
    medians = listing(f"{number(case.value('status'), 2)} under {case.procedure}" for case in cases)
    return Chart(
        figure, f"TAC and relative TRO by year. Median relative TRO in {result.objective.year} is {medians}."
    )


def by_trial(result: MseResult, trials: Sequence[TestedTrial]) -> Chart:
    """TAC and TRO through time, with a row for each trial. Many ranges would hide one another."""
    count = len(result.procedures)
    height = 0.6 + 0.17 * -(-count // 4) + 1.45 * len(trials)
    figure, axes = chart.panels(len(trials), 2, height, sharex="col", sharey="col")
    marks = {}
    for trial, pair in zip(trials, zip(axes[::2], axes[1::2], strict=True), strict=True):
        for panel, name, step in zip(pair, ("tac", "relative_tro"), ("mid", None), strict=True):
            for procedure in result.procedures:
                band, style = (
                    result.of(procedure.name, trial.name).series[name],
                    _style(result, procedure.name),
                )
                if count <= MOST_RANGES:
                    shade = {"color": style["color"], "alpha": 0.15, "linewidth": 0}
                    panel.fill_between(band.years, band.lower, band.upper, step=step, **shade)
                drawn = {"drawstyle": "steps-mid" if step else "default", "markevery": 3, "markersize": 3}
                (marks[procedure.name],) = panel.plot(band.years, band.median, **drawn, **style)
            bands = [case.series[name] for case in result.performance]
            top = max(max(band.upper if count <= MOST_RANGES else band.median) for band in bands)
            panel.set_ylim(0, 1.05 * max(top, result.objective.depletion))
        _label_pair(result, pair, trial.name)
    for panel in axes[-2:]:
        panel.set_xlabel("Year")
    _legend(figure, marks)
    names = listing(trial.name for trial in trials)
    return Chart(figure, f"Median TAC and relative TRO by year under each procedure, on the trials {names}.")


def trade_offs(result: MseResult) -> Chart:
    rows = -(-len(result.procedures) // 4)
    figure, axes = chart.panels(1, 3, 2.4 + 0.17 * rows)
    marks, year = {}, result.objective.year
    against = {
        "status": (f"Relative TRO in {year}", 1),
        "status_end": (f"Relative TRO in {result.last_year + 1}", 1),
        "aav_later": ("AAV after the first decision (%)", 100),
    }
    cases = [result.of(procedure.name) for procedure in result.procedures]
    for panel, (key, (label, scale)) in zip(axes, against.items(), strict=True):
        for case in cases:
            (x, across), (y, up) = (
                _reach(case.statistics["mean_tac"], 1e-3),
                _reach(case.statistics[key], scale),
            )
            style = _style(result, case.procedure)
            panel.errorbar(x, y, up, across, color=style["color"], linewidth=0.7)
            (marks[case.procedure],) = panel.plot(
                x, y, linestyle="", markersize=5, zorder=3, clip_on=False, **style
            )
        panel.set(xlabel="Mean TAC (thousand t)", ylabel=label)
        panel.set_ylim(bottom=0)
    axes[0].axhline(result.objective.depletion, color=INK, linewidth=0.6, linestyle="--")
    _legend(figure, marks)
    catches = listing(f"{tonnes(case.value('mean_tac'))} under {case.procedure}" for case in cases)
    return Chart(figure, f"Relative TRO and TAC variation against mean TAC, whose median is {catches}.")


def trials(result: MseResult) -> Chart:
    count, rows = len(result.procedures), len(result.trials)
    height = 0.9 + 0.17 * -(-count // 4) + rows * (0.2 + 0.1 * count)
    figure, axes = chart.panels(1, 2, min(height, 7.5), sharey=True)
    marks = {}
    for panel, key in zip(axes, ("status", "mean_tac"), strict=True):
        for place, procedure in enumerate(result.procedures):
            values, reaches = zip(
                *(_reach(result.of(procedure.name, trial.name).statistics[key]) for trial in result.trials),
                strict=True,
            )
            heights = np.arange(rows) + 0.75 * ((place + 0.5) / count - 0.5)
            style = _style(result, procedure.name)
            panel.errorbar(
                values, heights, xerr=np.hstack(reaches), fmt="none", ecolor=style["color"], linewidth=0.8
            )
            (marks[procedure.name],) = panel.plot(values, heights, linestyle="", **style)
        for edge in range(1, rows):
            panel.axhline(edge - 0.5, color=chart.PALE, linewidth=0.6)
    axes[0].set_yticks(range(rows), [fill(trial.name, 22) for trial in result.trials])
    axes[0].set(xlabel=f"Relative TRO in {result.objective.year}", ylim=(rows - 0.5, -0.5))
    axes[0].axvline(result.objective.depletion, color=INK, linewidth=0.6, linestyle="--")
    axes[0].axvline(result.interim.depletion, color=INK, linewidth=0.6, linestyle=":")
    axes[1].set_xlabel(f"Mean TAC, {result.first_quota_year}–{result.objective.year} (t)")
    chart.whole_ticks(axes[1].xaxis, 5)
    chart.thousands(axes[1].xaxis)
    _legend(figure, marks)
    lowest = min(result.performance, key=lambda case: case.value("status") or 0)
    return Chart(
        figure,
        f"Relative TRO and mean TAC for each procedure and trial, against an objective of "
        f"{exact(result.objective.depletion)}. The lowest median is {number(lowest.value('status'), 2)}, "
        f"for {lowest.procedure} on the trial {lowest.trial}.",
    )
