"""The images, tables and bibliographies that a manuscript takes from the cycle's folder."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from xml.parsers import expat

from catchadvice.core.errors import InputError, Problem
from catchadvice.core.hashing import sha256
from catchadvice.exchange.authored import read_inside
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.decoding import decode_text
from catchadvice.exchange.tables.cells import SPREADSHEET_ERROR
from catchadvice.exchange.tables.delimited import declared_delimiter
from catchadvice.papers.attachments import raster_kind
from catchadvice.papers.grid import Grid
from catchadvice.papers.wording import Figures

_ACTIVE_ELEMENTS = {"script", "foreignobject", "iframe", "embed", "object", "handler", "set", "animate"}
_EMBEDDED = r"""\s*["']?\s*(?:#|data:(?:image/(?:png|jpe?g|gif)|font/|application/(?:x-)?font))"""
_MOST_ROWS, _MOST_COLUMNS = 1000, 30
_ACCENTS = dict(zip("`'^~\"", "\u0300\u0301\u0302\u0303\u0308", strict=True))
_LONGEST_ENTRY = 10_000
_NUMERIC = re.compile(r"[-+−<>]?\s?\d[\d.,\s]*([eE][-+]?\d+)?%?|[-–]|NA")
_BIB_KEY = re.compile(r"@(?!comment|string|preamble)\w++\s*+[{(]\s*+([^\s,{}@]++)\s*+,", re.IGNORECASE)


def _fault(file: str, message: str, remedy: str) -> InputError:
    return InputError(Problem(message, remedy, file))


def content_of(cycle: Cycle, file: str, endings: tuple[str, ...]) -> bytes:
    """Only what the cycle held when it was read, so that the record keeps every file that a paper shows."""
    if not file.lower().endswith(endings):
        raise _fault(file, f"Its name must end in {' or '.join(endings)}.", "Save it in such a form.")
    content = cycle.authored(file)
    if content is None:
        read_inside(cycle.path.parent, file)
        raise _fault(file, "It was not read with the cycle.", "Write its name on one line, and try again.")
    return content


def _require_passive(svg: bytes, file: str) -> None:
    """An SVG can run a script, or draw in another file."""

    def refuse(what: str) -> None:
        raise _fault(
            file, f"This SVG holds {what}.", "Save it as a plain SVG with all parts embedded, or as PNG."
        )

    def check_style(style: str) -> None:
        if re.search(rf"@import|url\((?!{_EMBEDDED})", style, re.IGNORECASE):
            refuse("a reference to another file")

    def element(name: str, attributes: dict[str, str]) -> None:
        elements.append(name.rpartition(":")[2].lower())
        if elements[-1] in _ACTIVE_ELEMENTS:
            refuse(f"a `{name}` element")
        for key, value in attributes.items():
            key = key.rpartition(":")[2].lower()
            if key.startswith("on"):
                refuse("a script")
            if key in ("href", "src", "base") and not re.match(_EMBEDDED, value):
                refuse("a reference to another file")
            check_style(value)

    elements: list[str] = []
    text: list[str] = []
    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.CharacterDataHandler = element, text.append
    parser.EntityDeclHandler = lambda *_: refuse("an XML entity")
    parser.ProcessingInstructionHandler = lambda target, _: (
        None if target == "xpacket" else refuse("a style sheet")
    )
    try:
        parser.Parse(svg, True)
    except (expat.ExpatError, ValueError, LookupError):
        elements.clear()
    if elements[:1] != ["svg"]:
        raise _fault(file, "It is not a PNG, JPEG or SVG image.", "Save it again as one of those.")
    check_style("".join(text))


def _as_png(svg: Path) -> bytes:
    """For versions of Word that cannot show an SVG."""
    import typst

    page = svg.with_suffix(".typ")
    page.write_text(f'#set page(width: auto, height: auto, margin: 0pt)\n#image("{svg.name}")', "utf-8")
    return typst.compile(page, format="png", ppi=200, root=svg.parent)


def place_image(cycle: Cycle, file: str, figures: Figures) -> str:
    """Checks an image, copies it to the paper's figures, and gives its path there."""
    from PIL import Image

    content = content_of(cycle, file, (".png", ".jpg", ".jpeg", ".svg"))
    kind = raster_kind(content) or "svg"
    path = figures.folder / f"own-{sha256(content)[:16]}.{kind}"
    if kind == "svg":
        _require_passive(content, file)
    try:
        copy = figures.on_disk(path)
        if kind != "svg" and not (copy and copy.exists()):
            Image.open(io.BytesIO(content)).load()
        if copy:
            copy.write_bytes(content)
            if kind == "svg" and figures.for_word:
                copy.with_suffix(".png").write_bytes(_as_png(copy))
    except (OSError, SyntaxError, ValueError, RuntimeError, Image.DecompressionBombError):
        raise _fault(file, "This image is damaged or too large.", "Save it again.") from None
    return path.as_posix()


def _rows(text: str, file: str) -> dict[int, list[str]]:
    """Those that hold anything, by their numbers. The delimiter is that which splits most rows alike."""
    lines = text.split("\n")
    declared = declared_delimiter(lines)
    lines = [f"{line}\n" for line in (["", *lines[1:]] if declared else lines)]

    def split(sign: str) -> dict[int, list[str]]:
        read = enumerate(csv.reader(lines, delimiter=sign, skipinitialspace=True), 1)
        return {number: [cell.strip() for cell in row] for number, row in read if "".join(row).strip()}

    def evenness(sign: str) -> int:
        return max(Counter(len(row) for row in split(sign).values() if len(row) > 1).values(), default=0)

    try:
        sign = declared.replace("tab", "\t") if declared else max("\t;,", key=evenness)
        rows = split(sign)
        # A note may stand above the header. The header itself may begin "# of boats".
        while len(rows) > 1 and (first := next(iter(rows.values())))[0].startswith("# "):
            if any(first[1:]) and len(first) == len(list(rows.values())[-1]) and not first[-1].endswith("."):
                break
            lines[min(rows) - 1] = "\n"
            del rows[min(rows)]
        list(csv.reader(lines, delimiter=sign, skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise _fault(file, f"It is not a CSV table: {error}.", "Save it again as CSV.") from None
    return rows


def csv_grid(cycle: Cycle, file: str) -> Grid:
    """Each cell prints as typed. Columns that are mostly numbers are set to the right."""
    rows = _rows(decode_text(content_of(cycle, file, (".csv", ".tsv")), file), file)
    width = max((place for row in rows.values() for place, cell in enumerate(row, 1) if cell), default=0)
    if not 1 < len(rows) <= _MOST_ROWS or width > _MOST_COLUMNS:
        message = f"A table needs a header and 1 to {_MOST_ROWS:,} rows, in at most {_MOST_COLUMNS} columns."
        raise _fault(file, message, "Keep what the paper should show.")
    top = rows[min(rows)]
    if width > 1 and not any(top[1:]):
        raise InputError(
            Problem("This is a title, not a header.", "Move it to the caption.", file, min(rows))
        )
    for number, row in rows.items():
        if any(row[len(top) :]):
            message, remedy = "It has more cells than the header.", "Quote any with a comma."
            raise InputError(Problem(message, remedy, file, number))
        if broken := next(filter(SPREADSHEET_ERROR.fullmatch, row), None):
            raise InputError(Problem(f"`{broken}` is a spreadsheet's error.", "Correct it.", file, number))
    header, *body = ((row + [""] * width)[:width] for row in rows.values())
    align = "".join(
        "lr"[2 * sum(map(bool, map(_NUMERIC.fullmatch, column))) > sum(map(bool, column))]
        for column in zip(*body, strict=True)
    )
    return Grid(header, body, "l" + align[1:])


def bibliography(cycle: Cycle, file: str) -> str:
    text = decode_text(content_of(cycle, file, (".bib",)), file)
    # Copied from a web page, "A and B" may have spaces at which BibTeX does not split, and B would be lost.
    text = text.replace("\u00a0", " ")
    braces = re.sub(r"\\.|^\s*%.*", "", text, flags=re.MULTILINE)
    if braces.count("{") != braces.count("}"):
        raise _fault(file, "Its braces do not pair up.", "Close each entry and field.")
    # Pandoc puts an English title in sentence case, and so prints "thunnus maccoyii". It leaves any other.
    return _BIB_KEY.sub(r"\g<0> langid={und},", text)


def citation_keys(bibliography: str) -> list[str]:
    return _BIB_KEY.findall(bibliography)


def _field(entry: str, name: str) -> str:
    """Braces may stand two deep within it."""
    inner = r"(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+"
    found = re.search(rf'\b{name}\s*+=\s*+(?:\{{({inner})\}}|"([^"]*+)"|(\w++))', entry, re.IGNORECASE)
    return " ".join(found[found.lastindex or 0].split()) if found else ""


def _surname(author: str) -> str:
    """
    >>> _surname("Itoh, T."), _surname("A. Preece"), _surname("{The Commission}"), _surname(r"J. P{\\'e}rez")
    ('Itoh', 'Preece', 'The Commission', 'Pérez')
    """
    is_body = author.startswith("{") and author.endswith("}")
    name = author if is_body else author.partition(",")[0] if "," in author else author.rpartition(" ")[2]
    name = re.sub(r"""\\([`'^~"])\{?(\w)""", lambda accent: accent[2] + _ACCENTS[accent[1]], name)
    return unicodedata.normalize("NFC", re.sub(r"[{}\\]", "", name).replace("\ufffc", "and"))


def short_citations(bibliographies: Iterable[bytes]) -> dict[str, tuple[str, str]]:
    """The authors and year of each work, such as `("Preece et al.", "2018")`, by its key."""
    found = {}
    for content in bibliographies:
        with suppress(InputError):
            _, *parts = _BIB_KEY.split(decode_text(content, ""))
            for key, whole in zip(parts[::2], parts[1::2], strict=True):
                entry = whole[:_LONGEST_ENTRY]
                authors = _field(entry, "author") or _field(entry, "editor") or key
                # "and" in a body's name does not split it.
                authors = re.sub(r"\{[^{}]*+\}", lambda body: body[0].replace(" and ", " \ufffc "), authors)
                names = [_surname(author) for author in authors.split(" and ")]
                is_many = len(names) > 2 or names[-1] == "others"
                year = _field(entry, "year") or _field(entry, "date")[:4] or "n.d."
                found[key] = f"{names[0]} et al." if is_many else " and ".join(names), year
    return found
