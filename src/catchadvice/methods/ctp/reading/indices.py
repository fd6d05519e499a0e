"""The gene-tagging and CPUE tables."""

import math
from itertools import pairwise
from statistics import fmean

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.core.notices import open_item
from catchadvice.exchange.layout import Column, Layout, Table
from catchadvice.exchange.reader import Reader
from catchadvice.methods.ctp.inputs import GeneTagging
from catchadvice.methods.ctp.parameters import CPUE_LAG, Parameters
from catchadvice.methods.ctp.reading.checks import refuse_rows, refuse_swap
from catchadvice.methods.ctp.settings import Settings

MISSING = -11  # CCSBT's code in gene-tagging files
RELEASE_AGE = 2
PRINTED_ROUNDING = 0.05  # between an estimate and its counts
FAR_FROM_THRESHOLDS = 50  # a factor that no recruitment could explain
LONG_SERIES = 20
LARGE_CPUE_STEP = 3


def _count(name: str, aliases: str, *, required: bool = False) -> Column:
    return Column(
        name,
        "number" if name == "estimate" else "integer",
        tuple(aliases.split()),
        required=required,
        missing_ok=True,
        minimum=0,
        maximum=1e12,
        missing_codes=(MISSING,),
    )


GENE_TAGGING = Layout(
    "gene-tagging table",
    (
        Column(
            "year", "year", ("RelYear", "release_year", "year_of_release", "tag_year", "tagging_year", "yr")
        ),
        _count("matches", "Nmatch Nmatches match recaptures recaps Nrecap Nrec n_recaptures", required=True),
        _count("estimate", "abundance abundance_estimate Nhat N2 age2_abundance est gt_estimate"),
        _count("releases", "Nrel n_releases released n_released tagged Ntag tags"),
        _count("samples", "Nsam Nsamp Nsamples sampled harvest harvest_samples Nharvest scanned Nscan"),
        _count("release_age", "RelAge age_at_release age"),
        _count("recapture_year", "RecYear harvest_year sample_year"),
    ),
    unique=("year",),
)
CPUE = Layout(
    "CPUE series",
    (
        Column("year", "year", ("yr", "calendar_year", "fishing_year")),
        Column(
            "cpue",
            aliases=(
                *("index", "cpue_index", "standardised_cpue", "standardized_cpue", "std_cpue"),
                *("LL1", "LL1_cpue", "longline_cpue", "GAM", "value"),
            ),
            missing_ok=True,
            minimum=0,
            maximum=1e12,
        ),
    ),
    unique=("year",),
)


def _column(table: Table, name: str) -> Floats:
    return table[name].astype(float) if name in table else np.full(len(table), math.nan)


def _check_gene_tagging(table: Table, estimates: Floats, parameters: Parameters, reader: Reader) -> None:
    matches, releases, samples = (_column(table, name) for name in ("matches", "releases", "samples"))
    years, given, ages = table["year"], _column(table, "estimate"), _column(table, "release_age")
    if (matches > given).any() and not (matches <= given).any() and np.nanmax(matches) > 1000:
        refuse_swap(reader, table, "estimate", "matches", "every year has more matches than fish")
        return
    fewest = np.fmin(releases, samples)
    if refuse_rows(
        reader,
        table,
        matches > fewest,
        "matches",
        lambda at: f"{matches[at]:,.0f} matches cannot come from {fewest[at]:,.0f} fish released or sampled.",
        "Correct the row, or check whether the columns are swapped.",
    ):
        return
    refuse_rows(
        reader,
        table,
        (matches > 0) & np.isnan(estimates),
        "matches",
        lambda at: f"{years[at]} has matches, but neither an estimate nor both releases and samples.",
        "Fill them in, or blank the matches if the year is missing.",
    )
    refuse_rows(
        reader,
        table,
        (given > 0) & ~(matches > 0),
        "matches",
        lambda at: f"{years[at]} has an estimate but no matches, which are its weight.",
        "Fill in the matches, or blank the estimate if the year is missing.",
    )
    lowest, highest = parameters.gt_low / FAR_FROM_THRESHOLDS, parameters.gt_high * FAR_FROM_THRESHOLDS
    refuse_rows(
        reader,
        table,
        (matches > 0) & ((estimates < lowest) | (estimates > highest)),
        "estimate" if "estimate" in table else "matches",
        lambda at: (
            f"The estimate for {years[at]}, {estimates[at]:,.6g}, is on another scale than the rule's "
            f"thresholds of {parameters.gt_low:,.0f} and {parameters.gt_high:,.0f} fish."
        ),
        "Give numbers of fish, not thousands or millions, and check that no columns are swapped.",
    )
    refuse_rows(
        reader,
        table,
        (matches > 0) & (np.abs(ages - RELEASE_AGE) > 0),
        "release_age",
        lambda at: f"These fish were released at age {ages[at]:g}, and the rule is for age {RELEASE_AGE}.",
        "Correct the age or remove the row.",
    )
    refuse_rows(
        reader,
        table,
        _column(table, "recapture_year") < years,
        "recapture_year",
        lambda at: f"The recapture year is before the release year, {years[at]}.",
        "Correct it, or check whether the two columns are swapped.",
    )


def read_gene_tagging(settings: Settings, reader: Reader) -> dict[int, GeneTagging] | None:
    table = reader.read(settings.gene_tagging, GENE_TAGGING)
    if table is None:
        return None
    if "estimate" not in table and not ("releases" in table and "samples" in table):
        remedy = "Add them, or name them under the file's `columns` in cycle.yml."
        reader.problems.append(table.problem("It needs `estimate`, or `releases` and `samples`.", remedy))
        return None
    matches, releases, samples, given = (
        _column(table, name) for name in ("matches", "releases", "samples", "estimate")
    )
    counted = releases * samples / np.where(matches > 0, matches, math.nan)
    estimates, before = np.where(np.isnan(given), counted, given), len(reader.problems)
    _check_gene_tagging(table, estimates, settings.parameters, reader)
    if len(reader.problems) > before:
        return None
    series = {}
    for at in np.argsort(table["year"]):
        year = int(table["year"][at])
        if abs(given[at] - counted[at]) > PRINTED_ROUNDING * counted[at]:
            reader.notices.append(
                open_item(
                    "estimate_not_counts",
                    f"The gene-tagging estimate for {year} is given as {given[at]:,.0f}, and is used as "
                    f"given, but its counts make {counted[at]:,.0f}.",
                    subject=year,
                )
            )
        if math.isnan(matches[at]) and releases[at] > 0 and samples[at] > 0:
            reader.notices.append(
                open_item(
                    "blank_matches",
                    f"Gene tagging for {year} has releases and samples, but its matches are blank, so that "
                    "year is taken as missing.",
                    subject=year,
                )
            )
        if not math.isnan(matches[at]):
            series[year] = GeneTagging(
                estimate=float(estimates[at]) if matches[at] else None,
                matches=int(matches[at]),
                releases=None if math.isnan(releases[at]) else int(releases[at]),
                samples=None if math.isnan(samples[at]) else int(samples[at]),
            )
    return series


def _check_cpue_scale(table: Table, series: dict[int, float], settings: Settings, reader: Reader) -> None:
    """The thresholds suit a series whose long-run mean is 1, which lies between them."""
    low, high, mean = settings.parameters.cpue_low, settings.parameters.cpue_high, fmean(series.values())
    finding = (
        f"The CPUE series averages {mean:.3g} from {min(series)} to {max(series)}, but the rule's thresholds "
        f"({low:g} and {high:g}) assume a long-run mean between them."
    )
    # A few recent years may truly lie well outside the thresholds; decades may not.
    slack = 1.5 if len(series) >= LONG_SERIES else 4.0
    if not low / slack <= mean <= high * slack and settings.cpue_scale is None:
        remedy = "Rescale it, or set `cpue_scale` to the factor that does so (1 if the scale is right)."
        reader.problems.append(table.problem(finding, remedy, column="cpue"))
    elif not low / slack <= mean <= high * slack or (len(series) >= LONG_SERIES and not low <= mean <= high):
        reader.notices.append(open_item("cpue_scale", finding))


def read_cpue(settings: Settings, reader: Reader, year: int) -> dict[int, float] | None:
    table = reader.read(settings.cpue, CPUE)
    if table is None:
        return None
    window = settings.parameters.cpue_window(year)
    refuse_rows(
        reader,
        table,
        (table["cpue"] == 0) & np.isin(table["year"], window),
        "cpue",
        lambda at: f"The CPUE for {table['year'][at]} is 0, which a standardised index cannot be.",
        "Give its value; the rule needs this year.",
    )
    values = zip(table["year"].tolist(), (table["cpue"] * (settings.cpue_scale or 1)).tolist(), strict=True)
    series = {when: value for when, value in sorted(values) if not math.isnan(value)}
    if known := {when: value for when, value in series.items() if when <= year - CPUE_LAG}:
        _check_cpue_scale(table, known, settings, reader)
    for (earlier, before), (when, value) in pairwise(known.items()):
        if when in window and max(value, before) > LARGE_CPUE_STEP * min(value, before):
            reader.notices.append(
                open_item(
                    "cpue_step",
                    f"CPUE goes from {before:.3g} in {earlier} to {value:.3g} in {when}, a step so large "
                    "that it may be an error in the file.",
                    subject=when,
                )
            )
    return series
