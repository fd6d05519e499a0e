"""What `verify` returns."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from catchadvice.audit.signing import Signature
from catchadvice.core.results import Frozen

Kind = Literal["missing", "changed", "result", "not_recomputed", "signature", "environment", "note"]
_SHOWN = 3


class Finding(Frozen):
    """A different `environment` and a `note` do not fail a verification. Every other kind does."""

    kind: Kind
    file: str | None
    message: str

    @property
    def fails(self) -> bool:
        return self.kind not in ("environment", "note")


class Remaking(NamedTuple):
    """What making the files again found, or the `obstacle` to it."""

    findings: tuple[Finding, ...]
    obstacle: str | None = None


class Verification(Frozen):
    """`record` is the SHA-256 of audit.json. `recomputed` has each agreeing paper's identifier.

    If `remade`, every file was made again with the same bytes. Otherwise only its text was proved.
    `within_error` are those whose sampler drew otherwise here, and which agree within Monte Carlo error.
    `withheld` are the confidential files that were not to hand. `numbers` and `tables` count the
    live numbers and the standard tables that were checked against their results.
    """

    passed: bool
    record: str | None
    files: int
    recomputed: dict[str, str]
    tolerance: float
    findings: tuple[Finding, ...]
    remade: bool = False
    not_remade_because: str | None = None
    within_error: tuple[str, ...] = ()
    numbers: int = 0
    tables: int = 0
    withheld: tuple[str, ...] = ()
    signatures: tuple[Signature, ...] = ()


def first_few(faults: Sequence[object]) -> str:
    more = f"; and {len(faults) - _SHOWN:,} more" * (len(faults) > _SHOWN)
    return f"{'; '.join(map(str, faults[:_SHOWN]))}{more}."


def finding(kind: Kind, file: str | None, message: str) -> Finding:
    return Finding(kind=kind, file=file, message=message)
