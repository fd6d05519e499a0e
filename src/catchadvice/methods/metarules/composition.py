"""A shift in a fishery's ages or lengths, against the variation between baseline years."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catchadvice.methods.metarules.details import Composition
from catchadvice.methods.metarules.inputs import CompositionData
from catchadvice.methods.metarules.result import Check, Evidence
from catchadvice.methods.metarules.statistics import (
    FEWEST_BASELINE_YEARS,
    RECENT_YEARS,
    SHORT_BASELINE,
    prediction_limits,
)
from catchadvice.methods.metarules.verdict import blank, compare, lacking, settle

TAIL_SHARE = 0.1
Transform = Callable[[Any], Any]


def _angle(share: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(np.arcsin(np.sqrt(np.clip(share, 0, 1))))


def _share(angle: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(np.sin(np.clip(angle, 0, np.pi / 2)) ** 2)


# Shares are judged as angles, whose variance depends little on their mean and which allow a share of zero.
_SCALES: dict[str, tuple[Transform, Transform]] = {
    "mean": (np.asarray, np.asarray),
    "small": (_angle, _share),
    "large": (_angle, _share),
}


def _tail(shares: NDArray[Any]) -> int:
    """How many classes, from the first, come nearest to holding TAIL_SHARE of the fish, and hold some."""
    running = np.cumsum(shares)
    return 1 + int(np.argmin(np.where(running > 0, np.abs(running - TAIL_SHARE), np.inf)))


def no_composition() -> Check:
    check = blank("composition", "Age or size composition", "fishery", "composition", "", None)
    return lacking(check, "No age or size composition was supplied.")


def composition_check(data: CompositionData, year: int, width: float) -> tuple[Check, Composition | None]:
    """Three indicators share the chance of a false flag in a year (Bonferroni)."""
    check = blank(f"composition_{data.name}", data.title, "fishery", "composition", data.name, width)
    in_baseline = (data.years >= data.baseline[0]) & (data.years <= data.baseline[1])
    if in_baseline.sum() < FEWEST_BASELINE_YEARS:
        return lacking(check, SHORT_BASELINE), None
    shares = data.frequencies / data.frequencies.sum(axis=1, keepdims=True)
    baseline = shares[in_baseline].mean(axis=0)
    small, large = _tail(baseline), _tail(baseline[::-1])
    indicators = {
        "mean": (shares * data.classes).sum(axis=1),
        "small": shares[:, :small].sum(axis=1),
        "large": shares[:, -large:].sum(axis=1),
    }
    history = {
        name: dict(zip(data.years.tolist(), values.tolist(), strict=True))
        for name, values in indicators.items()
    }
    due = year - data.lag
    evidence = []
    for name, (forward, back) in _SCALES.items():
        limits = prediction_limits(forward(indicators[name][in_baseline]), (1 - width) / len(_SCALES))
        lower, centre, upper = back(limits).tolist()
        for when in range(data.baseline[1] + 1, max(due, int(data.years[-1])) + 1):
            value = history[name].get(when)
            status = "not_assessable" if value is None else compare(value, lower, upper)
            evidence.append(
                Evidence(
                    year=when,
                    label=name,
                    status=status,
                    value=value,
                    expected=centre,
                    lower=lower,
                    upper=upper,
                )
            )
    reason = "No composition was supplied." if evidence else "No year has followed the baseline yet."
    detail = Composition(
        check=check.id,
        kind=data.kind,
        baseline_years=data.years[in_baseline].tolist(),
        classes=data.classes.tolist(),
        baseline=baseline.tolist(),
        latest=shares[-1].tolist(),
        latest_year=int(data.years[-1]),
        small=data.classes[small - 1],
        large=data.classes[-large],
        history=history,
    )
    return settle(check, evidence, reason, needed_from=due - RECENT_YEARS + 1), detail
