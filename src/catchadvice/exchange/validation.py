"""Turns pydantic's findings on cycle.yml into problems that a scientist can act on."""

from collections.abc import Iterator
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from catchadvice.errors import InputError, Problem, suggest

Model = TypeVar("Model", bound=BaseModel)


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def _keys_at(model: type[BaseModel], location: tuple[int | str, ...]) -> list[str]:
    models = [model]
    for step in location:
        fields = [found.model_fields[step] for found in models if step in found.model_fields]  # type: ignore[index]
        models = [inner for field in fields for inner in _models_in(field.annotation)] or models
    return [field.alias or key for found in models for key, field in found.model_fields.items()]


def validate(
    model: type[Model], data: Any, file: str, within: tuple[str, ...] = (), also_known: tuple[str, ...] = ()
) -> Model:
    """`data` as a `model`. `within` is its place in the file; `also_known` are keys handled elsewhere."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        problems = []
        for fault in error.errors():
            location = fault["loc"]
            key = ".".join(str(step + 1 if isinstance(step, int) else step) for step in (*within, *location))
            if fault["type"] == "extra_forbidden":
                known = [*_keys_at(model, location[:-1]), *also_known]
                problems.append(Problem(f"Unknown key `{key}`.", suggest(str(location[-1]), known), file))
            elif fault["type"] == "missing":
                problems.append(Problem(f"The key `{key}` is missing.", "Add it.", file))
            else:
                reason = fault["msg"].removeprefix("Value error, ").rstrip(".")
                given = "" if isinstance(fault["input"], dict | list) else f" (got {fault['input']!r})"
                problems.append(Problem(f"`{key}`: {reason}{given}.", "Correct the setting.", file))
        raise InputError(*problems) from None
