"""What stands between a draft and the meeting, and what a manuscript takes into the next cycle."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import groupby
from pathlib import Path

from catchadvice import advice
from catchadvice.core import formats
from catchadvice.core.errors import CatchAdviceError, InputError
from catchadvice.core.markdown import GONE, Markdown, covering
from catchadvice.core.notices import Notice, fact, fault, open_item
from catchadvice.core.project import find_project
from catchadvice.core.registry import METHODS
from catchadvice.core.results import Result
from catchadvice.exchange.authored import manuscript_file, standard_file, with_line_ends_of
from catchadvice.exchange.cycle import CYCLE_FILE, Cycle
from catchadvice.exchange.decoding import decode_text
from catchadvice.exchange.statements import statements_in
from catchadvice.papers.attachments import authors_text_files
from catchadvice.papers.live import LiveNumber, numbers_in
from catchadvice.papers.manuscript.composition import Composition, standard_manuscript
from catchadvice.papers.manuscript.expansion import expansions, stale_passages, with_markers, without_standard
from catchadvice.papers.manuscript.numbers import shortcode_for
from catchadvice.papers.manuscript.parts import ALWAYS_PRINTED
from catchadvice.papers.manuscript.passages import Passages, passages_of
from catchadvice.papers.manuscript.prompts import for_next_cycle
from catchadvice.papers.manuscript.source import Source
from catchadvice.papers.manuscript.standard_text import Standards, hyphenated, passage_of
from catchadvice.papers.manuscript.typed import Candidates, Typed, numbers_of, typed_numbers
from catchadvice.papers.overrides import sets_out_paper
from catchadvice.papers.values import Value

_PLACEHOLDER = re.compile(
    r"\b(?:TODO|TO DO|FIXME|TBD|TBC|TBA|X{2,}+|(?i:todo:|xxx++|lorem ipsum|placeholder))(?!\w)|\?{2,}"
    r"|\[(?i:(?:insert|add|check|cite|citation needed|ref|to come)\b[^\[\]\n]*+|\.\.\.|…)\](?![({])"
)
_SLIPS = {
    r"(?<![\w\[])((?:Figure|Fig\.|Table|Section|Equation)[ \u00a0][A-Z]?[0-9]+(?:\.[0-9]+)*)\b"
    r"(?!\s(?:of|in)\s[^a-z\s])(?![^\[\]]{0,200}+\])(?![^()]{0,200}, [0-9]{4}\))": (
        "“{0}” is typed, and will not follow the numbering. Use its label, as in `@fig-map`, "
        "or keep it as `[{0}]{{.fixed}}`."
    ),
    r"^(#{1,6}[A-Za-z]\w*)": "“{0}” prints as text. For a heading, put a space after the #.",
    rf"(?:\A|\n\n)(?:{GONE}+\n)*"
    rf"(?:(?![-*+] |[0-9]+[.)] |[\s#:|>$\ufffc{GONE}]|\{{\{{< *(?!value)\w).+\n)+"
    r"((?:[-*+]|1[.)]) )": ("This list prints as running text. Put a blank line before it."),
}
_IN_A_MANUSCRIPT = " in a manuscript (`catchadvice draft`)"
_MOST_TYPED = 1_000
_FROM_WORD = ("comment from ", "overtyped: ", "not carried: ")


def _item(code: str, source: Source, offset: int, message: str, subject: str) -> Notice:
    return open_item(code, message, subject=subject, file=source.file, line=source.line(offset))


def _own_sources(cycle: Cycle, name: str) -> list[Source]:
    """The manuscript, if the cycle has one, and each NAME-BLOCK.md."""
    file, texts = manuscript_file(name), {}
    with suppress(InputError):
        texts = {file: decode_text(cycle.texts[file], file)} if file in cycle.texts else {}
        texts |= {file: text for file, (_, text) in authors_text_files(cycle, name).items()}
    sources = []
    for file, text in texts.items():
        # Composing the paper reports a manuscript that is beyond the limits.
        with suppress(InputError):
            sources.append(Source(file, text))
    return sources


def _results(cycle: Cycle, names: list[str]) -> Iterator[Value]:
    for name in names:
        with suppress(CatchAdviceError):
            yield Value(name, advice.run(name, cycle))


class _Numbers:
    """Tells which value, of this cycle or the last, a typed number may be."""

    def __init__(self, cycle: Cycle, passages: Passages) -> None:
        self._cycle, self._passages = cycle, passages

    @cached_property
    def _candidates(self) -> tuple[Candidates, Candidates]:
        cycle, passages, name = self._cycle, self._passages, self._passages.name
        printed = [number for block in passages.blocks for number in numbers_in(passages.get(block).text)]
        others = [
            other for other in cycle.sections if other in (*METHODS[name].uses, *passages.wording.others)
        ]
        before = _results(cycle.previous, [name, *others]) if cycle.previous else ()
        return Candidates([passages.own, *_results(cycle, others)], printed), Candidates(before, printed)

    def _likeliest(self, number: Typed) -> tuple[LiveNumber, str] | None:
        now, before = self._candidates
        current, past = now.match(number), before.match(number)
        if current and (not past or current[0] <= past[0]):
            found = "and will not follow the data."
            if equals := [f"`{name}`" for name in now.equals(current[1].key)]:
                found += f" It also equals {formats.listing(equals)} in this cycle: check which you mean."
            return current[1], found
        if past:
            today = self._passages.value(past[1].key)
            now_is = f", which is now {past[1].format(today.content)}" if today and today.is_number else ""
            return past[1], f"and is last cycle's `{past[1].key}`{now_is}."
        return None

    def item(self, number: Typed, is_argued: bool, where: str = "", keep: str = "") -> Notice | None:
        """In the argument, a figure that is no value at all may be one that a revision has left behind."""
        keep = keep or f"keep it as `[{number.text}]{{.fixed}}`"
        if likeliest := self._likeliest(number):
            code, message = "typed", f"“{number.text}” is typed, {likeliest[1]}"
            remedy = f"Write `{shortcode_for(likeliest[0], self._passages)}`{where}, or {keep}."
        elif is_argued and number.is_quantity:
            code, message = (
                "unmatched",
                f"“{number.text}” is typed, and is no value of this cycle: it may be out of date.",
            )
            remedy = f"Write a `value`{where}. If it comes from elsewhere, {keep}."
        else:
            return None
        return open_item(code, message, remedy, number.text)


def _typed(source: Source, numbers: _Numbers, kept: str) -> Iterator[Notice]:
    """Years are left to `next`. So are the constants that an expanded passage brought with it."""
    constants = {number.text for number in typed_numbers(Markdown(kept))}
    where = "" if source.file.endswith(".qmd") else _IN_A_MANUSCRIPT
    typed = [number for number in typed_numbers(source) if not number.is_year]
    for number in typed[:_MOST_TYPED]:
        is_argued = bool(covering(source.statements, number.offset))
        if (is_argued or number.text not in constants) and (item := numbers.item(number, is_argued, where)):
            yield item.model_copy(update={"file": source.file, "line": source.line(number.offset)})
    for number in typed[_MOST_TYPED:][:1]:
        message = f"Only the first {_MOST_TYPED:,} typed numbers are checked. Put long tables in CSV files."
        yield _item("unchecked", source, number.offset, message, "")


def _in_settings(cycle: Cycle, name: str, numbers: _Numbers) -> Iterator[Notice]:
    """The argument in cycle.yml prints as typed, so nothing in it follows the data."""
    argument = METHODS[name].argument
    for about, text, is_current in argument.typed_texts(cycle) if argument else ():
        items = [
            open_item("placeholder", f"“{found[0]}” is a placeholder.", "Replace it.", found[0])
            for found in _PLACEHOLDER.finditer(text)
        ]
        if "{{<" in text:
            remedy = f"Write it{_IN_A_MANUSCRIPT}."
            items.append(open_item("slip", "A shortcode prints here as typed.", remedy, "shortcode"))
        typed = [number for number in numbers_of(text) if is_current and not number.is_year][:_MOST_TYPED]
        keep = "answer this item under `confirmed`"
        items += filter(None, (numbers.item(number, True, _IN_A_MANUSCRIPT, keep) for number in typed))
        for item in items:
            yield item.model_copy(
                update={
                    "file": CYCLE_FILE,
                    "message": f"In {about}, {item.message[0].lower()}{item.message[1:]}",
                }
            )


def _unwritten(source: Source) -> Iterator[Notice]:
    """Each has the name that the review gives to its want, so that it is listed and answered once."""
    for div, statement in statements_in(source):
        if statement.lacking:
            code, subject = "unjudged" if statement.kind == "judgement" else "placeholder", statement.subject
            if statement.kind == "recommendation":
                code, subject = "no_next_block" if subject else "no_recommendation", ""
            about = f" for `{statement.subject}`" * bool(statement.subject)
            message = f"The {statement.kind}{about} is not yet written."
            yield _item(
                code, source, div.start, f"{message} Fill in {formats.listing(statement.lacking)}.", subject
            )


def _stale(source: Source, standards: Standards, passages: Passages) -> Iterator[Notice]:
    source = Source(source.file, with_markers(source.text, standards))
    for stale in stale_passages(source.text, standards, passages):
        command, name = f"draft {passages.name} CYCLE", stale.passage
        if stale.changes is None:
            message = (
                f"The note of what the passage `{name}` said is lost from {standard_file(passages.name)}. "
                f"Check yours, then run `{command} --reviewed {name}`."
            )
        else:
            versions = "".join(change.shown() for change in stale.changes)
            message = (
                f"The standard passage `{name}` would now say something else. Run `{command} --update`, "
                f"or correct yours and run `--reviewed {name}`.{versions}"
            )
        yield _item("stale", source, stale.offset, message, name)


def _slips(source: Source) -> Iterator[Notice]:
    """What renders, but most likely not as it was meant."""
    for pattern, message in _SLIPS.items():
        for found in re.finditer(pattern, source.prose, re.MULTILINE):
            yield _item("slip", source, found.start(1), message.format(found[1].strip()), found[1].strip())


def _placeholders(cycle: Cycle, name: str, sources: list[Source]) -> Iterator[Notice]:
    for source in sources:
        for found in _PLACEHOLDER.finditer(
            source.text[: source.body_start] + source.prose[source.body_start :]
        ):
            yield _item(
                "placeholder", source, found.start(), f"“{found[0]}” is a placeholder. Replace it.", found[0]
            )
        for comment in source.tokens("comment"):
            if (note := source.inside(comment).strip()).startswith(_FROM_WORD):
                message = f"From Word, {note} Settle it, and delete the note."
                yield _item("comment", source, comment.start, message, note[:40])
    settings = cycle.require(name)
    authors = cycle.settings.authors if settings.authors is None else settings.authors
    shown = [
        settings.title,
        settings.paper_number,
        cycle.settings.meeting,
        *map(cycle.source_of, cycle.files_of(name)),
    ]
    for text in (*shown, *(text for author in authors for text in (author.name, author.affiliation))):
        if text and _PLACEHOLDER.search(text):
            yield open_item(
                "placeholder", f"“{text}” holds a placeholder.", "Replace it.", text, file=CYCLE_FILE
            )


def _of_composition(cycle: Cycle, name: str, result: Result, project: Path) -> Iterator[Notice]:
    try:
        paper = Composition(name, cycle, result, project)
    except InputError as error:
        yield from map(fault, error.problems)
        return
    for part, sentence in paper.dropped:
        message = f"This standard sentence is left out, since what it refers to is gone: “{sentence}”"
        remedy = "To settle it, put that back, or expand the passage."
        yield _item("dropped", paper.source, part.start, f"{message} {remedy}", part.name)
    for heading in paper.bare_headings():
        yield _item(
            "placeholder",
            paper.source,
            heading.start,
            "This section is empty. Write it, or remove it.",
            heading.text.strip("# \n"),
        )
    for part in paper.parts:
        if part.kind == "standard" and part.start == part.end:
            message = f"The manuscript does not place `{part.name}`, so it prints at the end of the body."
            remedy = f"To move it, put `{{{{< standard {part.name} >}}}}` where you want it."
            yield fact("unplaced", message, remedy, part.name, file=paper.source.file)
    yield from paper.todos
    yield from paper.passages.wording.unplaced(part.name for part in paper.parts)


def checklist(
    cycle: Cycle, name: str, project: Path | None = None, result: Result | None = None
) -> list[Notice]:
    """One paper's part of `cycle_notices`. It draws nothing, and runs none of a manuscript's code."""
    project, result = project or find_project(), result or advice.run(name, cycle)
    sources, items = _own_sources(cycle, name), list[Notice]()
    if manuscript_file(name) in cycle.texts or not sets_out_paper(project, name):
        items += _of_composition(cycle, name, result, project)
    # Where a revision has broken the manuscript, this is the explanation, and must be shown with the faults.
    stale = "fault" if any(item.kind == "fault" for item in items) else "open"
    passages = passages_of(name, cycle, result, project)
    numbers = _Numbers(cycle, passages)
    for source in sources:
        standards = Standards.of(cycle, name) if source.file.endswith(".qmd") else Standards()
        items += [item.model_copy(update={"kind": stale}) for item in _stale(source, standards, passages)]
        kept = " ".join(written for kept in standards.kept.values() for written, _ in kept.sentences)
        items += [*_typed(source, numbers, kept), *_slips(source)]
    items += [*_in_settings(cycle, name, numbers), *_placeholders(cycle, name, sources), *result.notices]
    unwritten = [item for source in sources if source.file.endswith(".qmd") for item in _unwritten(source)]
    asked = {(item.code, item.subject) for item in unwritten}
    items = [*unwritten, *(item for item in items if (item.code, item.subject) not in asked)]
    files = [
        file.file for file in cycle.files_of(name) if not (cycle.is_simulated(file) or cycle.source_of(file))
    ]
    if files:
        message = f"No source is stated for {formats.listing(files)}."
        items.append(open_item("source", message, "Add each under `sources`.", file=CYCLE_FILE))
    return list(dict.fromkeys(item.model_copy(update={"paper": name}) for item in items))


def _left_out(manuscript: str, name: str, standards: Standards) -> list[str]:
    """The passages of the standard manuscript that this one neither places nor has expanded."""

    def placed(source: Markdown) -> list[str]:
        return [passage_of(code) for code in source.shortcodes if code.name == "standard"]

    kept = {
        *placed(Markdown(manuscript)),
        *(expansion.block for expansion in expansions(manuscript, standards)),
    }
    with suppress(InputError):
        standard = placed(standard_manuscript(find_project(), name))
        return [f"`{hyphenated(block)}`" for block in standard if block not in (*kept, *ALWAYS_PRINTED)]
    return []


def _to_review(file: str, text: str, standards: Standards) -> Iterator[Notice]:
    if absent := _left_out(text, file.removesuffix(".qmd"), standards):
        message = f"It leaves out {formats.listing(absent)}, which may have something to say next year."
        yield fact("review", message, file=file)
    source = Source(file, without_standard(text, standards))
    for line, numbers in groupby(typed_numbers(source), lambda number: source.line(number.offset)):
        typed = formats.listing(dict.fromkeys(f"“{number.text}”" for number in numbers))
        yield fact("review", f"Review the typed {typed}.", file=file, line=line)


def carried_forward(cycle: Cycle) -> tuple[dict[str, bytes], list[Notice]]:
    """The manuscripts and their files, by path, and what to review in them."""
    files = {file: text for file, text in cycle.texts.items() if not file.endswith(".md")}
    review: list[Notice] = []
    for name, file in ((name, manuscript_file(name)) for name in sorted(METHODS)):
        if file in files:
            given, standards = decode_text(files[file], file), Standards.of(cycle, name)
            text = re.sub(r"<!-- folded in: [^<\n]* -->\n", "", with_markers(given, standards))
            text = for_next_cycle(text, name, cycle)
            files[file] = files[file] if text == given else with_line_ends_of(files[file], text)
            files |= {standard_file(name): kept} if (kept := standards.written([text])) else {}
            review += _to_review(file, text, standards)
    return files, review
