"""The versions of a cycle's papers that were tabled, and how a new one differs from the last."""

import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from itertools import count as numbers
from pathlib import Path

from catchadvice.advice.comparison import in_words
from catchadvice.audit.changes.compare import masked
from catchadvice.audit.changes.text import TextChange, changed_text
from catchadvice.audit.kept import amount_name, quantity
from catchadvice.core.errors import InputError
from catchadvice.core.formats import count
from catchadvice.core.registry import METHODS
from catchadvice.core.results import Result
from catchadvice.exchange.cycle import KEPT_CYCLE, Cycle, load_cycle
from catchadvice.exchange.records.chain import is_from, origin, records_of
from catchadvice.exchange.records.model import TEXT_FOLDER, Record, sealed_record
from catchadvice.exchange.rendered import require_as_recorded
from catchadvice.papers.identity import Page, Revision

SHOWN_PASSAGES, SHOWN_PLACES, LONGEST_QUOTE = 3, 6, 220
_HASH = re.compile(r"\b[0-9a-f]{12}\b")


@dataclass(frozen=True)
class Version:
    """A rendered folder. `revisions` is empty unless it was tabled."""

    folder: Path
    record: Record

    @property
    def revisions(self) -> dict[str, Revision]:
        return self.record.final.revisions if self.record.final else {}

    @property
    def is_public(self) -> bool:
        return bool(self.record.final and self.record.final.public)

    def manuscripts(self, name: str) -> set[str]:
        """The hashes of the authors' own texts for a paper."""
        own = f"{KEPT_CYCLE}/{name}"
        return {
            kept.sha256
            for file, kept in self.record.files.items()
            if kept.role == "text" and file.startswith(own)
        }

    def page(self, name: str) -> Page:
        return Page.model_validate_json((self.folder / self.record.pages[name].text).read_bytes())

    def companions(self, name: str) -> dict[str, str]:
        """The text of a paper's sheet and slides, which may quote another paper."""
        return {stem: _HASH.sub("", text) for stem, text in self.page(name).text.items() if stem != name}

    def result(self, name: str) -> Result:
        content = (self.folder / self.record.papers[name].result).read_bytes()
        return METHODS[name].running.RESULT.model_validate_json(content)

    def lines(self, name: str) -> list[str]:
        """Without hashes, which change with the data and tell a reader nothing."""
        text = (self.folder / TEXT_FOLDER / f"{name}.html.txt").read_text("utf-8")
        return [_HASH.sub("", line) for line in masked(text.splitlines(), self.record)]

    def numbers(self, name: str) -> dict[tuple[str, str], set[str]]:
        found: dict[tuple[str, str], set[str]] = {}
        for number in self.page(name).numbers:
            found.setdefault((number.paper, number.key), set()).add(number.printed)
        return found

    def advice(self, name: str) -> dict[str, str]:
        amounts = self.record.papers[name].amounts if name in self.record.papers else ()
        return {amount_name(one): quantity(one.tonnes, one.unit) for one in amounts or ()}


def tabled_versions(cycle: Cycle, root: Path, project: Path) -> list[Version]:
    """Those in `root`, and any made elsewhere from this very folder. Each must be as it was tabled."""
    near = [(folder.resolve(), sealed_record(folder)) for folder in sorted(root.glob("[!.]*"))]
    far = [one for one in records_of(cycle, project) if one[1].cycle.origin == origin(one[0], cycle)]
    found = [
        Version(folder, record)
        for folder, record in dict([*near, *far]).items()
        if record and record.final and record.cycle.year == cycle.settings.year
        if is_from(folder, record, cycle)
    ]
    for version in found:
        require_as_recorded(version.folder)
    return found


def latest(versions: list[Version]) -> dict[str, Version]:
    """Each paper's last revision."""
    pairs = [(name, version) for version in versions for name in version.revisions]
    # Of two versions of one revision, the full one can be compared with the next.
    return dict(sorted(pairs, key=lambda pair: (pair[1].revisions[pair[0]].number, not pair[1].is_public)))


def _few(parts: list[str], most: int, other: str) -> str:
    return "; ".join([*parts[:most], *([count(len(parts) - most, other)] if parts[most:] else [])])


def _causes(name: str, before: Version, after: Version) -> list[str]:
    """What changed in the data and settings. A public version lacks the files to say."""
    with suppress(InputError):
        if phrases := in_words(load_cycle(before.folder), load_cycle(after.folder), name):
            said = _few(phrases, SHOWN_PLACES, "other change")
            return [f"{said[0].upper()}{said[1:]}."]
    return []


def _rewordings(passages: list[TextChange]) -> list[str]:
    """A long passage is better read in its place, and so is a table's row that was added or removed."""
    brief = [change for change in passages if change.novelty and "…" not in change.before + change.after]
    brief = [change for change in brief if len(str(change)) <= LONGEST_QUOTE and not change.is_fragment]
    quoted = sorted(brief, key=lambda change: -change.novelty)[:SHOWN_PASSAGES]
    said = [str(change) if str(change).endswith(".”") else f"{change}." for change in quoted]
    if places := dict.fromkeys(change.place or "the cover" for change in passages if change not in quoted):
        named = _few([*places], SHOWN_PLACES, "other section")
        said.append(f"Words or numbers {'also ' * bool(quoted)}changed in: {named}.")
    return said


def what_changed(name: str, before: Version, after: Version) -> tuple[str, ...]:
    """A few sentences for the cover. There are none if the paper is the same."""
    was, now, causes = before.advice(name), after.advice(name), _causes(name, before, after)
    moved = [label for label in now if was.get(label, now[label]) != now[label]]
    changes = [*(f"The {label} is {now[label]}; it was {was[label]}." for label in moved), *causes]
    old, new = before.numbers(name), after.numbers(name)
    if results := sum(not old[key] & new[key] for key in old.keys() & new.keys()):
        changes.append(f"In all, {count(results, 'result')} quoted in the paper changed.")
    if causes and now and not moved:
        changes.append("The advice is unchanged.")
    # With new data the standard text moves of itself, so it is quoted only if the authors wrote too.
    passages = list(changed_text(name, before.lines(name), after.lines(name)))
    if not causes:
        changes += _rewordings(passages)
    elif before.manuscripts(name) != after.manuscripts(name):
        changes += _rewordings([change for change in passages if change.novelty == 2])
    if not changes and before.record.pages[name].identifier != after.record.pages[name].identifier:
        cause = "The files, settings, design or date behind the paper"
        if before.companions(name) != after.companions(name):
            cause = "The advice sheet or slides that go with the paper"
        changes.append(f"{cause} changed. Its text did not.")
    return tuple(changes)


def free_folder(root: Path, cycle: Cycle, labels: list[str]) -> Path:
    """Named for the cycle's folder, its year and the `labels`; and for its parent, if that name is taken."""
    own, year = cycle.path.resolve().parent, str(cycle.settings.year)
    name = "-".join([own.name, *([] if year in own.name else [year]), *labels])
    names = chain([name, f"{own.parent.name}-{name}"], (f"{name}-{number}" for number in numbers(2)))
    return next(root / one for one in names if not (root / one).exists())
