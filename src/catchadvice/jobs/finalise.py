"""Makes the version of a cycle's papers that is tabled. No later command changes it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from catchadvice.audit.crate import CRATE_FILE, crate
from catchadvice.audit.disclosure import disclosures
from catchadvice.audit.extraction import as_text, lines_of
from catchadvice.audit.publish import refuse_finalised, told_plainly
from catchadvice.audit.signing import sign, signature_of
from catchadvice.audit.tabled import Version, free_folder, latest, tabled_versions, what_changed
from catchadvice.audit.transaction import locked
from catchadvice.audit.withheld import confidential_hashes
from catchadvice.core.errors import InputError, Problem
from catchadvice.core.folders import scratch_in
from catchadvice.core.hashing import file_hash, sha256
from catchadvice.core.notices import Notice
from catchadvice.core.options import RunOptions
from catchadvice.core.project import find_project
from catchadvice.exchange.cycle import Cycle, load_cycle
from catchadvice.exchange.outside import taken_from_outside, without_unread
from catchadvice.exchange.records.chain import FINAL, OUTPUT, note_place, origin
from catchadvice.exchange.records.model import INDEX_FILE, TEXT_FOLDER, Final, Kept, Record, Role, read_record
from catchadvice.exchange.rendered import RECORD_FILE
from catchadvice.jobs.index import index_of
from catchadvice.jobs.notices import blocking, cycle_notices
from catchadvice.jobs.render import render
from catchadvice.papers.identity import Revision

NOT_TEXT = (".png", ".jpg", ".jpeg", ".svg", ".zip", ".xlsx")


class OpenChecklist(InputError):
    exit_status = 1


@dataclass(frozen=True)
class Finalised:
    """`new` is false if this very version had been tabled already. `withheld` are paths in the record.

    `disclosed` says where values of those files can still be read, and `notices` name any taken from outside.
    """

    folder: Path
    new: bool
    revisions: Mapping[str, Revision]
    open_items: tuple[str, ...]
    withheld: tuple[str, ...]
    disclosed: tuple[str, ...]
    notices: tuple[str, ...] = ()


def _texts(folder: Path, files: Mapping[str, Kept]) -> dict[str, str]:
    """What the kept files say. A paper is known by the text that was read back from it."""
    texts = {}
    for file in (RECORD_FILE, *files):
        if not (file.startswith(TEXT_FOLDER) or file.endswith(NOT_TEXT)) and (folder / file).exists():
            words = folder / TEXT_FOLDER / f"{file}.txt"
            texts[file] = (words if words.exists() else folder / file).read_text("utf-8", "replace")
    return texts


def _seal(made: Version, cycle: Cycle, final: Final, destination: Path) -> None:
    """Turns a render into the tabled version: its index says so, secret files go, and the crate comes."""
    secret = confidential_hashes(cycle) if final.public else set()
    files = dict(made.record.files)

    def keep(file: str, role: Role, content: bytes) -> None:
        (made.folder / file).write_bytes(content)
        files[file] = Kept.of(file, role, content)

    pages = {name: made.page(name) for name in made.record.pages}
    results = {name: made.result(name) for name in made.record.papers}
    index = index_of(made.record.model_copy(update={"final": final}), cycle, results, pages, find_project())
    keep(INDEX_FILE, "index", index)
    keep(f"{TEXT_FOLDER}/{INDEX_FILE}.txt", "page", as_text(lines_of(INDEX_FILE, index)))
    for file, kept in files.items():
        if kept.role in ("input", "text") and kept.sha256 in secret:
            (made.folder / file).unlink()
            files[file] = kept.model_copy(update={"withheld": True})
    if secret:
        final = final.model_copy(update={"disclosed": disclosures(cycle, secret, _texts(made.folder, files))})
    placed = made.record.cycle.model_copy(update={"origin": origin(destination, cycle)})
    record = made.record.model_copy(update={"final": final, "cycle": placed, "files": files})
    keep(CRATE_FILE, "index", crate(record, cycle))
    (made.folder / RECORD_FILE).write_bytes(record.model_copy(update={"files": files}).sealed())


def _listed(items: Iterable[Notice]) -> tuple[str, ...]:
    return tuple(f"{item.paper}: {item}" if item.paper else str(item) for item in items)


def _outcome(folder: Path, record: Record, *, new: bool) -> Finalised:
    final = record.final
    assert final
    withheld = tuple(file for file, kept in record.files.items() if kept.withheld)
    return Finalised(folder, new, final.revisions, final.open_items, withheld, final.disclosed)


def finalise(
    cycle: str | Path,
    *,
    papers: Sequence[str] = (),
    key: str | Path | None = None,
    anyway: bool = False,
    public: bool = False,
    formats: Sequence[str] = ("html", "pdf", "docx"),
    engine: str = "builtin",
    out: str | Path | None = None,
    options: RunOptions | None = None,
    note: str | None = None,
) -> Finalised:
    """Make the version that is tabled. A paper that has changed since it was last tabled is a revision.

    Args:
        cycle: The cycle's folder.
        papers: By default, all.
        key: An SSH key with which to sign the record.
        anyway: Go on though the checklist has open items, which the record then lists.
        public: Leave out the files that cycle.yml lists as `confidential`.
        formats: HTML is always among them, since revisions are found in it.
        engine: As for `render`, and so are the `options`.
        out: The folder in which each version gets one of its own. By default _output/final.
        note: What a revision changes, for its cover. By default that is worked out from the two versions.

    Returns:
        The version's `folder`, whether it is `new`, and each paper's revision.

    >>> import tempfile
    >>> from catchadvice.core.project import shipped_project
    >>> cycle = shipped_project() / "data_exchange" / "declared-rule"
    >>> with tempfile.TemporaryDirectory() as out:
    ...     finalise(cycle, papers=["procedure"], formats=["html"], anyway=True, out=out).folder.name
    'declared-rule-2025-procedure'
    """
    loaded, root = load_cycle(cycle), Path(out) if out else Path(OUTPUT, FINAL)
    formats = list(dict.fromkeys(["html", *formats]))
    if public and not confidential_hashes(loaded):
        remedy = "List them under `confidential`, or leave out `--public`."
        raise InputError(Problem("It lists no files to leave out.", remedy, str(loaded.path)))
    notices = cycle_notices(loaded, papers or loaded.sections, find_project(), options)
    if faults := [notice.as_problem() for notice in notices if notice.kind == "fault"]:
        raise InputError(*faults)
    items = _listed(blocking(notices))
    if items and not anyway:
        remedy = "Mend these, or answer them as `catchadvice check --final` shows."
        raise OpenChecklist(*(Problem(item, "") for item in items), Problem("Nothing was finalised.", remedy))
    if key:
        signature_of(b"", Path(key))
    refuse_finalised(root)

    with told_plainly(root), locked(root), scratch_in(root) as scratch:
        versions = tabled_versions(loaded, root, find_project())
        last_of = latest(versions)
        revisions = {name: version.revisions[name] for name, version in last_of.items()}

        def make(place: str, kinds: Sequence[str]) -> Version:
            folder = Path(scratch, place)
            render(
                cycle,
                papers=papers,
                formats=kinds,
                engine=engine,
                out=folder,
                options=options,
                overrides={},
                revisions=revisions,
            )
            return Version(folder, read_record(folder)[0])

        # The draft bears the last revision's marks, so that they are no change.
        made = make("draft", ["html"] if versions else formats)
        if made.record.cycle.sha256 != sha256(loaded.content):
            raise InputError(Problem("It changed while it was finalised.", "Try again.", str(loaded.path)))
        names, replaced = list(made.record.pages), []
        for name in names:
            if name not in last_of:
                revisions[name] = Revision(number=0)
            elif changes := what_changed(name, last_of[name], made):
                changes = (" ".join(note.split()),) if note and note.strip() else changes
                older = [one for one in versions if one.revisions.get(name) == revisions[name]]
                replaced += [file_hash(one.folder / RECORD_FILE) or "" for one in older]
                revisions[name] = Revision(number=revisions[name].number + 1, changes=changes)
        for version in versions:
            files = (f"{name}.{kind}" for name in names for kind in formats)
            same = all(version.revisions.get(name) == revisions[name] for name in names)
            alike = version.record.final and version.record.final.public == public
            held = {kept.sha256 for kept in version.record.files.values() if not kept.withheld}
            safe = not (public and held & confidential_hashes(loaded))
            if same and alike and safe and all(file in version.record.files for file in files):
                if key:
                    sign(version.folder, key)
                return _outcome(version.folder, version.record, new=False)

        made = make("final", formats) if versions else made
        number = max(revisions[name].number for name in names)
        labels = [*papers, *[f"rev{number}"] * (number > 0), *["public"] * public]
        folder, own = free_folder(root, loaded, labels), {name: revisions[name] for name in names}
        answered = tuple(notice for notice in notices if notice.answer)
        final = Final(
            revisions=own,
            open_items=_listed(made.record.open_items),
            answered=answered,
            public=public,
            replaces=tuple(dict.fromkeys(replaced)),
        )
        _seal(made, loaded, final, folder)
        if key:
            sign(made.folder, key)
        made.folder.rename(folder)
    note_place(folder, loaded)
    outcome = _outcome(folder.resolve(), read_record(folder)[0], new=True)
    return replace(outcome, notices=tuple(taken_from_outside(without_unread(loaded, made.record.papers))))
