"""Each season's total catch, and the otoliths that were collected whether or not they were read."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from catchadvice.core.errors import Problem
from catchadvice.core.formats import listing, number, significant
from catchadvice.core.notices import fact, open_item
from catchadvice.exchange.cycle import CYCLE_FILE
from catchadvice.exchange.reader import Reader
from catchadvice.methods.ages.inputs import OTOLITHS, Collection, Season, TotalCatch
from catchadvice.methods.ages.reading.seasons import Part
from catchadvice.methods.ages.settings import Fishery, end_year

# Kilograms per cubic centimetre of length, from thinner than an eel to rounder than a sunfish.
CONDITION = (3e-7, 1.5e-4)
WEIGHTS_AGREE = 0.1
# Counts of fish in cages and reported catches differ a little, even where every cage is listed.
WHOLE_CATCH = 0.9


def _weight_from_lengths(season: Season, settings: Fishery) -> float | None:
    relation = settings.length_weight
    return float(np.average(relation.kg(season.midpoints), weights=season.numbers)) if relation else None


def _is_plausible(kg: float, season: Season) -> bool:
    return bool(CONDITION[0] <= kg / np.average(season.midpoints**3, weights=season.numbers) <= CONDITION[1])


def _implausible(kg: float, season: Season) -> str:
    length = np.average(season.midpoints, weights=season.numbers)
    return f"a mean weight of {significant(kg)} kg in {season.label}, for fish of about {number(length)} cm."


def _total(part: Part, season: Season, settings: Fishery, reader: Reader) -> TotalCatch | None:
    """None where the row is blank."""
    given = {
        name: float(part[name][0]) for name in ("fish", "tonnes", "mean_weight", "cv") if name in part.table
    }
    given = {name: value for name, value in given.items() if not math.isnan(value)}
    fish, tonnes, weight = given.get("fish"), given.get("tonnes"), given.get("mean_weight")
    if fish is None and tonnes is None:
        return None
    expected = _weight_from_lengths(season, settings)
    stated = weight if fish is None else 1000 * tonnes / fish if fish and tonnes is not None else None
    if fish is None and weight is None and expected is None:
        remedy = "Add a column `mean_weight` in kg, or set `length_weight: {a: ..., b: ...}`."
        reader.problems.append(part.problem("Tonnes need a weight to become numbers.", remedy, "tonnes"))
    elif stated is not None and not _is_plausible(stated, season):
        message, remedy = (
            f"This gives {_implausible(stated, season)}",
            "Give tonnes, single fish and kilograms.",
        )
        reader.problems.append(part.problem(message, remedy, "mean_weight" if fish is None else "fish"))
    elif stated and expected and abs(stated / expected - 1) > WEIGHTS_AGREE:
        reader.notices.append(
            open_item(
                "mean_weight",
                f"In {season.label}, {part.table.file} gives a mean weight of {significant(stated)} kg, but "
                f"the length sample {significant(expected)} kg. The first is used. The sample may not "
                "represent the catch.",
                subject=season.label,
            )
        )
    return TotalCatch(fish, tonnes, weight, given.get("cv", 0.0), settings.length_weight)


def _as_sampled(parts: Mapping[str, Part], sampled: list[str], side: str | None) -> dict[str, Part]:
    """Under `season_year`, a catch for 2017 serves the samples of 2016/17, and the reverse."""
    if side is None:
        return dict(parts)
    year = end_year if side == "last" else lambda label: int(label[:4])
    lacking = {year(label): label for label in sampled if label not in parts}
    return {
        label if label in sampled else lacking.pop(year(label), label): part for label, part in parts.items()
    }


def catches(
    parts: Mapping[str, Part], seasons: list[Season], settings: Fishery, reader: Reader
) -> dict[str, TotalCatch]:
    aged, file = {season.label: season for season in seasons}, settings.catch
    for season in seasons:
        if (kg := _weight_from_lengths(season, settings)) is not None and not _is_plausible(kg, season):
            message = f"`ages.length_weight` gives {_implausible(kg, season)}"
            reader.problems.append(Problem(message, "Give `a` for kilograms and centimetres.", CYCLE_FILE))
            return {}
    found = {}
    parts = _as_sampled(parts, list(aged), file.season_year if file else None)
    for label, part in parts.items():
        if len(part.indices) > 1:
            remedy = "Give one row for each season, in a column `season`."
            reader.problems.append(part.problem(f"{label} has more than one catch.", remedy))
        elif label not in aged:
            part.leave_out(reader, f"season {label} has no aged fish")
        elif total := _total(part, aged[label], settings, reader):
            found[label] = total
    if file and (absent := [label for label in aged if label not in found]):
        message = f"`catch` has no total for {listing(absent)}, so no catch at age is given."
        remedy = "Check that it names seasons as the samples do."
        if not file.season_year and len({"/" in label for label in (*absent, *parts)}) > 1:
            remedy = (
                "If 2017 stands for 2016/17, give that file `season_year: last`; if for 2017/18, `first`."
            )
        reader.notices.append(open_item("no_catch_total", message, remedy))
    return found


def with_sampled_share(season: Season, total: TotalCatch | None, settings: Fishery, reader: Reader) -> Season:
    """A catch well above the fish in the listed cages shows that there were others."""
    if not season.cages:
        return season
    share = season.sampled_share
    if total and season.caged_fish / share < WHOLE_CATCH * (caught := total.fish_in(season)):
        share = season.caged_fish / caught
    message = f"In {season.label}, cages that hold {1 - share:.1%} of the fish have no length sample."
    if share < 1 and settings.between_cages and season.cages > 1:
        message += " The errors allow for this, if the sampled cages are a random choice."
        reader.notices.append(fact("cages_unsampled", message, subject=season.label))
    elif share < 1:
        message += " The errors leave out the differences between cages, and are too small."
        remedy = "It takes two sampled cages, and `between_cages`, to allow for them."
        reader.notices.append(open_item("cages_unsampled", message, remedy, season.label))
    share = share if settings.between_cages else 1.0
    return replace(season, sampled_share=share, aged_from_all_cages=settings.otoliths_from == "all_cages")


def _by_kind(part: Part) -> dict[str, Part]:
    """A column of codes numbers the samples, and does not say what they are."""
    names = part["sample"].tolist() if "sample" in part.table else []
    if not names or any(letter.isdigit() for name in set(names) for letter in name):
        return {OTOLITHS: part}
    kinds = np.array([OTOLITHS if not n or n.casefold().startswith("oto") else n.casefold() for n in names])
    return {kind: part.where(kinds == kind) for kind in sorted(set(kinds.tolist()))}


def collections(parts: Mapping[str, Part], seasons: list[Season], reader: Reader) -> tuple[Collection, ...]:
    read, found = {season.label: round(season.otoliths.sum()) for season in seasons}, []
    taken = [(label, *kind) for label, part in parts.items() for kind in _by_kind(part).items()]
    for label, kind, whole in taken:
        part = whole.where(whole.counts > 0)
        if not len(part.indices):
            continue
        if clash := [other for other in read if other != label and end_year(other) == end_year(label)]:
            message = f"Seasons {label} and {clash[0]} end in the same year."
            reader.problems.append(part.problem(message, "Name seasons one way."))
        elif kind == OTOLITHS and part.counts.sum() < read.get(label, 0):
            reader.notices.append(
                open_item(
                    "fewer_collected",
                    f"In {label}, {read[label]} otoliths were read, but {part.table.file} lists only "
                    f"{part.counts.sum():.0f} as collected. It should list the read ones too.",
                    subject=label,
                )
            )
        sources = part["source"] if "source" in part.table else np.full(len(part.indices), "", dtype=object)
        order = np.lexsort((part.counts, part["length"], sources.astype(str)))
        found.append(
            Collection(
                label, end_year(label), part["length"][order], part.counts[order], sources[order], kind
            )
        )
    return tuple(found)
