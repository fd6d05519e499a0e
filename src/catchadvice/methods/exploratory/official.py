"""The steps by which an official run is compared with ours."""

import math

from catchadvice.core.reconciliation import Step
from catchadvice.methods.exploratory.inputs import Inputs
from catchadvice.methods.exploratory.result import ExploratoryResult


def _limit(*catches: float) -> int:
    return math.floor(min(catches))


def steps(inputs: Inputs, result: ExploratoryResult) -> list[Step]:
    last, stock = len(result.stock) - 1, result.stock[-1]
    found = [
        Step("estimates.0.posterior.median", "the median of r", result.estimates[0].posterior.median),
        Step("estimates.1.posterior.median", "the median of K", result.estimates[1].posterior.median),
        Step(f"stock.{last}.biomass.median", "the median biomass", stock.biomass.median),
        Step("biomass_cv", "the CV of biomass", result.biomass_cv),
    ]
    for place, limit in enumerate(result.catch_limits):
        key, case = f"catch_limits.{place}", f"at a process error CV of {100 * limit.process_cv:.10g}%"
        rules = [
            Step(f"{key}.{name}.catch", f"the {name} rule's catch {case}", rule.catch or 0)
            for name, rule in (("depletion", limit.depletion), ("escapement", limit.escapement))
        ]
        needs = tuple(rule.key for rule in rules)
        found += [
            *rules,
            Step(
                f"{key}.catch_limit",
                f"the catch limit {case}",
                limit.catch_limit,
                needs,
                _limit,
                is_advice=True,
            ),
        ]
    return found
