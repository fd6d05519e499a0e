"""A difference between cycles, as text for the terminal."""

import json
from collections.abc import Iterator

from catchadvice.advice.comparison import TableChange
from catchadvice.advice.splits import Split
from catchadvice.audit.changes.model import Difference
from catchadvice.core.formats import NO_BREAK, count, listing, number, years
from catchadvice.core.registry import METHODS
from catchadvice.papers.changes import Account

SHOWN_REVISIONS, SHOWN_WORDS = 8, 20


def _value(value: object) -> str:
    return "none" if value is None else json.dumps(value, ensure_ascii=False)


def _years(values: tuple[int | str, ...]) -> str:
    whole = [value for value in values if isinstance(value, int)]
    return years(whole) if len(whole) == len(values) else listing(values)


def _table(change: TableChange) -> Iterator[str]:
    yield f"  {change.key} ({change.file})"
    if not change.compared:
        yield "    The file differs, and could not be compared as a table."
        return
    for title, found in (("New", change.new_years), ("Dropped", change.dropped_years)):
        for column, values in found.items():
            yield f"    {title} years{'' if column == 'year' else f' ({column})'}: {_years(values)}"
    for title, columns in (("New", change.new_columns), ("Dropped", change.dropped_columns)):
        if columns:
            yield f"    {title} columns: {listing(columns)}"
    if change.added_rows or change.removed_rows:
        yield f"    {count(change.added_rows, 'row')} added, {number(change.removed_rows)} removed"
    if change.revised:
        yield f"    {count(len(change.revised), 'value')} revised:"
    for one in change.revised[:SHOWN_REVISIONS]:
        row = ", ".join(f"{name} {cell}" for name, cell in one.row.items())
        yield f"      {row}: {one.column} {_value(one.before)} -> {_value(one.after)}"
    if len(change.revised) > SHOWN_REVISIONS:
        yield f"      and {number(len(change.revised) - SHOWN_REVISIONS)} more, which --json lists"
    if change == TableChange(key=change.key, file=change.file):
        yield "    The file differs, but holds the same values."


def _split(split: Split) -> Iterator[str]:
    account = Account(split, from_force=False)
    before, after = (account.amount(side.tonnes) for side in (split.before, split.after))
    yield f"{split.stock or METHODS[split.paper].label}: {split.quantity} {before} -> {after}".replace(
        NO_BREAK, " "
    )
    rows = [(amount, f"{label} ({detail})") for label, detail, amount in account.steps]
    for amount, label in [*rows, (split.change, "Change in the advice")]:
        yield f"  {number(amount, account.decimals or 1, signed=True):>10} {split.unit}  {label}"


def report(difference: Difference) -> str:
    blocks = []
    if difference.settings:
        lines = [f"  {one.key}: {_value(one.before)} -> {_value(one.after)}" for one in difference.settings]
        blocks.append(["Settings", *lines])
    if difference.tables:
        blocks.append(["Data", *(line for change in difference.tables for line in _table(change))])
    if difference.texts:
        blocks.append(["Authors' text", *(f"  {name}" for name in difference.texts)])
    blocks = blocks or [["The two cycles have the same data and settings."]]
    if difference.words:
        # Changes of wording come first, since changed numbers are many and the split accounts for them.
        words = sorted(difference.words, key=lambda one: -one.novelty)
        lines = [f"  {one.file}, {one}" if one.place else f"  {one.file}: {one}" for one in words]
        more = [f"  and {number(len(lines) - SHOWN_WORDS)} more, which --json lists"]
        blocks.append(["Words", *lines[:SHOWN_WORDS], *(more if len(lines) > SHOWN_WORDS else [])])
    blocks += [list(_split(split)) for split in difference.advice]
    blocks += [[note] for note in difference.notes]
    if difference.simulated:
        blocks.append([f"This comparison rests on simulated data: {', '.join(difference.simulated)}."])
    return "\n\n".join("\n".join(block) for block in blocks)
