"""Checks on meaning that hold for any table."""

from collections.abc import Callable, Mapping, Sequence
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catchadvice.exchange import limits
from catchadvice.exchange.layout import Layout, Table
from catchadvice.exchange.tables.cells import is_number_like, plain
from catchadvice.exchange.tables.columns import Placed
from catchadvice.exchange.tables.findings import (
    Fault,
    Findings,
    is_doubt,
    name_rows,
    quote,
    setting,
    skipping,
    yaml_quoted,
)
from catchadvice.exchange.tables.names import is_amount, is_rate
from catchadvice.exchange.tables.values import MISSING_FAULT, Values

_LONE_YEAR_GAP = 30
_JUMP = 100


def swapped_pairs(
    read: Mapping[Placed, Values], fits: Callable[[Placed, Placed], bool]
) -> list[tuple[Placed, Placed]]:
    """Pairs that each `fits` the other's place, where both are mostly at fault or one should hold years."""
    named = [placed for placed in read if placed.role == "named"]

    def is_broken(placed: Placed) -> bool:
        faults = read[placed].faults.values()
        wrong = sum(fault != MISSING_FAULT and not is_doubt(fault[1]) for fault in faults)
        return wrong > len(read[placed].array) / 2

    broken = set(filter(is_broken, named))
    both = [pair for pair in combinations(named, 2) if broken >= set(pair)]
    one = [
        pair
        for pair in combinations(named, 2)
        if any(each.column.kind == "year" for each in broken & set(pair))
    ]
    fitting = ([pair for pair in pairs if fits(*pair) and fits(*pair[::-1])] for pairs in (both, one))
    return next(filter(None, fitting), [])


def refuse_swap(
    pairs: list[tuple[Placed, Placed]], read: Mapping[Placed, Values], findings: Findings
) -> None:
    first, second = pairs[0]
    worse = max(first, second, key=lambda placed: len(read[placed].faults))
    example = next(iter(read[worse].faults.values()))[0]
    partners = " or ".join(
        quote(each.title) for pair in pairs if worse in pair for each in pair if each != worse
    )
    message = f"It seems to be swapped with {partners}, as each fits the other's place. {example}"
    titles = yaml_quoted(first.title), yaml_quoted(second.title)
    mapping = f"columns: {{{first.column.name}: {titles[1]}, {second.column.name}: {titles[0]}}}"
    findings.refuse(message, f"Correct the headers, or {setting(mapping)}.", None, worse.title)


def _telling_apart(keys: list[tuple[Any, ...]], rest: Mapping[str, Sequence[str]]) -> list[str]:
    """The fewest columns of labels that leave no row repeated, or none."""
    chosen: list[str] = []
    is_label = {title: len(set(cells)) <= len(keys) / 2 for title, cells in list(rest.items())[:50]}
    labels = sorted(
        filter(is_label.get, is_label), key=lambda title: any(map(is_number_like, rest[title][:9]))
    )
    while (distinct := len(set(keys))) < len(keys):
        counts = {title: len(set(zip(keys, rest[title], strict=True))) for title in labels}
        if not counts or counts[best := max(counts, key=counts.__getitem__)] == distinct:
            return []
        chosen.append(best)
        keys = list(zip(keys, rest[best], strict=True))
    return sorted(chosen, key=list(rest).index)


def _keep_or_add(titles: list[str], first: list[str], summed: Sequence[str], can_add: bool) -> str:
    """The keys that would read rows which differ only under `titles`."""
    kept = ", ".join(
        f"{yaml_quoted(title)}: {yaml_quoted(plain(cell))}" for title, cell in zip(titles, first, strict=True)
    )
    added = f" To add them up, set `sum_over: [{', '.join(map(yaml_quoted, [*summed, *titles]))}]`."
    return f"To keep some, {setting(f'where: {{{kept}}}')}, with the values you mean.{added * can_add}"


def refuse_repeats(
    table: Table,
    layout: Layout,
    sound: NDArray[Any],
    rest: Mapping[str, Sequence[str]],
    findings: Findings,
    summed: Sequence[str] = (),
) -> None:
    """Rows with the same `unique` values, among those that are `sound`. `rest` may tell them apart."""
    names = [name for name in layout.unique if name in table]
    keys = list(zip(*(table[name][sound].tolist() for name in names), strict=True))
    if len(set(keys)) == len(keys):
        return
    first: dict[tuple[Any, ...], int] = {}
    faults = []
    for row, values in zip(table.rows[sound].tolist(), keys, strict=True):
        if first.setdefault(values, row) != row:
            shown = (quote(value) if isinstance(value, str) else f"{value:.10g}" for value in values)
            what = ", ".join(
                f"{name.replace('_', ' ')} {value}" for name, value in zip(names, shown, strict=True)
            )
            faults.append(
                Fault(row, f"This repeats {what} from row {first[values]}.", "Keep one row, or correct it.")
            )
    labels = {title: np.array(cells, dtype=object)[sound].tolist() for title, cells in rest.items()}
    if len(faults) > 1 and (titles := _telling_apart(keys, labels)):
        named = ", ".join(map(quote, titles))
        message = f"{faults[0].message} Such rows, {len(faults):,} in all, differ in {named}."
        read = [(column, table.headers[column.name]) for column in layout.columns if column.name in table]
        read += [(layout.others, title) for title in table.others if layout.others]
        can_add = any(is_amount(*each) for each in read) and not any(is_rate(*each) for each in read)
        remedy = _keep_or_add(titles, [labels[title][0] for title in titles], summed, can_add)
        if layout.others and layout.others.unit != "t":
            remedy = f"Give each {quote(titles[0])} a column. {remedy}"
        faults = [Fault(faults[0].row, message, remedy)]
    findings.refuse_each(faults, table.headers.get(names[0]))


def check_years(placed: Placed, values: NDArray[Any], rows: NDArray[Any], findings: Findings) -> None:
    """A mistyped year such as 2106 would be left out as later than the cut-off, with no sign of why."""
    years = np.unique(values[~np.isnan(values)])
    if years.size and years[-1] - years[0] > limits.YEAR_SPAN:
        message = f"The years run from {years[0]:.0f} to {years[-1]:.0f}; the limit is {limits.YEAR_SPAN}."
        findings.refuse(message, "Correct the mistyped year.", None, placed.title)
    elif years.size > 2:
        for end, neighbour in ((years[0], years[1]), (years[-1], years[-2])):
            if abs(end - neighbour) > _LONE_YEAR_GAP:
                findings.query(
                    "stray_year",
                    f"the year {end:.0f} ({name_rows(rows[values == end].tolist())}) is "
                    f"{abs(end - neighbour):.0f} years from any other, and may be mistyped.",
                    subject=int(end),
                )


def check_jump(placed: Placed, values: NDArray[Any], rows: NDArray[Any], findings: Findings) -> None:
    """A few weights far above all the rest, as when this year's row comes in kilograms."""
    ordered = np.sort(values[values > 0])
    jumps = np.flatnonzero(ordered[1:] > _JUMP * ordered[:-1])
    if jumps.size and (last := jumps[-1]) >= max(2, ordered.size / 2) and ordered[last + 1] >= 1000:
        findings.query(
            "value_in_kilograms",
            f'"{placed.title}" in {name_rows(rows[values > ordered[last]].tolist())} is over '
            f"{_JUMP} times "
            "any other value in its column, and may be in kilograms.",
            subject=placed.title,
        )


def _differs(printed: NDArray[Any], parts: NDArray[Any]) -> NDArray[Any]:
    """Whether totals differ from the sums of the rows of `parts` by more than rounding explains."""
    both = np.nan_to_num(np.vstack([parts, printed]))
    step = np.full(printed.shape, 0.0)
    for places in range(6, -1, -1):
        is_rounded = np.isclose(both, both.round(places), rtol=0, atol=1e-9)
        step[is_rounded[:-1].all(axis=0) | is_rounded[-1]] = 10.0**-places
    slack = np.minimum(step * (np.count_nonzero(both, axis=0) / 2), 0.005 * np.abs(printed) + step / 2)
    return np.asarray(np.abs(both[:-1].sum(axis=0) - printed) > slack + 1e-6 * np.abs(printed) + 1e-9)


def check_totals(table: Table, printed: Mapping[int, Mapping[Placed, float]], findings: Findings) -> None:
    """Each row of totals must be the sum of the rows since the last one, or of all: or a row is lost."""
    for before, row in pairwise([0, *printed]):
        wrong = []
        for placed, total in printed[row].items():
            is_additive = (
                placed.role == "other" or placed.column.unit == "t" or placed.column.kind == "integer"
            )
            if placed.role == "total" or not (is_additive or placed.column.name == "count"):
                continue
            values = table[placed.column.name] if placed.role == "named" else table.others[placed.title]
            after = min((later for later in printed if later > row), default=np.inf)
            blocks = [
                values[(table.rows > low) & (table.rows < high)]
                for low, high in ((before, row), (row, after))
            ]
            blocks = [block for block in (*blocks, values) if block.size]
            if all(_differs(np.array([total]), block[:, None])[0] for block in blocks):
                wrong.append(f'"{placed.title}" adds up to {np.nansum(blocks[0]):,.10g}, not {total:,.10g}')
        if wrong:
            findings.query(
                "totals_row",
                f"the totals in row {row} do not match the rows read: {'; '.join(wrong[:5])}.",
                subject=row,
            )
    if table.row_totals is not None and table.others:
        rows = table.rows[_differs(table.row_totals, np.array(list(table.others.values()), dtype=float))]
        if rows.size:
            findings.query(
                "totals_column",
                f"the total is not the sum of the other columns in {name_rows(rows.tolist())}.",
            )


def check_total_of_landings(table: Table, beside: list[NDArray[Any]], findings: Findings) -> None:
    """A total includes the discards, unless the columns `beside` it, nearest first, add up to it alone."""
    for number in range(2, len(beside) + 1) if (table["discards"] > 0).any() else ():
        if not _differs(np.nan_to_num(table["total"]), np.array(beside[:number])).any():
            title = table.headers["total"]
            findings.query(
                "total_of_parts",
                f'"{title}" is taken to include the discards, but is the sum of the {number} '
                "columns beside it.",
                f"If it is the landings, {setting(f'columns: {{catch: {yaml_quoted(title)}}}')}.",
                subject=title,
            )
            return


def check_fleets(table: Table, totals: list[str], findings: Findings) -> None:
    """Fleets are added up: a sum among them would count twice, and a fleet taken for a sum not at all."""
    fleets = np.nan_to_num(np.array(list(table.others.values()), dtype=float))
    if table.row_totals is not None and table.others:
        if _differs(table.row_totals, fleets).mean() > 0.5:
            message = "It is named as a total, but in most rows it is not the sum of the other columns."
            remedy = f"If it is a fishery, rename it. If not, {skipping(totals[0])}."
            findings.refuse(message, remedy, None, totals[0])
    elif len(fleets) > 2:
        largest = int(fleets.sum(axis=1).argmax())
        rest, title = np.delete(fleets, largest, axis=0), list(table.others)[largest]
        telling = np.count_nonzero(rest, axis=0) > 1
        if telling.sum() > 2 and not _differs(fleets[largest], rest).any():
            remedy = f"Head it Total, or {skipping(title)}."
            findings.refuse(
                "It is the sum of the other columns, and would be counted twice.", remedy, None, title
            )
