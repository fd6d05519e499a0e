"""Finishes a Word paper with what pandoc cannot write: cover, footer, vector figures and tables."""

from copy import deepcopy
from pathlib import Path
from typing import Any

import docx
from docx.enum.section import WD_ORIENTATION
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.oxml import serialize_part_xml
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Pt

from catchadvice.core.brand import read_brand
from catchadvice.core.brand_files import faces
from catchadvice.core.word_template import FOOTER_MARK
from catchadvice.papers.handover import WORK_FOLDER
from catchadvice.render.columns import fit_columns
from catchadvice.render.word_pages import fill_page_numbers, text_in
from catchadvice.render.word_style import set_style

_LONGEST_UNBROKEN_TABLE = 10
_TWIPS_A_POINT = 20
_TABLE_SIZES = (9, 8.5, 8, 7.5, 7, 6.5, 6)
_CELL_MARGINS = 8
_PAGE_FIELD = ".//w:fldSimple[contains(@w:instr, 'PAGE')] | .//w:instrText[contains(., 'PAGE')]"
_PAGE_NUMBER = f'<w:fldSimple {nsdecls("w")} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'
_WORD_2013 = (
    f'<w:compatSetting {nsdecls("w")} w:name="compatibilityMode" '
    'w:uri="http://schemas.microsoft.com/office/word" w:val="15"/>'
)
_AFTER_COMPATIBILITY = (
    *("docVars", "rsids", "mathPr", "attachedSchema", "themeFontLang", "clrSchemeMapping"),
    *("doNotIncludeSubdocsInStats", "doNotAutoCompressPictures", "shapeDefaults", "decimalSymbol"),
)
_SVG_EXTENSION = (
    '<a:extLst {namespaces}><a:ext uri="{{96DAC541-7B7A-43D3-8B79-37D633B846F1}}">'
    '<asvg:svgBlip xmlns:asvg="http://schemas.microsoft.com/office/drawing/2016/SVG/main" r:embed="{link}"/>'
    "</a:ext></a:extLst>"
)


def _in_style(document: Any, name: str) -> list[Any]:
    identifier = next(
        style.style_id for style in document.styles if (style.name or "").lower() == name.lower()
    )
    return [paragraph for paragraph in document.element.body.p_lst if paragraph.style == identifier]


def _set_cover(document: Any) -> None:
    """Pandoc puts the title first, but the paper's number and the logo go above it."""
    for paragraph in reversed([*_in_style(document, "Paper Number"), *_in_style(document, "Logo")]):
        document.element.body.insert(0, paragraph)


def _set_footer(document: Any, footer: str) -> None:
    """The filter leaves its text on the cover. A template with no mark for it is given a line."""
    for paragraph in _in_style(document, "Cover Footer"):
        footer = footer or text_in(paragraph)
        paragraph.getparent().remove(paragraph)
    page, footer = document.sections[-1], " ".join(footer.split())
    feet = [page.footer]
    feet += [page.first_page_footer] if page.different_first_page_header_footer else []
    feet += [page.even_page_footer] if document.settings.odd_and_even_pages_header_footer else []
    numbered = any(
        part._element.xpath(_PAGE_FIELD) for part in (page.footer, page.header) if part._has_definition
    )
    for foot in feet:
        marked = [paragraph for paragraph in foot.paragraphs if FOOTER_MARK in paragraph.text]
        for paragraph in marked:
            # Word may have cut the mark into several runs.
            holder = next((run for run in paragraph.runs if FOOTER_MARK in run.text), paragraph)
            holder.text = holder.text.replace(FOOTER_MARK, footer)
        if marked and not numbered:
            marked[-1].add_run(" · ")._r.addnext(parse_xml(_PAGE_NUMBER))
        if not marked:
            line = foot.add_paragraph(footer if numbered else f"{footer}\t", "Cover Footer")._p
            line.extend([] if numbered else [parse_xml(_PAGE_NUMBER)])


def _meet_schema(document: Any) -> None:
    """Mends what pandoc writes against ECMA-376, and keeps Word out of Compatibility Mode."""
    stories = [document.element]
    notes = [link.target_part for link in document.part.rels.values() if link.reltype.endswith("/footnotes")]
    stories += [parse_xml(part.blob) for part in notes]
    for story in stories:
        for plain in story.iter(qn("m:nor")):
            for style in plain.xpath("following-sibling::*[local-name() = 'sty' or local-name() = 'scr']"):
                plain.getparent().remove(style)
        for first in list(story.iter(qn("m:count"), qn("m:scr"))):
            first.getparent().insert(0, first)
    for part, story in zip(notes, stories[1:], strict=True):
        part._blob = serialize_part_xml(story)
    for wrapping in document.styles.element.xpath("//w:wordWrap[following-sibling::w:shd]"):
        wrapping.getparent().find(qn("w:shd")).addnext(wrapping)
    settings = document.settings.element
    if (compatibility := settings.find(qn("w:compat"))) is None:
        later = [one for one in settings if one.tag.rpartition("}")[2] in _AFTER_COMPATIBILITY]
        compatibility = settings.makeelement(qn("w:compat"))
        settings.insert(settings.index(later[0]) if later else len(settings), compatibility)
    compatibility[:] = [one for one in compatibility if one.get(qn("w:name")) != "compatibilityMode"]
    compatibility.append(parse_xml(_WORD_2013))


def _set_sections(document: Any) -> None:
    """The filter marks where turned pages start and end."""
    for mark in document.element.xpath("//w:pPr/w:sectPr"):
        section = deepcopy(document.element.body.sectPr)
        # Only the cover takes a template's first-page header.
        document.element.body.sectPr.titlePg_val = False
        section.orientation = mark.orientation
        if mark.orientation == WD_ORIENTATION.LANDSCAPE:
            section.page_width, section.page_height = section.page_height, section.page_width
        mark.getparent().replace(mark, section)


def _room(element: Any) -> float:
    """The width of the text on its page, in points."""
    page = element.xpath("following::w:sectPr[1]")[0]
    return float(page.page_width.pt - page.left_margin.pt - page.right_margin.pt)


def _add_vector_figures(document: Any, reports: Path) -> None:
    """Word 2016 and later show the SVG; older readers keep the PNG."""
    for place, drawing in enumerate(document.element.xpath("//wp:inline"), 1):
        title = drawing.docPr.get("title", "")
        if title.startswith(f"{WORK_FOLDER}/") and ".." not in title and (reports / title).is_file():
            del drawing.docPr.attrib["title"]
            address = PackURI(f"/word/media/figure{place}.svg")
            part = Part(address, "image/svg+xml", (reports / title).read_bytes(), document.part.package)
            link = document.part.relate_to(part, RELATIONSHIP_TYPE.IMAGE)
            extension = parse_xml(_SVG_EXTENSION.format(namespaces=nsdecls("a", "r"), link=link))
            drawing.xpath(".//a:blip")[0].append(extension)


def _fit_table(table: Any, room: float) -> None:
    """Fixes the widths of its columns, since Word's readers differ in how they would fit them."""
    grid = table.tblGrid.gridCol_lst
    cells = [[text_in(cell) for cell in row.tc_lst] for row in table.tr_lst if len(row.tc_lst) == len(grid)]
    if not cells:
        return
    given = [int(column.get(qn("w:w"), 1)) for column in grid]
    size, widths = fit_columns(
        cells, room, _TABLE_SIZES, _CELL_MARGINS, given if len(set(given)) > 1 else None
    )
    twips = [round(width * _TWIPS_A_POINT) for width in widths]
    for column, width in zip(grid, twips, strict=True):
        column.set(qn("w:w"), str(width))
    for whole in table.xpath("w:tblPr/w:tblW"):
        whole.attrib.update({qn("w:type"): "dxa", qn("w:w"): str(sum(twips))})
    table.tblPr.autofit = False
    if size < _TABLE_SIZES[0]:
        for run in table.xpath(".//w:r"):
            run.get_or_add_rPr().sz_val = Pt(size)


def _keep_together(table: Any) -> None:
    """A short table stays on one page. A long one leaves no row alone at either end."""
    rows = table.tr_lst
    for row in rows:
        row.get_or_add_trPr().insert(0, parse_xml(f"<w:cantSplit {nsdecls('w')}/>"))
    for row in rows[:-1] if len(rows) <= _LONGEST_UNBROKEN_TABLE else [*rows[:3], *rows[-3:-1]]:
        for paragraph in row.xpath(".//w:p"):
            paragraph.get_or_add_pPr().keepNext_val = True


def finish_word(source: Path, destination: Path, footer: str, reports: Path) -> None:
    """An empty `footer` leaves the one that the paper's cover gave."""
    document = docx.Document(str(source))
    # `toc: true` has pandoc add an empty list of contents to the cover.
    for extra in document.element.xpath("//w:sdt[.//w:docPartGallery]"):
        extra.getparent().remove(extra)
    brand = read_brand(reports.parent)
    set_style(document, reports.parent, brand)
    _meet_schema(document)
    _set_cover(document)
    _set_footer(document, footer)
    _set_sections(document)
    _add_vector_figures(document, reports)
    page: Any = document.sections[-1]
    for table in document.element.xpath("//w:tbl[w:tblPr/w:tblStyle/@w:val != 'Panels']"):
        panel = table.xpath("parent::w:tc/w:tcPr/w:tcW/@w:w")
        _fit_table(table, int(panel[0]) / _TWIPS_A_POINT - _CELL_MARGINS if panel else _room(table))
        _keep_together(table)
    height = page.page_height.pt - page.top_margin.pt - page.bottom_margin.pt
    base = faces(brand.fonts["base"]) if "base" in brand.fonts else []
    fill_page_numbers(
        document, _room(document.element.body[0]), height, base[0].line_height if base else None
    )
    document.save(str(destination))
