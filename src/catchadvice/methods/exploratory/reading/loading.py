"""An exploratory fishery's tables as checked inputs."""

import math
from typing import TypeVar

from catchadvice.core.errors import Problem
from catchadvice.core.notices import fact
from catchadvice.core.results import Frozen, LeftOut
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.layout import Table
from catchadvice.exchange.reader import Reader
from catchadvice.methods.exploratory.inputs import Catch, Index, Inputs
from catchadvice.methods.exploratory.parameters import Choices, IndexModel
from catchadvice.methods.exploratory.reading import layouts
from catchadvice.methods.exploratory.reading.tags import read_releases, review_recaptures
from catchadvice.methods.exploratory.settings import IndexSettings, Settings

Part = TypeVar("Part", bound=Frozen)


def _part(kind: type[Part], settings: Frozen) -> Part:
    """The settings that the method needs, without the files and titles."""
    return kind(**{name: getattr(settings, name) for name in kind.model_fields})


def _leave_out(table: Table, reason: str, rows: int, reader: Reader) -> None:
    if rows:
        reader.left_out.append(LeftOut(table=table.file, reason=reason, rows=rows))


def _catches(settings: Settings, year: int, reader: Reader) -> tuple[Catch, ...]:
    if (table := reader.read(settings.catch, layouts.CATCH)) is None:
        return ()
    if "iuu" not in table:
        reader.notices.append(
            fact("no_iuu", f"{settings.catch.name} has no `iuu` column, so IUU catch is taken to be zero.")
        )
    iuu = table["iuu"].tolist() if "iuu" in table else [0.0] * len(table)
    rows = sorted(zip(table["year"].tolist(), table["legal"].tolist(), iuu, strict=True))
    catches = tuple(Catch(year=when, legal=legal, iuu=other) for when, legal, other in rows if when <= year)
    _leave_out(table, f"later than {year}", len(rows) - len(catches), reader)
    largest = max((catch.legal + catch.iuu for catch in catches), default=0)
    if not largest:
        message = f"There is no catch in or before {year}."
        reader.problems.append(table.problem(message, "Check the years, and the `year` of the advice."))
        return ()
    if missing := sorted(set(range(catches[0].year, year + 1)) - {catch.year for catch in catches}):
        shown = ", ".join(map(str, missing[:8])) + (" and later years" if len(missing) > 8 else "")
        remedy = f"Give every year to {year}, with 0 where there was no fishing"
        if year in missing:
            remedy += ", or set the section's `year` to the last year of catch"
        reader.problems.append(table.problem(f"There is no row for {shown}.", f"{remedy}.", None, "year"))
    if largest >= settings.k_max:
        message = f"A year's catch of {largest:,.0f} t is not below `k_max`, {settings.k_max:,.0f} t."
        reader.problems.append(table.problem(message, "Check that catches are in tonnes, or raise `k_max`."))
    return catches


def _index(settings: IndexSettings, first_year: int, year: int, reader: Reader) -> Index | None:
    if (table := reader.read(settings.data, layouts.INDEX)) is None:
        return None
    cvs = table["cv"].tolist() if "cv" in table else [math.nan] * len(table)
    rows = list(zip(table["year"].tolist(), table["index"].tolist(), cvs, strict=True))
    _leave_out(table, f"later than {year}", sum(when > year for when, _, _ in rows), reader)
    _leave_out(table, "no value", sum(when <= year and math.isnan(value) for when, value, _ in rows), reader)
    if "cv" not in table and not settings.cv:
        reader.problems.append(
            table.problem("There is no `cv` column.", "Add one, or give the index a `cv` key.")
        )
        return None
    used = []
    for place, (when, value, own_cv) in enumerate(rows):
        if when > year or math.isnan(value):
            continue
        cv = settings.cv if math.isnan(own_cv) else own_cv
        early = f"{when} is before the first year of catch, {first_year}."
        faults = (
            (
                when < first_year,
                early,
                "Start the catch table earlier, with 0 for years without fishing.",
                "year",
            ),
            (
                not value,
                "An index of 0 has no logarithm.",
                "Leave the cell blank if there is no estimate.",
                "index",
            ),
            (
                not cv,
                "The CV is blank or 0.",
                "Give one above 0. The index's `cv` key fills blank cells.",
                "cv",
            ),
        )
        reader.problems += [
            table.problem(message, remedy, place, column)
            for found, message, remedy, column in faults
            if found
        ]
        used.append((when, value, cv or math.nan))
    if len(used) < (1 if settings.q_prior else 2):
        message = f"{settings.name} has too few values in or before {year}."
        reader.problems.append(
            table.problem(message, "An index needs two years, or one year and a `q_prior`.")
        )
        return None
    years, values, errors = zip(*sorted(used), strict=True)
    return Index(settings.name, years, values, errors, _part(IndexModel, settings))


def load(cycle: Cycle, reader: Reader) -> Inputs:
    settings, year = cycle.section("exploratory", Settings), cycle.year_of("exploratory")
    catches = _catches(settings, year, reader)
    tags = reader.read(settings.tags, layouts.TAGS) if settings.tags else None
    releases = () if tags is None else read_releases(tags, catches, year, reader)
    indices = [_index(index, catches[0].year if catches else 0, year, reader) for index in settings.indices]
    inputs = Inputs(
        settings.name, year, catches, releases, tuple(filter(None, indices)), _part(Choices, settings)
    )
    if tags is not None and catches and not reader.problems:
        review_recaptures(tags, inputs, reader)
        if not (inputs.recaptures_that_are("fitted") or inputs.indices):
            message = f"No release has a recapture count for a later year with a legal catch, up to {year}."
            remedy = "Add those counts, even if they are 0, or an index. Nothing else shows the stock's size."
            reader.problems.append(Problem(message, remedy, tags.file))
    return inputs
