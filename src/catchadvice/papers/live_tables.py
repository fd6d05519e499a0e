"""Makes a table's numbers live, with no help from the function that builds it.

That function is given a copy of the result in which each number knows its key, and a formatter marks such
a number as it prints it. A number that arithmetic has touched is an ordinary one, and prints as plain text.
"""

from collections.abc import Callable
from dataclasses import replace
from types import FunctionType
from typing import Any

from pydantic import BaseModel

from catchadvice.papers import live
from catchadvice.papers.grid import Grid
from catchadvice.papers.markup import Md, escape


class _Keyed:
    traced: Any

    def printed_by(self, formatter: Callable[..., str], *arguments: Any, **named: Any) -> str:
        """core/formats.py calls this in place of its own function."""
        return live.with_marks(live.FILTERS[formatter.__name__](self.traced, *arguments, **named))

    def __abs__(self) -> Any:
        return keyed_number(abs(self.traced))


class _KeyedInt(_Keyed, int):
    pass


class _KeyedFloat(_Keyed, float):
    pass


def keyed_number(traced: Any) -> Any:
    number = _KeyedInt(traced) if isinstance(traced, int) else _KeyedFloat(traced)
    number.traced = traced
    return number


def keyed(part: Any, key: str) -> Any:
    """A copy of part of a result, in which each number has its own key."""
    if isinstance(part, BaseModel):
        fields = type(part).model_fields
        return part.model_copy(update={name: keyed(getattr(part, name), f"{key}.{name}") for name in fields})
    if type(part) is dict:
        return {name: keyed(item, f"{key}.{name}") for name, item in part.items()}
    if type(part) in (tuple, list):
        return type(part)(keyed(item, f"{key}.{place}") for place, item in enumerate(part))
    return keyed_number(live.Traced.of(part, key)) if type(part) in (int, float) else part


def builds_table(target: object) -> bool:
    return isinstance(target, FunctionType) and target.__annotations__.get("return") in (Grid, "Grid")


def with_live_numbers(table: Grid, build: Callable[[], Grid]) -> Grid:
    """`build` makes `table` again from keyed arguments. A cell is live only if it reads just as before."""

    def cell(plain: str, marked: str) -> str:
        written = escape(marked)
        return Md(written) if live.plain(written) == escape(plain) and written != escape(plain) else plain

    try:
        rows = [
            [cell(*pair) for pair in zip(plain, marked, strict=True)]
            for plain, marked in zip(table.rows, build().rows, strict=True)
        ]
    # The function has read its own formatted text, which the marks have changed.
    except (ValueError, LookupError):
        return table
    return replace(table, rows=rows)
