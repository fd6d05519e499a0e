"""The cover and footer that every paper shares."""

import datetime
import re
from collections.abc import Mapping, Sequence

from catchadvice.core.formats import listing, long_date
from catchadvice.core.results import Result
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.labels import simulated_files
from catchadvice.papers.attachments import logo_image
from catchadvice.papers.identity import IDENTIFIER, paper_identifier, revision
from catchadvice.papers.imprint import agenda_item, imprint, latin_names
from catchadvice.papers.markup import Md, escape
from catchadvice.papers.what_if import overrides_notice
from catchadvice.papers.wording import Figures, Wording


def _paper_number(name: str, cycle: Cycle) -> str:
    revised = revision(name)
    return " ".join(filter(None, [cycle.require(name).paper_number, revised.label if revised else None]))


def _revision_notice(name: str) -> str:
    if not (revised := revision(name)):
        return ""
    changes = "".join(f"- {escape(change)}\n" for change in revised.changes)
    return f"::: callout-note\n**Changes in {escape(revised.label)}**\n\n{changes}:::\n\n"


def footer(name: str, cycle: Cycle, result: Result, identifier: str | None = None) -> str:
    parts = (
        _paper_number(name, cycle),
        f"Identifier {identifier or paper_identifier(name, cycle, result)}",
        "What if: not advice" if cycle.settings.overridden else None,
        "Simulated data" if simulated_files(cycle, name) else None,
    )
    return " · ".join(part for part in parts if part)


def _place_logo(cycle: Cycle, figures: Figures) -> Md | None:
    if logo := logo_image(cycle):
        path = figures.folder / f"logo.{logo[0]}"
        if copy := figures.on_disk(path):
            copy.write_bytes(logo[1])
            return Md(path.as_posix())
    return None


def _with_keys_as_code(sentence: str) -> Md:
    """Messages put the names of keys between backticks, for the terminal."""
    parts = re.split(r"(`[\w.:= -]+`)", sentence)
    return Md("".join(part if place % 2 else escape(part) for place, part in enumerate(parts)))


def _more_parts(wording: Wording, title: str, part: str) -> dict[str, Sequence[str]]:
    name, cycle = wording.name, wording.cycle
    number, latin = _paper_number(name, cycle), latin_names(name, cycle)
    parts: dict[str, Sequence[str]] = {
        "head": [line for line in (number, agenda_item(name, cycle)) if line],
        "latin": latin,
    }
    if not all(escape(species) in title for species in latin):
        parts["subtitle"] = [listing(latin)]
    given = imprint(name, cycle, wording.project, title, number)
    return parts | {key: lines for key, lines in given.items() if part == "paper" or key == "institute"}


def cover(
    wording: Wording,
    figures: Figures,
    date: datetime.date,
    *,
    title: str,
    notices: str,
    abstract: str = "",
    part: str = "paper",
    sources: Mapping[str, str],
    with_imprint: bool = True,
) -> str:
    """`title`, `notices` and `abstract` are Markdown. `sources` names each quoted paper's files."""
    cycle, settings = wording.cycle, wording.cycle.require(wording.name)
    files = [file for paper in {wording.name, *sources} for file in cycle.files_of(paper)]
    front = wording.fill(
        "front",
        "front.md.j2",
        part=part,
        title=Md(title),
        authors=cycle.settings.authors if settings.authors is None else settings.authors,
        date=long_date(date),
        logo=_place_logo(cycle, figures),
        are_simulated={cycle.is_simulated(file) for file in files},
        notices=Md(overrides_notice(cycle) + _revision_notice(wording.name) + notices),
        abstract=Md(abstract),
        paper_number=_paper_number(wording.name, cycle),
        sources=sources,
        footer=footer(wording.name, cycle, wording.result, IDENTIFIER),
        # Only the cover of a project from release 3bf5609 prints these.
        warnings=[_with_keys_as_code(warning) for warning in wording.result.warnings],
    )
    if not with_imprint:
        return front.text
    more = wording.fill("imprint", "front.md.j2", parts=_more_parts(wording, title, part))
    return f"{front.text}\n\n{more.text}"
