"""What the user must be told. Logic reads a notice's `code` and `kind`, and never its words."""

import json
from typing import Any, Literal

from catchadvice.core.errors import Problem
from catchadvice.core.frozen import Frozen

# A fault stops the job, an open item stops `finalise`, and a fact stops nothing.
Kind = Literal["fault", "open", "fact"]


class Notice(Frozen):
    """`subject` tells apart those of one code, such as by stock or year.

    `value` is the evidence, where one number stands for it: an answer lapses when that changes.
    `answer` is the authors' reason for letting an open item stand.
    """

    code: str
    kind: Kind
    message: str
    remedy: str = ""
    subject: str = ""
    value: float | None = None
    paper: str | None = None
    file: str | None = None
    row: int | None = None
    line: int | None = None
    column: str | None = None
    answer: str | None = None

    @property
    def id(self) -> str:
        """What `confirmed` in cycle.yml calls it. A query's subject is its whole name."""
        if self.code == "query":
            return self.subject
        return ".".join(filter(None, (self.paper, self.code, self.subject)))

    @property
    def is_open(self) -> bool:
        return self.kind == "open" and self.answer is None

    @property
    def place(self) -> str:
        within = {"row": self.row, "line": self.line, "column": self.column}
        parts = [self.file, *(f"{word} {at}" for word, at in within.items() if at)]
        return ", ".join(filter(None, parts))

    @property
    def how_to_answer(self) -> str:
        """The entry to put under `confirmed` in cycle.yml."""
        key = "query" if self.code == "query" else "item"
        value = "" if self.value is None else f", value: {self.value:.12g}"
        return f"- {{{key}: {json.dumps(self.id, ensure_ascii=False)}{value}, reason: ...}}"

    def about(self, subject: str) -> "Notice":
        """The same, said of one stock or fishery among several."""
        named = ".".join(filter(None, (subject, self.subject)))
        return self.model_copy(update={"subject": named, "message": f"{subject}: {self.message}"})

    def as_problem(self) -> Problem:
        return Problem(self.message, self.remedy, self.place or None)

    def __str__(self) -> str:
        place = f"{'Query on ' * (self.code == 'query')}{self.place}: " if self.place else ""
        ending = f"Confirmed: {self.answer}" if self.answer else self.remedy
        return f"{place}{self.message} {ending}".rstrip()


def fault(problem: Problem) -> Notice:
    place: dict[str, Any] = {key: getattr(problem, key) for key in ("file", "row", "column")}
    return Notice(code="input", kind="fault", message=problem.message, remedy=problem.remedy, **place)


def open_item(code: str, message: str, remedy: str = "", subject: object = "", **place: Any) -> Notice:
    """Something to mend, or to answer with a reason, before the paper is tabled."""
    return Notice(code=code, kind="open", message=message, remedy=remedy, subject=str(subject), **place)


def fact(code: str, message: str, remedy: str = "", subject: object = "", **place: Any) -> Notice:
    """Something true of this year that nobody need mend."""
    return Notice(code=code, kind="fact", message=message, remedy=remedy, subject=str(subject), **place)
