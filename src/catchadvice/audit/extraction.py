"""The words that a reader sees in a paper's file: a line for each paragraph, and `# ` before a heading."""

import io
import posixpath
import re
import threading
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from lxml import etree, html

from catchadvice.exchange.office import MOST_BYTES

READABLE = (".html", ".pdf", ".docx", ".pptx")
_HEADINGS = ("h1", "h2", "h3", "h4")
_BLOCKS = (*_HEADINGS, "p", "div", "li", "tr", "dt", "dd", "caption", "figcaption", "title", "pre")
_WORD_PARTS = re.compile(r"word/(document|footnotes|endnotes|(head|foot)er\d*)\.xml")
_SLIDE_PARTS = re.compile(r"ppt/(slides/s|notesSlides/notesS)lide(\d+)\.xml")
# PDFium is not thread-safe.
_PDFIUM = threading.Lock()


def parse_html(content: bytes) -> Any:
    return html.document_fromstring(content, html.HTMLParser(encoding="utf-8", huge_tree=True))


def _html(content: bytes) -> list[str]:
    page = parse_html(content)
    etree.strip_elements(page, "script", "style", "annotation", etree.Comment, with_tail=False)
    # The panel of a live number is no part of the text, and shows only when the number is selected.
    for panel in page.xpath("//aside[@class = 'about-number'][@hidden]"):
        panel.drop_tree()
    for element in page.iter(*_BLOCKS, "td", "th", "br"):
        gap = "\u2029" if element.tag in _BLOCKS else " "
        element.text = f"{gap}{'# ' * (element.tag in _HEADINGS)}{element.text or ''}"
        element.tail = gap + (element.tail or "")
    return str(page.text_content()).split("\u2029")


@contextmanager
def opened_pdf(content: bytes) -> Iterator[Any]:
    import pypdfium2

    with _PDFIUM:
        try:
            with closing(pypdfium2.PdfDocument(content)) as document:
                yield document
        except pypdfium2.PdfiumError as error:
            raise ValueError(error) from None


def _pdf(content: bytes) -> list[str]:
    with opened_pdf(content) as document:
        pages = [page.get_textpage().get_text_range() for page in document]
    return [line for at, page in enumerate(pages, 1) for line in (f"# Page {at}", *page.splitlines())]


def _office(content: bytes) -> Iterator[str]:
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        if sum(entry.file_size for entry in package.infolist()) > MOST_BYTES:
            raise ValueError("it unpacks to too much")
        for part in sorted(package.namelist(), key=lambda part: (len(part), part)):
            if slide := _SLIDE_PARTS.fullmatch(part):
                yield f"# {'Notes' if 'notes' in part else 'Slide'} {slide[2]}"
            elif not _WORD_PARTS.fullmatch(part):
                continue
            else:
                yield f"# {posixpath.basename(part)[:-4].replace('document', 'cover').capitalize()}"
            tree = etree.fromstring(package.read(part), etree.XMLParser(resolve_entities=False))
            for paragraph in tree.iter("{*}p"):
                styles = [value for style in paragraph.iter("{*}pStyle") for value in style.values()]
                runs = paragraph.iter("{*}t", "{*}tab", "{*}br")
                heading = any(style.startswith("Heading") for style in styles)
                yield "# " * heading + "".join(run.text or " " for run in runs)


def as_text(lines: list[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode(errors="replace")


def lines_of(file: str, content: bytes) -> list[str]:
    """Raises ValueError for a file that is not of its kind."""
    reader = _html if file.endswith(".html") else _pdf if file.endswith(".pdf") else _office
    try:
        return [" ".join(words) for line in reader(content) if (words := line.split())]
    except (etree.LxmlError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise ValueError(error) from None
