"""Reads one rendered folder for a history, and keeps only what the history needs."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from catchadvice.advice.account import Account as Recorded
from catchadvice.advice.account import Catch, Flag
from catchadvice.advice.comparison import changed_tables
from catchadvice.advice.ledger import Adopted
from catchadvice.advice.splits import Explanation, Split
from catchadvice.audit.history.model import Advised, Year
from catchadvice.audit.kept import kept_cycle, published_amounts
from catchadvice.audit.signing import Signature
from catchadvice.core.errors import CatchAdviceError
from catchadvice.core.formats import count, listing
from catchadvice.core.registry import METHODS
from catchadvice.exchange.copies import KEPT_PREVIOUS
from catchadvice.exchange.cycle import KEPT_CYCLE, Cycle
from catchadvice.exchange.files import as_stored
from catchadvice.exchange.records.model import Final, PreviousRecord, Record
from catchadvice.papers.changes import Account

SHOWN_VALUES = 3


@dataclass
class Entry:
    """`data` and `data_before` are the hashes of its own input files, and of those of the year before.

    `catches` and `tacs` are by the paper whose advice they bear on, and `flags` by the one that raised them.
    """

    row: Year
    folder: Path
    previous: PreviousRecord | None
    final: Final | None
    identifiers: dict[str, str]
    data: frozenset[str]
    data_before: frozenset[str]
    years: dict[str, int]
    catches: dict[str, tuple[Catch, ...]]
    tacs: dict[str, dict[int, float]]
    flags: dict[str, tuple[Flag, ...]]
    in_force: dict[tuple[str, str | None, str], float | None]
    adopted: dict[int, Adopted]


def _why(split: Split) -> Iterator[str]:
    account = Account(split)
    for label, _, amount in sorted(account.steps, key=lambda step: -abs(step[2])):
        if account.shows(amount):
            yield f"{label}: {account.amount(amount, signed=True)}"


def _revised(cycle: Cycle) -> Iterator[str]:
    for table in changed_tables(cycle.previous, cycle) if cycle.previous else ():
        values = [
            f"{' '.join(map(str, one.row.values()))} {one.column}, {one.before} to {one.after}"
            for one in table.revised[:SHOWN_VALUES]
        ]
        more = [f"{len(table.revised) - SHOWN_VALUES:,} more"] * (len(table.revised) > SHOWN_VALUES)
        if values:
            yield f"{table.file}: {count(len(table.revised), 'value')} revised ({'; '.join(values + more)})"
        if table.removed_rows:
            yield f"{table.file}: {count(table.removed_rows, 'row')} removed or replaced"
        if not table.compared:
            yield f"{table.file}: changed, and not comparable as a table"


def _version(record: Record) -> str:
    if not record.final:
        return "rendered"
    revised = [f"{name} {one.label}" for name, one in record.final.revisions.items() if one.number]
    return f"tabled ({listing(revised)})" if revised else "tabled"


def _hashes(record: Record, folder: str) -> frozenset[str]:
    files = record.files.items()
    return frozenset(kept.sha256 for file, kept in files if kept.role == "input" and file.startswith(folder))


def read_entry(folder: Path, record: Record, digest: str, signatures: tuple[Signature, ...]) -> Entry:
    """The folder must be known to match its hashes."""
    wanted = [file for file, kept in record.files.items() if kept.role != "page" and "/" in file]
    sound = {
        file: as_stored(folder / file).read_bytes() for file in wanted if not record.files[file].withheld
    }
    advice: list[Advised] = []
    flags: dict[str, tuple[Flag, ...]] = {}
    catches: dict[str, tuple[Catch, ...]] = {}
    tacs: dict[str, dict[int, float]] = {}
    in_force: dict[tuple[str, str | None, str], float | None] = {}
    for name, paper in record.papers.items():
        result, part = json.loads(sound[paper.result]), METHODS[name].history
        own = part.account(result) if part else Recorded()
        splits = Explanation.model_validate_json(sound[paper.changes]).splits if paper.changes else ()
        in_force |= {(name, one.stock, one.quantity): one.after.in_force for one in splits}
        why = {(one.stock, one.quantity): tuple(_why(one)) for one in splits if Account(one).is_of_advice}
        for amount in published_amounts(folder, record, name):
            causes = own.why or why.get((amount.stock, amount.quantity), why.get((None, amount.quantity), ()))
            advice.append(
                Advised(**dict(amount), paper=name, why=causes * amount.due, simulated=bool(paper.simulated))
            )
            if own.in_force is not None:
                in_force[name, None, amount.quantity] = own.in_force
        flags[name] = own.flags
        # A review reports the catch and the TACs of the procedure that it reviews.
        about = next((used for used in METHODS[name].uses if used in paper.sections), name)
        catches[about] = own.catches or catches.get(about, ())
        tacs[about] = {int(year): tac for year, tac in result.get("tac_history", {}).items()} or tacs.get(
            about, {}
        )
    revised: list[str] = []
    adopted: dict[int, Adopted] = {}
    with suppress(CatchAdviceError):
        cycle = kept_cycle(record, sound)
        revised = list(_revised(cycle))
        stated = (one.settings for one in (cycle.previous, cycle) if one)
        adopted = {one.year: one.adopted for one in stated if one.adopted is not None}
    row = Year(
        year=record.cycle.year,
        folder=folder.name,
        record=digest,
        format=record.format,
        version=_version(record),
        simulated=any(paper.simulated for paper in record.papers.values()),
        advice=tuple(advice),
        flags=(),
        revised=tuple(revised),
        signatures=signatures,
        tabled=bool(record.final),
    )
    data = _hashes(record, KEPT_CYCLE), _hashes(record, KEPT_PREVIOUS)
    years = {name: paper.year for name, paper in record.papers.items()}
    return Entry(
        row,
        folder,
        record.previous,
        record.final,
        record.identifiers,
        *data,
        years,
        catches,
        tacs,
        flags,
        in_force,
        adopted,
    )
