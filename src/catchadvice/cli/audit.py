"""The commands of the audit trail."""

import datetime
from pathlib import Path
from typing import Annotated

import typer

from catchadvice.cli.shared import AllowCode, CycleArgument, JsonFlag, Scheduler, Workers, print_json, warn
from catchadvice.core.formats import count
from catchadvice.core.options import RunOptions

commands = typer.Typer()

Signers = Annotated[Path | None, typer.Option(metavar="FILE", help="An OpenSSH allowed-signers file.")]

_KINDS = {
    "missing": "Missing file",
    "changed": "Changed file",
    "result": "Different result",
    "not_recomputed": "Not recomputed",
    "signature": "Signature",
    "environment": "Different environment",
    "note": "Note",
}


@commands.command()
def verify(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that `render` wrote.")],
    hashes_only: Annotated[bool, typer.Option("--hashes-only", help="Do not recompute the results.")] = False,
    tolerance: Annotated[
        float | None, typer.Option(min=0, max=0.5, help="Relative, for numbers. Default: 1e-6.")
    ] = None,
    signers: Signers = None,
    signed_at: Annotated[
        datetime.datetime | None,
        typer.Option(metavar="DATE", help="When the signers' keys must have been valid. Default: now."),
    ] = None,
    revoked: Annotated[Path | None, typer.Option(metavar="FILE", help="A file of revoked SSH keys.")] = None,
    inputs: Annotated[
        list[Path] | None, typer.Option(metavar="DIR", help="Where the withheld files are. May be repeated.")
    ] = None,
    refit: Annotated[bool, typer.Option("--refit", help="Also fit the operating model again.")] = False,
    as_json: JsonFlag = False,
    allow_code: AllowCode = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Check a rendered folder against its record, recompute its results, and make its files again."""
    from catchadvice.audit.agreement import RELATIVE_TOLERANCE
    from catchadvice.jobs.verify import verify

    outcome = verify(
        folder,
        recompute=not hashes_only,
        tolerance=RELATIVE_TOLERANCE if tolerance is None else tolerance,
        options=RunOptions(allow_code, workers, scheduler, show_progress=True),
        signers=signers,
        inputs=inputs or (),
        refit=refit,
        signed_at=signed_at,
        revoked=revoked,
    )
    if as_json:
        print_json(outcome)
        raise typer.Exit(0 if outcome.passed else 1)
    for finding in outcome.findings:
        print(": ".join(filter(None, (_KINDS[finding.kind], finding.file, finding.message))))
    for name, identifier in outcome.recomputed.items():
        how = "within Monte Carlo error" if name in outcome.within_error else f"to {outcome.tolerance:g}"
        print(f"Recomputed {name} ({identifier}): it agrees {how}.")
    if not outcome.passed:
        print("Verification failed.")
        raise typer.Exit(1)
    for signature in outcome.signatures:
        if signature.signer:
            print(f"Signed by {signature.signer} ({signature.key}).")
    tables = f" and {count(outcome.tables, 'table')}" * bool(outcome.tables)
    numbers = f", and {outcome.numbers:,} printed numbers{tables} their results" * bool(outcome.numbers)
    limits = "; nothing was recomputed" * hashes_only
    part = f" in part, without {count(len(outcome.withheld), 'withheld file')}" * bool(outcome.withheld)
    print(f"Verified{part}: {outcome.files} files match the record{numbers}{limits}.")
    print(f"SHA-256 of audit.json: {outcome.record}")
    if outcome.remade:
        print("Proved by making it again: the kept inputs give every file.")
    else:
        print(f"Proved by its text alone. The papers were not made again, as {outcome.not_remade_because}.")


@commands.command()
def diff(
    first: Annotated[Path, typer.Argument(metavar="A", help="The earlier cycle or rendered folder.")],
    second: Annotated[Path, typer.Argument(metavar="B", help="The later one.")],
    as_json: JsonFlag = False,
) -> None:
    """Say what changed between two cycles, and what each change did to the advice."""
    from catchadvice.audit.changes.compare import diff
    from catchadvice.audit.changes.report import report

    difference = diff(first, second)
    if as_json:
        print_json(difference)
    else:
        print(report(difference))


@commands.command("next")
def start_next(
    cycle: CycleArgument,
    folder: Annotated[Path, typer.Argument(metavar="NEW", help="A new or empty folder.")],
    year: Annotated[int | None, typer.Option(help="Default: the year after the cycle's.")] = None,
) -> None:
    """Start the following cycle from this one."""
    from catchadvice.audit.next_cycle import next_cycle

    started = next_cycle(cycle, folder, year=year)
    print(f"Made the {started.year} cycle in {started.folder}")
    for title, lines in (
        ("Carried forward, with the settings", started.carried),
        ("Files to renew (these are copies of the old ones)", started.renew),
        ("To review", started.review),
    ):
        if lines:
            print(f"\n{title}:", *lines, sep="\n  ")


@commands.command()
def finalise(
    cycle: CycleArgument,
    paper: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this paper. May be repeated.")
    ] = None,
    key: Annotated[Path | None, typer.Option(metavar="FILE", help="Sign with this SSH key.")] = None,
    anyway: Annotated[bool, typer.Option("--anyway", help="Go on with items open on the checklist.")] = False,
    public: Annotated[bool, typer.Option("--public", help="Leave out the `confidential` files.")] = False,
    note: Annotated[
        str | None,
        typer.Option(metavar="TEXT", help="What a revision changes, in your words, for its cover."),
    ] = None,
    to: Annotated[str, typer.Option(help="Formats, with commas between.")] = "html,pdf,docx",
    engine: Annotated[str, typer.Option(help="builtin or quarto.")] = "builtin",
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Holds a folder for each version. Default: _output/final."),
    ] = None,
    allow_code: AllowCode = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Make the version that is tabled, which no later command changes."""
    from catchadvice.jobs.finalise import finalise

    made = finalise(
        cycle,
        papers=paper or (),
        key=key,
        anyway=anyway,
        public=public,
        note=note,
        formats=to.lower().replace(",", " ").split(),
        engine=engine,
        out=out,
        options=RunOptions(allow_code, workers, scheduler, show_progress=True),
    )
    warn(made.notices)
    if not made.new:
        print("Nothing has changed since this version was finalised.")
    else:
        for name, revision in made.revisions.items():
            print(
                f"{name}: {revision.label if revision.number else 'first version'}",
                *revision.changes,
                sep="\n  ",
            )
        if made.open_items:
            print("The record notes these open items:", *made.open_items, sep="\n  ")
    if made.withheld:
        print("Left out:", *made.withheld, sep="\n  ")
        warn(
            [*made.disclosed, "Figures, totals and single values were not looked for. Read before you share."]
        )
    print(made.folder)


@commands.command()
def sign(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that `finalise` wrote.")],
    key: Annotated[Path, typer.Option(metavar="FILE", help="An SSH key.")],
) -> None:
    """Add a signature to a folder's record."""
    from catchadvice.audit.signing import sign

    print(sign(folder, key))


@commands.command()
def history(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="Rendered folders, or their parent.")
    ],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Default: _output/history.")] = None,
    signers: Signers = None,
    as_json: JsonFlag = False,
) -> None:
    """Follow the chain of records, and write the advice year by year as a page and a table."""
    from catchadvice.audit.history.page import in_a_line
    from catchadvice.jobs.history import history

    out = out or (None if as_json else Path("_output", "history"))
    found = history(folders, out=out, signers=signers)
    if as_json:
        print_json(found)
    else:
        for year in dict.fromkeys(row.year for row in found.years):
            print(f"{year}: {in_a_line([row for row in found.years if row.year == year])}")
        for finding in found.findings:
            print(f"{finding.kind.capitalize()}: {finding.message}")
        print("The chain holds." if found.passed else "The chain is broken.")
        if out and found.years:
            print(out / "history.csv", out / "history.html", sep="\n")
    raise typer.Exit(0 if found.passed else 1)
