"""The commands of the operating model."""

import typer

commands = typer.Typer()
