"""Whether the yearly review would detect each trial, from the data simulated under one procedure."""

from collections.abc import Mapping
from itertools import dropwhile, groupby
from typing import NamedTuple

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.methods.mse.result import Detection, FirstFlag, StockThen, TrialDetection
from catchadvice.methods.mse.statistics import spread
from catchadvice.methods.mse.study import Candidate, Study
from catchadvice.methods.mse.trajectories import BIOMASSES, Trajectories
from catchadvice.models.detection import Alarms, Datum, Draws, PathSet, enough_paths, measure, setting_paths
from catchadvice.models.procedure import series


class Monitored(NamedTuple):
    """One trial. The stock is as [replicate, year], and `gaps` are the half-sibling design by year."""

    data: PathSet
    gaps: Floats
    relative_tro: Floats
    non_spawning: Floats


def _lag(candidate: Candidate, name: str, feed: str) -> int:
    """Years from a value to the first review that has it."""
    procedure, latest = candidate.procedure, -candidate.management.data_lag
    last = series.last_year(feed, latest, latest + 1 - procedure.kin_lag(candidate.management.cohort_lag))
    own = procedure.own_series()
    return max(-last, own[name].lag) if own else -last


def monitored(study: Study, candidate: Candidate, paths: Trajectories) -> Monitored:
    """As the review would read them. It allows for the comparisons made only in the Cape Town Procedure."""
    data, columns = {}, paths.by_series()
    for name, feed in candidate.procedure.reviewed_series().items():
        first, lag = series.first_year(feed, study.start_year), _lag(candidate, name, feed)
        made = None if candidate.procedure.own_series() else columns.get(f"{feed}_comparisons")
        values = columns[feed] if made is None else np.where(made > 0, columns[feed], np.nan)
        for step, year in enumerate(range(first, first + study.years)):
            data[Datum(name, year, year + lag)] = Draws(
                values[:, step], None if made is None else made[:, step]
            )
    return Monitored(
        data,
        columns["hsp_max_gap"][0],
        paths.relative_tro,
        paths.biomass[:, :, BIOMASSES.index("non_spawning_biomass")],
    )


def reviewed(study: Study, reference: PathSet) -> list[Datum]:
    """The data within the horizon. The review takes a series' first years for history until they vary."""
    data = [
        datum
        for _, years in groupby(reference, lambda datum: datum.series)
        for datum in dropwhile(lambda datum: not reference[datum].varies(), years)
    ]
    first = min((datum.review for datum in data), default=0)
    # The stock is followed no further than the start of the year after the last.
    last = min(first + study.detection.horizon - 1, study.last_year + 1)
    return [datum for datum in data if datum.review <= last]


def _comparable(study: Study, data: list[Datum], trial: Monitored, reference: Monitored) -> PathSet:
    """The review does not compare half-siblings from another design."""
    paths = {datum: trial.data[datum] for datum in data}
    for datum, (values, made) in paths.items():
        step = datum.year - study.start_year
        if datum.series == "hsp" and made is not None and trial.gaps[step] != reference.gaps[step]:
            paths[datum] = Draws(np.full(len(values), np.nan), made)
    return paths


def _stock_then(study: Study, year: int, trial: Monitored, reference: Monitored) -> StockThen:
    step = year - study.start_year
    return StockThen(
        year=year,
        relative_tro=spread(trial.relative_tro[:, step]),
        reference_tro=spread(reference.relative_tro[:, step]),
        non_spawning_biomass=spread(trial.non_spawning[:, step]),
        reference_non_spawning_biomass=spread(reference.non_spawning[:, step]),
    )


def _first_flag(
    study: Study, found: Alarms, usual: Alarms, trial: Monitored, reference: Monitored
) -> FirstFlag | None:
    flags = [
        (year, -chance, name)
        for name, chances in found.checks.items()
        for year, chance in chances.cumulative.items()
        if chance > 0.5 and chance >= 2 * usual.checks[name].cumulative[year]
    ]
    if not flags:
        return None
    year, _, name = min(flags)
    return FirstFlag(
        series=name,
        years=year - study.start_year,
        chance=found.checks[name].cumulative[year],
        false_alarm=usual.checks[name].cumulative[year],
        stock=_stock_then(study, year, trial, reference),
    )


def detection(study: Study, candidate: Candidate, trials: Mapping[str, Monitored]) -> Detection | None:
    """`trials` have observation error. None without the reference, a series or enough replicates."""
    reference, checking = trials.get(study.trials[0].name), study.detection
    data = reviewed(study, reference.data) if reference else []
    if not (reference and data and enough_paths(study.replicates, checking)):
        return None
    sets = [_comparable(study, data, trial, reference) for trial in trials.values()]
    measured = measure(sets, checking, study.seed, sets[1:] if checking.against == "any_set" else ())
    reviews = list(measured[0].joint.cumulative)
    cases = []
    for (name, trial), found in zip(trials.items(), measured, strict=True):
        seen, flagged = found.joint.likely_by, found.any_check.likely_by
        cases.append(
            TrialDetection(
                trial=name,
                **dict(found),
                years_to_detection=seen and seen - study.start_year,
                years_to_any_flag=flagged and flagged - study.start_year,
                first_flag=_first_flag(study, found, measured[0], trial, reference),
                stock=_stock_then(study, seen or reviews[-1], trial, reference),
            )
        )
    procedure = candidate.procedure
    return Detection(
        procedure=candidate.name,
        checking=checking,
        labels={
            name: own[name].label if (own := procedure.own_series()) else series.SIMULATED[name]
            for name in measured[0].checks
        },
        first_review=reviews[0],
        last_review=reviews[-1],
        replicates=study.replicates,
        setting_replicates=setting_paths(study.replicates),
        reference=cases[0],
        trials=cases[1:],
    )
