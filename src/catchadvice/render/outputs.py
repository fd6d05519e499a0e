"""Writes a cell's outputs as Markdown, in the form that Quarto gives them."""

import ast
import base64
import hashlib
import json
from pathlib import Path
from typing import Any

from catchadvice.papers.handover import WORK_FOLDER
from catchadvice.papers.markup import escape
from catchadvice.render.qmd import Code

_IMAGES = {"image/png": "png", "image/jpeg": "jpg", "image/svg+xml": "svg"}


def _verbatim(text: str, kind: str = "") -> str:
    return f"``````{kind}\n{text.rstrip()}\n``````"


def _attribute(name: str, value: object) -> str:
    return f"{name}={json.dumps(' '.join(str(value).split()), ensure_ascii=False)}"


def _image(cell: Code, data: str, ending: str, reports: Path) -> str:
    content = data.encode() if ending == "svg" else base64.b64decode(data)
    path = WORK_FOLDER / f"{hashlib.sha256(content).hexdigest()[:16]}.{ending}"
    (reports / WORK_FOLDER).mkdir(exist_ok=True)
    (reports / path).write_bytes(content)
    label, alt = str(cell.options.get("label", "")), cell.options.get("fig-alt")
    if not alt:
        raise cell.start.problem("This cell's figure has no alt text.", "Add `#| fig-alt:`.")
    attributes = f"{'#' + label if label.startswith('fig-') else ''} {_attribute('fig-alt', alt)}"
    return f"![{cell.options.get('fig-cap', '')}]({path.as_posix()}){{{attributes}}}"


def _output(cell: Code, output: Any, reports: Path) -> str:
    as_is = cell.options.get("output") == "asis"
    if output.output_type == "stream":
        if output.name == "stderr" and not cell.options.get("warning", False):
            return ""
        return str(output.text) if as_is else _verbatim(output.text)
    if "text/markdown" in output.data:
        return str(output.data["text/markdown"])
    for kind, ending in _IMAGES.items():
        if kind in output.data:
            return _image(cell, output.data[kind], ending, reports)
    if "text/html" in output.data:
        if "<table" not in output.data["text/html"]:
            raise cell.start.uncovered("HTML output other than a table")
        return _verbatim(output.data["text/html"], "{=html}")
    return _verbatim(output.data.get("text/plain", ""))


def _inline(outputs: list[Any]) -> str:
    data: dict[str, Any] = next(
        (output.data for output in outputs if output.output_type == "execute_result"), {}
    )
    if "text/markdown" in data:
        return str(data["text/markdown"])
    shown = data.get("text/plain", "")
    return escape(ast.literal_eval(shown) if shown.startswith(("'", '"')) else shown)


def cell_markdown(cell: Code, outputs: list[Any], reports: Path) -> str:
    if cell.inline:
        return _inline(outputs)
    options = cell.options
    if not options.get("include", True):
        return "\n"
    echoed = [_verbatim(cell.source)] if options.get("echo") else []
    shown = "\n\n".join(_output(cell, output, reports) for output in outputs if options.get("output", True))
    if str(options.get("label", "")).startswith("tbl-"):
        shown = f"::: {{#{options['label']}}}\n{shown}\n\n{options.get('tbl-cap', '')}\n:::"
    return "\n" + "\n\n".join([*echoed, shown]) + "\n\n"
