"""Jupyter's own files: a user's notebook as the lines of a .qmd, and the workings that a render keeps."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from catchadvice.core.errors import InputError, Problem
from catchadvice.core.hashing import json_bytes
from catchadvice.render.options import Line

_FENCE = "`" * 12
_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_INJECTED = "injected-parameters"


def _cell_lines(cell: dict[str, Any], place: str, language: str) -> Iterator[Line]:
    lines = [Line(place, *numbered) for numbered in enumerate("".join(cell["source"]).splitlines(), 1)]
    tags = cell.get("metadata", {}).get("tags", [])
    if cell["cell_type"] != "code":
        yield from lines
    elif lines and _INJECTED not in tags:
        yield Line(place, 1, f"{_FENCE}{{{language}}}")
        yield from [Line(place, 1, f"#| tags: {json.dumps(tags)}")] * bool(tags)
        yield from (*lines, Line(place, len(lines), _FENCE))
    yield Line(place, len(lines), "")


def as_lines(source: str, file: str) -> list[Line]:
    """Outputs that were saved in it are ignored. Without front matter, a first heading is the title."""
    try:
        notebook = json.loads(source)
        language = notebook.get("metadata", {}).get("kernelspec", {}).get("language", "python").lower()
        cells = enumerate(notebook["cells"], 1)
        lines = [
            line for number, cell in cells for line in _cell_lines(cell, f"{file}, cell {number}", language)
        ]
    except (ValueError, LookupError, TypeError, AttributeError):
        remedy = "Save it again from Jupyter, or start its name with _ to leave it out."
        raise InputError(Problem("It cannot be read as a notebook.", remedy, file)) from None
    first = next((line for line in lines if line.text.strip()), Line(file, 1, ""))
    if first.text.strip() == "---":
        return lines
    has_title = first.text.startswith("# ")
    title = first.text[2:].strip() if has_title else file.rpartition("/")[2].removesuffix(".ipynb")
    front = [
        Line(first.file, 1, text)
        for text in ("---", f"title: {json.dumps(title, ensure_ascii=False)}", "---")
    ]
    return [*front, *(line for line in lines if not (has_title and line is first))]


def markdown_cell(text: str) -> dict[str, Any]:
    return {"cell_type": "markdown", "metadata": {}, "source": text}


def code_cell(source: str, tags: Sequence[str], outputs: Sequence[dict[str, Any]] = ()) -> dict[str, Any]:
    metadata = {"tags": list(tags)} if tags else {}
    return {"cell_type": "code", "metadata": metadata, "source": source, "outputs": list(outputs)}


def notebook_bytes(cells: Sequence[dict[str, Any]]) -> bytes:
    """With no times and no random names, so that the same render gives the same bytes."""
    counts = iter(range(1, len(cells) + 1))
    numbered = [
        cell | {"id": f"cell-{place}"} | ({"execution_count": next(counts)} if "outputs" in cell else {})
        for place, cell in enumerate(cells, 1)
    ]
    metadata = {"kernelspec": _KERNEL, "language_info": {"name": "python"}}
    return json_bytes({"cells": numbered, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5})
