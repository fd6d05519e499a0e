"""Cuts a manuscript into parts: the authors' prose and headings, and the places of standard material."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath

from catchadvice.core.errors import InputError, suggest
from catchadvice.core.formats import listing
from catchadvice.core.markdown import GONE, Token, covering, replaced, within, without_comments
from catchadvice.core.quarto_settings import variables
from catchadvice.core.registry import METHODS
from catchadvice.exchange.authored import image_path, manuscript_file, plain_path
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.statements import Statement, statements_in
from catchadvice.papers.live import plain
from catchadvice.papers.manuscript import files
from catchadvice.papers.manuscript.numbers import check_arguments, value_text
from catchadvice.papers.manuscript.passages import Passages
from catchadvice.papers.manuscript.prompts import end_of_body
from catchadvice.papers.manuscript.source import Source
from catchadvice.papers.markup import escape, in_equation
from catchadvice.papers.wording import PAGE_BREAK, Exhibit, Figures

ALWAYS_PRINTED = ("official", "scenarios")
_MOST_PIECES = 30
SHORTCODES = ("standard", "value", "figure", "table", "pagebreak", "var")


@dataclass
class Part:
    """`kind` is prose, heading, standard, exhibit, statement or cell. `name` is a block, label or key.

    `text` is the authors' own, and for an exhibit their caption. `shown` is what the product puts there.
    A piece of a passage lies `after` and `before` paragraphs that are reworded.
    """

    kind: str
    start: int
    end: int
    text: str = ""
    name: str = ""
    without: tuple[str, ...] = ()
    after: str | None = None
    before: str | None = None
    exhibit: Exhibit | None = None
    shown: str = ""
    exhibits: dict[str, Exhibit] = field(default_factory=dict)


@dataclass
class Cutter:
    """`outputs` holds what each piece of Python gave, by its offset."""

    source: Source
    cycle: Cycle
    passages: Passages
    project: Path
    figures: Figures
    outputs: Mapping[int, str]
    used: list[str] = field(default_factory=list)

    def parts(self) -> list[Part]:
        source = self.source
        blocks = [self._block(code) for code in source.shortcodes if code.name not in ("value", "var")]
        blocks += [
            Part("cell", cell.start, cell.end, shown=self.outputs.get(cell.start, cell.outline))
            for cell in source.code
            if cell.kind == "cell"
        ]
        blocks += [
            Part("heading", *heading.span, self.prose(*heading.span)) for heading in source.tokens("heading")
        ]
        blocks += [self._statement(*stated) for stated in statements_in(source)]
        blocks += self._unplaced(blocks)
        parts, done = [], 0
        for block in sorted(blocks, key=lambda block: (block.start, block.end)):
            if block.start >= done:
                parts += [Part("prose", done, block.start, self.prose(done, block.start)), block]
                done = block.end
        return [*parts, Part("prose", done, len(source.text), self.prose(done, len(source.text)))]

    def _unplaced(self, blocks: list[Part]) -> Iterator[Part]:
        """A manuscript may be older than these passages, and what they say must not go unprinted."""
        source, placed = self.source, {block.name for block in blocks}
        comments = [source.inside(comment).split() for comment in source.tokens("comment")]
        placed |= {words[1] for words in comments if words[:1] == ["expanded:"] and words[1:]}
        result = self.passages.result
        for block in ALWAYS_PRINTED if result.reconciliation or result.scenarios else ():
            if block not in placed and self.passages.get(block).text:
                yield Part("standard", end_of_body(source), end_of_body(source), name=block)

    def _statement(self, div: Token, statement: Statement) -> Part:
        if not METHODS[self.passages.name].argument:
            having = listing(manuscript_file(name) for name, method in METHODS.items() if method.argument)
            self.source.report(div.start, f"Only {having} takes a `.{div.name}`.", "Write it as plain text.")
        # This reports any fault in its values.
        self.prose(*div.inside)
        key = next((key for key, stated in self.passages.statements.items() if stated == statement), "")
        return Part("statement", *div.span, name=key)

    @cached_property
    def _notes_of_statements(self) -> set[str]:
        """A statement takes its footnotes with it."""
        marks = self.source.note_marks
        elsewhere = {mark.name for mark in marks if not covering(self.source.statements, mark.start)}
        return {mark.name for mark in marks} - elsewhere

    def prose(self, start: int, end: int) -> str:
        """The text between two offsets, with its values, images and inline code filled in."""
        changes = ((first - start, last - start, text) for first, last, text in self._changes(start, end))
        return without_comments(replaced(self.source.uncommented[start:end], changes))

    def inline(self, code: Token) -> str:
        if code.name == "value" and "".join(code.words) in self.passages.statements:
            return self.passages.statement("".join(code.words))
        if code.name == "value":
            return value_text(self.source, code, self.passages)
        if code.name != "var":
            self.source.report(code.start, f"`{code.name}` cannot stand here.", "Only `value` and `var` can.")
        elif check_arguments(self.source, code, (), "agency"):
            known = variables(self.project)
            if code.words[0] in known:
                return escape(known[code.words[0]])
            message = f"The project's _variables.yml has no `{code.words[0]}`."
            self.source.report(code.start, message, suggest(code.words[0], known))
        return ""

    def _changes(self, start: int, end: int) -> Iterator[tuple[int, int, str]]:
        source = self.source
        for code in source.shortcodes_in(start, end):
            text = self.inline(code)
            if covering(source.tokens("equation"), code.start):
                text = plain(text).replace("\\", "")
                text = in_equation(text.replace("%", "\\%"), text)
                if re.search(r"([_^}]|frac|sqrt)\s*$", source.prose[max(0, code.start - 9) : code.start]):
                    text = f"{{{text}}}"
            yield code.start, code.end, text
        for piece in within(source.tokens("code"), start, end):
            if source.inside(piece).startswith("{python} "):
                yield *piece.span, self.outputs.get(piece.start, "…")
        for literal in within(source.tokens("literal"), start, end):
            yield *literal.span, escape(f"{{{{<{source.inside(literal)}>}}}}")
        for note in within(source.tokens("note text"), start, end):
            if note.name in self._notes_of_statements:
                yield *note.span, ""
        for image in within(source.tokens("image"), start, end):
            yield from self._image(image)

    def _image(self, image: Token) -> Iterator[tuple[int, int, str]]:
        source = self.source
        if not (target := source.target(image)):
            source.report(image.start, "This image has no file.", "Write `![Caption](map.png){#fig-map}`.")
            return
        attributes = covering(source.tokens("attributes"), target.end)
        if not source.inside(image).strip() and not (attributes and "fig-alt" in attributes.options):
            remedy = 'Put a caption between the square brackets, or add `{fig-alt="…"}`.'
            source.report(image.start, "This image has neither a caption nor alt text.", remedy)
        try:
            self.used.append(image_path(source, target))
            yield *target.inside, files.place_image(self.cycle, self.used[-1], self.figures)
        except InputError as error:
            source.pass_on(image.start, error)

    def _block(self, code: Token) -> Part:
        source, nothing = self.source, Part("cell", code.start, code.end)
        first, last = source.line_around(*code.span)
        if code.name in ("env", "include", "meta", "embed", "video"):
            remedy = "A manuscript takes in only results, the project's variables, images and CSV tables."
            source.report(code.start, f"A manuscript cannot use `{code.name}`.", remedy)
        elif code.name not in SHORTCODES:
            source.report(code.start, f"There is no shortcode `{code.name}`.", suggest(code.name, SHORTCODES))
        elif (source.prose[first : code.start] + source.prose[code.end : last]).strip(f" \t{GONE}"):
            source.report(
                code.start, f"`{code.name}` is not alone on its line.", "Give it a line of its own."
            )
        elif code.name == "pagebreak":
            return Part("prose", code.start, code.end, PAGE_BREAK)
        elif code.name == "standard":
            return self._standard(code) or nothing
        elif check_arguments(source, code, ("caption", "label")[: 1 + _is_file(code)], "cpue"):
            return self._exhibit(code) or nothing
        return nothing

    def _standard(self, code: Token) -> Part | None:
        if not check_arguments(self.source, code, ("without", "after", "before"), "background"):
            return None
        block = code.words[0].replace("-", "_")
        if block not in self.passages.blocks:
            remedy = suggest(code.words[0], [known.replace("_", "-") for known in self.passages.blocks])
            self.source.report(code.start, f"There is no standard passage `{code.words[0]}`.", remedy)
            return None
        without = tuple(re.findall(r"[\w-]+", code.options.get("without", "")))
        if sum(other.words == code.words for other in self.source.shortcodes) > _MOST_PIECES:
            self.source.report(
                code.start, f"A passage can stand at most {_MOST_PIECES} times.", "Expand it whole."
            )
            self.source.stop_on_problems()
        known = self.passages.get(block).exhibits
        for label in set(without) - known.keys():
            self.source.report(code.start, f"This passage has no `{label}`.", suggest(label, known))
        after, before = code.options.get("after"), code.options.get("before")
        return Part("standard", code.start, code.end, name=block, without=without, after=after, before=before)

    def _exhibit(self, code: Token) -> Part | None:
        name, prefix = code.words[0], "fig-" if code.name == "figure" else "tbl-"
        caption = (
            " ".join(self.prose(*code.places["caption"]).split("\n")) if "caption" in code.places else ""
        )
        if _is_file(code):
            return self._own_table(code, caption)
        label = prefix + name.removeprefix(prefix)
        offered = [one.removeprefix(prefix) for one in self.passages.exhibits() if one.startswith(prefix)]
        if label.removeprefix(prefix) in offered:
            return Part("exhibit", code.start, code.end, caption, label)
        remedy = suggest(name, offered)
        if name.partition(".")[0] in self.cycle.sections:
            remedy = "A paper can quote another's values, but not its figures or tables."
        elif "." in name:
            remedy = f"For an image of your own, write `![Caption]({name})`."
        self.source.report(code.start, f"This cycle has no standard {code.name} `{name}`.", remedy)
        return None

    def _own_table(self, code: Token, caption: str) -> Part | None:
        file = plain_path(code.words[0])
        name = re.sub(r"[\W_]+", "-", code.options.get("label", PurePosixPath(file).stem)).strip("-")
        label = f"tbl-{name.removeprefix('tbl-')}"
        try:
            grid = files.csv_grid(self.cycle, file)
        except InputError as error:
            self.source.pass_on(code.start, error)
            return None
        if not caption:
            self.source.report(code.start, "This table has no caption.", 'Add `caption="…"`.')
        self.used.append(file)
        simulated = file in map(plain_path, self.cycle.settings.simulated)
        return Part(
            "exhibit", code.start, code.end, caption, label, exhibit=Exhibit(label, grid, "", simulated)
        )


def _is_file(code: Token) -> bool:
    return code.name == "table" and any("." in word for word in code.words)
