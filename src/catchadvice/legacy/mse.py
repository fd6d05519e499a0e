"""Names that the closed-loop paper's wording of earlier releases calls."""

from types import SimpleNamespace
from typing import Any


def context(cycle: Any, result: Any, current: dict[str, Any]) -> dict[str, Any]:
    found, below = current["found"], current["found"].interim["below"]
    # That wording has no word for a verdict within sampling error, so it goes by the estimate.
    by_trial = {trial: list(names) for trial, names in below.items()}
    for trial, names in found.interim["undecided"].items():
        for name in names:
            if result.of(name, trial).value("p_interim") < result.interim.probability:
                by_trial.setdefault(trial, []).append(name)
    by_procedure = {
        name: [trial for trial in by_trial if name in by_trial[trial]]
        for names in by_trial.values()
        for name in names
    }
    dropped = {
        "decisions": result.decisions,
        "standard_error": result.largest_se,
        "ends": found.ends,
        "below_interim": by_procedure,
        "below_interim_by_trial": by_trial,
    }
    return {"found": SimpleNamespace(**vars(found), **dropped), "noticing": current["detected"]}
