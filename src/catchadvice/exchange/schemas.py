"""JSON Schemas of the files that users write, made from the settings' models, for their editors."""

import re
from functools import cache
from pathlib import PurePosixPath
from typing import Any

from pydantic import BaseModel, Field, create_model
from pydantic.json_schema import GenerateJsonSchema

from catchadvice.core.hashing import json_bytes
from catchadvice.core.registry import METHODS
from catchadvice.exchange.settings import CycleSettings
from catchadvice.exchange.sources import Export

FOLDER = ".catchadvice"
_POINTER = re.compile(rb"\A(\xef\xbb\xbf)?(# yaml-language-server: \$schema=\S*catchadvice/\S*\r?\n)?")


class _AsTyped(GenerateJsonSchema):
    """Allows the models' short forms, such as a path for a file's keys, or one item for a list."""

    def function_before_schema(self, schema: Any) -> dict[str, Any]:
        full = self.generate_inner(schema["schema"])
        if isinstance(full.get("additionalProperties"), dict):
            return {"anyOf": [full, {}]}
        forms = [full, full.get("items", False), {"not": {"type": "object"}}]
        if Export.__name__ in str(full.get("properties", {}).get("data")):
            forms.append({"required": ["from"], "maxProperties": 1})
        return {"anyOf": forms}

    def model_schema(self, schema: Any) -> dict[str, Any]:
        found = {key: value for key, value in super().model_schema(schema).items() if key != "title"}
        if "anyOf" in found:
            found["anyOf"][0]["additionalProperties"] = found.pop("additionalProperties", True)
        return found

    def str_schema(self, schema: Any) -> dict[str, Any]:
        return super().str_schema(schema) | {"type": ["string", "number"]}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


@cache
def models() -> dict[str, type[BaseModel]]:
    """By the usual stem of their files."""
    sections: dict[str, Any] = {
        name: (method.settings | None, Field(None, description=method.label))
        for name, method in METHODS.items()
    }
    own = {stem: model for method in METHODS.values() for stem, model in method.own_files.items()}
    return {"cycle": create_model("Cycle", __base__=CycleSettings, **sections), **own}


def schema_files() -> dict[str, bytes]:
    """By their paths within a project."""
    return {
        f"{FOLDER}/{stem}.schema.json": json_bytes(model.model_json_schema(schema_generator=_AsTyped))
        for stem, model in models().items()
    }


def with_pointer(path: str, content: bytes, to_project: str | None = None) -> bytes:
    """A YAML file whose first line names its schema, which is how VS Code and Positron find one."""
    file = PurePosixPath(path)
    if file.suffix != ".yml" or file.stem not in models():
        return content
    way = to_project or "/".join([".."] * len(file.parent.parts)) or "."
    line = f"# yaml-language-server: $schema={way}/{FOLDER}/{file.stem}.schema.json".encode()
    ending = b"\r\n" if b"\r\n" in content else b"\n"
    return _POINTER.sub(lambda old: (old[1] or b"") + line + ending, content, count=1)
