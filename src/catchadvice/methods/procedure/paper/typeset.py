"""Sets a rule's steps as equations. y is the year of the advice, and t any year of a series."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import pairwise
from typing import ClassVar

from catchadvice.methods.procedure.language.functions import item_by_item, kind_of
from catchadvice.methods.procedure.language.symbols import symbol_tex
from catchadvice.methods.procedure.language.syntax import BINDING, Node
from catchadvice.methods.procedure.paper.notation import (
    ATOM,
    Extent,
    Irregular,
    Tex,
    When,
    atom,
    bracketed,
    default_symbol,
    indexed,
    numeral,
    width,
)
from catchadvice.methods.procedure.rule import Rule

# In characters. A wider part of an equation is given a symbol and a line of its own.
WIDEST = 58
MOST_CASES = 14

_INFIX = {"*": r"\times", "<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne"}
_INFIX |= {"and": r"\;\text{and}\;", "or": r"\;\text{or}\;"}
_FORMS = {
    "abs": r"\left|#1\right|",
    "sqrt": r"\sqrt{#1}",
    "log": r"\ln\left(#1\right)",
    "normal_cdf": r"\Phi\left(#1\right)",
    "normal_quantile": r"\Phi^{-1}\left(#1\right)",
    "floor": r"\left\lfloor #1\right\rfloor",
    "ceiling": r"\left\lceil #1\right\rceil",
    "clip": r"\min\left(\max\left(#1, #2\right), #3\right)",
}
_SUMMARIES = ("mean", "median", "sum", "count", "sd", "slope", "min", "max")


@dataclass
class Typesetter:
    """`constants` are the values in use, which fill named lists and settle switches."""

    rule: Rule
    constants: Mapping[str, object]
    symbols: dict[str, str] = field(default_factory=dict)
    _extents: dict[str, Extent | None] = field(default_factory=dict)
    _asides: list[str] = field(default_factory=list)
    _done: dict[tuple[Node, When | None], Tex] = field(default_factory=dict)
    _count: int = 0

    def __post_init__(self) -> None:
        for name in self.rule.kinds:
            declared = self.rule.described(name).symbol
            self.symbols[name] = (declared and symbol_tex(declared)) or default_symbol(name)
        self.symbols["year"] = "y"
        if not self.rule.described("advice").symbol and re.fullmatch(
            "[A-Z]{2,5}", self.rule.declared.quantity
        ):
            self.symbols["advice"] = rf"\mathrm{{{self.rule.declared.quantity}}}"
        for name in self.rule.trees:
            if (source := self.alias(name)) and source != "year":
                self.symbols[source] = self.symbols[name]

    def alias(self, step: str) -> str | None:
        """The input that a step merely renames, if no other step uses it."""
        tree, trees = self.rule.trees[step], self.rule.trees
        if tree.form != "name" or tree.text in trees or step == "advice" or self.rule.kinds[step] != "number":
            return None
        return tree.text if sum(tree.text in each.names() for each in trees.values()) == 1 else None

    def shown(self) -> list[str]:
        """The steps that have equations. A list that is no amount is written out where it is used."""
        rule = self.rule
        amounts = ("advice", *rule.headline_steps)
        return [
            name
            for name in rule.steps
            if not self.alias(name) and (rule.kinds[name] != "list" or name in amounts)
        ]

    def equations(self, step: str) -> list[str]:
        """The step's own, and then those of any parts that it sets aside."""
        tree, symbol, self._asides = self.rule.trees[step], self.symbols[step], []
        if self.rule.kinds[step] == "list":
            first = When("y", self.rule.declared.advice_lag)
            lines = [
                f"{indexed(symbol, first.plus(place))} = {self._set(item, None).text}"
                for place, item in enumerate(self._elements(tree))
            ]
            return [*lines, *reversed(self._asides)]
        if self.rule.kinds[step] != "series":
            return [f"{symbol} = {self._set(tree, None).text}", *reversed(self._asides)]
        try:
            extent = self._extents[step] = self._extent(tree)
        except Irregular:
            self._extents[step] = None
            return [f"{symbol} = {self._set(tree, None).text}", *reversed(self._asides)]
        own = f"{indexed(symbol, When('t'))} = {self._set(tree, When('t')).text}"
        bounds = rf", \qquad {self._bounds(extent).text}" if extent.first or extent.tests else ""
        return [own + bounds, *reversed(self._asides)]

    def _aside(self, part: Tex, when: When | None) -> Tex:
        self._count += 1
        symbol = f"u_{{{self._count}}}"
        symbol = indexed(symbol, when) if when and "t" in when.base.split("-")[:1] else symbol
        self._asides.append(f"{symbol} = {part.text}")
        return atom(symbol)

    def _fill(
        self, form: str, parts: Sequence[Tex], when: When | None, binding: int = ATOM, room: int = WIDEST
    ) -> Tex:
        """`form` with #1, #2 and so on replaced."""
        parts = [self._aside(part, when) if not part.binding else part for part in parts]
        own = width(re.sub(r"#\d+", "", form))
        while own + sum(part.width for part in parts) > room and max(part.width for part in parts) > 6:
            widest = max(range(len(parts)), key=lambda place: parts[place].width)
            parts[widest] = self._aside(parts[widest], when)
        text = re.sub(r"#(\d+)", lambda found: parts[int(found[1]) - 1].text, form)
        return Tex(text, own + sum(part.width for part in parts), binding)

    def _call(self, name: str, parts: Sequence[Tex], when: When | None) -> Tex:
        places = ", ".join(f"#{place}" for place in range(1, len(parts) + 1))
        name = "mean_of_those_available" if name == "mean_available" else name
        named = rf"\operatorname{{{name}}}" if name.isalpha() else name and default_symbol(name)
        return self._fill(_FORMS.get(name, rf"{named}\left({places}\right)"), parts, when)

    def _cases(self, rows: Sequence[tuple[Tex, Tex | None]], when: When | None) -> Tex:
        """Each row is a value and its condition."""
        lines = []
        for value, test in rows:
            condition = (
                r"\text{otherwise}"
                if test is None
                else rf"\text{{if }} {self._fill('#1', [test], when, room=24).text}"
            )
            shown = self._fill("#1", [value], when, room=40).text.replace(r"\frac", r"\dfrac")
            lines.append(f"{shown} & {condition}")
        return Tex(r"\begin{cases} " + r" \\ ".join(lines) + r" \end{cases}", WIDEST, 0)

    def _chosen(self, node: Node) -> Node:
        """Past any test of a constant that is true or false."""
        while (
            node.form == "operator"
            and node.text == "if"
            and isinstance(switch := self.constants.get(node.parts[0].text), bool)
            and node.parts[0].form == "name"
        ):
            node = node.parts[1 if switch else 2]
        return node

    def _short(self, node: Node) -> Tex:
        """A number, for a subscript or a list."""
        self._done[node, None] = self._fill("#1", [self._set(node, None)], None, room=20)
        return self._done[node, None]

    def _items(self, node: Node) -> list[Tex]:
        return [self._short(item) for item in self._elements(node)]

    def _elements(self, node: Node) -> list[Node]:
        """The expression for each number of a list."""
        if node.form == "list":
            return list(node.parts)
        if node.form == "name" and node.text in self.rule.trees:
            return self._elements(self.rule.trees[node.text])
        if node.form == "name":
            values = self.constants[node.text]
            assert isinstance(values, tuple)
            return [replace(node, form="number", text=f"{value:.12g}") for value in values]
        lists = {
            place: self._elements(part)
            for place, (part, spread) in enumerate(zip(node.parts, item_by_item(node), strict=True))
            if spread and kind_of(part, self.rule.kinds) == "list"
        }
        return [
            replace(
                node, parts=tuple((dict(enumerate(node.parts)) | dict(zip(lists, row, strict=True))).values())
            )
            for row in zip(*lists.values(), strict=False)
        ]

    def _table(self, node: Node, when: When | None) -> Tex:
        """`step` or `ramp`."""
        x = self._fill("#1", [self._set(node.parts[0], when)], when, room=10).text
        xs, ys = ([item.text for item in self._items(part)] for part in node.parts[1:])
        rows = [(y, rf"{low} \le {x} < {high}") for low, high, y in zip(xs, xs[1:], ys, strict=False)]
        if node.text == "ramp":
            xs_, ys_ = (
                [bracketed(item, BINDING["*"]).text for item in self._items(part)] for part in node.parts[1:]
            )
            for place, (y0, y1) in enumerate(pairwise(ys_)):
                if y0 != y1 and place < len(rows):
                    share = rf"\frac{{{x} - {xs_[place]}}}{{{xs_[place + 1]} - {xs_[place]}}}"
                    rise = rf"{y1} \times" if y0 == "0" else rf"{y0} + \left({y1} - {y0}\right)"
                    rows[place] = (f"{rise} {share}", rows[place][1])
            rows.insert(0, (ys[0], f"{x} < {xs[0]}"))
        rows.append((ys[-1], rf"{x} \ge {xs[-1]}"))
        cases: list[tuple[Tex, Tex | None]] = [(Tex(y, 1), Tex(test, 1)) for y, test in rows]
        while len(cases) > MOST_CASES:
            cases[-MOST_CASES:] = [(self._aside(self._cases(cases[-MOST_CASES:], when), when), None)]
        return self._cases(cases, when)

    def _weighted(self, node: Node) -> Tex:
        values, weights = (
            [bracketed(item, BINDING["*"]) for item in self._items(part)] for part in node.parts
        )
        terms = [
            self._fill(r"#1 \times #2", pair, None, BINDING["*"])
            for pair in zip(weights, values, strict=False)
        ]
        above, below = (self._sum(parts) for parts in (terms, weights))
        return Tex(rf"\frac{{{above.text}}}{{{below.text}}}", max(above.width, below.width), BINDING["**"])

    def _sum(self, terms: Sequence[Tex]) -> Tex:
        return reduce(lambda left, right: self._fill("#1 + #2", [left, right], None, BINDING["+"]), terms)

    def _year(self, node: Node) -> When:
        if node.form == "operator" and node.text in "+-" and node.parts[1].text.isdigit():
            return self._year(node.parts[0]).plus(int(node.text + node.parts[1].text))
        return When(bracketed(self._short(node), BINDING["+"]).text)

    def _back(self, when: When, years: Node) -> When:
        if years.text.isdigit():
            return when.plus(-int(years.text))
        return replace(when, base=f"{when.base}-{bracketed(self._short(years), BINDING['*']).text}")

    def _extent(self, node: Node) -> Extent:
        node = self._chosen(node)
        if node.form == "name" and node.text in self._extents:
            if extent := self._extents[node.text]:
                return extent
            raise Irregular
        if node.form == "name":
            return Extent(When("y", self.rule.cut_off(node.text, 0)))
        inner = [
            self._extent(part)
            for part in node.parts
            if kind_of(part, self.rule.kinds) in ("series", "lengths")
        ]
        extent = inner[0]
        if node.text == "last":
            return replace(extent, first=self._back(extent.last, node.parts[1]).plus(1))
        if node.text in ("between", "until"):
            first = self._year(node.parts[1]) if node.text == "between" else extent.first
            return replace(extent, first=first, last=self._year(node.parts[-1]))
        firsts = {each.first for each in inner if each.first}
        windowed = extent.first or extent.tests or extent.last.base != "y"
        if (
            node.text == "newest"
            or (node.text in ("lag", "if", "running_sum", "running_mean") and (windowed or firsts))
            or len(firsts) > 1
            or len({each.last.base for each in inner}) > 1
        ):
            raise Irregular
        tests = (
            *(test for each in inner for test in each.tests),
            *(node.parts[1:] if node.text == "where" else ()),
        )
        return Extent(
            (max if node.text == "mean_available" else min)(
                (each.last for each in inner), key=lambda last: last.offset
            ),
            next(iter(firsts), None),
            tuple(dict.fromkeys(tests)),
        )

    def _bounds(self, extent: Extent) -> Tex:
        years = rf"{extent.first} \le t \le {extent.last}" if extent.first else rf"t \le {extent.last}"
        return atom(
            r",\; ".join(
                [
                    years,
                    *(
                        self._fill("#1", [self._set(test, When("t"))], When("t"), room=24).text
                        for test in extent.tests
                    ),
                ]
            )
        )

    def _summary(self, node: Node) -> Tex:
        series = node.parts[0]
        extent = self._extent(series)
        if node.text == "at":
            return self._set(series, self._year(node.parts[1]))
        if node.text == "latest":
            if extent.tests or any(self.rule.gaps(name) == "skip" for name in self.rule.inputs):
                raise Irregular
            return self._set(series, extent.last)
        if (
            (series.form, series.text) == ("call", "last")
            and (lagged := series.parts[0]).text == "lag"
            and lagged.parts
            and not extent.tests
        ):
            # The lag goes into the bounds, as a reader would put it.
            assert extent.first
            series, years = lagged.parts
            extent = Extent(self._back(extent.last, years), self._back(extent.first, years))
        bounds = self._bounds(extent)
        name = r"\sum" if node.text == "sum" else rf"\operatorname{{{node.text}}}"
        parts = [self._set(series, When("t")), *map(self._short, node.parts[1:])]
        form = r"\left(#1; #2\right)" if parts[1:] else r"\left(#1\right)"
        whole = self._fill(form, parts, When("t"), room=36)
        return Tex(
            rf"\underset{{{bounds.text}}}{{{name}}}{whole.text}", max(bounds.width * 0.7, 5) + whole.width
        )

    def _operation(self, node: Node, when: When | None) -> Tex:
        if node.text == "if":
            rows: list[tuple[Tex, Tex | None]] = []
            while (node.form, node.text) == ("operator", "if"):
                rows.append((self._set(node.parts[1], when), self._set(node.parts[0], when)))
                node = self._chosen(node.parts[2])
            return self._cases([*rows, (self._set(node, when), None)], when)
        parts, binding = [self._set(part, when) for part in node.parts], BINDING[node.text]
        if node.text == "/" and not any(r"\frac" in part.text for part in parts):
            above, below = (self._fill("#1", [part], when) for part in parts)
            return Tex(
                rf"\frac{{{above.text}}}{{{below.text}}}", max(above.width, below.width), BINDING["**"]
            )
        if node.text == "**":
            return self._fill("{#1}^{#2}", [bracketed(parts[0], ATOM), parts[1]], when, binding)
        if len(parts) == 1:
            sign, binding = ("-", BINDING["-"]) if node.text == "negate" else (r"\text{not }", binding)
            return self._fill(f"{sign}#1", [bracketed(parts[0], BINDING["*"])], when, binding)
        left = bracketed(parts[0], binding + (binding == BINDING["<"]))
        form = f"#1 {_INFIX.get(node.text, node.text)} #2"
        return self._fill(form, [left, bracketed(parts[1], binding + 1)], when, binding)

    def _set(self, node: Node, when: When | None) -> Tex:
        """A series is set for the year `when`, or as a whole if that is None. Nothing is set twice."""
        if (node, when) not in self._done:
            self._done[node, when] = self._set_anew(node, when)
        return self._done[node, when]

    def _set_anew(self, node: Node, when: When | None) -> Tex:
        node = self._chosen(node)
        if node.form == "number":
            return numeral(node.text)
        kind = kind_of(node, self.rule.kinds)
        when = when if kind == "series" else None
        if kind == "list":
            return self._call("", self._items(node), None)
        if node.form == "name":
            return atom(indexed(self.symbols[node.text], when) if when else self.symbols[node.text])
        if node.form == "operator":
            return self._operation(node, when)
        if node.text in ("step", "ramp"):
            return self._table(node, when)
        if node.text == "weighted_mean" and kind_of(node.parts[0], self.rule.kinds) == "list":
            return self._weighted(node)
        if when and (yearly := self._YEARLY.get(node.text)):
            return yearly(self, node, when)
        if node.text in ("at", "latest", "quantile") or (node.text in _SUMMARIES and len(node.parts) == 1):
            try:
                return self._summary(node)
            except Irregular:
                pass
        return self._call(node.text, [self._set(part, when) for part in node.parts], when)

    def _windowed(self, node: Node, when: When) -> Tex:
        return self._set(node.parts[0], self._back(when, node.parts[1]) if node.text == "lag" else when)

    def _running(self, node: Node, when: When) -> Tex:
        """Each sum has a letter of its own for the years back, in case one lies within another."""
        back = "ijk"[(len(node.calls("running_sum", "running_mean")) - 1) % 3]
        years = self._short(node.parts[1]).text
        term = bracketed(self._set(node.parts[0], replace(when, base=f"{when.base}-{back}")), BINDING["*"])
        name = r"\sum" if node.text == "running_sum" else r"\operatorname{mean}"
        return self._fill(rf"\underset{{0 \le {back} < {years}}}{{{name}}}\left(#1\right)", [term], when)

    def _loess(self, node: Node, when: When) -> Tex:
        try:
            years = self._bounds(self._extent(node.parts[0])).text
            name, series = (
                rf"\underset{{{years}}}{{\operatorname{{loess}}}}",
                self._set(node.parts[0], When("t")),
            )
        except Irregular:
            name, series = r"\operatorname{loess}", self._set(node.parts[0], None)
        at = "" if when == When("t") else f"_{{{when}}}"
        fit = self._fill(r"\left(#1; #2\right)", [series, self._short(node.parts[1])], When("t"), room=36)
        return Tex(name + fit.text + at, fit.width + 10)

    def _mean_length(self, node: Node, when: When) -> Tex:
        """N is the number of fish in length class l."""
        sign = r"\ge" if node.text == "mean_length" else ">"
        total = rf"\sum_{{l {sign} {self._short(node.parts[1]).text}}}"
        return Tex(rf"\frac{{{total} l \, N_{{l,{when}}}}}{{{total} N_{{l,{when}}}}}", 16, BINDING["**"])

    _YEARLY: ClassVar[dict[str, Callable[["Typesetter", Node, When], Tex]]] = {
        **dict.fromkeys(("last", "between", "until", "where", "lag"), _windowed),
        **dict.fromkeys(("mean_length", "mean_length_above"), _mean_length),
        **dict.fromkeys(("running_sum", "running_mean"), _running),
        "loess": _loess,
        "years": lambda _, node, when: Tex(str(when), 3, BINDING["+"] if when.offset else ATOM),
    }
