"""How error in the yearly CPUE carries through to the RBC.

The RBC rises with one ratio, recent CPUE over the target. Yearly errors are taken as lognormal, and
as independent unless the series rejects that. The variance of the ratio's logarithm is by the delta method.
"""

import math
from functools import partial
from statistics import fmean
from typing import Any

from catchadvice.methods.tier4 import student
from catchadvice.methods.tier4.inputs import Series, Stock, span
from catchadvice.methods.tier4.result import Calculation, CpueError, Interval, Spread
from catchadvice.methods.tier4.rule import limit_change, scaling_at
from catchadvice.models.scatter import scatter, serial_test

SERIAL_LEVEL = 0.05
# One series can show that its errors persist, but cannot tell that from change in the stock, so not how much.
ASSUMED_CORRELATION = 0.5


def _elasticities(index: Series, reference: range, recent: range) -> dict[int, float]:
    """Of the ratio to each year's CPUE. A year that is in both periods partly cancels."""
    found = dict.fromkeys(sorted({*reference, *recent}), 0.0)
    for sign, window in ((1, recent), (-1, reference)):
        total = sum(index[when] for when in window)
        for when in window if total else ():
            found[when] += sign * index[when] / total
    return found


def _spread(
    stock: Stock,
    advice: Calculation,
    weights: Series,
    correlation: float,
    log_sd: Series,
    freedom: int | None,
) -> Spread:
    parts = {when: weight * log_sd[when] for when, weight in weights.items()}
    variance = math.fsum(parts[a] * parts[b] * correlation ** abs(a - b) for a in parts for b in parts)
    error = math.sqrt(max(0.0, variance))
    reach, parameters = math.exp(student.quantile(0.975, freedom) * error), stock.parameters
    recent, target, limit = advice.cpue_recent, advice.cpue_target, advice.cpue_limit
    rbcs = [
        advice.catch_target * scaling_at(cpue, target, limit) for cpue in (recent / reach, recent * reach)
    ]
    held = [limit_change(rbc, stock.previous_rbc, parameters.max_change)[0] for rbc in rbcs]
    is_uncertain = error and recent and limit
    chance = student.cdf(math.log(limit / recent) / error, freedom) if is_uncertain else recent < limit
    return Spread(
        cv=math.sqrt(math.expm1(fmean(log_sd[when] ** 2 for when in weights))),
        rbc_interval=Interval(value=advice.rbc, lower=rbcs[0], upper=rbcs[1]),
        rbc_limited_interval=Interval(value=advice.rbc_limited, lower=held[0], upper=held[1]),
        below_limit_probability=float(chance),
    )


def uncertainty(stock: Stock, advice: Calculation, index: Series, year: int) -> dict[str, Any]:
    """Fields of the stock's result: none where there is no stated error and the series is too short."""
    recent = range(year - stock.parameters.recent_years, year)
    weights = _elasticities(index, span(advice.reference_years), recent)
    stated = {when: math.sqrt(math.log1p(cv**2)) for when, cv in stock.cpue_cv.items() if when in weights}
    test, correlation = serial_test(index), stock.cpue_correlation
    if correlation is None:
        correlation = ASSUMED_CORRELATION if test and test[1] < SERIAL_LEVEL else 0.0
    own, spread = scatter(index, correlation), partial(_spread, stock, advice, weights, correlation)
    from_scatter = own and spread(dict.fromkeys(weights, own.sd), own.freedom)
    if any(stated.values()):
        typical = math.sqrt(fmean(sd**2 for sd in stated.values() if sd))
        used = spread(dict.fromkeys(weights, typical) | stated, None)
        filled = tuple(when for when in weights if when not in stated)
        error = CpueError(source="stated", cv=used.cv, filled_years=filled, from_scatter=from_scatter)
    elif from_scatter:
        used, error = from_scatter, CpueError(source="scatter", cv=from_scatter.cv)
    else:
        return {}
    serial = {
        "correlation": correlation,
        "correlation_assumed": stock.cpue_correlation is None and correlation > 0,
    }
    error = error.model_copy(update=serial | {"serial_p": test and test[1]})
    return {name: value for name, value in used if name != "cv"} | {"cpue_error": error}
