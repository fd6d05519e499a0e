"""Fixes that changed the procedure's results."""

from catchadvice.core.method import Correction

CORRECTIONS = (
    Correction(
        "A decision uses the close-kin cohorts to five years before it, not four.",
        "3bf5609",
        {"parameters": {"cohort_lag": 4}},
    ),
    Correction(
        "The TAC's interval allows for error in CPUE, from the scatter of the series, unless a CV is stated.",
        "20cae57",
        {"cpue_cv": 0},
    ),
)
