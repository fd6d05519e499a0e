"""Parses the bytes of cycle.yml."""

from typing import Any

import yaml

from catchadvice.errors import InputError, Problem


def parse_yaml(content: bytes, file: str) -> dict[str, Any]:
    try:
        document = yaml.safe_load(content)
    except yaml.YAMLError as error:
        raise InputError(Problem(f"This is not valid YAML: {error}.", "Correct it.", file)) from None
    if not isinstance(document, dict):
        raise InputError(Problem("It holds no keys.", "Start with `format: 1` and `year`.", file))
    return document
