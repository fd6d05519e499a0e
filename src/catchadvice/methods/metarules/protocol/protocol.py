"""A protocol, parsed and checked against the series and checks that a cycle has."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache
from importlib.resources import files

from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.exchange.tables.findings import quote
from catchadvice.exchange.validation import validate
from catchadvice.exchange.yaml_text import parse_yaml
from catchadvice.methods.metarules.protocol.declaration import Criterion, Declaration
from catchadvice.methods.metarules.protocol.expressions import RESERVED, Expression, compiled
from catchadvice.methods.metarules.result import Check
from catchadvice.methods.procedure.language.functions import Kind
from catchadvice.methods.procedure.language.syntax import ExpressionError


@dataclass(frozen=True)
class Protocol:
    """`expressions` are by criterion. `conditions` are those of every outcome but the last."""

    declared: Declaration
    expressions: Mapping[str, Expression]
    conditions: tuple[Expression, ...]
    is_built_in: bool

    def label(self, name: str) -> str:
        return self.declared.criteria[name].label or name.replace("_", " ").replace("-", " ").capitalize()

    def takes(self, criterion: Criterion, check: Check) -> bool:
        """A pattern leaves a check under its own question, if the protocol asks that one too."""
        asked_elsewhere = check.question != criterion.question and check.question in self.declared.questions
        matches = fnmatchcase(check.id, criterion.check or "")
        return check.id == criterion.check or (matches and not asked_elsewhere)

    def check_named(self, name: str) -> str:
        """A judgement may name a check by the criterion that stands for it."""
        check = self.declared.criteria[name].check if name in self.declared.criteria else None
        return check if check and "*" not in check and not self.is_built_in else name


def spelt(name: str) -> str:
    """A name as an expression spells it. The language keeps `lengths` for whole frequencies."""
    return "mean_length" if name == "lengths" else name.replace("-", "_")


def _naming_faults(declared: Declaration, checks: Collection[str]) -> Iterator[tuple[str, str]]:
    tiers = {spelt(criterion.tier) for criterion in declared.criteria.values()}
    for name in (*map(spelt, declared.criteria), *sorted(tiers)):
        if name in RESERVED:
            yield f"`{name}` has a meaning of its own in an expression.", "Choose another name."
    for name, criterion in declared.criteria.items():
        if sum(spelt(other).lower() == spelt(name).lower() for other in declared.criteria) > 1:
            yield f"`{name}` is too like the name of another criterion.", "Rename one."
        if spelt(name) in tiers:
            yield f"`{name}` names both a criterion and a tier.", "Rename one."
        if name in checks and criterion.check != name:
            yield f"The criterion `{name}` has the name of another check.", "Rename it."
        if criterion.question not in declared.questions:
            message = f"Criterion `{name}` has the question `{criterion.question}`, which is not listed."
            yield message, suggest(criterion.question, declared.questions)
        if criterion.check and not any(fnmatchcase(check, criterion.check) for check in checks):
            message = f"Criterion `{name}` names `{criterion.check}`, which is not a check of this cycle."
            yield message, suggest(criterion.check, checks)


def _compile(declared: Declaration, series: Collection[str], file: str, is_built_in: bool) -> Protocol:
    problems = []

    def parsed(text: str, where: str, names: Collection[str], kind: Kind, what: str) -> Expression | None:
        try:
            return compiled(text, dict.fromkeys(map(spelt, names), kind), what)
        except ExpressionError as error:
            place = f"{where}, at character {error.start + 1} ({quote(text[error.start : error.end])})"
            problems.append(Problem(f"{place}: {error.message}", error.remedy, file))
            return None

    expressions = {
        name: parsed(criterion.expression, f"Criterion `{name}`", series, "series", "a series of this review")
        for name, criterion in declared.criteria.items()
        if criterion.expression is not None
    }
    counted = [*declared.criteria, *(criterion.tier for criterion in declared.criteria.values())]
    conditions = [
        parsed(str(outcome.when), f"Outcome {place}", counted, "number", "a criterion or a tier")
        for place, outcome in enumerate(declared.outcomes[:-1], 1)
    ]
    problems += [
        Problem(f"Criterion `{name}` reads no series.", "Write it in terms of the data.", file)
        for name, expression in expressions.items()
        if expression and not expression.names
    ]
    if problems:
        raise InputError(*problems)
    sound = {name: expression for name, expression in expressions.items() if expression}
    return Protocol(declared, sound, tuple(filter(None, conditions)), is_built_in)


def parse_protocol(content: bytes, file: str, series: Sequence[str], checks: Sequence[str]) -> Protocol:
    """Raises InputError with each fault in it."""
    if not content.strip():
        remedy = "Give the protocol's `title`, `questions`, `criteria` and `outcomes`."
        raise InputError(Problem("It is empty.", remedy, file))
    declared = validate(Declaration, parse_yaml(content, file), file)
    problems = [Problem(*fault, file) for fault in _naming_faults(declared, checks)]
    try:
        protocol = _compile(declared, series, file, is_built_in=False)
    except InputError as error:
        raise InputError(*problems, *error.problems) from None
    if problems:
        raise InputError(*problems)
    return protocol


@cache
def built_in(has_gene_tagging: bool) -> Protocol:
    """CCSBT's review, less its directed test for a procedure that has no gene tagging."""
    file = "ccsbt.yml"
    document = parse_yaml((files(__package__) / file).read_bytes(), file)
    if not has_gene_tagging:
        del document["criteria"]["recent_gene_tagging"]
    return _compile(validate(Declaration, document, file), ["gene_tagging"], file, is_built_in=True)
