"""Each slip in each numeric input is refused, is queried, or moves the headline by under 5%.

`slipping.py` lists those that cannot be caught. Slow methods get a seeded sample of each input's slips here,
and all of them in `benchmarks/slips.py`, which alone sweeps the exploratory method.
"""

import pytest
from advice.slipping import sweep


@pytest.mark.parametrize(
    ("folder", "most", "with_previous"),
    [
        ("sbt-2025", 6, False),
        ("mirror-dory-2023", 5, False),
        ("mirror-dory-2023", 2, True),
        ("surface-2017", 6, False),
        ("swordfish-2024", None, False),
        ("swordfish-2024", None, True),
        ("plaice-2022", 2, False),
    ],
)
def test_no_slip_moves_the_headline_in_silence(shared, folder, most, with_previous):
    fates = sweep(shared / "cycles" / folder, most=most, with_previous=with_previous)
    assert fates["silent"] == []
    assert len(fates["queried"]) >= 3 and fates["refused"] and fates["harmless"]
