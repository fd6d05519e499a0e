"""The slips that would move an RBC or its TAC."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

import numpy as np

from catchadvice.advice import detectors
from catchadvice.advice.detectors import apart, decade, mend
from catchadvice.advice.suspects import InputTable, Measure, Screening, Suspect, shown
from catchadvice.core.arrays import Floats
from catchadvice.core.errors import InputError
from catchadvice.methods.tier4.assessment import assess
from catchadvice.methods.tier4.inputs import Inputs, Stock
from catchadvice.methods.tier4.rule import recommend
from catchadvice.methods.tier4.settings import Settings
from catchadvice.methods.tier4.tac import indicative_tacs

_CATCHES = ("catch", "total", "discards", "discard_rate", "state")
# Standardising again, and the limit on change, part last year's RBC from what today's data give for it.
RBC_DRIFT = 2.0
RBC_TO_REMOVALS = 8.0


def measures(inputs: Inputs) -> list[Measure]:
    stocks = [assess(stock, inputs.year, with_sensitivities=False) for stock in inputs.stocks]
    tacs = indicative_tacs(inputs.stocks, stocks)
    return [
        *(Measure(f"the indicative TAC for {tac.name}", tac.steps.tac) for tac in tacs),
        *(Measure(f"the RBC for {stock.name}", stock.rbc_limited) for stock in stocks),
        *(Measure(f"the RBC for {stock.name} before the limit", stock.rbc) for stock in stocks),
    ]


def _typical(values: Floats, place: int) -> float:
    near = np.delete(values, place)[max(0, place - 2) : place + 2]
    return float(np.nanmedian(near)) if not np.isnan(near).all() else math.nan


def _totals(table: InputTable, rows: list[int]) -> Iterator[Suspect]:
    """The total states the catch and discards a second time. The least typical of the three is blamed."""
    if "catch" not in table or "total" not in table:
        return
    series = {name: table[name][rows] for name in ("total", "catch", "discards") if name in table}
    if "discards" not in series and "discard_rate" in table:
        return
    total, catch = series["total"], series["catch"]
    discards = series.get("discards", np.full(len(rows), math.nan))
    is_blank = np.isnan(discards)
    parts = catch + np.nan_to_num(discards)
    # Where discards are blank, a total may hold some that the table does not show.
    faulty = np.abs(total - parts) > np.maximum(1, 0.02 * total)
    faulty &= ~is_blank | (total < parts) | (total > 3 * parts)
    if faulty.sum() > max(3, len(rows) / 3):
        mended = table["total"].copy()
        mended[rows] = np.where(faulty, parts, total)
        why = f"In {faulty.sum()} years the total is not the catch plus discards."
        yield table.whole("total", f"{why} A column may be swapped, or on another scale.", mended, True)
        return
    for place in np.flatnonzero(faulty).tolist():
        implied = {"total": parts[place], "catch": total[place] - np.nan_to_num(discards[place])}
        implied |= {} if is_blank[place] else {"discards": total[place] - catch[place]}
        gains = {
            name: min(apart(series[name][place], usual), 1e6) / apart(value, usual)
            for name, value in implied.items()
            if value > 0 and (usual := _typical(series[name], place)) > 0
        }
        column, at = max(gains, key=gains.__getitem__, default="total"), rows[place]
        why = f"The total for {table.called(at)} is {shown(total[place])} t, but its catch and discards"
        yield table.cell(column, at, f"{why} make {shown(parts[place])} t.", round(implied[column], 3))


def _removals(stock: Stock, year: int) -> float:
    recent = [(stock.total or stock.catch).get(when) for when in range(year - 4, year)]
    return float(np.mean([value for value in recent if value is not None] or [0]))


def _against_tac(table: InputTable, rows: list[int]) -> Iterator[Suspect]:
    column = "total" if "total" in table else "catch"
    if "tac" in table and (known := [at for at in rows if table["tac"][at] > 0 and table[column][at] > 0]):
        share = float(np.median(table[column][known] / table["tac"][known]))
        if share > 2.5:
            why = f"Removals are typically {shown(share)} times the TAC in the same table."
            yield table.whole(column, why, table[column] * decade(share, 0.5), glaring=True)


def _state_catch(table: InputTable, rows: list[int]) -> Iterator[Suspect]:
    """It is a part of the total."""
    if "state" in table and "total" in table:
        for at in rows:
            if (state := table["state"][at]) > 1.02 * (total := table["total"][at]) > 0:
                why = f"The State catch for {table.called(at)} is {shown(state)} t, of a total of"
                yield table.cell("state", at, f"{why} {shown(total)} t.", mend(state, total / 10))


def _rbc_a_year_ago(stock: Stock, year: int) -> float | None:
    with suppress(InputError):
        return recommend(replace(stock, previous_rbc=None), year - 1).rbc or None
    return None


def _previous_rbcs(screening: Screening) -> Iterator[Suspect]:
    inputs: Inputs = screening.inputs
    given = {
        f"stocks.{at}.previous_rbc": stock
        for at, stock in enumerate(inputs.stocks)
        if stock.previous_rbc is not None
    }
    is_later = screening.previous is not None and screening.previous.inputs.year < inputs.year
    values, expected = screening.values, {}
    for at, stock in enumerate(inputs.stocks):
        key = f"stocks.{at}.previous_rbc"
        if is_later and (left := screening.left_in_force(stock.name)) is not None:
            where = f"the previous cycle leaves the RBC for {stock.name} at"
            yield from detectors.against_statement(screening, key, round(left, 2), where, 0.005)
        elif key in given and (last_year := _rbc_a_year_ago(stock, inputs.year)):
            expected[key] = last_year
        elif key in given and math.inf > apart(values[key], _removals(stock, inputs.year)) > RBC_TO_REMOVALS:
            removals = _removals(stock, inputs.year)
            why = f"but recent removals of {stock.name} average {shown(removals)} t"
            yield screening.setting(key, why, mend(values[key], removals))
    for first, other in combinations(expected, 2):
        as_given = min(apart(values[first], expected[first]), apart(values[other], expected[other]))
        if as_given > 1.2 * max(apart(values[other], expected[first]), apart(values[first], expected[other])):
            why = f"which suits {given[other].name} better than {given[first].name}: the two may be swapped"
            swapped = {first: values[other], other: values[first]}
            yield replace(screening.setting(first, why, values[other]), settings=swapped)
    for key, last_year in expected.items():
        if apart(values[key], last_year) > RBC_DRIFT:
            why = f"but on today's data the rule gives {given[key].name} {shown(last_year)} t for last year"
            yield screening.setting(key, why, mend(values[key], last_year))


def suspects(screening: Screening) -> Iterator[Suspect]:
    inputs: Inputs = screening.inputs
    yield from _previous_rbcs(screening)
    yield from detectors.against_previous(screening, carried=("previous_rbc",))
    yield from detectors.against_defaults(
        screening, screening.cycle.section("tier4", Settings).parameters, "parameters."
    )
    tables = [screening.tables()[f"stocks.{place}.data"] for place in range(len(inputs.stocks))]
    # An index from the `cpue` section is in no table, and is queried there.
    indices = [table for table in screening.tables().values() if "cpue" in table]
    yield from detectors.a_year_late([(table, "cpue") for table in indices], inputs.year)
    for place, table in enumerate(tables):
        yield from detectors.in_range(
            screening, f"stocks.{place}.limit_ratio", 0.15, 0.7, "of limit over target"
        )
        rows = [at for at in next(table.groups(order="year")) if table["year"][at] < inputs.year]
        yield from _totals(table, rows)
        yield from _against_tac(table, rows)
        yield from _state_catch(table, rows)
        if "cpue" in (index := screening.table(f"stocks.{place}.cpue") or table):
            dated = [at for at in next(index.groups(order="year")) if index["year"][at] < inputs.year]
            yield from detectors.as_a_straight_line(screening, index, "cpue", dated)
            yield from detectors.in_series(index, "cpue", dated, smooth=True)
        for column in _CATCHES:
            yield from detectors.in_series(table, column, rows, catches=True)
