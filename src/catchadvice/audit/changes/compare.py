"""Compares two cycles, or the copies of them in rendered folders."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from catchadvice.advice import load_inputs
from catchadvice.advice.comparison import changed_tables
from catchadvice.advice.settings_changed import changed_settings
from catchadvice.advice.splits import Split
from catchadvice.audit.changes.model import Difference
from catchadvice.audit.changes.text import TextChange, changed_text
from catchadvice.audit.extraction import READABLE, lines_of
from catchadvice.audit.kept import published_amounts, quantity, stated
from catchadvice.core.errors import CatchAdviceError, InputError
from catchadvice.core.formats import long_date
from catchadvice.core.registry import METHODS
from catchadvice.exchange.cycle import CYCLE_FILE, KEPT_CYCLE, Cycle, load_cycle
from catchadvice.exchange.labels import simulated_files
from catchadvice.exchange.records.model import Record, read_record
from catchadvice.exchange.rendered import RECORD_FILE, rendered_folder, require_as_recorded
from catchadvice.papers.identity import IDENTIFIERS

NOTICEABLE_TONNES = 0.005


@contextmanager
def _naming(folder: Path) -> Iterator[None]:
    """Both cycles may have a cpue.csv, so a problem says whose it is."""
    try:
        yield
    except InputError as error:
        raise InputError(
            *(
                one
                if one.file and one.file.startswith(str(folder))
                else replace(one, file=f"{folder}: {one.file or CYCLE_FILE}")
                for one in error.problems
            )
        ) from None


def _inputs(name: str, cycle: Cycle) -> object:
    with _naming(cycle.path.parent):
        return load_inputs(name, cycle)


def _open(path: Path) -> tuple[Cycle, Path | None]:
    """The cycle, and the rendered folder that keeps it, if one does."""
    if path.name == RECORD_FILE:
        path = path.parent / KEPT_CYCLE
    if (path / RECORD_FILE).is_file() and not (path / CYCLE_FILE).exists():
        require_as_recorded(path)
    with _naming(path):
        cycle = load_cycle(path, with_previous=False)
    return cycle, rendered_folder(cycle.path) if cycle.path.parent.match(KEPT_CYCLE) else None


def _departures(folder: Path | None, splits: list[Split], side: str) -> Iterator[str]:
    """The split rests on today's code, which may not give the advice that was printed."""
    for split in splits if folder else ():
        assert folder
        now = getattr(split, side).tonnes
        with suppress(ValueError, LookupError, CatchAdviceError):
            for amount in published_amounts(folder, read_record(folder)[0], split.paper):
                same = split.stock in (None, amount.stock) and amount.quantity == split.quantity
                if same and not math.isclose(amount.tonnes, now, abs_tol=NOTICEABLE_TONNES):
                    yield (
                        f"{folder} records {stated([amount])}, but this release gives "
                        f"{quantity(now, amount.unit)} from the same inputs. The split uses the latter."
                    )


def masked(lines: list[str], record: Record) -> list[str]:
    """Without the identifier and the date, which change with all else."""
    text = "\n".join(lines).replace(long_date(record.date), "(date)")
    return IDENTIFIERS.sub("(identifier)", text).split("\n")


def _printed_changes(first: Path, second: Path) -> Iterator[TextChange]:
    """Each paper once, in the first format that both folders have."""
    sides = [(folder, read_record(folder)[0]) for folder in (first, second)]
    stems = dict.fromkeys(Path(file).stem for file, kept in sides[1][1].files.items() if kept.role == "paper")
    for stem in sorted(stems):
        files = (stem + ending for ending in READABLE)
        for file in [one for one in files if (first / one).is_file() and (second / one).is_file()][:1]:
            with suppress(ValueError):
                old, new = (masked(lines_of(file, (at / file).read_bytes()), one) for at, one in sides)
                yield from changed_text(file, old, new)


def _authors_changes(before: Cycle, after: Cycle, files: list[str]) -> Iterator[TextChange]:
    for file in files:
        if file.endswith((".md", ".qmd", ".bib")):
            old, new = (one.texts.get(file, b"").decode(errors="replace") for one in (before, after))
            yield from changed_text(file, old.splitlines(), new.splitlines())


def diff(first: str | Path, second: str | Path) -> Difference:
    """What changed from one cycle or rendered folder to another, and its effect on the advice.

    Args:
        first: The earlier cycle or rendered folder.
        second: The later one.

    Returns:
        The changed `settings`, `tables` and `words`, and in `advice` the tonnes put down to each change.

    >>> from catchadvice.core.project import EXAMPLE, shipped_project
    >>> diff(shipped_project() / EXAMPLE, shipped_project() / EXAMPLE).tables
    ()
    """
    (before, earlier), (after, later) = _open(Path(first)), _open(Path(second))
    splits: list[Split] = []
    notes: list[str] = []
    for name in before.sections:
        if name in after.sections and (changes := METHODS[name].changes):
            explanation = changes.explain(_inputs(name, before), _inputs(name, after))
            splits += explanation.splits
            notes += explanation.notes
    notes += [*_departures(earlier, splits, "before"), *_departures(later, splits, "after")]
    simulated = (
        file for cycle in (before, after) for name in cycle.sections for file in simulated_files(cycle, name)
    )
    texts = sorted({name for name, _ in before.texts.items() ^ after.texts.items()})
    words = _printed_changes(earlier, later) if earlier and later else _authors_changes(before, after, texts)
    return Difference(
        years=(before.settings.year, after.settings.year),
        simulated=tuple(dict.fromkeys(simulated)),
        settings=tuple(changed_settings(before, after)),
        tables=tuple(changed_tables(before, after)),
        texts=tuple(texts),
        words=tuple(words),
        advice=tuple(splits),
        notes=tuple(notes),
    )
