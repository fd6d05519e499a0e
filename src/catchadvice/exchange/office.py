"""Knows an Office file by what it holds, since SharePoint writes its own metadata into each one uploaded."""

import io
import json
import re
import zipfile
import zlib
from xml.etree import ElementTree

from catchadvice.core.hashing import sha256

OFFICE = (".docx", ".pptx", ".xlsx")
MOST_BYTES = 256 * 2**20
_METADATA = re.compile(
    r"(\.\./|/)?(customXml/(item(Props)?\d+\.xml|_rels/item\d+\.xml\.rels)|docProps/(app|core|custom)\.xml"
    r"|docMetadata/LabelInfo\.xml|\[trash\]/\w+\.dat)"
)
_LINKS_TO_METADATA = ("/customXml", "-properties", "/classificationlabels")


def _is_about_metadata(entry: dict[str, str]) -> bool:
    """An entry in a list of content types or of relationships."""
    if "Target" not in entry:
        return entry.get("Extension") == "dat" or bool(_METADATA.fullmatch(entry.get("PartName", "")))
    is_inside = entry.get("TargetMode") != "External" and bool(_METADATA.fullmatch(entry["Target"]))
    return is_inside and entry.get("Type", "").endswith(_LINKS_TO_METADATA)


def _held(part: str, content: bytes) -> str:
    if part == "docProps/core.xml":
        tree = ElementTree.fromstring(content)
        return json.dumps([tree.findtext(f"{{*}}{name}") or "" for name in ("title", "creator")])
    if part == "[Content_Types].xml" or part.endswith(".rels"):
        entries = (entry.attrib for entry in ElementTree.fromstring(content))
        return json.dumps(sorted(sorted(entry.items()) for entry in entries if not _is_about_metadata(entry)))
    return sha256(content)


def parts_hash(file: str, content: bytes) -> str | None:
    """SHA-256 of its parts, title and authors, less other metadata. None for any other kind of file."""
    if not file.lower().endswith(OFFICE):
        return None
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as package:
            if sum(part.file_size for part in package.infolist()) > MOST_BYTES:
                return None
            parts = sorted(
                (part.filename, _held(part.filename, package.read(part)))
                for part in package.infolist()
                if not part.is_dir()
                if part.filename == "docProps/core.xml" or not _METADATA.fullmatch(part.filename)
            )
    except (zipfile.BadZipFile, zlib.error, ElementTree.ParseError, EOFError, RuntimeError, ValueError):
        return None
    return sha256(json.dumps(parts).encode())
