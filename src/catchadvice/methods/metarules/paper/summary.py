"""The tables that look across the checks."""

from catchadvice.core.formats import MISSING, NO_BREAK, listing, number, percent, tonnes, years
from catchadvice.methods.metarules.details import Growth, Indicator
from catchadvice.methods.metarules.paper import terms
from catchadvice.methods.metarules.result import Check, Review, ReviewedIssue, Topic
from catchadvice.methods.metarules.statistics import decimals_for
from catchadvice.papers.grid import Grid, flag

_SHEET_LINES = 11


def _change(amount: float, unit: str) -> str:
    return f"{number(abs(amount))}{NO_BREAK}{unit} {'less' if amount < 0 else 'more'}"


def _swing(changes: list[float], unit: str) -> str | None:
    """The largest move each way, since an issue can cut as well as raise the advice."""
    ends = [end for end in (min(0, *changes), max(0, *changes)) if round(end)]
    return "up to " + " or ".join(_change(end, unit) for end in ends) if ends else None


def effect(result: Review, topic: Topic) -> str:
    unit, base, worth, parts = result.procedure.unit, result.outcome, topic.worth, []
    if topic.excess is not None:
        parts.append(f"{tonnes(topic.excess)} in excess")
    if topic.revision and topic.revision.was_due and (then := topic.revision.effect) and round(then):
        parts.append(f"{_change(then, unit)} in {topic.revision.year}")
    if worth and base:
        runs = [rerun.outcome for rerun in result.reruns if rerun.check in topic.checks and rerun.is_test]
        moved = _swing([run.tac - base.tac for run in runs if run], unit)
        free = _swing([run.unconstrained_tac - base.unconstrained_tac for run in runs if run], unit)
        hidden = f" (before the constraint on change, {free})" if free and not moved else ""
        parts.append((moved or f"0{NO_BREAK}{unit}") + " now" * bool(parts) + hidden)
    elif worth and result.shows_outcome:
        ends = dict.fromkeys(map(number, (worth.lowest, worth.highest)))
        parts.append(f"gives {' to '.join(ends)}{NO_BREAK}{unit}")
    text = "; ".join(parts) or ("Not quantified" if topic.is_flagged else "No new flag")
    return text[0].upper() + text[1:]


def _view(items: list[Check] | list[ReviewedIssue], year: int) -> str:
    views = [
        f"{view.by.capitalize()}: {terms.ACTIONS[view.action]}"
        for view in (item.judgement for item in items)
        if view and view.decided == year
    ]
    is_open = any(item.standing == "awaiting" for item in items)
    if is_open and not any(view.startswith("Authors") for view in views):
        views.append("For the committee")
    if not views and (
        left := [item.left_open for item in items if isinstance(item, Check) and item.left_open]
    ):
        views.append(f"Left open in {max(left)}")
    return "; ".join(dict.fromkeys(views))


def issues(result: Review) -> Grid:
    """In the order of the questions, as the paper takes them."""
    rows = []
    for question in result.protocol.questions:
        rows += [
            [
                topic.title,
                years(topic.years) or MISSING,
                effect(result, topic),
                _view([result.check(name) for name in topic.checks], result.year),
            ]
            for topic in result.topics
            if topic.question == question
        ]
        rows += [
            [issue.title, f"Raised {issue.raised}", "Not quantified", _view([issue], result.year)]
            for issue in result.open_issues
            if issue.question == question
        ]
    return Grid(
        ["Issue", "Years", f"Effect on the {result.procedure.quantity}", "Status"],
        rows,
        "llll",
        (32, 16, 32, 20),
    )


def sheet_has_room(result: Review) -> bool:
    """For the figure of catch. An issue takes a line of the page, and a reason two."""
    views = [check.judgement for check in result.checks if check.judgement]
    reasons = sum(view.decided == result.year for view in views) + len(result.open_issues)
    return result.protocol.is_built_in and result.issue_count + 2 * reasons <= _SHEET_LINES


def other_checks(result: Review) -> list[Check]:
    """Those that no issue and no indicator takes up."""
    taken = {name for topic in result.topics for name in topic.checks}
    return [check for check in result.checks if check.id not in taken and check.kind != "indicator"]


def _finding(result: Review, check: Check) -> tuple[str, str]:
    passed = [item for item in check.evidence if item.status == "within"]
    # The retention is one number, and its date is no year of samples.
    span = years(item.year for item in passed if item.label != "retention")
    if check.kind == "block" and passed:
        span = f"{passed[0].year}–{passed[-1].label[-4:]}"
    gaps = f" Not for {years(check.unassessed)}: {terms.reason(result, check)}." if check.unassessed else ""
    if check.status == "outside":
        flagged = (
            listing(item.label for item in check.outside) if check.kind == "block" else years(check.years)
        )
        since = years(item.year for item in passed if item.year > max(check.years, default=0))
        since = f" {terms.criterion(check)}, {since}." if since and check.kind != "block" else ""
        what = "Missing" if check.kind == "missing" else "Outside"
        if excess := max((item.excess or 0 for item in check.outside), default=0):
            what = f"Over by {'up to ' * (len(check.outside) > 1)}{tonnes(excess)}"
        return f"{what} in {flagged}, {terms.history(result, check)}.{since}{gaps}", "Not at issue"
    if not passed:
        reason = terms.reason(result, check)
        return f"{reason[0].upper()}{reason[1:]}.", "Not made"
    return f"{terms.criterion(check)}, {span}.{gaps}", "Passed in part" if check.unassessed else "Passed"


def checks(result: Review) -> Grid:
    """Checks with one finding share a row."""
    groups: dict[tuple[str, str], list[Check]] = {}
    for check in other_checks(result):
        groups.setdefault(_finding(result, check), []).append(check)
    order = ["Not at issue", "Passed", "Passed in part", "Not made"]
    rows = [
        [terms.titles(result, group), *finding]
        for finding, group in sorted(groups.items(), key=lambda pair: order.index(pair[0][1]))
    ]
    return Grid(["Check", "Finding", "Result"], rows, "lll", (38, 47, 15))


def _trend(trend: Growth | None) -> str:
    if trend is None:
        return MISSING
    lower, rate, upper = (percent(value, 1, signed=True) for value in (trend.lower, trend.rate, trend.upper))
    return f"{rate} ({lower} to {upper})"


def _status(result: Review, indicator: Indicator) -> str:
    if indicator.check is None:
        return "For information"
    check = result.check(indicator.check)
    judged = [item for item in check.evidence if item.status != "not_assessable"]
    if not judged:
        return f"Not checked: {terms.reason(result, check)}"
    latest = judged[-1]
    side = "Within" if latest.status == "within" else "Above" if latest.is_high else "Below"
    text = f"{side} range" + ("" if latest.year == check.evidence[-1].year else f" in {latest.year}")
    text += f"; outside in {years(earlier)}" if (earlier := set(check.years) - {latest.year}) else ""
    return flag(text) if check.at_issue else text


def indicators(result: Review) -> Grid:
    rows = [
        [
            indicator.title,
            f"{number(indicator.latest, decimals_for(indicator.values.values()))} ({indicator.latest_year})",
            _trend(indicator.trend),
            _status(result, indicator),
        ]
        for indicator in result.indicators
    ]
    return Grid(["Indicator", "Latest", "Trend a year", "Status"], rows, "lrrl", (29, 17, 31, 23))


def sets(result: Review) -> Grid:
    rows = [
        [
            projection.name,
            "bounds" if projection.paths is None else number(projection.paths),
            number(projection.compared),
            number(projection.flags),
            number(projection.expected_flags, 2),
            percent(projection.share_with_as_many, 1),
        ]
        for projection in result.projections
    ]
    return Grid(["Set", "Paths", "Values compared", "Outside", "Mean for a path", "Paths with as many"], rows)


def _goes_on(result: Review, name: str) -> bool:
    """A block's flag ends with those of its years, though the committee may have left their excess open."""
    check = result.find(name)
    return bool(
        check and check.kind == "block" and any(t.id == "removals" and t.left_open for t in result.topics)
    )


def not_quantified(result: Review) -> list[str]:
    """The issues that no rerun of the procedure takes in."""
    outside = [
        topic.title for topic in result.topics if not topic.worth and (topic.is_flagged or topic.left_open)
    ]
    return [f"“{title}”" for title in (*outside, *(issue.title for issue in result.open_issues))]


def trends(result: Review) -> dict[str, list[str]]:
    """Titles by their status against the previous review. An issue continues if any of its checks does."""
    titles = {name: topic.title for topic in result.topics for name in topic.checks}
    found: dict[str, str] = {}
    for change in result.changes or ():
        title = titles.get(change.id, change.title) if change.trend in ("new", "continuing") else change.title
        if found.get(title) != "continuing" and not (
            change.trend == "closed" and _goes_on(result, change.id)
        ):
            found[title] = change.trend
    return {trend: [title for title in found if found[title] == trend] for trend in found.values()}


def actions(result: Review, by: str) -> list[str]:
    """Those of this year, each under the title of its issue."""
    titles = {name: topic.title for topic in result.topics for name in topic.checks}
    titled = [
        *((titles.get(check.id, check.title), check.judgement) for check in result.checks),
        *((issue.title, issue.judgement) for issue in result.issues),
    ]
    found = [
        f"{title} ({terms.ACTIONS[view.action].replace('TAC', result.procedure.quantity)})"
        for title, view in titled
        if view and (view.decided, view.by) == (result.year, by) and view.action != "none"
    ]
    return list(dict.fromkeys(found))


def decisions(result: Review) -> Grid:
    rows = [
        [
            str(decision.decided),
            f"{decision.title} ({years(decision.years)})" if decision.years else str(decision.title),
            decision.reasons,
            f"{terms.SEVERITIES[decision.severity].capitalize()}; {terms.ACTIONS[decision.action]}"
            + "; closed" * decision.closed,
        ]
        for decision in result.earlier_decisions
        if decision.by == "committee"
    ]
    return Grid(["Meeting", "Matter", "Reasons", "Decision"], rows, "llll", (11, 26, 43, 20))
