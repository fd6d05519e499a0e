"""Sums up the replicates of one procedure on one trial."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.methods.mse import statistics
from catchadvice.methods.mse.result import Band, Performance, SimulatedPaths
from catchadvice.methods.mse.study import Candidate, Study
from catchadvice.methods.mse.trajectories import BIOMASSES, FAILED, LIMITED, Trajectories
from catchadvice.methods.mse.trials import Trial
from catchadvice.models.procedure.series import SERIES, first_year

WORMS = 10
NOTABLE_SHORTFALL = 0.01


def _band(years: Iterable[int], values: Floats) -> Band:
    lower, median, upper = np.quantile(values, statistics.QUANTILES, axis=0).tolist()
    return Band(years=tuple(years), lower=lower, median=median, upper=upper)


def _series(study: Study, paths: Trajectories, fisheries: tuple[str, ...], tro: Floats) -> dict[str, Band]:
    years = range(study.start_year, study.last_year + 1)
    states = range(study.start_year, study.last_year + 2)
    bands = {
        "tac": _band(years, paths.tac),
        "relative_tro": _band(range(states.stop - tro.shape[1], states.stop), tro),
        "recruitment": _band(states, paths.recruitment),
        "catch": _band(years, paths.catch.sum(axis=2)),
        "unaccounted_catch": _band(years, paths.unaccounted),
    }
    for place, name in enumerate(BIOMASSES):
        if study.historical_year is None:
            bands[name] = _band(states, paths.biomass[:, :, place])
        else:
            values = np.column_stack([paths.historical_biomass[:, place], paths.biomass[:, :, place]])
            bands[name] = _band((study.historical_year, *states), values)
    for place, name in enumerate(fisheries):
        bands[f"catch: {name}"] = _band(years, paths.catch[:, :, place])
        bands[f"harvest_rate: {name}"] = _band(years, paths.harvest_rate[:, :, place])
    return bands


def summarise(
    study: Study, candidate: Candidate, trial: Trial, paths: Trajectories, at_msy: Floats
) -> Performance:
    stock = study.stocks[trial.stock]
    decisions = candidate.management.decisions(study.start_year, study.last_year)
    failed, tro = paths.outcome == FAILED, np.column_stack([paths.past_relative_tro, paths.relative_tro])
    rises, falls = statistics.rises_then_fall(statistics.tac_steps(study, paths, min(decisions.values())))
    worms = {"tac": paths.tac[:WORMS].tolist(), "relative_tro": tro[:WORMS].tolist()}
    return Performance(
        procedure=candidate.name,
        trial=trial.name,
        replicates=len(paths),
        statistics=statistics.stock_statistics(study, paths, at_msy)
        | statistics.tac_statistics(study, paths, list(decisions.values()))
        | statistics.statistics_of_2002(study, paths, float(stock.catch[-1:].sum())),
        decisions=failed.size,
        failed_decisions=int(failed.sum()),
        failed_replicates=int(failed.any(axis=1).sum()),
        failed_by_year={
            year: count for year, count in zip(decisions, failed.sum(axis=0).tolist(), strict=True) if count
        },
        limited_decisions=int((paths.outcome == LIMITED).sum()),
        short_replicates=int((paths.shortfall > NOTABLE_SHORTFALL).any(axis=1).sum()),
        two_rises=rises,
        two_rises_then_fall=falls,
        series=_series(study, paths, stock.fisheries, tro),
        worms=worms if trial is study.trials[0] else {},
    )


def simulated_paths(
    procedure: str,
    trial: str,
    paths: Trajectories,
    start_year: int,
    years: int,
    replicates: int,
    feeds: Mapping[str, str] | None = None,
    history: Mapping[str, Mapping[int, float]] | None = None,
) -> SimulatedPaths:
    """The first years of the first replicates, each after the same real `history` of some series.

    `feeds` are a declared rule's names for the series.
    """

    def by_year(values: Floats, first: int) -> dict[int, tuple[float | None, ...]]:
        return {
            year: tuple(None if math.isnan(value) else value for value in column)
            for year, column in enumerate(values[:replicates, :years].T.tolist(), first)
        }

    columns = paths.by_series()
    named = dict(zip(SERIES, SERIES, strict=True)) if feeds is None else feeds
    values = {name: by_year(columns[feed], first_year(feed, start_year)) for name, feed in named.items()}
    for name, past in (history or {}).items():
        count = min(len(paths), replicates)
        values[name] = {year: (value,) * count for year, value in past.items()} | values[name]
    values["relative_tro"] = by_year(paths.relative_tro, start_year)
    values["tac"] = by_year(paths.tac, start_year)
    return SimulatedPaths(procedure=procedure, trial=trial, values=values)
