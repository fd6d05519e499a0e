"""Runs a notebook's code once, with papermill, in this interpreter."""

import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager

from catchadvice.render.qmd import Code

KERNEL_COMMAND = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]


def _own_kernel(environment: dict[str, str], scratch: Path) -> type[AsyncKernelManager]:
    class OwnKernel(AsyncKernelManager):
        """Ignores whatever `python3` kernel is installed, and the user's IPython start-up files."""

        def __init__(self, **options: Any) -> None:
            super().__init__(**options, connection_file=str(scratch / "kernel.json"))
            if os.name == "posix":
                self.transport, self.ip = "ipc", str(scratch / "k")

        @property
        def kernel_spec(self) -> KernelSpec:
            variables = {**environment, "IPYTHONDIR": str(scratch)}
            # Jupyter expands `$` in these values.
            literal = {key: value.replace("$", "$$") for key, value in variables.items()}
            return KernelSpec(argv=KERNEL_COMMAND, language="python", env=literal)

    return OwnKernel


def execute(
    cells: list[Code], parameters: dict[str, object], folder: Path, environment: dict[str, str]
) -> list[list[Any]]:
    """The outputs of each of `cells`, run in `folder`."""
    notebook = nbformat.v4.new_notebook(
        cells=[
            nbformat.v4.new_code_cell(
                cell.source if cell.options.get("eval", True) else "",
                metadata={"tags": list(cell.options.get("tags", []))},
            )
            for cell in cells
        ],
        metadata={"kernelspec": {"name": "python3", "display_name": "Python", "language": "python"}},
    )
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        try:
            executed = papermill.execute_notebook(
                notebook,
                None,
                parameters,
                progress_bar=False,
                request_save_on_cell_execute=False,
                start_timeout=300,
                kernel_manager_class=_own_kernel(environment, Path(scratch)),
                resources={"metadata": {"path": str(folder)}},
                shutdown_kernel="immediate",
            )
        except papermill.PapermillExecutionError as error:
            injected = next(
                (place for place, cell in enumerate(cells) if "parameters" in cell.options.get("tags", [])),
                -1,
            )
            failed = cells[error.cell_index - (error.cell_index > injected)]
            message = (
                error.evalue
                if error.ename.endswith(("InputError", "FitError"))
                else f"{error.ename}: {error.evalue}"
            )
            raise failed.start.problem(
                f"This cell failed. {message.rstrip('.')}.", "Correct the cell or its wording."
            ) from None
    return [cell.outputs for cell in executed.cells if "injected-parameters" not in cell.metadata.tags]
