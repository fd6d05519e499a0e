"""Lists what a manuscript can use."""

import re
from collections.abc import Iterator
from textwrap import shorten

from catchadvice.jobs.draft import Draft
from catchadvice.papers.live import numbers_in, plain
from catchadvice.papers.manuscript.numbers import shortcode, shortcode_for
from catchadvice.papers.manuscript.standard_text import exhibit_shortcode, hyphenated
from catchadvice.papers.values import Value
from catchadvice.papers.wording import EXHIBIT

_LONGEST_LIST = 2


def _gist(markdown: str) -> str:
    text = re.sub(
        r"\\(?=\W)|\*\*|^[#:]+| ?\{#.*?\}", "", plain(EXHIBIT.sub("", markdown)), flags=re.MULTILINE
    )
    instead = "(figures or tables alone)" if EXHIBIT.search(markdown) else "(no text in this cycle)"
    return shorten(text, 70, placeholder=" …") or instead


def _section(title: str, rows: list[tuple[str, str]]) -> Iterator[str]:
    width = min(48, max((len(code) for code, _ in rows), default=0))
    yield from (title, *(f"  {code:<{width}}  {about}" for code, about in rows), "")


def _value_row(root: Value, value: Value) -> tuple[str, str]:
    shown = value.live().text if value.is_number else shorten(value.content, 50, placeholder=" …")
    return shortcode(root.lasting_path(value.key.partition(".")[2])), shown


def on_offer(paper: Draft) -> Iterator[str]:
    """Lines to print."""
    passages, root = paper.passages, Value(paper.name, paper.passages.result)
    texts = {block: passages.get(block).text for block in passages.blocks}
    yield from _section(
        "Passages",
        [(f"{{{{< standard {hyphenated(block)} >}}}}", _gist(text)) for block, text in texts.items()],
    )
    for title, prefix in (("Figures", "fig-"), ("Tables", "tbl-")):
        exhibits = [one for label, one in passages.exhibits().items() if label.startswith(prefix)]
        yield from _section(title, [(exhibit_shortcode(one.label), _gist(one.caption)) for one in exhibits])
    printed = [number for text in texts.values() for number in numbers_in(text)]
    keys = {number.key for number in printed}
    rows = {shortcode_for(number, passages): number.text for number in printed}
    yield from _section("Values, as the standard text prints them", list(rows.items()))
    others = [_value_row(root, value) for value in root.leaves(_LONGEST_LIST) if value.key not in keys]
    yield from _section("Other values (a long list shows its first item; -1 is the last)", others)
    yield "A value takes digits=1, unit=false, abs=true, signed=true, or a format such as format=percent."
    if names := [name for name in paper.cycle.sections if name != paper.name]:
        yield f"For another paper's value, put its name and a dot before the key: {', '.join(names)}."
