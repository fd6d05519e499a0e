"""A correctly modelled stock, sampled as CCSBT samples, against the paths that the loop writes."""

from dataclasses import replace

import numpy as np
import pytest

from catchadvice.methods.metarules.parameters import Thresholds
from catchadvice.methods.metarules.projections import rescale_counts, tail_rank
from catchadvice.methods.mse.procedures.simple import ConstantCatch
from catchadvice.models.procedure.series import OBSERVED

PATHS, YEARS = 299, 6


@pytest.fixture(scope="module")
def pairs(closed_loop, invented):
    """pairs(**conditions) is HSP matches, comparisons and gaps, after real cohorts at most 8 years apart."""
    hsp = invented.monitoring.hsp
    stock = replace(invented, monitoring=replace(invented.monitoring, hsp=hsp[hsp[:, 1] - hsp[:, 0] <= 8]))

    def simulate(seed=1, **conditions):
        paths = closed_loop(ConstantCatch(tac=17647), PATHS, YEARS, None, conditions, stock, seed=seed)
        return [
            paths.observed[:, :, OBSERVED.index(f"hsp{part}")].T for part in ("", "_comparisons", "_max_gap")
        ]

    return simulate


def share_flagged(projected, real):
    rank, random, flags = tail_rank(PATHS, Thresholds()), np.random.default_rng(0), []
    for counts, comparisons, found, made in zip(*projected[:2], *real[:2], strict=True):
        ordered = np.sort(rescale_counts(counts, comparisons, made[0], random))
        flags.append((found < ordered[rank - 1]) | (found > ordered[-rank]))
    return np.mean(flags)


def test_half_siblings_are_flagged_at_the_nominal_rate(pairs):
    real, projected = pairs(seed=2, hsp_max_gap=8, juvenile_samples=1800), pairs()
    assert set(projected[2].ravel()) == {8}
    # Counts are whole, so the rate is a little under 5%.
    assert 0.02 < share_flagged(projected, real) < 0.065
    assert share_flagged(pairs(hsp_max_gap=200), real) > 0.15
