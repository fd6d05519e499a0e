"""A paper's notebook, run cell by cell as in Jupyter, and within a render."""

import shutil

import pytest
from authoring import PROJECT

from catchadvice import notebook
from catchadvice.core.errors import InputError
from catchadvice.core.project import copy_sources
from catchadvice.notebook import open_paper


@pytest.fixture
def project(author, tmp_path, monkeypatch):
    copy_sources(PROJECT, tmp_path / "project")
    shutil.move(author.folder, tmp_path / "project/ours")
    author.folder = tmp_path / "project/ours"
    monkeypatch.chdir(tmp_path / "project/reports")
    monkeypatch.delenv("QUARTO_PROJECT_DIR", raising=False)
    return tmp_path / "project"


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr(notebook, "display", lambda markdown, **_: outputs.append(markdown.data))
    return outputs


@pytest.fixture
def rendering(project, monkeypatch):
    monkeypatch.setenv("QUARTO_PROJECT_DIR", str(project))
    monkeypatch.setenv("QUARTO_FIG_FORMAT", "svg")


@pytest.mark.parametrize("folder", [".", "reports", "templates/html"])
def test_it_opens_from_any_folder_among_other_variables_and_writes_nothing(
    project, author, shown, monkeypatch, folder
):
    monkeypatch.chdir(project / folder)
    author.write("# Ours {#sec-ours}\n\nIn {{< value year >}} <kbd>.\n\n{{< figure stock-1 >}}")
    open_paper("tier4", {"cycle": "ours", "n": 3}).show()
    assert "# Ours\n" in shown[0] and "In 2023 &lt;kbd>" in shown[0] and "](data:image/svg+xml" in shown[0]
    assert ":::" not in shown[0] and not list(project.rglob("_work"))


def test_inputs_are_frames_and_a_changed_figure_is_the_one_shown(project, author, rendering, shown):
    paper = open_paper("tier4", {"cycle": "ours"})
    assert paper.inputs["stocks.0.data"]["year"].tolist() == list(range(1986, 2023))
    paper.figures["stock-1"].suptitle("Our own title")
    assert paper.figures["stock-1"]._repr_png_().startswith(b"\x89PNG")
    drawn = project / "reports/_work/tier4/stock-1.svg"
    paper.show()
    assert "Our own title" in drawn.read_text(encoding="utf-8")
    open_paper("tier4", {"cycle": "ours"}).show()
    assert "Our own title" not in drawn.read_text(encoding="utf-8")


def test_a_render_refuses_a_misspelt_parameter(rendering):
    with pytest.raises(InputError, match=r"Unknown parameter `cylce`.*`cycle`"):
        open_paper("tier4", {"cycle": "ours", "cylce": "other"})


def test_code_that_reads_an_absent_result_is_harmless(rendering):
    result = open_paper("ctp", {"cycle": "ours"}).result
    assert f"{result.year} {result.tro[2020] / 1e6:.1f} {round(result.tac - 1)}" == "– – –"
    assert not result and list(result.steps) == []


def test_a_notebook_that_orders_the_paper_itself_does_not_ignore_a_manuscript(author, rendering):
    author.write("Ours.")
    with pytest.raises(InputError, match="catchadvice upgrade"):
        open_paper("tier4", {"cycle": "ours"}).front()
