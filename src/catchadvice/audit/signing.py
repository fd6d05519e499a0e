"""Signatures on audit.json, in OpenSSH's format. ssh-keygen makes and checks them, as it does for git."""

import datetime
import re
import subprocess
import tempfile
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path
from typing import Literal

from catchadvice.audit.transaction import locked
from catchadvice.core.errors import InputError, Problem
from catchadvice.core.programs import installed_program
from catchadvice.core.results import Frozen
from catchadvice.exchange.decoding import decode_text
from catchadvice.exchange.files import read_file
from catchadvice.exchange.records.model import read_record
from catchadvice.exchange.rendered import RECORD_FILE, require_as_recorded
from catchadvice.exchange.writing import write_whole

NAMESPACE = "catchadvice"
_SIGNATURE = re.compile(rf"{re.escape(RECORD_FILE)}(\.\d+)?\.sig")
_BINARY_REVOCATIONS = b"SSHKRL\n"


class Signature(Frozen):
    """`key` is the fingerprint, or None if it does not fit the record. `signer` is from a trusted list.

    `refused` says why a key in that list was not trusted.
    """

    file: str
    key: str | None
    signer: str | None = None
    refused: Literal["revoked", "out_of_date"] | None = None


@dataclass(frozen=True)
class Trust:
    """An allowed-signers file, the time at which its keys must have been valid, and a revocation file."""

    signers: Path
    signed_at: datetime.date | None = None
    revoked: Path | None = None

    @property
    def time_option(self) -> tuple[str, ...]:
        return ("-O", f"verify-time={self.signed_at:%Y%m%d%H%M%S}") if self.signed_at else ()


def signatures(folder: Path) -> list[Path]:
    """An empty file is none: a `sign` of an earlier release could fail and leave one."""
    found = (path for path in folder.glob("*.sig") if _SIGNATURE.fullmatch(path.name) and path.is_file())
    return sorted(
        (path for path in found if path.stat().st_size), key=lambda path: (len(path.name), path.name)
    )


def _keygen(action: str, *arguments: str | Path, content: bytes = b"") -> subprocess.CompletedProcess[bytes]:
    program = installed_program("ssh-keygen")
    if not program:
        raise InputError(Problem("Signatures need ssh-keygen.", "Install OpenSSH 8.2 or later."))
    return subprocess.run([program, "-Y", action, *arguments], input=content, capture_output=True)


def _plain_copy(file: Path, copy: Path) -> Path:
    """Windows PowerShell's `>` writes UTF-16, in which ssh-keygen finds no key."""
    content = read_file(file, str(file))
    if content and not content.startswith(_BINARY_REVOCATIONS):
        content = "".join(f"{line}\n" for line in decode_text(content, str(file)).splitlines()).encode()
    copy.write_bytes(content)
    return copy


def _fingerprint(path: Path, content: bytes) -> str | None:
    done = _keygen("check-novalidate", "-n", NAMESPACE, "-s", path.absolute(), content=content)
    key = re.search(r"SHA256:\S+", done.stdout.decode(errors="replace"))
    return key[0] if key and not done.returncode else None


def _check(path: Path, content: bytes, trust: Trust | None) -> Signature:
    signature = Signature(file=path.name, key=_fingerprint(path, content))
    if not (trust and signature.key):
        return signature
    given: list[str | Path] = ["-s", path.absolute(), "-f", trust.signers, *trust.time_option]

    def is_by(name: str, *options: str | Path) -> bool:
        return not _keygen(
            "verify", "-n", NAMESPACE, "-I", name, *given, *options, content=content
        ).returncode

    listed = _keygen("find-principals", *given)
    for name in filter(is_by, listed.stdout.decode(errors="replace").splitlines()):
        if trust.revoked and not is_by(name, "-r", trust.revoked):
            return signature.model_copy(update={"refused": "revoked"})
        return signature.model_copy(update={"signer": name})
    is_dated = re.search(b"has expired|not yet valid", listed.stderr)
    return signature.model_copy(update={"refused": "out_of_date" if is_dated else None})


def check_signatures(folder: Path, content: bytes, trust: Trust | Path | None = None) -> list[Signature]:
    """`content` is the record. A path stands for an allowed-signers file alone."""
    trust = Trust(trust) if isinstance(trust, Path) else trust
    with tempfile.TemporaryDirectory(prefix="catchadvice-") as scratch:
        if trust:
            revoked = trust.revoked and _plain_copy(trust.revoked, Path(scratch, "revoked"))
            trust = Trust(_plain_copy(trust.signers, Path(scratch, "signers")), trust.signed_at, revoked)
        return [_check(path, content, trust) for path in signatures(folder)]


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
    with tempfile.TemporaryDirectory(prefix="catchadvice-") as scratch:
        draft = Path(scratch, "signature")
        draft.write_bytes(signature := signature_of(content, Path(key)))
        if not (own := _fingerprint(draft, content)):
            raise InputError(Problem("It gave no signature that fits.", "Try again.", str(key)))
    with locked(folder):
        earlier = {one.file: one.key for one in check_signatures(folder, content)}
        names = chain([f"{RECORD_FILE}.sig"], (f"{RECORD_FILE}.{number}.sig" for number in count(2)))
        if same := [file for file in earlier if earlier[file] == own]:
            return folder / same[0]
        path = next(
            folder / name for name in names if name not in earlier and not (folder / name).is_symlink()
        )
        write_whole(path, signature)
    return path
