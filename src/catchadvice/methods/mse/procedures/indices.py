"""The CPUE and gene-tagging components of 2018: section 2.1 of CCSBT-OMMP/1809/5 and of CCSBT-ESC/1809/20.

Each gives a multiplier Δ of the TAC, or NaN where it lacks data.
"""

import math
from typing import NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from catchadvice.core.arrays import Floats
from catchadvice.core.results import Frozen
from catchadvice.models.procedure.evidence import Evidence, Past
from catchadvice.models.procedure.simulated import cpue_gaps, log_slope


class Adults(NamedTuple):
    """The adult model's TRO and Z, from `first_year` to the year after the latest data."""

    first_year: int
    tro: Floats
    z: Floats

    def mean_tro(self, first: int, last: int) -> float:
        return float(self.tro[first - self.first_year : last + 1 - self.first_year].mean())


class Signals(NamedTuple):
    """`rebuilt` goes from 0 to 1 as estimated TRO passes its target."""

    evidence: Evidence
    adults: Adults | None = None
    rebuilt: float = 0.0


class Component(Frozen):
    """`weight` is ω: the component acts as 1 + ω (Δ − 1)."""

    weight: float = Field(1.0, ge=0, le=10)

    def multiplier(self, signals: Signals) -> float:
        raise NotImplementedError

    def gaps(self, past: Past, latest: int, last_cohort: int) -> list[str]:
        return []


class CpueTrend(Component):
    """C1. With `gain_rebuilt`, the gain switches as it does in rh12."""

    years: int = Field(7, ge=2, le=50)
    gain: float = Field(1.5, ge=0, le=100)
    gain_rebuilt: float | None = Field(None, ge=0, le=100)
    asymmetry: float = Field(0.0, ge=-1, le=1)
    threshold: float = Field(0.03, ge=0, le=1)

    def multiplier(self, signals: Signals) -> float:
        slope, gain = log_slope(signals.evidence.cpue(self.years)), self.gain
        if self.gain_rebuilt is not None:
            gain += (self.gain_rebuilt - gain) * signals.rebuilt
        if abs(slope) < self.threshold:
            return 1.0
        return 1 + gain * (1 + self.asymmetry if slope <= 0 else 1 - self.asymmetry) * slope

    def gaps(self, past: Past, latest: int, last_cohort: int) -> list[str]:
        return cpue_gaps(past, latest, self.years)


class CpueTarget(Component):
    """C2. From the year `until`, if there is one, it follows the trend instead, as rh11 does.

    If `relative`, `target` and `limit` are multiples of the mean of the last `years` real values.
    """

    years: int = Field(4, ge=1, le=50)
    target: float = Field(1.0, gt=0)
    limit: float = Field(0.25, gt=0)
    relative: bool = True
    reactivity: float = Field(1.0, ge=0, le=10)
    until: int | None = None
    trend_gain: float = Field(1.0, ge=0, le=100)
    trend_years: int = Field(7, ge=2, le=50)

    @model_validator(mode="after")
    def _target_above_limit(self) -> Self:
        if self.target <= self.limit:
            raise ValueError("`target` must be above `limit`")
        return self

    def multiplier(self, signals: Signals) -> float:
        evidence = signals.evidence
        if self.until is not None and evidence.year >= self.until:
            return 1 + self.trend_gain * log_slope(evidence.cpue(self.trend_years))
        index = float(evidence.cpue(self.years).mean())
        if self.relative:
            index /= float(evidence.cpue(self.years, evidence.past.start_year - 1).mean())
        if index < self.limit:
            return math.pow(2, -self.reactivity) * (index / self.limit) ** 2
        return math.pow((1 + (index - self.limit) / (self.target - self.limit)) / 2, self.reactivity)

    def gaps(self, past: Past, latest: int, last_cohort: int) -> list[str]:
        found = cpue_gaps(past, past.start_year - 1 if self.relative else latest, self.years)
        if self.until is not None:
            found += cpue_gaps(past, max(latest, self.until - 1), self.trend_years)
        return found


class GeneTaggingLimit(Component):
    """GT1. The papers print the upper branch over N_low, which would make Δ jump at N_high."""

    years: int = Field(5, ge=1, le=50)
    low: float = Field(7e5, gt=0)
    high: float = Field(2.6e6, gt=0)
    power_low: float = Field(1.5, ge=0, le=10)
    power_high: float = Field(0.25, ge=0, le=10)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.low > self.high:
            raise ValueError("`low` may not exceed `high`")
        return self

    def multiplier(self, signals: Signals) -> float:
        from catchadvice.methods.ctp.rule import threshold_response, weighted_mean

        mean = weighted_mean(*signals.evidence.gene_tagging(self.years))
        if math.isnan(mean):
            return math.nan
        return float(threshold_response(mean, self.low, self.high, self.power_low, self.power_high))


class GeneTaggingTrend(Component):
    """GT2, over the years of the window that have an estimate."""

    years: int = Field(5, ge=2, le=50)
    gain: float = Field(0.5, ge=0, le=100)

    def multiplier(self, signals: Signals) -> float:
        estimates, _ = signals.evidence.gene_tagging(self.years)
        years = np.flatnonzero(estimates)
        return 1 + self.gain * log_slope(estimates[years], years.astype(float))
