"""What the wording says about the estimates, picked out of the result."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from math import ceil
from typing import Literal, TypeVar

from catchadvice.core.formats import listing
from catchadvice.methods.ages.cautions import chosen_by_length, seasons_with
from catchadvice.methods.ages.inputs import Method
from catchadvice.methods.ages.result import Estimate, FisheryAges, OtolithNeed, SeasonResult

Item = TypeVar("Item")

CLOSE = 0.05
LABELS: dict[Method, str] = {
    "alk": "Age-length key",
    "known_growth": "Known growth",
    "unknown_growth": "Unknown growth",
    "growth_prior": "Prior on growth",
}
PHRASES: dict[Method, str] = {
    "alk": "the age-length key",
    "known_growth": "the mixture with known growth",
    "unknown_growth": "the mixture with unknown growth",
    "growth_prior": "the mixture with a prior on growth",
}


@dataclass(frozen=True)
class Lead:
    """The estimate that the paper puts first, and the `reason` if that is not the exported one."""

    method: Method
    reason: Literal["poor_fit", "by_length"] | None = None

    @property
    def key(self) -> str:
        """Its name in a season's result."""
        return "other_likelihood" if self.reason == "by_length" else self.method

    @property
    def label(self) -> str:
        return LABELS[self.method] + ", conditional" * (self.reason == "by_length")

    def estimate(self, season: SeasonResult) -> Estimate:
        found: Estimate = getattr(season, self.key)
        return found


@dataclass(frozen=True)
class Share:
    """One age's estimate in one season."""

    age: int
    value: float
    lower: float
    upper: float
    cv: float | None


@dataclass(frozen=True)
class Disagreement:
    """The method that lies furthest from the reported one, and the main age at which it does."""

    method: Method
    age: int
    value: float
    reported: float

    @property
    def size(self) -> float:
        return abs(self.value - self.reported)


def in_parts(items: Sequence[Item], most: int) -> list[Sequence[Item]]:
    """Near-equal runs, each short enough for one table or figure.

    >>> in_parts([1, 2, 3, 4, 5], 4)
    [[1, 2, 3], [4, 5]]
    """
    size = ceil(len(items) / ceil(len(items) / most))
    return [items[start : start + size] for start in range(0, len(items), size)]


def ages_phrase(result: FisheryAges, ages: Sequence[int]) -> str:
    return f"age{'s' * (len(ages) > 1)} {listing(map(result.age_label, ages))}"


def mixtures(result: FisheryAges) -> list[Method]:
    return [method for method in result.methods if method != "alk"]


def growth_method(result: FisheryAges) -> Method | None:
    """The method whose mean lengths are shown: one that estimates them."""
    order: tuple[Method, ...] = (result.preferred, "unknown_growth", "growth_prior", "alk")
    return next((method for method in order if method in result.methods and method != "known_growth"), None)


def has_bounds(result: FisheryAges, method: Method) -> bool:
    return method != "alk" and any(
        season.mixture(method).mean_bound[at] or season.mixture(method).sd_bound[at]
        for season in result.seasons
        for at, age in enumerate(season.ages)
        if season.is_well_aged(age)
    )


def share(season: SeasonResult, method: Method, age: int) -> Share | None:
    if age not in season.ages:
        return None
    found, at = season.estimate(method), season.ages.index(age)
    return Share(age, found.proportion[at], found.lower[at], found.upper[at], found.cv[at])


def main_shares(season: SeasonResult, method: Method) -> list[Share]:
    return [found for age in season.main_ages if (found := share(season, method, age))]


def leading_ages(result: FisheryAges, most: int | None = None) -> list[int]:
    """The main ages of any season, or the `most` of them with the largest shares."""
    totals = {age: 0.0 for season in result.seasons for age in season.main_ages}
    for season in result.seasons:
        for found in main_shares(season, result.preferred):
            totals[found.age] += found.value
    return sorted(sorted(totals, key=totals.__getitem__, reverse=True)[:most])


def commonest(result: FisheryAges) -> Share:
    shares = (share(result.latest, result.preferred, age) for age in result.latest.ages)
    return max(filter(None, shares), key=lambda found: found.value)


def earlier_extremes(result: FisheryAges, age: int) -> tuple[SeasonResult, SeasonResult]:
    """The earlier seasons with the least and the most of an age. One with no otolith of it has none."""
    ordered = sorted(
        result.seasons[:-1],
        key=lambda season: found.value if (found := share(season, result.preferred, age)) else 0.0,
    )
    return ordered[0], ordered[-1]


def set_aside(result: FisheryAges) -> list[Method]:
    """The other mixtures that fit the latest lengths poorly, and so are no evidence against the estimates."""
    others = [method for method in mixtures(result) if method != result.preferred]
    return [method for method in others if result.latest.season in seasons_with(result, "poor", method)]


def disagreement(
    result: FisheryAges, season: SeasonResult, without: Sequence[Method] = (), first: Lead | None = None
) -> Disagreement | None:
    first = first or Lead(result.preferred)
    found = [
        Disagreement(
            method, other.age, other.value, first.estimate(season).proportion[season.ages.index(other.age)]
        )
        for method in result.methods
        if method not in (result.preferred, first.method, *without)
        for other in main_shares(season, method)
    ]
    return max(found, key=lambda each: each.size, default=None)


def seasons_apart(result: FisheryAges, method: Method) -> list[str]:
    """Seasons in which a method is not close to the reported one at some main age."""
    return [
        season.season
        for season in result.seasons
        if any(
            abs(own.value - other.value) > CLOSE
            for own, other in zip(
                main_shares(season, result.preferred), main_shares(season, method), strict=True
            )
        )
    ]


def shortfall(season: SeasonResult, method: Method) -> tuple[int, int] | None:
    """The places of an age that is shorter than a younger one, and of that one: the pair furthest apart."""
    lengths = enumerate(season.estimate(method).mean_length)
    means = [(at, mean) for at, mean in lengths if mean is not None and season.is_well_aged(season.ages[at])]
    pairs = [(old, young) for (young, first), (old, second) in combinations(means, 2) if first > second + 0.1]
    return max(pairs, key=lambda pair: pair[0] - pair[1], default=None)


def lead(result: FisheryAges) -> Lead:
    """The best founded estimate of the latest season."""
    if result.latest.season in seasons_with(result, "poor") and "alk" in result.methods:
        return Lead("alk", "poor_fit")
    is_biased = result.preferred != "alk" and result.latest in chosen_by_length(result)
    return Lead(result.preferred, "by_length" if is_biased else None)


def beside_lead(result: FisheryAges, first: Lead) -> dict[Method, str]:
    """The other methods' labels. The exported estimate is among them if it does not lead."""
    joint = ", joint" * (first.reason == "by_length")
    return {m: LABELS[m] + joint * (m != "alk") for m in result.methods if m != first.key}


def against_growth_table(result: FisheryAges) -> dict[str, list[int]]:
    """The main ages whose mean lengths are all above the table's, and those that are all below."""
    method = growth_method(result)
    sides: dict[str, list[int]] = {}
    for age in leading_ages(result):
        if method and age in result.growth:
            sampled = [season for season in result.seasons if season.is_well_aged(age)]
            means = [season.estimate(method).mean_length[season.ages.index(age)] for season in sampled]
            found = {"above" if mean > result.growth[age][0] else "below" for mean in means if mean}
            if len(found) == 1:
                sides.setdefault(found.pop(), []).append(age)
    return sides


def supported_needs(season: SeasonResult) -> list[OtolithNeed]:
    """An age with one or two otoliths is too uncertain for its needs to be projected."""
    return [need for need in season.plan.needs if season.is_well_aged(need.age)]


def sliced_beside(result: FisheryAges) -> dict[int, float]:
    """The latest aged season's proportions by slicing, if it was sliced."""
    found = [season for season in result.sliced if season.season == result.latest.season]
    return dict(zip(found[0].ages, found[0].slicing.proportion, strict=True)) if found else {}
