"""Past values that have changed since the previous cycle, and what they do to the TAC."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from operator import methodcaller

from catchadvice.advice.comparison import rescaling
from catchadvice.methods.metarules.inputs import ReviewInputs, known_tonnes
from catchadvice.methods.metarules.reruns import Treatment, treated
from catchadvice.methods.metarules.result import Check, Evidence, Outcome, Revision
from catchadvice.methods.metarules.verdict import blank, compare, lacking, settle
from catchadvice.models.procedure.adopted import Adopted

_NO_PREVIOUS = "No previous cycle was supplied."
_NOTHING_HELD = "The previous cycle held no such values."


@dataclass(frozen=True)
class Revised:
    checks: tuple[Check, ...]
    effects: tuple[Revision, ...] = ()
    treatments: tuple[Treatment, ...] = ()
    rescaled: dict[str, float] = field(default_factory=dict)


def _compare(
    old: Mapping[int, float], new: Mapping[int, float], label: str, tolerance: float
) -> list[Evidence]:
    evidence = []
    for year, before in old.items():
        after, (lower, upper) = (
            new.get(year),
            sorted(before * (1 + share) for share in (-tolerance, tolerance)),
        )
        status = "outside" if after is None else compare(after, lower, upper)
        note = "withdrawn" if after is None else "" if math.isclose(after, before) else "revised"
        evidence.append(
            Evidence(
                year=year, label=label, status=status, value=after, expected=before,
                lower=lower, upper=upper, note=note,
            )
        )  # fmt: skip
    return evidence


def _moves(procedure: Adopted, before: Outcome | None, after: Outcome | None) -> bool:
    return bool(before and after and abs(after.tac - before.tac) >= procedure.least_change(before.tac))


def _revision(series: str, then: Adopted, before: Outcome | None, after: Outcome | None) -> Revision:
    effect, year = after.tac - before.tac if before and after else None, then.inputs.year
    was_due = then.describe().next_decision == year
    return Revision(series=series, year=year, before=before, after=after, effect=effect, was_due=was_due)


def _catch_check(inputs: ReviewInputs) -> list[Check]:
    if not inputs.catches.reported:
        return []
    tolerance = inputs.settings.thresholds.revision_tolerance
    check = blank("catch_revised", "Catch revised", "removals", "revised", "catch", tolerance)
    if inputs.previous is None or inputs.previous.review is None:
        return [lacking(check, _NOTHING_HELD if inputs.previous else _NO_PREVIOUS)]
    old, new = inputs.previous.review.catches, inputs.catches
    evidence = _compare(known_tonnes(old.reported), known_tonnes(new.reported), "catch", tolerance)
    evidence += _compare(
        known_tonnes(old.unaccounted), known_tonnes(new.unaccounted), "unaccounted catch", tolerance
    )
    return [settle(check, evidence, _NOTHING_HELD)]


def _series_check(check: Check, held: Adopted, now: Adopted, tolerance: float, moved: bool) -> Check:
    """`held` and `now` have the earlier year's cut-offs. `moved` says whether the series changes a TAC."""
    series = check.subject
    old, new = held.quantities(series), now.quantities(series, shared_with=held)
    evidence = [item for name in old for item in _compare(old[name], new.get(name, {}), name, tolerance)]
    if moved and not any(item.status == "outside" for item in evidence):
        # No year is beyond the tolerance, so all that changed share the flag.
        evidence = [item.model_copy(update={"status": "outside"}) if item.note else item for item in evidence]
    check = settle(check, evidence, _NOTHING_HELD)
    if not moved or check.status != "within":
        return check
    # The yearly values stand, but late data have arrived or a kin table's rows have been rearranged.
    before, after = held.observe()[series], now.observe()[series]
    made, remade = before.comparisons or {}, after.comparisons or {}
    late = tuple(
        when for when in after.values if when not in before.values or remade.get(when) != made.get(when)
    )
    return check.model_copy(update={"status": "outside", "years": late})


def revisions_since(inputs: ReviewInputs, outcome: Outcome | None) -> Revised:
    """A revision is flagged if it is beyond the tolerance, or moves either TAC by the rule's least change."""
    tolerance, previous, now = (
        inputs.settings.thresholds.revision_tolerance,
        inputs.previous,
        inputs.procedure,
    )
    blanks = {
        name: blank(f"{name}_revised", f"{series.label} revised", "inputs", "revised", name, tolerance)
        for name, series in now.series().items()
    }
    if previous is None or previous.procedure is None or type(previous.procedure) is not type(now):
        reason = "The previous cycle has no inputs of the procedure." if previous else _NO_PREVIOUS
        return Revised((*(lacking(check, reason) for check in blanks.values()), *_catch_check(inputs)))

    then = updated = previous.procedure
    before, now_as_then = then.attempt(), now.in_year(previous.year)
    checks, effects, treatments, rescaled = [], [], [], {}
    for series, check in blanks.items():
        held = then.in_year(previous.year)
        if series not in held.observe():
            checks.append(lacking(check, _NOTHING_HELD))
            continue
        old = held.observe()[series].values
        factor = rescaling(old, now.observe()[series].values, inputs.settings.standardise.get(series))
        if not math.isclose(factor, 1) and now.ignores_scale(series):
            held = held.with_values(series, {year: value * factor for year, value in old.items()})
            rescaled[series] = factor
        undo = methodcaller("unrevised", held, series)
        undone = treated(now, undo, check=check.id, years=(), treatment="unrevised").rerun
        after = then.with_series(now, series).attempt()
        updated = updated.with_series(now, series)
        effects.append(_revision(series, then, before, after))
        moved = _moves(now, before, after) or _moves(now, undone.outcome, outcome)
        check = _series_check(check, held, now_as_then, tolerance, moved)
        checks.append(check)
        if check.status == "outside":
            changed = tuple(sorted({item.year for item in check.evidence if item.note}))
            treatments.append(Treatment(undone.model_copy(update={"years": changed}), undo))
    effects.append(_revision("all", then, before, updated.attempt()))
    return Revised((*checks, *_catch_check(inputs)), tuple(effects), tuple(treatments), rescaled)
