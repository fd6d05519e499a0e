"""The result of a closed-loop test."""

import re
from collections.abc import Iterator
from typing import Literal

from catchadvice.core.results import Frozen, Result
from catchadvice.methods.mse.management import Management
from catchadvice.methods.mse.study import Interim, Objective
from catchadvice.methods.mse.trials import Conditions
from catchadvice.models.detection import Alarms, Checking

Row = dict[str, float | int | str | None]


class Estimate(Frozen):
    """A median with the 10th and 90th percentiles, a probability with its standard error, or one value."""

    value: float | None
    lower: float | None = None
    upper: float | None = None
    se: float | None = None


class Band(Frozen):
    """The median and the 10th and 90th percentiles, by year."""

    years: tuple[int, ...]
    lower: tuple[float, ...]
    median: tuple[float, ...]
    upper: tuple[float, ...]


class Tuning(Frozen):
    """If the objective was not `met`, `value` is the one tried that came nearest.

    `fresh_se` is that of the gap between the objective and the probability on fresh replicates.
    """

    parameter: str
    label: str = ""
    lower: float
    upper: float
    objective: Objective
    value: float
    probability: float
    met: bool
    tried: tuple[tuple[float, float], ...]
    fresh_probability: float
    fresh_se: float
    confirmed: bool


class Parameter(Frozen):
    name: str
    label: str = ""
    value: bool | int | float | str | tuple[float, ...]
    source: Literal["published", "default", "cycle", "tuned"]


class TestedRule(Frozen):
    """A declared rule. For each of its `series`: the simulated one that feeds it, its label and its lag."""

    title: str
    source: str | None
    description: str | None
    series: dict[str, str]
    labels: dict[str, str]
    data_lags: dict[str, int]
    lengths: str | None


class TestedProcedure(Frozen):
    name: str
    kind: str
    parameters: tuple[Parameter, ...]
    management: Management
    decisions: dict[int, int]
    tuning: Tuning | None
    rule: TestedRule | None = None


class TestedTrial(Frozen):
    """`changes` are its conditions that differ from the reference trial's, or there from the defaults."""

    name: str
    conditions: Conditions
    changes: tuple[str, ...]
    reference_set: str | None
    replicates: int
    cells: int
    catch_shares: dict[str, float]
    unaccounted_share: float
    msy: Estimate
    relative_tro_at_msy: Estimate


class Performance(Frozen):
    """One procedure on one trial. The manual defines the `statistics`. Only the reference has `worms`."""

    procedure: str
    trial: str
    replicates: int
    statistics: dict[str, Estimate]
    decisions: int
    failed_decisions: int
    failed_replicates: int
    failed_by_year: dict[int, int]
    limited_decisions: int
    short_replicates: int
    two_rises: int
    two_rises_then_fall: int
    series: dict[str, Band]
    worms: dict[str, tuple[tuple[float, ...], ...]] = {}

    def value(self, statistic: str) -> float | None:
        return self.statistics[statistic].value


class StockThen(Frozen):
    """The stock over its unfished level at the start of `year`, on a trial and on the reference trial."""

    year: int
    relative_tro: Estimate
    reference_tro: Estimate
    non_spawning_biomass: Estimate
    reference_non_spawning_biomass: Estimate


class FirstFlag(Frozen):
    """The series whose check is first to have flagged over half of a trial's replicates, and the stock then.

    A check counts only while its `chance` is at least twice its `false_alarm` rate by the same review.
    """

    series: str
    years: int
    chance: float
    false_alarm: float
    stock: StockThen


class TrialDetection(Alarms):
    """Years count from the start until the joint test, or any check, has flagged over half of the replicates.

    `stock` is as it stands when the joint test has, or else at the last review.
    """

    trial: str
    years_to_detection: int | None
    years_to_any_flag: int | None
    first_flag: FirstFlag | None
    stock: StockThen


class Detection(Frozen):
    """The yearly review under one procedure. Flags on the `reference` trial are false alarms."""

    procedure: str
    checking: Checking
    labels: dict[str, str]
    first_review: int
    last_review: int
    replicates: int
    setting_replicates: int
    reference: TrialDetection
    trials: tuple[TrialDetection, ...]

    def rows(self) -> Iterator[Row]:
        for case in (self.reference, *self.trials):
            checks = {f"{name}_projection": chances for name, chances in case.checks.items()}
            for check, chances in (checks | {"any_check": case.any_check, "joint": case.joint}).items():
                place: Row = {"procedure": self.procedure, "trial": case.trial, "check": check}
                for year, so_far in chances.cumulative.items():
                    yield place | {"year": year, "yearly": chances.yearly.get(year), "cumulative": so_far}


class SimulatedPaths(Frozen):
    """Values by series, year and replicate."""

    procedure: str
    trial: str
    values: dict[str, dict[int, tuple[float | None, ...]]]

    def rows(self, digits: int = 6) -> list[Row]:
        """In the layout that `metarules` reads. TACs stay whole, and pairs are too few to round."""
        figures = dict.fromkeys(self.values, digits) | {"tac": 10}
        return [
            {
                "series": series,
                "year": year,
                "replicate": replicate,
                "value": _rounded(value, figures[series]),
            }
            for series, by_year in self.values.items()
            for year, values in by_year.items()
            for replicate, value in enumerate(values, 1)
        ]


def _rounded(value: float | None, digits: int) -> float | int | None:
    if value is None:
        return None
    rounded = float(f"{value:.{digits}g}")
    return int(rounded) if rounded.is_integer() else rounded


class MseResult(Result):
    """`performance` runs through the trials for each procedure in turn. The first trial is the reference."""

    start_year: int
    first_quota_year: int
    last_year: int
    historical_year: int | None
    replicates: int
    current_tac: int
    management: Management
    objective: Objective
    interim: Interim
    procedures: tuple[TestedProcedure, ...]
    trials: tuple[TestedTrial, ...]
    performance: tuple[Performance, ...]
    paths: tuple[SimulatedPaths, ...] = ()
    detection: tuple[Detection, ...] = ()
    # Each year's TAC before the first block, and the last of them.
    standing_tacs: dict[int, int] = {}
    tac_in_force: int | None = None
    hsp_max_gap: int | None = None
    largest_se: float | None = None
    reports_tuning_replicates: bool = False
    # The stock is followed to the start of `end_year`. `first_data` are the last years at the first decision.
    end_year: int | None = None
    first_data: dict[str, int] = {}
    decisions: int = 0
    failed_decisions: int = 0

    def of(self, procedure: str, trial: str | None = None) -> Performance:
        wanted = procedure, trial or self.trials[0].name
        return next(case for case in self.performance if (case.procedure, case.trial) == wanted)

    def headline(self) -> dict[str, float | int | str]:
        values: dict[str, float | int | str] = {"Replicates": self.replicates}
        above = f"chance that TRO is above {self.objective.depletion:g} of unfished in {self.objective.year}"
        for procedure in self.procedures:
            case, name = self.of(procedure.name), procedure.name
            if tuning := procedure.tuning:
                state = "tuned" if tuning.met else "NOT tuned"
                values[f"{name}: {tuning.label}, {state}"] = tuning.value
            values[f"{name}: {above}"] = case.value("p_objective") or 0
            values[f"{name}: mean TAC (t)"] = round(case.value("mean_tac") or 0)
        return values | {"Failed decisions": sum(case.failed_decisions for case in self.performance)}

    def exports(self) -> dict[str, list[Row]]:
        tables = {"statistics": list(self._statistics()), "series": list(self._series())}
        if self.detection:
            tables["detection"] = [row for found in self.detection for row in found.rows()]
        for number, paths in enumerate(self.paths, 1):
            name = "paths-" + "-".join(re.findall(r"[a-z0-9]+", paths.trial.lower())[:6] or ["trial"])[:60]
            while name in tables:
                name += f"-{number}"
            tables[name] = paths.rows()
        return tables

    def _statistics(self) -> Iterator[Row]:
        for case in self.performance:
            place: Row = {"procedure": case.procedure, "trial": case.trial}
            for name, estimate in case.statistics.items():
                yield place | {"statistic": name} | estimate.model_dump()
            for name in ("replicates", "decisions", "failed_decisions", "limited_decisions", "two_rises"):
                yield place | {"statistic": name, "value": getattr(case, name)}

    def _series(self) -> Iterator[Row]:
        for case in self.performance:
            for name, band in case.series.items():
                place: Row = {"procedure": case.procedure, "trial": case.trial, "series": name}
                for year, *values in zip(band.years, band.lower, band.median, band.upper, strict=True):
                    rounded = (_rounded(value, 6) for value in values)
                    yield (
                        place | {"year": year} | dict(zip(("lower", "median", "upper"), rounded, strict=True))
                    )
