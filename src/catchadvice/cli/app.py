"""Gathers the commands."""

import typer

from catchadvice.cli import advice, audit, simulation

app = typer.Typer(
    help="Catch advice, its papers and its audit trail, from a fishery's data exchange.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for group in (advice, audit, simulation):
    app.add_typer(group.commands)
