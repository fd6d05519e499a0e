"""The page that lists a render's papers."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import jinja2
from jinja2.sandbox import SandboxedEnvironment

from catchadvice.audit.record import Render
from catchadvice.core import formats
from catchadvice.core.errors import InputError, Problem
from catchadvice.core.notices import Notice
from catchadvice.core.registry import METHODS
from catchadvice.core.results import Result
from catchadvice.core.templates import template
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.labels import simulated_files
from catchadvice.exchange.records.model import Final, OwnNotebook, Record
from catchadvice.jobs.notices import blocking
from catchadvice.papers.handover import Handover
from catchadvice.papers.identity import Page
from catchadvice.papers.own import notebook_file
from catchadvice.render.companions import SHEET_FORMATS
from catchadvice.render.job import FORMATS, TALK, WORKINGS
from catchadvice.render.qmd import front_matter


def _links(name: str, files: Collection[str]) -> list[tuple[str, str]]:
    links = {f"{name}.{kind}": label for kind, label in FORMATS.items()}
    links |= {f"{name}-sheet.{kind}": f"Advice sheet ({FORMATS[kind]})" for kind in SHEET_FORMATS}
    links[f"{name}.{TALK}"] = "Slides"
    links[f"{name}.{WORKINGS}"] = "Workings (notebook)"
    return [(file, label) for file, label in links.items() if file in files]


def _in_words(value: str) -> str:
    """A headline may repeat a choice as cycle.yml spells it.

    >>> _in_words("unknown_growth")
    'unknown growth'
    """
    return value.replace("_", " ") if re.fullmatch(r"[a-z_]+", value) else value


def _checklist(made: Render, name: str | None) -> list[list[str]]:
    """The odd parts of each item were between backticks."""
    return [re.split(r"`([^`]*)`", str(item)) for item in made.open_items if item.paper == name]


def _method_entry(name: str, made: Render) -> dict[str, Any]:
    result = made.results[name]
    return {
        "label": METHODS[name].label,
        "year": result.year,
        "simulated": formats.listing(simulated_files(made.cycle, name)),
        "headline": {label: _in_words(value) for label, value in formats.labelled(result.headline()).items()},
    }


def _own_entry(name: str, made: Render) -> dict[str, Any]:
    notebook = made.notebooks.get(name, OwnNotebook(title=name, simulated=False))
    return {
        "label": notebook.title,
        "year": made.cycle.settings.year,
        "simulated": "simulated data" * notebook.simulated,
        "headline": {},
    }


def with_listing(made: Render, reports: Path, notices: list[Notice]) -> Render:
    """With what the index needs and the kept cycle would not give, so that the record keeps it."""
    rendered = {
        name: OwnNotebook(
            title=str(front_matter(notebook_file(made.project, name), made.project).get("title", name)),
            simulated=bool(Handover.read(reports, name).simulated),
        )
        for name in made.pages
        if name not in METHODS and name not in made.notebooks
    }
    return replace(made, open_items=tuple(blocking(notices)), notebooks={**made.notebooks, **rendered})


def index_page(made: Render, files: Collection[str], final: Final | None = None) -> str:
    """Of a draft, unless it is `final`."""
    revisions = final.revisions if final else {}
    revised = {name: revision for name, revision in revisions.items() if revision.number}
    papers = [
        {
            "files": links,
            "revision": revised.get(name),
            "checklist": _checklist(made, name),
            **(_method_entry(name, made) if name in METHODS else _own_entry(name, made)),
        }
        for name in [
            *(name for name in METHODS if name in made.results),
            *sorted(made.pages.keys() - METHODS),
        ]
        if (links := _links(name, files))
    ]
    loader = jinja2.FunctionLoader(lambda name: template(made.project, f"html/{name}").read_text("utf-8"))
    environment = SandboxedEnvironment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    try:
        return environment.get_template("index.html.j2").render(
            settings=made.cycle.settings,
            papers=papers,
            status="draft" if not final else "revision" if revised else "tabled",
            date=formats.long_date(made.date),
        )
    except (jinja2.TemplateError, OSError, ArithmeticError, TypeError, ValueError, RecursionError) as error:
        raise InputError(
            Problem(f"It cannot be filled in: {error}.", "Correct it.", "templates/html/index.html.j2")
        ) from None


def index_of(
    record: Record, cycle: Cycle, results: Mapping[str, Result], pages: Mapping[str, Page], project: Path
) -> bytes:
    """The index that a record gives."""
    made = Render(
        cycle,
        project,
        record.engine,
        record.date,
        Path(),
        results,
        pages,
        record.open_items,
        record.notebooks,
    )
    return index_page(made, record.files, record.final).encode()
