"""How a rule's numbers are printed, whatever their size and unit."""

import math
import re

from catchadvice.core import formats
from catchadvice.methods.procedure.declaration import Gaps, Setting
from catchadvice.methods.procedure.language.syntax import COMPARISONS
from catchadvice.methods.procedure.result import ProcedureResult, Response, TippingPoint
from catchadvice.methods.procedure.rule import Rule


def decimals(result: ProcedureResult) -> int:
    """For amounts under other data: whole tonnes from 100 t, and otherwise at least three figures."""
    size = max(result.advice, result.previous_advice or 0, result.indicative or 0)
    return min(max(0, 2 - math.floor(math.log10(size))), 8) if size else 0


def amount(value: float, unit: str) -> str:
    """As the commands print it."""
    return formats.number(value, formats.advised_decimals(value, unit))


def level_decimals(response: Response) -> int:
    """For a series' level at a tipping point: three figures of the level or of the series' range."""
    size = response.shift_unit or abs(response.level or 0)
    return max(0, 2 - math.floor(math.log10(size))) if size else 0


def move(response: Response, point: TippingPoint) -> str:
    """A share or, for a series that is shifted, the level reached."""
    if response.shift_unit:
        return formats.number(point.level, level_decimals(response))
    return formats.percent(point.distance, 0 if point.kind in ("none", "at_once") else 1, signed=True)


def capital(label: str) -> str:
    """A label that is a symbol keeps its case."""
    return label[0].upper() + label[1:] if re.match(r"[a-z]{3}", label) else label


def with_unit(label: str, unit: str | None) -> str:
    return capital(label) + (f" ({unit})" if unit and unit != "year" else "")


def _is_year(rule: Rule, name: str, value: float) -> bool:
    unit = rule.described(name).unit
    dated = (
        node
        for tree in rule.trees.values()
        for node in tree.walk()
        if node.text in ("at", "between", "until")
    )
    named = "year" in name + rule.label(name) or any(
        part.text == name for node in dated for part in node.parts
    )
    return unit == "year" or (unit is None and named and value % 1 == 0 and 1800 <= value <= 2300)


def setting(rule: Rule, name: str, value: Setting | Gaps, unlike: object = None) -> str:
    """To six figures, unless it would then pass for a value that it is `unlike`."""
    if isinstance(value, str):
        return value
    if isinstance(value, tuple):
        return "; ".join(map(formats.readable, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(unlike, float) and formats.readable(unlike) == formats.readable(value):
        return formats.exact(value)
    return str(int(value)) if _is_year(rule, name, value) else formats.readable(value)


def step_value(rule: Rule, result: ProcedureResult, name: str, value: float | None) -> str:
    if value is None:
        return formats.MISSING
    tree = rule.trees[name]
    if rule.unit_of(name) == result.unit:
        return amount(value, result.unit)
    if tree.form == "operator" and tree.text in (*COMPARISONS, "and", "or", "not"):
        return setting(rule, name, bool(value))
    if float(f"{value:.5g}") == value or _is_year(rule, name, value):
        return setting(rule, name, value)
    return figure(value)


def figure(value: float) -> str:
    """Four figures, unless it has fewer or is in the thousands."""
    if float(f"{value:.4g}") == value:
        return formats.exact(value)
    return formats.number(value) if abs(value) >= 1000 else formats.significant(value, 4)
