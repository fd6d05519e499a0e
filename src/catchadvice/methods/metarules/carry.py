"""What one year's review hands to the next."""

from typing import Any

from catchadvice.advice.carrying import Carried
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.settings import data_files
from catchadvice.methods.metarules import argument
from catchadvice.methods.metarules.settings import Settings


def carry(cycle: Cycle, document: dict[str, Any], notes: Carried) -> None:
    """A judgement that no longer bears on an open flag joins `earlier_decisions`, so that none is lost."""
    typed, settings = cycle.section("metarules", Settings), argument.as_tabled(cycle)
    section = document["metarules"] = document["metarules"] or {}
    in_order = sorted(settings.judgements, key=lambda one: one.order)
    latest = {one.check: one for one in in_order}
    # A revision lies between two particular cycles, so its judgement settles nothing in the next.
    judgements = [
        one
        for one in in_order
        if (one.closed or one is latest[one.check]) and not one.check.endswith("_revised")
    ]
    issues = [issue for issue in settings.issues if not issue.is_closed]
    # An open issue's judgement is copied too, since the next meeting's will be written over it.
    staying = {(one.check, one.order) for one in judgements}
    earlier = [one for one in settings.decisions() if (one.check, one.order) not in staying]
    # An issue of the manuscript stays there, where its numbers are live.
    typed_ids = {issue.id for issue in typed.issues}
    kept = {
        "judgements": [
            {"check": one.check} | one.model_dump(mode="json", exclude_defaults=True) for one in judgements
        ],
        "issues": [
            issue.model_dump(mode="json", exclude_defaults=True) for issue in issues if issue.id in typed_ids
        ],
        "earlier_decisions": [one.model_dump(mode="json", exclude_defaults=True) for one in earlier],
    }
    for key, entries in kept.items():
        if not entries:
            section.pop(key, None)
        elif len(entries) != len(getattr(typed, key)) or getattr(typed, key) != getattr(settings, key):
            section[key] = entries
    if cycle.statements("metarules"):
        notes.review.append(
            "Renew the data, then run `catchadvice draft metarules` for this year's judgements."
        )
    if section.pop("recommendation", None):
        notes.review.append("Write this year's `metarules.recommendation`. Last year's is not carried.")
    if any(one.by == "authors" for one in latest.values()):
        notes.review.append("Add to `metarules.judgements` what the committee made of the authors' views.")
    yearly = [settings.catch, settings.unaccounted_catch, settings.tac_history, settings.member_catch]
    notes.renew += data_files([yearly, settings.compositions, settings.indicators])
    met = {one.check: one for one in in_order if one.by == "committee"}
    unsettled = [one.check for one in judgements if not one.closed]
    left_open = [check for check in unsettled if check in met and not met[check].closed]
    still_open = (*(issue.title for issue in issues), *left_open)
    notes.carried += [f"Still open under the meta-rules: {name}." for name in still_open]
    notes.carried += [f"Judged by the authors alone: {name}." for name in unsettled if name not in left_open]
