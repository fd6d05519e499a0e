"""Why a declared rule's advice changed."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from catchadvice.advice.comparison import rescaling
from catchadvice.advice.shapley import Cause, from_to, split, together
from catchadvice.advice.splits import Advice, Explanation
from catchadvice.core.formats import exact, significant, years
from catchadvice.methods.procedure.declaration import TONNES
from catchadvice.methods.procedure.evaluation import Data, Outcome, evaluate
from catchadvice.methods.procedure.inputs import Inputs
from catchadvice.methods.procedure.rule import Rule
from catchadvice.methods.procedure.workings import unlimited

# Each further cause doubles the evaluations.
MOST_CAUSES = 8


def _tables(inputs: Inputs) -> dict[str, Mapping[int, Any]]:
    return {**inputs.data.series, **({"lengths": inputs.data.lengths} if inputs.data.lengths else {})}


def _shared_end(old: Inputs, new: Inputs, name: str) -> int:
    return min(side.rule.cut_off(name, side.year) for side in (old, new))


def _scale(old: Inputs, new: Inputs, name: str) -> float:
    """The usual ratio of a series' new issue to its old, which is 1 unless most years were revised."""
    before, after = (side.data.series.get(name, {}) for side in (old, new))
    return rescaling(before, after) if new.rule.described(name).unit != TONNES else 1.0


def _capital(label: str) -> str:
    return label[0].upper() + label[1:]


def _revisions(old: Inputs, new: Inputs) -> Iterator[Cause]:
    for name in _tables(new) | _tables(old):
        before, after = (_tables(side).get(name, {}) for side in (old, new))
        end, scale = _shared_end(old, new, name), _scale(old, new, name)
        revised = [year for year in {*before, *after} if year <= end and before.get(year) != after.get(year)]
        if not revised:
            continue
        label = "Lengths" if name == "lengths" else _capital(new.rule.label(name))
        rescaled = scale != 1 and all(
            math.isclose(before.get(year, math.nan) * scale, after.get(year, math.nan), rel_tol=1e-6)
            for year in revised
        )
        times = f"a scale {significant(scale, 4)} times the old"
        if rescaled:
            yield Cause.of(f"{name}_revised", "revised", f"{label} rescaled", f"the same values, on {times}")
        else:
            detail = years(revised) + (f", on {times}" if abs(scale - 1) > 0.05 else "")
            yield Cause.of(f"{name}_revised", "revised", f"{label} revised", detail)


def _constant(inputs: Inputs, name: str) -> Any:
    declared = inputs.rule.declared.constants.get(name)
    return inputs.data.constants.get(name, declared and declared.preset)


def _shown(value: Any, name: str) -> Any:
    if isinstance(value, tuple):
        return f"[{'; '.join(map(exact, value))}]"
    return int(value) if isinstance(value, float) and "year" in name and value.is_integer() else value


def _calculation(rule: Rule) -> object:
    """All of a rule that bears on its figure, constants apart."""
    declared = rule.declared
    steps = {name: "".join(step.value.split()) for name, step in declared.steps.items()}
    return steps, {name: (rule.cut_off(name, 0), rule.gaps(name)) for name in (*declared.series, "lengths")}


def _causes(old: Inputs, new: Inputs) -> list[Cause]:
    causes = []
    if old.year != new.year:
        ends = [
            max(side.rule.cut_off(name, side.year) for name in _tables(side) or [""]) for side in (old, new)
        ]
        causes.append(
            Cause.of(
                "new_years", "new_years", "New years of data", f"data to {ends[1]} in place of {ends[0]}"
            )
        )
    if _calculation(old.rule) != _calculation(new.rule):
        titles = old.rule.declared.title, new.rule.declared.title
        detail = from_to(*titles) if titles[0] != titles[1] else "its steps, lags or treatment of gaps"
        causes.append(Cause.of("rule", "setting", "The rule", detail))
    if old.data.previous_advice != new.data.previous_advice and any(
        "previous_advice" in side.rule.inputs for side in (old, new)
    ):
        detail = from_to(old.data.previous_advice, new.data.previous_advice)
        causes.append(Cause.of("previous_advice", "setting", "Previous advice", detail))
    causes += _revisions(old, new)
    for name in new.rule.declared.constants | old.rule.declared.constants:
        before, after = _constant(old, name), _constant(new, name)
        if before != after:
            label = (new if name in new.rule.declared.constants else old).rule.label(name)
            causes.append(
                Cause.of(
                    f"constants.{name}",
                    "setting",
                    _capital(label),
                    from_to(_shown(before, name), _shown(after, name)),
                )
            )
    if len(causes) > MOST_CAUSES:
        causes[MOST_CAUSES - 1 :] = [together(causes[MOST_CAUSES - 1 :], "other_changes", "Other changes")]
    return causes


def _advice_with(old: Inputs, new: Inputs, parts: frozenset[str]) -> float:
    def side(key: str) -> Inputs:
        return new if key in parts else old

    rule, tables = side("rule").rule, {}
    for name in _tables(new) | _tables(old):
        earlier, end = side(f"{name}_revised"), _shared_end(old, new, name)
        later = side("new_years" if old.year != new.year else "rule")
        added = {year: value for year, value in _tables(later).get(name, {}).items() if year > end}
        if later is not earlier and name != "lengths":
            # New years join the older ones on their scale, or a change of scale would pass for a trend.
            factor = _scale(old, new, name) ** (1 if earlier is new else -1)
            added = {year: value * factor for year, value in added.items()}
        tables[name] = {
            year: value for year, value in _tables(earlier).get(name, {}).items() if year <= end
        } | added
    lengths = tables.pop("lengths", None) or None
    constants = {name: _constant(side(f"constants.{name}"), name) for name in rule.declared.constants}
    series = {name: values for name, values in tables.items() if values}
    data = Data(
        side("new_years").year, series, side("previous_advice").data.previous_advice, constants, lengths
    )
    return unlimited(evaluate(rule, data).require())


def _advice(outcome: Outcome, due: bool) -> Advice:
    figure, free = float(outcome.advice[0]), unlimited(outcome)
    return Advice(
        year=outcome.data.year,
        tonnes=figure,
        unlimited=free,
        limited=not math.isclose(figure, free),
        in_force=outcome.data.previous_advice,
        due=due,
    )


def explain(before: Inputs, after: Inputs) -> Explanation:
    """The effect of the rule's limits is shown apart."""
    if before.rule.unit != after.rule.unit:
        return Explanation(notes=("The two cycles give advice in different units.",))
    outcomes = [evaluate(side.rule, side.data) for side in (before, after)]
    notes = [
        f"No advice was due in {side.year}, "
        + (
            "and the data then gave no figure to compare."
            if outcome.failed[0]
            else "so its figure is indicative."
        )
        for side, outcome in zip((before, after), outcomes, strict=True)
        if not side.due
    ]
    if any(outcome.failed[0] for outcome in outcomes):
        return Explanation(notes=tuple(notes))
    if any(side.rule.kinds["advice"] == "list" for side in (before, after)):
        first, second = (side.rule.advice_years(side.year)[0] for side in (before, after))
        notes.append(
            f"The advice differs by year. Only each decision's first year is compared: {first} and {second}."
        )
    old, new = map(_advice, outcomes, (before.due, after.due))
    parts = split("procedure", None, old, new, _causes(before, after), partial(_advice_with, before, after))
    named = parts.model_copy(update={"quantity": after.rule.declared.quantity, "unit": after.rule.unit})
    return Explanation(splits=(named,), notes=tuple(dict.fromkeys(notes)))
