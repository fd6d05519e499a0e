"""Finishes a talk with what pandoc cannot write: the brand, footers, and text and tables that fit."""

import copy
import io
import math
import re
from pathlib import Path
from typing import Any

import pptx
from lxml import etree
from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml.ns import qn
from pptx.util import Pt

from catchadvice.core.brand import Brand, read_brand
from catchadvice.core.brand_files import family, logo_png
from catchadvice.core.errors import InputError, Problem
from catchadvice.render.columns import ems, fit_columns

_TEXT_SIZES = (18, 16, 15, 14, 13, 12, 11, 10, 9)
_TABLE_SIZES = (14, 13, 12, 11, 10, 9, 8, 7)
_CAPTION_SIZE, _FOOTER_SIZE = 12, 9
# In points: a text box's insets, and a bullet's indent.
_INSETS, _INDENT = 15, 27
_LINE = 1.2
_SMALL_LOGO, _LARGE_LOGO, _LOGO_MARGIN = 32, 56, 18
# Each slot of a theme takes the first of these that the brand gives.
_THEME_COLOURS = {
    "dk1": ("foreground",),
    "dk2": ("headings", "primary"),
    "accent1": ("primary",),
    "accent2": ("warning",),
    "accent3": ("secondary",),
    "hlink": ("link", "primary"),
}
_THEME_FONTS = {"majorFont": ("headings", "base"), "minorFont": ("base",)}


def _height(texts: list[str], size: float, width: float) -> float:
    return sum(_LINE * size * (math.ceil(size * ems(text) / max(width, size)) or 1) for text in texts)


def _set_size(frame: Any, size: float) -> None:
    for paragraph in frame.paragraphs:
        for run in paragraph.runs:
            run.font.size = Pt(size)


def _fit_text(shape: Any) -> None:
    texts = [line for paragraph in shape.text_frame.paragraphs for line in paragraph.text.split("\v")]
    width = shape.width.pt - _INSETS - _INDENT

    def fits(size: float) -> bool:
        return bool(_height(texts, size, width) + len(texts) * size / 2 <= shape.height.pt)

    if not fits(_TEXT_SIZES[0]):
        _set_size(shape.text_frame, next(filter(fits, _TEXT_SIZES), _TEXT_SIZES[-1]))


def _fit_table(shape: Any, room: float) -> None:
    table = shape.table
    rows = [[cell.text for cell in row.cells] for row in table.rows]
    for largest in range(len(_TABLE_SIZES)):
        size, widths = fit_columns(rows, shape.width.pt, _TABLE_SIZES[largest:], _INSETS)
        heights = [
            size / 2
            + max(_height([text], size, width - _INSETS) for text, width in zip(row, widths, strict=True))
            for row in rows
        ]
        if sum(heights) <= room:
            break
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Pt(width)
    for row in table.rows:
        # That of one line: a row grows to hold more.
        row.height = Pt(size / 2 + _LINE * size)
        for cell in row.cells:
            cell.margin_top = cell.margin_bottom = Pt(size / 4)
            _set_size(cell.text_frame, size)


def _fit(slide: Any, bottom: float) -> None:
    captions = [shape for shape in slide.shapes if shape.element.xpath(".//p:cNvSpPr[@txBox]")]
    for caption in captions:
        _set_size(caption.text_frame, _CAPTION_SIZE)
        caption.text_frame.word_wrap = True
        caption.height = Pt(_height([caption.text_frame.text], _CAPTION_SIZE, caption.width.pt - _INSETS) + 8)
        caption.top = Pt(bottom) - caption.height
    floor = min((caption.top.pt for caption in captions), default=bottom)
    for shape in slide.shapes:
        if getattr(shape, "has_table", False):
            _fit_table(shape, floor - shape.top.pt)
        elif hasattr(shape, "image"):
            # Pandoc adds the file's path to the alt text.
            for properties in shape.element.xpath(".//p:cNvPr[@descr]"):
                properties.set("descr", re.sub(r"\s+\S+$", "", properties.get("descr")))
            scale = min(1, (floor - shape.top.pt) / shape.height.pt)
            shape.left += round(shape.width * (1 - scale) / 2)
            shape.width, shape.height = round(shape.width * scale), round(shape.height * scale)
        elif shape.has_text_frame and shape not in (slide.shapes.title, *captions) and shape.height:
            _fit_text(shape)


def _add_footer(slide: Any, number: int, footer: str, place: Any) -> None:
    """In a text box, since LibreOffice ignores the style of a footer's placeholder."""
    frame = slide.shapes.add_textbox(place.left, place.top, place.width, place.height).text_frame
    frame.text, frame.word_wrap = footer, True
    _set_size(frame, _FOOTER_SIZE)
    for counter in _placeholders(slide.slide_layout, PP_PLACEHOLDER.SLIDE_NUMBER):
        element = copy.deepcopy(counter.element)
        slide.shapes.element.insert_element_before(element, "p:extLst")
        for text in element.xpath(".//a:fld/a:t"):
            text.text = str(number)
    for identity, properties in enumerate(slide.element.xpath(".//p:cNvPr"), 1):
        properties.set("id", str(identity))


def _placeholders(layout: Any, kind: PP_PLACEHOLDER) -> list[Any]:
    return [shape for shape in layout.placeholders if shape.placeholder_format.type == kind]


def _set_theme(talk: Any, brand: Brand) -> None:
    """Every slide takes its colours and fonts from the theme."""
    part = talk.slide_master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    theme = etree.fromstring(part.blob, etree.XMLParser(resolve_entities=False))
    for slot, roles in _THEME_COLOURS.items():
        if colour := next(filter(None, map(brand.colours.get, roles)), None):
            holder = theme.find(f".//{{*}}clrScheme/{{*}}{slot}")
            holder[:] = [holder.makeelement(qn("a:srgbClr"), val=colour[1:].upper())]
    for slot, roles in _THEME_FONTS.items():
        if font := next(filter(None, map(brand.fonts.get, roles)), None):
            theme.find(f".//{{*}}{slot}/{{*}}latin").set("typeface", family(font))
    part._blob = etree.tostring(theme, xml_declaration=True, encoding="UTF-8", standalone=True)


def _add_logos(talk: Any, brand: Brand) -> None:
    """Large on the title slide, and small in the corner of the rest, where their titles make way."""
    large, small = brand.logo("large"), brand.logo("small")
    if not large or not small:
        return
    pictures = {logo: logo_png(logo) for logo in (large, small)}
    for number, slide in enumerate(talk.slides):
        logo, height = (small, _SMALL_LOGO) if number else (large, _LARGE_LOGO)
        picture = slide.shapes.add_picture(io.BytesIO(pictures[logo]), 0, Pt(_LOGO_MARGIN), height=Pt(height))
        scale = min(1, talk.slide_width / (5 if number else 2) / picture.width)
        picture.width, picture.height = round(picture.width * scale), round(picture.height * scale)
        picture.left = talk.slide_width - picture.width - Pt(_LOGO_MARGIN)
        picture.element.xpath(".//p:cNvPr")[0].set("descr", logo.alt)
        if number and (title := slide.shapes.title):
            left, top, width, tall = title.left, title.top, title.width, title.height
            title.left, title.top, title.height = left, top, tall
            title.width = min(width, picture.left - left)


def finish_slides(path: Path) -> None:
    """The filter leaves the footer, which says if the data are simulated, as the file's description."""
    talk = pptx.Presentation(str(path))
    places = _placeholders(talk.slide_master, PP_PLACEHOLDER.FOOTER)
    if not places:
        remedy = "Add one in PowerPoint, under View, Slide Master."
        raise InputError(Problem("Its master slide has no footer.", remedy, "templates/word/reference.pptx"))
    for number, slide in enumerate(talk.slides, 1):
        _fit(slide, places[0].top.pt - 4)
        _add_footer(slide, number, talk.core_properties.comments, places[0])
    if (brand := read_brand(path.absolute().parents[1])).file:
        _set_theme(talk, brand)
        _add_logos(talk, brand)
    talk.save(str(path))
