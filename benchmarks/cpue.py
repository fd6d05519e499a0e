"""The standardisation against R's `lm`: `python benchmarks/cpue.py [RECORDS [VESSELS]]`.

Each side runs in a process of its own on the same file. Times are CPU seconds. At the default size `lm` holds
its design matrix twice, and needs about 10 GB.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

CYCLE = """format: 1
year: 2025
cpue:
  series:
    - {name: trawl, data: shots.csv, factors: [vessel, zone, month, {column: depth, width: 50}]}
"""
LM = """
d <- read.csv("shots.csv")
took <- system.time({
  fit <- lm(log(catch / effort) ~ factor(year) + factor(vessel) + factor(zone) + factor(month) +
    factor(trunc(depth / 50)), d)
  years <- summary(fit)$coefficients[2:length(unique(d$year)), 1:2]
})
cat(sprintf("%.15g", c(sum(took[1:2]), years)))
"""


def simulate(folder, records, vessels):
    rng = np.random.default_rng(1)
    vessel = rng.integers(vessels, size=records)
    # Each vessel fishes for ten of the thirty years, so that the design is far from balanced.
    year = 1995 + (rng.integers(-9, 30, vessels)[vessel] + rng.integers(10, size=records)).clip(0, 29)
    zone, month, depth = (rng.integers(1, top, records) for top in (9, 13, 600))
    effort = rng.gamma(14, 0.26, records)
    effects = rng.normal(0, 0.4, vessels)[vessel] - 0.02 * (year - 1995) + 0.05 * zone + 0.2 * np.sin(month)
    catch = 60 * effort * np.exp(effects - depth / 900 + rng.normal(0, 0.9, records)) + 0.1
    columns = np.column_stack([year, vessel, zone, month, depth, effort, catch])
    header = "year,vessel,zone,month,depth,effort,catch"
    np.savetxt(folder / "shots.csv", columns, "%d,%d,%d,%d,%d,%.2f,%.1f", header=header, comments="")
    (folder / "cycle.yml").write_text(CYCLE)


def ours():
    """The fit is timed from the table as read, like `lm`'s, and includes every step and the diagnostics."""
    from catchadvice import advice
    from catchadvice.exchange.reader import Reader
    from catchadvice.methods.cpue.run import run

    start, cycle = time.process_time(), advice.as_cycle(".")
    advice.load_inputs("cpue", cycle, reader := Reader(cycle))
    read = time.process_time()
    inputs = advice.load_inputs("cpue", cycle, Reader(cycle, reader.kept))
    run(inputs)
    full = inputs.series[0].fit.steps[-1]
    print(json.dumps([read - start, time.process_time() - read, *full.effects[1:], *full.se[1:]]))


def measured(command, folder):
    """Its output, and its peak memory in GB."""
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command[0]} failed. If it ran out of memory, ask for fewer records.")
    return output, usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)


def main(records=1_000_000, vessels=500):
    with tempfile.TemporaryDirectory() as folder:
        simulate(Path(folder), records, vessels)
        output, memory = measured([sys.executable, str(Path(__file__).resolve()), "--ours"], folder)
        whole, fit, *mine = json.loads(output)
        print(f"{records:,} records, {vessels} vessels")
        print(f"catchadvice: fit {fit:.2f} s; {whole:.1f} s with reading; {memory:.2f} GB", flush=True)
        output, memory = measured(["Rscript", "-e", LM], folder)
        seconds, *theirs = map(float, output.split())
        print(f"lm: fit {seconds:.1f} s; {memory:.2f} GB. We are {seconds / fit:.0f} times as fast.")
        print(
            f"Largest difference in a year's effect or error: {np.abs(np.subtract(mine, theirs)).max():.1e}"
        )


if __name__ == "__main__":
    ours() if "--ours" in sys.argv else main(*map(int, sys.argv[1:]))
