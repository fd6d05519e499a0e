"""The figures, tables and equations of a declared rule's paper."""

import re
from collections.abc import Mapping
from functools import partial
from typing import Any

from catchadvice import advice
from catchadvice.core.formats import advised_decimals
from catchadvice.exchange.cycle import Cycle
from catchadvice.methods.procedure.cautions import TREATED
from catchadvice.methods.procedure.evaluation import evaluate
from catchadvice.methods.procedure.paper import figures, printing, prose, tables
from catchadvice.methods.procedure.paper.typeset import Typesetter
from catchadvice.methods.procedure.result import ProcedureResult, Response, TippingPoint
from catchadvice.methods.procedure.rule import Rule, applied
from catchadvice.papers.kit import Departure
from catchadvice.papers.markup import Md

CLOSE = 0.05
RECENT_YEARS = 10
_COMMON_NOUN = re.compile(r"(?i)(?!the )(.* )?(rule|procedure|approach|method|strategy|plan)\b")


def _edges(result: ProcedureResult) -> list[tuple[Response, TippingPoint]]:
    """The tipping points of each series' main response, nearest first."""
    points = [(each, point) for each in result.tipping_points if each.main for point in (each.down, each.up)]
    edges = [(each, point) for each, point in points if point.kind in ("step", "slide")]
    return sorted(edges, key=lambda edge: abs(edge[1].distance))


def _years_beyond(result: ProcedureResult, response: Response, point: TippingPoint) -> tuple[int, int]:
    """How many of a series' last years lay beyond a tipping point, and out of how many."""
    series = next(each for each in result.series if each.name == response.series)
    recent, level = list(series.values.values())[-RECENT_YEARS:], point.level or 0
    return sum((value - level) * point.distance > 1e-6 * abs(level) for value in recent), len(recent)


def _follow_on(rule: Rule, result: ProcedureResult, steps: Mapping[str, float]) -> list[tuple[str, float]]:
    """The amounts that are worked out from the advice, such as the landings."""
    return [
        (rule.label(name), value)
        for name, value in steps.items()
        if name not in ("advice", *result.other_amounts)
        if rule.described(name).unit == result.unit and "advice" in rule.needs(name)
    ]


def _drivers(rule: Rule, result: ProcedureResult, steps: Mapping[str, float]) -> list[tuple[str, str]]:
    """The labelled ratios from the data that the advice rests on, nearest last, as printed."""
    data, needed = {*rule.declared.series, "lengths"}, rule.needs("advice")
    names = [name for name in steps if name in needed and rule.needs(name) & data and not rule.unit_of(name)]
    ratios = [
        name
        for name in names
        if rule.described(name).label and not rule.trees[name].calls("years")
        if any(node.text in ("/", "slope") for node in rule.trees[name].walk())
    ]
    return [(rule.label(name), printing.step_value(rule, result, name, steps[name])) for name in ratios[-3:]]


def _departures(rule: Rule, result: ProcedureResult) -> list[Departure]:
    return [
        Departure(
            each.name,
            printing.capital(each.label),
            printing.setting(rule, each.name, each.used, unlike=each.adopted),
            printing.setting(rule, each.name, each.adopted, unlike=each.used),
        )
        for each in result.overridden
    ]


def context(cycle: Cycle, result: ProcedureResult) -> dict[str, Any]:
    inputs = advice.load_inputs("procedure", cycle)
    rule = applied(inputs.rule, inputs.data.supplied)
    maths = Typesetter(rule, {each.name: each.value for each in result.constants})
    steps = {name: result.official(f"steps.{name}", ours) for name, ours in result.steps.items()}

    def printed(step: str) -> str:
        return printing.step_value(rule, result, step, result.steps.get(step))

    return {
        "figures": figures,
        "tables": tables,
        "rule": rule,
        "maths": maths,
        "equations": {name: list(map(Md, maths.equations(name))) for name in maths.shown()},
        "symbols": {name: Md(f"${symbol}$") for name, symbol in maths.symbols.items()},
        "places": printing.decimals(result),
        "places_of": partial(advised_decimals, unit=result.unit),
        "level_places": printing.level_decimals,
        "capital": printing.capital,
        "setting": partial(printing.setting, rule),
        "treated": TREATED,
        "edges": _edges(result),
        "years_beyond": partial(_years_beyond, result),
        "close": CLOSE,
        "departures": _departures(rule, result),
        "takes_article": bool(_COMMON_NOUN.match(result.rule)),
        # In a year with no decision, the rule's figure would be quoted as if it were advice.
        "calculated": bool(result.workings) and (result.due or result.show_indicative),
        "differs": result.differs_from_official,
        "follow_on": _follow_on(rule, result, steps) if result.due else [],
        "in_words": prose.in_words(evaluate(inputs.rule, inputs.data), printed) if result.steps else [],
        "drivers": _drivers(rule, result, steps),
    }
