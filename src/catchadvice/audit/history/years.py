"""Joins the years' records into the ledger: later ones hold each year's catch, and what was adopted."""

from collections.abc import Iterator
from contextlib import suppress

from catchadvice.advice.ledger import Adopted, entries_of
from catchadvice.audit.history.entries import Entry
from catchadvice.audit.history.model import Advised, FishingYear, Series, Year
from catchadvice.audit.kept import amount_name
from catchadvice.core.errors import InputError

YEARS_BEFORE = 10


def _catches(entries: list[Entry], advice: Advised) -> dict[int, float]:
    """Those that this kind of advice covers, each from the latest record that reports it."""
    return {
        catch.year: catch.tonnes
        for entry in entries
        for catch in entry.catches.get(advice.paper, ())
        if catch.stock in (None, advice.stock) and catch.quantity in (None, advice.quantity)
    }


def _adopted(entries: list[Entry], year: int, adopted: Adopted) -> dict[tuple[str, str], float | None]:
    """A key of `adopted` is known among all of a meeting's advice, which may lie in several records."""
    advice = [one for entry in entries if entry.row.year == year for one in entry.row.advice]
    papers = {one.paper: tuple(own for own in advice if own.paper == one.paper) for one in advice}
    with suppress(InputError):
        return {
            (one.paper, amount_name(one.advised)): one.adopted for one in entries_of(year, papers, adopted)
        }
    return {}


def years_of(entries: list[Entry], stated_since: dict[int, Adopted]) -> Iterator[Year]:
    """`stated_since` is what the cycles now say was adopted, for a year whose records do not."""
    adopted = stated_since | {
        year: tonnes
        for entry in entries
        for year, tonnes in entry.adopted.items()
        if year < entry.row.year or year not in stated_since
    }
    in_force = {
        (entry.previous.year, *key): tonnes
        for entry in entries
        if entry.previous
        for key, tonnes in entry.in_force.items()
    }
    for entry in entries:
        year, advice = entry.row.year, []
        taken = _adopted(entries, year, adopted.get(year))
        for one in entry.row.advice:
            started = in_force.get(
                (year, one.paper, one.stock, one.quantity),
                in_force.get((year, one.paper, None, one.quantity)),
            )
            standing = entry.in_force.get((one.paper, None, one.quantity))
            known = {
                "adopted": taken.get((one.paper, amount_name(one))),
                "in_force": started if one.due else standing,
                "catch": _catches(entries, one).get(entry.years[one.paper]),
            }
            advice.append(one.model_copy(update=known))
        yield entry.row.model_copy(update={"advice": tuple(advice)})


def series_of(entries: list[Entry], years: tuple[Year, ...]) -> Iterator[Series]:
    """By fishing year, for each stock and quantity. An indicative figure is no advice, and has no place."""
    named: dict[tuple[str, str | None, str], list[tuple[Year, Advised]]] = {}
    for year in years:
        for one in year.advice:
            named.setdefault((one.paper, one.stock, one.quantity), []).append((year, one))
    for (paper, _, _), given in named.items():
        first = given[0][1]
        covered = {
            when: (year, one)
            for year, one in given
            if one.due and one.years
            for when in range(one.years[0], one.years[1] + 1)
        }
        advised = {when: one.tonnes for when, (_, one) in covered.items()}
        adopted = {
            when: one.in_force if one.adopted is None else one.adopted for when, (_, one) in covered.items()
        }
        adopted |= {
            when: tac
            for entry in entries
            for when, tac in entry.tacs.get(paper, {}).items()
            if adopted.get(when) is None
        }
        catches = _catches(entries, first)
        labels = [
            one.label
            for entry in entries
            for one in entry.catches.get(paper, ())
            if one.quantity in (None, first.quantity)
        ]
        rows = [
            FishingYear(
                year=when,
                advised=advised.get(when),
                tabled=when in covered and covered[when][0].tabled,
                adopted=adopted.get(when),
                catch=catches.get(when),
            )
            for when in sorted({*adopted, *catches})
            if when >= given[0][0].year - YEARS_BEFORE
        ]
        if len(rows) > 1:
            yield Series(
                name=amount_name(first.model_copy(update={"due": True})),
                unit=first.unit,
                catch_label=labels[-1] if labels else "Catch",
                simulated=any(one.simulated for _, one in given),
                rows=tuple(rows),
            )
