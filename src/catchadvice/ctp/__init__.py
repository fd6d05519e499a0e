"""The Cape Town Procedure, which sets the global TAC for southern bluefin tuna."""

from catchadvice.ctp.inputs import CtpInputs
from catchadvice.ctp.parameters import Parameters
from catchadvice.ctp.result import CtpResult, Decision
from catchadvice.options import RunOptions

__all__ = ["RESULT", "CtpInputs", "CtpResult", "Decision", "Parameters", "decide", "run"]

RESULT = CtpResult


def decide(inputs: CtpInputs) -> Decision:
    """The TAC and its components alone. Raises InputError on a gap in the data, FitError on a bad fit."""
    from catchadvice.ctp.procedure import apply_procedure

    return apply_procedure(inputs).decision


def run(inputs: CtpInputs, options: RunOptions | None = None) -> CtpResult:
    """The decision, with everything that its paper shows."""
    from catchadvice.ctp.assembly import assemble

    return assemble(inputs)
