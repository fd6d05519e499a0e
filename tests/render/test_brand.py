"""A project's _brand.yml and Word template, read back from every format."""

import base64
import io
import json
import re
import shutil
import uuid
import zipfile
from pathlib import Path

import docx
import matplotlib
import pptx
import pypdf
import pytest
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Inches
from fontTools import subset
from fontTools.ttLib import TTFont
from PIL import Image
from rendered import HOSTILE, needs_quarto, pdf_pages, text_of

from catchadvice.core.brand import read_brand
from catchadvice.core.errors import InputError
from catchadvice.core.project import shipped_project, source_paths
from catchadvice.core.templates import refresh
from catchadvice.render.brand_notices import brand_notices, require_offline
from catchadvice.render.word import _set_footer

pytestmark = pytest.mark.xdist_group("brand")

BRAND = f"""
meta:
  name: Bay Institute
  citation: "Cite as: {{authors}} ({{year}}). {{title}}. {{number}}, {{meeting}}."
  copyright: © {{year}} Bay Institute
  disclaimer: {json.dumps(f"Not to be cited. {HOSTILE}")}
logo: {{medium: {{path: art/é logo.png, alt: A purple square}}}}
color: {{palette: {{plum: "#7a1f5c"}}, primary: plum, success: green}}
typography:
  fonts:
    - {{family: House, source: file, files: [art/house.woff]}}
    - {{family: Jura, source: google}}
  base: House
  monospace: Jura
"""
CYCLE = """format: 1
year: 2023
meeting: Fourth meeting
authors: [A. One, B. Two]
latin_name: Zenopsis nebulosa
tier4:
  paper_number: BAY/23/07
  agenda_item: 9.1
  title: Mirror Dory (Zenopsis nebulosa) in 2023
  stocks: [{name: West, data: west.csv, reference_years: [1996, 2005]}]
"""


def house_font(path):
    """A font that no machine has, whose own name is not the one that the brand calls it."""
    font = TTFont(Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSerif.ttf"))
    subsetter = subset.Subsetter()
    subsetter.populate(unicodes=range(32, 256))
    subsetter.subset(font)
    for name in font["name"].names:
        if name.nameID in (1, 4, 6, 16):
            name.string = "BayHouse"
    font.flavor = "woff"
    font.save(path)


def body_template(path):
    """Letter paper, a header, a first page of its own, numbered headings and few of our styles."""
    document = docx.Document()
    page = document.sections[0]
    page.page_width, page.different_first_page_header_footer = Inches(8.5), True
    page.header.paragraphs[0].text = "Commission for Bay Fisheries"
    numbering = f'<w:numPr {nsdecls("w")}><w:numId w:val="1"/></w:numPr>'
    document.styles["Heading 1"].element.pPr.insert(2, parse_xml(numbering))
    path.parent.mkdir(parents=True)
    document.save(path)


@pytest.fixture(scope="module")
def project(tmp_path_factory, example):
    folder = tmp_path_factory.mktemp("brand")
    for part in ("art", "cycle"):
        (folder / part).mkdir()
    shutil.copy(shipped_project() / "_quarto.yml", folder)
    shutil.copy(example / "tier4/mirror-dory-west.csv", folder / "cycle/west.csv")
    (folder / "cycle/cycle.yml").write_text(CYCLE)
    (folder / "_brand.yml").write_text(BRAND, encoding="utf-8")
    Image.new("RGB", (90, 60), "#7a1f5c").save(folder / "art/é logo.png")
    house_font(folder / "art/house.woff")
    body_template(folder / "templates/word/reference.docx")
    return folder


@pytest.fixture(scope="module")
def done(project, cli):
    done = cli("render", "cycle", "--to", "html,pdf,docx,pptx", "--out", "out", cwd=project)
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture
def out(project, done):
    return project / "out"


def pdf_fonts(path):
    fonts = (font for page in pypdf.PdfReader(path).pages for font in page["/Resources"]["/Font"].values())
    return " ".join(font.get_object()["/BaseFont"] for font in fonts)


@pytest.mark.parametrize("kind", ["html", "pdf", "docx"])
def test_every_cover_has_the_number_first_and_the_imprint(out, kind):
    text = text_of(out / f"tier4.{kind}")
    assert re.match(r"(Mirror Dory \(Zenopsis nebulosa\) in 2023 )?BAY/23/07 Agenda item 9.1 Mirror", text)
    cited = "Cite as: A. One and B. Two (2023). Mirror Dory (Zenopsis nebulosa) in 2023. BAY/23/07, Fourth"
    for words in ("Bay Institute", cited, "© 2023 Bay Institute", HOSTILE):
        assert words.replace(" ", "") in text.replace(" ", "")


def test_the_pdfs_take_the_font_and_logo_and_every_page_has_the_number(out):
    for file in ("tier4.pdf", "tier4-sheet.pdf"):
        assert "BayHouse" in pdf_fonts(out / file)
        assert pypdf.PdfReader(out / file).pages[0].images[0].image.getpixel((0, 0))[:3] == (122, 31, 92)
        assert all("BAY/23/07" in page for page in pdf_pages(out / file))


def test_the_html_and_its_figures_hold_the_brand_and_fetch_nothing(out):
    page = (out / "tier4.html").read_text(encoding="utf-8")
    assert "--accent: #7a1f5c" in page and '@font-face { font-family: "BayHouse"' in page
    assert "<em>Zenopsis nebulosa</em>" in page and 'alt="A purple square"' in page
    assert not re.search(r"""(src=|url\(|<link[^>]*href=)["']?https?:""", page)
    figure = base64.b64decode(re.search(r"data:image/svg\+xml;base64,([^\"]+)", page)[1]).decode()
    assert "#7a1f5c" in figure and "BayHouse" in figure


def test_a_bodys_template_keeps_its_own_look_and_gains_what_it_lacks(out):
    document = docx.Document(str(out / "tier4.docx"))
    page = document.sections[0]
    assert page.page_width == Inches(8.5)
    assert page.header.paragraphs[0].text == "Commission for Bay Fisheries"
    for footer in (page.footer, page.first_page_footer):
        assert footer.paragraphs[-1].text.startswith("BAY/23/07 · Identifier")
    assert not document.styles["Heading 1"].element.xpath(".//w:numPr")
    assert document.styles["Note"].element.xpath(".//w:left/@w:color") == ["7A1F5C"]
    used = set(document.element.xpath("//w:pStyle/@w:val | //w:tblStyle/@w:val | //w:rStyle/@w:val"))
    assert used <= set(document.styles.element.xpath("w:style/@w:styleId"))
    assert document.element.xpath("w:body/w:p[3]//wp:docPr/@descr") == ["A purple square"]


def test_a_template_with_a_marked_footer_gains_a_page_number():
    document = docx.Document()
    document.styles.add_style("Cover Footer", WD_STYLE_TYPE.PARAGRAPH)
    (line,) = document.sections[0].footer.paragraphs
    line.text = "Bay | PAPER-FOOTER"
    _set_footer(document, "BAY/23/07")
    assert line.text.startswith("Bay | BAY/23/07") and line._p.xpath("w:fldSimple/@w:instr") == ["PAGE"]


def test_word_holds_the_font_and_meets_the_schema(out):
    with zipfile.ZipFile(out / "tier4.docx") as word:
        key = uuid.UUID(re.search(rb'fontKey="(.*?)"', word.read("word/fontTable.xml"))[1].decode())
        masked = word.read(next(name for name in word.namelist() if name.endswith(".odttf")))
        assert b'w:name="compatibilityMode"' in word.read("word/settings.xml")
        body = word.read("word/document.xml")
    head = bytes(byte ^ mask for byte, mask in zip(masked, key.bytes[::-1] * 2, strict=False))
    assert TTFont(io.BytesIO(head + masked[32:]))["name"].getDebugName(1) == "BayHouse"
    assert b"<m:nor/>" in body and b"<m:nor/><m:sty" not in body


def test_the_slides_take_the_theme_and_logo(out):
    with zipfile.ZipFile(out / "tier4.pptx") as talk:
        theme = talk.read("ppt/theme/theme1.xml").decode()
    assert '<a:accent1><a:srgbClr val="7A1F5C"/>' in theme and theme.count('typeface="BayHouse"') == 2
    for slide in pptx.Presentation(str(out / "tier4.pptx")).slides:
        assert "A purple square" in slide.element.xpath(".//p:pic//@descr")


def test_it_is_recorded_and_verifies_and_what_is_unused_is_named(project, out, done, cli):
    assert {"_brand.yml", "art/é logo.png", "art/house.woff"} <= {*source_paths(project)}
    record = (out / "audit.json").read_text(encoding="utf-8")
    assert "art/house.woff" in record and "is not in the paper" not in record and "is lacking" not in record
    said = " ".join((done.stdout + done.stderr).split())
    assert "`color.success`" in said and "Jura is not fetched from google" in said
    checked = cli("verify", out, "--allow-code")  # for the Word template
    assert checked.returncode == 0, checked.stdout + checked.stderr
    assert "Proved by making it again" in checked.stdout


@needs_quarto
def test_quarto_sets_the_same_font_and_fetches_none(project, cli):
    done = cli("render", "cycle", "--to", "pdf", "--engine", "quarto", "--out", "quarto", cwd=project)
    assert done.returncode == 0, done.stderr
    assert "BayHouse" in pdf_fonts(project / "quarto/tier4.pdf")


def branded(folder, text):
    (folder / "_brand.yml").write_text(text, encoding="utf-8")
    return folder


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("color: {primary: kelp}", "`kelp` is not a colour"),
        ("color:\n  primary: #7a1f5c", "Put quotes round a colour"),
        ("color: {palette: {a: b, b: a}, primary: a}", "is not a colour"),
        ("logo: none.png", "There is no file none.png"),
        ("logo: ../logo.png", "outside the project"),
        ("logo: _brand.yml", "This logo cannot be read"),
        ("typography: {base: A, fonts: [{family: A, files: [_brand.yml]}]}", "This font cannot be read"),
        ("meta: {citation: '{author}'}", "authors"),
        ("meta:\n  citation: Cite as: us", "line 2"),
        ("typography: {base: A, fonts: [{family: A, files: a.ttf}]}", "must be a list"),
        ("meta: {copyright: [a]}", "one piece of text"),
    ],
)
def test_a_faulty_brand_is_told_plainly(tmp_path, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        refresh(branded(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("colour: {primary: red}", "`colour.primary`"),
        ("color: {primary: {light: red, dark: pink}}", "`color.primary.dark`"),
        ("color: {background: ivory}", "`color.background`"),
        ("typography: {base: {size: 40pt}}", "`typography.base.size`"),
        ("typography: {link: {decoration: none}}", "`typography.link.decoration`"),
        ("typography: {headings: No Such Font}", "no font No Such Font"),
        ("logo: https://example.org/logo.png", "nothing is fetched"),
    ],
)
def test_what_cannot_be_honoured_is_named(tmp_path, text, named):
    (notice,) = brand_notices(branded(tmp_path, text))
    assert named in notice.message and notice.kind == "fact"


def test_quarto_is_stopped_where_it_would_fetch_a_font(tmp_path):
    branded(tmp_path, "typography: {fonts: [{family: Jura, source: google}]}")
    with pytest.raises(InputError, match="brand: false"):
        require_offline(tmp_path)
    shutil.copy(shipped_project() / "_quarto.yml", tmp_path)
    require_offline(tmp_path)


def test_an_old_project_is_told_that_quarto_reads_its_brand(tmp_path, capsys):
    require_offline(branded(tmp_path, "meta: {name: Bay Institute}"))
    assert "`brand: false`" in capsys.readouterr().err


def test_the_examples_brand_is_honoured_whole(tmp_path, example):
    shutil.copytree(example / "_brand", tmp_path / "_brand")
    assert "invented" in read_brand(tmp_path).name
    assert brand_notices(tmp_path) == []
