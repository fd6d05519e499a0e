"""Which release this is, and how to install another."""

import json
from contextlib import suppress
from functools import cache
from pathlib import Path

from catchadvice import __version__
from catchadvice.core.git import head_commit

_PACKAGE = Path(__file__).resolve().parents[1]
# Both call themselves 0.1.0, and their records name no commit. They differ in their records' format.
FIRST_RELEASES = {1: "3bf5609", 2: "20cae57"}


@cache
def release_commit() -> str | None:
    """The one that hatch_build.py built into the wheel, or that of a source checkout."""
    with suppress(OSError):
        return str(json.loads((_PACKAGE / "_commit.json").read_bytes()))
    return head_commit(_PACKAGE) if (_PACKAGE.parents[1] / ".git").exists() else None


def release_name() -> str:
    commit = release_commit()
    return f"{__version__} (commit {commit[:12]})" if commit else __version__


def how_to_install(commit: str) -> str:
    return (
        f"To install it, run `git checkout {commit[:12]}` in a clone of catchadvice, "
        "and then `pip install -c constraints.txt .` in a new environment."
    )
