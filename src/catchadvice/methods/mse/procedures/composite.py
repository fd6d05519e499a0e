"""A procedure made of the 2018 components."""

import math
from collections.abc import Callable
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from catchadvice.methods.ctp.parameters import Parameters
from catchadvice.methods.ctp.simulated import adviser
from catchadvice.methods.mse.procedures.indices import (
    Adults,
    Component,
    CpueTarget,
    CpueTrend,
    GeneTaggingLimit,
    GeneTaggingTrend,
    Signals,
)
from catchadvice.methods.mse.procedures.kin import KinIndex, KinSwitch, KinTarget
from catchadvice.models.close_kin.parameters import ADULT_AGES, ModelParameters
from catchadvice.models.procedure.evidence import Evidence, Past
from catchadvice.models.procedure.simulated import Procedure, Rule


class Composite(Procedure):
    """The `product` of the components, or the `sum` of their changes times those of gene tagging.

    `multiplier` scales every decision. It is not in the papers, and lets a rule with no target be tuned.
    """

    form: Literal["product", "sum"] = "product"
    multiplier: float = Field(1.0, ge=0, le=10)
    cpue_trend: CpueTrend | None = None
    cpue_target: CpueTarget | None = None
    gt_limit: GeneTaggingLimit | None = None
    gt_trend: GeneTaggingTrend | None = None
    kin_index: KinIndex | None = None
    kin_target: KinTarget | None = None
    kin_switch: KinSwitch | None = None
    adult_model: ModelParameters = ModelParameters()

    @model_validator(mode="after")
    def _whole(self) -> Self:
        model = self.adult_model
        if not self.components():
            raise ValueError("name at least one component, such as `cpue_trend: {}`")
        if self.cpue_trend and self.cpue_trend.gain_rebuilt is not None and not self.kin_switch:
            raise ValueError(
                "`cpue_trend.gain_rebuilt` needs `kin_switch`, which says when the stock is rebuilt"
            )
        if any(
            kin and kin.reference_first_year < model.first_cohort
            for kin in (self.kin_target, self.kin_switch)
        ):
            raise ValueError("the reference years may not start before `adult_model.first_cohort`")
        if model.z_min > model.z_max or len(model.phi) != ADULT_AGES or not model.phi[-1]:
            raise ValueError(f"`adult_model` needs `z_min` up to `z_max`, and {ADULT_AGES} values of `phi`")
        return self

    def components(self) -> dict[str, Component]:
        return {name: value for name, value in self if isinstance(value, Component)}

    def fits_adults(self) -> bool:
        return bool(self.kin_target or self.kin_switch)

    def values(self) -> dict[str, Any]:
        unused = () if self.fits_adults() else ("adult_model.",)
        if self.cpue_target and self.cpue_target.until is None:
            unused += ("cpue_target.trend_",)  # type: ignore[assignment]
        return {name: value for name, value in super().values().items() if not name.startswith(unused)}

    def gaps(self, past: Past, latest: int, last_cohort: int) -> list[str]:
        return [
            gap
            for component in self.components().values()
            for gap in component.gaps(past, latest, last_cohort)
        ]

    def prepare(self) -> Rule:
        fit = _adult_fitter(self.adult_model) if self.fits_adults() else None

        def decide(evidence: Evidence) -> float:
            adults = fit(evidence) if fit else None
            if fit and adults is None:
                return math.nan
            rebuilt = self.kin_switch.rebuilt(adults) if self.kin_switch and adults else 0.0
            return evidence.current_tac * self.combine(Signals(evidence, adults, rebuilt))

        return decide

    def combine(self, signals: Signals) -> float:
        """No factor goes below 0, since two negative ones would make a rise."""
        added, product = 1.0, self.multiplier
        for name, component in self.components().items():
            change = component.weight * (component.multiplier(signals) - 1)
            if math.isnan(change):
                return math.nan
            if self.form == "sum" and not name.startswith("gt_"):
                added += change
            else:
                product *= max(1 + change, 0)
        return max(added, 0) * product


def _adult_fitter(settings: ModelParameters) -> Callable[[Evidence], Adults | None]:
    """The Cape Town Procedure's fit, under a rule with the shortest windows, whose TAC is not used."""
    from catchadvice.models.close_kin.adult_model import model_of, project

    first = settings.first_cohort
    parameters = Parameters(
        **settings.model_dump(),
        cpue_years=1,
        gt_years=1,
        reference_first_year=first,
        reference_last_year=first,
    )
    advise, model = adviser(parameters), model_of(parameters)

    def fit(evidence: Evidence) -> Adults | None:
        advice = advise(evidence)
        if not advice.optimum.converged:
            return None
        return Adults(first, advice.tro, project(advice.optimum.estimates, model, len(advice.tro)).z)

    return fit
