"""The commands of the audit trail."""

import typer

commands = typer.Typer()
