"""Reads each series' records, and refuses a model that they cannot support."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catchadvice.core.errors import InputError, Problem
from catchadvice.core.formats import count, listing
from catchadvice.core.notices import open_item
from catchadvice.core.results import LeftOut
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.layout import Column, Layout, Table
from catchadvice.exchange.reader import Reader
from catchadvice.exchange.tables.findings import name_rows
from catchadvice.exchange.tables.selection import label_key
from catchadvice.methods.cpue import model
from catchadvice.methods.cpue.inputs import Inputs, Records
from catchadvice.methods.cpue.model import Codes
from catchadvice.methods.cpue.settings import SeriesSettings, Settings

MOST_LEVELS = 5000
# More numbers than this in one factor look like measurements, and not like codes.
MOST_CODES = 60
_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_VESSEL = re.compile(r"(vessel|boat|ship|call.?sign).?(id|name|code|no|number|key)?", re.IGNORECASE)
_CATCH = ("catch kg", "catch weight", "catch number", "number of SBT retained")
_EFFORT = ("hooks", "number of hooks", "hours", "hours trawled", "effort hours")
_MEASURED = (
    Column("year", "year"),
    Column("catch", aliases=_CATCH, missing_ok=True, minimum=0),
    Column("effort", aliases=_EFFORT, missing_ok=True, minimum=0),
)


def _vessel_column(chosen: SeriesSettings) -> str:
    named = chosen.data.columns.get("vessel")
    return next((name for name in chosen.widths if name == named or _VESSEL.fullmatch(name)), "vessel")


def _read(chosen: SeriesSettings, reader: Reader) -> Table | None:
    taken = {header.casefold() for c in _MEASURED for header in (c.name, chosen.data.columns.get(c.name, ""))}
    if clash := [name for name in chosen.widths if name.casefold() in taken]:
        remedy = "Remove it. The year is always fitted, and an index has no meaning if it interacts."
        message = f"{chosen.name}: `{clash[0]}` cannot be a factor, or part of one."
        reader.problems.append(Problem(message, remedy, str(reader.cycle.path)))
        return None
    factors = [
        Column(name, "number" if by else "text", missing_ok=True) for name, by in chosen.widths.items()
    ]
    file, vessel = chosen.data, _vessel_column(chosen)
    if vessel not in chosen.widths:
        factors.append(Column(vessel, "text", ("vessel id", "vessel name", "boat"), False, missing_ok=True))
    elif vessel != "vessel":
        file = file.model_copy(update={"columns": {k: v for k, v in file.columns.items() if k != "vessel"}})
    return reader.read(file, Layout("catch and effort", (*_MEASURED, *factors)))


def _level(text: str) -> str:
    """So that `1.0` and `01` are `1`, and `Night` is `night`."""
    return label_key(re.sub(r"^(-?\d+)\.0*$", r"\1", text))


def _codes(values: NDArray[Any], width: float | None = None) -> Codes:
    """Each record's level, or −1 where it is blank."""
    if width:
        # Rounded first, or 0.3 would fall in the class below 3 × 0.1.
        classes = np.floor(np.round(values / width, 9))
        return np.where(np.isnan(classes), -1, np.unique(classes, return_inverse=True)[1])
    texts = values.tolist()
    levels = {text: _level(text) for text in set(texts)}
    places = {level: place for place, level in enumerate(sorted(set(levels.values())))} | {"": -1}
    codes = {text: places[level] for text, level in levels.items()}
    return np.fromiter(map(codes.__getitem__, texts), np.intp, len(texts))


def _crossed(factors: Sequence[NDArray[Any]]) -> Codes:
    """A level for each combination that occurs."""
    codes = np.zeros(len(factors[0]), np.intp)
    for factor in factors:
        codes = np.unique(codes * (factor.max() + 1) + factor, return_inverse=True)[1]
    return codes


def _with_fit(records: Records, table: Table, factors: dict[str, Codes]) -> Records:
    """Whether the factors can be told from the year is known only by fitting them."""
    name, used = records.settings.name, records.modelled
    if len(np.unique(records.year[used])) < 2:
        message = f"{name}: fewer than two years have a record with a catch and every factor."
        raise InputError(table.problem(message, "Add years, or remove `factors` for the nominal series."))
    terms = {
        ":".join(term.columns): _crossed([factors[column][used] for column in term.columns])
        for term in records.settings.factors
    }
    levels = {term: int(codes.max()) + 1 for term, codes in terms.items()}
    largest = max(levels, key=levels.__getitem__)
    too_fine = table.problem(
        f"{name}: {largest} has {levels[largest]:,} levels, too many to fit to {used.sum():,} records.",
        f"Put a number in classes with `width`, or remove a factor. The most in all is {MOST_LEVELS:,}.",
    )
    if sum(levels.values()) > MOST_LEVELS:
        raise InputError(too_fine)
    response, year = np.log(records.catch[used] / records.effort[used]), _crossed([records.year[used]])
    try:
        fit = model.fit(response, year, list(terms.values()))
    except model.Confounded as error:
        *earlier, term = list(terms)[: error.place + 1]
        with suppress(model.Confounded):
            model.fit(response, year, [terms[term]])
            term = f"{term}, together with {listing(earlier)},"
        message = f"{name}: the data cannot tell {term} from the year."
        remedy = "Some years share none of its levels with the rest. Remove it, or fit those years apart."
        raise InputError(table.problem(message, remedy)) from None
    if fit.steps[-1].parameters >= len(response):
        raise InputError(too_fine)
    return replace(records, levels=levels, fit=fit)


def _tell_of_gaps(chosen: SeriesSettings, table: Table, within: NDArray[np.bool_], reader: Reader) -> None:
    catch, effort = table["catch"], table["effort"]
    blank = table.rows[within & np.isnan(catch)].tolist()
    if blank and not chosen.blank_catch:
        message = f"The catch is blank in {count(len(blank), 'record')}, left out: {name_rows(blank)}."
        remedy = "Set `blank_catch` to `zero` if nothing was caught, or to `omit` if the catch is unknown."
        reader.notices.append(open_item("blank_catch", message, remedy, value=len(blank)).about(chosen.name))
    if lost := table.rows[within & (catch > 0) & ~(effort > 0)].tolist():
        message = (
            f"There is a catch but no effort in {count(len(lost), 'record')}, left out: {name_rows(lost)}."
        )
        notice = open_item("no_effort", message, "Fill it in where it is known.", value=len(lost))
        reader.notices.append(notice.about(chosen.name))


def _tell_of_codes(chosen: SeriesSettings, table: Table, within: NDArray[np.bool_], reader: Reader) -> None:
    """A fleet may be many, and named in any way, so vessels are passed over."""
    for name in (n for n, width in chosen.widths.items() if not width and n != _vessel_column(chosen)):
        codes = set(table[name][within].tolist()) - {""}
        words = {code for code in codes if not _NUMBER.fullmatch(code)}
        if len(codes - words) > MOST_CODES:
            message = f"Each of the many numbers under {name} is fitted as a level of its own."
            remedy = f"If they are measurements, write `{{column: {name}, width: ...}}`."
            reader.notices.append(open_item("no_classes", message, remedy, name).about(chosen.name))
        if not words or words == codes:
            continue
        rows = table.rows[within & np.array([code in words for code in table[name].tolist()])].tolist()
        if len(rows) < within.sum() / 2:
            message = f"{name} is mostly a number, but is text in {name_rows(rows)}."
            message += " Each such code is fitted as a level of its own."
            remedy = "Code each level one way, or list a code for no value under `missing`."
            notice = open_item("mixed_codes", message, remedy, name, value=len(rows))
            reader.notices.append(notice.about(chosen.name))


def _records(chosen: SeriesSettings, table: Table, year: int, reader: Reader) -> Records:
    first, last = chosen.first_year or 0, chosen.last_year or year - 1
    catch = np.nan_to_num(table["catch"]) if chosen.blank_catch == "zero" else table["catch"]
    within = (table["year"] >= first) & (table["year"] <= last)
    _tell_of_gaps(chosen, table, within, reader)
    _tell_of_codes(chosen, table, within, reader)
    factors = {name: _codes(table[name], width) for name, width in chosen.widths.items()}
    unusable = {
        f"before {first}": table["year"] < first,
        f"later than {last}": table["year"] > last,
        "no effort": ~(table["effort"] > 0),
        "blank catch": np.isnan(catch),
    }
    kept, dropped = np.ones(len(table), dtype=bool), {}
    for reason, rows in unusable.items():
        dropped[reason], kept = int((kept & rows).sum()), kept & ~rows
    reader.left_out += [LeftOut(table=table.file, reason=why, rows=n) for why, n in dropped.items() if n]
    if not (catch[kept] > 0).any():
        message = f"{chosen.name}: no record up to {last} has both a catch and an effort."
        raise InputError(table.problem(message, "Check the columns, `first_year` and `last_year`."))
    modelled = kept.copy()
    for reason, rows in {"zero catch": catch == 0, **{f"no {n}": c < 0 for n, c in factors.items()}}.items():
        dropped[reason], modelled = int((modelled & rows).sum()) * bool(factors), modelled & ~rows
    vessel = _vessel_column(chosen)
    vessels = factors[vessel] if vessel in factors else _codes(table[vessel]) if vessel in table else None
    per = f"{chosen.per:,g} " * (chosen.per != 1)
    records = Records(
        settings=chosen,
        unit=chosen.unit or " ".join(f"{table.headers['catch']} per {per}{table.headers['effort']}".split()),
        rows=table.rows[kept],
        year=table["year"][kept],
        catch=catch[kept],
        effort=table["effort"][kept],
        vessel=None if vessels is None or vessels.max() < 0 else vessels[kept],
        modelled=modelled[kept],
        dropped={reason: rows for reason, rows in dropped.items() if rows},
        levels={},
        fit=None,
    )
    return _with_fit(records, table, {n: codes[kept] for n, codes in factors.items()}) if factors else records


def _all_series(cycle: Cycle, reader: Reader) -> dict[str, Records]:
    found = {}
    for chosen in cycle.section("cpue", Settings).series:
        try:
            if (table := _read(chosen, reader)) is not None:
                found[chosen.name] = _records(chosen, table, cycle.year_of("cpue"), reader)
        except InputError as error:
            reader.problems += error.problems
    return found


def load(cycle: Cycle, reader: Reader) -> Inputs:
    earlier = cycle.previous
    # This year's index stands without the comparison, so last year's faults are not reported.
    previous = _all_series(earlier, Reader(earlier)) if earlier and "cpue" in earlier.sections else {}
    return Inputs(cycle.year_of("cpue"), tuple(_all_series(cycle, reader).values()), previous)
