"""Names that the ages wording of releases 3bf5609 and 20cae57 calls. Their sections have one fishery."""

from functools import partial
from types import SimpleNamespace
from typing import Any

from catchadvice.methods.ages.cautions import seasons_with
from catchadvice.methods.ages.inputs import Method, Parameters
from catchadvice.methods.ages.paper import reading, tables
from catchadvice.methods.ages.result import FisheryAges
from catchadvice.papers import kit


def _earlier_shares(result: FisheryAges, age: int) -> list[float]:
    shares = (reading.share(season, result.preferred, age) for season in result.seasons[:-1])
    return [found.value if found else 0.0 for found in shares]


def _likelihood_shift(result: FisheryAges) -> tuple[float, str] | None:
    shifts = [(each.likelihood_shift, each.season) for each in result.seasons]
    return max(((shift, label) for shift, label in shifts if shift is not None), default=None)


def context(cycle: Any, result: FisheryAges, current: dict[str, Any]) -> dict[str, Any]:
    def overrides(result: FisheryAges, chosen: Parameters | None = None) -> list[tuple[str, ...]]:
        found = kit.departures(chosen or about.settings.parameters, current["mixture_parameters"])
        return [departure[1:] for departure in found if result.mixture]

    def leading_method(result: FisheryAges) -> Method:
        return reading.lead(result).method

    about, as_exported = current["every"][0], reading.Lead(result.preferred)
    names = {
        "earlier_shares": _earlier_shares,
        "likelihood_shift": _likelihood_shift,
        "poor_fits": lambda result, method: seasons_with(result, "poor", method),
        "overrides": overrides,
        "leading_method": leading_method,
    }
    return {
        "reading": SimpleNamespace(**vars(reading) | names),
        "tables": SimpleNamespace(**vars(tables) | {"latest": partial(tables.latest, lead=as_exported)}),
        "seasons_with": about.seasons_with,
        "chosen_by_length": about.chosen_by_length,
        "files_of": about.files_of,
        "latest": result.seasons[-1] if result.seasons else None,
    }
