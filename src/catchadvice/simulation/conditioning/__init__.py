"""Conditioning the operating model. `fitting.condition` needs JAX; reporting a saved fit does not."""

from catchadvice.options import RunOptions
from catchadvice.simulation.conditioning.result import ConditioningResult

__all__ = ["RESULT", "ConditioningResult", "run"]

RESULT = ConditioningResult


def run(inputs: ConditioningResult, options: RunOptions) -> ConditioningResult:
    """The paper's input is the report that was saved with the set, once it is known to match the cycle."""
    return inputs
