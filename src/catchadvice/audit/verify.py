"""Checks a rendered folder against its record, and recomputes its results."""

import datetime
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from catchadvice.audit.agreement import RELATIVE_TOLERANCE
from catchadvice.audit.contents import check_active_content, check_roles
from catchadvice.audit.environment import commit_of, is_this_release, library_differences, machine_differences
from catchadvice.audit.findings import Finding, Kind, Remaking, Verification, finding
from catchadvice.audit.kept import kept_cycle
from catchadvice.audit.pages import check_files, check_numbers, read_pages
from catchadvice.audit.publish import EARLIER, recover
from catchadvice.audit.recheck import Recheck
from catchadvice.audit.signing import Signature, Trust, check_signatures, signatures
from catchadvice.audit.tables import check_tables
from catchadvice.audit.withheld import supplied
from catchadvice.core.errors import InputError, Problem
from catchadvice.core.formats import count, listing
from catchadvice.core.hashing import sha256
from catchadvice.core.options import RunOptions
from catchadvice.core.registry import METHODS
from catchadvice.core.release import how_to_install, release_name
from catchadvice.exchange.cycle import KEPT_CYCLE
from catchadvice.exchange.files import as_stored
from catchadvice.exchange.office import parts_hash
from catchadvice.exchange.records.model import Record, read_record
from catchadvice.exchange.rendered import RECORD_FILE, DamagedRecord, seal_holds

__all__ = ["Finding", "Verification", "verify"]

SHOWN_FILES = 10


def _check_files(folder: Path, record: Record) -> tuple[dict[str, bytes], list[Finding]]:
    """The bytes of each file that is as recorded. Only these are used from here on."""
    sound, findings = {}, []
    for file, kept in record.files.items():
        path = as_stored(folder / file)
        try:
            content = path.read_bytes() if path.is_file() else None
        except OSError as error:
            findings.append(finding("missing", file, f"It cannot be read: {error.strerror}."))
            continue
        if content is None:
            if not (
                kept.withheld and kept.role in ("input", "text") and record.final and record.final.public
            ):
                findings.append(finding("missing", file, "The record lists it, but it is not there."))
        elif sha256(content) == kept.sha256:
            if kept.parts not in (None, parts_hash(file, content)):
                findings.append(finding("changed", file, "Its parts are not the recorded ones."))
            sound[file] = content
        elif kept.parts and parts_hash(file, content) == kept.parts:
            sound[file] = content
            message = "Its metadata has changed, as SharePoint changes it. All that it holds is as recorded."
            findings.append(finding("note", file, message))
        else:
            forms = (content.replace(b"\r\n", b"\n"), content.replace(b"\n", b"\r\n"))
            only_ends = kept.sha256 in map(sha256, forms)
            hint = " Only its line ends differ, as after a git checkout on another system." * only_ends
            findings.append(finding("changed", file, f"Its SHA-256 is not the recorded one.{hint}"))
    return sound, findings


def _unlisted(folder: Path, record: Record) -> Iterator[Finding]:
    near = [*folder.iterdir(), *(folder / "audit").rglob("*")]
    names = sorted(path.relative_to(folder).as_posix() for path in near if path.is_file())
    known = {*record.files, RECORD_FILE, *(path.name for path in signatures(folder))}
    if others := [name for name in names if name not in known]:
        more = f" and {len(others) - SHOWN_FILES} more" * (len(others) > SHOWN_FILES)
        yield finding("note", None, f"The record does not cover {', '.join(others[:SHOWN_FILES])}{more}.")
    if any((folder / EARLIER).glob(f"*/{RECORD_FILE}")):
        yield finding(
            "note", None, f"The renders in {EARLIER}/ have their own records, and were not checked."
        )


def _environment(record: Record) -> list[Finding]:
    then, commit = record.environment, commit_of(record)
    differences, remedy = library_differences(then) + machine_differences(then), ""
    if not is_this_release(then):
        release = f"{then.product} (commit {commit[:12]})" if commit else then.product
        other = f"catchadvice {release}, now {release_name()}"
        differences.insert(
            0, f"an edited copy of catchadvice {release}" if release == release_name() else other
        )
        remedy = f" {how_to_install(commit)}" if commit and release != release_name() else ""
    message = f"Made with {'; '.join(differences)}.{remedy}"
    return [finding("environment", None, message)] if differences else []


def _distrust(signature: Signature, trust: Trust) -> str:
    if signature.refused == "revoked":
        return f"which {trust.revoked} revokes"
    if signature.refused == "out_of_date":
        when = f"on {trust.signed_at:%Y-%m-%d}" if trust.signed_at else "today"
        return f"which {trust.signers} does not hold valid {when}. Give the date of signing as `--signed-at`"
    return f"which {trust.signers} does not allow"


def signed(folder: Path, content: bytes, trust: Trust | Path | None) -> tuple[list[Signature], list[Finding]]:
    """The signatures on the record `content`. Only a list of signers makes one trusted."""
    trust = Trust(trust) if isinstance(trust, Path) else trust
    try:
        found = check_signatures(folder, content, trust)
    except InputError as error:
        if trust:
            raise
        return [], [finding("note", None, f"Its signatures were not checked. {error}")]
    trusted, findings = any(signature.signer for signature in found), []
    for signature in found:
        file, key = signature.file, signature.key
        if not key:
            findings.append(finding("signature", file, f"It is not a signature of this {RECORD_FILE}."))
        elif not trust:
            message = f"It is by the key {key}. Give `--signers` to check whose key that is."
            findings.append(finding("note", file, message))
        elif not signature.signer:
            message = f"It is by the key {key}, {_distrust(signature, trust)}."
            findings.append(finding("note" if trusted else "signature", file, message))
    if trust and not found:
        findings.append(finding("signature", None, "The folder is not signed."))
    return found, findings


def _status_notes(record: Record, withheld: list[str]) -> Iterator[Finding]:
    if record.format == 1:
        yield finding(
            "note", None, "A record of format 1 holds no text, so the papers' words are not proved."
        )
    if record.final and (items := record.final.open_items):
        message = f"It was finalised with {count(len(items), 'item')} open on the checklist."
        yield finding("note", RECORD_FILE, message)
    for name in record.pages.keys() - METHODS.keys():
        yield finding(
            "note", None, f"{name} is a notebook of the authors' own, whose words follow from no result."
        )
    for notice in record.final.answered if record.final else ():
        message = (
            f"The authors answered an open item, {notice.id}. {notice.message} Their reason: {notice.answer}"
        )
        yield finding("note", RECORD_FILE, message)
    yield from (finding("note", None, said) for said in (record.final.disclosed if record.final else ()))
    if withheld:
        yield finding("note", None, f"Withheld as confidential, and known only by hash: {listing(withheld)}.")


def _named_folder(path: Path) -> Path:
    if path.is_file() and path.name != RECORD_FILE:
        remedy = f"Name the folder that holds {RECORD_FILE}. Unpack an archive first."
        raise InputError(Problem("It is a file, and a paper is proved with its folder.", remedy, str(path)))
    return path.parent if path.is_file() else path


def _require_render(folder: Path) -> None:
    if not (folder / RECORD_FILE).exists() and not (folder / KEPT_CYCLE).is_dir():
        message = f"It holds no {RECORD_FILE}." if folder.is_dir() else "There is no such folder."
        inner = [str(path.parent) for path in sorted(folder.glob(f"[!.]*/{RECORD_FILE}"))][:SHOWN_FILES]
        remedy = f"Name {listing(inner, 'or') if inner else 'a folder that `catchadvice render` wrote'}."
        raise InputError(Problem(message, remedy, str(folder)))


def _check_papers(audit: Recheck, recompute: bool) -> tuple[dict[str, str], int, list[Finding]]:
    """The identifier of each paper that was recomputed, how many tables agree, and the findings."""
    record, sound, pages = audit.record, audit.sound, audit.pages
    recomputed, tables, findings = {}, 0, list(audit.fields())
    for name, paper in record.papers.items():
        found = list(audit.paper(name, paper, recompute))
        findings += found
        if recompute and not audit.unavailable(paper) and _passes(found):
            recomputed[name] = paper.identifier
    findings += check_files(record, sound, pages, audit.results)
    for name, page in pages.items():
        findings += check_numbers(record.pages[name].text, page, audit.results, audit.same_release)
    for name in (name for name in recomputed if name in pages and name in audit.results):
        cycle = kept_cycle(record, sound)
        agreeing, found = check_tables(name, pages[name], record, sound, cycle, audit.results)
        tables, findings = tables + agreeing, findings + found
    return recomputed, tables, findings


def _passes(findings: Sequence[Finding]) -> bool:
    return not any(found.fails for found in findings)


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
    remake: Callable[[Recheck], Remaking] | None = None,
) -> Verification:
    """As `api.verify`, which supplies `remake` from above the render. Without it only the text is proved."""
    if (signed_at or revoked) and not signers:
        raise InputError(
            Problem("`--signed-at` and `--revoked` qualify a list of signers.", "Give `--signers`.")
        )
    trust = Trust(Path(signers), signed_at, Path(revoked) if revoked else None) if signers else None
    folder = _named_folder(Path(folder))
    findings = [finding("note", None, "A render had been cut off, and was undone.")] * recover(folder)
    _require_render(folder)
    try:
        if not (folder / RECORD_FILE).is_file():
            raise DamagedRecord(Problem("The folder's record is not there.", ""))
        record, content = read_record(folder)
    except DamagedRecord as error:
        kind: Kind = "changed" if (folder / RECORD_FILE).is_file() else "missing"
        findings.append(finding(kind, RECORD_FILE, error.problems[0].message))
        return Verification(
            passed=False, record=None, files=0, recomputed={}, tolerance=tolerance, findings=tuple(findings)
        )

    if not seal_holds(content):
        findings.append(finding("changed", RECORD_FILE, "It does not match its own seal."))
    sound, damage = _check_files(folder, record)
    absent = [file for file, kept in record.files.items() if kept.withheld and file not in sound]
    places = [inputs] if isinstance(inputs, str | Path) else inputs
    completed, lacking = supplied(record, absent, [Path(place) for place in places])
    sound |= completed
    signed_by, unsound = signed(folder, content, trust)
    findings += [*damage, *lacking, *unsound, *check_roles(record)]
    try:
        pages = read_pages(record, sound)
    except ValueError:
        pages = {}
        findings.append(finding("changed", RECORD_FILE, "A paper's text is not in its format."))
    restamped = tuple(found.file for found in damage if found.file and not found.fails)
    audit = Recheck(record, sound, pages, tolerance, options or RunOptions(), restamped)
    recomputed, tables, in_papers = _check_papers(audit, recompute)
    findings += [*in_papers, *(audit.refit() if refit else ())]
    remaking = Remaking((), "nothing was recomputed" if not recompute else "that was not tried")
    if _passes(findings):
        remaking = remake(audit) if remake and recompute else remaking
        findings += [*remaking.findings, *(check_active_content(sound) if remaking.obstacle else ())]
    withheld = [file for file in absent if file not in completed]
    findings += [*_status_notes(record, withheld), *_environment(record), *_unlisted(folder, record)]
    passed = _passes(findings)
    return Verification(
        passed=passed,
        record=sha256(content),
        files=len(record.files) - len(withheld),
        recomputed=recomputed,
        tolerance=tolerance,
        findings=tuple(dict.fromkeys(findings)),
        remade=passed and not remaking.obstacle,
        not_remade_because=remaking.obstacle if passed else None,
        within_error=tuple(audit.within_error),
        numbers=sum(number.paper in audit.results for page in pages.values() for number in page.numbers),
        tables=tables,
        withheld=tuple(withheld),
        signatures=tuple(signed_by),
    )
