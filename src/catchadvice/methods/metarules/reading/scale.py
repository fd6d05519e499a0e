"""Puts a set of projections on the scale of this year's issue of a series."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from catchadvice.exchange.layout import Table
from catchadvice.exchange.reader import Reader
from catchadvice.methods.metarules.inputs import Bounds, Paths
from catchadvice.methods.metarules.settings import ProjectionSet, Settings
from catchadvice.models.procedure.adopted import Adopted, Observed

Projected = TypeVar("Projected", bound=Paths | Bounds)


def history_years(source: Paths | Bounds, series: str, first_year: int | None) -> list[int]:
    """The years before `first_year`, and leading years with no spread: the data that the set was given."""
    by_year, history = source.values[series], []
    for year in sorted(by_year):
        is_flat = getattr(source, "replicates", 2) > 1 and np.nanmin(by_year[year]) == np.nanmax(
            by_year[year]
        )
        if year >= (first_year or 0) and not is_flat:
            break
        history.append(year)
    return history


def _on_observed_scale(
    source: Projected, series: str, years: list[int], data: Observed, as_is: bool
) -> Projected:
    """Divides each path by its own mean over `years`, unless it is so `as_is`, and multiplies by the data's.

    That is the comparison of two standardised series, kept in the units that the rule reads.
    """
    by_year = {year: np.asarray(values) for year, values in source.values[series].items()}
    own = np.ones(3) if as_is else np.mean([by_year[year] for year in years], axis=0)
    own = own[1] if as_is or isinstance(source, Bounds) else own
    factor = np.mean([data.values[year] for year in years]) / np.where(own > 0, own, np.nan)
    return replace(
        source,
        values={**source.values, series: {year: values * factor for year, values in by_year.items()}},  # type: ignore[arg-type]
        standardised={**source.standardised, series: tuple(years)},
    )


def standardise(
    source: Projected,
    one_set: ProjectionSet,
    settings: Settings,
    procedure: Adopted,
    observed: Mapping[str, Observed],
    tables: Mapping[str, Table],
    reader: Reader,
) -> Projected:
    """Over the years stated, or for a series whose scale the rule ignores, over the set's own history."""
    for series, data in observed.items():
        if series not in source.values or data.is_count:
            continue
        if span := settings.standardise.get(series):
            years = [year for year in data.values if span[0] <= year <= span[1]]
            if not (one_set.standardised or set(years) <= set(source.values[series])):
                message = f"It lacks some of {span[0]} to {span[1]}, over which {series} is standardised."
                remedy = (
                    "Add them, or give the set `standardised: true` if it is already divided by that mean."
                )
                reader.problems.append(tables[series].problem(message, remedy))
            elif years:
                source = _on_observed_scale(source, series, years, data, one_set.standardised)
        elif series in procedure.observe():
            years = [
                year for year in history_years(source, series, one_set.first_year) if year in data.values
            ]
            if years and procedure.ignores_scale(series):
                source = _on_observed_scale(source, series, years, data, as_is=False)
    return source
