"""Fits the grid. Every cell starts from the central one, so neither order nor workers change a result."""

import os
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass

import numpy as np

from catchadvice.core.errors import FitError
from catchadvice.core.options import RunOptions
from catchadvice.methods.conditioning import retrospective
from catchadvice.methods.conditioning.arrays import make_arrays
from catchadvice.methods.conditioning.assessment import assess
from catchadvice.methods.conditioning.cells import FittedCell, reference_set
from catchadvice.methods.conditioning.design import make_design
from catchadvice.methods.conditioning.grid import cell_weights
from catchadvice.methods.conditioning.inputs import ConditioningInputs
from catchadvice.methods.conditioning.model import History
from catchadvice.methods.conditioning.objective import Objective
from catchadvice.methods.conditioning.optimiser import (
    CellFit,
    Start,
    borrowed_start,
    cold_start,
    fit_cell,
    resized,
    warm_start,
)
from catchadvice.methods.conditioning.parameters import Cell
from catchadvice.methods.conditioning.result import ConditioningResult, Peel, Retrospective
from catchadvice.models.operating.reference import TAGGING_AGE, ReferenceSet

# Each worker holds several Hessians.
MOST_WORKERS = 8


@dataclass(frozen=True)
class Store:
    """Where converged cells wait, so that an interrupted grid resumes."""

    fetch: Callable[[Hashable], CellFit | None] = lambda key: None
    keep: Callable[[Hashable, CellFit], None] = lambda key, fit: None


def _peel(year: int, past: History) -> Peel:
    return Peel(
        year=year,
        relative_tro=(past.tro / past.unfished_tro).tolist(),
        age_two=past.numbers[:-1, TAGGING_AGE].tolist(),
    )


def fit_retrospective(
    inputs: ConditioningInputs, best: FittedCell, fit: CellFit, options: RunOptions, store: Store
) -> Retrospective:
    """Each peel starts from the last that converged."""
    peels, last = [_peel(inputs.year, best.fitted.history)], (make_design(inputs), fit)
    with options.progress("Fitting the retrospective", inputs.retrospective) as advance:
        for year in range(inputs.year - 1, inputs.year - 1 - inputs.retrospective, -1):
            cut = retrospective.cut_back(inputs, year)
            if not (failure := retrospective.obstacle(cut)):
                design = make_design(cut)
                objective = Objective(design, make_arrays(cut, design, best.cell))
                found = store.fetch((best.cell, year)) or fit_cell(
                    objective, borrowed_start(objective, design, *last), inputs.parameters.most_rounds
                )
                failure = found.failure
            if failure:
                peels.append(Peel(year=year, failure=failure))
            else:
                store.keep((best.cell, year), found)
                peels.append(_peel(year, objective.fitted(np.array(found.parameters)).history))
                last = design, found
            advance(1)
    return retrospective.summarise(peels)


def condition(
    inputs: ConditioningInputs, options: RunOptions, store: Store | None = None
) -> tuple[ReferenceSet, ConditioningResult]:
    """The reference set and its report. Raises FitError unless the centre and most cells converge."""
    design, grid, store = make_design(inputs), inputs.grid, store or Store()

    def objective(cell: Cell) -> Objective:
        return Objective(design, make_arrays(inputs, design, cell))

    def fit(cell: Cell, start: Start | None = None) -> CellFit:
        function = objective(cell)
        start = resized(function, start) if start else cold_start(function, design.size)
        found = fit_cell(function, start, inputs.parameters.most_rounds)
        if found.errors:
            store.keep(cell, found)
        return found

    fits = {cell: kept for cell in grid.cells if (kept := store.fetch(cell))}
    with options.progress(
        f"Fitting cells ({len(fits)} of {len(grid.cells)} kept)", len(grid.cells)
    ) as advance:
        advance(len(fits))
        if grid.centre not in fits:
            fits[grid.centre] = fit(grid.centre)
            advance(1)
        if failure := fits[grid.centre].failure:
            raise FitError(
                f"The central cell ({grid.centre.label}) did not converge: {failure}. No set was saved. "
                "Use fewer selectivity blocks, add data on abundance, or raise `most_rounds`."
            )
        if waiting := [cell for cell in grid.cells if cell not in fits]:
            start = warm_start(objective(grid.centre), np.array(fits[grid.centre].parameters))
            pool = ThreadPoolExecutor(options.workers or min(os.cpu_count() or 1, MOST_WORKERS))
            try:
                jobs = {pool.submit(fit, cell, start): cell for cell in waiting}
                for job in as_completed(jobs):
                    fits[jobs[job]] = job.result()
                    advance(1)
            finally:
                pool.shutdown(cancel_futures=True)

    fits = {cell: fits[cell] for cell in grid.cells}
    if len(failed := [cell for cell, one in fits.items() if one.failure]) > len(fits) / 2:
        listed = "".join(f"\n  {cell.label}: {fits[cell].failure}" for cell in failed)
        raise FitError(f"{len(failed)} of {len(fits)} cells did not converge, so no set was saved.{listed}")
    weights = cell_weights(grid, {cell: one.objective or 0.0 for cell, one in fits.items() if one.errors})
    cells = [
        FittedCell(cell, weights[cell], one.errors, objective(cell).fitted(np.array(one.parameters)))
        for cell, one in fits.items()
        if one.errors
    ]
    # Strata of equal prior weight can tie, and the better fit then wins.
    best = max(cells, key=lambda one: (round(one.weight, 9), -(fits[one.cell].objective or 0)))
    past = fit_retrospective(inputs, best, fits[best.cell], options, store) if inputs.retrospective else None
    stock = reference_set(inputs, cells)
    return stock, assess(inputs, design, fits, cells, best, stock, past)
