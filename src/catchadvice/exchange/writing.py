"""The one writer of CSV files."""

import csv
import io
from collections.abc import Iterable, Mapping


def _cell(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value


def csv_text(rows: Iterable[Mapping[str, object]], comment: str | None = None) -> str:
    """Rows as CSV, with None as a blank. `comment` goes above the header, after a `#`."""
    rows = list(rows)
    header = list(dict.fromkeys(key for row in rows for key in row))
    text = io.StringIO()
    if comment:
        text.write(f"# {comment}\n")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows([_cell(row.get(key)) for key in header] for row in rows)
    return text.getvalue()
