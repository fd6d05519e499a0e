"""Reads a table that may be another section's export."""

from collections.abc import Mapping

from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.core.options import RunOptions
from catchadvice.core.registry import METHODS
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.layout import Layout, Table
from catchadvice.exchange.reader import Reader, read_table
from catchadvice.exchange.settings import DataFile
from catchadvice.exchange.sources import Export, Source
from catchadvice.exchange.writing import csv_text

# By fingerprint, as one job reads a section many times. They are not on disk, so `verify` makes them afresh.
_made: dict[str, dict[str, bytes]] = {}


def _as_csv(export: Export, cycle: Cycle) -> bytes:
    section, _, name = export.name.partition(".")
    cycle.require(section)
    if (key := cycle.fingerprint(section)) not in _made:
        method, reader = METHODS[section], Reader(cycle)
        inputs = method.reading.load(cycle, reader)
        reader.stop_on_problems()
        tables = method.running.run(inputs, RunOptions()).exports()
        _made[key] = {title: csv_text(rows).encode() for title, rows in tables.items()}
    if name not in _made[key]:
        message = f"`from: {export.name}` names nothing that the `{section}` section makes."
        raise InputError(Problem(message, suggest(name, _made[key]), str(cycle.path)))
    return _made[key][name]


def read_source(
    source: Source, layout: Layout, reader: Reader, columns: Mapping[str, str] | None = None
) -> Table | None:
    """As `reader.read`. `columns` gives an export's column for each of the layout's that has another name.

    An export meets every check that a file would, but doubts about its data are left to its own section.
    """
    if not isinstance(source, Export):
        return reader.read(source, layout)
    file = DataFile(file=source.name, columns=dict(columns or {}), delimiter=",", decimal=".")
    try:
        reading = read_table(_as_csv(source, reader.cycle), layout, file)
    except InputError as error:
        reader.problems += [problem for problem in error.problems if problem not in reader.problems]
        return None
    reader.problems += reading.findings.problems
    return reading.table
