"""Catch at age in numbers: the proportions, raised to a catch in numbers or in tonnes."""

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.methods.ages.cages import cage_covariance, cage_variance
from catchadvice.methods.ages.inputs import Season, TotalCatch
from catchadvice.methods.ages.intervals import Z_95
from catchadvice.methods.ages.result import CatchAtAge, Estimate


def raise_to_catch(
    season: Season, total: TotalCatch, estimate: Estimate, influence: Floats, covered: float
) -> CatchAtAge:
    """The proportions are of a share `covered` of the fish. `influence` is the estimator's own.

    A mean weight from the length sample errs together with the proportions: a sample with too many large fish
    gives too few fish in all, and too many of them old.
    """
    share = np.maximum(estimate.proportion, 1e-12)
    weight, weight_variance, covariance = total.mean_weight_kg, 0.0, np.zeros(len(share))
    if total.fish is None and weight is None:
        assert total.length_weight
        shares, weights = season.numbers / season.numbers.sum(), total.length_weight.kg(season.midpoints)
        weight = float(shares @ weights)
        relative = weights / weight - 1
        weight_variance = float(shares @ relative**2 / season.numbers.sum())
        covariance = -(shares * relative) @ influence / season.numbers.sum() / share
        if added := cage_variance(season, relative[:, None])[0]:
            weight_variance += added
            covariance -= cage_covariance(season, relative[:, None], influence) / share
    fish = total.fish if total.fish is not None else 1000 * (total.tonnes or 0) / (weight or 1)

    # On the log scale: the error of the total, that of each proportion, and their correlation.
    of_total, of_share = np.sqrt(weight_variance + total.cv**2), np.array(estimate.se) / share
    correlation = np.clip(covariance / np.maximum(of_total * of_share, 1e-300), -1, 1)

    def combined(first: Floats, second: float) -> Floats:
        return np.asarray(np.sqrt(np.maximum(first**2 + second**2 + 2 * correlation * first * second, 0)))

    def reach(limits: tuple[float, ...]) -> Floats:
        """Each side of the proportion's interval keeps its own length, as in the MOVER method."""
        return combined(np.abs(np.log(np.maximum(limits, 1e-12) / share)), Z_95 * of_total)

    numbers, most = fish * covered * share, fish * np.exp(Z_95 * of_total)
    return CatchAtAge(
        raised_from="numbers"
        if total.fish is not None
        else "mean_weight"
        if total.mean_weight_kg
        else "lengths",
        total=fish,
        total_se=fish * of_total,
        tonnes=total.tonnes,
        mean_weight_kg=1000 * total.tonnes / fish if total.tonnes and fish else None,
        stated_cv=total.cv,
        numbers=numbers.round(3).tolist(),
        se=(numbers * combined(of_share, of_total)).round(3).tolist(),
        lower=(numbers * np.exp(-reach(estimate.lower))).round(3).tolist(),
        upper=np.minimum(numbers * np.exp(reach(estimate.upper)), most).round(3).tolist(),
        unassigned=max(0.0, round(fish - numbers.sum(), 3)),
    )
