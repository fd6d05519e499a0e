"""Builds a candidate's procedure from a declared rule."""

from typing import Any

from catchadvice.core.errors import InputError, suggest
from catchadvice.methods.mse.management import Management
from catchadvice.methods.mse.procedures.catalogue import Dial, Preset
from catchadvice.methods.mse.reading.checks import Checks, Key
from catchadvice.methods.mse.settings import ProcedureEntry
from catchadvice.methods.procedure.simulated import Declared
from catchadvice.models.procedure.evidence import Past
from catchadvice.models.procedure.series import SIMULATED

# Without bounds, a constant is tuned from its value over this factor to its value times it.
RANGE_FACTOR = 4


def _feeds(checks: Checks, entry: ProcedureEntry, bare: Declared, key: Key) -> dict[str, str]:
    """A series takes the simulated one of its own name. One named `index` takes the CPUE."""
    declared, usual = bare.rule.declared.series, {"index": "cpue"} | {name: name for name in SIMULATED}
    given = {
        name: series if isinstance(series, str) else series.simulated or usual.get(name, name)
        for name, series in entry.series.items()
    }
    for name, feed in given.items():
        if name not in declared:
            checks.refuse((*key, "series"), f"The rule has no series `{name}`.", suggest(name, declared))
        elif feed not in SIMULATED:
            message = f"The operating model simulates no `{feed}`."
            checks.refuse((*key, "series"), message, f"Choose from {', '.join(SIMULATED)}.")
    return {name: feed for name, feed in (usual | given).items() if name in declared}


def _constants(entry: ProcedureEntry, bare: Declared) -> dict[str, Any]:
    """A constant that is to be tuned needs no value of its own."""
    tune, constants = entry.tune, bare.rule.declared.constants
    if tune and tune.parameter in constants and constants[tune.parameter].preset is None:
        return {tune.parameter: tune.upper or constants[tune.parameter].maximum or 1.0} | entry.parameters
    return entry.parameters


def read_declared(checks: Checks, entry: ProcedureEntry, key: Key) -> Declared | None:
    assert entry.rule is not None
    problems, known = checks.reader.problems, len(checks.reader.problems)
    own = {
        name: series.model_dump(exclude={"simulated"}, exclude_none=True)
        for name, series in entry.series.items()
        if not isinstance(series, str)
    }
    try:
        bare = Declared.read(entry.rule, checks.reader.cycle, own)
    except InputError as error:
        problems += error.problems
        return None
    rule = bare.rule
    if rule.unit != "t":
        checks.refuse(
            key, f"The rule's advice is in {rule.unit}.", "Only a rule that gives tonnes can be tested."
        )
    checks.samples([entry.lengths] if entry.lengths else [], (*key, "lengths"))
    feeds, constants = _feeds(checks, entry, bare, key), _constants(entry, bare)
    given = {"rule": rule, "feeds": feeds, "constants": constants, "lengths": entry.lengths}
    procedure = checks.valid(Declared, given, key)
    for name, value in procedure.constants.items() if procedure else ():
        if name not in rule.declared.constants:
            checks.refuse(key, f"The rule has no constant `{name}`.", suggest(name, rule.declared.constants))
        elif procedure and isinstance(value, float):
            checks.allows(procedure, name, value, key, "Correct it.")
    if procedure is None or len(problems) > known:
        return None
    try:
        used = procedure.inputs()
    except InputError as error:
        remedy = (
            "Give a constant under `constants`, the fishery to measure as `lengths`, and for each series "
            f"under `series` one of {', '.join(SIMULATED)}."
        )
        for problem in error.problems:
            checks.refuse(key, problem.message, remedy)
        return None
    return procedure.model_copy(update={"feeds": {name: feeds[name] for name in feeds if name in used}})


def preset_of(procedure: Declared) -> Preset:
    """The rule's own timing and limits, and the constant that `tune: true` would mean."""
    declared, values = procedure.rule.declared, procedure.values()
    timing = {**procedure.timing(), "min_change": None, "max_change": None}
    adopted = {
        name: constant.value for name, constant in declared.constants.items() if constant.value is not None
    }
    numbers = [name for name, value in values.items() if type(value) is float]
    usual = [name for name in ("tuning", "multiplier") if name in numbers] or numbers[: len(numbers) == 1]
    return Preset(Declared, usual_dial(procedure, usual[0]) if usual else None, adopted, management=timing)


def usual_dial(procedure: Declared, name: str) -> Dial | None:
    value, constant = procedure.values().get(name), procedure.rule.declared.constants.get(name)
    if not constant or type(value) is not float:
        return None
    lower, upper = sorted((value / RANGE_FACTOR, value * RANGE_FACTOR))
    if constant.minimum is not None and constant.maximum is not None:
        return Dial(name, constant.minimum, constant.maximum)
    lower = lower if constant.minimum is None else max(lower, constant.minimum)
    return Dial(name, lower, upper if constant.maximum is None else min(upper, constant.maximum))


def rehearse(
    checks: Checks, procedure: Declared, past: Past, management: Management, dial: Dial | None, key: Key
) -> Dial | None:
    """Refuses a rule that its first decision would stop. Returns the dial, marked if it counts years."""
    year = min(management.decisions(past.start_year, checks.last_year))
    latest = year - management.data_lag
    when = past, year, latest, latest + 1 - management.cohort_lag, float(checks.settings.current_tac)
    try:
        outcome = procedure.rehearse(*when)
    except InputError as error:
        checks.reader.problems += error.problems
        return dial
    # A failure on stand-ins proves nothing, unless it is a gap.
    if outcome.failed.any() and (outcome.fault().series or latest < past.start_year):
        remedy = "Set a later `first_decision`, or give the series a `data_lag` or `gaps` under `series`."
        problem = outcome.problem()
        checks.refuse(
            key, f"In {year}: {problem.message}", remedy if outcome.fault().series else problem.remedy
        )
    elif dial and not outcome.failed.any() and (value := procedure.values()[dial.parameter]) % 1 == 0:
        nudged = (
            procedure.model_copy(update={"constants": procedure.constants | {dial.parameter: value + by}})
            for by in (-0.01, 0.01)
        )
        return dial._replace(whole=all(other.rehearse(*when).failed.any() for other in nudged))
    return dial
