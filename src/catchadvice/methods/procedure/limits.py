"""Finds a rule's limits, however they are written, so that its advice can also be given without them."""

from dataclasses import replace

from catchadvice.methods.procedure.language.functions import kind_of
from catchadvice.methods.procedure.language.syntax import Node
from catchadvice.methods.procedure.rule import Rule


def _basis(rule: Rule) -> dict[str, set[str]]:
    """The inputs behind each name."""
    behind = {name: {name} for name in rule.kinds if name not in rule.trees}
    for name, tree in rule.trees.items():
        behind[name] = set().union(*(behind[each] for each in tree.names()))
    return behind


def without_rounding(rule: Rule) -> Rule:
    def lifted(node: Node) -> Node:
        if (node.form, node.text) == ("call", "round"):
            return lifted(node.parts[0])
        return replace(node, parts=tuple(map(lifted, node.parts)))

    return replace(rule, trees={name: lifted(tree) for name, tree in rule.trees.items()})


def without_limits(rule: Rule) -> Rule:
    """With each limit on a number lifted. A limit is one of these:

    - `clip`;
    - `min` or `max` of one figure from the data and fixed bounds, other than 0 or 1, which shape a rule;
    - an `if` that holds the figure to the previous advice, as a smallest or largest change does.
    """
    behind, constants = _basis(rule), rule.declared.constants
    # A rule with no series has its data, such as an assessment's estimates, in its blank constants.
    data = {*rule.declared.series, "lengths"} & set(rule.inputs)
    data = data or {name for name, constant in constants.items() if constant.preset is None}

    def inputs(node: Node) -> set[str]:
        return set().union(*(behind[name] for name in node.names()))

    def limited(node: Node) -> Node | None:
        if node.form == "call" and node.text == "clip":
            return node.parts[0]
        is_choice = (node.form, node.text) == ("operator", "if")
        if not is_choice and (node.form != "call" or node.text not in ("min", "max")):
            return None
        options = node.parts[is_choice:]
        free = [part for part in options if inputs(part) & data]
        bounds = [part for part in options if not inputs(part) & data]
        if len(free) != 1 or not bounds:
            return None
        if is_choice:
            holds = all("previous_advice" in inputs(part) for part in (node.parts[0], *bounds))
            return free[0] if holds and inputs(node.parts[0]) & data else None
        return None if all(part.form == "number" and part.number in (0, 1) for part in bounds) else free[0]

    def lifted(node: Node) -> Node:
        if (inner := limited(node)) and kind_of(node, rule.kinds) != "series":
            return lifted(inner)
        return replace(node, parts=tuple(map(lifted, node.parts)))

    return replace(rule, trees={name: lifted(tree) for name, tree in rule.trees.items()})
