"""The Cape Town Procedure in closed loop on the 2026 reference set, beside CCSBT's projection.

python benchmarks/conditioning.py --out DIR
python benchmarks/conditioning_projection.py DIR/reference-set.zip [--replicates 1000]
"""

import argparse
from pathlib import Path

import numpy as np

from catchadvice.methods.ctp.simulated import CapeTown, adviser
from catchadvice.methods.mse.loop import Run, simulate
from catchadvice.methods.mse.management import Management
from catchadvice.methods.mse.procedures.simple import ConstantCatch
from catchadvice.methods.mse.trials import Conditions, Trial
from catchadvice.models.operating.set_file import parse_reference_set

START, YEARS, TAC, SEED = 2026, 27, 23647, 1
PUBLISHED = "| Published | 0.281 | 0.339 | 71.2% | 99.0% |"


def project(stock, replicates, procedure=None, **conditions):
    """With the TACs set to 2029, and as many adults sampled as in CCSBT's projections of 2023."""
    trial = Trial("", Conditions(adult_samples=1500, **conditions))
    timing = CapeTown() if procedure is None else procedure, Management(first_decision=2028)
    run = Run(*timing, trial, range(replicates), YEARS, SEED, TAC, {START: 20647}, monitored=False)
    return simulate((stock,), run)


def row(label, status, tac):
    then, tro = status[:, 2035 - START], np.median(status, axis=0)
    print(
        f"| {label} | {tro[0]:.3f} | {np.median(then):.3f} | {(then > 0.3).mean():.1%} "
        f"| {(then > 0.2).mean():.1%} | {tro[-1]:.3f} | {round(np.median(tac[:, -1]), -2):,.0f} |",
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", type=Path)
    parser.add_argument("--replicates", type=int, default=1000)
    arguments, decisions = parser.parse_args(), []
    stock, count = parse_reference_set(arguments.set.read_bytes(), arguments.set.name), arguments.replicates

    class Recorded(CapeTown):
        def prepare(self):
            advise = adviser(self)

            def decide(evidence):
                advice = advise(evidence)
                decisions.append((evidence.year, advice.indices.eta > 0, advice.terms.delta_gt < 1))
                return advice.terms.unconstrained_tac if advice.valid else np.nan

            return decide

    print("| Case | 2026 | 2035 | Above 0.3 | Above 0.2 | 2053 | TAC in 2052 (t) |", PUBLISHED, sep="\n")
    paths = project(stock, count, Recorded())
    row("Ours", paths.relative_tro, paths.tac)
    for steepness in np.unique(stock.steepness):
        chosen = stock.steepness[paths.cell.astype(int)] == steepness
        row(f"Its replicates with steepness {steepness:g}", paths.relative_tro[chosen], paths.tac[chosen])
    for label, changes in {
        "TAC held at 23,647 t": {"procedure": ConstantCatch(tac=TAC)},
        "No unaccounted catch": {"unaccounted_share": 0},
        "Never counted as rebuilt (γ = 100)": {"procedure": CapeTown(gamma=100)},
        "No recruitment deviations after 2026": {"recruitment_sd": 0},
    }.items():
        other = project(stock, count, **changes)
        row(label, other.relative_tro, other.tac)
    removals = paths.catch.sum(axis=2) + paths.unaccounted
    print("Median status by year:", *np.median(paths.relative_tro, axis=0).round(3))
    print("Median removals by year:", *np.median(removals, axis=0).round(-2))
    decided = np.array(decisions)
    for year in np.unique(decided[:, 0]):
        _, rebuilt, cut = decided[decided[:, 0] == year].mean(axis=0)
        print(f"Decision of {year}: counted as rebuilt in {rebuilt:.0%}, cut by gene tagging in {cut:.0%}")


if __name__ == "__main__":
    main()
