"""The Cape Town Procedure, through the code that gives the yearly advice."""

import math
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from pydantic import Field

from catchadvice.methods.ctp.parameters import Parameters
from catchadvice.models.close_kin.parameters import YOUNGEST_ADULT
from catchadvice.models.operating.reference import JUVENILE_AGE
from catchadvice.models.procedure.evidence import Evidence, Past
from catchadvice.models.procedure.simulated import Procedure, Rule, cpue_gaps

if TYPE_CHECKING:
    from catchadvice.methods.ctp.closed_loop import Advice, Observations

# The loop applies these to every procedure, by the same function as the yearly advice.
LIMITS = {"min_change", "max_change"}
_COLD = np.empty(0)


class CapeTown(Parameters, Procedure):
    # Juveniles are sampled at age 3, so no newer cohort is simulated.
    cohort_lag: int = Field(Parameters().cohort_lag, ge=JUVENILE_AGE + 1, le=20)

    def kin_lag(self, usual: int) -> int:
        return self.cohort_lag

    def prepare(self) -> Rule:
        advise = adviser(self)

        def decide(evidence: Evidence) -> float:
            advice = advise(evidence)
            return advice.terms.unconstrained_tac if advice.valid else math.nan

        return decide

    def values(self) -> dict[str, object]:
        return self.model_dump(exclude=LIMITS)

    def gaps(self, past: Past, latest: int, last_cohort: int) -> list[str]:
        found = cpue_gaps(past, latest, self.cpue_years) + kin_gaps(past, last_cohort, self.first_cohort)
        year = latest + 1
        earliest = min(self.cpue_window(year)[0], self.gt_window(year)[0], year + 1 - self.ck_years)
        if earliest < self.first_cohort:
            found.append(f"has a window from {earliest}, before its `first_cohort`")
        if year < self.reference_last_year:
            found.append(f"has a reference period that ends in {self.reference_last_year}, after its data")
        return found


def kin_gaps(past: Past, last_cohort: int, first_cohort: int) -> list[str]:
    if last_cohort <= first_cohort:
        return [f"has no kin data after its first cohort, {first_cohort}"]
    tables = past.monitoring.pop, past.monitoring.hsp
    if not any(table[table[:, 0] >= first_cohort, -1].any() for table in tables):
        return [f"needs close-kin pairs from {first_cohort} on, and the reference set holds none"]
    return []


def observations(evidence: Evidence, first_cohort: int) -> "Observations":
    from catchadvice.methods.ctp.closed_loop import Observations

    kin, years = evidence.kin(first_cohort), evidence.latest + 1 - first_cohort
    return Observations(
        *evidence.gene_tagging(years - 1),
        evidence.cpue(years),
        np.ascontiguousarray(kin.pop_comparisons[:, YOUNGEST_ADULT:]),
        np.ascontiguousarray(kin.pop_matches[:, YOUNGEST_ADULT:]),
        kin.hsp_comparisons,
        kin.hsp_matches,
        float(evidence.past.hsp_retention),
    )


def adviser(parameters: Parameters) -> Callable[[Evidence], "Advice"]:
    """Refits at each decision, from the replicate's last good fit.

    A longer data lag runs the procedure as it would have run in the year after the latest data.
    """
    from catchadvice.methods.ctp.closed_loop import advise, constants

    given, model = constants(parameters)
    with_lag = cache(lambda lag: given._replace(cohort_lag=lag))

    def fit(evidence: Evidence) -> "Advice":
        rule = with_lag(evidence.cohort_lag)
        seen, start = observations(evidence, rule.first_cohort), evidence.memory.get("estimates", _COLD)
        advice: Advice = advise(evidence.latest + 1, float(evidence.current_tac), seen, rule, model, start)
        if advice.optimum.converged:
            evidence.memory["estimates"] = advice.optimum.estimates
        return advice

    return fit
