"""The projections that the example's meta-rules review compares its data with.

They start from the example's stock as it stood in 2019, and follow the adopted Cape Town Procedure. Like its
data, they compare every pair of cohorts.
"""

from catchadvice.methods.ctp.simulated import CapeTown
from catchadvice.methods.mse.loop import Run, simulate
from catchadvice.methods.mse.management import Management
from catchadvice.methods.mse.performance import simulated_paths
from catchadvice.methods.mse.result import Row
from catchadvice.methods.mse.trials import NAMED_TRIALS, Conditions, Trial
from catchadvice.models.operating.scenario import ALL_GAPS
from catchadvice.models.operating.synthetic import synthetic_set

SEED, REPLICATES, START_YEAR, YEARS = 2019, 199, 2019, 7
FIRST_DECISION, CURRENT_TAC = 2022, 17647
TRIALS = {"paths-reference.csv": {}, "paths-low-recruitment.csv": NAMED_TRIALS["reclow5"].conditions}


def simulated_tables(seed: int | None = None) -> dict[str, list[Row]]:
    """A `seed` gives another stock, as well as other replicates."""
    stock = synthetic_set(START_YEAR) if seed is None else synthetic_set(START_YEAR, seed)
    seed, management, tables = SEED if seed is None else seed, Management(first_decision=FIRST_DECISION), {}
    for file, conditions in TRIALS.items():
        trial = Trial(file, Conditions.model_validate({"hsp_max_gap": ALL_GAPS, **conditions}))
        run = Run(CapeTown(), management, trial, range(REPLICATES), YEARS, seed, CURRENT_TAC, {})
        paths = simulated_paths("ctp", file, simulate((stock,), run), START_YEAR, YEARS, REPLICATES)
        tables[file] = paths.rows(digits=4)
    return tables


def example_tables(seed: int | None) -> dict[str, list[Row]]:
    return {f"metarules/{name}": rows for name, rows in simulated_tables(seed).items()}
