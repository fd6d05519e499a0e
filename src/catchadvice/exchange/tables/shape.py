"""Lines a header up with its rows, so that no value is read under its neighbour's name."""

import re
from collections import Counter
from dataclasses import replace

from catchadvice.exchange.settings import DataFile
from catchadvice.exchange.tables.cells import Sheet, filled, is_comment, is_number_like
from catchadvice.exchange.tables.findings import Fault, Findings, name_rows, setting
from catchadvice.exchange.tables.headers import Header
from catchadvice.exchange.tables.rows import Body
from catchadvice.exchange.tables.values import season_years

_GROUPED = re.compile(r"(?:^|,) *([1-9][0-9]{0,2},[0-9]{3}(?:\.[0-9]+)?)(?=,|$)")


def with_row_names(sheet: Sheet, header: Header) -> Header:
    """R's write.table and print start each row with its name, and give that column no header."""
    rows = [
        (row, cells)
        for row, cells in enumerate(sheet.rows[header.last_row : header.last_row + 1000], header.last_row + 1)
        if any(cells)
    ]
    rows = [(row, cells) for row, cells in rows if not is_comment(cells)]
    if header.count is not None or not rows or any(len(cells) != len(header.cells) + 1 for _, cells in rows):
        return header
    names = [cells[0] for _, cells in rows]
    are_years = all(map(season_years, names))
    are_quoted = all(row in sheet.quoted for row, _ in rows) and len(set(names)) == len(names)
    # Among commas, a column that counts up could be ages followed by a number split at its decimal comma.
    are_counted = names == [str(count + 1) for count in range(len(names))] and sheet.delimiter != ","
    precede_years = header.matches.get("year") == [0] and all(season_years(cells[1]) for _, cells in rows)
    are_printed = header.row in sheet.indented and len(set(names)) == len(names) and "".join(names).isdigit()
    are_names = are_counted or ((are_quoted or precede_years or are_printed) and not are_years)
    if not are_names or not any(cells[-1] for _, cells in rows):
        return header
    matches = {name: [at + 1 for at in found] for name, found in header.matches.items()}
    return replace(header, cells=["", *header.cells], matches=matches)


def _width_remedy(sheet: Sheet, header: Header, file: DataFile) -> str:
    if header.count is not None:
        return f"Each row holds, in order: {', '.join(header.cells)}."
    if sheet.is_spaced:
        return "Write NA for a missing value and put quotes round text with spaces, or save it as CSV."
    if sheet.delimiter == "," and len(header.cells) == 1 and not file.decimal:
        return f"""If the comma is a decimal mark, {setting('decimal: ","')}. If not, name every column."""
    return "Put quotes round a number or text that holds the delimiter, and name every column."


def _split_numbers(header: Header, body: Body, named: int) -> dict[int, str]:
    """An unquoted `1,234` pushes the rest of its row along, into cells that may be spare or left off.

    It shows as rows that are longer than the header or than other rows, and that all hold such a pair.
    """
    least = min(len(header.cells), min(map(len, body.rows), default=0))
    pairs = {}
    for row, cells in zip(body.numbers, body.rows, strict=True):
        if len(cells) > least or any(map(is_number_like, cells[named : named + 1])):
            if not (pair := _GROUPED.search(",".join(cells))):
                return {}
            pairs[row] = pair[1]
    return pairs


def square_up(sheet: Sheet, header: Header, body: Body, file: DataFile, findings: Findings) -> None:
    """Gives every row the header's width, and takes out those whose cells may have slipped."""
    width, widths = len(header.cells), Counter(map(len, body.rows))
    if header.count is not None and header.count != len(body.rows):
        message = f"It announces {header.count:,} rows, but {len(body.rows):,} follow."
        findings.refuse(message, "Correct the count, or restore the rows.", header.row)
    named = max(at for at, cell in enumerate(header.cells) if cell) + 1
    if set(widths) <= {width} and named == width:
        return
    usual = max(width, widths.most_common(1)[0][0]) if widths else width
    faults, short, beyond = [], [], []
    may_split = sheet.delimiter == "," and not file.delimiter and header.count is None
    pairs = _split_numbers(header, body, named) if may_split else {}
    for row, cells in zip(body.numbers, body.rows, strict=True):
        extra = filled(cells[named:])
        is_padded = sheet.delimiter is None or len(cells) <= width
        if sheet.is_spaced or header.count is not None:
            has_slipped = len(cells) < width or bool(extra)
        elif extra:
            has_slipped = not is_padded and not extra[0].startswith("#")
            beyond += [] if has_slipped else [row]
        else:
            has_slipped = sheet.delimiter == "," and len(cells) > usual and is_number_like(cells[named - 1])
        if has_slipped:
            message = f"It has {len(cells)} cell{'s' * (len(cells) != 1)}, where {named} are expected."
            faults.append(Fault(row, message, _width_remedy(sheet, header, file)))
        elif row in pairs:
            message = f"The rows differ in length, and `{pairs[row]}` could be one number or two."
            remedy = f"""If it is one, put quotes round it. If two, {setting('delimiter: ","')}."""
            faults.append(Fault(row, message, remedy))
        elif len(cells) < named and sheet.delimiter:
            short.append(row)
    findings.refuse_each(faults)
    body.drop(fault.row for fault in faults)
    body.rows = [cells[:width] + [""] * (width - len(cells)) for cells in body.rows]
    if beyond:
        findings.note(f"Skipped cells to the right of the last named column, in {name_rows(beyond)}.")
    if short:
        sentence = f"the last cells are absent from {name_rows(short)}, and were taken to be blank."
        # One short row among full ones may have lost a cell from its middle.
        if len(short) <= len(body.rows) / 5:
            findings.query("ragged_rows", sentence)
        else:
            findings.note(sentence.capitalize())
