"""From checked inputs to the result."""

from catchadvice.core.options import RunOptions
from catchadvice.methods.ctp.inputs import CtpInputs
from catchadvice.methods.ctp.result import CtpResult, Decision

RESULT = CtpResult


def decide(inputs: CtpInputs) -> Decision:
    """The TAC and its components alone. Raises InputError on a gap in the data, FitError on a bad fit."""
    from catchadvice.methods.ctp.procedure import apply_procedure

    return apply_procedure(inputs).decision


def run(inputs: CtpInputs, options: RunOptions | None = None) -> CtpResult:
    """The decision, with everything that its paper shows."""
    from catchadvice.methods.ctp.assessment import assess

    return assess(inputs)
