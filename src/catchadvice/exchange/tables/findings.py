"""What one attempt at reading one table found."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from catchadvice.core.errors import Problem
from catchadvice.core.notices import Notice, open_item
from catchadvice.exchange import limits
from catchadvice.exchange.layout import Table


class Fault(NamedTuple):
    row: int | None
    message: str
    remedy: str
    column: str | None = None


@dataclass
class Findings:
    """`place` is the path for problems. Notices reach the paper, which shows the file's `name` alone."""

    place: str
    name: str
    problems: list[Problem] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    left_out: dict[str, int] = field(default_factory=dict)
    sound_rows: Table | None = None

    def refuse(self, message: str, remedy: str, row: int | None = None, column: str | None = None) -> None:
        self.problems.append(Problem(message, remedy, self.place, row, column))

    def refuse_each(self, faults: Sequence[Fault], column: str | None = None) -> None:
        """Each fault up to a limit, and then the rows of the rest."""
        for fault in faults[: limits.PROBLEMS_PER_COLUMN]:
            self.refuse(fault.message, fault.remedy, fault.row, fault.column or column)
        if rest := faults[limits.PROBLEMS_PER_COLUMN :]:
            rows = name_rows(fault.row for fault in rest if fault.row)
            self.refuse(f"Faults follow in {len(rest):,} more: {rows}.", rest[0].remedy, None, column)

    def tell(self, notice: Notice) -> None:
        """Its message ends a sentence that starts with the file's name."""
        subject, message = f"{self.name}.{notice.subject}".rstrip("."), f"In {self.name}, {notice.message}"
        self.notices.append(notice.model_copy(update={"subject": subject, "message": message}))

    def query(
        self, code: str, message: str, remedy: str = "", subject: object = "", value: float | None = None
    ) -> None:
        """An open item: the table can be read, but may not hold what it seems to."""
        self.tell(open_item(code, message, remedy, subject, value=value))

    def note(self, sentence: str) -> None:
        self.notes.append(sentence)


def name_rows(rows: Iterable[int], most: int = 12) -> str:
    """
    >>> name_rows([2]), name_rows([2, 3, 4, 9])
    ('row 2', 'rows 2-4, 9')
    """
    numbers = sorted(set(rows))
    runs = [[row for _, row in run] for _, run in groupby(enumerate(numbers), lambda at: at[1] - at[0])]
    spans = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:most]]
    more = f" and {sum(map(len, runs[most:])):,} more" if runs[most:] else ""
    return f"row{'s' * (len(numbers) > 1)} {', '.join(spans)}{more}"


def quote(text: str, most: int = 60) -> str:
    """A user's text on one short line, with no character that a terminal would act on."""
    shown = "".join(sign if sign.isprintable() else "?" for sign in " ".join(text[: 4 * most].split()))
    return f"`{shown[: most - 3]}...`" if len(shown) > most else f"`{shown}`"


def yaml_quoted(text: str) -> str:
    """A header as it would be typed in cycle.yml."""
    return text if re.fullmatch(r"\w[\w ()./+-]*", text) else "'" + text.replace("'", "''") + "'"


def is_doubt(remedy: str) -> bool:
    """Whether a remedy offers two readings, between which one setting chooses for the whole column."""
    return remedy.startswith("For ")


def setting(text: str) -> str:
    return f"set `{text}` for this file in cycle.yml"


def skipping(title: str) -> str:
    return setting(f"skip_columns: [{yaml_quoted(title)}]")
