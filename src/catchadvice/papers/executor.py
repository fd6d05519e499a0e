"""Runs one cell of a notebook or a manuscript in this process, and gathers what it shows.

A Jupyter kernel would add a second interpreter's imports, and sockets.
"""

import ast
import asyncio
import inspect
import io
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any

from IPython.core.displaypub import DisplayPublisher
from IPython.core.formatters import DisplayFormatter
from IPython.core.interactiveshell import InteractiveShell
from IPython.display import display
from traitlets.config import Config

from catchadvice.core.cache import cache_folder
from catchadvice.core.errors import CatchAdviceError
from catchadvice.papers.frames import frame_grid, is_frame

# With this backend, `plt.show()` displays each open figure.
INLINE_BACKEND = "module://matplotlib_inline.backend_inline"
# An output as a notebook file stores it, and the forms of one value by their media types.
Output = dict[str, Any]
Forms = dict[str, Any]


class CellError(Exception):
    """`error` is what a cell raised, at `line` of its file where that is known."""

    def __init__(self, error: BaseException, line: int | None) -> None:
        reason = str(error) if isinstance(error, CatchAdviceError) else f"{type(error).__name__}: {error}"
        super().__init__(reason.rstrip("."))
        self.error, self.line = error, line


class _Shell(InteractiveShell):
    """Gives cells their magics and `display`. It reads none of the user's start-up files."""

    def _nothing(self, *_: Any, **__: Any) -> None:
        """Figures go into the paper and not into windows, and the process stays as it was."""

    enable_gui = init_sys_modules = init_virtualenv = init_prompts = _nothing


def shell() -> InteractiveShell:
    """Jupyter's own, where a manuscript runs within it."""
    if not InteractiveShell.initialized():
        config = Config(HistoryManager=Config(enabled=False))
        _Shell.instance(config=config, ipython_dir=str(cache_folder() / "ipython"))
    return InteractiveShell.instance()


class _Stream(io.TextIOBase):
    encoding = "utf-8"

    def __init__(self, name: str, outputs: list[Output]) -> None:
        self.name, self._outputs = name, outputs

    def write(self, text: str) -> int:
        if self._outputs and self._outputs[-1].get("name") == self.name:
            self._outputs[-1]["text"] += text
        elif text:
            self._outputs.append({"output_type": "stream", "name": self.name, "text": text})
        return len(text)


class _Publisher(DisplayPublisher):
    outputs: list[Output]

    def publish(self, data: Any, metadata: Any = None, *_: Any, **__: Any) -> None:
        self.outputs.append({"output_type": "display_data", "data": data, "metadata": metadata or {}})

    def clear_output(self, wait: bool = False) -> None:
        self.outputs.clear()


class _Formatter(DisplayFormatter):
    """Without `draw`, nothing is to be shown, so nothing is formatted."""

    draw: Callable[[Any], Forms] | None
    drawn: list[Any]

    def format(self, obj: Any, include: Any = None, exclude: Any = None) -> tuple[Forms, dict[str, Any]]:
        if not self.draw:
            return {}, {}
        if (module := sys.modules.get("matplotlib.figure")) and isinstance(obj, module.Figure):
            self.drawn.append(obj)
            return self.draw(obj), {}
        if is_frame(obj):
            return {"text/markdown": frame_grid(obj).markdown()}, {"table": True}
        forms, metadata = super().format(obj, include, exclude)
        return forms, metadata


@contextmanager
def _gathering(draw: Callable[[Any], Forms] | None) -> Iterator[list[Output]]:
    ours = shell()
    usual = ours.display_pub, ours.display_formatter
    publisher, formatter = _Publisher(shell=ours), _Formatter(parent=ours)
    assert usual[1]
    formatter.formatters = usual[1].formatters
    publisher.outputs, formatter.draw, formatter.drawn = [], draw, []
    ours.display_pub, ours.display_formatter = publisher, formatter
    try:
        with (
            ours.builtin_trap,
            redirect_stdout(_Stream("stdout", publisher.outputs)),
            redirect_stderr(_Stream("stderr", publisher.outputs)),
        ):
            yield publisher.outputs
            if pyplot := sys.modules.get("matplotlib.pyplot"):
                display(
                    *(fig for fig in map(pyplot.figure, pyplot.get_fignums()) if fig not in formatter.drawn)
                )
    finally:
        ours.display_pub, ours.display_formatter = usual
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            pyplot.close("all")


def _evaluate(tree: ast.Module | ast.Expression, names: dict[str, Any], file: str) -> Any:
    mode = "eval" if isinstance(tree, ast.Expression) else "exec"
    code = compile(tree, file, mode, ast.PyCF_ALLOW_TOP_LEVEL_AWAIT)
    value = eval(code, names)
    return asyncio.run(value) if code.co_flags & inspect.CO_COROUTINE else value


def execute(
    source: str, names: dict[str, Any], file: str, line: int, draw: Callable[[Any], Forms] | None
) -> tuple[list[Output], Any]:
    """What the code shows, and the value of its last expression. It starts at `line` of `file`.

    `draw` gives a figure's forms. Without it, only what is printed is kept.
    """
    blank = len(source) - len(source.lstrip("\n"))
    try:
        with _gathering(draw) as outputs:
            tree = ast.parse("\n" * (line - 1 + blank) + shell().transform_cell(source), file)
            is_shown = tree.body and isinstance(tree.body[-1], ast.Expr) and not source.rstrip().endswith(";")
            last = tree.body.pop() if is_shown else None
            _evaluate(tree, names, file)
            value = _evaluate(ast.Expression(last.value), names, file) if isinstance(last, ast.Expr) else None
            if value is not None and not _is_drawn_part(value):
                display(value)
    except (Exception, SystemExit) as error:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file
        ]
        place = error.lineno if isinstance(error, SyntaxError) else next(reversed(lines), None)
        raise CellError(error, place) from None
    return outputs, value


def _is_drawn_part(value: Any) -> bool:
    """As under Quarto, what a last line such as `plt.plot(...)` returns is left out."""
    first = value[0] if isinstance(value, list | tuple) and value else value
    module = type(first).__module__
    return module.startswith("matplotlib.") and module != "matplotlib.figure"
