"""A season's length sample, from a row a fish, a frequency table or tow cages."""

import math
import re

import numpy as np

from catchadvice.core.formats import count
from catchadvice.core.notices import fact, open_item
from catchadvice.exchange.layout import Table
from catchadvice.exchange.reader import Reader
from catchadvice.methods.ages.reading.classes import check_spacing
from catchadvice.methods.ages.reading.seasons import Part
from catchadvice.methods.ages.samples import LengthSample, cage_lengths, is_multiple
from catchadvice.methods.ages.settings import Fishery

LIKELY_RAISED = 20_000
SPACING_EVIDENCE = 8
REPEATS_EXPECTED = 10


def _check_rounding(part: Part, settings: Fishery, reader: Reader) -> None:
    """Lengths recorded more coarsely than the classes leave empty classes that no mixture can fit."""
    classes = np.unique(np.floor(part["length"] / settings.length_bin_cm + 1e-6).astype(int))
    apart = np.gcd.reduce(np.diff(classes)) * settings.length_bin_cm
    if (
        len(classes) >= SPACING_EVIDENCE
        and apart > settings.length_bin_cm
        and (settings.chosen_methods != ("alk",) or settings.slices)
    ):
        message = f"The lengths of {part.season} are all multiples of {apart:g} cm apart."
        reader.problems.append(part.problem(message, f"Set `length_bin_cm: {apart:g}`.", "length"))


def check_zeros(table: Table, reader: Reader) -> None:
    """No fish is 0 cm long, so that is a code."""
    if zeros := np.count_nonzero((table["length"] == 0) * table.columns.get("count", 1)):
        reader.notices.append(
            open_item(
                "zero_length",
                f"In {table.file}, the length is 0 in {count(int(zeros), 'row')}. Remove any unmeasured "
                "fish.",
                subject=table.file,
            )
        )


def check_tally(part: Part, within: str, reader: Reader) -> None:
    """Rows that never repeat a length within a cage or an age are a tally whose counts were not found."""
    lengths, groups = np.unique(part["length"]), part[within].astype(str)
    if (
        "count" in part.table
        or len(lengths) < 2
        or len(set(zip(groups, part["length"], strict=True))) < len(groups)
    ):
        return
    sizes = np.unique(groups, return_counts=True)[1]
    possible = np.ptp(lengths) / np.diff(lengths).min() + 1
    if sizes @ (sizes - 1) / 2 / possible > REPEATS_EXPECTED:
        reader.notices.append(
            open_item(
                "tally_as_fish",
                f"Each row of {part.table.file} is taken as one fish, yet in {part.season} no length occurs "
                f"twice for the same {within}. If the rows are a tally, head the numbers of fish `count`.",
                subject=part.season,
            )
        )


def from_fish(part: Part, settings: Fishery, reader: Reader) -> LengthSample:
    _check_rounding(part, settings, reader)
    if not np.isnan(part["age"]).any():
        reader.notices.append(
            fact(
                "all_aged",
                f"Every fish of {part.season} was aged and there is no other length sample, so the aged fish "
                "are taken to be a random sample of the catch.",
                subject=part.season,
            )
        )
    return LengthSample("fish", part["length"], part.counts, measured=float(part.counts.sum()))


def from_frequency(part: Part, settings: Fishery, reader: Reader) -> LengthSample:
    numbers, total = part.counts, math.fsum(part.counts)
    if total == 0:
        reader.problems.append(
            part.problem(f"{part.season} has no fish.", "Add them, or remove it.", "count")
        )
    elif settings.effective_sample_size:
        numbers = numbers * settings.effective_sample_size / total
    elif "N" in part.table:
        pass  # The file states each season's size.
    elif total < 2:
        message = f"The counts of {part.season} add to {total:.3g}, so they look like proportions."
        reader.problems.append(part.problem(message, "Set `effective_sample_size`.", "count"))
    elif re.search("%|percent", part.table.headers["count"].lower()) or (
        abs(total - 100) < 1 and not is_multiple(numbers, 1)
    ):
        reader.notices.append(
            open_item(
                "lengths_in_percent",
                f"The length frequency of {part.season} looks like percentages, but is taken as "
                f"{total:,.0f} fish. Set `effective_sample_size`.",
                subject=part.season,
            )
        )
    elif total > LIKELY_RAISED:
        reader.notices.append(
            open_item(
                "lengths_raised",
                f"The length frequency of {part.season} holds {total:,.0f} fish, which are taken as "
                "independent. If it is raised to the catch, set `effective_sample_size`, or the lengths "
                "get too much weight.",
                subject=part.season,
            )
        )
    check_spacing(part, numbers, settings.length_bin_cm, "length_bin_cm", reader)
    return LengthSample("lengths", part["length"], numbers)


def from_cages(samples: Part, totals: Part | None, settings: Fishery, reader: Reader) -> LengthSample | None:
    _check_rounding(samples, settings, reader)
    check_tally(samples, "cage", reader)
    held = dict(zip(totals["cage"], totals["fish"].tolist(), strict=True)) if totals else {}
    cages = {}
    for name in sorted(set(samples["cage"])):
        cage = samples.where(samples["cage"] == name)
        if name not in held:
            message = f"Cage {name} of {samples.season} has no total."
            reader.problems.append(cage.problem(message, "Add it to `cage_totals`.", "cage"))
        elif cage.counts.sum() > held[name]:
            message = f"Cage {name} of {samples.season} has more fish measured than the {held[name]:g} in it."
            reader.problems.append(cage.problem(message, "Correct the sample or the total.", "cage"))
        elif cage.counts.sum():
            cages[name] = (held[name], cage["length"], cage.counts)
    if totals and (unsampled := sorted(set(held) - set(cages))):
        totals.where(np.isin(totals["cage"], unsampled)).leave_out(reader, "cage with no length sample")
    return cage_lengths(cages.values(), sum(held.values())) if cages else None
