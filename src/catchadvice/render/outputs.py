"""Writes a cell's outputs as Markdown, in the form that Quarto gives them."""

import base64
import json
from pathlib import Path
from typing import Any

from catchadvice.core.hashing import sha256
from catchadvice.core.quarto_settings import as_list
from catchadvice.papers.handover import WORK_FOLDER
from catchadvice.papers.markup import escape
from catchadvice.render.options import LAYOUT_OPTIONS
from catchadvice.render.qmd import Code

_IMAGES = {"image/svg+xml": "svg", "image/png": "png", "image/jpeg": "jpg"}


def _verbatim(text: str, kind: str = "") -> str:
    return f"``````{kind}\n{text.rstrip()}\n``````"


def _attributes(label: str, values: dict[str, Any]) -> str:
    named = [
        f"{name}={json.dumps(' '.join(str(value).split()), ensure_ascii=False)}"
        for name, value in values.items()
        if value is not None
    ]
    return "{" + " ".join([f"#{label}"] * bool(label) + named) + "}"


def _is_image(output: Any) -> bool:
    data = output.get("data", {})
    return "text/markdown" not in data and any(kind in data for kind in _IMAGES)


def _saved(data: dict[str, str | bytes], reports: Path) -> str:
    """The best form's path. The others lie beside it, since Word wants a PNG as well as an SVG."""
    forms = {}
    for kind, ending in _IMAGES.items():
        if isinstance(content := data.get(kind), str):
            content = content.encode() if ending == "svg" else base64.b64decode(content)
        if content:
            forms[ending] = content
    # The filter takes any SVG in the work folder to have that PNG.
    folder = WORK_FOLDER if "png" in forms else Path(f"{WORK_FOLDER}_files")
    stem = folder / sha256(b"".join(forms.values()))[:16]
    (reports / folder).mkdir(exist_ok=True)
    for ending, content in forms.items():
        (reports / stem).with_suffix(f".{ending}").write_bytes(content)
    return f"{stem.as_posix()}.{next(iter(forms))}"


def _each(cell: Code, option: str, count: int) -> list[Any]:
    """An option's value for each of a cell's figures."""
    given = cell.options.get(option)
    if isinstance(given, list) and len(given) != count:
        raise cell.start.problem(
            f"`{option}` lists {len(given)}, but the cell draws {count}.", "Give one for each figure."
        )
    return given if isinstance(given, list) else [None if given is True else given] * count


def _figures(cell: Code, paths: list[str]) -> str:
    """One figure, several figures side by side, or one figure of several parts."""
    options, count = cell.options, len(paths)
    label = str(options.get("label", ""))
    label = label if label.startswith("fig-") else ""
    if not all(alts := _each(cell, "fig-alt", count)):
        raise cell.start.problem("This cell's figure has no alt text.", "Add `#| fig-alt:`.")
    in_parts = count > 1 and not isinstance(options.get("fig-cap"), list)
    captions = _each(cell, "fig-subcap" if in_parts else "fig-cap", count)
    images = []
    for place, (path, alt, caption) in enumerate(zip(paths, alts, captions, strict=True), 1):
        own = f"{label}-{place}" if label and count > 1 else label
        shown = {"fig-alt": alt, "fig-align": options.get("fig-align")}
        images.append(f"![{caption or ''}]({path}){_attributes(own, shown)}")
    if count == 1:
        return images[0]
    layout = {name: options.get(name) for name in LAYOUT_OPTIONS}
    blocks = [*images, *(map(str, as_list(options.get("fig-cap"))) if in_parts else ())]
    return f"::: {_attributes(label if in_parts else '', layout)}\n" + "\n\n".join(blocks) + "\n:::"


def _table_options(cell: Code) -> dict[str, Any]:
    if isinstance(cell.options.get("tbl-cap"), list):
        raise cell.start.problem("`tbl-cap` takes one caption.", "List those of the parts in `tbl-subcap`.")
    captions = cell.options.get("tbl-subcap")
    given = {name: cell.options.get(name) for name in ("tbl-colwidths", *LAYOUT_OPTIONS)}
    return given | {"tbl-subcap": json.dumps(captions, ensure_ascii=False) if captions else None}


def _output(cell: Code, output: Any) -> str:
    if output["output_type"] == "stream":
        if output["name"] == "stderr" and not cell.options.get("warning", False):
            return ""
        return str(output["text"]) if cell.options.get("output") == "asis" else _verbatim(output["text"])
    data = output["data"]
    if "text/markdown" in data:
        return str(data["text/markdown"])
    if "<table" in data.get("text/html", ""):
        return _verbatim(data["text/html"], "{=html}")
    if data.get("text/latex", "").startswith("$"):
        return str(data["text/latex"])
    if other := [kind for kind in data if kind != "text/plain"]:
        what = "HTML output other than a table" if "text/html" in other else f"output of the kind {other[0]}"
        raise cell.start.uncovered(what)
    return _verbatim(data.get("text/plain", ""))


def inline_markdown(value: Any) -> str:
    if hasattr(value, "_repr_markdown_"):
        return str(value._repr_markdown_())
    return "" if value is None else escape(str(value))


def cell_markdown(cell: Code, outputs: list[Any], reports: Path) -> str:
    options = cell.options
    if not options.get("include", True):
        return "\n"
    outputs = outputs if options.get("output", True) else []
    paths = [_saved(output["data"], reports) for output in outputs if _is_image(output)]
    blocks = []
    for output in outputs:
        if _is_image(output):
            blocks += [_figures(cell, paths)] if paths else []
            paths = []
        else:
            blocks.append(_output(cell, output))
    shown = "\n\n".join(blocks)
    if str(label := options.get("label", "")).startswith("tbl-"):
        shown = (
            f"::: {_attributes(label, _table_options(cell))}\n{shown}\n\n{options.get('tbl-cap', '')}\n:::"
        )
    elif "tbl-cap" in options:
        raise cell.start.problem("A table with a caption needs a label.", "Add `#| label: tbl-NAME`.")
    elif not any(map(_is_image, outputs)) and options.keys() & {*LAYOUT_OPTIONS}:
        shown = f"::: {_attributes('', _table_options(cell))}\n{shown}\n:::"
    listing = _attributes("", {name: options.get(name) for name in ("lst-label", "lst-cap")})
    echoed = [_verbatim(cell.source, "{.python " + listing[1:])] if options.get("echo") else []
    return "\n" + "\n\n".join([*echoed, shown]) + "\n\n"
