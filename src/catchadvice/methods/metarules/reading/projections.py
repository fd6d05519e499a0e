"""Reads a set of projections: whole paths in one table or in a file a series, or bounds."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catchadvice.core import formats
from catchadvice.core.errors import Problem, suggest
from catchadvice.core.notices import fact, open_item
from catchadvice.core.results import LeftOut
from catchadvice.exchange.layout import Column, Layout, Table, paths_layout
from catchadvice.exchange.reader import Reader
from catchadvice.exchange.settings import DataFile
from catchadvice.methods.metarules.inputs import Bounds, Paths
from catchadvice.methods.metarules.reading.kin_design import design_notices, with_design
from catchadvice.methods.metarules.reading.names import ALIASES, plain
from catchadvice.methods.metarules.reading.scale import Projected, history_years, standardise
from catchadvice.methods.metarules.settings import ProjectionSet, Settings
from catchadvice.models.procedure.adopted import Adopted, Observed

_KEYS = (Column("series", "text"), Column("year", "year"))
PATHS = Layout(
    "simulated paths",
    (
        *_KEYS,
        Column("replicate", "text", aliases=("rep", "iteration", "iter", "sim")),
        Column("value", missing_ok=True, minimum=0, missing_codes=(-11,)),
    ),
    across_remedy="In place of `paths`, name it for its series, as in `series: {cpue: FILE}`.",
)
BOUNDS = Layout(
    "projected bounds", (*_KEYS, *(Column(name, minimum=0) for name in ("lower", "median", "upper")))
)
_OTHER_UNITS = 100


def _known_series(observed: Mapping[str, Observed]) -> list[str]:
    return [
        *observed,
        *(f"{name}_comparisons" for name, data in observed.items() if data.is_count),
        *(f"{name}_max_gap" for name, data in observed.items() if data.max_gap),
        *("relative_tro", "tac", "catch", "removals"),
    ]


def _series_of(table: Table, reader: Reader, name: str, known: list[str]) -> NDArray[Any]:
    """Each row's series under our name for it, or "" for one that the review does not use."""
    written, index = np.unique(table["series"].astype(str), return_inverse=True)
    ours = ALIASES | {plain(label): label for label in known}
    names = [ours.get(label, label) for label in map(plain, written)]
    for position, label in enumerate(names):
        if label not in known:
            hint = suggest(label, known).replace("`", "")
            reader.notices.append(
                open_item(
                    "series_unused",
                    f"The series “{written[position]}” of {name} was not used.",
                    hint,
                    subject=written[position],
                )
            )
            reader.left_out.append(
                LeftOut(table=name, reason=f"unknown series {label}", rows=np.sum(index == position))
            )
    series = np.array([label if label in known else "" for label in names], dtype=str)[index]
    if not np.any(series != ""):
        reader.problems.append(
            table.problem("No series is known.", f"Use {', '.join(known)}.", column="series")
        )
    return series


def _refuse(table: Table, reader: Reader, bad: NDArray[Any], message: str, remedy: str, column: str) -> None:
    """One problem for a fault, however many thousand rows share it."""
    if bad.any():
        more = f" {bad.sum() - 1:,} later rows have the same fault." if bad.sum() > 1 else ""
        reader.problems.append(table.problem(message + more, remedy, int(np.argmax(bad)), column))


def _repeats(series: NDArray[Any], *keys: NDArray[Any]) -> NDArray[Any]:
    codes = [np.unique(key, return_inverse=True)[1] for key in (series, *keys)]
    flat = np.ravel_multi_index(codes, [code.max(initial=0) + 1 for code in codes])
    repeated = series != ""
    repeated[np.unique(flat, return_index=True)[1]] = False
    return np.asarray(repeated)


def _refuse_percentages(table: Table, reader: Reader, series: NDArray[Any], column: str) -> None:
    rows = series == "relative_tro"
    if rows.any() and np.mean(table[column][rows] > 2) > 0.5:
        bad = rows & (table[column] > 2)
        _refuse(
            table, reader, bad, "Relative TRO is above 2.", "Give a share of unfished: 0.2, not 20.", column
        )


def _paths(
    table: Table, reader: Reader, name: str, series: NDArray[Any], kin: list[str], replicate: NDArray[Any]
) -> Paths:
    """`replicate` numbers each row's path, from 0."""
    size = int(replicate.max(initial=-1)) + 1
    year, value = table["year"], table["value"]
    counts = np.isin(series, kin) & ~np.isnan(value)
    faults = [
        (
            _repeats(series, year, replicate),
            "The series, year and replicate repeat.",
            "Keep one row.",
            "replicate",
        ),
        (
            counts & (value != np.round(value)),
            "A count of pairs is not a whole number.",
            "Give simulated observations, not expected values.",
            "value",
        ),
        (
            (series == "gene_tagging") & (value == 0),
            "A gene-tagging estimate is zero.",
            "Leave the value blank in a year with no estimate.",
            "value",
        ),
    ]
    values: dict[str, dict[int, NDArray[np.float64]]] = {}
    for label in sorted(set(series.tolist()) - {""}):
        rows = np.flatnonzero((series == label) & ~np.isnan(value))
        years, position = np.unique(year[rows], return_inverse=True)
        grid = np.full((len(years), size), np.nan)
        grid[position, replicate[rows]] = value[rows]
        if len(years):
            values[label] = dict(zip(years.tolist(), grid, strict=True))
    for label in kin:
        if (made := values.get(f"{label}_comparisons")) is not None:
            bad = np.zeros(len(table), dtype=bool)
            for row in np.flatnonzero(counts & (series == label)):
                bad[row] = year[row] not in made or not made[year[row]][replicate[row]] >= value[row]
            remedy = f"Give {label}_comparisons for every year and replicate that has a count."
            faults.append((bad, "The comparisons are missing, or fewer than the pairs.", remedy, "value"))
    for fault in faults:
        _refuse(table, reader, *fault)
    _refuse_percentages(table, reader, series, "value")
    return Paths(name, size, values)


def _series_table(name: str, file: DataFile, written: str, reader: Reader) -> Table | None:
    """Its column is named after the series, by which the reader tells it from others in the file."""
    unit = "t" if name in ("tac", "catch", "removals") else None
    column = Column(written, aliases=("value",), missing_ok=True, minimum=0, missing_codes=(-11,), unit=unit)
    if (table := reader.read(file, paths_layout(column))) is None:
        return None
    headers = {**table.headers, "value": table.headers.get(written, written)}
    return replace(table, columns={**table.columns, "value": table[written]}, headers=headers)


def _by_series(
    one_set: ProjectionSet, known: list[str], kin: list[str], reader: Reader
) -> tuple[Paths, dict[str, Table]] | None:
    """Paths are matched between files by their labels, or by their order where the files share none."""
    ours, tables, before = ALIASES | {plain(name): name for name in known}, {}, len(reader.problems)
    for written, file in one_set.series.items():
        if (name := ours.get(plain(written), "")) not in known or name in tables:
            fault = " twice" if name in tables else ", which the review does not use"
            message = f"The projections “{one_set.name}” have the series `{written}`{fault}."
            reader.problems.append(Problem(message, suggest(written, known), str(reader.cycle.path)))
        elif (table := _series_table(name, file, written, reader)) is not None:
            tables[name] = table
    if len(reader.problems) > before or not tables:
        return None
    labels = {name: list(dict.fromkeys(table["replicate"].tolist())) for name, table in tables.items()}
    first, values = next(iter(labels.values())), dict[str, Any]()
    places = {label: place for place, label in enumerate(sorted(first))}
    for name, table in tables.items():
        own = labels[name]
        if len(own) != len(first) or 0 < len(set(own) & set(first)) < len(own):
            message = f"Its {len(own):,} paths are not the {len(first):,} of the set's first series."
            reader.problems.append(table.problem(message, "Give every series for the same replicates."))
            return None
        own_places = (
            places if own[0] in places else {new: places[old] for new, old in zip(own, first, strict=True)}
        )
        replicate = np.array([own_places[label] for label in table["replicate"].tolist()])
        values |= _paths(table, reader, one_set.name, np.full(len(table), name), kin, replicate).values
    return Paths(one_set.name, len(first), values), tables


def _bounds(table: Table, reader: Reader, name: str, series: NDArray[Any]) -> Bounds:
    lower, median, upper = table["lower"], table["median"], table["upper"]
    _refuse(
        table, reader, _repeats(series, table["year"]), "The series and year repeat.", "Keep one row.", "year"
    )
    disordered = (lower > median) | (median > upper)
    _refuse(table, reader, disordered, "The median is not between the bounds.", "Correct the row.", "median")
    _refuse_percentages(table, reader, series, "median")
    values: dict[str, dict[int, tuple[float, float, float]]] = {}
    for row in np.flatnonzero(series != ""):
        limits = (float(lower[row]), float(median[row]), float(upper[row]))
        values.setdefault(str(series[row]), {})[int(table["year"][row])] = limits
    return Bounds(name, values)


def _without_history(
    source: Projected, monitored: Collection[str], first_year: int | None, file: str, reader: Reader
) -> Projected:
    """History would pass against itself."""
    values, copied = {}, set()
    for series, by_year in source.values.items():
        history = history_years(source, series, first_year) if series in (*monitored, "relative_tro") else []
        years = sorted(year for year in by_year if year >= (first_year or 0) and year not in history)
        copied |= {
            year for year in history if year >= (first_year or 0) and series not in source.standardised
        }
        if years:
            values[series] = {year: by_year[year] for year in years}
    if copied:
        span = f"{min(copied)} to {max(copied)}" if len(copied) > 1 else min(copied)
        reader.notices.append(
            fact(
                "history_in_projections",
                f"Values in {file} that have no spread at the start of a series ({span}) were taken as "
                "history and not compared.",
                "The set's `first_year` says where its projections begin.",
                subject=file,
            )
        )
    return replace(source, values=values)  # type: ignore[arg-type]


def _check_units(
    source: Paths | Bounds, observed: Mapping[str, Observed], tables: Mapping[str, Table], reader: Reader
) -> None:
    for series, data in observed.items():
        if series in source.values and data.values and not data.is_count:
            start = np.nanmedian(source.values[series][min(source.values[series])])
            typical = np.median(list(data.values.values()))
            if typical > 0 and not typical / _OTHER_UNITS < start < typical * _OTHER_UNITS:
                message = f"The projected {series} is near {start:,.7g} and the observed near {typical:,.7g}."
                reader.problems.append(
                    tables[series].problem(
                        message,
                        "Give both in the same units, or name the years over which to `standardise` them.",
                    )
                )


def _in_one_table(
    one_set: ProjectionSet, known: list[str], kin: list[str], reader: Reader
) -> tuple[Paths | Bounds, dict[str, Table]] | None:
    file = one_set.files[0]
    if (table := reader.read(file, PATHS if one_set.paths else BOUNDS)) is None:
        return None
    series = _series_of(table, reader, file.name, known)
    if earlier := int(np.sum((table["year"] < (one_set.first_year or 0)) & (series != ""))):
        reader.left_out.append(
            LeftOut(table=file.name, reason=f"earlier than {one_set.first_year}", rows=earlier)
        )
    if not one_set.paths:
        return _bounds(table, reader, one_set.name, series), dict.fromkeys(known, table)
    replicate = np.unique(table["replicate"].astype(str), return_inverse=True)[1]
    return _paths(table, reader, one_set.name, series, kin, replicate), dict.fromkeys(known, table)


def read_projections(
    one_set: ProjectionSet,
    settings: Settings,
    procedure: Adopted,
    observed: Mapping[str, Observed],
    tac: Mapping[int, float],
    reader: Reader,
) -> Paths | Bounds | None:
    """`observed` has the indicators as well as the procedure's series."""
    kin = [name for name, data in observed.items() if data.is_count]
    read = (_by_series if one_set.series else _in_one_table)(one_set, _known_series(observed), kin, reader)
    if read is None:
        return None
    (source, tables), file = read, formats.listing(dict.fromkeys(file.name for file in one_set.files))
    source = with_design(source, one_set, kin, reader)
    source = standardise(source, one_set, settings, procedure, observed, tables, reader)
    source = _without_history(source, observed, one_set.first_year, file, reader)
    _check_units(source, {"tac": Observed(tac, ()), **observed}, tables, reader)
    reader.notices += design_notices(source, procedure, file)
    return replace(source, from_testing=one_set.from_testing)
