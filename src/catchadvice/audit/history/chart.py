"""The chart of one stock's advice, adopted figure and catch."""

import base64
import tempfile
from pathlib import Path

from catchadvice.audit.history.model import Series
from catchadvice.papers import chart
from catchadvice.papers.chart import BLUE, GREY, PALE, VERMILION, Chart

_HALF_WIDTH = 0.45


def _draw(series: Series) -> Chart:
    figure, (axes,) = chart.panels(height=2.6)
    if caught := [row for row in series.rows if row.catch is not None]:
        years, catches = [row.year for row in caught], [row.catch for row in caught]
        axes.bar(years, catches, 0.7, color=PALE, edgecolor=GREY, linewidth=0.5, label=series.catch_label)
    if adopted := [row for row in series.rows if row.adopted is not None]:
        ends = ([row.year + side * _HALF_WIDTH for row in adopted] for side in (-1, 1))
        axes.hlines([row.adopted for row in adopted], *ends, color=VERMILION, linewidth=2, label="Adopted")
    for tabled, label, fill in ((True, "Advised", BLUE), (False, "Advised in a draft", "white")):
        if rows := [row for row in series.rows if row.advised is not None and row.tabled == tabled]:
            years, advised = [row.year for row in rows], [row.advised for row in rows]
            axes.plot(years, advised, "o", color=BLUE, markerfacecolor=fill, label=label, zorder=3)
    axes.set(
        xlabel="Fishing year", ylabel=series.unit, xlim=(series.rows[0].year - 1, series.rows[-1].year + 1)
    )
    axes.set_ylim(0, 1.08 * axes.get_ylim()[1])
    chart.whole_ticks(axes.xaxis, 10)
    chart.thousands(axes.yaxis)
    figure.legend(loc="outside upper center", ncols=4)
    return Chart(figure, series.name)


def chart_address(series: Series) -> str:
    """An SVG that a page can hold within it."""
    with tempfile.TemporaryDirectory() as scratch:
        Chart.of(_draw, series).save(Path(scratch, "chart"), for_word=False)
        drawn = Path(scratch, "chart.svg").read_bytes()
    return f"data:image/svg+xml;base64,{base64.b64encode(drawn).decode()}"
