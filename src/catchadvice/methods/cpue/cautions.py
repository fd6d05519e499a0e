"""What would bias an index, or looks like a slip. Records are named by row, and their values never given."""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc

from catchadvice.core.formats import count, percent, significant, years
from catchadvice.core.notices import Notice, fact, open_item
from catchadvice.exchange.tables.findings import name_rows
from catchadvice.methods.cpue.inputs import Records
from catchadvice.methods.cpue.result import Series

ZERO_BIAS = 0.05
FEW_RECORDS = 30
# Hours to minutes is 60 times, and kilograms to tonnes 1,000. No fleet changes so much in a year.
CHANGE_OF_UNIT = 20
WILD_RESIDUAL = 7
LARGE_REVISION = 0.1
# How many times the factors may widen a year's error before it rests on a few shared levels.
WEAK_LINK = 4


def _zeros(series: Series) -> Iterator[Notice]:
    """The model sees only records with a catch, so it misses a change in how many have one."""
    records, shares = np.array([(row.records, row.zero_share) for row in series.index]).T
    overall = np.average(shares, weights=records)
    if not series.steps or not 0 < overall < 1:
        return
    statistic = records @ (shares - overall) ** 2 / (overall * (1 - overall))
    low, high = series.index[int(shares.argmin())], series.index[int(shares.argmax())]
    if chdtrc(len(shares) - 1, statistic) < 0.01 and 1 - shares.max() < (1 - ZERO_BIAS) * (1 - shares.min()):
        yield open_item(
            "zero_share",
            f"The share of zero catches runs from {percent(low.zero_share)} in {low.year} to "
            f"{percent(high.zero_share)} in {high.year}. The model leaves them out, so its trend is biased.",
            "Check whether the recording of zeros changed. If it did not, use a model that includes them.",
            value=round(float(shares.max() - shares.min()), 3),
        )


def _changes_of_unit(records: Records) -> Iterator[Notice]:
    for name, values in (("catch", records.catch), ("effort", records.effort)):
        listed = np.unique(records.year[values > 0]).tolist()
        typical = np.array([np.median(values[(records.year == year) & (values > 0)]) for year in listed])
        for year, before, ratio in zip(listed[1:], listed, typical[1:] / typical[:-1], strict=False):
            if (times := max(ratio, 1 / ratio)) > CHANGE_OF_UNIT:
                size = f"{significant(times, 2)} times {'larger' if ratio > 1 else 'smaller'}"
                message = f"A record's typical {name} is {size} in {year} than in {before}."
                yield open_item("change_of_unit", message, "Give every year in one unit.", f"{name}.{year}")


def _repeats(records: Records) -> Iterator[Notice]:
    """Rounded values often recur, but not in a long and varied run."""
    run = FEW_RECORDS
    keys = (records.catch * np.pi + records.effort * np.e).view(np.uint64)
    if len(keys) < 2 * run:
        return
    hashes = np.zeros(len(keys) - run + 1, np.uint64)
    for lag in range(run):
        hashes = hashes * np.uint64(0x9E3779B97F4A7C15) + keys[lag : len(hashes) + lag]
    changes = np.convolve(np.diff(records.catch) != 0, np.ones(run - 1), "valid")
    is_copy = changes > 2 * run / 3
    is_copy[np.unique(hashes, return_index=True)[1]] = False
    if rows := records.rows[np.convolve(is_copy, np.ones(run)) > 0].tolist():
        message = f"The catch and effort in {name_rows(rows)} repeat earlier records, in the same order."
        yield open_item("repeated_records", message, "Remove them if they were added twice.", value=len(rows))


def _of_the_fit(records: Records, series: Series) -> Iterator[Notice]:
    if not (fit := records.fit) or not series.residuals or not (sd := series.residuals.sd):
        return
    if wild := records.rows[records.modelled][np.abs(fit.residuals) > WILD_RESIDUAL * sd].tolist():
        message = f"The catch rate is over {WILD_RESIDUAL} SDs from the model's in {name_rows(wild)}."
        yield open_item("wild_records", message, "Check the catch and effort.", value=len(wild))
    widened = fit.steps[-1].canonical_se / fit.steps[0].canonical_se
    if weak := [year for year, times in zip(series.values, widened, strict=True) if times > WEAK_LINK]:
        message = f"The index for {years(weak)} rests on few records that share a level with other years."
        yield open_item("weak_link", message, "Look for a change of fleet or of codes.", value=len(weak))


def cautions(records: Records, series: Series, year: int) -> Iterator[Notice]:
    yield from _zeros(series)
    yield from _changes_of_unit(records)
    yield from _repeats(records)
    yield from _of_the_fit(records, series)
    if withheld := [row.year for row in series.index if row.withheld]:
        few = count(records.settings.least_vessels, "record" if records.vessel is None else "vessel")
        message = f"The catch, effort and catch rates of {years(withheld)} are withheld: fewer than {few}."
        still = " The standardised index is still shown." * bool(series.steps)
        yield open_item("withheld", message + still, "If they may be shown, set `least_vessels: 1`.")
    if thin := [row.year for row in series.index if row.records < FEW_RECORDS]:
        yield fact("few_records", f"There are fewer than {FEW_RECORDS} records in {years(thin)}.")
    last = series.index[-1].year
    if absent := set(range(series.index[0].year, last + 1)) - series.values.keys() - set(withheld):
        yield fact("no_index", f"There is no index for {years(absent)}, for want of records with a catch.")
    if last < year - 1 and not records.settings.last_year:
        remedy = "Add the later records, or set `last_year`."
        yield open_item("ends_early", f"The records end in {last}.", remedy, value=last)
    if series.previous and abs(revision := series.previous.largest_revision or 0) > LARGE_REVISION:
        change = f"{percent(abs(revision))} {'higher' if revision > 0 else 'lower'}"
        message = f"The index for {series.previous.revised_year} is {change} than in the previous cycle."
        yield open_item("revised", message, "Find the cause, and give it.", value=round(revision, 3))
