"""Finds every problem in a cycle at once, and what stands between its drafts and the meeting."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from catchadvice.advice import load_inputs, queries_on
from catchadvice.core.errors import InputError, Problem
from catchadvice.core.notices import Notice, fault
from catchadvice.core.options import RunOptions
from catchadvice.core.project import find_project
from catchadvice.core.registry import find_method
from catchadvice.core.results import Query
from catchadvice.exchange.authored import manuscript_file
from catchadvice.exchange.cycle import Cycle, load_cycle
from catchadvice.exchange.reader import Reader, problems_behind
from catchadvice.jobs.notices import blocking, cycle_notices
from catchadvice.papers.attachments import attachment_problems


@dataclass(frozen=True)
class CheckReport:
    """What `check` found. `notes` say what was read and skipped. Open `queries` are `warnings` too.

    `checklist` has each paper's other open items. All are views of `notices`.
    """

    problems: tuple[Problem, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    queries: tuple[Query, ...] = ()
    checklist: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    notices: tuple[Notice, ...] = ()

    @property
    def is_final(self) -> bool:
        """Whether nothing that was checked would stop `finalise`."""
        return not blocking(self.notices)


def _has_checklist(cycle: Cycle, name: str, every_paper: bool) -> bool:
    if every_paper and not getattr(find_method(name).running, "SLOW", False):
        return True
    return any(file == manuscript_file(name) or file.startswith(f"{name}-") for file in cycle.texts)


def check(
    cycle: Cycle | str | Path,
    *,
    every_paper: bool = False,
    final: bool = False,
    options: RunOptions | None = None,
) -> CheckReport:
    """Find every problem in a cycle's settings, files and manuscripts.

    Args:
        cycle: A cycle's folder, or its cycle.yml.
        every_paper: Make a checklist for each paper, and not only for those with text of the authors' own.
            A checklist needs the paper's result, so that of a slow method waits for a manuscript.
        final: Check all that `finalise` would, slow methods too.
        options: Whether the cycle's own code may run, and on how many cores.

    Returns:
        The problems, warnings, queries and checklists. Bad input raises nothing.

    >>> from catchadvice import api
    >>> api.check("data_exchange/declared-rule").problems
    ()
    """
    try:
        cycle = cycle if isinstance(cycle, Cycle) else load_cycle(cycle, lenient=True)
    except InputError as error:
        return CheckReport(error.problems, (), (), notices=tuple(map(fault, error.problems)))
    project = find_project()
    problems, notes = [*cycle.problems, *attachment_problems(cycle, project)], []
    queries: list[Query] = []
    read: list[Notice] = []
    for name in cycle.sections:
        reader = Reader(cycle)
        try:
            queries += queries_on(name, load_inputs(name, cycle, reader), reader)
        except InputError as error:
            problems += [*reader.problems, *error.problems]
            problems += problems_behind(find_method(name).reading.load, cycle)
        read += [notice.model_copy(update={"paper": name}) for notice in reader.notices]
        notes += reader.notes
    on_inputs = [*(query.as_notice() for query in queries), *read]
    notices, papers = [*map(fault, problems), *on_inputs], []
    if not problems:
        papers = [name for name in cycle.sections if final or _has_checklist(cycle, name, every_paper)]
        listed = {
            name: [notice for notice in on_inputs if notice.id.startswith(f"{name}.")]
            for name in cycle.sections.keys() - papers
        }
        notices = cycle_notices(cycle, cycle.sections, project, options, listed)
        problems = [
            one.as_problem()
            for one in notices
            if one.kind == "fault" and (one.code != "no_result" or (one.file or "").startswith("templates/"))
        ]
        on_inputs[:0] = [notice for notice in notices if notice.code == "previous_edited"]
        asked = {notice.id for notice in notices}
        notes += [
            f"There is no {'query' if one.query else 'open item'} `{one.id}` now, so its confirmation can go."
            for one in cycle.settings.confirmed
            if one.id not in asked and (one.query or final)
        ]
    warnings = tuple(dict.fromkeys(str(notice) for notice in on_inputs if notice.answer is None))
    others = [notice for notice in blocking(notices) if str(notice) not in warnings]
    return CheckReport(
        tuple(dict.fromkeys(problems)),
        warnings,
        tuple(dict.fromkeys(notes)),
        tuple(queries),
        {
            name: tuple(str(one) for one in others if one.paper == name and one.as_problem() not in problems)
            for name in papers
        },
        tuple(dict.fromkeys(notices)),
    )
