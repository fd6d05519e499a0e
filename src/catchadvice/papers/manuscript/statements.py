"""Writes the text of a judgement, issue or recommendation for the paper, its summaries and the result.

That text stands among standard text, which pandoc trusts. So only the markup named here is passed on, and
every other sign is escaped.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from pydantic import BaseModel

from catchadvice.core.errors import CatchAdviceError
from catchadvice.core.markdown import BULLET, Markdown, Token
from catchadvice.core.notices import open_item
from catchadvice.core.project import shipped_project
from catchadvice.core.results import Result
from catchadvice.exchange.authored import manuscript_file
from catchadvice.papers.live import plain
from catchadvice.papers.manuscript.files import short_citations
from catchadvice.papers.manuscript.numbers import Values, value_text
from catchadvice.papers.manuscript.references import is_label, sentences
from catchadvice.papers.manuscript.source import SPANS, Source
from catchadvice.papers.markup import escape, in_equation

Outcome = TypeVar("Outcome", bound=Result)
UNKNOWN = "…"
_BRIEF = 300
_MARKUP = ("shortcode", "citation", "reference", "equation", "span", "link", "inline note", "code", "escape")
_SIGN = re.compile(r"""[!#$%&()+/:<=>?@\[\\\]`{|}]""")
_PLAIN_MATHS = re.compile(r"\$(?!\$)(?!.*\{[{#.=])[\w\s\\{}^+\-−*/=().,|%'\uf8ff\U000f0000-\U0010ffff]++\$")
_ADDRESS = re.compile(r"""(https?|mailto):[^\s<>{}"'\\]++""")
_ITEM = re.compile(rf"({BULLET})(.*)", re.DOTALL)
# Only marks that pair up are markup: "~5%" must keep its sign. A power keeps its caret.
_EMPHASIS = re.compile(
    r"\\(?P<escaped>.)|(?P<marks>\*{1,3}|(?<!\w)_{1,3})(?![\s*_])(?P<words>.{1,1000}?)(?<![\s\\])(?P=marks)"
    r"|(?<!~)~(?P<lowered>[^\s~]{1,40})~(?!~)|(?P<raised>\^[^\s^]{1,40})\^"
)
_TARGETS = {"fig": "figure", "tbl": "table", "sec": "section", "eq": "equation"}


def _inert(text: str) -> str:
    return _SIGN.sub(r"\\\g<0>", text)


def _unmarked(markdown: str) -> str:
    r"""
    >>> _unmarked(r"*Up* by ~5\% to **10^6^ _t_** of CO~2~, 2 * 3, a_b_c")
    'Up by ~5% to 10^6 t of CO2, 2 * 3, a_b_c'
    """
    return _EMPHASIS.sub(lambda mark: mark["escaped"] or _unmarked(mark[str(mark.lastgroup)]), markdown)


@dataclass
class Writer:
    """`standalone` is for where there is no list of references, no footnote and no figure to refer to.

    `unknown` gathers the keys of the values that could not be given.
    """

    values: Values
    standalone: bool = False

    def __post_init__(self) -> None:
        self.unknown: list[str] = []

    @cached_property
    def _works(self) -> dict[str, tuple[str, str]]:
        standard = shipped_project() / "templates/methods" / self.values.name / "references.bib"
        own = [content for file, content in self.values.cycle.texts.items() if file.endswith(".bib")]
        return short_citations([standard.read_bytes() if standard.is_file() else b"", *own])

    def markdown(self, text: str) -> str:
        """Paragraphs and lists, with each number marked as live."""
        text = re.sub(r"(?m)^([ \t]*+[0-9]*+)\\([+)] )", r"\1\2", self._inline(text))
        blocks = re.split(rf"(\n[ \t]*+\n\s*+|\n(?={BULLET}))", text)
        for place in range(0, len(blocks), 2):
            item = _ITEM.fullmatch(blocks[place])
            bullet, words = (item[1], item[2]) if item else ("", blocks[place])
            # At the start of a line, these would draw a rule or open a listing.
            blocks[place] = bullet + re.sub(
                r"\A(?=[-~.]|[*_ ]++\Z)", r"\\", re.sub(r"[ \t\n]+", " ", words).strip()
            )
        return "".join(blocks).strip()

    def plain(self, text: str) -> str:
        """With no markup, and ordinary spaces in its numbers."""
        return _unmarked(plain(self.markdown(text))).replace("\u00a0", " ")

    def _inline(self, text: str, depth: int = 0) -> str:
        source, pieces, done = Markdown(f"\n.{text}"), [], 2
        for token in source.outermost(*_MARKUP) if depth < 4 else ():
            before, written = _inert(source.text[done : token.start]), self._token(source, token, depth + 1)
            pieces += [before if written else before.rstrip(" "), written]
            done = token.end
        return "".join([*pieces, _inert(source.text[done:])])

    def _token(self, source: Markdown, token: Token, depth: int) -> str:
        inside = source.inside(token)
        if token.kind == "shortcode":
            return self._value(source.text[token.start : token.end])
        if token.kind == "equation":
            return self._equation(source, token)
        if token.kind == "reference":
            return self._reference(token.name, "{} ({})") if self.standalone else f"@{token.name}"
        if token.kind == "citation":
            return self._citation(inside, depth)
        if token.kind in ("code", "escape"):
            return escape(inside if token.kind == "code" else inside[1:].replace(" ", "\u00a0"))
        words = self._inline(inside, depth)
        if self.standalone:
            return "" if token.kind == "inline note" else words
        if token.kind == "inline note":
            return f"^[{words}]"
        if token.kind == "link":
            return f"[{words}](<{token.name}>)" if _ADDRESS.fullmatch(token.name) else words
        return f"[{words}]{{.{token.name}}}" if token.name in SPANS else words

    def _value(self, shortcode: str) -> str:
        """The manuscript's own checks say what is wrong with a value, and where."""
        key, text = shortcode, ""
        with suppress(CatchAdviceError):
            source = Source("", shortcode)
            for code in (code for code in source.shortcodes if code.name == "value"):
                key = " ".join(code.words)
                text = value_text(source, code, self.values)
        self.unknown += [] if text else [key]
        return text or UNKNOWN

    def _equation(self, source: Markdown, equation: Token) -> str:
        maths = source.text[equation.start : equation.end]
        for code in source.shortcodes_in(*equation.span):
            typed = source.text[code.start : code.end]
            number = plain(self._value(typed)).replace("\\", "").replace("%", "\\%")
            maths = maths.replace(typed, f" {in_equation(number, number)}")
        maths = maths.replace("<", "\\lt{}").replace(">", "\\gt{}")
        maths = f"${maths.strip('$').strip()}$"
        return maths if _PLAIN_MATHS.fullmatch(maths) else escape(maths)

    def _reference(self, key: str, form: str) -> str:
        if is_label(key):
            words = f"the paper’s {_TARGETS.get(key[:3].lower().rstrip('-'), 'text')}"
            return words.capitalize() if key[0].isupper() else words
        return escape(form.format(*self._works[key]) if key in self._works else key)

    def _citation(self, inside: str, depth: int) -> str:
        if not self.standalone:
            return f"[{self._inline(inside, depth)}]"
        source, pieces, done = Markdown(inside), [], 0
        for cited in source.tokens("reference"):
            before = inside[done : cited.start]
            form = "{1}" if before.endswith("-") else "{} {}"
            pieces += [escape(before.removesuffix("-")), self._reference(cited.name, form)]
            done = cited.end
        return f"\\({''.join(pieces)}{escape(inside[done:])}\\)"


def in_brief(markdown: str) -> str:
    """On one line, and only its first sentences if it is long."""
    kept, length = list[str](), 0
    for sentence in sentences(markdown):
        length += len(plain(sentence).replace("\\", ""))
        if kept and length > _BRIEF:
            return " ".join([*kept, UNKNOWN])
        kept.append(re.sub(rf"\A{BULLET}(.*?)\\?\.?\Z", r"\1.", sentence))
    return " ".join(kept)


def _with_texts(part: Any, texts: Mapping[str, str]) -> Any:
    if isinstance(part, BaseModel):
        return part.model_copy(update={name: _with_texts(value, texts) for name, value in part})
    if isinstance(part, tuple):
        return tuple(_with_texts(item, texts) for item in part)
    return texts.get(part, part) if isinstance(part, str) else part


def with_plain_statements(result: Outcome, values: Values) -> Outcome:
    """A method copies each statement's Markdown into its result. This puts plain text in its place."""
    writer = Writer(values, standalone=True)
    texts = {
        statement.text: writer.plain(statement.text) for statement in values.cycle.statements(values.name)
    }
    if not texts:
        return result
    place = {"paper": values.name, "file": manuscript_file(values.name)}
    unknown = [
        open_item("no_value", f"There is no value `{key}`.", "Correct it.", key, **place)
        for key in writer.unknown
    ]
    filled: Outcome = _with_texts(result, texts)
    return filled.with_notices([*result.notices, *unknown])
