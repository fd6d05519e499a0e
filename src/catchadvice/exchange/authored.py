"""The authors' files in a cycle's folder: manuscripts, NAME-BLOCK.md texts, and the files that those use."""

import posixpath
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

from catchadvice.core.errors import InputError, Problem
from catchadvice.core.markdown import Markdown, Token
from catchadvice.core.registry import METHODS
from catchadvice.exchange.decoding import decode_text
from catchadvice.exchange.files import as_stored, read_file

_USABLE = (".png", ".jpg", ".jpeg", ".svg", ".csv", ".tsv", ".bib")
# The limits of a manuscript, which docs/reference/manuscripts.md states.
MOST_CHARACTERS, MOST_MARKS = 500_000, 5_000
_QUOTED = re.compile(r""""([^"\n]{1,250}+)"|'([^'\n]{1,250}+)'""")
_NAME_IN_YAML = re.compile(r""""([^"\n]++)"|'([^'\n]++)'|([^\s"'\[\],]++)""")


def plain_path(path: str) -> str:
    return posixpath.normpath(path.replace("\\", "/"))


def manuscript_file(name: str) -> str:
    return f"{name}.qmd"


def standard_file(name: str) -> str:
    """It keeps the standard text that a manuscript has reworded."""
    return f"{name}.standard.md"


def require_readable(manuscript: str, file: str) -> None:
    if len(manuscript) > MOST_CHARACTERS:
        raise InputError(Problem(f"It has over {MOST_CHARACTERS:,} characters.", "Shorten it.", file))


def read_manuscript(content: bytes, file: str) -> Markdown:
    text = decode_text(content, file)
    require_readable(text, file)
    return Markdown(text)


def with_line_ends_of(earlier: bytes, text: str) -> bytes:
    return text.replace("\n", "\r\n" if b"\r" in earlier else "\n").encode()


def image_path(manuscript: Markdown, target: Token) -> str:
    return plain_path(unquote(manuscript.inside(target)))


def read_inside(folder: Path, file: str) -> bytes:
    """A file of `folder`. A cycle may come from a stranger, so neither a path nor a link may lead out."""
    inside = not re.match(r"/|\.\.(/|$)|[A-Za-z][\w+.-]*:", file)
    with suppress(OSError, ValueError, RuntimeError):
        inside = inside and as_stored(folder / file).resolve().is_relative_to(folder.resolve())
    if not inside:
        raise InputError(Problem("It lies outside the cycle's folder.", "Put a copy in that folder.", file))
    return read_file(folder / file, file)


def named_files(manuscript: Markdown) -> Iterator[str]:
    """The images, tables and bibliographies that a manuscript names."""
    targets = filter(None, map(manuscript.target, manuscript.tokens("image")))
    paths = [image_path(manuscript, target) for target in targets]
    paths += [
        plain_path(word) for code in manuscript.shortcodes if code.name == "table" for word in code.words
    ]
    for line in manuscript.text[: manuscript.body_start].splitlines():
        names = line.strip().removeprefix("bibliography:").removeprefix("- ").strip()
        found = (names, *map("".join, _NAME_IN_YAML.findall(names)))
        paths += [plain_path(name) for name in found if name.lower().endswith(".bib")]
    return (path for path in list(dict.fromkeys(paths))[:MOST_MARKS] if path.lower().endswith(_USABLE))


def files_in_code(manuscript: Markdown, folder: Path) -> Iterator[str]:
    """The files of `folder` whose whole paths stand in quotes in a manuscript's Python. Nothing is run."""
    code = (
        manuscript.text[token.start : token.end]
        for token in manuscript.not_prose
        if "{python}" in manuscript.text[token.start : token.end].partition("\n")[0]
    )
    quoted = dict.fromkeys(plain_path("".join(found)) for text in code for found in _QUOTED.findall(text))
    for path in list(quoted)[:MOST_MARKS]:
        with suppress(OSError, ValueError):
            if path != "cycle.yml" and not re.search(r"(^|/)\.", path) and (folder / path).is_file():
                yield path


def read_authored(folder: Path) -> dict[str, bytes]:
    """By their paths in `folder`. A named file that cannot be read is reported when its paper is made."""
    patterns = [
        pattern
        for name in METHODS
        for pattern in (manuscript_file(name), standard_file(name), f"{name}-*.md")
    ]
    names = sorted(path.name for pattern in patterns for path in folder.glob(pattern))
    texts = {name: read_inside(folder, name) for name in names}
    for name in filter(lambda name: name.endswith(".qmd"), names):
        used = sorted(path.name for path in folder.glob("*.bib") if not path.name.startswith("."))
        with suppress(InputError):
            manuscript = read_manuscript(texts[name], name)
            used += [*named_files(manuscript), *files_in_code(manuscript, folder)]
        for file in used:
            with suppress(InputError):
                texts[file] = read_inside(folder, file)
    return texts
