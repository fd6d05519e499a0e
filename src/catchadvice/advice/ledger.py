"""What was advised, adopted and in force in each year. Nothing else reads `adopted`."""

from collections.abc import Iterable, Mapping
from contextlib import suppress

from catchadvice import advice
from catchadvice.core.errors import CatchAdviceError, InputError, Problem, suggest
from catchadvice.core.formats import listing
from catchadvice.core.registry import METHODS
from catchadvice.core.results import Amount, Frozen, Result
from catchadvice.exchange.cycle import CYCLE_FILE, Cycle

Amounts = Mapping[str, tuple[Amount, ...]]
Adopted = float | dict[str, float] | None


class Entry(Frozen):
    """One piece of advice from the meeting of `year`. Unless it was `published`, it was worked out now."""

    year: int
    paper: str
    advised: Amount
    adopted: float | None = None
    published: bool = True

    @property
    def in_force(self) -> float | None:
        """What the meeting left in force. None after an indicative figure, which changes nothing."""
        if self.adopted is not None:
            return self.adopted
        return self.advised.tonnes if self.advised.due else None

    @property
    def carried(self) -> Amount:
        """The advice, with the adopted figure in its place."""
        adopted = {} if self.adopted is None else {"tonnes": self.adopted, "due": True}
        return self.advised.model_copy(update=adopted)


def hands_on_advice(name: str) -> bool:
    return bool(METHODS[name].carry) and METHODS[name].running.RESULT.amounts is not Result.amounts


def leading(entries: Iterable[Entry], paper: str) -> list[Entry]:
    """Those of a paper's first quantity. Any other follows from that."""
    own = [entry for entry in entries if entry.paper == paper]
    return [entry for entry in own if entry.advised.quantity == own[0].advised.quantity]


def entries_of(year: int, amounts: Amounts, adopted: Adopted, unpublished: Iterable[str] = ()) -> list[Entry]:
    """One meeting's. A key of `adopted` names a stock, a paper or a quantity, or two of them.

    Advice that differs by year is named by its year.
    """
    entries = [
        Entry(year=year, paper=paper, advised=amount, published=paper not in unpublished)
        for paper, advised in amounts.items()
        for amount in advised
    ]
    keys: dict[str, list[int]] = {}
    for place, entry in enumerate(entries):
        stock, quantity = entry.advised.stock, entry.advised.quantity
        bare = ("", entry.paper, stock) if entry in leading(entries, entry.paper) else ()
        covered = [str(entry.advised.years[0])] if bare and entry.advised.years else []
        names = (*bare, quantity, f"{stock or entry.paper} {quantity}", *covered)
        for key in dict.fromkeys(name.casefold() for name in names if name is not None):
            keys.setdefault(key, []).append(place)
    unique = [key for key, places in keys.items() if key and len(places) == 1]
    given = adopted if isinstance(adopted, dict) else {} if adopted is None else {"": adopted}
    for key, tonnes in given.items():
        if len(places := keys.get(key.casefold(), [])) == 1:
            entries[places[0]] = entries[places[0]].model_copy(update={"adopted": tonnes})
        elif places:
            remedy = f"Give the tonnes by name, from {listing(f'`{name}`' for name in unique)}."
            raise InputError(Problem("`adopted` could mean several pieces of advice.", remedy, CYCLE_FILE))
        elif key not in METHODS:
            message = f"`adopted` has {f'`{key}`' if key else 'a figure'}, but no such advice is given."
            raise InputError(Problem(message, suggest(key, unique), CYCLE_FILE))
    return entries


def _previous_entries(cycle: Cycle, previous: Cycle, paper: str) -> list[Entry]:
    published = cycle.meetings[-1].published if cycle.meetings else {}
    adopted, amounts = previous.settings.adopted, {}
    # A key of `adopted` is known only among all the advice of its meeting.
    for name in filter(hands_on_advice, previous.sections):
        if name == paper or adopted is not None:
            with suppress(CatchAdviceError):
                amounts[name] = published[name] if name in published else advice.run(name, previous).amounts()
    unpublished = amounts.keys() - published.keys()
    return entries_of(previous.settings.year, amounts, adopted, unpublished)


def ledger(cycle: Cycle, paper: str) -> list[Entry]:
    """A paper's advice at the meetings before this cycle's, oldest first.

    It is the advice that was published. The previous cycle's is worked out if no record of it is found.
    """
    entries: list[Entry] = []
    for meeting in cycle.meetings[:-1]:
        with suppress(InputError):
            handed = {name: given for name, given in meeting.published.items() if hands_on_advice(name)}
            entries += entries_of(meeting.year, handed, meeting.adopted)
    # `check` reports a faulty `adopted` in the cycle that has it.
    with suppress(InputError):
        entries += _previous_entries(cycle, cycle.previous, paper) if cycle.previous else ()
    return [entry for entry in entries if entry.paper == paper]


def last_advice(cycle: Cycle, paper: str, stock: str | None = None) -> Entry | None:
    """The previous cycle's entry for a stock, or its only one. If it differs by year, that for the last."""
    year = cycle.previous.settings.year if cycle.previous else None
    entries = leading((entry for entry in ledger(cycle, paper) if entry.year == year), paper)
    stock = entries[0].advised.stock if entries and stock is None else stock
    return next((entry for entry in reversed(entries) if entry.advised.stock == stock), None)
