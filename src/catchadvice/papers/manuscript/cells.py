"""Runs the Python in a manuscript, which needs `--allow-code`, and writes what it gives as Markdown."""

from collections.abc import Iterator
from contextlib import chdir
from itertools import count
from pathlib import Path
from typing import Any

import yaml

from catchadvice.core.context import current
from catchadvice.core.errors import suggest
from catchadvice.papers.chart import TEXT_WIDTH_INCHES, Chart, house_style
from catchadvice.papers.executor import INLINE_BACKEND, CellError, Forms, Output, execute
from catchadvice.papers.files_read import files_read
from catchadvice.papers.grid import Grid
from catchadvice.papers.handover import hand_over
from catchadvice.papers.manuscript.source import Block, Source
from catchadvice.papers.markup import escape
from catchadvice.papers.wording import Exhibit, Figures

_CAPTIONS = ("label", "fig-cap", "fig-alt", "tbl-cap")
OPTIONS = (*_CAPTIONS, "fig-width", "fig-height", "echo", "eval", "include", "output", "warning")


def _options(source: Source, cell: Block) -> dict[str, Any]:
    lines = [line[2:] for line in cell.body.splitlines() if line.startswith("#|")]
    try:
        options = dict(yaml.safe_load("\n".join(lines)) or {})
    except (yaml.YAMLError, TypeError, ValueError):
        source.report(cell.start, "Each cell option must be written as `#| name: value`.", "Correct it.")
        return {}
    for key in options.keys() - OPTIONS:
        source.report(cell.start, f"A cell has no option `{key}`.", suggest(str(key), OPTIONS))
    return options


def _verbatim(text: str) -> str:
    return f"``````{{shortcodes=false}}\n{text.rstrip()}\n``````"


def _labels(kind: str, options: dict[str, Any], stem: str) -> Iterator[str]:
    """For each of a cell's figures, or each of its tables. The first takes the cell's own label."""
    label = str(options.get("label", ""))
    yield label if label.startswith(f"{kind}-") else f"{kind}-{stem}-1"
    yield from (f"{kind}-{stem}-{place}" for place in count(2))


def _markdown(outputs: list[Output], options: dict[str, Any], stem: str, simulated: bool) -> Iterator[str]:
    labels, caption = _labels("tbl", options, stem), str(options.get("tbl-cap", "")).strip()
    for output in outputs:
        forms = output.get("data", {})
        if output.get("name") == "stdout":
            yield output["text"] if options.get("output") == "asis" else _verbatim(output["text"])
        elif caption and output.get("metadata", {}).get("table"):
            yield Exhibit(next(labels), Grid([], []), caption, simulated).frame(
                forms["text/markdown"], caption
            )
        elif forms:
            yield forms.get("text/markdown") or _verbatim(forms.get("text/plain", ""))


def _cell(source: Source, cell: Block, names: dict[str, Any], figures: Figures, simulated: bool) -> str:
    import matplotlib.pyplot as plt

    options, stem = _options(source, cell), f"cell-{source.code.index(cell) + 1}"
    labels, is_shown = (
        _labels("fig", options, stem),
        options.get("output", True) and options.get("include", True),
    )

    def draw(figure: Any) -> Forms:
        caption = str(options.get("fig-cap", "")).strip()
        if not caption:
            raise ValueError("its figure has no caption. Add `#| fig-cap:`")
        exhibit = Exhibit(
            next(labels), Chart(figure, str(options.get("fig-alt", caption))), caption, simulated
        )
        return {"text/markdown": exhibit.frame(exhibit.body(figures), caption)}

    size = options.get("fig-width", TEXT_WIDTH_INCHES), options.get("fig-height", 2.9)
    with house_style(), plt.rc_context({"figure.figsize": size, "figure.constrained_layout.use": True}):
        body = cell.body if options.get("eval", True) else ""
        outputs, _ = execute(
            body, names, source.file, source.line(cell.start) + 1, draw if is_shown else None
        )
    code = "\n".join(line for line in cell.body.splitlines() if not line.startswith("#|"))
    shown = [_verbatim(code)] if options.get("echo") and options.get("include", True) else []
    return "\n\n".join([*shown, *_markdown(outputs if is_shown else [], options, stem, simulated)])


def _inline(source: Source, piece: Block, names: dict[str, Any]) -> str:
    _, value = execute(piece.body.strip(), names, source.file, source.line(piece.start), None)
    return value._repr_markdown_() if hasattr(value, "_repr_markdown_") else escape(str(value))


def run_code(source: Source, paper: Any, folder: Path, figures: Figures, simulated: bool) -> dict[int, str]:
    """What each cell and inline expression gives, by its offset. They run in `folder`, with `paper`."""
    import matplotlib.pyplot as plt

    outputs = {}
    names = {"__name__": "manuscript", "paper": paper, "result": paper.result, "cycle": paper.cycle}
    backend = plt.get_backend()
    plt.switch_backend(INLINE_BACKEND)
    try:
        with files_read(folder) as read, chdir(folder):
            for piece in source.code:
                outputs[piece.start] = (
                    _cell(source, piece, names, figures, simulated)
                    if piece.kind == "cell"
                    else _inline(source, piece, names)
                )
    except CellError as failure:
        source.report(piece.start, f"This code failed. {failure}.", "Correct it.", failure.line)
    finally:
        plt.switch_backend(backend)
    source.stop_on_problems()
    if project := current().project:
        hand_over(project / "reports", paper.name, files_read=tuple(read))
    return outputs
