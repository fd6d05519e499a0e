"""Fills in the page numbers of a Word paper's contents.

Only Word knows where its pages break. This reckons them from the height of each paragraph and row,
so that the contents are of use until Word next updates its fields.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from docx.oxml.ns import qn

from catchadvice.render.columns import ems

# Cambria: its width against the widths in `ems`, and the height of its lines in ems.
_NARROWER, _LINE = 0.81, 1.172
_EMU_A_POINT, _TWIPS_A_POINT = 12700, 20


@dataclass(frozen=True)
class _Style:
    size: float
    leading: float
    before: float
    after: float
    keeps_with_next: bool


def text_in(element: Any) -> str:
    """The text of a paragraph or cell, with that of its equations."""
    return "".join(text.text or "" for text in element.iter(qn("w:t"), qn("m:t")))


class _Ruler:
    def __init__(self, document: Any, line: float) -> None:
        self._styles, self._line = document.styles.element, line
        self.style = cache(self._style)

    def _inherited(self, name: str, path: str, default: str) -> str:
        while name and (style := self._styles.get_by_id(name)) is not None:
            if found := style.xpath(path):
                return str(found[0])
            name = style.basedOn_val
        return default

    def _style(self, name: str) -> _Style:
        return _Style(
            int(self._inherited(name, "w:rPr/w:sz/@w:val", "21")) / 2,
            int(self._inherited(name, "w:pPr/w:spacing/@w:line", "240")) / 240,
            int(self._inherited(name, "w:pPr/w:spacing/@w:before", "0")) / _TWIPS_A_POINT,
            int(self._inherited(name, "w:pPr/w:spacing/@w:after", "200")) / _TWIPS_A_POINT,
            bool(self._inherited(name, "w:pPr/w:keepNext", "")),
        )

    def height(self, paragraph: Any, width: float) -> float:
        style = self.style(paragraph.style or "Normal")
        size = next((int(half) / 2 for half in paragraph.xpath("w:r/w:rPr/w:sz/@w:val")), style.size)
        lines = math.ceil(_NARROWER * size * ems(text_in(paragraph)) / width) or 1
        if paragraph.xpath("m:oMathPara"):
            stacked = paragraph.xpath(".//m:mr | .//m:eqArr/m:e")
            lines = (len(stacked) or 1) * (2 if paragraph.xpath(".//m:f | .//m:nary") else 1)
        pictures = [int(height) / _EMU_A_POINT for height in paragraph.xpath(".//wp:extent/@cy")]
        return max([lines * size * self._line * style.leading, *pictures]) + style.before + style.after

    def pieces(self, body: Any, width: float) -> Iterator[tuple[Any, float, bool]]:
        """Each paragraph or row, its height, and whether it stays on the page of the next."""
        for block in body:
            if block.tag == qn("w:p"):
                yield block, self.height(block, width), self.style(block.style or "Normal").keeps_with_next
            elif block.tag == qn("w:tbl"):
                rooms = [int(twips) / _TWIPS_A_POINT - 8 for twips in block.xpath("w:tblGrid/*/@w:w")]
                for row in block.tr_lst:
                    cells = zip(row.tc_lst, rooms, strict=False)
                    heights = [sum(self.height(p, max(room, 1)) for p in cell.p_lst) for cell, room in cells]
                    yield row, max(heights, default=0), bool(row.xpath(".//w:keepNext"))


def _bookmark_pages(document: Any, width: float, height: float, line: float) -> dict[str, int]:
    pages: dict[str, int] = {}
    page, used, held, names = 1, 0.0, 0.0, []
    for piece, tall, keeps_with_next in _Ruler(document, line).pieces(document.element.body, width):
        names += piece.xpath(".//w:bookmarkStart/@w:name")
        held += tall
        if keeps_with_next:
            continue
        # Running text flows over the end of a page. Rows, figures and their captions move whole.
        flows = piece.tag == qn("w:p") and "Caption" not in (piece.style or "")
        if used and used + (min(held, held - tall + 30) if flows else held) > height:
            page, used = page + 1, 0.0
        pages |= dict.fromkeys(names, page)
        turned, used = divmod(used + held, height)
        page, held, names = page + int(turned), 0.0, []
        if piece.xpath(".//w:br[@w:type = 'page'] | w:pPr/w:sectPr"):
            page, used = page + 1, 0.0
    return pages | dict.fromkeys(names, page)


def fill_page_numbers(document: Any, width: float, height: float, line: float | None = None) -> None:
    """`width` and `height` are those of the text, in points. `line` is the font's line height, in ems."""
    pages = _bookmark_pages(document, width, height, line or _LINE)
    for run in document.element.xpath("//w:r[starts-with(w:instrText, ' PAGEREF ')]"):
        bookmark = run.xpath("string(w:instrText)").split()[1]
        run.xpath("following-sibling::w:r/w:t")[0].text = str(pages.get(bookmark, 1))
