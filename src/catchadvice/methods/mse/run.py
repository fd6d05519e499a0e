"""From checked inputs to the result."""

from catchadvice.core.options import RunOptions
from catchadvice.methods.mse.result import MseResult
from catchadvice.methods.mse.study import Study

RESULT = MseResult
SLOW = True


def run(inputs: Study, options: RunOptions | None = None) -> MseResult:
    """Tunes the candidates, and runs each on every trial."""
    from catchadvice.methods.mse.assessment import assess

    return assess(inputs, options or RunOptions())
