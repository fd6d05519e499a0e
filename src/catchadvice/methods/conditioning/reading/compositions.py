"""Catch at age and at length, pooled into the model's classes."""

from typing import Literal

import numpy as np

from catchadvice.core import formats
from catchadvice.core.arrays import Floats, Integers, Mask
from catchadvice.core.errors import suggest
from catchadvice.core.notices import fact, open_item
from catchadvice.exchange.classes import classes, read_composition_table
from catchadvice.exchange.layout import Column, Layout, Table
from catchadvice.exchange.reader import Reader
from catchadvice.exchange.settings import DataFile
from catchadvice.methods.conditioning.inputs import Composition
from catchadvice.methods.conditioning.reading.rows import keep, outside
from catchadvice.methods.conditioning.settings import Settings
from catchadvice.methods.ctp.reading.checks import refuse_rows
from catchadvice.models.operating.reference import AGES, PLUS_AGE

COMPOSITION = Layout(
    "compositions by fishery",
    (
        Column("fishery", "text", ("fleet",)),
        Column("year", "year"),
        Column("N", aliases=("sample_size", "effective_sample_size", "Neff", "ESS"), minimum=0, maximum=1e6),
        *(Column(name, "integer", required=False, minimum=0) for name in ("MinAge", "MaxAge")),
    ),
    others=Column("frequency", missing_ok=True, minimum=0),
)
AGE_SHIFT = Layout(
    "shift of ages",
    (Column("year", "year"), Column("share", aliases=("shift",), minimum=0, maximum=1, unit="share")),
    unique=("year",),
)
SHIFTED_AGES = (2, 3)
# A fishery's samples should lie mostly in classes that it can catch, and not in one open length bin.
MOST_UNSELECTED, MOST_IN_AN_OPEN_BIN = 0.05, 0.95


def _names(table: Table, settings: Settings, reader: Reader) -> list[str | None]:
    """Each row's fishery, or None for one that is skipped."""
    labels = [label.removesuffix(".0") for label in table["fishery"]]
    names = [None if label in settings.skip_fisheries else settings.fishery_called(label) for label in labels]
    for label in dict.fromkeys(labels):
        if names[labels.index(label)] is None and label not in settings.skip_fisheries:
            remedy = (
                f"{suggest(label, settings.fisheries)} Or give it as a `code`, or under `skip_fisheries`."
            )
            message = f"{label} is not one of `fisheries`."
            reader.problems.append(table.problem(message, remedy, labels.index(label), "fishery"))
    first: dict[tuple[str, int], int] = {}
    for at, (name, year) in enumerate(zip(names, table["year"].tolist(), strict=True)):
        if name is not None and first.setdefault((name, year), at) != at:
            message = f"It repeats the fishery and year of row {table.rows[first[name, year]]}."
            reader.problems.append(table.problem(message, "Keep one row.", at, "year"))
    return names


def _length_bins(table: Table, labels: Floats, settings: Settings, reader: Reader) -> Integers:
    """The model's bin for each of the file's classes."""
    widths, edges = np.diff(labels), np.array(settings.parameters.length_bins.edges)
    above, below = np.append(widths, widths[-1]), np.append(widths[0], widths)
    lower, upper = {
        "lower": (labels, labels + above),
        "middle": (labels - below / 2, labels + above / 2),
        "upper": (labels - below, labels),
    }[settings.length_labels]
    bins = np.searchsorted(edges, lower + 1e-6)
    if (split := bins != np.searchsorted(edges, upper - 1e-6)).any():
        at = int(split.argmax())
        message = (
            f"Its class from {lower[at]:g} to {upper[at]:g} cm spans the bin edge at {edges[bins[at]]:g} cm."
        )
        remedy = "Check `length_labels`, or set `length_bins` under `parameters` to whole classes."
        reader.problems.append(table.problem(message, remedy))
    return np.asarray(bins)


def _pooled_ages(table: Table, ages: Floats, reader: Reader) -> Integers:
    """Each row's youngest and oldest class."""
    if (ages != np.round(ages)).any() or ages[0] > PLUS_AGE - 1:
        remedy = "Give whole ages, and list a table of lengths under `lengths`."
        reader.problems.append(table.problem("Its columns are not ages.", remedy))
    ends = [
        table[name] if name in table else np.full(len(table), default)
        for name, default in (("MinAge", ages[0]), ("MaxAge", ages[-1]))
    ]
    pooled = np.minimum(np.column_stack(ends), PLUS_AGE).astype(np.int64)
    if "MaxAge" in table:
        reversed_ends = pooled[:, 0] >= pooled[:, 1]
        refuse_rows(
            reader, table, reversed_ends, "MaxAge", lambda _: "It is not above MinAge.", "Correct it."
        )
    return np.asarray(pooled)


def _check_reach(table: Table, sample: Composition, settings: Settings, reader: Reader) -> None:
    shares, fishery = (
        np.average(sample.shares, axis=0, weights=sample.sizes),
        settings.fisheries[sample.fishery],
    )
    if sample.kind == "length":
        if max(shares[0], shares[-1]) > MOST_IN_AN_OPEN_BIN:
            message = f"Nearly all of {sample.fishery}'s fish lie beyond one end of the length bins."
            remedy = "Give lengths in cm, or set `length_bins` under `parameters`."
            reader.problems.append(table.problem(message, remedy))
        return
    missed = shares[: fishery.ages[0]].sum() + (not fishery.flat_top) * shares[fishery.ages[1] + 1 :].sum()
    if missed > MOST_UNSELECTED:
        message = f"{missed:.0%} of {sample.fishery}'s fish are of ages that it cannot catch."
        reader.problems.append(table.problem(message, f"Widen `ages` under {sample.fishery}."))


def _shift_ages(sample: Composition, file: DataFile, reader: Reader) -> None:
    """Unreported weight in the surface fishery means older fish. In CCSBT's model a share of age 2 moves to
    age 3, and then the same share of all that are at age 3 moves to age 4.
    """
    if (table := reader.read(file, AGE_SHIFT)) is None:
        return
    given = dict(zip(table["year"].tolist(), table["share"].tolist(), strict=True))
    sampled = sample.years.tolist()
    if missing := [year for year in sampled if year > min(given) and year not in given]:
        reader.notices.append(
            open_item(
                "no_age_shift",
                f"{file.name} has no row for {formats.years(missing)}, so no ages are shifted.",
                subject=file.name,
            )
        )
    share = np.array([given.get(year, 0.0) for year in sampled])
    for age in SHIFTED_AGES:
        moved = sample.shares[:, age] * share * (age < sample.pooled[:, 1])
        sample.shares[:, age] -= moved
        sample.shares[:, age + 1] += moved


def read_compositions(
    kind: Literal["age", "length"], settings: Settings, years: range, reader: Reader
) -> list[Composition]:
    file, before = settings.ages if kind == "age" else settings.lengths, len(reader.problems)
    if file is None or (table := read_composition_table(file, COMPOSITION, reader)) is None:
        return []
    names = _names(table, settings, reader)
    if (wide := classes(table, reader)) is None:
        return []
    labels, counts = wide[0], np.nan_to_num(wide[1])
    if kind == "age":
        pooled, width = _pooled_ages(table, labels, reader), AGES
        bins = np.clip(labels.astype(np.int64), pooled[:, :1], pooled[:, 1:])
        blanks = np.isnan(wide[1]) & (bins == labels)
    else:
        pooled, width = np.zeros((len(table), 2), np.int64), len(settings.parameters.length_bins.edges) + 1
        bins, blanks = (
            np.broadcast_to(_length_bins(table, labels, settings, reader), counts.shape),
            np.isnan(wide[1]),
        )
    if len(reader.problems) > before:
        return []
    totals = np.zeros((len(table), width))
    np.add.at(totals, (np.arange(len(table))[:, None], bins), counts)
    reasons: dict[str, Mask] = {
        "in `skip_fisheries`": np.array([name is None for name in names]),
        **outside(table["year"], years[0], years[-1]),
        "no fish, or a sample size of 0": (table["N"] == 0) | ~totals.any(axis=1),
    }
    kept, samples = keep(file, reader, reasons), []
    if count := int(blanks[kept].sum()):
        reader.notices.append(
            fact(
                "blank_as_none",
                f"Blank cells in {file.name} ({count:,}) were read as no fish.",
                subject=file.name,
            )
        )
    for name, fishery in settings.fisheries.items():
        if rows := [at for at in np.argsort(table["year"]) if kept[at] and names[at] == name]:
            shares = totals[rows] / totals[rows].sum(axis=1, keepdims=True)
            if kind == "length" and fishery.pool_below:
                shares = shares @ np.eye(width)[settings.parameters.length_bins.pooled(fishery.pool_below)]
            samples.append(
                Composition(name, kind, table["year"][rows], table["N"][rows], shares, pooled[rows])
            )
            if kind == "age" and fishery.age_shift:
                _shift_ages(samples[-1], fishery.age_shift, reader)
            _check_reach(table, samples[-1], settings, reader)
    return samples
