"""Fixes that changed a declared rule's advice."""

from catchadvice.core.method import Correction

CORRECTIONS = (
    Correction(
        "A series is converted from the unit that its file states to the rule's, for any weight, count or "
        "length. Only tonnes were, and a series in thousands or millions was always multiplied out.",
        "20cae57",
    ),
    Correction(
        "Tipping points keep to possible values, cross zero where a series can, and pass over fine rounding.",
        "20cae57",
        {"unbounded_tipping_points": True},
    ),
    Correction(
        "An ICES rule's index may have a `data_lag` of 0 with no override, and its lowest value follows the "
        "lag. A stock that sets no lag is not affected.",
        "20cae57",
    ),
)
