"""The ways in which any input is held against its own series, its scale and the previous cycle."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from pydantic import BaseModel

from catchadvice.advice.suspects import InputTable, Screening, Suspect, shown
from catchadvice.core.arrays import Floats
from catchadvice.core.formats import exact, listing
from catchadvice.exchange.layout import Column
from catchadvice.exchange.reader import read_table

MAD_TO_SD, MEAN_TO_SD = 1.4826, 1.2533
# A value stands out once it is this many of its series' usual steps beyond both neighbours...
UNUSUAL_STEPS, GLARING_STEPS = 4.2, 6.0
# ...but never at less than the first factor, and always at the second...
SLIGHT, GROSS = 1.4, 5.0
# ...unless its usual step is so large, in logs, that this is routine. Then it takes this many steps.
WILD_STEP, WILD_STEPS = 1.05, 2.0
# A scatter that rests on n steps is uncertain, so the bar is raised by this share over n.
FEW_STEPS = 1.5
# A fishery's first catch may be this many times less than its second. A survey with so many zeros has more.
FIRST_CATCH, USUAL_ZEROS = 6.0, 3
# Fewer steps are enough where two transposed figures would put it back among them, or a moved point.
EXPLAINED_STEPS, NEAR = 2.3, 1.3
POINT_MOVED = 3.5
# Factors by which a column's level, and one of its values, may be revised from one cycle to the next.
RESCALED, REVISED = 1.05, 1.15
# Counts whose square roots differ by less may differ by chance: the root of a Poisson count has SD 0.5.
ROOTS_APART = 2.5
FEWEST_FOR_SCATTER = 6
_TINY = 1e-9
# Keys of every section that belong to one year alone.
_YEARLY_KEYS = ("official", "scenarios")


def decade(value: float, usual: float) -> float:
    """The power of ten that brings `value` nearest to `usual`.

    >>> decade(20650000, 20000), decade(0.07, 0.9), decade(0.07, 0)
    (0.001, 10.0, 1.0)
    """
    return 10.0 ** round(math.log10(usual / value)) if value and 0 < usual / value < 1e300 else 1.0


def transpositions(value: float) -> list[float]:
    """With two neighbouring figures, among its first three, in each other's place.

    >>> transpositions(0.738), transpositions(26047)
    ([0.378, 0.783], [62047.0, 20647.0])
    """
    figures, _, power = f"{abs(value):.11e}".replace(".", "").partition("e")
    swaps = [figures[:at] + figures[at + 1] + figures[at] + figures[at + 2 :] for at in (0, 1)]
    return [math.copysign(float(f".{swap}e{int(power) + 1}"), value) for swap in swaps if swap != figures]


def is_transposed(value: float, other: float) -> bool:
    return any(math.isclose(swap, other) for swap in transpositions(value))


def mend(value: float, usual: float) -> float:
    """With its decimal point moved, or two figures transposed, where that brings it near `usual`."""
    moved = value * decade(value, usual)
    near = [moved] if moved != value and 0.5 < moved / usual < 2 else []
    near += [swap for swap in transpositions(value) if apart(swap, usual) < NEAR < apart(value, usual)]
    return float(f"{near[0] if near else usual:.6g}")


def apart(value: float, other: float) -> float:
    """The factor between two values, whichever is larger."""
    low, high = sorted((abs(value), abs(other)))
    return high / low if low else math.inf if high else 1.0


def _usual_step(logs: Floats) -> float:
    """The SD of the steps of a series. A capped mean is steadier than a median, and as deaf to a slip."""
    steps = np.abs(np.diff(logs))
    if len(steps) < FEWEST_FOR_SCATTER - 1:
        return math.inf
    return MEAN_TO_SD * float(steps.clip(max=3.5 * np.median(steps)).mean())


def spikes(values: Floats, counts: bool = False) -> Iterator[tuple[int, list[int], bool]]:
    """Each value far outside its two neighbours: its place, theirs, and whether it is glaring."""
    known = np.flatnonzero(~np.isnan(values))
    held = values[known]
    if len(held) < 2 or held.max() <= 0 or held.min() < 0:
        return
    if not counts and USUAL_ZEROS <= (held == 0).sum() < len(held) - 1:
        known, held = known[held > 0], held[held > 0]
    logs = np.log(held.clip(min=_TINY * held.max()))
    # The value at each end has both of its neighbours on one side.
    before, after = np.r_[1, : len(held) - 1], np.r_[1 : len(held), len(held) - 2]
    if len(held) > 2:
        after[0], before[-1] = 2, len(held) - 3
    low, high = np.sort([logs[before], logs[after]], axis=0)
    nearest = logs.clip(low, high)
    for place in np.flatnonzero(np.abs(logs - nearest) > math.log(SLIGHT)).tolist():
        if counts and abs(math.sqrt(held[place]) - math.exp(nearest[place] / 2)) < ROOTS_APART:
            continue
        # A slip must not widen the scatter against which it is judged.
        usual = _usual_step(np.delete(logs, place)[np.delete(held, place) > 0])
        excess = abs(logs[place] - nearest[place])
        swaps = [math.log(swap) for swap in transpositions(held[place]) if swap]
        swaps += [logs[place] + math.log(factor) for factor in (10, 0.1) if excess > math.log(POINT_MOVED)]
        is_explained = any(low[place] - usual < swap < high[place] + usual for swap in swaps)
        steps = (EXPLAINED_STEPS if is_explained else UNUSUAL_STEPS) * (1 + FEW_STEPS / len(held))
        gross = WILD_STEPS * usual if WILD_STEP < usual < math.inf and not counts else math.log(GROSS)
        if excess > min(gross, max(math.log(SLIGHT), steps * usual)):
            near = sorted({int(known[before[place]]), int(known[after[place]])})
            yield int(known[place]), near, excess > max(math.log(GROSS), GLARING_STEPS * usual)


def in_series(
    table: InputTable,
    column: str,
    rows: Sequence[int],
    *,
    counts: bool = False,
    smooth: bool = False,
    tails: bool = False,
    catches: bool = False,
) -> Iterator[Suspect]:
    """`rows` are in the series' order. Only in a `smooth` series, such as an index, is a spike glaring.

    One with `tails`, such as a length frequency, may fall away as steeply as it likes at either end.
    A series of `catches` may start small.
    """
    if column not in table:
        return
    rows = np.compress(~np.isnan(table[column][list(rows)]), rows).astype(int).tolist()
    values, name = table[column][rows], table.header(column)
    for place, near, glaring in spikes(values, counts):
        if tails and place in (0, len(rows) - 1) and values[place] < values[near].min():
            continue
        if catches and place == 0 and values[0] < values[1] < FIRST_CATCH * values[0]:
            continue
        beside = listing(f"{shown(values[other])} for {table.called(rows[other])}" for other in near)
        why = f"{name} is {shown(values[place])} for {table.called(rows[place])}, against {beside}."
        likely = mend(values[place], float(values[near].mean()))
        yield table.cell(column, rows[place], why, likely, glaring and smooth)
    yield from jumps(table, column, rows) if smooth else ()


def jumps(table: InputTable, column: str, rows: Sequence[int]) -> Iterator[Suspect]:
    """Where the level changes for good by a gross factor, as when a unit changes partway."""
    rows = [at for at in rows if table[column][at] > 0]
    values = table[column][rows]
    usual = _usual_step(np.log(values))
    least = math.exp(UNUSUAL_STEPS * usual) if usual < math.inf else 1
    for place in range(2, len(values) - 1):
        low, high = sorted((values[max(0, place - 3) : place], values[place : place + 3]), key=np.max)
        if high.min() > GROSS * low.max() and apart(*values[place - 1 : place + 1]) > least:
            before, after, mended = values[place - 1], values[place], table[column].copy()
            mended[rows[place:]] *= decade(after, before)
            why = f"{table.header(column)} goes from {shown(before)} to {shown(after)}, and stays there."
            suspect = table.cell(column, rows[place], why, mend(after, before))
            yield replace(suspect, edit=table.edited({column: mended}))


def stragglers(table: InputTable, column: str, rows: Sequence[int]) -> Iterator[Suspect]:
    """Lengths and the like that lie far outside nearly all the others."""
    values = table[column]
    if len(rows) >= FEWEST_FOR_SCATTER:
        ordered, edge = np.sort(values[list(rows)]), 1 + len(rows) // 50
        low, middle, high = ordered[edge], float(np.median(ordered)), ordered[-1 - edge]
        for at in rows:
            if not low / 2 <= values[at] <= high * 2:
                why = f"{table.header(column)} is {shown(values[at])}, and nearly all are {shown(low)} to"
                yield table.cell(column, at, f"{why} {shown(high)}.", mend(values[at], middle))


def in_product(
    table: InputTable,
    powers: Mapping[str, int],
    rows: Sequence[int],
    what: str,
    *,
    counts: Floats | None = None,
) -> Iterator[Suspect]:
    """Spikes in a product of columns, each laid to the column that departs most from its own median."""
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = {name: power * np.log(table[name][list(rows)]) for name, power in powers.items()}
    logs = {name: np.where(np.isfinite(log), log, np.nan) for name, log in logs.items()}
    product = np.exp(np.sum(list(logs.values()), axis=0))
    for place, near, glaring in spikes(product):
        at, factor = rows[place], float(product[near].mean() / product[place])
        if counts is not None and abs(math.log(factor)) * math.sqrt(counts[at]) < ROOTS_APART:
            continue
        departures = {name: (np.nanmedian(log) - log[place]) * math.log(factor) for name, log in logs.items()}
        column = max(departures, key=departures.__getitem__)
        beside = listing(f"{shown(product[other])} for {table.called(rows[other])}" for other in near)
        why = f"{what} is {shown(product[place])} for {table.called(at)}, against {beside}."
        value = table[column][at]
        yield table.cell(column, at, why, mend(value, value * factor ** powers[column]), glaring)


def as_a_straight_line(
    screening: Screening, table: InputTable, column: str, rows: Sequence[int]
) -> Iterator[Suspect]:
    """An index that has no scatter is some other column: a year, a counter or an adjustment."""

    def is_straight(values: Floats) -> bool:
        steps = np.diff(values[~np.isnan(values)])
        return len(steps) >= 9 and bool(np.ptp(steps) < 0.25 * np.abs(steps).min())

    if not is_straight(table[column][list(rows)]):
        return
    read = table.read
    with_others = replace(read.layout, others=Column("other", missing_ok=True))
    wide = read_table(screening.cycle.files[read.file.file], with_others, read.file).table
    others = list(wide.others.values()) if wide and len(wide) == len(table) else []
    why = f"{table.header(column)} moves by the same step every year, as no measured index does."
    yield table.whole(
        column, f"{why} Two columns may be swapped.", others[0] if len(others) == 1 else None, True
    )


def in_range(screening: Screening, key: str, low: float, high: float, whose: str) -> Iterator[Suspect]:
    """`whose` ends "the usual range ...". Zero is taken as meant."""
    if (value := screening.values.get(key)) and not low <= value <= high:
        why = f"outside the usual range {whose}, {exact(low)} to {exact(high)}"
        likely = float(np.clip(value * decade(value, math.sqrt(low * high)), low, high))
        yield screening.setting(key, why, float(f"{likely:.6g}"))


def against_statement(
    screening: Screening, key: str, stated: float | None, where: str, tolerance: float = 0.001
) -> Iterator[Suspect]:
    """`where` is the other statement of the same thing, up to its figure."""
    value = screening.values.get(key)
    if value is not None and stated is not None and not math.isclose(value, stated, rel_tol=tolerance):
        yield screening.setting(key, f"but {where} {shown(stated)}", stated, glaring=True)


def against_defaults(screening: Screening, settings: object, key: str = "") -> Iterator[Suspect]:
    """A setting that is far from its default. Whole numbers below ten are counts, and vary freely."""
    for name, field in type(settings).model_fields.items() if isinstance(settings, BaseModel) else ():
        value, default = getattr(settings, name), field.default
        if type(default) in (int, float) and type(value) in (int, float) and value and default:
            is_count = isinstance(default, int) and max(value, default) < 10
            if not is_count and (apart(value, default) >= GROSS or value * default < 0):
                yield screening.setting(f"{key}{name}", f"where the default is {exact(default)}", default)


def _moved(table: InputTable, column: str, years: int) -> Floats:
    """In each row, the value of so many years later, where there is one."""
    by_year = dict(zip(table["year"].tolist(), table[column].tolist(), strict=True))
    return np.array([by_year.get(year + years, math.nan) for year in table["year"].tolist()])


def _redated(table: InputTable, column: str, years: int, why: str, glaring: bool = False) -> Suspect:
    moved = _moved(table, column, years)
    return table.whole(column, why, np.where(np.isnan(moved), table[column], moved), glaring)


def a_year_late(series: Sequence[tuple[InputTable, str]], year: int) -> Iterator[Suspect]:
    """Among series that should end before `year`, one that runs into it while another does not."""
    ends = [table["year"][table[column] > 0].max(initial=0) for table, column in series]
    for (table, column), end in zip(series, ends, strict=True):
        if end == year and year - 1 in ends:
            why = f"{table.header(column)} has a value for {year}, which is not over, and other series end in"
            yield _redated(table, column, 1, f"{why} {year - 1}. Its years may be one too late.")


def _revision(new: Floats, old: Floats) -> tuple[float, float]:
    """The usual ratio of new values to old, and the SD of its logarithm."""
    both = (new > 0) & (old > 0)
    if len(ratios := np.log(new[both] / old[both])) < 3:
        return 1.0, math.nan
    return math.exp(np.median(ratios)), MAD_TO_SD * float(np.median(np.abs(ratios - np.median(ratios))))


def _revisions(now: InputTable, then: InputTable, column: str, year: int) -> Iterator[Suspect]:
    earlier = dict(zip(then.labels, then[column].tolist(), strict=True))
    new, old = now[column], np.array([earlier.get(label, math.nan) for label in now.labels])
    name, (scale, scatter) = now.header(column), _revision(new, old)
    is_yearly = tuple(now.layout.unique) == ("year",) and (old > 0).sum() >= FEWEST_FOR_SCATTER
    for years, way in ((1, "later"), (-1, "earlier")) if is_yearly and scatter > 0.01 else ():
        if _revision(_moved(now, column, years), old)[1] < scatter / 3:
            why = f"{name} has the values of the {year} cycle, each dated a year {way}."
            yield _redated(now, column, years, why, glaring=True)
            return
    if scatter > math.log(REVISED):
        why = f"{name} does not follow what it was in the {year} cycle, and may be another series."
        # The newest rows have no earlier value to be weighed with, so it is queried whatever it seems worth.
        yield now.whole(column, why, np.where(np.isnan(old), new / scale, old), glaring=True)
    if apart(scale, 1) > RESCALED:
        why = f"{name} is {shown(scale)} times what it was in the {year} cycle, in the rows that both have."
        yield now.whole(column, why, new / scale)
    least = max(REVISED, math.exp(GLARING_STEPS * scatter))
    for at in np.flatnonzero(~np.isnan(old + new) & (new != old)).tolist():
        if apart(new[at], old[at] * scale) > least or (scale == 1 and is_transposed(new[at], old[at])):
            value = shown(new[at])
            why = f"{name} is {value} for {now.called(at)}, but was {shown(old[at])} in the {year} cycle."
            yield now.cell(column, at, why, float(f"{old[at] * scale:.6g}"))


def against_previous(screening: Screening, carried: Sequence[str] = ()) -> Iterator[Suspect]:
    """Every number that the previous cycle also held. The `carried` keys are meant to change."""
    if (previous := screening.previous) is None:
        return
    year = previous.cycle.year_of(previous.name)

    def earlier_key(key: str) -> str | None:
        """An item of a list is known by its name, since the list may have been put in another order."""
        steps = key.split(".")
        for length, step in enumerate(steps, 1):
            if step.isdecimal() and (name := screening.values.get(".".join([*steps[:length], "name"]))):
                same = [
                    other
                    for other, value in previous.values.items()
                    if other.endswith(".name") and value == name
                ]
                return ".".join([same[0].removesuffix(".name"), *steps[length:]]) if same else None
        return key

    for key, value in screening.values.items():
        old = previous.values.get(earlier_key(key) or "")
        is_carried = key.rpartition(".")[2] in carried or key.partition(".")[0] in (*carried, *_YEARLY_KEYS)
        are_numbers = {type(value), type(old)} <= {int, float}
        if (
            are_numbers
            and not is_carried
            and old
            and (apart(value, old) > REVISED or is_transposed(value, old))
        ):
            yield screening.setting(key, f"but was {exact(old)} in the {year} cycle", old)
    for key, now in screening.tables().items():
        then, layout = previous.table(earlier_key(key) or ""), now.layout
        if then is not None and layout.unique:
            numbers = [column.name for column in layout.columns if column.kind in ("number", "integer")]
            for column in (*numbers, *now.checked.others):
                if column in now and column in then and column not in layout.unique:
                    yield from _revisions(now, then, column, year)
