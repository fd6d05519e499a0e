"""Runs the protocol's checks, and sets people's judgements beside them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import get_args

from catchadvice.core.errors import CatchAdviceError, InputError
from catchadvice.core.formats import number
from catchadvice.core.notices import Notice, fact, open_item
from catchadvice.methods.metarules import judgement, open_issues, reruns, stock_status, topics
from catchadvice.methods.metarules.answers import answers
from catchadvice.methods.metarules.composition import composition_check, no_composition
from catchadvice.methods.metarules.details import Composition, Indicator, Repeated
from catchadvice.methods.metarules.expectations import tac_decisions
from catchadvice.methods.metarules.indicators import indicator_check
from catchadvice.methods.metarules.inputs import ReviewInputs, known_tonnes
from catchadvice.methods.metarules.own_checks import OwnFindings, own_findings, presence
from catchadvice.methods.metarules.power import review_power
from catchadvice.methods.metarules.projections import compare_with_set, projection_check
from catchadvice.methods.metarules.protocol.finding import ProtocolRun
from catchadvice.methods.metarules.removals import removal_checks
from catchadvice.methods.metarules.result import Check, Kind, Outcome, Projection, Rerun, Review
from catchadvice.methods.metarules.revisions import Revised, revisions_since
from catchadvice.methods.metarules.statistics import repeated_years
from catchadvice.methods.metarules.verdict import blank, settle
from catchadvice.models.procedure.adopted import Adopted


@dataclass(frozen=True)
class _Findings:
    checks: list[Check]
    projections: list[Projection]
    compositions: list[Composition]
    indicators: list[Indicator]
    own: OwnFindings


def _examine(inputs: ReviewInputs) -> _Findings:
    """The checks that need no earlier cycle."""
    procedure, settings, thresholds = inputs.procedure, inputs.settings, inputs.settings.thresholds
    observed, own = procedure.observe(), own_findings(procedure, thresholds, settings.seed)
    monitored = observed | {indicator.name: indicator.observed for indicator in inputs.indicators}
    sets = [compare_with_set(source, monitored, thresholds, settings.seed) for source in inputs.projections]
    indicators = [indicator_check(data, sets, thresholds) for data in inputs.indicators]
    shifts = [
        composition_check(composition, inputs.year, thresholds.composition_width)
        for composition in inputs.compositions
    ]
    checks = [*own.checks, *(check for check, _ in (*indicators, *shifts))]
    for name, series in procedure.series().items():
        missing = blank(f"{name}_missing", f"{series.label} missing or late", "inputs", "missing", name, None)
        title = f"{series.label} against projections"
        projected = blank(f"{name}_projection", title, "dynamics", "projection", name, thresholds.width)
        checks += [
            settle(missing, presence(procedure, name), f"No {series.noun} is due yet."),
            projection_check(projected, observed[name], sets, thresholds),
        ]
    checks += [*removal_checks(inputs), *stock_status.assessment_checks(inputs)]
    checks += [] if shifts else [no_composition()]
    details = [detail for _, detail in shifts if detail]
    return _Findings(checks, sets, details, [*(indicator for _, indicator in indicators), *own.indices], own)


def _run(procedure: Adopted) -> tuple[Outcome | None, str | None]:
    try:
        return procedure.decide(), None
    except InputError as error:
        return None, " ".join(problem.message for problem in error.problems)
    except CatchAdviceError as error:
        return None, str(error)


def _paper_order(check: Check) -> tuple[bool, int]:
    """Within a question. A revised catch comes after the excesses."""
    return check.kind == "revised" and not check.on_inputs, get_args(Kind).index(check.kind)


def _judged(run: ProtocolRun, checks: Sequence[Check]) -> tuple[Check, ...]:
    every = sorted([*checks, *run.own_checks()], key=_paper_order)
    return open_issues.with_left_open(judgement.judged_checks(every, run.inputs), run.inputs)


def _reruns(
    run: ProtocolRun, checks: Sequence[Check], found: _Findings, revised: Revised, base: Outcome | None
) -> list[Rerun]:
    inputs, procedure = run.inputs, run.inputs.procedure
    made = {check.id for check in checks}
    treatments = [undone for undone in revised.treatments if undone.rerun.check in made]
    treatments += reruns.flag_treatments(procedure, checks, found.projections)
    for check in checks:
        if check.kind in ("statistic", "test") and check.outside:
            treatments += reruns.for_criterion(procedure, check, *run.moves(check))
    at_issue = {check.id for check in checks if topics.is_at_issue(check, inputs.year)}
    if inputs.settings.together == "values":
        together = reruns.flagged_values_together(procedure, checks)
    else:
        together = reruns.extremes_together(
            procedure, base, [tried for tried in treatments if tried.rerun.check in at_issue]
        )
    return [*(tried.rerun for tried in treatments), *together]


def _repeated(inputs: ReviewInputs) -> list[Repeated]:
    every = [
        ("catch", "reported", known_tonnes(inputs.catches.reported)),
        ("catch", "unaccounted", known_tonnes(inputs.catches.unaccounted)),
        *(
            ("input", name, data.values)
            for name, data in inputs.procedure.observe().items()
            if not data.is_count
        ),
        *(("indicator", indicator.name, indicator.observed.values) for indicator in inputs.indicators),
    ]
    return [
        Repeated(kind=kind, series=name, years=years, value=values[years[0]])
        for kind, name, values in every
        if (years := repeated_years(values))
    ]


def _warnings(inputs: ReviewInputs, checks: tuple[Check, ...]) -> list[Notice]:
    warnings = []
    year, current, settings = inputs.year, inputs.procedure.current_tac, inputs.settings
    recorded = {inputs.catches.tac[when] for when in (year, year + 1) if when in inputs.catches.tac}
    if recorded and current is not None and all(abs(current - tac) >= 1 for tac in recorded):
        warnings.append(
            open_item(
                "tac_not_in_history",
                f"The procedure's current TAC ({number(current)} t) is not the TAC history's for {year} or "
                f"{year + 1}. The reruns start from the procedure's.",
                "Correct whichever is wrong.",
            )
        )
    made = {check.id for check in checks}
    warnings += [
        open_item(
            "judgement_unused",
            f"The judgement on {view.check} is not shown, because this cycle does not make that check.",
            "Move it to `earlier_decisions`, or remove it.",
            subject=view.check,
        )
        for view in settings.judgements
        if view.check not in made
    ]
    if settings.recommendation and settings.recommendation.advice == "no_change":
        warnings += [
            open_item(
                "recommendation_conflicts",
                f"The recommendation is no change, but the view on {decision.check or decision.issue} "
                "asks for one.",
                "Make the two agree.",
                subject=(decision.check or decision.issue),
            )
            for decision in settings.decisions()
            if decision.order == (year, False) and decision.action == "change_tac"
        ]
    if settings.assessment and year - settings.assessment.year > settings.reviews.assessment_interval:
        warnings.append(
            fact(
                "old_assessment",
                "The checks of stock status and rebuilding rest on an assessment from "
                f"{settings.assessment.year}.",
            )
        )
    return warnings


def _scale_warnings(sets: list[Projection], rescaled: dict[str, float]) -> list[Notice]:
    return [
        open_item(
            "scale_unmatched",
            f"{series} has changed scale, but the projections “{projection.name}” have no past years "
            "by which to match it.",
            "Add those years, or see `standardise`.",
            subject=series,
        )
        for projection in sets
        for series in rescaled
        if series in projection.evidence and series not in projection.standardised
    ]


def _as_checked(indicator: Indicator, made: set[str]) -> Indicator:
    return indicator if indicator.check in made else indicator.model_copy(update={"check": None})


def review(inputs: ReviewInputs) -> Review:
    year, previous, settings, procedure = inputs.year, inputs.previous, inputs.settings, inputs.procedure
    found, (outcome, failure) = _examine(inputs), _run(procedure)
    described, series = inputs.described, procedure.series()
    revised = revisions_since(inputs, outcome)
    run = ProtocolRun(inputs)
    every = _judged(run, [*found.checks, *revised.checks])
    checks, protocol = run.kept(every), run.result(every)
    issues = judgement.judged_issues(settings.issues, year)
    changes = None
    if previous and (earlier := previous.review):
        last_run = ProtocolRun(earlier)
        before = last_run.kept(_judged(last_run, _examine(earlier).checks))
        changes = judgement.changes_since(checks, issues, before, earlier.settings.issues)
        changes = open_issues.with_continuing(changes, checks)
    tried, made = _reruns(run, checks, found, revised, outcome), {check.id for check in checks}
    kinds = {detail.check: detail.kind for detail in found.compositions}
    names = topics.Names(series, described.quantity, kinds, protocol)
    gathered = topics.gather(checks, year, names, outcome, tried, revised.effects, run.excesses())
    unjudged = tuple(open_issues.unjudged(checks, issues, inputs))
    is_due = described.next_decision == year
    advice = inputs.official if inputs.official is not None else outcome.tac if outcome else None
    advice = advice if is_due else None
    at_issue = {"all", *(name for topic in gathered for name in topic.checks)}
    conclusion = judgement.conclusion([*checks, *issues])
    # The year's TAC is already being fished, so the one that a review can still affect is the next.
    tac_year = next((when for when in (year + 1, year) if when in inputs.catches.tac), None)
    issue_count = len(gathered) + sum(issue.standing != "closed" for issue in issues)
    return Review(
        year=year,
        seeds={"metarules": settings.seed},
        checks=checks,
        issues=issues,
        conclusion=conclusion,
        tac_in_force=inputs.catches.tac[tac_year] if tac_year else procedure.current_tac,
        tac_year=tac_year,
        tac_history=dict(inputs.catches.tac),
        current_tac=procedure.current_tac,
        outcome=outcome,
        failure=failure,
        observed={name: dict(data.values) for name, data in procedure.observe().items()},
        projections=tuple(found.projections),
        power=review_power(inputs, found.projections) if inputs.protocol.declared.joint_test else None,
        reruns=tried,
        revisions=revised.effects,
        fit_tests=found.own.fit_tests,
        excluded_pairs=found.own.excluded_pairs,
        compositions=[detail for detail in found.compositions if detail.check in made],
        previous_year=previous.year if previous else None,
        changes=changes,
        reviews=stock_status.reviews_due(inputs),
        next_decision=described.next_decision,
        procedure=described,
        series=series,
        thresholds=settings.thresholds,
        tuning=settings.tuning,
        indicators=[_as_checked(indicator, made) for indicator in found.indicators],
        rescaled=revised.rescaled,
        carried_forward=tuple(_repeated(inputs)),
        topics=gathered,
        issue_count=issue_count,
        worth=topics.worth(outcome, [rerun for rerun in tried if rerun.check in at_issue]),
        together=topics.worth(outcome, [rerun for rerun in tried if rerun.check == "all"]),
        reviewed_worth=topics.worth(outcome, [rerun for rerun in tried if rerun.check not in at_issue]),
        recommendation=settings.recommendation,
        earlier_decisions=judgement.titled(inputs.earlier_decisions, checks),
        protocol=protocol,
        answers=answers(protocol.questions, checks, gathered, issues),
        unjudged=unjudged,
        advice=advice,
        is_official=is_due and inputs.official is not None,
        shows_outcome=is_due or inputs.shows_indicative,
        tac_decisions=tac_decisions(inputs, advice),
        sources=inputs.catches.sources,
        standing=("" if protocol.is_built_in else f"{protocol.finding} ")
        + topics.standing(
            year,
            issue_count,
            sum(check.status == "not_assessable" for check in checks),
            conclusion,
            settings.recommendation,
            f"the {tac_year} {described.quantity}" if tac_year else f"the {described.quantity} in force",
        ),
    ).with_notices(
        [
            *map(open_issues.asks_for_judgement, unjudged),
            *_warnings(inputs, checks),
            *_scale_warnings(found.projections, revised.rescaled),
        ]
    )
