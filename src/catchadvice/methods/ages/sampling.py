"""The otoliths that were collected and read, and whether they look like a random sample of the catch."""

import numpy as np
from scipy.special import chdtrc, ndtr

from catchadvice.core.arrays import Floats
from catchadvice.methods.ages.inputs import OTOLITHS, Collection, Inputs, Season
from catchadvice.methods.ages.key import Key
from catchadvice.methods.ages.result import LengthSummary, OtherSamples, OtolithYear, Selection

LEAST_EXPECTED = 5.0


def pooled(counts: Floats, expected: Floats) -> Floats:
    """Rows of counts, with neighbouring columns added up until each expects five fish."""
    starts, so_far = [0], 0.0
    for at, value in enumerate(expected):
        if so_far >= LEAST_EXPECTED:
            starts, so_far = [*starts, at], 0.0
        so_far += value
    is_short = len(starts) > 1 and so_far < LEAST_EXPECTED
    return np.asarray(np.add.reduceat(counts, starts[:-1] if is_short else starts, axis=1))


def selection(season: Season, key: Key) -> Selection | None:
    """Whether the aged fish and the other measured ones have one length frequency: the better of two tests.

    Pearson's sees any difference. The second is much the more powerful against the usual design: it asks if
    otoliths come from sparser bins than a random share of all the fish would.
    """
    counts = np.array([key.aged, key.numbers - season.nested * key.aged])
    sizes, shares = counts.sum(axis=1), counts.sum(axis=0) / counts.sum()
    counts = pooled(counts, shares * sizes.min())
    if counts.shape[1] < 2:
        return None
    expected = np.outer(sizes, counts.sum(axis=0)) / sizes.sum()
    pearson = chdtrc(counts.shape[1] - 1, ((counts - expected) ** 2 / expected).sum())
    crowding = shares - shares @ shares
    variance = shares @ crowding**2 * sizes.prod() / (sizes.sum() - 1)
    sparse = ndtr(key.aged @ crowding / np.sqrt(variance)) if variance > 1e-12 else 1.0
    return Selection(
        p=min(1.0, 2 * pearson, 2 * sparse), mismatch=np.abs(key.aged / sizes[0] - key.shares).sum() / 2
    )


def _summary(lengths: Floats, numbers: Floats, source: str = "") -> LengthSummary:
    present = lengths[numbers > 0]
    return LengthSummary(
        source=source,
        otoliths=round(numbers.sum()),
        shortest=present.min(),
        longest=present.max(),
        mean_length=round(lengths @ numbers / numbers.sum(), 6),
    )


def _year(
    label: str, year: int, season: Season | None, taken: Collection | None, width: float
) -> OtolithYear:
    """Bins are those of the season's key."""
    origin = season.key_bins[0] % width if season else 0.0
    samples = {"collected": (taken.lengths, taken.numbers)} if taken else {}
    if season:
        samples |= {
            "read": (season.classes, season.otoliths.sum(axis=1)),
            "fish": (season.classes, season.numbers),
        }
    places = {name: np.floor((each[0] - origin) / width + 1e-6).astype(int) for name, each in samples.items()}
    first, last = min(map(np.min, places.values())), max(map(np.max, places.values()))
    tallies = {
        name: np.bincount(places[name] - first, numbers, last - first + 1)
        for name, (_, numbers) in samples.items()
    }
    sources = sorted(set(taken.sources)) if taken else []
    return OtolithYear(
        season=label,
        year=year,
        collected=_summary(taken.lengths, taken.numbers) if taken else None,
        sources=tuple(
            _summary(taken.lengths, taken.numbers * (taken.sources == source), source)
            for source in sources
            if taken and any(sources)
        ),
        read=_summary(*(season.aged_lengths or samples["read"])) if season else None,
        bins=(origin + width * np.arange(first, last + 1)).round(6).tolist(),
        collected_at_length=tallies["collected"].round().tolist() if taken else None,
        read_at_length=tallies["read"].round().tolist() if season else None,
        length_share=(tallies["fish"] / season.numbers.sum()).tolist() if season else None,
    )


def other_samples(inputs: Inputs) -> tuple[OtherSamples, ...]:
    found = []
    for taken in (taken for taken in inputs.collections if taken.kind != OTOLITHS):
        for source in sorted(set(taken.sources)):
            summary = dict(_summary(taken.lengths, taken.numbers * (taken.sources == source), source))
            samples = summary.pop("otoliths")
            found.append(OtherSamples(season=taken.label, kind=taken.kind, samples=samples, **summary))
    return tuple(found)


def otolith_years(inputs: Inputs) -> tuple[OtolithYear, ...]:
    """Otoliths are often read a year after they are collected, so the last season may have none read."""
    seasons = {(each.year, each.label): each for each in inputs.seasons}
    taken = {(each.year, each.label): each for each in inputs.collections if each.kind == OTOLITHS}
    return tuple(
        _year(label, year, seasons.get((year, label)), taken.get((year, label)), inputs.key_width)
        for year, label in sorted({*seasons, *taken})
    )
