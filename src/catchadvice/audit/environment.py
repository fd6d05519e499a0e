"""What a render ran on: versions, templates and git commits. Nothing here names a user or a machine."""

import os
import platform
import re
import subprocess
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

import catchadvice
from catchadvice.core.hashing import sha256, source_hash
from catchadvice.core.project import source_paths
from catchadvice.exchange.records.model import Commit, Environment

# These come with the declared libraries, and can change a number.
_INDIRECT = ("llvmlite", "jaxlib", "pydantic-core")
_LEFTOVER = re.compile(r"(^|/)(__pycache__|_work|[^/]*_files|\.[^/]*)/|\.quarto_ipynb$|(^|/)\.")


def _libraries() -> dict[str, str]:
    required: list[str] = []
    with suppress(metadata.PackageNotFoundError):
        required = metadata.requires("catchadvice") or []
    names = {re.split(r"[^\w.-]", line)[0] for line in required if not re.search(r"extra == .test.", line)}
    found = {}
    for name in sorted({*names, *_INDIRECT, "numpy", "scipy"}):
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


@cache
def current_environment() -> Environment:
    return Environment(
        product=catchadvice.__version__,
        code=source_hash(),
        python=platform.python_version(),
        system=f"{platform.system()} {platform.machine()}",
        libraries=_libraries(),
    )


def template_hashes(project: Path) -> dict[str, str]:
    found = [
        path for part in source_paths(project) for path in (project / part, *(project / part).rglob("*"))
    ]
    named = sorted((path.relative_to(project).as_posix(), path) for path in found if path.is_file())
    return {name: sha256(path.read_bytes()) for name, path in named if not _LEFTOVER.search(name)}


def _git(folder: Path, *arguments: str, settings: Iterable[str] = ()) -> str:
    environment = {
        key: value for key, value in os.environ.items() if key not in ("GIT_DIR", "GIT_INDEX_FILE")
    }
    switched_off = ["core.fsmonitor", *settings]
    environment["GIT_CONFIG_COUNT"] = str(len(switched_off))
    for place, key in enumerate(switched_off):
        environment |= {f"GIT_CONFIG_KEY_{place}": key, f"GIT_CONFIG_VALUE_{place}": ""}
    return subprocess.run(
        ["git", "--no-optional-locks", "-C", str(folder), *arguments],
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        check=True,
        timeout=60,
        encoding="utf-8",
        errors="surrogateescape",
    ).stdout


def git_commit(folder: Path, read: Iterable[Path]) -> Commit | None:
    """The commit of the repository around `folder`, which is clean only if it holds every file `read`."""
    if "site-packages" in folder.resolve().parts:
        return None
    try:
        # A cycle may arrive with its own .git, whose settings could name programs for `status` to run.
        keys = _git(folder, "config", "--list", "--local", "--includes", "--name-only").splitlines()
        filters = [key for key in keys if key.startswith("filter.")]
        commit, top = _git(folder, "rev-parse", "HEAD", "--show-toplevel").splitlines()
        root = Path(top).resolve()
        tracked = {root / name for name in _git(root, "ls-files", "-z").split("\0") if name}
        changed = _git(root, "status", "--porcelain", "-uno", "--ignore-submodules", settings=filters)
    except (OSError, ValueError, subprocess.SubprocessError):
        return None
    return Commit(commit=commit, clean=not changed and all(path.resolve() in tracked for path in read))
