"""Builds a candidate from its entry under `procedures`."""

import math
from typing import Any

from catchadvice.core.errors import InputError, suggest
from catchadvice.core.notices import open_item
from catchadvice.methods.ctp.simulated import LIMITS
from catchadvice.methods.mse.management import MOST_TONNES, Management
from catchadvice.methods.mse.procedures.catalogue import PRESETS, UNDESCRIBED, Dial, Preset
from catchadvice.methods.mse.procedures.simple import ConstantCatch
from catchadvice.methods.mse.reading import declared
from catchadvice.methods.mse.reading.checks import Checks, Key
from catchadvice.methods.mse.reading.function import OwnFunction, check_source
from catchadvice.methods.mse.reading.program import RESERVED, OwnProgram
from catchadvice.methods.mse.settings import ProcedureEntry, Tune
from catchadvice.methods.mse.study import Candidate, Objective, past_of
from catchadvice.methods.mse.trials import Trial
from catchadvice.methods.procedure.simulated import BUILT_IN
from catchadvice.models.operating.reference import ReferenceSet
from catchadvice.models.procedure.simulated import Procedure, flattened, merged

_TITLES = {
    "ctp": "CTP",
    "zero": "Zero catch",
    "constant": "Constant catch",
    "cpue_slope": "CPUE slope",
    "d25": "D25",
}
_TIMEOUT = 60.0


def read_candidate(
    checks: Checks, place: int, stocks: tuple[ReferenceSet, ...], trials: tuple[Trial, ...]
) -> Candidate | None:
    settings, entry, key = checks.settings, checks.settings.procedures[place], ("procedures", str(place + 1))
    kind = entry.procedure.lower() if entry.procedure else "python" if entry.python else "command"
    preset = _preset(checks, kind, key) if entry.procedure else Preset(Procedure)
    rule = declared.read_declared(checks, entry, key) if entry.rule else None
    if entry.rule:
        kind, preset = "rule", declared.preset_of(rule) if rule else None
    if preset is None:
        return None
    tuned_to = settings.objective.model_dump() | (entry.tune.objective if entry.tune else {})
    objective = checks.valid(Objective, tuned_to, (*key, "tune", "objective"))
    managed = settings.management.model_dump() | preset.management | entry.management
    if settings.management.max_tac is not None and "max_tac" not in entry.management:
        managed["max_tac"] = settings.management.max_tac
    for limit in sorted({"min_change", "max_change"} & settings.management.model_fields_set):
        if limit not in entry.management and managed[limit] != getattr(settings.management, limit):
            checks.reader.notices.append(
                open_item(
                    "limit_unused",
                    f"`management.{limit}` does not apply to procedure {key[1]}, which has limits of its "
                    f"own or none. Set `{limit}` under that procedure's `management`, to `null` for no such "
                    "limit.",
                    subject=limit,
                )
            )
    management = checks.valid(Management, managed, (*key, "management"))
    procedure = (
        _ours(
            checks,
            kind,
            entry,
            key,
            (objective or settings.objective).year,
            management or settings.management,
        )
        if entry.procedure
        else rule or _own(checks, entry, key)
    )
    if management is None or procedure is None or objective is None:
        return None
    # A fault that the section's own schedule or objective has is reported there alone.
    is_own = entry.management or entry.rule
    first_quota_year = checks.schedule(management, (*key, "management") if is_own else ("management",))
    if first_quota_year is None:
        return None
    latest = min(management.decisions(checks.stock.start_year, checks.last_year)) - management.data_lag
    last_cohort = latest + 1 - procedure.kin_lag(management.cohort_lag)
    gaps = [gap for stock in stocks for gap in procedure.gaps(past_of(stock), latest, last_cohort)]
    for gap in dict.fromkeys(gaps):
        checks.refuse(
            key, f"At its first decision it {gap}.", "Change its `parameters`, or the reference set."
        )
    dial = None
    if entry.tune:
        own_year = entry.tune.objective or entry.management
        checks.objective(
            objective, first_quota_year, (*key, "tune", "objective") if own_year else ("objective",)
        )
        chosen = entry.tune.parameter
        usual = declared.usual_dial(rule, chosen) if rule and chosen else preset.dial
        dial = _dial(checks, entry.tune, usual, procedure, (*key, "tune"))
        _check_tunable(checks, objective, trials[0], (*key, "tune"))
    if rule:
        dial = declared.rehearse(checks, rule, past_of(checks.stock), management, dial, key)
    published = {} if kind in ("rh6", "composite") else flattened(preset.published)
    values, given = procedure.values(), flattened(entry.parameters) | published
    sources = {
        name: "published"
        if name in published and published[name] == values.get(name, published[name])
        else "cycle"
        for name in given
    }
    title = rule.rule.declared.title if rule else _TITLES.get(kind, kind)
    return Candidate(entry.name or title, kind, procedure, management, dial, objective, sources)


def _preset(checks: Checks, kind: str, key: Key) -> Preset | None:
    if kind in UNDESCRIBED:
        message = f"The 2018 papers describe no {kind}: their series goes from rh8 to rh11."
        checks.refuse(key, message, "If you know its form, build it with `procedure: composite`.")
    elif kind not in PRESETS:
        checks.refuse(key, f"There is no procedure `{kind}`.", suggest(kind, [*PRESETS, *BUILT_IN]))
    return PRESETS.get(kind)


def _ours(
    checks: Checks, kind: str, entry: ProcedureEntry, key: Key, target_year: int, management: Management
) -> Procedure | None:
    if misplaced := sorted(entry.parameters.keys() & {*LIMITS, "max_tac"}):
        checks.refuse((*key, "parameters"), f"`{misplaced[0]}` is a limit.", "Move it under `management`.")
        return None
    from_cycle: dict[str, dict[str, Any]] = {
        "ctp": {"cohort_lag": management.cohort_lag},
        "constant": {"tac": checks.settings.current_tac},
        "rh11": {"cpue_target": {"until": target_year}},
    }
    values = merged(merged(PRESETS[kind].parameters, from_cycle.get(kind, {})), entry.parameters)
    return checks.valid(PRESETS[kind].model, values, (*key, "parameters"))


def _own(checks: Checks, entry: ProcedureEntry, key: Key) -> Procedure | None:
    known, files = len(checks.reader.problems), checks.reader.cycle.files
    checks.samples(entry.catch_samples, (*key, "catch_samples"))
    for name, value in entry.parameters.items():
        if not isinstance(value, int | float | str) or (
            isinstance(value, float) and not math.isfinite(value)
        ):
            checks.refuse(
                (*key, "parameters", name), "It is not one number or one piece of text.", "Make it so."
            )
    names = [file.name for file in entry.files]
    for name in {name for name in names if names.count(name) > 1 or name.lower() in RESERVED}:
        checks.refuse(
            (*key, "files"), f"The name {name} is taken in the program's folder.", "Rename the file."
        )
    needed = [entry.python] if entry.python else entry.files
    if len(checks.reader.problems) > known or any(file.file not in files for file in needed):
        return None
    shared: dict[str, Any] = {
        "name": entry.name,
        "parameters": entry.parameters,
        "samples": entry.catch_samples,
    }
    if not entry.python:
        short = {file.file: file.name for file in entry.files}
        return OwnProgram(
            **shared,
            command=tuple(short.get(word, word) for word in entry.command),
            files={file.name: files[file.file] for file in entry.files},
            timeout=entry.timeout or _TIMEOUT,
        )
    function = OwnFunction(
        **shared, file=entry.python.file, source=files[entry.python.file], function=entry.function or "decide"
    )
    try:
        check_source(function)
    except InputError as error:
        checks.reader.problems += error.problems
    return function


def _dial(checks: Checks, tune: Tune, usual: Dial | None, procedure: Procedure, key: Key) -> Dial | None:
    if usual and isinstance(procedure, ConstantCatch):
        usual = usual._replace(upper=min(usual.upper * checks.settings.current_tac, MOST_TONNES))
    parameter = tune.parameter or (usual and usual.parameter)
    values = procedure.values()
    real = (int, float) if procedure.is_users_code() else (float,)
    tunable = [name for name, value in values.items() if type(value) in real]
    if not tunable:
        checks.refuse(key, "The procedure has no parameter that could be tuned.", "Remove `tune`.")
        return None
    if not parameter or parameter not in tunable:
        message = (
            f"`{parameter}` is not one of its continuous parameters."
            if parameter
            else "It needs a `parameter`."
        )
        checks.refuse(key, message, suggest(parameter or "", tunable))
        return None
    usual_range = usual[1:3] if usual and usual.parameter == parameter else (None, None)
    lower, upper = (
        bound if given is None else given
        for given, bound in zip((tune.lower, tune.upper), usual_range, strict=True)
    )
    if lower is None or upper is None or lower >= upper:
        checks.refuse(key, f"It needs a range for `{parameter}`.", "Give `lower`, and a larger `upper`.")
        return None
    for bound in (lower, upper):
        checks.allows(procedure, parameter, bound, key, "Narrow `lower` and `upper`.")
    return Dial(parameter, lower, upper)


def _check_tunable(checks: Checks, objective: Objective, reference: Trial, key: Key) -> None:
    count = checks.settings.replicates
    if reference.deterministic:
        message = "The reference trial is deterministic, so a probability can only be 0 or 1."
        checks.refuse(key, message, "Raise its `level`, and make level 1 one of the `trials`.")
    elif not objective.met_by(round(objective.probability * count) / count):
        message = (
            f"No share of {count} replicates is within {objective.tolerance:g} of {objective.probability:g}."
        )
        checks.refuse(key, message, f"Use at least {math.ceil(0.5 / objective.tolerance):,} `replicates`.")
