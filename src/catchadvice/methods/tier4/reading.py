"""Reads and checks each stock's table."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from catchadvice.core.errors import Problem
from catchadvice.core.formats import years
from catchadvice.core.notices import open_item
from catchadvice.core.results import LeftOut
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.exports import read_source
from catchadvice.exchange.layout import Column, Layout, Table
from catchadvice.exchange.reader import Reader
from catchadvice.exchange.sources import Export, Source
from catchadvice.exchange.tables.units import split_unit
from catchadvice.methods.tier4.gaps import Gap, deduction_gaps, rule_gaps
from catchadvice.methods.tier4.inputs import Inputs, Stock
from catchadvice.methods.tier4.removals import agree_within_rounding, reported
from catchadvice.methods.tier4.sensitivity import with_period
from catchadvice.methods.tier4.settings import Settings, StockSettings

LARGEST_PLAUSIBLE_CATCH = 30_000
SIZEABLE_CATCH = 20
LARGEST_PLAUSIBLE_CV = 1.5


def _optional(name: str, *aliases: str, unit: Literal["t", "share"] | None = "t") -> Column:
    plausible = LARGEST_PLAUSIBLE_CATCH if unit == "t" else None
    return Column(
        name, aliases=aliases, required=False, missing_ok=True, minimum=0, unit=unit, plausible=plausible
    )


LAYOUT = Layout(
    "Tier 4 catch and CPUE",
    (
        Column("year", "year"),
        Column("cpue", aliases=("CE", "standardised CPUE", "standardized CPUE"), missing_ok=True, minimum=0),
        _optional("catch", "landings", "landed catch"),
        _optional("retained", "landings", "landed catch", "landed", "retained catch"),
        _optional("total", "total removals", "removals", "total catch", "catch (total)"),
        _optional("discards", "discard"),
        _optional(
            "discard_rate",
            "discard share",
            "discard proportion",
            "PDiscard",
            "discard %",
            "discards %",
            unit="share",
        ),
        _optional("state", "state catch", "state landings"),
        _optional("non_trawl", "non-trawl", "Non-T", "NonT", "non-trawl catch"),
        _optional("tac"),
        _optional("geometric_mean", "GeoMean", unit=None),
        # The standard error of a logarithm is close to the CV.
        _optional("cpue_cv", "CV", "CE CV", "CV CPUE", "log SE", "SE log", "SE log CPUE", unit="share"),
        _optional("cpue_se", "SE", "CE SE", "SE CPUE", "standard error", "std error", "std err", unit=None),
    ),
    unique=("year",),
)
_OF_INDEX = ("cpue", "geometric_mean", "cpue_cv", "cpue_se")
_UNUSED = Column("unused_cpue", "text", ("cpue", *LAYOUT.columns[1].aliases), required=False, missing_ok=True)
CATCHES = replace(LAYOUT, columns=(*(c for c in LAYOUT.columns if c.name not in _OF_INDEX), _UNUSED))
INDEX = Layout("CPUE", tuple(c for c in LAYOUT.columns if c.name in ("year", *_OF_INDEX)), unique=("year",))


def _series(table: Table, year: int) -> dict[str, dict[int, float]]:
    listed = table["year"].tolist()
    return {
        column.name: {
            int(when): value
            for when, value in sorted(zip(listed, table[column.name].tolist(), strict=True))
            if when < year and not math.isnan(value)
        }
        for column in LAYOUT.columns[1:]
        if column.name in table
    }


def _settle_landings(series: dict[str, dict[int, float]], table: Table, reader: Reader) -> None:
    """Beside landings, `catch` includes discards in ICES usage. The values show whether it does."""
    retained, catch = series.pop("retained", {}), series.get("catch")
    if not retained or not catch:
        series["catch"] = catch or retained
        return
    discards, rates = series.get("discards", {}), series.get("discard_rate", {})
    both = catch.keys() & retained.keys()
    if all(catch[when] == retained[when] for when in both):
        return
    gross = {when: retained[when] + discards.get(when, rates.get(when, 0) * catch[when]) for when in both}
    # A year without discards says nothing either way, and one mistyped year must not decide for the rest.
    telling = [when for when in both if gross[when] > retained[when]] or both
    titles = f'In {table.file}, "{table.headers["catch"]}"', f'"{table.headers["retained"]}"'
    odd = sorted(when for when in telling if not agree_within_rounding(catch[when], gross[when]))
    if len(odd) < len(telling) / 2:
        series["catch"], series["total"] = retained, catch | series.get("total", {})
        reader.notes.append(f"{titles[0]} is {titles[1]} plus discards, so it is read as the total.")
        if odd:
            reader.notices.append(
                open_item(
                    "total_not_sum",
                    f"{titles[0]} is read as {titles[1]} plus discards, but is not their sum in "
                    f"{years(odd)}.",
                    subject=table.file,
                )
            )
    else:
        reader.notices.append(
            open_item(
                "rival_landings",
                f"{titles[0]} was read as the landings, though {titles[1]} could be that too. If it includes "
                f"discards, set `columns: {{total: {table.headers['catch']}}}` for this file in cycle.yml.",
                subject=table.file,
            )
        )


def _check_discards(series: dict[str, dict[int, float]], table: Table, reader: Reader) -> None:
    """Under a tonne in every year, from a fishery of some size, is more likely a share."""
    discards, catches = series.get("discards", {}).values(), series.get("catch") or series.get("total") or {}
    is_small = 0 < max(discards, default=0) < 1 and max(catches.values(), default=0) > SIZEABLE_CATCH
    if is_small and "discard_rate" not in series and not split_unit(table.headers["discards"])[1]:
        reader.notices.append(
            open_item(
                "discards_as_shares",
                f"In {table.file}, the discards are read as tonnes, but all are below 1. If they are "
                f"shares, set `columns: {{discard_rate: {table.headers['discards']}}}` for this file in "
                "cycle.yml. If not, end the header with (t).",
                subject=table.file,
            )
        )


def _settle_errors(series: dict[str, dict[int, float]], table: Table, reader: Reader) -> None:
    """A year's CV outranks its standard error. The RBC rests on neither, so wild ones are only set aside."""
    cpue, errors = series["cpue"], series.pop("cpue_se", {})
    cvs = {when: error / cpue[when] for when, error in errors.items() if cpue.get(when)}
    cvs |= series.pop("cpue_cv", {})
    if wild := [when for when, cv in cvs.items() if cv > LARGEST_PLAUSIBLE_CV]:
        reader.notices.append(
            open_item(
                "wild_cv",
                f"In {table.file}, the CV of CPUE is above {LARGEST_PLAUSIBLE_CV:.0%} in {years(wild)}, so "
                "the stated errors are not used. End the header with (%) if they are percentages, and give "
                "a standard error in the units of the CPUE.",
                subject=table.file,
            )
        )
    else:
        series["cpue_cv"] = cvs


def _contradictions(stock: Stock, year: int) -> Iterator[Gap]:
    for when, rate in stock.discard_rate.items():
        if rate >= 1:
            remedy = "Give discards as a share of landings plus discards, or end the header with (%)."
            yield Gap(f"the discard rate in {when} is not below 1 (100%).", remedy, when, "discard_rate")
    if any(rate >= 1 for rate in stock.discard_rate.values()):
        return
    for when, removal in reported(stock, year).items():
        if removal.landings < 0:
            yield Gap(f"discards exceed the total in {when}.", "The total includes them.", when, "discards")
        elif abs(stock.discard_rate.get(when, math.nan) - (removal.rate or 0)) > 0.01 and removal.total:
            message = (
                f"the discards in {when} imply a rate of {removal.rate:.3f}, which is not the one given."
            )
            yield Gap(message, "Keep one of the two.", when, "discard_rate")


def _faults(stock: Stock, year: int) -> list[Gap]:
    faults = list(_contradictions(stock, year)) or [*rule_gaps(stock, year), *deduction_gaps(stock, year)]
    if not faults:
        for period in stock.other_reference_years:
            faults += rule_gaps(with_period(stock, period), year)
    return faults


def _placed(table: Table, stock: Stock, gap: Gap) -> Problem:
    listed = table["year"].tolist()
    index = listed.index(gap.year) if gap.year in listed else None
    stand_in = {"catch": "total", "discards": "discard_rate"}.get(gap.column or "")
    column = next((name for name in (gap.column, stand_in) if name and name in table), None)
    return table.problem(f"{stock.name}: {gap.message}", gap.remedy, index, column)


def _read_index(source: Source, reader: Reader) -> Table | None:
    if not isinstance(source, Export):
        return reader.read(source, INDEX)
    layout = replace(INDEX, columns=tuple(column for column in INDEX.columns if column.name != "cpue_se"))
    return read_source(source, layout, reader, {"cpue": "index", "cpue_cv": "cv"})


def _load_stock(chosen: StockSettings, settings: Settings, year: int, reader: Reader) -> Stock | None:
    table = reader.read(chosen.data, CATCHES if chosen.cpue else LAYOUT)
    index = _read_index(chosen.cpue, reader) if chosen.cpue else table
    if table is None or index is None:
        return None
    if _UNUSED.name in table and any(table[_UNUSED.name]):
        message = f"The CPUE in {chosen.data.name} is not used, as the stock's `cpue` is {index.file}."
        reader.notices.append(open_item("cpue_unused", message, "Remove one of them.").about(chosen.name))
    if not any(name in table for name in ("catch", "retained", "total")):
        remedy = "Add one, in tonnes, or set `columns: {catch: ITS HEADER}` for this file in cycle.yml."
        reader.problems.append(table.problem("There is no `catch` or `total` column.", remedy))
        return None
    if later := int((table["year"] >= year).sum()):
        reader.left_out.append(LeftOut(table=table.file, reason=f"later than {year - 1}", rows=later))
    choices = {
        key: value for key, value in chosen if key not in ("data", "cpue", "scientific_name", "comment")
    }
    own = {key: value for key in ("limit_ratio", "recent_years") if (value := choices.pop(key)) is not None}
    series = _series(table, year) | _series(index, year)
    if "catch" in chosen.data.columns:
        series.pop("retained", None)
    _settle_landings(series, table, reader)
    _check_discards(series, table, reader)
    _settle_errors(series, index, reader)
    choices.update(series)
    choices["total_includes_filled_discards"] = settings.total_includes_filled_discards
    stock = Stock(**choices, parameters=settings.parameters.model_copy(update=own))
    reader.problems += [
        _placed(index if gap.column == "cpue" else table, stock, gap) for gap in _faults(stock, year)
    ]
    return stock


def load(cycle: Cycle, reader: Reader) -> Inputs:
    settings, year = cycle.section("tier4", Settings), cycle.year_of("tier4")
    stocks = [_load_stock(chosen, settings, year, reader) for chosen in settings.stocks]
    return Inputs(year, tuple(stock for stock in stocks if stock))
