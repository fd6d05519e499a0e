"""The projections that the example's meta-rules review compares its data with.

They start from the example's stock as it stood in 2019, and follow the adopted Cape Town Procedure.
"""

from catchadvice.simulation.mse.loop import Run, simulate
from catchadvice.simulation.mse.management import Management
from catchadvice.simulation.mse.performance import simulated_paths
from catchadvice.simulation.mse.procedures.cape_town import CapeTown
from catchadvice.simulation.mse.result import Row
from catchadvice.simulation.mse.trials import NAMED_TRIALS, Conditions, Trial
from catchadvice.simulation.synthetic import synthetic_set

SEED, REPLICATES, START_YEAR, YEARS = 2019, 199, 2019, 7
FIRST_DECISION, CURRENT_TAC = 2022, 17647
TRIALS = {"paths-reference.csv": {}, "paths-low-recruitment.csv": NAMED_TRIALS["reclow5"].conditions}


def simulated_tables(seed: int | None = None) -> dict[str, list[Row]]:
    """A `seed` gives another stock, as well as other replicates."""
    stock = synthetic_set(START_YEAR) if seed is None else synthetic_set(START_YEAR, seed)
    seed, management, tables = SEED if seed is None else seed, Management(first_decision=FIRST_DECISION), {}
    for file, conditions in TRIALS.items():
        trial = Trial(file, Conditions.model_validate(conditions))
        run = Run(CapeTown(), management, trial, range(REPLICATES), YEARS, seed, CURRENT_TAC, {})
        paths = simulated_paths("ctp", file, simulate((stock,), run), START_YEAR, YEARS, REPLICATES)
        tables[file] = paths.rows(digits=4)
    return tables
