"""The joint test of the observations, and the chance that this review would have detected each trial."""

from collections.abc import Mapping, Sequence

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.methods.metarules.details import Detection, Power
from catchadvice.methods.metarules.inputs import Bounds, Paths, ReviewInputs
from catchadvice.methods.metarules.projections import on_same_design, projected
from catchadvice.methods.metarules.result import Projection
from catchadvice.models.detection import Datum, Draws, JointTest, PathSet, enough_paths, measure
from catchadvice.models.procedure.adopted import Observed


def _data(
    reference: Paths, compared: Projection, observed: Mapping[str, Observed], inputs: ReviewInputs
) -> list[Datum]:
    """The values compared so far, and those still to come within the joint test's horizon."""
    data = []
    for series, evidence in compared.evidence.items():
        latest = max([*observed[series].due, *(item.year for item in evidence)])
        years = [item.year for item in evidence if item.status != "not_assessable"]
        if years or not evidence:
            years += [year for year in reference.values[series] if year > latest]
        data += [Datum(series, year, inputs.year + year - latest) for year in years]
    first = min((datum.review for datum in data), default=inputs.year)
    last = max(first + inputs.settings.thresholds.horizon - 1, inputs.year)
    return [datum for datum in data if datum.review <= last]


def _made(datum: Datum, data: Observed, year: int) -> float | None:
    return (data.comparisons or {}).get(datum.year) if datum.review <= year else None


def _planned(source: Paths | Bounds, datum: Datum) -> Floats | None:
    stated = source.values.get(f"{datum.series}_comparisons", {}) if isinstance(source, Paths) else {}
    return stated.get(datum.year)


def _values(source: Paths | Bounds, datum: Datum, made: float | None, inputs: ReviewInputs) -> Floats:
    found = projected(source, *datum[:2], inputs.settings.thresholds, made, inputs.settings.seed)
    if found.values is not None:
        return found.values
    # Paths that lie on the bounds have those bounds as their limits.
    return np.array([found.band.lower, found.band.upper] if found.band else [np.nan])


def review_power(inputs: ReviewInputs, compared: Sequence[Projection]) -> Power | None:
    """None unless some observation was compared with enough whole paths of a reference set."""
    year, thresholds = inputs.year, inputs.settings.thresholds
    reference = inputs.projections[0] if inputs.projections else None
    if not (isinstance(reference, Paths) and compared[0].compared):
        return None
    if not enough_paths(reference.replicates, thresholds):
        return None
    observed = inputs.procedure.observe() | {
        indicator.name: indicator.observed for indicator in inputs.indicators
    }
    data = _data(reference, compared[0], observed, inputs)
    so_far = [datum for datum in data if datum.review <= year]
    now = max(datum.review for datum in so_far)
    made = {datum: _made(datum, observed[datum.series], year) for datum in data}

    def draws(datum: Datum, values: Floats, comparisons: Floats | float | None) -> Draws:
        """Counts are compared as they stand if the reference set does not give its comparisons."""
        if not observed[datum.series].is_count:
            return Draws(values)
        if (planned := _planned(reference, datum)) is None:
            return Draws(values, np.ones(len(values)))
        return Draws(
            values, np.resize(np.nanmean(planned) if comparisons is None else comparisons, len(values))
        )

    def path_set(source: Paths | Bounds, made: Mapping[Datum, float | None]) -> PathSet:
        """As the review compares them: on the observed scale, and with the comparisons that were `made`."""
        size, paths = source.replicates if isinstance(source, Paths) else reference.replicates, {}
        for datum in data:
            values = np.resize(_values(source, datum, made.get(datum), inputs), size)
            if not on_same_design(source, *datum[:2], observed[datum.series]):
                values[:] = np.nan
            paths[datum] = draws(datum, values, made.get(datum) or _planned(source, datum))
        return paths

    every = [(source, path_set(source, made)) for source in inputs.projections]
    as_projected = path_set(reference, {})
    whole = [(source, paths) for source, paths in every if isinstance(source, Paths)]
    covering = [paths for _, paths in every[1:] if thresholds.against == "any_set"]
    alarms = measure([paths for _, paths in whole], thresholds, inputs.settings.seed, covering, as_projected)
    detected = [
        Detection(
            name=source.name,
            compared=sum(not np.isnan(paths[datum].values).all() for datum in so_far),
            checks={name: chances.cumulative[now] for name, chances in found.checks.items()},
            any_check=found.any_check.cumulative[now],
            joint=found.joint.cumulative[now],
            likely_by=found.joint.likely_by,
        )
        for (source, paths), found in zip(whole, alarms, strict=True)
    ]
    values = {datum: observed[datum.series].values[datum.year] for datum in so_far}
    real = {datum: draws(datum, np.array([values.get(datum, np.nan)]), made[datum]) for datum in data}
    test = JointTest.of(as_projected, real)
    worst = int(test.statistics[0, : test.reviews.index(now) + 1].argmax())
    shifts = test.shifts[0, worst]
    series = test.series[int(np.abs(shifts).argmax())]
    run = range(int(test.runs[0, worst]), test.reviews[worst] + 1)
    return Power(
        alarm=bool(test.alarms(thresholds)[0, worst]),
        p_value=test.p_values()[0, worst],
        first_review=test.reviews[0],
        last_review=test.reviews[-1],
        series=series,
        years=[datum.year for datum in so_far if datum.series == series and datum.review in run],
        direction="high" if shifts[test.series.index(series)] > 0 else "low",
        reference=detected[0],
        trials=[trial for trial in detected[1:] if trial.compared],
    )
