"""The parts of a Word file, found by its relationships and read within limits."""

import posixpath
import zipfile
from typing import Any
from urllib.parse import unquote

from lxml import etree

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
# Each is many times what a long paper needs. docs/reference/manuscripts.md states them.
MOST_XML_BYTES, MOST_XML_MARKS, MOST_PARTS = 20_000_000, 600_000, 200
MOST_CHARACTERS, MOST_PARAGRAPHS, MOST_WORDS_IN_PARAGRAPH = 500_000, 3_000, 1_500
# The "Strict" form of a Word file differs, for text, only in its namespaces.
_STRICT = {
    b"purl.oclc.org/ooxml/wordprocessingml/": b"schemas.openxmlformats.org/wordprocessingml/2006/",
    b"purl.oclc.org/ooxml/officeDocument/": b"schemas.openxmlformats.org/officeDocument/2006/",
}


class TooLargeError(Exception):
    """Its argument names the limit."""


def local_name(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]


class Package:
    """Pictures are never unpacked."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._entries = {name.lower().replace("\\", "/").lstrip("/"): name for name in archive.namelist()}
        self._bytes = self._marks = self._parts = 0

    def xml(self, part: str) -> Any:
        """An empty element if there is no such part."""
        content = b"<none/>"
        if name := self._entries.get(part.lower()):
            # The other methods unpack a whole block at once, however little is asked for.
            if self._archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError(name)
            with self._archive.open(name) as stream:
                content = stream.read(MOST_XML_BYTES - self._bytes + 1)
        self._parts += 1
        self._bytes += len(content)
        self._marks += content.count(b"<") + content.count(b"=") // 2
        if self._bytes > MOST_XML_BYTES or self._marks > MOST_XML_MARKS or self._parts > MOST_PARTS:
            raise TooLargeError(
                f"{MOST_XML_BYTES // 10**6} MB of XML, {MOST_XML_MARKS:,} tags or {MOST_PARTS} parts"
            )
        for strict, usual in _STRICT.items():
            content = content.replace(strict, usual)
        parser = etree.XMLParser(
            resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
        )
        root = etree.fromstring(content, parser)
        if root.getroottree().docinfo.doctype:
            raise ValueError(part)
        return root

    def relationships(self, part: str) -> dict[str, tuple[str, str]]:
        """By id, each one's kind, such as `footnotes`, and its address or its part."""
        folder, name = posixpath.split(part)
        found = {}
        for link in self.xml(posixpath.join(folder, "_rels", f"{name}.rels")):
            target = link.get("Target", "")
            if link.get("TargetMode") != "External":
                target = posixpath.normpath(posixpath.join("/", folder, unquote(target))).lstrip("/")
            found[link.get("Id")] = link.get("Type", "").rpartition("/")[2], target
        return found
