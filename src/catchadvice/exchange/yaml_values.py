"""Values of cycle.yml that remember how and where they were written."""

import re
from typing import Any

_INTEGER = re.compile(r"[-+]?[0-9]{1,30}(_[0-9]{3})*")
_REAL = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_NARROW = str.maketrans("０１２３４５６７８９．－−", "0123456789.--")
_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}


class Written:
    """`text` is the spelling, so a paper number of 010 or 1.10 can stay as it was typed."""

    text: str
    line: int


class _Text(Written, str):
    pass


class _Integer(Written, int):
    pass


class _Real(Written, float):
    pass


def scalar(text: str, line: int, *, plain: bool) -> Any:
    """A scalar by the rules of YAML 1.2, which has no octal, base 60 or dates, and where `No` is a word."""
    value: Written
    if plain and text.lower() in _WORDS:
        return _WORDS[text.lower()]
    digits = text.translate(_NARROW)
    if plain and _INTEGER.fullmatch(digits):
        value = _Integer(digits)
    elif plain and _REAL.fullmatch(digits):
        value = _Real(digits)
    else:
        value = _Text(text)
    value.text, value.line = text, line
    return value


def bare(value: Any) -> Any:
    """The same value in Python's own types."""
    if isinstance(value, dict):
        return {bare(key): bare(item) for key, item in value.items()}
    if isinstance(value, list):
        return [bare(item) for item in value]
    if isinstance(value, _Text):
        return value.text
    if isinstance(value, _Integer):
        return int(value)
    return float(value) if isinstance(value, _Real) else value
