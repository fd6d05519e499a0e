"""Is the procedure acting as expected? Each TAC that it has set, beside those that were projected."""

import numpy as np

from catchadvice.methods.metarules.details import TacDecision
from catchadvice.methods.metarules.inputs import Paths, ReviewInputs
from catchadvice.methods.metarules.projections import projected

# A share of the TAC, as projections are often written to four figures.
_ROUNDING = 1e-3


def _chances(inputs: ReviewInputs, first: int, before: float | None) -> dict[str, float | None]:
    """Each path's change is from its own TAC of the year before, or from the real one where it has none."""
    reference, most = inputs.projections[0], inputs.maximum_change
    if not isinstance(reference, Paths):
        return {}
    tacs = reference.values["tac"]
    if (earlier := tacs.get(first - 1, before)) is None:
        return {}
    changes = (tacs[first] - earlier)[~np.isnan(tacs[first] - earlier)]
    slack = _ROUNDING * np.nanmax(tacs[first])
    return {
        "chance_of_rise": float(np.mean(changes > slack)),
        "chance_of_maximum_rise": most and float(np.mean(changes >= most - slack)),
        "chance_of_maximum_cut": most and float(np.mean(changes <= slack - most)),
    }


def _projected(inputs: ReviewInputs, first: int, tac: float, before: float | None) -> dict[str, object]:
    thresholds = inputs.settings.thresholds.model_copy(update={"tail": "both"})
    found = projected(inputs.projections[0], "tac", first, thresholds) if inputs.projections else None
    if not (found and found.band):
        return {}
    band = found.band
    is_within = band.lower * (1 - _ROUNDING) <= tac <= band.upper * (1 + _ROUNDING)
    limits = band.model_dump(include={"lower", "median", "upper"})
    return {**limits, "is_within": is_within, **_chances(inputs, first, before)}


def tac_decisions(inputs: ReviewInputs, advice: float | None) -> tuple[TacDecision, ...]:
    """One for each block since adoption, ending with this year's `advice` if a decision is due."""
    described, blocks, history = inputs.described, inputs.quota_blocks, inputs.catches.tac
    entries = {
        entry.advised.years[0]: entry for entry in inputs.ledger if entry.advised.years and entry.in_force
    }
    tacs = {first: entry.in_force or 0 for first, entry in entries.items()}
    tacs |= {year: tac for year, tac in history.items() if year == blocks.first_year(year)}
    now = described.next_block[0]
    tacs = {first: tac for first, tac in sorted(tacs.items()) if (described.adoption_year or 0) < first < now}
    if advice is not None:
        tacs[now] = advice
    decisions: list[TacDecision] = []
    for first, tac in tacs.items():
        last_block = decisions[-1].tac if decisions and decisions[-1].block[1] == first - 1 else None
        before = history.get(first - 1, inputs.procedure.current_tac if first == now else last_block)
        advised = entries[first].advised if first in entries else None
        decisions.append(
            TacDecision(
                block=described.next_block if first == now else (first, first + blocks.length - 1),
                is_this_year=first == now,
                tac=tac,
                change=None if before is None else tac - before,
                advised=advised.tonnes
                if advised and advised.due and abs(advised.tonnes - tac) > _ROUNDING * tac
                else None,
                **_projected(inputs, first, tac, before),
            )
        )
    return tuple(decisions)
