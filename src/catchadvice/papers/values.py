"""The values that a result offers to a manuscript, by their keys, and how each is usually printed."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, get_args

from pydantic import BaseModel

from catchadvice.core import formats
from catchadvice.core.results import Printed
from catchadvice.papers.live import DEFAULT_DIGITS, Format, LiveNumber

_NOT_FOR_PRINT = ("notices", "warnings", "queries", "left_out", "seeds")
_YEARS = range(1900, 2200)
_ITEM_NAMES = ("id", "name", "year")
_PAIR = "tuple[int, int]"


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def children(value: object) -> dict[str, Any]:
    if isinstance(value, BaseModel):
        return {field: getattr(value, field) for field in type(value).model_fields}
    if isinstance(value, Mapping):
        return {str(key): item for key, item in value.items()}
    return {str(place): item for place, item in enumerate(value)} if isinstance(value, tuple | list) else {}


def _printed(annotations: Any) -> Printed | None:
    """Also finds one inside `Annotated[float, ...] | None`, or on the items of a tuple."""
    for part in annotations:
        if found := part if isinstance(part, Printed) else _printed(get_args(part)):
            return found
    return None


@dataclass(frozen=True)
class Value:
    """A part of a result. `is_pair` is for two numbers that stand for a range."""

    key: str
    content: Any
    printed: Printed | None = None
    is_pair: bool = False

    def _inside(self, step: str, content: Any) -> "Value":
        if not isinstance(self.content, BaseModel):
            return Value(f"{self.key}.{step}", content, self.printed)
        field = type(self.content).model_fields.get(step)
        own = _printed([*field.metadata, field.annotation]) if field else None
        inherited = self.printed if step in ("value", "median", "mean", "lower", "upper") else None
        is_pair = bool(field and _PAIR in str(field.annotation))
        return Value(f"{self.key}.{step}", content, own or inherited, is_pair)

    def child(self, step: str) -> "Value | None":
        """By its field, key or place (-1 is the last), or by an item's `id`, `name` or `year`."""
        parts = children(self.content)
        if step in parts:
            return self._inside(step, parts[step])
        if isinstance(self.content, Mapping) and all(map(str.isdigit, parts)):
            latest = {str(place - len(parts)): year for place, year in enumerate(sorted(parts, key=int))}
            return self.child(latest[step]) if step in latest else None
        if isinstance(self.content, tuple | list):
            for place, item in enumerate(self.content):
                names = [str(getattr(item, field)) for field in _ITEM_NAMES if hasattr(item, field)]
                if step in (str(place - len(parts)), *names):
                    return self._inside(str(place), item)
        elif isinstance(getattr(type(self.content), step, None), property):
            content = getattr(self.content, step)
            return self._inside(step, content) if is_number(content) or children(content) else None
        return None

    def find(self, path: str) -> "Value | None":
        """A name along the path may itself hold a dot."""
        for end in [*(dot.start() for dot in re.finditer(r"\.", path)), len(path)]:
            found = self.child(path[:end])
            if found and (found := found.find(path[end + 1 :]) if end < len(path) else found):
                return found
        return None

    def lasting_path(self, path: str) -> str:
        """`path` with each place in a list given as its item's short name or year, if it has one.

        New data may reorder a list, and a place would then give another item's number.
        """
        step, dot, rest = path.partition(".")
        if not (found := self.child(step)):
            return path
        for field in _ITEM_NAMES if isinstance(self.content, tuple | list) else ():
            names = [str(getattr(item, field, "")) for item in self.content]
            name = str(getattr(found.content, field, ""))
            if re.fullmatch(r"[a-z][\w:-]*|[0-9]{4}", name) and names.count(name) == 1:
                step = name
                break
        return f"{step}{dot}{found.lasting_path(rest) if rest else ''}"

    def nearest(self, path: str) -> list[str]:
        """The keys that could follow the longest part of `path` that exists."""
        step, _, rest = path.partition(".")
        if found := self.child(step):
            return found.nearest(rest)
        return [f"{self.key}.{name}{'.' * bool(rest)}{rest}" for name in children(self.content)] or [self.key]

    def leaves(self, most: int | None = None) -> Iterator["Value"]:
        """Every number and text. Of a series longer than `most`, only the first item."""
        parts = list(children(self.content).items())
        if is_number(self.content) or isinstance(self.content, str):
            yield self
        elif most and len(parts) > most and isinstance(self.content, tuple | list | Mapping):
            parts = parts[:1] if parts[0][0].isdigit() else parts
        for step, content in parts:
            if "." in self.key or step not in _NOT_FOR_PRINT:
                yield from self._inside(step, content).leaves(most)

    @property
    def is_number(self) -> bool:
        return is_number(self.content)

    @property
    def usual(self) -> Format:
        if self.printed:
            name, digits = self.printed.formatter, self.printed.digits
            return Format(name, DEFAULT_DIGITS.get(name) if digits is None else digits)
        if isinstance(self.content, int):
            return Format("year") if self.content in _YEARS else Format("number", 0)
        if abs(self.content) >= 100:
            return Format("number", 0)
        is_short = len(formats.exact(float(self.content))) <= 5
        return Format("exact") if is_short else Format("significant", 3)

    def live(self, chosen: Format | None = None) -> LiveNumber:
        value = int(self.content) if isinstance(self.content, int) else float(self.content)
        return LiveNumber(self.key, value, chosen or self.usual)
