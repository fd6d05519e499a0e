"""What `history` returns."""

from typing import Literal

from catchadvice.advice.account import Flag
from catchadvice.audit.signing import Signature
from catchadvice.core.results import Amount, Frozen


class Advised(Amount):
    """`in_force` is the amount from which the next cycle started, or which stood if nothing was due.

    `catch` is the advising year's own, of the kind that this advice covers.
    """

    paper: str
    adopted: float | None = None
    in_force: float | None = None
    catch: float | None = None
    why: tuple[str, ...] = ()
    simulated: bool = False


class Year(Frozen):
    """One record. `record` is the SHA-256 of its audit.json, and `revised` says what past data changed."""

    year: int
    folder: str
    record: str
    format: int
    version: str
    simulated: bool
    advice: tuple[Advised, ...]
    flags: tuple[Flag, ...]
    revised: tuple[str, ...]
    signatures: tuple[Signature, ...]
    tabled: bool = False
    papers: tuple[str, ...] = ()

    @property
    def signed_by(self) -> list[str]:
        return [one.signer or f"an unchecked key, {one.key}" for one in self.signatures if one.key]


class FishingYear(Frozen):
    year: int
    advised: float | None
    tabled: bool
    adopted: float | None
    catch: float | None


class Series(Frozen):
    """One stock's advice of one quantity, in the years to which it applied."""

    name: str
    unit: str
    catch_label: str
    simulated: bool
    rows: tuple[FishingYear, ...]


class Break(Frozen):
    """A fault in the chain, unless it is a `note`."""

    kind: Literal["gap", "fork", "replaced", "damaged", "note"]
    year: int | None
    message: str


class History(Frozen):
    """Oldest first. `passed` says that every record is sound and every link holds."""

    passed: bool
    years: tuple[Year, ...]
    findings: tuple[Break, ...]
    series: tuple[Series, ...] = ()
