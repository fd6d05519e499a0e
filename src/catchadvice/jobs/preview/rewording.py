"""Puts a change of plain words straight into the last page, which saves pandoc's second.

Most saves are of that kind. At the least doubt this gives None, and the whole page is made again.
"""

import json
import os
import re

from catchadvice.papers.identity import IDENTIFIERS

_SEALED = re.compile(r"``` manuscript\n(\w+)\n```")
# Words and punctuation that mean nothing to Markdown, and that HTML prints as they are.
_PLAIN = re.compile(r"(?:[^\W_]|[ \n,;()%?!]|(?<!\.)\.(?!\.)|(?<=\w)[:-](?=[ \w]))++")
# A line that could be a list, a caption or a listing, or that ends in a line break.
_NOT_PROSE = re.compile(r"(?<=\n)(?!\n|\Z|\[[^^]|[^\W\d_]++[ ,])|  \n")
_TAG = re.compile(r"<(/?)\w")
# Fewer characters than this could stand for something else in the page.
_SHORTEST = 20


def _opened(markdown: str) -> tuple[str, str]:
    """The authors' text, and all the rest less the identifier."""
    if not (found := _SEALED.search(markdown)):
        return "", markdown
    sealed = json.loads(bytes.fromhex(found[1]))
    text, _ = sealed.pop("text"), sealed.pop("source")
    return text, IDENTIFIERS.sub("", markdown.replace(found[1], json.dumps(sealed)))


def _changed_run(old: str, new: str) -> tuple[int, int] | None:
    """Where the plain words around the change lie in `old`: from their start, and from its end."""
    before = len(os.path.commonprefix([old, new]))  # noqa: RUF071
    after = len(os.path.commonprefix([old[before:][::-1], new[before:][::-1]]))  # noqa: RUF071
    runs = (run for run in _PLAIN.finditer(old) if run.start() <= before and len(old) - after <= run.end())
    if not (run := next(runs, None)):
        return None
    # A word that touches markup may be part of it, so the run starts and ends with white space.
    inside = re.search(r"\s.*\s", run[0], re.DOTALL)
    start, end = (run.start() + place for place in inside.span()) if inside else (len(old), 0)
    return (start, len(old) - end) if start < before and len(old) - end <= after else None


def _edges(run: str) -> list[int]:
    """Whether it starts and ends with nothing, a space, a new line or a new paragraph."""
    spaces = run[: len(run) - len(run.lstrip())], run[len(run.rstrip()) :]
    return [min(space.count("\n"), 2) + bool(space) for space in spaces]


def _as_html(run: str) -> str:
    return "</p>\n<p>".join(" ".join(words.split()) for words in re.split(r"\n{2,}", run.strip()))


def _is_in_paragraph(page: str, place: int) -> bool:
    """Directly, and not within an equation, a link or the like."""
    since = page[page.rfind("<p>", 0, place) + 1 : place]
    depths = [-1 if tag[1] else 1 for tag in _TAG.finditer(since)]
    return "</p>" not in since and not sum(depths) and since.rfind("<") < since.rfind(">")


def reworded(page: str, old_markdown: str, new_markdown: str) -> str | None:
    """The `page` of `old_markdown`, as that of `new_markdown`. It may lack a no-break space."""
    (old, rest), (new, new_rest) = _opened(old_markdown), _opened(new_markdown)
    if rest != new_rest or not (found := _changed_run(old, new)):
        return None
    start, tail = found
    was, now = old[start : len(old) - tail], new[start : len(new) - tail]
    first_word = start + len(was) - len(was.lstrip())
    opening = "\n" + old[max(0, old.rfind("\n\n", 0, first_word)) : start]
    is_plain = _PLAIN.fullmatch(now) and now.strip() and _edges(was) == _edges(now)
    if not is_plain or any(_NOT_PROSE.search(opening + run) for run in (was, now)):
        return None
    was, now = _as_html(was), _as_html(now)
    is_unique = len(was) >= _SHORTEST and page.count(was) == 1 and was not in " ".join(rest.split())
    if not is_unique or _as_html(old).count(was) != 1 or not _is_in_paragraph(page, page.index(was)):
        return None
    page = page.replace(was, now)
    for pair in set(zip(*map(IDENTIFIERS.findall, (old_markdown, new_markdown)), strict=True)):
        page = page.replace(*pair)
    return page
