"""What a notebook in reports/ calls. Each method displays Markdown, for a cell with `output: asis`."""

import os
import re
import tempfile
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from IPython.display import Markdown, display

from catchadvice import advice
from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.core.options import RunOptions
from catchadvice.core.project import EXAMPLE, find_project
from catchadvice.core.registry import find_method
from catchadvice.exchange.authored import manuscript_file
from catchadvice.exchange.cycle import Cycle, load_cycle
from catchadvice.papers import provenance as audit
from catchadvice.papers.attachments import authors_text
from catchadvice.papers.front import cover
from catchadvice.papers.handover import WORK_FOLDER, Handover, paper_date, source_hash
from catchadvice.papers.identity import IDENTIFIER, make_page
from catchadvice.papers.jupyter import readable
from catchadvice.papers.live import plain
from catchadvice.papers.manuscript import assemble
from catchadvice.papers.markup import escape
from catchadvice.papers.material import Material
from catchadvice.papers.wording import Figures, Wording, block_names


class Paper(Material):
    """One paper of one cycle. `show` gives it whole; `front` and `text` give it piece by piece."""

    def __init__(
        self, name: str, cycle: Cycle, project: Path, options: RunOptions, rendering: bool = True
    ) -> None:
        super().__init__(name, cycle, advice.run(name, cycle, options), project)
        self._allow_code, self._rendering = options.allow_code, rendering
        self._scratch = None if rendering else tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self._reports = Path(self._scratch.name if self._scratch else "")
        self._for_word = os.environ.get("QUARTO_FIG_FORMAT") == "png"
        self._handover = Handover(
            cycle=str(cycle.path),
            source=source_hash(cycle, name),
            date=paper_date(cycle),
            shown=(),
            page=make_page(name, cycle, self.result, project),
            result=self.result.model_dump(mode="json") if rendering else None,
        )
        self._hand_over()

    @cached_property
    def _wording(self) -> Wording:
        figures = Figures(self._reports, WORK_FOLDER / self.name, self._for_word, self.changed_figures)
        return Wording(self.name, self.cycle, self.result, self._project, figures, as_first_released=True)

    def _show(self, markdown: str) -> None:
        assert self._handover.page
        markdown = markdown.replace(IDENTIFIER, self._handover.page.identifier)
        display(Markdown(f"\n{markdown}\n" if self._rendering else readable(markdown, self._reports)))

    def _hand_over(self, *blocks: str) -> None:
        self._handover = self._handover.model_copy(update={"shown": (*self._handover.shown, *blocks)})
        if self._rendering:
            self._handover.write(self.name)

    def show(self) -> None:
        """The whole paper, as its manuscript has it."""
        paper = assemble(
            self.name,
            self.cycle,
            self.result,
            self._project,
            self._reports,
            for_word=self._for_word,
            allow_code=self._allow_code,
            changed=self.changed_figures,
        )
        self._handover = self._handover.model_copy(update={"page": paper.page})
        self._hand_over(*block_names(self._project, self.name))
        self._show(paper.markdown)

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
        self._show(plain(cover(wording, wording.figures, self._handover.date, sources={}, **texts)))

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
        self._hand_over(block)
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
        key for key in (*re.findall(r"^(\w+)\s*=", source, re.MULTILINE), "allow_code") if key != "paper"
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
    """The paper `name`, for the notebook's parameters: `cycle` and, if it has one, `allow_code`."""
    find_method(name)
    # Both engines set these. Jupyter does not, though Quarto's extension for an editor may set the first.
    rendering = "QUARTO_PROJECT_DIR" in os.environ and "QUARTO_FIG_FORMAT" in os.environ
    project = Path(os.environ["QUARTO_PROJECT_DIR"]) if rendering else find_project()
    if rendering:
        _check_notebook(project / "reports" / f"{name}.qmd", namespace)
        # Quarto has read it by now: see jobs/before_quarto.py.
        (project / "reports" / WORK_FOLDER / "absent.yml").unlink(missing_ok=True)
    given = Path(str(namespace.get("cycle", EXAMPLE)))
    cycle = load_cycle(given if not rendering and not (project / given).exists() else project / given)
    if name not in cycle.sections and rendering:
        Handover(cycle=str(cycle.path), source=None, date=paper_date(cycle), shown=()).write(name)
        return AbsentPaper(cycle)
    return Paper(name, cycle, project, RunOptions(allow_code=namespace.get("allow_code") is True), rendering)
