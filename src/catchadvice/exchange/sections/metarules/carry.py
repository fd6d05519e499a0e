"""What one year's review hands to the next."""

from dataclasses import dataclass
from typing import Any

from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.sections.metarules.settings import Settings
from catchadvice.exchange.settings import DataFile, data_files


@dataclass(frozen=True)
class Carried:
    """`keys` replace the section's, `renew` are the yearly files, and `open` names what is unsettled."""

    keys: dict[str, list[dict[str, Any]]]
    renew: tuple[DataFile, ...]
    open: tuple[str, ...]


def carry_forward(cycle: Cycle) -> Carried:
    """Judgements keep their year, so the next paper prints them as the earlier view and asks again."""
    settings = cycle.section("metarules", Settings)
    in_order = sorted(settings.judgements, key=lambda one: one.decided)
    latest = {one.check: one for one in in_order}
    # A revision lies between two particular cycles, so its judgement means nothing in the next.
    judgements = [
        one
        for one in in_order
        if (one.closed or one is latest[one.check]) and not one.check.endswith("_revised")
    ]
    issues = [issue for issue in settings.issues if not (issue.judgement and issue.judgement.closed)]
    yearly = [settings.catch, settings.unaccounted_catch, settings.tac_history, settings.member_catch]
    return Carried(
        keys={
            "judgements": [
                {"check": one.check} | one.model_dump(mode="json", exclude_defaults=True)
                for one in judgements
            ],
            "issues": [issue.model_dump(mode="json", exclude_defaults=True) for issue in issues],
        },
        renew=tuple({file.file: file for file in data_files([yearly, settings.compositions])}.values()),
        open=(*(issue.title for issue in issues), *(one.check for one in judgements if not one.closed)),
    )
