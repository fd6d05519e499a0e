"""What a conditioning assumes. docs/methods/conditioning.md gives the source of each default."""

import itertools
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, field_validator, model_validator

from catchadvice.core.results import Frozen
from catchadvice.models.operating.reference import PLUS_AGE

Age = Annotated[int, Field(ge=0, le=PLUS_AGE)]
Share = Annotated[float, Field(ge=0, le=1)]
PriorWeight = Annotated[float, Field(gt=0)]
Axis = Literal["steepness", "m0", "m10", "psi"]
AXES: tuple[Axis, ...] = ("steepness", "m0", "m10", "psi")
AXIS_NAMES = {"steepness": "steepness", "m0": "M0", "m10": "M10", "psi": "ψ"}
MOST_CELLS = 2000
MOST_BINS = 120


class Cell(NamedTuple):
    """M0 and M10 are None where they are no axis of the grid."""

    steepness: float
    m0: float | None
    m10: float | None
    psi: float

    @property
    def label(self) -> str:
        named = zip(("h", "M0", "M10", "ψ"), self, strict=True)
        return ", ".join(f"{name} {value:g}" for name, value in named if value is not None)


class Grid(Frozen):
    """Each axis maps its values to prior weights; a list or one value gives equal weights."""

    steepness: dict[Annotated[float, Field(gt=0.2, lt=1)], PriorWeight] = Field(
        {0.55: 1, 0.63: 1, 0.72: 1, 0.8: 1}, description="Steepness of recruitment"
    )
    m0: dict[Annotated[float, Field(gt=0, le=2)], PriorWeight] = Field(
        {0.4: 1, 0.45: 1, 0.5: 1}, description="Natural mortality at age 0"
    )
    m10: dict[Annotated[float, Field(gt=0, le=1)], PriorWeight] = Field(
        {0.065: 1, 0.085: 1, 0.105: 1}, description="Natural mortality at age 10"
    )
    psi: dict[Annotated[float, Field(ge=0, le=5)], PriorWeight] = Field(
        {1.5: 1, 1.75: 2, 2.0: 1}, description="Power of weight in reproductive output"
    )
    by_likelihood: tuple[Axis, ...] = Field(
        ("m0", "m10"), description="The axes that are weighted by their fit"
    )

    @field_validator(*AXES, mode="before")
    @classmethod
    def _from_list(cls, value: Any) -> Any:
        values = [value] if isinstance(value, int | float) else value
        if not isinstance(values, list | tuple):
            return value
        if not all(isinstance(one, int | float) for one in values) or len(set(values)) < len(values):
            raise ValueError("give different numbers, or each number with its weight, as {0.6: 1, 0.7: 2}")
        return dict.fromkeys(values, 1.0)

    @field_validator(*AXES)
    @classmethod
    def _in_order(cls, axis: dict[float, float]) -> dict[float, float]:
        if not axis:
            raise ValueError("give at least one value")
        return {value: float(weight) for value, weight in sorted(axis.items())}

    @model_validator(mode="after")
    def _not_too_large(self) -> Self:
        if len(self.steepness) * len(self.m0) * len(self.m10) * len(self.psi) > MOST_CELLS:
            raise ValueError(f"the grid may have {MOST_CELLS:,} cells at most")
        return self

    def axis(self, name: Axis) -> dict[float, float]:
        values: dict[float, float] = getattr(self, name)
        return values

    def _values(self) -> list[list[Any]]:
        return [list(self.axis(name)) or [None] for name in AXES]

    @property
    def cells(self) -> list[Cell]:
        return [Cell(*values) for values in itertools.product(*self._values())]

    @property
    def centre(self) -> Cell:
        return Cell(*(values[len(values) // 2] for values in self._values()))


class WeightAtLength(Frozen):
    """kg = coefficient × cm^exponent, at the ages whose mean length is `above` this many cm."""

    coefficient: float = Field(gt=0, lt=1, description="Weight (kg) of a fish of 1 cm")
    exponent: float = Field(ge=2, le=4, description="Power of length in weight")
    above: float = Field(0, ge=0, le=400, description="The mean length (cm) above which it applies")


class Fishery(Frozen):
    """A fleet. Selectivity is 0 below `ages`, and above them is 0 or, if `flat_top`, that of the last."""

    season: Literal[1, 2] = Field(description="The half of the year in which it fishes")
    ages: tuple[Age, Age] = Field(description="The youngest and oldest with their own selectivity")
    flat_top: bool = Field(True, description="Older fish are selected like the oldest, or else not at all")
    changes: tuple[int, ...] = Field((), description="The years in which a new block starts")
    block_years: int | None = Field(None, ge=1, description="Even blocks, from the first composition")
    change_sd: float = Field(
        0.5, ge=0.001, le=10, description="SD of the steps in log selectivity between blocks"
    )
    curvature_sd: float = Field(
        0.2, ge=0.001, le=10, description="SD of the third differences of log selectivity"
    )
    selectivity: tuple[Annotated[float, Field(ge=0)], ...] | None = Field(None, description="Fixed, by age")
    sample_weight: float = Field(1.0, gt=0, description="Multiplies the compositions' sample sizes")
    takes_catch: bool = Field(True, description="`false` for a fleet with only an index and samples")
    weight_at_length: tuple[WeightAtLength, ...] = Field((), description="By default, the stock's")
    direct_removal: bool = Field(False, description="Its samples give its catch at age, and are not fitted")
    pool_below: float | None = Field(
        None, description="A bin edge (cm), below which its lengths are one class"
    )

    @field_validator("weight_at_length", mode="before")
    @classmethod
    def _from_one(cls, value: Any) -> Any:
        return [value] if isinstance(value, dict) else value

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        count = self.ages[1] - self.ages[0] + 1
        if count < 1:
            raise ValueError("give `ages` as the youngest, then the oldest")
        if self.changes and self.block_years:
            raise ValueError("give `changes` or `block_years`, but not both")
        limits = [one.above for one in self.weight_at_length]
        if limits and (limits[0] or limits != sorted(set(limits))):
            raise ValueError("in `weight_at_length`, give the first no `above`, and the others rising ones")
        if self.direct_removal and (self.selectivity or self.changes or self.block_years):
            raise ValueError("a fishery with `direct_removal` has no `selectivity` and no blocks")
        if self.direct_removal and self.pool_below is not None:
            raise ValueError("`pool_below` is for fitted lengths, and `direct_removal` fits none")
        if self.selectivity is not None:
            if len(self.selectivity) != count or not any(self.selectivity):
                raise ValueError(f"`selectivity` needs {count} values, one for each of `ages`, and not all 0")
            if self.changes or self.block_years:
                raise ValueError("a fixed `selectivity` has no blocks")
        return self


class Lognormal(Frozen):
    """A prior. An `sd` (of the logarithm) of 0 fixes the value."""

    median: float = Field(gt=0, le=2, description="The prior's median")
    sd: float = Field(ge=0, le=2, description="SD of the logarithm; 0 fixes the value")


class LengthBins(Frozen):
    """Edges (cm) from `first` to `last`, with an open bin beyond each."""

    first: float = Field(86, gt=0, description="The lowest edge (cm)")
    last: float = Field(178, gt=0, description="The highest edge (cm)")
    width: float = Field(4, gt=0, description="Each bin's width (cm)")

    @model_validator(mode="after")
    def _whole_bins(self) -> Self:
        bins = (self.last - self.first) / self.width
        if not 1 <= bins <= MOST_BINS or abs(bins - round(bins)) > 1e-6:
            raise ValueError(f"`last` must be a whole number of widths above `first`, from 1 to {MOST_BINS}")
        return self

    @property
    def edges(self) -> list[float]:
        return [
            self.first + self.width * at for at in range(round((self.last - self.first) / self.width) + 1)
        ]

    def pooled(self, below: float | None) -> list[int]:
        """The bin that each is counted in, if those below an edge are one class."""
        first = sum(edge < (below or 0) - 1e-6 for edge in self.edges)
        return [max(at, first) for at in range(len(self.edges) + 1)]


class Parameters(Frozen):
    spawning: Literal["tro", "biomass"] = Field("tro", description="Measure of the spawning stock")
    mature_age: int = Field(10, ge=1, le=PLUS_AGE, description="First age in spawning biomass")
    maturity_l50: float = Field(150, gt=0, le=400, description="Length at 50% maturity (cm)")
    maturity_l95: float = Field(180, gt=0, le=400, description="Length at 95% maturity (cm)")
    phi_season: Literal[1, 2] = Field(1, description="Season whose lengths give reproductive output")
    phi_scaling: Literal["once", "yearly"] = Field("once", description="Scaling of reproductive output")
    weight_coefficient: float = Field(2e-5, gt=0, lt=1, description="Weight (kg) of a fish of 1 cm")
    weight_exponent: float = Field(3.0, ge=2, le=4, description="Power of length in weight")
    recruitment_sd: float = Field(0.6, ge=0.01, le=3, description="SD of log recruitment")
    recruitment_autocorrelation: float = Field(
        0.4, ge=-0.99, le=0.99, description="Autocorrelation of log recruitment"
    )
    mortality: Literal["linear", "power", "length"] = Field("linear", description="Form of natural mortality")
    m4: Lognormal = Field(Lognormal(median=0.2, sd=0.4), description="Prior on natural mortality at age 4")
    m10: Lognormal | None = Field(None, description="Prior on natural mortality at age 10")
    m30: Lognormal = Field(Lognormal(median=0.5, sd=0.3), description="Prior on natural mortality at 30+")
    cpue_ages: tuple[Age, Age] = Field((5, 17), description="Ages over which CPUE selectivity averages 1")
    cpue_least_sd: float = Field(0.2, ge=0.001, le=2, description="Least SD of log CPUE")
    effort_creep: float | None = Field(None, ge=-0.2, le=0.2, description="Yearly rise in log catchability")
    length_bins: LengthBins = Field(LengthBins(), description="Length bins (cm)")
    aerial_tau: float = Field(0.3, ge=0.001, le=3, description="Process error of the log aerial index")
    aerial_selectivity: tuple[Share, Share, Share] = Field(
        (0.5, 1.0, 1.0), description="Aerial selectivity at ages 2, 3 and 4"
    )
    tag_sd: float = Field(0.67, ge=0.01, description="SD of the square root of tag returns")
    gt_bias: float = Field(1.0, gt=0, le=10, description="Share of two-year-olds that gene tagging samples")
    gt_overdispersion: float = Field(1.0, ge=1, le=100, description="Over-dispersion of gene-tag matches")
    hsp_scale: float = Field(1.0, gt=0, le=10, description="Scale of half-sibling probabilities")
    most_rounds: int = Field(8, ge=1, le=100, description="Rounds of the optimiser for a cell")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.maturity_l95 <= self.maturity_l50:
            raise ValueError("`maturity_l95` must be above `maturity_l50`")
        if self.cpue_ages[0] > self.cpue_ages[1]:
            raise ValueError("give `cpue_ages` as the youngest, then the oldest")
        if not any(self.aerial_selectivity):
            raise ValueError("`aerial_selectivity` must be above 0 at some age")
        return self

    @property
    def unused_axes(self) -> dict[Axis, str]:
        """The grid's axes that these settings leave without effect, each with the reason."""
        reasons: dict[Axis, str | bool] = {
            "psi": self.spawning == "biomass" and "shapes TRO, and has no effect with `spawning: biomass`",
            "m0": self.mortality == "length" and "follows from M10 with `mortality: length`",
            "m10": self.m10 is not None and "is estimated, since it has a prior under `parameters`",
        }
        return {axis: reason for axis, reason in reasons.items() if isinstance(reason, str)}
