"""The steps by which an official run is compared with ours."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from catchadvice.core.errors import InputError, Problem
from catchadvice.core.reconciliation import Step
from catchadvice.exchange.cycle import CYCLE_FILE
from catchadvice.methods.procedure.evaluation import evaluate
from catchadvice.methods.procedure.inputs import Inputs
from catchadvice.methods.procedure.result import ProcedureResult
from catchadvice.methods.procedure.rule import Rule, applied


def _keys(result: ProcedureResult) -> dict[str, str]:
    """Each step's key in the result."""
    advice = "advice" if result.due else "indicative"
    return {name: advice if name == "advice" else f"steps.{name}" for name in result.steps}


def _nearest_numbers(rule: Rule, step: str, numbers: Mapping[str, float]) -> Iterator[str]:
    """The earlier steps that it uses, directly or by way of a series or a list."""
    for name in rule.trees[step].names():
        if name in numbers:
            yield name
        elif name in rule.trees:
            yield from _nearest_numbers(rule, name, numbers)


def _worked(inputs: Inputs, step: str, item: int, needs: tuple[str, ...], *values: float) -> float:
    data = replace(inputs.data, pinned=dict(zip(needs, values, strict=True)))
    value = float(evaluate(inputs.rule, data).items(step)[0, item])
    if math.isnan(value):
        message = f"The rule gives no `{step}` from the official values of the steps before it."
        raise InputError(Problem(message, "Check the values under `procedure.official`.", CYCLE_FILE))
    return value


def steps(inputs: Inputs, result: ProcedureResult) -> Iterator[Step]:
    rule, keys = applied(inputs.rule, inputs.data.supplied), _keys(result)
    for name, ours in result.steps.items():
        needs = tuple(dict.fromkeys(_nearest_numbers(rule, name, result.steps)))
        label, earlier = f"the {rule.label(name)}", tuple(keys[need] for need in needs)
        is_advice = name in rule.needs("advice") and rule.unit_of(name) == rule.unit
        yield Step(keys[name], label, ours, earlier, partial(_worked, inputs, name, 0, needs), is_advice)
        if name == "advice" and result.due:
            for item, (year, figure) in enumerate(result.advice_by_year.items()):
                work, named = (
                    partial(_worked, inputs, name, item, needs),
                    f"{label} for {result.period(year, year)}",
                )
                yield Step(f"advice_by_year.{year}", named, figure, earlier, work)
