"""What a record keeps of the project: all that its users wrote and that shapes these papers."""

import re
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path, PurePosixPath

from catchadvice.core.brand import BRAND_FILES
from catchadvice.core.project import SOURCES, shipped_project, source_paths
from catchadvice.core.registry import METHODS
from catchadvice.core.shipped import BASELINE, Baseline, baseline_of, files_in, paper_of
from catchadvice.core.templates import own_files
from catchadvice.papers.overrides import blocks_in, standard_wording

KEPT_PROJECT = "audit/project"
# One person's settings, which may hold secrets.
LOCAL_SETTINGS = "_quarto.yml.local"
_BESIDE_NOTEBOOKS = (".yml", ".bib", ".csl")
_OF_A_BRAND = (".png", ".jpg", ".jpeg", ".svg", ".ttf", ".otf", ".woff", ".woff2")
# These give the same output each time, and start no program.
_DESIGNS = (".j2", ".yml", ".yaml", ".bib", ".csl", ".css", ".html", ".typ", ".docx", ".pptx", *_OF_A_BRAND)
_STYLE_SHEET = "templates/html/paper.css"
_WORDING = re.compile(r"templates/methods/(\w+)/wording\.md\.j2")
_TAG_OR_LINE_END = re.compile(r"(\{%.*?%\}|\{\{.*?\}\})|\r?\n", re.DOTALL)
# An image, raw code, an attribute, a div and metadata each need one. Lone marks could join across a tag.
_MARKUP = re.compile(r"[{}<>\[\]`~\\$=]|--|::|^[-:]$")
# The index takes the style sheet in through Jinja, so a tag counts too.
_NAMES_A_FILE = re.compile(r"url|@import|[\\<$]|\{[{%]", re.IGNORECASE)


def _bears_on(names: Collection[str], file: str) -> bool:
    """A notebook's data, and the notebooks of other papers, are not ours to pass on."""
    path = PurePosixPath(file)
    if file.startswith("reports/"):
        return path.suffix in _BESIDE_NOTEBOOKS or (path.suffix in (".qmd", ".ipynb") and path.stem in names)
    return file != LOCAL_SETTINGS and (paper_of(file) in (None, *names) or not METHODS.keys() >= {*names})


def project_copies(project: Path, names: Collection[str]) -> dict[str, bytes]:
    """By their paths in a rendered folder. The baseline says which release an old override was made for."""
    settings = files_in(project, [part for part in source_paths(project) if part not in SOURCES])
    own = {file: content for file, content in own_files(project).items() if _bears_on(names, file)}
    if own and (given := baseline_of(project)).hashes:
        own[BASELINE] = Baseline(given.hashes, {}, given.papers, given.cycle).packed()
    kept = own | {file: content for file, content in settings.items() if file != LOCAL_SETTINGS}
    return {f"{KEPT_PROJECT}/{file}": content for file, content in sorted(kept.items())}


def is_manuscript(file: str) -> bool:
    return file.startswith("templates/") and file.endswith(".qmd")


def programs_among(files: Iterable[str]) -> list[str]:
    """Those of a project's files that may be code: notebooks, filters, and any kind that we do not know."""
    return [
        file
        for file in files
        if not (file == BASELINE or is_manuscript(file) or file.lower().endswith(_DESIGNS))
    ]


def _markup(wording: str) -> list[str]:
    """Its tags, and each stretch of a line that is more than prose.

    >>> _markup("We advise {{ tac }} t.\\nSee ![it](map.png)")
    ['{{ tac }}', 'See ![it](map.png)']
    """
    return [part for part in _TAG_OR_LINE_END.split(wording) if part and _MARKUP.search(part)]


def _changes_only_prose(wording: str, name: str) -> bool:
    """Whether each block is prose alone, or has just the markup of the standard block."""
    standard, expected = blocks_in(standard_wording(name)), []
    for block, source in blocks_in(wording).items():
        bare = [f"{{% block {block} %}}", "{% endblock %}"]
        expected += bare if _markup(source) == bare else _markup(standard.get(block, ""))
    return _markup(wording.replace("\r\n", "\n")) == expected


def _is_inert(file: str, content: bytes) -> bool:
    text = content.decode("utf-8-sig", "replace")
    if wording := _WORDING.fullmatch(file):
        return _changes_only_prose(text, wording[1])
    if file == _STYLE_SHEET:
        standard = (shipped_project() / file).read_text("utf-8").splitlines()
        return not any(_NAMES_A_FILE.search(line) for line in text.splitlines() if line not in standard)
    is_brands = file.lower().endswith(_OF_A_BRAND) and not file.lower().startswith(("reports/", "templates/"))
    return file in (BASELINE, *BRAND_FILES) or is_manuscript(file) or is_brands


def needing_trust(files: Mapping[str, bytes]) -> list[str]:
    """Those of a project's files that might run code, never finish, or have pandoc or Typst fetch something.

    Neither tool can be kept from an address, so this goes by what is known to be harmless.
    """
    return [file for file, content in files.items() if not _is_inert(file, content)]
