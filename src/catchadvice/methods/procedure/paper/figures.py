"""The paper's figures."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from catchadvice.core import formats
from catchadvice.methods.procedure.paper.printing import capital, decimals, with_unit
from catchadvice.methods.procedure.result import ProcedureResult, Response, WindowUsed, Working
from catchadvice.methods.procedure.rule import Rule
from catchadvice.methods.procedure.tipping import jumps
from catchadvice.papers import chart
from catchadvice.papers.chart import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, SKY, VERMILION, Chart

MOST_PANELS = 4
WINDOW_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION, GREY, INK)
Panel = tuple[str, dict[int, float], Sequence[WindowUsed], Sequence[int]]


def _windows_on(step: Working, result: ProcedureResult, rule: Rule) -> list[WindowUsed]:
    """The years of a smoothed series that later steps read."""
    windows = (window for series in result.series for window in series.windows)
    return [
        window.model_copy(update={"years": tuple(year for year in window.years if year in step.values)})
        for window in windows
        if window.step in rule.steps and step.name in rule.trees[window.step].names()
    ]


def series_panels(result: ProcedureResult, rule: Rule) -> list[list[Panel]]:
    """Each series, and each step that smooths one or makes one from lengths, in groups that fit a page."""
    panels: list[Panel] = []
    for each in result.series:
        if each.values:
            panels.append((with_unit(each.label, each.unit), each.values, each.windows, each.gaps))
        elif each.name == "lengths":
            made = [
                step for step in result.workings if step.values and "lengths" in rule.trees[step.name].names()
            ]
            panels += [
                (with_unit(step.label, step.unit), step.values, each.windows, each.gaps) for step in made
            ]
    panels += [
        (with_unit(step.label, step.unit), step.values, _windows_on(step, result, rule), ())
        for step in result.workings
        if step.values and rule.trees[step.name].calls("loess", "running_sum", "running_mean")
    ]
    panels.sort(key=lambda panel: not panel[2])
    return [panels[start : start + MOST_PANELS] for start in range(0, len(panels), MOST_PANELS)]


def _draw_series(axes: Any, panel: Panel, rule: Rule) -> None:
    title, values, windows, _ = panel
    years = range(min(values), max(values) + 1)
    axes.plot(
        years, [values.get(year, math.nan) for year in years], "o-", color=INK, markersize=2.5, linewidth=1
    )
    steps: dict[tuple[int, ...], dict[str, None]] = {}
    for window in windows:
        if window.step in rule.steps or len(windows) == 1:
            steps.setdefault(window.years, {})[rule.label(window.step)] = None
    # Windows overlap, so each has its own strip under the series.
    strips = list(steps)[: len(WINDOW_COLOURS)]
    for place, (covered, colour) in enumerate(zip(strips, WINDOW_COLOURS, strict=False)):
        label = f"{formats.years(covered)}: {', '.join(steps[covered])}"
        label = textwrap.shorten(label, 44, placeholder="…")
        runs = [(year - 0.5, 1) for year in covered]
        strip = (0.015 + 0.045 * place, 0.032)
        axes.broken_barh(
            runs,
            strip,
            color=colour,
            linewidth=0,
            antialiased=False,
            label=label,
            transform=axes.get_xaxis_transform(),
        )
        if len(covered) < len(values) / 2:
            axes.broken_barh(
                runs,
                (0, 1),
                color=colour,
                alpha=0.13,
                linewidth=0,
                antialiased=False,
                transform=axes.get_xaxis_transform(),
            )
    low, high = min(values.values()), max(values.values())
    room = (high - low) or abs(high) or 1
    axes.set_ylim(low - room * (0.1 + 0.075 * len(strips)), high + 0.08 * room)
    if low >= 0:
        axes.set_yticks(
            [tick for tick in axes.get_yticks() if max(0, axes.get_ylim()[0]) <= tick <= axes.get_ylim()[1]]
        )
    axes.set_title(textwrap.shorten(title if windows else f"{title}, not used in this calculation", 70))
    chart.whole_ticks(axes.xaxis, 6)
    chart.thousands(axes.yaxis)
    if strips:
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), handlelength=1.2)


def series(panels: list[Panel], rule: Rule, height: float = 1.55) -> Chart:
    figure, axes = chart.panels(len(panels), height=0.35 + height * len(panels))
    for own, panel in zip(axes, panels, strict=True):
        _draw_series(own, panel, rule)
    axes[-1].set_xlabel("Year")
    described = [
        f"{title} goes from {formats.significant(values[min(values)])} in {min(values)} to "
        f"{formats.significant(values[max(values)])} in {max(values)}."
        for title, values, _, _ in panels
    ]
    return Chart(figure, " ".join(described))


def _position(response: Response, move: float) -> float:
    """Along the axis: the percentage moved or, for a series that is shifted, the level reached."""
    return (response.level or 0) + move * response.shift_unit if response.shift_unit else 100 * move


def _broken_at_steps(response: Response) -> tuple[list[float], list[float]]:
    """The curve, with each jump drawn upright and not as a slope."""
    moves = [_position(response, factor - 1) for factor, _ in response.curve]
    advice = [math.nan if value is None else value for _, value in response.curve]
    xs, ys, points = moves[:1], advice[:1], (response.down, response.up, *response.further_steps)
    known = [_position(response, point.distance) for point in points if point.kind == "step"]
    for place, is_jump in enumerate(jumps(np.array(advice))):
        if is_jump:
            left, right = moves[place : place + 2]
            edge = next((move for move in known if left <= move <= right), (left + right) / 2)
            xs, ys = [*xs, edge, edge], [*ys, advice[place], advice[place + 1]]
        xs, ys = [*xs, moves[place + 1]], [*ys, advice[place + 1]]
    return xs, ys


def responses(result: ProcedureResult, height: float = 2.3) -> Chart:
    shown = [each for each in result.tipping_points if each.main][:12]
    columns = min(len(shown), 2 if len(shown) in (2, 4) else 3)
    rows = math.ceil(len(shown) / columns)
    figure, axes = chart.panels(rows, columns, height=0.4 + min(height, 7.2 / rows) * rows, sharey=True)
    now, described = result.steps["advice"], []
    for panel, response in zip(axes, shown, strict=False):
        xs, ys = (np.array(each) for each in _broken_at_steps(response))
        edge = math.inf if response.shift_unit else 100
        near = xs <= edge
        panel.plot(xs[near], ys[near], color=BLUE, label="The rule")
        free = [(_position(response, factor - 1), value) for factor, value in response.unlimited_curve]
        if free := [point for point in free if point[0] <= edge]:
            panel.plot(*np.array(free, dtype=float).T, ":", color=BLUE, label="Without its constraints")
        panel.plot(_position(response, 0), now, "o", color=VERMILION, zorder=3, label="The data as they are")
        if result.previous_advice is not None:
            panel.axhline(
                result.previous_advice, color=GREY, linestyle="--", linewidth=0.8, label="Previous advice"
            )
        panel.set_title(
            textwrap.fill(f"{capital(response.label)}, {formats.years(response.years)}", 72 // columns)
        )
        panel.locator_params(axis="x", nbins=12 // columns, steps=[1, 2, 2.5, 5, 10])
        panel.set_xlabel("Level in those years" if response.shift_unit else "Change in those years")
        if not response.shift_unit:
            panel.xaxis.set_major_formatter(lambda move, _: f"{formats.number(move, signed=True)}%")
        chart.thousands(panel.yaxis)
        low, high = (formats.number(end(ys[near]), decimals(result)) for end in (np.nanmin, np.nanmax))
        described.append(f"As the {response.label} varies, it spans {low} to {high} {result.unit}.")
    for spare in axes[len(shown) :]:
        spare.remove()
    for first in axes[::columns]:
        first.set_ylabel(textwrap.fill(with_unit(result.quantity, result.unit), 30))
    # Without its limits a rule may run far off, and would flatten the curve that matters.
    highest = max(value or 0 for each in shown for factor, value in each.curve if factor <= 2)
    room = 1.25 if any(each.unlimited_curve for each in shown) else 1.05
    axes[0].set_ylim(0, room * max(highest, result.previous_advice or 0, result.unlimited or 0) or 1)
    chart.legend(axes[0])
    return Chart(figure, f"The response of the {result.quantity}. {' '.join(described)}")
