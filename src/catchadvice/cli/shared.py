"""Arguments and messages that several commands share."""

import json
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer
from pydantic import BaseModel

CycleArgument = Annotated[Path, typer.Argument(metavar="CYCLE", help="A cycle's folder, or its cycle.yml.")]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print JSON alone on standard output.")]
AllowCode = Annotated[
    bool, typer.Option("--allow-code", help="Run the code that the cycle or rendered folder supplies.")
]
Workers = Annotated[int | None, typer.Option(min=1, help="Local cores for long jobs. Default: all.")]
Scheduler = Annotated[str | None, typer.Option(help="Address of a Dask scheduler, for closed-loop testing.")]


def _bypass_cache(chosen: bool) -> bool:
    if chosen:
        from catchadvice.core.cache import BYPASS_VARIABLE

        os.environ[BYPASS_VARIABLE] = "1"
    return chosen


NoCache = Annotated[
    bool, typer.Option("--no-cache", callback=_bypass_cache, help="Work everything out afresh.")
]


def print_json(value: BaseModel) -> None:
    """In ASCII, which every pipe and code page carries."""
    print(json.dumps(value.model_dump(mode="json"), indent=1))


def warn(warnings: Iterable[str]) -> None:
    for warning in dict.fromkeys(warnings):
        print(f"Warning: {warning}", file=sys.stderr)
