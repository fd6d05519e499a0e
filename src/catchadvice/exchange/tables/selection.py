"""Keeps the rows that `where` asks for."""

import re
from collections.abc import Iterable, Sequence

from catchadvice.core.errors import suggest
from catchadvice.exchange.settings import DataFile
from catchadvice.exchange.tables.cells import Sheet, filled, is_missing, plain
from catchadvice.exchange.tables.findings import Findings, name_rows, quote
from catchadvice.exchange.tables.headers import Header, position_of
from catchadvice.exchange.tables.names import key
from catchadvice.exchange.tables.rows import Body

_MOST_LISTED = 40


def label_key(cell: str) -> str:
    """A label without its case and spacing, or the zeros that a spreadsheet adds and drops.

    >>> label_key(" GB  cod"), label_key("05.0")
    ('gb cod', '5')
    """
    text = " ".join(plain(cell).casefold().split())
    whole = re.fullmatch(r"0*([0-9]+)(?:\.0+)?", text)
    return whole[1] if whole else text


def listed(labels: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(filled(list(dict.fromkeys(labels)))))
    more = f" and {len(distinct) - _MOST_LISTED:,} more" if len(distinct) > _MOST_LISTED else ""
    return (", ".join(map(quote, distinct[:_MOST_LISTED])) or "nothing") + more


def label_columns(setting: str, names: Iterable[str], header: Header, findings: Findings) -> dict[str, int]:
    """The position of each column that a key of cycle.yml names."""
    positions = {}
    for name in names:
        if (at := position_of(name, header)) is None:
            message = f"`{setting}` has {quote(name)}, which is not a header."
            findings.refuse(message, suggest(name, filled(header.cells)), header.row)
        else:
            positions[name] = at
    return positions


def labels_at(position: int, sheet: Sheet, body: Body) -> list[str]:
    """A merged label holds for each of its rows."""
    if not sheet.merged:
        return [cells[position] for cells in body.rows]
    rows = zip(body.numbers, body.rows, strict=True)
    return [sheet.merged.get((row, position), cells[position]) for row, cells in rows]


def _query_blanks(title: str, labels: Sequence[str], body: Body, findings: Findings) -> None:
    """A label that is typed once for a block of rows would keep only the first of them."""
    blanks = {label for label in set(labels) if is_missing(label)}
    if rows := [row for row, label in zip(body.numbers, labels, strict=True) if label in blanks]:
        message = f'"{title}" is blank in {name_rows(rows)}, which `where` leaves out.'
        findings.query("unlabelled_rows", message, "Label each row.", title, value=len(rows))


def _query_misspelt(title: str, labels: Iterable[str], wanted: set[str], findings: Findings) -> None:
    """A word that differs from a wanted one only in its punctuation or spacing. 1.5 is not 15.

    Or a wanted number after the start of its header, as `Z1` or `Zone 1` is under `Zone`.
    """
    bare = {key(value) for value in wanted if not any(map(str.isdigit, value))} - {""}
    starts = [key(title)[:end] for end in range(1, len(key(title)) + 1)]
    bare |= {start + value for start in starts for value in wanted if value.isdigit()}
    if alike := sorted(label for label in labels if key(label) in bare and label_key(label) not in wanted):
        message = f'rows with "{alike[0]}" under "{title}" are left out, though that may be a misspelling.'
        findings.query("label_misspelt", message, "Correct it, or add it to `where`.", title)


def keep_rows(sheet: Sheet, header: Header, body: Body, file: DataFile, findings: Findings) -> bool:
    """Drops the other rows from `body`. False if `where` is at fault."""
    positions = label_columns("where", file.where, header, findings)
    for name, at in positions.items():
        title, labels = header.cells[at], labels_at(at, sheet, body)
        keys = {label: label_key(label) for label in set(labels)}
        if absent := [value for value in file.where[name] if label_key(value) not in keys.values()]:
            message = f"No row has {listed(absent)}, which `where` asks for. The rows have {listed(labels)}."
            findings.refuse(message, "Give one of those, or a list of them.", None, title)
            return False
        wanted = set(map(label_key, file.where[name]))
        if not any(map(is_missing, wanted)):
            _query_blanks(title, labels, body, findings)
        _query_misspelt(title, keys, wanted, findings)
        others = [row for row, label in zip(body.numbers, labels, strict=True) if keys[label] not in wanted]
        body.drop(others)
        # A label such as `Catch (kg)` says as much about the unit as a title does.
        body.prose += file.where[name]
        values = " or ".join(file.where[name])
        quoted = " or ".join(quote(value, 200) for value in file.where[name])
        findings.note(
            f"Kept the {len(body.rows):,} of {len(labels):,} rows where {quote(title)} is {quoted}."
        )
        if others:
            findings.left_out[f"{title} is not {values}"] = len(others)
    return len(positions) == len(file.where)
