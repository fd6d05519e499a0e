"""From a cycle to its saved reference set."""

import json
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from catchadvice.core import cache
from catchadvice.core.errors import InputError, Problem
from catchadvice.core.options import RunOptions
from catchadvice.exchange.cycle import Cycle, load_cycle
from catchadvice.exchange.files import read_file
from catchadvice.exchange.labels import simulated_files
from catchadvice.exchange.reader import Reader
from catchadvice.exchange.rendered import refuse_kept
from catchadvice.exchange.writing import write_whole
from catchadvice.methods.conditioning.inputs import AFTER_FITTING, ConditioningInputs
from catchadvice.methods.conditioning.reading.loading import read_inputs
from catchadvice.methods.conditioning.result import ConditioningResult
from catchadvice.methods.conditioning.settings import Settings
from catchadvice.models.operating.set_file import (
    is_reference_set,
    parse_reference_set,
    reference_set_bytes,
    saved_report,
)


@dataclass(frozen=True)
class Conditioned:
    path: Path
    result: ConditioningResult


def open_cycle(path: str | Path) -> Cycle:
    """The cycle, whose reference set need not exist yet."""
    cycle = load_cycle(path, lenient=True, with_previous=False)
    section = cycle.sections.get("conditioning")
    unmade = Path(section.reference_set.file) if isinstance(section, Settings) else None
    if problems := [problem for problem in cycle.problems if Path(problem.file or "") != unmade]:
        raise InputError(*problems)
    cycle.require("conditioning")
    return cycle


def require_jax() -> None:
    if find_spec("jax") is None:
        raise InputError(Problem("Conditioning needs JAX.", "Run `pip install jax`."))


def _destination(cycle: Cycle, inputs: ConditioningInputs) -> Path:
    """Checked before any fitting. Only a set that this command made is ever replaced."""
    file, folder = cycle.section("conditioning", Settings).reference_set, cycle.path.parent.resolve()
    path, remedy = (folder / file.file.replace("\\", "/")).resolve(), "Give `reference_set` another name."
    if not path.is_relative_to(folder) or path.suffix != ".zip":
        raise InputError(
            Problem("A set is saved as a .zip file inside the cycle's folder.", remedy, file.file)
        )
    if path.exists():
        content = read_file(path, file.file)
        if not is_reference_set(content) or saved_report(content, file.file) is None:
            message = "It exists and was not made by `catchadvice condition`, so it is left alone."
            raise InputError(Problem(message, f"Move it. Or: {remedy[0].lower()}{remedy[1:]}", file.file))
    if inputs.simulated and not cycle.is_simulated(file):
        message = "It would be fitted to simulated data, but cycle.yml does not say so."
        raise InputError(Problem(message, "List it under `simulated`.", file.file))
    return path


def condition(cycle: str | Path, options: RunOptions | None = None) -> Conditioned:
    """Fits the cycle's grid and saves its reference set. Cells kept from an earlier run are reused.

    Args:
        cycle: A cycle with a `conditioning` section.
        options: How the job runs.

    Returns:
        The saved set's path, and the result that its paper reports.

    >>> from catchadvice import api
    >>> api.condition("data_exchange/example").path.name
    'reference-set.zip'
    """
    opened = open_cycle(cycle)
    refuse_kept(opened.path)
    reader = Reader(opened)
    inputs = read_inputs(opened, reader)
    path = _destination(opened, inputs)
    require_jax()
    from catchadvice.methods.conditioning import fitting
    from catchadvice.methods.conditioning.optimiser import CellFit

    fitted = {part: value for part, value in inputs.fingerprints().items() if part not in AFTER_FITTING}
    key = f"cell {json.dumps(fitted)} from {inputs.grid.centre}"
    store = fitting.Store(
        fetch=lambda cell: cache.fetch(f"{key} {cell}", CellFit),
        keep=lambda cell, fit: cache.keep(f"{key} {cell}", fit),
    )
    stock, result = fitting.condition(inputs, options or RunOptions(), store)
    content = reference_set_bytes(stock, result.model_dump_json())
    parse_reference_set(content, str(path))
    write_whole(path, content)
    result = result.with_notices([*reader.notices, *result.notices])
    found: dict[str, object] = {"left_out": tuple(reader.left_out)}
    found["simulated_files"] = tuple(simulated_files(opened, "conditioning"))
    return Conditioned(path, result.model_copy(update=found))
