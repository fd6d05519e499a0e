"""The words that differ between two versions of a text."""

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher

from catchadvice.core.results import Frozen

_CONTEXT, _LONGEST = 4, 30


class TextChange(Frozen):
    """`place` is the nearest heading, page or slide. Both sides have a few words of context."""

    file: str
    place: str
    before: str
    after: str

    @property
    def novelty(self) -> int:
        """2 for a sentence added, removed or reworded, 1 if its numbers differ too, and 0 if only they do."""
        words, numbers = (
            re.findall(kind, self.before) != re.findall(kind, self.after) for kind in (r"[^\W\d]+", r"\d+")
        )
        return 2 if not (self.before and self.after) else words * (2 - numbers)

    @property
    def is_fragment(self) -> bool:
        """Added or removed whole, and no sentence.

        >>> TextChange(file="", place="", before="", after="Catch revised ● Not quantified").is_fragment
        True
        """
        return not (self.before and self.after) and not re.search(r"[.?!][”’)]*$", self.before + self.after)

    def __str__(self) -> str:
        if self.before and self.after:
            change = f"“{self.before}” is now “{self.after}”"
        else:
            change = f"“{self.before}” was removed" if self.before else f"“{self.after}” was added"
        return f"{self.place}: {change}" if self.place else change


def excerpt(words: list[str]) -> str:
    half = _LONGEST // 2
    return " ".join(words if len(words) <= _LONGEST else [*words[:half], "…", *words[-half:]])


def _words(lines: Sequence[str]) -> list[str]:
    return " ".join(re.sub(r"^#+ ", "", line) for line in lines).split()


def _sentences(lines: Sequence[str]) -> list[str]:
    return [part for line in lines for part in re.split(r"(?<=[.?!]) (?=[A-Z])", line)]


def changed_text(file: str, before: Sequence[str], after: Sequence[str]) -> Iterator[TextChange]:
    """Each is a list of lines. Spacing is no change.

    >>> print(*changed_text("", ["# Advice", "We advise no change."], ["# Advice", "We advise a cut."]))
    Advice: “We advise no change.” is now “We advise a cut.”
    """
    before, after = _sentences(before), _sentences(after)
    for tag, low, high, start, stop in SequenceMatcher(None, before, after, autojunk=False).get_opcodes():
        old, new = _words(before[low:high]), _words(after[start:stop])
        if tag == "equal" or "".join(old) == "".join(new):
            continue
        headings = [line for line in before[: low + (tag != "insert")] if re.match("#+ ", line)]
        place = " ".join(_words(headings[-1:]))
        for group in SequenceMatcher(None, old, new).get_grouped_opcodes(_CONTEXT):
            was, now = old[group[0][1] : group[-1][2]], new[group[0][3] : group[-1][4]]
            yield TextChange(file=file, place=place, before=excerpt(was), after=excerpt(now))
