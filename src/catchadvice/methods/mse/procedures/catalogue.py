"""The procedures that a cycle can name. Each is a configuration, and says which values its paper gives."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from catchadvice.methods.ctp.parameters import Parameters
from catchadvice.methods.ctp.simulated import LIMITS, CapeTown
from catchadvice.methods.mse.procedures.composite import Composite
from catchadvice.methods.mse.procedures.simple import ConstantCatch, CpueSlope, ZeroCatch
from catchadvice.models.close_kin.parameters import ModelParameters
from catchadvice.models.procedure.simulated import Procedure, merged


class Dial(NamedTuple):
    """The parameter that tuning turns, and its range. A count of years takes only `whole` values."""

    parameter: str
    lower: float
    upper: float
    whole: bool = False


@dataclass(frozen=True)
class Preset:
    """Values that are neither `published` nor `chosen` are the model's defaults, which are ours too."""

    model: type[Procedure]
    dial: Dial | None = None
    published: dict[str, Any] = field(default_factory=dict)
    chosen: dict[str, Any] = field(default_factory=dict)
    management: dict[str, Any] = field(default_factory=dict)

    @property
    def parameters(self) -> dict[str, Any]:
        return merged(self.chosen, self.published)


_UNLIMITED = {"min_change": None, "max_change": None}
_CAPPED = {"max_tac": 32000}
_UNPUBLISHED = {"phi", "first_cohort"}
# Table 2.1 of the September paper, and of the June one.
_SEPTEMBER_MODEL = ModelParameters().model_dump(exclude=_UNPUBLISHED)
_JUNE_MODEL = _SEPTEMBER_MODEL | {"sigma_r": 0.2, "rho": 0.0, "chi_init_sd": 0.2}
_SWITCH = {"kappa": 20.0, "reference_first_year": 2003, "reference_last_year": 2012}

_MULTIPLIER = Dial("multiplier", 0.5, 1.5)
_CPUE_TARGET = Dial("cpue_target.target", 0.4, 4.0)
_INDEX_TARGET = Dial("kin_index.gamma", 0.3, 6.0)
_REQUIRED_GROWTH = Dial("kin_switch.lambda_min", -0.2, 0.2)


def _june(dial: Dial, *components: str, **published: Any) -> Preset:
    return Preset(Composite, dial, {name: {} for name in components} | published)


def _september(dial: Dial, chosen: dict[str, Any], capped: bool, **published: Any) -> Preset:
    return Preset(
        Composite, dial, {"form": "sum", "gt_limit": {}} | published, chosen, _CAPPED if capped else {}
    )


PRESETS = {
    "ctp": Preset(
        CapeTown, Dial("lambda_min", -0.3, 0.3), Parameters().model_dump(exclude=_UNPUBLISHED | LIMITS)
    ),
    "zero": Preset(ZeroCatch, management=_UNLIMITED),
    # Its default and its range are multiples of the current TAC.
    "constant": Preset(ConstantCatch, Dial("tac", 0, 3), management=_UNLIMITED),
    "cpue_slope": Preset(CpueSlope, Dial("k", 0.3, 2.0), {"weight": 0.5, "years": 10}),
    "composite": Preset(Composite, _MULTIPLIER),
    "rh1": _june(_MULTIPLIER, "cpue_trend", "gt_limit"),
    "rh2": _june(_MULTIPLIER, "cpue_trend", "gt_trend"),
    "rh3": _june(_CPUE_TARGET, "cpue_target", "gt_limit"),
    "rh4": _june(_CPUE_TARGET, "cpue_target", "gt_trend"),
    "rh5": _june(_INDEX_TARGET, "cpue_trend", "gt_limit", kin_index={"pairs": "pop"}),
    "rh6": Preset(
        Composite, _INDEX_TARGET, chosen={"cpue_trend": {}, "gt_limit": {}, "kin_index": {"pairs": "hsp"}}
    ),
    "rh7": _june(_INDEX_TARGET, "cpue_trend", "gt_limit", kin_index={"pairs": "both"}),
    "rh8": _june(
        Dial("kin_target.gamma", 0.3, 20.0),
        *("cpue_trend", "gt_limit"),
        kin_target={"rebuilding_years": 28},
        adult_model=_JUNE_MODEL,
    ),
    # The loader sets `until` to the year of the objective.
    "rh11": _september(_CPUE_TARGET, {"cpue_target": {"weight": 0.5}}, True),
    "rh12": _september(
        _REQUIRED_GROWTH,
        {"cpue_trend": {"gain_rebuilt": 0.25}},
        True,
        cpue_trend={"threshold": 0.0},
        kin_switch=_SWITCH | {"gamma": 2.0},
        adult_model=_SEPTEMBER_MODEL,
    ),
    "d25": _september(
        _REQUIRED_GROWTH,
        {"kin_switch": {"gamma": 2.5}},
        False,
        kin_switch=_SWITCH,
        adult_model=_SEPTEMBER_MODEL,
    ),
}
# The series skips these: neither paper mentions them.
UNDESCRIBED = ("rh9", "rh10")
