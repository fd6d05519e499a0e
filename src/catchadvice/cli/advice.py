"""The commands that make advice."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from catchadvice.cli.shared import (
    AllowCode,
    CycleArgument,
    JsonFlag,
    NoCache,
    Scheduler,
    Workers,
    print_json,
    warn,
)
from catchadvice.core.errors import InputError
from catchadvice.core.formats import count
from catchadvice.core.options import RunOptions
from catchadvice.core.registry import METHODS, find_method

if TYPE_CHECKING:
    from catchadvice.jobs.check import CheckReport

commands = typer.Typer()


@commands.command()
def run(
    name: Annotated[str, typer.Argument(metavar="NAME", help=f"One of {', '.join(METHODS)}.")],
    cycle: CycleArgument,
    as_json: JsonFlag = False,
    xlsx: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write its tables for Excel.")
    ] = None,
    allow_code: AllowCode = False,
    no_cache: NoCache = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Print one result."""
    from catchadvice import advice
    from catchadvice.core.formats import labelled
    from catchadvice.core.project import find_project

    find_method(name)
    loaded = advice.as_cycle(cycle)
    result = advice.run(name, loaded, RunOptions(allow_code, workers, scheduler, show_progress=True))
    if loaded.previous:
        from catchadvice.audit.published import doubts_about_previous

        warn(map(str, doubts_about_previous(loaded, [name], find_project())))
    simulated = result.simulated_files
    warn([f"This result rests on simulated data: {', '.join(simulated)}."] if simulated else [])
    warn(result.warnings)
    if xlsx:
        from catchadvice.exchange.workbook import write_workbook

        write_workbook(xlsx, f"{METHODS[name].label}, {result.year}", result)
    if as_json:
        print_json(result)
        return
    headline = labelled(result.headline())
    width = max(map(len, headline))
    print(f"{METHODS[name].label}, {result.year}{' (simulated data)' if simulated else ''}")
    for label, value in headline.items():
        print(f"  {label:<{width}}  {value}")


def _print_gate(report: "CheckReport") -> int:
    """What stops `finalise`, each with its answer's form, and what does not. Returns the exit status."""
    groups = {
        "Facts, which stop nothing": [one for one in report.notices if one.kind == "fact"],
        "Answered": [one for one in report.notices if one.answer],
        "Faults": [one for one in report.notices if one.kind == "fault"],
        "Open items": [one for one in report.notices if one.is_open],
    }
    for title, notices in groups.items():
        print(f"\n{title}:" * bool(notices), end="\n" * bool(notices))
        for one in notices:
            print(f"  - {f'{one.paper}: ' if one.paper else ''}{one}")
            if one.is_open and one.code != "query":
                print(f"    To let it stand, add under `confirmed:` in cycle.yml `{one.how_to_answer}`")
    print("\nIt is ready to finalise." if report.is_final else "\n`finalise` would refuse it.")
    return int(not report.is_final)


@commands.command()
def check(
    cycle: CycleArgument,
    strict: Annotated[bool, typer.Option("--strict", help="Exit 1 while a query is open.")] = False,
    final: Annotated[bool, typer.Option("--final", help="Exit 1 if `finalise` would refuse.")] = False,
    allow_code: AllowCode = False,
) -> None:
    """List every problem in a cycle's inputs, and say what was read."""
    from catchadvice.jobs.check import check

    report = check(cycle, every_paper=True, final=final, options=RunOptions(allow_code, show_progress=True))
    for note in report.notes:
        print(note)
    if final:
        raise typer.Exit(_print_gate(report))
    warn(report.warnings)
    if report.problems:
        raise InputError(*report.problems)
    for name, items in report.checklist.items():
        if items:
            print(f"\nBefore the {name} paper is tabled:", *items, sep="\n  - ")
    for query in report.queries:
        if query.confirmed:
            print(query)
    unsettled = sum(not query.confirmed for query in report.queries)
    but = f", but {count(unsettled, 'query is', 'queries are')} open" if unsettled else ""
    print(f"No problems found{but}.")
    raise typer.Exit(int(strict and unsettled > 0))
