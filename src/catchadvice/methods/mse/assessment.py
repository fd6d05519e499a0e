"""A whole study: tuning, then every candidate on every trial."""

from dataclasses import replace
from functools import cache

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.core.errors import InputError, Problem
from catchadvice.core.options import RunOptions
from catchadvice.methods.mse.cautions import cautions, refuse_failures
from catchadvice.methods.mse.detection import Monitored, detection, monitored
from catchadvice.methods.mse.loop import Run
from catchadvice.methods.mse.performance import simulated_paths, summarise
from catchadvice.methods.mse.procedures.labels import parameter_label
from catchadvice.methods.mse.result import (
    MseResult,
    Parameter,
    SimulatedPaths,
    TestedProcedure,
    TestedRule,
    TestedTrial,
    Tuning,
)
from catchadvice.methods.mse.statistics import spread
from catchadvice.methods.mse.study import Candidate, PathRequest, Study, past_of
from catchadvice.methods.mse.trajectories import Trajectories
from catchadvice.methods.mse.trials import ERRORS, Conditions, Trial, by_fishery
from catchadvice.methods.mse.tuning import TYPICAL_STEPS, tune
from catchadvice.methods.mse.workers import open_workers
from catchadvice.models.operating.equilibrium import maximum_yield
from catchadvice.models.operating.reference import ReferenceSet
from catchadvice.models.procedure.series import real
from catchadvice.models.procedure.simulated import Procedure


def assess(study: Study, options: RunOptions) -> MseResult:
    own = [candidate.name for candidate in study.candidates if candidate.procedure.is_users_code()]
    if own and not options.allow_code:
        remedy = "If you trust it, add `--allow-code` (with Quarto, `-P allow_code:true`)."
        raise InputError(
            *(Problem(f"The procedure “{name}” is code that the cycle supplies.", remedy) for name in own)
        )
    steps = sum(len(study.trials) + TYPICAL_STEPS * bool(candidate.dial) for candidate in study.candidates)
    at_msy = _msy_by_trial(study)
    with open_workers(study.stocks, options, steps * study.replicates, bool(own)) as workers:
        tunings: dict[str, Tuning] = {}
        for candidate in study.candidates:
            if candidate.dial:
                with options.progress(f"Tuning {candidate.name}", TYPICAL_STEPS) as advance:
                    tunings[candidate.name] = tune(study, candidate, workers, advance)
        candidates = [_tuned(candidate, tunings.get(candidate.name)) for candidate in study.candidates]
        cases = [(candidate, trial) for candidate in candidates for trial in study.trials]
        runs = [Run.of(study, *case) for case in cases]
        performance, kept, wanted = [], [], study.paths
        watched: dict[str, Monitored] = {}
        detections = []
        with options.progress("Running trials", sum(len(run.replicates) for run in runs)) as advance:
            for (candidate, trial), paths in zip(cases, workers.simulate(runs, advance), strict=True):
                performance.append(summarise(study, candidate, trial, paths, at_msy[trial.name][:, 1]))
                if trial is study.trials[0]:
                    refuse_failures(performance[-1])
                if trial.conditions.observation_error:
                    watched[trial.name] = monitored(study, candidate, paths)
                if trial is study.trials[-1]:
                    detections.append(detection(study, candidate, watched))
                if wanted and candidate.name == wanted.procedure and trial.name in wanted.trials:
                    kept.append(_paths(study, wanted, candidate, trial, paths))
    before = range(study.start_year, study.first_quota_year)
    standing = study.management.standing_tacs(before, study.current_tac, study.fixed_tacs)
    result = MseResult(
        year=study.year,
        seeds={"replicates": study.seed},
        start_year=study.start_year,
        first_quota_year=study.first_quota_year,
        last_year=study.last_year,
        historical_year=study.historical_year,
        replicates=study.replicates,
        current_tac=study.current_tac,
        management=study.management,
        objective=study.objective,
        interim=study.interim,
        procedures=tuple(
            _procedure(study, candidate, tunings.get(candidate.name)) for candidate in candidates
        ),
        trials=tuple(_trial(study, trial, at_msy[trial.name]) for trial in study.trials),
        performance=tuple(performance),
        paths=tuple(kept),
        detection=tuple(filter(None, detections)),
        tac_in_force=standing[-1] if standing else study.current_tac,
        standing_tacs=dict(enumerate(standing, study.start_year)),
        hsp_max_gap=study.trials[0].conditions.hsp_max_gap or study.stocks[0].monitoring.hsp_max_gap or None,
        largest_se=0.5 / study.replicates**0.5,
        reports_tuning_replicates=study.report_tuning_replicates,
        end_year=study.last_year + 1,
        first_data=_first_data(study),
        decisions=sum(case.decisions for case in performance),
        failed_decisions=sum(case.failed_decisions for case in performance),
    )
    return result.with_notices(cautions(result))


def _paths(
    study: Study, wanted: PathRequest, candidate: Candidate, trial: Trial, paths: Trajectories
) -> SimulatedPaths:
    feeds, past = candidate.procedure.reviewed_series(), past_of(study.stocks[trial.stock])
    return simulated_paths(
        candidate.name,
        trial.name,
        paths,
        study.start_year,
        wanted.years,
        wanted.replicates,
        None if candidate.procedure.own_series() is None else feeds,
        {name: real(past, feeds[name]) for name in wanted.history},
    )


def _first_data(study: Study) -> dict[str, int]:
    management = study.management
    year = min(management.decisions(study.start_year, study.last_year))
    latest = year - management.data_lag
    return {
        "decision": year,
        "cpue": latest,
        "releases": latest - 1,
        "cohorts": latest + 1 - management.cohort_lag,
    }


def _tuned(candidate: Candidate, tuning: Tuning | None) -> Candidate:
    if tuning is None:
        return candidate
    return replace(
        candidate,
        procedure=candidate.procedure.with_value(tuning.parameter, tuning.value),
        sources=candidate.sources | {tuning.parameter: "tuned"},
    )


def _cells(study: Study, trial: Trial) -> list[int]:
    stock = study.stocks[trial.stock]
    return [
        trial.cell(stock, replicate) for replicate in range(1 if trial.deterministic else study.replicates)
    ]


def _removal_shares(study: Study, trial: Trial, stock: ReferenceSet) -> tuple[float, ...]:
    """At the current TAC, with unaccounted catch."""
    removals = (trial.catch_shares(stock) + trial.unaccounted_shares(stock)) * max(study.current_tac, 1)
    removals += by_fishery(trial.conditions.unaccounted_tonnes, stock.fisheries)
    return tuple((removals / removals.sum()).tolist())


def _msy_by_trial(study: Study) -> dict[str, Floats]:
    """MSY and its relative TRO, for each replicate."""

    @cache
    def of_cell(stock: int, cell: int, shares: tuple[float, ...]) -> tuple[float, float]:
        return maximum_yield(study.stocks[stock], cell, np.array(shares))[:2]

    found = {}
    for trial in study.trials:
        shares = _removal_shares(study, trial, study.stocks[trial.stock])
        found[trial.name] = np.array([of_cell(trial.stock, cell, shares) for cell in _cells(study, trial)])
    return found


def _procedure(study: Study, candidate: Candidate, tuning: Tuning | None) -> TestedProcedure:
    return TestedProcedure(
        name=candidate.name,
        kind=candidate.kind,
        parameters=tuple(
            Parameter.model_validate(
                {
                    "name": name,
                    "label": candidate.procedure.label(name) or parameter_label(name),
                    "value": value,
                    "source": candidate.sources.get(name, "default"),
                }
            )
            for name, value in candidate.procedure.values().items()
        ),
        management=candidate.management,
        decisions=candidate.management.decisions(study.start_year, study.last_year),
        tuning=tuning,
        rule=_rule(candidate.procedure),
    )


def _rule(procedure: Procedure) -> TestedRule | None:
    if (own := procedure.own_series()) is None:
        return None
    return TestedRule(
        **procedure.described(),
        series=procedure.reviewed_series(),
        labels={name: series.label for name, series in own.items()},
        data_lags={name: series.lag for name, series in own.items()},
    )


def _trial(study: Study, trial: Trial, at_msy: Floats) -> TestedTrial:
    stock, conditions = study.stocks[trial.stock], trial.conditions
    base = Conditions() if trial is study.trials[0] else study.trials[0].conditions
    changes = [name for name, value in conditions if value != getattr(base, name)]
    if "level" in changes:
        implied = Conditions(level=conditions.level)
        changes = [name for name in changes if name not in ERRORS]
        changes += [name for name in ERRORS if getattr(conditions, name) != getattr(implied, name)]
    return TestedTrial(
        name=trial.name,
        conditions=conditions,
        changes=tuple(changes),
        reference_set=trial.file,
        replicates=len(at_msy),
        cells=len(set(_cells(study, trial))),
        catch_shares=dict(zip(stock.fisheries, trial.catch_shares(stock).tolist(), strict=True)),
        unaccounted_share=float(trial.unaccounted_shares(stock).sum()),
        msy=spread(at_msy[:, 0]),
        relative_tro_at_msy=spread(at_msy[:, 1]),
    )
