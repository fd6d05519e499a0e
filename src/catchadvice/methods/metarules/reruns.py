"""For each flag on an input, the advice without the value and with it at its bound."""

from collections.abc import Sequence
from typing import Any

from catchadvice.methods.metarules.result import Check, Projection, Rerun
from catchadvice.models.procedure.adopted import Adopted, Observed


def _plausible(
    series: str, year: int, data: Observed, sets: Sequence[Projection]
) -> tuple[float, float] | None:
    """For a missing value: the reference set's range, or failing that the range observed."""
    for band in sets[0].bands.get(series, ()) if sets else ():
        if band.year == year:
            return band.lower, band.upper
    return (min(data.values.values()), max(data.values.values())) if data.values else None


def _for_missing(procedure: Adopted, check: Check, sets: Sequence[Projection]) -> list[Rerun]:
    """Leaving out what never arrived tests nothing, unless the rule cannot run with the gap."""
    series, years, data = check.subject, check.years, procedure.observe()[check.subject]
    procedure = procedure.with_gaps_filled(but=series)
    outcome = procedure.attempt()
    is_test = outcome is None and not data.is_count
    if is_test:
        outcome = procedure.without(series, years).attempt()
    reruns = [Rerun(check=check.id, years=years, treatment="without", outcome=outcome, is_test=is_test)]
    if data.is_count:
        sides = zip(("filled_low", "filled_high"), procedure.with_samples(series, years) or (), strict=False)
        return reruns + [
            Rerun(check=check.id, years=years, treatment=treatment, outcome=filled.attempt())
            for treatment, filled in sides
        ]
    ranges = {year: found for year in years if (found := _plausible(series, year, data, sets))}
    if len(ranges) == len(years):
        for side, treatment in enumerate(("filled_low", "filled_high")):
            values = {year: found[side] for year, found in ranges.items()}
            outcome = procedure.with_values(series, values).attempt()
            value = values[years[0]] if len(set(values.values())) == 1 else None
            reruns.append(
                Rerun(check=check.id, years=years, treatment=treatment, value=value, outcome=outcome)
            )
    return reruns


def _is_read(procedure: Adopted, series: str, years: tuple[int, ...]) -> bool:
    data = procedure.observe()[series]
    return data.is_count or any(year in data.due for year in years)


def _for_values(procedure: Adopted, check: Check) -> list[Rerun]:
    """Each year alone, then all together. A revision often spans a whole series, so it is taken whole."""
    bounds, reruns = procedure.bounds(check), []
    groups = [(year,) for year in check.years if check.kind != "revised"]
    for years in dict.fromkeys([*groups, check.years]):
        keys: dict[str, Any] = {"check": check.id, "years": years}
        keys["is_test"] = _is_read(procedure, check.subject, years)
        reruns.append(
            Rerun(**keys, treatment="without", outcome=procedure.without(check.subject, years).attempt())
        )
        if crossed := {year: bounds[year] for year in years if year in bounds}:
            value = bounds[years[0]] if len(years) == 1 else None
            outcome = procedure.at_bounds(check, crossed).attempt()
            reruns.append(Rerun(**keys, treatment="at_bound", value=value, outcome=outcome))
    return reruns


def _together(procedure: Adopted, checks: Sequence[Check]) -> list[Rerun]:
    """Where two checks flag one value, the later check's bound (the projections') is the one used."""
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


def _on_data(check: Check) -> Check:
    """The HSP retention is dated for the record, but is no year's data and cannot be left out."""
    dated = {item.year for item in check.outside if item.label != "retention"}
    return check.model_copy(update={"years": tuple(sorted(dated))}) if check.outside else check


def flag_reruns(procedure: Adopted, checks: Sequence[Check], sets: Sequence[Projection]) -> list[Rerun]:
    on_inputs = [_on_data(one) for one in checks if one.question == "inputs" or one.kind == "projection"]
    flagged = [check for check in on_inputs if check.years]
    reruns = []
    for check in flagged:
        reruns += (
            _for_missing(procedure, check, sets) if check.kind == "missing" else _for_values(procedure, check)
        )
    on_values = [check for check in flagged if check.kind != "missing"]
    return reruns + (_together(procedure, on_values) if len(on_values) > 1 else [])
