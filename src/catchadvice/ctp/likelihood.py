"""The binomial likelihood of the kin pairs, and its exact gradient.

Equation numbers are those of the CCSBT paper on data generation (Hillary, Preece and Davies 2018).
Kin probabilities are near 10⁻⁶, so −ln(1 − p) is taken as its series. That reduces the POP table to a few
sums a cohort, however many rows it has.
"""

import math
from typing import NamedTuple

import numpy as np

from catchadvice.ctp.adult_model import PLUS, Model, Population, compiled, project, pull_back, z_share
from catchadvice.ctp.inputs import Floats, Integers
from catchadvice.ctp.parameters import ADULT_AGES

SERIES_TERMS = 5
LARGEST_PROBABILITY = 0.002  # up to here the series is right to 1 part in 10¹⁴


class KinData(NamedTuple):
    """Sufficient statistics. With f = 2φ, so that p = f / TRO, `pop_moments[c, j]` is Σ (n − k) f^(j+1).

    `pop_constant` is Σ k ln f. The half-sibling counts are by younger cohort and years between the cohorts.
    """

    pop_matches: Floats
    pop_moments: Floats
    pop_constant: float
    pop_largest: float
    hsp_matches: Floats
    hsp_misses: Floats
    hsp_retention: float


@compiled
def summarise(
    pop_cohort: Integers,
    pop_phi: Floats,
    pop_comparisons: Floats,
    pop_matches: Floats,
    hsp_comparisons: Floats,
    hsp_matches: Floats,
    hsp_retention: float,
    cohorts: int,
) -> KinData:
    """From POP rows, with each adult's φ in the cohort's year, and HSP counts as [older, younger]."""
    matches, moments = np.zeros(cohorts), np.zeros((cohorts, SERIES_TERMS))
    constant = largest = 0.0
    for row in range(len(pop_cohort)):
        cohort, output = pop_cohort[row], 2 * pop_phi[row]
        largest = max(largest, output)
        if pop_matches[row] > 0:
            matches[cohort] += pop_matches[row]
            constant += pop_matches[row] * math.log(output)
        term = pop_comparisons[row] - pop_matches[row]
        for power in range(SERIES_TERMS):
            term *= output
            moments[cohort, power] += term
    hits, misses = np.zeros((cohorts, cohorts)), np.zeros((cohorts, cohorts))
    for younger in range(cohorts):
        for older in range(younger):
            hits[younger, younger - older] = hsp_matches[older, younger]
            misses[younger, younger - older] = hsp_comparisons[older, younger] - hsp_matches[older, younger]
    return KinData(matches, moments, constant, largest, hits, misses, hsp_retention)


@compiled
def shared_output(population: Population, model: Model) -> Floats:
    """By year and gap δ, the sum over living adults of φ now × φ δ years ago.

    This is the sum in equation 3.2 times the older cohort's TRO, because N then × survival is N now.
    """
    numbers, survival, phi, products = population.numbers, population.survival, model.phi, model.phi_products
    years = len(numbers)
    width = max(years, PLUS)
    shared, in_plus = np.zeros((years, width)), np.zeros((years, width))
    for year in range(years):
        in_plus[year, 0] = phi[PLUS] * numbers[year, PLUS]
        if year:
            staying = survival[year - 1, PLUS]
            entering = numbers[year - 1, PLUS - 1] * survival[year - 1, PLUS - 1]
            for gap in range(year):
                in_plus[year, gap + 1] = in_plus[year - 1, gap] * staying
            for gap in range(min(year, PLUS)):
                in_plus[year, gap + 1] += phi[PLUS - 1 - gap] * entering
        for gap in range(PLUS):
            total = 0.0
            for age in range(PLUS):
                total += products[age, gap] * numbers[year, age]
            shared[year, gap] = total
        for gap in range(year + 1):
            shared[year, gap] += phi[PLUS] * in_plus[year, gap]
    return shared


@compiled
def _pop_terms(data: KinData, tro: Floats, by_log_tro: Floats) -> float:
    """Equation 3.1, p = 2φ / TRO."""
    value = -data.pop_constant
    for cohort in range(len(tro)):
        if not data.pop_largest <= LARGEST_PROBABILITY * tro[cohort]:
            return math.inf
        value += data.pop_matches[cohort] * math.log(tro[cohort])
        by_log_tro[cohort] += data.pop_matches[cohort]
        inverse, scale = 1 / tro[cohort], 1.0
        for power in range(SERIES_TERMS):
            scale *= inverse
            value += data.pop_moments[cohort, power] * scale / (power + 1)
            by_log_tro[cohort] -= data.pop_moments[cohort, power] * scale
    return value


@compiled
def _hsp_terms(data: KinData, model: Model, tro: Floats, shared: Floats, by_log_tro: Floats) -> float:
    """Equation 3.2. Overwrites `shared` with the derivative in it."""
    value, inverse = 0.0, 1 / tro
    for younger in range(len(tro)):
        scale = 4 * data.hsp_retention * model.q_hsp * inverse[younger]
        for gap in range(shared.shape[1]):
            if gap == 0 or gap > younger:
                shared[younger, gap] = 0.0
                continue
            hits, misses = data.hsp_matches[younger, gap], data.hsp_misses[younger, gap]
            p = scale * shared[younger, gap] * inverse[younger - gap]
            if not p <= LARGEST_PROBABILITY:
                return math.inf
            value += misses * p * (1 + p * (1 / 2 + p * (1 / 3 + p * (1 / 4 + p * (1 / 5)))))
            if hits > 0:
                value -= hits * math.log(p)
            by_log_p = misses * p * (1 + p * (1 + p * (1 + p * (1 + p)))) - hits
            by_log_tro[younger] -= by_log_p
            by_log_tro[younger - gap] -= by_log_p
            shared[younger, gap] = by_log_p / shared[younger, gap]
    return value


@compiled
def _pull_back_shared(
    population: Population, model: Model, by_shared: Floats, by_numbers: Floats, by_z: Floats
) -> None:
    """The reverse of `shared_output`."""
    numbers, survival, phi, products = population.numbers, population.survival, model.phi, model.phi_products
    years = len(numbers)
    by_plus = np.zeros(years + 1)
    for year in range(years - 1, -1, -1):
        for age in range(PLUS):
            total = 0.0
            for gap in range(PLUS):
                total += products[age, gap] * by_shared[year, gap]
            by_numbers[year, age] += total
        by_entering = 0.0
        for gap in range(min(year + 1, PLUS)):
            by_entering += by_plus[gap + 1] * phi[PLUS - 1 - gap]
        by_entering *= survival[year, PLUS - 1]
        by_numbers[year, PLUS - 1] += by_entering
        by_z[year] -= by_entering * numbers[year, PLUS - 1] * z_share(PLUS - 1)
        for gap in range(year + 1):
            by_plus[gap] = by_plus[gap + 1] * survival[year, PLUS] + phi[PLUS] * by_shared[year, gap]
        by_numbers[year, PLUS] += by_plus[0] * phi[PLUS]


@compiled
def objective_parts(theta: Floats, data: KinData, model: Model) -> tuple[float, float, float, Floats]:
    """The POP, HSP and prior terms of the objective, and the gradient of their sum."""
    years = len(data.pop_matches)
    population = project(theta, model, years)
    shared = shared_output(population, model)
    by_log_tro, by_z, by_numbers = np.zeros(years), np.zeros(years), np.empty((years, ADULT_AGES))
    pop = _pop_terms(data, population.tro, by_log_tro)
    hsp = _hsp_terms(data, model, population.tro, shared, by_log_tro)
    for year in range(years):
        by_tro = by_log_tro[year] / population.tro[year]
        for age in range(ADULT_AGES):
            by_numbers[year, age] = by_tro * model.phi[age]
    _pull_back_shared(population, model, shared, by_numbers, by_z)
    gradient = pull_back(population, model, by_numbers, by_z)
    prior = 0.0
    for index in range(1, len(theta)):
        prior += theta[index] ** 2 / 2
        gradient[index] += theta[index]
    return pop, hsp, prior, gradient


@compiled
def objective(theta: Floats, data: KinData, model: Model) -> tuple[float, Floats]:
    """The penalised negative log-likelihood and its gradient. `theta` has 2 × cohorts + 1 values."""
    pop, hsp, prior, gradient = objective_parts(theta, data, model)
    return pop + hsp + prior, gradient
