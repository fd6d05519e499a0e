"""The evidence for each check."""

from collections.abc import Iterable

from catchadvice.core.formats import MISSING, number, percent, years
from catchadvice.methods.metarules.details import Series, TacDecision
from catchadvice.methods.metarules.paper.terms import amount, series_of
from catchadvice.methods.metarules.result import Check, Evidence, Outcome, Projection, Rerun, Review
from catchadvice.models.procedure.adopted import design_matches
from catchadvice.papers import kit
from catchadvice.papers.grid import Grid, flag
from catchadvice.papers.markup import bold

_MOST_REVISIONS = 10
_MOST_TRIALS = 2
_MOST_YEARS = 7
_SMALLEST_P = 0.001


def marked(text: str, item: Evidence) -> str:
    return flag(text) if item.status == "outside" else text


def _outcomes(result: Review, base: Outcome | None, runs: list[Outcome | None], quoted: bool) -> Grid:
    """A row for `base`, and one for each run. Unless the results may be `quoted`, it has only effects."""
    quantity, unit = result.procedure.quantity, result.procedure.unit
    constrained = any(run and abs(run.tac - run.unconstrained_tac) >= 1 for run in (base, *runs))
    reference = base or next(filter(None, runs), None)

    def cells(run: Outcome | None) -> list[str]:
        if not (run and reference):
            return [MISSING] * constrained + ["none"] + [MISSING] * quoted
        effect = number(run.tac - reference.tac, signed=True)
        if quoted:
            return [
                *[number(run.unconstrained_tac)] * constrained,
                number(run.tac),
                effect if base else MISSING,
            ]
        return [
            *[number(run.unconstrained_tac - reference.unconstrained_tac, signed=True)] * constrained,
            effect,
        ]

    header = [*["Before the constraint"] * constrained, quantity[0].upper() + quantity[1:], "Effect"]
    if not quoted:
        header = [*["Effect before the constraint"] * constrained, "Effect" if base else "Against the first"]
    return Grid([f"{name} ({unit})" for name in header], [cells(run) for run in (base, *runs)])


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
    if check and check.kind in ("statistic", "test") and rerun.treatment == "at_bound":
        return "Moved until the criterion is not met"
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
    labels = [["The data as they stand", ""]]
    for rerun in shown:
        check = checks.get(rerun.check)
        treatment = _treatment(result, rerun, check)
        if check and len({checks[other.check].subject for other in shown if other.check in checks}) > 1:
            treatment = f"{series_of(result, check).label}: {treatment.lower()}"
        labels.append([treatment, years(rerun.years)])
    found = _outcomes(result, base, [rerun.outcome for rerun in shown], result.shows_outcome)
    width = 2 if any(rerun.years for rerun in shown) else 1
    rows = [[*label[:width], *cells] for label, cells in zip(labels, found.rows, strict=True)]
    header = [*["Treatment", "Years"][:width], *found.header]
    return Grid(header, rows[not result.shows_outcome :], "l" * width + "r" * len(found.header))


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
    first, labels = result.revisions[0], {name: series.label for name, series in result.series.items()}
    found = _outcomes(result, first.before, [revision.after for revision in result.revisions], first.was_due)
    names = ["None (as then held)", *(labels.get(revision.series, "All") for revision in result.revisions)]
    rows = [[name, *cells] for name, cells in zip(names, found.rows, strict=True)]
    return Grid(["Input brought up to date", *found.header], rows[not first.was_due :])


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
    trials = [
        projection
        for projection in result.projections[1:]
        if projection.paths and check.subject in projection.evidence
    ]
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


def _taken(item: Evidence | None) -> str:
    """An incomplete total is a lower bound."""
    return (
        MISSING
        if item is None
        else ("≥ " if item.note and item.value is not None else "") + number(item.value)
    )


def _excess(item: Evidence | None, check: Check) -> str:
    if item is None or (item.note and item.status != "outside"):
        return MISSING
    return (
        flag(number(item.excess, signed=True)) if item in check.at_issue else number(item.excess, signed=True)
    )


def by_source(result: Review) -> Grid:
    """The years at issue, and then the latest, as far as the page allows."""
    names = ("catch_over_tac", "removals_over_tac", "non_members_over_set_aside")
    catch, total, theirs = (check if check and check.evidence else None for check in map(result.find, names))
    checks, sources, quantity = (
        [*filter(None, (catch, total, theirs))],
        result.sources,
        result.procedure.quantity,
    )
    at_issue, adopted = (
        {item.year for check in checks for item in check.at_issue},
        result.procedure.adoption_year,
    )
    every = sorted({item.year for check in checks for item in check.evidence})
    every = [year for year in every if year >= min([adopted or 0, every[-1], *at_issue])]
    shown = sorted(sorted(every, key=lambda year: (year in at_issue, year))[-_MOST_YEARS:])

    def row(label: str, tonnes: dict[int, float]) -> list[str]:
        return [label, *(number(tonnes.get(year)) for year in shown)]

    def parts(prefix: str, by_name: dict[str, dict[int, float]]) -> list[list[str]]:
        return [row(prefix + name, tonnes) for name, tonnes in by_name.items() if any(map(tonnes.get, shown))]

    def compared(label: str, against: str, check: Check | None) -> list[list[str]]:
        items = {item.year: item for item in check.evidence} if check else {}
        taken = [bold(label), *(_taken(items.get(year)) for year in shown)]
        return (
            [taken, [f"{label} less {against}", *(_excess(items.get(year), check) for year in shown)]]
            if check
            else []
        )

    rows = [row(quantity[0].upper() + quantity[1:], result.tac_history)] if catch or total else []
    rows += parts("", sources.reported) if sources and len(sources.reported) > 1 else []
    rows += compared("Reported catch", quantity, catch)
    rows += parts("Unaccounted: ", sources.unaccounted) if sources and total else []
    rows += compared("Removals", quantity, total)
    if total and any(item.allowance for item in total.evidence):
        rows.append(row("Allowed for in testing", {item.year: item.allowance for item in total.evidence}))
    if sources and sources.non_members:
        rows += [row("Non-members’ catch", sources.non_members)]
    if sources and theirs:
        rows += [
            row("Set aside for non-members", sources.set_aside),
            compared("Non-members’ catch", "that", theirs)[1],
        ]
    return Grid(["Tonnes", *map(str, shown)], rows, widths=(30, *[10] * len(shown)))


def tac_decisions(result: Review) -> Grid:
    """The chances that were not worked out have no column."""

    def span(decision: TacDecision) -> str:
        return "–".join(map(str, dict.fromkeys(decision.block))) + " (advised)" * decision.is_this_year

    chances = {
        "chance_of_rise": "Chance of a rise",
        "chance_of_maximum_rise": "Of the maximum rise",
        "chance_of_maximum_cut": "Of the maximum cut",
    }
    chances = {
        key: name
        for key, name in chances.items()
        if any(getattr(d, key) is not None for d in result.tac_decisions)
    }
    rows = [
        [
            span(decision),
            flag(number(decision.tac)) if decision.is_within is False else number(decision.tac),
            number(decision.change, signed=True),
            number(decision.median),
            kit.interval(decision.lower, decision.upper),
            *(percent(getattr(decision, key)) for key in chances),
        ]
        for decision in result.tac_decisions
    ]
    quantity = result.procedure.quantity
    header = [
        f"{quantity[0].upper()}{quantity[1:]} (t)",
        "Change (t)",
        "Projected median (t)",
        "Projected range (t)",
    ]
    return Grid(
        ["Years", *header, *chances.values()], rows, widths=(15, 10, 11, 13, 21, *[12] * len(chances))
    )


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
