"""What the estimators of proportions at age are given. Lengths are in centimetres."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from catchadvice.core.arrays import Floats
from catchadvice.core.results import Frozen

Method = Literal["alk", "known_growth", "unknown_growth", "growth_prior"]
Likelihood = Literal["joint", "conditional"]
Intervals = Literal["robust", "wald"]
OtolithSource = Literal["fish", "otoliths"]
LengthSource = Literal["fish", "lengths", "cage_samples"]
Growth = Mapping[int, tuple[float, float]]

OTOLITHS = "otoliths"
METHODS: tuple[Method, ...] = ("alk", "known_growth", "unknown_growth", "growth_prior")


class Parameters(Frozen):
    """`mean_bound` and `stray_distance` are in the otoliths' SDs, and `prior_width` in the growth table's."""

    mean_bound: float = Field(2.0, gt=0, le=20, description="Bound on each mean length, in SDs")
    sd_floor_cm: float = Field(1.0, ge=0.01, le=100, description="Least SD of length, in cm")
    prior_width: float = Field(
        0.5, ge=0.001, le=100, description="SD of the prior on each mean length, in SDs of length"
    )
    stray_distance: float | None = Field(
        4.0, ge=2, description="Distance at which a length is left out, in SDs"
    )
    starts: int = Field(12, ge=2, le=500, description="Starting points of each fit")
    target_cv: float = Field(0.2, gt=0, lt=1, description="CV for which numbers of otoliths are projected")


class Export(Frozen):
    """The leading columns of age_freq.csv. Fishery 6 is the Australian surface fishery."""

    fishery: int = Field(6, ge=1, description="The code under `Fishery`; in `fisheries`, the name by default")
    sample_size: float | None = Field(
        None, gt=0, description="`N`; by default, a random aged sample as precise"
    )
    min_age: int | None = Field(None, ge=0, description="`MinAge`; by default, the youngest age")
    max_age: int | None = Field(None, ge=0, description="`MaxAge`; by default, the oldest age")


class LengthWeight(Frozen):
    """Weight in kilograms is `a` times length in centimetres to the power `b`."""

    a: float = Field(gt=0, description="The coefficient, for kilograms and centimetres")
    b: float = Field(ge=2, le=4, description="The exponent")

    def kg(self, lengths: Floats) -> Floats:
        return np.asarray(self.a * np.maximum(lengths, 0) ** self.b)


@dataclass(frozen=True)
class TotalCatch:
    """`fish` outranks `tonnes`, and `mean_weight_kg` the length-weight relation. `cv` is of the total."""

    fish: float | None
    tonnes: float | None = None
    mean_weight_kg: float | None = None
    cv: float = 0.0
    length_weight: LengthWeight | None = None

    def weight_in(self, season: "Season") -> float | None:
        """In kg: the mean that turns tonnes into fish, or that the two imply."""
        if self.fish is not None:
            return 1000 * self.tonnes / self.fish if self.tonnes and self.fish else None
        if self.mean_weight_kg or not self.length_weight:
            return self.mean_weight_kg
        return float(np.average(self.length_weight.kg(season.midpoints), weights=season.numbers))

    def fish_in(self, season: "Season") -> float:
        if self.fish is not None:
            return self.fish
        return 1000 * (self.tonnes or 0) / (self.weight_in(season) or 1)


@dataclass(frozen=True)
class Collection:
    """The fish from which one kind of sample was taken in a season."""

    label: str
    year: int
    lengths: Floats
    numbers: Floats
    sources: NDArray[np.object_]
    kind: str = OTOLITHS


@dataclass(frozen=True)
class Season:
    """One season on a run of length classes, each named by the least length that is recorded in it.

    Class l holds true lengths from `classes[l] - rounding` to `class_width` above that. `numbers` is N_l, and
    `otoliths` is n_al with a row a class and a column an age. `key_bins` names each class's bin of the key.
    `aged_lengths` are the otoliths' recorded lengths with their numbers, unless they come from a key.
    `by_cage` divides `numbers` among the sampled cages, a row each. These hold `caged_fish`, which is
    `sampled_share` of the catch. A season that is only sliced has no `ages`.
    """

    label: str
    year: int
    classes: Floats
    class_width: float
    rounding: float
    key_bins: Floats
    numbers: Floats
    ages: tuple[int, ...]
    otoliths: Floats
    otolith_source: OtolithSource
    length_source: LengthSource
    measured: float | None = None
    cages: int | None = None
    spread: bool = False
    readings: tuple[tuple[int, int], ...] = ()
    aged_lengths: tuple[Floats, Floats] | None = None
    aged_fish: tuple[tuple[float, int, int], ...] = ()
    by_cage: Floats | None = None
    caged_fish: float = 0.0
    sampled_share: float = 1.0
    aged_from_all_cages: bool = False

    @property
    def midpoints(self) -> Floats:
        return self.classes - self.rounding + self.class_width / 2

    @property
    def edges(self) -> Floats:
        return np.append(self.classes, self.classes[-1] + self.class_width) - self.rounding

    @property
    def nested(self) -> bool:
        """Whether the aged fish are among those counted in `numbers`."""
        return self.length_source == self.otolith_source == "fish"


@dataclass(frozen=True)
class Inputs:
    """One fishery's. `growth` maps an age to the mean and SD of its length. `preferred` is reported.

    `seasons` have otoliths, and the `unaged` have none. With `mean_lengths`, each is sliced.
    """

    year: int
    seasons: tuple[Season, ...]
    methods: tuple[Method, ...]
    preferred: Method
    growth: Growth = field(default_factory=dict)
    likelihood: Likelihood = "joint"
    main_ages: tuple[int, ...] | None = None
    plus_age: int | None = None
    parameters: Parameters = field(default_factory=Parameters)
    export: Export = field(default_factory=Export)
    intervals: Intervals = "robust"
    catches: Mapping[str, TotalCatch] = field(default_factory=dict)
    collections: tuple[Collection, ...] = ()
    key_width: float = 5.0
    unaged: tuple[Season, ...] = ()
    mean_lengths: Mapping[str, Mapping[int, float]] = field(default_factory=dict)
    is_undated: bool = False
    name: str | None = None
    code: int | str | None = None

    @property
    def every_season(self) -> list[Season]:
        return sorted((*self.seasons, *self.unaged), key=lambda season: season.year)
