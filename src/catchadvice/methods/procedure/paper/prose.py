"""A short rule's calculation in sentences, with the values that go into each step."""

from bisect import bisect_right
from collections.abc import Callable

from catchadvice.core import formats
from catchadvice.methods.procedure.evaluation import Outcome
from catchadvice.methods.procedure.language.syntax import Node
from catchadvice.methods.procedure.paper.printing import figure, setting

MOST_STEPS = 5
_SUMMARIES = {"mean": "mean ", "median": "median ", "min": "lowest ", "max": "highest ", "sum": "total "}
_SUMMARIES |= {"latest": "", "at": ""}
_WINDOWS = ("last", "newest", "between", "until", "lag")


class _NotPlain(Exception):
    """An expression that only its equation says well."""


def _summary(outcome: Outcome, node: Node) -> str:
    series = node.parts[0]
    while series.form == "call" and series.text in _WINDOWS:
        series = series.parts[0]
    is_summary = node.text == "at" or len(node.parts) == 1
    if not is_summary or series.form != "name" or series.text not in outcome.rule.declared.series:
        raise _NotPlain
    years = formats.years(outcome.windows_of(node)[-1].kept)
    return f"the {_SUMMARIES[node.text]}{outcome.rule.label(series.text)} for {years}"


def _term(outcome: Outcome, node: Node) -> str:
    rule, values = outcome.rule, outcome.figures(node)
    if len(values) != 1:
        raise _NotPlain
    if node.form == "number":
        return formats.readable(values[0])
    if node.form == "name" and node.text in rule.trees:
        return f"the {rule.label(node.text)}"
    if node.form == "name":
        unit = rule.unit if node.text == "previous_advice" else rule.described(node.text).unit
        value = formats.NO_BREAK.join(filter(None, (setting(rule, node.text, values[0]), unit)))
        return f"the {rule.label(node.text)} ({value})"
    if node.form == "call" and node.text in _SUMMARIES:
        return f"{_summary(outcome, node)} ({figure(values[0])})"
    raise _NotPlain


def _factors(node: Node) -> list[Node]:
    is_product = (node.form, node.text) == ("operator", "*")
    return [factor for part in node.parts for factor in _factors(part)] if is_product else [node]


def _band(outcome: Outcome, node: Node) -> str:
    subject, edges = _term(outcome, node.parts[0]), outcome.figures(node.parts[1])
    place = bisect_right(edges, outcome.figures(node.parts[0])[0] * (1 + 1e-14))
    low, *high = map(formats.readable, edges[max(place - 1, 0) : place + 1])
    return f"{subject} lies between {low} and {high[0]}" if high else f"{subject} is {low} or more"


def _sentence(outcome: Outcome, step: str, printed: str) -> str:
    node, subject = outcome.rule.trees[step], f"The {outcome.rule.label(step)}"
    if (node.form, node.text) == ("call", "step"):
        return f"{subject} is {printed}, since {_band(outcome, node)}."
    if (node.form, node.text) == ("operator", "/"):
        above, below = (_term(outcome, part) for part in node.parts)
        return f"{subject} is {printed}, which is {above} divided by {below}."
    terms = [_term(outcome, factor) for factor in _factors(node)]
    if len(terms) == 1:
        return f"{subject} is {terms[0]}."
    value = "" if step == "advice" else f"{printed}, "
    return f"{subject} is {value}the product of {formats.listing(terms)}."


def in_words(outcome: Outcome, printed: Callable[[str], str]) -> list[str]:
    """A sentence for each step, or none unless all are plain."""
    rule = outcome.rule
    steps = [name for name in rule.steps if name in rule.needs("advice")]
    if not rule.inputs or len(steps) > MOST_STEPS or any(rule.kinds[name] != "number" for name in steps):
        return []
    try:
        return [_sentence(outcome, name, printed(name)) for name in steps]
    except _NotPlain:
        return []
