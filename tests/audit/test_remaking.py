"""A forger edits a tabled folder and redoes every hash. It is caught by making it again, or by its text."""

import io
import re
import shutil
from pathlib import Path

import pytest
from audited import forge, record_of, snapshot
from pypdf import PdfWriter
from pypdf.annotations import FreeText
from rendered import pdf_pages
from sharepoint import repacked, uploaded

from catchadvice import api
from catchadvice.audit.crate import CRATE_FILE, crate
from catchadvice.audit.extraction import READABLE, as_text, lines_of
from catchadvice.audit.own_files import needing_trust
from catchadvice.audit.publish import earlier_render
from catchadvice.exchange.cycle import load_cycle
from catchadvice.exchange.records.model import Kept, read_record
from catchadvice.papers.overrides import blocks_in, standard_wording

FORMAT_1 = Path(__file__).parent / "format1"
ANSWER = 'confirmed: [{query: "tier4.stocks.0.previous_rbc", value: 150, reason: As adopted.}]\n'
pytestmark = pytest.mark.xdist_group("remaking")


@pytest.fixture(scope="module")
def tabled(tmp_path_factory):
    """A revision of a paper that has a previous cycle, a file from outside, and answered and open items."""
    top = tmp_path_factory.mktemp("tabled")
    for year in ("2010", "2011"):
        shutil.copytree(FORMAT_1 / year, top / year)
    (top / "2011/flathead.csv").rename(top / "flathead.csv")
    settings = (top / "2011/cycle.yml").read_text().replace("flathead.csv", "../flathead.csv")
    (top / "2011/cycle.yml").write_text(f"{settings}{ANSWER}")
    options = {"anyway": True, "out": top / "final"}
    api.finalise(top / "2011", formats=["html"], **options)
    (top / "2011/tier4-discussion.md").write_text("We advise a cut. TODO")
    made = api.finalise(top / "2011", **options)
    assert "flathead.csv is outside" in made.notices[0]
    return made.folder


@pytest.fixture
def folder(tabled, tmp_path):
    return shutil.copytree(tabled, tmp_path / "sent")


def put(folder, file, content, role=None, paper="tier4"):
    """Writes a file, with its hashes and the text read back from it."""
    files = {file: (role, content)}
    if file.endswith(READABLE):
        files[f"audit/text/{file}.txt"] = ("page", as_text(lines_of(file, content)))

    def enter(record):
        for name, (new_role, held) in files.items():
            (folder / name).write_bytes(held)
            old = record["files"].get(name, {"role": new_role, "paper": paper})
            record["files"][name] = Kept.of(name, old["role"], held, old["paper"]).model_dump()

    forge(folder, change_record=enter)


def edit(folder, file, old, new):
    content = (folder / file).read_bytes()
    assert old.encode() in content
    put(folder, file, content.replace(old.encode(), new.encode(), 1))


def edit_pdf(folder, change):
    pdf, saved = PdfWriter(clone_from=folder / "tier4.pdf"), io.BytesIO()
    change(pdf), pdf.write(saved)
    put(folder, "tier4.pdf", saved.getvalue())


def renew_crate(folder):
    """It lists every hash."""
    record = read_record(folder)[0]
    files = {file: kept for file, kept in record.files.items() if file != CRATE_FILE}
    put(folder, CRATE_FILE, crate(record.model_copy(update={"files": files}), load_cycle(folder)))


def called_an_index(folder):
    put(folder, "tier4.html", (folder / "tier4.html").read_bytes().replace(b"148.00", b"248.00"))
    forge(folder, change_record=lambda record: record["files"]["tier4.html"].update(role="index", paper=None))


def dashed(folder):
    page = (folder / "tier4.html").read_bytes()
    put(folder, "tier4.html", re.sub(rb"(?<=>)148\.00", "1–48.00".encode(), page))


def renumbered(folder):
    forge(folder, change_record=lambda record: record["final"]["revisions"]["tier4"].update(number=2))


EDITS = {
    "called an index": called_an_index,
    "a script": lambda to: edit(to, "tier4.html", "</body>", "<script>document.title = 1</script></body>"),
    "a handler": lambda to: edit(to, "tier4-sheet.html", "<body", '<body onload="print()"'),
    "a web page": lambda to: put(to, "tier4-erratum.html", b"<p>The RBC is 900 t.</p>", "paper"),
    "another index": lambda to: put(to, "erratum.html", b"<p>The RBC is 900 t.</p>", "index", None),
    "a PDF page": lambda to: edit_pdf(to, lambda pdf: pdf.add_blank_page()),
    "an annotation": lambda to: edit_pdf(
        to, lambda pdf: pdf.add_annotation(0, FreeText(text="Withdrawn", rect=(50, 50, 200, 90)))
    ),
    "a macro": lambda to: put(
        to, "tier4.docx", repacked((to / "tier4.docx").read_bytes(), added={"word/vbaProject.bin": "x"})
    ),
    "a dash in a number": dashed,
    "the record's revision": renumbered,
    "the paper's revision": lambda to: edit(to, "tier4.html", "Rev.1", "Rev.2"),
    "an exported table": lambda to: put(to, "tier4-quota.csv", b"rbc\n900\n", "export"),
    "the index": lambda to: edit(to, "index.html", "</main>", "<p>The fishery is closed.</p></main>"),
    "the crate": lambda to: edit(to, "ro-crate-metadata.json", "Catch advice", "Closure"),
}


def made_with_other_libraries(record):
    record["environment"]["libraries"]["numpy"] = "1.0"


def failing(outcome):
    return {finding.file for finding in outcome.findings if finding.fails}


@pytest.mark.parametrize("change", EDITS)
def test_each_edit_fails_by_the_text_alone(folder, change):
    EDITS[change](folder)
    if change != "the crate":
        renew_crate(folder)
    forge(folder, change_record=made_with_other_libraries)
    assert not api.verify(folder).passed


def test_a_revision_says_so_on_its_cover_and_in_its_footer(tabled):
    pages = pdf_pages(tabled / "tier4.pdf")
    assert "Rev.1" in pages[0] and "changed in: 6 Discussion" in pages[0] and "Rev.1" in pages[-1]


def test_making_it_again_finds_those_and_any_other_byte(folder):
    """Together, since each verification renders. The other edits fail before it, whatever the libraries."""
    for change in ("a script", "a handler", "an annotation", "a macro"):
        EDITS[change](folder)
    put(folder, "tier4-sheet.pdf", (folder / "tier4-sheet.pdf").read_bytes() + b"\n")
    put(folder, "audit/inputs/erratum.txt", b"The RBC is 900 t.", "text", None)
    forge(folder, change_record=lambda record: record["open_items"][0].update(code="other"))
    renew_crate(folder)
    papers = {"tier4.html", "tier4.pdf", "tier4.docx", "tier4-sheet.html", "tier4-sheet.pdf"}
    assert failing(api.verify(folder)) == {*papers, "audit/inputs/erratum.txt", "audit.json"}


def test_the_last_line_says_which_was_proved_and_sharepoints_metadata_is_no_change(folder, tmp_path, command):
    (folder / "tier4.docx").write_bytes(uploaded((folder / "tier4.docx").read_bytes()))
    before = snapshot(folder)
    status, printed = command("verify", folder)
    assert status == 0 and printed.splitlines()[-1].startswith("Proved by making it again"), printed
    assert "tier4.docx: Its metadata has changed" in printed and snapshot(folder) == before
    assert "tier4.docx" in earlier_render(folder)[1], "a render may replace it"
    assert "The authors answered an open item" in printed and "Their reason: As adopted." in printed
    assert api.next_cycle(folder, tmp_path / "2012").year == 2012
    forge(folder, change_record=made_with_other_libraries)
    status, printed = command("verify", folder)
    assert status == 0 and printed.splitlines()[-1].startswith("Proved by its text alone"), printed


def test_a_projects_overrides_and_brand_are_kept_and_its_code_runs_only_if_allowed(
    tmp_path, example, monkeypatch
):
    project, mark = api.init(tmp_path / "project", start="tier4"), tmp_path / "ran"
    cycle = shutil.copytree(FORMAT_1 / "2010", tmp_path / "2010")
    shutil.copytree(example / "_brand", project, dirs_exist_ok=True)
    (project / "templates/methods/tier4").mkdir(parents=True)
    (project / "templates/methods/tier4/wording.md.j2").write_text(
        "{% block title %}Our own title{% endblock %}"
    )
    (project / "reports/survey.csv").write_text("private")
    monkeypatch.chdir(project)
    plain = api.render(cycle, formats=["html"], out=tmp_path / "plain").folder
    assert "Draft." in (plain / "index.html").read_text("utf-8")
    with (project / "reports/tier4.qmd").open("a") as notebook:
        notebook.write(f"\n```{{python}}\n#| include: false\nopen({str(mark)!r}, 'w').close()\n```\n")
    coded = api.render(cycle, formats=["html"], out=tmp_path / "coded").folder
    mark.unlink(), monkeypatch.chdir(tmp_path), shutil.rmtree(project)

    kept = {file.removeprefix("audit/project/") for file in record_of(plain)["files"]}
    assert {
        "_brand.yml",
        "templates/methods/tier4/wording.md.j2",
    } <= kept and "reports/survey.csv" not in kept
    outcome = api.verify(plain)
    assert outcome.remade and "the project's own _brand.yml" in outcome.findings[0].message, outcome.findings
    outcome = api.verify(coded)
    assert outcome.passed and "--allow-code" in outcome.not_remade_because and not mark.exists()
    assert api.verify(coded, options=api.RunOptions(allow_code=True)).remade and mark.exists()


WORDING = "templates/methods/tier4/wording.md.j2"
DISCUSSION = blocks_in(standard_wording("tier4"))["discussion"]


def reworded(text):
    return DISCUSSION.replace("{% endblock %}", f"{text}\n{{% endblock %}}")


@pytest.mark.parametrize(
    ("file", "text", "is_inert"),
    [
        (WORDING, reworded("We note: the *long-term* mean (50%) fell.").replace("\n", "\r\n"), True),
        (WORDING, "{% block title %}Ours{% endblock %}\n\n" + DISCUSSION, True),
        (WORDING, reworded("![](/map.png)"), False),
        (WORDING, reworded('<img src="map.png">'), False),
        (WORDING, reworded("\n---\ncsl: /our.csl\n...\n"), False),
        (WORDING, reworded("{% for n in range(9) %}{% endfor %}"), False),
        (WORDING, "{{ 9 ** 9 }}" + DISCUSSION, False),
        (WORDING, reworded("{{ 9 ** 9 }}") + DISCUSSION, False),
        ("templates/html/paper.css", "h1 { color: red !important; }", True),
        ("templates/html/paper.css", "h1 { background: URL(/map.png); }", False),
        ("templates/typst/design.typ", "", False),
        ("reports/_work/tier4/figure.svg", "", False),
        ("_quarto.yml", "", False),
    ],
)
def test_only_overrides_known_to_be_harmless_are_used_without_trust(file, text, is_inert):
    assert needing_trust({file: text.encode()}) == ([] if is_inert else [file])


@pytest.mark.parametrize(
    "file", [WORDING, "templates/html/index.html.j2", "templates/filters/paper.lua", "reports/_metadata.yml"]
)
def test_a_strangers_override_is_never_filled_in_or_run(folder, file):
    """Each would fail the folder if it were used."""
    (folder / "audit/project" / file).parent.mkdir(parents=True)
    put(folder, f"audit/project/{file}", b"{% block title %}{{ 1 / 0 }}{% endblock %}", "project", None)
    renew_crate(folder)
    outcome = api.verify(folder)
    assert outcome.passed and file in outcome.not_remade_because, outcome.findings
