"""Fixes that changed the proportions at age."""

from catchadvice.core.method import Correction

CORRECTIONS = (
    Correction(
        "The least SD of length at age follows the size of the fish. It was 1 cm, too wide for small ones.",
        "3bf5609",
        {"parameters": {"sd_floor_cm": 1.0}},
    ),
    Correction(
        "Lengths headed as midpoints are no longer read as lower edges, and columns under ordinary headers "
        "such as reader1 are no longer skipped.",
        "3bf5609",
    ),
    Correction(
        "The 95% intervals allow for otoliths chosen by length, and for ages with no otolith. They were too "
        "narrow. The proportions and their standard errors are unchanged.",
        "3bf5609",
        {"intervals": "wald"},
    ),
    Correction(
        "Where only some tow cages were sampled, errors and intervals include the variance between cages. "
        "They were too narrow. The proportions are unchanged.",
        "20cae57",
        {"between_cages": False},
    ),
)
