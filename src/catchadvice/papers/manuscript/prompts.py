"""Keeps a manuscript's statements in step: asks for those that it lacks, and clears last year's."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from catchadvice.core.markdown import Markdown, Token, replaced, within
from catchadvice.core.registry import METHODS
from catchadvice.core.results import Result
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.statements import Statement, statements_in


class Prompt(NamedTuple):
    """An empty statement, a hint on how to fill it, and the passage after which it belongs."""

    statement: Statement
    hint: str
    passage: str


class TypedText(NamedTuple):
    """Words from cycle.yml. The numbers in those of an earlier year are history, and are not checked."""

    about: str
    text: str
    is_current: bool


def end_of_body(manuscript: Markdown) -> int:
    """Where the references or the appendices begin."""
    for heading in manuscript.tokens("heading"):
        if heading.name == "#" and re.match(r"References\b|.*\.appendix\b", manuscript.inside(heading)):
            return next(
                (div.start for div in manuscript.divs if div.start < heading.start < div.end), heading.start
            )
    return len(manuscript.text)


def _reopened(div: Token, statement: Statement) -> tuple[int, int, str]:
    return div.start, div.inside[0], statement.opening


def with_prompts(text: str, name: str, cycle: Cycle, result: Result, project: Path) -> tuple[str, list[str]]:
    """Adds an empty statement for each that is wanted, and notes the evidence of any that has none.

    Also gives a line for each change.
    """
    manuscript, argument = Markdown(text), METHODS[name].argument
    if not argument:
        return text, []
    held, changes, lines = statements_in(manuscript), [], []
    lapsed = argument.lapsed_unnoted(cycle, result, project)
    prompts = list(argument.prompts(cycle, result))
    flagged = {blank.subject: blank.options["years"] for blank, _, _ in prompts if "years" in blank.options}
    for div, given in held:
        statement, years = given, flagged.get(given.subject)
        if given.subject not in lapsed and not given.options.get("evidence"):
            statement = argument.with_evidence(statement, result)
        # With more years and its old evidence, a judgement lapses, and so is asked for again.
        if years and given.options.get("years", years) != years and given.options.get("by") != "committee":
            statement = statement.with_options(years=years)
            lines.append(f"The judgement on `{given.subject}` must now cover {years}.")
        statement = statement if given.text else argument.with_evidence(statement, result)
        if statement != given:
            changes.append(_reopened(div, statement))
        if statement.options.get("evidence") != given.options.get("evidence"):
            lines.append(f"Noted the evidence for the judgement on `{given.subject}`.")
    codes = (code for code in manuscript.shortcodes if code.name == "standard")
    ends = {
        "".join(code.words).replace("-", "_"): code.end for code in codes if not _is_in_div(manuscript, code)
    }
    subjects = {(statement.kind, statement.subject) for _, statement in held}
    for blank, hint, passage in prompts:
        if (blank.kind, blank.subject) not in subjects:
            div_text = f"{blank.opening}\n<!-- {re.sub('--+', '–', hint)} -->\n\n:::"
            at = ends.get(passage, end_of_body(manuscript))
            changes.append((at, at, f"\n\n{div_text}" if passage in ends else f"\n{div_text}\n\n"))
            lines.append(f"Added an empty {blank.kind}{f' for `{blank.subject}`' * bool(blank.subject)}.")
    return replaced(text, changes), lines


def _is_in_div(manuscript: Markdown, token: Token) -> bool:
    return any(div.start <= token.start < div.end for div in manuscript.divs)


def with_evidence_renewed(text: str, name: str, subjects: Collection[str], result: Result) -> str:
    """Notes today's evidence in the judgements on these checks."""
    argument = METHODS[name].argument
    changes = (
        _reopened(div, argument.with_evidence(statement, result))
        for div, statement in statements_in(Markdown(text))
        if argument and statement.kind == "judgement" and statement.subject in subjects
    )
    return replaced(text, changes)


def for_next_cycle(text: str, name: str, cycle: Cycle) -> str:
    """Without the statements that were for one meeting, or the footnotes that only they had."""
    manuscript, argument, changes, gone = Markdown(text), METHODS[name].argument, [], set()
    for div, statement in statements_in(manuscript) if argument else ():
        if argument and (kept := argument.carried(statement, cycle)):
            changes.append(_reopened(div, kept))
        else:
            changes.append((div.start, div.end + 1 + text.startswith("\n\n", div.end), ""))
            gone |= {mark.start for mark in within(manuscript.note_marks, *div.span)}
    used = {mark.name for mark in manuscript.note_marks if mark.start not in gone}
    changes += [(*note.span, "") for note in manuscript.tokens("note text") if gone and note.name not in used]
    return replaced(text, changes)
