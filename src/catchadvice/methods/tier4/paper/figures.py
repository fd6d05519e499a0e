"""Figures of the Tier 4 paper."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from catchadvice.core.formats import listing, significant, tonnes
from catchadvice.methods.tier4.inputs import Period
from catchadvice.methods.tier4.paper.reading import held_years, period, wider
from catchadvice.methods.tier4.result import StockResult
from catchadvice.papers import chart
from catchadvice.papers.chart import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, SKY, VERMILION, Chart

_THICK = {"linewidth": 3.2, "solid_capstyle": "butt", "zorder": 4}


def _values(series: Iterable[float | None]) -> Any:
    return np.array(list(series), dtype=float)


def _line(axes: Any, series: Mapping[int, float | None], style: str, **options: Any) -> None:
    """A year that is absent breaks the line."""
    years = range(min(series), max(series) + 1)
    axes.plot(years, _values(map(series.get, years)), style, markersize=2.5, **options)


def _level(axes: Any, value: float, years: Period, colour: str, label: str) -> None:
    axes.axhline(value, color=colour, linewidth=0.7)
    axes.plot([years[0] - 0.5, years[1] + 0.5], [value, value], color=colour, label=label, **_THICK)


def _finish(axes: Any, columns: int) -> None:
    axes.set_ylim(bottom=0)
    chart.whole_ticks(axes.xaxis, 10)
    spacing = {"borderaxespad": 0.1, "columnspacing": 1.1, "handlelength": 1.7, "handletextpad": 0.5}
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, **spacing)


def _removals(axes: Any, stock: StockResult) -> None:
    years, landed = [row.year for row in stock.data], _values(row.landings for row in stock.data)
    axes.bar(years, landed, color=SKY, label="Landed")
    assumed = stock.assumed_discards.years if stock.assumed_discards else ()
    for filled, label in ((False, "Discarded"), (True, "Discards filled in")):
        rows = [row for row in stock.data if row.discards and (row.year in assumed) == filled]
        if rows:
            axes.bar(
                [row.year for row in rows],
                [row.discards for row in rows],
                bottom=[row.landings for row in rows],
                label=label,
                **(
                    {"color": "white", "edgecolor": ORANGE, "linewidth": 0.7} if filled else {"color": ORANGE}
                ),
            )
    if any(row.state for row in stock.data):
        state = {row.year: row.state for row in stock.data}
        _line(axes, state, "--", color=INK, linewidth=0.9, label="State catch")
    _level(axes, stock.catch_target, stock.reference_years, GREEN, "Target catch")
    year, marker = stock.latest.year + 1, {"color": VERMILION, "clip_on": False, "zorder": 5}
    if stock.rbc != stock.rbc_limited:
        axes.plot(
            year, stock.rbc_limited, "D", markerfacecolor="white", label="RBC after the limit", **marker
        )
    axes.plot(year, stock.rbc, "D", label="RBC", **marker)
    if interval := wider(stock).rbc_interval:
        axes.vlines(year, interval.lower, interval.upper, color=VERMILION, linewidth=0.8)
    axes.use_sticky_edges = False
    axes.set_ylabel("Removals (t)")
    chart.thousands(axes.yaxis)
    _finish(axes, 3 if len(axes.get_legend_handles_labels()[1]) in (5, 6) else 4)


def _cpue(axes: Any, stock: StockResult) -> None:
    label = "CPUE with discards" if stock.include_discards else "CPUE"
    _line(axes, {row.year: row.index for row in stock.data}, "o-", color=BLUE, label=label)
    if stock.include_discards:
        # The index with discards has a mean of 1, so this one needs the same to be comparable.
        mean = np.nanmean(_values(row.cpue for row in stock.data if row.index is not None))
        plain = {row.year: None if row.cpue is None else row.cpue / mean for row in stock.data}
        _line(axes, plain, ":", color=INK, linewidth=1, label="Without discards")
    _level(axes, stock.cpue_target, stock.reference_years, GREEN, "Target")
    axes.axhline(stock.cpue_limit, color=VERMILION, linewidth=0.9, linestyle="--", label="Limit")
    first, last = stock.recent_years
    axes.plot([first - 0.5, last + 0.5], [stock.cpue_recent] * 2, color=PURPLE, label="Recent mean", **_THICK)
    axes.set(xlabel="Year", ylabel="Standardised CPUE (index)")
    _finish(axes, 5)


def removals_and_cpue(stock: StockResult) -> Chart:
    figure, (top, bottom) = chart.panels(2, height=4.8, sharex=True)
    _removals(top, stock)
    _cpue(bottom, stock)
    return Chart(
        figure,
        f"Removals and CPUE of {stock.name} from {stock.data[0].year} to {stock.latest.year}. The target "
        f"catch is {tonnes(stock.catch_target)}. Mean CPUE in {period(stock.recent_years)} is "
        f"{significant(stock.cpue_recent)}, against a target of {significant(stock.cpue_target)} and a "
        f"limit of {significant(stock.cpue_limit)}.",
    )


def sectors(stock: StockResult) -> Chart:
    figure, (axes,) = chart.panels(height=2.3)
    for key, label, style, colour in (
        ("total", "All removals", "-", INK),
        ("state", "State", "o-", BLUE),
        ("non_trawl", "Non-trawl", "s-", GREEN),
        ("discards", "Discards", "--", ORANGE),
    ):
        if any((series := {row.year: getattr(row, key) for row in stock.data}).values()):
            _line(axes, series, style, color=colour, label=label)
    axes.set(xlabel="Year", ylabel="Catch (t)")
    chart.thousands(axes.yaxis)
    _finish(axes, 4)
    return Chart(
        figure, f"Total removals of {stock.name} by year, with each sector's catch and the discards."
    )


def discard_multiplier(stock: StockResult) -> Chart:
    """Removals over landings is 1 / (1 − share), so an error in a high share is much amplified."""
    figure, (axes,) = chart.panels(height=2.3)
    shares = {row.year: row.discard_rate for row in stock.data if row.discard_rate}
    curve = np.linspace(0, max(0.8, (1 + max(shares.values())) / 2), 100)
    axes.plot(curve, 1 / (1 - curve), color=GREY, label="Removals over landings")
    drawn = _values(shares.values())
    axes.plot(drawn, 1 / (1 - drawn), "o", color=BLUE, markersize=4, label="Each year’s discard share")
    year = max(shares, key=shares.__getitem__)
    axes.annotate(
        str(year), (shares[year], 1 / (1 - shares[year])), (-6, 6), textcoords="offset points", ha="right"
    )
    axes.set(xlabel="Share of removals discarded", ylabel="Multiplier of landings", ylim=(0, None))
    axes.legend(loc="upper left")
    most = significant(1 / (1 - shares[year]))
    return Chart(
        figure,
        f"The multiplier rises ever faster with the discard share. It is highest in {year}, at {most}.",
    )


def moving_reference(stock: StockResult) -> Chart:
    figure, (axes,) = chart.panels(height=2.2)
    series = {case.reference_years[0]: case.rbc for case in stock.moving_reference}
    _line(axes, series, "o-", color=BLUE, label="RBC before the limit")
    axes.plot(stock.reference_years[0], stock.rbc, "D", color=VERMILION, markersize=5, label="Period used")
    if stock.previous_rbc is not None:
        axes.axhline(stock.previous_rbc, color=GREY, linewidth=0.9, linestyle="--", label="Previous RBC")
    axes.set(xlabel="First year of the reference period", ylabel="RBC (t)")
    chart.thousands(axes.yaxis)
    _finish(axes, 3)
    return Chart(
        figure,
        f"The RBC of {stock.name} against the first year of the reference period. It runs from "
        f"{tonnes(min(series.values()))} to {tonnes(max(series.values()))}; the period used gives "
        f"{tonnes(stock.rbc)}.",
    )


def _past_advice(axes: Any, stock: StockResult) -> None:
    rows = [row for row in stock.data if row.year >= stock.history[0].year]
    axes.bar(
        [row.year for row in rows], _values(row.total for row in rows), color="#CCCCCC", label="Removals"
    )
    _line(
        axes, {past.year: past.rbc for past in stock.history}, "o-", color=BLUE, label="RBC before the limit"
    )
    axes.set_ylabel("Catch (t)")
    chart.thousands(axes.yaxis)


def history(stock: StockResult) -> Chart:
    figure, (axes,) = chart.panels(height=2.3)
    _past_advice(axes, stock)
    # The limited RBC is drawn only where it differs, or it would hide the line.
    if held := held_years(stock):
        years, rbcs, limited = zip(*((past.year, past.rbc, past.rbc_limited) for past in held), strict=True)
        axes.vlines(years, rbcs, limited, color=VERMILION, linewidth=0.8)
        style = {"color": VERMILION, "markerfacecolor": "white", "markersize": 4}
        axes.plot(years, limited, "D", label="Held by the limit", **style)
    axes.set_xlabel("Year")
    _finish(axes, 3)
    every = [past.rbc for past in stock.history]
    return Chart(
        figure,
        f"The RBC that the rule gives for {stock.name} in each year from {stock.history[0].year} to "
        f"{stock.history[-1].year}, beside the removals. It lies between {tonnes(min(every))} and "
        f"{tonnes(max(every))}.",
    )


def histories(stocks: Sequence[StockResult]) -> Chart:
    """Side by side, for the advice sheet."""
    figure, panels = chart.panels(1, len(stocks), height=2.0)
    for axes, stock in zip(panels, stocks, strict=True):
        _past_advice(axes, stock)
        axes.plot(
            stock.latest.year + 1, stock.rbc_limited, "D", color=VERMILION, markersize=4, label="Advice"
        )
        axes.set(title=stock.name, ylim=(0, None))
        chart.whole_ticks(axes.xaxis, 8 // len(stocks) + 1)
    chart.legend(panels[0])
    names = listing(stock.name for stock in stocks)
    return Chart(figure, f"The RBC that the rule gives in each year, beside the removals, for {names}.")
