"""The protocol's questions and criteria: what each check would show, and the tables that answer them."""

from collections.abc import Iterable, Sequence

from catchadvice.core.formats import MISSING, exact, listing, millions, number, percent, significant, years
from catchadvice.methods.metarules.paper import summary, terms
from catchadvice.methods.metarules.parameters import Schedule
from catchadvice.methods.metarules.protocol.declaration import INFORMATION
from catchadvice.methods.metarules.protocol.result import CriterionResult
from catchadvice.methods.metarules.result import Answer, Check, Due, Evidence, Rerun, Review, Topic
from catchadvice.papers.grid import Grid, flag

# What a check shows if it passes. Checks with one claim share it, with their subjects listed.
_CLAIMS = {
    "missing": "the data on {} are complete",
    "precision": "{} is as precise as designed",
    "revised": "past data on {} are much as they were",
    "fit": "the adult model fits the {}",
    "projection": "the data on {} are within their projected range",
    "status": "the stock’s status is as projected",
    "indicator": "the indicators are within their expected ranges",
    "composition": "the composition of the catch is like that of earlier years",
    "member": "members are within their allocations",
    "statistic": "{} lies within its limit",
    "test": "{} applies",
}
_MOST_COLUMNS = 6
_SAID_APART = ("year", "block", "statistic", "test", "rebuilding")


def _claim(result: Review, check: Check) -> tuple[str, str]:
    if check.kind in ("statistic", "test"):
        return _CLAIMS[check.kind], f"“{check.title}”"
    if check.subject == "non_members":
        return "non-members’ catch is within the amount set aside", ""
    if check.kind in ("year", "block"):
        taken = "catch is" if check.subject == "catch" else "removals are"
        return f"{taken} within the {result.procedure.quantity} by {{}}", check.kind
    if check.kind == "rebuilding":
        outlook = f"the stock projected for {result.tuning.target_year} is within its earlier range"
        return outlook if check.id == "projected_tro" else "the chance of rebuilding is as at tuning", ""
    is_on_series = check.kind in ("missing", "precision", "revised", "fit", "projection")
    if check.kind == "indicator" and sum(other.kind == "indicator" for other in result.checks) > 1:
        return "the data on {} are within their expected range", f"“{check.title}”"
    if check.kind == "composition" and len(result.compositions) > 1:
        return "the data on {} are like those of earlier years", f"“{check.title}”"
    return _CLAIMS[check.kind], terms.uncapitalised(
        terms.series_of(result, check).label
    ) if is_on_series else ""


def claims(result: Review, checks: Iterable[Check]) -> list[str]:
    """What these checks show if they pass, as clauses."""
    subjects: dict[str, list[str]] = {}
    for claim, subject in (_claim(result, check) for check in checks):
        subjects.setdefault(claim, []).append(subject)
    return [claim.format(listing(dict.fromkeys(named))) for claim, named in subjects.items()]


def clauses(parts: Sequence[str], last: str = "and") -> str:
    """
    >>> clauses(["a and b hold", "c holds"]), clauses(["a holds"])
    ('a and b hold, and c holds', 'a holds')
    """
    return ", ".join([*parts[:-1], f"{last} {parts[-1]}" if parts[:-1] else parts[-1]])


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


def other_findings(result: Review, answer: Answer) -> str:
    """A question's checks that raise no issue, in a few sentences. Catches and criteria have their own."""
    passed = [check for check in map(result.check, answer.passed) if check.kind not in _SAID_APART]
    whole, part = (
        [check for check in passed if check.status == status] for status in ("within", "not_assessable")
    )
    said = (
        [_sentence("otherwise, " * bool(answer.issue_count) + clauses(claims(result, whole)))]
        if whole
        else []
    )
    if part:
        said.append(f"In the years that could be compared, {clauses(claims(result, part))}.")
    said += [
        f"The flag on “{check.title}” for {years(check.history_years)} was {terms.history(result, check)}."
        for check in passed
        if check.history_years
    ]
    if unmade := claims(result, map(result.check, answer.unmade)):
        said.append(f"We could not check {clauses([f'whether {claim}' for claim in unmade], 'or')}.")
    return " ".join(said)


def unchecked(result: Review) -> list[str]:
    """What no check at all could show, which a reader must know beside any conclusion."""
    matters = {
        ("projection",): "the inputs against projections",
        ("revised",): "revisions of past data",
        ("composition",): "the composition of the catch",
        ("year",): f"catch against the {result.procedure.quantity}",
        ("status", "rebuilding"): "the stock’s status",
    }
    found = []
    for kinds, words in matters.items():
        own = [check for check in result.checks if check.kind in kinds]
        unmade = [check for check in own if not check.was_made]
        if own and unmade == own:
            found.append(words)
        elif unmade and kinds == ("projection",):
            labels = [result.series[check.subject].label for check in unmade]
            found.append(f"{terms.lower_listing(labels)} against projections")
    return found


def quoted(result: Review, topics: Sequence[str]) -> str:
    return listing(f"“{topic.title}”" for topic in result.topics if topic.id in topics)


def add_up(result: Review) -> bool:
    """Whether the flags together move the result, before or after its constraint, further than any alone."""

    def reach(reruns: Iterable[Rerun]) -> list[int]:
        runs = [*filter(None, (result.outcome, *(rerun.outcome for rerun in reruns if rerun.is_test)))]
        return [
            round(end(getattr(run, key) for run in runs))
            for key in ("tac", "unconstrained_tac")
            for end in (min, max)
        ]

    at_issue = {name for topic in result.topics for name in topic.checks}
    alone = [rerun for rerun in result.reruns if rerun.check in at_issue]
    return reach(alone) != reach([*alone, *(rerun for rerun in result.reruns if rerun.check == "all")])


def _mark(topic: Topic, question: str) -> str:
    return "●" if topic.question == question else "○" if question in topic.also_bears_on else ""


def against_issues(result: Review) -> Grid:
    """Each issue against each question, which is numbered unless its name is one of CCSBT's five."""
    is_named, rows = result.protocol.is_built_in, []
    asked = [answer.question for answer in result.answers] if len(result.answers) <= _MOST_COLUMNS else []
    for question in result.protocol.questions:
        rows += [
            [
                topic.title + (f" ({years(topic.years)})" if topic.years else ""),
                *(_mark(topic, name) for name in asked),
                summary.effect(result, topic),
            ]
            for topic in result.topics
            if topic.question == question
        ]
        rows += [
            [issue.title, *("●" * (name == question) for name in asked), "Not quantified"]
            for issue in result.open_issues
            if issue.question == question
        ]
    header = [name.capitalize() if is_named else f"Question {place}" for place, name in enumerate(asked, 1)]
    effect = f"Effect on the {result.procedure.quantity}"
    widths = (26, *(max(len(name) + 2, 8) for name in header), 22)
    return Grid(["Issue", *header, effect], rows, f"l{'c' * len(asked)}l", widths)


def figure(value: float | None) -> str:
    """
    >>> figure(48.44), figure(2.0), figure(931.4), figure(1100.0), figure(1.52e6)
    ('48.44', '2', '931.4', '1,100', '1.52\\xa0million')
    """
    if value is None or abs(value) >= 1e6:
        return millions(value)
    return number(value) if abs(value) >= 1000 or value % 1 == 0 else significant(value, 4)


def _value(criterion: CriterionResult) -> str:
    """A test that compares no two numbers is only true or false."""
    is_bare = criterion.kind == "test" and criterion.lower is None and criterion.upper is None
    return MISSING if is_bare else figure(criterion.value)


def _limit(criterion: CriterionResult) -> str:
    sides = {"Below": criterion.lower, "Above": criterion.upper}
    if criterion.includes_limit:
        sides = {"At most": criterion.lower, "At least": criterion.upper}
    stated = [f"{side} {figure(limit)}" for side, limit in sides.items() if limit is not None]
    return " or ".join(stated).capitalize() or MISSING


def criteria(result: Review) -> Grid:
    rows = []
    for place, (question, text) in enumerate(result.protocol.questions.items(), 1):
        own = [criterion for criterion in result.protocol.criteria.values() if criterion.question == question]
        rows += [
            [
                f"{place}. {text}" if criterion is own[0] else "",
                criterion.label,
                criterion.tier.replace("_", " ").capitalize(),
                _value(criterion),
                _limit(criterion),
                {True: flag("Met"), False: "Not met", None: "Not assessed"}[criterion.met],
            ]
            for criterion in own
        ]
    header = ["Question", "Criterion", "Tier", "Value", "Threshold", "Result"]
    return Grid(header, rows, "lllrrl", (24, 25, 13, 10, 15, 13))


def for_information(result: Review, question: str) -> list[CriterionResult]:
    every = result.protocol.criteria.values()
    return [
        found
        for found in every
        if (found.question, found.tier) == (question, INFORMATION) and found.met is not None
    ]


def not_simulated(result: Review) -> list[str]:
    """The criteria that the protocol's chances take as never met."""
    protocol = result.protocol
    return [
        f"“{criterion.label}”"
        for name, criterion in protocol.criteria.items()
        if name not in protocol.simulated and criterion.tier != INFORMATION
    ]


def detection(result: Review) -> Grid:
    """The chance of an alarm at this review, on the reference set and on each trial."""
    protocol, power = result.protocol, result.power
    chances = {
        criterion.label: (criterion.false_alarm, criterion.detection)
        for criterion in protocol.criteria.values()
        if criterion.false_alarm is not None
    }
    if protocol.false_alarm is not None and not (protocol.is_built_in and len(protocol.simulated) == 1):
        whole = "Any of those that raise a flag" if protocol.is_built_in else "The whole protocol"
        chances[whole] = protocol.false_alarm, protocol.detection
    if power:
        chances["The joint test, by now"] = (
            power.reference.joint,
            {trial.name: trial.joint for trial in power.trials},
        )
    trials = list(dict.fromkeys(name for _, by_trial in chances.values() for name in by_trial))
    rows = [
        [label, percent(false_alarm), *(percent(by_trial.get(name)) for name in trials)]
        for label, (false_alarm, by_trial) in chances.items()
    ]
    return Grid(["Criterion", "False alarm", *(f"Detects “{name}”" for name in trials)], rows)


def over_the_years(result: Review) -> Grid:
    """The protocol's chance of an alarm at each review, and at any so far."""
    reference, *trials = result.protocol.alarms
    rows = [
        [
            str(review),
            *(
                f"{percent(found.yearly[review])} ({percent(found.cumulative[review])})"
                if review in found.yearly
                else MISSING
                for found in (paths.alarm for paths in (reference, *trials))
            ),
        ]
        for review in reference.alarm.yearly
    ]
    return Grid(["Review", "False alarm", *(f"Detects “{trial.name}”" for trial in trials)], rows)


def levels(result: Review) -> str:
    return listing(
        f"{exact(100 * level)}%" for level in sorted({band.level for band in result.protocol.envelopes})
    )


def noun(result: Review, series: str) -> str:
    titles = {indicator.name: indicator.title for indicator in result.indicators}
    return result.series[series].noun if series in result.series else titles[series]


def stopping_gaps(result: Review) -> list[Check]:
    """The gaps without which the procedure would run."""
    mended = {
        rerun.check
        for rerun in result.reruns
        if rerun.treatment == "without" and rerun.is_test and rerun.outcome
    }
    return [check for check in result.checks if check.kind == "missing" and check.id in mended]


def beyond_reruns(result: Review) -> str:
    """The inputs with a gap, or with any flag while the procedure cannot run, that no rerun takes in."""
    names = []
    for topic in result.topics:
        checks = [check for check in map(result.check, topic.checks) if check.on_inputs and check.is_flagged]
        if (
            checks
            and not topic.worth
            and (not result.outcome or any(check.kind == "missing" for check in checks))
        ):
            names.append(result.series[checks[0].subject].title)
    return terms.lower_listing(names)


def within_allowance(result: Review, check: Check) -> list[Evidence]:
    """The years since adoption in which removals passed the TAC, but not what testing allowed for."""
    since = (item for item in check.evidence if item.year >= (result.procedure.adoption_year or 0))
    return [item for item in since if item.allowance and item.status == "within" and (item.excess or 0) > 0]


def excess(result: Review, subject: str) -> float:
    """The tonnes of catch, or of removals, beyond what was allowed in the years at issue."""
    check = result.find(f"{subject}_over_tac")
    return sum((item.excess or 0) - item.allowance for item in check.at_issue) if check else 0


def is_tuned(result: Review, outlook: Evidence) -> bool:
    """Whether the stock now projected is set beside the figures of tuning."""
    stated = result.tuning.target_year in result.tuning.relative_tro
    return stated or outlook.status == "not_assessable" or result.projections[0].from_testing


def calendar(result: Review, schedule: Schedule) -> list[Due]:
    """The periodic reviews. The usual intervals are CCSBT's, so another body must state its own."""
    is_ccsbt = result.procedure.method == "ctp"
    return [
        due for due in result.reviews[1:] if is_ccsbt or f"{due.review}_interval" in schedule.model_fields_set
    ]
