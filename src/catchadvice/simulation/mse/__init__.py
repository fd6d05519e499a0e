"""Management strategy evaluation: candidate procedures, run in closed loop against a reference set."""

from catchadvice.options import RunOptions
from catchadvice.simulation.mse.result import MseResult
from catchadvice.simulation.mse.study import Study

__all__ = ["RESULT", "MseResult", "Study", "run"]

RESULT = MseResult


def run(inputs: Study, options: RunOptions | None = None) -> MseResult:
    """Tunes the candidates, and runs each on every trial."""
    from catchadvice.simulation.mse.evaluation import evaluate

    return evaluate(inputs, options or RunOptions())
