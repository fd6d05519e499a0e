"""Reads rendered papers back, and makes small projects that render quickly."""

import shutil
import zipfile
from html.parser import HTMLParser
from pathlib import Path

import pypdf
import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import qn

from catchadvice.core.project import copy_sources, shipped_project
from catchadvice.core.templates import refresh

HOSTILE = "95% A&B_#1 @x $5 * <b> {{ 1+1 }}"
needs_quarto = pytest.mark.skipif(not shutil.which("quarto"), reason="quarto is not on PATH")
ENGINES = ["builtin", pytest.param("quarto", marks=needs_quarto)]

OPENING = """---
title: Small
bibliography: ../_extensions/catchadvice/methods/ctp/references.bib
---

```{python}
#| tags: [parameters]
cycle = "data_exchange/example"
```

```{python}
#| output: asis
from catchadvice.papers.notebook import open_paper

paper = open_paper("tier4", globals())
paper.front()
```
"""
FRONT_WORDING = """
{% block title %}A small paper{% endblock %}
{% block notices %}{% endblock %}
{% block abstract %}
The RBC for {{ result.stocks[0].name }} is {{ result.stocks[0].rbc | tonnes }}.
{% endblock %}
"""


def small_project(folder, body="", wording=""):
    """A project whose Tier 4 paper is a cover and then `body`."""
    copy_sources(shipped_project(), folder)
    (folder / "reports/tier4.qmd").write_text(f"{OPENING}\n{body}", encoding="utf-8")
    (folder / "templates/methods/tier4/wording.md.j2").write_text(FRONT_WORDING + wording, encoding="utf-8")
    refresh(folder)
    return folder


class _Visible(HTMLParser):
    def __init__(self):
        super().__init__()
        self.parts, self.hidden = [], False

    def handle_starttag(self, tag, attributes):
        self.hidden = tag in ("style", "script", "annotation")

    def handle_endtag(self, tag):
        self.hidden = False

    def handle_data(self, data):
        if not self.hidden:
            self.parts.append(data)


def pdf_pages(path):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(path).pages]


def text_of(path: Path):
    """What a reader sees in an HTML, PDF or Word paper, on one line."""
    if path.suffix == ".pdf":
        return " ".join(pdf_pages(path))
    if path.suffix == ".docx":
        with zipfile.ZipFile(path) as word:
            stories = [
                parse_xml(word.read(f"word/{story}.xml"))
                for story in ("document", "footnotes")
                if f"word/{story}.xml" in word.namelist()
            ]
        paragraphs = [paragraph for story in stories for paragraph in story.iter(qn("w:p"))]
        parts = ["".join(p.xpath(".//w:t/text() | .//m:t/text()")) + " " for p in paragraphs]
    else:
        parser = _Visible()
        parser.feed(path.read_text(encoding="utf-8"))
        parts = parser.parts
    return " ".join("".join(parts).split())


def table_of(name, rows, header="| Year | Tonnes |"):
    count = header.count("|") - 1
    body = "".join(f"| {name}{row}x {'| 12,345.6 ' * (count - 1)}|\n" for row in range(rows))
    return f"{header}\n{'|--:' * count}|\n{body}\n: Catches {{#tbl-{name}}}\n\n"
