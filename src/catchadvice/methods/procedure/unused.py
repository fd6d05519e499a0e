"""Values that a stock has, and that its rule passes over where the authors may not expect it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from catchadvice.advice.suspects import Suspect, shown
from catchadvice.core.formats import listing, years
from catchadvice.methods.procedure.evaluation import Outcome, evaluate
from catchadvice.methods.procedure.inputs import Inputs
from catchadvice.methods.procedure.language.functions import kind_of
from catchadvice.methods.procedure.language.syntax import Node
from catchadvice.methods.procedure.rule import Rule
from catchadvice.methods.procedure.settings import SeriesSettings


def newer_values(inputs: Inputs, chosen: Mapping[str, SeriesSettings]) -> Iterator[Suspect]:
    """A survey past the cut-off, where the lag is the stock's choice and the cycle has not made one."""
    rule = inputs.rule
    for name, values in inputs.data.series.items():
        cut_off = rule.cut_off(name, inputs.year)
        reached = [inputs.year - lag for lag in rule.declared.series[name].other_lags]
        newest = max((year for year in reached if year in values), default=cut_off)
        if newest > cut_off and chosen[name].data_lag is None:
            lag, usual = inputs.year - newest, inputs.year - cut_off
            why = (
                f"The {rule.label(name)} has a value for {newest}, {shown(values[newest])}, which is not "
                f"used. Give this series `data_lag: {lag}` to use it, or `data_lag: {usual}` to leave it out."
            )
            mended = replace(inputs, rule=rule.for_stock({name: {"data_lag": lag}}))
            key = f"procedure.series.{name}.{newest}.unused"
            yield Suspect(key, values[newest], why, glaring=True, year=newest, inputs=mended)


def _terms(node: Node) -> tuple[Node, ...]:
    is_sum = (node.form, node.text) == ("operator", "+") or (node.form, node.text) == ("call", "sum")
    return tuple(term for part in node.parts for term in _terms(part)) if is_sum else (node,)


def _of_those_available(node: Node, rule: Rule) -> Node:
    """With `mean_available` for each mean of several series, whether `mean(a, b)` or `(a + b) / 2`."""
    node = replace(node, parts=tuple(_of_those_available(part, rule) for part in node.parts))
    terms = node.parts if (node.form, node.text) == ("call", "mean") else ()
    if (node.form, node.text) == ("operator", "/") and node.parts[1].form == "number":
        terms = _terms(node.parts[0]) if len(_terms(node.parts[0])) == node.parts[1].number else ()
    if len(terms) > 1 and all(kind_of(term, rule.kinds) == "series" for term in terms):
        return replace(node, form="call", text="mean_available", parts=terms)
    return node


def _dropped(outcome: Outcome) -> Iterator[tuple[int, bool, list[str], list[str]]]:
    """Each year that a summary leaves out, whether it is the newest, and the series that lack and have it."""
    series, windows = outcome.data.series, outcome.windows
    for read in dict.fromkeys((each.step, each.function, each.years, each.kept) for each in windows):
        names = [each.series for each in windows if (each.step, each.function, each.years, each.kept) == read]
        names = [name for name in names if name in series and name not in outcome.rule.optional_series]
        *_, covered, kept = read
        for year in sorted(set(covered) - set(kept), reverse=True):
            lacking = [name for name in names if year not in series[name]]
            if lacking and (having := [name for name in names if year in series[name]]):
                yield year, year > max(kept, default=0), lacking, having


def dropped_years(inputs: Inputs, outcome: Outcome) -> Iterator[Suspect]:
    """Series are joined over the years that they share, so one's gap drops the others' values."""
    rule = inputs.rule
    trees = {name: _of_those_available(tree, rule) for name, tree in rule.trees.items()}
    averaged = replace(inputs, rule=replace(rule, trees=trees))
    optional = evaluate(averaged.rule, inputs.data).rule.optional_series
    dropped = [each for each in _dropped(outcome) if each[1] or optional.issuperset(each[2])]
    if not dropped:
        return
    newest, _, lacking, having = max(dropped)
    when = years(year for year, _, others, _ in dropped if others == lacking)
    lack, have = (listing(f"`{name}`" for name in names) for names in (lacking, having))
    if optional.issuperset(lacking):
        mended, remedy = averaged, "`mean_available` takes the mean of those that have a value."
    else:
        carried = rule.for_stock({name: {"gaps": "carry"} for name in lacking})
        mended, remedy = (
            replace(inputs, rule=carried),
            f"`gaps: carry` would repeat the last value of {lack}.",
        )
    why = f"There is no value of {lack} for {when}, so the rule also leaves out {have} then. {remedy}"
    value = inputs.data.series[having[0]][newest]
    yield Suspect(f"procedure.series.{lacking[0]}.{newest}.dropped", value, why, year=newest, inputs=mended)
