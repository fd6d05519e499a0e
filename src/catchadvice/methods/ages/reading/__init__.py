"""The `ages` section: pairs each season's otoliths with its length sample."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from catchadvice.core.errors import Problem
from catchadvice.core.formats import listing
from catchadvice.core.notices import fact, open_item
from catchadvice.exchange.cycle import CYCLE_FILE, Cycle
from catchadvice.exchange.layout import Table
from catchadvice.exchange.reader import Reader
from catchadvice.methods.ages.inputs import Growth, Inputs, Season
from catchadvice.methods.ages.key import Key, scaled_sd_floor
from catchadvice.methods.ages.reading import classes, layouts, lengths, otoliths, totals
from catchadvice.methods.ages.reading.seasons import Part, by_season
from catchadvice.methods.ages.samples import (
    LengthSample,
    OtolithSample,
    build_season,
    class_origin,
    is_multiple,
)
from catchadvice.methods.ages.settings import NEED_GROWTH, Settings, end_year

__all__ = ["Settings", "load"]

SAMPLES = {
    "fish": layouts.FISH,
    "otoliths": layouts.KEY,
    "lengths": layouts.LENGTHS,
    "cage_samples": layouts.CAGE_SAMPLES,
    "cage_totals": layouts.CAGE_TOTALS,
    "catch": layouts.CATCH,
    "collected": layouts.COLLECTED,
}


def _otoliths(
    parts: Mapping[str, Part], key_ages: dict[str, int], settings: Settings, reader: Reader
) -> OtolithSample | None:
    if "fish" in parts:
        lengths.check_tally(parts["fish"], "age", reader)
    listed = otoliths.from_fish(parts["fish"], settings, reader) if "fish" in parts else None
    printed = (
        otoliths.from_key(parts["otoliths"], key_ages, settings, reader) if "otoliths" in parts else None
    )
    if listed and printed:
        message = f"Season {parts['fish'].season} has aged fish in both `fish` and `otoliths`."
        reader.problems.append(parts["otoliths"].problem(message, "Keep it in one of them."))
    return listed or printed


def _lengths(
    parts: Mapping[str, Part], aged: OtolithSample, settings: Settings, reader: Reader
) -> LengthSample | None:
    source = parts[aged.source]
    unaged = parts["fish"].where(np.isnan(parts["fish"]["age"])) if "fish" in parts else None
    if "lengths" in parts and "cage_samples" in parts:
        message = f"Season {source.season} is in both `lengths` and `cage_samples`."
        reader.problems.append(parts["lengths"].problem(message, "Keep it in one of them."))
        return None
    if "lengths" in parts or "cage_samples" in parts:
        if unaged and len(unaged.indices):
            unaged.leave_out(reader, f"not aged, and {source.season} has its own length sample")
        if "lengths" in parts:
            return lengths.from_frequency(parts["lengths"], settings, reader)
        return lengths.from_cages(parts["cage_samples"], parts.get("cage_totals"), settings, reader)
    if unaged and aged.source == "otoliths":
        # The key's fish are not among these rows, which are then an ordinary length sample.
        return LengthSample("fish", unaged["length"], unaged.counts, float(unaged.counts.sum()))
    if unaged and (len(unaged.indices) or not (settings.lengths or settings.cage_samples)):
        return lengths.from_fish(source, settings, reader)
    return None


def _season(
    parts: Mapping[str, Part], key_ages: dict[str, int], settings: Settings, reader: Reader
) -> Season | None:
    before, label = len(reader.problems), next(iter(parts.values())).season
    aged = _otoliths(parts, key_ages, settings, reader)
    if aged is None:
        for part in parts.values():
            part.leave_out(reader, f"season {label} has no aged fish")
        reader.notices.append(
            fact("season_unaged", f"Season {label} has no aged fish, so it is left out.", subject=label)
        )
        return None
    sample, source = _lengths(parts, aged, settings, reader), parts[aged.source]
    if len(reader.problems) > before:
        return None
    if sample is None:
        message = f"Season {label} has aged fish but no length sample."
        reader.problems.append(source.problem(message, "Add its lengths, or check how each file names it."))
        return None
    origin = class_origin(sample, aged, settings.binning)
    if aged.source == "otoliths" and not is_multiple(aged.lengths - origin, settings.length_bin_cm):
        message = f"The key's bins of {label} cut through the classes of the length frequency."
        reader.problems.append(
            source.problem(message, "Name each bin and class by its lower edge.", "length")
        )
        return None
    season = build_season(label, end_year(label), sample, aged, settings.binning)
    if not Key.of(season).proportion.any():
        message = f"No aged fish of {label} shares a length bin with its length sample."
        reader.problems.append(source.problem(message, "Check that both are in centimetres.", "length"))
    return season


def _growth(table: Table, seasons: list[Season], settings: Settings, reader: Reader) -> Growth:
    columns = (table[name].tolist() for name in ("age", "mean_length", "sd"))
    growth = {age: (mean, sd) for age, mean, sd in sorted(zip(*columns, strict=True))}
    absent = sorted({age for season in seasons for age in season.ages} - set(growth))
    if absent and set(NEED_GROWTH) & set(settings.chosen_methods):
        message = f"The otoliths hold age {', '.join(map(str, absent))}, which this table lacks."
        reader.problems.append(table.problem(message, "Add a row for each, or set `plus_age`.", column="age"))
    return growth


def _check_seasons(seasons: list[Season], settings: Settings, year: int, reader: Reader) -> None:
    def refuse(message: str, remedy: str) -> None:
        reader.problems.append(Problem(message, remedy, CYCLE_FILE))

    if not seasons:
        refuse(f"`ages` has no season with aged fish that ends by {year}.", "Check `year` and the files.")
    for earlier, later in pairwise(seasons):
        if earlier.year == later.year:
            refuse(
                f"Seasons {earlier.label} and {later.label} end in the same year.", "Name seasons one way."
            )
    coarse = [each.label for each in seasons if len(set(each.key_bins)) <= len(each.ages) > 2]
    if coarse and settings.fish and "key_bin_cm" not in settings.model_fields_set:
        reader.notices.append(
            open_item(
                "coarse_key",
                f"In {listing(coarse)} the key's default bins of {settings.key_bin_cm:g} cm are no more "
                "numerous than the ages, so it separates them poorly. Set `key_bin_cm` to suit these fish.",
            )
        )
    unseen = set(settings.main_ages or ()) - {age for season in seasons for age in season.ages}
    if seasons and unseen:
        refuse(f"`ages.main_ages` has {min(unseen)}, an age that no otolith has.", "Remove it.")


def load(cycle: Cycle, reader: Reader) -> Inputs:
    settings, year = cycle.section("ages", Settings), cycle.year_of("ages")
    tables = {
        key: table
        for key, layout in SAMPLES.items()
        if (file := getattr(settings, key)) and (table := reader.read(file, layout)) is not None
    }
    growth = reader.read(settings.growth, layouts.GROWTH) if settings.growth else None
    for key, width in (("otoliths", settings.key_bin_cm), ("lengths", settings.length_bin_cm)):
        if key in tables:
            tables[key] = classes.by_lower_edge(tables[key], width, reader)
    for table in filter(None, (tables.get("fish"), tables.get("cage_samples"), tables.get("collected"))):
        lengths.check_zeros(table, reader)
    for table in filter(None, (tables.get("fish"), growth)):
        otoliths.check_plus_groups(table, settings, reader)
    key_ages = otoliths.key_ages(tables["otoliths"], settings, reader) if "otoliths" in tables else {}
    if (catch := tables.get("catch")) and "fish" not in catch and "tonnes" not in catch:
        remedy = "Head a column `fish` for numbers, or `tonnes`."
        reader.problems.append(catch.problem("There is no catch in numbers or in tonnes.", remedy))
    if not settings.season and any("season" in table for table in tables.values()):
        remedy = "Add one, or set `season` in cycle.yml."
        unnamed = [table for table in tables.values() if "season" not in table]
        reader.problems += [table.problem("Other files have a season column.", remedy) for table in unnamed]
    reader.stop_on_problems()

    parts: dict[str, dict[str, Part]] = {}
    split = {
        key: by_season(table, settings.season or str(year), year, reader) for key, table in tables.items()
    }
    caught, collected = split.pop("catch", {}), split.pop("collected", {})
    for key, by_label in split.items():
        for label, part in by_label.items():
            parts.setdefault(label, {})[key] = part
    in_order = sorted(parts, key=lambda label: (end_year(label), label))
    seasons = [season for label in in_order if (season := _season(parts[label], key_ages, settings, reader))]
    if not reader.problems:
        _check_seasons(seasons, settings, year, reader)
    floor = settings.parameters.sd_floor_cm
    if "sd_floor_cm" not in settings.parameters.model_fields_set:
        floor = min([floor, *map(scaled_sd_floor, seasons)])
    return Inputs(
        year=year,
        seasons=tuple(seasons),
        methods=settings.chosen_methods,
        preferred=settings.reported_method,
        growth={} if growth is None else _growth(growth, seasons, settings, reader),
        likelihood=settings.likelihood,
        main_ages=settings.main_ages,
        plus_age=settings.plus_age,
        parameters=settings.parameters.model_copy(update={"sd_floor_cm": floor}),
        export=settings.export,
        intervals=settings.intervals,
        catches=totals.catches(caught, seasons, settings, reader),
        collections=totals.collections(collected, seasons, reader),
        key_width=settings.key_bin_cm,
    )
