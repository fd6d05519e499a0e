"""Results kept by a hash of input bytes, settings and code, outside the cycle's folder."""

import hashlib
import os
import tempfile
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

import platformdirs

from catchadvice.core.context import current
from catchadvice.core.hashing import sha256, source_hash
from catchadvice.core.results import Frozen

CACHE_VARIABLE = "CATCHADVICE_CACHE"
# Set by `--no-cache`, and inherited by the notebooks: nothing kept by an earlier command is read.
BYPASS_VARIABLE = "CATCHADVICE_NO_CACHE"
Kept = TypeVar("Kept", bound=Frozen)


def cache_folder() -> Path:
    return Path(os.environ.get(CACHE_VARIABLE) or platformdirs.user_cache_dir("catchadvice")).absolute()


@cache
def code_hash() -> str:
    """Changes with any source file of the package and with the numerical libraries."""
    return sha256(" ".join([source_hash(), *map(version, ("numpy", "scipy", "numba", "emcee"))]).encode())


def _entry(key: str, folder: Path | None = None) -> Path:
    return (folder or cache_folder()) / "results" / hashlib.sha256((key + code_hash()).encode()).hexdigest()


def _seal(key: str, body: bytes) -> bytes:
    return hashlib.sha256(key.encode() + body).hexdigest().encode()


def is_bypassed() -> bool:
    return bool(os.environ.get(BYPASS_VARIABLE))


def fetch(key: str, kind: type[Kept], *, handed_only: bool = False) -> Kept | None:
    """The kept value, or None where it is absent or damaged."""
    handed = [folder] if (folder := current().handed) else []
    for place in handed if handed_only or is_bypassed() else [*handed, cache_folder()]:
        with suppress(OSError, ValueError):
            seal, _, body = _entry(key, place).read_bytes().partition(b"\n")
            if seal == _seal(key, body):
                return kind.model_validate_json(body)
    return None


def keep(key: str, value: Frozen, folder: Path | None = None) -> None:
    """A cache that cannot be written costs time only, so that is no error."""
    entry, body = _entry(key, folder), value.model_dump_json().encode()
    with suppress(OSError):
        entry.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=entry.parent, delete=False) as draft:
            draft.write(_seal(key, body) + b"\n" + body)
        Path(draft.name).replace(entry)
