"""What a notebook in reports/ calls: a paper's stages, from its data to its Markdown."""

import re
import tempfile
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from IPython.display import Markdown, display

from catchadvice.core.context import WORK_FOLDER, current, in_quartos_kernel
from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.core.notices import Notice
from catchadvice.core.options import RunOptions
from catchadvice.core.project import find_project
from catchadvice.core.registry import find_method
from catchadvice.core.results import Result
from catchadvice.exchange.authored import manuscript_file
from catchadvice.exchange.cycle import Cycle
from catchadvice.jobs.notices import blocking, cycle_notices
from catchadvice.legacy.filters import has_old_filters, never_rendered_own_notebooks
from catchadvice.papers import provenance as audit
from catchadvice.papers.attachments import authors_text
from catchadvice.papers.frames import show_frames_as_tables
from catchadvice.papers.front import cover
from catchadvice.papers.handover import Handover, hand_over, paper_date, source_hash
from catchadvice.papers.identity import IDENTIFIER, Page, make_page
from catchadvice.papers.jupyter import readable
from catchadvice.papers.live import plain
from catchadvice.papers.manuscript import assemble
from catchadvice.papers.manuscript.checklist import checklist
from catchadvice.papers.markup import escape
from catchadvice.papers.material import Inputs, Material
from catchadvice.papers.what_if import by_section, notebooks_cycle, what_if
from catchadvice.papers.wording import Figures, Wording, block_names


class OpenItems(list[Notice]):
    def _repr_markdown_(self) -> str:
        return "".join(f"- {escape(str(notice))}\n" for notice in self) or "Nothing is open."


class Paper(Material):
    """One paper of one cycle. Its stages are `read`, `run`, `review` and `show`; each takes those before it.

    In place of `show`, a notebook may set the paper out piece by piece, with `front` and `text`.
    """

    def __init__(self, name: str, cycle: Cycle, project: Path, options: RunOptions) -> None:
        super().__init__(name, cycle, None, project, options)
        self._context, self._shown = current(), list[str]()
        # Outside a render, nothing is written in the project.
        self._scratch = (
            None if self._context.project else tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        )
        self._reports = Path(self._scratch.name) if self._scratch else project / "reports"

    def read(self) -> Inputs:
        """The cycle's tables for this paper, checked. Raises InputError with every fault in them."""
        self.inputs.check()
        return self.inputs

    def run(self) -> Result:
        return self.result

    def review(self) -> OpenItems:
        """What must be mended or answered before the paper is tabled."""
        listed = tuple(checklist(self.cycle, self.name, self._project, self.result))
        hand_over(self._reports, self.name, checklist=listed)
        return OpenItems(
            blocking(cycle_notices(self.cycle, [self.name], self._project, listed={self.name: listed}))
        )

    def show(self) -> None:
        """The whole paper, as its manuscript has it."""
        paper = assemble(
            self.name,
            self.cycle,
            self.result,
            self._project,
            self._reports,
            for_word=self._context.for_word,
            allow_code=self._options.allow_code,
            changed=self.changed_figures,
            for_old_filters=has_old_filters(self._project),
        )
        self._page = paper.page
        self._shown += block_names(self._project, self.name)
        self._show(paper.markdown)

    @cached_property
    def _page(self) -> Page:
        return make_page(self.name, self.cycle, self.result, self._project)

    @cached_property
    def _wording(self) -> Wording:
        figures = Figures(
            self._reports, WORK_FOLDER / self.name, self._context.for_word, self.changed_figures
        )
        return Wording(self.name, self.cycle, self.result, self._project, figures, as_first_released=True)

    def _show(self, markdown: str) -> None:
        """For a cell with `output: asis`."""
        markdown = markdown.replace(IDENTIFIER, self._page.identifier)
        if self._scratch:
            display(Markdown(readable(markdown, self._reports)))
            return
        result = self.result.model_dump(mode="json")
        hand_over(self._reports, self.name, result=result, page=self._page, shown=tuple(self._shown))
        display(Markdown(f"\n{markdown}\n"), metadata={"paper": True})

    def front(self) -> None:
        """The cover, with the abstract."""
        if (file := manuscript_file(self.name)) in self.cycle.texts:
            message = (
                f"reports/{self.name}.qmd sets out the paper itself, and so would ignore this manuscript."
            )
            remedy = "Run `catchadvice upgrade`, or put `paper.show()` in place of that notebook's sections."
            raise InputError(Problem(message, remedy, file))
        wording, title = self._wording, self.cycle.require(self.name).title
        texts = {"notices": wording.text("notices"), "abstract": self._with_authors_text("abstract")}
        texts["title"] = escape(title) if title else wording.text("title")
        # The first release's filter would take the imprint for the whole cover.
        is_old = has_old_filters(self._project) or never_rendered_own_notebooks(self._project)
        date = paper_date(self.cycle)
        self._show(plain(cover(wording, wording.figures, date, sources={}, with_imprint=not is_old, **texts)))

    def text(self, block: str) -> None:
        """A block of the wording, then the authors' NAME-BLOCK.md if the cycle has one."""
        self._show(self._with_authors_text(block))

    def value(self, expression: str) -> Markdown:
        """For inline code: formats a number as the wording does, and escapes what Quarto would not."""
        return Markdown(self._wording.value(expression))

    def changes(self) -> None:
        """The section "Why the advice changed", where the cycle names its previous one."""
        self._audit_block("changes")

    def provenance(self) -> None:
        self._audit_block("provenance")

    def _audit_block(self, block: str) -> None:
        names = audit.context(self.name, self.cycle, self.result)
        self._show(self._wording.text(block, "audit.md.j2", **names))

    def _with_authors_text(self, block: str) -> str:
        if block not in self._wording.blocks:
            remedy = suggest(block, self._wording.blocks)
            raise InputError(
                Problem(f"The wording has no block `{block}`.", remedy, f"reports/{self.name}.qmd")
            )
        self._shown.append(block)
        return self._wording.text(block) + authors_text(self.cycle, self.name, block)


class _Nothing:
    """Has every attribute and item, each of them nothing, so that a notebook's own code runs on."""

    def _itself(self, *_: object, **__: object) -> Self:
        return self

    __call__ = __getitem__ = __round__ = __abs__ = __neg__ = _itself
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = _itself
    __lt__ = __le__ = __gt__ = __ge__ = _itself

    def __getattr__(self, name: str) -> Self:
        if name.startswith("_"):
            raise AttributeError(name)
        return self

    def __len__(self) -> int:
        return 0

    __index__ = __len__

    def __iter__(self) -> Any:
        return iter(())

    def __format__(self, _: str = "") -> str:
        return "–"

    __repr__ = __format__


class AbsentPaper(_Nothing):
    """Stands in where the cycle has no section for a notebook. The render then discards the output."""

    def __init__(self, cycle: Cycle) -> None:
        self.cycle = cycle

    def front(self) -> None:
        display(Markdown("\n::: section-absent\n:::\n"))

    show = front


def _check_notebook(notebook: Path, namespace: dict[str, Any]) -> None:
    """Quarto passes any `-P` name on as a variable, so a misspelt one would otherwise be ignored."""
    source, file = notebook.read_text(encoding="utf-8"), f"reports/{notebook.name}"
    if not re.search(r"^title:", source, re.MULTILINE):
        message = "Its front matter has no `title`, so Quarto would drop the first heading."
        raise InputError(Problem(message, "Add one. The cover does not show it.", file))
    known = [
        key
        for key in (*re.findall(r"^(\w+)\s*=", source, re.MULTILINE), "allow_code", "overrides")
        if key != "paper"
    ]
    unknown = [
        key
        for key, value in namespace.items()
        if isinstance(value, str | int | float | list | dict | None)
        and key not in (*known, "In", "Out")
        and not key.startswith("_")
    ]
    if unknown:
        raise InputError(
            *(Problem(f"Unknown parameter `{key}`.", suggest(key, known), file) for key in unknown)
        )


def open_paper(name: str, namespace: dict[str, Any]) -> Paper | AbsentPaper:
    """The paper `name`, for the notebook's parameters: `cycle`, `overrides` and `allow_code`."""
    find_method(name)
    context = current()
    project, given = context.project or find_project(), namespace.get("cycle")
    if context.project:
        _check_notebook(project / "reports" / f"{name}.qmd", namespace)
    if in_quartos_kernel():
        show_frames_as_tables()
    if context.cycle:
        # The render has settled the parameters, for all its notebooks.
        cycle, overrides = given if isinstance(given, Cycle) else notebooks_cycle(None), context.overrides
    else:
        if given is not None:
            given = Path(str(given))
            given = project / given if context.project or not given.exists() else given
        cycle = notebooks_cycle(given)
        overrides = by_section(namespace.get("overrides"), cycle, [name]) if name in cycle.sections else {}
        cycle = what_if(cycle, overrides)
    if context.project:
        source = source_hash(cycle, name) if name in cycle.sections else None
        Handover(cycle=str(cycle.path), overrides=overrides, source=source).write(project / "reports", name)
        if not source:
            return AbsentPaper(cycle)
    cycle.require(name)
    return Paper(name, cycle, project, RunOptions(allow_code=namespace.get("allow_code") is True))
