"""The words of a cover that come from the project's brand and the paper's settings."""

import re
from pathlib import Path

from catchadvice.core import formats
from catchadvice.core.brand import read_brand
from catchadvice.core.word_template import margin_text
from catchadvice.exchange.cycle import Cycle
from catchadvice.papers.markup import Md, bold, escape


def agenda_item(name: str, cycle: Cycle) -> str:
    item = cycle.require(name).agenda_item or ""
    return item if not item or "item" in item.lower() else f"Agenda item {item}"


def latin_names(name: str, cycle: Cycle) -> tuple[str, ...]:
    return cycle.require(name).latin_name or cycle.settings.latin_name


def imprint_year(cycle: Cycle) -> str:
    return str(cycle.settings.date.year if cycle.settings.date else cycle.settings.year)


def _filled(line: str, values: dict[str, str]) -> Md:
    r"""A placeholder with nothing to fill it goes, and so does the mark after it.

    >>> print(_filled("{title}. {number}, {meeting}.", {"title": "*A*", "number": "7", "meeting": ""}))
    *A*\. 7\.
    """
    line = re.sub(r"\{(\w+)\}[.,;:]? ?", lambda found: found[0] if values[found[1]] else "", line)
    parts = re.split(r"\{(\w+)\}", re.sub(r"[,;:] $", ".", line))
    return Md("".join(values[part] if place % 2 else escape(part) for place, part in enumerate(parts)))


def imprint(name: str, cycle: Cycle, project: Path, title: str, number: str) -> dict[str, list[Md]]:
    """The paragraphs of each part that the brand gives. `title` is Markdown."""
    own, shared = cycle.require(name), cycle.settings
    authors = shared.authors if own.authors is None else own.authors
    values = {
        "authors": escape(formats.listing(author.name for author in authors)),
        "year": imprint_year(cycle),
        "title": title,
        "number": escape(number),
        "meeting": escape(shared.meeting or ""),
    }
    return {
        part: [
            bold(paragraph) if part == "institute" else paragraph
            for line in text.splitlines()
            if (paragraph := _filled(line.strip(), values))
        ]
        for part, text in read_brand(project).imprint.items()
    }


def printed_lines(name: str, cycle: Cycle, project: Path) -> list[str]:
    """For the record, as Markdown: each line that the cover, or the pages of a Word template, may print."""
    # The record has the title and the number already, so a line is cut where they stand.
    parts = imprint(name, cycle, project, "\n", Md("\n" * bool(cycle.require(name).paper_number))).values()
    names = latin_names(name, cycle)
    given = [agenda_item(name, cycle), *names, formats.listing(names), *margin_text(project)]
    return [*map(escape, filter(None, given)), *(paragraph for part in parts for paragraph in part)]
