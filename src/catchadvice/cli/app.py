"""Gathers the commands."""

from importlib import import_module
from pkgutil import iter_modules
from typing import Annotated

import typer

from catchadvice import cli

app = typer.Typer(
    help="Catch advice, its papers and its audit trail, from a fishery's data exchange.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,  # the rich form shows a flag as taking a <bool>
    pretty_exceptions_enable=False,
)


def _print_version(asked: bool) -> None:
    if asked:
        from catchadvice.core.release import release_name

        print(f"catchadvice {release_name()}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version and commit."
        ),
    ] = False,
) -> None:
    pass


for module in iter_modules(cli.__path__):
    if module.name not in ("app", "shared"):
        app.add_typer(import_module(f"{cli.__name__}.{module.name}").commands)
