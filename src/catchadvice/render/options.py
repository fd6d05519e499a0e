"""The front matter and cell options that the built-in engine covers. Any other stops the render."""

import datetime
import re
from collections.abc import Collection
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import yaml

from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.core.quarto_settings import as_list

EXECUTE_OPTIONS = ("echo", "eval", "include", "output", "warning", "message")
LAYOUT_OPTIONS = ("layout", "layout-ncol", "layout-nrow")
CELL_OPTIONS = (
    *EXECUTE_OPTIONS,
    *LAYOUT_OPTIONS,
    *("tags", "label", "fig-cap", "fig-subcap", "fig-alt", "fig-align"),
    *("tbl-cap", "tbl-subcap", "tbl-colwidths", "lst-label", "lst-cap", "column"),
    # What Jupyter notes of a cell, and `quarto convert` carries over.
    *("id", "collapsed", "scrolled", "editable", "slideshow", "execution", "jupyter", "vscode"),
)
FRONT_KEYS = (
    *("title", "subtitle", "author", "authors", "date", "abstract", "keywords", "paper-number", "lang"),
    *("bibliography", "csl", "nocite", "execute", "format", "jupyter", "pdf-standard"),
    *("description", "affiliations", "meeting", "agenda-item", "latin-name", "fig-width", "fig-height"),
)
# The house style does these already, so asking for them loses nothing.
_ALWAYS_ON = ("toc", "number-sections", "embed-resources", "citeproc")
_FORMATS = ("html", "typst", "pdf", "docx")


class Uncovered(InputError):
    """Something that Quarto's own kernel may yet run."""


@dataclass(frozen=True)
class Line:
    file: str
    number: int
    text: str

    def problem(self, message: str, remedy: str) -> InputError:
        return InputError(Problem(message, remedy, f"{self.file}, line {self.number}"))

    def uncovered(self, what: str, hint: str = "Remove it.") -> Uncovered:
        message = f"The built-in engine does not cover {what}."
        return Uncovered(*self.problem(message, f"{hint} Or use `--engine quarto`.").problems)


def parse(lines: list[Line], prefix: str, what: str) -> dict[str, Any]:
    try:
        return dict(yaml.safe_load("\n".join(line.text.removeprefix(prefix) for line in lines)) or {})
    except (yaml.YAMLError, TypeError, ValueError):
        raise lines[0].problem(f"Each {what} must be written as `name: value`.", "Correct it.") from None


def require_known(given: Collection[Any], known: Collection[str], lines: list[Line], what: str) -> None:
    for key in given:
        if key not in known:
            place = next((line for line in lines if str(key) in line.text), lines[0])
            if key in ("fig-width", "fig-height"):
                message = f"As under Quarto, `{key}` holds only at the top of the front matter."
                raise place.problem(message, "Move it there, or give matplotlib a `figsize`.")
            close = get_close_matches(str(key), known, cutoff=0.8)
            raise place.uncovered(f"the {what} `{key}`", suggest(str(key), close))


def _asked(options: dict[str, Any]) -> list[str]:
    return [key for key, value in options.items() if not (key in _ALWAYS_ON and value is True)]


def _by_format(front: dict[str, Any]) -> dict[str, dict[str, Any]]:
    given = front.get("format")
    named = given if isinstance(given, dict) else dict.fromkeys(map(str, as_list(given)))
    return {name: options if isinstance(options, dict) else {} for name, options in named.items()}


def check_front(front: dict[str, Any], lines: list[Line], source: str) -> None:
    """A key of the author's own is allowed where `source`, the whole notebook, reads it."""
    read = re.findall(r"(?:\{\{<\s*meta\s+|(?:when|unless)-meta=)[\"']?([\w-]+)", source)
    require_known(_asked(front), (*FRONT_KEYS, *read), lines, "front-matter key")
    require_known(_by_format(front), _FORMATS, lines, "format")
    for options in _by_format(front).values():
        require_known(_asked(options), ("pdf-standard",), lines, "format option")
    require_known(execute_options(front), EXECUTE_OPTIONS, lines, "`execute` option")


def execute_options(front: dict[str, Any]) -> dict[str, Any]:
    return front["execute"] if isinstance(front.get("execute"), dict) else {}


def figure_size(front: dict[str, Any]) -> list[float | None]:
    """Width and height in inches, where the front matter gives them."""
    sizes = front.get("fig-width"), front.get("fig-height")
    return [size if isinstance(size, int | float) and size > 0 else None for size in sizes]


def pdf_standards(front: dict[str, Any]) -> list[str]:
    places = (*(_by_format(front).get(name, {}) for name in ("typst", "pdf")), front)
    return next(
        ([*map(str, as_list(place["pdf-standard"]))] for place in places if "pdf-standard" in place), []
    )


def for_pandoc(front: dict[str, Any], today: datetime.date) -> str:
    """The metadata that the filter reads, as a YAML block."""
    for_quarto = ("project", "profile", "execute", "filters", "format", "jupyter", *_ALWAYS_ON)
    kept = {key: value for key, value in front.items() if key not in for_quarto}
    if kept.get("date") in ("today", "now", "last-modified"):
        kept["date"] = today
    return f"---\n{yaml.safe_dump(kept, allow_unicode=True)}---\n\n" if kept else ""
