"""The tables for the data exchange."""

from collections.abc import Iterator, Sequence

from catchadvice.methods.ages.result import FisheryAges, SeasonResult, SlicedSeason

Row = dict[str, float | int | str | None]
OLDEST_EXPORTED = 40


def _sample_size(fishery: FisheryAges, season: SeasonResult | SlicedSeason) -> float:
    own = season.effective_lengths if isinstance(season, SlicedSeason) else season.effective_sample_size
    return fishery.export.sample_size or round(own, 2)


def _proportions(fishery: FisheryAges, oldest: int) -> Iterator[Row]:
    """In the layout of the operating model's age_freq.csv."""
    export = fishery.export
    for season in fishery.reported:
        is_sliced = isinstance(season, SlicedSeason)
        estimate = season.slicing if isinstance(season, SlicedSeason) else season.estimate(fishery.preferred)
        shares, ages = dict(zip(season.ages, estimate.proportion, strict=True)), fishery.ages
        ages = list(season.ages) if is_sliced else ages
        yield {
            "Fishery": fishery.code or export.fishery,
            "Year": season.year,
            "N": _sample_size(fishery, season),
            "MinAge": ages[0] if export.min_age is None else export.min_age,
            "MaxAge": ages[-1] if export.max_age is None else export.max_age,
            **{str(age): round(shares.get(age, 0), 6) or 0 for age in range(oldest + 1)},
        }


def _catches(fishery: FisheryAges) -> Iterator[Row]:
    """A row for each season and age, and one for any fish of no age, so that seasons add up."""
    for season in fishery.reported:
        if not (found := season.catch_at_age):
            continue
        ages, method = list(map(fishery.age_label, season.ages)), str(fishery.preferred)
        if isinstance(season, SlicedSeason):
            ages[-1], method = f"{season.ages[-1]}+", "slicing"
        columns = ("age", "numbers", "se", "lower", "upper")
        values = zip(ages, found.numbers, found.se, found.lower, found.upper, strict=True)
        rest = [("unassigned", found.unassigned, None, None, None)] * (found.unassigned >= 0.5)
        more: Row = {
            "fishery": fishery.code or fishery.export.fishery,
            "method": method,
            "N": _sample_size(fishery, season),
        }
        for row in (*values, *rest):
            cells: Row = {
                "season": season.season,
                "year": season.year,
                **dict(zip(columns, row, strict=True)),
            }
            yield cells | more


def _direct_ages(fishery: FisheryAges) -> Iterator[Row]:
    """`bin_cm` is blank unless the lengths are the lower edges of a printed key's bins."""
    for season in fishery.seasons:
        for fish in season.aged_fish:
            yield {
                "fishery": fishery.code or fishery.export.fishery,
                "season": season.season,
                "year": season.year,
                "length": fish.length,
                "bin_cm": season.aged_bin,
                "age": fishery.age_label(fish.age),
                "count": fish.count,
            }


def exports(fisheries: Sequence[FisheryAges]) -> dict[str, list[Row]]:
    oldest = max(OLDEST_EXPORTED, *(season.ages[-1] for fishery in fisheries for season in fishery.reported))
    tables = {
        "age_freq": [row for fishery in fisheries for row in _proportions(fishery, oldest)],
        "catch_at_age": [row for fishery in fisheries for row in _catches(fishery)],
        "direct_ages": [row for fishery in fisheries for row in _direct_ages(fishery)],
    }
    return {name: rows for name, rows in tables.items() if rows}
