"""The versions of a cycle's papers that were tabled, and how a new one differs from the last."""

from dataclasses import dataclass
from itertools import chain
from itertools import count as numbers
from pathlib import Path

from catchadvice.audit.changes.compare import masked
from catchadvice.audit.changes.text import changed_text
from catchadvice.audit.kept import amount_name, quantity
from catchadvice.core.formats import count
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.records.chain import is_from, origin, records_of
from catchadvice.exchange.records.model import TEXT_FOLDER, Record, sealed_record
from catchadvice.exchange.rendered import require_as_recorded
from catchadvice.papers.identity import Page, Revision

SHOWN_PASSAGES, SHOWN_PLACES, LONGEST_QUOTE = 3, 6, 220


@dataclass(frozen=True)
class Version:
    """A rendered folder. `revisions` is empty unless it was tabled."""

    folder: Path
    record: Record

    @property
    def revisions(self) -> dict[str, Revision]:
        return self.record.final.revisions if self.record.final else {}

    def lines(self, name: str) -> list[str]:
        return masked(
            (self.folder / TEXT_FOLDER / f"{name}.html.txt").read_text("utf-8").splitlines(), self.record
        )

    def numbers(self, name: str) -> dict[tuple[str, str], set[str]]:
        found: dict[tuple[str, str], set[str]] = {}
        for one in Page.model_validate_json(
            (self.folder / self.record.pages[name].text).read_bytes()
        ).numbers:
            found.setdefault((one.paper, one.key), set()).add(one.printed)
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
    return dict(sorted(pairs, key=lambda pair: pair[1].revisions[pair[0]].number))


def what_changed(name: str, before: Version, after: Version) -> tuple[str, ...]:
    """A few sentences for the cover. There are none if the paper is the same."""
    was, now = before.advice(name), after.advice(name)
    changes = [
        f"The {label} is {now[label]}; it was {was[label]}."
        for label in now
        if was.get(label, now[label]) != now[label]
    ]
    old, new = before.numbers(name), after.numbers(name)
    moved = sum(not old[key] & new[key] for key in old.keys() & new.keys())
    if moved:
        changes.append(f"In all, {count(moved, 'result')} quoted in the text changed.")
    passages = list(changed_text(name, before.lines(name), after.lines(name)))
    # A change in digits alone has been counted, and a long one is better read in its place.
    reworded = [one for one in passages if one.novelty]
    brief = [one for one in reworded if "…" not in one.before + one.after and len(str(one)) <= LONGEST_QUOTE]
    quoted = sorted(brief, key=lambda one: -one.novelty)[:SHOWN_PASSAGES]
    changes += [str(one) if str(one).endswith(".”") else f"{one}." for one in quoted]
    if others := [one.place or "the cover" for one in passages if one not in quoted]:
        places = list(dict.fromkeys(others))
        named = [
            *places[:SHOWN_PLACES],
            *([count(rest, "other section")] if (rest := len(places[SHOWN_PLACES:])) else []),
        ]
        changes.append(f"Words or numbers {'also ' * bool(quoted)}changed in: {'; '.join(named)}.")
    if not changes and before.record.pages[name].identifier != after.record.pages[name].identifier:
        changes.append("The files, settings or date behind the paper changed. Its text did not.")
    return tuple(changes)


def free_folder(root: Path, cycle: Cycle, labels: list[str]) -> Path:
    """Named for the cycle's folder, its year and the `labels`; and for its parent, if that name is taken."""
    own, year = cycle.path.resolve().parent, str(cycle.settings.year)
    name = "-".join([own.name, *([] if year in own.name else [year]), *labels])
    names = chain([name, f"{own.parent.name}-{name}"], (f"{name}-{number}" for number in numbers(2)))
    return next(root / one for one in names if not (root / one).exists())
