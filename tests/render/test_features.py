"""features.qmd uses the common features of Quarto's authoring guide. Each is read back in each format."""

import re
from pathlib import Path

import docx
import pypdf
import pytest
from PIL import Image
from rendered import ENGINES, pdf_pages, small_project, text_of

pytestmark = pytest.mark.xdist_group("features")

CELLS = """
```{python}
#| label: fig-cell
#| fig-cap: From a cell
#| fig-subcap: [Rising, Falling]
#| fig-alt: A line
#| layout-ncol: 2
import matplotlib.pyplot as plt

for values in ([1, 2], [2, 1]):
    plt.plot(values)
    plt.show()
```

The second is @fig-cell-2.

```{python}
#| label: tbl-cell
#| tbl-cap: Two frames
#| tbl-subcap: [Short, Long]
#| layout-ncol: 2
#| echo: true
#| lst-label: lst-cell
#| lst-cap: Their code
import pandas as pd

frame = pd.DataFrame({"boats": range(100)})
display(frame.head(1), frame)
```

See @tbl-cell-2 and @lst-cell, whose mean is `{python} frame.boats.mean()`.
"""


@pytest.fixture(scope="module", params=ENGINES)
def out(request, tmp_path_factory, cli):
    project = small_project(tmp_path_factory.mktemp("features"))
    source = Path(__file__).with_name("features.qmd").read_text(encoding="utf-8")
    # This option leaves the cells to Quarto's own kernel. In test_syntax.py they run before Quarto starts.
    source += "\n```{python}\n#| code-fold: false\n```\n" * (request.param == "quarto")
    (project / "reports/own.qmd").write_text(source + CELLS, encoding="utf-8")
    Image.new("RGB", (600, 300), "skyblue").save(project / "reports/dot.png")
    (project / "_variables.yml").write_text("agency: The Agency\n")
    (project / "_quarto-public.yml").write_text("pdf-standard: ua-1\n")
    arguments = ("--paper", "own", "--engine", request.param, "--out", "out")
    done = cli("render", *arguments, cwd=project, env={"QUARTO_PROFILE": "public"})
    assert done.returncode == 0, done.stderr
    return project / "out"


@pytest.fixture(params=["html", "pdf", "docx"])
def text(request, out):
    return text_of(out / f"own.{request.param}")


def opened(browser, out, width):
    page = browser.new_page(viewport={"width": width, "height": 700}, offline=True)
    page.goto((out / "own.html").as_uri())
    return page


def test_the_cover_comes_from_the_front_matter(text):
    for shown in (
        "Own & “odd” paper",
        "With a subtitle",
        "First Author, An Agency",
        "1 August 2025",
        "DOC/7",
    ):
        assert shown in text
    assert text.count("It has every feature.") == 1


def test_what_a_profile_hides_is_not_listed_or_numbered(text):
    assert "Secret" not in text
    assert "Hidden words" not in text
    for shown in ("Public words", "Table 1. Kept table", "2 Last part", "For The Agency"):
        assert shown in text


def test_content_for_one_format_shows_in_that_alone(out):
    assert [kind for kind in ("html", "pdf", "docx") if "Only on" in text_of(out / f"own.{kind}")] == ["html"]


def test_every_kind_of_reference_is_numbered(text):
    assert "Figure 1, Figure 1 (b), Table 1, number 1, Equation 1, Theorem 1, Note 1, Listing 1" in text
    assert "The second is Figure 3 (b)." in text


def test_nothing_is_dropped(text):
    for shown in (
        *("(a) Left panel", "(b) Falling", "Figure 3. From a cell", "Unnumbered table", "Unnumbered figure"),
        *("Theorem 1. Named theorem", "Listing 1. A listing", "A footnote.", "In the second tab."),
        *("In the margin.", "Wide column.", "Its definition", "A quotation.", "CCSBT-ESC/2208/17"),
    ):
        assert shown in text


def test_lesser_features_read_alike_under_both_engines(text):
    for shown in (
        *("first@example.org", "Remark. Named remark", "rbc = 1 # (1)", "```{python}", "Linked figure"),
        *("On a turned page.", "(b) Long", "98 99", "Listing 2. Their code"),
        "See Table 2 (b) and Listing 2, whose mean is 49.5.",
    ):
        assert shown in text


def test_a_cells_tables_stand_side_by_side(out):
    (row,) = docx.Document(str(out / "own.docx")).element.xpath("//w:tr[w:tc/w:tbl]")
    assert [len(cell.xpath("w:tbl")) for cell in row.tc_lst] == [1, 1]


def test_a_turned_page_is_turned_in_word_too(out):
    sections = docx.Document(str(out / "own.docx")).sections
    assert [section.page_width > section.page_height for section in sections] == [False, True, False]
    assert all("DOC/7" in section.footer.paragraphs[0].text for section in sections)


def test_a_flag_has_a_sign_in_print(out):
    assert "▲ Outside" in text_of(out / "own.pdf")
    assert "▲ Outside" in text_of(out / "own.docx")


def test_equations_have_alt_text_where_the_pdf_is_tagged(out):
    root = pypdf.PdfReader(out / "own.pdf").root_object
    if "/StructTreeRoot" not in root:
        pytest.skip("this Typst does not tag its PDFs")

    def formulas(node):
        node = node.get_object()
        if isinstance(node, list):
            return [alt for child in node for alt in formulas(child)]
        if not isinstance(node, dict):
            return []
        return (
            [node.get("/Alt")]
            if node.get("/S") == "/Formula"
            else formulas(node["/K"])
            if "/K" in node
            else []
        )

    assert formulas(root["/StructTreeRoot"]) == ["y = ( alpha ) over (2)", "x to the power 2"]
    assert b"pdfuaid" in root["/Metadata"].get_data()


def test_the_pdfs_contents_give_the_right_pages(out):
    pages = pdf_pages(out / "own.pdf")
    listed = re.search(r"2 Last part[ .]+(\d+)", pages[1])
    assert pages[int(listed[1]) - 1].startswith("2 Last part")


def test_words_fields_have_their_values(out):
    document, fields = docx.Document(str(out / "own.docx")).element, {}
    for run in document.xpath("//w:r[w:instrText]"):
        kind, name = run.xpath("string(w:instrText)").split()[:2]
        value = run.xpath("string(following-sibling::w:r/w:t)")
        fields.setdefault(kind, []).append((name, value))
    assert [value for name, value in fields["SEQ"] if name == "Figure"] == ["1", "2", "3"]
    for name, value in fields["REF"]:
        assert (
            document.xpath(f"string(//w:bookmarkStart[@w:name='{name}']/following-sibling::w:r/w:t)") == value
        )
    first, after_the_break = (int(value) for _, value in fields["PAGEREF"][:2])
    assert first == 3 < after_the_break
    assert len(fields["TOC"]) == 1


def test_an_image_has_the_width_asked_for(out, browser):
    shapes = docx.Document(str(out / "own.docx")).inline_shapes
    assert [round(shape.width.cm) for shape in shapes][:3] == [8, 8, 3]
    page = opened(browser, out, 1000)
    left, right, small = (
        page.get_by_alt_text(f"A {name} dot").bounding_box() for name in ("left", "right", "small")
    )
    assert left["y"] == right["y"]
    assert small["width"] == pytest.approx(0.2 * page.locator("main").bounding_box()["width"], abs=1)


def test_a_caption_starts_where_its_table_does(out, browser):
    for figure in opened(browser, out, 1000).locator(".table-float:not(:has(figure))").all():
        assert figure.locator("figcaption").bounding_box()["x"] == figure.locator("table").bounding_box()["x"]


def test_a_result_is_in_view_on_a_phone(out, browser):
    page = opened(browser, out, 360)
    flag = page.locator(".flag").bounding_box()
    assert flag["x"] + flag["width"] <= 360
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_live_number_shows_its_source_by_keyboard(out, browser):
    page = opened(browser, out, 1000)
    page.locator(".footnote-ref").focus()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    for part in ("23647.25", "ctp.tac", "cpue.csv (1969–2021)"):
        assert part in page.locator(".about-number:visible").inner_text()
