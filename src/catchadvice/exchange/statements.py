"""What the authors conclude in a manuscript: each `.judgement`, `.issue` and `.recommendation`."""

import re
from contextlib import suppress
from functools import lru_cache

from catchadvice.core.errors import InputError
from catchadvice.core.frozen import Frozen
from catchadvice.core.markdown import Markdown, Token, replaced, within, without_comments
from catchadvice.exchange.authored import MOST_MARKS, read_manuscript

KINDS = ("judgement", "issue", "recommendation")
MOST_STATEMENTS, MOST_CHARACTERS = 200, 20_000


class Statement(Frozen):
    """One div. `text` is its Markdown, with its footnotes written inline and no comments."""

    kind: str
    options: dict[str, str]
    text: str = ""

    @property
    def subject(self) -> str:
        """The check, issue or block that it is about. A recommendation on next year's TAC has none."""
        return next((self.options[key] for key in ("check", "issue", "id", "for") if key in self.options), "")

    @property
    def lacking(self) -> list[str]:
        """What is still to be filled in. Until then it is no part of the result."""
        blank = [f"`{key}`" for key, value in self.options.items() if not value.strip()]
        return blank + ["its text"] * (not self.text)

    @property
    def opening(self) -> str:
        """
        >>> Statement(kind="issue", options={"id": "fleet"}).opening
        '::: {.issue id="fleet"}'
        """
        quoted = (
            f"{key}='{value}'" if '"' in value else f'{key}="{value}"' for key, value in self.options.items()
        )
        return f"::: {{{' '.join([f'.{self.kind}', *quoted])}}}"

    def with_options(self, **options: str) -> "Statement":
        return self.model_copy(update={"options": self.options | options})


def statements_in(manuscript: Markdown) -> list[tuple[Token, Statement]]:
    """Each with its div. The manuscript's own checks report any beyond the limits."""
    divs = [div for div in manuscript.divs if div.name in KINDS][:MOST_STATEMENTS]
    notes = manuscript.tokens("note text")[:MOST_MARKS] if divs else []
    note_texts = {note.name: " ".join(manuscript.uncommented[slice(*note.inside)].split()) for note in notes}
    found = []
    for div in divs:
        start, end = div.inside[0], min(div.inside[1], div.inside[0] + MOST_CHARACTERS)
        changes = [(note, "") for note in within(notes, start, end)]
        marks = within(manuscript.note_marks, start, end)[:20]
        changes += [(mark, f"^[{note_texts.get(mark.name, '')[:MOST_CHARACTERS]}]") for mark in marks]
        text = replaced(
            manuscript.uncommented[start:end],
            ((old.start - start, old.end - start, new) for old, new in changes),
        )
        text = re.sub("[\ufdd0-\ufdef]", "\ufffd", without_comments(text)).strip()
        found.append((div, Statement(kind=div.name, options=div.options, text=text)))
    return found


@lru_cache(maxsize=16)
def written_statements(content: bytes) -> tuple[tuple[int, Statement], ...]:
    """Those of a manuscript's bytes that are filled in, each with its line."""
    with suppress(InputError):
        manuscript = read_manuscript(content, "")
        return tuple(
            (manuscript.line(div.start), statement)
            for div, statement in statements_in(manuscript)
            if not statement.lacking
        )
    return ()


def quoted_papers(statement: Statement) -> set[str]:
    """The first step of each value's key, which may be another paper's name."""
    codes = Markdown(statement.text).shortcodes
    return {word.partition(".")[0] for code in codes for word in code.words}
