"""The commands that make advice."""

from pathlib import Path
from typing import Annotated

import typer

from catchadvice.cli.shared import AllowCode, CycleArgument, JsonFlag, Scheduler, Workers, print_json, warn
from catchadvice.errors import InputError
from catchadvice.options import RunOptions
from catchadvice.registry import METHODS

commands = typer.Typer()


@commands.command()
def render(
    cycle: Annotated[Path | None, typer.Argument(metavar="[CYCLE]", help="Default: the example.")] = None,
    paper: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this paper. May be repeated.")
    ] = None,
    to: Annotated[str, typer.Option(help="Formats, with commas between.")] = "html,pdf,docx",
    engine: Annotated[str, typer.Option(help="builtin or quarto.")] = "builtin",
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Default: _output/ and the cycle's name.")
    ] = None,
    allow_code: AllowCode = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Write a cycle's papers and their audit record."""
    from catchadvice.render.run import render

    rendered = render(
        cycle,
        papers=paper or (),
        formats=to.lower().replace(",", " ").split(),
        engine=engine,
        out=out,
        options=RunOptions(allow_code, workers, scheduler, show_progress=True),
    )
    warn(warning for result in rendered.results.values() for warning in result.warnings)
    print(*rendered.papers, sep="\n")
    print(f"Open {rendered.folder / 'index.html'}")


@commands.command()
def run(
    name: Annotated[str, typer.Argument(metavar="NAME", help=f"One of {', '.join(METHODS)}.")],
    cycle: CycleArgument,
    as_json: JsonFlag = False,
    allow_code: AllowCode = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Print one result."""
    from catchadvice import advice
    from catchadvice.papers.formats import labelled
    from catchadvice.papers.labels import simulated_files

    loaded = advice.as_cycle(cycle)
    result = advice.run(name, loaded, RunOptions(allow_code, workers, scheduler, show_progress=True))
    simulated = simulated_files(loaded, name)
    warn([f"This result rests on simulated data: {', '.join(simulated)}."] if simulated else [])
    warn(result.warnings)
    if as_json:
        print_json(result)
        return
    headline = labelled(result.headline())
    width = max(map(len, headline))
    print(f"{METHODS[name].label}, {result.year}{' (simulated data)' if simulated else ''}")
    for label, value in headline.items():
        print(f"  {label:<{width}}  {value}")


@commands.command()
def check(cycle: CycleArgument) -> None:
    """List every problem in a cycle's inputs, and say what was read."""
    from catchadvice import advice

    report = advice.check(cycle)
    for note in report.notes:
        print(note)
    warn(report.warnings)
    if report.problems:
        raise InputError(*report.problems)
    print("No problems found.")


@commands.command()
def init(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")]) -> None:
    """Make an editable advice project."""
    from catchadvice import project

    print(f"Made {project.init(folder)}. Go there and run `catchadvice render`.")
