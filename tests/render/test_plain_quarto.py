"""A plain `quarto render`, and the steps before and after it."""

import json
import os
import subprocess
import sys
from pathlib import Path

import docx
import nbformat
import pytest
import yaml
from methods.tier4.cycles import YEAR, table
from rendered import needs_quarto, small_project, text_of

from catchadvice import api
from catchadvice.jobs import after_quarto, before_quarto
from catchadvice.render.quarto import Invocation

FRAME = 'import pandas as pd\n\npd.DataFrame({"year": [2021, 2022], "tro": [2271416.0, None]})'


def add_cycle(folder, year=YEAR):
    folder.mkdir(parents=True)
    stock = {"name": "Dory", "data": "s.csv", "reference_years": [1986, 1995], "previous_rbc": 200}
    settings = {"format": 1, "year": year, "tier4": {"paper_number": "DOC/7", "stocks": [stock]}}
    (folder / "cycle.yml").write_text(yaml.safe_dump(settings))
    (folder / "s.csv").write_text(table())


@pytest.fixture
def project(tmp_path, monkeypatch):
    add_cycle(small_project(tmp_path) / "one")
    monkeypatch.setenv("QUARTO_PROJECT_DIR", str(tmp_path))
    return tmp_path


def quarto(project, *arguments, **environment):
    return subprocess.run(
        ["quarto", *arguments],
        cwd=project,
        env={**os.environ, "QUARTO_PYTHON": sys.executable, **environment},
        capture_output=True,
        text=True,
    )


@pytest.mark.parametrize(
    ("typed", "parameters"),
    [
        ("render", {}),
        ("render -P cycle=one --to html", {"cycle": "one"}),
        ("render --execute-param=cycle:2025", {"cycle": "2025"}),
        ("render --execute-params given.yml", {"cycle": "from file", "overrides": {"a": 1}}),
        ("render -P cycle:one --execute-params given.yml", {"cycle": "one", "overrides": {"a": 1}}),
    ],
)
def test_parameters_are_read_from_quartos_command_line(tmp_path, typed, parameters):
    (tmp_path / "given.yml").write_text("cycle: from file\noverrides: {a: 1}")
    assert Invocation(typed.split(), tmp_path).parameters == parameters


def before(project, monkeypatch, *typed):
    """The settings that the step leaves for a whole render."""
    inputs = (path.relative_to(project).as_posix() for path in project.glob("reports/*.qmd"))
    monkeypatch.setenv("QUARTO_PROJECT_INPUT_FILES", "\n".join(inputs))
    monkeypatch.setenv("QUARTO_PROJECT_RENDER_ALL", "1")
    monkeypatch.setattr(before_quarto, "invocation", lambda: Invocation(["render", "-t", "docx", *typed]))
    before_quarto.before_render()
    return yaml.safe_load((project / before_quarto.SETTINGS).read_text())


def test_the_cells_run_once_before_quarto_unless_only_quarto_can_run_one(project, monkeypatch, capsys):
    (project / "reports/own.qmd").write_text("---\ntitle: Own\n---\n\n`{python} 6 * 7`")
    settings = before(project, monkeypatch, "-P", "cycle:one")
    left_out = {Path(file).name for file in settings["project"]["render"]}
    assert {path.name for path in project.glob("reports/*.qmd")} - left_out == {"tier4.qmd", "own.qmd"}
    assert settings["execute"] == {"enabled": False}
    assert (project / "reports/_work/own.md").read_text().endswith("42\n")

    (project / "reports/own.qmd").write_text("```{python}\n#| code-fold: true\n1\n```")
    assert "execute" not in before(project, monkeypatch, "-P", "cycle:one")
    assert "reports/own.qmd, line 2: " in capsys.readouterr().err
    assert not (project / "reports/_work/tier4.md").exists()


def test_a_misspelt_parameter_stops_the_render(project, monkeypatch, capsys):
    with pytest.raises(SystemExit):
        before(project, monkeypatch, "-P", "cycle:one", "-P", "overides:1")
    assert "nearest known name is `overrides`" in capsys.readouterr().err


def test_a_preview_publishes_nothing(project, monkeypatch):
    (project / "_output/reports").mkdir(parents=True)
    (project / "_output/reports/tier4.html").write_text("A draft")
    monkeypatch.setenv("QUARTO_PROJECT_OUTPUT_DIR", "_output")
    monkeypatch.setenv("QUARTO_PROJECT_OUTPUT_FILES", "_output/reports/tier4.html")
    monkeypatch.setattr(after_quarto, "invocation", lambda: Invocation(["preview", "reports/tier4.qmd"]))
    after_quarto.after_render()
    assert [path.name for path in (project / "_output").rglob("*.*")] == ["tier4.html"]
    assert (project / "_output/reports/tier4.html").read_text() == "A draft"


@needs_quarto
def test_it_takes_the_newest_cycle_and_ends_with_the_advice(tmp_path):
    project = api.init(tmp_path)
    add_cycle(project / "data_exchange/a-newer")
    add_cycle(project / "data_exchange/b-older", YEAR - 1)
    cell = nbformat.v4.new_code_cell(FRAME, outputs=[nbformat.v4.new_output("stream", text="Saved long ago")])
    own = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell("# Our survey"), cell])
    own.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
    nbformat.write(own, project / "reports/survey.ipynb")
    given = {path: path.read_bytes() for path in project.glob("reports/*")}

    done, out = quarto(project, "render", "--to", "html"), project / "_output"
    assert done.returncode == 0, done.stderr
    assert f"{Path('data_exchange/a-newer')}, the newest cycle" in done.stderr and "kernel" not in done.stderr
    assert "RBC after the limit (t): 200" in done.stdout
    assert done.stdout.split()[-2:] == ["Open", str(Path("_output/index.html"))]
    assert {path.stem for path in out.rglob("*.html")} == {"index", "tier4", "tier4-sheet", "survey"}
    survey = text_of(out / "survey.html")
    assert "Our survey" in survey and "2021 2,271,416 2022 –" in survey and "long ago" not in survey
    assert json.loads((out / "audit.json").read_bytes())["engine"]["name"] == "quarto"
    assert api.verify(out).passed
    assert {path: path.read_bytes() for path in project.glob("reports/*")} == given


@needs_quarto
def test_the_workings_of_a_what_if_go_to_a_folder_of_their_own(project):
    (project / "given.yml").write_text("cycle: one\noverrides: {stocks.0.previous_rbc: 100}")
    done = quarto(project, "render", "reports/tier4.qmd", "--execute-params", "given.yml", "--to", "ipynb")
    assert done.returncode == 0, done.stderr
    (workings,) = project.glob("_output/**/*.ipynb")
    assert workings.parent.name.startswith("what-if-") and not (project / "_output/audit.json").exists()
    assert "What if: not advice" in workings.read_text(encoding="utf-8")


@needs_quarto
def test_quartos_own_kernel_gives_a_paper_that_is_finished_and_recorded(project):
    with (project / "reports/tier4.qmd").open("a") as notebook:
        notebook.write(f"```{{python}}\n#| code-fold: false\n{FRAME}\n```\n")
    parameters = ("-P", "cycle:one", "-P", "overrides:{stocks.0.previous_rbc: 100}")
    arguments = ("render", "reports/tier4.qmd", *parameters, "--to", "docx", "-o", "advice.docx")
    done = quarto(project, *arguments, QUARTO_USE_FILE_FOR_PROJECT_OUTPUT_FILES=str(project / "list.txt"))
    assert done.returncode == 0 and "Starting python3 kernel" in done.stderr, done.stderr
    (paper,) = project.glob("_output/what-if-*/advice.docx")
    assert "Identifier" in docx.Document(str(paper)).sections[0].footer.paragraphs[0].text
    assert all(part in text_of(paper) for part in ("100, in place of 200", "2,271,416"))
    assert "RBC after the limit (t): 150" in done.stdout and api.verify(paper.parent).passed


@needs_quarto
@pytest.mark.parametrize(
    ("body", "kind", "message"),
    [
        ("Text", "pdf", "Use `--to typst`."),
        ("{{< var agency >}}", "html", "_variables.yml has no `agency`"),
    ],
)
def test_quarto_stops_with_one_plain_line(project, body, kind, message):
    (project / "reports/own.qmd").write_text(f"---\ntitle: Own\n---\n\n{body}\n")
    done = quarto(project, "render", "reports/own.qmd", "-P", "cycle:one", "--to", kind)
    assert done.returncode
    assert message in done.stderr
    assert "traceback" not in done.stderr.lower()
    assert not (project / "_output/audit.json").exists()
