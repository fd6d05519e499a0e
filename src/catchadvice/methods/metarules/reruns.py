"""For each flag on an input, the advice with the data treated otherwise: singly, and then all together."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from catchadvice.methods.metarules.result import Check, Outcome, Projection, Rerun
from catchadvice.models.procedure.adopted import Adopted, Observed

# An edit gives None where it cannot be made.
Edit = Callable[[Adopted], Adopted | None]


class Treatment(NamedTuple):
    """A rerun, with the `edit` of the data that gave it."""

    rerun: Rerun
    edit: Edit


def treated(procedure: Adopted, edit: Edit, **keys: Any) -> Treatment:
    edited = edit(procedure)
    return Treatment(Rerun(outcome=edited and edited.attempt(), **keys), edit)


def _without(series: str, years: tuple[int, ...]) -> Edit:
    return lambda procedure: procedure.without(series, years)


def _with_values(values: Mapping[str, Mapping[int, float]], procedure: Adopted) -> Adopted:
    for series, by_year in values.items():
        procedure = procedure.with_values(series, by_year)
    return procedure


def _with_samples(series: str, years: tuple[int, ...], side: int, procedure: Adopted) -> Adopted | None:
    filled = procedure.with_samples(series, years)
    return filled[side] if filled else None


def _at_bounds(check: Check, bounds: Mapping[int, float]) -> Edit:
    return lambda procedure: procedure.at_bounds(check, bounds)


def _plausible(
    series: str, year: int, data: Observed, sets: Sequence[Projection]
) -> tuple[float, float] | None:
    """For a missing value: the reference set's range, or failing that the range observed."""
    for band in sets[0].bands.get(series, ()) if sets else ():
        if band.year == year:
            return band.lower, band.upper
    return (min(data.values.values()), max(data.values.values())) if data.values else None


def _for_missing(procedure: Adopted, check: Check, sets: Sequence[Projection]) -> Iterator[Treatment]:
    """Leaving out what never arrived tests nothing, unless the rule cannot run with the gap."""
    series, years, data = check.subject, check.years, procedure.observe()[check.subject]
    procedure = procedure.with_gaps_filled(but=series)
    treat = partial(treated, procedure, check=check.id, years=years)
    is_test = procedure.attempt() is None and not data.is_count
    yield treat(
        _without(series, years) if is_test else lambda same: same, treatment="without", is_test=is_test
    )
    ranges = {year: found for year in years if (found := _plausible(series, year, data, sets))}
    can_sample = data.is_count and procedure.with_samples(series, years)
    for side, treatment in enumerate(("filled_low", "filled_high")):
        if can_sample:
            yield treat(partial(_with_samples, series, years, side), treatment=treatment)
        elif not data.is_count and len(ranges) == len(years):
            values = {year: found[side] for year, found in ranges.items()}
            value = values[years[0]] if len(set(values.values())) == 1 else None
            yield treat(partial(_with_values, {series: values}), treatment=treatment, value=value)


def _is_read(procedure: Adopted, series: str, years: Sequence[int]) -> bool:
    data = procedure.observe()[series]
    return data.is_count or any(year in data.due for year in years)


def _for_values(procedure: Adopted, check: Check) -> Iterator[Treatment]:
    """Each year alone, then all together. A revision often spans a whole series, so it is taken whole."""
    bounds = procedure.bounds(check)
    groups = [(year,) for year in check.years if check.kind != "revised"]
    for years in dict.fromkeys([*groups, check.years]):
        is_test = _is_read(procedure, check.subject, years)
        treat = partial(treated, procedure, check=check.id, years=years, is_test=is_test)
        yield treat(_without(check.subject, years), treatment="without")
        if crossed := {year: bounds[year] for year in years if year in bounds}:
            value = bounds[years[0]] if len(years) == 1 else None
            yield treat(_at_bounds(check, crossed), treatment="at_bound", value=value)


def for_criterion(
    procedure: Adopted,
    check: Check,
    read: Mapping[str, tuple[int, ...]],
    moved: Mapping[str, Mapping[int, float]],
) -> Iterator[Treatment]:
    """Of the rule's series: the newest year that it `read` left out, and the data `moved` to its limit."""
    observed = procedure.observe()
    for series, years in read.items():
        if series in observed and years:
            is_test = _is_read(procedure, series, years[-1:])
            edit = _without(series, years[-1:])
            yield treated(
                procedure, edit, check=check.id, years=years[-1:], treatment="without", is_test=is_test
            )
    if moved := {series: values for series, values in moved.items() if series in observed}:
        yield treated(
            procedure,
            partial(_with_values, moved),
            check=check.id,
            years=sorted({year for values in moved.values() for year in values}),
            treatment="at_bound",
            is_test=any(_is_read(procedure, series, list(values)) for series, values in moved.items()),
        )


def _on_data(check: Check) -> Check:
    """The HSP retention is dated for the record, but is no year's data and cannot be left out."""
    dated = {item.year for item in check.outside if item.label != "retention"}
    return check.model_copy(update={"years": tuple(sorted(dated))}) if check.outside else check


def _flagged(checks: Sequence[Check]) -> list[Check]:
    on_inputs = (_on_data(check) for check in checks if check.on_inputs or check.kind == "projection")
    return [check for check in on_inputs if check.years]


def flag_treatments(
    procedure: Adopted, checks: Sequence[Check], sets: Sequence[Projection]
) -> list[Treatment]:
    found: list[Treatment] = []
    for check in _flagged(checks):
        found += (
            _for_missing(procedure, check, sets) if check.kind == "missing" else _for_values(procedure, check)
        )
    return found


def flagged_values_together(procedure: Adopted, checks: Sequence[Check]) -> list[Rerun]:
    """Where two checks flag one value, the later check's bound (the projections') is the one used."""
    checks = [check for check in _flagged(checks) if check.kind != "missing"]
    if len(checks) < 2:
        return []
    dropped = bounded = procedure
    for check in checks:
        bounded = bounded.at_bounds(check, procedure.bounds(check))
    for series in procedure.observe():
        if years := tuple(year for check in checks if check.subject == series for year in check.years):
            dropped = dropped.without(series, years)
    is_test = any(_is_read(procedure, check.subject, check.years) for check in checks)
    return [
        Rerun(check="all", years=(), treatment=treatment, outcome=edited.attempt(), is_test=is_test)
        for treatment, edited in (("without", dropped), ("at_bound", bounded))
    ]


def _height(outcome: Outcome) -> tuple[float, float]:
    return outcome.tac, outcome.unconstrained_tac


def extremes_together(
    procedure: Adopted, base: Outcome | None, treatments: Sequence[Treatment]
) -> list[Rerun]:
    """Every flag at once, each under the treatment that lowers the advice most, and then that raises it most.

    Two treatments of one value can undo each other, so the furthest single rerun stands if it goes further.
    """
    by_check: dict[str, list[tuple[Outcome, Edit | None]]] = {}
    for rerun, edit in treatments:
        if rerun.is_test and rerun.outcome:
            by_check.setdefault(rerun.check, [(base, None)] if base else []).append((rerun.outcome, edit))
    reruns = []
    for name, pick in (("lowest", min), ("highest", max)) if len(by_check) > 1 else ():
        chosen = [pick(own, key=lambda tried: _height(tried[0])) for own in by_check.values()]
        edited = procedure
        for edit in filter(None, (edit for _, edit in chosen)):
            edited = edit(edited) or edited
        outcomes = filter(None, [edited.attempt(), *(outcome for outcome, _ in chosen)])
        reruns.append(Rerun(check="all", years=(), treatment=name, outcome=pick(outcomes, key=_height)))
    return reruns
