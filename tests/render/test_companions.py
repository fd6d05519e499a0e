"""Sheets, talks and the index; whose folder is whose; and when a typeset file is reused."""

import datetime
import json

import pptx
import pytest
from methods.tier4.cycles import YEAR, recent, table
from rendered import ENGINES, pdf_pages, small_project, text_of

from catchadvice import api
from catchadvice.core import cache
from catchadvice.core.errors import InputError
from catchadvice.core.project import copy_sources, shipped_project
from catchadvice.render import documents
from catchadvice.render.job import Job

WORDING = """
{% block sheet %}
## Advice

The sheet gives {{ result.stocks[0].rbc | tonnes }}.
{% endblock %}
{% block slides %}
## Advice

- The talk gives {{ result.stocks[0].rbc | tonnes }}.
{% endblock %}
"""


def stock(make_cycle, tmp_path, name, cpue=1.0):
    (tmp_path / name).mkdir(exist_ok=True)
    settings = {"year": YEAR, "tier4": {"stocks": [{"name": name, "data": "s.csv", "reference_rule": 1}]}}
    return make_cycle(settings, {"s.csv": table(cpue=recent(cpue))}, f"{name}/2023")


@pytest.mark.parametrize("engine", ENGINES)
def test_the_sheet_and_talk_are_in_the_index_and_the_record(make_cycle, tmp_path, monkeypatch, engine):
    project = small_project(tmp_path / "project", wording=WORDING)
    (project / "templates/methods/tier4/manuscript.qmd").write_text("::: abstract\nShort.\n:::\n")
    monkeypatch.chdir(project)
    rendered = api.render(stock(make_cycle, tmp_path, "dory"), formats=["pdf", "pptx"], engine=engine)
    out = rendered.folder
    assert [file.name for file in (*rendered.papers, *rendered.sheets)] == [
        "tier4.pdf",
        "tier4.pptx",
        "tier4-sheet.pdf",
    ]
    record = json.loads((out / "audit.json").read_bytes())
    (page,) = pdf_pages(out / "tier4-sheet.pdf")
    assert "The sheet gives 200 t" in page
    assert record["papers"]["tier4"]["identifier"] in page
    shapes = [shape for slide in pptx.Presentation(str(out / "tier4.pptx")).slides for shape in slide.shapes]
    assert any("The talk gives 200" in shape.text for shape in shapes if shape.has_text_frame)
    for file in ("tier4-sheet.pdf", "tier4.pptx"):
        assert record["files"][file]["paper"] == "tier4"
        assert f'href="{file}"' in (out / "index.html").read_text(encoding="utf-8")
    assert "No source is stated for s.csv" in text_of(out / "index.html")
    assert api.verify(out).passed


def test_a_talk_needs_its_block(make_cycle, tmp_path, monkeypatch):
    monkeypatch.chdir(project := small_project(tmp_path / "project"))
    (project / "reports/ours.qmd").write_text("---\ntitle: Ours\n---\nA note.\n")
    with pytest.raises(InputError, match="None of these papers has a talk"):
        api.render(stock(make_cycle, tmp_path, "dory"), papers=["ours"], formats=["pptx"])


def test_two_cycles_of_one_name_never_erase_each_other(make_cycle, tmp_path, monkeypatch):
    monkeypatch.chdir(small_project(tmp_path / "project"))
    dory, flathead = stock(make_cycle, tmp_path, "dory"), stock(make_cycle, tmp_path, "flathead", 1.7)
    first, second = (api.render(cycle, formats=["html"]).folder for cycle in (dory, flathead))
    assert (first.as_posix(), second.as_posix()) == ("_output/2023", "_output/flathead-2023")
    assert "dory is 200 t" in text_of(first / "tier4.html")
    assert "flathead is 440 t" in text_of(second / "tier4.html")

    api.render(flathead, formats=["html"], out=first)
    (set_aside,) = first.glob("earlier/*")
    assert "dory is 200 t" in text_of(set_aside / "tier4.html")
    assert api.verify(set_aside).passed


@pytest.fixture
def typeset(tmp_path, monkeypatch):
    """Writes a document, and tells whether pandoc had to run."""
    monkeypatch.setenv(cache.CACHE_VARIABLE, str(tmp_path / "cache"))
    copy_sources(shipped_project(), tmp_path)
    (tmp_path / "reports/_work/tier4").mkdir(parents=True)
    ran = []

    def pandoc(job, stem, markdown, kind, *_):
        ran.append(stem)
        (job.reports / f"{stem}.{kind}").write_text(markdown)

    monkeypatch.setattr(documents, "write_paper", pandoc)

    def write(markdown="200 t", day=1):
        ran.clear()
        job = Job(tmp_path, tmp_path, ("tier4",), ("html",), datetime.date(2022, 8, day), tmp_path)
        (job.reports / "tier4.html").unlink(missing_ok=True)
        documents.write_documents(job, "tier4", [documents.Document("tier4", markdown, "html")])
        assert (job.reports / "tier4.html").read_text() == markdown
        return bool(ran)

    return write


def test_a_file_is_reused_only_while_all_that_it_is_made_from_stands(typeset, tmp_path, monkeypatch):
    assert [typeset(), typeset(), typeset("201 t"), typeset(), typeset(day=2), typeset()] == [
        1,
        0,
        1,
        1,
        1,
        1,
    ]
    (tmp_path / "reports/_work/tier4/cpue.svg").write_text("A new figure")
    assert [typeset(), typeset()] == [1, 0]
    monkeypatch.setenv("QUARTO_PROFILE", "public")
    assert [typeset(), typeset()] == [1, 0]
    monkeypatch.setenv(cache.BYPASS_VARIABLE, "1")
    assert typeset()


@pytest.mark.parametrize("file", ["reports/tier4.qmd", "templates/filters/paper.lua"])
def test_nothing_is_reused_once_an_edit_could_read_other_files(typeset, tmp_path, file):
    with (tmp_path / file).open("a") as edited:
        edited.write("\n-- Edited\n")
    assert [typeset(), typeset()] == [1, 1]
