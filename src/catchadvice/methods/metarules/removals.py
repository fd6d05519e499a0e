"""Catch and total removals against the TAC: by year, by quota block and by member."""

from collections.abc import Iterable, Mapping
from itertools import groupby

from catchadvice.methods.metarules.inputs import Catches, ReviewInputs, Tonnage
from catchadvice.methods.metarules.parameters import QuotaBlocks
from catchadvice.methods.metarules.result import Check, Evidence
from catchadvice.methods.metarules.verdict import blank, compare, lacking, settle

_UNKNOWN = Tonnage(0, complete=False)
_TITLES = {"catch": "Catch", "removals": "Removals"}
_INCOMPLETE = "The catch or the TAC is missing or incomplete."


def _total(parts: Iterable[Tonnage]) -> Tonnage:
    parts = list(parts)
    return Tonnage(sum(part.tonnes for part in parts), all(part.complete for part in parts))


def _against(
    year: int, taken: Tonnage, allowed: float | None, tolerance: float, label: str = "", allowance: float = 0
) -> Evidence:
    """An incomplete total can prove an excess, but not the lack of one."""
    limit = None if allowed is None else allowed * (1 + tolerance) + allowance
    status = compare(taken.tonnes, None, limit)
    if limit is None or (status == "within" and not taken.complete):
        status = "not_assessable"
    value = round(taken.tonnes, 6) if taken.complete or taken.tonnes else None
    note = "" if taken.complete else "incomplete"
    excess = None if value is None or allowed is None else round(value - allowed, 6)
    return Evidence(
        year=year, label=label, status=status, value=value, expected=allowed, upper=limit, note=note,
        excess=excess, allowance=allowance,
    )  # fmt: skip


def _by_block(
    check: Check,
    taken: Mapping[int, Tonnage],
    tac: Mapping[int, float],
    blocks: QuotaBlocks,
    tolerance: float,
    allowance: Mapping[int, float],
) -> Check:
    """A block that is still running is held against its whole TAC, and cannot yet pass or block a pass."""
    evidence, flagged, gaps = [], [], []
    for first, group in groupby(taken, blocks.first_year):
        so_far = list(group)
        years = range(so_far[0], first + blocks.length)
        running = so_far[-1] < years[-1]
        allowed = sum(tac[year] for year in years) if all(year in tac for year in years) else None
        total = _total([*(taken[year] for year in so_far), Tonnage(0, complete=not running)])
        label = f"{years[0]}–{years[-1]}" if len(years) > 1 else str(years[0])
        item = _against(
            years[0], total, allowed, tolerance, label, sum(allowance.get(when, 0) for when in so_far)
        )
        evidence.append(item.model_copy(update={"note": "in progress"}) if running else item)
        flagged += so_far if item.status == "outside" else []
        gaps += so_far if item.status == "not_assessable" and not running else []
    counted = [item for item in evidence if item.note != "in progress" or item.status == "outside"]
    check = settle(check, counted, _INCOMPLETE if counted else "No quota block has ended.")
    return check.model_copy(
        update={"evidence": tuple(evidence), "years": tuple(flagged), "unassessed": tuple(gaps)}
    )


def _by_member(check: Check, catches: Catches, last: int, tolerance: float) -> Check:
    """A member that stops appearing is a gap, unless its last allocation was nothing."""
    evidence = []
    for member, rows in sorted(catches.members.items()):
        left = rows[max(rows)].allocation == 0
        for year in range(min(rows), (max(rows) if left else last) + 1):
            row = rows.get(year)
            parts = [row.catch, row.unaccounted or _UNKNOWN] if row else [_UNKNOWN]
            taken = parts[0] if check.subject == "catch" else _total(parts)
            evidence.append(_against(year, taken, row.allocation if row else None, tolerance, member))
    return settle(check, evidence, "A member's catch or allocation is missing.")


def _non_member_checks(inputs: ReviewInputs) -> list[Check]:
    """Only in the past years for which something was set aside."""
    sources, tolerance = inputs.catches.sources, inputs.settings.thresholds.catch_tolerance
    if not (sources and sources.set_aside):
        return []
    title = "Non-members’ catch over the amount set aside"
    check = blank("non_members_over_set_aside", title, "removals", "year", "non_members", tolerance)
    evidence = [
        _against(
            year,
            Tonnage(sources.non_members[year]) if year in sources.non_members else _UNKNOWN,
            kept,
            tolerance,
        )
        for year, kept in sorted(sources.set_aside.items())
        if year < inputs.year
    ]
    return [settle(check, evidence, "No estimate of non-members’ catch.")]


def removal_checks(inputs: ReviewInputs) -> list[Check]:
    """Years from the first with both a catch and a TAC to the last before the review.

    Advice that is not in tonnes, such as days at sea, cannot be held against a catch.
    """
    catches, year, blocks, described = inputs.catches, inputs.year, inputs.quota_blocks, inputs.described
    tolerance, checks = inputs.settings.thresholds.catch_tolerance, []
    for subject, title in _TITLES.items() if described.unit == "t" else ():
        name = f"{subject}_over_tac"
        yearly = blank(
            name, f"{title} over the {described.quantity} by year", "removals", "year", subject, tolerance
        )
        block = blank(
            f"{name}_by_block",
            f"{title} over the {described.quantity} by block",
            "removals",
            "block",
            subject,
            tolerance,
        )
        sources = {"catch": catches.reported, "TAC history": catches.tac}
        if subject == "removals":
            sources["unaccounted catch"] = catches.unaccounted
        if absent := [source for source, values in sources.items() if not values]:
            named = " or ".join(filter(None, [", ".join(absent[:-1]), absent[-1]]))
            reason = f"No {named} was supplied."
            checks += [lacking(yearly, reason), lacking(block, reason)]
        else:
            parts = [catches.reported] if subject == "catch" else [catches.reported, catches.unaccounted]
            years = range(max(min(catches.tac), min(catches.reported)), year)
            taken = {when: _total(part.get(when, _UNKNOWN) for part in parts) for when in years}
            allowance = catches.allowance if subject == "removals" else {}
            evidence = [
                _against(
                    when, taken[when], catches.tac.get(when), tolerance, allowance=allowance.get(when, 0)
                )
                for when in years
            ]
            checks += [
                settle(yearly, evidence, _INCOMPLETE),
                _by_block(block, taken, catches.tac, blocks, tolerance, allowance),
            ]
        if subject in catches.member_subjects:
            title = f"{title} over allocation by member"
            member = blank(f"{name}_by_member", title, "removals", "member", subject, tolerance)
            checks.append(_by_member(member, catches, year - 1, tolerance))
    return [*checks, *_non_member_checks(inputs)]
