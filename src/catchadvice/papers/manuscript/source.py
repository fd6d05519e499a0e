"""A manuscript's tokens, and the faults that they show by themselves."""

import re
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property

from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.core.markdown import LABEL_KINDS, Markdown, Token, blanked, covering, within
from catchadvice.exchange.authored import MOST_MARKS, require_readable
from catchadvice.exchange.statements import KINDS, MOST_CHARACTERS, MOST_STATEMENTS
from catchadvice.exchange.yaml_text import parse_yaml

PLACES = ("abstract", "acknowledgements", "citation", "disclaimer")
CALLOUTS = tuple(f"callout-{kind}" for kind in ("note", "tip", "warning", "important", "caution"))
CONDITIONS = ("content-hidden", "content-visible", "hidden")
SPANS = ("fixed", "flag", "underline", "smallcaps", "mark", "aside")
CLASSES = (
    *(*PLACES, *CALLOUTS, *CONDITIONS, *SPANS),
    *("page-break", "appendix", "unnumbered", "unlisted", "proof", "remark", "solution"),
    *("panel-tabset", "columns", "column", "column-margin", "column-page", "landscape"),
    *("striped", "hover", "bordered", "lightbox"),
)
ATTRIBUTES = (
    *("width", "height", "alt", "fig-alt", "fig-align", "layout", "layout-ncol", "layout-nrow"),
    *("tbl-colwidths", "title", "name", "collapse", "icon", "appearance"),
    *(f"{when}-{what}" for when in ("when", "unless") for what in ("format", "profile")),
)
_MOST_PROBLEMS = 100


@dataclass(frozen=True)
class Block:
    """A piece of Python: a `cell`, or `inline`."""

    kind: str
    start: int
    end: int
    body: str = ""

    @property
    def outline(self) -> str:
        """Stands for a cell that has not been run, with its label if it has one."""
        label = re.search(r"^#\| *label: *((?:fig|tbl)-[\w-]+)", self.body, re.MULTILINE)
        return f"::: {{#{label[1]}}}\n:::" if label else "…"


class Source(Markdown):
    """A manuscript in its `file`. `problems` gathers its faults, and `code` is its Python."""

    def __init__(self, file: str, text: str) -> None:
        require_readable(text, file)
        text = re.sub("[\ufdd0-\ufdef]", "\ufffd", text)
        super().__init__(re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", text))
        self.file, self.problems, self.code = file, list[Problem](), list[Block]()
        if sum(len(self.tokens(kind)) for kind in ("shortcode", "heading", "fence", "image")) > MOST_MARKS:
            message = f"It has over {MOST_MARKS:,} shortcodes, headings, blocks and images."
            raise InputError(Problem(message, "Shorten it.", file))
        self.front = self._front_keys(self.front_matter) if self.front_matter else {}
        for token in (token for token in self.not_prose if token.kind != "escape"):
            self._take(token)
        self._check_divs()
        self._check_statements()
        self._check_tables()
        self._check_markup()

    def report(self, offset: int, message: str, remedy: str, line: int | None = None) -> None:
        """Stops at once when there are too many to be read."""
        self.problems.append(Problem(message, remedy, f"{self.file}, line {line or self.line(offset)}"))
        if len(self.problems) >= _MOST_PROBLEMS:
            self.stop_on_problems()

    def pass_on(self, offset: int, error: InputError) -> None:
        """Reports the faults of a file at the line that names it."""
        for problem in error.problems:
            self.report(offset, str(replace(problem, remedy="")).strip(), problem.remedy)

    def stop_on_problems(self) -> None:
        if self.problems:
            raise InputError(
                *sorted(self.problems, key=lambda problem: (len(problem.file or ""), problem.file))
            )

    @cached_property
    def _conditional(self) -> list[Token]:
        outermost: list[Token] = []
        for div in self.divs:
            if div.name in CONDITIONS and not covering(outermost, div.start):
                outermost.append(div)
        return outermost

    def is_conditional(self, offset: int) -> bool:
        return bool(covering(self._conditional, offset))

    def _front_keys(self, front: Token) -> dict[str, object]:
        text = self.inside(front)
        try:
            keys = parse_yaml(("\n" * (self.line(front.inside[0]) - 1) + text).encode(), self.file)
        except InputError as error:
            if re.search(r"^[ \t]*+[^#\s]", text, re.MULTILINE):
                self.problems += error.problems
            return {}
        for key in keys:
            if key in ("title", "bibliography"):
                continue
            if key in PLACES:
                remedy = f"Write it below the front matter, between `::: {key}` and `:::`."
            elif key in ("author", "authors", "date", "meeting", "paper_number"):
                remedy = "Set the authors, date, meeting and paper number in cycle.yml."
            else:
                remedy = "It takes `title` and `bibliography`. The project sets the style and formats."
            self.report(
                max(0, self.text.find(f"\n{key}") + 1), f"The front matter cannot set `{key}`.", remedy
            )
        return keys

    def _take(self, token: Token) -> None:
        """Keeps Python, and refuses any other code that an engine would run."""
        info, code = token.name, self.inside(token) if token.kind == "code" else ""
        if not token.closed and token.kind == "comment":
            self.report(token.start, "This comment is never closed.", "End it with `-->`.")
        elif not token.closed:
            self.report(token.start, "This block of code is never closed.", "End it as it begins.")
        elif info == "{python}":
            self.code.append(Block("cell", *token.span, self.inside(token)))
        elif code.startswith("{python} "):
            self.code.append(Block("inline", *token.span, code.removeprefix("{python} ")))
        elif other := re.match(r"\{=?\w+(?=[\s,}])", info) or re.match(r"\{(r|julia|ojs)(?=\} )", code):
            message = f"A manuscript cannot hold `{other[0]}}}`."
            self.report(token.start, message, "Use Markdown, or a `{python}` cell.")
        elif re.search("[#=]", info):
            self.report(token.start, "A listing takes no label or options.", "Give only its language.")

    def _check_divs(self) -> None:
        for div in self.divs:
            if div.kind == "div end":
                self.report(div.start, "This `:::` closes nothing.", "Remove it.")
            elif not div.closed:
                self.report(div.start, "This block is never closed.", "End it with a line of `:::`.")
            elif div.name and not div.words and div.name not in KINDS:
                self._require(div.start, "class", div.name, CLASSES)
        for place in PLACES:
            for div in [div for div in self.divs if div.name == place][1:]:
                self.report(div.start, f"This is a second `{place}` block.", "Join the two.")

    @cached_property
    def statements(self) -> list[Token]:
        return [div for div in self.divs if div.name in KINDS]

    def _check_statements(self) -> None:
        if self.statements[MOST_STATEMENTS:]:
            message = f"It has over {MOST_STATEMENTS} judgements, issues and recommendations."
            self.report(self.statements[MOST_STATEMENTS].start, message, "Join some.")
        for div in self.statements[:MOST_STATEMENTS]:
            kinds = ("heading", "fence", "image", "table", "listing")
            blocks = [token for kind in kinds for token in within(self.tokens(kind), *div.inside)]
            blocks += [code for code in within(self.shortcodes, *div.inside) if code.name != "value"]
            code = [piece.start for piece in self.code if div.start < piece.start < div.end]
            for start in [*(block.start for block in blocks), *code][:1]:
                message = f"A `.{div.name}` holds only paragraphs and lists, with values and citations."
                self.report(start, message, "Put this after it, and refer to it.")
            if div.inside[1] - div.inside[0] > MOST_CHARACTERS:
                self.report(div.start, f"This has over {MOST_CHARACTERS:,} characters.", "Shorten it.")
            if div.words[1:]:
                remedy = 'Remove it. An issue is named by `id="…"`.'
                self.report(div.start, f"A `.{div.name}` takes no other class and no label.", remedy)
            if self.is_conditional(div.start):
                message = f"A `.{div.name}` is part of the result, so it cannot be hidden."
                self.report(div.start, message, "Move it out of this block.")

    def _require(self, offset: int, what: str, name: str, known: tuple[str, ...]) -> None:
        if name not in known:
            remedy = suggest(name, get_close_matches(name, (*known, *KINDS)))
            self.report(offset, f"A manuscript cannot use the {what} `{name}`.", remedy)

    def _check_tables(self) -> None:
        """Pandoc drops the cells that a table has no column for."""

        def cells(row: str) -> int:
            return row.strip().removeprefix("|").rstrip("| \t").count("|") + 1

        prose = blanked(self.prose, (token.span for token in self.outermost("shortcode", "equation")), "x")
        for table in self.tokens("table"):
            columns = cells(self.inside(table))
            for row in re.compile(".+").finditer(prose, *table.span):
                if cells(row[0]) > columns:
                    message = f"This row has {cells(row[0])} cells, and its table {columns} columns."
                    self.report(row.start(), message, "Add to the line of dashes, or write `\\|` for a bar.")

    def _check_markup(self) -> None:
        """For clear messages. What keeps a paper safe is templates/filters/authors-text.lua."""
        for stray in self.tokens("broken shortcode"):
            self.report(stray.start, "This shortcode is not whole.", "Write it as in `{{< value tac >}}`.")
        for raw in self.tokens("raw"):
            typed = self.inside(raw)
            instead = {"<sub>": ", as in `CO~2~`", "<sup>": ", as in `m^2^`"}.get(typed, "")
            remedy = f"Use Markdown{instead}, or put `\\` before it to print it as typed."
            self.report(raw.start, f"A manuscript cannot hold raw HTML or TeX, such as `{typed}`.", remedy)
        self._check_footnotes()
        for attributes in self.tokens("attributes"):
            # Its method checks a statement's attributes.
            if (div := covering(self.statements, attributes.start)) and attributes.end <= div.inside[0]:
                continue
            for key in attributes.options:
                self._require(attributes.start, "attribute", key, ATTRIBUTES)
            for word in attributes.words:
                if word.startswith("."):
                    self._require(attributes.start, "class", word[1:], CLASSES)
                elif word != "#refs" and not re.match(f"#({LABEL_KINDS})-", word):
                    message = f"The label `{word}` is of no kind that a paper numbers."
                    self.report(attributes.start, message, "Begin it with #sec-, #fig-, #tbl- or #eq-.")

    def _check_footnotes(self) -> None:
        texts, marks = self.tokens("note text"), self.note_marks
        for notes, others, fault in ((texts, marks, "is never used"), (marks, texts, "has no text")):
            names = {other.name for other in others}
            for note in (note for note in notes if note.name not in names):
                remedy = "Give each footnote both a mark and a text."
                self.report(note.start, f"The footnote [^{note.name}] {fault}.", remedy)
