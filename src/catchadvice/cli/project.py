"""The commands that make a project and keep it up to date."""

from pathlib import Path
from typing import Annotated

import typer

from catchadvice.core.formats import count

commands = typer.Typer()

MOST_LINES_SHOWN = 40


@commands.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    start: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="One method or built-in rule, such as tier4 or ices_rfb."),
    ] = None,
) -> None:
    """Make an editable advice project."""
    from catchadvice.jobs.init import init

    init(folder, start=start)
    if start:
        cycle = max(folder.glob("data_exchange/*/cycle.yml")).parent.relative_to(folder).as_posix()
        print(f"Made {folder}. Go there, fill in the files in {cycle}, and run `catchadvice check {cycle}`.")
    else:
        print(f"Made {folder}. Go there and run `catchadvice render`.")


@commands.command()
def override(
    what: Annotated[str, typer.Argument(help="A paper, such as ctp, or a file, such as html/paper.css.")],
    block: Annotated[str | None, typer.Argument(help="One block of its wording, such as discussion.")] = None,
) -> None:
    """Copy standard wording or design into the project, to edit it for every cycle."""
    from catchadvice.jobs.override import override

    print(f"Edit {override(what, block)}. Delete it to go back to the standard.")


def _print_diff(title: str, diff: str) -> None:
    if lines := diff.splitlines()[2:]:
        more = [f"... and {count(len(lines) - MOST_LINES_SHOWN, 'more line')}"] * (
            len(lines) > MOST_LINES_SHOWN
        )
        print(f"  {title}:", *lines[:MOST_LINES_SHOWN], *more, sep="\n    ")


@commands.command()
def upgrade(
    folder: Annotated[Path | None, typer.Argument(metavar="[DIR]", help="Default: this project.")] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Edited files too; your copies are set aside.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would change, and change nothing.")
    ] = False,
) -> None:
    """Clear a project of an earlier release's templates, and renew its unedited notebooks."""
    from catchadvice.jobs.upgrade import OFFERED, SET_ASIDE, upgrade

    done = upgrade(folder, everything=everything, dry_run=dry_run)
    for one in done.edited:
        print(f"\n{'Setting aside' if everything else 'Keeping'} {one.path}, which you edited.")
        if one.holds_back:
            print(
                f"  It needs {count(len(one.holds_back), 'other file')} to stay as before:",
                *one.holds_back,
                sep="\n    ",
            )
        _print_diff("Your edits", one.edits)
        _print_diff("This release's changes", one.changes)
    tally = {"replaced": done.replaced, "added": done.added, "removed": done.removed}
    summary = ", ".join(f"{count(len(paths), 'file')} {verb}" for verb, paths in tally.items() if paths)
    if dry_run:
        print(f"\nNothing was changed. An upgrade would leave {summary or 'every file as it is'}.")
    elif done.edited and everything:
        print(f"\nUpgraded: {summary}. Your copies are in {SET_ASIDE}, to make their edits again.")
    elif done.edited:
        print(f"\nUpgraded: {summary or 'no other file'}. This release's copies of yours are in {OFFERED}.")
        print("`catchadvice upgrade --all` takes those instead, and sets yours aside.")
    else:
        print(f"Upgraded: {summary}." if summary else "The project is up to date.")
