"""Whether a rendered folder is still as its record says. Nothing is computed from one that is not."""

import json
import re
from pathlib import Path

from catchadvice.core.errors import InputError, Problem
from catchadvice.core.hashing import file_hash, sha256
from catchadvice.exchange.files import as_stored, read_file
from catchadvice.exchange.office import parts_hash

RECORD_FILE = "audit.json"
UNSEALED = "0" * 64
_SEAL = re.compile(rb'(?<="seal": ")[0-9a-f]{64}(?=")')
_SHOWN = 5


class DamagedRecord(InputError):
    exit_status = 1


def with_seal(content: bytes) -> bytes:
    """The seal is the record's SHA-256 with zeros in the seal's place."""
    return _SEAL.sub(sha256(_SEAL.sub(UNSEALED.encode(), content, count=1)).encode(), content, count=1)


def seal_holds(content: bytes) -> bool:
    return bool(_SEAL.search(content)) and with_seal(content) == content


def inside(path: str) -> str:
    if re.match(r"[A-Za-z]:", path) or "\0" in path or {"", ".", ".."} & set(re.split(r"[/\\]", path)):
        raise ValueError("a path must stay inside the folder")
    return path


def rendered_folder(cycle_file: Path) -> Path | None:
    """The rendered folder of which this cycle.yml is a kept copy, if it is one."""
    kept = cycle_file.parent.resolve()
    if kept.parent.name != "audit" or kept.name not in ("inputs", "previous"):
        return None
    folder = kept.parents[1]
    return folder if (folder / RECORD_FILE).exists() or (kept.parent / "settings.json").exists() else None


def is_as_kept(path: Path, whole: str, parts: str | None) -> bool:
    """Whether a file has its recorded hash or, being an Office file, differs only in its metadata."""
    found = file_hash(path)
    return found == whole or bool(found and parts and parts_hash(path.name, path.read_bytes()) == parts)


def require_as_recorded(folder: Path) -> None:
    """A paper may be absent, since that alters no number, and so may a file that was withheld."""
    remedy = f"`catchadvice verify {folder}` says more. Restore the folder from another copy."
    content = read_file(folder / RECORD_FILE, str(folder / RECORD_FILE))
    try:
        files = json.loads(content)["files"] if seal_holds(content) else None
        faulty = [
            file
            for file, kept in files.items()  # type: ignore[union-attr]
            if not is_as_kept(path := as_stored(folder / inside(file)), kept["sha256"], kept.get("parts"))
            and (path.is_file() or (file.startswith("audit/") and not kept.get("withheld")))
        ]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        faulty = [RECORD_FILE]
    if faulty:
        raise DamagedRecord(
            *(Problem("It is not as it was recorded.", remedy, str(folder / one)) for one in faulty[:_SHOWN])
        )


def require_intact(cycle_file: Path) -> None:
    """Refuses a kept copy of a cycle whose rendered folder fails its hashes, or withholds its data."""
    if folder := rendered_folder(cycle_file):
        require_as_recorded(folder)
        own = f"audit/{cycle_file.parent.resolve().name}/"
        for file, kept in json.loads((folder / RECORD_FILE).read_bytes())["files"].items():
            if file.startswith(own) and kept.get("withheld") and not as_stored(folder / file).exists():
                remedy = "Use the full version, or put the file there in a copy of this folder."
                raise InputError(Problem("It was withheld as confidential.", remedy, str(folder / file)))


def refuse_kept(cycle_file: Path) -> None:
    """For a command that writes in a cycle's folder."""
    if folder := rendered_folder(cycle_file):
        remedy = "Name the cycle's own folder, or copy audit/inputs elsewhere."
        raise InputError(
            Problem("It is a rendered folder, which must stay as recorded.", remedy, str(folder))
        )
