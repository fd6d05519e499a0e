"""Reported and unaccounted catch by fishery."""

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.core.errors import Problem, suggest
from catchadvice.core.notices import fact
from catchadvice.exchange.layout import Column, Layout, Table
from catchadvice.exchange.reader import Reader
from catchadvice.exchange.settings import DataFile
from catchadvice.methods.conditioning.reading.rows import keep, outside
from catchadvice.methods.conditioning.settings import Settings

YEAR = Column("year", "year")
CATCH = Layout("catch by fishery", (YEAR,), unique=("year",), others=Column("catch", minimum=0, unit="t"))
MULTIPLIER = Layout(
    "catch multiplier", (YEAR, Column("multiplier", aliases=("factor",), minimum=0, maximum=100)), ("year",)
)
# Recruitment is estimated for this long before fishing starts (Attachment D).
UNFISHED_YEARS = 20
FEWEST_YEARS, MOST_YEARS = 5, 200


def first_year(settings: Settings, table: Table, year: int, reader: Reader) -> int:
    """Also checks that the catches run from there to the year before `year`, with no gap."""
    years = set(table["year"].tolist())
    first = settings.first_year or min(years) - UNFISHED_YEARS
    if missing := sorted(set(range(min(*years, year - 1), year)) - years):
        listed = ", ".join(map(str, missing[:10])) + (" and others" if len(missing) > 10 else "")
        remedy = f"Give every year to {year - 1}, with 0 for no catch, or set the section's `year`."
        reader.problems.append(table.problem(f"It has no row for {listed}.", remedy))
    elif first > min(years):
        message = f"It starts in {min(years)}, but the stock is unfished until `first_year`, {first}."
        reader.problems.append(table.problem(message, f"Set `first_year` to {min(years)} or earlier."))
    elif not FEWEST_YEARS <= year - first <= MOST_YEARS:
        message = (
            f"The model would run from {first} to {year}, and needs {FEWEST_YEARS} to {MOST_YEARS} years."
        )
        reader.problems.append(table.problem(message, "Check the years, and `first_year`."))
    return first


def _by_fishery(
    file: DataFile, table: Table, settings: Settings, years: range, reader: Reader
) -> dict[str, Floats]:
    kept, tonnes = keep(file, reader, outside(table["year"], years[0], years[-1])), {}
    for header, values in table.others.items():
        name = settings.fishery_called(header)
        if name is None:
            remedy = f"{suggest(header, settings.fisheries)} Or list it under the file's `skip_columns`."
            reader.problems.append(table.problem("It is not one of `fisheries`.", remedy, column=header))
        elif name in tonnes:
            reader.problems.append(table.problem(f"It repeats {name}.", "Keep one column.", column=header))
        elif values.any() and not settings.fisheries[name].takes_catch:
            message = f"It has catch, but {name} has `takes_catch: false`."
            reader.problems.append(table.problem(message, "Remove one or the other.", column=header))
        else:
            tonnes[name] = np.zeros(len(years))
            tonnes[name][table["year"][kept] - years[0]] = values[kept]
    return tonnes


def read_catches(settings: Settings, table: Table, years: range, reader: Reader) -> tuple[Floats, Floats]:
    """Both as [year, fishery]. What a multiplier adds to the reported catch counts as unaccounted."""
    before, none = len(reader.problems), np.zeros(len(years))
    reported, unaccounted = _by_fishery(settings.catch, table, settings, years, reader), {}
    absent = [name for name, one in settings.fisheries.items() if one.takes_catch and name not in reported]
    if absent and len(reader.problems) == before:
        remedy = "Add it, or give a fleet that only has an index `takes_catch: false`."
        reader.problems += [table.problem(f"It has no column for {name}.", remedy) for name in absent]
    elif len(reader.problems) == before and not any(map(np.any, reported.values())):
        reader.problems.append(Problem("It holds no catch.", "Give tonnes by fishery.", settings.catch.file))
    if (file := settings.unaccounted_catch) and (extra := reader.read(file, CATCH)) is not None:
        unaccounted = _by_fishery(file, extra, settings, years, reader)
        if (last := int(extra["year"].max())) < years[-1] and any(map(np.any, unaccounted.values())):
            reader.notices.append(
                fact(
                    "unaccounted_ends",
                    f"{file.name} ends in {last}, so later unaccounted catch is taken as 0.",
                )
            )
    catch, added = (
        np.column_stack([tonnes.get(name, none) for name in settings.fisheries])
        for tonnes in (reported, unaccounted)
    )
    multipliers = np.ones_like(catch)
    for at, fishery in enumerate(settings.fisheries.values()):
        if (file := fishery.catch_multiplier) and (given := reader.read(file, MULTIPLIER)) is not None:
            kept = keep(file, reader, outside(given["year"], years[0], years[-1]))
            multipliers[given["year"][kept] - years[0], at] = given["multiplier"][kept]
            if (last := int(given["year"].max())) < years[-1] and given["multiplier"][
                given["year"].argmax()
            ] != 1:
                reader.notices.append(
                    fact(
                        "multipliers_end", f"{file.name} ends in {last}, so later multipliers are taken as 1."
                    )
                )
    return catch * np.minimum(multipliers, 1), added + catch * np.maximum(multipliers - 1, 0)
