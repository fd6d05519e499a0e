"""Checks a recorded result whose chains took another path, as they do on another processor.

Its summaries must fit the draws that it keeps, and both must fit a rerun within Monte Carlo error.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import BaseModel
from scipy.stats import ks_2samp, norm

from catchadvice.core.arrays import Floats
from catchadvice.methods.exploratory import model, tagging
from catchadvice.methods.exploratory.inputs import Inputs
from catchadvice.methods.exploratory.limits import binding
from catchadvice.methods.exploratory.result import (
    CatchLimit,
    ExploratoryResult,
    Interval,
    Outcome,
    Rule,
    TaggingPlan,
)
from catchadvice.methods.exploratory.sensitivity import LEAST_SHARE
from catchadvice.methods.exploratory.summaries import SHARES
from catchadvice.methods.exploratory.target import fishery_arrays, tag_arrays

# The keys of the result that rest on the draws. Every other must agree exactly.
SAMPLED = (
    *("draws", "convergence", "estimates", "stock", "biomass_cv", "catch_limits", "readings", "tagging"),
    *("predicted_recaptures", "tag_fit", "unlisted", "indices", "k_bounds", "other_priors"),
    *("scenarios", "reconciliation"),
)
# In standard errors. So many let an honest record pass its several hundred comparisons.
ALLOWED = 5
_SHARES = np.array(list(SHARES.values()))


def has_diverged(recorded: ExploratoryResult, rerun: ExploratoryResult) -> bool:
    return recorded.draws != rerun.draws


def _quantiles(summary: Interval) -> Floats:
    return np.array([getattr(summary, key) for key in SHARES])


def _intervals(value: Any, key: str = "") -> Iterator[tuple[str, Interval]]:
    if isinstance(value, Interval):
        yield key[1:], value
    elif isinstance(value, BaseModel):
        for name, item in value:
            yield from _intervals(item, f"{key}.{name}")
    elif isinstance(value, tuple) and value and isinstance(value[0], BaseModel):
        for place, item in enumerate(value):
            yield from _intervals(item, f"{key}[{place}]")


def _planned(plan: TaggingPlan) -> list[float]:
    rates = [value for rate in plan.rates for value in rate.model_dump().values()]
    return [value or 0 for value in (plan.catch_limit, plan.harvest_rate, plan.cv_at_recent_rate, *rates)]


def _against_kept_draws(inputs: Inputs, result: ExploratoryResult) -> Iterator[str]:
    """They are a random part of those summarised, so the share of them below a quantile is binomial."""
    r, k, current = np.array(result.draws).T.copy()
    biomass = model.histories(r, k, fishery_arrays(inputs), tag_arrays(inputs, []))[0]
    if not np.allclose(biomass[:, -2], current, rtol=1e-6):
        yield "the biomass in `draws` does not follow from their r and K"
    drawn = {"estimates[0].posterior": r, "estimates[1].posterior": k}
    for year, stock in enumerate(biomass.T[:-1]):
        drawn |= {f"stock[{year}].biomass": stock, f"stock[{year}].status": stock / k}
    error = ALLOWED * np.sqrt(_SHARES * (1 - _SHARES) / r.size)
    for key, summary in _intervals(result):
        if key in drawn:
            values, quantiles = drawn[key][:, None], _quantiles(summary)
            below, reached = (
                (values < quantiles * (1 - 1e-9)).mean(0),
                (values <= quantiles * (1 + 1e-9)).mean(0),
            )
            if (below > _SHARES + error).any() or (reached < _SHARES - error).any():
                yield f"{key} does not summarise the kept draws"
    median, recent = result.stock[-1].biomass.median, result.recent_release
    for plan, limit in zip(result.tagging, result.catch_limits, strict=True):
        rate = recent.tags_per_tonne if recent else None
        again = tagging.tagging_plan(limit.process_cv, limit.catch_limit, median, inputs.choices, rate)
        if not np.allclose(_planned(plan), _planned(again)):
            yield "`tagging` does not follow from the limits and the median biomass"


@dataclass(frozen=True)
class _Rerun:
    """`size` is its effective number of draws. Errors are its own, as a record could overstate them."""

    result: ExploratoryResult
    size: float

    def differs(
        self, key: str, recorded: float, rerun: float, error: float, rounding: float = 0
    ) -> Iterator[str]:
        """`error` is the standard error of one run."""
        if abs(recorded - rerun) > (allowed := rounding + ALLOWED * math.sqrt(2) * error + 1e-6 * abs(rerun)):
            yield f"{key} is {recorded:.6g}, and {rerun:.6g} in a rerun; chance allows ±{allowed:.2g}"

    def draws(self, recorded: ExploratoryResult) -> Iterator[str]:
        then, now = np.array(recorded.draws).T, np.array(self.result.draws).T
        # Kolmogorov's statistic passes half of ALLOWED about as rarely as a normal deviate passes all of it.
        allowed = ALLOWED / 2 * math.sqrt(2 / now.shape[1] + 2 / self.size)
        for name, kept, fresh in zip(("r", "K", "biomass"), then, now, strict=True):
            if kept.size != fresh.size or ks_2samp(kept, fresh, method="asymp").statistic > allowed:
                yield f"the kept draws of {name} are not distributed as a rerun's"

    def intervals(self, recorded: ExploratoryResult) -> Iterator[str]:
        """A quantile's error is that of its share, times the steeper slope between it and its neighbours."""
        deviates = norm.ppf(_SHARES)
        in_deviates = np.sqrt(_SHARES * (1 - _SHARES) / self.size) / norm.pdf(deviates)
        for (key, then), (_, now) in zip(_intervals(recorded), _intervals(self.result), strict=True):
            slopes = np.diff(_quantiles(now)) / np.diff(deviates)
            # Beyond the last quantile the slope is unknown, and may go on rising.
            errors = in_deviates * np.maximum([2 * slopes[0], *slopes], [*slopes, 2 * slopes[-1]])
            for name, error in zip(SHARES, errors, strict=True):
                yield from self.differs(f"{key}.{name}", getattr(then, name), getattr(now, name), error)

    def limit(self, key: str, then: CatchLimit, now: CatchLimit) -> Iterator[str]:
        catches: dict[Rule, float] = {}
        for rule in ("depletion", "escapement"):
            old, new = getattr(then, rule), getattr(now, rule)
            catches[rule] = -1 if old.catch is None else old.catch
            error = new.monte_carlo_error or 1 / ALLOWED
            yield from self.differs(f"{key}.{rule}.catch", old.catch or 0, new.catch or 0, error)
        if (then.binding_rule, then.catch_limit) != binding(catches) or then.process_cv != now.process_cv:
            yield f"{key}.catch_limit does not follow from the catch that each rule allows"

    def outcome(self, key: str, then: Outcome | None, now: Outcome | None) -> Iterator[str]:
        """Reweighting may leave few draws in play, or too few for an outcome in one run alone."""
        if then and now:
            error = (
                self.relative_error * max(now.catch_limit, self.result.base.catch_limit) / LEAST_SHARE**0.5
            )
            yield from self.differs(f"{key}.outcome.catch_limit", then.catch_limit, now.catch_limit, error, 1)

    @property
    def relative_error(self) -> float:
        """The largest of any limit's."""
        return max(
            (case.monte_carlo_error or 1) / max(case.catch_limit, 1) for case in self.result.catch_limits
        )

    def limits(self, recorded: ExploratoryResult) -> Iterator[str]:
        rerun = self.result
        for at, cases in enumerate(zip(recorded.catch_limits, rerun.catch_limits, strict=True)):
            yield from self.limit(f"catch_limits[{at}]", *cases)
        for key in ("k_bounds", "other_priors"):
            for at, (old, new) in enumerate(zip(getattr(recorded, key), getattr(rerun, key), strict=True)):
                yield from self.outcome(f"{key}[{at}]", old.outcome, new.outcome)
        others: list[tuple[str, float, float]] = [
            (f"readings[{at}].catch_limits", *pair)
            for at, (old, new) in enumerate(zip(recorded.readings, rerun.readings, strict=False))
            for pair in zip(old.catch_limits, new.catch_limits, strict=True)
        ]
        others += [
            (f"scenarios[{at}]", old.amounts[0].tonnes, new.amounts[0].tonnes)
            for at, (old, new) in enumerate(zip(recorded.scenarios, rerun.scenarios, strict=True))
        ]
        for key, then, now in others:
            yield from self.differs(
                key, then, now, 2 * self.relative_error * max(now, rerun.base.catch_limit), 1
            )


def disagreements(inputs: Inputs, recorded: ExploratoryResult, rerun: ExploratoryResult) -> Iterator[str]:
    sizes = [size for found in rerun.convergence.diagnostics for size in (found.bulk_ess, found.tail_ess)]
    check = _Rerun(rerun, min(*sizes, rerun.convergence.draws))
    yield from _against_kept_draws(inputs, recorded)
    yield from check.draws(recorded)
    yield from check.intervals(recorded)
    yield from check.limits(recorded)
    # By the delta method, from the rerun's own draws.
    relative = np.array(rerun.draws)[:, 2] / np.mean(np.array(rerun.draws)[:, 2]) - 1
    influence = relative**2 / (2 * rerun.biomass_cv) - rerun.biomass_cv * relative
    yield from check.differs(
        "biomass_cv", recorded.biomass_cv, rerun.biomass_cv, influence.std() / check.size**0.5
    )
    stated = [
        {key: step.official for key, step in result.reconciliation.values.items()}
        if result.reconciliation
        else {}
        for result in (recorded, rerun)
    ]
    if stated[0] != stated[1]:
        yield "`reconciliation` does not hold the official run that the cycle states"
