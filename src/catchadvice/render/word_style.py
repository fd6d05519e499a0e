"""Gives a Word paper the styles that a body's own template lacks, and the brand's colours and fonts."""

import re
import uuid
from pathlib import Path
from typing import Any

from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.oxml import serialize_part_xml
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn

from catchadvice.core.brand import COLOURS, Brand
from catchadvice.core.brand_files import faces, family
from catchadvice.core.hashing import sha256
from catchadvice.core.project import EXTENSION, shipped_project
from catchadvice.core.word_template import parts

_STYLES = r"word/styles\.xml"
_FONTS = {"Cambria": "base", "Consolas": "monospace"}
_TINTS = {"EEF4F8": "primary", "FDF3E7": "warning"}
_HEADINGS = re.compile(r"heading \d|title|subtitle|toc heading|paper number")
_FACES = {(400, False): "Regular", (700, False): "Bold", (400, True): "Italic", (700, True): "BoldItalic"}
_FONT_TYPE = "application/vnd.openxmlformats-officedocument.obfuscatedFont"
# The settings that the schema puts before the one that says that fonts are embedded.
_BEFORE_EMBEDDING = (
    *("writeProtection", "view", "zoom", "removePersonalInformation", "removeDateAndTime"),
    *("doNotDisplayPageBoundaries", "displayBackgroundShape", "printPostScriptOverText"),
    *("printFractionalCharacterWidth", "printFormsData"),
)


def _by_name(styles: Any) -> dict[str, Any]:
    """A style's name is the same in every language of Word, and its identifier is not."""
    return {name.get(qn("w:val")).lower(): name.getparent() for name in styles.iterfind(f"*/{qn('w:name')}")}


def _complete(styles: Any, template: Path) -> list[Any]:
    """Adds those of our styles that the template lacks, and returns all that are ours."""
    standard = shipped_project() / "templates/word/reference.docx"
    ours, theirs = (_by_name(parts(path, _STYLES)[0]) for path in (standard, template))
    present = _by_name(styles)
    if template.read_bytes() == standard.read_bytes():
        return list(present.values())
    taken = {style.get(qn("w:styleId")) for style in theirs.values()}
    renamed = {
        ours[name].get(qn("w:styleId")): theirs[name].get(qn("w:styleId")) for name in ours.keys() & theirs
    }
    added = []
    for name, style in ours.items():
        if name in theirs or style.get(qn("w:styleId")) in taken:
            continue
        if name in present:
            # Pandoc's empty stand-in.
            styles.remove(present[name])
        added.append(style := parse_xml(serialize_part_xml(style)))
        style.attrib.pop(qn("w:default"), None)
        for own in style.xpath("w:link | .//w:rFonts[@w:ascii = 'Cambria']"):
            own.getparent().remove(own)
        for other in style.xpath("w:basedOn | w:next"):
            other.set(qn("w:val"), renamed.get(other.get(qn("w:val")), other.get(qn("w:val"))))
        styles.append(style)
    # The filter has numbered the headings.
    for numbering in styles.xpath("w:style[w:pPr/w:outlineLvl]/w:pPr/w:numPr"):
        numbering.getparent().remove(numbering)
    # A template that began as ours is known by this style, and takes the brand as ours does.
    return list(_by_name(styles).values()) if "table gap" in theirs else added


def _set_font(fonts: Any, name: str) -> None:
    fonts.attrib.update({qn(f"w:{script}"): name for script in ("ascii", "hAnsi", "cs")})


def _apply_brand(styles: Any, ours: list[Any], brand: Brand) -> None:
    families = {role: family(font) for role, font in brand.fonts.items()}
    colours = {COLOURS[role][1:].upper(): brand.colour(role) for role in COLOURS.keys() & brand.colours}
    colours |= {tint: brand.tint(role) for tint, role in _TINTS.items() if role in brand.colours}
    all_ours = len(ours) == len(_by_name(styles))
    for style in [*ours, *(styles.findall(qn("w:docDefaults")) if all_ours else ())]:
        for element in style.iter():
            for attribute in map(qn, ("w:val", "w:color", "w:fill")):
                if colour := colours.get(element.get(attribute)):
                    element.set(attribute, colour[1:].upper())
            if name := families.get(_FONTS.get(element.get(qn("w:ascii")), "")):
                _set_font(element, name)
    for style in ours:
        name = style.name_val.lower()
        roles = {"normal": "foreground", "hyperlink": "link"}
        role = "headings" if _HEADINGS.fullmatch(name) else roles.get(name, "")
        if role in brand.colours:
            style.get_or_add_rPr()._remove_color()
            style.rPr.get_or_add_color().set(qn("w:val"), brand.colours[role][1:].upper())
        if role == "headings":
            look = style.get_or_add_rPr()
            if role in families:
                _set_font(look.get_or_add_rFonts(), families[role])
            if not brand.bold_headings:
                look._set_bool_val("b", False)
            if brand.italic_headings:
                look._set_bool_val("i", True)
        elif name == "normal" and brand.size:
            style.get_or_add_rPr().get_or_add_sz().set(qn("w:val"), str(round(2 * brand.size)))
        elif name == "body text" and brand.line_height:
            # In 240ths of single spacing, which is itself about 1.2 ems.
            style.pPr.get_or_add_spacing().set(qn("w:line"), str(round(200 * brand.line_height)))


def _embed_fonts(document: Any, brand: Brand) -> None:
    """As ECMA-376 part 1, section 17.8.1 has it. Word can embed only TrueType outlines."""
    fonts = {family(font): faces(font) for font in brand.fonts.values()}
    if not any(fonts.values()):
        return
    table = document.part.part_related_by(RELATIONSHIP_TYPE.FONT_TABLE)
    listed = parse_xml(table.blob)
    for name, found in fonts.items():
        for old in [font for font in listed if font.get(qn("w:name")) == name]:
            listed.remove(old)
        listed.append(entry := listed.makeelement(qn("w:font"), {qn("w:name"): name}))
        by_style = {(face.weight, face.italic): face for face in found if face.embeddable}
        for style, word in _FACES.items():
            if not (face := by_style.get(style)) or not face.file_name.endswith(".ttf"):
                continue
            key = uuid.UUID(sha256(face.content)[:32])
            masked = bytes(byte ^ mask for byte, mask in zip(face.content, key.bytes[::-1] * 2, strict=False))
            address = PackURI(f"/word/fonts/{key.hex[:12]}.odttf")
            part = Part(address, _FONT_TYPE, masked + face.content[len(masked) :], document.part.package)
            link = table.relate_to(part, RELATIONSHIP_TYPE.FONT)
            attributes = f'r:id="{link}" w:fontKey="{{{str(key).upper()}}}"'
            entry.append(parse_xml(f"<w:embed{word} {nsdecls('w', 'r')} {attributes}/>"))
    table._blob = serialize_part_xml(listed)
    settings = document.settings.element
    if settings.find(qn("w:embedTrueTypeFonts")) is None:
        earlier = sum(setting.tag.rpartition("}")[2] in _BEFORE_EMBEDDING for setting in settings)
        settings.insert(earlier, settings.makeelement(qn("w:embedTrueTypeFonts")))


def _complete_page(document: Any) -> None:
    """A template may leave its page to Word's defaults."""
    page = document.sections[-1]
    standard = parts(shipped_project() / "templates/word/reference.docx", r"word/document\.xml")[0]
    if not page.page_width or None in (page.left_margin, page.right_margin, page.top_margin):
        for tag in ("pgSz", "pgMar"):
            given = getattr(page._sectPr, f"get_or_add_{tag}")()
            given.attrib.update({**next(standard.iter(qn(f"w:{tag}"))).attrib, **given.attrib})


def set_style(document: Any, project: Path, brand: Brand) -> None:
    styles = document.styles.element
    ours = _complete(styles, project / EXTENSION / "word/reference.docx")
    _complete_page(document)
    page = document.sections[-1]
    width = page.page_width.twips - page.left_margin.twips - page.right_margin.twips
    for style in ours:
        for stop in style.xpath("w:pPr/w:tabs/w:tab[@w:val = 'right']"):
            stop.set(qn("w:pos"), str(width))
    if brand.file:
        _apply_brand(styles, ours, brand)
        _embed_fonts(document, brand)
