"""Parses an expression into a tree, by precedence climbing. Operators bind as they do in Python."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

MOST_CHARACTERS = 4000
MOST_DEPTH = 60
MOST_LISTED = 60
MOST_OPERATIONS = 2000

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
# These take one series, or several numbers or series.
OF_SEVERAL = ("mean", "median", "sum", "min", "max", "mean_available")
BINDING = {"if": 1, "or": 2, "and": 3, "not": 4, "+": 6, "-": 6, "*": 7, "/": 7, "negate": 8, "**": 9}
BINDING |= dict.fromkeys(COMPARISONS, 5)
TRUTHS = {"true": 1.0, "false": 0.0, "True": 1.0, "False": 0.0}
KEYWORDS = ("if", "else", "and", "or", "not", *TRUTHS)
NAME = r"[^\W\d_]\w*"

_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>{NAME})|(?P<sign>\*\*|[<>=!]=|\S)"
)
# As pasted from a legal text.
_PRINTED = {"×": "*", "÷": "/", "−": "-", "≤": "<=", "≥": ">=", "≠": "!="}
_REMEDIES = {
    "^": "Write a power as `**`.",
    "=": "Write `==` to compare. Arguments go by position, without names.",
    "&": "Write `and`.",
    "|": "Write `or`.",
    "!": "Write `not`.",
    "%": "Write a percentage as a share, such as 0.15.",
    "–": "Write a minus as the hyphen `-`, and a run of years with `between`.",
    "[": "Take years from a series with `at`, `last` or `between`.",
    ",": "Write numbers with a decimal point and no thousands separator.",
}


@dataclass(frozen=True)
class Node:
    """`text` is the number as written, the name, the function or the operator.

    `start` and `end` place it in its expression. The parts of an `if` are its test and its two branches.
    """

    form: Literal["number", "name", "list", "call", "operator"]
    text: str
    start: int
    end: int
    parts: tuple["Node", ...] = ()
    depth: int = 1
    size: int = 1

    @property
    def number(self) -> float:
        return TRUTHS[self.text] if self.text in TRUTHS else float(self.text)

    def walk(self) -> Iterator["Node"]:
        yield self
        for part in self.parts:
            yield from part.walk()

    def calls(self, *functions: str) -> list["Node"]:
        return [node for node in self.walk() if node.form == "call" and node.text in functions]

    def names(self) -> list[str]:
        return list(self._names)

    @cached_property
    def _names(self) -> dict[str, None]:
        return dict.fromkeys(node.text for node in self.walk() if node.form == "name")


class ExpressionError(Exception):
    """A fault at characters `start` to `end` of an expression."""

    def __init__(self, message: str, remedy: str, start: int, end: int) -> None:
        super().__init__(message)
        self.message, self.remedy, self.start, self.end = message, remedy, start, end


class _Token(NamedTuple):
    kind: str
    text: str
    start: int
    end: int


def _too_deep(start: int, end: int) -> ExpressionError:
    return ExpressionError(
        f"It is more than {MOST_DEPTH} operations deep.", "Split it into steps.", start, end
    )


def _branch(form: Literal["list", "call", "operator"], text: str, start: int, end: int, *parts: Node) -> Node:
    depth = 1 + max((part.depth for part in parts), default=0)
    if depth > MOST_DEPTH:
        raise _too_deep(start, end)
    # A chain of comparisons repeats its middle terms, so a short text can make a large tree.
    if (size := 1 + sum(part.size for part in parts)) > MOST_OPERATIONS:
        raise ExpressionError(f"It has more than {MOST_OPERATIONS:,} parts.", "Simplify it.", start, end)
    return Node(form, text, start, end, parts, depth, size)


class _Parser:
    def __init__(self, text: str) -> None:
        found = [
            _Token(str(each.lastgroup), _PRINTED.get(each[0], each[0]), *each.span())
            for each in _TOKEN.finditer(text)
        ]
        self.tokens = [*found, _Token("end", "", len(text), len(text))]
        self.at = 0

    @property
    def next(self) -> _Token:
        return self.tokens[self.at]

    @property
    def end(self) -> int:
        return self.tokens[self.at - 1].end

    def take(self, text: str) -> bool:
        found = self.next.text == text
        self.at += found
        return found

    def unexpected(self, wanted: str) -> ExpressionError:
        token = self.next
        if token.kind == "end":
            return ExpressionError(f"It ends where {wanted} should follow.", "Complete it.", 0, token.end)
        remedy = _REMEDIES.get(token.text, "Check the brackets, commas and operators.")
        shown = token.text[:40] if token.text.isprintable() else "?"
        return ExpressionError(f"`{shown}` stands where {wanted} should.", remedy, token.start, token.end)

    def expect(self, text: str) -> None:
        if not self.take(text):
            raise self.unexpected(f"`{text}`")

    def items(self, closing: str, depth: int, any_number: bool) -> list[Node]:
        items, tight, spaced = [], [], False
        while not self.take(closing):
            items.append(self.expression(0, depth))
            before, comma = self.tokens[self.at - 1], self.next
            if comma.text != closing and not self.take(","):
                raise self.unexpected(f"`,` or `{closing}`")
            if comma.text == "," and self.next.start > comma.end:
                spaced = True
            elif before.text.isdecimal() and self.next.kind == "number":
                tight.append((before.start, self.next.end))
        # Where any number of items will do, 12,600 or 0,7 would pass as two of them.
        if any_number and tight and spaced:
            remedy = f"{_REMEDIES[',']} If they are two, put a space after the comma."
            raise ExpressionError("This may be one number or two.", remedy, *tight[0])
        return items

    def operand(self, depth: int) -> Node:
        token = self.next
        if self.take("("):
            inner = self.expression(0, depth)
            self.expect(")")
            return inner
        if self.take("["):
            items = self.items("]", depth, True)
            return _branch("list", "", token.start, self.end, *items)
        if self.take("+"):
            return self.expression(BINDING["negate"], depth)
        if self.take("-") or self.take("not"):
            operator = "negate" if token.text == "-" else "not"
            inner = self.expression(BINDING[operator], depth)
            return _branch("operator", operator, token.start, self.end, inner)
        if token.kind == "number" or token.text in TRUTHS:
            self.at += 1
            node = Node("number", token.text, token.start, token.end)
            if not math.isfinite(node.number):
                raise ExpressionError("The number is too large.", "Correct it.", token.start, token.end)
            if re.match(r"0\d", token.text):
                raise ExpressionError("A number starts with 0.", _REMEDIES[","], token.start, token.end)
            return node
        if token.kind != "name" or token.text in KEYWORDS:
            raise self.unexpected("a number or a name")
        self.at += 1
        if not self.take("("):
            return Node("name", token.text, token.start, token.end)
        arguments = self.items(")", depth, token.text in OF_SEVERAL)
        return _branch("call", token.text, token.start, self.end, *arguments)

    def expression(self, floor: int, depth: int) -> Node:
        """All that binds more tightly than `floor`."""
        start = self.next.start
        if depth > MOST_DEPTH:
            raise _too_deep(start, self.next.end)
        left, compared = self.operand(depth + 1), None
        while (operator := self.next.text) not in ("not", "negate") and BINDING.get(operator, 0) > floor:
            self.at += 1
            # A power groups from the right.
            right = self.expression(BINDING[operator] - (operator == "**"), depth + 1)
            if operator == "if":
                self.expect("else")
                otherwise = self.expression(0, depth + 1)
                left = _branch("operator", "if", start, self.end, right, left, otherwise)
            elif operator in COMPARISONS and compared:
                link = _branch("operator", operator, compared.start, self.end, compared, right)
                left = _branch("operator", "and", start, self.end, left, link)
            else:
                left = _branch("operator", operator, start, self.end, left, right)
            compared = right if operator in COMPARISONS else None
        return left


def parse(text: str) -> Node:
    """
    >>> tree = parse("-2 ** 2 if a < b <= c else 0")
    >>> tree.text, [part.text for part in tree.parts]
    ('if', ['and', 'negate', '0'])
    """
    if len(text) > MOST_CHARACTERS:
        raise ExpressionError(
            f"It is longer than {MOST_CHARACTERS:,} characters.", "Split it into steps.", 0, 40
        )
    parser = _Parser(text)
    tree = parser.expression(0, 0)
    if parser.next.kind != "end":
        raise parser.unexpected("an operator")
    return tree
