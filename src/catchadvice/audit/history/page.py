"""A history as one page and one table."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

import jinja2

from catchadvice.audit.history.chart import chart_address
from catchadvice.audit.history.model import History, Year
from catchadvice.audit.kept import amount_name, quantity, stated
from catchadvice.audit.publish import refuse_finalised
from catchadvice.core import formats
from catchadvice.core.errors import InputError, Problem
from catchadvice.core.project import shipped_project
from catchadvice.core.registry import METHODS
from catchadvice.exchange.records.chain import way
from catchadvice.exchange.writing import csv_text, write_whole

# Each file's own mark, without which a file of that name is someone else's.
_MARKS = {
    "history.html": b'content="catchadvice history"',
    "history.csv": b"year,paper,stock,quantity,advice",
}


def _flags(year: Year) -> str:
    return " | ".join(f"{one.title}: {one.judgement or 'not judged'}" for one in year.flags)


def _table(history: History) -> str:
    rows = [
        {
            "year": year.year,
            **{key: getattr(one, key, None) for key in ("paper", "stock", "quantity")},
            "advice": one and one.tonnes,
            **{key: getattr(one, key, None) for key in ("unit", "due", "adopted", "in_force", "catch")},
            "first_year": one and one.years and one.years[0],
            "last_year": one and one.years and one.years[1],
            "why": one and "; ".join(one.why),
            "flags": _flags(year),
            "revised": " | ".join(year.revised),
            "signed_by": "; ".join(year.signed_by),
            **year.model_dump(include={"folder", "record", "version"}),
            "simulated": (one or year).simulated,
        }
        for year in history.years
        for one in year.advice or [None]
    ]
    return csv_text(rows)


def in_a_line(years: Sequence[Year]) -> str:
    """One year's advice, from all its records."""
    said = [
        (
            stated([one])
            if one.due
            else f"no {amount_name(one.model_copy(update={'due': True}))} decision was due"
        )
        + (f", adopted {quantity(one.adopted, one.unit)}" if one.adopted is not None else "")
        + "".join(
            f" ({label})"
            for label, holds in (("draft", not year.tabled), ("simulated data", one.simulated))
            if holds
        )
        for year in years
        for one in year.advice
    ]
    return "; ".join(said) or "no catch advised" + " (simulated data)" * any(year.simulated for year in years)


def _links(year: Year, folder: Path, out: Path) -> list[tuple[str, str]]:
    files = [(name, folder / f"{name}.{kind}") for name in year.papers for kind in ("html", "pdf", "docx")]
    first = dict(reversed([(name, file) for name, file in files if file.is_file()]))
    return [
        (METHODS[name].label if name in METHODS else name, way(out, first[name]))
        for name in year.papers
        if name in first
    ]


def _page(history: History, links: Mapping[str, list[tuple[str, str]]], unrecorded: Collection[int]) -> str:
    loader = jinja2.FileSystemLoader([Path(__file__).parent, shipped_project() / "templates" / "html"])
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    environment.filters |= {"years": formats.years, "listing": formats.listing, "named": amount_name}
    environment.filters["chart"] = chart_address
    environment.filters["amount"] = lambda value, unit: (
        formats.MISSING if value is None else quantity(value, unit)
    )
    return environment.get_template("page.html.j2").render(
        history=history, links=links, unrecorded=unrecorded
    )


def write_history(
    history: History, out: Path, folders: Mapping[str, Path], unrecorded: Collection[int]
) -> None:
    """`folders` are by their records' hashes. No record holds what was adopted in the `unrecorded` years."""
    refuse_finalised(out)
    for name, mark in _MARKS.items():
        if (out / name).is_file() and mark not in (out / name).read_bytes():
            message = "No history made this file, so it will not be overwritten."
            raise InputError(Problem(message, "Move it, or choose another `--out`.", str(out / name)))
    links = {year.record: _links(year, folders[year.record], out) for year in history.years}
    write_whole(out / "history.html", _page(history, links, unrecorded).encode())
    write_whole(out / "history.csv", _table(history).encode())
