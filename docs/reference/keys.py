"""Writes keys.md from the settings' models: `python docs/reference/keys.py`."""

import json
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from catchadvice.core.registry import METHODS
from catchadvice.exchange.schemas import models
from catchadvice.exchange.settings import CycleSettings, DataFile, Section

PAGE = Path(__file__).with_name("keys.md")
OPENING = """# Keys

Every key of `cycle.yml` and of the files that it can name. `keys.py` writes this page from the settings'
models. A dot leads into a key's own keys, or into those of each item in its list or mapping.
"""


def _within(annotation):
    """The annotation and all that it is built of."""
    yield annotation
    for argument in get_args(annotation) if get_origin(annotation) is not Literal else ():
        yield from _within(argument)


def _default(field):
    if field.is_required():
        return "required"
    value = to_jsonable_python(field.default)
    if isinstance(field.default, BaseModel) or value in ({}, [], ""):
        return ""
    text = "none" if value is None else f"{value:.6g}" if isinstance(value, float) else json.dumps(value)
    return f"`{text}`" if len(text) < 40 else "see the method's page"


def rows(model, prefix="", skipped=(), seen=None):
    """Each key, its default and its meaning. A model that several keys take is spelt out once."""
    seen = {} if seen is None else seen
    for name, field in model.model_fields.items():
        if name in skipped:
            continue
        key, parts = prefix + (field.alias or name), list(_within(field.annotation))
        choices = [
            f"`{choice}`" for part in parts if get_origin(part) is Literal for choice in get_args(part)
        ]
        inner = [part for part in parts if isinstance(part, type) and issubclass(part, BaseModel)]
        notes = [(field.description or "").rstrip(".")]
        notes += [f"One of {', '.join(choices)}"] * (
            len(choices) > 1 and not all(c.strip("`") in notes[0] for c in choices)
        )
        notes += ["A [file](#a-file)"] * (DataFile in inner)
        notes += [f"As `{seen[part]}`" for part in inner if part in seen]
        yield (
            key,
            _default(field),
            ". ".join(filter(None, notes)).replace("|", "\\|"),
            bool(field.description),
        )
        for part in inner:
            if part is not DataFile and part not in seen:
                seen[part] = key
                yield from rows(part, f"{key}.", (), seen)


def tables():
    yield "cycle.yml", rows(CycleSettings)
    yield "A file", rows(DataFile)
    yield "Any section", rows(Section, skipped=["authors"])
    for name, method in METHODS.items():
        yield f"`{name}`", rows(method.settings, skipped=Section.model_fields)
    for stem, model in list(models().items())[1:]:
        yield f"A {stem} file", rows(model)


def page():
    parts = [OPENING]
    for title, listed in tables():
        lines = [f"| `{key}` | {default} | {meaning} |" for key, default, meaning, _ in listed]
        parts.append("\n".join([f"## {title}\n", "| Key | Default | Meaning |", "|---|---|---|", *lines, ""]))
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_bytes(page().encode())
