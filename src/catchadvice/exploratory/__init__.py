"""Catch limits and tagging rates for an exploratory fishery, after Hillary's CCAMLR method."""

from catchadvice.exploratory.inputs import Inputs
from catchadvice.exploratory.result import ExploratoryResult
from catchadvice.options import RunOptions

__all__ = ["RESULT", "ExploratoryResult", "Inputs", "run"]

RESULT = ExploratoryResult


def run(inputs: Inputs, options: RunOptions | None = None) -> ExploratoryResult:
    """The assessment and its advice. Raises FitError if the chains do not converge."""
    from catchadvice.exploratory.assessment import assess

    return assess(inputs, options or RunOptions())
