"""The base-case limit under other priors, by reweighting the draws that the advice rests on.

A higher bound on K needs draws that the main run lacks. A second run supplies them and the weight that they
carry. Below the stated bound the main draws still serve, so rows differ by the prior and not by chance.
"""

from dataclasses import dataclass

import numpy as np
from scipy.stats import norm

from catchadvice.core.arrays import Floats
from catchadvice.methods.exploratory.limits import binding, rule_catches
from catchadvice.methods.exploratory.parameters import Choices, Lognormal
from catchadvice.methods.exploratory.result import BoundTrial, Outcome, PriorTrial, Rule
from catchadvice.methods.exploratory.summaries import cv, quantile

_BOUND_MULTIPLES = (0.2, 0.5, 1, 2, 4)
# Weights that leave less than this share of the draws in play give no usable 10% quantile.
LEAST_SHARE = 0.05


@dataclass(frozen=True)
class Draws:
    """By draw: r, K, current biomass, and the catch that it can bear in the base case."""

    r: Floats
    k: Floats
    biomass: Floats
    max_catches: dict[Rule, Floats]

    def joined(self, other: "Draws") -> "Draws":
        return Draws(
            np.r_[self.r, other.r],
            np.r_[self.k, other.k],
            np.r_[self.biomass, other.biomass],
            {rule: np.r_[catches, other.max_catches[rule]] for rule, catches in self.max_catches.items()},
        )


def bounds_to_try(choices: Choices) -> list[float]:
    """Always includes a higher bound, since only that shows whether the stated one holds the advice down."""
    bounds = {choices.k_max, *(choices.other_k_max or (choices.k_max * times for times in _BOUND_MULTIPLES))}
    if max(bounds) < 2 * choices.k_max:
        bounds.add(2 * choices.k_max)
    return sorted(bounds)


def _outcome(draws: Draws, weights: Floats, choices: Choices, drawn: int) -> Outcome | None:
    if not weights.any() or weights.sum() ** 2 / (weights**2).sum() < LEAST_SHARE * drawn:
        return None
    catches = rule_catches(draws.max_catches, choices, weights)
    rule, limit = binding(catches)
    return Outcome(
        catch_limit=limit,
        unrounded_limit=max(0.0, catches[rule]),
        binding_rule=rule,
        median_k=quantile(draws.k, 0.5, weights),
        median_biomass=quantile(draws.biomass, 0.5, weights),
        biomass_cv=cv(draws.biomass, weights),
    )


def bound_trials(main: Draws, wider: Draws | None, choices: Choices) -> tuple[BoundTrial, ...]:
    """`wider` is the run at the highest bound, or None if it did not converge."""

    def outcome(bound: float) -> Outcome | None:
        if bound <= choices.k_max:
            return _outcome(main, (main.k <= bound).astype(float), choices, main.k.size)
        if wider is None:
            return None
        above = wider.k > choices.k_max
        weights = np.r_[np.full(main.k.size, (~above).sum() / main.k.size), above & (wider.k <= bound)]
        return _outcome(main.joined(wider), weights, choices, wider.k.size)

    return tuple(BoundTrial(k_max=bound, outcome=outcome(bound)) for bound in bounds_to_try(choices))


def prior_trials(main: Draws, choices: Choices, derived: Lognormal | None) -> tuple[PriorTrial, ...]:
    """The other form of prior on K and, where both are given, the prior on r from life history."""
    is_uniform = choices.k_prior == "uniform"
    other_k = _outcome(main, 1 / main.k if is_uniform else main.k, choices, main.k.size)
    trials = [PriorTrial(change="log_uniform" if is_uniform else "uniform", outcome=other_k)]
    if derived and (given := choices.r_prior):
        log_r = np.log(main.r)
        log_ratio = norm.logpdf(log_r, derived.mu, derived.sigma) - norm.logpdf(log_r, given.mu, given.sigma)
        weights = np.exp(log_ratio - log_ratio.max())
        trials.append(
            PriorTrial(change="life_history", outcome=_outcome(main, weights, choices, main.k.size))
        )
    return tuple(trials)
