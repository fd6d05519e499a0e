"""What a render ran on: versions, templates and git commits. Nothing here names a user or a machine."""

import json
import platform
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

import catchadvice
from catchadvice.core.git import head_commit, is_clean
from catchadvice.core.hashing import sha256, source_hash
from catchadvice.core.project import SOURCES, shipped_project, source_paths
from catchadvice.core.release import FIRST_RELEASES, release_commit
from catchadvice.core.shipped import files_in
from catchadvice.exchange.records.model import Commit, Environment, Record

# These come with the declared libraries, and can change a number or a paper's bytes.
_INDIRECT = ("llvmlite", "jaxlib", "pydantic-core", "contourpy", "kiwisolver", "ziafont", "latex2mathml")


def _plain_name(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def _installed() -> dict[str, str]:
    """From the folders' names, as reading each one's metadata would slow every render."""
    stems = [
        path.stem for folder in reversed(sys.path) if folder for path in Path(folder).glob("*-*.dist-info")
    ]
    found = {_plain_name(name): version for name, version in (stem.split("-", 1) for stem in stems)}
    return dict(sorted(found.items()))


def _libraries(installed: dict[str, str]) -> dict[str, str]:
    required: list[str] = []
    with suppress(metadata.PackageNotFoundError):
        required = metadata.requires("catchadvice") or []
    names = {re.split(r"[^\w.-]", line)[0] for line in required if not re.search(r"extra == .test.", line)}
    wanted = sorted({*names, *_INDIRECT, "numpy", "scipy"} - {"catchadvice"})
    return {name: installed[_plain_name(name)] for name in wanted if _plain_name(name) in installed}


def _processor() -> str:
    """Its model, and the last of the instruction sets that NumPy uses on it."""
    import numpy as np

    model = ""
    with suppress(OSError), Path("/proc/cpuinfo").open(encoding="utf-8") as lines:
        model = next((line.partition(":")[2].strip() for line in lines if line.startswith("model name")), "")
    extensions = np.show_config(mode="dicts").get("SIMD Extensions", {})
    used = [*extensions.get("baseline", ()), *extensions.get("found", ())]
    return ", ".join([model or platform.processor() or platform.machine(), *used[-1:]])


@cache
def fonts_hash() -> str:
    """Typst takes a letter that our own fonts lack from any of the system's."""
    import typst

    return sha256("\n".join(sorted(typst.Fonts().families())).encode())


@cache
def current_environment() -> Environment:
    installed = _installed()
    standard = {path: sha256(content) for path, content in files_in(shipped_project(), SOURCES).items()}
    return Environment(
        product=catchadvice.__version__,
        commit=release_commit(),
        code=source_hash(),
        standard_text=sha256(json.dumps(standard).encode()),
        python=platform.python_version(),
        system=f"{platform.system()} {platform.machine()}",
        processor=_processor(),
        libraries=_libraries(installed),
        installed=installed,
    )


def is_this_release(made_with: Environment) -> bool:
    """By its files, since a commit may change only the docs, and a checkout may have been edited."""
    now = current_environment()
    return (made_with.code, made_with.standard_text) == (now.code, now.standard_text)


def library_differences(made_with: Environment) -> list[str]:
    """An optional library that only one side has is no difference."""
    now = current_environment().libraries
    then = made_with.libraries
    return [
        f"{name} {then[name]}, now {now[name]}" for name in then if then[name] != now.get(name, then[name])
    ]


def machine_differences(made_with: Environment) -> list[str]:
    now = current_environment()
    pairs = {
        "Python": (made_with.python, now.python),
        "system": (made_with.system, now.system),
        "processor": (made_with.processor or now.processor, now.processor),
    }
    return [f"{name} {then}, now {today}" for name, (then, today) in pairs.items() if then != today]


def is_this_environment(made_with: Environment) -> bool:
    return is_this_release(made_with) and not library_differences(made_with) + machine_differences(made_with)


def commit_of(record: Record) -> str | None:
    """The commit of the release that made a record."""
    return record.environment.commit or FIRST_RELEASES.get(record.format)


def template_hashes(project: Path) -> dict[str, str]:
    return {path: sha256(content) for path, content in files_in(project, source_paths(project)).items()}


def git_commit(folder: Path, read: Iterable[Path]) -> Commit | None:
    """The commit of the repository around `folder`, which is clean only if it holds every file `read`."""
    commit = None if "site-packages" in folder.resolve().parts else head_commit(folder)
    return Commit(commit=commit, clean=is_clean(folder, commit, read)) if commit else None
