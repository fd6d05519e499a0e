"""The authors' argument: a manuscript's judgements, issues and recommendations, with those of cycle.yml."""

import json
import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any, get_args

from catchadvice import advice
from catchadvice.core.cache import cache_folder
from catchadvice.core.errors import CatchAdviceError, InputError, Problem, suggest
from catchadvice.core.hashing import sha256
from catchadvice.core.notices import Notice, open_item
from catchadvice.exchange.authored import manuscript_file
from catchadvice.exchange.cycle import CYCLE_FILE, Cycle, load_cycle
from catchadvice.exchange.files import read_file
from catchadvice.exchange.records.chain import records_of
from catchadvice.exchange.rendered import rendered_folder
from catchadvice.exchange.statements import Statement, written_statements
from catchadvice.exchange.validation import validate
from catchadvice.exchange.writing import write_whole
from catchadvice.methods.metarules.judgement import evidence_for, has_lapsed
from catchadvice.methods.metarules.parameters import (
    Advice,
    Decision,
    FlagJudgement,
    Issue,
    Judgement,
    Recommendation,
)
from catchadvice.methods.metarules.result import Check, Review
from catchadvice.methods.metarules.settings import Settings
from catchadvice.papers.manuscript.numbers import Values
from catchadvice.papers.manuscript.prompts import Prompt, TypedText
from catchadvice.papers.manuscript.statements import Writer, with_plain_statements

NAME = "metarules"
FILE = manuscript_file(NAME)
_YEARS = re.compile(r"([0-9]{4})(?: ?(?:--?|–|to) ?([0-9]{4}))?")


def _years(text: str) -> list[int] | str:
    """Text that lists no years is left for validation to refuse.

    >>> _years("2019–2021, 2024")
    [2019, 2020, 2021, 2024]
    """
    spans = [range(int(first), int(last or first) + 1) for first, last in _YEARS.findall(text[:500])]
    if not spans or not all(spans) or re.sub(r"[\s,;\[\]]|and", "", _YEARS.sub("", text)):
        return text
    return sorted({year for span in spans for year in span})


class _Joining:
    """Adds statements to the `settings` of cycle.yml. `words` gives the text that is kept for each."""

    def __init__(self, settings: Settings, year: int, words: Callable[[str], str] = str) -> None:
        self.settings, self._year, self._words, self._place = settings, year, words, FILE

    def add(self, statement: Statement, place: str = FILE) -> None:
        """Raises InputError, and then adds nothing."""
        self._place, options = place, dict[str, Any](statement.options)
        for key in options.keys() & {"reasons", "description", "judgement", "next_block"}:
            raise self._fault(f"A `.{statement.kind}` has no attribute `{key}`.", "Write the text inside it.")
        take = {"judgement": self._judgement, "issue": self._issue, "recommendation": self._recommendation}
        self.settings = self.settings.model_copy(
            update=take[statement.kind](options, self._words(statement.text))
        )

    def _fault(self, message: str, remedy: str) -> InputError:
        return InputError(Problem(message, remedy, self._place))

    def _repeated(self, what: str) -> InputError:
        return self._fault(f"{what} is given twice, here and above or in {CYCLE_FILE}.", "Remove one.")

    def _view(self, options: dict[str, Any], text: str) -> dict[str, Any]:
        if str(options.get("decided", self._year)) != str(self._year):
            remedy = f"Put an earlier one under `{NAME}.earlier_decisions` in {CYCLE_FILE}."
            raise self._fault(f"A manuscript holds only the judgements of {self._year}.", remedy)
        return {"by": "authors", **options, "decided": self._year, "reasons": text}

    def _judgement(self, options: dict[str, Any], text: str) -> dict[str, Any]:
        if "issue" in options:
            return self._judged_issue(options.pop("issue"), self._view(options, text))
        if "check" not in options:
            raise self._fault("This judgement names nothing.", 'Add `check="…"` or `issue="…"`.')
        if "years" in options:
            options["years"] = _years(options["years"])
            if isinstance(options["years"], str):
                raise self._fault(
                    f"`years` cannot be `{options['years']:.40}`.", 'Write it as "2019-2021, 2024".'
                )
        view = validate(FlagJudgement, self._view(options, text), self._place)
        if any((other.check, other.order) == (view.check, view.order) for other in self.settings.judgements):
            raise self._repeated(f"The judgement on `{view.check}`")
        return {"judgements": (*self.settings.judgements, view)}

    def _judged_issue(self, name: str, given: dict[str, Any]) -> dict[str, Any]:
        """An issue holds its latest judgement, and any other joins the earlier decisions."""
        issues = {issue.id: issue for issue in self.settings.issues}
        if name not in issues:
            raise self._fault(f"There is no issue `{name}`.", suggest(name, issues) if issues else "Add it.")
        issue, view = issues[name], validate(Judgement, given, self._place)
        if issue.judgement and issue.judgement.order == view.order:
            raise self._repeated(f"The judgement on `{name}`")
        *earlier, latest = sorted(
            filter(None, [issue.judgement, view]), key=lambda judgement: judgement.order
        )
        issues[name] = issue.model_copy(update={"judgement": latest})
        decisions = (Decision(**dict(judgement), issue=name, title=issue.title) for judgement in earlier)
        return {
            "issues": tuple(issues.values()),
            "earlier_decisions": (*self.settings.earlier_decisions, *decisions),
        }

    def _issue(self, options: dict[str, Any], text: str) -> dict[str, Any]:
        """With a `severity` and an `action`, its text is also its judgement."""
        view = {key: options.pop(key) for key in Judgement.model_fields if key in options}
        judgement = validate(Judgement, self._view(view, text), self._place) if view else None
        issue = validate(Issue, {"raised": self._year, **options, "description": text}, self._place)
        if any(other.id == issue.id for other in self.settings.issues):
            raise self._repeated(f"The issue `{issue.id}`")
        return {"issues": (*self.settings.issues, issue.model_copy(update={"judgement": judgement}))}

    def _recommendation(self, options: dict[str, Any], text: str) -> dict[str, Any]:
        """That for the next block waits until there is one for next year."""
        given, about = self.settings.recommendation, options.pop("for", None)
        if about not in (None, "next_block"):
            raise self._fault(f"`for` cannot be `{about}`.", 'Write `for="next_block"`, or remove it.')
        advised = validate(Advice, options | {"reasons": text}, self._place)
        if given and (given.next_block or not about):
            raise self._repeated("This recommendation")
        if about:
            return {"recommendation": given and given.model_copy(update={"next_block": advised})}
        return {"recommendation": Recommendation(**dict(advised))}


def _rank(statement: Statement) -> int:
    """An issue comes before its judgement, and next year before the next block."""
    return 0 if statement.kind == "issue" or not statement.subject else 1


def _joined(
    settings: Settings, statements: Iterable[Statement], year: int, words: Callable[[str], str] = str
) -> Settings:
    """Leaves out any that is at fault."""
    joining = _Joining(settings, year, words)
    for statement in sorted(statements, key=_rank):
        with suppress(InputError):
            joining.add(statement)
    return joining.settings


def read(cycle: Cycle, checks: Collection[str], problems: list[Problem]) -> Settings:
    """The section with the manuscript's statements, whose text is still Markdown."""
    joining = _Joining(cycle.section(NAME, Settings), cycle.year_of(NAME))
    for line, statement in sorted(
        written_statements(cycle.texts.get(FILE, b"")), key=lambda pair: _rank(pair[1])
    ):
        place, check = f"{FILE}, line {line}", statement.options.get("check")
        try:
            if check and check not in checks:
                raise InputError(Problem(f"There is no check `{check}`.", suggest(check, checks), place))
            joining.add(statement, place)
        except InputError as error:
            problems += error.problems
    return joining.settings


def earlier_sections(cycle: Cycle) -> dict[int, Settings]:
    """By year, the decisions of each earlier cycle whose manuscript states any.

    `next` writes their numbers into cycle.yml, and that copy counts first. Otherwise only last year's values
    of other papers can still be given.
    """
    found = {}
    for meeting in cycle.meetings:
        if statements := meeting.statements.get(NAME):
            last = cycle.previous if meeting is cycle.meetings[-1] else None
            last = last if last and NAME in last.sections else None
            writer = Writer(Values(NAME, last or replace(cycle, sections={}), None), standalone=True)
            own = (
                last.section(NAME, Settings)
                if last
                else Settings.model_validate(meeting.decided.get(NAME, {}))
            )
            year = last.year_of(NAME) if last else meeting.year
            found[year] = _joined(own, statements, year, writer.plain)
    return found


def as_tabled(cycle: Cycle) -> Settings:
    """The section with the manuscript's statements as plain text, with this cycle's numbers."""
    settings, statements = cycle.section(NAME, Settings), cycle.statements(NAME)
    if not statements:
        return settings
    whole = cycle if cycle.previous or not cycle.settings.previous else load_cycle(cycle.path)
    writer = Writer(Values(NAME, whole, advice.run(NAME, whole)), standalone=True)
    return _joined(settings, statements, cycle.year_of(NAME), writer.plain)


def _settings(cycle: Cycle) -> Settings:
    return _joined(cycle.section(NAME, Settings), cycle.statements(NAME), cycle.year_of(NAME))


def _lapsed(cycle: Cycle, view: FlagJudgement, check: Check) -> Notice:
    now = evidence_for(check, view.years)
    is_typed = view in cycle.section(NAME, Settings).judgements
    renewal = (
        f'set `evidence: "{now}"`'
        if is_typed
        else f"run `catchadvice draft {NAME} CYCLE --reviewed {check.id}`"
    )
    message = f"The judgement on `{check.id}` has lapsed: its evidence has changed since it was written."
    remedy = f"Read it again and correct it, then {renewal}."
    return open_item(
        "lapsed", message, remedy, f"{check.id}.{now}", paper=NAME, file=CYCLE_FILE if is_typed else FILE
    )


def completed(cycle: Cycle, result: Review) -> Review:
    checks = {check.id: check for check in result.checks}
    lapsed = [
        _lapsed(cycle, view, checks[view.check])
        for view in _settings(cycle).judgements
        if view.check in checks and has_lapsed(view, checks[view.check], result.year)
    ]
    result = result.with_notices([*result.notices, *lapsed])
    return with_plain_statements(result, Values(NAME, cycle, result))


def _tabled_evidence(cycle: Cycle, project: Path) -> dict[FlagJudgement, str]:
    finals = (render for render in records_of(cycle, project) if render[1].final and NAME in render[1].papers)
    for folder, record in finals:
        with suppress(CatchAdviceError, ValueError, KeyError):
            recorded = json.loads(read_file(folder / record.papers[NAME].result, NAME))["checks"]
            checks = {check["id"]: Check.model_validate(check) for check in recorded}
            views = _settings(load_cycle(folder, with_previous=False)).judgements
            return {
                view: evidence_for(checks[view.check], view.years) for view in views if view.check in checks
            }
    return {}


def _first_seen(cycle: Cycle, view: FlagJudgement, evidence: str) -> str:
    """Noted outside the cycle, whose files are not ours to change unasked."""
    key = sha256(os.fsencode(cycle.path.resolve()) + view.model_dump_json().encode())
    note = cache_folder() / "judged" / key
    with suppress(OSError, InputError):
        if note.exists():
            return note.read_text("ascii", "replace")
        write_whole(note, evidence.encode())
    return evidence


def lapsed_unnoted(cycle: Cycle, result: Review, project: Path) -> dict[str, Notice]:
    checks = {check.id: check for check in result.checks}
    views = [
        view for view in _settings(cycle).judgements if view.decided == result.year and not view.evidence
    ]
    if not views or cycle.settings.overridden or rendered_folder(cycle.path):
        return {}
    tabled, lapsed = _tabled_evidence(cycle, project), {}
    for view in (view for view in views if view.check in checks):
        now = evidence_for(checks[view.check], view.years)
        if (tabled.get(view) or _first_seen(cycle, view, now)) != now:
            lapsed[view.check] = _lapsed(cycle, view, checks[view.check])
    return lapsed


def place(statement: Statement, result: Review) -> str | None:
    subject, by = statement.subject, statement.options.get("by", "authors").lower()
    if statement.kind == "recommendation":
        return f"recommendation{f'.{subject}' * bool(subject)}.reasons" if result.recommendation else None
    if statement.kind == "issue":
        return (
            f"issues.{subject}.description" if any(issue.id == subject for issue in result.issues) else None
        )
    group = "checks" if "check" in statement.options else "issues"
    view = next((item.judgement for item in getattr(result, group) if item.id == subject), None)
    is_in_force = view and (view.decided, view.by) == (result.year, by)
    return f"{group}.{subject}.judgement.reasons" if is_in_force else None


def with_evidence(statement: Statement, result: Review) -> Statement:
    check = next((check for check in result.checks if check.id == statement.options.get("check")), None)
    years = _years(statement.options.get("years", ""))
    if not check:
        return statement
    return statement.with_options(evidence=evidence_for(check, None if isinstance(years, str) else years))


def restated(statement: Statement, old: str, new: str, result: Review) -> Statement | None:
    from catchadvice.methods.metarules.paper.terms import ACTIONS, SEVERITIES

    if statement.kind == "issue" and old == statement.options.get("title"):
        return statement.with_options(title=new.replace('"', "”"))
    actions = {action: words.replace("TAC", result.procedure.quantity) for action, words in ACTIONS.items()}
    phrases = {
        "severity": SEVERITIES,
        "action": actions,
        "advice": {"no_change": "no change", "change": "a change"},
    }
    given = {key: words for key, words in phrases.items() if statement.options.get(key) in words}
    for choices in product(*given.values()):
        chosen, text = dict(zip(given, choices, strict=True)), old
        for key, choice in chosen.items():
            text = text.replace(given[key][statement.options[key]], given[key][choice], 1)
        if text == new:
            return statement.with_options(**chosen)
    return None


def _choices(model: type[Judgement] | type[Advice], *keys: str) -> str:
    return " ".join(f"{key}: {', '.join(get_args(model.model_fields[key].annotation))}." for key in keys)


def _with_years(stated: str, more: Collection[int]) -> str:
    """
    >>> _with_years("2019-2021", [2020]), _with_years("2021", [2024])
    ('2019-2021', '2021, 2024')
    """
    given = {year for year in _years(stated) if isinstance(year, int)}
    return stated if given.issuperset(more) else ", ".join(map(str, sorted(given.union(more))))


def prompts(cycle: Cycle, result: Review) -> Iterator[Prompt]:
    questions = {check.id: check.question for check in result.checks} | {
        issue.id: issue.question for issue in result.issues
    }
    typed = cycle.section(NAME, Settings)
    stated = {statement.subject: statement.options.get("years", "") for statement in cycle.statements(NAME)}
    in_settings = {view.check for view in typed.judgements if view.decided == result.year}
    for flag in result.unjudged:
        subject = str(flag.check or flag.issue)
        options = {"check" if flag.check else "issue": subject}
        if flag.check and flag.years:
            options["years"] = _with_years(stated.get(subject, ""), flag.years)
        blank = Statement(kind="judgement", options=options | {"severity": "", "action": ""})
        hint = f"{flag.title}. {_choices(Judgement, 'severity', 'action')}"
        if flag.check not in in_settings:
            yield Prompt(with_evidence(blank, result), hint, questions[subject])
    given, quantity = result.recommendation, result.procedure.quantity
    if not given and result.conclusion in ("awaiting", "no_flags"):
        hint = f"Your advice on next year's {quantity}. {_choices(Advice, 'advice')}"
        yield Prompt(Statement(kind="recommendation", options={"advice": ""}), hint, "conclusion")
    is_asked = given or result.conclusion in ("awaiting", "no_flags")
    if is_asked and not (given and given.next_block) and result.next_decision == result.year:
        hint = f"Your advice on the calculation for the next block. {_choices(Advice, 'advice')}"
        yield Prompt(
            Statement(kind="recommendation", options={"for": "next_block", "advice": ""}), hint, "next_block"
        )


def typed_texts(cycle: Cycle) -> Iterator[TypedText]:
    settings, year = cycle.section(NAME, Settings), cycle.year_of(NAME)
    for view in settings.decisions():
        yield TypedText(f"the judgement on `{view.check or view.issue}`", view.reasons, view.decided == year)
    for issue in settings.issues:
        yield TypedText(
            f"the issue `{issue.id}`", f"{issue.title}\n\n{issue.description}", issue.raised == year
        )
    if given := settings.recommendation:
        yield TypedText("the recommendation", given.reasons, True)
        if given.next_block:
            yield TypedText("the recommendation for the next block", given.next_block.reasons, True)


def carried(statement: Statement, cycle: Cycle) -> Statement | None:
    issues = {issue.id: issue for issue in _settings(cycle).issues}
    issue = issues.get(statement.subject) if statement.kind == "issue" else None
    if statement.kind != "issue" or (issue and issue.is_closed):
        return None
    options = {key: value for key, value in statement.options.items() if key not in Judgement.model_fields}
    return statement.model_copy(update={"options": {"raised": str(cycle.year_of(NAME))} | options})
