"""From checked inputs to the result."""

from catchadvice.core.options import RunOptions
from catchadvice.methods.ages.inputs import Inputs
from catchadvice.methods.ages.result import AgesResult

RESULT = AgesResult


def run(inputs: tuple[Inputs, ...], options: RunOptions | None = None) -> AgesResult:
    from catchadvice.methods.ages.assessment import assess

    return assess(inputs)
