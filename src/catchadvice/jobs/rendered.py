"""What a render made, and how either engine's command ends."""

import sys
from dataclasses import dataclass
from pathlib import Path

from catchadvice.core.formats import labelled
from catchadvice.core.notices import Notice
from catchadvice.core.registry import METHODS
from catchadvice.core.results import Result
from catchadvice.jobs.prepare import shown_path

_HEADLINE_VALUES = 4
_OPEN_ITEMS = 12


@dataclass(frozen=True)
class Rendered:
    """The papers that a render wrote, the results in them, their advice sheets, and notes on the project.

    `open_items` are what would stop `finalise`.
    """

    folder: Path
    papers: tuple[Path, ...]
    results: dict[str, Result]
    sheets: tuple[Path, ...] = ()
    notices: tuple[str, ...] = ()
    open_items: tuple[Notice, ...] = ()


def tell_of(rendered: Rendered, start: Path | None = None) -> None:
    """The files, each paper's headline, the open items and the page to open. Paths are shown from `start`."""

    def shown(path: Path) -> Path:
        return shown_path(path, start) if start else path

    is_what_if = any(item.code == "overridden" for item in rendered.open_items)
    listed = rendered.open_items[:_OPEN_ITEMS]
    warnings = [
        *(text for result in rendered.results.values() for text in result.warnings),
        *rendered.notices,
    ]
    for warning in dict.fromkeys(warnings):
        if not any(str(item).startswith(warning) for item in listed):
            print(f"Warning: {warning}", file=sys.stderr)
    print(*map(shown, (*rendered.papers, *rendered.sheets)), sep="\n")
    for name, result in rendered.results.items():
        labels = " (what if: not advice)" * is_what_if + " (simulated data)" * bool(result.simulated_files)
        print(f"\n{METHODS[name].label}, {result.year}{labels}")
        headline = list(labelled(result.headline()).items())
        first = headline[:_HEADLINE_VALUES] if len(rendered.results) > 1 else headline
        for label, value in first:
            print(f"  {label}: {value}")
        if more := len(headline) - len(first):
            print(f"  And {more} more, which the index lists.")
    print(flush=True)
    lines = [f"  {item.paper + ': ' if item.paper else ''}{item}" for item in listed]
    if more := len(rendered.open_items) - len(listed):
        lines.append(f"  And {more} more, which the index lists.")
    print("Open items:" if lines else "No item is open.", *lines, sep="\n", file=sys.stderr, flush=True)
    print(f"Open {shown(rendered.folder / 'index.html')}")
