"""A season's aged fish, from a row a fish or from a printed key."""

import re

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.core.notices import fact, open_item
from catchadvice.exchange.layout import Table
from catchadvice.exchange.reader import Reader
from catchadvice.methods.ages.reading.classes import check_spacing
from catchadvice.methods.ages.reading.layouts import OLDEST
from catchadvice.methods.ages.reading.seasons import Part
from catchadvice.methods.ages.samples import OtolithSample
from catchadvice.methods.ages.settings import Fishery


def _readings(part: Part, reader: Reader) -> tuple[tuple[int, int], ...]:
    if ("read_1" in part.table) != ("read_2" in part.table):
        reader.notices.append(
            fact(
                "one_reading",
                f"{part.table.file} has only one of `read_1` and `read_2`, so gives no precision.",
            )
        )
    if "read_1" not in part.table or "read_2" not in part.table:
        return ()
    twice = part.where(~np.isnan(part["read_1"] + part["read_2"]))
    if undecided := int(np.isnan(twice["age"]).sum()):
        reader.notices.append(
            fact(
                "no_final_age",
                f"In {part.season}, {undecided} of the otoliths that were read twice "
                f"{'has' if undecided == 1 else 'have'} no final age, and count towards reader precision "
                "only.",
                subject=part.season,
            )
        )
    pairs = np.column_stack([twice["read_1"], twice["read_2"]]).astype(int)
    return tuple((first, second) for first, second in np.repeat(pairs, twice.counts.astype(int), 0).tolist())


def _check_age_zero(aged: Part, reader: Reader) -> None:
    """Some databases write 0 for a fish that was not aged."""
    is_zero = aged["age"] == 0
    if is_zero.any() and not is_zero.all():
        groups = aged.where(is_zero), aged.where(aged["age"] == aged["age"][~is_zero].min())
        zero, older = (np.average(group["length"], weights=group.counts) for group in groups)
        if zero >= older:
            reader.notices.append(
                open_item(
                    "age_zero",
                    f"In {aged.table.file}, the fish of age 0 in {aged.season} are on average no shorter "
                    "than those of the next age. If 0 means not aged, leave those ages blank.",
                    subject=aged.season,
                )
            )


def from_fish(part: Part, settings: Fishery, reader: Reader) -> OtolithSample | None:
    """None where no fish was aged."""
    aged = part.where(~np.isnan(part["age"]) & (part.counts > 0))
    if not len(aged.indices):
        return None
    _check_age_zero(aged, reader)
    ages = np.minimum(aged["age"], settings.plus_age or OLDEST).astype(np.int64)
    return OtolithSample("fish", aged["length"], ages, aged.counts, _readings(part, reader))


def key_ages(table: Table, settings: Fishery, reader: Reader) -> dict[str, int]:
    """The age under each header."""
    ages: dict[str, int] = {}
    for header in table.others:
        match = re.fullmatch(
            r"(?:age|a|x)?[\s_.]*(\d{1,3})(?:\.0)?[\s_]*(\+|plus|)", header.strip(), re.IGNORECASE
        )
        if not match or int(match[1]) in ages.values() or int(match[1]) > OLDEST:
            remedy = (
                "A key has a length column, then one column for each age. Head any sums Total, and list any "
                "other column, such as of unaged fish, in `skip_columns`."
            )
            reader.problems.append(table.problem("This header is not a further age.", remedy, column=header))
            continue
        ages[header] = int(match[1])
        if match[2] and (settings.plus_age or OLDEST + 1) > ages[header]:
            remedy = f"Set `plus_age: {ages[header]}`."
            reader.problems.append(table.problem("This is a plus group.", remedy, column=header))
    if not table.others:
        reader.problems.append(table.problem("The key has no ages.", "Add one column for each age."))
    return ages


def check_plus_groups(table: Table, settings: Fishery, reader: Reader) -> None:
    for name, index in table.plus_groups.items():
        if (age := int(table[name][index])) < (settings.plus_age or OLDEST + 1):
            remedy = f"Set `plus_age: {age}`. If the sign only marks growth since the last ring, remove it."
            reader.problems.append(table.problem("This is a plus group.", remedy, index, name))


def _check_percentages(part: Part, counts: Floats, reader: Reader) -> None:
    """`counts` is by age and length. Each rounded cell may be half a per cent out."""
    for axis, kind in enumerate(("row", "column")):
        sums, cells = counts.sum(axis=axis), np.count_nonzero(counts, axis=axis)
        if np.count_nonzero(sums) > 2 and np.all((np.abs(sums - 100) <= cells / 2)[sums > 0]):
            reader.notices.append(
                open_item(
                    "key_in_percent",
                    f"In {part.table.file}, every {kind} of {part.season} adds up to about 100, so the key "
                    "looks like percentages. It is read as counts, which would make the mixtures and every "
                    "standard error wrong. Give the numbers of otoliths.",
                    subject=part.season,
                )
            )


def from_key(part: Part, ages: dict[str, int], settings: Fishery, reader: Reader) -> OtolithSample | None:
    """None where the key is empty."""
    counts = np.nan_to_num([part.table.others[header][part.indices] for header in ages])
    check_spacing(part, counts.sum(axis=0), settings.key_bin_cm, "key_bin_cm", reader)
    _check_percentages(part, counts, reader)
    columns, rows = np.nonzero(counts)
    if not len(rows):
        return None
    pooled = np.minimum(list(ages.values()), settings.plus_age or OLDEST)
    return OtolithSample("otoliths", part["length"][rows], pooled[columns], counts[columns, rows])
