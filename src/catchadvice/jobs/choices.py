"""What a render is to make, and where."""

import json
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.core.hashing import sha256
from catchadvice.core.project import EXAMPLE, shipped_project
from catchadvice.core.quarto_settings import flattened, profiles, shared_metadata
from catchadvice.core.registry import METHODS
from catchadvice.core.shipped import baseline_of
from catchadvice.core.templates import own_files
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.records.chain import holds_another
from catchadvice.exchange.rendered import RECORD_FILE
from catchadvice.legacy.filters import has_old_filters, never_rendered_own_notebooks
from catchadvice.papers.own import notebook_file, own_notebooks
from catchadvice.render.parameters import default_parameters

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
    raise InputError(Problem(*problem, f"reports/{notebook_file(project, name).name}"))


def paper_names(cycle: Cycle, papers: Sequence[str], project: Path) -> tuple[str, ...]:
    """With no `papers`, one for each of the cycle's sections and for each of the user's own notebooks."""
    own = own_notebooks(project)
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


def settled_parameters(project: Path, names: Sequence[str], given: Mapping[str, Any]) -> dict[str, Any]:
    """Those `given`, and else any `cycle` and `overrides` that users have set in these notebooks.

    The methods' notebooks decide, if there are any. `cycle` is left out where the newest is to be taken.
    """
    edited, as_given = own_files(project), (EXAMPLE.as_posix(), baseline_of(project).cycle)
    found: dict[str, Any] = {}
    for name in [name for name in names if name in METHODS] or names:
        file = notebook_file(project, name)
        defaults = default_parameters(file) if f"reports/{file.name}" in edited else {}
        if (cycle := defaults.get("cycle")) and not str(cycle).endswith(as_given):
            beside = file.parent / str(cycle)
            found.setdefault("cycle", beside.resolve() if beside.exists() else project / str(cycle))
        if overrides := defaults.get("overrides"):
            found.setdefault("overrides", overrides)
    return found | {key: value for key, value in given.items() if value is not None}


def what_if_folder(cycle: Cycle) -> str:
    """The same overrides always have the same folder."""
    return f"what-if-{sha256(json.dumps(cycle.settings.overridden, sort_keys=True).encode())[:6]}"


def default_folder(path: Path, cycle: Cycle) -> Path:
    """_output/2023, or _output/flathead-2023 and so on where that holds another cycle's papers."""
    parts = (path if path.is_dir() else path.parent).resolve().parts[1:] or ("cycle",)
    ending = [what_if_folder(cycle)] if cycle.settings.overridden else []
    folders = [_OUTPUT / "-".join([*parts[-count:], *ending]) for count in range(1, len(parts) + 1)]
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
