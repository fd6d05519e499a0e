"""Figures and tables of the seasons that have no otoliths, with the oldest ages grouped."""

from collections.abc import Sequence

import numpy as np

from catchadvice.core.formats import MISSING, number, percent
from catchadvice.methods.ages.result import FisheryAges, SlicedSeason
from catchadvice.papers import chart, kit
from catchadvice.papers.chart import BLUE, GREY, Chart
from catchadvice.papers.grid import Grid
from catchadvice.papers.markup import bold

_LEAST_SHOWN = 0.0005


def shown(seasons: Sequence[SlicedSeason]) -> list[int]:
    """The places of the groups, from the first that holds any fish to speak of to the last."""
    held = np.flatnonzero(np.max([season.grouped.proportion for season in seasons], axis=0) >= _LEAST_SHOWN)
    return list(range(held[0], held[-1] + 1))


def commonest(season: SlicedSeason) -> list[int]:
    """The places of the four largest groups that hold 1% or more, in order of age."""
    shares = season.grouped.proportion
    return sorted(at for at in sorted(range(len(shares)), key=shares.__getitem__)[-4:] if shares[at] >= 0.01)


def latest(season: SlicedSeason) -> Grid:
    found, caught = season.grouped, season.grouped_catch
    rows = [
        [
            season.groups[at],
            number(season.mean_lengths[at], 1) if at < len(season.groups) - 1 else MISSING,
            number(found.proportion[at], 3),
            kit.interval(found.lower[at], found.upper[at], 3),
            *([number(caught.numbers[at]), number(caught.se[at])] if caught else []),
        ]
        for at in shown([season])
    ]
    if caught:
        rows.append([bold("Total"), "", "", "", bold(number(caught.total)), number(caught.total_se or None)])
    header = ["Age", "Mean length (cm)", "Proportion", "95% interval", *["Fish", "SE"] * bool(caught)]
    return Grid(header, rows)


def by_season(fishery: FisheryAges, places: Sequence[int]) -> Grid:
    is_raised = any(season.grouped_catch for season in fishery.unaged)
    rows = [
        [
            season.season,
            number(season.effective_lengths),
            *(number(season.grouped.proportion[at], 3) for at in places),
            *[number(season.grouped_catch.total if season.grouped_catch else None)] * is_raised,
        ]
        for season in fishery.unaged
    ]
    return Grid(
        ["Season", "Lengths", *(fishery.unaged[-1].groups[at] for at in places), *["Fish"] * is_raised], rows
    )


def bubbles(seasons: Sequence[SlicedSeason]) -> Chart:
    figure, (axes,) = chart.panels(height=3.0)
    places, last = shown(seasons), seasons[-1]
    shares = np.array([season.grouped.proportion for season in seasons])[:, places]
    years, ages = np.meshgrid([season.year for season in seasons], places, indexing="ij")
    # In points, for the largest single age. The group of old ages may be larger still.
    widest, most = min(150 / len(places), 900 / (np.ptp(years) + 1)), max(shares[:, :-1].max(initial=0), 0.3)
    axes.scatter(years, ages, widest**2 * shares / most, BLUE, alpha=0.55, linewidths=0)
    axes.set_yticks(places, [last.groups[at] for at in places])
    axes.set(xlabel="Year", ylabel="Age (years)", ylim=(places[0] - 0.7, places[-1] + 0.7))
    chart.whole_ticks(axes.xaxis)
    top = int(np.argmax(last.grouped.proportion))
    largest = f"age {last.groups[top]} has the largest share, {percent(last.grouped.proportion[top])}"
    return Chart(figure, f"Proportions at age by year, from slicing. In {last.season}, {largest}.")


def cuts(season: SlicedSeason) -> Chart:
    figure, (axes,) = chart.panels(height=2.4)
    midpoints, means = np.array(season.midpoints), np.maximum.accumulate(season.mean_lengths)
    edges = np.append(midpoints, midpoints[-1] + season.class_width) - season.class_width / 2
    axes.stairs(100 * np.array(season.length_share), edges, fill=True, color="#CCCCCC")
    low, high = np.interp([0.001, 0.999], np.append(0, np.cumsum(season.length_share)), edges)
    bounds = np.clip([low, *((means[1:] + means[:-1]) / 2)[: len(season.groups) - 1], high], low, high)
    for group, start, end in zip(season.groups, bounds, bounds[1:], strict=False):
        axes.axvline(start, color=GREY, linewidth=0.6, visible=low < start < high)
        if end - start > 0.025 * (high - low):
            axes.text((start + end) / 2, 0.94, group, transform=axes.get_xaxis_transform(), ha="center")
    axes.margins(y=0.14)
    axes.set(xlabel="Length (cm)", ylabel="Share of fish in each class (%)", xlim=(low, high))
    span = f"{number(low)} to {number(high)} cm"
    return Chart(figure, f"Lengths in {season.season}, from {span}, and the cuts between ages.")
