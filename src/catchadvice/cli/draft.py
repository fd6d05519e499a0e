"""The command that starts and edits a manuscript."""

from pathlib import Path
from typing import Annotated

import typer

from catchadvice.cli.shared import AllowCode, CycleArgument
from catchadvice.core.errors import InputError, Problem
from catchadvice.core.options import RunOptions

commands = typer.Typer()


@commands.command()
def draft(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The paper, such as ctp.")],
    cycle: CycleArgument,
    list_offer: Annotated[
        bool, typer.Option("--list", help="Show the passages, values, figures and tables.")
    ] = False,
    expand: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PASSAGE",
            help='Turn into prose a passage, PASSAGE:2, or the paragraph with "these words".',
        ),
    ] = None,
    update: Annotated[
        bool, typer.Option("--update", help="Bring expanded text up to date, and ask for new judgements.")
    ] = False,
    reviewed: Annotated[
        list[str] | None,
        typer.Option(metavar="PASSAGE", help="Say that an expanded passage, or a judgement, still holds."),
    ] = None,
    from_word: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Bring back an edited Word file, as NAME.proposed.qmd."),
    ] = None,
    as_sent: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="That Word file as you sent it, if the paper has changed since."),
    ] = None,
    allow_code: AllowCode = False,
) -> None:
    """Write CYCLE/NAME.qmd, the manuscript in which you make a paper your own."""
    from catchadvice.jobs import draft as drafting

    if sum(map(bool, (list_offer, expand, update, reviewed, from_word))) > 1:
        raise InputError(
            Problem("--list, --expand, --update, --reviewed and --from-word do not combine.", "Give one.")
        )
    if as_sent and not from_word:
        raise InputError(Problem("--as-sent goes with --from-word.", "Give the edited file too."))
    paper = drafting.Draft.open(name, cycle, RunOptions(allow_code, show_progress=True))
    if list_offer:
        from catchadvice.jobs.draft.offer import on_offer

        print(*on_offer(paper), sep="\n")
    elif from_word:
        from catchadvice.jobs.draft.from_word import propose

        print(propose(paper, from_word, as_sent))
    elif update:
        print(*drafting.update(paper), sep="\n")
    elif reviewed:
        print(f"Noted in {drafting.mark_reviewed(paper, reviewed)}")
    else:
        if expand:
            drafting.expand(paper, expand)
        print(*([] if expand else drafting.start(paper)), f"Wrote {paper.path}", sep="\n")
        for file in paper.attached:
            print(f"It now holds the text of {file}, which you can delete.")
        print(f"See it as you type: catchadvice preview {name} {cycle}")
