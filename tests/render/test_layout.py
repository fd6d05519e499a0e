"""The filter and the designs on bare Markdown, with no notebook to run."""

import io
import random
import re

import docx
import numpy as np
import pptx
import pypdfium2
import pytest
import typst
from PIL import Image
from rendered import pdf_pages, table_of, text_of

from catchadvice.core.errors import InputError
from catchadvice.core.forking import can_fork
from catchadvice.render.columns import ems, fit_columns
from catchadvice.render.word import finish_word

PROSE = "The catch rate rose again, and the rule gives an increase. " * 9 + "\n\n"
FIGURE = '![A figure](tall.png){{#fig-{0} fig-alt="Tall" width=100%}}\n\n'


@pytest.mark.parametrize(
    ("body", "kind", "message"),
    [
        ("<div>a</div> <b>b</b>", "docx", "`<b>` is raw HTML"),
        ("\\textbf{b}", "html", "is raw LaTeX"),
        ("<script>1</script>", "html", "runs no script"),
        ('::: {.content-hidden when-profil="a"}\nb\n:::', "html", "no condition `when-profil`"),
        ("::: {#fig-a}\n![Alt](tall.png)\n:::", "html", "needs one figure and then its caption"),
        ('| a | b |\n|-|-|\n| 1 | 2 |\n\n: C {#tbl-a tbl-colwidths="[1]"}', "html", "2 columns, but 1 width"),
        ("::: {layout-ncol=0}\na\n\nb\n:::", "html", "no room for a panel"),
        ("::: content-hidden\n# A {#sec-a}\n:::\n\nSee @sec-a.", "html", "Nothing has the label of @sec-a"),
    ],
)
def test_what_cannot_be_set_stops_with_a_plain_message(write, body, kind, message):
    with pytest.raises(InputError, match=re.escape(message)):
        write(body, kind)


def test_figures_float_and_only_a_table_that_goes_on_says_so(write):
    parts = (
        f"# Part {n}\n\n{PROSE * 2}{FIGURE.format(n)}{PROSE}{table_of(f't{n}r', 9 * n)}" for n in range(1, 6)
    )
    paper = write("".join(parts), "pdf")
    pages = pdf_pages(paper)
    for page in pages:
        rows = {int(number) for number in re.findall(r"t(\d)r\d+x", page)}
        begun = {int(number) for number in re.findall(r"t(\d)r0x", page)}
        assert {int(number) for number in re.findall(r"Table (\d) ?\(continued", page)} == rows - begun
    assert "(continued)" in " ".join(pages)

    pictures, warnings = typst.compile_with_warnings(
        paper.with_suffix(".typ"), root=paper.parents[1], format="png", ppi=20
    )
    assert not warnings
    for picture in pictures[1:-1]:
        # Each figure takes half a page, and none may leave its section.
        assert largest_gap(picture) < 0.3


def test_a_figure_stays_between_its_heading_and_the_next(write):
    chance = random.Random(3)
    parts = (
        f"## Stock{n}x\n\n{PROSE * chance.randint(1, 3)}{FIGURE.format(n)}{PROSE * chance.randint(0, 2)}"
        for n in range(1, 13)
    )
    order = []
    for page in pypdfium2.PdfDocument(write("".join(parts), "pdf")):
        text = page.get_textpage()
        found = re.finditer(r"Stock(\d+)x(?! ?\.)|Figure\s(\d+)\.", text.get_text_range())
        # By their places on the page, which need not be the order in which they are read.
        order += [mark[0] for mark in sorted(found, key=lambda mark: -text.get_charbox(mark.start())[1])]
    numbers = [int(re.search(r"\d+", mark)[0]) for mark in order[-24:]]
    assert numbers == sorted([*range(1, 13)] * 2) and all("Stock" in mark for mark in order[-24::2])


def test_an_image_may_have_any_name(write):
    Image.new("RGB", (60, 40), "red").save(write("Text", "html").with_name("漁場 é.png"))
    body = '![A map](<漁場 é.png>){fig-alt="Red"}'
    assert "data:image/png" in write(body, "html").read_text(encoding="utf-8")
    assert len(docx.Document(str(write(body, "docx"))).inline_shapes) == 1
    assert "A map" in text_of(write(body, "pdf"))


def test_an_appendix_waits_for_the_figures_before_it(write):
    figures = "".join(FIGURE.format(number) for number in range(3))
    pages = pdf_pages(write(f"# Part\n\n{PROSE}{figures}# Data {{.appendix}}\n\nThe last line.", "pdf"))
    assert "The last line." in pages[-1]


def test_a_process_that_has_run_typst_is_not_forked(write):
    write("Text", "pdf")
    assert not can_fork()


def largest_gap(png):
    """The tallest blank strip of a page, as a share of the height of its text."""
    page = Image.open(io.BytesIO(png)).convert("L")
    inked = (np.array(page)[round(page.height * 2.4 / 29.7) : round(page.height * 27.1 / 29.7)] < 250).any(
        axis=1
    )
    return np.diff(np.flatnonzero([1, *inked, 1])).max() / len(inked)


def test_a_cells_tables_keep_their_captions(write):
    grid = "| a |\n|---|\n| 1 |\n\n"
    pair = (
        f"""::: {{#tbl-a .cell tbl-cap="Both" tbl-subcap='["Left","Right"]' layout-ncol=2}}\n{grid * 2}:::"""
    )
    text = text_of(write(f'{pair}\n\n::: {{.cell tbl-cap="Alone"}}\n{grid}:::\n\nSee @tbl-a-2.', "pdf"))
    for shown in ("Table 1. Both", "(a) Left", "(b) Right", "Alone", "See Table 1 (b)."):
        assert shown in text


def test_a_full_sheet_shrinks_to_one_page(write):
    body = f"## Advice\n\n{PROSE * 6}{table_of('a', 8)}{FIGURE.format('a')}The last line."
    (page,) = pdf_pages(write(body, "pdf", "paper-kind: sheet\n"))
    assert "The last line." in page
    assert "Contents" not in page


def test_no_column_is_narrower_than_a_word():
    chance = random.Random(1)
    for _ in range(200):
        count = chance.randint(1, 8)
        words = ("Threshold", "p", "12,345.6", "Year", "a few short words " * 4)
        rows = [chance.choices(words, k=count) for _ in range(3)]
        shares = chance.choice([None, [chance.randint(1, 9) for _ in range(count)]])
        size, widths = fit_columns(rows, 450, (9, 8, 7, 6), 8, shares)
        assert sum(widths) == pytest.approx(450)
        for row in rows:
            assert all(
                size * max(map(ems, cell.split())) + 8 < width
                for cell, width in zip(row, widths, strict=True)
            )


def test_a_wide_word_table_takes_smaller_type_and_the_footer_is_the_covers(write):
    draft = write(table_of("a", 2, "| Threshold " * 9 + "|"), "docx")
    finish_word(draft, draft, "", draft.parent)
    document = docx.Document(str(draft))
    assert document.tables[0].cell(0, 0).paragraphs[0].runs[0].font.size.pt < 9
    assert document.sections[0].footer.paragraphs[0].text.startswith("DOC/7")


def test_each_slide_has_the_footer_and_holds_its_exhibit(write):
    body = (
        f"## Advice\n\n- $\\eta$ is low\n\n## Table\n\n{table_of('a', 16)}## Figure\n\n{FIGURE.format('a')}"
    )
    talk = pptx.Presentation(str(write(body, "pptx")))
    assert [slide.shapes.title.text for slide in talk.slides] == ["Own", "Advice", "Table", "Figure"]
    texts = [[shape.text for shape in slide.shapes if shape.has_text_frame] for slide in talk.slides]
    assert all("DOC/7" in slide for slide in texts)
    assert "η is low" in texts[1]
    for slide in list(talk.slides)[2:]:
        exhibit, caption = list(slide.shapes)[1:3]
        assert exhibit.top + exhibit.height <= caption.top + 1
    assert talk.slides[3].element.xpath(".//p:pic//@descr") == ["Tall"]
