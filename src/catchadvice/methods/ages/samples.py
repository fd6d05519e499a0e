"""Puts a season's length and otolith samples on one run of length classes."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from catchadvice.core.arrays import Floats
from catchadvice.methods.ages.inputs import LengthSource, OtolithSource, Season

TOLERANCE = 1e-6


@dataclass(frozen=True)
class LengthSample:
    """Recorded lengths with their (effective) numbers. `measured` is the count of fish, where known."""

    source: LengthSource
    lengths: Floats
    numbers: Floats
    measured: float | None = None
    cages: int | None = None
    # Each length's cage, counted from 0; the fish in those cages; and their share of all the listed cages'.
    cage: NDArray[np.int64] | None = None
    caged_fish: float = 0.0
    sampled_share: float = 1.0


@dataclass(frozen=True)
class OtolithSample:
    """Aged fish. From a printed key, `lengths` are the lower edges of its bins."""

    source: OtolithSource
    lengths: Floats
    ages: NDArray[np.int64]
    numbers: Floats
    readings: tuple[tuple[int, int], ...] = ()


NO_OTOLITHS = OtolithSample("fish", np.zeros(0), np.zeros(0, np.int64), np.zeros(0))


@dataclass(frozen=True)
class Binning:
    class_width: float = 1.0
    key_width: float = 5.0
    rounded_down: bool = False


def is_multiple(values: Floats | float, step: float) -> bool:
    return bool(np.all(np.abs(np.asarray(values) / step - np.round(np.asarray(values) / step)) < TOLERANCE))


def cage_lengths(cages: Iterable[tuple[float, Floats, Floats]], in_all_cages: float = 0) -> LengthSample:
    """Effective numbers from each cage's (total c_i, lengths, numbers m_il): π_l / Σ (c*_i² / m_i)."""
    totals, lengths, numbers = zip(*cages, strict=True)
    shares = np.array(totals) / sum(totals)
    sampled = np.array([cage.sum() for cage in numbers])
    frequency = np.concatenate(
        [share * cage / cage.sum() for share, cage in zip(shares, numbers, strict=True)]
    )
    effective = frequency / np.sum(shares**2 / sampled)
    return LengthSample(
        "cage_samples",
        np.concatenate(lengths),
        effective,
        measured=float(sampled.sum()),
        cages=len(totals),
        cage=np.repeat(np.arange(len(totals)), list(map(len, lengths))),
        caged_fish=sum(totals),
        sampled_share=sum(totals) / max(in_all_cages, sum(totals)),
    )


def class_origin(sample: LengthSample, otoliths: OtolithSample, binning: Binning) -> float:
    """A length at which a class begins. Tables that come in bins decide it."""
    if sample.source == "lengths":
        return float(sample.lengths.min() % binning.class_width)
    return float(otoliths.lengths.min() % binning.class_width) if otoliths.source == "otoliths" else 0.0


def _rounding(sample: LengthSample, binning: Binning) -> float:
    """Half the unit to which fish were measured: a fish recorded as 90 cm is between 89.5 and 90.5."""
    units = [
        unit for unit in (1.0, 0.5, 0.1) if unit <= binning.class_width and is_multiple(sample.lengths, unit)
    ]
    return units[0] / 2 if units and not binning.rounded_down else 0.0


def _tally(cells: NDArray[np.int64], numbers: Floats, size: int) -> Floats:
    """Summed in a fixed order, so that the order of a file's rows cannot move the last digit."""
    order = np.lexsort((numbers, cells))
    return np.bincount(cells[order], numbers[order], size).astype(float)


def build_season(
    label: str, year: int, sample: LengthSample, otoliths: OtolithSample, binning: Binning
) -> Season:
    width, rounding = binning.class_width, _rounding(sample, binning)
    origin, printed = class_origin(sample, otoliths, binning), otoliths.source == "otoliths"

    def position(lengths: Floats) -> NDArray[np.int64]:
        return np.floor((lengths + rounding - origin) / width + TOLERANCE).astype(np.int64)

    # A printed key's fish are spread evenly over the classes of their bin.
    per_bin = max(round(binning.key_width / width), 1)
    parts = per_bin if printed else 1
    aged = (position(otoliths.lengths)[:, None] + np.arange(parts)).ravel()
    ages, column = np.unique(np.repeat(otoliths.ages, parts), return_inverse=True)
    measured = position(sample.lengths)[sample.numbers > 0]
    first = np.append(aged, measured).min()
    run = np.arange(first, np.append(aged, measured).max() + 1)
    cells = (aged - first) * len(ages) + column
    table = _tally(cells, np.repeat(otoliths.numbers / parts, parts), len(run) * len(ages))
    recorded, place = np.unique(otoliths.lengths, return_inverse=True)
    bin_start = aged.min() if printed else 0
    by_cage = None
    if sample.cage is not None and sample.cages:
        in_cage = sample.cage[sample.numbers > 0] * len(run) + measured - first
        by_cage = _tally(in_cage, sample.numbers[sample.numbers > 0], sample.cages * len(run))
    fish: Counter[tuple[float, int]] = Counter()
    for length, age, count in zip(otoliths.lengths, otoliths.ages, otoliths.numbers, strict=True):
        fish[float(length), int(age)] += round(count)
    return Season(
        label=label,
        year=year,
        classes=np.round(origin + width * run, 6),
        class_width=width,
        rounding=rounding,
        key_bins=np.round(origin + width * (run - (run - bin_start) % per_bin), 6),
        numbers=_tally(measured - first, sample.numbers[sample.numbers > 0], len(run)),
        ages=tuple(ages.tolist()),
        otoliths=table.reshape(len(run), len(ages)),
        otolith_source=otoliths.source,
        length_source=sample.source,
        measured=sample.measured,
        cages=sample.cages,
        spread=parts > 1,
        aged_lengths=None if printed else (recorded, _tally(place, otoliths.numbers, len(recorded))),
        readings=tuple(sorted(otoliths.readings)),
        aged_fish=tuple((*pair, count) for pair, count in sorted(fish.items())),
        by_cage=None if by_cage is None else by_cage.reshape(-1, len(run)),
        caged_fish=sample.caged_fish,
        sampled_share=sample.sampled_share,
    )
