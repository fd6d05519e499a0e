"""A protocol's expressions, which are in the rule's language with three more functions on envelopes."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.core.errors import suggest
from catchadvice.methods.procedure.evaluation import Data, Outcome, evaluate
from catchadvice.methods.procedure.language.functions import Kind, kind_of
from catchadvice.methods.procedure.language.syntax import KEYWORDS, ExpressionError, Node, parse
from catchadvice.methods.procedure.rule import PROVIDED, Rule, parse_rule

ByYear = Mapping[str, Mapping[int, Any]]
STEP = "worked_value"
RESERVED = (STEP, "advice", *KEYWORDS, *PROVIDED)
_SIDES = {"years_below": ("lower",), "years_above": ("upper",), "years_outside": ("lower", "upper")}


@dataclass(frozen=True)
class Envelope:
    """The middle `level` of a series on the reference paths. Its limits are NAME_lower and NAME_upper."""

    name: str
    series: Node
    level: float


@dataclass(frozen=True)
class Expression:
    """`names` are the series, criteria or tiers that it reads."""

    tree: Node
    names: tuple[str, ...]
    envelopes: tuple[Envelope, ...] = ()


def _counted(node: Node, envelopes: list[Envelope]) -> Node:
    """With each count of years beyond an envelope written as the sum of a comparison with its limits."""

    def made(form: Any, text: str, *parts: Node) -> Node:
        return Node(form, text, node.start, node.end, parts)

    if node.form != "call" or node.text not in _SIDES:
        return replace(node, parts=tuple(_counted(part, envelopes) for part in node.parts))
    if len(node.parts) != 2 or node.parts[1].form != "number" or not 0.5 <= node.parts[1].number <= 0.999:
        message = f"`{node.text}` takes a series and a level from 0.5 to 0.999."
        raise ExpressionError(message, f"Write `{node.text}(last(s, 3), 0.9)`, say.", node.start, node.end)
    envelope = Envelope(f"envelope{len(envelopes)}", node.parts[0], node.parts[1].number)
    envelopes.append(envelope)
    beyond = [
        made(
            "operator",
            "<" if side == "lower" else ">",
            envelope.series,
            made("name", f"{envelope.name}_{side}"),
        )
        for side in _SIDES[node.text]
    ]
    return made("call", "sum", beyond[0] if len(beyond) == 1 else made("operator", "or", *beyond))


def compiled(text: str, known: Mapping[str, Kind], what: str) -> Expression:
    """Raises ExpressionError unless it gives a number from the `known` names, which are `what`."""
    written, envelopes = parse(text), list[Envelope]()
    kinds: dict[str, Kind] = {**known, "year": "number"}
    for node in written.walk():
        if (node.form, node.text) == ("call", "given"):
            remedy = "Remove it: a criterion that lacks its data is not assessed."
            raise ExpressionError("A protocol cannot use `given`.", remedy, node.start, node.end)
        if node.form == "name" and node.text not in kinds:
            raise ExpressionError(
                f"`{node.text}` is not {what}.", suggest(node.text, kinds), node.start, node.end
            )
    tree = _counted(written, envelopes)
    for envelope in envelopes:
        if kind_of(envelope.series, kinds) != "series":
            start, end = envelope.series.start, envelope.series.end
            raise ExpressionError("An envelope is of a series.", "Take years with `last`.", start, end)
        kinds[f"{envelope.name}_lower"] = kinds[f"{envelope.name}_upper"] = "series"
    if (kind := kind_of(tree, kinds)) != "number":
        remedy = "Take a number from it with `latest` or `mean`."
        raise ExpressionError(f"It gives a {kind}, not a number.", remedy, 0, len(text))
    return Expression(tree, tuple(name for name in written.names() if name in known), tuple(envelopes))


@lru_cache(maxsize=256)
def _empty_rule(keys: str) -> Rule:
    frame = {"title": "Protocol", "data_lag": 1, "holds_for": 1, "steps": {STEP: "0", "advice": "0"}}
    return parse_rule(json.dumps(frame | json.loads(keys), ensure_ascii=False).encode(), "protocol")


def _evaluate(tree: Node, data: Data, **keys: Any) -> Outcome:
    rule = _empty_rule(json.dumps(keys))
    return evaluate(replace(rule, trees={**rule.trees, STEP: tree}), data)


def on_series(tree: Node, year: int, series: ByYear, lags: Mapping[str, int], gaps: str) -> Outcome:
    """As at the review of `year`. An envelope's limits have no lag of their own."""
    used = {name: series[name] for name in tree.names() if name in series}
    declared = {name: {"data_lag": lags.get(name, min([0, *lags.values()]))} for name in used}
    return _evaluate(tree, Data(year, used), series=declared, gaps=gaps)


def on_numbers(expression: Expression, year: int, numbers: Mapping[str, Floats]) -> Floats:
    used = {name: numbers[name] for name in expression.names}
    outcome = _evaluate(
        expression.tree, Data(year, {}, constants=used), constants={name: {} for name in used}
    )
    return outcome.numbers(STEP)


def by_year(outcome: Outcome) -> dict[int, Floats]:
    """Of an expression that is a series: each year on every path, with NaN where it has no value."""
    value, grid = outcome.values[STEP], outcome.context.grid
    numbers = np.where(value.faults != 0, np.nan, value.numbers + 0 * grid)
    return dict(zip(grid[0].tolist(), numbers.T, strict=True))
