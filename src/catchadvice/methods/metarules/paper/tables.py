"""The evidence for each check."""

from collections.abc import Iterable

from catchadvice.core.formats import MISSING, number, percent, years
from catchadvice.methods.metarules.details import Series
from catchadvice.methods.metarules.paper.terms import amount, series_of
from catchadvice.methods.metarules.result import Check, Evidence, Outcome, Projection, Rerun, Review
from catchadvice.models.procedure.adopted import design_matches
from catchadvice.papers.grid import Grid, flag

_MOST_REVISIONS = 10
_MOST_TRIALS = 2
_SMALLEST_P = 0.001


def marked(text: str, item: Evidence) -> str:
    return flag(text) if item.status == "outside" else text


def _limited(outcomes: Iterable[Outcome | None]) -> bool:
    return any(one and abs(one.tac - one.unconstrained_tac) >= 1 for one in outcomes)


def _tac(outcome: Outcome | None, limited: bool) -> list[str]:
    cells = [number(outcome.unconstrained_tac), number(outcome.tac)] if outcome else [MISSING, "none"]
    return cells if limited else cells[1:]


def _tac_header(result: Review, limited: bool) -> list[str]:
    quantity, unit = result.procedure.quantity, result.procedure.unit
    names = ["Before limits", quantity[0].upper() + quantity[1:], "Effect"]
    return [f"{name} ({unit})" for name in (names if limited else names[1:])]


def _treatment(result: Review, rerun: Rerun, check: Check | None) -> str:
    wording = {
        "without": "Left out",
        "at_bound": "At the bound",
        "filled_low": "Filled with a low value",
        "filled_high": "Filled with a high value",
        "unrevised": "Revision undone",
        "lowest": "Each flag treated to lower the result",
        "highest": "Each flag treated to raise the result",
    }[rerun.treatment]
    if check and check.kind == "missing" and rerun.treatment == "without":
        return "Filled from other years"
    if check and check.kind == "missing" and series_of(result, check).is_count:
        return f"Sampled as before, with {'few' if rerun.treatment == 'filled_low' else 'many'} pairs"
    if check and check.kind == "precision" and check.threshold and rerun.treatment == "at_bound":
        return f"Weighted as {design_matches(check.threshold)} matches"
    if rerun.value is None or check is None:
        return wording
    return f"{wording} ({amount(series_of(result, check), rerun.value)})"


def reruns(result: Review, names: Iterable[str]) -> Grid:
    """The reruns for the checks of these `names`, or with `all` for every flagged value at once."""
    base, checks, names = result.outcome, {check.id: check for check in result.checks}, set(names)
    shown = [rerun for rerun in result.reruns if rerun.check in names and rerun.is_test]
    limited = _limited([base, *(rerun.outcome for rerun in shown)])
    rows = [["The data as they stand", "", *_tac(base, limited), ""]]
    for rerun in shown:
        check = checks.get(rerun.check)
        change = number(rerun.outcome.tac - base.tac, signed=True) if base and rerun.outcome else MISSING
        treatment = _treatment(result, rerun, check)
        if check and len({checks[one.check].subject for one in shown if one.check in checks}) > 1:
            treatment = f"{series_of(result, check).label}: {treatment.lower()}"
        rows.append([treatment, years(rerun.years), *_tac(rerun.outcome, limited), change])
    header = ["Treatment", "Years", *_tac_header(result, limited)]
    if not any(rerun.years for rerun in shown):
        return Grid([header[0], *header[2:]], [[row[0], *row[2:]] for row in rows])
    return Grid(header, rows, "ll" + "r" * (len(header) - 2))


def revised(check: Check, series: Series) -> Grid:
    """The latest flagged values, which matter most to the TAC."""

    def shown(item: Evidence, value: float | None) -> str:
        if item.label == "retention":
            return number(value, 3)
        return number(value) if item.label in ("matches", "comparisons") else amount(series, value)

    rows = [
        [
            str(item.year),
            item.label.capitalize(),
            shown(item, item.expected),
            "withdrawn" if item.value is None else shown(item, item.value),
            percent(item.value / item.expected - 1, 1, True)
            if item.value is not None and item.expected
            else MISSING,
        ]
        for item in sorted(check.outside, key=lambda item: item.year)[-_MOST_REVISIONS:]
    ]
    return Grid([series.year_label, "Quantity", "Before", "Now", "Change"], rows, "llrrr")


def revisions(result: Review) -> Grid:
    before = result.revisions[0].before
    limited = _limited([before, *(one.after for one in result.revisions)])
    labels = {name: series.label for name, series in result.series.items()}
    rows = [["None (as then held)", *_tac(before, limited), ""]]
    rows += [
        [labels.get(one.series, "All"), *_tac(one.after, limited), number(one.effect, signed=True)]
        for one in result.revisions
    ]
    return Grid(["Input brought up to date", *_tac_header(result, limited)], rows)


def fit(result: Review, series: str | None = None) -> Grid:
    def chance(value: float | None) -> str:
        return (
            f"< {number(_SMALLEST_P, 3)}" if value is not None and value < _SMALLEST_P else number(value, 3)
        )

    rows = [
        [
            result.series[test.series].label
            + (" in " if test.worst_group is None else " by ")
            + test.grouping,
            number(test.groups),
            number(test.deviance, 1),
            chance(test.p_deviance),
            MISSING if test.worst_group is None else str(test.worst_group),
            chance(test.p_worst),
            flag("Fails") if test.fails else "Passes",
        ]
        for test in result.fit_tests
        if series in (None, test.series)
    ]
    header = ["Grouping", "Groups", "Deviance", "p", "Worst group", "p", "Result"]
    return Grid(header, rows, "lrrrrrl", (36, 10, 12, 10, 11, 10, 11))


def trials_shown(result: Review, check: Check) -> list[Projection]:
    """The robustness trials that have percentiles, if they are few enough for a column each."""
    trials = [one for one in result.projections[1:] if one.paths and check.subject in one.evidence]
    return trials if len(trials) <= _MOST_TRIALS else []


def projection(result: Review, check: Check) -> Grid:
    name, series = check.subject, series_of(result, check)

    def shown(value: float | None) -> str:
        return (
            number(value / series.scale, 2)
            if series.scale > 1 and value is not None
            else amount(series, value)
        )

    def verdict(item: Evidence) -> str:
        if item.status == "not_assessable":
            return item.note.capitalize()
        return flag("Above" if item.is_high else "Below") if item.status == "outside" else "Within"

    def in_trial(trial: Projection, year: int) -> str:
        found = [item for item in trial.evidence[name] if item.year == year]
        return marked(number(found[0].percentile, 1), found[0]) if found else MISSING

    trials, has_paths = trials_shown(result, check), bool(result.projections[0].paths)
    rows = [
        [
            str(item.year),
            *(shown(value) for value in (item.value, item.lower, item.expected, item.upper)),
            *([number(item.percentile, 1)] if has_paths else []),
            *(in_trial(trial, item.year) for trial in trials),
            verdict(item),
        ]
        for item in check.evidence
    ]
    numbers = ["Observed", "Lower", "Median", "Upper", *(["Percentile"] if has_paths else [])]
    header = [series.year_label, *numbers, *(trial.name for trial in trials), "Status"]
    return Grid(header, rows, "l" + "r" * (len(numbers) + len(trials)) + "l")


def removals(catch: Check, total: Check, quantity: str = "TAC", since: int = 0) -> Grid:
    """By year or by block, from `since`. An excess at issue is marked."""
    totals, allowed = (
        {item.year: item for item in total.evidence},
        any(one.allowance for one in total.evidence),
    )

    def cells(item: Evidence, check: Check) -> list[str]:
        floor = "≥ " if item.note and item.value is not None else ""
        excess = number(item.excess, signed=True) if not item.note or item.status == "outside" else MISSING
        allowance = [number(item.allowance)] if allowed and check is total else []
        return [floor + number(item.value), flag(excess) if item in check.at_issue else excess, *allowance]

    rows = [
        [
            (item.label or str(item.year)) + (" (in progress)" if item.note == "in progress" else ""),
            number(item.expected),
            *cells(item, catch),
            *(cells(totals[item.year], total) if totals else []),
        ]
        for item in catch.evidence
        if item.year >= since
    ]
    header = [f"{quantity[0].upper()}{quantity[1:]}", "Catch", f"Catch less {quantity}"]
    header += ["Removals", f"Removals less {quantity}", *(["Allowance"] if allowed else [])] if totals else []
    return Grid(["Block" if catch.kind == "block" else "Year", *(f"{one} (t)" for one in header)], rows)


def members(check: Check) -> Grid:
    rows = []
    for member in dict.fromkeys(item.label for item in check.evidence):
        items = [item for item in check.evidence if item.label == member]
        over = [item for item in items if item.status == "outside"]
        rows.append(
            [
                member,
                years(item.year for item in items if item.status != "not_assessable") or MISSING,
                years(item.year for item in over) or "none",
                number(max((item.difference or 0 for item in over), default=None)),
                number(
                    sum(item.difference or 0 for item in items if item.status != "not_assessable"), 0, True
                ),
            ]
        )
    header = ["Member", "Years assessed", "Years over", "Largest excess (t)", "Net of all years (t)"]
    return Grid(header, rows, "lllrr", (22, 22, 26, 15, 15))
