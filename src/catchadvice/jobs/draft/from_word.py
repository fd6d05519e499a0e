"""Brings a co-author's edits and comments back from Word, as a proposed manuscript."""

import json
import re
import tempfile
from pathlib import Path

from catchadvice.core.errors import InputError, Problem
from catchadvice.core.formats import count
from catchadvice.core.markdown import Markdown, replaced
from catchadvice.core.templates import copy_project
from catchadvice.exchange.files import read_file
from catchadvice.exchange.statements import Statement, statements_in
from catchadvice.jobs.draft import Draft, proposals
from catchadvice.jobs.draft.word_blocks import Blocks
from catchadvice.jobs.draft.word_merge import Merge, Proposal
from catchadvice.jobs.draft.word_pairs import (
    has_equations,
    identifiers,
    paired,
    rebased,
    without_equations,
    wording,
)
from catchadvice.jobs.draft.word_prose import shown_changes
from catchadvice.jobs.draft.word_text import Paragraph, read_word
from catchadvice.legacy.filters import has_old_filters
from catchadvice.papers.handover import paper_date
from catchadvice.papers.identity import IDENTIFIERS
from catchadvice.papers.manuscript.assembly import assemble, page_of
from catchadvice.papers.manuscript.standard_text import hyphenated
from catchadvice.render.job import Job
from catchadvice.render.options import for_pandoc
from catchadvice.render.pandoc import write_paper
from catchadvice.render.qmd import front_matter
from catchadvice.render.word import finish_word

_MOST_NEW_WORDS = 20_000


def _as_rendered(paper: Draft, manuscript: str, identifier: str) -> tuple[list[Paragraph], str]:
    result = paper.passages.result
    with tempfile.TemporaryDirectory(prefix="catchadvice-", ignore_cleanup_errors=True) as scratch:
        project = Path(scratch).resolve()
        job = Job(
            project, paper.cycle.path, (paper.name,), ("docx",), paper_date(paper.cycle), project / ".cache"
        )
        copy_project(paper.project, project)
        cycle, allowed = paper.cycle_with(manuscript), paper.options.allow_code
        made = assemble(
            paper.name,
            cycle,
            result,
            paper.project,
            job.reports,
            allow_code=allowed,
            for_old_filters=has_old_filters(project),
        )
        front = for_pandoc(front_matter(job.reports / f"{paper.name}.qmd", project), job.date)
        write_paper(job, paper.name, front + made.markdown.replace(made.page.identifier, identifier), "docx")
        written = job.reports / f"{paper.name}.docx"
        finish_word(written, written, "", job.reports)
        return read_word(written.read_bytes(), paper.path.name, is_marked=True)


def _with_title(manuscript: str, title: str) -> str:
    start, line = Markdown(manuscript).body_start, f"title: {json.dumps(title, ensure_ascii=False)}"
    front = (
        re.sub(r"^title:.*\n(?:[ \t].*\n)*", "", manuscript[:start].lstrip(), flags=re.MULTILINE)
        or "---\n---\n\n"
    )
    return front.replace("\n", f"\n{line}\n", 1) + manuscript[start:]


def _with_options(manuscript: str, old: Statement, new: Statement) -> str:
    held = statements_in(Markdown(manuscript))
    same = (div for div, stated in held if (stated.kind, stated.options) == (old.kind, old.options))
    return replaced(manuscript, ((div.start, div.inside[0], new.opening) for div in same))


def _without_unused_notes(manuscript: str) -> str:
    """A footnote that was edited in Word comes back written inline."""
    text = Markdown(manuscript)
    used = {mark.name for mark in text.note_marks}
    unused = (note for note in text.tokens("note text") if note.name not in used)
    return replaced(manuscript, ((note.start, note.end + 1, "") for note in unused))


def _read(file: Path, tracked: bool = True) -> tuple[list[Paragraph], str]:
    return read_word(read_file(file, str(file)), str(file), tracked)


def _as_sent(
    edited: Path, sent: Path | None, today: list[Paragraph], identifier: str, report: Proposal
) -> list[Paragraph]:
    """The paper as the co-author got it, as far as that can be known."""
    new, footer = _read(edited)
    if sent:
        paragraphs, sent_footer = _read(sent)
        if identifiers(sent_footer) != identifiers(footer):
            message = f"Its identifier is not that of {edited}."
            raise InputError(Problem(message, "Give the file that your co-author got.", str(sent)))
        return paragraphs
    if identifier in footer:
        return today
    caution, remedy = "The manuscript or data have changed since the Word file was made.", "`--as-sent FILE`"
    untracked = _read(edited, tracked=False)[0]
    if [one.keys for one in untracked] == [one.keys for one in new]:
        report.cautions.append(
            f"{caution} Those changes show here as edits, and the proposal would undo them. "
            f"To keep them, add {remedy}, with the file that your co-author got."
        )
        return today
    report.cautions.append(
        f"{caution} So only tracked changes and comments are carried. The differences below are taken "
        f"to be your own. If any is your co-author's, add {remedy}, with the file that they got."
    )
    for old, now in paired(untracked, today if has_equations(new) else without_equations(today)):
        if not (old and now and wording(old) == wording(now)):
            nothing = Paragraph("text", [])
            report.cautions.append(f"  {shown_changes(old or nothing, now or nothing)}")
    return untracked


def _require_alike(old: list[Paragraph], new: list[Paragraph], paper: Draft, word_file: Path) -> None:
    """This also bounds the work of comparing the two."""
    remedy = f"Give the {paper.name}.docx of this cycle, as your co-author saved it."
    if sum(map({one.keys for one in new}.__contains__, (one.keys for one in old))) < len(old) / 10:
        raise InputError(Problem("It shares almost no text with this paper.", remedy, str(word_file)))
    words = [sum(len(paragraph.words) for paragraph in side) for side in (old, new)]
    if words[1] > words[0] + _MOST_NEW_WORDS:
        message = f"It has over {_MOST_NEW_WORDS:,} more words than this paper."
        raise InputError(Problem(message, remedy, str(word_file)))


def propose(paper: Draft, word_file: Path, as_sent: Path | None = None) -> Proposal:
    """Writes CYCLE/NAME.proposed.qmd, with any earlier proposal's edits. The manuscript is left alone."""
    new, margins = _read(word_file)
    report = Proposal(proposals.path_of(paper))
    composed = paper.composed()
    blocks, identifier = Blocks(composed), page_of(composed, paper.project).identifier
    old, own_margins = _as_rendered(paper, blocks.marked(), identifier)
    _require_alike(old, new, paper, word_file)
    sent = _as_sent(word_file, as_sent, old, identifier, report)
    start = proposals.starting_point(paper, report.cautions)
    if start is not paper:
        blocks = Blocks(start.composed())
        old = _as_rendered(start, blocks.marked(), identifier)[0]
    # LibreOffice drops them all unless its Math is installed.
    if has_equations(old) and not has_equations(new):
        sent = without_equations(sent)
        report.cautions.append("The Word file has lost every equation. The proposal keeps them.")
    clashes: list[str] = []
    if sent is not old:
        new, clashes = rebased(sent, new, old)
    report.cautions += clashes
    merge = Merge(start, blocks, old, new, report)
    text, expanded = blocks.manuscript(start.standards)
    text = _without_unused_notes(_with_title(text, merge.title) if merge.title else text)
    for key, restated in merge.restated.items():
        text = _with_options(text, start.passages.statements[key], restated)
    report.differences += [
        f"Expanded {count(paragraphs, 'paragraph')} of the standard passage `{hyphenated(name)}`."
        for name, paragraphs in expanded.items()
    ]
    if added := [
        word for word in re.findall(r"[^\W\d]{3,}", IDENTIFIERS.sub("", margins)) if word not in own_margins
    ]:
        report.not_carried.append(f"New words in a header or footer: {' '.join(dict.fromkeys(added))}")
    try:
        start.composed(text)
    except InputError as error:
        report.cautions += [
            str(problem).replace(paper.path.name, report.path.name, 1) for problem in error.problems
        ]
    report.cautions[:0] = proposals.save(paper, text)
    return report
