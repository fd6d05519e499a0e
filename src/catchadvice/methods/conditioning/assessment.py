"""Gathers a conditioning's report."""

from collections.abc import Callable, Mapping

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.methods.conditioning import at_age, fits, status
from catchadvice.methods.conditioning.cautions import cautions
from catchadvice.methods.conditioning.cells import FittedCell, autocorrelation
from catchadvice.methods.conditioning.design import Design
from catchadvice.methods.conditioning.inputs import ConditioningInputs
from catchadvice.methods.conditioning.model import History
from catchadvice.methods.conditioning.optimiser import CellFit, Errors
from catchadvice.methods.conditioning.parameters import AXES, Cell, Grid
from catchadvice.methods.conditioning.reference_points import completed, reference_points
from catchadvice.methods.conditioning.result import (
    AxisValue,
    CellSummary,
    ConditioningResult,
    FisherySummary,
    Retrospective,
    YearStatus,
)
from catchadvice.models.operating.reference import PLUS_AGE, ReferenceSet

JUVENILES, ADULTS = slice(2, 6), slice(10, None)
# A deviation counts as estimated where the data have halved its prior variance.
INFORMED = 0.5**0.5
TERMS = {
    "cpue": "CPUE",
    "aerial": "Aerial survey",
    "tags": "Conventional tags",
    "gene_tagging": "Gene tagging",
    "pop": "Parent-offspring pairs",
    "hsp": "Half-sibling pairs",
}


def _quantiles(cells: list[FittedCell], centres: Floats, errors: Callable[[Errors], object]) -> Floats:
    weights = np.array([one.weight for one in cells])
    return status.mixture_quantiles(centres, np.array([errors(one.errors) for one in cells]), weights)


def _harvest(past: History, ages: slice) -> Floats:
    return np.asarray(
        (past.exposed * past.taken)[:, :, ages].sum(axis=(1, 2)) / past.numbers[:-1, ages].sum(axis=1)
    )


def _status(inputs: ConditioningInputs, cells: list[FittedCell], stock: ReferenceSet) -> list[YearStatus]:
    tro = np.exp(_quantiles(cells, np.log(stock.relative_tro), lambda errors: errors.relative_tro))
    recruits = np.exp(_quantiles(cells, np.log(stock.numbers[:, :, 0]), lambda errors: errors.recruitment))
    centres = np.array([one.fitted.history.deviations for one in cells])
    columns = {
        "year": range(inputs.first_year, inputs.year + 1),
        "relative_tro": status.bands(tro),
        "recruitment": status.bands(recruits),
        "deviation": [None, *status.bands(_quantiles(cells, centres, lambda errors: errors.deviations))],
        "catch": [*inputs.catch.tolist(), None],
        "unaccounted": [*inputs.unaccounted.sum(axis=1), None],
        **{
            name: [*sum(one.weight * _harvest(one.fitted.history, ages) for one in cells), None]  # type: ignore[misc]
            for name, ages in (("juvenile_harvest", JUVENILES), ("adult_harvest", ADULTS))
        },
    }
    return [YearStatus(**dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)]


def _summaries(
    found: Mapping[Cell, CellFit], cells: list[FittedCell], stock: ReferenceSet
) -> list[CellSummary]:
    draws, relative = np.bincount(stock.draws, minlength=len(cells)), stock.relative_tro[:, -1]
    estimates = {
        one.cell: {
            "weight": one.weight,
            "draws": int(draws[at]),
            "m4": stock.mortality[at, 4],
            "estimated_m10": stock.mortality[at, 10] if one.cell.m10 is None else None,
            "m30": stock.mortality[at, PLUS_AGE],
            "unfished_recruitment": stock.unfished_recruitment[at],
            "relative_tro": relative[at],
        }
        for at, one in enumerate(cells)
    }
    shown = {"failure", "objective", "max_gradient"}
    return [
        CellSummary(**cell._asdict(), **fit.model_dump(include=shown), **estimates.get(cell, {}))
        for cell, fit in found.items()
    ]


def _axes(grid: Grid, summaries: list[CellSummary]) -> list[AxisValue]:
    rows = []
    for axis in AXES:
        for value, prior in grid.axis(axis).items():
            cells = [one for one in summaries if getattr(one, axis) == value]
            weight = sum(one.weight for one in cells)
            total = sum(one.weight * (one.relative_tro or 0) for one in cells)
            rows.append(
                AxisValue(
                    axis=axis,
                    value=value,
                    by_likelihood=axis in grid.by_likelihood,
                    prior=prior / sum(grid.axis(axis).values()),
                    weight=weight,
                    relative_tro=total / weight if weight else None,
                )
            )
    return rows


def _objective(
    inputs: ConditioningInputs, design: Design, best: FittedCell, fit: CellFit
) -> dict[str, float]:
    terms, parameters = best.fitted.terms, np.array(fit.parameters)
    used = [name for name in TERMS if (inputs.aerial if name == "aerial" else len(getattr(inputs, name)))]
    return {
        **{TERMS[name]: float(terms[name]) for name in used},
        **{
            f"{sample.kind.capitalize()}s, {sample.fishery}": float(part.sum())
            for sample, part in fits.by_sample(inputs, terms["compositions"])
        },
        **{name: float(((matrix @ parameters) ** 2).sum() / 2) for name, matrix in design.penalties.items()},
        "Excess harvest": float(terms["harvest"]),
    }


def _fisheries(inputs: ConditioningInputs, design: Design, past: History) -> list[FisherySummary]:
    summaries = []
    for at, (name, fishery) in enumerate(inputs.fisheries.items()):
        starts = design.block_starts[name]
        # A directly removed fishery's curve changes every year, and that of the last is shown.
        curves = past.selectivity[[-1] if fishery.direct_removal else inputs.rows(np.array(starts)), at]
        scaled = (curves / curves.max(axis=1, keepdims=True)).round(4).tolist()
        summaries.append(FisherySummary(name=name, settings=fishery, block_starts=starts, curves=scaled))
    return summaries


def _shortfall(inputs: ConditioningInputs, cells: list[FittedCell]) -> float:
    """The largest share of any season's catch that the stock could not yield, at the stock's weights."""
    weights, pasts = at_age.weights(inputs)[:-1], [one.fitted.history for one in cells]
    asked = np.array([(past.asked * past.exposed * weights).sum(axis=2) for past in pasts])
    taken = np.array([(past.taken * past.exposed * weights).sum(axis=2) for past in pasts])
    return float(((asked - taken) / (asked + 1e-9)).max())


def assess(
    inputs: ConditioningInputs,
    design: Design,
    found: Mapping[Cell, CellFit],
    cells: list[FittedCell],
    best: FittedCell,
    stock: ReferenceSet,
    retrospective: Retrospective | None,
) -> ConditioningResult:
    past, years = best.fitted.history, _status(inputs, cells, stock)
    summaries = _summaries(found, cells, stock)
    now, errors = np.log(stock.relative_tro[:, -1]), np.array([one.errors.relative_tro[-1] for one in cells])
    above = [1 - status.share_below(np.log(level), now, errors, stock.cell_weight) for level in (0.2, 0.3)]
    informed = np.array(best.errors.deviations) < INFORMED * inputs.parameters.recruitment_sd
    deviations, catchability = past.deviations[informed], inputs.cpue[:, 2]
    result = ConditioningResult(
        year=inputs.year,
        seeds={"draws": inputs.seed},
        first_year=inputs.first_year,
        parameters=inputs.parameters,
        estimated=design.size - (inputs.parameters.mortality == "length"),
        draws=inputs.draws,
        relative_tro=years[-1].relative_tro,
        relative_tro_cells=status.between_cells(stock.relative_tro[:, -1], stock.cell_weight),
        above_20=float(np.clip(above[0], 0, 1)),
        above_30=float(np.clip(above[1], 0, 1)),
        status=years,
        mortality=status.bands(np.exp(_quantiles(cells, np.log(stock.mortality), lambda one: one.mortality))),
        cells=summaries,
        best_cell=list(found).index(best.cell),
        axes=_axes(inputs.grid, summaries),
        objective=_objective(inputs, design, best, found[best.cell]),
        fits=fits.series_fits(inputs, best),
        compositions=fits.composition_fits(inputs, best),
        fisheries=_fisheries(inputs, design, past),
        cpue_fishery=inputs.cpue_fishery,
        cpue_sd=float(best.fitted.cpue_sd),
        cpue_autocorrelation=autocorrelation(inputs.cpue[:, 0], best.fitted.cpue_residuals),
        catchability_rise=float(catchability[-1] / catchability[0] - 1) if len(catchability) else 0.0,
        informed_cohorts=len(deviations),
        deviation_sd=float(np.sqrt((deviations**2).sum() / max(len(deviations), 1))),
        deviation_autocorrelation=autocorrelation(inputs.years[informed].astype(float), deviations),
        catch_shortfall=_shortfall(inputs, cells),
        simulated=inputs.simulated,
        fingerprints=inputs.fingerprints(),
        retrospective=retrospective,
        **reference_points(stock, np.array([one.errors.mortality_given_start for one in cells])),
    )
    return completed(result, stock).with_notices(cautions(result))
