"""The standard passages, figures and tables that one paper offers for one cycle."""

import re
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from textwrap import indent
from typing import Any

from catchadvice.core.hashing import sha256
from catchadvice.core.markdown import BULLET
from catchadvice.core.registry import METHODS
from catchadvice.core.results import Result
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.statements import Statement
from catchadvice.papers import provenance
from catchadvice.papers.live import AUTHORED, CHANGES, as_authored
from catchadvice.papers.manuscript.numbers import Values
from catchadvice.papers.manuscript.statements import Writer, in_brief
from catchadvice.papers.values import Value
from catchadvice.papers.wording import AUDIT_BLOCKS, NOT_PASSAGES, Exhibit, Passage, Wording


class Passages(Values):
    """Each is filled when first wanted, and again only if `has` would now tell it something else."""

    def __init__(self, name: str, cycle: Cycle, result: Result, project: Path) -> None:
        super().__init__(name, cycle, result)
        self.result = result
        self.wording = Wording(name, cycle, result, project)
        blocks = dict.fromkeys([*self.wording.blocks, *AUDIT_BLOCKS])
        self.blocks = [block for block in blocks if block not in NOT_PASSAGES]
        self._sources: dict[str, list[str]] = {}
        self._filled: dict[str, list[Passage]] = {}

    @cached_property
    def _audit_names(self) -> dict[str, Any]:
        names = provenance.context(self.name, self.wording.cycle, self.result)
        self.wording.trace(names["explanation"], CHANGES)
        return names

    def get(self, block: str, has: Callable[[str], bool] = bool) -> Passage:
        versions = self._filled.setdefault(block, [])
        for passage in versions:
            if all(has(label) == answer for label, answer in passage.asked.items()):
                return passage
        if block in self.wording.blocks:
            versions.append(self.wording.fill(block, None, has))
        else:
            versions.append(self.wording.fill(block, "audit.md.j2", has, **self._audit_names))
        versions[-1].text = self._with_statements(versions[-1].text, block)
        return versions[-1]

    def exhibits(self, has: Callable[[str], bool] = bool) -> dict[str, Exhibit]:
        return {label: one for block in self.blocks for label, one in self.get(block, has).exhibits.items()}

    def sources(self, paper: str) -> list[str]:
        """The files behind a paper's numbers, and their years."""
        if paper not in self._sources:
            self._sources[paper] = provenance.sources(paper, self.wording.cycle)
        return self._sources[paper]

    def root(self, paper: str) -> Value | None:
        """A paper's result, or the split of this paper's change in advice."""
        if paper == CHANGES:
            result = self._audit_names["explanation"]
        else:
            result = self.result if paper == self.name else self.wording.other(paper)
        return Value(paper, result) if result else None

    @cached_property
    def statements(self) -> dict[str, Statement]:
        """Those of the manuscript that are in force, by the key of their text in the result."""
        argument = METHODS[self.name].argument
        stated = self.cycle.statements(self.name)
        places = ((argument and argument.place(statement, self.result), statement) for statement in stated)
        return {key: statement for key, statement in places if key}

    def statement(self, key: str) -> str:
        """Its text as the paper has it, marked as the authors'."""
        return as_authored(key, Writer(self).markdown(self.statements[key].text))

    def _with_statements(self, text: str, block: str) -> str:
        """In a paper each has paragraphs of its own, by which an edit in Word finds its way back."""

        def written(mark: re.Match[str]) -> str:
            stated = self.statements.get(mark[1])
            if block in NOT_PASSAGES:
                return in_brief(Writer(self, standalone=True).markdown(stated.text) if stated else mark[2])
            if not stated:
                return mark[2]
            is_in_item = re.match(BULLET, text[: mark.start()].rpartition("\n\n")[2])
            return "\n\n" + indent(self.statement(mark[1]), "  " * bool(is_in_item)) + "\n\n"

        return AUTHORED.sub(written, text).strip()


_KEPT: dict[str, tuple[object, Passages]] = {}


def passages_of(name: str, cycle: Cycle, result: Result, project: Path) -> Passages:
    """The same object for as long as only the authors' text changes, so that a preview is quick."""
    wording = sorted((project / "templates").rglob("*.j2"))
    state = (
        [(one.path, one.content, dict(one.files)) for one in (cycle, cycle.previous) if one],
        cycle.fingerprint(name),
        result,
        {path: sha256(path.read_bytes()) for path in wording},
    )
    # Another paper's own code may have given it a new result.
    if (
        name not in _KEPT
        or _KEPT[name][0] != state
        or any(cycle.require(other).runs_own_code() for other in _KEPT[name][1].wording.others)
    ):
        _KEPT[name] = state, Passages(name, cycle, result, project)
    return _KEPT[name][1]
