"""From checked inputs to the result."""

from typing import TYPE_CHECKING

from catchadvice.core.options import RunOptions
from catchadvice.methods.metarules.result import Review

if TYPE_CHECKING:
    from catchadvice.methods.metarules.inputs import ReviewInputs

RESULT = Review


def run(inputs: "ReviewInputs", options: RunOptions | None = None) -> Review:
    from catchadvice.methods.metarules.assessment import review

    return review(inputs)
