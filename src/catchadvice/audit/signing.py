"""Signatures on audit.json, in OpenSSH's format. ssh-keygen makes and checks them, as it does for git."""

import re
import shutil
import subprocess
from itertools import chain, count
from pathlib import Path

from catchadvice.core.errors import InputError, Problem
from catchadvice.core.results import Frozen
from catchadvice.exchange.files import read_file
from catchadvice.exchange.records.model import read_record
from catchadvice.exchange.rendered import RECORD_FILE, require_as_recorded

NAMESPACE = "catchadvice"
_SIGNATURE = re.compile(rf"{re.escape(RECORD_FILE)}(\.\d+)?\.sig")


class Signature(Frozen):
    """`key` is the fingerprint, or None if it does not fit the record. `signer` is from a trusted list."""

    file: str
    key: str | None
    signer: str | None = None


def signatures(folder: Path) -> list[Path]:
    found = (path for path in folder.glob("*.sig") if _SIGNATURE.fullmatch(path.name) and path.is_file())
    return sorted(found, key=lambda path: (len(path.name), path.name))


def _keygen(action: str, *arguments: str | Path, content: bytes = b"") -> subprocess.CompletedProcess[bytes]:
    program = shutil.which("ssh-keygen")
    if not program:
        raise InputError(Problem("Signatures need ssh-keygen.", "Install OpenSSH 8.2 or later."))
    return subprocess.run([program, "-Y", action, *arguments], input=content, capture_output=True)


def _check(path: Path, content: bytes, signers: Path | None) -> Signature:
    given = ("-s", path.absolute())
    done = _keygen("check-novalidate", "-n", NAMESPACE, *given, content=content)
    key = re.search(r"SHA256:\S+", done.stdout.decode(errors="replace"))
    if done.returncode or not key:
        return Signature(file=path.name, key=None)
    if signers:
        given += ("-f", signers.absolute())  # type: ignore[assignment]
        for name in _keygen("find-principals", *given).stdout.decode(errors="replace").splitlines():
            if not _keygen("verify", "-n", NAMESPACE, "-I", name, *given, content=content).returncode:
                return Signature(file=path.name, key=key[0], signer=name)
    return Signature(file=path.name, key=key[0])


def check_signatures(folder: Path, content: bytes, signers: Path | None = None) -> list[Signature]:
    """`content` is the record, and `signers` an allowed-signers file."""
    if signers:
        read_file(signers, str(signers))
    return [_check(path, content, signers) for path in signatures(folder)]


def signature_of(content: bytes, key: Path) -> bytes:
    read_file(key, str(key))
    done = _keygen("sign", "-n", NAMESPACE, "-f", key.absolute(), content=content)
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip().rpartition("\n")[2].rstrip(".\r")
        remedy = "Name a private SSH key that only you may read, or a public one that ssh-agent holds."
        raise InputError(Problem(f"It cannot sign: {reason}.", remedy, str(key)))
    return done.stdout


def sign(folder: str | Path, key: str | Path) -> Path:
    """Sign a rendered folder's record, beside any who have signed it already.

    Args:
        folder: A folder that `finalise` or `render` wrote. It must match its hashes.
        key: A private SSH key, or a public one whose private key ssh-agent holds.

    Returns:
        The signature: audit.json.sig, then audit.json.2.sig and so on. No key signs twice.

    >>> import tempfile
    >>> from catchadvice import api
    >>> from catchadvice.core.project import shipped_project
    >>> cycle = shipped_project() / "data_exchange" / "declared-rule"
    >>> with tempfile.TemporaryDirectory() as out:
    ...     folder = api.render(cycle, papers=["procedure"], formats=["html"], out=out).folder
    ...     _ = subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder / "trial-key"])
    ...     sign(folder, folder / "trial-key").name
    'audit.json.sig'
    """
    folder = Path(folder)
    content = read_record(folder)[1]
    require_as_recorded(folder)
    signature, earlier = signature_of(content, Path(key)), check_signatures(folder, content)
    names = chain([f"{RECORD_FILE}.sig"], (f"{RECORD_FILE}.{number}.sig" for number in count(2)))
    path = next(folder / name for name in names if not (folder / name).exists())
    try:
        with path.open("xb") as file:
            file.write(signature)
    except OSError as error:
        raise InputError(Problem(f"Cannot be written: {error.strerror}.", "Try again.", str(path))) from None
    own = _check(path, content, None).key
    if same := [one.file for one in earlier if one.key == own]:
        path.unlink()
        return folder / same[0]
    return path
