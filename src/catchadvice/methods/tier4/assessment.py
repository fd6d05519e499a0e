"""One stock's whole assessment."""

from collections.abc import Callable, Iterator, Mapping
from typing import TypeVar

from catchadvice.methods.tier4 import sensitivity
from catchadvice.methods.tier4.inputs import Period, Stock, span
from catchadvice.methods.tier4.removals import (
    DOUBTFUL_DISCARD_RATE,
    Removal,
    backfill_rate,
    completed,
    cpue_index,
    rates,
    weighted_mean,
    weighted_years,
)
from catchadvice.methods.tier4.result import AssumedDiscards, Calculation, StockResult, YearOfData, difference
from catchadvice.methods.tier4.rule import recommend
from catchadvice.methods.tier4.uncertainty import uncertainty

# Tables print discards to a kilogram or so, which moves their share by less than this.
SAME_RATE = 1e-4
LEAST_REPEATS = 4
Case = TypeVar("Case")


def _data(stock: Stock, year: int) -> Iterator[YearOfData]:
    removals = completed(stock, year)
    index = cpue_index(stock, removals, year)
    for when in range(min([*removals, *stock.cpue]), year):
        removal = removals.get(when)
        yield YearOfData(
            year=when,
            landings=removal.landings if removal else None,
            discards=removal.discards if removal else None,
            discards_filled=removal.filled if removal else False,
            discard_rate=removal.rate if removal else None,
            total=removal.total if removal else None,
            state=stock.state.get(when),
            cpue=stock.cpue.get(when),
            index=index.get(when),
            geometric_mean=stock.geometric_mean.get(when),
            tac=stock.tac.get(when),
            cpue_cv=stock.cpue_cv.get(when),
            non_trawl=stock.non_trawl.get(when),
        )


def _assumed_discards(removals: Mapping[int, Removal], period: Period) -> AssumedDiscards | None:
    """The years that we filled in, or else any that the table's authors seem to have: a repeated share."""
    shares = rates(removals)
    filled = [shares[when] for when, removal in removals.items() if removal.filled]
    repeats = {
        rate: tuple(when for when in shares if abs(shares[when] - rate) < SAME_RATE)
        for rate in filled or filter(None, shares.values())
    }
    rate = max(repeats, key=lambda rate: len(repeats[rate]), default=None)
    if rate is None or (not filled and len(repeats[rate]) < max(LEAST_REPEATS, len(shares) / 4)):
        return None
    years = tuple(when for when, removal in removals.items() if removal.filled) or repeats[rate]
    return AssumedDiscards(
        years=years,
        rate=rate,
        count=len(years),
        out_of=len(shares),
        in_reference=len(set(years) & set(span(period))),
        reference_length=len(span(period)),
    )


def assess(stock: Stock, year: int, with_sensitivities: bool = True) -> StockResult:
    advice, removals = recommend(stock, year), completed(stock, year)
    discards = {when: removal.discards for when, removal in removals.items() if removal.discards is not None}
    shares = rates(removals)
    state = {when: stock.state.get(when, 0.0) for when in weighted_years(year)}

    def cases(kind: Callable[[Stock, Calculation, int], Iterator[Case]]) -> tuple[Case, ...]:
        return tuple(kind(stock, advice, year)) if with_sensitivities else ()

    history, previous = cases(sensitivity.history), stock.previous_rbc
    last = next((past.rbc for past in history if past.year == year - 1), None)
    spread = uncertainty(stock, advice, cpue_index(stock, removals, year), year) if with_sensitivities else {}
    return StockResult(
        **dict(advice),
        **spread,
        name=stock.name,
        parameters=stock.parameters,
        reference_rule=stock.reference_rule,
        include_discards=stock.include_discards,
        recent_years=(year - stock.parameters.recent_years, year - 1),
        previous_rbc=stock.previous_rbc,
        weighted_discards=weighted_mean(discards, year),
        weighted_discard_rate=weighted_mean(shares, year),
        weighted_state_catch=weighted_mean(state, year) or 0.0,
        backfill_years=stock.backfill_years,
        backfill_rate=backfill_rate(stock, year),
        doubtful_discard_years=tuple(when for when, rate in shares.items() if rate > DOUBTFUL_DISCARD_RATE),
        data=tuple(_data(stock, year)),
        discard_cases=cases(sensitivity.discard_cases),
        reference_cases=cases(sensitivity.reference_cases),
        moving_reference=cases(sensitivity.moving_reference),
        history=history,
        change=None if previous is None else difference(advice.rbc, previous),
        change_from_latest_year=None if last is None else difference(advice.rbc, last),
        change_from_revisions=None if last is None or previous is None else difference(last, previous),
        assumed_discards=_assumed_discards(removals, advice.reference_years) if with_sensitivities else None,
    )
