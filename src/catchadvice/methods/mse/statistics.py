"""Performance statistics: CCSBT (2002), section 7, and Hillary, Preece and Davies (2018)."""

import math

import numpy as np
from scipy.special import betaincinv

from catchadvice.core.arrays import Floats
from catchadvice.methods.mse.result import Estimate
from catchadvice.methods.mse.study import Study
from catchadvice.methods.mse.trajectories import Trajectories
from catchadvice.models.procedure.series import SERIES

QUANTILES = (0.1, 0.5, 0.9)
SHORT_TERM, LONG_TERM, DECADE = 5, 20, 10
# Where the projection is too short for a statistic, or it has no cases.
NONE = Estimate(value=None)


def spread(values: Floats) -> Estimate:
    if not values.size or not np.isfinite(values).all():
        return NONE
    lower, median, upper = np.quantile(values, QUANTILES).tolist()
    return Estimate(value=median, lower=lower, upper=upper)


def chance(events: np.ndarray) -> Estimate:
    """`events` has a row for each replicate, which may span several years."""
    if not events.size:
        return NONE
    shares = events.reshape(len(events), -1).mean(axis=1)
    return Estimate(value=float(shares.mean()), se=float(shares.std()) / math.sqrt(len(shares)))


def _row_means(values: Floats) -> Estimate:
    return spread(values.mean(axis=1)) if values.size else NONE


def relative_changes(before: Floats, after: Floats, over: Floats) -> Floats:
    """(after − before) / over. A change to or from nothing is 100%, where the papers would divide by zero."""
    change = after - before
    return np.asarray(np.where(over > 0, change / np.where(over > 0, over, 1), np.sign(change)))


def rises_then_fall(tacs: Floats) -> tuple[int, int]:
    """Replicates whose first two decisions raise the TAC, and those of them whose third cuts it.

    `tacs` starts with the TAC in force.
    """
    if tacs.shape[1] < 4:
        return 0, 0
    change = np.diff(tacs[:, :4])
    twice = (change[:, :2] > 0).all(axis=1)
    return int(twice.sum()), int((twice & (change[:, 2] < 0)).sum())


def tac_steps(study: Study, paths: Trajectories, first_quota_year: int) -> Floats:
    """The TAC in force before the first block, and then each one decided."""
    block = first_quota_year - study.start_year
    in_force = paths.tac[:, block - 1] if block else np.full(len(paths), study.current_tac)
    return np.column_stack([in_force, paths.decided])


def _first_year(holds: np.ndarray, start: int) -> Estimate:
    return Estimate(value=start + int(np.argmax(holds))) if holds.any() else NONE


def stock_statistics(study: Study, paths: Trajectories, at_msy: Floats) -> dict[str, Estimate]:
    """Those of 2018. `at_msy` is each replicate's relative TRO at MSY."""
    start, tro, interim = study.start_year, paths.relative_tro, study.interim
    first, target = study.first_quota_year - start, study.objective.year - start
    centred = np.arange(target + 1 - first) - (target - first) / 2
    above_msy = tro > at_msy[:, None]
    return {
        "p_objective": chance(tro[:, target] > study.objective.depletion),
        "p_interim": chance(tro[:, target] > interim.depletion),
        "p_above_start": chance(tro[:, target] > tro[:, 0]),
        "p_still_rising": chance(tro[:, target + SHORT_TERM :][:, :1] > tro[:, [target]]),
        "p_above_msy": chance(above_msy[:, -DECADE:]),
        "status_start": spread(tro[:, 0]),
        "status": spread(tro[:, target]),
        "status_end": spread(tro[:, -1]),
        "lowest_status": spread(tro[:, : target + 1].min(axis=1)),
        "growth": spread(tro[:, target] / tro[:, 0]),
        "growth_end": spread(tro[:, -1] / tro[:, 0]),
        "tro_trend": spread((np.log(tro[:, first : target + 1]) * centred).sum(axis=1) / (centred**2).sum()),
        "interim_year": _first_year((tro > interim.depletion).mean(axis=0) >= interim.probability, start),
        "msy_year": _first_year(above_msy.mean(axis=0) >= 0.5, start),
    }


def tac_statistics(study: Study, paths: Trajectories, quota_years: list[int]) -> dict[str, Estimate]:
    """Those of 2018. `quota_years` are the first of each decision's block."""
    first, target = study.first_quota_year - study.start_year, study.objective.year - study.start_year
    tac, cpue = paths.tac[:, first : target + 1], paths.observed[:, :, SERIES.index("cpue")]
    decided = tac_steps(study, paths, quota_years[0])
    early = decided[:, : 1 + sum(year <= study.objective.year for year in quota_years)]
    before, after = early[:, :-1], early[:, 1:]
    changes = relative_changes(before, after, before)
    rises, falls = rises_then_fall(decided)
    # The paper prints the second shape as ½ + rises, which would count each fall twice.
    lower, median, upper = betaincinv(0.5 + falls, 0.5 + rises - falls, QUANTILES).tolist()
    decade = cpue[:, first : first + DECADE]
    return {
        "mean_tac": _row_means(tac),
        "mean_tac_later": _row_means(paths.tac[:, target + 1 :]),
        "tac_10th": Estimate(value=float(np.quantile(tac, QUANTILES[0], axis=0).mean())),
        "aav": _row_means(np.abs(changes)),
        "first_change": spread(decided[:, 1] - decided[:, 0]),
        "aav_later": _row_means(np.abs(changes[:, 1:])),
        "largest_cut": spread((before - after).max(axis=1, initial=0)),
        "largest_cut_ever": spread((-np.diff(decided)).max(axis=1, initial=0)),
        "p_rises_then_fall": chance(np.arange(rises) < falls),
        "p_rises_then_fall_beta": Estimate(value=median, lower=lower, upper=upper) if rises else NONE,
        "cpue_ratio": _row_means(decade / cpue[:, :1]) if decade.shape[1] == DECADE else NONE,
    }


def statistics_of_2002(study: Study, paths: Trajectories, last_catch: float) -> dict[str, Estimate]:
    """The paper's y is the first quota year, and its 2020 is the year of the objective."""
    y, target = study.first_quota_year - study.start_year, study.objective.year - study.start_year
    spawning, potential = paths.biomass[:, y:, 0], paths.biomass[:, y:, 2]
    # From the year before y.
    catch = np.column_stack([np.full(len(paths), last_catch), paths.catch.sum(axis=2)])[
        :, y : y + LONG_TERM + 1
    ]
    change = relative_changes(catch[:, :-1], catch[:, 1:], catch[:, 1:])
    short, long = (study.years - y >= years for years in (SHORT_TERM, LONG_TERM))
    with np.errstate(divide="ignore", invalid="ignore"):
        return {
            "mean_catch_5": _row_means(catch[:, 1 : SHORT_TERM + 1]) if short else NONE,
            "mean_catch_20": _row_means(catch[:, 1:]) if long else NONE,
            "aav_catch": _row_means(np.abs(change)) if long else NONE,
            "catch_change": spread(change.ravel()) if long else NONE,
            "biomass_over_historical": spread(paths.biomass[:, target, 0] / paths.historical_biomass[:, 0]),
            "biomass_growth_5": spread(spawning[:, SHORT_TERM] / spawning[:, 0]) if short else NONE,
            "biomass_growth_20": spread(spawning[:, LONG_TERM] / spawning[:, 0]) if long else NONE,
            "potential_growth_20": spread(potential[:, LONG_TERM] / potential[:, 0]) if long else NONE,
            "years_potential_lower": chance(potential[:, 1 : LONG_TERM + 1] < potential[:, :1])
            if long
            else NONE,
            "surplus_production": spread(paths.surplus_production),
        }
