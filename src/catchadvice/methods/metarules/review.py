"""Runs every check, and sets people's judgements beside them."""

from dataclasses import dataclass
from typing import get_args

from catchadvice.core.errors import CatchAdviceError, InputError
from catchadvice.core.formats import number
from catchadvice.core.notices import Notice, fact, open_item
from catchadvice.methods.metarules import assessment, judgement, topics
from catchadvice.methods.metarules.composition import composition_check, no_composition
from catchadvice.methods.metarules.details import Composition, Indicator, Repeated
from catchadvice.methods.metarules.indicators import indicator_check
from catchadvice.methods.metarules.inputs import ReviewInputs, known_tonnes
from catchadvice.methods.metarules.own_checks import OwnFindings, own_findings, presence
from catchadvice.methods.metarules.parameters import Question
from catchadvice.methods.metarules.power import review_power
from catchadvice.methods.metarules.projections import compare_with_set, projection_check
from catchadvice.methods.metarules.removals import removal_checks
from catchadvice.methods.metarules.reruns import flag_reruns
from catchadvice.methods.metarules.result import Check, Kind, Outcome, Projection, Review
from catchadvice.methods.metarules.revisions import revisions_since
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
    monitored = observed | {one.name: one.observed for one in inputs.indicators}
    sets = [compare_with_set(source, monitored, thresholds, settings.seed) for source in inputs.projections]
    indicators = [indicator_check(data, sets, thresholds) for data in inputs.indicators]
    shifts = [
        composition_check(one, inputs.year, thresholds.composition_width) for one in inputs.compositions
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
    checks += [*removal_checks(inputs), *assessment.assessment_checks(inputs)]
    checks += [] if shifts else [no_composition()]
    details = [detail for _, detail in shifts if detail]
    return _Findings(checks, sets, details, [*(one for _, one in indicators), *own.indices], own)


def _run(procedure: Adopted) -> tuple[Outcome | None, str | None]:
    try:
        return procedure.decide(), None
    except InputError as error:
        return None, " ".join(problem.message for problem in error.problems)
    except CatchAdviceError as error:
        return None, str(error)


def _paper_order(check: Check) -> tuple[int, bool, int]:
    last = check.question == "removals" and check.kind == "revised"
    return get_args(Question).index(check.question), last, get_args(Kind).index(check.kind)


def _repeated(inputs: ReviewInputs) -> list[Repeated]:
    every = [
        ("catch", "reported", known_tonnes(inputs.catches.reported)),
        ("catch", "unaccounted", known_tonnes(inputs.catches.unaccounted)),
        *(
            ("input", name, one.values)
            for name, one in inputs.procedure.observe().items()
            if not one.is_count
        ),
        *(("indicator", one.name, one.observed.values) for one in inputs.indicators),
    ]
    return [
        Repeated(kind=kind, series=name, years=years, value=values[years[0]])
        for kind, name, values in every
        if (years := repeated_years(values))
    ]


def _warnings(inputs: ReviewInputs, checks: tuple[Check, ...]) -> list[Notice]:
    warnings = []
    year, current, settings = inputs.year, inputs.procedure.current_tac, inputs.settings
    recorded = {inputs.catches.tac[one] for one in (year, year + 1) if one in inputs.catches.tac}
    if recorded and current is not None and all(abs(current - tac) >= 1 for tac in recorded):
        warnings.append(
            open_item(
                "tac_not_in_history",
                f"The procedure's current TAC ({number(current)} t) is not the TAC history's for {year} or "
                f"{year + 1}. The reruns start from the procedure's.",
            )
        )
    made = {check.id for check in checks}
    warnings += [
        open_item(
            "judgement_unused",
            f"The judgement on {one.check} is not shown, because this cycle does not make that check.",
            subject=one.check,
        )
        for one in settings.judgements
        if one.check not in made
    ]
    if settings.recommendation and settings.recommendation.advice == "no_change":
        warnings += [
            open_item(
                "recommendation_conflicts",
                f"The recommendation is no change, but the view on {one.check or one.issue} asks for one.",
                subject=(one.check or one.issue),
            )
            for one in settings.decisions()
            if one.order == (year, False) and one.action == "change_tac"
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
            f"{series} has changed scale, but the projections “{one.name}” have no past years by which to "
            "match it. Add those years, or see `standardise`.",
            subject=series,
        )
        for one in sets
        for series in rescaled
        if series in one.evidence and series not in one.standardised
    ]


def review(inputs: ReviewInputs) -> Review:
    year, previous, settings, procedure = inputs.year, inputs.previous, inputs.settings, inputs.procedure
    found, (outcome, failure) = _examine(inputs), _run(procedure)
    described, series = inputs.described, procedure.series()
    revised = revisions_since(inputs, outcome)
    checks = judgement.judged_checks(sorted([*found.checks, *revised.checks], key=_paper_order), inputs)
    issues = judgement.judged_issues(settings.issues, year)
    changes = None
    if previous and (earlier := previous.review):
        before = judgement.judged_checks(_examine(earlier).checks, earlier)
        changes = judgement.changes_since(checks, issues, before, earlier.settings.issues)
    reruns = (*revised.reruns, *flag_reruns(procedure, checks, found.projections))
    names = topics.Names(series, described.quantity, {one.check: one.kind for one in found.compositions})
    gathered = topics.gather(checks, year, names, outcome, reruns, revised.effects)
    at_issue = {"all", *(name for topic in gathered for name in topic.checks)}
    conclusion = judgement.conclusion([*checks, *issues])
    # The year's TAC is already being fished, so the one that a review can still affect is the next.
    tac_year = next((one for one in (year + 1, year) if one in inputs.catches.tac), None)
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
        power=review_power(inputs, found.projections),
        reruns=reruns,
        revisions=revised.effects,
        fit_tests=found.own.fit_tests,
        excluded_pairs=found.own.excluded_pairs,
        compositions=tuple(found.compositions),
        previous_year=previous.year if previous else None,
        changes=changes,
        reviews=assessment.reviews_due(inputs),
        next_decision=described.next_decision,
        procedure=described,
        series=series,
        thresholds=settings.thresholds,
        tuning=settings.tuning,
        indicators=tuple(found.indicators),
        rescaled=revised.rescaled,
        carried_forward=tuple(_repeated(inputs)),
        topics=gathered,
        issue_count=issue_count,
        worth=topics.worth(outcome, [rerun for rerun in reruns if rerun.check in at_issue]),
        together=topics.worth(outcome, [rerun for rerun in reruns if rerun.check == "all"]),
        reviewed_worth=topics.worth(outcome, [rerun for rerun in reruns if rerun.check not in at_issue]),
        recommendation=settings.recommendation,
        earlier_decisions=judgement.titled(inputs.earlier_decisions, checks),
        standing=topics.standing(
            year,
            issue_count,
            sum(check.status == "not_assessable" for check in checks),
            conclusion,
            settings.recommendation,
            f"the {tac_year} {described.quantity}" if tac_year else f"the {described.quantity} in force",
        ),
    ).with_notices([*_warnings(inputs, checks), *_scale_warnings(found.projections, revised.rescaled)])
