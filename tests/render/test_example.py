"""The whole example, rendered once."""

import re
import zipfile

import pypdf
import pytest
from rendered import pdf_pages, text_of
from snapshots import renew

from catchadvice import api
from catchadvice.core.formats import number

pytestmark = pytest.mark.xdist_group("example")
RESTS_ON_SIMULATED_FILES = {"ctp", "metarules", "ages", "conditioning", "mse"}
PAPERS = sorted({*RESTS_ON_SIMULATED_FILES, "tier4", "exploratory"})


@pytest.fixture(scope="module")
def rendered(tmp_path_factory, example):
    return api.render(example, out=tmp_path_factory.mktemp("example"))


@pytest.mark.parametrize("name", PAPERS)
def test_each_paper_is_whole_in_every_format(rendered, name):
    texts = [text_of(rendered.folder / f"{name}.{kind}") for kind in ("html", "pdf", "docx")]
    floats = [set(re.findall(r"(?:Figure|Table) [A-Z]?\d+\.", text)) for text in texts]
    assert floats[0] == floats[1] == floats[2] != set()
    for text in texts:
        assert all(part in text for part in ("Abstract", "Contents", "References", "Provenance"))
        assert not re.search(r"@(fig|tbl|sec|eq)-|\{[{%#]|:::|\*\*|np\.float|\bnan\b|\\[a-z]{3}", text)
    assert f'href="{name}.pdf"' in (rendered.folder / "index.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", PAPERS)
def test_each_pdf_is_tagged_a4_with_vector_figures(rendered, name):
    pdf = pypdf.PdfReader(rendered.folder / f"{name}.pdf")
    assert "/StructTreeRoot" in pdf.root_object
    assert [round(float(side)) for side in pdf.pages[0].mediabox[2:]] == [595, 842]
    assert any(file.endswith(".svg") for file in zipfile.ZipFile(rendered.folder / f"{name}.docx").namelist())


@pytest.mark.parametrize("name", PAPERS)
def test_the_cover_says_whether_data_is_simulated(rendered, name):
    cover = pdf_pages(rendered.folder / f"{name}.pdf")[0]
    assert ("Simulated data" in cover) == (name in RESTS_ON_SIMULATED_FILES)


def test_the_advice_opens_the_abstract(rendered):
    abstract = pdf_pages(rendered.folder / "ctp.pdf")[1]
    assert f"{number(rendered.results['ctp'].tac)} t a year for 2024–2026" in abstract[:250]


# Keys, file names, commands, stray escapes, and words that speak of the program and not of the fishery.
MACHINERY = re.compile(
    r"\w+_\w+|\w\.(?:csv|ya?ml|json|zip|xlsx|qmd|py)\b|catchadvice|\s--\w|\\"
    r"|\b(?:[Tt]his run|supplied|checklist|not assessable|True|False(?! alarm))\b"
)


@pytest.mark.parametrize("name", PAPERS)
def test_only_the_provenance_appendix_speaks_of_keys_files_or_remedies(rendered, name, tmp_path):
    for page in rendered.folder.glob(f"{name}*.html"):
        html, is_cut, _ = page.read_text(encoding="utf-8").partition('id="section-provenance"')
        assert bool(is_cut) == (page.stem == name)
        html = re.sub(r'<aside class="about-number".*?</aside>', "", html)
        (prose := tmp_path / page.name).write_text(html, encoding="utf-8")
        text = text_of(prose)
        assert MACHINERY.findall(text) == [] and "<code" not in html
        assert html.count('class="box alert"') == (name in RESTS_ON_SIMULATED_FILES)
        assert text.lower().count("simulated") <= 30  # About once a caption.


def test_no_character_prints_as_a_box(rendered):
    assert not [notice for notice in rendered.notices if "prints as a box" in notice]


def test_each_paper_that_advises_has_a_sheet_of_one_page(rendered):
    sheets = {path.name: path for path in rendered.sheets}
    for name in ("ctp", "metarules", "tier4"):
        assert len(pdf_pages(sheets[f"{name}-sheet.pdf"])) == 1
        assert sheets[f"{name}-sheet.html"].is_file()


def test_the_headlines_on_the_index_hold_no_keys(rendered):
    tables = re.findall(r"<table>.*?</table>", (rendered.folder / "index.html").read_text("utf-8"), re.DOTALL)
    assert len(tables) == len(rendered.results)
    assert not re.findall(r"\w+_\w+", "".join(tables))


NUMBER = re.compile(r"-?\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?")
# A long chain or search ends elsewhere on another processor. Their numbers have tests of their own.
WORDS_ONLY = ("exploratory", "conditioning")


@pytest.mark.parametrize("cycle", renew.CYCLES)
def test_the_results_and_papers_are_those_of_the_snapshots(rendered, example, cycle, tmp_path):
    """After a change that was meant, run tests/snapshots/renew.py and read the diff."""
    if cycle != example.name:
        rendered = api.render(example.with_name(cycle), formats=["html"], out=tmp_path)
    found = renew.snapshots_of(rendered.folder)
    assert set(found) == {path.name for path in (renew.HERE / cycle).iterdir()}
    for name, text in found.items():
        kept = (renew.HERE / cycle / name).read_text("utf-8")
        if name.startswith(WORDS_ONLY):
            assert re.findall(r"\b[a-z_]{2,}", text) == re.findall(r"\b[a-z_]{2,}", kept), name
            continue
        assert NUMBER.sub("#", text).splitlines() == NUMBER.sub("#", kept).splitlines(), name
        now, then = ([float(x.replace(",", "")) for x in NUMBER.findall(side)] for side in (text, kept))
        assert now == pytest.approx(then, rel=1e-4, abs=1e-5), name
