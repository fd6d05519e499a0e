"""What a record keeps of the project: all that its users wrote and that shapes these papers."""

from collections.abc import Collection, Iterable
from pathlib import Path, PurePosixPath

from catchadvice.core.project import SOURCES, source_paths
from catchadvice.core.registry import METHODS
from catchadvice.core.shipped import BASELINE, Baseline, baseline_of, files_in, paper_of
from catchadvice.core.templates import own_files

KEPT_PROJECT = "audit/project"
# One person's settings, which may hold secrets.
LOCAL_SETTINGS = "_quarto.yml.local"
_BESIDE_NOTEBOOKS = (".yml", ".bib", ".csl")
# The built-in engine runs none of these, but for wording, which runs in a sandbox.
_PASSIVE = (
    *(".j2", ".yml", ".yaml", ".bib", ".csl", ".css", ".html", ".typ", ".docx", ".pptx"),
    *(".png", ".jpg", ".jpeg", ".svg", ".ttf", ".otf", ".woff", ".woff2"),
)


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


def programs_among(files: Iterable[str]) -> list[str]:
    """Those of a project's files that may be code: notebooks, filters, and any kind that we do not know."""

    def is_passive(file: str) -> bool:
        is_manuscript = file.startswith("templates/") and file.endswith(".qmd")
        return file == BASELINE or is_manuscript or file.lower().endswith(_PASSIVE)

    return [file for file in files if not is_passive(file)]
