"""The slips that would move the TAC."""

import math
from collections.abc import Iterator

import numpy as np

from catchadvice.advice import detectors
from catchadvice.advice.detectors import apart, decade, mend
from catchadvice.advice.patterns import by_year
from catchadvice.advice.suspects import InputTable, Measure, Screening, Suspect, shown
from catchadvice.exchange.layout import Column, Layout
from catchadvice.exchange.reader import Reader
from catchadvice.methods.ctp.inputs import CtpInputs
from catchadvice.methods.ctp.quota import BLOCK_YEARS, is_due, is_scheduled
from catchadvice.methods.ctp.run import decide

CONSULTS = ("metarules", "conditioning", "mse")
TAC_HISTORY = Layout("TAC history", (Column("year", "year"), Column("tac", minimum=0, unit="t")), ("year",))

# The global TAC has lain between 9,449 t and 38,650 t.
USUAL_TAC = (6_000, 50_000)
USUAL_RETENTION = (0.4, 1.0)
# The thresholds suit a series scaled to a mean of 1 since 1969.
USUAL_MEAN_CPUE, LONG_SERIES = (0.8, 1.25), 20
# Parents and half-siblings each turn up about once in a million comparisons.
USUAL_MATCH_RATE = (3e-7, 5e-6)
# One row's rate may be this many times the table's, with the adult's age or the gap between cohorts.
RATE_SPREAD, YEARS_RATE_SPREAD = 4.0, 1.5
UNLIKELY_DEVIANCE = 12.0


def measures(inputs: CtpInputs) -> list[Measure]:
    decision = decide(inputs)
    tac = "the TAC" if is_due(inputs) else "the indicative TAC"
    return [Measure(tac, decision.tac), Measure(f"{tac} before its limits", decision.unconstrained_tac)]


def _tac_in_history(screening: Screening) -> Iterator[Suspect]:
    year, file = (
        screening.inputs.year,
        getattr(screening.cycle.sections.get("metarules"), "tac_history", None),
    )
    if not file or (table := Reader(screening.cycle).read(file, TAC_HISTORY)) is None:
        return
    history = dict(zip(table["year"].tolist(), table["tac"].tolist(), strict=True))
    # A decision takes effect two years on, so the year after one may hold either TAC.
    years = [when for when in (year + 1, year) if when in history]
    if not years and is_scheduled(year):
        years = [when for when in history if when == year - 1]
    awaited = is_scheduled(year - 1) and year + 1 not in history
    if years and not awaited and screening.inputs.current_tac not in [history[when] for when in years]:
        where = f"{file.name} has the TAC of {years[0]} as"
        yield from detectors.against_statement(screening, "current_tac", history[years[0]], where)


def _current_tac(screening: Screening) -> Iterator[Suspect]:
    yield from _tac_in_history(screening)
    if (previous := screening.previous) and screening.inputs.year - previous.inputs.year <= BLOCK_YEARS:
        between = range(previous.inputs.year + 1, screening.inputs.year)
        if not any(map(is_scheduled, between)) and previous.inputs.year < screening.inputs.year:
            where = f"the {previous.inputs.year} cycle leaves it at"
            left = screening.left_in_force()
            left = previous.inputs.current_tac if left is None else left
            yield from detectors.against_statement(screening, "current_tac", left, where)
    yield from detectors.in_range(screening, "current_tac", *USUAL_TAC, "of the global TAC in tonnes")
    for name, key in (("mse", "current_tac"), ("conditioning", "hsp_retention")):
        if name in screening.cycle.sections and screening.cycle.year_of(name) == screening.inputs.year:
            stated = getattr(screening.cycle.sections[name], key, None)
            yield from detectors.against_statement(screening, key, stated, f"`{name}.{key}` is")


def _gene_tagging(table: InputTable, inputs: CtpInputs) -> Iterator[Suspect]:
    rule = inputs.parameters
    rows = [
        at for at in next(table.groups(order="year")) if table["year"][at] < rule.gt_window(inputs.year).stop
    ]
    counted = {"releases": 1, "samples": 1, "matches": -1}
    is_counted = all(name in table for name in counted)
    is_given = "estimate" in table and not np.isnan(table["estimate"]).all()
    for at in rows if is_counted and is_given else ():
        releases, samples, matches = (table[name][at] for name in counted)
        if matches > 0 and apart(given := table["estimate"][at], made := releases * samples / matches) > 1.1:
            why = f"The estimate for {table.called(at)} is {shown(given)}, but its counts make {shown(made)}."
            yield table.cell("estimate", at, why, round(made), glaring=True)
    if is_given:
        yield from detectors.in_series(table, "estimate", rows, smooth=True)
        yield from detectors.in_series(table, "matches", rows, counts=True)
    elif is_counted:
        yield from detectors.in_product(
            table, counted, rows, "The estimate of age-2 fish", counts=table["matches"]
        )
        for at in rows:
            trials = table["releases"][at] * table["samples"][at]
            if table["matches"][at] == 0 and (expected := trials / rule.gt_high) > UNLIKELY_DEVIANCE / 2:
                why = f"There is no match for {table.called(at)}, where even the rule's upper threshold"
                likely = round(trials / math.sqrt(rule.gt_low * rule.gt_high))
                yield table.cell("matches", at, f"{why} would give {expected:.0f}.", likely)
    years = table["year"][rows].tolist()
    estimates = [
        tagged.estimate for year, tagged in inputs.gene_tagging.items() if tagged.estimate and year in years
    ]
    middle = float(np.median(estimates)) if estimates else rule.gt_low
    if not rule.gt_low / 3 < middle < rule.gt_high * 2.5:
        column = "estimate" if is_given else "samples"
        why = (
            f"The median estimate of age-2 fish is {shown(middle)}, far from the rule's thresholds of "
            f"{shown(rule.gt_low)} and {shown(rule.gt_high)}. A whole column may be on the wrong scale."
        )
        yield table.whole(column, why, table[column] * decade(middle, math.sqrt(rule.gt_low * rule.gt_high)))


def _cpue(screening: Screening, table: InputTable) -> Iterator[Suspect]:
    inputs = screening.inputs
    rows = [at for at in next(table.groups(order="year")) if table["year"][at] < inputs.year]
    yield from detectors.as_a_straight_line(screening, table, "cpue", rows)
    yield from detectors.in_series(table, "cpue", rows, smooth=True)
    values = table["cpue"][rows] * inputs.cpue_scale
    mean = float(np.nanmean(values))
    # One wild value is its own query, and says nothing of the scale.
    is_wild = np.nanmax(values) > 2 * detectors.GROSS * np.nanmedian(values)
    low, high = USUAL_MEAN_CPUE if len(rows) >= LONG_SERIES else (0.3, 3.0)
    if not low <= mean <= high and not is_wild:
        why = f"The CPUE series averages {shown(mean)}, but the rule's thresholds suit a long-run mean of 1."
        yield table.whole("cpue", f"{why} It may have been scaled to other years.", table["cpue"] / mean)


def _is_unlikely(found: float, most: float) -> bool:
    """By the Poisson deviance."""
    most = max(most, 1e-9)
    return found > most and 2 * (found * math.log(found / most) - found + most) > UNLIKELY_DEVIANCE


def _years_of_pairs(table: InputTable, pairs: str) -> Iterator[Suspect]:
    """Too many pairs throughout one year, where no one row need move the TAC."""
    matches, comparisons = table["matches"], table["comparisons"]
    for by, years in by_year(table):
        for label, rows in years.items():
            found, others = matches[rows][matches[rows] > 0], np.delete(matches, rows)
            if (
                len(found) < 2
                or not others.any()
                or found.min() < RATE_SPREAD * np.median(others[others > 0])
            ):
                continue
            expected = comparisons[rows].sum() * others.sum() / np.delete(comparisons, rows).sum()
            if _is_unlikely(found.sum(), YEARS_RATE_SPREAD * expected):
                why = f"{table.header(by)} {label} has {shown(found.sum())} {pairs} pairs, where the rate of"
                why += f" the other years gives {expected:.1f}."
                yield table.part("matches", rows, label, why, min(0.1, decade(found.sum(), expected)))


def _kin(table: InputTable, pairs: str) -> Iterator[Suspect]:
    matches, comparisons = table["matches"], table["comparisons"]
    if len(table) < detectors.FEWEST_FOR_SCATTER or not matches.sum():
        return
    yield from _years_of_pairs(table, pairs)
    runner_up, largest = np.sort(comparisons)[-2:]
    if largest > 3 * runner_up > 0:
        why = f"This row has {shown(largest)} comparisons, and no other has over {shown(runner_up)}."
        yield table.cell("comparisons", int(comparisons.argmax()), why, mend(largest, runner_up / 3))
        return
    rate = matches.sum() / comparisons.sum()
    if not USUAL_MATCH_RATE[0] < rate < USUAL_MATCH_RATE[1]:
        why = f"There is one {pairs} pair in {shown(1 / rate)} comparisons, where about a million is usual."
        yield table.whole("comparisons", why, comparisons / decade(rate, 1.2e-6))
    for at in np.flatnonzero(matches > 2).tolist():
        found, rest = matches[at], (matches.sum() - matches[at]) / (comparisons.sum() - comparisons[at])
        if _is_unlikely(found, RATE_SPREAD * rest * comparisons[at]):
            expected = rest * comparisons[at]
            why = f"This row has {shown(found)} {pairs} pairs, where the others' rate gives {expected:.1f}."
            yield table.cell("matches", at, why, max(1, round(mend(found, max(expected, 1)))))


def suspects(screening: Screening) -> Iterator[Suspect]:
    tables = screening.tables()
    yield from _current_tac(screening)
    yield from detectors.against_previous(screening, carried=("current_tac", "shares", "set_asides"))
    yield from detectors.in_range(screening, "hsp_retention", *USUAL_RETENTION, "of this share")
    yield from detectors.against_defaults(screening, screening.inputs.parameters, "parameters.")
    yield from _gene_tagging(tables["gene_tagging"], screening.inputs)
    yield from _cpue(screening, tables["cpue"])
    yield from _kin(tables["pop"], "parent-offspring")
    yield from _kin(tables["hsp"], "half-sibling")
