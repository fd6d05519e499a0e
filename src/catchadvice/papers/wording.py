"""Fills a paper's wording: the blocks of templates/methods/NAME/wording.md.j2."""

import re
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import jinja2

from catchadvice import advice
from catchadvice.core.errors import CatchAdviceError, InputError, Problem, suggest
from catchadvice.core.hashing import sha256
from catchadvice.core.notices import Notice, fact, open_item
from catchadvice.core.registry import METHODS
from catchadvice.core.results import Result
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.labels import simulated_files
from catchadvice.exchange.settings import DataFile
from catchadvice.papers import kit
from catchadvice.papers.chart import Chart, use_brand
from catchadvice.papers.grid import Grid
from catchadvice.papers.live import Traced, plain
from catchadvice.papers.markup import Md, escape
from catchadvice.papers.overrides import (
    Override,
    blocks_in,
    override_of,
    sets_out_paper,
    standard_loader,
    standard_wording,
)
from catchadvice.papers.tracing import TracingEnvironment
from catchadvice.papers.values import Value

PAGE_BREAK = Md("\n::: page-break\n:::\n\n")
# Holds an exhibit's place in a passage, between marks that Unicode reserves for a program's own use.
EXHIBIT = re.compile("\ufdd3((?:fig|tbl)-[^\ufdd3]+)\ufdd3")
NOT_PASSAGES = ("title", "notices", "sheet", "slides")
# Passages of every paper, in templates/common/audit.md.j2.
AUDIT_BLOCKS = ("changes", "official", "scenarios", "provenance")


@dataclass(frozen=True)
class Figures:
    """Where a paper's images go: `folder`, within the `reports` folder. Without one, nothing is drawn.

    `changed` holds the authors' own versions of standard figures.
    """

    reports: Path | None
    folder: Path
    for_word: bool = True
    changed: dict[str, Chart] = field(default_factory=dict)

    def on_disk(self, path: Path) -> Path | None:
        if not self.reports:
            return None
        (self.reports / self.folder).mkdir(parents=True, exist_ok=True)
        return self.reports / path

    def image(self, chart: Chart, stem: str) -> str:
        chart, path = self.changed.get(stem, chart), self.on_disk(self.folder / stem)
        if path:
            chart.save(path, self.for_word)
        return f"![{escape(chart.alt)}]({(self.folder / stem).as_posix()}.svg)"


@dataclass(frozen=True)
class Exhibit:
    """A standard figure or table. `label` begins with fig- or tbl-."""

    label: str
    content: Chart | Grid
    caption: str
    simulated: bool

    def frame(self, body: str, caption: str) -> str:
        widths = getattr(self.content, "widths", ())
        attributes = f' tbl-colwidths="{list(widths)}"' if widths else ""
        note = " **Simulated data**." if self.simulated else ""
        return f"\n::: {{#{self.label}{attributes}}}\n{body}\n\n{caption}{note}\n:::\n\n"

    def body(self, figures: Figures) -> str:
        if isinstance(self.content, Grid):
            return self.content.markdown()
        return figures.image(self.content, self.label.removeprefix("fig-"))


@dataclass
class Passage:
    """A filled block, with its numbers and exhibits marked. `asked` holds the answers that `has` gave it."""

    text: str = ""
    exhibits: dict[str, Exhibit] = field(default_factory=dict)
    todos: list[Notice] = field(default_factory=list)
    asked: dict[str, bool] = field(default_factory=dict)


def block_names(project: Path, name: str) -> list[str]:
    """Read without filling the wording."""
    file = f"{name}/wording.md.j2"
    own = override_of(project, file, sets_out_paper(project, name))
    today = () if own and own.whole else blocks_in(standard_wording(name))
    return list(dict.fromkeys([*today, *(own.blocks if own else ())]))


@contextmanager
def _told_by_line(environment: jinja2.Environment) -> Iterator[None]:
    """A fault in a project's own wording is its user's to mend, so it gets a place and no traceback."""
    try:
        try:
            yield
        except CatchAdviceError:
            raise
        except Exception:
            environment.handle_exception()
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if frame.filename.startswith("templates/")]
        if isinstance(error, CatchAdviceError) or not own:
            raise
        reason = getattr(error, "message", None) or str(error)
        reason = re.sub(r"'[\w.]+ object'", "The value", reason).rstrip(".")
        remedy = "Correct it, or delete the block for the standard text."
        place = f"{own[-1].filename}, line {own[-1].lineno}"
        raise InputError(Problem(f"This wording cannot be filled: {reason}.", remedy, place)) from None


class Wording:
    """One paper's Markdown, block by block. `as_first_released` is for a notebook of release 3bf5609."""

    def __init__(
        self,
        name: str,
        cycle: Cycle,
        result: Result,
        project: Path,
        figures: Figures | None = None,
        as_first_released: bool = False,
    ) -> None:
        self.name, self.cycle, self.result = name, cycle, result
        self.figures = figures or Figures(None, Path())
        self.todos: list[Notice] = []
        self.others: dict[str, Result] = {}
        self._filling = Passage()
        self._has: Callable[[str], bool] = bool
        self.project, self._whole = project, as_first_released or sets_out_paper(project, name)
        self._file = f"{name}/wording.md.j2"
        use_brand(project)
        self._own: dict[str, tuple[Override, jinja2.Template] | None] = {}
        self._names = METHODS[name].paper.context(cycle, result)
        self._environment = TracingEnvironment(standard_loader())
        self._environment.globals.update(
            name=name,
            cycle=cycle,
            settings=cycle.require(name),
            result=self._environment.trace(result, name),
            figure=partial(self._exhibit, "fig"),
            table=partial(self._exhibit, "tbl"),
            simulated=partial(simulated_files, cycle, name),
            page_break=PAGE_BREAK,
            has=self._ask,
            todo=self._todo,
            other=self._other_if_sound,
            advised=self._advised,
            kit=kit,
            **self._names,
        )
        self._environment.globals["common"] = self._environment.get_template("kit.md.j2").module

    def _overridden(self, file: str) -> tuple[Override, jinja2.Template] | None:
        if file not in self._own:
            self._own[file] = None
            if own := override_of(self.project, file, self._whole):
                environment = self._environment.overlay(loader=own.loader, cache_size=50)
                environment.globals = dict(environment.globals)
                if own.release and (legacy := METHODS[self.name].legacy):
                    environment.globals |= legacy.context(
                        self.cycle, self.result, self._names | {"release": own.release}
                    )
                with _told_by_line(environment):
                    self._own[file] = own, environment.get_template(own.file)
        return self._own[file]

    def _holding(self, block: str, file: str) -> jinja2.Template:
        own = self._overridden(file)
        return own[1] if own and block in own[0].blocks else self._environment.get_template(file)

    @cached_property
    def blocks(self) -> list[str]:
        own = self._overridden(self._file)
        return list(own[0].blocks) if own and own[0].whole else block_names(self.project, self.name)

    def unplaced(self, placed: Iterable[str]) -> list[Notice]:
        """The project's own blocks that are neither standard nor `placed`, and so may be misspelt."""
        own = self._overridden(self._file)
        known = [*blocks_in(standard_wording(self.name)), *AUDIT_BLOCKS, *NOT_PASSAGES]
        return [
            open_item(
                "block_unused",
                f"Nothing prints the block `{block}`.",
                suggest(block, known),
                block,
                file=f"templates/methods/{self._file}",
            )
            for block in (own[0].blocks if own and not own[0].release else ())
            if block not in (*known, *placed)
        ]

    def trace(self, part: object, key: str) -> None:
        """Makes live the numbers of something that is not a result."""
        self._environment.trace(part, key)

    def other(self, paper: str) -> Result | None:
        """Another paper's result, or None if the cycle has no such section. Its faults are raised."""
        if paper in self.cycle.sections and paper not in self.others:
            self.others[paper] = self._environment.trace(advice.run(paper, self.cycle), paper)
        return self.others.get(paper)

    def _other_if_sound(self, paper: str) -> Result | None:
        """A fault in another section does not stop standard text, which can do without it."""
        try:
            return self.other(paper)
        except CatchAdviceError:
            message = f"The `{paper}` section gives no result, so this paper is silent on it. Correct it."
            self._todo(message, "no_result", paper)
            return None

    def fill(
        self, block: str, template: str | None = None, has: Callable[[str], bool] = bool, /, **names: Any
    ) -> Passage:
        """One block of this paper's wording, or of a shared `template`. By default it `has` every label."""
        source = self._holding(block, template or self._file)
        self._filling, self._has = Passage(), has
        with _told_by_line(source.environment):
            self._filling.text = "".join(source.blocks[block](source.new_context(names))).strip()
        return self._filling

    def text(self, block: str, template: str | None = None, **names: Any) -> Md:
        """A block as finished Markdown, with its exhibits in place and its numbers as plain text."""
        passage = self.fill(block, template, **names)

        def shown(mark: re.Match[str]) -> str:
            exhibit = passage.exhibits[mark[1]]
            return exhibit.frame(exhibit.body(self.figures), exhibit.caption)

        return Md(plain(EXHIBIT.sub(shown, passage.text)).strip())

    def value(self, expression: str) -> Md:
        """One expression of the wording, such as `result.tac | tonnes`."""
        return Md(plain(self._environment.from_string(f"{{{{ {expression} }}}}").render()))

    def _advised(self, key: str) -> Any:
        """A live value of the result, or the official run's where the cycle gives one."""
        if self.result.reconciliation and key in self.result.reconciliation.values:
            key = f"reconciliation.values.{key}.official"
        elif self.result.reconciliation and key in self.result.reconciliation.implied:
            key = f"reconciliation.implied.{key}"
        found = Value(self.name, self.result).find(key)
        assert found, key
        return Traced.of(found.content, found.key)

    def _ask(self, label: str) -> bool:
        return self._filling.asked.setdefault(str(label), self._has(str(label)))

    def _todo(self, text: str, code: str = "todo", subject: str = "", *, advisory: bool = False) -> str:
        """An open item, unless it is only `advisory`. One with no code is known by its words."""
        subject = str(subject) or sha256(text.encode())[:6] * (code == "todo")
        notice = (fact if advisory else open_item)(str(code), str(text), subject=subject)
        self._filling.todos.append(notice)
        self.todos.append(notice)
        return ""

    def _exhibit(
        self,
        kind: str,
        label: str,
        content: Chart | Grid,
        data: Iterable[DataFile | None] | None = None,
        *,
        caller: Callable[[], str],
    ) -> Md:
        label, caption = f"{kind}-{label}", " ".join(caller().split("\n")).strip()
        simulated = bool(simulated_files(self.cycle, self.name, data))
        self._filling.exhibits[label] = Exhibit(label, content, caption, simulated)
        return Md(f"\n\ufdd3{label}\ufdd3\n\n")
