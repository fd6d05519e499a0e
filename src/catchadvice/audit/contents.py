"""What a rendered folder may hold. A file's name says what it is, whatever the record calls it."""

import re
import zipfile
from collections.abc import Collection, Iterator, Mapping
from io import BytesIO
from pathlib import PurePosixPath
from typing import Any

from catchadvice.audit.crate import CRATE_FILE
from catchadvice.audit.extraction import READABLE, opened_pdf, parse_html
from catchadvice.audit.findings import Finding, finding
from catchadvice.audit.own_files import KEPT_PROJECT
from catchadvice.core.formats import listing
from catchadvice.core.registry import METHODS
from catchadvice.exchange.copies import KEPT_PREVIOUS
from catchadvice.exchange.cycle import CYCLE_FILE, KEPT_CYCLE
from catchadvice.exchange.meetings import MEETINGS_FILE
from catchadvice.exchange.records.model import INDEX_FILE, SETTINGS_FILE, TEXT_FOLDER, Record, Role
from catchadvice.exchange.rendered import RECORD_FILE

_ACTIVE_TAGS = ("script", "iframe", "frame", "object", "embed", "applet", "form", "base")
_ACTIVE_ADDRESS = re.compile(r"(javascript|vbscript):|data:text/html", re.IGNORECASE)
_ACTIVE_PART = re.compile(r"vba|activeX|embeddings/|\.(bin|html?|mht|rtf)$", re.IGNORECASE)
_ACTIVE_XML = {
    "a comment": rb"<\w+:(comment|cm)\s",
    "a tracked change": rb"<w:(ins|del|moveFrom|moveTo)\s",
    "a field that fetches or runs something": rb"(instrText[^>]*>|w:instr=\")\s*(DDE|INCLUDE|LINK\b)",
    "content that is fetched from elsewhere": rb"<Relationship(?![^>]*/hyperlink\")[^>]*\"External\"",
}


def owner_of(file: str, names: Collection[str]) -> str | None:
    """The paper with the longest name that fits, as a notebook may be called ctp-notes."""
    stem = PurePosixPath(file).stem
    return max((name for name in names if f"{stem}-".startswith(f"{name}-")), key=len, default=None)


def _output(file: str, record: Record) -> tuple[Role, str | None] | None:
    if file == INDEX_FILE or (file == CRATE_FILE and record.final):
        return "index", None
    name, path = owner_of(file, {*record.papers, *record.pages}), PurePosixPath(file)
    if name in METHODS and name not in record.papers:
        return None
    if path.suffix in READABLE:
        is_paper = path.stem == name or (name in METHODS and path.stem == f"{name}-sheet")
        return ("paper", name) if is_paper else None
    return ("export", name) if name and (path.suffix == ".csv" or file == f"{name}.ipynb") else None


def _roles(file: str, record: Record) -> list[tuple[Role, str | None]]:
    """Each role and paper that a file of this name can have. There are none if no render writes it."""
    folder, _, name = file.rpartition("/")
    if not folder:
        return list(filter(None, [_output(file, record)]))
    if file in (SETTINGS_FILE, MEETINGS_FILE):
        return [("settings", None)]
    if file in (f"{KEPT_CYCLE}/{CYCLE_FILE}", f"{KEPT_PREVIOUS}/{CYCLE_FILE}"):
        return [("cycle", None)]
    if file.startswith((f"{KEPT_CYCLE}/", f"{KEPT_PREVIOUS}/")):
        return [("input", None), ("text", None)]
    if file.startswith(f"{KEPT_PROJECT}/"):
        return [("project", None)]
    if folder == TEXT_FOLDER and (source := record.files.get(name.removesuffix(".txt"))):
        return [("page", source.paper)]
    if folder == TEXT_FOLDER:
        return [("page", paper) for paper in record.pages if name == f"{paper}.json"]
    papers = [
        paper for paper in record.papers if re.fullmatch(rf"{re.escape(paper)}(-changes)?\.(json|csv)", name)
    ]
    return [("result", paper) for paper in papers if folder == "audit/results"]


def check_roles(record: Record) -> Iterator[Finding]:
    """Neither another role nor a shorter list of papers may spare a file its checks."""
    for file, kept in record.files.items():
        if not (roles := _roles(file, record)):
            yield finding("changed", RECORD_FILE, f"It lists {file}, which is part of none of its papers.")
        elif (kept.role, kept.paper) not in roles:
            yield finding("changed", RECORD_FILE, f"It lists {file} as something that it is not.")


def _in_html(content: bytes) -> Iterator[str]:
    for element in parse_html(content).iter("*"):
        attributes = {key.lower(): re.sub(r"[\x00-\x20]", "", value) for key, value in element.items()}
        if element.tag in _ACTIVE_TAGS:
            yield f"a <{element.tag}> element"
        if attributes.get("http-equiv", "").lower() == "refresh":
            yield "a redirection"
        if any(key.startswith("on") or _ACTIVE_ADDRESS.match(value) for key, value in attributes.items()):
            yield "a script in an attribute"
        address = attributes.get("href" if element.tag == "link" else "src", "")
        if re.match(r"(https?:)?//", address, re.IGNORECASE):
            yield "content that is fetched from elsewhere"


def _in_annotation(annotation: Any) -> Iterator[str]:
    from pypdfium2 import raw

    if raw.FPDFAnnot_GetSubtype(annotation) != raw.FPDF_ANNOT_LINK or raw.FPDFAnnot_HasKey(annotation, b"AP"):
        yield "an annotation"
    elif (action := raw.FPDFLink_GetAction(raw.FPDFAnnot_GetLink(annotation))) and (
        raw.FPDFAction_GetType(action) not in (raw.PDFACTION_GOTO, raw.PDFACTION_URI)
    ):
        yield "a link that runs something"


def _in_pdf(content: bytes) -> list[str]:
    from pypdfium2 import raw

    with opened_pdf(content) as document:
        has_script = raw.FPDFDoc_GetJavaScriptActionCount(document) or re.search(
            rb"/S\s*/(JavaScript|Launch)", content
        )
        found = ["a script"] * bool(has_script) + ["an attached file"] * bool(document.count_attachments())
        for page in document:
            found += ["a page with no words"] * (not page.get_textpage().get_text_range().strip())
            for place in range(raw.FPDFPage_GetAnnotCount(page)):
                found += _in_annotation(annotation := raw.FPDFPage_GetAnnot(page, place))
                raw.FPDFPage_CloseAnnot(annotation)
    return found


def _in_office(content: bytes) -> Iterator[str]:
    with zipfile.ZipFile(BytesIO(content)) as package:
        for part in package.namelist():
            if _ACTIVE_PART.search(part) and "printerSettings" not in part:
                yield "a macro or an embedded file"
            elif part.startswith(("word/", "ppt/")) and part.endswith((".xml", ".rels")):
                held = package.read(part)
                yield from (what for what, pattern in _ACTIVE_XML.items() if re.search(pattern, held))


def check_active_content(sound: Mapping[str, bytes]) -> Iterator[Finding]:
    """A script or an annotation can show what the text does not say. Each file must be readable."""
    for file in (file for file in sound if "/" not in file and file.endswith(READABLE)):
        reader = _in_html if file.endswith(".html") else _in_pdf if file.endswith(".pdf") else _in_office
        if found := dict.fromkeys(reader(sound[file])):
            yield finding("changed", file, f"It has {listing(found)}, which no standard paper has.")
