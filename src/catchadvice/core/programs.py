"""Finds the programs that we run."""

import os
import shutil
from pathlib import Path


def installed_program(name: str) -> str | None:
    """Its path on PATH. Windows would look first in the working folder, which may be a stranger's."""
    file = f"{name}.exe" if os.name == "nt" else name
    folders = filter(Path.is_absolute, map(Path, os.get_exec_path()))
    return next(filter(None, (shutil.which(str(folder / file)) for folder in folders)), None)
