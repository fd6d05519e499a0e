"""Gives every file of a cycle a place inside one folder, so that a copy of the cycle stands alone."""

import posixpath
import re
import unicodedata
from collections.abc import Mapping
from itertools import count
from typing import Any

from catchadvice.exchange.cycle import CYCLE_FILE, Cycle, plain_path


def _folded(path: str) -> str:
    """Windows and macOS take names that differ in case or accents' form for one file."""
    return unicodedata.normalize("NFC", path).casefold()


def _is_away(file: str) -> bool:
    """Absolute on any system, or reached through a parent folder."""
    return bool(re.match(r"[/\\]|[A-Za-z]:", file)) or ".." in re.split(r"[/\\]", file)


def inside_paths(cycle: Cycle) -> dict[str, str]:
    """For each file as cycle.yml writes it, its path within a copy. Those from elsewhere go in outside/."""
    taken = {_folded(name) for name in (CYCLE_FILE, *cycle.texts)}
    placed: dict[str, str] = {}
    for file in sorted(cycle.files, key=_is_away):
        plain = plain_path(file)
        if plain not in placed:
            name, numbers = posixpath.basename(plain), count(2)
            path = f"outside/{name}" if _is_away(file) else plain
            while _folded(path) in taken:
                path = f"outside/{next(numbers)}/{name}"
            taken.add(_folded(path))
            placed[plain] = path
    return {file: placed[plain_path(file)] for file in cycle.files}


def moves(cycle: Cycle) -> dict[str, str]:
    """The paths that a copy must write differently."""
    return {
        file: path for file, path in inside_paths(cycle).items() if _is_away(file) or plain_path(file) != path
    }


def with_paths(settings: Any, moved: Mapping[str, str]) -> Any:
    """Settings in which each key or value that is a moved path has become the new one."""
    if isinstance(settings, dict):
        return {with_paths(key, moved): with_paths(value, moved) for key, value in settings.items()}
    if isinstance(settings, list):
        return [with_paths(item, moved) for item in settings]
    if isinstance(settings, str):
        return next((new for old, new in moved.items() if plain_path(old) == plain_path(settings)), settings)
    return settings
