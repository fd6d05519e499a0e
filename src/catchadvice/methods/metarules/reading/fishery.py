"""Reads the fishery's tables: catches, TACs, members' allocations and compositions."""

import math
import re

import numpy as np

from catchadvice.core.errors import Problem, suggest
from catchadvice.core.notices import fact
from catchadvice.core.results import LeftOut
from catchadvice.exchange.classes import read_composition_table
from catchadvice.exchange.layout import Column, Layout, Table
from catchadvice.exchange.reader import Reader
from catchadvice.exchange.settings import DataFile
from catchadvice.exchange.sources import Source
from catchadvice.methods.metarules.details import Sources
from catchadvice.methods.metarules.inputs import Catches, CompositionData, MemberYear, Tonnage
from catchadvice.methods.metarules.parameters import Allowance
from catchadvice.methods.metarules.reading.names import plain
from catchadvice.methods.metarules.settings import CompositionSettings, NonMembers, Settings

_YEAR = Column("year", "year")
CATCH = Layout(
    "catch by fishery",
    (_YEAR,),
    unique=("year",),
    others=Column("catch", missing_ok=True, minimum=0, unit="t"),
)
TAC = Layout(
    "TAC history", (_YEAR, Column("tac", aliases=("advice",), minimum=0, unit="t")), unique=("year",)
)
MEMBERS = Layout(
    "catch by member",
    (
        _YEAR,
        Column("member", "text", aliases=("country", "flag")),
        Column("allocation", aliases=("quota", "limit"), missing_ok=True, minimum=0, unit="t"),
        Column("catch", missing_ok=True, minimum=0, unit="t"),
        Column(
            "unaccounted",
            aliases=("unaccounted_catch",),
            required=False,
            missing_ok=True,
            minimum=0,
            unit="t",
        ),
    ),
    unique=("year", "member"),
)
COMPOSITION = Layout(
    "age or length composition",
    (
        _YEAR,
        Column("fishery", "text", required=False),
        *(Column(name, required=False, missing_ok=True) for name in ("N", "MinAge", "MaxAge")),
    ),
    others=Column("frequency", missing_ok=True, minimum=0),
)
_NOT_CATCH = {"tac", "quota", "allocation", "limit", "effort", "hooks", "vessels", "cpue", "percent", "cv"}
_OTHER_UNITS = 50
_CLASS = re.compile(r"(?:x|a|l|age|len|length)?[\s_.]*(\d+(?:[.,]\d+)?)\s*(?:\+|cm)?", re.IGNORECASE)


def _leave_out_later(file: Source, later: int, year: int, reader: Reader) -> None:
    if later:
        reader.left_out.append(LeftOut(table=file.name, reason=f"later than {year - 1}", rows=later))


def _tonnage(value: float) -> Tonnage:
    return Tonnage(0, complete=False) if math.isnan(value) else Tonnage(float(value))


def _yearly_totals(
    file: DataFile | None, table: Table | None, year: int, tac: dict[int, float], reader: Reader
) -> dict[int, Tonnage]:
    if file is None or table is None:
        return {}
    for header in table.others:
        if _NOT_CATCH & set(plain(header).split("_")):
            remedy = "Remove it, or list it under `skip_columns` for this file. If it is a catch, rename it."
            message = "The column does not look like a catch, but would be added to the total."
            reader.problems.append(table.problem(message, remedy, column=header))
    parts = list(table.others.values()) or ([] if table.row_totals is None else [table.row_totals])
    if not parts:
        reader.problems.append(table.problem("It has no catch.", "Add a column of tonnes for each fishery."))
        return {}
    _leave_out_later(file, int(np.sum(table["year"] >= year)), year, reader)
    totals = {}
    for index, (when, row) in enumerate(zip(table["year"].tolist(), np.column_stack(parts), strict=True)):
        if when < year:
            totals[when] = Tonnage(math.fsum(row[~np.isnan(row)]), complete=not np.isnan(row).any())
            if tac.get(when) and totals[when].tonnes > _OTHER_UNITS * tac[when]:
                message = f"The total of {totals[when].tonnes:,.0f} is over {_OTHER_UNITS} times the TAC."
                reader.problems.append(table.problem(message, "Give both in tonnes, not kilograms.", index))
    return dict(sorted(totals.items()))


def _members(file: DataFile | None, year: int, reader: Reader) -> dict[str, dict[int, MemberYear]]:
    table = reader.read(file, MEMBERS) if file else None
    if file is None or table is None:
        return {}
    _leave_out_later(file, int(np.sum(table["year"] >= year)), year, reader)
    members: dict[str, dict[int, MemberYear]] = {}
    spellings: dict[str, str] = {}
    for row in np.flatnonzero(table["year"] < year).tolist():
        member = table["member"][row]
        if (first := spellings.setdefault(plain(member) or member, member)) != member:
            message = f"“{member}” looks like “{first}”, and would count as another member."
            reader.problems.append(table.problem(message, "Spell each member one way.", row, "member"))
        allocation = float(table["allocation"][row])
        if allocation > 0 and table["catch"][row] > 10 * _OTHER_UNITS * allocation:
            message = f"The catch is over {10 * _OTHER_UNITS} times the allocation."
            reader.problems.append(
                table.problem(message, "Give both in tonnes, not kilograms.", row, "catch")
            )
        members.setdefault(member, {})[int(table["year"][row])] = MemberYear(
            None if math.isnan(allocation) else allocation,
            _tonnage(table["catch"][row]),
            _tonnage(table["unaccounted"][row]) if "unaccounted" in table else None,
        )
    return members


def _allowance(
    stated: Allowance | None,
    catch: Table | None,
    reported: dict[int, Tonnage],
    tac: dict[int, float],
    reader: Reader,
) -> dict[int, float]:
    if stated is None or catch is None:
        return {}
    shares = stated.share_of_catch
    whole, by_fishery = (0, shares) if isinstance(shares, dict) else (shares, {})
    headers, extra = {plain(header): header for header in catch.others}, np.zeros(len(catch))
    for fishery, share in by_fishery.items():
        if plain(fishery) in headers:
            extra += share * np.nan_to_num(catch.others[headers[plain(fishery)]])
        else:
            message = f"It has no fishery {fishery}, which `unaccounted_allowance` names."
            reader.problems.append(catch.problem(message, suggest(fishery, catch.others)))
    return {
        year: stated.tonnes + stated.share_of_tac * tac.get(year, 0) + whole * reported[year].tonnes + part
        for year, part in zip(catch["year"].tolist(), extra.tolist(), strict=True)
        if year in reported
    }


def _by_source(table: Table | None, year: int) -> dict[str, dict[int, float]]:
    if table is None:
        return {}
    return {
        header: {
            when: tonnes
            for when, tonnes in sorted(zip(table["year"].tolist(), column.tolist(), strict=True))
            if when < year and not math.isnan(tonnes)
        }
        for header, column in table.others.items()
    }


def _sources(
    catch: Table | None, extra: Table | None, stated: NonMembers | None, year: int, reader: Reader
) -> Sources | None:
    reported, unaccounted = _by_source(catch, year), _by_source(extra, year)
    held = {plain(header): tonnes for header, tonnes in (reported | unaccounted).items()}
    theirs = (
        {plain(name): held[plain(name)] for name in stated.columns if plain(name) in held} if stated else {}
    )
    for name in stated.columns if stated else ():
        if plain(name) not in held:
            message = f"`metarules.non_members` names {name}, which is a column of neither table of catch."
            reader.problems.append(
                Problem(message, suggest(name, reported | unaccounted), str(reader.cycle.path))
            )
    whole = set.intersection(*map(set, theirs.values())) if theirs else set()
    non_members = {when: math.fsum(column[when] for column in theirs.values()) for when in sorted(whole)}
    set_aside = stated.set_aside if stated else {}
    sources = Sources(
        reported=reported, unaccounted=unaccounted, non_members=non_members, set_aside=set_aside
    )
    return sources if held else None


def read_catches(settings: Settings, year: int, reader: Reader) -> Catches:
    table = reader.read(settings.tac_history, TAC) if settings.tac_history else None
    tac = {} if table is None else dict(zip(table["year"].tolist(), table["tac"].tolist(), strict=True))
    catch, extra = (
        reader.read(file, CATCH) if file else None for file in (settings.catch, settings.unaccounted_catch)
    )
    reported = _yearly_totals(settings.catch, catch, year, tac, reader)
    taken = [total.tonnes / tac[key] for key, total in reported.items() if tac.get(key) and total.complete]
    if table is not None and taken and 0 < max(taken) < 1 / _OTHER_UNITS:
        message = f"Every TAC is over {_OTHER_UNITS} times the catch."
        reader.problems.append(table.problem(message, "Give both in tonnes.", column="tac"))
    unaccounted = _yearly_totals(settings.unaccounted_catch, extra, year, tac, reader)
    allowance = _allowance(settings.unaccounted_allowance, catch, reported, tac, reader)
    sources = _sources(catch, extra, settings.non_members, year, reader)
    return Catches(
        reported, unaccounted, tac, _members(settings.member_catch, year, reader), allowance, sources
    )


def _rows_of_fishery(table: Table, fishery: str | None, reader: Reader) -> list[int]:
    names = [re.sub(r"\.0+$", "", name) for name in table["fishery"]] if "fishery" in table else []
    if fishery is None and len(set(names)) > 1:
        message, remedy = (
            "It holds several fisheries.",
            f"Set `fishery` to one of {', '.join(sorted(set(names)))}.",
        )
    elif fishery is not None and not names:
        message, remedy = "It has no Fishery column.", "Add one, or remove `fishery` from cycle.yml."
    elif fishery is not None and fishery not in names:
        message, remedy = f"It has no fishery {fishery}.", suggest(fishery, names)
    else:
        return [row for row in range(len(table)) if fishery is None or names[row] == fishery]
    reader.problems.append(table.problem(message, remedy))
    return []


def _classes(table: Table, reader: Reader) -> dict[float, str]:
    """Each age or length, ascending, with its header."""
    classes: dict[float, str] = {}
    for header in table.others:
        match = _CLASS.fullmatch(header.strip())
        if match is None or (value := float(match[1].replace(",", "."))) in classes:
            message = "The header is not an age or a length of its own."
            reader.problems.append(table.problem(message, "Correct or remove the column.", column=header))
        else:
            classes[value] = header
    if len(classes) < 2:
        reader.problems.append(
            table.problem("It has under two classes.", "Give a column for each age or length.")
        )
    return dict(sorted(classes.items()))


def read_composition(
    name: str, settings: CompositionSettings, year: int, reader: Reader
) -> CompositionData | None:
    table = read_composition_table(settings.data, COMPOSITION, reader)
    if table is None:
        return None
    before = len(reader.problems)
    rows, classes = _rows_of_fishery(table, settings.fishery, reader), _classes(table, reader)
    by_year: dict[int, int] = {}
    for row in rows:
        if by_year.setdefault(int(table["year"][row]), row) != row:
            reader.problems.append(table.problem("The year repeats.", "Keep one row a year.", row, "year"))
    if len(reader.problems) > before:
        return None
    cells = np.column_stack([table.others[header] for header in classes.values()])
    frequencies = np.nan_to_num(cells)
    _leave_out_later(settings.data, sum(when >= year for when in by_year), year, reader)
    years = sorted(when for when, row in by_year.items() if when < year and frequencies[row].any())
    if empty := sum(when < year for when in by_year) - len(years):
        reader.left_out.append(LeftOut(table=settings.data.name, reason="no fish", rows=empty))
    if blanks := int(np.isnan(cells[[by_year[when] for when in years]]).sum()):
        reader.notices.append(
            fact(
                "blank_as_none",
                f"Blank cells in {settings.data.name} ({blanks:,}) were read as no fish.",
                subject=settings.data.name,
            )
        )
    return CompositionData(
        name,
        settings.title or f"{settings.kind.capitalize()} composition: {name}",
        settings.kind,
        settings.baseline,
        settings.lag,
        np.array(years, dtype=np.int64),
        np.array(list(classes)),
        frequencies[[by_year[when] for when in years]],
    )
