"""What an analyst may choose: the model's fixed values, its priors, the decision rule and the sampler."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from catchadvice.core.results import Frozen

Share = Annotated[float, Field(ge=0, le=1)]
Tonnes = Annotated[float, Field(ge=1, le=1e9)]
KPrior = Literal["uniform", "log_uniform"]
Centring = Literal["mean", "median"]
DepletionReading = Literal["ever", "share_of_years"]


def log_sd(cv: float) -> float:
    """The SD of the logarithm of a lognormal with this CV."""
    return math.sqrt(math.log1p(cv**2))


class Lognormal(Frozen):
    """A prior, by its mean and CV on the natural scale."""

    mean: float = Field(gt=0, description="The mean, on the natural scale")
    cv: float = Field(ge=0.001, le=10, description="The coefficient of variation")

    @property
    def sigma(self) -> float:
        return log_sd(self.cv)

    @property
    def mu(self) -> float:
        return math.log(self.mean) - self.sigma**2 / 2


class GrowthPrior(Lognormal):
    """The prior on r. Yearly steps oscillate where r is much above 1."""

    mean: float = Field(gt=0, le=1, description="The mean of r, a year")
    cv: float = Field(ge=0.001, le=1, description="The coefficient of variation of r")


class LifeHistory(Frozen):
    """Steepness is uniform between two values. Natural mortality and age at maturity are lognormal."""

    steepness: tuple[Annotated[float, Field(gt=0.2, lt=1)], Annotated[float, Field(gt=0.2, lt=1)]] = Field(
        description="The lowest and highest steepness"
    )
    age_at_maturity: float = Field(ge=1, le=100, description="In years")
    age_at_maturity_cv: float = Field(0.1, ge=0, le=0.5, description="The CV of the age at maturity")
    natural_mortality_cv: float = Field(0.1, ge=0, le=0.5, description="The CV of natural mortality")

    @model_validator(mode="after")
    def _spread(self) -> Self:
        low, high = self.steepness
        if low > high:
            raise ValueError("give the lower steepness first")
        if high - low < 0.01 and max(self.age_at_maturity_cv, self.natural_mortality_cv) < 0.01:
            raise ValueError("these values leave r no uncertainty; widen one, or give `r_prior`")
        return self


class Timing(Frozen):
    """τ: the shares of the year's natural mortality and of each catch that come before an index."""

    natural: Share = Field(0.5, description="Share of natural mortality before the index")
    legal: Share = Field(0.5, description="Share of the legal catch before the index")
    iuu: Share = Field(0.5, description="Share of the IUU catch before the index")


class IndexModel(Frozen):
    """`process_error` is an SD of logarithms. If None it is estimated, uniform up to `process_error_max`."""

    timing: Timing = Field(Timing(), description="When in the year the index is observed")
    q_prior: Lognormal | None = Field(
        None,
        description="A lognormal prior on catchability, which multiplies tonnes. By default, flat in ln q",
    )
    process_error: float | None = Field(
        None, ge=0, le=5, description="A fixed SD of logarithms. By default it is estimated"
    )
    process_error_max: float = Field(
        1.0, ge=0.01, le=5, description="Upper bound of the uniform prior on an estimated process error"
    )


class DecisionRule(Frozen):
    """The CCAMLR rule for toothfish."""

    depletion_level: float = Field(0.2, gt=0, lt=1, description="Depletion level, as a share of K")
    depletion_risk: float = Field(0.1, ge=0.01, le=0.5, description="Largest chance of depletion")
    escapement_level: float = Field(0.5, gt=0, lt=1, description="Escapement level, as a share of K")
    projection_years: int = Field(35, ge=1, le=100, description="Years of projection")


class Sampling(Frozen):
    """A run that has not converged becomes warm-up for one twice as long, up to `max_steps`."""

    seed: int = Field(1, ge=0, description="The random seed")
    ensembles: int = Field(4, ge=4, le=16, description="Independent ensembles of walkers")
    walkers: int = Field(64, ge=16, le=256, description="Walkers in each ensemble")
    warmup: int = Field(200, ge=0, le=20_000, description="Steps that are discarded")
    steps: int = Field(500, ge=20, le=20_000, description="Steps of the first attempt")
    max_steps: int = Field(
        4000, ge=20, le=20_000, description="Steps after which a run that has not converged fails"
    )
    draws: int = Field(25_000, ge=2000, le=200_000, description="About how many draws are kept")


class Choices(Frozen):
    """Every setting of the analysis that is not a file. Rates are instantaneous, and yearly."""

    natural_mortality: float = Field(gt=0, le=2, description="M, a year")
    tag_mortality: float = Field(
        0.1, ge=0, le=2, description="An instantaneous rate, applied once at release"
    )
    tag_shedding: float = Field(0.0036, ge=0, le=2, description="An instantaneous rate, a year")
    tag_detection: float = Field(
        1.0, gt=0, le=1, description="Chance that a recaptured tag is found and reported"
    )
    dispersion: float = Field(
        1.0, ge=1, le=100, description="φ: the variance of recaptures over the binomial's"
    )
    iuu_before_legal: Share = Field(
        0.0, description="κ: share of a year's IUU catch taken before the legal fishery"
    )
    mean_weight_kg: float | None = Field(
        None,
        ge=0.01,
        le=1000,
        description="Gives the Petersen estimate in numbers, and rules out fewer fish than were tagged",
    )
    unlisted_recaptures: Literal["unknown", "zero"] = Field(
        "unknown", description="Whether a year with no row is not fitted, or had no recaptures"
    )
    max_years_at_liberty: int | None = Field(None, ge=1, description="Later recaptures are not fitted")
    shape: float = Field(2.0, gt=1, le=5, description="m, of the production curve. 2 is the Schaefer model")
    r_prior: GrowthPrior | None = Field(
        None, description="A lognormal prior on the intrinsic rate of increase"
    )
    life_history: LifeHistory | None = Field(
        None, description="Derives the prior on r. Beside `r_prior` it is only a comparison"
    )
    k_prior: KPrior = Field("uniform", description="The form of the prior on the carrying capacity, K")
    k_max: Tonnes = Field(50_000, description="Upper bound on K, in tonnes")
    other_k_max: tuple[Tonnes, ...] = Field(
        (), max_length=12, description="Bounds to compare. By default 0.2, 0.5, 2 and 4 times `k_max`"
    )
    process_cv: tuple[Share, ...] = Field(
        (0, 0.05, 0.1, 0.2),
        max_length=6,
        description="Process errors of the projections. The first is the base case",
    )
    process_error_centring: Centring = Field(
        "mean", description="Whether the yearly multiplier's mean or its median is 1"
    )
    depletion_reading: DepletionReading = Field(
        "ever", description="The chance of ever falling below the level, or the share of years below it"
    )
    target_cv: tuple[Annotated[float, Field(ge=0.01, lt=1)], ...] = Field(
        (0.33, 0.5), max_length=6, description="Target CVs of the next abundance estimate"
    )
    future_iuu: float = Field(0.0, ge=0, description="Tonnes a year taken on top of the limit")
    current_limit: float | None = Field(None, ge=0, description="In tonnes, for comparison in the text")
    parameters: DecisionRule = Field(
        DecisionRule(), description="The decision rule. A change is printed on the cover"
    )
    sampler: Sampling = Field(Sampling(), description="How the posterior is sampled")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not (self.r_prior or self.life_history):
            raise ValueError("give `r_prior`, or `life_history` to derive it from")
        for key in ("process_cv", "target_cv"):
            values = getattr(self, key)
            if not values or len(set(values)) < len(values):
                raise ValueError(f"`{key}` needs at least one value, and none twice")
        return self

    def tag_survival(self, years: int) -> float:
        """The share of a release still alive and tagged some years on, had there been no fishing."""
        return math.exp(-self.tag_mortality - years * (self.natural_mortality + self.tag_shedding))
