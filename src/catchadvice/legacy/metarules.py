"""The names that the meta-rules wording of earlier releases calls."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

from catchadvice.core.formats import MISSING, count, exact, listing, number, percent, years
from catchadvice.exchange.cycle import Cycle
from catchadvice.methods.metarules.details import Composition
from catchadvice.methods.metarules.paper import figures, monitoring, summary, tables, terms
from catchadvice.methods.metarules.paper.figures import flags, key
from catchadvice.methods.metarules.paper.terms import ACTIONS, share
from catchadvice.methods.metarules.result import Check, Evidence, Review, ReviewedIssue
from catchadvice.models.procedure.adopted import provider
from catchadvice.papers.chart import BLUE, INK, SKY, Chart, panels, whole_ticks
from catchadvice.papers.grid import Grid, flag
from catchadvice.papers.markup import bold

_MOST_LETTERS = 19
QUESTIONS = {
    "inputs": "Are the inputs affected?",
    "dynamics": "Are the dynamics as tested?",
    "fishery": "Has the fishery changed?",
    "removals": "Do removals exceed the TAC?",
    "rebuilding": "Is rebuilding at risk?",
}
STATUSES = {"within": "Within", "outside": "Outside", "not_assessable": "Not assessable"}


def awaiting(items: Sequence[Check | ReviewedIssue]) -> str:
    """For example "2 flags and 1 issue are"."""
    flags = sum(isinstance(item, Check) for item in items)
    counts = {"flag": flags, "issue": len(items) - flags}
    subject = listing(count(many, noun) for noun, many in counts.items() if many)
    return f"{subject} {'is' if len(items) == 1 else 'are'}"


def decision(item: Check | ReviewedIssue) -> str:
    if item.standing == "awaiting":
        return "Awaiting"
    if item.standing is None or item.judgement is None:
        return ""
    if item.standing == "closed":
        return f"Closed in {item.judgement.decided}"
    severity = "nil" if item.judgement.severity == "none" else item.judgement.severity
    return f"{severity.capitalize()}; {ACTIONS[item.judgement.action]}"


def fit_figure(result: Review) -> Chart:
    checks = [check for check in result.checks if check.kind == "fit" and check.evidence]
    figure, every = panels(1, len(checks), height=2.7)
    for axes, check in zip(every, checks, strict=True):
        years, counts, means, lower, upper = zip(
            *((item.year, item.value, item.expected, item.lower, item.upper) for item in check.evidence),
            strict=True,
        )
        axes.vlines(years, lower, upper, color=SKY, alpha=0.5, linewidth=6, label="Predicted range")
        axes.plot(years, means, "_", color=BLUE, markersize=7, markeredgewidth=1.4, label="Fitted")
        axes.plot(years, counts, "o", color=INK, markersize=3.5, label="Observed")
        flags(axes, ((item.year, item.value) for item in check.outside))
        axes.set(xlabel="Sampling year", ylabel=result.series[check.subject].unit)
        whole_ticks(axes.xaxis, 5)
        whole_ticks(axes.yaxis)
    key(figure, *every)
    verdicts = " ".join(f"{check.title}: {check.status} the threshold." for check in checks)
    return Chart(figure, f"Observed and fitted kin pairs by sampling year. {verdicts}")


def _threshold(check: Check) -> str:
    limit = check.threshold
    if check.kind == "missing":
        return "any gap"
    if limit is None:
        return "as given" if check.evidence else MISSING
    if check.kind in ("year", "block", "member"):
        return f"+{share(limit)}" if limit else "any excess"
    return {
        "precision": f"CV {exact(limit)}",
        "revised": f"±{share(limit)}",
        "fit": f"{share(limit)} level",
        "rebuilding": f"±{exact(100 * limit)} points",
    }.get(check.kind, f"{share(limit)} range")


def _flagged_years(check: Check) -> str:
    """Short enough for one line, so that the table keeps to its page."""
    listed = years(check.years).replace(" and", ",")
    if len(listed) <= _MOST_LETTERS:
        return listed
    many = count(len(check.outside), "block") if check.kind == "block" else count(len(check.years), "year")
    return f"{many} to {check.years[-1]}"


def checks(result: Review) -> Grid:
    rows: list[list[str]] = []
    for question, wording in QUESTIONS.items():
        rows.append([bold(wording), "", "", "", ""])
        for check in result.checks:
            if check.question == question:
                status = bold("Outside") if check.status == "outside" else STATUSES[check.status]
                rows.append([check.title, _threshold(check), status, _flagged_years(check), decision(check)])
        rows += [
            [issue.title, MISSING, bold("Raised"), str(issue.raised), decision(issue)]
            for issue in result.issues
            if issue.question == question
        ]
    return Grid(["Check", "Threshold", "Status", "Years", "Committee"], rows, "lllll", (36, 13, 16, 17, 18))


def precision(result: Review) -> Grid:
    estimates = result.observed["gene_tagging"]
    rows = [
        [
            str(item.year),
            terms.amount(result.series["gene_tagging"], estimates.get(item.year)),
            number(item.value**-2 if item.value else None),
            number(item.value, 3),
            bold("Outside") if item.status == "outside" else STATUSES[item.status],
        ]
        for item in result.check("gene_tagging_precision").evidence
    ]
    return Grid(["Release year", "Estimate", "Matches", "CV", "Status"], rows, "lrrrl")


def changes(result: Review) -> Grid:
    trends = {
        "new": "New",
        "continuing": "Continuing",
        "closed": "Closed",
        "unassessed": "No longer assessed",
    }
    rows = [
        [wording, change.title, years(change.years) or MISSING]
        for trend, wording in trends.items()
        for change in result.changes or ()
        if change.trend == trend
    ]
    return Grid(["Standing", "Flag or issue", "Years newly flagged"], rows, "lll", (22, 48, 30))


def reviews(result: Review) -> Grid:
    names = {
        "indicators": "Inputs and indicators",
        "assessment": "Stock assessment",
        "procedure": "Review of the procedure",
    }
    states = {
        "due": bold("Due this year"),
        "overdue": bold("Overdue"),
        "later": "Not due",
        "unknown": "Not recorded",
    }
    rows = [
        [
            names[due.review],
            count(due.interval, "year"),
            str(due.last or MISSING),
            str(due.next or MISSING),
            "This paper" if due.review == "indicators" else states[due.state],
        ]
        for due in result.reviews
    ]
    return Grid(["Review", "Interval", "Last", "Next", "Standing"], rows, "lrrrl")


def unassessed(result: Review) -> Grid:
    groups: dict[str, list[str]] = {}
    for check in result.having("not_assessable"):
        dated = check.unassessed and check.reason
        reason = f"{check.reason.rstrip('.')} ({years(check.unassessed)})." if dated else check.reason
        groups.setdefault(reason, []).append(check.title)
    rows = [
        [listing(titles) if len(titles) < 2 else "; ".join(titles), reason]
        for reason, titles in groups.items()
    ]
    return Grid(["Check", "Why it could not be made"], rows, "ll", (55, 45))


def composition(check: Check, detail: Composition) -> Grid:
    names = list(detail.history)
    items = {(item.label, item.year): item for item in check.evidence}
    every = sorted({item.year for item in check.evidence})

    def shown(name: str, value: float | None) -> str:
        return number(value, 1) if name == "mean" else percent(value, 1)

    rows = [
        [title, *(shown(name, getattr(items[name, every[0]], part)) for name in names)]
        for title, part in (
            ("Baseline: lower limit", "lower"),
            ("Baseline: centre", "expected"),
            ("Baseline: upper limit", "upper"),
        )
    ]
    rows += [
        [
            str(year),
            *(tables.marked(shown(name, items[name, year].value), items[name, year]) for name in names),
        ]
        for year in every
    ]
    return Grid(["Year", *(terms.indicator(detail, name) for name in names)], rows)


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


def departures(cycle: Cycle, result: Review) -> list[SimpleNamespace]:
    def shown(name: str, value: Any) -> str | None:
        if isinstance(value, tuple | bool):
            return None
        return f"{value:.0f}" if name.endswith(("_year", "_cohort")) else exact(value)

    return [
        SimpleNamespace(
            description=label or name.replace("_", " "),
            adopted=adopted,
            value=shown(name, value),
            default=shown(name, default),
        )
        for name, label, adopted, value, default in provider(result.procedure.method).settings(cycle)
        if value != default
    ]


def _module(today: Any, **old: Any) -> SimpleNamespace:
    return SimpleNamespace(**vars(today) | old)


def _first_release(cycle: Cycle, result: Review) -> dict[str, Any]:
    procedure, series = cycle.require("ctp"), result.series | {"catch": terms.CATCH}
    return {
        "figures": _module(
            figures,
            inputs=monitoring.inputs,
            fit=fit_figure,
            revision=lambda check: figures.revision(check, series[check.subject]),
        ),
        "tables": _module(
            tables,
            precision=precision,
            composition=composition,
            removals=removals,
            revised=lambda check: tables.revised(check, series[check.subject]),
        ),
        "summary": _module(summary, checks=checks, changes=changes, reviews=reviews, unassessed=unassessed),
        "terms": _module(
            terms,
            QUESTIONS=QUESTIONS,
            NOUNS={name: one.noun for name, one in result.series.items()},
            amount=lambda name, value: terms.amount(series[name], value),
            in_sentence=lambda check: (
                check.title if check.kind == "composition" else terms.uncapitalised(check.title)
            ),
            awaiting=awaiting,
        ),
        "labels": {name: one.label for name, one in result.series.items()},
        "thresholds": result.thresholds,
        "input_files": {name: getattr(procedure, name) for name in result.series},
        "procedure": procedure,
        "overrides": departures(cycle, result),
    }


def context(cycle: Cycle, result: Review, current: dict[str, Any]) -> dict[str, Any]:
    names = {
        "tables": _module(tables, removals=removals),
        "terms": _module(terms, QUESTIONS=QUESTIONS),
        "departures": departures(cycle, result),
    }
    is_first = current.get("release", "3bf5609") == "3bf5609" and "ctp" in cycle.sections
    return names | _first_release(cycle, result) if is_first else names
