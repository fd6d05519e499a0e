"""Figures of the proportions-at-age paper."""

from collections.abc import Sequence
from itertools import cycle
from math import ceil
from typing import Any

import numpy as np
from matplotlib.ticker import LogLocator, NullFormatter

from catchadvice.core.formats import listing, number, percent
from catchadvice.methods.ages.inputs import Method
from catchadvice.methods.ages.paper import reading
from catchadvice.methods.ages.result import FisheryAges, OtolithYear, SeasonResult
from catchadvice.papers import chart
from catchadvice.papers.chart import BLUE, GREEN, GREY, INK, PALETTE, VERMILION, Chart

MOST_AGES = 6
_STYLES: dict[Method, dict[str, Any]] = {
    "alk": {"color": INK, "marker": "s", "linestyle": "-."},
    "known_growth": {"color": VERMILION, "marker": "^", "linestyle": "--"},
    "unknown_growth": {"color": BLUE, "marker": "o", "linestyle": "-"},
    "growth_prior": {"color": GREEN, "marker": "D", "linestyle": ":"},
}


def _age_styles(ages: Sequence[int]) -> dict[int, dict[str, Any]]:
    return {
        age: {"color": colour, "marker": marker}
        for age, colour, marker in zip(ages, cycle(PALETTE), cycle("os^Dv<>P"), strict=False)
    }


def _season_ticks(axes: Any, result: FisheryAges) -> None:
    shown = result.seasons[::-1][:: ceil(len(result.seasons) / 8)]
    axes.set_xticks([season.year for season in shown], [season.season for season in shown])
    axes.set_xlabel("Season")


def _age_ticks(axes: Any, result: FisheryAges) -> None:
    ages = range(result.latest.ages[-1], result.latest.ages[0] - 1, -1)
    shown = ages[:: ceil(len(ages) / 20)]
    axes.set_xticks(shown, map(result.age_label, shown))
    axes.set_xlabel("Age (years)")


def _points(
    axes: Any,
    result: FisheryAges,
    method: Method,
    places: Sequence[int],
    shares: Sequence[reading.Share | None],
    joined: bool,
    lead: reading.Lead | None = None,
) -> None:
    """Estimates with their intervals, set a little to one side for each method."""
    offset = 0.13 * (result.methods.index(method) - (len(result.methods) - 1) / 2)
    value, lower, upper = np.array([(s.value, s.lower, s.upper) if s else (np.nan,) * 3 for s in shares]).T
    style, reported = {**_STYLES[method]}, method == (lead.method if lead else result.preferred)
    label = lead.label if lead and reported else reading.LABELS[method]
    if not (joined and reported):
        style["linestyle"] = "none"
    at = np.array(places) + offset
    # An interval around a share that is all but zero means little.
    wanted = np.array([bool(found and found.cv is not None) for found in shares])
    axes.vlines(at[wanted], lower[wanted], upper[wanted], color=style["color"], linewidth=0.8)
    face = style["color"] if reported else "white"
    axes.plot(at, value, markerfacecolor=face, linewidth=1, label=label, clip_on=False, **style)


def latest(result: FisheryAges, lead: reading.Lead | None = None) -> Chart:
    figure, (axes,) = chart.panels(height=2.6)
    season, lead = result.latest, lead or reading.Lead(result.preferred)
    # The leading estimate is drawn in its method's place.
    shown = season.model_copy(update={lead.method: lead.estimate(season)})
    for method in result.methods:
        shares = [reading.share(shown, method, age) for age in season.ages]
        _points(axes, result, method, season.ages, shares, joined=False, lead=lead)
    if sliced := reading.sliced_beside(result):
        beside = [sliced.get(age, np.nan) for age in season.ages]
        at = np.array(season.ages) + 0.065 * (len(result.methods) + 1)
        axes.plot(at, beside, "x", color=GREY, label="Slicing", clip_on=False)
    _age_ticks(axes, result)
    axes.set(ylabel="Proportion of the catch", ylim=(0, None))
    chart.legend(axes, 5 if lead.reason != "by_length" else 3)
    share, age = max(zip(lead.estimate(season).proportion, season.ages, strict=True))
    return Chart(
        figure,
        f"Proportions at age in {season.season}. By {reading.PHRASES[lead.method]}, age "
        f"{result.age_label(age)} is the commonest, at {percent(share)}.",
    )


def length_at_age(result: FisheryAges) -> Chart:
    """A point's area follows its number of fish."""
    figure, (axes,) = chart.panels(height=2.8)
    season = result.latest
    ages, lengths, counts = np.array([(fish.age, fish.length, fish.count) for fish in season.aged_fish]).T
    lengths += (season.aged_bin or 0) / 2
    area = counts * min(14, 110 / counts.max())
    axes.scatter(ages, lengths, area, BLUE, alpha=0.55, linewidths=0, label="Aged fish")
    if known := [age for age in season.ages if age in result.growth]:
        means = [result.growth[age][0] for age in known]
        axes.plot(known, means, "--", color=GREY, linewidth=0.9, label="Growth table")
        chart.legend(axes)
    _age_ticks(axes, result)
    axes.set_ylabel("Length (cm)")
    axes.margins(0.06)
    span = f"{number(lengths.min())} to {number(lengths.max())} cm"
    return Chart(figure, f"Length at age of {number(season.otoliths)} fish in {season.season}, from {span}.")


def by_season(result: FisheryAges) -> Chart:
    ages, years = reading.leading_ages(result, MOST_AGES), [season.year for season in result.seasons]
    figure, panels = chart.panels(len(ages), height=min(7.5, 0.8 + 1.3 * len(ages)), sharex=True)
    ranges = []
    for age, axes in zip(ages, panels, strict=True):
        for method in result.methods:
            shares = [reading.share(season, method, age) for season in result.seasons]
            _points(axes, result, method, years, shares, joined=True)
            if method == result.preferred:
                values = [found.value for found in shares if found]
                ranges.append(
                    f"{percent(min(values))} to {percent(max(values))} at age {result.age_label(age)}"
                )
        axes.set(title=f"Age {result.age_label(age)}", ylabel="Proportion", ylim=(0, None))
    _season_ticks(panels[-1], result)
    chart.legend(panels[0])
    return Chart(
        figure, f"Proportions at age by season and method. The reported ones run from {listing(ranges)}."
    )


def _length_panel(axes: Any, result: FisheryAges, season: SeasonResult) -> None:
    midpoints, width = np.array(season.midpoints), season.class_width
    edges = np.append(midpoints - width / 2, midpoints[-1] + width / 2)
    axes.stairs(100 * np.array(season.length_share), edges, fill=True, color="#CCCCCC", label="Length sample")
    for method in reading.mixtures(result):
        style = {**_STYLES[method], "marker": None, "linewidth": 1.1}
        axes.plot(
            midpoints, 100 * np.array(season.mixture(method).fitted), label=reading.LABELS[method], **style
        )
    if result.mixture:
        means = dict(zip(season.ages, season.mixture(result.mixture).mean_length, strict=True))
        place = {"transform": axes.get_xaxis_transform(), "ha": "center", "fontsize": 7}
        labelled: list[float] = []
        for age in filter(season.is_well_aged, season.main_ages[:MOST_AGES]):
            mean = means[age] or 0.0
            axes.axvline(mean, ymax=0.9, color=GREY, linewidth=0.5, zorder=1.5)
            if all(abs(mean - other) > 0.06 * np.ptp(edges) for other in labelled):
                axes.text(mean, 0.92, result.age_label(age), **place)
                labelled.append(mean)
    axes.margins(y=0.16)
    axes.set_title(season.season)


def _season_panels(count: int, label: str) -> tuple[Any, list[Any]]:
    """A panel a season, on common axes of length and `label`."""
    columns = min(count, 2 if count <= 8 else 3)
    rows = ceil(count / columns)
    height = 2.8 if rows == 1 else min(7.6, 0.7 + 1.5 * rows)
    figure, panels = chart.panels(rows, columns, height=height, sharex=True, sharey=True)
    for spare in range(count, len(panels)):
        panels[spare].set_visible(False)
        panels[spare - columns].tick_params(labelbottom=True)
    figure.supxlabel("Length (cm)", fontsize=8)
    figure.supylabel(label, fontsize=8)
    return figure, panels[:count]


def otolith_lengths(years: Sequence[OtolithYear], width: float) -> Chart:
    figure, panels = _season_panels(len(years), "Otoliths")
    for year, axes in zip(years, panels, strict=True):
        edges = [*year.bins, year.bins[-1] + width]
        if year.collected_at_length:
            axes.stairs(year.collected_at_length, edges, fill=True, color="#CCCCCC", label="Collected")
        if year.read and year.length_share:
            axes.stairs(year.read_at_length, edges, fill=True, color=BLUE, alpha=0.6, label="Read")
            expected = year.read.otoliths * np.array(year.length_share)
            axes.stairs(expected, edges, color=INK, linewidth=1, label="If read at random from the catch")
        axes.set_title(year.season)
    chart.legend(max(panels, key=lambda axes: len(axes.patches)))
    last = years[-1].collected or years[-1].read
    assert last is not None
    span = f"{number(last.shortest)} to {number(last.longest)} cm"
    return Chart(figure, f"Otoliths by length and season. In {years[-1].season} they run from {span}.")


def length_fits(result: FisheryAges, seasons: Sequence[SeasonResult]) -> Chart:
    figure, panels = _season_panels(len(seasons), "Share of fish in each class (%)")
    for season, axes in zip(seasons, panels, strict=True):
        _length_panel(axes, result, season)
    chart.legend(panels[0])
    last = seasons[-1]
    alt = f"Length frequencies by season. In {last.season} the commonest length is about "
    alt += f"{number(last.midpoints[int(np.argmax(last.length_share))])} cm"
    if result.mixture:
        alt += f", and {reading.PHRASES[result.mixture]} misplaces "
        alt += f"{percent(last.mixture(result.mixture).misfit)} of the fish"
    return Chart(figure, f"{alt}.")


def _mean_length(season: SeasonResult, method: Method, age: int) -> tuple[float, float, float]:
    """The mean, half its 95% interval, and 1 if it is on a bound. NaN stands for what is unknown."""
    if not season.is_well_aged(age):
        return np.nan, np.nan, 0
    at = season.ages.index(age)
    mean = season.estimate(method).mean_length[at] or np.nan
    if method == "alk":
        return mean, np.nan, 0
    fit = season.mixture(method)
    return mean, 1.96 * (fit.mean_length_se[at] or np.nan), fit.mean_bound[at] is not None


def _means(
    axes: Any, places: Sequence[int], found: Sequence[tuple[float, float, float]], **style: Any
) -> None:
    mean, half, bound = np.array(found).T
    axes.vlines(places, mean - half, mean + half, color=style["color"], linewidth=0.8)
    axes.plot(places, mean, linewidth=1, **style)
    axes.plot(places, np.where(bound, mean, np.nan), "x", color=INK, markersize=7)


def mean_lengths(result: FisheryAges, method: Method) -> Chart:
    """Over time, or against age where there is only one season."""
    figure, (axes,) = chart.panels(height=2.9)
    season, ages = result.latest, reading.leading_ages(result, MOST_AGES)
    table = {"linestyle": "--", "linewidth": 0.8}
    if len(result.seasons) > 1:
        for age, style in _age_styles(ages).items():
            found = [_mean_length(each, method, age) for each in result.seasons]
            _means(
                axes,
                [each.year for each in result.seasons],
                found,
                label=f"Age {result.age_label(age)}",
                **style,
            )
            if age in result.growth:
                axes.axhline(result.growth[age][0], color=style["color"], **table)
        _season_ticks(axes, result)
    else:
        found = [_mean_length(season, method, age) for age in season.ages]
        _means(axes, season.ages, found, label=reading.LABELS[method], color=BLUE, marker="o")
        if known := [age for age in season.ages if age in result.growth]:
            axes.plot(
                known, [result.growth[age][0] for age in known], color=GREY, label="Growth table", **table
            )
        _age_ticks(axes, result)
    axes.set_ylabel("Mean length (cm)")
    chart.legend(axes, MOST_AGES)
    means = {age: _mean_length(season, method, age)[0] for age in season.main_ages[:MOST_AGES]}
    told = [
        f"{number(mean)} cm at age {result.age_label(age)}"
        for age, mean in means.items()
        if np.isfinite(mean)
    ]
    return Chart(figure, f"Mean length at age. In {season.season} it is {listing(told) or 'unknown'}.")


def otolith_needs(result: FisheryAges) -> Chart:
    figure, (axes,) = chart.panels(height=2.5)
    season, target = result.latest, result.parameters.target_cv
    needs = {need.age: need for need in reading.supported_needs(season) if need.age in season.main_ages}
    for age, style in _age_styles(list(needs)).items():
        cvs = 100 * np.array(needs[age].cvs)
        axes.plot(season.plan.sizes, cvs, markevery=6, label=f"Age {result.age_label(age)}", **style)
    axes.axhline(100 * target, color=GREY, linestyle="--", linewidth=0.9, label="Target")
    axes.set(
        xscale="log", xlabel="Otoliths read (log scale)", ylabel="CV of the proportion (%)", ylim=(0, None)
    )
    if season.plan.sizes[-1] > 5 * season.plan.sizes[0]:
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    else:
        chart.whole_ticks(axes.xaxis)
    axes.xaxis.set_minor_formatter(NullFormatter())
    chart.thousands(axes.xaxis)
    chart.legend(axes, 7)
    worst = [max((need.cvs[at] for need in needs.values()), default=None) for at in (0, -1)]
    return Chart(
        figure,
        f"CVs against the number of otoliths. The largest at a main age goes from {percent(worst[0])} with "
        f"{number(season.plan.sizes[0])} otoliths to {percent(worst[1])} with "
        f"{number(season.plan.sizes[-1])}.",
    )
