"""What one evaluation used and worked out, as plain values."""

import math
from collections.abc import Iterator

from catchadvice.methods.procedure.evaluation import Outcome, evaluate
from catchadvice.methods.procedure.inputs import Inputs
from catchadvice.methods.procedure.limits import without_limits
from catchadvice.methods.procedure.result import (
    ConstantUsed,
    OtherAmount,
    Overridden,
    SeriesUsed,
    WindowUsed,
    Working,
)


def step_values(outcome: Outcome) -> dict[str, float]:
    """The advice and the steps that are numbers, less any without a value, in a branch not taken."""
    rule = outcome.rule
    names = [name for name in rule.steps if rule.kinds[name] == "number" or name == "advice"]
    values = {name: float(outcome.numbers(name)[0]) for name in names}
    return {name: value for name, value in values.items() if not math.isnan(value)}


def by_year(outcome: Outcome, step: str) -> dict[int, float]:
    """A step's figure for each year of the advice, if it is a list of them."""
    if outcome.rule.kinds[step] != "list":
        return {}
    first, last = outcome.rule.advice_years(outcome.data.year)
    figures = zip(range(first, last + 1), outcome.items(step)[0].tolist(), strict=False)
    return {year: figure for year, figure in figures if not math.isnan(figure)}


def other_amounts(outcome: Outcome) -> dict[str, OtherAmount]:
    rule = outcome.rule
    return {
        name: OtherAmount(
            label=rule.label(name), unit=rule.unit_of(name), value=value, by_year=by_year(outcome, name)
        )
        for name in rule.headline_steps
        if not math.isnan(value := float(outcome.numbers(name)[0]))
    }


def unlimited(outcome: Outcome) -> float:
    """The advice without its limits, or with them if the rule cannot do without."""
    lifted = evaluate(without_limits(outcome.rule), outcome.data)
    return float((outcome if lifted.failed[0] else lifted).advice[0])


def workings(outcome: Outcome) -> Iterator[Working]:
    rule, values = outcome.rule, step_values(outcome)
    for name, step in rule.declared.steps.items():
        if name in rule.trees:
            yield Working(
                name=name,
                label=rule.label(name),
                unit=rule.unit if name == "advice" else step.unit,
                expression=" ".join(step.value.split()),
                value=values.get(name),
                values=outcome.yearly(name) if rule.kinds[name] == "series" else {},
            )


def series_used(outcome: Outcome) -> Iterator[SeriesUsed]:
    """With the lengths, which have windows and gaps but no one value for a year."""
    rule, data = outcome.rule, outcome.data
    for name in (
        *(name for name in rule.declared.series if name in data.series),
        *["lengths"] * ("lengths" in rule.inputs),
    ):
        cut_off = rule.cut_off(name, data.year)
        windows = [window for window in outcome.windows if window.series == name]
        held = set(data.series.get(name) or data.lengths or ())
        filled = rule.gaps(name) in ("carry", "interpolate") and name != "lengths"
        gaps = {year for each in windows for year in each.years if filled or year not in each.kept} - held
        yield SeriesUsed(
            name=name,
            label=rule.label(name),
            unit=rule.described(name).unit,
            cut_off=cut_off,
            values={year: value for year, value in data.series.get(name, {}).items() if year <= cut_off},
            windows=tuple(
                WindowUsed(step=each.step, function=each.function, years=each.kept)
                for each in windows
                if each.kept
            ),
            gaps=tuple(sorted(gaps)),
            treatment=rule.gaps(name) if filled else "skip",
        )


def constants_used(outcome: Outcome) -> Iterator[ConstantUsed]:
    rule, given = outcome.rule, outcome.data.constants
    for name, constant in rule.declared.constants.items():
        if name in rule.inputs:
            value = given.get(name, constant.preset)
            yield ConstantUsed(
                name=name,
                label=rule.label(name),
                value=value,
                origin="rule"
                if value == constant.preset
                else "stock"
                if constant.value is None
                else "overridden",
            )


def overridden(inputs: Inputs) -> Iterator[Overridden]:
    """Where the cycle departs from a constant, lag or treatment of gaps that the rule states."""
    rule, declared = inputs.rule, inputs.adopted.declared
    for name, value in inputs.data.constants.items():
        adopted = rule.declared.constants[name].value
        if adopted is not None and value != adopted:
            yield Overridden(name=name, label=rule.label(name), adopted=adopted, used=value)
    for name in inputs.data.series:
        series, (lag, used) = (
            declared.series[name],
            (-each.cut_off(name, 0) for each in (inputs.adopted, rule)),
        )
        if used not in (lag, *series.other_lags):
            label = f"lag of the {rule.label(name)}, in years"
            yield Overridden(name=f"{name}.data_lag", label=label, adopted=lag, used=used)
        gaps = inputs.adopted.gaps(name)
        if (series.gaps or "gaps" in declared.model_fields_set) and rule.gaps(name) != gaps:
            label = f"treatment of gaps in the {rule.label(name)}"
            yield Overridden(name=f"{name}.gaps", label=label, adopted=gaps, used=rule.gaps(name))
    if (
        "advice_lag" in declared.model_fields_set
        and (delay := rule.declared.advice_lag) != declared.advice_lag
    ):
        label = "years from the advice to the first year that it covers"
        yield Overridden(name="advice_lag", label=label, adopted=declared.advice_lag, used=delay)


def failed_checks(outcome: Outcome) -> Iterator[str]:
    for name, check in outcome.rule.checks.items():
        if name in outcome.rule.trees and not check.stops:
            verdict = outcome.numbers(name)[0]
            if math.isnan(verdict):
                yield f"The data do not allow the rule's check of this: {check.message}"
            elif not verdict:
                yield check.message
