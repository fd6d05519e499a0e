"""Tables with a row a year: length frequencies as CCSBT holds them, and mean lengths at age."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from catchadvice.core.formats import listing
from catchadvice.core.notices import open_item
from catchadvice.core.results import LeftOut
from catchadvice.exchange.classes import classes
from catchadvice.exchange.layout import Table
from catchadvice.exchange.reader import Reader
from catchadvice.exchange.settings import DataFile
from catchadvice.exchange.tables.findings import setting
from catchadvice.methods.ages.inputs import Growth, Season
from catchadvice.methods.ages.reading import layouts
from catchadvice.methods.ages.settings import Fishery

# Cohorts differ, so an age may be a little shorter than the one before it.
MOST_SHRINKAGE = 0.05


def read_lengths(file: DataFile, settings: Fishery, reader: Reader) -> Table | None:
    """With a row for each season and length, whichever way the file runs."""
    trial = Reader(reader.cycle)
    if trial.read(file, layouts.LENGTHS) is not None:
        return reader.read(file, layouts.LENGTHS)
    before = len(trial.problems)
    across = trial.read(file, layouts.LENGTHS_ACROSS)
    in_rows = any(problem.row and problem.column for problem in trial.problems[before:])
    has_length = any(problem.column for problem in trial.problems[:before])
    if has_length or (len(across.others) < 3 if across is not None else not in_rows):
        return reader.read(file, layouts.LENGTHS)
    if (table := reader.read(file, layouts.LENGTHS_ACROSS)) is None or not (wide := classes(table, reader)):
        return None
    if not settings.length_labels:
        message = f"The lengths that head {file.name} are taken as the lower edges of their classes."
        remedy = "Set `length_labels` to `lower`, `middle` or `upper`. CCSBT's are upper edges."
        reader.notices.append(open_item("length_labels", message, remedy))
    lengths, counts = wide[0], np.nan_to_num(wide[1])
    if "N" in table:
        counts *= (table["N"] / np.maximum(counts.sum(axis=1), 1e-300))[:, None]
    if empty := int((~counts.any(axis=1)).sum()):
        reader.left_out.append(LeftOut(table=table.file, reason="no fish, or a sample size of 0", rows=empty))
    table = table.take(np.repeat(np.flatnonzero(counts.any(axis=1)), len(lengths)))
    long = {"length": np.resize(lengths, len(table)), "count": counts[counts.any(axis=1)].ravel()}
    headers = {**table.headers, "length": "length", "count": "count"}
    return replace(table, columns={**table.columns, **long}, headers=headers, others={}, row_totals=None)


def _by_year(file: DataFile, reader: Reader) -> dict[int, dict[int, float]]:
    if (table := reader.read(file, layouts.MEAN_LENGTH)) is None or not (wide := classes(table, reader)):
        return {}
    ages, means = wide
    if len(set(table["year"])) < len(table):
        remedy = f"To choose the fishery's, {setting('where: {Season: ...}')}."
        reader.problems.append(table.problem("It has several seasons in a year.", remedy, column="season"))
    elif (np.diff(ages) != 1).any() or ages[0] % 1:
        reader.problems.append(table.problem("Its ages do not run on by one.", "Give a column for each age."))
    elif len(rows := np.flatnonzero((means[:, 1:] < (1 - MOST_SHRINKAGE) * means[:, :-1]).any(axis=1))):
        message = "An age is much shorter than the one before it."
        reader.problems.append(table.problem(message, "Correct its mean length.", int(rows[0])))
    return {
        year: dict(zip(map(int, ages), row, strict=True))
        for year, row in zip(table["year"].tolist(), means.tolist(), strict=True)
    }


def mean_lengths(
    seasons: Sequence[Season], growth: Growth, settings: Fishery, reader: Reader
) -> dict[str, dict[int, float]]:
    """By season, the means at which it is sliced: those of the year in which it ends, or of the nearest."""
    if not settings.mean_length:
        return {season.label: {age: mean for age, (mean, _) in growth.items()} for season in seasons}
    if not (given := _by_year(settings.mean_length, reader)):
        return {}
    if absent := [season.label for season in seasons if season.year not in given]:
        message = (
            f"{settings.mean_length.name} lacks {listing(absent)}, so the nearest year's means are used."
        )
        reader.notices.append(open_item("no_mean_length", message, "Add the rows.", value=len(absent)))
    return {s.label: given[min(sorted(given), key=lambda year: abs(year - s.year))] for s in seasons}
