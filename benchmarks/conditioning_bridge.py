"""From our default biology to that of docs/methods/conditioning-2026.yml, a change a row, on one cell.

python benchmarks/conditioning_bridge.py [--data DIR]
"""

import argparse
import copy
import tempfile
from pathlib import Path

import numpy as np
from conditioning import CENTRAL_CELL, DATA, worked_example, write_cycle
from conditioning_projection import START, project

from catchadvice.exchange.reader import Reader
from catchadvice.methods.conditioning import optimiser
from catchadvice.methods.conditioning.arrays import make_arrays
from catchadvice.methods.conditioning.cells import FittedCell, reference_set
from catchadvice.methods.conditioning.command import open_cycle
from catchadvice.methods.conditioning.design import make_design
from catchadvice.methods.conditioning.objective import Objective
from catchadvice.methods.conditioning.reading import read_inputs
from catchadvice.methods.conditioning.reference_points import reference_points

REPLICATES, ALONE = 400, "Then only: "
# Each change, as the keys that undo it. The fixed M0 and M10 are those with most weight in the 2023 grid.
CHANGES = {
    "φ from season-2 lengths": {"parameters.phi_season": None},
    "φ scaled to age 30 in each year": {"parameters.phi_scaling": None},
    "Weight at length by fleet": {"fisheries.*.weight_at_length": None},
    "LL4 removed directly": {"fisheries.LL4.direct_removal": None, "fisheries.LL4.ages": [8, 21]},
    "Surface ages shifted": {"fisheries.Australia.age_shift": None},
    "CPUE fleet from age 4": {"fisheries.CPUE.ages": [2, 17]},
    "Its lengths pooled below 106 cm": {"fisheries.CPUE.pool_below": None},
    "M as a power curve (2023)": {"parameters.mortality": None},
    "M10 estimated": {"parameters.m10": None, "grid.m10": 0.065},
    "M inverse to length (2026)": {"parameters.mortality": "power", "grid.m0": 0.4},
}
# What else differs from the assessment, or is our own choice. Each is tried alone, on the last row above.
OTHERS = {
    "M10 fixed at 0.117, which makes M0 0.4": {"parameters.m10": {"median": 0.117, "sd": 0}},
    "Independent recruitment deviations": {"parameters.recruitment_autocorrelation": 0},
    "A vague prior on M30 (log SD 1)": {"parameters.m30": {"median": 0.5, "sd": 1}},
    "Selectivity half as smooth": {"fisheries.*.curvature_sd": lambda given: 2 * (given or 0.2)},
    "CCSBT's blocks for Indonesia and Australia": {
        "fisheries.*.block_years": None,
        "fisheries.Indonesia.changes": [1997, 1999, 2002, 2004, 2006, 2008, 2010, *range(2012, 2022)],
        "fisheries.Australia.changes": [*range(1969, 1997, 4), *range(1997, 2026)],
    },
}


def put(section, path, value):
    """Sets a dotted key, or removes it if `value` is None. A function is given the old value."""
    key, _, rest = path.partition(".")
    if rest:
        for part in section.values() if key == "*" else [section[key]]:
            put(part, rest, value)
    elif value is None:
        section.pop(key, None)
    else:
        section[key] = value(section.get(key)) if callable(value) else value


def changed(cycle, keys):
    cycle = copy.deepcopy(cycle)
    for path, value in keys.items():
        put(cycle["conditioning"], path, value)
    return cycle


def steps():
    new = cycle = changed(worked_example(), {"grid": dict(CENTRAL_CELL)})
    found = [(ALONE + label, changed(new, keys)) for label, keys in OTHERS.items()]
    for label, undoing in reversed(CHANGES.items()):
        found.insert(0, (label, cycle))
        cycle = changed(cycle, undoing)
    return [("Our defaults", cycle), *found]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA)
    data, last = parser.parse_args().data, None
    print(
        "| Change | Relative TRO | MSY (t) | F/Fmsy | TRO/TROmsy | M4 | M10 | M30 | Objective | 2035 | 2053 |"
    )
    for label, cycle in steps():
        with tempfile.TemporaryDirectory() as scratch:
            write_cycle(Path(scratch), data, cycle)
            reader = Reader(open_cycle(scratch))
            inputs = read_inputs(reader.cycle, reader)
        design, cell = make_design(inputs), inputs.grid.centre
        objective = Objective(design, make_arrays(inputs, design, cell))
        if last:
            start = optimiser.borrowed_start(objective, design, *last)
        else:
            start = optimiser.cold_start(objective, design.size)
        fit = optimiser.fit_cell(objective, start, inputs.parameters.most_rounds)
        if fit.failure:
            print(f"| {label} | {fit.failure} |", flush=True)
            continue
        last = last if label.startswith(ALONE) else (design, fit)
        fitted = objective.fitted(np.array(fit.parameters))
        stock = reference_set(inputs, [FittedCell(cell, 1.0, fit.errors, fitted)])
        points = reference_points(stock)
        msy, fishing, tro = (points[f"{name}msy_cells"].median for name in ("", "harvest_over_", "tro_over_"))
        future = np.median(project(stock, REPLICATES).relative_tro, axis=0)
        m4, m10, m30 = stock.mortality[0, [4, 10, 30]]
        print(
            f"| {label} | {stock.relative_tro[0, -1]:.3f} | {round(msy, -2):,.0f} | {fishing:.2f} "
            f"| {tro:.2f} | {m4:.3f} | {m10:.3f} | {m30:.2f} | {fit.objective:.1f} "
            f"| {future[2035 - START]:.2f} | {future[-1]:.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
