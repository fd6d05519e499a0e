"""Arguments and messages that several commands share."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

CycleArgument = Annotated[Path, typer.Argument(metavar="CYCLE", help="A cycle's folder, or its cycle.yml.")]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print JSON alone on standard output.")]
AllowCode = Annotated[bool, typer.Option("--allow-code", help="Run the procedures that the cycle supplies.")]
Workers = Annotated[int | None, typer.Option(min=1, help="Local cores for long jobs. Default: all.")]
Scheduler = Annotated[str | None, typer.Option(help="Address of a Dask scheduler, for closed-loop testing.")]


def warn(warnings: Iterable[str]) -> None:
    for warning in dict.fromkeys(warnings):
        print(f"Warning: {warning}", file=sys.stderr)
