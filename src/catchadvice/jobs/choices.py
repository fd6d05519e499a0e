"""What a render is to make, and where."""

from collections.abc import Collection, Sequence
from pathlib import Path

from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.core.project import EXAMPLE, shipped_project
from catchadvice.core.quarto_settings import flattened, profiles, shared_metadata
from catchadvice.core.registry import METHODS
from catchadvice.exchange.cycle import CYCLE_FILE, Cycle
from catchadvice.exchange.records.chain import holds_another
from catchadvice.exchange.rendered import RECORD_FILE
from catchadvice.legacy.filters import has_old_filters, never_rendered_own_notebooks
from catchadvice.papers.own import own_notebooks

_OUTPUT = Path("_output")


def chosen(what: str, given: Sequence[str], known: Collection[str]) -> tuple[str, ...]:
    unknown = [name for name in given if name not in known]
    if unknown:
        raise InputError(
            *(Problem(f"There is no {what} named `{name}`.", suggest(name, known)) for name in unknown)
        )
    return tuple(name for name in known if name in given)


def _check_own(name: str, project: Path) -> None:
    if name.casefold() in ("index", *METHODS, *(f"{method}-sheet" for method in METHODS)):
        problem = "A render needs this name for a file of its own.", "Rename the notebook."
    elif has_old_filters(project):
        problem = "This project's filters cannot set a notebook of your own.", "Run `catchadvice upgrade`."
    else:
        return
    raise InputError(Problem(*problem, f"reports/{name}.qmd"))


def paper_names(cycle: Cycle, papers: Sequence[str], project: Path) -> tuple[str, ...]:
    """With no `papers`, one for each of the cycle's sections and for each of the user's own notebooks."""
    own = own_notebooks(project)
    for name in papers:
        if name not in (*METHODS, *own) and (project / "reports" / f"{name}.ipynb").is_file():
            remedy = "Make one with `quarto convert` or `jupytext --to qmd`."
            raise InputError(Problem("A paper's notebook is a .qmd file.", remedy, f"reports/{name}.ipynb"))
    every = [*cycle.sections, *([] if never_rendered_own_notebooks(project) else own)]
    names = chosen("paper", papers or every, [*METHODS, *own])
    if not names:
        remedy = f"Add one of {', '.join(METHODS)}."
        raise InputError(Problem("It has no section for a paper.", remedy, str(cycle.path)))
    for name in names:
        if name in own:
            _check_own(name, project)
            continue
        cycle.require(name)
    return names


def default_cycle(project: Path) -> Path:
    own = sorted(file.parent for file in project.glob(f"{EXAMPLE.parent}/*/{CYCLE_FILE}"))
    return project / EXAMPLE if project / EXAMPLE in own else own[-1] if own else shipped_project() / EXAMPLE


def default_folder(path: Path, cycle: Cycle) -> Path:
    """_output/2023, or _output/flathead-2023 and so on where that holds another cycle's papers."""
    parts = (path if path.is_dir() else path.parent).resolve().parts[1:] or ("cycle",)
    folders = [_OUTPUT / "-".join(parts[-count:]) for count in range(1, len(parts) + 1)]
    free = [folder for folder in folders if not holds_another(folder, cycle)] or folders[-1:]
    # A cycle keeps its folder, even if a shorter name has since come free.
    return next((folder for folder in free if (folder / RECORD_FILE).is_file()), free[0])


def unused_settings(project: Path, cycle: Cycle, engine: str) -> list[str]:
    """A sentence on each. A misspelt profile, for one, would publish what it was meant to hide."""
    active, shared = profiles(project), shared_metadata(project)
    sources = [*project.glob("reports/**/*.*md"), *project.glob("templates/**/*.qmd")] if active else []
    texts = [*cycle.texts.values(), *(path.read_bytes() for path in sources)]
    notes = [
        f"Nothing in the project uses the profile `{name}`. Check its spelling."
        for name in active
        if not (project / f"_quarto-{name}.yml").exists()
        and name not in flattened(shared.get("profile")).values()
        and not any(b"-profile=" in text and name.encode() in text for text in texts)
    ]
    if engine == "builtin" and not has_old_filters(project):
        ours, theirs = flattened(shared_metadata(shipped_project())), flattened(shared)
        notes += [
            f"The built-in engine does not read `{key}` in _quarto.yml. Use `--engine quarto` for it."
            for key in theirs
            if key.startswith(("format.", "filters."))
            and key not in ours
            and not theirs[key].startswith("templates/")
            and "pdf-standard" not in key
        ]
    return notes
