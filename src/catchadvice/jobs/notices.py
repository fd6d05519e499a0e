"""The one list of a cycle's notices, from which `check`, the preview, the index and `finalise` all speak."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from catchadvice import advice
from catchadvice.audit.published import doubts_about_previous
from catchadvice.core.errors import CatchAdviceError, InputError, Problem
from catchadvice.core.formats import exact
from catchadvice.core.notices import Notice, fault
from catchadvice.core.options import RunOptions
from catchadvice.core.registry import METHODS
from catchadvice.exchange.cycle import CYCLE_FILE, Cycle
from catchadvice.exchange.settings import Confirmation
from catchadvice.papers.manuscript.checklist import checklist
from catchadvice.render.brand_notices import brand_notices


def _of_paper(cycle: Cycle, name: str, project: Path, options: RunOptions | None) -> list[Notice]:
    try:
        return checklist(cycle, name, project, advice.run(name, cycle, options))
    except CatchAdviceError as error:
        problems = error.problems if isinstance(error, InputError) else [Problem(str(error), "")]
        return [
            fault(problem).model_copy(update={"paper": name, "code": "no_result"}) for problem in problems
        ]


def _answered(notice: Notice, confirmations: Sequence[Confirmation]) -> Notice:
    """A query is answered within its result already."""
    named = [one for one in confirmations if one.id == notice.id]
    if not notice.is_open or notice.code == "query" or not named:
        return notice
    if holding := [one for one in named if one.holds_for(notice.value)]:
        return notice.model_copy(update={"answer": holding[-1].reason})
    then = "with no `value`" if named[-1].value is None else f"at {exact(named[-1].value)}"
    return notice.model_copy(update={"message": f"{notice.message} The answer given {then} has lapsed."})


def cycle_notices(
    cycle: Cycle,
    names: Iterable[str],
    project: Path,
    options: RunOptions | None = None,
    listed: Mapping[str, Sequence[Notice]] | None = None,
) -> list[Notice]:
    """Every fault, open item and fact of these papers. `listed` has any checklist that is made already."""
    names, listed = [name for name in names if name in cycle.sections], listed or {}
    notices = [*doubts_about_previous(cycle, names, project), *brand_notices(project)]
    if cycle.settings.overridden:
        message = "It was made with overrides, and so cannot be tabled."
        remedy = "Put those settings in the cycle's own cycle.yml, or list them under `scenarios`."
        notices.append(
            Notice(code="overridden", kind="fault", message=message, remedy=remedy, file=CYCLE_FILE)
        )
    for name in names:
        notices += listed[name] if name in listed else _of_paper(cycle, name, project, options)
        if argument := METHODS[name].argument:
            with suppress(CatchAdviceError):
                notices += argument.lapsed_unnoted(cycle, advice.run(name, cycle, options), project).values()
    # An open item on an index is one on the advice that rests on it. Its faults are the advice's already.
    feeding = (part for name in names for part in cycle.parts(name) if METHODS[part].feeds)
    for part in dict.fromkeys(part for part in feeding if part not in names):
        with suppress(CatchAdviceError):
            notices += advice.run(part, cycle, options).notices
    return [_answered(notice, cycle.settings.confirmed) for notice in dict.fromkeys(notices)]


def blocking(notices: Iterable[Notice]) -> list[Notice]:
    """Those that stop `finalise`."""
    return [notice for notice in notices if notice.kind == "fault" or notice.is_open]
