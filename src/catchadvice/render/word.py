"""Finishes a Word paper with what pandoc cannot write: the footer, vector figures and page breaks."""

from pathlib import Path
from typing import Any

import docx
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from catchadvice.papers.handover import WORK_FOLDER

FOOTER_MARK = "PAPER-FOOTER"
_LONGEST_UNBROKEN_TABLE = 18
_SVG_EXTENSION = (
    '<a:extLst {namespaces}><a:ext uri="{{96DAC541-7B7A-43D3-8B79-37D633B846F1}}">'
    '<asvg:svgBlip xmlns:asvg="http://schemas.microsoft.com/office/drawing/2016/SVG/main" r:embed="{link}"/>'
    "</a:ext></a:extLst>"
)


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


def _keep_tables_whole(document: Any) -> None:
    for table in document.tables:
        rows = table._tbl.tr_lst
        for row in rows:
            row.get_or_add_trPr().insert(0, parse_xml(f"<w:cantSplit {nsdecls('w')}/>"))
        for row in rows[:-1] if len(rows) <= _LONGEST_UNBROKEN_TABLE else rows[:1]:
            for paragraph in row.xpath(".//w:p"):
                paragraph.get_or_add_pPr().keepNext_val = True


def finish_word(source: Path, destination: Path, footer: str, reports: Path) -> None:
    document = docx.Document(str(source))
    for section in document.sections:
        for paragraph in section.footer.paragraphs:
            for run in paragraph.runs:
                if FOOTER_MARK in run.text:
                    run.text = run.text.replace(FOOTER_MARK, " ".join(footer.split()))
    _add_vector_figures(document, reports)
    _keep_tables_whole(document)
    document.save(str(destination))
