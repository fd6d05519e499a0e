"""From a cycle to a paper's Markdown, by running its notebook. Both engines and the preview come here."""

import base64
import datetime
import io
import os
import sys
from collections.abc import Collection, Iterator
from itertools import groupby
from typing import Any

from catchadvice.core.context import using
from catchadvice.core.errors import InputError
from catchadvice.exchange.cycle import KEPT_CYCLE, Cycle
from catchadvice.papers.chart import brand_style, use_brand
from catchadvice.papers.executor import INLINE_BACKEND, CellError, Forms, Output, execute, shell
from catchadvice.papers.jupyter import readable
from catchadvice.render import ipynb
from catchadvice.render.documents import has_shipped_notebook
from catchadvice.render.job import WORKINGS, Job
from catchadvice.render.options import figure_size, for_pandoc
from catchadvice.render.outputs import cell_markdown, inline_markdown
from catchadvice.render.qmd import Code, Notebook

# Prose, or a cell with its outputs.
Part = str | tuple[Code, list[Output]]


def _figure_forms(figure: Any) -> Forms:
    svg, png = io.BytesIO(), io.BytesIO()
    figure.savefig(svg, format="svg", bbox_inches="tight", metadata={"Date": None})
    figure.savefig(png, format="png", bbox_inches="tight", dpi=170)
    return {"image/svg+xml": svg.getvalue().decode(), "image/png": base64.b64encode(png.getvalue()).decode()}


def _set_up_for_users_code(job: Job, notebook: Notebook) -> None:
    """As Quarto's kernel would. This changes the process, so such a notebook needs one to itself."""
    import matplotlib

    os.chdir(job.reports)
    os.environ.update(job.environment, QUARTO_PROJECT_DIR=str(job.project), MPLBACKEND=INLINE_BACKEND)
    sys.path.insert(0, "")
    sys.modules["__main__"] = shell().user_module
    # It may have been loaded before this process came to the notebook's folder, which has its own settings.
    matplotlib.rc_file(matplotlib.matplotlib_fname())
    if use_brand(job.project).file:
        matplotlib.rcParams.update(brand_style())
    matplotlib.use(INLINE_BACKEND)
    sizes = zip(figure_size(notebook.front), matplotlib.rcParams["figure.figsize"], strict=True)
    matplotlib.rcParams["figure.figsize"] = [given or usual for given, usual in sizes]


def _execute(job: Job, cell: Code, names: dict[str, Any]) -> tuple[list[Output], Any]:
    is_shown = job.workings or (cell.options.get("include", True) and cell.options.get("output", True))
    source = cell.source if cell.options.get("eval", True) else ""
    draw = _figure_forms if is_shown and not cell.inline else None
    try:
        return execute(source, names, str(job.project / cell.start.file), cell.first_line, draw)
    except CellError as failure:
        if isinstance(error := failure.error, InputError) and all(problem.file for problem in error.problems):
            raise error from None
        raise cell.start.problem(f"This cell failed. {failure}.", "Correct the cell.") from None


def _takes_parameters(cell: Code) -> bool:
    return "parameters" in cell.options.get("tags", ())


def _run(
    job: Job,
    notebook: Notebook,
    names: dict[str, Any],
    parameters: dict[str, Any],
    leave_out: Collection[str],
) -> Iterator[Part]:
    for part in notebook.parts:
        if isinstance(part, str):
            yield part
        elif part.options.get("label") not in leave_out:
            outputs, value = _execute(job, part, names)
            if _takes_parameters(part):
                names.update(parameters)
            yield (
                notebook.shortcodes.fill_known(inline_markdown(value), part.start)
                if part.inline
                else (part, outputs)
            )


def _with_parameters(source: str, job: Job) -> str:
    given = {**job.other_parameters, "cycle": KEPT_CYCLE, "overrides": {}}
    lines = [
        f"{name} = {str(value) if isinstance(value, datetime.date) else value!r}"
        for name, value in given.items()
    ]
    comment = "# As it was rendered. The cycle is the copy that the record keeps, in the folder of this file."
    return "\n".join([source.rstrip(), "", comment, *lines])


def _workings(job: Job, notebook: Notebook, parts: list[Part]) -> Iterator[dict[str, Any]]:
    """The notebook's cells as they ran. Its cycle is the record's copy, which has any overrides in it."""

    def for_jupyter(output: Output) -> Output:
        if not output.get("metadata", {}).get("paper"):
            return output
        return output | {"data": {"text/markdown": readable(output["data"]["text/markdown"], job.reports)}}

    yield ipynb.markdown_cell(f"# {notebook.front.get('title', 'Workings')}")
    for is_prose, group in groupby(parts, lambda part: isinstance(part, str)):
        if is_prose and (text := "".join(map(str, group)).strip()):
            yield ipynb.markdown_cell(text)
        for cell, outputs in (part for part in group if not isinstance(part, str)):
            if cell.options.get("eval", True):
                # Papermill would drop a cell of injected parameters as soon as it was given any one.
                source = _with_parameters(cell.source, job) if _takes_parameters(cell) else cell.source
                yield ipynb.code_cell(source, cell.options.get("tags", ()), [*map(for_jupyter, outputs)])


def paper_markdown(
    job: Job, name: str, notebook: Notebook, cycle: Cycle | None = None, leave_out: Collection[str] = ()
) -> str:
    """Runs the notebook, less any cells labelled in `leave_out`. It keeps the workings if the job asks.

    `cycle` is the job's, to save reading it again.
    """
    names: dict[str, Any] = {}
    if job.allow_code or not has_shipped_notebook(job.project, name):
        _set_up_for_users_code(job, notebook)
        names = shell().user_ns
    for_word = "docx" in job.formats or job.talk
    with using(
        job.context.model_copy(update={"project": job.project, "notebook": name, "for_word": for_word})
    ):
        parts = list(
            _run(job, notebook, names, job.parameters | ({"cycle": cycle} if cycle else {}), leave_out)
        )
    if job.workings:
        (job.work / f"{name}.{WORKINGS}").write_bytes(
            ipynb.notebook_bytes([*_workings(job, notebook, parts)])
        )
    return for_pandoc(notebook.front, job.date) + "".join(
        part
        if isinstance(part, str)
        else notebook.shortcodes.fill_known(cell_markdown(*part, job.reports), part[0].start)
        for part in parts
    )
