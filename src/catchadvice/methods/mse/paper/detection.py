"""The figure and tables of what the yearly review would detect."""

import math
from collections.abc import Sequence
from textwrap import fill
from typing import Any

from catchadvice.core.formats import listing, number, percent
from catchadvice.methods.mse.paper.precision import verdict
from catchadvice.methods.mse.paper.terms import sentence, two
from catchadvice.methods.mse.result import Detection, MseResult, TrialDetection
from catchadvice.models.detection import Chances
from catchadvice.papers import chart
from catchadvice.papers.chart import INK, PALETTE, Chart
from catchadvice.papers.grid import Grid

MOST_YEARS = 10


def featured(result: MseResult) -> Detection | None:
    """That of the procedure whose paths go to the review, or else the first."""
    reviewed = {paths.procedure for paths in result.paths}
    return min(result.detection, key=lambda found: found.procedure not in reviewed, default=None)


def beats_chance(found: Detection, case: TrialDetection) -> bool:
    """Whether the joint test flags a trial clearly more often than it gives a false alarm."""
    return verdict(case.joint.overall, found.checking.false_alarm, found.replicates) == "above"


def _checks(found: Detection, case: TrialDetection) -> list[tuple[str, Chances]]:
    checks = [(sentence(found.labels[name]), chances) for name, chances in case.checks.items()]
    return [*checks, *[("Any series", case.any_check)] * (len(checks) > 1), ("Joint test", case.joint)]


def curves(found: Detection, trials: Sequence[TrialDetection]) -> Chart:
    count = len(_checks(found, found.reference))
    columns = 2 if count in (2, 4) else 3
    rows = -(-count // columns)
    figure, axes = chart.panels(rows, columns, min(0.9 + 1.6 * rows, 8), sharey=True)
    styles: list[dict[str, Any]] = [
        {"color": INK, "linestyle": "--", "marker": "", "zorder": 3, "label": "Reference (false alarms)"},
        *(
            {"color": colour, "marker": marker, "label": fill(case.trial, 30)}
            for case, colour, marker in zip(trials, PALETTE, "osD^vP", strict=False)
        ),
    ]
    for case, style in zip((found.reference, *trials), styles, strict=True):
        for panel, (label, chances) in zip(axes, _checks(found, case), strict=False):
            shares = [100 * chance for chance in chances.cumulative.values()]
            panel.plot(list(chances.cumulative), shares, markersize=3, clip_on=False, **style)
            panel.set(title=fill(label, 28), ylim=(0, 100))
    for place, panel in enumerate(axes):
        panel.set_visible(place < count)
        panel.axhline(50, color=INK, linewidth=0.6, linestyle=":")
        panel.set_xlabel("Year of review" if place >= count - columns else "")
        panel.set_ylabel("" if place % columns else "Flagged by then (%)")
        chart.whole_ticks(panel.xaxis, 5)
    chart.legend(axes[0], 3)
    ends = listing(f"{percent(case.joint.overall)} on {case.trial}" for case in (found.reference, *trials))
    return Chart(
        figure, f"The chance of a flag by each review. By {found.last_review} the joint test's is {ends}."
    )


def summary(result: MseResult) -> Grid:
    rows = []
    for found in result.detection:
        for case in (found.reference, *found.trials):
            stock, is_reference = case.stock, case is found.reference
            states = (
                (stock.relative_tro, stock.reference_tro),
                (stock.non_spawning_biomass, stock.reference_non_spawning_biomass),
            )
            waits = case.first_flag and case.first_flag.years, case.years_to_detection
            unseen = f"over\u00a0{found.last_review - result.start_year}"
            rows.append(
                (
                    found.procedure if is_reference else "",
                    case.trial,
                    percent(case.any_check.overall),
                    percent(case.joint.overall),
                    *("" if is_reference else number(years) if years else unseen for years in waits),
                    *(
                        two(own.value) + f"\u00a0({two(usual.value)})" * (not is_reference)
                        for own, usual in states
                    ),
                )
            )
    header = "Procedure", "Trial", "Any series", "Joint test", "Years, one series", "Years, joint test"
    return Grid(
        (*header, "Relative TRO", "Non-spawning biomass"), rows, "llrrrrrr", (15, 20, 7, 7, 10, 10, 14, 17)
    )


def by_year(found: Detection) -> Grid:
    """A long horizon shows every second or third review, counting back from the last."""
    every = list(found.reference.joint.yearly)
    years = sorted(every[:: -math.ceil(len(every) / MOST_YEARS)])
    rows = [
        (
            "" if place else case.trial,
            label,
            *(number(100 * chances.yearly[year] if year in chances.yearly else None) for year in years),
        )
        for case in (found.reference, *found.trials)
        for place, (label, chances) in enumerate(_checks(found, case))
    ]
    return Grid(
        ("Trial", "Check", *map(str, years)), rows, "ll" + "r" * len(years), (17, 29, *[7] * len(years))
    )
