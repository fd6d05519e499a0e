"""Checks the links between the years' records."""

from collections.abc import Iterator
from itertools import combinations

from catchadvice.audit.history.entries import Entry
from catchadvice.audit.history.model import Break
from catchadvice.core.formats import listing, years


def _supersedes(later: Entry, earlier: Entry, paper: str) -> bool:
    """A tabled paper stands over a draft, and a revision over the versions before it."""
    if not later.final or paper not in later.final.revisions:
        return False
    if not earlier.final:
        return True
    return later.final.revisions[paper].number > earlier.final.revisions[paper].number


def standing(entries: list[Entry]) -> list[Entry]:
    """Of one year's records, those with a paper that no other supersedes or repeats."""
    kept: list[Entry] = []
    seen: set[tuple[str, str]] = set()
    for entry in sorted(
        entries, key=lambda one: (not one.final, -len(one.identifiers), -len(one.row.signatures))
    ):
        own = {
            (paper, identifier)
            for paper, identifier in entry.identifiers.items()
            if not any(_supersedes(other, entry, paper) for other in entries)
        }
        if own - seen:
            papers = tuple(name for name in entry.identifiers if name in dict(own - seen))
            advice = tuple(one for one in entry.row.advice if one.paper in papers)
            flags = tuple(flag for name in papers for flag in entry.flags.get(name, ()))
            entry.row = entry.row.model_copy(update={"advice": advice, "flags": flags, "papers": papers})
            entry.identifiers = dict(own)
            kept.append(entry)
        seen |= own
    return kept


def forks(by_year: dict[int, list[Entry]]) -> Iterator[Break]:
    followers: dict[str, dict[int, str]] = {}
    for year, entries in by_year.items():
        for one, other in combinations(entries, 2):
            if papers := [
                name for name, own in one.identifiers.items() if other.identifiers.get(name, own) != own
            ]:
                message = (
                    f"{one.row.folder} and {other.row.folder} are different versions of {listing(papers)}"
                )
                yield Break(kind="fork", year=year, message=f"{message}, and neither revises the other.")
        for entry in entries:
            if entry.previous and entry.previous.record:
                followers.setdefault(entry.previous.record, {})[year] = f"{entry.previous.year}"
    for later in followers.values():
        if len(later) > 1:
            message = f"The records of {listing(later)} each follow that of {later[max(later)]}."
            yield Break(kind="fork", year=max(later), message=message)


def link(entry: Entry, known: dict[int, list[Entry]], current: dict[int, list[Entry]]) -> Iterator[Break]:
    """`known` has every sound record by year, and `current` those that stand."""
    year, previous, name = entry.row.year, entry.previous, entry.row.folder
    first = year == next(iter(known))
    if not previous:
        if not first:
            yield Break(
                kind="gap", year=year, message=f"{name} names no previous cycle, so the chain breaks."
            )
        return
    if previous.year not in known:
        message = f"{name} follows the cycle of {previous.year}, of which there is no sound record here."
        yield Break(kind="note" if first else "gap", year=previous.year, message=message)
        return
    if skipped := [one for one in range(previous.year + 1, year) if one not in known]:
        message = f"There is a gap: no cycle for {years(skipped)} lies between {previous.year} and {year}."
        yield Break(kind="note", year=year, message=message)
    there = current[previous.year]
    linked = next((one for one in known[previous.year] if one.row.record == previous.record), None)
    same_data = any(one.data == entry.data_before for one in there)
    folders = listing(one.row.folder for one in there)
    # A draft, a public copy or a second render stands for the record if its papers are the very same.
    built_on = linked.identifiers if linked else previous.identifiers
    for one in there:
        shared = built_on.keys() & one.identifiers.keys()
        if one is linked or (shared and all(built_on[name] == one.identifiers[name] for name in shared)):
            return
    if linked or any(one.final and previous.record in one.final.replaces for one in there):
        message = f"{name} was built on a version of {previous.year} that {folders} has replaced"
        kind = "note" if same_data else "replaced"
        yield Break(
            kind=kind,
            year=previous.year,
            message=f"{message}, with {'the same' if same_data else 'other'} data.",
        )
    elif previous.record or not same_data:
        data = "though its data are the same" if same_data else "and its data differ"
        message = f"{folders} is not the record of {previous.year} that {name} was built on, {data}."
        yield Break(kind="replaced", year=previous.year, message=message)
    else:
        message = (
            f"{name} holds no hash of the record of {previous.year}, but its copy of the data is the same."
        )
        yield Break(kind="note", year=year, message=message)
