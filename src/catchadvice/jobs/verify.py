"""Proves a rendered folder by making it again from what it keeps, or else by its text."""

import datetime
import os
import tempfile
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from catchadvice import advice
from catchadvice.audit import verify as checks
from catchadvice.audit.agreement import RELATIVE_TOLERANCE
from catchadvice.audit.crate import CRATE_FILE, crate
from catchadvice.audit.environment import (
    fonts_hash,
    is_this_release,
    library_differences,
    machine_differences,
)
from catchadvice.audit.findings import Finding, Remaking, Verification, finding
from catchadvice.audit.kept import kept_cycle
from catchadvice.audit.own_files import (
    KEPT_PROJECT,
    LOCAL_SETTINGS,
    is_manuscript,
    needing_trust,
    programs_among,
)
from catchadvice.audit.recheck import Recheck
from catchadvice.core.brand import read_brand
from catchadvice.core.cache import CACHE_VARIABLE
from catchadvice.core.errors import CatchAdviceError
from catchadvice.core.formats import listing
from catchadvice.core.options import RunOptions
from catchadvice.core.project import shipped_project
from catchadvice.core.shipped import BASELINE
from catchadvice.exchange.authored import manuscript_file
from catchadvice.exchange.cycle import KEPT_CYCLE, Cycle, load_cycle
from catchadvice.exchange.decoding import decode_text
from catchadvice.exchange.records.model import INDEX_FILE, TEXT_FOLDER, Record, read_record
from catchadvice.exchange.rendered import RECORD_FILE
from catchadvice.jobs.index import index_of
from catchadvice.jobs.render import render
from catchadvice.papers.manuscript.source import Source
from catchadvice.render.job import FORMATS, TALK, WORKINGS

# These follow from the record and the results alone, whichever engine and machine made the papers.
_DERIVED = (INDEX_FILE, f"{TEXT_FOLDER}/{INDEX_FILE}.txt", CRATE_FILE)
_INDEX_DESIGN = {"templates/html/index.html.j2", "templates/html/paper.css"}
# Open items that come from comparing with other folders, which a verifier may have or lack.
_FROM_OTHER_FOLDERS = ("previous_edited", "lapsed")


def _write(folder: Path, files: Mapping[str, bytes]) -> None:
    for file, content in files.items():
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        (folder / file).write_bytes(content)


@contextmanager
def _cache_in(folder: Path) -> Iterator[None]:
    """A proof takes nothing from the user's cache, and leaves nothing in it."""
    before = os.environ.get(CACHE_VARIABLE, "")
    os.environ[CACHE_VARIABLE] = str(folder)
    try:
        yield
    finally:
        os.environ[CACHE_VARIABLE] = before


@dataclass(frozen=True)
class _Folder:
    """A folder whose hashes, results and text have passed, and a `scratch` folder to make it again in."""

    checked: Recheck
    cycle: Cycle
    scratch: Path

    @property
    def record(self) -> Record:
        return self.checked.record

    @property
    def own_files(self) -> dict[str, bytes]:
        start, sound = f"{KEPT_PROJECT}/", self.checked.sound
        return {file.removeprefix(start): sound[file] for file in sound if file.startswith(start)}

    @property
    def programs(self) -> list[str]:
        """The authors' code: their notebooks and filters, and manuscripts that have cells."""
        texts = {**self.own_files, **self.cycle.texts}
        named = [*map(manuscript_file, self.record.pages), *filter(is_manuscript, self.own_files)]
        manuscripts = [file for file in named if file in texts]
        with_code = [file for file in manuscripts if Source(file, decode_text(texts[file], file)).code]
        return [*programs_among(self.own_files), *with_code]

    @property
    def set_aside(self) -> list[str]:
        """The project's files that are not used without `--allow-code`."""
        return [] if self.checked.options.allow_code else needing_trust(self.own_files)

    def project(self) -> Path:
        settings, set_aside = (shipped_project() / "_quarto.yml").read_bytes(), self.set_aside
        used = {file: content for file, content in self.own_files.items() if file not in set_aside}
        _write(project := self.scratch / "project", {"_quarto.yml": settings, **used})
        return project

    def obstacle(self) -> str | None:
        """Why the papers cannot be made again here."""
        record, sound = self.record, self.checked.sound
        if record.engine["name"] == "quarto":
            return "Quarto made them"
        if library_differences(record.environment):
            return "other libraries made them"
        if record.files.keys() - sound.keys():
            return "some inputs are withheld"
        if any(file.startswith("audit/") for file in self.checked.restamped):
            return "the metadata of an input has changed"
        if LOCAL_SETTINGS in record.templates:
            return f"a record does not keep {LOCAL_SETTINGS}"
        if self.programs and not self.checked.options.allow_code:
            return f"that would run the authors' code in {listing(self.programs)}, which needs `--allow-code`"
        if self.set_aside:
            return (
                f"that would act on the project's own {listing(self.set_aside)}, which needs `--allow-code`"
            )
        return None

    def check_derived(self) -> Iterator[Finding]:
        record, sound = self.record, self.checked.sound
        again = {}
        if _INDEX_DESIGN.intersection(self.set_aside):
            yield finding("note", INDEX_FILE, "It has the project's own design, and was not made again.")
        else:
            results, pages = self.checked.results, self.checked.pages
            again[INDEX_FILE] = index_of(record, self.cycle, results, pages, self.project())
        if record.final:
            described = {file: kept for file, kept in record.files.items() if file != CRATE_FILE}
            again[CRATE_FILE] = crate(record.model_copy(update={"files": described}), self.cycle)
        for file in (file for file in again if sound.get(file) != again[file]):
            yield finding("changed", file, "It is not what the record and the results give.")

    def render_again(self) -> Record:
        """From the recorded results, which have been recomputed, so that their last digits are the same."""
        record, sound, copy, out = (
            self.record,
            self.checked.sound,
            self.scratch / "copy",
            self.scratch / "out",
        )
        _write(copy, {file: sound[file] for file in sound if file.startswith("audit/")})
        _write(copy, {RECORD_FILE: record.sealed()})
        cycle = load_cycle(copy)
        for name, result in self.checked.results.items():
            advice.remember(name, cycle, result)
        by_formats: dict[tuple[str, ...], list[str]] = {}
        for name in record.pages:
            kinds = tuple(kind for kind in (*FORMATS, TALK, WORKINGS) if f"{name}.{kind}" in record.files)
            by_formats.setdefault(kinds, []).append(name)
        for kinds, names in by_formats.items():
            render(
                copy / KEPT_CYCLE,
                papers=names,
                formats=kinds,
                out=out,
                options=replace(self.checked.options, show_progress=False),
                overrides={},
                profile=record.engine.get("profile", ""),
                project=self.project(),
                date=record.date,
                revisions=record.final.revisions if record.final else {},
            )
        return read_record(out)[0]

    def excuse(self, differing: list[str]) -> str | None:
        """What could honestly make these files come out otherwise."""
        made_with = self.record.environment
        if self.programs:
            return "the authors' code gave other output"
        if machine_differences(made_with):
            return "they come out otherwise on this machine"
        uses_fonts = read_brand(self.project()).fonts or all(".pdf" in file for file in differing)
        if uses_fonts and made_with.fonts != fonts_hash():
            return "this machine has other fonts"
        return None


def _differing(record: Record, again: Record) -> dict[str, str]:
    """By file, how the folder differs from the one that was made again.

    An Office file goes by its parts, since its archive holds the time of day.
    """
    found = {}
    for file in (file for file in record.files | again.files if file not in _DERIVED):
        then, now = record.files.get(file), again.files.get(file)
        if not (then and now):
            found[file] = (
                "The kept inputs do not make it." if then else "The kept inputs make it, but it is not there."
            )
        elif (then.role, then.parts or then.sha256) != (now.role, now.parts or now.sha256):
            found[file] = "Made again from the kept inputs, it has other bytes."
    return found


def _other_open_items(record: Record, again: Record) -> Iterator[Finding]:
    """An item may name a file from outside, which has another path in the kept cycle."""
    was_moved = any("/outside/" in file for file in record.files)
    then, now = (
        Counter(
            f"{item.paper}.{item.code}" if was_moved else str(item)
            for item in made.open_items
            if item.code not in _FROM_OTHER_FOLDERS
        )
        for made in (record, again)
    )
    for items, how in (
        (now - then, "leaves out an open item"),
        (then - now, "has an open item that the cycle lacks"),
    ):
        yield from (finding("changed", RECORD_FILE, f"It {how}: {item}") for item in items)
    for item in (item for item in record.open_items if item.code in _FROM_OTHER_FOLDERS):
        yield finding("note", INDEX_FILE, f"This open item rests on other folders, and is not proved: {item}")


def _compare(folder: _Folder) -> Remaking:
    record = folder.record
    findings = tuple(folder.check_derived())
    if any(found.fails for found in findings):
        return Remaking(findings)
    if own := [file for file in folder.own_files if file != BASELINE]:
        findings += (finding("note", None, f"It was made with the project's own {listing(own)}."),)
    if obstacle := folder.obstacle():
        return Remaking(findings, obstacle)
    again = folder.render_again()
    if (differing := _differing(record, again)) and (excuse := folder.excuse([*differing])):
        named = listing(file for file in differing if not file.startswith(TEXT_FOLDER)) or TEXT_FOLDER
        return Remaking((*findings, finding("note", None, f"Made again, these differ: {named}.")), excuse)
    failures = [finding("changed", file, message) for file, message in differing.items()]
    return Remaking((*findings, *failures, *_other_open_items(record, again)))


def remake(checked: Recheck) -> Remaking:
    """Makes every file again, where the release and libraries are the record's, and compares the bytes."""
    record = checked.record
    if not is_this_release(record.environment):
        return Remaking((), "another release made them")
    if record.engine.get("name") not in ("builtin", "quarto"):
        return Remaking((), "another engine made them")
    with tempfile.TemporaryDirectory(prefix="catchadvice-", ignore_cleanup_errors=True) as scratch:
        folder = None
        try:
            folder = _Folder(checked, kept_cycle(record, checked.sound), Path(scratch).resolve())
            with _cache_in(folder.scratch / "cache"):
                return _compare(folder)
        except CatchAdviceError as error:
            message = f"It could not be made again. {' '.join(str(error).split())}"
            with suppress(CatchAdviceError):
                if folder and folder.programs:
                    return Remaking((finding("note", None, message),), "the authors' code did not run here")
            return Remaking((finding("not_recomputed", None, message),))


def verify(
    folder: str | Path,
    *,
    recompute: bool = True,
    tolerance: float = RELATIVE_TOLERANCE,
    options: RunOptions | None = None,
    signers: str | Path | None = None,
    inputs: str | Path | Sequence[str | Path] = (),
    refit: bool = False,
    signed_at: datetime.date | None = None,
    revoked: str | Path | None = None,
) -> Verification:
    """Check a rendered folder's hashes and signatures, work out its results, and make its files again.

    Args:
        folder: A folder that `render` or `finalise` wrote.
        recompute: If false, no method is run and no file is made again.
        tolerance: Relative, for numbers.
        options: The authors' code and designs run only if `allow_code` is set.
        signers: An OpenSSH allowed-signers file. One of them must have signed.
        inputs: Folders that hold the files which a public folder withholds.
        refit: Also fit the operating model again.
        signed_at: When the signers' keys must have been valid, in local time. By default, now.
        revoked: A file of revoked keys.

    Returns:
        Whether it `passed`, whether it was `remade` or proved by its text, and the `findings`.
        A folder that is no render raises InputError.

    >>> from catchadvice import api
    >>> cycle = shipped_project() / "data_exchange" / "declared-rule"
    >>> with tempfile.TemporaryDirectory() as out:
    ...     outcome = verify(api.render(cycle, papers=["procedure"], formats=["html"], out=out).folder)
    >>> list(outcome.recomputed), outcome.remade
    (['procedure'], True)
    """
    return checks.verify(
        folder,
        recompute=recompute,
        tolerance=tolerance,
        options=options,
        signers=signers,
        inputs=inputs,
        refit=refit,
        signed_at=signed_at,
        revoked=revoked,
        remake=remake,
    )
