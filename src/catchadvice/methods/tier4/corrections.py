"""Fixes that changed a Tier 4 result."""

from catchadvice.core.method import Correction

CORRECTIONS = (
    Correction(
        "Discards that are filled in are part of a total that is given without its landings. They were added "
        "to it, and so counted twice.",
        "3bf5609",
        {"total_includes_filled_discards": False},
    ),
    Correction(
        "A column of catch that is the landings plus discards is read as the total, columns under "
        "ordinary headers such as Discarded are no longer skipped, and pounds are converted.",
        "3bf5609",
    ),
    Correction(
        "The RBC's interval allows for errors in CPUE that persist, where the series shows that they do.",
        "20cae57",
        {"stocks": {"cpue_correlation": 0}},
    ),
)
