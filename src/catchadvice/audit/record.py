"""Writes audit.json, and beside it the copies that let a render be checked on its own."""

import datetime
import json
import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from catchadvice.advice.explain import since_previous
from catchadvice.audit.contents import owner_of
from catchadvice.audit.environment import current_environment, fonts_hash, git_commit, template_hashes
from catchadvice.audit.extraction import READABLE, as_text, lines_of
from catchadvice.audit.flat import flat_csv
from catchadvice.audit.own_files import project_copies
from catchadvice.audit.text_match import departures
from catchadvice.core.brand import read_brand
from catchadvice.core.errors import InputError, Problem
from catchadvice.core.hashing import json_bytes, sha256
from catchadvice.core.notices import Notice
from catchadvice.core.registry import METHODS
from catchadvice.core.results import Result
from catchadvice.exchange.copies import cycle_copies, portable, resolved_settings
from catchadvice.exchange.cycle import KEPT_CYCLE, Cycle, plain_path
from catchadvice.exchange.labels import simulated_files
from catchadvice.exchange.meetings import MEETINGS, MEETINGS_FILE
from catchadvice.exchange.outside import without_unread
from catchadvice.exchange.records import model
from catchadvice.exchange.records.chain import note_place, origin, previous_record
from catchadvice.exchange.records.model import (
    SETTINGS_FILE,
    TEXT_FOLDER,
    Kept,
    OwnNotebook,
    PageRecord,
    PaperRecord,
    Role,
)
from catchadvice.exchange.relocation import inside_paths
from catchadvice.exchange.rendered import RECORD_FILE
from catchadvice.papers.identity import Page, input_hashes, paper_identifier, revision, sections_of


@dataclass(frozen=True)
class Render:
    """A render on its way to `out`. A name in `pages` but not in `results` is a user's own notebook."""

    cycle: Cycle
    project: Path
    engine: Mapping[str, str]
    date: datetime.date
    out: Path
    results: Mapping[str, Result]
    pages: Mapping[str, Page]
    open_items: tuple[Notice, ...] = ()
    notebooks: Mapping[str, OwnNotebook] = field(default_factory=dict)

    @cached_property
    def templates(self) -> dict[str, str]:
        return template_hashes(self.project)

    @cached_property
    def kept_cycle(self) -> Cycle:
        """A user's own notebook may have read any of the cycle's files."""
        has_notebook = self.pages.keys() - METHODS.keys()
        return without_unread(self.cycle, self.cycle.sections if has_notebook else self.results)

    @property
    def engine_and_profile(self) -> dict[str, str]:
        profile = os.environ.get("QUARTO_PROFILE")
        return ({"profile": profile} if profile else {}) | dict(self.engine)

    def made_from(self, name: str) -> str:
        """A hash of all that bears on one paper: everything but what belongs to other papers alone."""
        cycle, page = self.cycle, self.pages.get(name)
        quoted = {name, *(number.paper for number in (page.numbers if page else ()))} & METHODS.keys()
        read = quoted | {used for one in quoted for used in (*METHODS[one].uses, *cycle.parts(one))}
        others = METHODS.keys() - read if name in METHODS else set()
        texts = {file: sha256(content) for file, content in cycle.texts.items()}
        foreign = {file.file for one in others for file in cycle.files_of(one)}
        foreign -= {file.file for one in read for file in cycle.files_of(one)}
        described = [
            {
                key: value
                for key, value in entries.items()
                if not others & {part.replace("-", ".").partition(".")[0] for part in key.split("/")}
            }
            for entries in (resolved_settings(cycle), texts, self.templates)
        ]
        data = [sha256(content) for file, content in cycle.files.items() if file not in foreign]
        behind = [cycle.fingerprint(one) for one in sorted(read)]
        software = [self.engine_and_profile, str(self.date)]
        return sha256(json.dumps([described, data, behind, software], sort_keys=True).encode())


def _git(made: Render) -> model.Git:
    cycle, project, folder = made.cycle, made.project, made.cycle.path.parent
    read = [cycle.path, *(folder / plain_path(file) for file in (*cycle.files, *cycle.texts))]
    templates = (project / file for file in made.templates)
    return model.Git(cycle=git_commit(folder, read), project=git_commit(project, templates))


def simulated_inputs(name: str, cycle: Cycle) -> tuple[str, ...]:
    paths = inside_paths(cycle)
    return tuple(f"{KEPT_CYCLE}/{paths[one.file]}" for one in cycle.files_of(name) if cycle.is_simulated(one))


def _paper(name: str, made: Render) -> tuple[PaperRecord, dict[str, bytes]]:
    cycle, result, stem = made.cycle, made.results[name], f"audit/results/{name}"
    data, changes = portable(result, cycle), since_previous(name, cycle)
    simulated = simulated_inputs(name, cycle)
    files = {f"{stem}.json": json_bytes(data), f"{stem}.csv": flat_csv(data, bool(simulated))}
    if changes and cycle.previous:
        split, either = portable(changes, cycle), bool(simulated or simulated_files(cycle.previous, name))
        files |= {f"{stem}-changes.json": json_bytes(split), f"{stem}-changes.csv": flat_csv(split, either)}
    page = made.pages.get(name)
    entry = PaperRecord(
        year=result.year,
        identifier=page.identifier if page else paper_identifier(name, cycle, result),
        sections=sections_of(name, cycle),
        inputs=tuple(input_hashes(name, cycle)),
        simulated=simulated,
        result=f"{stem}.json",
        changes=f"{stem}-changes.json" if changes else None,
        seeds=result.seeds,
        warnings=data["warnings"],
        left_out=data["left_out"],
        revisions={part: METHODS[part].revision for part in (name, *METHODS[name].uses, *cycle.parts(name))},
        amounts=result.amounts(),
    )
    return entry, files


def _outputs(stage: Path, names: Collection[str]) -> dict[str, Kept]:
    outputs = {}
    for path in sorted((path for path in stage.iterdir() if path.is_file()), key=lambda path: path.name):
        name = owner_of(path.name, names)
        role: Role = "index" if not name else "paper" if path.suffix in READABLE else "export"
        outputs[path.name] = Kept.of(path.name, role, path.read_bytes(), name)
    return outputs


def _read_back(path: Path) -> list[str]:
    try:
        return lines_of(path.name, path.read_bytes())
    except ValueError as error:
        raise InputError(Problem(f"It cannot be read back ({error}).", "Render again.", path.name)) from None


def record_render(stage: Path, made: Render) -> None:
    """Records the files that are in `stage` already, which are the papers, their exports and the index."""
    cycle, files, papers, pages = made.cycle, _outputs(stage, {*made.results, *made.pages}), {}, {}

    def keep(path: str, role: Role, content: bytes, paper: str | None = None) -> None:
        (stage / path).parent.mkdir(parents=True, exist_ok=True)
        (stage / path).write_bytes(content)
        files[path] = Kept.of(path, role, content, paper)

    for copy in cycle_copies(made.kept_cycle):
        keep(*copy)
    for path, content in project_copies(made.project, made.pages).items():
        keep(path, "project", content)
    keep(SETTINGS_FILE, "settings", json_bytes(resolved_settings(cycle)))
    if cycle.meetings:
        keep(MEETINGS_FILE, "settings", json_bytes(MEETINGS.dump_python(cycle.meetings, mode="json")))
    for name in made.results:
        papers[name], kept = _paper(name, made)
        for path, content in kept.items():
            keep(path, "result", content, name)
    printed = {
        file: _read_back(stage / file) for file in files if "/" not in file and file.endswith(READABLE)
    }
    for file, lines in printed.items():
        keep(f"{TEXT_FOLDER}/{file}.txt", "page", as_text(lines), files[file].paper)
    for name, page in made.pages.items():
        keep(f"{TEXT_FOLDER}/{name}.json", "page", json_bytes(page.model_dump(mode="json")), name)
        own = [file for file in printed if files[file].paper == name]
        pages[name] = PageRecord(
            identifier=page.identifier,
            text=f"{TEXT_FOLDER}/{name}.json",
            made_from=made.made_from(name),
            unmatched={
                file: departures(page, name, file, printed[file], made.date, revision(name)) for file in own
            },
        )
    uses_fonts = any(file.endswith(".pdf") for file in printed) or read_brand(made.project).fonts
    fonts = fonts_hash() if uses_fonts else None
    record = model.Record(
        format=3,
        date=made.date,
        cycle=model.CycleOrigin(
            year=cycle.settings.year, sha256=sha256(cycle.content), origin=origin(made.out, cycle)
        ),
        previous=previous_record(cycle.previous, made.project) if cycle.previous else None,
        papers=papers,
        pages=pages,
        notebooks=made.notebooks,
        open_items=made.open_items,
        engine=made.engine_and_profile,
        environment=current_environment().model_copy(update={"fonts": fonts}),
        git=_git(made),
        templates=made.templates,
        files=files,
    )
    (stage / RECORD_FILE).write_bytes(record.sealed())
    note_place(made.out, cycle)
