"""What the estimators of proportions at age give. Tuples by age follow the season's `ages`."""

from typing import Annotated, Literal

from catchadvice.core.formats import number
from catchadvice.core.results import Frozen, Printed, Result
from catchadvice.methods.ages.inputs import (
    Export,
    Intervals,
    LengthSource,
    Likelihood,
    Method,
    OtolithSource,
    Parameters,
)

Bound = Literal["lower", "upper"] | None
Shares = Annotated[tuple[float, ...], Printed("percent", 1)]
Fish = Annotated[tuple[float, ...], Printed("number", 0)]
SMALLEST_FOR_CV = 0.01
MAIN_SHARE = 0.05
POOR_DISPERSION = 3.0
# An age's mean length, and the otoliths that it needs, are printed only from this many.
FEWEST_AGED = 3
# Lengths at one age commonly vary by 5% or more, so a year's growth of less than this is lost among them.
LEAST_GROWTH = 0.03
# Otoliths were plainly chosen by length if their lengths differ from the catch's beyond doubt, and by much.
SELECTION_P, SELECTION_MISMATCH = 0.001, 0.1


class Estimate(Frozen):
    """`lower` and `upper` are a 95% interval. `cv` is None below a proportion of 0.01."""

    proportion: Shares
    se: tuple[float, ...]
    cv: tuple[float | None, ...]
    lower: Shares
    upper: Shares
    mean_length: tuple[float | None, ...]
    intervals: Intervals = "wald"


class KeyEstimate(Estimate):
    """The proportions sum to 1 less `unassigned`, the share of the lengths in `empty_bins`."""

    unassigned: float
    empty_bins: tuple[float, ...]
    single_otolith_share: float


class MixtureEstimate(Estimate):
    """`fitted` is the share in each length class, and `dispersion` Pearson's χ² for them over its freedom.

    `rival` holds the proportions at another maximum that fits almost as well and differs materially.
    """

    mean_length_se: tuple[float | None, ...]
    sd_length: tuple[float, ...]
    mean_bound: tuple[Bound, ...]
    sd_bound: tuple[Bound, ...]
    log_likelihood: float
    fitted: tuple[float, ...]
    misfit: float
    dispersion: float | None
    rival: tuple[float, ...] | None


class KeyTable(Frozen):
    """A row a bin: its lower edge, its otoliths by age, and its share of the length sample."""

    bins: tuple[float, ...]
    otoliths: tuple[tuple[int, ...], ...]
    length_share: tuple[float, ...]


class Precision(Frozen):
    """Two readings of each otolith. Errors and agreements are shares; `pairs` is (first, second, count)."""

    otoliths: int
    average_percent_error: float
    agreement: float
    within_one_year: float
    second_older: int
    second_younger: int
    symmetry_p: float
    pairs: tuple[tuple[int, int, int], ...]


class OtolithNeed(Frozen):
    """The otoliths in all that bring an age's CV under the target, or None if `most` would not.

    The added ones are spread over lengths as the present otoliths are, or as the catch is. `cvs` follows
    the plan's `sizes`, spread as at present.
    """

    age: int
    as_sampled: int | None
    as_caught: int | None
    cvs: tuple[float, ...]


class SamplingPlan(Frozen):
    """`as_sampled` and `as_caught` meet the target at every main age."""

    most: int
    sizes: tuple[int, ...]
    needs: tuple[OtolithNeed, ...]
    as_sampled: int | None
    as_caught: int | None


class CatchAtAge(Frozen):
    """The reported method's proportions, in fish. With `unassigned`, the `numbers` add up to `total`."""

    raised_from: Literal["numbers", "mean_weight", "lengths"]
    total: Annotated[float, Printed("number", 0)]
    total_se: Annotated[float, Printed("number", 0)]
    tonnes: Annotated[float | None, Printed("tonnes")]
    mean_weight_kg: float | None
    stated_cv: Annotated[float, Printed("percent")]
    numbers: Fish
    se: Fish
    lower: Fish
    upper: Fish
    unassigned: Annotated[float, Printed("number", 0)]


class Selection(Frozen):
    """The otoliths' lengths against the catch's: `p` if they were random, and the share in another bin."""

    p: float
    mismatch: Annotated[float, Printed("percent")]

    @property
    def is_by_length(self) -> bool:
        return self.p < SELECTION_P and self.mismatch > SELECTION_MISMATCH


class LengthSummary(Frozen):
    source: str
    otoliths: int
    shortest: float
    longest: float
    mean_length: float


class OtolithYear(Frozen):
    """A season's otoliths. `sources` divide those `collected`, and the last three follow `bins`."""

    season: str
    year: int
    collected: LengthSummary | None
    sources: tuple[LengthSummary, ...]
    read: LengthSummary | None
    bins: tuple[float, ...]
    collected_at_length: tuple[int, ...] | None
    read_at_length: tuple[int, ...] | None
    length_share: tuple[float, ...] | None


class OtherSamples(Frozen):
    """Ovaries, or any other `kind` of sample but otoliths."""

    season: str
    kind: str
    source: str
    samples: int
    shortest: float
    longest: float
    mean_length: float


class AgedFish(Frozen):
    length: float
    age: int
    count: int


class SeasonResult(Frozen):
    """`other_likelihood` is the result's `mixture` method refitted in the form that was not chosen.

    The mixtures leave out `stray_lengths`, so their proportions are of the other fish. `likelihood_shift` is
    the most that the other form moves a main age's proportion.
    """

    season: str
    year: int
    ages: tuple[int, ...]
    main_ages: tuple[int, ...]
    otolith_source: OtolithSource
    length_source: LengthSource
    otoliths: int
    otoliths_at_age: tuple[int, ...]
    measured: float | None
    cages: int | None
    effective_lengths: float
    spread: bool
    stray_lengths: tuple[float, ...]
    stray_share: float
    class_width: float
    midpoints: tuple[float, ...]
    length_share: tuple[float, ...]
    key: KeyTable
    alk: KeyEstimate | None = None
    known_growth: MixtureEstimate | None = None
    unknown_growth: MixtureEstimate | None = None
    growth_prior: MixtureEstimate | None = None
    other_likelihood: MixtureEstimate | None
    precision: Precision | None
    plan: SamplingPlan
    effective_sample_size: float
    likelihood_shift: float | None = None
    selection: Selection | None = None
    catch_at_age: CatchAtAge | None = None
    # The share of the catch that is in the sampled cages.
    sampled_share: Annotated[float, Printed("percent")] = 1.0
    # From a printed key, each length is the lower edge of a bin `aged_bin` wide.
    aged_fish: tuple[AgedFish, ...] = ()
    aged_bin: float | None = None

    def estimate(self, method: Method) -> Estimate:
        found: Estimate | None = getattr(self, method)
        assert found is not None
        return found

    def is_well_aged(self, age: int) -> bool:
        return age in self.ages and self.otoliths_at_age[self.ages.index(age)] >= FEWEST_AGED

    def mixture(self, method: Method) -> MixtureEstimate:
        found = self.estimate(method)
        assert isinstance(found, MixtureEstimate)
        return found


class SlicedSeason(Frozen):
    """The oldest age is a plus group. `grouped` and `grouped_catch` end sooner, where growth slows.

    A season that `has_otoliths` is sliced only for comparison.
    """

    season: str
    year: int
    ages: tuple[int, ...]
    has_otoliths: bool
    length_source: LengthSource
    effective_lengths: float
    class_width: float
    midpoints: tuple[float, ...]
    length_share: tuple[float, ...]
    mean_lengths: tuple[float, ...]
    slicing: Estimate
    catch_at_age: CatchAtAge | None
    grouped: Estimate
    grouped_catch: CatchAtAge | None

    @property
    def groups(self) -> list[str]:
        *younger, last = self.ages[: len(self.grouped.proportion)]
        return [*map(str, younger), f"{last}+"]


class FisheryAges(Frozen):
    """`seasons` are those with otoliths. `mixture` is the preferred method, or else the first mixture fitted.

    Samples that are `undated` take the cycle's year as their season.
    """

    name: str | None = None
    code: int | str | None = None
    seasons: tuple[SeasonResult, ...] = ()
    methods: tuple[Method, ...] = ()
    preferred: Method = "alk"
    mixture: Method | None = None
    likelihood: Likelihood = "joint"
    plus_age: int | None = None
    growth: dict[int, tuple[float, float]] = {}
    parameters: Parameters = Parameters()
    export: Export = Export()
    precision: Precision | None = None
    intervals: Intervals = "wald"
    otolith_years: tuple[OtolithYear, ...] = ()
    other_samples: tuple[OtherSamples, ...] = ()
    sliced: tuple[SlicedSeason, ...] = ()
    undated: bool = False

    @property
    def latest(self) -> SeasonResult:
        return self.seasons[-1]

    @property
    def ages(self) -> list[int]:
        return sorted({age for season in self.seasons for age in season.ages})

    @property
    def unaged(self) -> list[SlicedSeason]:
        return [season for season in self.sliced if not season.has_otoliths]

    @property
    def reported(self) -> list[SeasonResult | SlicedSeason]:
        """Every season, by its otoliths where it has any."""
        seasons: list[SeasonResult | SlicedSeason] = [*self.seasons, *self.unaged]
        return sorted(seasons, key=lambda season: season.year)

    def age_label(self, age: int) -> str:
        return f"{age}+" if age == self.plus_age else str(age)

    def summary(self) -> dict[str, float | int | str]:
        latest, shares = self.reported[-1], {}
        if isinstance(latest, SlicedSeason):
            method, groups = "slicing", zip(latest.groups, latest.grouped.proportion, strict=True)
            shares = {age: share for age, share in groups if share >= MAIN_SHARE}
        else:
            method, ages = (
                self.preferred,
                zip(latest.ages, latest.estimate(self.preferred).proportion, strict=True),
            )
            shares = {self.age_label(age): share for age, share in ages if age in latest.main_ages}
        return {"Latest season": latest.season, "Method": method} | {
            f"Proportion at age {age}": float(number(share, 4)) for age, share in shares.items()
        }


class AgesResult(FisheryAges, Result):
    """A section that lists `fisheries` has each there. Otherwise the result itself is the one fishery."""

    fisheries: tuple[FisheryAges, ...] = ()

    @property
    def every_fishery(self) -> tuple[FisheryAges, ...]:
        return self.fisheries or (self,)

    def headline(self) -> dict[str, float | int | str]:
        return {
            f"{fishery.name}: {label[0].lower()}{label[1:]}" if fishery.name else label: value
            for fishery in self.every_fishery
            for label, value in fishery.summary().items()
        }

    def exports(self) -> dict[str, list[dict[str, float | int | str | None]]]:
        from catchadvice.methods.ages.exports import exports

        return exports(self.every_fishery)
