"""Reads an indicator: one yearly series, with its errors if it has them."""

import math

from catchadvice.core.formats import listing
from catchadvice.core.results import LeftOut
from catchadvice.exchange.exports import read_source
from catchadvice.exchange.layout import Column, Layout
from catchadvice.exchange.reader import Reader
from catchadvice.methods.metarules.inputs import IndicatorData
from catchadvice.methods.metarules.settings import IndicatorSettings
from catchadvice.methods.metarules.statistics import RECENT_YEARS
from catchadvice.models.procedure.adopted import Observed

_LARGEST_CV = 3


def _layout(settings: IndicatorSettings) -> Layout:
    columns = [Column("year", "year")]
    if settings.column:
        columns.append(Column(settings.column, missing_ok=True))
    if spread := settings.error or settings.cv:
        columns.append(Column(spread, missing_ok=True, minimum=0))
    others = None if settings.column else Column("value", missing_ok=True)
    return Layout("yearly indicator", tuple(columns), unique=("year",), others=others)


def read_indicator(name: str, settings: IndicatorSettings, year: int, reader: Reader) -> IndicatorData | None:
    table, last = read_source(settings.data, _layout(settings), reader), year - settings.lag
    if table is None:
        return None
    if not settings.column and len(table.others) != 1:
        remedy = f"Name one of {listing(table.others, 'or')} as its `column`." if table.others else "Add one."
        reader.problems.append(table.problem(f"No one column is plainly the indicator {name}.", remedy))
        return None
    column = table[settings.column] if settings.column else next(iter(table.others.values()))
    held = {when: row for row, when in enumerate(table["year"].tolist()) if not math.isnan(column[row])}
    values = {when: float(column[row]) for when, row in sorted(held.items()) if when <= last}
    if not values:
        message = f"It has no value of {name} for {last} or earlier."
        reader.problems.append(
            table.problem(message, "Add one, or remove the indicator.", column=settings.column)
        )
        return None
    if later := len(held) - len(values):
        reader.left_out.append(LeftOut(table=settings.data.name, reason=f"later than {last}", rows=later))
    errors = {}
    for when, value in values.items() if (spread := settings.error or settings.cv) else ():
        error = float(table[str(spread)][held[when]])
        if settings.cv and error > _LARGEST_CV:
            remedy = "Give it as a share: 0.2, not 20."
            reader.problems.append(table.problem(f"The CV is {error:g}.", remedy, held[when], spread))
        elif not math.isnan(error):
            errors[when] = error * abs(value) if settings.cv else error
    return IndicatorData(
        name,
        settings.title or name.replace("_", " ").capitalize(),
        settings.unit,
        Observed(values, range(last - RECENT_YEARS + 1, last + 1)),
        errors,
        settings.baseline or (min(values), last - RECENT_YEARS),
    )
