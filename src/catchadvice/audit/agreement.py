"""Whether a recomputed result agrees with the recorded one.

Another release may reword prose. A result's types say which text that is: a `str` is, and a `Literal` is not.
"""

import csv
import io
import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, get_args

from pydantic import BaseModel

from catchadvice.audit.flat import leaves

RELATIVE_TOLERANCE = 1e-6
ABSOLUTE_TOLERANCE = 1e-9
# What is left of an optimiser's path varies with the processor. Each fit checks these against its own limits.
DIAGNOSTICS = ("max_gradient", "iterations", "objective_gap", "relative_tro_gap")
# What a release tells its users, beside its results. A later one may tell them more, or less.
TOLD = ("notices", "warnings", "queries", "left_out")
_ABSENT = "absent"

# Given a key and its recomputed text: whether that must agree, as a name or a verdict must.
IsCode = Callable[[str, str], bool]


@dataclass(frozen=True)
class Disagreement:
    key: str
    recorded: object
    recomputed: object

    def __str__(self) -> str:
        return f"{self.key} is {self.recorded!r} in the file, and {self.recomputed!r} when recomputed"


@dataclass
class Agreement:
    """`values` are numbers and verdicts that differ. `form` is fields that only one side has."""

    values: list[Disagreement] = field(default_factory=list)
    prose: list[Disagreement] = field(default_factory=list)
    form: list[Disagreement] = field(default_factory=list)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _same(recorded: Any, recomputed: Any, tolerance: float, absolute: float = ABSOLUTE_TOLERANCE) -> bool:
    if not (_is_number(recorded) and _is_number(recomputed)):
        return type(recorded) is type(recomputed) and recorded == recomputed
    if isinstance(recorded, int) and isinstance(recomputed, int) and tolerance <= RELATIVE_TOLERANCE:
        return recorded == recomputed
    return math.isclose(recorded, recomputed, rel_tol=tolerance, abs_tol=absolute)


def _admits_prose(annotation: Any) -> bool:
    inner = get_args(annotation)
    return annotation is str or any(map(_admits_prose, inner[1:] if _is_mapping(annotation) else inner))


def _is_mapping(annotation: Any) -> bool:
    return getattr(annotation, "__origin__", None) is dict


def _codes(value: Any, key: str, is_prose: bool) -> Iterator[tuple[str, str]]:
    if isinstance(value, BaseModel):
        for name, described in type(value).model_fields.items():
            yield from _codes(getattr(value, name), f"{key}.{name}", _admits_prose(described.annotation))
    elif isinstance(value, dict):
        for name, item in value.items():
            yield from _codes(item, f"{key}.{name}", is_prose)
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _codes(item, key, is_prose)
    elif isinstance(value, str) and not is_prose:
        yield _field(key[1:]), value


def codes_of(result: BaseModel, settings: Any) -> tuple[IsCode, IsCode]:
    """Tells the text that must agree: in a result, and in its exported tables, which have no types.

    It is the text of fields that are not `str`, and whatever the authors typed in their `settings`.
    """
    codes = set(_codes(result, "", is_prose=False))
    fields, typed = {key for key, _ in codes}, {value for _, value in leaves(settings)}
    values = typed | {value for _, value in codes}
    return (lambda key, text: _field(key) in fields or text in typed), (lambda key, text: text in values)


def _field(key: str) -> str:
    return re.sub(r"\[\d+\]|\.\d+\b", "", key)


def agreement(
    recorded: Any,
    recomputed: Any,
    tolerance: float = RELATIVE_TOLERANCE,
    absolute: float = ABSOLUTE_TOLERANCE,
    is_code: IsCode = lambda key, text: True,
) -> Agreement:
    """
    >>> print(agreement({"tac": 20647, "eta": 0.1}, {"tac": 20646, "eta": 0.1 + 1e-12}).values[0])
    tac is 20647 in the file, and 20646 when recomputed
    """
    old, new, found = dict(leaves(recorded)), dict(leaves(recomputed)), Agreement()
    in_both = {*map(_field, old)} & {*map(_field, new)}
    for key in old | new:
        if key.rpartition(".")[2] in DIAGNOSTICS:
            continue
        pair = Disagreement(key, old.get(key, _ABSENT), new.get(key, _ABSENT))
        if key not in old or key not in new:
            # One more or fewer row is another result. A field that only one release has is not.
            value = new.get(key, old.get(key))
            is_row = _field(key) in in_both and (not isinstance(value, str) or is_code(key, value))
            (found.values if is_row else found.form).append(pair)
        elif not _same(old[key], new[key], tolerance, absolute):
            texts = [value for value in (old[key], new[key]) if value is not None]
            is_prose = all(isinstance(text, str) for text in texts) and not is_code(key, texts[-1])
            (found.prose if is_prose else found.values).append(pair)
    return found


def _likeness(recorded: Any, recomputed: Any) -> int:
    new = dict(leaves(recomputed))
    return sum(key in new and _same(old, new[key], RELATIVE_TOLERANCE) for key, old in leaves(recorded))


def without_additions(recorded: Any, recomputed: Any, *, deep: bool = True) -> Any:
    """A later release's result, less the keys and the rows of tables that the record does not have.

    >>> without_additions([{"id": "b", "x": 1}], [{"id": "a"}, {"id": "b", "x": 2, "y": 3}])
    [{'id': 'b', 'x': 2}]
    """
    if isinstance(recorded, dict) and isinstance(recomputed, dict):
        return {
            key: without_additions(recorded[key], new) for key, new in recomputed.items() if key in recorded
        }
    if not (isinstance(recorded, list) and isinstance(recomputed, list)) or any(map(_is_number, recomputed)):
        return recomputed
    rows, start = [], 0
    for place, row in enumerate(recorded[: len(recomputed)]):
        choices = range(start, max(start, len(recomputed) - len(recorded) + place) + 1)
        if len(choices) > 1 and _likeness(row, recomputed[start]) < _likeness(row, row):
            start = max(choices, key=lambda at: _likeness(row, recomputed[at]))
        rows.append(without_additions(row, recomputed[start]) if deep else recomputed[start])
        start += 1
    return rows


def _typed(cell: str | None) -> object:
    for kind in (int, float):
        with suppress(TypeError, ValueError):
            value = kind(cell)  # type: ignore[arg-type]
            return value if math.isfinite(value) else cell
    return cell


def csv_rows(text: str) -> list[dict[str, object]]:
    """One of our own CSV files. A cell beyond the header is kept, under the key `None`."""
    lines = (line for line in io.StringIO(text, newline="") if not line.startswith("#"))
    return [
        {str(key): _typed(cell) if isinstance(cell, str) else cell for key, cell in row.items()}
        for row in csv.DictReader(lines)
    ]
