"""The public Python interface. Every other module is internal and may change."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from catchadvice import advice
from catchadvice.audit.changes.compare import diff
from catchadvice.audit.changes.model import Difference
from catchadvice.audit.findings import Finding, Verification
from catchadvice.audit.next_cycle import NextCycle, next_cycle
from catchadvice.audit.published import doubts_about_previous
from catchadvice.audit.signing import sign
from catchadvice.core.errors import CatchAdviceError, FitError, InputError, Problem
from catchadvice.core.notices import Notice
from catchadvice.core.options import RunOptions
from catchadvice.core.project import find_project
from catchadvice.core.results import Query, Result
from catchadvice.jobs.check import CheckReport, check
from catchadvice.jobs.draft import draft
from catchadvice.jobs.finalise import Finalised, finalise
from catchadvice.jobs.history import History, history
from catchadvice.jobs.init import init
from catchadvice.jobs.override import override
from catchadvice.jobs.render import Rendered, render
from catchadvice.jobs.upgrade import Upgraded, upgrade
from catchadvice.jobs.verify import verify
from catchadvice.methods.conditioning.command import Conditioned, condition
from catchadvice.papers.own import note_use
from catchadvice.papers.what_if import notebooks_cycle

__all__ = [
    "CatchAdviceError",
    "CheckReport",
    "Conditioned",
    "Difference",
    "Finalised",
    "Finding",
    "FitError",
    "History",
    "InputError",
    "NextCycle",
    "Notice",
    "Problem",
    "Query",
    "Rendered",
    "Result",
    "RunOptions",
    "Upgraded",
    "Verification",
    "check",
    "condition",
    "diff",
    "draft",
    "finalise",
    "history",
    "init",
    "next_cycle",
    "override",
    "render",
    "run",
    "sign",
    "upgrade",
    "verify",
]


def run(
    name: str,
    cycle: str | Path | None,
    options: RunOptions | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
) -> Result:
    """Work out one paper's result.

    Args:
        name: The method, as its section of cycle.yml is named.
        cycle: A cycle's folder, its cycle.yml, or a folder that `render` wrote. None is the newest cycle.
        options: How the job runs. None of them changes a result.
        overrides: Settings to use in place of the section's, nested or with dotted keys. A key may start
            with another section's name. A DataFrame stands in for a table. The cycle is not touched.

    Returns:
        A frozen result, with the keys that `run --json` prints, and the same as DataFrames in `tables`.

    >>> run("ctp", "data_exchange/example").tac
    20647
    >>> run("ctp", "data_exchange/example", overrides={"parameters.max_change": 2000}).tac
    19647
    """
    loaded = notebooks_cycle(cycle)
    result = advice.run(name, loaded, options, overrides=overrides)
    note_use(name, loaded)
    for doubt in doubts_about_previous(loaded, [name], find_project()) if loaded.previous else ():
        warnings.warn(str(doubt), stacklevel=2)
    return result
