"""A user's own notebook in reports/ is a paper of its own."""

import json
import shutil
import tempfile
from pathlib import Path

import pypdf
import pytest
import yaml
from methods.tier4.cycles import YEAR, table
from rendered import ENGINES, small_project, text_of

from catchadvice import api
from catchadvice.core.errors import InputError
from catchadvice.core.quarto_settings import profiles, shared_metadata
from catchadvice.papers.own import own_notebooks

STOCKS = {"stocks": [{"name": "Ling", "data": "s.csv", "reference_rule": 1}]}
NOTEBOOK = """---
title: Effort, by {{< var agency.short >}}
author: A. Author
paper-number: OWN/1
bibliography: ours.bib
format:
  typst:
    pdf-standard: ua-1
---

```{python}
#| tags: [parameters]
cycle = "data_exchange/example"
```

```{python}
import matplotlib.pyplot as plt
import pandas as pd

from catchadvice import api

rbc = api.run("tier4", cycle).stocks[0].rbc
effort = pd.read_csv("../surveys/effort.csv")
```

# Findings

{{< var agency.name >}} finds `{python} f"{rbc:.0f}"` t from `{python} int(effort.days.sum())` days
[@ours], $x^2$. See @fig-both and @fig-both-2.

```{python}
#| label: fig-both
#| fig-cap: Effort twice.
#| fig-subcap: [As a line, As bars]
#| fig-alt: Effort rises.
#| layout-ncol: 2
plt.plot(effort.days)
plt.show()
plt.bar(effort.index, effort.days)
plt.show()
```

::: {.content-hidden when-profile="public"}
# Vessels by name
:::
"""


@pytest.fixture
def project(tmp_path):
    project = small_project(tmp_path / "project")
    files = {
        "reports/effort-notes.qmd": NOTEBOOK,
        "reports/ours.bib": "@book{ours, title={Hooks}, author={Writer, Some}, year={2001}}",
        "_variables.yml": "agency: {name: The Fisheries Agency, short: TFA}",
        "_brand.yml": "meta: {copyright: '© {year} TFA'}",
        "surveys/effort.csv": "days\n30\n47\n",
        "2010/s.csv": table(),
        "2010/cycle.yml": yaml.safe_dump(
            {"format": 1, "year": YEAR, "tier4": STOCKS, "simulated": ["s.csv"]}
        ),
    }
    for name, text in files.items():
        (project / name).parent.mkdir(exist_ok=True)
        (project / name).write_text(text, encoding="utf-8")
    return project


@pytest.mark.parametrize("engine", ENGINES)
def test_it_has_its_own_cover_and_is_in_the_index_and_the_record(project, cli, engine):
    # Too long for the path of a socket.
    temporary = Path(tempfile.mkdtemp(prefix="t" * 110, dir=project.parent))
    kinds = "html,pdf,docx" if engine == "builtin" else "html"
    choice = ("--paper", "effort-notes", "--profile", "public", "--engine", engine, "--to", kinds)
    done = cli("render", "2010", *choice, cwd=project, env={"TMPDIR": str(temporary)})
    assert done.returncode == 0, done.stderr
    out = project / "_output/2010"
    for kind in kinds.split(","):
        text = text_of(out / f"effort-notes.{kind}")
        for part in ("Effort, by TFA", "A. Author", "Agency finds 200 t from 77 days", "Writer", "As bars"):
            assert part in text, kind
        assert "Simulated data" in text and f"© {YEAR} TFA" in text
        assert "Vessels" not in text
    index = text_of(out / "index.html")
    assert "Effort, by TFA" in index and "Tier 4" not in index
    record = json.loads((out / "audit.json").read_bytes())
    assert record["files"]["effort-notes.html"]["role"] == "paper"
    assert record["engine"]["profile"] == "public"
    assert "_variables.yml" in record["templates"]
    assert list(record["papers"]) == ["tier4"]
    assert api.verify(out).passed
    assert (project / "surveys/effort.csv").is_file()
    if engine == "builtin":
        assert b"pdfuaid" in pypdf.PdfReader(out / "effort-notes.pdf").root_object["/Metadata"].get_data()


def test_a_render_warns_of_what_would_pass_unseen(project, monkeypatch):
    shutil.copytree(project / "2010", project / "2009")
    cell = 'from catchadvice import api\nresult = api.run("tier4", "../2009")'
    # No font has this private character.
    source = f"---\ntitle: Fixed\n---\n\n\U0010fffd\n\n```{{python}}\n{cell}\n```\n"
    (project / "reports/fixed.qmd").write_text(source, encoding="utf-8")
    for name in ("_scratch", "fixed"):
        (project / f"reports/{name}.ipynb").write_text("{}")
    monkeypatch.chdir(project)
    *_, other_cycle, box = api.render("2010", papers=["fixed"], formats=["pdf"]).notices
    assert "2009, and none from this cycle" in other_cycle
    assert box.startswith("fixed.pdf, page 2: A character prints as a box")


def test_parts_of_other_notebooks_are_not_papers(project):
    for name in ("_draft", "shared"):
        (project / f"reports/{name}.qmd").write_text("Text")
    (project / "reports/other.qmd").write_text("{{< include shared.qmd >}}")
    assert own_notebooks(project) == ["effort-notes", "other"]


@pytest.mark.parametrize(
    ("file", "paper", "message"),
    [
        ("index.qmd", "index", "needs this name"),
        ("tier4-sheet.qmd", "tier4-sheet", "needs this name"),
        ("trial.ipynb", "trial", "cannot be read as a notebook"),
        ("trial.qmd", "trail", "nearest known name is `trial`"),
    ],
)
def test_a_name_that_cannot_be_a_paper_is_refused(project, monkeypatch, file, paper, message):
    shutil.copyfile(project / "reports/effort-notes.qmd", project / "reports" / file)
    monkeypatch.chdir(project)
    with pytest.raises(InputError, match=message):
        api.render("2010", papers=[paper])


def test_profiles_are_chosen_and_merged_as_quarto_does(tmp_path, monkeypatch):
    (tmp_path / "_quarto.yml").write_text("profile: {default: draft, group: [open, closed]}\nlang: en")
    (tmp_path / "_quarto-draft.yml").write_text("lang: fr\nbibliography: a.bib")
    (tmp_path / "_quarto-closed.yml").write_text("lang: ja")
    monkeypatch.delenv("QUARTO_PROFILE", raising=False)
    assert profiles(tmp_path) == ["draft", "open"]
    monkeypatch.setenv("QUARTO_PROFILE", "closed,draft")
    assert profiles(tmp_path) == ["closed", "draft"]
    shared = shared_metadata(tmp_path)
    assert (shared["lang"], shared["bibliography"]) == ("ja", ["../a.bib"])
