"""A body's own Word template, which a project may put in place of ours."""

import re
import zipfile
from pathlib import Path
from typing import Any

from catchadvice.core.errors import InputError, Problem

FOOTER_MARK = "PAPER-FOOTER"
TEMPLATES = ("templates/word/reference.dotx", "templates/word/reference.docx")


def parts(path: Path, pattern: str) -> list[Any]:
    """The parsed XML of each part of a Word file whose name matches."""
    from lxml import etree

    try:
        with zipfile.ZipFile(path) as package:
            names = sorted(name for name in package.namelist() if re.fullmatch(pattern, name))
            parser = etree.XMLParser(resolve_entities=False)
            return [etree.fromstring(package.read(name), parser) for name in names]
    except (zipfile.BadZipFile, etree.LxmlError):
        remedy = "Open it in Word, and save it as .docx or .dotx."
        raise InputError(Problem("This is not a Word file.", remedy, f"templates/word/{path.name}")) from None


def margin_text(project: Path) -> list[str]:
    """The paragraphs of its headers and footers, which each Word paper will repeat."""
    path = next((project / file for file in TEMPLATES if (project / file).is_file()), None)
    paragraphs = (
        "".join(run.text or " " for run in paragraph.iter("{*}t", "{*}tab", "{*}br"))
        for part in (parts(path, r"word/(head|foot)er\d*\.xml") if path else ())
        for paragraph in part.iter("{*}p")
    )
    pieces = (piece.strip() for text in paragraphs for piece in text.split(FOOTER_MARK))
    return [piece for piece in pieces if not piece.isdigit()]
