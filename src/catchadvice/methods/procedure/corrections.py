"""Fixes that changed a declared rule's advice."""

from catchadvice.core.method import Correction

CORRECTIONS = (
    Correction(
        "A series is converted from the unit that its file states to the rule's, for any weight, count or "
        "length. Only tonnes were, and a series in thousands or millions was always multiplied out.",
        "20cae57",
    ),
    Correction(
        "Tipping points keep to possible values, and cross zero where a series can. A `clip` to 0 and 1 is "
        "no constraint. In the ICES rules, the lowest index runs to the index's own cut-off, which changes "
        "the trigger only if `data_lag` is set.",
        "20cae57",
    ),
)
