"""CPUE, tags and kin pairs, as the rows that ConditioningInputs describes."""

from dataclasses import replace

import numpy as np

from catchadvice.core.arrays import Floats, Mask
from catchadvice.core.errors import Problem
from catchadvice.core.notices import fact
from catchadvice.exchange.layout import Column, Layout
from catchadvice.exchange.reader import Reader
from catchadvice.exchange.settings import DataFile
from catchadvice.methods.conditioning.reading.rows import in_order, keep, outside
from catchadvice.methods.conditioning.settings import Settings
from catchadvice.methods.ctp import reading as ctp
from catchadvice.methods.ctp.reading import indices, kin
from catchadvice.methods.ctp.reading.checks import refuse_rows
from catchadvice.models.operating.reference import JUVENILE_AGE, PLUS_AGE

DEFAULT_CREEP = 0.005
ADJUSTMENT = Column("adjust", aliases=("catchability",), required=False, missing_ok=True, minimum=1e-3)
CPUE = replace(indices.CPUE, columns=(*indices.CPUE.columns, ADJUSTMENT))
TAGS = Layout(
    "conventional tags",
    (
        Column("year", "year"),
        Column("age", "integer", minimum=0, maximum=PLUS_AGE),
        *(Column(name, minimum=0, maximum=1e9) for name in ("releases", "early_returns", "returns")),
        Column("reporting_rate", aliases=("reporting",), minimum=0.001, maximum=1, unit="share"),
    ),
    unique=("year", "age"),
)


def _kept(file: DataFile, rows: Floats, reasons: dict[str, Mask], reader: Reader) -> Floats:
    rows = in_order(rows[keep(file, reader, reasons)])
    if not len(rows):
        message = "None of its rows can be used in the model's years."
        reader.problems.append(Problem(message, "Check its years, or remove it from the section.", file.file))
    return rows


def read_cpue(settings: Settings, years: range, reader: Reader) -> Floats:
    """Catchability follows `effort_creep` if that is set, else the file's `Adjust`, else 0.5% a year."""
    if settings.cpue is None or (table := reader.read(settings.cpue, CPUE)) is None:
        return np.zeros((0, 3))
    year, index, creep = table["year"], table["cpue"], settings.parameters.effort_creep
    remedy = "Give its value, or leave it blank."
    refuse_rows(reader, table, index == 0, "cpue", lambda _: "A lognormal index cannot be 0.", remedy)
    catchability = np.exp((DEFAULT_CREEP if creep is None else creep) * (year - years[0]))
    if creep is None and "adjust" in table:
        catchability = table["adjust"]
        lacking = np.isnan(catchability) & ~np.isnan(index)
        refuse_rows(reader, table, lacking, "adjust", lambda _: "It is blank.", "Give 1 for no adjustment.")
    reasons = {**outside(year, years[0], years[-1]), "no value": np.isnan(index)}
    return _kept(settings.cpue, np.column_stack([year, index, catchability]), reasons, reader)


def read_tags(settings: Settings, years: range, reader: Reader) -> Floats:
    if settings.tags is None or (table := reader.read(settings.tags, TAGS)) is None:
        return np.zeros((0, 6))
    rows = np.column_stack([table[column.name] for column in TAGS.columns]).astype(float)
    year, age, releases, early, returns, reporting = rows.T
    refuse_rows(
        reader,
        table,
        early > releases * reporting,
        "early_returns",
        lambda at: f"At this reporting rate, {early[at]:g} returns are more fish than were released.",
        "Correct the row. Returns of fish released in earlier years go under `returns`.",
    )
    # At [row, release]: the age that an earlier release has reached by the row's year.
    gap = year[:, None] - year[releases > 0]
    possible = ((gap > 0) & (np.minimum(age[releases > 0] + gap, PLUS_AGE) == age[:, None])).any(axis=1)
    refuse_rows(
        reader,
        table,
        (returns > 0) & ~possible,
        "returns",
        lambda _: "No fish of this cohort was released in an earlier year.",
        "Give the age at recapture. Returns in the year of release go under `early_returns`.",
    )
    return _kept(settings.tags, rows, outside(year, years[0], years[-1]), reader)


def read_gene_tagging(settings: Settings, years: range, reader: Reader) -> Floats:
    """An estimate without its counts gives only releases × samples, which is all that the fit needs."""
    file, rows = settings.gene_tagging, []
    # The procedure's reader needs only this key of its section.
    section = ctp.Settings.model_construct(gene_tagging=file)  # type: ignore[call-arg, arg-type]
    series = indices.read_gene_tagging(section, reader) if file else None
    if file is None or series is None:
        return np.zeros((0, 4))
    for year, one in series.items():
        each = np.sqrt((one.estimate or 0) * one.matches)
        counts = (one.releases, one.samples) if one.releases and one.samples else (each, each)
        rows.append((year, *counts, one.matches))
    table = np.array(rows, dtype=float).reshape(-1, 4)
    reasons = {**outside(table[:, 0], years[0], years[-2]), "no releases": table[:, 1] == 0}
    return _kept(file, table, reasons, reader)


def _impossible(file: DataFile, matches: Floats, reader: Reader, what: str) -> None:
    if count := int(matches.sum()):
        reader.notices.append(
            fact(
                "matches_left_out",
                f"The model leaves out {count} match{'es' * (count > 1)} in {file.name}, {what}.",
                subject=file.name,
            )
        )


def read_pops(settings: Settings, years: range, reader: Reader) -> Floats:
    if (file := settings.pop) is None or (pairs := kin.read_pops(file, reader)) is None:
        return np.zeros((0, 6))
    columns = (
        pairs.cohort,
        pairs.capture_year,
        pairs.age,
        pairs.length_bin,
        pairs.comparisons,
        pairs.matches,
    )
    rows = np.column_stack(columns).astype(float)
    cohort, caught, age, length_bin, comparisons, matches = rows.T
    unaged, bins = length_bin > 0, len(settings.adult_length_bins) - 1
    impossible = (caught <= cohort) | (~unaged & (age <= caught - cohort))
    _impossible(
        file,
        matches[impossible & (caught < years.stop)],
        reader,
        "where the adult was unborn or already caught in the cohort's year",
    )
    reasons = {
        **outside(cohort, years[0], years[-1] - JUVENILE_AGE, "cohort "),
        f"caught later than {years[-1]}": caught > years[-1],
        "adult unborn or dead in the cohort's year": impossible,
        "no comparisons": comparisons == 0,
        "adult not aged": unaged & (settings.unaged == "drop"),
    }
    rows = _kept(file, rows, reasons, reader)
    share, remedy = comparisons[unaged].sum() / max(comparisons.sum(), 1), "Check `adult_length_bins`."
    if settings.unaged and unaged.any():
        reader.notices.append(
            fact(
                "unaged_dropped",
                f"Adults with no age, {share:.0%} of the comparisons in {file.name}, were dropped.",
            )
        )
    elif rows[:, 3].any() and bins < 1:
        message = f"Adults with a length but no age make {share:.0%} of its comparisons."
        reader.problems.append(
            Problem(message, "Give `adult_length_bins`, or set `unaged: drop`.", file.file)
        )
    elif rows[:, 3].any() and rows[:, 3].max() > bins:
        message = f"It has length bin {rows[:, 3].max():g}, but the edges given make only {bins}."
        reader.problems.append(Problem(message, remedy, file.file))
    elif len(rows) and rows[:, 3].all():
        message = "No adult has an age, so lengths cannot be turned into ages."
        reader.problems.append(Problem(message, "Add the aged adults.", file.file))
    return rows


def read_hsps(settings: Settings, years: range, reader: Reader) -> Floats:
    if (file := settings.hsp) is None or (pairs := kin.read_hsps(file, reader)) is None:
        return np.zeros((0, 4))
    columns = (pairs.first_cohort, pairs.second_cohort, pairs.comparisons, pairs.matches)
    rows = np.column_stack(columns).astype(float)
    older, younger, comparisons, matches = rows.T
    _impossible(
        file,
        matches[(older == younger) & (older < years.stop - JUVENILE_AGE)],
        reader,
        "where both fish are of one cohort",
    )
    reasons = {
        f"cohort later than {years[-1] - JUVENILE_AGE}": younger > years[-1] - JUVENILE_AGE,
        f"cohort earlier than {years[0]}": older < years[0],
        "same cohort": older == younger,
        "no comparisons": comparisons == 0,
    }
    return _kept(file, rows, reasons, reader)
