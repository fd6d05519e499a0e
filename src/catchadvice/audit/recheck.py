"""Checks that the record follows from the kept cycle, and each recorded result from the recorded inputs."""

import csv
import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from catchadvice import advice
from catchadvice.advice.explain import since_previous
from catchadvice.audit.agreement import TOLD, IsCode, agreement, codes_of, csv_rows, without_additions
from catchadvice.audit.environment import commit_of, is_this_environment, is_this_release
from catchadvice.audit.findings import Finding, finding, first_few
from catchadvice.audit.flat import flat_csv, leaves
from catchadvice.audit.kept import as_result, corrections_since, kept_cycle, summary
from catchadvice.audit.record import simulated_inputs
from catchadvice.core.errors import CatchAdviceError, InputError
from catchadvice.core.formats import listing, long_date
from catchadvice.core.method import Correction
from catchadvice.core.options import RunOptions
from catchadvice.core.registry import METHODS
from catchadvice.core.release import how_to_install
from catchadvice.core.results import Result
from catchadvice.exchange.copies import resolved_settings
from catchadvice.exchange.cycle import CYCLE_FILE, KEPT_CYCLE, Cycle
from catchadvice.exchange.meetings import MEETINGS_FILE
from catchadvice.exchange.records.model import SETTINGS_FILE, PaperRecord, Record
from catchadvice.exchange.rendered import RECORD_FILE
from catchadvice.exchange.writing import csv_text
from catchadvice.exchange.yaml_text import parse_yaml
from catchadvice.papers.identity import Page, identifier, input_hashes, notebook_identifier, sections_of

# An optimiser stops at a slightly different point on another machine.
REFIT_TOLERANCE = 1e-3
_MALFORMED = (ValueError, LookupError, AttributeError, TypeError, csv.Error)


@dataclass(frozen=True)
class Recheck:
    """`sound` holds the bytes of each file that matches its hash. `results` gathers the recorded ones.

    `restamped` are the Office files among them whose metadata has changed.
    `within_error` gathers the papers whose sampler drew otherwise here.
    """

    record: Record
    sound: dict[str, bytes]
    pages: dict[str, Page]
    tolerance: float
    options: RunOptions
    restamped: tuple[str, ...] = ()
    results: dict[str, Result] = field(default_factory=dict)
    within_error: list[str] = field(default_factory=list)

    @property
    def same_release(self) -> bool:
        return is_this_release(self.record.environment)

    @property
    def same_environment(self) -> bool:
        return is_this_environment(self.record.environment)

    def compare(self, file: str, recorded: Any, recomputed: Any, is_code: IsCode) -> Iterator[Finding]:
        """Another release may add keys and rows, and reword prose. Another machine may round it otherwise."""
        if not self.same_release:
            recomputed = without_additions(recorded, recomputed)
        found = agreement(recorded, recomputed, self.tolerance, is_code=is_code)
        if failed := found.values + (found.form + found.prose if self.same_environment else []):
            cause = "" if self.same_environment else " The environment differs too, which may be the cause."
            yield finding("result", file, first_few(failed) + cause)
        elif found.form:
            message = f"Its values agree, but its keys differ, as at {found.form[0].key}."
            yield finding("environment", file, message)

    def compare_notices(self, file: str, recorded: Any, result: Result) -> Iterator[Finding]:
        """By code. A record of format 1 or 2 has only `warnings`, which are sentences."""
        if "notices" not in recorded:
            return
        then = {(notice["code"], notice["subject"]) for notice in recorded["notices"]}
        now = {(notice.code, notice.subject) for notice in result.notices}
        for codes, how in ((now - then, "also raises"), (then - now, "does not raise")):
            if codes:
                named = listing(sorted(".".join(filter(None, code)) for code in codes))
                yield finding("note", file, f"Recomputed here, it {how} these notices: {named}.")

    def has_amounts(self, paper: PaperRecord, result: Result) -> bool:
        """Another release may name an amount otherwise, or give one more."""
        if self.same_release or paper.amounts is None:
            return paper.amounts in (None, result.amounts())
        then, now = (
            {(amount.stock, amount.tonnes, amount.due) for amount in amounts}
            for amounts in (paper.amounts, result.amounts())
        )
        return then <= now

    def fields(self) -> Iterator[Finding]:
        """The record's own account of the cycle, against the kept copy."""
        record = self.record
        try:
            cycle = kept_cycle(record, self.sound)
        except (CatchAdviceError, *_MALFORMED):
            return  # Each paper reports it.
        data = {
            kept.sha256 for file, kept in record.files.items() if kept.role == "input" and KEPT_CYCLE in file
        }
        claims: list[tuple[str, object, object]] = [
            ("cycle.year", record.cycle.year, cycle.settings.year),
            (
                "previous.year",
                record.previous and record.previous.year,
                cycle.previous and cycle.previous.settings.year,
            ),
        ]
        if (dated := cycle.settings.date or record.date) != record.date:
            printed = long_date(dated).encode()
            pages = [content for file, content in self.sound.items() if file.endswith(".html")]
            # Release 3bf5609 verified such a record, so it fails only if its papers contradict it.
            if record.format == 1 and pages and not any(printed in page for page in pages):
                yield finding(
                    "note", RECORD_FILE, f"Its `date` is {record.date}, but its cycle's is {dated}."
                )
            else:
                claims.append(("date", record.date, dated))
        # The copy has the very bytes unless a path in it had to be changed.
        if not cycle.previous and not any("outside/" in file for file in cycle.files):
            claims.append(("cycle.sha256", record.cycle.sha256, record.hash_of(f"{KEPT_CYCLE}/{CYCLE_FILE}")))
        for name, paper in record.papers.items():
            claims += (
                []
                if name not in METHODS
                else [
                    (f"papers.{name}.sections", paper.sections, sections_of(name, cycle)),
                    (f"papers.{name}.inputs", sorted(paper.inputs), sorted(input_hashes(name, cycle))),
                    (
                        f"papers.{name}.simulated",
                        sorted(paper.simulated),
                        sorted(simulated_inputs(name, cycle)),
                    ),
                ]
            )
        for name, page in self.pages.items():
            own = record.papers.get(name)
            key, expected = (
                f"pages.{name}.identifier",
                own.identifier if own else notebook_identifier(data, page.words),
            )
            claims += [(key, page.identifier, expected), (key, record.pages[name].identifier, expected)]
        yield from self.status(cycle)
        for key, stated, true in claims:
            if stated != true:
                yield finding(
                    "changed", RECORD_FILE, f"Its `{key}` is {stated}, but the folder gives {true}."
                )
        if self.same_environment and SETTINGS_FILE in self.sound:
            # Later releases may fill in other defaults; a result that they change shows when recomputed.
            with suppress(ValueError):
                if dict(leaves(json.loads(self.sound[SETTINGS_FILE]))) != dict(
                    leaves(resolved_settings(cycle))
                ):
                    message = f"It does not follow from {KEPT_CYCLE}/{CYCLE_FILE}."
                    yield finding("changed", SETTINGS_FILE, message)

    def status(self, cycle: Cycle) -> Iterator[Finding]:
        """What the record says of how it was tabled, and of the cycle before."""
        record, faults = self.record, []
        if (cycle.previous and record.format > 2) and cycle.settings.previous != "../previous":
            faults.append("Its kept cycle names a `previous` outside the folder.")
        if final := record.final:
            reasons = {confirmed.reason for confirmed in cycle.settings.confirmed}
            if final.revisions.keys() != record.pages.keys():
                faults.append("It does not give one revision for each paper.")
            if any(bool(revision.number) != bool(revision.changes) for revision in final.revisions.values()):
                faults.append("A revision's number does not fit its list of changes.")
            if record.format > 2 and len(final.open_items) != len(record.open_items):
                faults.append("Its two lists of open items differ.")
            if any(notice.answer not in reasons for notice in final.answered):
                faults.append("It has an answer to an open item that the cycle does not give.")
        return (finding("changed", RECORD_FILE, fault) for fault in faults)

    def consistency(self, name: str, paper: PaperRecord) -> Iterator[Finding]:
        """What follows from the recorded result without running its method."""
        result, hashes = json.loads(self.sound[paper.result]), self.record.files
        inputs = {file: hashes[file].sha256 for file in paper.inputs}
        settings, page = json.loads(self.sound[SETTINGS_FILE]), self.pages.get(name)
        words = page.words if page else None
        expected = identifier(settings, paper.sections, inputs, hashes[paper.result].sha256, words)
        if expected != paper.identifier and (page or name not in self.record.pages):
            part = "its inputs, settings or text" if expected[:12] != paper.identifier[:12] else paper.result
            yield finding("changed", RECORD_FILE, f"The identifier of {name} does not match {part}.")
        account = paper.model_dump(mode="json", include={"year", "seeds", "warnings", "left_out"})
        if any(result.get(key) != value for key, value in account.items()):
            yield finding("changed", RECORD_FILE, f"Its account of {name} does not match {paper.result}.")
        with suppress(ValueError):  # Another release's result may lack a field.
            self.results[name] = METHODS[name].running.RESULT.model_validate(result)
        if name in self.results and not self.has_amounts(paper, self.results[name]):
            yield finding(
                "changed", RECORD_FILE, f"Its `amounts` for {name} are not those of {paper.result}."
            )
        for source in filter(None, (paper.result, paper.changes)):
            table = source.removesuffix(".json") + ".csv"
            if table in self.sound and source in self.sound:
                flat = flat_csv(json.loads(self.sound[source]), simulated=False)
                if csv_rows(self.sound[table].decode()) != csv_rows(flat.decode()):
                    yield finding("result", table, f"It does not hold the values of {source}.")

    def differences(self, name: str, paper: PaperRecord, cycle: Cycle, result: Result) -> Iterator[Finding]:
        recorded, fresh = json.loads(self.sound[paper.result]), result.model_dump(mode="json")
        typed, sampler = parse_yaml(cycle.content, CYCLE_FILE), METHODS[name].monte_carlo
        in_result, in_export = codes_of(result, typed)
        apart: tuple[str, ...] = () if self.same_environment else TOLD
        exported = result
        if sampler and sampler.has_diverged(kept := as_result(name, recorded, result), result):
            if faults := list(sampler.disagreements(advice.load_inputs(name, cycle), kept, result)):
                yield finding("result", paper.result, first_few(faults))
            self.within_error.append(name)
            apart, exported = (*TOLD, *sampler.SAMPLED), kept
        if apart:
            yield from self.compare_notices(paper.result, recorded, result)
        recorded, fresh = ({key: data[key] for key in data if key not in apart} for data in (recorded, fresh))
        yield from self.compare(paper.result, recorded, fresh, in_result)
        if paper.changes in self.sound and (changes := since_previous(name, cycle, cached=False)):
            recorded, fresh = json.loads(self.sound[paper.changes]), changes.model_dump(mode="json")
            yield from self.compare(paper.changes, recorded, fresh, codes_of(changes, typed)[0])
        yield from self.compare_exports(name, exported, in_export)

    def compare_exports(self, name: str, result: Result, is_code: IsCode) -> Iterator[Finding]:
        exports = {f"{name}-{key}.csv": rows for key, rows in result.exports().items()}
        for file, kept in self.record.files.items():
            if file in exports and file in self.sound:
                recorded = csv_rows(self.sound[file].decode(errors="replace"))
                yield from self.compare(file, recorded, csv_rows(csv_text(exports[file])), is_code)
            elif (
                (kept.role, kept.paper) == ("export", name) and file.endswith(".csv") and file not in exports
            ):
                yield finding("changed", file, "The result gives no such table.")

    def today(self, name: str) -> str:
        try:
            return summary(advice.compute(name, kept_cycle(self.record, self.sound), self.options))
        except CatchAdviceError as error:
            return f"no result ({' '.join(str(error).split())})"

    def refusal(self, name: str, error: InputError, corrections: list[Correction]) -> str:
        """A later reader may refuse a table that an earlier one misread."""
        then = summary(self.results[name]) if name in self.results else "another result"
        commit = corrections[0].last_release if corrections else commit_of(self.record)
        release = f"release {commit[:12]}" if commit else "the release that made it"
        return (
            f"This release refuses its inputs: {' '.join(str(error).split())} Then: {then}. "
            f"Now: no result. Verify it with {release}, and check that it read them rightly. "
            f"{how_to_install(commit) if commit else ''}"
        ).strip()

    def recomputation(self, name: str, paper: PaperRecord) -> Iterator[Finding]:
        """With the defaults of the record's own revision of each method."""
        since = corrections_since(self.record, name)
        corrections = [one for found in since.values() for one in found]
        undone = [one for one in corrections if one.former_defaults is not None]
        lasting = [one for one in corrections if one.former_defaults is None]
        cycle = kept_cycle(self.record, self.sound, since)
        try:
            result = advice.compute(name, cycle, self.options)
        except InputError as error:
            if self.same_release:
                raise
            yield finding("not_recomputed", paper.result, self.refusal(name, error, corrections))
            return
        found = list(self.differences(name, paper, cycle, result))
        with suppress(ValueError):
            self.results[name] = as_result(name, json.loads(self.sound[paper.result]), result)
        then = summary(self.results[name]) if name in self.results else "another result"
        if any(one.fails for one in found) and lasting:
            release = lasting[0].last_release
            message = (
                f"No setting undoes a correction made since. {_named(lasting)} Then: {then}. "
                f"Now: {self.today(name) if undone else summary(result)}. "
                f"Release {release} reproduces the record, so verify it with that. {how_to_install(release)}"
            )
            yield finding("not_recomputed", paper.result, message)
        elif undone and not any(one.fails for one in found):
            now = self.today(name)
            change = f"Now as then: {now}." if now == then else f"Then: {then}. Now: {now}."
            message = f"It was recomputed as before these corrections. {_named(undone)} {change}"
            yield finding("note", paper.result, message)
        yield from found

    def unavailable(self, paper: PaperRecord) -> list[str]:
        shared = [file for file in self.record.files if file.endswith((f"/{CYCLE_FILE}", MEETINGS_FILE))]
        return [one for one in (*shared, SETTINGS_FILE, *paper.inputs, paper.result) if one not in self.sound]

    def paper(self, name: str, paper: PaperRecord, recompute: bool) -> Iterator[Finding]:
        files, unavailable = self.record.files, self.unavailable(paper)
        if unsound := [file for file in unavailable if file not in files or not files[file].withheld]:
            message = f"It rests on {unsound[0]}, which is changed or missing."
            if unsound != [paper.result] or paper.result not in files:
                yield finding("not_recomputed", paper.result, message)
            return
        try:
            yield from self.consistency(name, paper)
        except _MALFORMED as error:
            yield finding("result", paper.result, f"A file of this paper is not in its format ({error}).")
            return
        if any(part not in METHODS or one > METHODS[part].revision for part, one in paper.revisions.items()):
            message = "A later revision of the method made it. Upgrade catchadvice."
            yield finding("not_recomputed" if recompute else "note", paper.result, message)
        elif unavailable:
            message = f"It was not recomputed, as it rests on {listing(unavailable)}. Give `--inputs`."
            yield finding("note", paper.result, message)
        elif recompute:
            try:
                yield from self.recomputation(name, paper)
            except (CatchAdviceError, ImportError, *_MALFORMED) as error:
                yield finding("not_recomputed", paper.result, " ".join(str(error).split()))

    def refit(self) -> Iterator[Finding]:
        """Fits again what `recomputation` takes from a saved fit."""
        try:
            cycle = kept_cycle(self.record, self.sound)
            parts = {name: part for name in cycle.sections if (part := METHODS[name].refit)}
            if not parts:
                yield finding("note", None, "The cycle has no saved fit, so nothing was fitted again.")
            for name, part in parts.items():
                saved, fitted = part.refit(cycle, self.options)
                tolerance, label = max(self.tolerance, REFIT_TOLERANCE), METHODS[name].label
                found = agreement(saved, without_additions(saved, fitted), tolerance, tolerance / 100)
                if found.values:
                    yield finding("result", None, f"{label}, fitted again: {first_few(found.values)}")
                else:
                    yield finding("note", None, f"{label} was fitted again, and agrees to {tolerance:g}.")
        except (CatchAdviceError, ImportError) as error:
            yield finding("not_recomputed", None, " ".join(str(error).split()))


def _named(corrections: list[Correction]) -> str:
    return " ".join(f"{one.summary.rstrip('.')}." for one in corrections)
