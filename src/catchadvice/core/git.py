"""Asks git about a folder that may be a stranger's, whose settings could name programs to run.

Only `rev-parse`, which runs none, sees those settings. All else is asked of a repository of our own
that borrows the folder's objects and index.
"""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

from catchadvice.core.programs import installed_program

_FAILURES = (OSError, ValueError, subprocess.SubprocessError)
_SETTINGS = (
    "[core]\nrepositoryformatversion = 1\nfilemode = false\nfsmonitor = \n[extensions]\nobjectformat = {}\n"
)


def _git(folder: Path, *arguments: str, **variables: str) -> str:
    if not (program := installed_program("git")):
        raise FileNotFoundError("git")
    environment = {key: value for key, value in os.environ.items() if not key.startswith("GIT_")}
    return subprocess.run(
        [program, "--no-optional-locks", "-C", str(folder), *arguments],
        env=environment | {"GIT_ALLOW_PROTOCOL": "none"} | variables,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        check=True,
        timeout=60,
        encoding="utf-8",
        errors="surrogateescape",
    ).stdout


def head_commit(folder: Path) -> str | None:
    """That of the repository around `folder`. None if there is no repository, or no git."""
    try:
        return _git(folder, "rev-parse", "--verify", "HEAD").strip()
    except _FAILURES:
        return None


def _stand_in(private: Path, commit: str, index: Path) -> None:
    for folder in ("refs", "info"):
        (private / folder).mkdir()
    (private / "HEAD").write_text(commit)
    (private / "config").write_text(_SETTINGS.format("sha1" if len(commit) == 40 else "sha256"))
    # Nor may the folder's .gitattributes choose among the user's own filters.
    (private / "info" / "attributes").write_text("* -filter\n")
    for file in filter(Path.is_file, (index, *index.parent.glob("sharedindex.*"))):
        shutil.copy2(file, private)


def is_clean(folder: Path, commit: str, read: Iterable[Path]) -> bool:
    """Whether no tracked file differs from `commit`, and every file that was `read` is tracked."""
    try:
        places = _git(folder, "rev-parse", "--show-toplevel", "--git-path", "index", "--git-path", "objects")
        root, index, objects = ((folder / place).resolve() for place in places.splitlines())
        with tempfile.TemporaryDirectory(prefix="catchadvice-", ignore_cleanup_errors=True) as private:
            _stand_in(Path(private), commit, index)
            ours = {"GIT_DIR": private, "GIT_WORK_TREE": str(root), "GIT_OBJECT_DIRECTORY": str(objects)}
            tracked = {root / name for name in _git(root, "ls-files", "-z", **ours).split("\0") if name}
            changed = _git(root, "status", "--porcelain", "-uno", "--ignore-submodules", **ours)
    except _FAILURES:
        return False
    return not changed and all(path.resolve() in tracked for path in read)
