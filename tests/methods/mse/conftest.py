from dataclasses import replace

import pytest

from catchadvice import advice
from catchadvice.core.options import RunOptions
from catchadvice.methods.mse.loop import Run, simulate
from catchadvice.methods.mse.management import Management
from catchadvice.methods.mse.trials import Conditions, Trial
from catchadvice.models.operating.set_file import reference_set_bytes
from catchadvice.models.operating.synthetic import synthetic_set
from catchadvice.models.procedure.simulated import Procedure

TAC = 17647


@pytest.fixture(scope="session")
def invented():
    """A reference set for 2022."""
    return synthetic_set(2022)


@pytest.fixture(scope="session")
def invented_file(invented):
    return reference_set_bytes(invented)


@pytest.fixture(scope="session")
def closed_loop(invented):
    """closed_loop(procedure or function of the evidence, ...) gives its trajectories."""

    def run(procedure, replicates=1, years=12, management=None, conditions=None, stock=None, **changes):
        if not isinstance(procedure, Procedure):
            rule = procedure

            class Given(Procedure):
                def prepare(self):
                    return rule

            procedure = Given()
        trial = Trial("Test", Conditions(**(conditions or {})))
        job = Run(procedure, Management(**(management or {})), trial, range(replicates), years, 1, TAC, {})
        return simulate((stock or invented,), replace(job, **changes))

    return run


@pytest.fixture
def mse_cycle(make_cycle, invented_file):
    """mse_cycle(**keys of the section) writes a small study. `with_files` are put beside it."""

    def make(with_files=None, **keys):
        section = {"reference_set": "set.zip", "current_tac": TAC, "replicates": 4, "years": 14} | keys
        files = {"set.zip": invented_file, **(with_files or {})}
        sets = [name for name in files if name.endswith(".zip")]
        return advice.as_cycle(make_cycle({"year": 2022, "mse": section, "simulated": sets}, files))

    return make


@pytest.fixture
def study(mse_cycle):
    """study(**keys of the section) is the result, worked out in this process."""

    def run(**keys):
        return advice.compute("mse", mse_cycle(**keys), RunOptions(allow_code=True, workers=1))

    return run
