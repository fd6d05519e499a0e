"""Projects that earlier releases made still render, with their edits."""

import os
import subprocess
import sys

import pytest
from legacy.released import released_project
from methods.tier4.cycles import one_stock
from rendered import needs_quarto, text_of

from catchadvice import api
from catchadvice.core.errors import InputError
from catchadvice.render.qmd import read_notebook


@pytest.fixture
def project(tmp_path):
    """Edited, as projects are, and with a notebook of the user's that the release never rendered."""
    project = released_project(tmp_path / "project")
    with (project / "reports/tier4.qmd").open("a", encoding="utf-8") as notebook:
        notebook.write("\nOur own note on `{python} paper.result.year`.\n")
    (project / "reports/scratch.qmd").write_text("```{python}\n1 / 0\n```\n")
    return project


def check(out, kinds):
    for kind in kinds:
        text = text_of(out / f"tier4.{kind}")
        assert all(part in text for part in ("Flathead", "RBC", "Provenance", "Our own note on 2010."))
    assert 'href="tier4.pdf"' in (out / "index.html").read_text(encoding="utf-8")
    assert api.verify(out).passed


def test_the_built_in_engine_renders_it(project, make_cycle, cli):
    done = cli("render", one_stock(make_cycle), cwd=project)
    assert done.returncode == 0, done.stderr
    assert "catchadvice upgrade" in done.stderr
    check(project / "_output/cycle", ("html", "pdf", "docx"))


@needs_quarto
def test_plain_quarto_renders_it(project, make_cycle):
    command = [
        "quarto",
        "render",
        "reports/tier4.qmd",
        "--to",
        "typst",
        "-P",
        f"cycle:{one_stock(make_cycle)}",
    ]
    subprocess.run(command, cwd=project, env={**os.environ, "QUARTO_PYTHON": sys.executable}, check=True)
    check(project / "_output", ("pdf",))


@pytest.mark.parametrize("route", ["builtin", pytest.param("plain", marks=needs_quarto)])
def test_a_project_of_20cae57_has_its_edits_and_todays_text_elsewhere(tmp_path, cli, route):
    project = released_project(tmp_path / "project", "20cae57")
    if route == "builtin":
        done = cli("render", "--paper", "tier4", "--to", "html", "--out", "_output", cwd=project)
        assert done.returncode == 0, done.stderr
    else:
        command = ["quarto", "render", "reports/tier4.qmd", "--to", "html"]
        subprocess.run(command, cwd=project, env={**os.environ, "QUARTO_PYTHON": sys.executable}, check=True)
    (page,) = project.glob("_output/**/tier4.html")
    assert "#7a1f5c" in page.read_text("utf-8")
    assert all(part in text_of(page) for part in ("Our own opening.", "compares each RBC with"))
    assert api.verify(page.parent).passed
    assert len(api.upgrade(project, dry_run=True).edited) == 3


def test_its_filters_are_not_given_what_they_would_fail_to_hide(project):
    with (project / "templates/filters/html.lua").open("a", encoding="utf-8") as edited:
        edited.write("-- ours\n")
    (project / "reports/scratch.qmd").write_text('::: {.content-hidden when-profile="public"}\nSecret\n:::\n')
    with pytest.raises(InputError, match=r"line 1: The built-in engine does not cover"):
        read_notebook(project / "reports/scratch.qmd", project)
