"""Weighs each suspected slip by what it does to the headline, and makes a query of those that matter."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache

from catchadvice.advice.patterns import copied_or_sorted, years_out_of_scale
from catchadvice.advice.suspects import Measure, Screening, Suspect, shown
from catchadvice.advice.wrong_files import wrong_files
from catchadvice.core.errors import CatchAdviceError
from catchadvice.core.formats import exact, listing, number
from catchadvice.core.method import Slips
from catchadvice.core.registry import METHODS
from catchadvice.core.results import Query
from catchadvice.exchange.overrides import with_overrides
from catchadvice.exchange.settings import Confirmation

MATERIAL = 0.02
# Each suspect costs a rerun. Those beyond this many are queried without one.
MOST_WEIGHED = 40


def _merged(suspects: Sequence[Suspect]) -> list[Suspect]:
    """One for each value. Methods give their surest evidence first, so that is kept."""
    found: dict[str, Suspect] = {}
    for suspect in suspects:
        first = found.get(suspect.id, suspect)
        found[suspect.id] = replace(first, glaring=first.glaring or suspect.glaring)
    return sorted(found.values(), key=lambda suspect: not suspect.glaring)


def _mended(screening: Screening, suspect: Suspect) -> Screening | None:
    """With the likely value in the suspect's place, or None if the method refuses that."""
    if suspect.inputs:
        return replace(screening, inputs=suspect.inputs)
    edited = [replace(suspect.edit[0], table=suspect.edit[1])] if suspect.edit else []
    with suppress(CatchAdviceError):
        cycle = with_overrides(screening.cycle, screening.name, suspect.settings)
        return Screening.of(screening.name, cycle, [*edited, *screening.reads])
    return None


def _measured(screening: Screening | None, slips: Slips) -> Sequence[Measure]:
    """Empty where the method gives no answer."""
    with suppress(CatchAdviceError):
        return slips.measures(screening.inputs) if screening else ()
    return ()


def _moves(now: Sequence[Measure], mended: Sequence[Measure]) -> list[tuple[Measure, float]]:
    """Each figure that changes enough to matter, and what it would be."""
    then = {figure.label: figure.value for figure in mended}
    return [
        (figure, other)
        for figure in now
        if abs((other := then.get(figure.label, 0.0)) - figure.value)
        > max(figure.negligible, MATERIAL * min(abs(figure.value), abs(other)))
    ]


def _effect(suspect: Suspect, now: Sequence[Measure], mended: Sequence[Measure]) -> tuple[str, float | None]:
    """A sentence on what the likely value would do, and that change in tonnes."""
    if not now or not mended:
        rests = listing(f"{figure.label} ({_amount(figure.value, figure.unit)})" for figure in now[:1])
        return f"Its effect on {rests or 'the result'} could not be worked out.", None
    supposing = f"At {shown(suspect.likely)}" if suspect.likely is not None and suspect.row else "Put right"
    supposing = f"At {exact(suspect.likely)}" if suspect.settings else supposing
    if not (moves := _moves(now, mended)):
        then = {figure.label: figure.value for figure in mended}
        moves = [(figure, then.get(figure.label, 0.0)) for figure in now]
        moves = [max(moves, key=lambda move: abs(move[1] - move[0].value))]
    figure, other = moves[0]
    unit, change = figure.unit, other - figure.value
    if _amount(other, unit) == _amount(figure.value, unit):
        return (
            f"{supposing}, {figure.label} would still be {_amount(other, unit)}.",
            0.0 if unit == "t" else None,
        )
    size = f": {_amount(abs(change), unit)} {'more' if change > 0 else 'less'}" if unit else ""
    sentence = (
        f"{supposing}, {figure.label} would be {_amount(other, unit)}, not {_amount(figure.value, unit)}"
    )
    return f"{sentence}{size}.", change if unit == "t" else None


def _amount(value: float, unit: str) -> str:
    return f"{number(value, 0 if abs(value) >= 1000 else 2)} {unit}" if unit else number(value, 3)


def _settled(query: Query, confirmations: Sequence[Confirmation]) -> Query:
    for entry in (named := [entry for entry in confirmations if entry.id == query.id]):
        if entry.holds_for(query.value):
            return query.model_copy(update={"confirmed": entry.reason})
    lapsed = f" It was confirmed as {exact(named[-1].value)}, and has changed since." if named else ""
    return query.model_copy(update={"why": query.why + lapsed})


def _query(suspect: Suspect, screening: Screening, effect: str = "", worth: float | None = None) -> Query:
    fields = {
        key: getattr(suspect, key)
        for key in ("id", "file", "row", "column", "year", "value", "why", "likely")
    }
    return _settled(Query(**fields, effect=effect, worth=worth), screening.cycle.settings.confirmed)


def _suspects(screening: Screening, slips: Slips) -> list[Suspect]:
    return [*years_out_of_scale(screening), *slips.suspects(screening), *copied_or_sorted(screening)]


def _weighed(screening: Screening, slips: Slips) -> Iterator[Query]:
    now = cache(lambda: _measured(screening, slips))
    waiting, reruns = _merged(_suspects(screening, slips)), getattr(slips, "MOST_WEIGHED", MOST_WEIGHED)
    while waiting:
        suspect, reruns = waiting.pop(0), reruns - 1
        can_be_mended = suspect.edit or suspect.settings or suspect.inputs
        mended = _mended(screening, suspect) if reruns >= 0 and can_be_mended else None
        then = _measured(mended, slips)
        if suspect.glaring or not (then and now()) or _moves(now(), then):
            query = _query(suspect, screening, *_effect(suspect, now(), then))
            yield query
            if waiting and mended and not query.confirmed:
                # One slip makes its neighbours look odd too. Those that would clear with it wait their turn.
                left = {other.id for other in _suspects(mended, slips)}
                waiting = [other for other in waiting if other.id in left]


def queries(screening: Screening) -> tuple[Query, ...]:
    """A section's queries, open or confirmed."""
    slips = METHODS[screening.name].slips
    on_values = _weighed(screening, slips) if slips else ()
    return (*on_values, *(_query(suspect, screening) for suspect in wrong_files(screening)))
