"""Lines a header up with its rows, so that no value is read under its neighbour's name."""

from collections import Counter
from dataclasses import replace

from catchadvice.exchange import limits
from catchadvice.exchange.layout import Layout
from catchadvice.exchange.settings import DataFile
from catchadvice.exchange.tables.cells import Sheet, filled, is_comment, is_number_like, plain
from catchadvice.exchange.tables.findings import Fault, Findings, name_rows, setting
from catchadvice.exchange.tables.headers import Header
from catchadvice.exchange.tables.rows import Body, cell_at


def with_second_row(sheet: Sheet, header: Header, layout: Layout) -> Header:
    """A wide table as printed: `Age` over a run of columns, and the ages in the row below."""
    below = sheet.rows[header.row] if header.row < len(sheet.rows) else []
    named = [at for found in header.matches.values() for at in found]
    if not layout.others or header.count is not None or any(plain(cell_at(below, at)) for at in named):
        return header
    cells = header.cells + [""] * (len(below) - len(header.cells))
    if is_comment(below) or not any(
        plain(lower) and not upper for upper, lower in zip(cells, below, strict=False)
    ):
        return header
    merged = [plain(cell_at(below, at)) or upper for at, upper in enumerate(cells)]
    return replace(header, cells=merged, last_row=header.row + 1, above=" ".join(filled(header.cells)))


def with_row_names(sheet: Sheet, header: Header) -> Header:
    """R's write.table starts each row with its name, and gives that column no header."""
    rows = [
        (row, cells)
        for row, cells in enumerate(sheet.rows[header.row :][:1000], header.row + 1)
        if any(cells)
    ]
    rows = [(row, cells) for row, cells in rows if not is_comment(cells)]
    if header.count is not None or not rows or any(len(cells) != len(header.cells) + 1 for _, cells in rows):
        return header
    names = [cells[0] for _, cells in rows]
    are_years = all(name.isdecimal() and limits.YEARS[0] <= float(name) <= limits.YEARS[1] for name in names)
    are_quoted = all(row in sheet.quoted for row, _ in rows) and len(set(names)) == len(names)
    # Among commas, a column that counts up could be ages followed by a number split at its decimal comma.
    are_counted = names == [str(count + 1) for count in range(len(names))] and sheet.delimiter != ","
    if not any(cells[-1] for _, cells in rows) or not ((are_quoted and not are_years) or are_counted):
        return header
    matches = {name: [at + 1 for at in found] for name, found in header.matches.items()}
    return replace(header, cells=["", *header.cells], matches=matches)


def _width_remedy(sheet: Sheet, header: Header, file: DataFile) -> str:
    if header.count is not None:
        return f"Each row holds, in order: {', '.join(header.cells)}."
    if sheet.is_spaced:
        return "Write NA for a missing value and put quotes round text with spaces, or use commas."
    if sheet.delimiter == "," and len(header.cells) == 1 and not file.decimal:
        return f"""If the comma is a decimal mark, {setting('decimal: ","')}. If not, name every column."""
    return "Put quotes round a number or text that holds the delimiter, and name every column."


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
            message = f"It has {len(cells)} cells, where {named} are expected."
            faults.append(Fault(row, message, _width_remedy(sheet, header, file)))
        elif len(cells) < named and sheet.delimiter:
            short.append(row)
    findings.refuse_each(faults)
    slipped = {fault.row for fault in faults}
    kept = [(row, cells) for row, cells in zip(body.numbers, body.rows, strict=True) if row not in slipped]
    body.numbers = [row for row, _ in kept]
    body.rows = [cells[:width] + [""] * (width - len(cells)) for _, cells in kept]
    if beyond:
        findings.note(f"Skipped cells to the right of the last named column, in {name_rows(beyond)}.")
    if short:
        sentence = f"the last cells are absent from {name_rows(short)}, and were taken to be blank."
        # One short row among full ones may have lost a cell from its middle.
        if len(short) <= len(kept) / 5:
            findings.warn(sentence)
        else:
            findings.note(sentence.capitalize())
