"""The cycle that a render takes when it is told none."""

from contextlib import suppress
from pathlib import Path

from catchadvice.core.errors import InputError
from catchadvice.core.project import EXAMPLE, EXAMPLES, shipped_project
from catchadvice.exchange.cycle import CYCLE_FILE
from catchadvice.exchange.files import read_file
from catchadvice.exchange.yaml_text import parse_yaml


def _year(folder: Path) -> float:
    """One that cannot be read counts as the newest, so that its fault is told and not passed over."""
    with suppress(InputError, KeyError, TypeError, ValueError):
        return float(parse_yaml(read_file(folder / CYCLE_FILE, CYCLE_FILE), CYCLE_FILE)["year"])
    return float("inf")


def newest_cycle(project: Path) -> Path:
    """The users' own in data_exchange/ with the latest `year`, then the last name. Else the example."""
    found = [
        file.parent
        for depth in ("*", "*/*")
        for file in project.glob(f"{EXAMPLE.parent}/{depth}/{CYCLE_FILE}")
    ]
    own = [
        folder
        for folder in found
        if folder.relative_to(project) not in EXAMPLES and not folder.name.startswith((".", "_"))
    ]
    if own:
        return max(own, key=lambda folder: (_year(folder), folder))
    return next((project / path for path in EXAMPLES if project / path in found), shipped_project() / EXAMPLE)
