"""Follows the chain of records, and gives the advice year by year."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from catchadvice.advice.ledger import entries_of
from catchadvice.audit.history.entries import Entry, read_entry
from catchadvice.audit.history.links import forks, link, standing
from catchadvice.audit.history.model import Break, History, Year
from catchadvice.audit.history.page import write_history
from catchadvice.audit.publish import EARLIER
from catchadvice.audit.verify import verify
from catchadvice.core.errors import CatchAdviceError, InputError, Problem
from catchadvice.core.hashing import file_hash
from catchadvice.exchange.records.chain import FINAL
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
    faults = [one for one in checked.findings if one.fails]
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


def _rows(entries: list[Entry]) -> Iterator[Year]:
    """Later records hold each year's catch, and what was adopted on its advice."""
    catches = {(one.stock, one.year): one.tonnes for entry in entries for one in entry.catches}
    adopted = {year: tonnes for entry in entries for year, tonnes in entry.adopted.items()}
    in_force = {
        (entry.previous.year, *key): tonnes
        for entry in entries
        if entry.previous
        for key, tonnes in entry.in_force.items()
    }
    for entry in entries:
        year, taken = entry.row.year, {}
        papers = {name: tuple(one for one in entry.row.advice if one.paper == name) for name in entry.years}
        with suppress(InputError):
            taken = {
                (one.paper, one.advised): one.adopted for one in entries_of(year, papers, adopted.get(year))
            }
        advice = []
        for name, advised in papers.items():
            for one in advised:
                when = entry.years[name]
                alone = catches.get((None, when)) if len(entry.row.advice) == 1 else None
                started = in_force.get(
                    (year, name, one.stock, one.quantity), in_force.get((year, name, None, one.quantity))
                )
                known = {
                    "adopted": taken.get((name, one)),
                    "in_force": started if one.due else None,
                    "catch": catches.get((one.stock, when), alone),
                }
                advice.append(one.model_copy(update=known))
        yield entry.row.model_copy(update={"advice": tuple(advice)})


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
        signers: An OpenSSH allowed-signers file. One of them must have signed each record.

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
    found = History(
        passed=all(one.kind == "note" for one in findings),
        years=tuple(_rows(in_order)),
        findings=tuple(dict.fromkeys(findings)),
    )
    if out and found.years:
        write_history(found, Path(out))
    return found
