"""What the authors should know of a result."""

from collections.abc import Iterator
from itertools import takewhile

from catchadvice.core.formats import years
from catchadvice.core.notices import Notice, fact, open_item
from catchadvice.methods.procedure.evaluation import Outcome
from catchadvice.methods.procedure.result import ProcedureResult
from catchadvice.methods.procedure.rule import Rule

TREATED = {"skip": "left out", "interpolate": "interpolated", "carry": "given the last earlier value"}


def loose_ends(rule: Rule) -> Iterator[Notice]:
    """A clause that was declared but never joined to the advice. Steps placed after it are for reporting."""
    used = {name for tree in rule.trees.values() for name in tree.names()}
    used |= set(rule.headline_steps)
    steps = takewhile(lambda name: name != "advice", rule.declared.steps)
    for name in (*rule.declared.constants, *steps):
        if name not in used and name in rule.declared.constants:
            yield open_item(
                "constant_unused",
                f"No step uses the constant `{name}`.",
                "Check that no clause of the rule is missing.",
                subject=name,
            )
        elif name not in used and not rule.declared.steps[name].freeze:
            yield open_item(
                "step_unused",
                f"The step `{name}` has no part in the advice.",
                "Use it, or move it after `advice`.",
                subject=name,
            )


def warnings(result: ProcedureResult, outcome: Outcome) -> Iterator[Notice]:
    if not result.due:
        yield fact(
            "no_decision_due",
            f"No advice is due in {result.year}. The rule is next applied in {result.next_decision}.",
        )
    if outcome.failed[0]:
        yield fact(
            "no_indicative_figure", f"The rule gives no indicative figure. {outcome.problem().message}"
        )
    if result.overdue_since:
        remedy = "If one was made, correct `previous_advice` and `last_decision`."
        yield open_item("decision_overdue", f"A decision was due in {result.overdue_since}.", remedy)
    for each in result.overridden:
        yield fact(
            "overridden",
            f"`{each.name}` overrides the adopted value, so this is not the adopted rule's advice.",
            subject=each.name,
        )
    for step in result.shortened:
        yield fact(
            "window_cut_short",
            f"A window of the step `{step}` is cut short, because it would pass the rule's cut-off.",
            subject=step,
        )
    yield from (fact("rule_check", caution) for caution in result.cautions)
    for series in result.series:
        if series.gaps:
            treated = TREATED[series.treatment]
            yield fact(
                "gaps",
                f"`{series.name}` has no value for {years(series.gaps)}, which the rule has {treated}.",
                subject=series.name,
            )
        used = [year for year in outcome.years_used(series.name) if year in series.values]
        negative = [year for year in used if series.values[year] < 0]
        declared = outcome.rule.declared.series.get(series.name)
        if negative and declared and declared.minimum is None:
            yield open_item(
                "negative_values",
                f"`{series.name}` is negative in {years(negative)}.",
                "If that is a code for no data, list it under `missing`. If it is meant, give the series a "
                "`minimum` in the rule.",
                subject=series.name,
            )
