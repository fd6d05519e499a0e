"""What qualifies a conditioning. The paper says these in its prose, and the warnings tell its authors."""

from catchadvice.core.notices import Notice, fact, open_item
from catchadvice.methods.conditioning.parameters import AXES, AXIS_NAMES
from catchadvice.methods.conditioning.result import AxisValue, CellSummary, ConditioningResult, SeriesFit

MOST_SHORTFALL = 0.01
MOST_ON_AN_EDGE = 0.9
MOST_SDNR = 2.0
MOST_CELLS_NAMED = 6
# The rule of thumb for long-lived species of Hurtado-Ferro and others (2015).
USUAL_RHO = -0.15, 0.2
SERIES_NAMES = {
    "cpue": "CPUE",
    "aerial": "Aerial survey",
    "tags": "Tag returns",
    "gene_tagging": "Gene-tag matches",
    "pop": "POPs by cohort",
    "pop_by_age": "POPs by adult's age",
    "hsp": "HSPs by older cohort",
    "hsp_by_gap": "HSPs by years between cohorts",
}


def all_fits(result: ConditioningResult) -> dict[str, SeriesFit]:
    fits = {SERIES_NAMES[name]: fit for name, fit in result.fits.items()}
    return fits | {f"Mean {one.kind} in {one.fishery}": one.means for one in result.compositions}


def poor_fits(result: ConditioningResult) -> dict[str, SeriesFit]:
    return {name: fit for name, fit in all_fits(result).items() if fit.sdnr > MOST_SDNR}


def heavy_edges(result: ConditioningResult) -> list[tuple[str, AxisValue]]:
    """The ends of likelihood-weighted axes that have nearly all the weight."""
    found = []
    for axis in AXES:
        values = [one for one in result.axes if one.axis == axis and one.by_likelihood]
        ends = (("lowest", values[0]), ("highest", values[-1])) if len(values) > 1 else ()
        found += [(end, one) for end, one in ends if one.weight > MOST_ON_AN_EDGE]
    return found


def loses_a_stratum(result: ConditioningResult) -> bool:
    """Whether every cell failed for some combination of the axes that keep their prior weights."""

    def stratum(cell: CellSummary) -> tuple[float, ...]:
        return tuple(getattr(cell, one.axis) for one in result.axes if not one.by_likelihood)

    return bool(set(map(stratum, result.failed)) - {stratum(one) for one in result.cells if not one.failure})


def has_retrospective_pattern(result: ConditioningResult) -> bool:
    rho = result.retrospective.mohns_rho if result.retrospective else None
    return rho is not None and not USUAL_RHO[0] <= rho <= USUAL_RHO[1]


def cautions(result: ConditioningResult) -> list[Notice]:
    found, failed = [], result.failed
    if failed:
        named = "; ".join(f"{one.cell.label}: {one.failure}" for one in failed[:MOST_CELLS_NAMED])
        more = "; and others" if len(failed) > MOST_CELLS_NAMED else ""
        found.append(
            fact(
                "cells_failed",
                f"{len(failed)} of the {len(result.cells)} cells did not converge and had no weight "
                f"({named}{more}).",
            )
        )
    if loses_a_stratum(result):
        found.append(
            fact(
                "stratum_lost",
                "Because of the cells that did not converge, the set departs from its prior weights.",
            )
        )
    if result.catch_shortfall > MOST_SHORTFALL:
        found.append(
            open_item(
                "catch_shortfall",
                "In some cell and year the model stock is too small to yield the catch, and falls "
                f"{result.catch_shortfall:.1%} short. Check the catches, weights at age and selectivity "
                "ages.",
            )
        )
    found += [
        fact(
            "grid_edge",
            f"The {end} {AXIS_NAMES[one.axis]}, {one.value:g}, has {one.weight:.0%} of the weight, "
            "so the data may favour a value beyond the grid.",
            subject=one.axis,
        )
        for end, one in heavy_edges(result)
    ]
    if not result.fits.keys() & {"tags", "gene_tagging", "pop", "hsp"}:
        found.append(
            fact(
                "no_absolute_data",
                "With no tag or kin data, only the effect of catches informs the size of the stock.",
            )
        )
    found += [
        fact(
            "poor_fit",
            f"{name}: the residuals are {fit.sdnr:.1f} times the size that the likelihood assumes, so these "
            "data have too much weight or the model does not fit them.",
            subject=name,
        )
        for name, fit in poor_fits(result).items()
    ]
    if past := result.retrospective:
        found += [
            fact(
                "peel_failed",
                f"The retrospective fit for {one.year} failed: {one.failure}.",
                subject=one.year,
            )
            for one in past.peels
            if one.failure
        ]
        if has_retrospective_pattern(result):
            found.append(
                fact(
                    "retrospective_pattern",
                    "The estimates of status show a retrospective pattern: Mohn's ρ is "
                    f"{past.mohns_rho:.2f}.",
                )
            )
    return found
