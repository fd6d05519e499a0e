"""The close-kin components of 2018: section 2.2 of CCSBT-OMMP/1809/5 and of CCSBT-ESC/1809/20."""

import math
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from catchadvice.methods.ctp.simulated import kin_gaps
from catchadvice.methods.mse.procedures.indices import Adults, Component, Signals
from catchadvice.models.close_kin.parameters import DEFAULT_PHI, YOUNGEST_ADULT
from catchadvice.models.procedure.evidence import KinCounts, Past
from catchadvice.models.procedure.simulated import log_slope

_PHI = np.array(DEFAULT_PHI)


class KinComponent(Component):
    """The target is `gamma` times the level of the reference years."""

    years: int = Field(3, ge=2, le=50)
    gamma: float = Field(2.0, gt=0)
    reference_first_year: int = Field(2003, ge=1950)
    reference_last_year: int = 2012

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.reference_first_year > self.reference_last_year:
            raise ValueError("`reference_first_year` may not exceed `reference_last_year`")
        return self

    def gaps(self, past: Past, latest: int, last_cohort: int) -> list[str]:
        if self.reference_last_year > last_cohort:
            return [
                f"has a reference period to {self.reference_last_year}, but cohorts only to {last_cohort}"
            ]
        if last_cohort + 1 - self.years < self.reference_first_year:
            return [f"has a window of {self.years} cohorts, which starts before its reference period"]
        return kin_gaps(past, last_cohort, self.reference_first_year)

    def _target(self, adults: Adults) -> float:
        return self.gamma * adults.mean_tro(self.reference_first_year, self.reference_last_year)


class KinIndex(KinComponent):
    """CK1a, b and c. The index is comparisons over matches, pooled over cohorts.

    POP comparisons are weighted by the adult's φ, and HSPs are at most `hsp_gap` years apart. Otherwise the
    index would drift as the samples age, with no change in the stock. `response` is w and `buffer` δ.
    """

    pairs: Literal["pop", "hsp", "both"] = "both"
    years: int = Field(4, ge=1, le=50)
    hsp_gap: int = Field(3, ge=1, le=50)
    response: float = Field(0.25, ge=0, le=1)
    buffer: float = Field(0.05, ge=0, lt=1)

    def relative_index(self, signals: Signals) -> float:
        """Recent over reference, averaged evenly over the kinds of pair. NaN if either has no match."""
        kin = signals.evidence.kin(self.reference_first_year - self.hsp_gap)
        reference = slice(
            self.hsp_gap, self.hsp_gap + self.reference_last_year - self.reference_first_year + 1
        )
        ratios = []
        for pairs in ("pop", "hsp") if self.pairs == "both" else (self.pairs,):
            compared, found = self._by_cohort(kin, pairs)
            then, now = (
                (compared[part].sum(), found[part].sum()) for part in (reference, slice(-self.years, None))
            )
            ratios.append(now[0] / now[1] / (then[0] / then[1]) if min(*then, *now) > 0 else math.nan)
        return float(sum(ratios) / len(ratios))

    def _by_cohort(self, kin: KinCounts, pairs: str) -> tuple[np.ndarray, np.ndarray]:
        if pairs == "pop":
            adult = np.s_[:, YOUNGEST_ADULT:]
            return (kin.pop_comparisons[adult] * _PHI).sum(axis=1), kin.pop_matches[adult].sum(axis=1)
        return np.tril(kin.hsp_comparisons, self.hsp_gap).sum(axis=0), np.tril(
            kin.hsp_matches, self.hsp_gap
        ).sum(axis=0)

    def multiplier(self, signals: Signals) -> float:
        ratio = self.relative_index(signals) / self.gamma
        if abs(ratio - 1) < self.buffer:
            return 1.0
        return 1 - self.response + self.response * ratio / (1 + math.copysign(self.buffer, ratio - 1))


class KinTarget(KinComponent):
    """CK2, as in rh8: on the model's TRO to the last cohort. A `z_gain` above 0 makes it CK2z."""

    gain: float = Field(1.25, ge=0, le=100)
    response: float = Field(0.25, ge=0, le=1)
    buffer: float = Field(0.05, ge=0, lt=1)
    reactivity: float = Field(1.0, ge=0, le=10)
    rebuilding_years: int = Field(28, ge=1, le=200)
    z_gain: float = Field(0.0, ge=0, le=100)

    def multiplier(self, signals: Signals) -> float:
        adults = signals.adults
        assert adults is not None
        lag = signals.evidence.cohort_lag
        window = slice(-lag - self.years, -lag)
        tro = adults.tro[window]
        ratio, slope = float(tro[-1]) / self._target(adults), log_slope(tro)
        if ratio <= 1 - self.buffer:
            required = math.pow(self.gamma, 1 / self.rebuilding_years) - 1
            change = 1 + self.gain * min(slope - required, 0)
        elif ratio < 1 + self.buffer:
            change = 1.0
        else:
            inertia = (1 + self.gain * max(slope, 0)) * (1 - self.response)
            change = math.pow(inertia + self.response * ratio / (1 + self.buffer), self.reactivity)
        return max(change, 0) * (1 - self.z_gain * log_slope(adults.z[window]))


class KinSwitch(KinComponent):
    """As in rh12 and D25: on the model's TRO carried forward to the decision.

    The paper prints λ̃ − λ, which would cut the TAC as the stock grows; its text describes λ − λ̃.
    """

    gain: float = Field(1.25, ge=0, le=100)
    gain_rebuilt: float = Field(0.05, ge=0, le=100)
    lambda_min: float = Field(0.001, ge=-1, le=1)
    kappa: float = Field(20.0, gt=0)

    def rebuilt(self, adults: Adults) -> float:
        eta = float(adults.tro[-self.years :].mean()) / self._target(adults) - 1
        return (1 + math.tanh(self.kappa * eta)) / 2

    def multiplier(self, signals: Signals) -> float:
        assert signals.adults is not None
        gain = self.gain + (self.gain_rebuilt - self.gain) * signals.rebuilt
        required = self.lambda_min * (1 - signals.rebuilt)
        return 1 + gain * (log_slope(signals.adults.tro[-self.years :]) - required)
