"""The aerial survey of juveniles, and the covariance of its sampling errors."""

import numpy as np

from catchadvice.core import formats
from catchadvice.core.arrays import Floats, Integers
from catchadvice.exchange.classes import classes
from catchadvice.exchange.layout import Column, Layout
from catchadvice.exchange.reader import Reader
from catchadvice.exchange.settings import DataFile
from catchadvice.methods.conditioning.inputs import AerialSurvey
from catchadvice.methods.conditioning.reading.rows import keep, outside
from catchadvice.methods.conditioning.settings import Settings
from catchadvice.methods.ctp.reading.checks import refuse_rows

YEAR = Column("year", "year")
SURVEY = Layout(
    "aerial survey",
    (
        YEAR,
        Column("index", aliases=("Unscaled_Index", "aerial"), missing_ok=True, minimum=0),
        Column("cv", required=False, missing_ok=True, minimum=0, maximum=3),
    ),
    unique=("year",),
)
COVARIANCE = Layout("aerial covariance", (YEAR,), ("year",), Column("covariance", minimum=-9, maximum=9))
# Of the largest variance: what a printed matrix may have lost in rounding.
ROUNDING = 1e-3


def _covariance(file: DataFile, years: Integers, reader: Reader) -> Floats | None:
    if (table := reader.read(file, COVARIANCE)) is None or (wide := classes(table, reader)) is None:
        return None
    rows, columns = table["year"].tolist(), wide[0].tolist()
    if missing := [year for year in years.tolist() if year not in rows or year not in columns]:
        message = f"It lacks a row or column for {formats.years(missing)}."
        reader.problems.append(table.problem(message, "Give both for every year of the survey."))
        return None
    matrix = wide[1][np.ix_([rows.index(year) for year in years], [columns.index(year) for year in years])]
    slack = ROUNDING * np.abs(matrix).max()
    if np.abs(matrix - matrix.T).max() > slack or np.linalg.eigvalsh(matrix).min() < -slack:
        message = "It is not symmetric and positive semi-definite, as a covariance matrix is."
        reader.problems.append(table.problem(message, "Give the whole matrix, for the log of the index."))
        return None
    return np.asarray((matrix + matrix.T) / 2)


def read_aerial(settings: Settings, years: range, reader: Reader) -> AerialSurvey | None:
    """Without a covariance matrix, the errors are independent and lognormal with the table's CVs."""
    if settings.aerial is None or (table := reader.read(settings.aerial, SURVEY)) is None:
        return None
    year, index = table["year"], table["index"]
    remedy = "Give its value, or leave it blank."
    refuse_rows(reader, table, index == 0, "index", lambda _: "A lognormal index cannot be 0.", remedy)
    kept = keep(settings.aerial, reader, {**outside(year, years[0], years[-1]), "no value": np.isnan(index)})
    rows = [at for at in np.argsort(year) if kept[at]]
    covariance = None
    if len(rows) < 2:
        message = "It has under two values in the model's years, which an index needs."
        reader.problems.append(table.problem(message, "Check its years, or remove it from the section."))
    elif settings.aerial_covariance:
        covariance = _covariance(settings.aerial_covariance, year[rows], reader)
    elif "cv" not in table:
        remedy = "Add a column `CV`, or give `aerial_covariance`."
        reader.problems.append(table.problem("Its sampling errors are not given.", remedy))
    else:
        remedy = "Give it, or 0 for no sampling error."
        refuse_rows(reader, table, kept & np.isnan(table["cv"]), "cv", lambda _: "It is blank.", remedy)
        covariance = np.diag(np.log1p(table["cv"][rows] ** 2))
    if covariance is None:
        return None
    return AerialSurvey(year[rows], index[rows], covariance, settings.aerial_fishery)
