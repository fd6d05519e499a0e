"""Starts the following cycle from this one."""

import math
import os
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from catchadvice import advice
from catchadvice.errors import InputError, Problem
from catchadvice.exchange.cycle import CYCLE_FILE, Cycle, load_cycle
from catchadvice.exchange.relocation import inside_paths, moves, with_paths
from catchadvice.exchange.settings import DataFile, data_files
from catchadvice.exchange.yaml_edit import rewritten
from catchadvice.exchange.yaml_text import parse_yaml
from catchadvice.papers.formats import listing, tonnes

# Files under these keys do not gain a year at each exchange.
_LASTING = ("growth", "mean_length", "sd_length")
_OF_ONE_MEETING = ("date", "meeting", "paper_number", "title")
RBC_DECIMALS = 2


@dataclass(frozen=True)
class NextCycle:
    """`carried` says what was brought forward, `renew` lists the yearly files, and `review` what to check."""

    folder: Path
    year: int
    carried: tuple[str, ...]
    renew: tuple[str, ...]
    review: tuple[str, ...]


@dataclass
class _Handover:
    carried: list[str] = field(default_factory=list)
    renew: list[DataFile] = field(default_factory=list)
    review: list[str] = field(default_factory=list)
    copies: dict[str, bytes] = field(default_factory=dict)


def _carry_tac(cycle: Cycle, section: dict[str, Any], notes: _Handover) -> None:
    from catchadvice.ctp import decide
    from catchadvice.ctp.quota import allocate, is_scheduled, quota_block
    from catchadvice.exchange.sections.ctp import Settings

    settings, year = cycle.section("ctp", Settings), cycle.year_of("ctp")
    if not is_scheduled(year) and not settings.quota_block:
        # Carrying a TAC that nobody adopted would compound the change at the next decision.
        notes.carried.append(
            f"The TAC in force stays {tonnes(settings.current_tac)}: no decision was due in {year}."
        )
        return
    inputs = advice.load_inputs("ctp", cycle)
    tac, (first, last) = decide(inputs).tac, quota_block(inputs)
    section["current_tac"] = tac
    section.pop("quota_block", None)
    notes.carried.append(f"The TAC in force is {tonnes(tac)}, as recommended for {first}–{last}.")
    notes.review.append("Correct `ctp.current_tac` if another TAC was adopted.")
    total = math.fsum(settings.shares.values())
    if settings.shares and not any(math.isclose(total, whole, rel_tol=0.01) for whole in (1, 100)):
        allocated = {member.name: member.tonnes for member in allocate(inputs, tac)}
        section["shares"] = dict(zip(section["shares"], map(allocated.get, settings.shares), strict=True))
        notes.carried.append("The members' tonnes are their parts of that TAC.")


def _carry_rbcs(cycle: Cycle, section: dict[str, Any], notes: _Handover) -> None:
    from catchadvice.tier4 import recommend

    inputs = advice.load_inputs("tier4", cycle)
    rbcs = [round(recommend(stock, inputs.year).rbc_limited, RBC_DECIMALS) for stock in inputs.stocks]
    section["stocks"] = [
        stock | {"previous_rbc": rbc} for stock, rbc in zip(section["stocks"], rbcs, strict=True)
    ]
    for stock, rbc in zip(inputs.stocks, rbcs, strict=True):
        notes.carried.append(f"The RBC in force for {stock.name} is {tonnes(rbc, RBC_DECIMALS)}.")
    notes.review.append("Correct each `previous_rbc` for which another RBC was adopted.")


def _carry_issues(cycle: Cycle, section: dict[str, Any], notes: _Handover) -> None:
    from catchadvice.exchange.sections.metarules import carry_forward

    carried, settings = carry_forward(cycle), cycle.require("metarules")
    for key, kept in carried.keys.items():
        if not kept:
            section.pop(key, None)
        elif len(kept) != len(getattr(settings, key)):
            section[key] = kept
    notes.renew += carried.renew
    notes.carried += [f"Still open under the meta-rules: {name}." for name in carried.open]


_CARRIERS = {"ctp": _carry_tac, "tier4": _carry_rbcs, "metarules": _carry_issues}


def _yearly_files(cycle: Cycle, name: str) -> list[DataFile]:
    """The meta-rules choose their own, and the operating model is not refitted each year."""
    if name in ("metarules", "conditioning", "mse"):
        return []
    return list(data_files([value for key, value in cycle.require(name) if key not in _LASTING]))


def _hold_conditioning(cycle: Cycle, document: dict[str, Any], notes: _Handover) -> None:
    """A reference set is tied to the year and data of its fit, so it gets its own copy of any yearly file."""
    year, paths = cycle.year_of("conditioning"), inside_paths(cycle)
    renewed = {paths[file.file] for file in notes.renew}
    shared = {
        paths[file.file]: file for file in cycle.files_of("conditioning") if paths[file.file] in renewed
    }
    own = {path: f"conditioning-{year}/{path}" for path in shared}
    document["conditioning"] = with_paths(document["conditioning"], own) | {"year": year}
    for path, file in shared.items():
        notes.copies[own[path]] = cycle.files[file.file]
        if cycle.is_simulated(file):
            document["simulated"] = [*document["simulated"], own[path]]
        if source := cycle.source_of(file):
            document["sources"] |= {own[path]: source}
    notes.carried.append(f"The operating model stays as it was fitted in {year}.")


def _path_back(given: Path, folder: Path) -> str:
    earlier = (given.parent if given.name == CYCLE_FILE else given).resolve()
    try:
        return Path(os.path.relpath(earlier, folder.resolve())).as_posix()
    except ValueError:  # On another drive.
        return earlier.as_posix()


def _settings(cycle: Cycle, year: int, previous: str, notes: _Handover) -> dict[str, Any]:
    document = with_paths(parse_yaml(cycle.content, CYCLE_FILE), moves(cycle))
    cleared = [key for key in _OF_ONE_MEETING if document.pop(key, None) is not None]
    for name, settings in cycle.sections.items():
        section = document[name] or {}
        cleared += [f"{name}.{key}" for key in _OF_ONE_MEETING if section.pop(key, None) is not None]
        if settings.year:
            section["year"] = settings.year + year - cycle.settings.year
        notes.renew += _yearly_files(cycle, name)
        if name in _CARRIERS:
            _CARRIERS[name](cycle, section, notes)
    if "conditioning" in cycle.sections:
        _hold_conditioning(cycle, document, notes)
    if cleared:
        notes.review.append(f"Set {listing(f'`{key}`' for key in cleared)} for the new meeting.")
    if cycle.texts:
        notes.review.append(f"The authors' text was not copied: {listing(cycle.texts)}.")
    if cycle.settings.sources:
        notes.review.append("Update `sources` for each file that you renew.")
    if cycle.settings.simulated:
        notes.review.append("Take each file that you replace with real data off the `simulated` list.")
    return dict(document) | {"year": year, "previous": previous}


def _write(folder: Path, files: dict[str, bytes]) -> None:
    """Whole or not at all, and only if it loads."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".catchadvice-", dir=folder.parent) as scratch:
        draft = Path(scratch, "cycle")
        for path, content in files.items():
            (draft / path).parent.mkdir(parents=True, exist_ok=True)
            (draft / path).write_bytes(content)
        try:
            load_cycle(draft, with_previous=False)
        except InputError as error:
            remedy = "Copy the cycle's folder and edit it by hand."
            raise InputError(
                *(
                    Problem(f"The next cycle would be refused. {one.message}", remedy)
                    for one in error.problems
                )
            ) from None
        if not folder.exists():
            draft.rename(folder)
        else:
            # An empty folder may be someone's working folder, so it is filled and not replaced.
            for entry in sorted(draft.iterdir(), key=lambda entry: entry.name == CYCLE_FILE):
                entry.rename(folder / entry.name)


def next_cycle(cycle: str | Path, folder: str | Path, *, year: int | None = None) -> NextCycle:
    """Make the cycle for `year`, by default the next, in a new `folder`, with copies of this one's files."""
    loaded, folder, notes = load_cycle(cycle, with_previous=False), Path(folder), _Handover()
    year = loaded.settings.year + 1 if year is None else year
    if year <= loaded.settings.year:
        raise InputError(Problem(f"The cycle is for {loaded.settings.year}.", "Give a later `--year`."))
    paths = inside_paths(loaded)
    try:
        if os.path.lexists(folder) and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(Problem("It is already in use.", "Name a new or empty folder.", str(folder)))
        document = _settings(loaded, year, _path_back(Path(cycle), folder), notes)
        copies = {paths[file]: content for file, content in loaded.files.items()} | notes.copies
        _write(folder.resolve(), copies | {CYCLE_FILE: rewritten(loaded.content, document)})
    except OSError as error:
        raise InputError(
            Problem(f"Cannot be written: {error.strerror}.", "Name another.", str(folder))
        ) from None
    renew = dict.fromkeys(paths[file.file] for file in notes.renew)
    return NextCycle(folder, year, tuple(notes.carried), tuple(renew), tuple(notes.review))
