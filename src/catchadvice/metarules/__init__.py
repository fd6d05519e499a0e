"""The yearly review for exceptional circumstances. It finds evidence; people judge it."""

from typing import TYPE_CHECKING

from catchadvice.metarules.result import Review
from catchadvice.options import RunOptions

if TYPE_CHECKING:
    from catchadvice.metarules.inputs import ReviewInputs

RESULT = Review


def run(inputs: "ReviewInputs", options: RunOptions | None = None) -> Review:
    from catchadvice.metarules.review import review

    return review(inputs)
