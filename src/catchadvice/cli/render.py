"""The command that writes the papers."""

from pathlib import Path
from typing import Annotated

import typer

from catchadvice.cli.shared import AllowCode, NoCache, Scheduler, Workers
from catchadvice.core.options import RunOptions

commands = typer.Typer()


@commands.command()
def render(
    cycle: Annotated[
        Path | None, typer.Argument(metavar="[CYCLE]", help="Default: the newest cycle.")
    ] = None,
    paper: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this paper. May be repeated.")
    ] = None,
    to: Annotated[
        str, typer.Option(help="Formats, with commas between. pptx is the talk, and ipynb the workings.")
    ] = "html,pdf,docx",
    engine: Annotated[str, typer.Option(help="builtin or quarto.")] = "builtin",
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Default: _output/ and the cycle's name.")
    ] = None,
    profile: Annotated[
        str | None, typer.Option(metavar="NAME", help="Quarto profiles, with commas between.")
    ] = None,
    parameter: Annotated[
        list[str] | None,
        typer.Option("-P", "--execute-param", metavar="NAME:VALUE", help="A parameter, such as overrides."),
    ] = None,
    execute_params: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A YAML file of parameters.")
    ] = None,
    allow_code: AllowCode = False,
    no_cache: NoCache = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Write a cycle's papers and their audit record."""
    from catchadvice.jobs.render import render
    from catchadvice.jobs.rendered import tell_of
    from catchadvice.render.parameters import given_parameters

    given = given_parameters(parameter or (), execute_params)
    named, overrides = given.pop("cycle", None), given.pop("overrides", None)
    rendered = render(
        cycle or (named and str(named)),
        papers=paper or (),
        formats=to.lower().replace(",", " ").split(),
        engine=engine,
        out=out,
        options=RunOptions(given.pop("allow_code", None) is True or allow_code, workers, scheduler, True),
        overrides=overrides,
        parameters=given,
        profile=profile,
    )
    tell_of(rendered)
