"""From a cycle to checked inputs, and from those to a result."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from catchadvice.advice.official import with_official
from catchadvice.core import cache
from catchadvice.core.errors import InputError
from catchadvice.core.options import RunOptions
from catchadvice.core.registry import find_method
from catchadvice.core.results import Query, Result, Scenario
from catchadvice.exchange.cycle import Cycle, load_cycle
from catchadvice.exchange.labels import simulated_files
from catchadvice.exchange.overrides import with_overrides
from catchadvice.exchange.reader import Reader


def as_cycle(cycle: Cycle | str | Path) -> Cycle:
    """A notebook runs in reports/, but `quarto render -P` names its cycle from the project's root."""
    if isinstance(cycle, Cycle):
        return cycle
    from_root = Path(os.environ.get("QUARTO_PROJECT_DIR", "")) / cycle
    return load_cycle(from_root if not Path(cycle).exists() and from_root.exists() else cycle)


def load_inputs(name: str, cycle: Cycle, reader: Reader | None = None) -> Any:
    """One method's checked inputs. Raises InputError with every problem in them."""
    method = find_method(name)
    cycle.require(name)
    reader = reader or Reader(cycle)
    inputs = method.reading.load(cycle, reader)
    reader.stop_on_problems()
    return inputs


def queries_on(name: str, inputs: Any, reader: Reader) -> tuple[Query, ...]:
    """The inputs that look like slips, from the reader that `load_inputs` used."""
    from catchadvice.advice.queries import queries
    from catchadvice.advice.suspects import Screening

    return queries(Screening(name, reader.cycle, inputs, reader.kept))


def _scenarios(name: str, cycle: Cycle, options: RunOptions | None) -> Iterator[Scenario]:
    for title, overrides in cycle.require(name).scenarios.items():
        try:
            inputs = load_inputs(name, with_overrides(cycle, name, overrides, held_only=True))
            result = find_method(name).running.run(inputs, options or RunOptions())
        except InputError as error:
            place = f"cycle.yml, scenario “{title}”"
            raise InputError(*(replace(problem, file=place) for problem in error.problems)) from None
        yield Scenario(name=title, overrides=overrides, headline=result.headline(), amounts=result.amounts())


def compute(name: str, cycle: Cycle, options: RunOptions | None = None) -> Result:
    """One result, worked out afresh."""
    reader = Reader(cycle)
    inputs = load_inputs(name, cycle, reader)
    result: Result = find_method(name).running.run(inputs, options or RunOptions())
    result = with_official(name, cycle, inputs, result)
    queries = queries_on(name, inputs, reader)
    notices = [*(query.as_notice() for query in queries), *reader.notices, *result.notices]
    result = result.with_notices(notice.model_copy(update={"paper": name}) for notice in notices).model_copy(
        update={
            "queries": queries,
            "scenarios": tuple(_scenarios(name, cycle, options)),
            "simulated_files": tuple(simulated_files(cycle, name)),
            "left_out": (*reader.left_out, *result.left_out),
        }
    )
    argument = find_method(name).argument
    return argument.completed(cycle, result) if argument else result


def _cache_key(name: str, cycle: Cycle) -> str:
    """Warnings and queries rest on the sections that they compare with, and on the authors' confirmations."""
    method = find_method(name)
    named = (part for module in (method.reading, method.slips) for part in getattr(module, "CONSULTS", ()))
    consulted = [part for part in named if part in cycle.sections]
    confirmed = [
        one.model_dump_json()
        for one in cycle.settings.confirmed
        if one.query and one.query.startswith(f"{name}.")
    ]
    return " ".join([name, *map(cycle.fingerprint, (name, *consulted)), *confirmed])


def remember(name: str, cycle: Cycle, result: Result, cache_folder: Path | None = None) -> None:
    cache.keep(_cache_key(name, cycle), result, cache_folder)


def run(
    name: str,
    cycle: Cycle | str | Path,
    options: RunOptions | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
) -> Result:
    """One paper's result for a cycle, from the cache where inputs, settings and code are unchanged."""
    method, cycle = find_method(name), as_cycle(cycle)
    cycle = with_overrides(cycle, name, overrides) if overrides else cycle
    unrepeatable = cycle.require(name).runs_own_code()
    result = cache.fetch(_cache_key(name, cycle), method.running.RESULT, handed_only=unrepeatable)
    if result is None:
        # As it would be read back, where a float's default of 0 is 0.0, so that renders have the same bytes.
        result = method.running.RESULT.model_validate_json(compute(name, cycle, options).model_dump_json())
        if not unrepeatable:
            remember(name, cycle, result)
    return result
