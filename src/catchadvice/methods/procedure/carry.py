"""Hands the advice, and whatever the rule freezes at adoption, to the next cycle."""

from collections.abc import Sequence
from typing import Any

from catchadvice import advice
from catchadvice.advice.carrying import Carried, yearly_files
from catchadvice.core.formats import advised, listing, period, years
from catchadvice.core.results import Amount
from catchadvice.exchange.cycle import Cycle
from catchadvice.methods.procedure.evaluation import evaluate
from catchadvice.methods.procedure.inputs import Inputs
from catchadvice.methods.procedure.workings import step_values


def _written(value: float) -> float:
    """Less the noise in its last digits."""
    value = float(f"{value:.12g}")
    return int(value) if value.is_integer() else value


def _hand_on(inputs: Inputs, amounts: Sequence[Amount], section: dict[str, Any], notes: Carried) -> None:
    values, declared = step_values(evaluate(inputs.rule, inputs.data).require()), inputs.rule.declared
    section |= {"previous_advice": _written(amounts[-1].tonnes), "last_decision": inputs.year}
    section.pop("previous_by_year", None)
    if len(amounts) > 1:
        section["previous_by_year"] = {each.years[0]: _written(each.tonnes) for each in amounts if each.years}
    for amount in amounts:
        covered = period(*amount.years or inputs.rule.advice_years(inputs.year), declared.fishing_years)
        notes.carried.append(f"The advice in force is {advised(amount.tonnes)} {amount.unit}, for {covered}.")
    for name, step in declared.steps.items():
        if step.freeze and step.freeze not in inputs.data.constants and name in values:
            section["constants"] = (section.get("constants") or {}) | {step.freeze: _written(values[name])}
            notes.carried.append(f"The constant `{step.freeze}` is frozen at {_written(values[name])}.")


def carry(cycle: Cycle, document: dict[str, Any], notes: Carried) -> None:
    inputs: Inputs = advice.load_inputs("procedure", cycle)
    notes.renew += yearly_files(cycle.require("procedure"), lasting=("rule",))
    if not inputs.data.series and not inputs.data.lengths and inputs.data.constants:
        names = listing(f"`{name}`" for name in inputs.data.constants)
        notes.review.append(f"The rule reads no series, so its data are constants: renew {names}.")
    if inputs.due:
        amounts = notes.amounts.get("procedure") or advice.run("procedure", cycle).amounts()
        _hand_on(inputs, amounts, document["procedure"], notes)
    holds_for = inputs.rule.declared.holds_for
    due = inputs.year + holds_for if inputs.due else inputs.next_decision
    year = inputs.year + notes.year - cycle.settings.year
    if skipped := range(due, year, holds_for):
        notes.review.append(
            f"A decision was due in {years(skipped)}, which this skips: set `previous_advice` and "
            "`last_decision` to the last one made."
        )
    elif year < due:
        notes.carried.append(f"No advice is due until {due}.")
