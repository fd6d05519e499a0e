"""Writes a composed paper, or its sheet or slides, as the Markdown that both engines give to pandoc."""

import json
import re
from collections.abc import Callable, Mapping
from dataclasses import astuple, dataclass
from pathlib import Path

from catchadvice.core.results import Result
from catchadvice.exchange.authored import manuscript_file
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.labels import simulated_files
from catchadvice.papers import behind, identity
from catchadvice.papers.attachments import authors_text
from catchadvice.papers.chart import Chart
from catchadvice.papers.front import cover
from catchadvice.papers.grid import Grid
from catchadvice.papers.handover import WORK_FOLDER, paper_date
from catchadvice.papers.live import LiveNumber, numbers_in, plain, replace_numbers
from catchadvice.papers.manuscript.composition import Composition
from catchadvice.papers.manuscript.parts import Part
from catchadvice.papers.manuscript.references import labels_in, without_dead_references
from catchadvice.papers.manuscript.source import ATTRIBUTES, CLASSES
from catchadvice.papers.wording import EXHIBIT, Exhibit, Figures, block_names

SUMMARIES = ("sheet", "slides")
Draw = Callable[[Exhibit], str]


@dataclass(frozen=True)
class Assembled:
    """`markdown` is for pandoc, and `page` is what the record keeps of the paper, sheet and slides."""

    markdown: str
    page: identity.Page


def has_part(project: Path, name: str, part: str) -> bool:
    return part == "paper" or part in block_names(project, name)


def _undrawn(exhibit: Exhibit) -> str:
    return exhibit.content.markdown() if isinstance(exhibit.content, Grid) else ""


def _with_exhibits(text: str, exhibits: Mapping[str, Exhibit], draw: Draw) -> str:
    return EXHIBIT.sub(lambda mark: (one := exhibits[mark[1]]).frame(draw(one), one.caption), text)


def _spans(text: str) -> str:
    return replace_numbers(text, LiveNumber.span)


def _body(paper: Composition, draw: Draw, place: Callable[[Part, str], str]) -> str:
    """`place` gives what stands in the authors' text for each part that the product supplies."""
    text = []
    for part in paper.parts:
        if part.kind == "prose":
            text.append(part.text)
        elif part.kind == "heading":
            # Markdown reads a heading as text unless a blank line comes before it.
            text.append(f"\n{part.text}")
        elif part.kind == "statement" and not part.shown:
            text.append("\n")
        elif part.kind != "exhibit":
            text.append(f"\n{place(part, _with_exhibits(part.shown, part.exhibits, draw))}\n")
        elif (exhibit := part.exhibits[part.name]) and part.text:
            text.append(exhibit.frame(place(part, draw(exhibit)), part.text))
        else:
            text.append(f"\n{place(part, exhibit.frame(draw(exhibit), exhibit.caption))}\n")
    return "".join(text)


def _words(paper: Composition) -> str:
    def readable(part: Part, shown: str) -> str:
        if part.kind == "cell":
            return paper.source.text[part.start : part.end]
        return f"{shown}\n\n{paper.attached_to(part)}"

    code = [piece.body for piece in paper.source.code if piece.kind == "inline"]
    return "\n\n".join([paper.title, paper.cover_text("notices"), _body(paper, _undrawn, readable), *code])


def _for_pandoc(paper: Composition, figures: Figures) -> str:
    """A cycle's manuscript may be a stranger's. As hex it passes both engines untouched, with a slot for each
    standard part. authors-text.lua reads it as harmless prose, and then fills the slots.
    """
    slots: list[str] = []

    def attached(part: Part, shown: str) -> str:
        return shown if part.before else shown + authors_text(paper.cycle, paper.name, part.name)

    def slot(part: Part, shown: str) -> str:
        slots.append(f":::::::: standard-part\n{_spans(attached(part, shown))}\n\n::::::::\n\n")
        return f"::: slot-{len(slots)}\n:::"

    is_own = paper.source.file == manuscript_file(paper.name)
    text = _spans(_body(paper, lambda exhibit: exhibit.body(figures), slot if is_own else attached))
    sealed = {
        "file": paper.source.file,
        "source": paper.source.text,
        "text": text,
        "bibliographies": list(paper.bibliographies.items()),
        "classes": CLASSES,
        "attributes": ATTRIBUTES,
    }
    return f"{''.join(slots)}``` manuscript\n{json.dumps(sealed).encode().hex()}\n```\n" if is_own else text


def _summary(paper: Composition, part: str, draw: Draw) -> str:
    """A sheet or a talk stands alone, so it has no labels but its own."""
    passage = paper.passages.get(part)
    has = frozenset([*labels_in(passage.text), *passage.exhibits]).__contains__
    passage = paper.passages.get(part, has)
    return without_dead_references(_with_exhibits(passage.text, passage.exhibits, draw), has)[0]


def _run_code(paper: Composition, project: Path, figures: Figures, allow_code: bool) -> dict[int, str]:
    source, name, cycle = paper.source, paper.name, paper.cycle
    if not source.code:
        return {}
    if source.file == manuscript_file(name) and not allow_code:
        remedy = "Read it, and if you trust it add `--allow-code` (with Quarto, `-P allow_code:true`)."
        source.report(source.code[0].start, "The manuscript holds Python code.", remedy)
        source.stop_on_problems()
    from catchadvice.papers.manuscript.cells import run_code
    from catchadvice.papers.material import Material

    material = Material(name, cycle, paper.passages.result, project)
    outputs = run_code(source, material, cycle.path.parent, figures, bool(simulated_files(cycle, name)))
    figures.changed.update(material.changed_figures)
    return outputs


def _evened(space: re.Match[str]) -> str:
    return "\n\n" if space[0].count("\n") > 1 else space[0]


def page_of(paper: Composition, project: Path) -> identity.Page:
    """Spacing and comments do not count, so an untouched draft has the identifier of a paper without one."""
    words = {paper.name: _words(paper)}
    for part in filter(paper.passages.wording.blocks.__contains__, SUMMARIES):
        words[f"{paper.name}-{part}"] = _summary(paper, part, _undrawn)
    numbers = [
        identity.LiveNumber(paper=name, key=key, filters=(astuple(number.format),), printed=number.text)
        for text in words.values()
        for number in numbers_in(text)
        if number.is_of_result
        for name, key in [number.key.split(".", 1)]
    ]
    text = {stem: re.sub(r"\s{2,}+", _evened, plain(text)).strip() for stem, text in words.items()}
    return identity.make_page(paper.name, paper.cycle, paper.passages.result, project, text, numbers)


def assemble(
    name: str,
    cycle: Cycle,
    result: Result,
    project: Path,
    reports: Path | None = None,
    *,
    part: str = "paper",
    for_word: bool = True,
    allow_code: bool = False,
    changed: Mapping[str, Chart] | None = None,
    for_old_filters: bool = False,
) -> Assembled:
    """A `paper`, `sheet` or `slides`. Its images go in `reports`/_work/NAME, and are named from `reports`.

    The first release's filters would take the imprint for the whole cover, and print the numbers' sources.
    """
    figures = Figures(reports and reports.absolute(), WORK_FOLDER / name, for_word, dict(changed or {}))
    paper = Composition(name, cycle, result, project, figures=figures)
    page = page_of(paper, project)
    if part == "paper":
        if outputs := _run_code(paper, project, figures, allow_code):
            paper = Composition(name, cycle, result, project, paper.source, figures, outputs)
        body, notices = _for_pandoc(paper, figures), paper.cover_text("notices")
    else:
        body = _spans(_summary(paper, part, lambda exhibit: exhibit.body(figures)))
        notices = paper.cover_text("notices", lambda _: False)
    sources = {
        other: paper.passages.sources(other) for other in sorted({name, *(one.paper for one in page.numbers)})
    }
    front = cover(
        paper.passages.wording,
        figures,
        paper_date(cycle),
        title=paper.title,
        notices=notices,
        part=part,
        sources={other: "; ".join(lines) for other, lines in sources.items()},
        with_imprint=not for_old_filters,
    )
    if not for_old_filters:
        others = paper.passages.wording.others
        front += "\n\n" + behind.markdown(
            behind.sources(page.numbers, cycle, lambda other: others.get(other, result), sources)
        )
    return Assembled(f"{_spans(front)}\n\n{body}\n".replace(identity.IDENTIFIER, page.identifier), page)
