"""From a cycle, and the one before it, to the review's inputs."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

from catchadvice.advice.ledger import leading, ledger
from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.core.notices import fact
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.meetings import decided
from catchadvice.exchange.reader import Reader
from catchadvice.methods.metarules import argument
from catchadvice.methods.metarules.inputs import Earlier, ReviewInputs
from catchadvice.methods.metarules.parameters import Decision, FlagJudgement
from catchadvice.methods.metarules.protocol.protocol import Protocol, built_in, parse_protocol
from catchadvice.methods.metarules.reading.fishery import read_catches, read_composition
from catchadvice.methods.metarules.reading.indicators import read_indicator
from catchadvice.methods.metarules.reading.procedures import read_procedure, section_under_review
from catchadvice.methods.metarules.reading.projections import read_projections
from catchadvice.methods.metarules.settings import Settings, distinct
from catchadvice.models.procedure.adopted import Adopted

View = TypeVar("View", FlagJudgement, Decision)


def _check_ids(settings: Settings, procedure: Adopted) -> list[str]:
    """Every check that a criterion or a judgement may name."""
    by = ("", "_by_block", "_by_member")[: 3 if settings.member_catch else 2]
    return [
        *(
            f"{series}_{kind}"
            for series in procedure.observe()
            for kind in ("missing", "revised", "projection")
        ),
        *procedure.own_checks,
        *(f"{subject}_over_tac{suffix}" for subject in ("catch", "removals") for suffix in by),
        *([f"composition_{name}" for name in settings.compositions] or ["composition"]),
        *(f"indicator_{name}" for name in settings.indicators),
        *("catch_revised", "stock_status", "rebuilding_probability"),
        *(["projected_tro"] if settings.projected_tro else []),
        *(["non_members_over_set_aside"] if settings.non_members else []),
    ]


def _protocol(settings: Settings, procedure: Adopted, reader: Reader) -> Protocol | None:
    observed, cycle = procedure.observe(), reader.cycle
    if not settings.protocol:
        return built_in("gene_tagging" in observed)
    file, series = settings.protocol.file, [*observed, *settings.indicators, "catch", "removals", "tac"]
    if file not in cycle.files:
        reader.problems += [problem for problem in cycle.problems if problem.file == file]
        return None
    try:
        return parse_protocol(cycle.files[file], file, series, _check_ids(settings, procedure))
    except InputError as error:
        reader.problems += error.problems
        return None


def _on_checks(views: Iterable[View], protocol: Protocol) -> tuple[View, ...]:
    return tuple(
        view.model_copy(update={"check": protocol.check_named(view.check)}) if view.check else view
        for view in views
    )


def _name_problems(settings: Settings, procedure: Adopted, protocol: Protocol, file: str) -> list[Problem]:
    checks, observed = [*_check_ids(settings, procedure), *protocol.expressions], procedure.observe()
    scalable = [*(name for name, data in observed.items() if not data.is_count), *settings.indicators]
    problems = [
        Problem(f"`metarules.{key}` names `{name}`, which is not {kind}.", suggest(name, known), file)
        for key, names, known, kind in (
            ("judgements", [view.check for view in settings.judgements], checks, "a check"),
            (
                "issues",
                [issue.question for issue in settings.issues],
                protocol.declared.questions,
                "a question",
            ),
            ("standardise", list(settings.standardise), scalable, "an index"),
        )
        for name in names
        if name not in known
    ]
    problems += [
        Problem(
            f"{name} has no value in {first} to {last} by which to `standardise` it.",
            "Correct the years.",
            file,
        )
        for name, (first, last) in settings.standardise.items()
        if name in observed and not any(first <= year <= last for year in observed[name].values)
    ]
    if settings.tac_history and (unit := procedure.describe().unit) != "t":
        message = f"The rule's advice is in {unit}, so a catch cannot be held against it."
        problems.append(Problem(message, "Remove `metarules.tac_history`.", file))
    return problems + [
        Problem(f"The indicator `{name}` has the name of one of the procedure's inputs.", "Rename it.", file)
        for name in settings.indicators
        if name in observed
    ]


def _settings_problems(settings: Settings, year: int, file: str) -> list[Problem]:
    problems: list[Problem] = []
    listed = {
        "judgements": [
            f"{view.check} for {view.decided}" + " by the authors" * (view.by == "authors")
            for view in settings.judgements
        ],
        "issues": [issue.id for issue in settings.issues],
        "projections": [stated.name for stated in settings.projections],
    }
    for key, names in listed.items():
        problems += [
            Problem(f"`metarules.{key}` has {name} twice.", "Remove or rename one.", file)
            for name in dict.fromkeys(names)
            if names.count(name) > 1
        ]
    # Quietly dropping what people recorded could change the conclusion, so a later date is refused.
    dates = [
        *((f"The judgement on {view.check}", view.decided) for view in settings.judgements),
        *((f"The issue {issue.id}", issue.raised) for issue in settings.issues),
        *(
            (f"The judgement on {issue.id}", issue.judgement.decided)
            for issue in settings.issues
            if issue.judgement
        ),
        *(
            (f"The decision on {decision.check or decision.issue}", decision.decided)
            for decision in settings.earlier_decisions
        ),
        ("The procedure's adoption", settings.adoption_year),
        ("The assessment", settings.assessment.year if settings.assessment else None),
        ("The projection", settings.projected_tro.year if settings.projected_tro else None),
        ("The last assessment", settings.reviews.last_assessment),
        ("The last review of the procedure", settings.reviews.last_procedure_review),
    ]
    return problems + [
        Problem(f"{what} is dated {dated}, after the review's year ({year}).", "Correct or remove it.", file)
        for what, dated in dates
        if dated and dated > year
    ]


def _review(cycle: Cycle, reader: Reader, earlier: Settings | None = None) -> ReviewInputs | None:
    """An `earlier` cycle comes with its settings, since a record does not keep its manuscript."""
    settings, year = earlier or cycle.section("metarules", Settings), cycle.year_of("metarules")
    procedure = read_procedure(cycle, reader, year, settings)
    reader.problems += _settings_problems(settings, year, str(cycle.path))
    catches = read_catches(settings, year, reader)
    compositions = [
        read_composition(name, stated, year, reader) for name, stated in settings.compositions.items()
    ]
    indicators = [read_indicator(name, stated, year, reader) for name, stated in settings.indicators.items()]
    if procedure is None or (protocol := _protocol(settings, procedure, reader)) is None:
        return None
    named = [*_check_ids(settings, procedure), *([] if protocol.is_built_in else protocol.declared.criteria)]
    settings = earlier or argument.read(cycle, named, reader.problems)
    settings = settings.model_copy(update={"judgements": _on_checks(settings.judgements, protocol)})
    reader.problems += _name_problems(settings, procedure, protocol, str(cycle.path))
    observed = {
        indicator.name: indicator.observed for indicator in indicators if indicator
    } | procedure.observe()
    projections = [
        read_projections(stated, settings, procedure, observed, catches.tac, reader)
        for stated in settings.projections
    ]
    return ReviewInputs(
        year=year,
        settings=settings,
        procedure=procedure,
        protocol=protocol,
        projections=tuple(filter(None, projections)),
        catches=catches,
        compositions=tuple(filter(None, compositions)),
        indicators=tuple(filter(None, indicators)),
        earlier_decisions=_on_checks(
            (decision for decision in _decisions(cycle) if decision.decided < year), protocol
        ),
    )


def _decisions(cycle: Cycle) -> list[Decision]:
    """The judgements of this cycle and of those before it."""
    sections = [
        Settings.model_construct(**{key: value})
        for key in Settings.DECISIONS
        for _, value in decided(cycle.meetings, "metarules", key, Settings.model_fields[key].annotation)
    ]
    sections += argument.earlier_sections(cycle).values()
    sections += [
        held.section("metarules", Settings)
        for held in (cycle.previous, cycle)
        if held and "metarules" in held.sections
    ]
    return distinct([decision for section in sections for decision in section.decisions()])


def _earlier(cycle: Cycle, previous: Cycle, reader: Reader) -> Earlier:
    """Read apart, so that its warnings stay with its own papers and its problems say whose they are."""
    own, section = Reader(previous), section_under_review(previous)
    names = [name for name in ("metarules", section) if name and name in previous.sections]
    year = previous.year_of(names[0]) if names else previous.settings.year
    review = None
    if "metarules" in names:
        stated = argument.earlier_sections(cycle).get(year)
        review = _review(previous, own, stated or previous.section("metarules", Settings))
    procedure = read_procedure(previous, own, year, Settings()) if names == [section] else None
    procedure = review.procedure if review else procedure
    reader.problems += [
        replace(problem, message=f"In the previous cycle: {problem.message}") for problem in own.problems
    ]
    if year > cycle.year_of("metarules"):
        message = f"The `previous` cycle is for {year}, which is after this review's year."
        reader.problems.append(Problem(message, "Name an earlier cycle.", str(cycle.path)))
    if any(map(previous.is_simulated, previous.files_of("metarules"))):
        reader.notices.append(
            fact(
                "previous_simulated",
                "The previous cycle, with which this review is compared, rests on simulated data.",
            )
        )
    return Earlier(
        year, procedure.in_year(previous.year_of(section)) if procedure and section else None, review
    )


def _with_advice(inputs: ReviewInputs, cycle: Cycle) -> ReviewInputs:
    """With what the procedure's own section says of this year's advice, and the ledger of earlier advice."""
    name = inputs.described.method
    section = cycle.require(name)
    stated = section.official.values if section.official and cycle.year_of(name) == inputs.year else {}
    return replace(
        inputs,
        official=stated.get("tac" if name == "ctp" else "advice"),
        shows_indicative=getattr(section, "show_indicative", False),
        maximum_change=getattr(getattr(section, "parameters", None), "max_change", None),
        ledger=tuple(leading(ledger(cycle, name), name)),
    )


def load(cycle: Cycle, reader: Reader) -> ReviewInputs:
    inputs = _review(cycle, reader)
    previous = _earlier(cycle, cycle.previous, reader) if cycle.previous else None
    reader.stop_on_problems()
    assert inputs is not None
    return replace(_with_advice(inputs, cycle), previous=previous)
