"""Reads the part of Quarto's notebook syntax that the built-in engine covers.

Blocks such as layouts and conditional content pass as they are: the filter sets them, for both engines.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain, dropwhile
from pathlib import Path
from typing import Any

from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.core.quarto_settings import as_list, flattened, merged, shared_metadata, variables
from catchadvice.legacy import filters as old_filters
from catchadvice.render import ipynb, options
from catchadvice.render.options import Line

_INLINE_CODE = re.compile(r"(?<!`)`\{python\}\s+([^`]+)`")
_OTHER_INLINE_CODE = re.compile(r"(?<!`)`\{(?!python\})\w+\}\s")
_FENCE = re.compile(r"\s*(`{3,}|~{3,})\s*(.*?)\s*$")
_SHORTCODE = re.compile(r"\{(\{\{<.*?>\}\})\}|\{\{<\s*([\w-]+)\s*(.*?)\s*>\}\}")


@dataclass(frozen=True)
class Code:
    """A Python cell or, if `inline`, an expression within a line of prose."""

    start: Line
    source: str
    options: dict[str, Any] = field(default_factory=dict)
    inline: bool = False
    first_line: int = 1


@dataclass(frozen=True)
class Shortcodes:
    """What `var` and `meta` can give."""

    values: Mapping[str, Mapping[str, str]]

    def fill(self, text: str, line: Line) -> str:
        return _SHORTCODE.sub(lambda found: found[1] or self._value(found, line), text)

    def fill_known(self, text: str, line: Line) -> str:
        """For code and its output, where any other shortcode is text."""
        return _SHORTCODE.sub(
            lambda found: self._value(found, line) if found[2] in self.values else found[0], text
        )

    def within(self, value: Any, line: Line) -> Any:
        if isinstance(value, dict):
            return {key: self.within(item, line) for key, item in value.items()}
        if isinstance(value, list):
            return [self.within(item, line) for item in value]
        return self.fill(value, line) if isinstance(value, str) else value

    def _value(self, found: re.Match[str], line: Line) -> str:
        kind, name = found[2], found[3].strip("\"'")
        if kind in ("include", "pagebreak"):
            raise line.problem(f"`{kind}` needs a line of its own.", "Move it.")
        if kind == "env":
            raise line.problem(
                "The audit record cannot hold the environment.", "Use `var` and _variables.yml."
            )
        if kind == "video":
            raise line.problem("A paper must read offline and in print.", "Link to the video.")
        if kind not in self.values:
            raise line.uncovered(f"`{found[0][:50]}`")
        if name not in (known := self.values[kind]):
            where = "_variables.yml" if kind == "var" else "The front matter"
            raise line.problem(f"{where} has no `{name}`.", suggest(name, known) if known else "Add it.")
        return known[name]


@dataclass(frozen=True)
class Notebook:
    """`front` holds what it inherits from the project too. `parts` are its Markdown and code, in order."""

    front: dict[str, Any]
    parts: list[str | Code]
    shortcodes: Shortcodes

    @property
    def cells(self) -> list[Code]:
        return [part for part in self.parts if isinstance(part, Code)]


def _numbered(source: str, label: str) -> list[Line]:
    if label.endswith(".ipynb"):
        return ipynb.as_lines(source, label)
    return [Line(label, *numbered) for numbered in enumerate(source.splitlines(), 1)]


def _lines(path: Path, project: Path, including: tuple[Path, ...] = ()) -> Iterator[Line]:
    label = path.relative_to(project).as_posix()
    try:
        source = path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(Problem("It is not UTF-8 text.", "Save it as UTF-8.", label)) from None
    for line in _numbered(source, label):
        shortcode = _SHORTCODE.fullmatch(line.text.strip())
        if shortcode and shortcode[2] == "include":
            named = shortcode[3].strip("\"'")
            target = (project / named[1:] if named.startswith("/") else path.parent / named).resolve()
            if not target.is_file() or not target.is_relative_to(project) or target in (*including, path):
                remedy = "Name a file in reports/ or templates/ that does not include this one."
                raise line.problem(f"Cannot include {named}.", remedy)
            yield from _lines(target, project, (*including, path))
        elif shortcode and shortcode[2] == "pagebreak":
            yield replace(line, text="::: page-break\n:::")
        else:
            yield line


def _until(lines: Iterator[Line], opening: Line, mark: str) -> list[Line]:
    """The lines before the one that closes `mark`."""
    inside: list[Line] = []
    for line in lines:
        if line.text.strip().startswith(mark) and not line.text.strip().strip(mark[0]):
            return inside
        inside.append(line)
    raise opening.problem(f"This {mark} is never closed.", "Close it.")


def _front_lines(lines: list[Line]) -> tuple[list[Line], Iterator[Line]]:
    """The front matter's lines, and the rest."""
    rest = dropwhile(lambda line: not line.text.strip(), lines)
    first = next(rest, None)
    if first and first.text.strip() == "---":
        return _until(rest, first, "---"), rest
    return [], chain([first] if first else [], rest)


def _shortcodes(project: Path, front: dict[str, Any]) -> Shortcodes:
    return Shortcodes({"var": variables(project), "meta": flattened(front)})


def front_matter(path: Path, project: Path) -> dict[str, Any]:
    """A notebook's own front matter, unchecked, since either engine may have rendered it."""
    source = path.read_text(encoding="utf-8-sig", errors="replace")
    lines, _ = _front_lines(_numbered(source, f"reports/{path.name}"))
    front = options.parse(lines, "", "front-matter key")
    shortcodes = _shortcodes(project, merged(shared_metadata(project), front))
    return {
        key: shortcodes.fill_known(value, lines[0]) if isinstance(value, str) else value
        for key, value in front.items()
    }


def _cell(opening: Line, body: list[Line], front: dict[str, Any], shortcodes: Shortcodes) -> Code:
    count = next((place for place, line in enumerate(body) if not line.text.startswith("#|")), len(body))
    given = options.parse(body[:count], "#|", "cell option")
    options.require_known(given, options.CELL_OPTIONS, body, "cell option")
    source = "\n".join(line.text for line in body[count:])
    settled = options.execute_options(front) | shortcodes.within(given, opening)
    return Code(opening, source, settled, first_line=body[count].number if body[count:] else opening.number)


def _prose(line: Line, shortcodes: Shortcodes, uncovered: list[re.Pattern[str]]) -> Iterator[str | Code]:
    for pattern in uncovered:
        if found := pattern.search(line.text):
            raise line.uncovered(f"`{line.text[found.start() :].strip()[:50]}`")
    for place, part in enumerate(_INLINE_CODE.split(line.text + "\n")):
        if not place % 2 and "{{<" in _SHORTCODE.sub("", part):
            raise line.problem("This shortcode does not end on its line.", "Close it with `>}}`.")
        yield Code(line, part, inline=True) if place % 2 else shortcodes.fill(part, line)


def read_notebook(path: Path, project: Path) -> Notebook:
    """With includes and shortcodes filled in."""
    whole = list(_lines(path.resolve(), project.resolve()))
    heading, lines = _front_lines(whole)
    own = options.parse(heading, "", "front-matter key")
    options.check_front(own, heading, "\n".join(line.text for line in whole))
    shared = shared_metadata(project)
    front = merged(shared, own)
    if "bibliography" in shared:
        front["bibliography"] = [*as_list(shared["bibliography"]), *as_list(own.get("bibliography"))]
    front = _shortcodes(project, front).within(front, Line(f"reports/{path.name}", 1, ""))
    shortcodes = _shortcodes(project, front)
    uncovered = [_OTHER_INLINE_CODE, *([old_filters.UNCOVERED] * old_filters.has_old_filters(project))]
    parts: list[str | Code] = []
    for line in lines:
        fence = _FENCE.match(line.text)
        if not fence or "`" in fence[2]:
            parts += _prose(line, shortcodes, uncovered)
        elif fence[2] == "{python}":
            parts.append(_cell(line, _until(lines, line, fence[1]), front, shortcodes))
        elif fence[2] in ("{mermaid}", "{ojs}"):
            raise line.problem(f"A paper cannot draw a cell of the kind {fence[2]}.", "Save it as an image.")
        elif re.match(r"\{\w", fence[2]):
            raise line.uncovered(f"cells of the kind {fence[2]}")
        else:
            block = "\n".join(
                [line.text, *(inside.text for inside in _until(lines, line, fence[1])), fence[1]]
            )
            # Double braces show a cell, fences and all, without running it.
            shown = re.sub(r"(?<=```)\{(\{\w+\})\}", r"\1", block)
            if fence[2].startswith("{{"):
                shown = f"{fence[1]}`\n{shown}\n{fence[1]}`"
            parts.append(
                (shown if "shortcodes=false" in line.text else shortcodes.fill_known(shown, line)) + "\n"
            )
    return Notebook(front, parts, shortcodes)
