"""Fixes that changed the review's results."""

from catchadvice.core.method import Correction

CORRECTIONS = (
    Correction(
        "The Cape Town Procedure uses cohorts to five years before the decision, not four.",
        "3bf5609",
        # The lag is the procedure's own setting, and its own correction restores it.
        {},
    ),
    Correction(
        "Years before the procedure's adoption, or that a meeting has reviewed, no longer await a judgement.",
        "3bf5609",
        {"adoption_year": 1800, "ask_again": True},
    ),
    Correction(
        "A matter that the committee left open stays an issue, and issues taken together leave none out.",
        "20cae57",
        {"keep_open": False, "together": "values"},
    ),
    Correction(
        "An excess of catch that a meeting reviewed is not raised again as an excess of removals.",
        "20cae57",
        {"catch_covers_removals": False},
    ),
)
