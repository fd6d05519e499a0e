"""Gathers this year's flags into the few issues that a paper argues, each with its effect in tonnes."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from catchadvice.core.formats import count, listing
from catchadvice.methods.metarules.details import Series
from catchadvice.methods.metarules.parameters import Recommendation
from catchadvice.methods.metarules.protocol.result import ProtocolResult
from catchadvice.methods.metarules.result import Check, Outcome, Rerun, Revision, Topic, Worth

_FAULTS = {
    "missing": "missing data",
    "precision": "low precision",
    "revised": "revised data",
    "fit": "poor fit",
}


class Names(NamedTuple):
    """What the titles are made from. `compositions` has each one's kind, by its check.

    `protocol` says which other questions there are for an issue to bear on.
    """

    series: Mapping[str, Series]
    quantity: str
    compositions: Mapping[str, str]
    protocol: ProtocolResult


def worth(base: Outcome | None, reruns: Sequence[Rerun]) -> Worth | None:
    """From the reruns that test something and give advice."""
    tests = [rerun for rerun in reruns if rerun.is_test]
    outcomes = [rerun.outcome for rerun in tests if rerun.outcome]
    if not outcomes:
        return None
    effect = unconstrained = None
    if base:
        effect = max((run.tac - base.tac for run in outcomes), key=abs)
        unconstrained = max((run.unconstrained_tac - base.unconstrained_tac for run in outcomes), key=abs)
    return Worth(
        lowest=min(run.tac for run in outcomes),
        highest=max(run.tac for run in outcomes),
        effect=effect,
        unconstrained_effect=unconstrained,
        failed=len(tests) - len(outcomes),
    )


def _key(check: Check) -> str:
    if check.on_inputs:
        return check.subject + "_inputs"
    if check.kind == "year" and check.subject == "non_members":
        return check.subject
    return {"year": "removals", "block": "removals", "member": "members"}.get(check.kind, check.id)


def _side(check: Check, high: str = "above", low: str = "below", mixed: str = "outside") -> str:
    """Which way the values at issue lie. Many small fish is a low composition."""
    sides = {item.is_high != (item.label == "small") for item in check.at_issue or check.outside}
    return mixed if len(sides) != 1 else high if sides.pop() else low


def _title(key: str, checks: Sequence[Check], names: Names) -> str:
    """It says what is amiss, since the abstract and the advice sheet give no more."""
    series, quantity, compositions, _ = names
    amiss = [check for check in checks if check.is_flagged or (check.left_open and check.status == "outside")]
    if not amiss:
        return f"Catch and removals against the {quantity}" if key == "removals" else checks[0].title
    first = amiss[0]
    if first.on_inputs:
        return f"{series[first.subject].title}: {listing(_FAULTS[check.kind] for check in amiss)}"
    if first.kind == "composition":
        high, low = ("older", "younger") if compositions[first.id] == "age" else ("larger", "smaller")
        return f"{first.title}: a shift {_side(first, f'to {high} fish', f'to {low} fish', 'in shape')}"
    if first.kind == "projection":
        return f"{series[first.subject].title} {_side(first)} the projected range"
    if first.kind == "statistic":
        return f"{first.title}: {_side(first)} its limit"
    if first.kind == "status":
        return f"Stock status {_side(first)} the projected range"
    if first.kind == "indicator":
        return f"{first.title} {_side(first)} its expected range"
    if first.id == "projected_tro":
        return f"Projected stock {_side(first)} its earlier range"
    if first.kind == "rebuilding":
        return f"Chance of rebuilding {_side(first)} that at tuning"
    taken = "Catch" if any(check.subject == "catch" for check in amiss) else "Removals"
    titles = {"removals": f"{taken} above the {quantity}", "members": f"{taken} above members’ allocations"}
    return titles.get(key, first.title) if first.kind in ("year", "block", "member") else first.title


def _also_bears_on(checks: Sequence[Check]) -> list[str]:
    """Among CCSBT's questions. A low stock or extra removals may slow rebuilding."""
    found = set()
    for check in checks:
        is_low = any(not item.is_high for item in check.outside)
        if check.kind == "projection" and check.outside:
            found.add("inputs")
        if check.kind in ("composition", "fit", "rebuilding") and check.status == "outside":
            found.add("dynamics")
        if check.kind in ("year", "block") and check.outside:
            found.add("rebuilding")
        if check.kind in ("projection", "status", "indicator") and is_low:
            found.add("rebuilding")
    return sorted(found)


def _years(checks: Sequence[Check]) -> list[int]:
    """A block flags all of its years, so it names them only where no single year is at issue."""
    every = [
        (check.kind == "block", year)
        for check in checks
        for year in check.years
        if year not in check.history_years
    ]
    return sorted({year for by_block, year in every if by_block == min(every)[0]})


def _excess(checks: Sequence[Check]) -> float | None:
    """Tonnes beyond what was allowed in the years at issue, by the fullest measure that is flagged."""
    sums = [
        sum((item.value or 0) - (item.expected or 0) - item.allowance for item in check.at_issue)
        for check in checks
        if check.kind in ("year", "member") and check.at_issue
    ]
    return max(sums, default=None)


def is_at_issue(check: Check, year: int) -> bool:
    has_view = check.judgement is not None and check.judgement.decided == year
    return check.standing == "awaiting" or has_view or check.left_open is not None


def gather(
    checks: Sequence[Check],
    year: int,
    names: Names,
    base: Outcome | None,
    reruns: Sequence[Rerun],
    revisions: Sequence[Revision],
    excesses: Mapping[str, float],
) -> tuple[Topic, ...]:
    """The checks that are open, or on which someone has a view this year. `excesses` are by criterion."""
    groups: dict[tuple[str, str], list[Check]] = {(_key(check), check.question): [] for check in checks}
    for check in sorted(checks, key=lambda check: check.status != "outside"):
        if is_at_issue(check, year):
            groups[_key(check), check.question].append(check)
    topics: list[Topic] = []
    for (key, question), group in groups.items():
        if group:
            ids = [check.id for check in group]
            topics.append(
                Topic(
                    id=f"{key}_{question}" if any(topic.id == key for topic in topics) else key,
                    title=_title(key, group, names),
                    question=question,
                    checks=ids,
                    is_flagged=any(check.is_flagged for check in group),
                    years=_years(group),
                    worth=worth(base, [rerun for rerun in reruns if rerun.check in ids]),
                    excess=_excess(group) or excesses.get(ids[0]),
                    revision=next(
                        (revision for revision in revisions if f"{revision.series}_revised" in ids), None
                    ),
                    left_open=max((check.left_open for check in group if check.left_open), default=None),
                    also_bears_on=_also_bears_on(group) if names.protocol.is_built_in else (),
                )
            )
    return tuple(topics)


def standing(
    year: int, issues: int, unmade: int, conclusion: str, recommendation: Recommendation | None, tac: str
) -> str:
    """The review in one sentence.

    >>> standing(2025, 2, 0, "awaiting", None, "the 2026 TAC")
    'The meta-rules review of 2025 raises 2 issues, which the committee has yet to weigh.'
    """
    found = f"The meta-rules review of {year} raises {count(issues, 'issue') if issues else 'no issue'}"
    if conclusion in ("change", "no_change"):
        found += f", and the committee advises {'a' if conclusion == 'change' else 'no'} change to {tac}"
    elif recommendation:
        advised = "a" if recommendation.advice == "change" else "no"
        found += f", and its authors recommend {advised} change to {tac}"
    elif conclusion == "awaiting":
        found += ", which the committee has yet to weigh"
    return found + (f"; {unmade} of its checks could not be made in full." if unmade else ".")
