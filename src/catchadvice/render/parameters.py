"""A render's parameters, given as Quarto takes them."""

import ast
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from catchadvice.core.errors import InputError, Problem
from catchadvice.core.quarto_settings import merged
from catchadvice.exchange.files import read_file
from catchadvice.render import ipynb

_PARAMETERS_CELL = re.compile(r"^#\| *tags:[^`]*?\bparameters\b.*?\n(.*?)^```", re.DOTALL | re.MULTILINE)


def _parsed(text: str | bytes, place: str) -> Any:
    try:
        return yaml.safe_load(text)
    except (yaml.YAMLError, ValueError):
        raise InputError(
            Problem("It cannot be read as YAML.", "Check its quotes and braces.", place)
        ) from None


def given_parameters(flags: Iterable[str], file: Path | None = None) -> dict[str, Any]:
    """From a YAML `file`, and then from each NAME:VALUE.

    >>> given_parameters(["cycle=2025", "overrides:{ctp.year: 2024}"])
    {'cycle': '2025', 'overrides': {'ctp.year': 2024}}
    """
    given = (_parsed(read_file(file, str(file)), str(file)) or {}) if file else {}
    if not isinstance(given, dict):
        raise InputError(
            Problem("Each parameter must be written as `name: value`.", "Correct it.", str(file))
        )
    for flag in flags:
        if not (found := re.fullmatch(r"(\w+)[:=](.*)", flag, re.DOTALL)):
            raise InputError(Problem("A parameter is written as NAME:VALUE.", "Correct it.", f"-P {flag}"))
        given = merged(given, {found[1]: _parsed(found[2], f"-P {flag}")})
    if given.get("cycle") is not None:
        given["cycle"] = str(given["cycle"])
    return given


def default_parameters(notebook: Path) -> dict[str, Any]:
    """The plain values that its `parameters` cell sets."""
    source, defaults = notebook.read_text(encoding="utf-8-sig", errors="replace"), {}
    if notebook.suffix == ".ipynb":
        source = "\n".join(line.text for line in ipynb.as_lines(source, f"reports/{notebook.name}"))
    cell = _PARAMETERS_CELL.search(source)
    with suppress(SyntaxError):
        for statement in ast.parse(cell[1] if cell else "").body:
            if isinstance(statement, ast.Assign) and isinstance(name := statement.targets[0], ast.Name):
                with suppress(ValueError, TypeError):
                    defaults[name.id] = ast.literal_eval(statement.value)
    return defaults
