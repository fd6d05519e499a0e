"""Edits to a Word file's package."""

import io
import zipfile


def repacked(content, edits=(), added=()):
    """`edits` has the old and new text by part, and `added` any new parts."""
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        parts = {name: package.read(name) for name in package.namelist()}
    for part, (old, new) in dict(edits).items():
        assert old.encode() in parts[part]
        parts[part] = parts[part].replace(old.encode(), new.encode(), 1)
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as package:
        for part, held in sorted((parts | dict(added)).items()):
            package.writestr(part, held)
    return packed.getvalue()


def uploaded(content):
    """With the parts that SharePoint adds. This is a model of it, and was not taken from a server."""
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/customXml"
    link = f'<Relationship Id="rId999" Type="{kind}" Target="../customXml/item9.xml"/>'
    declared = '<Override PartName="/customXml/itemProps9.xml" ContentType="application/xml"/>'
    editor = "<cp:contentType>Document</cp:contentType>"
    ends = {
        "word/_rels/document.xml.rels": (link, "</Relationships>"),
        "[Content_Types].xml": (declared, "</Types>"),
        "docProps/core.xml": (editor, "</cp:coreProperties>"),
    }
    added = ["customXml/item9.xml", "customXml/itemProps9.xml", "docProps/custom.xml", "[trash]/0000.dat"]
    edits = {part: (end, new + end) for part, (new, end) in ends.items()}
    return repacked(content, edits, dict.fromkeys(added, "<properties/>"))
