"""Whether a cycle still gives the advice that it published, and what it hands on."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from catchadvice import advice
from catchadvice.advice.ledger import Amounts, entries_of, hands_on_advice, leading
from catchadvice.audit.kept import amount_name, published_amounts, stated
from catchadvice.core.errors import CatchAdviceError, InputError, Problem
from catchadvice.core.formats import listing
from catchadvice.core.notices import Notice, open_item
from catchadvice.core.registry import METHODS
from catchadvice.core.results import Amount
from catchadvice.exchange.cycle import Cycle, load_cycle
from catchadvice.exchange.records.chain import is_unedited, published_in, records_of
from catchadvice.exchange.records.model import Record
from catchadvice.exchange.rendered import require_as_recorded


def _other_advice(name: str, cycle: Cycle, folder: Path) -> tuple[Amount, ...] | None:
    """What an edited cycle gives, if its render's copy does not. Both are rerun, so only the edits count."""
    now = advice.run(name, cycle).amounts()
    return None if now == advice.run(name, load_cycle(folder, with_previous=False)).amounts() else now


def _edited(folder: Path, published: tuple[Amount, ...], now: tuple[Amount, ...]) -> str:
    return (
        f"has been edited since it was rendered to {folder}, with "
        f"{stated([one for one in published if one not in now] or published)}. It now gives "
        f"{stated([one for one in now if one not in published] or now)}, which was never published."
    )


def doubts_about_previous(cycle: Cycle, names: Iterable[str], project: Path) -> tuple[Notice, ...]:
    """Where these papers would compare their advice with some that the previous cycle never published."""
    previous = cycle.previous
    parts = dict.fromkeys(part for name in names if name in METHODS for part in (name, *METHODS[name].uses))
    if previous is None or not (compared := [part for part in parts if part in previous.sections]):
        return ()
    renders, doubts = records_of(previous, project), []
    for name in filter(hands_on_advice, compared):
        if (render := published_in(name, previous, renders)) and not is_unedited(*render, previous):
            folder = render[0]
            try:
                require_as_recorded(folder)
                if (now := _other_advice(name, previous, folder)) is None:
                    continue
                doubt = _edited(folder, published_amounts(*render, name), now)
            except CatchAdviceError:
                doubt = f"has been edited since it was rendered to {folder}, and the two cannot be compared."
            message = f"The previous cycle {doubt} The causes of the change in advice start from the edit."
            remedy = "To start from what was published, undo the edit, or name that folder as `previous`."
            doubts.append(open_item("previous_edited", message, remedy, paper=name))
    return tuple(dict.fromkeys(doubts))


def standing_amounts(cycle: Cycle, renders: list[tuple[Path, Record]]) -> tuple[Amounts, list[str]]:
    """For each paper that hands its advice on; and what the author should know of where it came from."""
    amounts: dict[str, tuple[Amount, ...]] = {}
    doubts: dict[str, Problem] = {}
    notes: list[str] = []
    for name in cycle.sections:
        if not hands_on_advice(name):
            continue
        if not (render := published_in(name, cycle, renders)):
            # A year with nothing to decide needs no data. Otherwise the method's carry.py meets the error.
            with suppress(InputError):
                amounts[name] = advice.run(name, cycle).amounts()
                notes.append(
                    f"No render of the {METHODS[name].label} paper was found, so its advice was worked out "
                    "now, and may never have been published. Check it against the paper that was tabled."
                )
            continue
        folder, record = render
        require_as_recorded(folder)
        amounts[name] = published_amounts(folder, record, name)
        if is_unedited(folder, record, cycle):
            continue
        if (now := _other_advice(name, cycle, folder)) is None:
            notes.append(f"The cycle has been edited since it was rendered to {folder}.")
        else:
            again = "Finalise" if record.final else "Render"
            remedy = f"{again} it again, start from that folder, or state what was `adopted`."
            doubts[name] = Problem(f"It {_edited(folder, amounts[name], now)}", remedy, str(cycle.path))
            amounts[name] = now
    entries = entries_of(cycle.settings.year, amounts, cycle.settings.adopted)
    for name, problem in doubts.items():
        if any(entry.adopted is None for entry in leading(entries, name)):
            raise InputError(problem)
    notes += [f"Carried as adopted: {stated([one.carried])}." for one in entries if one.adopted is not None]
    amounts = {name: tuple(entry.carried for entry in entries if entry.paper == name) for name in amounts}
    if advised := [
        amount_name(entry.advised)
        for name in amounts
        for entry in leading(entries, name)
        if entry.advised.due and entry.adopted is None
    ]:
        remedy = (
            "If another figure was adopted, correct it here, and put it under `adopted` in the old cycle."
        )
        notes.append(f"Carried as advised: {listing(advised)}. {remedy}")
    return amounts, list(dict.fromkeys(notes))
