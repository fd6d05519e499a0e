"""A declared rule, parsed and checked, and the form that it takes for the inputs that a stock has."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files
from typing import Any, Self

from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.exchange.tables.findings import quote
from catchadvice.exchange.validation import validate
from catchadvice.exchange.yaml_text import parse_yaml
from catchadvice.methods.procedure.declaration import TONNES, Check, Declaration, Described, Gaps
from catchadvice.methods.procedure.language.functions import Kind, kind_of
from catchadvice.methods.procedure.language.syntax import (
    KEYWORDS,
    MOST_LISTED,
    MOST_OPERATIONS,
    NAME,
    ExpressionError,
    Node,
    parse,
)

PROVIDED: dict[str, Kind] = {"year": "number", "previous_advice": "number", "lengths": "lengths"}
_ACRONYMS = re.compile(r"\b(cpue|tacc?|ssb|rbc|msy|ofl|abc|acl)\b")
_MEASURES = re.compile(r"(?i)\b(index|survey|cpue|catch|landings|discards|biomass|ssb|effort|recruitment)\b")
_SHELF = files("catchadvice.methods.procedure") / "rules"
BUILT_IN = tuple(sorted(entry.name.removesuffix(".yml") for entry in _SHELF.iterdir()))


@dataclass(frozen=True)
class Rule:
    """`trees` are its steps in order, and then its checks, as "check 1" and so on."""

    declared: Declaration
    file: str
    trees: Mapping[str, Node]
    kinds: Mapping[str, Kind]

    @property
    def unit(self) -> str:
        return self.declared.steps["advice"].unit or TONNES

    @property
    def steps(self) -> list[str]:
        return [name for name in self.declared.steps if name in self.trees]

    @property
    def checks(self) -> dict[str, Check]:
        return _checks(self.declared)

    @property
    def inputs(self) -> list[str]:
        """The series, constants and provided names that it uses."""
        named = (name for tree in self.trees.values() for name in tree.names())
        return [name for name in dict.fromkeys(named) if name not in self.trees]

    @property
    def optional_series(self) -> set[str]:
        """Those that may lack a year, because `mean_available` takes the others."""
        calls = (node for tree in self.trees.values() for node in tree.calls("mean_available"))
        return set().union(*map(self.rests_on, calls)) & self.declared.series.keys()

    @property
    def headline_steps(self) -> list[str]:
        """The amounts that are reported beside the advice."""
        return [
            name
            for name, step in self.declared.steps.items()
            if name in self.trees and name != "advice" and self.kinds[name] != "series"
            if (name.lower() == "ofl" if step.headline is None else step.headline)
        ]

    def unit_of(self, name: str) -> str | None:
        is_amount = name == "advice" or name in self.headline_steps
        return self.described(name).unit or (self.unit if is_amount else None)

    def advice_years(self, year: int) -> tuple[int, int]:
        """The first and last that advice made in `year` covers."""
        first = year + self.declared.advice_lag
        return first, first + self.declared.holds_for - 1

    def for_stock(self, series: Mapping[str, Mapping[str, Any]], **timing: Any) -> Self:
        """With the keys that a stock gives to some of its series, and to the rule as a whole."""
        own = {name: each.model_copy(update=series.get(name)) for name, each in self.declared.series.items()}
        return replace(self, declared=self.declared.model_copy(update={"series": own, **timing}))

    def cut_off(self, series: str, year: int) -> int:
        """The last year of a series that advice made in `year` may use."""
        own = self.declared.series[series].data_lag if series in self.declared.series else None
        return year - (self.declared.data_lag if own is None else own)

    def gaps(self, series: str) -> Gaps:
        own = self.declared.series[series].gaps if series in self.declared.series else None
        return own or self.declared.gaps

    def described(self, name: str) -> Described:
        declared = self.declared
        return {**declared.series, **declared.constants, **declared.steps}.get(name) or Described()

    def label(self, name: str) -> str:
        """What prose calls it, after "the"."""
        standard = {"advice": self.declared.quantity, "lengths": "mean length"}
        words = _ACRONYMS.sub(lambda found: found[0].upper(), name.replace("_", " "))
        if name in self.declared.series and not _MEASURES.search(words):
            words += " series"
        return self.described(name).label or standard.get(name, words)

    def needs(self, step: str) -> set[str]:
        """Every name on which a step rests, its own included."""
        needed = {step}
        for name in reversed(list(self.trees)):
            if name in needed:
                needed.update(self.trees[name].names())
        return needed

    def rests_on(self, node: Node) -> set[str]:
        """Every name behind a part of an expression."""
        return set().union(*map(self.needs, node.names()))

    def problem(self, step: str, start: int, end: int, message: str, remedy: str) -> Problem:
        return _placed(self.declared, self.file, step, ExpressionError(message, remedy, start, end))


def _operations(tree: Node, kinds: Mapping[str, Kind]) -> int:
    """A named list counts as the longest that it could be."""
    return sum(
        MOST_LISTED if node.form == "name" and kinds.get(node.text) == "list" else 1 for node in tree.walk()
    )


def _checks(declared: Declaration) -> dict[str, Check]:
    return {f"check {place}": check for place, check in enumerate(declared.checks, 1)}


def _expressions(declared: Declaration) -> dict[str, str]:
    checks = {name: check.test for name, check in _checks(declared).items()}
    return {name: step.value for name, step in declared.steps.items()} | checks


def _placed(declared: Declaration, file: str, step: str, error: ExpressionError) -> Problem:
    where = f"Step `{step}`" if step in declared.steps else step.capitalize()
    part = quote(_expressions(declared)[step][error.start : error.end])
    return Problem(f"{where}, at character {error.start + 1} ({part}): {error.message}", error.remedy, file)


def _naming_faults(declared: Declaration) -> Iterator[tuple[str, str]]:
    seen = set()
    for name in (*declared.series, *declared.constants, *declared.steps):
        if not re.fullmatch(NAME, name) or len(name) > 60:
            yield (
                f"{quote(name)} cannot be a name.",
                "Use up to 60 letters, digits and _, with a letter first.",
            )
        elif name in (*KEYWORDS, *PROVIDED):
            yield f"`{name}` has a meaning of its own in every rule.", "Choose another name."
        elif name in seen:
            yield f"`{name}` names two things.", "Give each series, constant and step its own name."
        seen.add(name)
    for name, series in declared.series.items():
        for bound in sorted(set(series.within or ()) - declared.constants.keys()):
            yield (
                f"`{name}` lies within {quote(bound)}, which is no constant.",
                suggest(bound, declared.constants),
            )
    if "advice" not in declared.steps:
        yield "No step is named `advice`.", "Give that name to the step that is the advice."
    for name, step in declared.steps.items():
        if step.freeze and step.freeze not in declared.constants:
            yield (
                f"Step `{name}` freezes {quote(step.freeze)}, which is no constant.",
                suggest(step.freeze, declared.constants),
            )


def _compile(declared: Declaration, file: str) -> Rule:
    if problems := [Problem(*fault, file) for fault in _naming_faults(declared)]:
        raise InputError(*problems)
    kinds: dict[str, Kind] = {**PROVIDED, **dict.fromkeys(declared.series, "series")}
    for name, constant in declared.constants.items():
        kinds[name] = "list" if isinstance(constant.preset, tuple) else "number"
    failed: set[str] = set()
    trees, size = {}, 0
    for name, text in _expressions(declared).items():
        try:
            tree = parse(text)
            if (size := size + _operations(tree, kinds)) > MOST_OPERATIONS:
                message = f"The rule has more than {MOST_OPERATIONS:,} operations, names and numbers."
                raise InputError(Problem(message, "Keep the rule here, and data in tables.", file))
            if failed.intersection(tree.names()):
                failed.add(name)
                continue
            for node in tree.walk():
                if node.form == "name" and node.text in declared.steps and node.text not in kinds:
                    message = f"`{node.text}` is not an earlier step."
                    raise ExpressionError(message, "Put each step after those it uses.", node.start, node.end)
            kinds[name], trees[name] = kind_of(tree, kinds), tree
            step = declared.steps.get(name)
            is_amount = name == "advice" or bool(step and step.headline)
            if (is_amount and kinds[name] == "series") or (not step and kinds[name] != "number"):
                remedy = "Take a number from it with `latest` or `mean`."
                raise ExpressionError(f"It gives a {kinds[name]}, not a number.", remedy, 0, len(text))
        except ExpressionError as error:
            problems.append(_placed(declared, file, name, error))
            failed.add(name)
    if problems:
        raise InputError(*problems)
    return Rule(declared, file, trees, kinds)


def parse_rule(content: bytes, file: str) -> Rule:
    """Raises InputError with each fault in the rule."""
    if not content.strip():
        raise InputError(
            Problem("It is empty.", "Give the rule's `title`, `data_lag`, `holds_for` and `steps`.", file)
        )
    return _compile(validate(Declaration, parse_yaml(content, file), file), file)


def built_in_text(name: str) -> bytes:
    return (_SHELF / f"{name}.yml").read_bytes()


@cache
def built_in(name: str) -> Rule:
    return parse_rule(built_in_text(name), name)


def _settled(node: Node, given: Collection[str], rule: Rule) -> Node:
    """With each `given` and `data_lag` answered, and the branches that this rules out cut away."""

    def truth(value: object) -> Node:
        return Node("number", "true" if value else "false", node.start, node.end)

    if (node.form, node.text) == ("call", "given"):
        return truth(node.parts[0].text in given)
    if (node.form, node.text) == ("call", "data_lag"):
        return Node("number", str(-rule.cut_off(node.parts[0].text, 0)), node.start, node.end)
    parts = tuple(_settled(part, given, rule) for part in node.parts)
    if node.form == "operator" and parts[0].form == "number" and parts[0] != node.parts[0]:
        holds = bool(parts[0].number)
        if node.text == "if":
            return parts[1] if holds else parts[2]
        if node.text == "not":
            return truth(not holds)
        if node.text in ("and", "or"):
            if holds == (node.text == "or"):
                return truth(holds)
            if parts[1].form == "number":
                return truth(parts[1].number)
    return replace(node, parts=parts)


def applied(rule: Rule, supplied: Collection[str]) -> Rule:
    """The rule for a stock that has the `supplied` inputs, less the steps that it has no call for.

    Raises InputError if the advice, or a check that could stop it, needs anything else.
    """
    presets = [name for name, constant in rule.declared.constants.items() if constant.preset is not None]
    given, trees, kinds = {"year", *presets, *supplied}, {}, dict(rule.kinds)
    for name, tree in rule.trees.items():
        trees[name] = _settled(tree, given, rule)
        try:
            kinds[name] = kind_of(trees[name], kinds)
        except ExpressionError as error:
            raise InputError(_placed(rule.declared, rule.file, name, error)) from None
        if given.issuperset(trees[name].names()):
            given.add(name)
    settled = replace(rule, trees=trees, kinds=kinds)
    binding = ["advice", *(name for name, check in rule.checks.items() if check.stops and name in trees)]
    needed = set().union(*map(settled.needs, binding))
    if lacking := [name for name in settled.inputs if name in needed - given]:
        raise InputError(*(_lacking(rule, name) for name in lacking))
    # A step that only served a branch now cut away goes with it.
    served = {name for tree in rule.trees.values() for name in tree.names()}
    served -= {"advice", *rule.headline_steps}
    wanted = set().union(*(settled.needs(name) for name in trees if name in given and name not in served))
    return replace(settled, trees={name: tree for name, tree in trees.items() if name in wanted})


def _lacking(rule: Rule, name: str) -> Problem:
    group = "series" if name in rule.declared.series else "constants"
    label = f" ({rule.label(name)})" if rule.described(name).label else ""
    remedy = f"Add `{name}` to cycle.yml{'' if name in PROVIDED else f', under `{group}`'}."
    return Problem(f"The rule needs `{name}`{label}, which is not given.", remedy, rule.file)
