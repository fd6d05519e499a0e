"""From evidence to a status. Missing data is never a pass."""

from collections.abc import Iterable

from catchadvice.methods.metarules.result import Check, Evidence, Kind, Status

# Sums of decimals must not cross a limit by rounding alone.
_SLACK = 1e-9


def compare(value: float, lower: float | None, upper: float | None) -> Status:
    """A value on a limit is within it.

    >>> compare(0.1 + 0.2, None, 0.3), compare(0.31, None, 0.3)
    ('within', 'outside')
    """
    below = lower is not None and value < lower - _SLACK * abs(lower)
    above = upper is not None and value > upper + _SLACK * abs(upper)
    return "outside" if below or above else "within"


def blank(name: str, title: str, question: str, kind: Kind, subject: str, threshold: float | None) -> Check:
    """A check with no evidence yet."""
    return Check(
        id=name, title=title, question=question, kind=kind, subject=subject,
        threshold=threshold, status="not_assessable",
        on_inputs=question == "inputs" and kind not in ("statistic", "test"),
    )  # fmt: skip


def lacking(check: Check, reason: str) -> Check:
    return check.model_copy(update={"status": "not_assessable", "reason": reason})


def settle(check: Check, evidence: Iterable[Evidence], reason: str, needed_from: int = 0) -> Check:
    """Outside if any value is. Within only if all from `needed_from` on could be judged.

    `reason` says why a value could not be.
    """
    evidence = tuple(evidence)

    def years(status: Status) -> tuple[int, ...]:
        return tuple(sorted({item.year for item in evidence if item.status == status}))

    gaps = years("not_assessable")
    status: Status = "within"
    if years("outside"):
        status = "outside"
    elif not years("within") or any(year >= needed_from for year in gaps):
        status = "not_assessable"
    found = {"status": status, "years": years("outside"), "unassessed": gaps, "evidence": evidence}
    return check.model_copy(update=found | {"reason": reason if gaps or not evidence else ""})
