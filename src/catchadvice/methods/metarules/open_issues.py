"""What is still open: matters that the committee has not closed, and flags that nobody has judged."""

from collections.abc import Iterator, Sequence

from catchadvice.core import formats
from catchadvice.core.notices import Notice, open_item
from catchadvice.methods.metarules.inputs import ReviewInputs
from catchadvice.methods.metarules.result import Change, Check, ReviewedIssue, Unjudged


def _left_open(check: Check, inputs: ReviewInputs) -> int | None:
    """A revision lies between two cycles, so it stays open only if the committee agreed to act on it."""
    met = [view for view in inputs.earlier_decisions if view.check == check.id and view.by == "committee"]
    closed_now = check.judgement and check.judgement.closed and check.judgement.decided == inputs.year
    if not met or met[-1].closed or closed_now or (check.kind == "revised" and met[-1].action == "none"):
        return None
    return met[-1].decided


def with_left_open(checks: Sequence[Check], inputs: ReviewInputs) -> tuple[Check, ...]:
    if not inputs.settings.keep_open:
        return tuple(checks)
    return tuple(check.model_copy(update={"left_open": _left_open(check, inputs)}) for check in checks)


def with_continuing(changes: Sequence[Change], checks: Sequence[Check]) -> tuple[Change, ...]:
    """A matter that was left open continues, whether or not newer data raise it again."""
    left = {
        check.id: Change(id=check.id, title=check.title, trend="continuing")
        for check in checks
        if check.left_open
    }
    kept = [
        change.model_copy(update={"trend": "continuing"}) if left.pop(change.id, None) else change
        for change in changes
    ]
    return (*kept, *left.values())


def _judged_years(check: Check, year: int) -> set[int]:
    view = check.judgement
    return set(view.years or check.years) if view and view.decided == year else set()


def unjudged(
    checks: Sequence[Check], issues: Sequence[ReviewedIssue], inputs: ReviewInputs
) -> Iterator[Unjudged]:
    """The flags and issues on which neither the authors nor the committee have a view this year."""
    year, block_of = inputs.year, inputs.quota_blocks.first_year
    judged = {check.id: _judged_years(check, year) for check in checks}
    open_years = {check.id: check.open_years for check in checks}
    for check in (check for check in checks if check.standing == "awaiting"):
        years = set(check.open_years) - judged[check.id]
        if check.id == "removals_over_tac":
            # An excess of catch is an excess of removals too, and needs one judgement.
            years -= judged.get("catch_over_tac", set())
        if check.kind == "block":
            # So does the excess of a block, where one of its years is flagged.
            asked = set(map(block_of, open_years.get(f"{check.subject}_over_tac", ())))
            asked |= set(map(block_of, judged.get(f"{check.subject}_over_tac", ())))
            years = {when for when in years if block_of(when) not in asked}
        has_view = bool(check.judgement and check.judgement.decided == year)
        if years or not (check.years or has_view):
            yield Unjudged(check=check.id, title=check.title, years=sorted(years))
    for issue in issues:
        if issue.standing == "awaiting" and not (issue.judgement and issue.judgement.decided == year):
            yield Unjudged(issue=issue.id, title=issue.title)


def asks_for_judgement(flag: Unjudged) -> Notice:
    """Its `value` is the latest year, so that a reason for leaving it unjudged does not cover a later one."""
    years = f" ({formats.years(flag.years)})" if flag.years else ""
    return open_item(
        "unjudged",
        f"Nobody has judged “{flag.title}”{years}.",
        "Run `catchadvice draft metarules CYCLE`, and fill in its `.judgement` block.",
        flag.check or flag.issue,
        value=max(flag.years, default=None),
    )
