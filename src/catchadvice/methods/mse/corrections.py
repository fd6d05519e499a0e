"""Fixes that changed the results of closed-loop tests."""

from catchadvice.core.method import Correction

CORRECTIONS = (
    Correction(
        "A decision has the close-kin cohorts to five years before it, not four.",
        "3bf5609",
        {"management": {"cohort_lag": 4}},
    ),
    Correction(
        "Simulated juveniles are compared only as many years apart as the real ones were.",
        "3bf5609",
        {"conditions": {"hsp_max_gap": 200}},
    ),
    Correction(
        "A tuned procedure's performance comes from other replicates than those that it was tuned on.",
        "3bf5609",
        {"report_tuning_replicates": True},
    ),
    Correction(
        "After fixed TACs, the first decision moves from the last of them. No other test is affected.",
        "3bf5609",
    ),
    Correction(
        "A declared rule with a `data_lag` of 0 is given that year's data. No other procedure is affected.",
        "20cae57",
    ),
)
