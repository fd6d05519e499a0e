"""Figures of the projections, the two rules and the tagging rates."""

import numpy as np
from matplotlib.ticker import PercentFormatter

from catchadvice.core.formats import listing, percent, tonnes
from catchadvice.methods.exploratory.paper.fit_figures import panel_grid
from catchadvice.methods.exploratory.paper.tables import share
from catchadvice.methods.exploratory.result import CatchLimit, ExploratoryResult
from catchadvice.papers import chart
from catchadvice.papers.chart import BLUE, GREY, INK, PALETTE, SKY, VERMILION, Chart

_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))


def _case(limit: CatchLimit) -> str:
    return f"Process CV {share(limit.process_cv)}"


def projections(result: ExploratoryResult) -> Chart:
    figure, axes = panel_grid(len(result.catch_limits), 2.0)
    rule, history = result.choices.parameters, result.stock
    top = 1.05 * max(1, *(max(limit.projection.ninetieth) for limit in result.catch_limits))
    for limit, panel in zip(result.catch_limits, axes, strict=True):
        future = limit.projection
        years = [*(row.year for row in history), *future.years]
        tenth = [*(row.status.tenth for row in history), *future.tenth]
        ninetieth = [*(row.status.ninetieth for row in history), *future.ninetieth]
        panel.fill_between(years, tenth, ninetieth, color=SKY, alpha=0.5, linewidth=0, label="80% interval")
        panel.plot(
            years, [*(row.status.median for row in history), *future.median], color=BLUE, label="Median"
        )
        panel.axhline(
            rule.escapement_level, color=INK, linestyle="--", linewidth=0.9, label="Escapement level"
        )
        panel.axhline(rule.depletion_level, color=VERMILION, linewidth=0.9, label="Depletion level")
        panel.axvline(future.years[0], color=GREY, linestyle=":", linewidth=0.8)
        panel.set(title=f"{_case(limit)}: {tonnes(limit.catch_limit)} a year", xlim=(years[0], years[-1]))
        panel.set(xlabel="Year", ylabel="Biomass as a share of K", ylim=(0, top))
        chart.whole_ticks(panel.xaxis, 6)
    chart.legend(axes[0])
    ends = listing(
        f"{percent(limit.median_escapement)} at {tonnes(limit.catch_limit)}" for limit in result.catch_limits
    )
    return Chart(figure, f"Projected biomass at each limit. As a share of K, the median ends at {ends}.")


def rules(result: ExploratoryResult) -> Chart:
    measure = "Chance of ever falling" if result.choices.depletion_reading == "ever" else "Share of years"
    figure, (depletion, escapement) = chart.panels(1, 2, height=2.7)
    rule = result.choices.parameters
    for limit, colour, dashes in zip(result.catch_limits, PALETTE, _DASHES, strict=False):
        for panel, allows, level in (
            (depletion, limit.depletion, rule.depletion_risk),
            (escapement, limit.escapement, 0.5),
        ):
            panel.plot(
                limit.trial_catches, allows.failing, color=colour, linestyle=dashes, label=_case(limit)
            )
            if allows.catch is not None:
                panel.plot(allows.catch, level, "o", color=colour, zorder=3)
    for panel, title, label, level in (
        (
            depletion,
            "Depletion rule",
            f"{measure}\nbelow {share(rule.depletion_level)} of K",
            rule.depletion_risk,
        ),
        (escapement, "Escapement rule", f"Chance of ending\nbelow {share(rule.escapement_level)} of K", 0.5),
    ):
        panel.axhline(level, color=GREY, linewidth=0.7, zorder=1)
        panel.set(
            title=title,
            xlabel="Constant legal catch (t a year)",
            ylabel=label,
            xlim=(0, None),
            ylim=(0, None),
        )
        panel.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        chart.thousands(panel.xaxis)
    chart.legend(depletion, 4 if len(result.catch_limits) <= 4 else 3)
    base = result.base
    alt = "The chance of breaking each rule rises with the catch."
    return Chart(
        figure,
        f"{alt} In the base case the {base.binding_rule} rule sets the limit, at {tonnes(base.catch_limit)}.",
    )


def precision(result: ExploratoryResult) -> Chart:
    figure, (axes,) = chart.panels(height=2.6)
    for plan, colour, dashes in zip(result.tagging, PALETTE, _DASHES, strict=False):
        if plan.curve:
            rates, cvs = np.array(plan.curve).T
            label = f"{tonnes(plan.catch_limit)} (process CV {share(plan.process_cv)})"
            axes.plot(rates, cvs, color=colour, linestyle=dashes, label=label)
        for rate in plan.rates:
            if rate.tags_per_tonne:
                axes.plot(rate.tags_per_tonne, rate.target_cv, "o", color=colour, zorder=3)
    for target in result.choices.target_cv:
        axes.axhline(target, color=GREY, linewidth=0.7, zorder=1)
    if recent := result.recent_release:
        axes.axvline(
            recent.tags_per_tonne, color=INK, linewidth=0.8, linestyle=":", label=f"Rate in {recent.year}"
        )
    axes.set(
        xscale="log",
        xlabel="Tags per tonne (logarithmic scale)",
        ylabel="Expected CV of abundance",
        ylim=(0, None),
    )
    chart.thousands(axes.xaxis)
    axes.xaxis.set_minor_formatter("")
    figure.legend(loc="outside right center")
    limits = listing(tonnes(plan.catch_limit) for plan in result.tagging if plan.curve)
    return Chart(
        figure, f"The expected CV falls as the tagging rate rises, with one curve for each of {limits}."
    )


def catch_and_limit(result: ExploratoryResult) -> Chart:
    figure, (axes,) = chart.panels(height=1.9)
    years, legal = [catch.year for catch in result.catches], [catch.legal for catch in result.catches]
    axes.bar(years, legal, color=SKY, label="Legal catch")
    if iuu := [(catch.year, catch.iuu, catch.legal) for catch in result.catches if catch.iuu]:
        when, taken, below = zip(*iuu, strict=True)
        axes.bar(when, taken, bottom=below, color="white", edgecolor=GREY, hatch="///", label="IUU catch")
    axes.bar(result.year + 1, result.advised_limits[0], color=BLUE, label="Limit advised")
    if (current := result.choices.current_limit) is not None:
        axes.axhline(current, color=VERMILION, linestyle="--", linewidth=0.9, label="Current limit")
    axes.set(xlabel="Year", ylabel="Catch (t)")
    chart.whole_ticks(axes.xaxis)
    chart.thousands(axes.yaxis)
    chart.legend(axes)
    limit = tonnes(result.advised_limits[0])
    return Chart(figure, f"Catch by year, and the limit of {limit} that is advised for {result.year + 1}.")
