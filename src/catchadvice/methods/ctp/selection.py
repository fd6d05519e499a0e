"""Which data a decision uses, and why the rest is left out."""

from dataclasses import dataclass

import numpy as np

from catchadvice.core.arrays import Floats, Integers, Mask
from catchadvice.methods.ctp.inputs import CtpInputs, HalfSiblingPairs, ParentOffspringPairs
from catchadvice.methods.ctp.lengths import age_given_length, equilibrium_ages, prior_mortality
from catchadvice.methods.ctp.parameters import ADULT_LAG, Parameters
from catchadvice.models.close_kin.parameters import PLUS_AGE, YOUNGEST_ADULT


@dataclass(frozen=True, eq=False)
class Exclusion:
    """Rows left out for one reason. A match among them is `surprising` unless they await a later year."""

    code: str
    reason: str
    rows: Mask
    surprising: bool


@dataclass(frozen=True, eq=False)
class Selection:
    used: Mask
    exclusions: tuple[Exclusion, ...]


def _select(*tests: tuple[str, str, Mask, bool]) -> Selection:
    """Each row is counted under the first reason that it meets."""
    used, exclusions = np.ones(len(tests[0][2]), dtype=bool), []
    for code, reason, rows, surprising in tests:
        if (rows & used).any():
            exclusions.append(Exclusion(code, reason, rows & used, surprising))
        used = used & ~rows
    return Selection(used, tuple(exclusions))


def select_pops(pop: ParentOffspringPairs, year: int, parameters: Parameters, drop_unaged: bool) -> Selection:
    unaged, first, last = pop.length_bin > 0, parameters.first_cohort, parameters.last_cohort(year)
    age_then = np.where(unaged, PLUS_AGE, pop.age) - (pop.capture_year - pop.cohort)
    return _select(
        ("late_cohort", f"cohorts after {last}", pop.cohort > last, False),
        ("late_adult", f"adults caught after {year - ADULT_LAG}", pop.capture_year > year - ADULT_LAG, False),
        ("early_cohort", f"cohorts before {first}", pop.cohort < first, True),
        (
            "caught_before_birth",
            "adults caught in or before the cohort's year",
            pop.capture_year <= pop.cohort,
            True,
        ),
        (
            "too_young",
            f"adults younger than {YOUNGEST_ADULT} in the cohort's year",
            age_then < YOUNGEST_ADULT,
            True,
        ),
        ("unaged", "adults with a length but no age", unaged & drop_unaged, True),
    )


def select_hsps(hsp: HalfSiblingPairs, year: int, parameters: Parameters) -> Selection:
    first, last = parameters.first_cohort, parameters.last_cohort(year)
    return _select(
        ("late_cohort", f"cohorts after {last}", hsp.second_cohort > last, False),
        ("early_cohort", f"cohorts before {first}", hsp.first_cohort < first, True),
        ("same_cohort", "juveniles of the same cohort", hsp.first_cohort == hsp.second_cohort, True),
    )


def phi_at_birth(inputs: CtpInputs, used: Mask, ageing_z: float | None = None) -> Floats:
    """For each POP row used, the adult's φ in the cohort's year, averaged over age if it has only a length.

    Ages given length rest on an equilibrium stock with mortality `ageing_z`, by default the prior's.
    """
    pop, parameters = inputs.pop, inputs.parameters
    by_age = np.concatenate([np.zeros(YOUNGEST_ADULT), parameters.phi])

    def phi(ages: Integers) -> Floats:
        return np.asarray(by_age[np.clip(ages, 0, PLUS_AGE)])

    gap, bins = (pop.capture_year - pop.cohort)[used], pop.length_bin[used]
    values, unaged = phi(pop.age[used] - gap), bins > 0
    if unaged.any():
        assert inputs.lengths is not None
        prior = equilibrium_ages(ageing_z or prior_mortality(parameters), parameters.z_plus)
        ages = age_given_length(inputs.lengths, prior, pop.capture_year[used][unaged], bins[unaged])
        values[unaged] = (ages * phi(np.arange(YOUNGEST_ADULT, PLUS_AGE + 1) - gap[unaged, None])).sum(axis=1)
    return values
