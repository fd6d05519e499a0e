"""From fitted cells to a reference set."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.methods.conditioning import at_age
from catchadvice.methods.conditioning.grid import sample_cells
from catchadvice.methods.conditioning.inputs import ConditioningInputs
from catchadvice.methods.conditioning.kin_samples import monitoring
from catchadvice.methods.conditioning.likelihood import Fitted
from catchadvice.methods.conditioning.optimiser import Errors
from catchadvice.methods.conditioning.parameters import Cell
from catchadvice.models.operating.reference import ReferenceSet

RECENT_SAMPLES = 5


@dataclass(frozen=True, eq=False)
class FittedCell:
    cell: Cell
    weight: float
    errors: Errors
    fitted: Fitted


def autocorrelation(years: Floats, residuals: Floats) -> float:
    """At a lag of one year, about a mean of 0. Pairs that span a gap do not count."""
    products = (residuals[1:] * residuals[:-1])[np.diff(years) == 1]
    return float(products.sum() / ((residuals**2).sum() + 1e-12))


def _last_selectivity(inputs: ConditioningInputs, selectivity: Floats) -> Floats:
    """A directly removed fishery's has no scale of its own, and is given a largest value of 1."""
    direct = np.array([[fishery.direct_removal] for fishery in inputs.fisheries.values()])
    return np.asarray(selectivity[-1] / np.where(direct, selectivity[-1].max(axis=1, keepdims=True), 1))


def reference_set(inputs: ConditioningInputs, cells: list[FittedCell]) -> ReferenceSet:
    given, weights = inputs.parameters, np.array([one.weight for one in cells])
    outputs = {psi: at_age.reproduction(inputs, psi) for psi in inputs.grid.psi}

    def each(value: Callable[[FittedCell], object]) -> Floats:
        # Seven figures are more than any estimate has, and halve the file.
        return np.array([value(one) for one in cells], dtype=np.float32).astype(float)

    def sample_size(name: str) -> float:
        recent = [one.sizes[-RECENT_SAMPLES:].mean() for one in inputs.compositions if one.fishery == name]
        return float(max(recent, default=0.0))

    correlation = each(lambda one: autocorrelation(inputs.cpue[:, 0], one.fitted.cpue_residuals))
    # Where the index ends early, its last residual fades and effort creep stops.
    unobserved = inputs.year - 1 - inputs.cpue[:, 0].max(initial=inputs.first_year)
    by_fishery = any(fishery.weight_at_length for fishery in inputs.fisheries.values())
    return ReferenceSet(
        first_year=inputs.first_year,
        fisheries=tuple(inputs.fisheries),
        cpue_fishery=inputs.cpue_fishery,
        adult_fishery=inputs.adult_fishery,
        varying_fisheries=inputs.varying_fisheries,
        cpue_ages=given.cpue_ages,
        recruitment_sd=given.recruitment_sd,
        recruitment_autocorrelation=given.recruitment_autocorrelation,
        hsp_retention=inputs.hsp_retention,
        hsp_scale=given.hsp_scale,
        simulated=inputs.simulated,
        monitoring=monitoring(inputs),
        seasons=np.array([fishery.season for fishery in inputs.fisheries.values()], np.int64),
        catch=inputs.catch,
        unaccounted=inputs.unaccounted,
        sample_sizes=np.array([sample_size(name) for name in inputs.fisheries]),
        weights=at_age.weights(inputs),
        mean_length=inputs.mean_length[-1],
        sd_length=inputs.sd_length,
        maturity=at_age.maturity(inputs),
        draws=sample_cells(weights, inputs.draws, inputs.seed),
        cell_weight=weights,
        steepness=np.array([one.cell.steepness for one in cells]),
        psi=np.array([one.cell.psi for one in cells]),
        mortality=each(lambda one: one.fitted.history.mortality),
        unfished_recruitment=each(lambda one: one.fitted.history.unfished_recruitment),
        unfished_tro=each(lambda one: one.fitted.history.unfished_tro),
        numbers=each(lambda one: one.fitted.history.numbers),
        survival=each(lambda one: one.fitted.history.survival),
        reproduction=each(lambda one: outputs[one.cell.psi]),
        selectivity=each(lambda one: _last_selectivity(inputs, one.fitted.history.selectivity)),
        last_deviation=each(lambda one: one.fitted.history.deviations[-1]),
        catchability=each(lambda one: np.exp(one.fitted.log_catchability)),
        cpue_sd=each(lambda one: one.fitted.cpue_sd),
        cpue_autocorrelation=correlation,
        cpue_residual=each(lambda one: one.fitted.cpue_residuals[-1:].sum()) * correlation ** int(unobserved),
        start_error=each(lambda one: one.errors.start),
        fishery_weights=at_age.catch_weights(inputs)[-1] if by_fishery else None,
        # Where M10 is estimated, it takes the place of the grid's spread of M.
        mortality_error=each(lambda one: one.errors.mortality_given_start) if given.m10 else None,
    )
