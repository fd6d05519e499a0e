"""Draws seasons from a known mixture, for the example, the benchmark and the tests of recovery."""

from dataclasses import dataclass, replace

import numpy as np

from catchadvice.core.arrays import Floats, Integers
from catchadvice.methods.ages.inputs import Season
from catchadvice.methods.ages.samples import Binning, LengthSample, OtolithSample, build_season, cage_lengths


@dataclass(frozen=True)
class Catch:
    """The truth: each age's proportion, and the mean and SD of its length."""

    ages: Integers
    proportion: Floats
    mean: Floats
    sd: Floats

    def draw(self, generator: np.random.Generator, fish: int) -> tuple[Integers, Floats]:
        """Ages, and lengths to the nearest centimetre."""
        drawn = generator.choice(len(self.ages), fish, p=self.proportion / self.proportion.sum())
        return self.ages[drawn], np.round(generator.normal(self.mean[drawn], self.sd[drawn]))


def choose_by_length(
    generator: np.random.Generator, lengths: Floats, wanted: int, bin_cm: float = 5
) -> Integers:
    """Positions of `wanted` fish, taken from each length bin in turn while it has any left."""
    shuffled = generator.permutation(len(lengths))
    bins = lengths[shuffled] // bin_cm
    turn = np.zeros(len(lengths))
    for value in np.unique(bins):
        turn[bins == value] = np.arange((bins == value).sum())
    return np.sort(shuffled[np.argsort(turn, kind="stable")[:wanted]])


def draw_season(
    generator: np.random.Generator, catch: Catch, measured: int, aged: int, by_length: bool, year: int = 2000
) -> Season:
    """Two independent samples. Otoliths are taken at random, or by length from three times as many."""
    _, lengths = catch.draw(generator, measured)
    ages, otolith_lengths = catch.draw(generator, 3 * aged)
    read = choose_by_length(generator, otolith_lengths, aged) if by_length else np.arange(aged)
    sample = LengthSample("lengths", lengths, np.ones(measured))
    otoliths = OtolithSample("fish", otolith_lengths[read], ages[read], np.ones(aged))
    return build_season(str(year), year, sample, otoliths, Binning())


def draw_caged_season(
    generator: np.random.Generator,
    catch: Catch,
    cages: int,
    aged: int,
    by_length: bool,
    sampled: int | None = None,
    aged_from: int | None = None,
) -> tuple[Season, Floats]:
    """A season and its true proportions. Cages differ threefold in size, and in their mix of ages.

    Whatever their sizes, the first `sampled` give 100 lengths each, and the first `aged_from` equal numbers
    of otoliths. By default all do.
    """
    sizes = generator.integers(6000, 18000, cages).astype(float)
    mixes = generator.dirichlet(20 * catch.proportion, cages)
    held = [replace(catch, proportion=mix) for mix in mixes]
    measured = zip(sizes[:sampled], held[:sampled], strict=True)
    drawn = [(size, cage.draw(generator, 100)[1], np.ones(100)) for size, cage in measured]
    sample, from_each = cage_lengths(drawn, sum(sizes)), -(-3 * aged // (aged_from or cages))
    ages, lengths = np.hstack([cage.draw(generator, from_each) for cage in held[:aged_from]])
    read = choose_by_length(generator, lengths, aged, 5 if by_length else np.inf)
    otoliths = OtolithSample("fish", lengths[read], ages[read].astype(np.int64), np.ones(aged))
    season = build_season("2000", 2000, sample, otoliths, Binning())
    return replace(season, aged_from_all_cages=aged_from in (None, cages)), sizes @ mixes / sizes.sum()
