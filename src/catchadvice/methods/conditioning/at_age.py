"""Weight, maturity, reproductive output and directly removed catch, by age."""

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.methods.conditioning.inputs import Composition, ConditioningInputs
from catchadvice.models.operating import biology
from catchadvice.models.operating.reference import AGES, PLUS_AGE
from catchadvice.models.slicing import slicing_key


def weights(inputs: ConditioningInputs) -> Floats:
    """The stock's, in tonnes a fish by [state, season, age]."""
    given = inputs.parameters
    return biology.weight_at_age(
        inputs.mean_length, inputs.sd_length, given.weight_coefficient, given.weight_exponent
    )


def catch_weights(inputs: ConditioningInputs) -> Floats:
    """By [state, fishery, age]. An age's mean length chooses among a fishery's relations."""
    found = weights(inputs)[:, [fishery.season - 1 for fishery in inputs.fisheries.values()]]
    for at, fishery in enumerate(inputs.fisheries.values()):
        means = inputs.mean_length[:, fishery.season - 1]
        for one in fishery.weight_at_length:
            own = biology.weight_at_age(means, inputs.sd_length, one.coefficient, one.exponent)
            found[:, at] = np.where(means > one.above, own, found[:, at])
    return found


def maturity(inputs: ConditioningInputs) -> Floats:
    given = inputs.parameters
    if given.spawning == "biomass":
        return np.asarray(np.arange(AGES) >= given.mature_age, dtype=float)
    means = inputs.mean_length[-1, given.phi_season - 1]
    return biology.maturity_at_age(means, inputs.sd_length, given.maturity_l50, given.maturity_l95)


def reproduction(inputs: ConditioningInputs, psi: float) -> Floats:
    """φ by [state, age]. Scaled yearly, as CCSBT does, it loses any change in the size of the oldest fish."""
    given, season = inputs.parameters, inputs.parameters.phi_season - 1
    if given.spawning == "biomass":
        return maturity(inputs) * weights(inputs)[:, season]
    output = biology.reproduction_at_age(
        inputs.mean_length[:, season], inputs.sd_length, psi, given.maturity_l50, given.maturity_l95
    )
    return output / output[:, PLUS_AGE:] if given.phi_scaling == "yearly" else output


def _sliced(inputs: ConditioningInputs, sample: Composition) -> Floats:
    """The open bins are closed a bin's width below the first edge, and above the last edge or oldest mean."""
    bins, season, found = inputs.parameters.length_bins, inputs.fisheries[sample.fishery].season - 1, []
    for means, shares in zip(
        inputs.mean_length[inputs.rows(sample.years), season], sample.shares, strict=True
    ):
        edges = [bins.first - bins.width, *bins.edges, max(bins.last, means.max()) + bins.width]
        found.append(shares @ slicing_key(edges, means))
    return np.array(found)


def removed_shares(inputs: ConditioningInputs, name: str) -> Floats:
    """A fishery's catch in numbers, as shares by [year, age], from the nearest year's sample.

    Ages are preferred to lengths. Fish beyond the fishery's ages are counted with the nearest that it takes.
    """
    fishery = inputs.fisheries[name]
    by_year: dict[int, Floats] = {}
    for sample in sorted(inputs.compositions, key=lambda one: one.kind == "age"):
        if sample.fishery == name:
            shares = sample.shares if sample.kind == "age" else _sliced(inputs, sample)
            by_year.update(zip(sample.years.tolist(), shares, strict=True))
    sampled = np.array(sorted(by_year))
    nearest = sampled[np.abs(inputs.years[:, None] - sampled).argmin(axis=1)]
    taken = np.arange(AGES).clip(fishery.ages[0], PLUS_AGE if fishery.flat_top else fishery.ages[1])
    return np.asarray(np.array([by_year[year] for year in nearest]) @ np.eye(AGES)[taken])
