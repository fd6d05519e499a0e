"""Adds up the rows that differ only in the columns of `sum_over`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catchadvice.exchange.layout import Layout, Table
from catchadvice.exchange.tables import meaning
from catchadvice.exchange.tables.cells import plain
from catchadvice.exchange.tables.columns import Placed
from catchadvice.exchange.tables.findings import Findings, name_rows, quote, setting
from catchadvice.exchange.tables.names import is_amount, is_rate
from catchadvice.exchange.tables.rows import SUM
from catchadvice.exchange.tables.selection import label_key


def _groups(columns: Sequence[Sequence[Any]], rows: int) -> NDArray[Any]:
    """Each row's group, numbered in order of first appearance."""
    numbers: dict[tuple[Any, ...], int] = {}
    keys = zip(*columns, strict=True) if columns else [()] * rows
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.int64)


def _values(table: Table, placed: Placed) -> NDArray[Any]:
    if placed.role == "total":
        return np.asarray(table.row_totals)
    return table[placed.column.name] if placed.role == "named" else table.others[placed.title]


def _is_key(placed: Placed, layout: Layout) -> bool:
    column = placed.column
    if column.kind in ("year", "season", "text") or column.name in layout.unique:
        return True
    return (
        placed.role == "named"
        and not layout.unique
        and not is_amount(column, placed.title)
        and not is_rate(column, placed.title)
    )


def _sum(values: NDArray[Any], groups: NDArray[Any]) -> NDArray[Any]:
    """NaN where a group has no value at all."""
    given = ~np.isnan(values)
    # In order of size, so that the order of the rows cannot change the last digit.
    order = np.argsort(values)
    sums = np.bincount(groups[order], np.where(given, values, 0)[order])
    return np.where(np.bincount(groups, given) > 0, sums, np.nan).astype(values.dtype)


def _without_totals(
    table: Table, labels: Mapping[str, Sequence[str]], groups: NDArray[Any], findings: Findings
) -> NDArray[Any]:
    """Which rows to add. A row labelled Total is not added to its own parts."""
    kept = np.ones(len(table), dtype=bool)
    for title, cells in labels.items():
        totals = {cell for cell in set(cells) if SUM.fullmatch(plain(cell))}
        is_total = np.array([cell in totals for cell in cells]) & kept
        is_total &= np.bincount(groups, kept & ~is_total)[groups] > 0
        if is_total.any():
            rows = table.rows[is_total].tolist()
            label = plain(cells[int(is_total.argmax())])
            message = f'"{label}" under "{title}" is taken for a sum, and not added: {name_rows(rows)}.'
            remedy = "Choose the totals or their parts with `where`. If it is a part, rename it."
            findings.query("total_among_rows", message, remedy, title)
            findings.left_out[f"{title} is a total"] = len(rows)
            kept &= ~is_total
    return kept


def _query_parts(
    placed: Placed, table: Table, labels: Mapping[str, NDArray[Any]], groups: NDArray[Any], findings: Findings
) -> None:
    """Parts that are blank, that each repeat the whole, or of which one is the sum of the rest."""
    values = _values(table, placed).astype(float)
    sums, parts = _sum(values, groups)[groups], np.bincount(groups, values > 0)[groups]
    if placed.role == "named" and (blank := np.isnan(values) & ~np.isnan(sums)).any():
        rows = name_rows(table.rows[blank].tolist())
        message = f'"{placed.title}" is blank in {rows}, so its sums may be too low.'
        findings.query("sum_with_blanks", message, "Fill in the values, or 0.", placed.title)
    shared = (parts > 1) & (values > 0)
    if len(set(groups[shared])) > 2 and np.allclose(values[shared] * parts[shared], sums[shared], rtol=1e-9):
        message = f'"{placed.title}" is the same in all the rows that are added, so may be their total.'
        findings.query("sum_of_repeats", message, "Choose one row with `where`.", placed.title)
        return
    is_half = (parts > 2) & np.isclose(2 * values, sums, rtol=2e-3)
    for title, cells in labels.items():
        for label in dict.fromkeys(cells[is_half]):
            own = (cells == label) & (parts > 2)
            if is_half[own].sum() > max(2, 0.8 * own.sum()):
                message = f'"{label}" under "{title}" is the sum of the other rows, and is counted twice.'
                findings.query("total_among_rows", message, "Choose rows with `where`.", title)


def _added(placed: Placed, table: Table, groups: NDArray[Any], findings: Findings) -> NDArray[Any]:
    """An amount is added. Anything else can only be carried over, if the rows agree on it."""
    values, column = _values(table, placed), placed.column
    if is_amount(column, placed.title, table.units.get(placed.name, "")):
        return _sum(values, groups)
    agreed = np.full(groups.max() + 1, np.nan)
    np.fmax.at(agreed, groups, values)
    if (differs := values < agreed[groups]).any():
        row = int(table.rows[differs.argmax()])
        if is_rate(column, placed.title):
            message = "It is an index or a rate, which `sum_over` cannot add up."
            remedy = "Choose one series with `where`, or give the combined values."
        else:
            message = "Nothing shows that it is a weight or a count, which is all that `sum_over` adds up."
            remedy = (
                f"If it is one, {setting(f'units: {{{column.name}: t}}')}, or `fish`. If not, use `where`."
            )
        findings.refuse(message, remedy, row, placed.title)
    return agreed.astype(values.dtype)


def add_up(
    table: Table,
    placed: list[Placed],
    labels: Mapping[str, Sequence[str]],
    rest: Mapping[str, Sequence[str]],
    layout: Layout,
    findings: Findings,
) -> Table:
    """A sum has the row number of its first part. `rest` are the other columns that are not read."""
    keys = [each for each in placed if _is_key(each, layout)]
    if len(keys) == len(placed):
        remedy = (
            "Remove `sum_over`. To pool rows that are each one fish, list the columns under `skip_columns`."
        )
        findings.refuse("`sum_over` finds no weight or count to add up.", remedy)
    named = [list(map(str, table[each.column.name].tolist())) for each in keys]
    groups = _groups(named, len(table))
    if layout.unique:
        folded = {
            title: np.array(list(map(label_key, cells)), dtype=object) for title, cells in labels.items()
        }
        parts = replace(table, columns={**table.columns, **folded})
        unique = replace(layout, unique=(*layout.unique, *labels))
        meaning.refuse_repeats(parts, unique, np.ones(len(table), dtype=bool), rest, findings, list(labels))
    kept = _without_totals(table, labels, groups, findings)
    table, groups = table.take(kept), groups[kept]
    kept_labels = {title: np.array(cells, dtype=object)[kept] for title, cells in labels.items()}
    for each in placed:
        if (
            each not in keys
            and each.role != "total"
            and is_amount(each.column, each.title, table.units.get(each.name, ""))
        ):
            _query_parts(each, table, kept_labels, groups, findings)
    sums = {each: _added(each, table, groups, findings) for each in placed if each not in keys}
    first = table.take(np.unique(groups, return_index=True)[1])
    findings.note(
        f"Added up {len(table):,} rows over {', '.join(map(quote, labels))}, which leaves {len(first):,}."
    )
    return replace(
        first,
        columns={**first.columns, **{each.column.name: sums[each] for each in sums if each.role == "named"}},
        others={each.title: sums[each] for each in sums if each.role == "other"},
        row_totals=next((sums[each] for each in sums if each.role == "total"), None),
    )
