"""Upgrading real copies of the projects that earlier releases made."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from legacy.released import released_project
from methods.tier4.cycles import one_stock
from rendered import text_of

from catchadvice import api
from catchadvice.core.shipped import BASELINE, baseline_of, files_in
from catchadvice.core.templates import refresh
from catchadvice.jobs.init import project_files
from catchadvice.jobs.upgrade import notice
from catchadvice.papers.overrides import override_of

PARTS = ["_quarto.yml", "reports", "templates", "data_exchange"]
WORDING, DESIGN = "templates/wording/tier4.md.j2", "templates/typst/design.typ"


@pytest.fixture
def project(tmp_path):
    return released_project(tmp_path / "project")


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def test_an_unedited_project_becomes_a_new_one(project):
    notebook = project / "reports/ctp.qmd"
    notebook.write_bytes(notebook.read_bytes().replace(b"\n", b"\r\n"))
    done = api.upgrade(project)
    assert files_in(project, PARTS) == project_files() and not done.edited
    assert notice(project) is None and (project / ".gitattributes").is_file()
    again = api.upgrade(project)
    assert again.replaced == again.added == again.removed == ()


def test_a_dry_run_changes_nothing(project):
    before = sorted(project.rglob("*"))
    assert api.upgrade(project, dry_run=True).replaced
    assert sorted(project.rglob("*")) == before


def test_edited_wording_is_kept_shown_and_still_printed(project, make_cycle, monkeypatch):
    edit(project / WORDING, "{% block discussion %}", "{% block discussion %}Our own sentence.\n")
    edit(project / "templates/html/paper.css", "body", "/* ours */ body")
    before = files_in(project, PARTS)
    done = {one.path: one for one in api.upgrade(project).edited}
    assert "+{% block discussion %}Our own sentence." in done[WORDING].edits and done[WORDING].changes
    assert "reports/tier4.qmd" in done[WORDING].holds_back
    now = files_in(project, PARTS)
    assert all(now[path] == before[path] for path in done)
    assert now["reports/ctp.qmd"] == project_files()["reports/ctp.qmd"] and notice(project)
    monkeypatch.chdir(project)
    for paper in api.render(one_stock(make_cycle)).papers:
        assert "Our own sentence." in text_of(paper)

    kept = api.upgrade(project, everything=True).set_aside
    assert {(project / path).read_bytes() for path in kept} == {before[path] for path in done}
    assert files_in(project, PARTS) == project_files() and notice(project) is None


def test_an_edited_design_keeps_its_filters_and_sets_the_new_paper(project, make_cycle, monkeypatch):
    edit(project / DESIGN, "#let ", "// ours\n#let ")
    (edited,) = api.upgrade(project).edited
    assert "templates/filters/typst.lua" in edited.holds_back
    assert not (project / WORDING).exists()
    monkeypatch.chdir(project)
    rendered = api.render(one_stock(make_cycle))
    assert all("Provenance" in text_of(rendered.folder / f"tier4.{kind}") for kind in ("html", "pdf", "docx"))


def test_a_second_upgrade_shows_the_same_edits(project):
    edit(project / "templates/html/paper.css", "body", "/* ours */ body")
    (first,) = api.upgrade(project).edited
    assert api.upgrade(project, everything=True, dry_run=True).edited[0].edits == first.edits


def test_the_authors_own_files_and_removals_stand(project):
    (project / "reports/mse.qmd").unlink()
    (project / "reports/ours.qmd").write_text("Ours")
    edit(project / "data_exchange/example/cycle.yml", "year: 2022", "year: 2023")
    example = files_in(project, ["data_exchange/example"])
    api.upgrade(project)
    assert not (project / "reports/mse.qmd").exists() and (project / "reports/ours.qmd").read_text() == "Ours"
    assert files_in(project, ["data_exchange/example"]) == example and notice(project) is None


def test_a_started_project_gains_no_other_paper(tmp_path):
    project = api.init(tmp_path / "flathead", start="tier4")
    done = api.upgrade(project)
    assert done.replaced == done.added == done.removed == ()


def test_a_project_of_20cae57_keeps_only_its_edits(tmp_path, make_cycle, monkeypatch):
    monkeypatch.chdir(project := released_project(tmp_path / "project", "20cae57"))
    edited = {"templates/html/paper.css", DESIGN, "templates/methods/tier4/wording.md.j2"}
    assert {one.path for one in api.upgrade().edited} == edited == set(files_in(project, ["templates"]))
    assert "Our own opening." in text_of(api.render(one_stock(make_cycle), formats=["pdf"]).papers[0])


def test_one_papers_old_wording_leaves_the_others_free_to_override(tmp_path, monkeypatch):
    monkeypatch.chdir(project := released_project(tmp_path / "project", "20cae57"))
    api.upgrade()
    api.override("procedure", "title")
    new, old = (override_of(project, f"{name}/wording.md.j2") for name in ("procedure", "tier4"))
    assert (new.blocks, new.release, old.release) == (("title",), None, "20cae57")
    with pytest.raises(api.InputError, match="earlier release's wording"):
        api.override("tier4", "rule")


def test_a_render_by_quarto_changes_nothing_that_an_upgrade_shows_or_adds(tmp_path):
    project = released_project(tmp_path / "project", "20cae57")
    for notebook in set(project.glob("reports/*.qmd")) - {project / "reports/tier4.qmd"}:
        notebook.unlink()
    given = baseline_of(project, with_texts=True)
    hashes = {path: hashed for path, hashed in given.hashes.items() if (project / path).exists()}
    (project / BASELINE).write_bytes(replace(given, hashes=hashes, papers=("tier4",)).packed())
    before = api.upgrade(project, dry_run=True)
    refresh(project)
    after = api.upgrade(project, dry_run=True)
    assert after.edited == before.edited and all(one.edits for one in after.edited)
    assert [path for path in after.added if path.endswith(".qmd")] == []


def test_an_upgrade_that_is_cut_short_can_be_run_again(project, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(OSError):
        patch.setattr("catchadvice.jobs.upgrade._remove", lambda *_: shutil.copy("absent", "nowhere"))
        api.upgrade(project)
    assert not api.upgrade(project).edited and files_in(project, PARTS) == project_files()


def test_init_on_a_full_disk_says_so_and_leaves_nothing(tmp_path, monkeypatch):
    def full(path, content):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    with pytest.raises(api.InputError, match="No space left on device"):
        api.init(tmp_path / "advice")
    assert not (tmp_path / "advice").exists()


def test_init_keeps_line_ends_under_git(tmp_path):
    assert "* -text" in (api.init(tmp_path / "advice") / ".gitattributes").read_text()
