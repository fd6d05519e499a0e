"""The conditions under which a procedure is tested."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field, model_validator

from catchadvice.core.arrays import Floats, Integers
from catchadvice.models.operating.reference import ReferenceSet
from catchadvice.models.operating.scenario import Scenario

Amount = Annotated[float, Field(ge=0)]
# The hierarchy of 2002, section 6.2: the level at which each kind of error enters.
ERRORS = {"observation_error": 2, "process_error": 3, "estimation_error": 4}
ALL_CELLS = 5
GOLDEN_RATIO = (1 + 5**0.5) / 2


class Conditions(Scenario):
    """A scenario, with the level of the hierarchy and the way in which a TAC becomes removals."""

    level: int = Field(ALL_CELLS, ge=1, le=ALL_CELLS, description="How much uncertainty, from 1 for none")
    cell: int | None = Field(None, ge=0, description="Counted from 0. Below level 5, the heaviest by default")
    cpue_sd_floor: float = Field(0.0, ge=0, le=3, description="The least log SD of simulated CPUE")
    catch_shares: dict[str, Amount] | None = Field(None, description="Each fishery's share of the TAC")
    unaccounted_share: float | None = Field(None, ge=0, le=2, description="Tonnes for each tonne of TAC")
    unaccounted_tonnes: dict[str, Amount] = Field({}, description="A year, by fishery")
    implementation_sd: float = Field(0.0, ge=0, le=1, description="Of the log of catch over TAC")

    @model_validator(mode="before")
    @classmethod
    def _errors_of_level(cls, values: Any) -> Any:
        if isinstance(values, dict) and str(level := values.get("level")) in map(str, range(1, ALL_CELLS)):
            return {error: int(str(level)) >= enters for error, enters in ERRORS.items()} | values
        return values


class NamedTrial(NamedTuple):
    title: str
    conditions: dict[str, float]


# Hillary, Preece and Davies (2018): CCSBT-ESC/1809/19, section 4, and 1809/20, section 4.
NAMED_TRIALS = {
    "reclow5": NamedTrial("Low recruitment", {"recruitment_factor": 0.5, "recruitment_years": 5}),
    "rechigh": NamedTrial("High recruitment", {"recruitment_factor": 1.5, "recruitment_years": 5}),
    "cpueupq": NamedTrial("Catchability step", {"catchability_factor": 1.25}),
    "updownq": NamedTrial("Catchability pulse", {"catchability_factor": 1.5, "catchability_years": 5}),
    "cpuehcv": NamedTrial("High CPUE CV", {"cpue_sd_floor": 0.3}),
    "cpuenocrp": NamedTrial("No effort creep", {"effort_creep": 0.0}),
    "gtqtr": NamedTrial("Gene-tagging bias trend", {"gt_bias_trend": 0.01}),
    "selrev": NamedTrial("Selectivity drift", {"selectivity_drift": 0.25}),
    "selalt": NamedTrial("Alternating selectivity", {"selectivity_alternation": 5}),
    "level1": NamedTrial("Deterministic", {"level": 1}),
    "level2": NamedTrial("Observation error", {"level": 2}),
    "level3": NamedTrial("Process error", {"level": 3}),
    "level4": NamedTrial("Estimation error", {"level": 4}),
}


@dataclass(frozen=True, eq=False)
class Trial:
    """`stock` is a place in the study's reference sets. `file` names that set, unless it is the main one."""

    name: str
    conditions: Conditions = Conditions()  # noqa: RUF009
    stock: int = 0
    file: str | None = None

    def cell(self, stock: ReferenceSet, replicate: int) -> int:
        if self.conditions.cell is not None:
            return self.conditions.cell
        if self.conditions.level < ALL_CELLS:
            return int(np.argmax(stock.cell_weight))
        return int(_spread_draws(stock)[replicate % len(stock.draws)])

    @property
    def deterministic(self) -> bool:
        """Whether every replicate would be the same."""
        conditions = self.conditions
        noisy = conditions.implementation_sd or any(getattr(conditions, error) for error in ERRORS)
        return not noisy and (conditions.level < ALL_CELLS or conditions.cell is not None)

    def scenario(self, stock: ReferenceSet, cell: int) -> Scenario:
        conditions = self.conditions
        cpue_sd = stock.cpue_sd[cell] if conditions.cpue_sd is None else conditions.cpue_sd
        if cpue_sd < conditions.cpue_sd_floor:
            return conditions.model_copy(update={"cpue_sd": conditions.cpue_sd_floor})
        return conditions

    def catch_shares(self, stock: ReferenceSet) -> Floats:
        if self.conditions.catch_shares is None:
            return stock.catch_shares()
        weights = by_fishery(self.conditions.catch_shares, stock.fisheries)
        return np.asarray(weights / weights.sum())

    def unaccounted_shares(self, stock: ReferenceSet) -> Floats:
        """A given total is split as recent unaccounted catch was, or else as the TAC is."""
        recent, total = stock.unaccounted_shares(), self.conditions.unaccounted_share
        if total is None:
            return recent
        return np.asarray(total * (recent / recent.sum() if recent.any() else self.catch_shares(stock)))


@lru_cache(maxsize=8)
def _spread_draws(stock: ReferenceSet) -> Integers:
    """The draws, ordered so that any run of replicates holds the cells in nearly their true shares.

    In the file's order, a small study would meet one unrepresentative sample of cells whatever its seed.
    """
    places = np.arange(1, len(stock.draws) + 1) * GOLDEN_RATIO % 1
    return np.sort(stock.draws)[places.argsort().argsort()]


def by_fishery(amounts: dict[str, float], fisheries: tuple[str, ...]) -> Floats:
    return np.array([amounts.get(name, 0.0) for name in fisheries], dtype=float)
