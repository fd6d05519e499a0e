"""Conditions the operating model on CCSBT's 2026 data, as docs/methods/conditioning-2026.yml sets it.

python benchmarks/conditioning.py [--data DIR] [--out DIR] [--workers N] [--one-cell] [--year YEAR]
"""

import argparse
import os
import resource
import shutil
import sys
import tempfile
import time
from pathlib import Path

import yaml

from catchadvice.core.cache import CACHE_VARIABLE
from catchadvice.core.options import RunOptions
from catchadvice.methods.conditioning.command import condition
from catchadvice.methods.conditioning.result import Band

ROOT = Path(__file__).resolve().parents[1]
# Relative TRO, F/Fmsy and MSY. The intervals are 80% in 2020 and 2023, and 95% in 2026.
PUBLISHED = {
    2020: "0.20 (0.16 to 0.24)",
    2023: "0.23 (0.21 to 0.29); 0.46 (0.34 to 0.65); 30,648 t (29,152 to 31,376)",
    2026: "0.281 (0.209 to 0.373); 0.553 (0.383 to 0.811); 32,529 t (26,400 to 39,381)",
}
CENTRAL_CELL = {"steepness": 0.675, "psi": 1.75}
DATA = ROOT.parent / "shared" / "data" / "ccsbt-2026"


def worked_example():
    return yaml.safe_load((ROOT / "docs/methods/conditioning-2026.yml").read_bytes())


def write_cycle(folder, data, cycle):
    (folder / "data").mkdir(parents=True, exist_ok=True)
    for file in data.glob("*.csv"):
        shutil.copyfile(file, folder / "data" / file.name)
    (folder / "cycle.yml").write_text(yaml.safe_dump(cycle, sort_keys=False), encoding="utf-8")


def describe(result):
    for name, band in result:
        if isinstance(band, Band):
            print(f"{name}: {band.median:.5g} ({band.lower:.5g} to {band.upper:.5g})")
    print(f"Published: {PUBLISHED.get(result.year)}")
    for age in (0, 4, 10, 30):
        print(f"M at age {age}:", *(f"{value:.3f}" for _, value in result.mortality[age]))
    for row in result.axes:
        print(f"  {row.axis} {row.value:g}: weight {row.weight:.3f}, mean TRO {row.relative_tro or 0:.3f}")
    if past := result.retrospective:
        print(f"Mohn's rho: {past.mohns_rho} for status, {past.mohns_rho_age_two} for two-year-olds")
        for peel in past.peels:
            then = past.peels[0].relative_tro[len(peel.relative_tro) - 1]
            print(f"  {peel.year}:", peel.failure or f"{peel.relative_tro[-1]:.3f}, with all data {then:.3f}")
    print(*result.warnings, sep="\n")


def measure(folder, arguments):
    cycle = worked_example() | {"year": arguments.year}
    if arguments.one_cell:
        cycle["conditioning"]["grid"] = CENTRAL_CELL
    if arguments.one_cell or arguments.year != 2026:
        cycle["conditioning"]["retrospective"] = 0
    write_cycle(folder, arguments.data, cycle)
    os.environ[CACHE_VARIABLE] = str(folder / "cache")
    started = time.perf_counter(), time.process_time()
    result = condition(folder, RunOptions(workers=arguments.workers, show_progress=True)).result
    wall, cpu = time.perf_counter() - started[0], time.process_time() - started[1]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    cells = len(result.cells)
    print(f"{cells - len(result.failed)} of {cells} cells converged, with {result.estimated} parameters each")
    print(f"Wall {wall:.0f} s, CPU {cpu:.0f} s, peak memory {peak:.2f} GB")
    describe(result)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument(
        "--out", type=Path, help="Keep the cycle here. A second run resumes, so is no timing."
    )
    parser.add_argument("--workers", type=int)
    parser.add_argument("--one-cell", action="store_true", help="The central cell, from a cold start.")
    parser.add_argument("--year", type=int, default=2026, help="Cut the data back to this year's.")
    arguments = parser.parse_args()
    if not (arguments.data / "catch.csv").is_file():
        parser.error(f"{arguments.data} does not hold the 2026 data")
    with tempfile.TemporaryDirectory() as scratch:
        measure(arguments.out or Path(scratch), arguments)


if __name__ == "__main__":
    main()
