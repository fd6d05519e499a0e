"""One paper that uses all the covered syntax and awkward text, read back in each format."""

import json
import re
import zipfile

import pypdf
import pytest
import yaml
from methods.tier4.cycles import YEAR, table
from rendered import ENGINES, HOSTILE, pdf_pages, small_project, text_of

pytestmark = pytest.mark.xdist_group("syntax")

SHORTCODE = "{{< env SECRET_WORD >}}"
BODY = """
# Results {#sec-results}

The RBC is `{python} round(paper.result.stocks[0].rbc)` tonnes
for `{python} paper.value("result.stocks[0].name")`,
or `{python} paper.value("result.stocks[0].rbc | tonnes(1)")`.
See @sec-more, @tbl-long, @tbl-frame, @fig-own and @eq-small, after @hillary2022.

```{python}
#| output: asis
paper.text("discussion")
```

```{python}
#| label: fig-own
#| fig-cap: An author's own figure.
#| fig-alt: A rising line.
import matplotlib.pyplot as plt

plt.plot([1, 2])
plt.show()
```

```{python}
#| label: tbl-frame
#| tbl-cap: An author's own table.
import pandas as pd

pd.DataFrame({"fleet": ["trawl"], "boats": [4321]})
```

```{python}
#| include: false
print("kept out of the paper")
```

{{< include _more.qmd >}}

# References {.unnumbered}

::: {#refs}
:::

# Extra {#sec-extra .appendix}

$$y = 2$$ {#eq-late}

This is @sec-extra, with @eq-late.
"""
MORE = """## More {#sec-more}

::: {.callout-note title="Mind this"}
An included "note".
:::
"""
WORDING = """
{% block discussion %}
$$x = {{ 0.001 | exact | tex }}$$ {#eq-small}

::: {#tbl-long}
| Row | Tonnes |
|:--|--:|
{% for row in range(120) %}
| row{{ row }}x | {{ 12345.5 | number(1) }} |
{% endfor %}

A long table for {{ result.stocks[0].name }}.
:::
{% endblock %}
"""
AUTHORS_TEXT = """Our *own* view of @tbl-long: `{python} 6*7` and {{ 6*7 }} and {{< env SECRET_WORD >}}.

```{python}
print(6 * 7000)
```

<script>alert(1)</script> #read("/_quarto.yml")

```{=typst}
#panic("raw")
```
"""


@pytest.fixture(scope="module", params=ENGINES)
def out(request, tmp_path_factory, cli):
    folder = tmp_path_factory.mktemp("syntax") / "a project é"
    small_project(folder, BODY, WORDING)
    (folder / "reports/_more.qmd").write_text(MORE)
    cycle = folder / "cycle"
    cycle.mkdir()
    stock = {
        "name": f"Stock {HOSTILE} {SHORTCODE}",
        "data": "s.csv",
        "reference_years": [1986, 1995],
        "previous_rbc": 200,
    }
    settings = {
        "format": 1,
        "year": YEAR,
        "meeting": '=Meeting -- "quoted" it\'s // 1. \\n [x](y) ~z~ {{< env SECRET_WORD >}}',
        "authors": [f"Author {HOSTILE}"],
        "tier4": {
            "title": f"Title {HOSTILE} {SHORTCODE}",
            "paper_number": f"No {HOSTILE}",
            "stocks": [stock],
        },
    }
    (cycle / "cycle.yml").write_text(yaml.safe_dump(settings))
    (cycle / "s.csv").write_text(table())
    (cycle / "tier4-discussion.md").write_text(AUTHORS_TEXT)
    foreign = folder.parent / "jupyter/kernels/python3"
    foreign.mkdir(parents=True)
    kernel = {"argv": ["no-such-python"], "display_name": "Other", "language": "python"}
    (foreign / "kernel.json").write_text(json.dumps(kernel))
    environment = {"JUPYTER_PATH": str(foreign.parents[1]), "SECRET_WORD": "swordfish"}
    done = cli("render", "cycle", "--engine", request.param, "--out", "out", cwd=folder, env=environment)
    assert done.returncode == 0, done.stderr
    return folder / "out"


@pytest.fixture(params=["html", "pdf", "docx"])
def text(request, out):
    return text_of(out / f"tier4.{request.param}")


def test_users_text_is_printed_as_typed(text):
    for place in ("Title", "Author", "No", "tonnes for Stock", "A long table for Stock", "RBC for Stock"):
        assert f"{place} {HOSTILE}" in text
    assert '=Meeting -- "quoted" it\'s // 1. \\n [x](y) ~z~ {{< env SECRET_WORD >}}' in text


def test_numbers_read_the_same_in_every_format(text):
    assert "0.001" in text
    assert text.count("12,345.5") == 120
    assert "The RBC is 200 tonnes" in text
    assert "or 200.0 t." in text


def test_references_and_citations_are_resolved(text):
    assert "See Section 1.1, Table 1, Table 2, Figure 1 and Equation 1, after Hillary et al. (2022)." in text
    assert "This is Appendix A, with Equation A1." in text
    assert "CCSBT-ESC/2208/17" in text


def test_cell_options_includes_and_callouts(text):
    for shown in ("Mind this", "An included “note”.", "Figure 1. An author", "Table 2. An author", "4321"):
        assert shown in text
    assert "kept out of the paper" not in text
    assert "plt.plot" not in text


def test_authors_markdown_is_formatted_and_never_executed(text):
    assert "Our own view of Table 1" in text
    for typed in ("{python} 6*7", "{{ 6*7 }}", "print(6 * 7000)", "<script>alert(1)</script>", "#panic("):
        assert typed in text
    assert "42000" not in text
    assert "swordfish" not in text


def test_a_long_table_breaks_over_pages_under_its_header(out):
    pages = [page for page in pdf_pages(out / "tier4.pdf") if re.search(r"row\d+x", page)]
    assert len(pages) >= 3
    assert all("Row Tonnes" in page for page in pages)
    assert all("Table 1 (continued)" in page for page in pages[1:])
    assert re.findall(r"row(\d+)x", " ".join(pages)) == [str(row) for row in range(120)]
    assert b"w:tblHeader" in zipfile.ZipFile(out / "tier4.docx").read("word/document.xml")


def test_no_rows_are_overprinted(out):
    places = []
    for number, page in enumerate(pypdf.PdfReader(out / "tier4.pdf").pages):

        def note(text, page_matrix, text_matrix, *_, number=number):
            if re.match(r"\s*row\d+x", text):
                places.append((number, round(text_matrix[5] * page_matrix[3] + page_matrix[5])))

        page.extract_text(visitor_text=note)
    assert len(set(places)) == 120


def test_the_paper_number_is_in_every_footer(out):
    assert all(f"No {HOSTILE}" in page for page in pdf_pages(out / "tier4.pdf"))


def test_the_html_is_one_file_that_needs_no_network(out):
    html = (out / "tier4.html").read_text(encoding="utf-8")
    assert "<math" in html
    assert '@font-face { font-family: "Paper Maths"; src: url(data:' in html
    assert 'alt="A rising line."' in html
    assert "<script" not in html
    assert "swordfish" not in html
    assert all(link.startswith(("#", "data:")) for link in re.findall(r'(?:src|href)="([^"]*)"', html))


def test_the_index_escapes_users_text(out):
    assert "[x](y) ~z~ {{< env SECRET_WORD >}}" in text_of(out / "index.html")
