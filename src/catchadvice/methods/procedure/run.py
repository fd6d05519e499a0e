"""From checked inputs to the result."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from catchadvice.core.notices import fact
from catchadvice.core.options import RunOptions
from catchadvice.methods.procedure import tipping, workings
from catchadvice.methods.procedure.cautions import loose_ends, warnings
from catchadvice.methods.procedure.evaluation import Outcome, evaluate
from catchadvice.methods.procedure.inputs import Inputs
from catchadvice.methods.procedure.result import PastYear, ProcedureResult

RESULT = ProcedureResult
RETROSPECTIVE_YEARS = 10


def _retrospective(now: Outcome) -> Iterator[PastYear]:
    """Less the years with too few data, or in which a fixed period had not ended."""
    for year in range(now.data.year - RETROSPECTIVE_YEARS + 1, now.data.year + 1):
        then = evaluate(now.rule, replace(now.data, year=year))
        if not then.failed[0] and set(then.context.shortened) <= set(now.context.shortened):
            yield PastYear(year=year, advice=then.advice[0], steps=workings.step_values(then))


def _calculation(outcome: Outcome, inputs: Inputs) -> dict[str, Any]:
    """The result's fields that need the rule to have given a figure."""
    figure, previous = float(outcome.advice[0]), outcome.data.previous_advice
    unlimited, due = workings.unlimited(outcome), inputs.due
    responses = tipping.responses(outcome, bounded=not inputs.unbounded_tipping_points)
    return {
        "indicative": None if due else figure,
        "unlimited": None if math.isclose(unlimited, figure) else unlimited,
        "change": None if previous is None else figure - previous,
        "relative_change": figure / previous - 1 if previous else None,
        "steps": workings.step_values(outcome),
        "workings": tuple(workings.workings(outcome)),
        "other_amounts": workings.other_amounts(outcome) if due else {},
        "shortened": tuple(dict.fromkeys(outcome.context.shortened)),
        "cautions": tuple(workings.failed_checks(outcome)),
        "tipping_points": tuple(responses) if tipping.affordable(outcome) else (),
        "retrospective": tuple(_retrospective(outcome)) if outcome.windows else (),
    }


def run(inputs: Inputs, options: RunOptions | None = None) -> ProcedureResult:
    outcome, declared = evaluate(inputs.rule, inputs.data), inputs.rule.declared
    decided = inputs.year if inputs.due or inputs.last_decision is None else inputs.last_decision
    expected = inputs.last_decision and inputs.last_decision + declared.holds_for
    if inputs.due:
        advice, by_year = outcome.require().advice[0], workings.by_year(outcome, "advice")
    else:
        by_year = inputs.previous_by_year
        advice = next(iter(by_year.values()), inputs.data.previous_advice)
    result = ProcedureResult(
        year=inputs.year,
        stock=inputs.stock,
        rule=declared.title,
        source=declared.source,
        quantity=declared.quantity,
        unit=inputs.rule.unit,
        due=inputs.due,
        advice=advice,
        advice_by_year=by_year,
        previous_advice=inputs.data.previous_advice,
        advice_years=inputs.rule.advice_years(decided),
        fishing_years=declared.fishing_years,
        show_indicative=inputs.show_indicative,
        next_decision=decided + declared.holds_for,
        overdue_since=expected if expected and expected < inputs.year else None,
        series=tuple(workings.series_used(outcome)),
        constants=tuple(workings.constants_used(outcome)),
        overridden=tuple(workings.overridden(inputs)),
        **({} if outcome.failed[0] else _calculation(outcome, inputs)),
    )
    notices = [*loose_ends(inputs.rule), *warnings(result, outcome)]
    if not tipping.affordable(outcome):
        notices.append(fact("no_tipping_points", "The rule is too large to search for tipping points."))
    return result.with_notices(notices)
