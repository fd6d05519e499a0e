"""Joins what people decided to what the checks found. Nothing here decides anything."""

from collections.abc import Collection, Sequence
from typing import Literal

from catchadvice.core.hashing import sha256
from catchadvice.methods.metarules.inputs import ReviewInputs
from catchadvice.methods.metarules.parameters import Decision, FlagJudgement, Issue, QuotaBlocks
from catchadvice.methods.metarules.result import Change, Check, ReviewedIssue, Standing, Trend

# These flag what happened in a year. The other kinds flag data that still bear on the advice.
_EVENTS = ("year", "block", "member", "composition", "indicator")


def evidence_for(check: Check, years: Collection[int] | None) -> str:
    """A short hash of the flagged values in some years, or in all, and of the limits that they cross.

    Four figures are enough to tell a revision, and too few for a machine's rounding to show.
    """
    flagged = [item for item in check.outside if years is None or item.year in years or check.kind == "block"]
    described = [
        [
            item.year,
            item.label,
            *(f"{value:.4g}" for value in (item.value, item.crossed, item.excess) if value),
        ]
        for item in flagged
    ]
    return f"e{sha256(repr(described).encode())[:7]}"


def has_lapsed(view: FlagJudgement, check: Check, year: int) -> bool:
    """Only within its own year. A later revision raises a flag of its own."""
    return view.decided == year and view.evidence not in (None, evidence_for(check, view.years))


def _lag(check: Check, inputs: ReviewInputs) -> int | None:
    """The years until a meeting can see a year's data. None where a review covers only the years it names.

    A misfit is of this year's model, and a gap that stops the procedure is never history.
    """
    settings = inputs.settings
    if check.kind in ("fit", "statistic", "test"):
        return None
    if check.kind in ("missing", "precision", "projection"):
        if check.kind == "missing" and check.years and inputs.procedure.attempt() is None:
            return None
        return inputs.year - max(inputs.procedure.observe()[check.subject].due, default=0)
    if check.kind in ("composition", "indicator"):
        own = settings.compositions if check.kind == "composition" else settings.indicators
        return own[check.subject].lag if check.subject in own else None
    return 0 if check.kind in ("status", "rebuilding") else 1


def _reviewed(check: Check, view: FlagJudgement, inputs: ReviewInputs) -> set[int]:
    """The years that a committee's judgement leaves as history. The same years can be revised again."""
    is_past = view.decided < inputs.year and not inputs.settings.ask_again
    if check.kind == "revised" or not (view.closed or is_past):
        return set()
    if view.years is not None:
        return set(view.years)
    # An input that made a meeting change the TAC would bend the next calculation too.
    if (lag := _lag(check, inputs)) is None or (view.action == "change_tac" and check.kind not in _EVENTS):
        return set()
    return {one for one in check.years if one + lag <= view.decided}


def _judge(check: Check, views: Sequence[FlagJudgement], inputs: ReviewInputs, past: set[int]) -> Check:
    """This year's judgement by the committee covers its `years`, or all. The authors' settles nothing.

    The years in `past` are history whatever was decided.
    """
    year = inputs.year
    latest = views[-1] if views else None
    committee = [view for view in views if view.by == "committee"]
    current = committee[-1] if committee and committee[-1].decided == year else None
    reviews = [(view, years) for view in committee if (years := _reviewed(check, view, inputs))]
    history = past | {one for view, years in reviews if view is not current for one in years}
    covered = history | set(() if not current else check.years if current.years is None else current.years)
    open_years = tuple(one for one in check.years if one not in covered)
    standing: Standing | None = "judged" if current else None
    if open_years or (check.status == "outside" and not check.years and not current):
        standing = "awaiting"
    elif check.status == "outside" and not current and reviews:
        standing = "closed"
        latest = latest if latest and latest.decided == year else reviews[-1][0]
    found = {"open_years": open_years, "history_years": tuple(one for one in check.years if one in history)}
    return check.model_copy(update=found | {"judgement": latest, "standing": standing})


def _past_blocks(check: Check, yearly: Check, blocks: QuotaBlocks) -> set[int]:
    """A block's excess is history once that of each of its years is."""
    at_issue = {blocks.first_year(one) for one in yearly.years if one not in yearly.history_years}
    past = set(map(blocks.first_year, yearly.history_years)) - at_issue
    return {one for one in check.years if blocks.first_year(one) in past}


def judged_checks(checks: Sequence[Check], inputs: ReviewInputs) -> tuple[Check, ...]:
    settings, adopted = inputs.settings, inputs.described.adoption_year or 0
    earlier = [
        FlagJudgement.model_construct(**one.model_dump(exclude={"issue", "title"}))
        for one in inputs.earlier_decisions
        if one.check and not settings.ask_again and not one.check.endswith("_revised")
    ]
    views = sorted([*earlier, *settings.judgements], key=lambda one: one.order)
    judged: dict[str, Check] = {}
    # A check comes after those whose history it takes up.
    for check in sorted(checks, key=lambda check: (check.kind == "block", check.id == "removals_over_tac")):
        past = {one for one in check.years if one < adopted and check.kind in _EVENTS}
        if check.id == "removals_over_tac" and settings.catch_covers_removals and "catch_over_tac" in judged:
            past |= set(judged["catch_over_tac"].history_years)
        if check.kind == "block" and not settings.ask_again:
            past = _past_blocks(check, judged[check.id.removesuffix("_by_block")], inputs.quota_blocks)
        own = [view for view in views if view.check == check.id and not has_lapsed(view, check, inputs.year)]
        judged[check.id] = _judge(check, own, inputs, past)
    return tuple(judged[check.id] for check in checks)


def judged_issues(issues: Sequence[Issue], year: int) -> tuple[ReviewedIssue, ...]:
    def standing(issue: Issue) -> Standing:
        if issue.judgement and issue.judgement.order == (year, True):
            return "judged"
        return "closed" if issue.is_closed else "awaiting"

    return tuple(ReviewedIssue(**dict(issue), standing=standing(issue)) for issue in issues)


def titled(decisions: Sequence[Decision], checks: Sequence[Check]) -> tuple[Decision, ...]:
    """A check that is no longer made goes by its name."""
    titles: dict[str | None, str] = {check.id: check.title for check in checks}

    def title(one: Decision) -> str:
        return (
            one.title or titles.get(one.check) or str(one.check or one.issue).replace("_", " ").capitalize()
        )

    return tuple(one.model_copy(update={"title": title(one)}) for one in decisions)


def conclusion(
    items: Sequence[Check | ReviewedIssue],
) -> Literal["awaiting", "change", "no_change", "no_flags"]:
    judged = [item.judgement for item in items if item.standing == "judged" and item.judgement]
    if any(judgement.action == "change_tac" for judgement in judged):
        return "change"
    if any(item.standing == "awaiting" for item in items):
        return "awaiting"
    return "no_change" if judged else "no_flags"


def _is_closed(check: Check) -> bool:
    """Of a flag: it is history, or this year's meeting closed it."""
    closed_now = check.standing == "judged" and check.judgement is not None and check.judgement.closed
    return closed_now or check.standing in ("closed", None)


def _check_changes(checks: Sequence[Check], earlier: Sequence[Check]) -> list[Change]:
    """A flag that can no longer be checked has not closed, and one that was closed is not news."""
    flagged = {check.id: check for check in earlier if check.status == "outside" and not _is_closed(check)}
    changes = []
    for check in checks:
        before = flagged.pop(check.id, None)
        trend: Trend
        if check.status == "outside" and not _is_closed(check):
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
    was_open = {issue.id: issue for issue in earlier_issues if not issue.is_closed}
    for issue in issues:
        before = was_open.pop(issue.id, None)
        if not issue.is_closed:
            changes.append(Change(id=issue.id, title=issue.title, trend="continuing" if before else "new"))
        elif before or issue.standing == "judged":
            changes.append(Change(id=issue.id, title=issue.title, trend="closed"))
    changes += [Change(id=gone.id, title=gone.title, trend="unassessed") for gone in was_open.values()]
    return tuple(changes)
