"""Proportions at age in a catch, by age-length key and by the mixture of Morton and Bravington."""

from catchadvice.ages.inputs import Inputs
from catchadvice.ages.result import AgesResult
from catchadvice.options import RunOptions

__all__ = ["RESULT", "AgesResult", "Inputs", "run"]

RESULT = AgesResult


def run(inputs: Inputs, options: RunOptions | None = None) -> AgesResult:
    from catchadvice.ages.analysis import analyse

    return analyse(inputs)
