"""The latest assessment against the expectations at tuning, and the calendar of reviews."""

from typing import Literal

from catchadvice.methods.metarules.inputs import ReviewInputs
from catchadvice.methods.metarules.projections import against, projected
from catchadvice.methods.metarules.result import Band, Check, Due, Evidence
from catchadvice.methods.metarules.settings import ProjectedTro
from catchadvice.methods.metarules.verdict import blank, compare, lacking, settle


def _status_check(inputs: ReviewInputs) -> Check:
    """Stock status against the range projected for its year, by `tuning` or else the reference set."""
    assessment, thresholds = inputs.settings.assessment, inputs.settings.thresholds
    check = blank(
        "stock_status", "Stock status against projections", "dynamics", "status", "relative_tro", None
    )
    if assessment is None or assessment.relative_tro is None:
        return lacking(check, "No assessment of stock status was supplied.")
    year, value = assessment.year, assessment.relative_tro
    reason = f"No range of stock status projected at tuning was supplied for {year}."
    if stated := inputs.settings.tuning.relative_tro.get(year):
        return settle(check, [against(year, value, Band(year=year, **dict(stated)), thresholds.tail)], reason)
    if not inputs.projections:
        return lacking(check, reason)
    found = projected(inputs.projections[0], "relative_tro", year, thresholds)
    check = check.model_copy(update={"threshold": thresholds.width})
    return settle(check, [found.against(year, value, thresholds.tail)], reason)


def _rebuilding_check(inputs: ReviewInputs) -> Check:
    """Either way is flagged: a much better outlook also means that the tested dynamics no longer hold."""
    assessment, tolerance = inputs.settings.assessment, inputs.settings.thresholds.rebuilding_tolerance
    check = blank("rebuilding_probability", "Chance of rebuilding", "rebuilding", "rebuilding", "", tolerance)
    if assessment is None or assessment.rebuilding_probability is None:
        return lacking(check, "No current estimate of the chance of rebuilding was supplied.")
    value, tuned = assessment.rebuilding_probability, inputs.settings.tuning.rebuilding_probability
    lower, upper = max(tuned - tolerance, 0), min(tuned + tolerance, 1)
    status = compare(value, lower, upper)
    item = Evidence(
        year=assessment.year, status=status, value=value, expected=tuned, lower=lower, upper=upper
    )
    return settle(check, [item], "")


def _outlook_check(inputs: ReviewInputs, now: ProjectedTro, has_target: bool) -> Check:
    """The stock now projected for the target year, against the range projected for it at tuning."""
    tuning, thresholds = inputs.settings.tuning, inputs.settings.thresholds
    check = blank(
        "projected_tro",
        "Projected stock against its earlier range",
        "rebuilding",
        "rebuilding",
        "relative_tro",
        None,
    )
    band = (
        projected(inputs.projections[0], "relative_tro", tuning.target_year, thresholds).band
        if inputs.projections
        else None
    )
    if stated := tuning.relative_tro.get(tuning.target_year):
        band = Band(year=tuning.target_year, **dict(stated))
    # The target is the tuned median only where the procedure was tuned to an even chance of it.
    median = tuning.target if has_target and tuning.rebuilding_probability == 0.5 else None
    item = Evidence(year=now.year, status="not_assessable", value=now.median, expected=median)
    reason = f"No range of stock status projected at tuning was supplied for {tuning.target_year}."
    return settle(check, [against(now.year, now.median, band, thresholds.tail) if band else item], reason)


def assessment_checks(inputs: ReviewInputs) -> list[Check]:
    """The default targets are the Cape Town Procedure's, so another rule must state its own."""
    stated = inputs.settings.tuning.model_fields_set >= {"target", "target_year", "rebuilding_probability"}
    has_target = stated or inputs.described.method == "ctp"
    checks = [_status_check(inputs), *([_rebuilding_check(inputs)] if has_target else [])]
    now = inputs.settings.projected_tro
    return [*checks, _outlook_check(inputs, now, has_target)] if now else checks


def _due(review: Literal["assessment", "procedure"], last: int | None, interval: int, year: int) -> Due:
    if last is None:
        return Due(review=review, interval=interval, last=None, next=None, state="unknown")
    following = last + interval
    state: Literal["due", "overdue", "later"]
    state = "overdue" if following < year else "due" if following == year else "later"
    return Due(review=review, interval=interval, last=last, next=following, state=state)


def reviews_due(inputs: ReviewInputs) -> tuple[Due, ...]:
    schedule, year = inputs.settings.reviews, inputs.year
    assessed = [
        schedule.last_assessment,
        inputs.settings.assessment.year if inputs.settings.assessment else None,
    ]
    review = _due("procedure", schedule.last_procedure_review, schedule.procedure_interval, year)
    if review.last is None and (adopted := inputs.described.adoption_year):
        review = review.model_copy(
            update={"from_adoption": _due("procedure", adopted, review.interval, year)}
        )
    return (
        Due(review="indicators", interval=1, last=year, next=year + 1, state="later"),
        _due("assessment", max(filter(None, assessed), default=None), schedule.assessment_interval, year),
        review,
    )
