"""Reads and checks the rule, its series and its lengths."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.core.formats import exact
from catchadvice.core.notices import open_item
from catchadvice.core.results import LeftOut
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.exports import read_source
from catchadvice.exchange.layout import Column, Layout, Table
from catchadvice.exchange.reader import Reader
from catchadvice.exchange.settings import DataFile
from catchadvice.exchange.tables.scales import in_unit
from catchadvice.exchange.tables.units import is_convertible
from catchadvice.methods.procedure.declaration import TONNES, Series
from catchadvice.methods.procedure.evaluation import Data, LengthTable, evaluate
from catchadvice.methods.procedure.inputs import Inputs
from catchadvice.methods.procedure.rule import BUILT_IN, Rule, built_in, parse_rule
from catchadvice.methods.procedure.settings import SeriesSettings, Settings

MOST_LENGTH_CLASSES = 2000
# In tonnes. A catch has the reader's lower ceiling.
MOST_BIOMASS = 1e9
_CATCH = re.compile(r"(?i)catch|landing|discard|removal|quota|advice|\btac\b")
LENGTHS = Layout(
    "Numbers at length",
    (
        Column("year", "year"),
        Column("length", aliases=("length class", "size"), minimum=0),
        Column("numbers", aliases=("number", "count", "frequency", "n"), minimum=0),
    ),
    unique=("year", "length"),
)


def read_rule(source: DataFile | str, cycle: Cycle) -> Rule:
    """The rule that a `RuleSource` names. Raises InputError with its faults."""
    if isinstance(source, str):
        return built_in(source)
    if source.file not in cycle.files:
        raise InputError(*(problem for problem in cycle.problems if problem.file == source.file))
    return parse_rule(cycle.files[source.file], source.file)


def _year_column(rule: Rule) -> Column:
    return Column("year", "year", season_year="first" if rule.declared.fishing_years else None)


def _series_table(name: str, chosen: SeriesSettings, rule: Rule, reader: Reader) -> Table | None:
    declared = rule.declared.series.get(name, Series())
    is_catch = _CATCH.search(f"{name} {declared.label}")
    column = Column(
        name,
        missing_ok=True,
        minimum=declared.minimum,
        maximum=declared.maximum,
        unit=chosen.unit or declared.unit,
        plausible=None if is_catch or (chosen.unit or declared.unit) != TONNES else MOST_BIOMASS,
    )
    file = chosen.data
    if isinstance(file, DataFile) and chosen.column not in (None, name):
        file = file.model_copy(update={"columns": file.columns | {name: chosen.column}})
    layout = Layout(f"Series {name}", (_year_column(rule), column), unique=("year",))
    table = read_source(file, layout, reader, {name: chosen.column or "index"})
    return None if table is None else in_unit(table, name, declared.unit)


def _yearly(table: Table, name: str) -> dict[int, float]:
    pairs = sorted(zip(table["year"].tolist(), table[name].tolist(), strict=True))
    return {year: value for year, value in pairs if not math.isnan(value)}


def _length_table(file: DataFile, rule: Rule, reader: Reader) -> Table | None:
    """Lengths are in the unit of the rule's own constants of length, if it states one."""
    stated = {
        constant.unit for constant in rule.declared.constants.values() if is_convertible(constant.unit, "cm")
    }
    _, length, numbers = LENGTHS.columns
    length = replace(length, unit=stated.pop() if len(stated) == 1 else None)
    table = reader.read(file, replace(LENGTHS, columns=(_year_column(rule), length, numbers)))
    if table is not None and len(set(table["length"].tolist())) > MOST_LENGTH_CLASSES:
        message = f"It has more than {MOST_LENGTH_CLASSES:,} lengths."
        reader.problems.append(table.problem(message, "Group them in classes.", column="length"))
        return None
    return table


def _by_length(table: Table) -> LengthTable:
    lengths: dict[int, dict[float, float]] = {}
    for year, length, fish in zip(*(table[column.name].tolist() for column in LENGTHS.columns), strict=True):
        lengths.setdefault(year, {})[length] = fish
    return lengths


def _for_stock(rule: Rule, settings: Settings) -> Rule:
    series = {}
    for name in rule.declared.series.keys() & settings.series.keys():
        own = settings.series[name].model_dump(
            include={"label", "unit", "data_lag", "gaps"}, exclude_none=True
        )
        if is_convertible(own.get("unit"), rule.declared.series[name].unit):
            # The rule's constants are in its own unit, so the series is converted to that.
            del own["unit"]
        series[name] = own
    timing = settings.model_dump(include={"advice_lag", "fishing_years"}, exclude_none=True)
    return rule.for_stock(series, **timing)


def _spare(rule: Rule, settings: Settings) -> set[str]:
    """Constants of the other built-in rules, which a stock may keep so as to compare them."""
    others = [built_in(name) for name in BUILT_IN] if isinstance(settings.rule, str) else []
    known = {name for other in others for name in other.declared.constants}
    return (known & settings.constants.keys()) - rule.declared.constants.keys()


def _setting_faults(rule: Rule, settings: Settings, year: int) -> Iterator[tuple[str, str]]:
    constants = rule.declared.constants
    for name, value in settings.constants.items():
        if name not in constants:
            if name not in _spare(rule, settings):
                yield f"The rule has no constant `{name}`.", suggest(name, constants)
        elif not isinstance(value, tuple):
            low, high = constants[name].minimum, constants[name].maximum
            if low is not None and value < low:
                yield f"The constant `{name}` is below the rule's minimum of {exact(low)}.", "Correct it."
            if high is not None and value > high:
                yield f"The constant `{name}` is above the rule's maximum of {exact(high)}.", "Correct it."
    if unfilled := rule.declared.series.keys() - settings.series.keys():
        for name in settings.series:
            if name not in rule.declared.series:
                yield f"The rule has no series `{name}`.", suggest(name, unfilled)
    if "year" in settings.series:
        yield "A series is named `year`.", "Remove it: each table's years are read with it."
    if settings.last_decision is not None and settings.last_decision >= year:
        yield f"`last_decision` is not before {year}.", "Give the year in which the previous advice was made."
    if settings.last_decision is not None and settings.previous_advice is None:
        yield "`last_decision` is given without `previous_advice`.", "Add the advice that was then made."
    if by_year := settings.previous_by_year:
        first, last = rule.advice_years(settings.last_decision or 0)
        if sorted(by_year) != list(range(first, last + 1)) or by_year[last] != settings.previous_advice:
            remedy = (
                "List each year that the advice of `last_decision` covers, ending with `previous_advice`."
            )
            yield "`previous_by_year` does not match the previous advice.", remedy


def _try_rule(inputs: Inputs, tables: dict[str, Table], reader: Reader) -> None:
    """A gap is placed in its table. Between decisions, the data need not be complete."""
    outcome = evaluate(inputs.rule, inputs.data)
    if not outcome.failed.any() or not inputs.due:
        return
    problem, fault = outcome.problem(), outcome.fault()
    if fault.series in tables:
        table = tables[fault.series]
        years = table["year"].tolist()
        row = years.index(fault.years[0]) if fault.years[0] in years else None
        problem = table.problem(
            problem.message, problem.remedy, row, fault.series if fault.series in table else None
        )
    reader.problems.append(problem)


def _read(cycle: Cycle, reader: Reader, year: int) -> tuple[Inputs, dict[str, Table] | None]:
    """The inputs, and their tables if all is sound."""
    settings = cycle.section("procedure", Settings)
    try:
        adopted = read_rule(settings.rule, cycle)
    except InputError as error:
        raise InputError(*reader.problems, *error.problems) from None
    rule, known = _for_stock(adopted, settings), len(reader.problems)
    reader.problems += [Problem(*fault, str(cycle.path)) for fault in _setting_faults(rule, settings, year)]
    declared = {name: chosen for name, chosen in settings.series.items() if name in rule.declared.series}
    read = {name: _series_table(name, chosen, rule, reader) for name, chosen in declared.items()}
    if settings.lengths:
        read["lengths"] = _length_table(settings.lengths, rule, reader)
    tables = {name: table for name, table in read.items() if table is not None}
    for name, table in tables.items():
        cut_off = rule.cut_off(name, year)
        if later := int((table["year"] > cut_off).sum()):
            reader.left_out.append(
                LeftOut(table=table.file, reason=f"{name} later than {cut_off}", rows=later)
            )
    for name in sorted(_spare(rule, settings) | (settings.series.keys() - declared.keys())):
        reader.notices.append(
            open_item(
                "setting_unused", f"The rule has no use for `{name}`, which cycle.yml gives.", subject=name
            )
        )
    data = Data(
        year,
        {name: _yearly(tables[name], name) for name in declared if name in tables},
        settings.previous_advice,
        {name: value for name, value in settings.constants.items() if name in rule.declared.constants},
        _by_length(tables["lengths"]) if "lengths" in tables else None,
    )
    by_year = dict(sorted(settings.previous_by_year.items()))
    inputs = Inputs(
        settings.stock,
        rule,
        adopted,
        data,
        settings.last_decision,
        by_year,
        settings.show_indicative,
        settings.unbounded_tipping_points,
    )
    return inputs, tables if len(reader.problems) == known and len(tables) == len(read) else None


def read_inputs(cycle: Cycle, reader: Reader, year: int | None = None) -> Inputs:
    """The inputs, whether or not the rule can give advice from them."""
    return _read(cycle, reader, year or cycle.year_of("procedure"))[0]


def load(cycle: Cycle, reader: Reader) -> Inputs:
    inputs, tables = _read(cycle, reader, cycle.year_of("procedure"))
    if tables is not None:
        try:
            _try_rule(inputs, tables, reader)
        except InputError as error:
            reader.problems += error.problems
    return inputs
