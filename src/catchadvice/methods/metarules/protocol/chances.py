"""How often each criterion, and the whole protocol, would be met on the projected paths."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.methods.metarules.protocol.evidence import Working, limits_of
from catchadvice.methods.metarules.protocol.expressions import on_numbers
from catchadvice.methods.metarules.protocol.protocol import Protocol, spelt
from catchadvice.methods.metarules.protocol.result import SetAlarms
from catchadvice.methods.metarules.protocol.series import Monitoring, PathSeries
from catchadvice.methods.metarules.result import Check
from catchadvice.models.detection import chances_of


@dataclass(frozen=True)
class Simulated:
    """A criterion that can be worked on paths. `met` gives 1, 0 or NaN for each path of a set at a review."""

    reviews: range
    met: Callable[[PathSeries, int], Floats]


def _outside_range(monitoring: Monitoring, names: Sequence[str], paths: PathSeries, review: int) -> Floats:
    """Any value so far, as the checks against projections find them."""
    reference, thresholds = monitoring.sets[0], monitoring.inputs.settings.thresholds
    flags = [
        limits.passed_by(np.resize(paths.series[name][year], paths.size))
        for name in names
        for year in paths.projected.get(name, ())
        if year + monitoring.lags[name] <= review and year in paths.series[name]
        if year in reference.projected[name] and year in reference.series[name]
        if (
            limits := limits_of(
                reference.series[name][year], thresholds.width, thresholds.tail, paths is reference
            )
        )
    ]
    return np.asarray(np.fmax.reduce([np.full(paths.size, np.nan), *flags]))


def simulated(
    monitoring: Monitoring, workings: Mapping[str, Working], checks: Mapping[str, Sequence[Check]]
) -> dict[str, Simulated]:
    """Of today's checks, only those against the reference set's own range can be worked on paths."""
    found = {}
    for reference in monitoring.sets[:1]:
        for name, own in checks.items():
            if name in workings:
                reviews = monitoring.reviews(workings[name].expression.names, reference)
                found[name] = Simulated(reviews, cache(workings[name].on_paths))
            elif monitoring.inputs.settings.thresholds.against == "reference":
                compared = (
                    spelt(check.subject) for check in own if check.kind in ("projection", "indicator")
                )
                names = [series for series in compared if series in reference.projected]
                found[name] = Simulated(
                    monitoring.reviews(names, reference), cache(partial(_outside_range, monitoring, names))
                )
    return {name: criterion for name, criterion in found.items() if criterion.reviews}


def reviews_shown(monitoring: Monitoring, criteria: Collection[Simulated]) -> range:
    """From the first review that reads a projection, over the horizon or as far as the paths go."""
    year, horizon = monitoring.inputs.year, monitoring.inputs.settings.thresholds.horizon
    first = min(criterion.reviews.start for criterion in criteria)
    return range(
        first, min(max(first + horizon, year + 1), *(criterion.reviews.stop for criterion in criteria))
    )


def share_met(met: Floats) -> float | None:
    return None if np.isnan(met).all() else float(np.nanmean(met))


def outcome_of(protocol: Protocol, year: int, met: Mapping[str, Floats], size: int = 1) -> Floats:
    """For each path, the place of the first outcome that holds. A criterion not known to be met is not."""
    numbers: dict[str, Floats] = {}
    for name, criterion in protocol.declared.criteria.items():
        numbers[spelt(name)] = np.nan_to_num(met.get(name, np.zeros(size)))
        numbers[spelt(criterion.tier)] = numbers.get(spelt(criterion.tier), 0) + numbers[spelt(name)]
    holds = [
        np.resize(np.nan_to_num(on_numbers(when, year, numbers)) != 0, size) for when in protocol.conditions
    ]
    return np.asarray(np.argmax([*holds, np.ones(size, dtype=bool)], axis=0))


def protocol_alarms(
    protocol: Protocol, monitoring: Monitoring, criteria: Mapping[str, Simulated]
) -> tuple[SetAlarms, ...]:
    if not criteria:
        return ()
    year = monitoring.inputs.year
    quiet, alarms = outcome_of(protocol, year, {})[0], []
    for paths in monitoring.sets:
        met = {
            review: {name: criterion.met(paths, review) for name, criterion in criteria.items()}
            for review in reviews_shown(monitoring, criteria.values())
        }
        outcomes = {
            review: outcome_of(protocol, review, found, paths.size)
            for review, found in met.items()
            if any(share_met(values) is not None for values in found.values())
        }
        if not outcomes:
            continue
        flags, reviews = np.column_stack(list(outcomes.values())) != quiet, list(outcomes)
        places = range(len(protocol.declared.outcomes)) if year in outcomes else ()
        findings = [float(np.mean(outcomes[year] == place)) for place in places]
        alarms.append(
            SetAlarms(name=paths.name, alarm=chances_of(flags, reviews, reviews), findings=findings)
        )
    return tuple(alarms) if alarms and alarms[0].name == monitoring.sets[0].name else ()
