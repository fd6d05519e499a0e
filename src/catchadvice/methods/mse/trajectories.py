"""What is kept of each replicate."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.models.procedure.series import OBSERVED

MADE, FAILED, LIMITED = 0, 1, 2
BIOMASSES = ("spawning_biomass", "non_spawning_biomass", "spawning_potential")


@dataclass(frozen=True, eq=False)
class Trajectories:
    """The first axis is the replicate. Years count from the first projected one; states have one more."""

    cell: Floats
    tac: Floats  # [year]
    decided: Floats  # [decision]: the TAC that it set
    outcome: Floats  # [decision]: MADE, FAILED, or LIMITED by the largest change or TAC
    catch: Floats  # [year, fishery]: reported tonnes
    unaccounted: Floats  # [year]
    shortfall: Floats  # [year]: the share of the intended removals that the stock could not yield
    harvest_rate: Floats  # [year, fishery], at the most selected age
    relative_tro: Floats  # [state]
    past_relative_tro: Floats  # the few years before
    recruitment: Floats  # [state]
    biomass: Floats  # [state, BIOMASSES], over unfished
    historical_biomass: Floats  # [BIOMASSES], over unfished; NaN without a historical year
    surplus_production: Floats  # tonnes, in the first year
    observed: Floats  # [sampling year, OBSERVED]; gene tags were released the year before

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, item.name) for part in parts]) for item in fields(cls)))

    def by_series(self) -> dict[str, Floats]:
        """The data, each as [replicate, year]."""
        columns = dict(zip(OBSERVED, np.moveaxis(self.observed, 2, 0), strict=True))
        return columns | {"catch": self.catch.sum(axis=2)}

    def __len__(self) -> int:
        return len(self.cell)
