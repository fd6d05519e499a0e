"""Joins what people decided to what the checks found. Nothing here decides anything."""

from collections.abc import Sequence
from typing import Literal

from catchadvice.metarules.result import Change, Check, ReviewedIssue, Standing, Trend
from catchadvice.metarules.settings import FlagJudgement, Issue


def _standing(check: Check, judgement: FlagJudgement | None, year: int) -> Standing | None:
    """An earlier meeting's view stands only if it closed the flag and nothing has been flagged since."""
    current = judgement is not None and judgement.decided == year
    if check.status != "outside":
        return "judged" if current else None
    if judgement is None or (judgement.years is not None and not set(check.years) <= set(judgement.years)):
        return "awaiting"
    if current:
        return "judged"
    # The same years can be revised again, and a flag with no years cannot be shown to be the old one.
    return "closed" if judgement.closed and check.years and check.kind != "revised" else "awaiting"


def judged_checks(
    checks: Sequence[Check], judgements: Sequence[FlagJudgement], year: int
) -> tuple[Check, ...]:
    latest = {one.check: one for one in sorted(judgements, key=lambda one: one.decided)}
    return tuple(
        check.model_copy(
            update={
                "judgement": latest.get(check.id),
                "standing": _standing(check, latest.get(check.id), year),
            }
        )
        for check in checks
    )


def judged_issues(issues: Sequence[Issue], year: int) -> tuple[ReviewedIssue, ...]:
    def standing(issue: Issue) -> Standing:
        if issue.judgement and issue.judgement.decided == year:
            return "judged"
        return "closed" if issue.judgement and issue.judgement.closed else "awaiting"

    return tuple(ReviewedIssue(**dict(issue), standing=standing(issue)) for issue in issues)


def conclusion(
    items: Sequence[Check | ReviewedIssue],
) -> Literal["awaiting", "change", "no_change", "no_flags"]:
    judged = [item.judgement for item in items if item.standing == "judged" and item.judgement]
    if any(judgement.action == "change_tac" for judgement in judged):
        return "change"
    if any(item.standing == "awaiting" for item in items):
        return "awaiting"
    return "no_change" if judged else "no_flags"


def _is_open(issue: Issue) -> bool:
    return not (issue.judgement and issue.judgement.closed)


def _check_changes(checks: Sequence[Check], earlier: Sequence[Check]) -> list[Change]:
    """A flag that can no longer be checked has not closed, and one that was closed is not news."""
    flagged = {
        check.id: check for check in earlier if check.status == "outside" and check.standing != "closed"
    }
    changes = []
    for check in checks:
        before = flagged.pop(check.id, None)
        settled = check.standing != "awaiting" and check.judgement is not None and check.judgement.closed
        trend: Trend
        if check.status == "outside" and not settled:
            trend = "continuing" if before else "new"
        elif before:
            trend = "unassessed" if check.status == "not_assessable" else "closed"
        elif check.status == "outside" and check.standing == "judged":
            trend = "closed"
        else:
            continue
        seen = {year for old in earlier if old.id == check.id for year in old.years}
        years = tuple(year for year in check.years if year not in seen)
        changes.append(Change(id=check.id, title=check.title, trend=trend, years=years))
    return changes + [Change(id=gone.id, title=gone.title, trend="unassessed") for gone in flagged.values()]


def changes_since(
    checks: Sequence[Check],
    issues: Sequence[ReviewedIssue],
    earlier_checks: Sequence[Check],
    earlier_issues: Sequence[Issue],
) -> tuple[Change, ...]:
    changes = _check_changes(checks, earlier_checks)
    was_open = {issue.id: issue for issue in earlier_issues if _is_open(issue)}
    for issue in issues:
        before = was_open.pop(issue.id, None)
        if _is_open(issue):
            changes.append(Change(id=issue.id, title=issue.title, trend="continuing" if before else "new"))
        elif before or issue.standing == "judged":
            changes.append(Change(id=issue.id, title=issue.title, trend="closed"))
    changes += [Change(id=gone.id, title=gone.title, trend="unassessed") for gone in was_open.values()]
    return tuple(changes)
