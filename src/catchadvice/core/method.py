"""What a method is: a folder whose modules have the same names for the same jobs.

Each module is imported when it is first needed, so a command pays only for what it uses.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, Protocol, cast

if TYPE_CHECKING:
    from pathlib import Path

    from pydantic import BaseModel

    from catchadvice.advice.account import Account
    from catchadvice.advice.carrying import Carried
    from catchadvice.advice.splits import Explanation
    from catchadvice.advice.suspects import Measure, Screening, Suspect
    from catchadvice.core.notices import Notice
    from catchadvice.core.options import RunOptions
    from catchadvice.core.reconciliation import Step
    from catchadvice.core.results import Result
    from catchadvice.exchange.cycle import Cycle
    from catchadvice.exchange.reader import Reader
    from catchadvice.exchange.settings import DataFile, Section
    from catchadvice.exchange.statements import Statement
    from catchadvice.papers.manuscript.prompts import Prompt, TypedText


class Reading(Protocol):
    """reading.py"""

    def load(self, cycle: Cycle, reader: Reader) -> Any:
        """The checked inputs. Faults go on `reader`."""


class Running(Protocol):
    """run.py. The result's `headline` and `amounts` are all that the rest of the product reads of it.

    A method that can take minutes also sets `SLOW = True`.
    """

    RESULT: type[Result]

    def run(self, inputs: Any, options: RunOptions) -> Result: ...


class PaperParts(Protocol):
    """paper.py"""

    def context(self, cycle: Cycle, result: Any) -> dict[str, Any]:
        """The names, such as tables and figures, that the paper's wording may use."""


class Changes(Protocol):
    """changes.py, optional"""

    def explain(self, before: Any, after: Any) -> Explanation:
        """Why the advice changed, from the checked inputs of two cycles."""


class Carry(Protocol):
    """carry.py, optional"""

    def carry(self, cycle: Cycle, document: dict[str, Any], notes: Carried) -> None:
        """Edits `document`, the next cycle's settings, and says in `notes` what it did."""


class Slips(Protocol):
    """slips.py, optional. It may also list, in `CONSULTS`, the other sections that it compares with."""

    def suspects(self, screening: Screening) -> Iterable[Suspect]:
        """The inputs that look like slips."""

    def measures(self, inputs: Any) -> Sequence[Measure]:
        """The headline, worked out as quickly as may be, by which a suspect is weighed."""


class Official(Protocol):
    """official.py, for a method that gives advice.

    Its `following(inputs, result)`, if it has one, works again whatever is divided out of the advice.
    """

    def steps(self, inputs: Any, result: Any) -> Iterable[Step]:
        """The values that an official run may state, in the order of the calculation."""


class Argument(Protocol):
    """argument.py, for a method whose manuscript may state judgements, issues and recommendations"""

    def completed(self, cycle: Cycle, result: Any) -> Result:
        """The result with their text made plain, and with a notice of each judgement that has lapsed."""

    def lapsed_unnoted(self, cycle: Cycle, result: Any, project: Path) -> Mapping[str, Notice]:
        """By subject, those that note no evidence, and whose own has changed since tabling or first sight."""

    def place(self, statement: Statement, result: Any) -> str | None:
        """The key of its text in the result. None if it is not in force."""

    def with_evidence(self, statement: Statement, result: Any) -> Statement:
        """The same, with a note of what it now rests on."""

    def restated(self, statement: Statement, old: str, new: str, result: Any) -> Statement | None:
        """With the options that would print its verdict or title as `new` in place of `old`, if any would."""

    def prompts(self, cycle: Cycle, result: Any) -> Iterable[Prompt]:
        """Those that are still wanted."""

    def typed_texts(self, cycle: Cycle) -> Iterable[TypedText]:
        """What cycle.yml says in their place."""

    def carried(self, statement: Statement, cycle: Cycle) -> Statement | None:
        """As next year's manuscript should have it, if at all."""


class Behind(Protocol):
    """behind.py, optional"""

    def behind(
        self, path: Sequence[str], cycle: Cycle, result: Result
    ) -> list[tuple[DataFile, Sequence[int]]] | None:
        """The files behind a value, each with the years used if only some are. None means every file."""


class Refit(Protocol):
    """refit.py, optional"""

    def refit(self, cycle: Cycle, options: RunOptions) -> tuple[Any, Any]:
        """What was saved of a slow fit, and the same from fitting again, as plain data."""


class MonteCarlo(Protocol):
    """monte_carlo.py, for a method whose draws differ between processors. `SAMPLED` keys rest on them."""

    SAMPLED: tuple[str, ...]

    def has_diverged(self, recorded: Any, rerun: Any) -> bool: ...

    def disagreements(self, inputs: Any, recorded: Any, rerun: Any) -> Iterable[str]:
        """Where two results differ by more than chance allows."""


class History(Protocol):
    """history.py, optional"""

    def account(self, result: Mapping[str, Any]) -> Account:
        """The catches and flags in a recorded result of any release."""


class Example(Protocol):
    """example.py, optional"""

    def example_tables(self, seed: int | None) -> Mapping[str, Sequence[Mapping[str, object]]]:
        """Simulated rows, by their file's path in the example."""


class Legacy(Protocol):
    """legacy/NAME.py, optional"""

    def context(self, cycle: Cycle, result: Any, current: dict[str, Any]) -> dict[str, Any]:
        """The names that an earlier release's wording calls, and today's does not.

        `current` has today's names, and the `release` whose wording it is.
        """


@dataclass(frozen=True)
class Correction:
    """A fix that changed results. `last_release` still gave the old ones.

    `former_defaults` are keys of the method's section that give the old results again, or None if none do.
    """

    summary: str
    last_release: str
    former_defaults: Mapping[str, Any] | None = None


@dataclass(frozen=True)
class Method:
    """It reads the sections that it `uses`, and may import those methods and the ones that it `builds_on`.

    If it `feeds` others, their tables may be its exports. It must then take no export itself.
    """

    name: str
    label: str
    uses: tuple[str, ...] = ()
    builds_on: tuple[str, ...] = ()
    home: str = "catchadvice.methods"
    feeds: bool = False

    def _part(self, part: str) -> Any:
        return import_module(f"{self.home}.{self.name}.{part}")

    def _optional(self, part: str) -> Any:
        return self._part(part) if find_spec(f"{self.home}.{self.name}.{part}") else None

    @property
    def settings(self) -> type[Section]:
        """`Settings` in settings.py: the method's section of cycle.yml."""
        return cast("type[Section]", self._part("settings").Settings)

    @property
    def own_files(self) -> Mapping[str, type[BaseModel]]:
        """`FILES` in settings.py: the model of each other YAML file that users write, by its usual stem."""
        return getattr(self._part("settings"), "FILES", {})

    @property
    def reading(self) -> Reading:
        return cast(Reading, self._part("reading"))

    @property
    def running(self) -> Running:
        return cast(Running, self._part("run"))

    @property
    def paper(self) -> PaperParts:
        return cast(PaperParts, self._part("paper"))

    @property
    def changes(self) -> Changes | None:
        return cast(Changes | None, self._optional("changes"))

    @property
    def carry(self) -> Carry | None:
        return cast(Carry | None, self._optional("carry"))

    @property
    def slips(self) -> Slips | None:
        return cast(Slips | None, self._optional("slips"))

    @property
    def official(self) -> Official | None:
        return cast(Official | None, self._optional("official"))

    @property
    def argument(self) -> Argument | None:
        return cast(Argument | None, self._optional("argument"))

    @property
    def behind(self) -> Behind | None:
        return cast(Behind | None, self._optional("behind"))

    @property
    def refit(self) -> Refit | None:
        return cast(Refit | None, self._optional("refit"))

    @property
    def monte_carlo(self) -> MonteCarlo | None:
        return cast(MonteCarlo | None, self._optional("monte_carlo"))

    @property
    def history(self) -> History | None:
        return cast(History | None, self._optional("history"))

    @property
    def example(self) -> Example | None:
        return cast(Example | None, self._optional("example"))

    @property
    def legacy(self) -> Legacy | None:
        module = f"catchadvice.legacy.{self.name}"
        return cast(Legacy, import_module(module)) if find_spec(module) else None

    @property
    def corrections(self) -> tuple[Correction, ...]:
        """`CORRECTIONS` in corrections.py, oldest first. The list only grows."""
        return getattr(self._optional("corrections"), "CORRECTIONS", ())

    @property
    def revision(self) -> int:
        return 1 + len(self.corrections)
