"""The tables of parent-offspring and half-sibling pairs."""

import numpy as np

from catchadvice.core.arrays import Integers, Mask
from catchadvice.core.notices import fact
from catchadvice.exchange.layout import Column, Layout, Table
from catchadvice.exchange.reader import Reader
from catchadvice.exchange.settings import DataFile
from catchadvice.methods.ctp.inputs import HalfSiblingPairs, ParentOffspringPairs
from catchadvice.methods.ctp.reading.checks import refuse_rows, refuse_swap

OLDEST_AGE = 60
MOST_POOLED = 0.25  # of a table's rows
HIGHEST_MATCH_RATE = 5e-4  # SBT give about one match in a million comparisons


def _year(name: str, aliases: str) -> Column:
    return Column(name, "year", tuple(aliases.split()))


def _count(name: str, aliases: str, *, required: bool = True) -> Column:
    return Column(name, "integer", tuple(aliases.split()), required=required, minimum=0, maximum=1e12)


COMPARISONS = _count("comparisons", "Comps Ncomps Ncomp comp nC n_comparisons n")
POPS = Layout(
    "parent-offspring table",
    (
        _year("cohort", "juvenile_cohort offspring_cohort birth_year juvenile_birth_year year_class c"),
        _year("capture_year", "adult_capture_year adult_year CapYear catch_year sample_year year y"),
        _count("age", "CaptureAge CaptureCov adult_age adult_capture_age age_at_capture CapAge a"),
        _count("length_switch", "CaptureSwitch switch is_length", required=False),
        _count("matches", "NPOPs NPOP POPs POP nP nK n_matches Nmatch kin_pairs k"),
        COMPARISONS,
    ),
    headerless=("cohort", "capture_year", "age", "matches", "comparisons"),
)
HSPS = Layout(
    "half-sibling table",
    (
        _year("first_cohort", "cohort1 c1 cmin older_cohort initial_cohort birth_year1 year1"),
        _year("second_cohort", "cohort2 c2 cmax younger_cohort birth_year2 year2"),
        COMPARISONS,
        _count("matches", "nK NHSPs NHSP HSPs HSP n_matches Nmatch kin_pairs k"),
    ),
    headerless=("first_cohort", "second_cohort", "comparisons", "matches"),
)


def _check_counts(table: Table, reader: Reader) -> None:
    matches, comparisons = table["matches"], table["comparisons"]
    if matches.sum() > comparisons.sum():
        refuse_swap(reader, table, "matches", "comparisons", "there are more matches than comparisons")
    elif not refuse_rows(
        reader,
        table,
        matches > comparisons,
        "matches",
        lambda at: f"There are more matches ({matches[at]:,}) than comparisons ({comparisons[at]:,}).",
        "Correct the row.",
    ) and (matches.sum() > HIGHEST_MATCH_RATE * comparisons.sum()):
        message = (
            f"{matches.sum():,} matches in {comparisons.sum():,} comparisons is far too many for this stock."
        )
        remedy = "Give every comparison, with a match or without, and not in thousands or millions."
        reader.problems.append(table.problem(message, remedy, column="comparisons"))


def _in_order(
    table: Table, keys: list[Integers], may_repeat: Mask, what: str, reader: Reader
) -> list[Integers]:
    """The keys, matches and comparisons, sorted so that the file's row order cannot affect a sum.

    Rows with the same keys are separate samples, which the likelihood pools, unless their counts agree too.
    """
    columns = [*keys, table["matches"], table["comparisons"]]
    rows, alike, same = np.arange(len(table)), _first_like(keys), _first_like(columns)
    checked = ~may_repeat & (table["comparisons"] > 0)
    copied = refuse_rows(
        reader,
        table,
        (same != rows) & checked,
        "comparisons",
        lambda at: f"This row repeats the {what} of row {table.rows[same[at]]}, and its counts.",
        "Remove it if it is a copy, or add the two together.",
    )
    pooled = np.flatnonzero((alike != rows) & checked)
    if len(pooled) and not copied:
        first = f"Row {table.rows[pooled[0]]} repeats the {what} of row {table.rows[alike[pooled[0]]]}"
        message = f"{first}, with other counts. Rows that do so: {len(pooled):,}."
        if len(pooled) > MOST_POOLED * len(table):
            remedy = "So many suggest two issues of the table. Keep one, or add such rows together."
            reader.problems.append(table.problem(message, remedy))
        else:
            reader.notices.append(
                fact(
                    "rows_pooled",
                    str(table.problem(message, "They are pooled, as separate samples.")),
                    subject=table.file,
                )
            )
    order = np.lexsort(columns[::-1])
    return [column[order] for column in columns]


def _first_like(columns: list[Integers]) -> Integers:
    """For each row, the first that has the same values."""
    _, first, group = np.unique(np.column_stack(columns), axis=0, return_index=True, return_inverse=True)
    return first[group.ravel()]


def read_pops(file: DataFile, reader: Reader) -> ParentOffspringPairs | None:
    table = reader.read(file, POPS)
    if table is None:
        return None
    before, cohort, caught, value = len(reader.problems), table["cohort"], table["capture_year"], table["age"]
    switch = table["length_switch"] if "length_switch" in table else np.zeros(len(table), dtype=np.int64)
    if "length_switch" not in table and "cov" in table.headers.get("age", "").lower():
        message = "It holds ages and length bins alike, and there is no `CaptureSwitch` to tell them apart."
        reader.problems.append(
            table.problem(message, "Add that column, or head this one `age`.", column="age")
        )
    _check_counts(table, reader)
    if (caught < cohort).sum() > 2 * (caught > cohort).sum():
        refuse_swap(
            reader, table, "cohort", "capture_year", "most adults were caught before the cohort's year"
        )
    refuse_rows(
        reader,
        table,
        switch > 1,
        "length_switch",
        lambda at: f"{switch[at]} is neither 0 (an age) nor 1 (a length bin).",
        "Correct it, or check whether it is swapped with the age column.",
    )
    refuse_rows(
        reader,
        table,
        (switch == 0) & ((value < 1) | (value > OLDEST_AGE)),
        "age",
        lambda at: f"{value[at]:,} is not the age of an adult.",
        "Give ages in years, mark length bins with a `CaptureSwitch` of 1, and check the columns' order.",
    )
    refuse_rows(
        reader,
        table,
        (switch == 1) & (value < 1),
        "age",
        lambda _: "There is no length bin 0.",
        "Number the bins from 1.",
    )
    if len(reader.problems) > before:
        return None
    keys = [cohort, caught, value * (1 - switch), value * switch]
    columns = _in_order(table, keys, switch == 1, "cohort, capture year and age", reader)
    return ParentOffspringPairs(*columns) if len(reader.problems) == before else None


def read_hsps(file: DataFile, reader: Reader) -> HalfSiblingPairs | None:
    table = reader.read(file, HSPS)
    if table is None:
        return None
    before, cohorts = len(reader.problems), (table["first_cohort"], table["second_cohort"])
    _check_counts(table, reader)
    keys = [np.minimum(*cohorts), np.maximum(*cohorts)]
    columns = _in_order(table, keys, np.zeros(len(table), dtype=bool), "pair of cohorts", reader)
    return HalfSiblingPairs(*columns) if len(reader.problems) == before else None
