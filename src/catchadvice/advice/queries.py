"""Weighs each suspected slip by what it does to the headline, and makes a query of those that matter."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache

from catchadvice.advice.suspects import Measure, Scrutiny, Suspect, shown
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
    for one in suspects:
        first = found.get(one.id, one)
        found[one.id] = replace(first, glaring=first.glaring or one.glaring)
    return sorted(found.values(), key=lambda one: not one.glaring)


def _mended(scrutiny: Scrutiny, suspect: Suspect) -> Scrutiny | None:
    """With the likely value in the suspect's place, or None if the method refuses that."""
    if suspect.inputs:
        return replace(scrutiny, inputs=suspect.inputs)
    edited = [replace(suspect.edit[0], table=suspect.edit[1])] if suspect.edit else []
    with suppress(CatchAdviceError):
        cycle = with_overrides(scrutiny.cycle, scrutiny.name, suspect.settings)
        return Scrutiny.of(scrutiny.name, cycle, [*edited, *scrutiny.tables])
    return None


def _measured(scrutiny: Scrutiny | None, slips: Slips) -> Sequence[Measure]:
    """Empty where the method gives no answer."""
    with suppress(CatchAdviceError):
        return slips.measures(scrutiny.inputs) if scrutiny else ()
    return ()


def _moves(now: Sequence[Measure], mended: Sequence[Measure]) -> list[tuple[Measure, float]]:
    """Each figure that changes enough to matter, and what it would be."""
    then = {one.label: one.value for one in mended}
    return [
        (one, other)
        for one in now
        if abs((other := then.get(one.label, 0.0)) - one.value)
        > max(one.negligible, MATERIAL * min(abs(one.value), abs(other)))
    ]


def _effect(one: Suspect, now: Sequence[Measure], mended: Sequence[Measure]) -> tuple[str, float | None]:
    """A sentence on what the likely value would do, and that change in tonnes."""
    if not now or not mended:
        rests = listing(f"{figure.label} ({_amount(figure.value, figure.unit)})" for figure in now[:1])
        return f"Its effect on {rests or 'the result'} could not be worked out.", None
    supposing = f"At {shown(one.likely)}" if one.likely is not None and one.row else "Put right"
    supposing = f"At {exact(one.likely)}" if one.settings else supposing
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
    for one in (named := [one for one in confirmations if one.id == query.id]):
        if one.holds_for(query.value):
            return query.model_copy(update={"confirmed": one.reason})
    lapsed = f" It was confirmed as {exact(named[-1].value)}, and has changed since." if named else ""
    return query.model_copy(update={"why": query.why + lapsed})


def queries(scrutiny: Scrutiny) -> tuple[Query, ...]:
    """A section's queries, open or confirmed."""
    if (slips := METHODS[scrutiny.name].slips) is None:
        return ()
    now = cache(lambda: _measured(scrutiny, slips))
    found, waiting = [], _merged(list(slips.suspects(scrutiny)))
    reruns = getattr(slips, "MOST_WEIGHED", MOST_WEIGHED)
    while waiting:
        one, reruns = waiting.pop(0), reruns - 1
        mended = _mended(scrutiny, one) if reruns >= 0 and (one.edit or one.settings or one.inputs) else None
        then = _measured(mended, slips)
        if one.glaring or not (then and now()) or _moves(now(), then):
            effect, worth = _effect(one, now(), then)
            where = {key: getattr(one, key) for key in ("id", "file", "row", "column", "year")}
            query = Query(
                **where, value=one.value, why=one.why, likely=one.likely, effect=effect, worth=worth
            )
            found.append(_settled(query, scrutiny.cycle.settings.confirmed))
            if waiting and mended and not found[-1].confirmed:
                # One slip makes its neighbours look odd too. Those that would clear with it wait their turn.
                left = {other.id for other in slips.suspects(mended)}
                waiting = [other for other in waiting if other.id in left]
    return tuple(found)
