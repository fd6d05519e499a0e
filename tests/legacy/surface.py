"""What programs can be written against. `surface-COMMIT.json` is this listing, made by a release."""

import dataclasses
import inspect

import typer.main

from catchadvice import api
from catchadvice.cli.app import app


def _members(public):
    if inspect.isfunction(public):
        return [
            f"{place if given.kind is given.POSITIONAL_OR_KEYWORD else '*'} {name}={given.default!r}"
            for place, (name, given) in enumerate(inspect.signature(public).parameters.items())
        ]
    fields = [field.name for field in dataclasses.fields(public)] if dataclasses.is_dataclass(public) else []
    own = [name for name in vars(public) if not name.startswith(("_", "model_"))]
    return sorted({*fields, *own, *getattr(public, "model_fields", ())})


def functions_and_flags():
    commands = typer.main.get_command(app).commands
    return {f"api.{name}": _members(getattr(api, name)) for name in api.__all__} | {
        f"catchadvice {name}": [flag for given in command.params for flag in given.opts]
        for name, command in commands.items()
    }


def _paths(value, path):
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _paths(item, f"{path}.{'N' if key.isdigit() else key}")
    elif isinstance(value, list):
        for item in value:
            yield from _paths(item, path + "[]")
    yield path


def result_keys(name, cycle):
    return sorted(set(_paths(api.run(name, cycle).model_dump(mode="json"), name)))
