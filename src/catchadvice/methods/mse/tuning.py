"""Tunes one parameter to an objective. Every value is tried on the same replicates."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.methods.mse.loop import Run
from catchadvice.methods.mse.procedures.catalogue import Dial
from catchadvice.methods.mse.procedures.labels import parameter_label
from catchadvice.methods.mse.result import Tuning
from catchadvice.methods.mse.study import Candidate, Objective, Study
from catchadvice.methods.mse.workers import Workers

MOST_STEPS = 30
SCAN_POINTS = 7
TYPICAL_STEPS = 8
DIGITS = 6


def search(depletion_at: Callable[[float], Floats], dial: Dial, objective: Objective) -> dict[float, float]:
    """The probability at each value tried. The search stops at the first that meets the objective.

    The probability is a staircase, so the root is sought of the matching quantile, which is nearly smooth.
    """
    tried: dict[float, float] = {}
    margins: dict[float, float] = {}

    def margin(value: float) -> float:
        # A value that the paper can print in full gives the same run when it is typed back in.
        value = min(max(float(f"{value:.{DIGITS}g}"), dial.lower), dial.upper)
        if dial.whole:
            value = float(min(max(round(value), math.ceil(dial.lower)), math.floor(dial.upper)))
        if value not in tried:
            depletion = np.sort(depletion_at(value))
            tried[value] = float(np.mean(depletion > objective.depletion))
            below = min(max(round((1 - objective.probability) * len(depletion)), 1), len(depletion) - 1)
            margins[value] = float(depletion[below - 1 : below + 1].mean()) - objective.depletion
        return 0.0 if objective.met_by(tried[value]) else margins[value]

    # If the ends are on one side, the response may still turn between them.
    scan = pairwise(np.linspace(dial.lower, dial.upper, SCAN_POINTS).tolist())
    for low, high in ((dial.lower, dial.upper), *scan):
        if margin(low) == 0 or margin(high) == 0:
            break
        if margin(low) * margin(high) < 0:
            from scipy.optimize import brentq

            brentq(margin, low, high, xtol=(high - low) * 1e-6, maxiter=MOST_STEPS, disp=False)
            break
    return tried


def tune(study: Study, candidate: Candidate, workers: Workers, advance: Callable[[int], None]) -> Tuning:
    """Tunes on the reference trial, on other replicates than are reported, and checks the value on those."""
    dial, objective, count = candidate.dial, candidate.objective, study.replicates
    assert dial is not None
    run = replace(
        Run.of(study, candidate, study.trials[0]), years=objective.year - study.start_year, monitored=False
    )
    gaps: dict[float, float] = {}
    tuned_on, checked_on = range(count, 2 * count), range(count)
    if study.report_tuning_replicates:
        tuned_on, checked_on = checked_on, tuned_on

    def depletion_at(value: float, replicates: range = tuned_on) -> Floats:
        procedure = candidate.procedure.with_value(dial.parameter, value)
        (paths,) = workers.simulate([replace(run, procedure=procedure, replicates=replicates)])
        depletion: Floats = paths.relative_tro[:, -1]
        gaps[value] = abs(float(np.quantile(depletion, 1 - objective.probability)) - objective.depletion)
        advance(len(gaps) < TYPICAL_STEPS)
        return depletion

    tried = search(depletion_at, dial, objective)
    value = min(tried, key=lambda value: (abs(tried[value] - objective.probability), gaps[value]))
    fresh = float(np.mean(depletion_at(value, checked_on) > objective.depletion))
    advance(TYPICAL_STEPS)
    # Both the tuning replicates and the fresh ones are samples.
    error = math.sqrt(2 * objective.probability * (1 - objective.probability) / count)
    label = candidate.procedure.label(dial.parameter) or parameter_label(dial.parameter)
    if "." in dial.parameter and ": " in label:
        label = "{1} ({0})".format(*label.split(": ", 1))
    return Tuning(
        parameter=dial.parameter,
        label=label,
        lower=dial.lower,
        upper=dial.upper,
        objective=objective,
        value=value,
        probability=tried[value],
        met=objective.met_by(tried[value]),
        tried=tuple(sorted(tried.items())),
        fresh_probability=fresh,
        fresh_se=error,
        confirmed=abs(fresh - objective.probability) <= objective.tolerance + 1.96 * error,
    )
