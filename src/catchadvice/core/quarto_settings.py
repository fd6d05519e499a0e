"""A project's variables, profiles and shared metadata, read as Quarto reads them."""

import os
import re
from copy import deepcopy
from functools import lru_cache
from pathlib import Path
from typing import Any

import yaml

from catchadvice.core.context import current
from catchadvice.core.errors import InputError, Problem

PROFILE_VARIABLE = "QUARTO_PROFILE"


@lru_cache
def _parsed(content: bytes) -> Any:
    return yaml.safe_load(content)


def _read(project: Path, file: str) -> dict[str, Any]:
    if not (project / file).is_file():
        return {}
    try:
        return dict(deepcopy(_parsed((project / file).read_bytes())) or {})
    except (yaml.YAMLError, TypeError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{file}, line {mark.line + 1}" if mark else file
        raise InputError(
            Problem("Each entry must be written as `name: value`.", "Correct it.", place)
        ) from None


def merged(base: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    """
    >>> merged({"a": {"b": 1, "c": 2}}, {"a": {"b": 3}})
    {'a': {'b': 3, 'c': 2}}
    """
    nested = [key for key in over if isinstance(over[key], dict) and isinstance(base.get(key), dict)]
    return base | over | {key: merged(base[key], over[key]) for key in nested}


def flattened(value: object, path: str = "") -> dict[str, str]:
    """Each value as text, by the dotted name that a shortcode gives. Lists count from 1.

    >>> flattened({"agency": {"names": ["CSIRO"], "public": True}})
    {'agency.names.1': 'CSIRO', 'agency.public': 'true'}
    """
    if not isinstance(value, dict | list):
        return {
            path[1:]: str(value).lower() if isinstance(value, bool) else "" if value is None else str(value)
        }
    items = value.items() if isinstance(value, dict) else enumerate(value, 1)
    return {name: text for key, item in items for name, text in flattened(item, f"{path}.{key}").items()}


def variables(project: Path) -> dict[str, str]:
    return flattened(_read(project, "_variables.yml"))


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def profiles(project: Path) -> list[str]:
    """Those asked for, else the default; then the first of each group that has none active."""
    declared = merged(_read(project, "_quarto.yml"), _read(project, "_quarto.yml.local")).get("profile") or {}
    named = os.environ.get(PROFILE_VARIABLE, "") if (asked := current().profile) is None else asked
    active = re.findall(r"[^\s,]+", named) or as_list(declared.get("default"))
    groups = as_list(declared.get("group"))
    for group in groups if groups and isinstance(groups[0], list) else [groups]:
        if group and not set(group) & set(active):
            active = [*active, group[0]]
    return [str(name) for name in active]


def shared_metadata(project: Path) -> dict[str, Any]:
    """What every notebook in reports/ inherits. The first profile named has the last word."""
    found: dict[str, Any] = {}
    chosen = (f"_quarto-{name}.yml" for name in reversed(profiles(project)))
    for file in ("_quarto.yml", *chosen, "_quarto.yml.local"):
        found = merged(found, _read(project, file))
    for key in found.keys() & {"bibliography", "csl"}:
        paths = [(Path("..") / path).as_posix() for path in as_list(found[key])]
        found[key] = paths if key == "bibliography" else paths[0]
    return merged(found, _read(project, "reports/_metadata.yml"))
