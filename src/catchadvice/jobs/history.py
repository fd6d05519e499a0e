"""Follows the chain of records, and gives the advice year by year."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from catchadvice.advice.ledger import Adopted
from catchadvice.audit.history.entries import Entry, read_entry
from catchadvice.audit.history.links import forks, link, standing
from catchadvice.audit.history.model import Break, History
from catchadvice.audit.history.page import write_history
from catchadvice.audit.history.years import series_of, years_of
from catchadvice.audit.publish import EARLIER
from catchadvice.audit.verify import verify
from catchadvice.core.errors import CatchAdviceError, InputError, Problem
from catchadvice.core.hashing import file_hash
from catchadvice.exchange.cycle import CYCLE_FILE
from catchadvice.exchange.files import read_file
from catchadvice.exchange.meetings import read_meeting
from catchadvice.exchange.records.chain import FINAL, origin_of
from catchadvice.exchange.records.model import read_record, sealed_record
from catchadvice.exchange.rendered import RECORD_FILE

__all__ = ["History", "history"]


def _within(folder: Path) -> list[Path]:
    patterns = (f"[!.]*/{RECORD_FILE}", f"{FINAL}/[!.]*/{RECORD_FILE}")
    return sorted(path.parent for pattern in patterns for path in folder.glob(pattern))


def _followed_back(folder: Path) -> Iterator[Path]:
    """The folder, and each record before it that lies beside it, known by its hash."""
    base = folder.parents[1] if folder.parent.name == FINAL else folder.parent
    near = {file_hash(place / RECORD_FILE): place for place in _within(base)}
    place: Path | None = folder
    while place:
        yield place
        record = sealed_record(place)
        digest = record and record.previous and record.previous.record
        place = near.pop(digest, None) if digest else None


def _folders(given: Sequence[str | Path]) -> list[Path]:
    found: list[Path] = []
    for folder in map(Path, given):
        own, within = [folder.resolve()] * (folder / RECORD_FILE).is_file(), _within(folder.resolve())
        found += _followed_back(*own) if own and not within and len(given) == 1 else [*own, *within]
        if not (own or within):
            remedy = "Name folders that `render` or `finalise` wrote, or the folder that holds them."
            raise InputError(Problem("It holds no record.", remedy, str(folder)))
    # A later render may have moved aside the very record that the next year was built on.
    linked = {one.previous.record for one in map(sealed_record, found) if one and one.previous}
    aside = (path for folder in found for path in sorted(folder.glob(f"{EARLIER}/*/{RECORD_FILE}")))
    return list(dict.fromkeys([*found, *(path.parent for path in aside if file_hash(path) in linked)]))


def _read(folder: Path, signers: Path | None, findings: list[Break]) -> Entry | None:
    checked = verify(folder, recompute=False, signers=signers)
    year = record.cycle.year if (record := sealed_record(folder)) else None
    # Nobody signs a draft.
    is_excused = record and not record.final and not checked.signatures
    faults = [one for one in checked.findings if one.fails and not (is_excused and one.kind == "signature")]
    for one in faults[:1]:
        message = ": ".join(filter(None, (folder.name, one.file, one.message)))
        findings.append(Break(kind="damaged", year=year, message=message))
    if checked.record is None or any(one.kind != "signature" for one in faults):
        return None
    try:
        return read_entry(folder, read_record(folder)[0], checked.record, checked.signatures)
    except (CatchAdviceError, ValueError, LookupError) as error:
        findings.append(Break(kind="damaged", year=year, message=f"{folder.name} cannot be read: {error}"))
        return None


def _stated_since(entries: list[Entry]) -> dict[int, Adopted]:
    """What is adopted goes in the cycle after its paper is tabled. A record knows its cycle by a hash."""
    found: dict[int, Adopted] = {}
    for entry in (entry for entry in entries if entry.row.year == entries[-1].row.year):
        record, near = read_record(entry.folder)[0], (Path.cwd(), *entry.folder.parents[:3])
        for file in (
            file for base in near for depth in range(3) for file in base.glob("*/" * depth + CYCLE_FILE)
        ):
            if origin_of(entry.folder, file.parent) == record.cycle.origin:
                with suppress(InputError):
                    meeting = read_meeting(read_file(file, str(file)), str(file))[0]
                    if meeting.adopted is not None and meeting.year == entry.row.year:
                        found[meeting.year] = meeting.adopted
    return found


def history(
    folders: str | Path | Sequence[str | Path],
    *,
    out: str | Path | None = None,
    signers: str | Path | None = None,
) -> History:
    """The advice year by year, with every record and every link between them checked.

    Args:
        folders: Rendered folders, or a folder of them. One alone is followed back through those beside it.
        out: Where to write history.html and history.csv. By default nothing is written.
        signers: An OpenSSH allowed-signers file. One of them must have signed each tabled record.

    Returns:
        The `years`, oldest first, and the `findings`: any gap, fork, replaced year or damaged folder.

    >>> import tempfile
    >>> from catchadvice import api
    >>> from catchadvice.core.project import shipped_project
    >>> cycle = shipped_project() / "data_exchange" / "declared-rule"
    >>> with tempfile.TemporaryDirectory() as out:
    ...     folder = api.render(cycle, papers=["procedure"], formats=["html"], out=out).folder
    ...     [(year.year, year.advice[0].stock) for year in history(folder).years]
    [(2025, 'Example sole')]
    """
    findings: list[Break] = []
    places = _folders([folders] if isinstance(folders, str | Path) else folders)
    entries = [
        entry for place in places if (entry := _read(place, Path(signers) if signers else None, findings))
    ]
    known: dict[int, list[Entry]] = {}
    for entry in sorted(entries, key=lambda entry: entry.row.year):
        known.setdefault(entry.row.year, []).append(entry)
    current = {year: standing(of_year) for year, of_year in known.items()}
    in_order = [entry for of_year in current.values() for entry in of_year]
    findings += [*forks(current), *(one for entry in in_order for one in link(entry, known, current))]
    stated = _stated_since(in_order)
    years = tuple(years_of(in_order, stated))
    found = History(
        passed=all(one.kind == "note" for one in findings),
        years=years,
        series=tuple(series_of(in_order, years)),
        findings=tuple(dict.fromkeys(findings)),
    )
    if out and found.years:
        write_history(found, Path(out), {entry.row.record: entry.folder for entry in in_order}, set(stated))
    return found
