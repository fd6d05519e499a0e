"""The official run that a section states, which is the advice where there is one."""

from typing import Any, cast

from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.core.formats import listing, number
from catchadvice.core.notices import open_item
from catchadvice.core.reconciliation import Step, reconcile
from catchadvice.core.registry import METHODS
from catchadvice.core.results import Result
from catchadvice.exchange.cycle import CYCLE_FILE, Cycle


def _require_known(name: str, keys: list[str], steps: list[Step]) -> None:
    known = [step.key for step in steps]
    if not known:
        raise InputError(
            Problem(f"`{name}` gives no advice, so has no `official`.", "Remove it.", CYCLE_FILE)
        )
    if unknown := [key for key in keys if key not in known]:
        choices = f"The steps are {listing(f'`{key}`' for key in known)}."
        raise InputError(
            *(
                Problem(
                    f"`{name}.official` has no step `{key}`.", f"{suggest(key, known)} {choices}", CYCLE_FILE
                )
                for key in unknown
            )
        )


def with_official(name: str, cycle: Cycle, inputs: Any, result: Result) -> Result:
    """The result with its `reconciliation`, and an open item for any difference."""
    if not (official := cycle.require(name).official):
        return result
    part = METHODS[name].official
    steps = list(part.steps(inputs, result)) if part else []
    _require_known(name, list(official.values), steps)
    found = reconcile(steps, official.source, official.values)
    result = result.model_copy(update={"reconciliation": found})
    if not found.first_difference:
        return result
    if following := getattr(part, "following", None):
        result = cast(Result, following(inputs, result))
    first = found.values[found.first_difference]
    message = (
        f"Our calculation first differs from the official run in {first.name}: "
        f"{number(first.ours, first.decimals)} against {number(first.official, first.decimals)}."
    )
    remedy = "Find the cause, or say why the difference can stand."
    value = round(first.ours, first.decimals)
    difference = open_item("official_differs", message, remedy, found.first_difference, value=value)
    return result.with_notices([difference, *result.notices])
