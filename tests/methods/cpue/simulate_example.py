"""Run as a script, it writes the tables of data_exchange/logbook, where the fleet hides a decline."""

from pathlib import Path

import numpy as np

from catchadvice.exchange.writing import csv_text

FOLDER = Path(__file__).resolve().parents[3] / "data_exchange/logbook"
YEARS = np.arange(2011, 2025)
ABUNDANCE = np.array([1.3, 1.36, 1.25, 1.2, 1.04, 0.95, 0.84, 0.8, 0.78, 0.85, 0.88, 0.9, 0.98, 1.0])
VESSELS, SHOTS = 14, 220
ZONES = {"East": 0.15, "South": 0.0, "West": -0.25}


def tables(seed=2011):
    """The weakest vessels leave in 2017, and fishing moves deeper, towards the fish."""
    rng = np.random.default_rng(seed)
    power = np.sort(rng.normal(0, 0.3, VESSELS))
    shots, landed = [], []
    for year, abundance in zip(YEARS.tolist(), ABUNDANCE, strict=True):
        vessel = rng.integers(0 if year < 2017 else 5, VESSELS, SHOTS)
        month, zone = np.sort(rng.integers(1, 13, SHOTS)), rng.choice(list(ZONES), SHOTS)
        depth = rng.normal(150 + 3 * (year - YEARS[0]), 45, SHOTS).clip(50, 299).round().astype(int)
        hours = rng.gamma(14, 0.26, SHOTS).round(1)
        effects = power[vessel] + 0.2 * np.cos(np.pi * (month - 3) / 6) - ((depth - 220) / 160) ** 2
        effects += [ZONES[name] for name in zone]
        catch = np.ceil(400 * abundance * hours * np.exp(effects + rng.normal(0, 0.7, SHOTS)))
        catch = np.where(rng.random(SHOTS) < 0.04, 0, catch).astype(int)
        columns = {"month": month, "vessel": vessel + 1, "zone": zone, "depth": depth}
        columns |= {"effort": hours, "catch": catch}
        shots += [{"year": year} | {k: v[shot].item() for k, v in columns.items()} for shot in range(SHOTS)]
        landed.append({"year": year, "catch": round(float(catch.sum()) / 1000, 1)})
    return {"shots.csv": shots, "catch.csv": landed}


if __name__ == "__main__":
    for name, rows in tables().items():
        (FOLDER / name).write_bytes(csv_text(rows, "Simulated. Not real data.").encode())
