"""What the provenance appendix and the section "Why the advice changed" show."""

from collections import Counter, defaultdict
from typing import Any

from catchadvice import __version__
from catchadvice.advice.explain import since_previous
from catchadvice.core import formats
from catchadvice.core.hashing import sha256
from catchadvice.core.results import Result
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.labels import simulated_files
from catchadvice.exchange.settings import DataFile, data_files
from catchadvice.papers.changes import Account
from catchadvice.papers.grid import Grid
from catchadvice.papers.identity import DIGITS, IDENTIFIER
from catchadvice.papers.markup import Md


def _named(name: str, cycle: Cycle) -> list[DataFile]:
    return list(data_files([cycle.sections.get(part) for part in cycle.parts(name)]))


def _read_twice(name: str, cycle: Cycle, result: Result) -> bool:
    """Rows that one reading of a file leaves out may be used by another, so they cannot be added up."""
    readings = Counter(named.file for named in _named(name, cycle))
    return any(readings[entry.table] > 1 for entry in result.left_out)


def _with_selections(name: str, selections: list[str]) -> str:
    """
    >>> _with_selections("a.xlsx", ["sheet Catch", "rows where Zone is 1"])
    'a.xlsx: (1) sheet Catch; (2) rows where Zone is 1'
    """
    if len(selections) < 2:
        return "; ".join([name, *selections])
    return f"{name}: " + "; ".join(f"({place}) {one}" for place, one in enumerate(selections, 1))


def _files(name: str, cycle: Cycle) -> Grid:
    selections: dict[str, dict[str, None]] = defaultdict(dict)
    for named in _named(name, cycle):
        selections[named.file][named.selection] = None
    rows = [
        [
            _with_selections(file.name, list(filter(None, selections[file.file]))),
            ". ".join(filter(None, ["Simulated" * cycle.is_simulated(file), cycle.source_of(file)]))
            or "Not stated",
            Md(f"`{sha256(cycle.files[file.file])[:DIGITS]}`"),
        ]
        for file in cycle.files_of(name)
    ]
    return Grid(["File", "Source", "SHA-256 begins"], rows, "lll", (30, 50, 20))


def sources(name: str, cycle: Cycle) -> list[str]:
    """Each file behind a paper's numbers. No years are named, as a file may hold more than were used."""
    return [file.name + " (simulated)" * cycle.is_simulated(file) for file in cycle.files_of(name)]


def context(name: str, cycle: Cycle, result: Result) -> dict[str, Any]:
    explanation = since_previous(name, cycle)
    return {
        "explanation": explanation,
        "accounts": [Account(split) for split in explanation.splits] if explanation else [],
        "simulated_before": simulated_files(cycle.previous, name) if cycle.previous else [],
        "identifier": IDENTIFIER,
        "version": __version__,
        "input_files": _files(name, cycle),
        "seeds": formats.listing(f"{seed} ({use.replace('_', ' ')})" for use, seed in result.seeds.items()),
        "rows_left_out": sum(entry.rows for entry in result.left_out),
        "read_twice": _read_twice(name, cycle, result),
    }
