"""The page that lists a render's papers."""

import re
from pathlib import Path
from typing import Any

import jinja2
from jinja2.sandbox import SandboxedEnvironment

from catchadvice.audit.record import Render
from catchadvice.core import formats
from catchadvice.core.brand import read_brand
from catchadvice.core.brand_files import style_sheet
from catchadvice.core.notices import Notice
from catchadvice.core.registry import METHODS
from catchadvice.core.templates import template
from catchadvice.exchange.labels import simulated_files
from catchadvice.jobs.notices import blocking
from catchadvice.papers.handover import Handover
from catchadvice.papers.own import notebook_file
from catchadvice.render.companions import SHEET_FORMATS
from catchadvice.render.html_fonts import with_fonts
from catchadvice.render.job import FORMATS, TALK, WORKINGS
from catchadvice.render.qmd import front_matter


def _links(name: str, stage: Path) -> list[tuple[str, str]]:
    links = {f"{name}.{kind}": label for kind, label in FORMATS.items()}
    links |= {f"{name}-sheet.{kind}": f"Advice sheet ({FORMATS[kind]})" for kind in SHEET_FORMATS}
    links[f"{name}.{TALK}"] = "Slides"
    links[f"{name}.{WORKINGS}"] = "Workings (notebook)"
    return [(file, label) for file, label in links.items() if (stage / file).exists()]


def _in_words(value: str) -> str:
    """A headline may repeat a choice as cycle.yml spells it.

    >>> _in_words("unknown_growth")
    'unknown growth'
    """
    return value.replace("_", " ") if re.fullmatch(r"[a-z_]+", value) else value


def _method_entry(name: str, made: Render, notices: list[Notice]) -> dict[str, Any]:
    result = made.results[name]
    return {
        "label": METHODS[name].label,
        "year": result.year,
        "simulated": formats.listing(simulated_files(made.cycle, name)),
        "headline": {label: _in_words(value) for label, value in formats.labelled(result.headline()).items()},
        # The odd parts were between backticks.
        "checklist": [re.split(r"`([^`]*)`", str(one)) for one in blocking(notices) if one.paper == name],
    }


def _own_entry(name: str, made: Render, reports: Path) -> dict[str, Any]:
    title = front_matter(notebook_file(made.project, name), made.project).get("title", name)
    return {
        "label": str(title),
        "year": made.cycle.settings.year,
        "simulated": "simulated data" if Handover.read(reports, name).simulated else "",
        "headline": {},
        "checklist": [],
    }


def index_page(made: Render, stage: Path, workspace: Path, notices: list[Notice]) -> str:
    papers = [
        {
            "files": links,
            **(
                _method_entry(name, made, notices)
                if name in METHODS
                else _own_entry(name, made, workspace / "reports")
            ),
        }
        for name in dict.fromkeys([*made.results, *made.pages])
        if (links := _links(name, stage))
    ]
    loader = jinja2.FunctionLoader(lambda name: template(workspace, f"html/{name}").read_text("utf-8"))
    environment = SandboxedEnvironment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    page = environment.get_template("index.html.j2").render(settings=made.cycle.settings, papers=papers)
    page = page.replace("</style>", f"{style_sheet(read_brand(workspace))}</style>", 1)
    return with_fonts(page, workspace)
