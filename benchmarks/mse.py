"""Closed-loop testing of the Cape Town Procedure: time, memory, scaling, and TMB's time for the fits alone.

    python benchmarks/mse.py [--replicates 2000] [--workers 2] [--no-scaling]

Each size is the whole `catchadvice run mse` command on the example's reference set, in a new process, with
numba's cache warm and no cached result. TMB fits the data of every decision of a few of the same replicates,
taping each, and its time is scaled up to them all. The target is for our CPU time, summed over the command
and its workers. Two declared rules, ICES rb and the yearly Ismooth, must each take no longer than the Cape
Town Procedure. Exits with 1 if a target is missed. Start-up weighs on a small run, so under 2,000 replicates
TMB's target is not judged.
"""

import argparse
import contextlib
import json
import os
import platform
import shutil
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
from tmb_fit import dense_tables, fit_with_tmb, tmb_version

from catchadvice.methods.ctp.simulated import CapeTown, adviser, observations
from catchadvice.methods.mse.loop import Run, simulate
from catchadvice.methods.mse.management import Management
from catchadvice.methods.mse.trials import Trial
from catchadvice.models.operating.set_file import parse_reference_set

STOCK = Path(__file__).resolve().parents[1] / "data_exchange/example/conditioning/reference-set.zip"
YEARS, TAC, SEED, TMB_REPLICATES = 27, 17647, 1, 6
MOST_SECONDS, MOST_BYTES, TMB_FACTOR, SCALING = 60, 2e9, 12, 11


class Measured(NamedTuple):
    wall: float
    cpu: float
    memory: float
    decisions: int
    failed: int


def measure(replicates, workers, procedure="ctp"):
    """CPU time and resident memory are summed over the command and its workers."""
    section = {"reference_set": "set.zip", "current_tac": TAC, "replicates": replicates, "years": YEARS}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        shutil.copyfile(STOCK, folder / "set.zip")
        cycle = {
            "format": 1,
            "year": 2022,
            "simulated": ["set.zip"],
            "mse": section | {"seed": SEED, "procedures": [procedure]},
        }
        (folder / "cycle.yml").write_text(json.dumps(cycle))
        command = [
            sys.executable,
            "-m",
            "catchadvice",
            "run",
            "mse",
            scratch,
            "--json",
            f"--workers={workers}",
        ]
        memory, cpu, started = 0, {}, time.perf_counter()
        with (folder / "result.json").open("w") as output, (folder / "log").open("w") as log:
            job = psutil.Popen(
                command, stdout=output, stderr=log, env=os.environ | {"CATCHADVICE_CACHE": scratch}
            )
            while job.poll() is None:
                with contextlib.suppress(psutil.Error):
                    family = [job, *job.children(recursive=True)]
                    memory = max(memory, sum(process.memory_info().rss for process in family))
                    cpu |= {process.pid: sum(process.cpu_times()[:2]) for process in family}
                time.sleep(0.05)
        wall = time.perf_counter() - started
        if job.returncode:
            raise SystemExit((folder / "log").read_text())
        (case,) = json.loads((folder / "result.json").read_text(encoding="utf-8"))["performance"]
    found = Measured(wall, sum(cpu.values()), memory, case["decisions"], case["failed_decisions"])
    print(
        f"{procedure}, {replicates:,} replicates, workers {workers}: {wall:6.1f} s, {found.cpu:6.1f} CPU-s, "
        f"{memory / 1e9:.2f} GB; {found.failed} of {found.decisions:,} decisions failed"
    )
    return found


def sampled_fits():
    """The kin tables and our objective at each decision of the first few replicates."""
    fits = []

    class Recorded(CapeTown):
        def prepare(self):
            advise = adviser(self)

            def decide(evidence):
                advice = advise(evidence)
                tables = dense_tables(observations(evidence, self.first_cohort), evidence.year)
                fits.append((tables, advice.optimum.objective))
                return advice.terms.unconstrained_tac

            return decide

    run = Run(Recorded(), Management(), Trial("Reference"), range(TMB_REPLICATES), YEARS, SEED, TAC, {})
    simulate((parse_reference_set(STOCK.read_bytes(), STOCK.name),), run)
    return fits


def against_tmb(fits, ours):
    """Whether the objectives agree, and how many times faster our whole run is."""
    theirs = fit_with_tmb([tables for tables, _ in fits], repeats=3)
    gap = max(abs(fit.objective - objective) for fit, (_, objective) in zip(theirs, fits, strict=True))
    each, untaped = np.mean([(fit.seconds, fit.fitting) for fit in theirs], axis=0)
    total = each * ours.decisions
    print(f"TMB: {each * 1e3:.1f} ms a fit over {len(fits)} fits; objectives within {gap:.1e} of ours")
    print(f"  {total:,.0f} CPU-s for {ours.decisions:,} fits")
    print(f"  {total / ours.cpu:.1f} times our whole run's CPU time (target {TMB_FACTOR})")
    print(f"  {untaped * ours.decisions / ours.cpu:.1f} times without its taping")
    return gap < 1e-3, total / ours.cpu


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replicates", type=int, default=2000)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument(
        "--no-scaling", action="store_true", help="skip the run with ten times the replicates"
    )
    arguments, tmb = parser.parse_args(), tmb_version()
    print(f"{platform.platform()}, {os.cpu_count()} cores, {arguments.workers} workers, {YEARS} years")
    print(f"Python {platform.python_version()}, {tmb or 'no TMB, so no comparison'}")
    fits = sampled_fits()  # which also warms numba's cache
    ours = measure(arguments.replicates, arguments.workers)
    print(f"  targets for 2,000: under {MOST_SECONDS} s and {MOST_BYTES / 1e9:g} GB")
    met = [ours.wall < MOST_SECONDS * max(arguments.replicates / 2000, 1), ours.memory < MOST_BYTES]
    for rule in ("ices_rb", "ismooth"):
        declared = measure(arguments.replicates, arguments.workers, rule)
        print(f"  {rule}: {declared.wall / ours.wall:.2f} times the time (target 1)")
        met.append(declared.wall <= ours.wall)
    if not arguments.no_scaling:
        larger = measure(10 * arguments.replicates, arguments.workers)
        print(f"  ten times the replicates: {larger.wall / ours.wall:.1f} times the time, ", end="")
        print(f"{larger.cpu / ours.cpu:.1f} times the CPU time")
        met.append(larger.cpu / ours.cpu < SCALING)
    if tmb:
        agree, factor = against_tmb(fits, ours)
        met += [agree, factor >= TMB_FACTOR or arguments.replicates < 2000]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
