"""Simulated Tier 4 stocks whose data hold no slip, so that any query on them is a false one."""

from pathlib import Path

import numpy as np
import yaml

from catchadvice.exchange.cycle import parse_cycle

YEAR = 2024
# The years of data, and the CVs of the index and of the fishing effort, each from least to most.
FISHERIES = {
    "steady": ((25, 40), (0.05, 0.25), (0.05, 0.25)),
    "young": ((10, 16), (0.05, 0.25), (0.1, 0.3)),
    "collapsing": ((25, 40), (0.1, 0.3), (0.1, 0.3)),
    "noisy": ((20, 40), (0.3, 0.45), (0.25, 0.45)),
}


def cycle_of(settings, files):
    """A cycle that is held in memory."""
    content = yaml.safe_dump({"format": 1, **settings}).encode()
    return parse_cycle(Path("cycle.yml"), content, lambda name: files[name], {})


def _harvest_rates(kind, years, growth, chance):
    at = np.arange(years)
    if kind == "young":
        return 0.5 * growth * np.minimum(1, chance.uniform(0.1, 0.5) * 2.0**at)
    if kind == "collapsing":
        # Effort climbs until the stock has failed, and is then cut hard.
        is_cut = at >= years - chance.integers(0, 8)
        return growth * np.linspace(0.4, 1.5, years) * np.where(is_cut, chance.uniform(0.2, 0.6), 1)
    return np.full(years, growth * chance.uniform(0.3, 0.6))


def sound_stock(kind, seed):
    """A Schaefer stock with process error. Its previous RBC is from last year's issue of the index."""
    chance = np.random.default_rng([seed, list(FISHERIES).index(kind)])
    years, index_cv, effort_cv = (chance.uniform(*bounds) for bounds in FISHERIES[kind])
    years, growth, size = round(years), chance.uniform(0.2, 0.5), 10 ** chance.uniform(3, 4.5)
    rates = _harvest_rates(kind, years, growth, chance) * chance.lognormal(0, effort_cv, years)
    rates, biomass = rates.clip(max=0.8), [1.0 if kind == "young" else chance.uniform(0.6, 0.9)]
    for rate in rates[:-1]:
        left = biomass[-1] * (1 + growth * (1 - biomass[-1]) - rate)
        biomass.append(max(left, 0.01) * chance.lognormal(0, 0.08))
    catch, cpue = size * rates * biomass, biomass * chance.lognormal(0, index_cv, years)
    cpue /= cpue.mean()
    first, reference = YEAR - years, min(10, years - 5)
    issued = cpue[:-1] * chance.lognormal(0, 0.03, years - 1)
    scaling = (issued[-4:].mean() / issued[:reference].mean() - 20 / 48) / (1 - 20 / 48)
    stock = {
        "name": "A simulated stock",
        "data": "stock.csv",
        "reference_years": [first, first + reference - 1],
        "previous_rbc": round(float(catch[:reference].mean() * max(scaling, 0)), 2),
    }
    rows = "".join(f"{first + at},{catch[at]:.1f},{cpue[at]:.4f}\n" for at in range(years))
    files = {"stock.csv": f"year,catch,cpue\n{rows}".encode()}
    return cycle_of({"year": YEAR, "tier4": {"stocks": [stock]}, "simulated": ["stock.csv"]}, files)
