"""From a cycle to checked inputs, and from those to a result."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from catchadvice import cache
from catchadvice.errors import InputError, Problem
from catchadvice.exchange.cycle import Cycle, load_cycle
from catchadvice.exchange.reader import Reader, problems_behind
from catchadvice.options import RunOptions
from catchadvice.papers.attachments import attachment_problems
from catchadvice.project import find_project
from catchadvice.records import Result
from catchadvice.registry import find_method


@dataclass(frozen=True)
class CheckReport:
    """What `check` found. `notes` say what was read and skipped."""

    problems: tuple[Problem, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]


def as_cycle(cycle: Cycle | str | Path) -> Cycle:
    return cycle if isinstance(cycle, Cycle) else load_cycle(cycle)


def load_inputs(name: str, cycle: Cycle, reader: Reader | None = None) -> Any:
    """One method's checked inputs. Raises InputError with every problem in them."""
    method = find_method(name)
    cycle.require(name)
    reader = reader or Reader(cycle)
    inputs = method.exchange.load(cycle, reader)
    reader.stop_on_problems()
    return inputs


def check(cycle: Cycle | str | Path) -> CheckReport:
    """Every problem in a cycle's settings and files, without fitting anything."""
    try:
        cycle = cycle if isinstance(cycle, Cycle) else load_cycle(cycle, lenient=True)
    except InputError as error:
        return CheckReport(error.problems, (), ())
    problems, warnings, notes = [*cycle.problems, *attachment_problems(cycle, find_project())], [], []
    for name in cycle.sections:
        reader = Reader(cycle)
        try:
            load_inputs(name, cycle, reader)
        except InputError as error:
            problems += [*reader.problems, *error.problems]
            problems += problems_behind(find_method(name).exchange.load, cycle)
        warnings += reader.warnings
        notes += reader.notes
    return CheckReport(
        tuple(dict.fromkeys(problems)), tuple(dict.fromkeys(warnings)), tuple(dict.fromkeys(notes))
    )


def compute(name: str, cycle: Cycle, options: RunOptions | None = None) -> Result:
    """One result, worked out afresh."""
    reader = Reader(cycle)
    inputs = load_inputs(name, cycle, reader)
    result: Result = find_method(name).numerics.run(inputs, options or RunOptions())
    return result.model_copy(
        update={
            "warnings": tuple(dict.fromkeys([*reader.warnings, *result.warnings])),
            "left_out": (*reader.left_out, *result.left_out),
        }
    )


def _cache_key(name: str, cycle: Cycle) -> str:
    return f"{name} {cycle.fingerprint(name)}"


def remember(name: str, cycle: Cycle, result: Result, cache_folder: Path | None = None) -> None:
    cache.keep(_cache_key(name, cycle), result, cache_folder)


def run(name: str, cycle: Cycle | str | Path, options: RunOptions | None = None) -> Result:
    """One paper's result for a cycle, from the cache where inputs, settings and code are unchanged."""
    method, cycle = find_method(name), as_cycle(cycle)
    cycle.require(name)
    result: Result | None = cache.fetch(_cache_key(name, cycle), method.numerics.RESULT)
    if result is None:
        result = compute(name, cycle, options)
        remember(name, cycle, result)
    return result
