"""What stops a render, and what it then says."""

import datetime
import re
from itertools import pairwise

import pypdfium2
import pytest
from methods.tier4.cycles import one_stock
from rendered import small_project

from catchadvice import api
from catchadvice.core.errors import InputError
from catchadvice.papers.notebook import open_paper
from catchadvice.render.job import Job
from catchadvice.render.pandoc import write_paper
from catchadvice.render.qmd import read_notebook

COVER = """---
bibliography: ../_extensions/catchadvice/methods/ctp/references.bib
---

::: cover
::: cover-title
Title
:::
::: cover-abstract
Abstract
:::
:::

"""


def authored(text):
    return f"``` authors-text\n{('tier4-abstract.md' + chr(10) + text).encode().hex()}\n```"


@pytest.mark.parametrize(
    ("markdown", "message"),
    [
        ("See @fig-absent.", "Nothing has the label of @fig-absent"),
        ("See @sec-absent [@hillary2022].", "Nothing has the label of @sec-absent"),
        ("As in [@nobody2020].", "no entry for @nobody2020"),
        ("![](matplotlibrc)", "has no alt text"),
        ("# A {#sec-a}\n\n$$x$$ {#eq-a}\n\n$$y$$ {#eq-a}", "#eq-a is used twice"),
        ("::: {#tbl-a}\nNo table.\n:::", "needs one table and then its caption"),
        (authored("![A map](../../map.png)"), "tier4-abstract.md: it shows the image"),
        ("![A map](absent.png)", "There is no image absent.png"),
        ("# Vessels {.content-hidden when-profile=public}", "has no effect on a heading"),
        ("[Text]{.content-visible when-format=word}", "There is no format `word`"),
        ("```{=typst}\n#lorem(2)\n```", "is raw Typst, which this format would leave out"),
        (
            r"$\nocommand{x}$",
            r"The equation `.nocommand{x}` cannot be read. Check its commands and braces. No",
        ),
        ("::: callout-note\nText", "is never closed"),
        (authored("See @tbl-absent."), "Nothing has the label of @tbl-absent"),
    ],
)
def test_a_faulty_paper_is_not_written(tmp_path, markdown, message):
    job = Job(small_project(tmp_path), tmp_path, ("tier4",), ("html",), datetime.date(2022, 8, 1), tmp_path)
    with pytest.raises(InputError, match=message):
        write_paper(job, "tier4", COVER + markdown, "html")
    assert not (job.reports / "tier4.html").exists()


@pytest.mark.parametrize(
    ("source", "line", "message"),
    [
        ("Text\n\n```{r}\n1\n```", 3, "cells of the kind {r}"),
        ("```{python}\n#| echo: false\n#| fig-capp: A\n```", 3, "nearest known name is `fig-cap`"),
        ("Text\n{{< video a.mp4 >}}", 2, "Link to the video."),
        ("```{mermaid}\nA --> B\n```", 1, "Save it as an image."),
        ("```{python}\n#| fig-width: 3\n```", 2, "give matplotlib a `figsize`"),
        ("{{< var agency >}}", 1, "_variables.yml has no `agency`"),
        ("Text {{< pagebreak >}}", 1, "needs a line of its own"),
        ("{{< var\nagency >}}", 1, "does not end on its line"),
        ("\n---\nexecute:\n  cache: true\n---", 4, "`execute` option `cache`"),
        ("---\nformat:\n  html:\n    code-fold: true\n---", 4, "format option `code-fold`"),
        ("---\ntoc: false\n---", 2, "front-matter key `toc`"),
        ("Inline `{r} 1`", 1, "does not cover"),
        ("---\nformat: revealjs\n---", 2, "the format `revealjs`"),
        ("\n```{python}\n1", 2, "never closed"),
        ("{{< include absent.qmd >}}", 1, "Cannot include absent.qmd"),
        ("\n{{< include paper.qmd >}}", 2, "Cannot include paper.qmd"),
    ],
)
def test_uncovered_syntax_stops_with_file_and_line(tmp_path, source, line, message):
    (tmp_path / "paper.qmd").write_text(source)
    with pytest.raises(InputError) as caught:
        read_notebook(tmp_path / "paper.qmd", tmp_path)
    assert f"paper.qmd, line {line}:" in str(caught.value)
    assert message in str(caught.value)


def test_a_crowded_table_shrinks_and_then_stops_before_it_overprints(tmp_path):
    job = Job(small_project(tmp_path), tmp_path, ("tier4",), ("pdf",), datetime.date(2022, 8, 1), tmp_path)

    def typeset(count):
        rows = [["Year"] * count, ["--"] * count, ["1234.56789"] * count]
        write_paper(job, "tier4", COVER + "\n".join(f"|{'|'.join(row)}|" for row in rows), "pdf")

    typeset(11)
    characters = pypdfium2.PdfDocument((job.reports / "tier4.pdf").read_bytes())[1].get_textpage()
    text = characters.get_text_range()
    edges = [
        (characters.get_charbox(found.start())[0], characters.get_charbox(found.end() - 1)[2])
        for found in re.finditer(r"1234\.56789", text)
    ]
    assert len(edges) == 11
    assert all(one[1] + 3 < following[0] for one, following in pairwise(edges))
    with pytest.raises(InputError, match="A table of 20 columns is too wide for the page"):
        typeset(20)


def test_a_notebook_in_a_code_page_is_refused_by_name(tmp_path):
    (tmp_path / "paper.qmd").write_text("Café", encoding="cp1252")
    with pytest.raises(InputError, match=r"paper\.qmd: It is not UTF-8"):
        read_notebook(tmp_path / "paper.qmd", tmp_path)


def test_a_misspelt_notebook_parameter_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("QUARTO_PROJECT_DIR", str(small_project(tmp_path)))
    monkeypatch.setenv("QUARTO_FIG_FORMAT", "svg")
    with pytest.raises(InputError, match=r"Unknown parameter `cylce`\. The nearest known name is `cycle`"):
        open_paper("tier4", {"cycle": "data_exchange/example", "cylce": "data_exchange/2026"})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"papers": ["tier5"]}, "nearest known name is `tier4`"),
        ({"papers": ["ctp"]}, "no usable `ctp` section"),
        ({"formats": ["doc"]}, "nearest known name is `docx`"),
        ({"engine": "quatro"}, "nearest known name is `quarto`"),
    ],
)
def test_bad_choices_are_named(make_cycle, tmp_path, arguments, message):
    with pytest.raises(InputError, match=message):
        api.render(one_stock(make_cycle), out=tmp_path / "out", **arguments)
    assert not (tmp_path / "out").exists()


def test_a_failing_cell_is_named_without_a_traceback(make_cycle, tmp_path, cli):
    project = small_project(tmp_path / "project", "```{python}\n1 / 0\n```\n")
    done = cli("render", one_stock(make_cycle), "--to", "html", cwd=project)
    assert done.returncode == 2
    assert "reports/tier4.qmd, line 19: This cell failed. ZeroDivisionError" in done.stderr
    assert "Traceback" not in done.stderr
    assert not (project / "_output").exists()


def test_check_finds_a_bad_logo_and_authors_text_without_a_place(make_cycle):
    cycle = one_stock(make_cycle)
    with (cycle / "cycle.yml").open("a") as settings:
        settings.write("logo: stock.csv\n")
    (cycle / "tier4-abstrct.md").write_text("Our view.")
    problems = "\n".join(map(str, api.check(cycle).problems))
    assert "stock.csv: The logo is not a PNG or JPEG image." in problems
    assert "tier4-abstrct.md: The paper has no place for this text." in problems
    assert "nearest known name is `tier4-abstract.md`" in problems
