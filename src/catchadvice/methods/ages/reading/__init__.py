"""The `ages` section: pairs each season's otoliths with its length sample."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from catchadvice.core.errors import InputError, Problem
from catchadvice.core.formats import listing
from catchadvice.core.notices import fact, open_item
from catchadvice.exchange.cycle import CYCLE_FILE, Cycle
from catchadvice.exchange.layout import Table
from catchadvice.exchange.reader import Reader
from catchadvice.methods.ages.inputs import Growth, Inputs, Season
from catchadvice.methods.ages.key import Key, scaled_sd_floor
from catchadvice.methods.ages.reading import classes, layouts, lengths, otoliths, totals, wide
from catchadvice.methods.ages.reading.seasons import Part, by_season
from catchadvice.methods.ages.samples import (
    NO_OTOLITHS,
    LengthSample,
    OtolithSample,
    build_season,
    class_origin,
    is_multiple,
)
from catchadvice.methods.ages.settings import NEED_GROWTH, Fishery, Settings, end_year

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
    parts: Mapping[str, Part], key_ages: dict[str, int], settings: Fishery, reader: Reader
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
    parts: Mapping[str, Part], aged: OtolithSample, settings: Fishery, reader: Reader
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


def _unaged(parts: Mapping[str, Part], settings: Fishery, reader: Reader) -> Season | None:
    """A season that can only be sliced."""
    sample, label = None, next(iter(parts.values())).season
    if "lengths" in parts and "cage_samples" in parts:
        message = f"Season {label} is in both `lengths` and `cage_samples`."
        reader.problems.append(parts["lengths"].problem(message, "Keep it in one of them."))
    elif "lengths" in parts:
        sample = lengths.from_frequency(parts["lengths"], settings, reader)
    elif "cage_samples" in parts:
        sample = lengths.from_cages(parts["cage_samples"], parts.get("cage_totals"), settings, reader)
    elif fish := parts.get("fish"):
        sample = LengthSample("fish", fish["length"], fish.counts, float(fish.counts.sum()))
    if sample is None or not sample.numbers.any():
        return None
    return build_season(label, end_year(label), sample, NO_OTOLITHS, settings.binning)


def _season(
    parts: Mapping[str, Part], key_ages: dict[str, int], settings: Fishery, reader: Reader
) -> Season | None:
    before, label = len(reader.problems), next(iter(parts.values())).season
    aged = _otoliths(parts, key_ages, settings, reader) if settings.chosen_methods else None
    if aged is None and settings.slices:
        return _unaged(parts, settings, reader)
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


def _growth(table: Table, seasons: list[Season], settings: Fishery, reader: Reader) -> Growth:
    columns = (table[name].tolist() for name in ("age", "mean_length", "sd"))
    growth = {age: (mean, sd) for age, mean, sd in sorted(zip(*columns, strict=True))}
    absent = sorted({age for season in seasons for age in season.ages} - set(growth))
    if absent and set(NEED_GROWTH) & set(settings.chosen_methods):
        message = f"The otoliths hold age {', '.join(map(str, absent))}, which this table lacks."
        reader.problems.append(table.problem(message, "Add a row for each, or set `plus_age`.", column="age"))
    return growth


def _check_seasons(seasons: list[Season], settings: Fishery, year: int, reader: Reader) -> None:
    def refuse(message: str, remedy: str) -> None:
        reader.problems.append(Problem(message, remedy, CYCLE_FILE))

    if not any(season.ages or not settings.chosen_methods for season in seasons):
        lacking = "aged fish" if settings.chosen_methods else "lengths"
        refuse(f"`ages` has no season with {lacking} that ends by {year}.", "Check `year` and the files.")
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
    if seasons and unseen and settings.chosen_methods:
        refuse(f"`ages.main_ages` has {min(unseen)}, an age that no otolith has.", "Remove it.")


def _tables(settings: Fishery, reader: Reader) -> dict[str, Table]:
    read = {
        key: wide.read_lengths(file, settings, reader) if key == "lengths" else reader.read(file, layout)
        for key, layout in SAMPLES.items()
        if (file := getattr(settings, key))
    }
    return {key: table for key, table in read.items() if table is not None}


def _with_class_width(settings: Fishery, table: Table | None) -> Fishery:
    """Slicing alone has no key for the classes to fit into, so it takes them as they come."""
    if table is None or settings.chosen_methods or "length_bin_cm" in settings.model_fields_set:
        return settings
    steps = np.diff(np.unique(table["length"])).round(6)
    return settings.model_copy(update={"length_bin_cm": float(steps.min())}) if len(steps) else settings


def _check_dates(tables: Mapping[str, Table], settings: Fishery, reader: Reader) -> bool:
    """Whether the samples have no season, and so take the meeting's year."""
    unnamed = [] if settings.season else [table for table in tables.values() if "season" not in table]
    if len(unnamed) < len(tables):
        remedy = "Add one, or set `season` in cycle.yml."
        reader.problems += [table.problem("Other files have a season column.", remedy) for table in unnamed]
    return bool(unnamed) and reader.cycle.require("ages").year is None


def _check_slicing(inputs: Inputs, reader: Reader) -> None:
    for season in inputs.every_season:
        means, typical = (
            inputs.mean_lengths[season.label],
            np.average(season.midpoints, weights=season.numbers),
        )
        if len(means) < 2 or list(means) != list(range(min(means), max(means) + 1)):
            fault = "Slicing needs a mean length for each of a run of ages.", "Add the missing ages."
        elif not min(means.values()) / 2 < typical < 1.5 * max(means.values()):
            fault = f"The lengths of {season.label} lie far outside the mean lengths.", "Give both in cm."
        elif (inputs.plus_age or max(means)) <= min(means):
            fault = "`plus_age` leaves no younger age to slice.", "Raise it."
        else:
            continue
        reader.problems.append(Problem(*fault, CYCLE_FILE))
        return


def _fishery(settings: Fishery, year: int, reader: Reader) -> Inputs:
    tables = _tables(settings, reader)
    settings = _with_class_width(settings, tables.get("lengths"))
    growth = reader.read(settings.growth, layouts.GROWTH) if settings.growth else None
    if "otoliths" in tables:
        tables["otoliths"] = classes.by_lower_edge(tables["otoliths"], settings.key_bin_cm, reader)
    if "lengths" in tables:
        width, labels = settings.length_bin_cm, settings.length_labels
        tables["lengths"] = classes.by_lower_edge(tables["lengths"], width, reader, labels)
    for table in filter(None, (tables.get("fish"), tables.get("cage_samples"), tables.get("collected"))):
        lengths.check_zeros(table, reader)
    for table in filter(None, (tables.get("fish"), growth)):
        otoliths.check_plus_groups(table, settings, reader)
    key_ages = otoliths.key_ages(tables["otoliths"], settings, reader) if "otoliths" in tables else {}
    if (catch := tables.get("catch")) and "fish" not in catch and "tonnes" not in catch:
        remedy = "Head a column `fish` for numbers, or `tonnes`."
        reader.problems.append(catch.problem("There is no catch in numbers or in tonnes.", remedy))
    is_undated = _check_dates(tables, settings, reader)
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
    catches = totals.catches(caught, seasons, settings, reader)
    seasons = [totals.with_sampled_share(s, catches.get(s.label), settings, reader) for s in seasons]
    aged = [season for season in seasons if season.ages]
    floor = settings.parameters.sd_floor_cm
    if "sd_floor_cm" not in settings.parameters.model_fields_set:
        floor = min([floor, *map(scaled_sd_floor, aged)])
    by_age = {} if growth is None else _growth(growth, aged, settings, reader)
    inputs = Inputs(
        year=year,
        seasons=tuple(aged),
        methods=settings.chosen_methods,
        preferred=settings.reported_method,
        growth=by_age,
        likelihood=settings.likelihood,
        main_ages=settings.main_ages,
        plus_age=settings.plus_age,
        parameters=settings.parameters.model_copy(update={"sd_floor_cm": floor}),
        export=settings.export,
        intervals=settings.intervals,
        catches=catches,
        collections=totals.collections(collected, aged, reader),
        key_width=settings.key_bin_cm,
        unaged=tuple(season for season in seasons if not season.ages),
        mean_lengths=wide.mean_lengths(seasons, by_age, settings, reader) if settings.slices else {},
        is_undated=is_undated,
    )
    if inputs.mean_lengths:
        _check_slicing(inputs, reader)
    return inputs


def load(cycle: Cycle, reader: Reader) -> tuple[Inputs, ...]:
    """One for each fishery."""
    settings, year = cycle.section("ages", Settings), cycle.year_of("ages")
    if not settings.fisheries:
        return (_fishery(settings, year, reader),)
    found, problems = [], list(reader.problems)
    for fishery in settings.fisheries:
        # Each is read as if it were alone, and what is found is then put under its name.
        told, reader.problems = len(reader.notices), []
        with suppress(InputError):
            found.append(replace(_fishery(fishery, year, reader), name=fishery.name, code=fishery.code))
        problems += [replace(fault, message=f"{fishery.name}: {fault.message}") for fault in reader.problems]
        reader.notices[told:] = [notice.about(fishery.name) for notice in reader.notices[told:]]
    reader.problems = problems
    return tuple(found)
