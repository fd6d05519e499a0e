"""Observations against the projections under which the procedure was tested."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from catchadvice.methods.metarules.inputs import Bounds, Paths
from catchadvice.methods.metarules.parameters import Thresholds
from catchadvice.methods.metarules.result import Band, Check, Evidence, Projection
from catchadvice.methods.metarules.verdict import compare, lacking, settle
from catchadvice.models.detection import rescale_counts, tail_rank
from catchadvice.models.procedure.adopted import Observed

Values = NDArray[np.float64]
YEARS_AHEAD = 4
OTHER_DESIGN = "cohorts compared differ from those projected"


def against(year: int, value: float | None, band: Band, tail: str) -> Evidence:
    lower = band.lower if tail != "upper" else None
    upper = band.upper if tail != "lower" else None
    return Evidence(
        year=year,
        status="not_assessable" if value is None else compare(value, lower, upper),
        value=value,
        expected=band.median,
        lower=lower,
        upper=upper,
        note="no observation" if value is None else "",
    )


@dataclass(frozen=True)
class _Range:
    """One year of one series in one set. With no `band`, `note` says why."""

    band: Band | None
    values: Values | None = None
    note: str = ""

    def against(self, year: int, value: float | None, tail: str) -> Evidence:
        if self.band is None:
            return Evidence(year=year, status="not_assessable", value=value, note=self.note)
        item = against(year, value, self.band, tail)
        if value is None or self.values is None:
            return item
        known = self.values[~np.isnan(self.values)]
        percentile = 100 * float(np.mean(known < value) + np.mean(known == value) / 2)
        return item.model_copy(update={"percentile": percentile})


def _from_paths(
    paths: Paths, series: str, year: int, made: float | None, thresholds: Thresholds, seed: int
) -> _Range:
    values = paths.values[series][year].copy()
    known = ~np.isnan(values)
    comparisons = paths.values.get(f"{series}_comparisons", {}).get(year)
    if comparisons is not None:
        known &= comparisons > 0
        values[~known] = np.nan
    rank = tail_rank(int(known.sum()), thresholds)
    if rank == 0:
        return _Range(None, note="too few paths")
    if made and comparisons is not None:
        rng = np.random.default_rng([seed, int(series == "hsp"), year])
        values[known] = rescale_counts(values[known], comparisons[known], made, rng)
    ordered = np.sort(values[known])
    first, median, third = np.quantile(ordered, [0.25, 0.5, 0.75])
    band = Band(
        year=year, lower=ordered[rank - 1], median=median, upper=ordered[-rank], quartiles=(first, third)
    )
    return _Range(band, values)


def _from_bounds(
    bounds: Bounds, series: str, year: int, made: float | None, thresholds: Thresholds
) -> _Range:
    assumed = bounds.values.get(f"{series}_comparisons", {}).get(year)
    scale = 1.0
    if made and assumed:
        if abs(made - assumed[1]) > thresholds.comparisons_tolerance * assumed[1]:
            return _Range(None, note="comparisons differ from those projected")
        scale = made / assumed[1]
    lower, median, upper = (scale * value for value in bounds.values[series][year])
    return _Range(Band(year=year, lower=lower, median=median, upper=upper))


def projected(
    source: Paths | Bounds,
    series: str,
    year: int,
    thresholds: Thresholds,
    made: float | None = None,
    seed: int = 0,
) -> _Range:
    """The range of one value, given the comparisons `made` for a kin count."""
    if year not in source.values.get(series, {}):
        return _Range(None, note="not projected")
    if isinstance(source, Paths):
        return _from_paths(source, series, year, made, thresholds, seed)
    return _from_bounds(source, series, year, made, thresholds)


def projected_gap(source: Paths | Bounds, series: str, year: int) -> int | None:
    """The most years between the cohorts that a set compares, as it states it for the nearest year."""
    stated = source.values.get(f"{series}_max_gap")
    return int(np.nanmax(stated[min(stated, key=lambda one: abs(one - year))])) if stated else None


def on_same_design(source: Paths | Bounds, series: str, year: int, data: Observed) -> bool:
    """Half-siblings match less often the further apart they were born, so comparisons are not all alike."""
    stated, made = projected_gap(source, series, year), data.max_gap.get(year)
    if stated is None or made is None:
        return True
    # The first cohorts have few before them, whatever the design.
    possible = year - min(when - gap for when, gap in data.max_gap.items())
    return min(stated, possible) == made


def _ranges(
    source: Paths | Bounds, series: str, data: Observed, years: range, thresholds: Thresholds, seed: int
) -> dict[int, _Range]:
    """A count has no range until its comparisons are known."""
    ranges = {}
    for year in years:
        if data.is_count and year not in data.values:
            ranges[year] = _Range(None, note="no observation")
        elif not on_same_design(source, series, year, data):
            ranges[year] = _Range(None, note=OTHER_DESIGN)
        else:
            ranges[year] = projected(
                source, series, year, thresholds, (data.comparisons or {}).get(year), seed
            )
    return ranges


def _max_gaps(
    source: Paths | Bounds, observed: Mapping[str, Observed], evidence: Mapping[str, Sequence[Evidence]]
) -> tuple[int | None, int] | None:
    for series, items in evidence.items():
        gaps = observed[series].max_gap
        for item in reversed(items):
            stated = projected_gap(source, series, item.year)
            if item.year in gaps and (stated is None or item.note == OTHER_DESIGN):
                return stated, gaps[item.year]
    return None


def _path_flags(values: Values, thresholds: Thresholds) -> NDArray[np.bool_]:
    """Which paths are outside the limits set by the others, as the observation's are set without it."""
    ordered = np.sort(values[~np.isnan(values)])
    rank = min(tail_rank(len(ordered), thresholds), len(ordered) - 1)
    low = (values < ordered[rank]) & (thresholds.tail != "upper")
    high = (values > ordered[-rank - 1]) & (thresholds.tail != "lower")
    return np.asarray(low | high)


def compare_with_set(
    source: Paths | Bounds, observed: Mapping[str, Observed], thresholds: Thresholds, seed: int
) -> Projection:
    """Every observation due since the set's projections began."""
    bands, evidence, path_flags = {}, {}, []
    for series, data in observed.items():
        if not source.values.get(series):
            continue
        latest = max([*data.due, *(year for year in data.values if year <= (data.complete_to or year))])
        years = range(min(source.values[series]), latest + 1 + (0 if data.is_count else YEARS_AHEAD))
        ranges = _ranges(source, series, data, years, thresholds, seed)
        due = {year: found for year, found in ranges.items() if year <= latest}
        bands[series] = tuple(found.band for found in ranges.values() if found.band)
        evidence[series] = tuple(
            found.against(year, data.values.get(year), thresholds.tail) for year, found in due.items()
        )
        path_flags += [
            _path_flags(found.values, thresholds)
            for year, found in due.items()
            if found.values is not None and year in data.values
        ]
    statuses = [item.status for items in evidence.values() for item in items]
    flags = statuses.count("outside")
    counts = np.sum(path_flags, axis=0) if path_flags else None
    return Projection(
        name=source.name,
        from_testing=source.from_testing,
        paths=source.replicates if isinstance(source, Paths) else None,
        bands=bands,
        evidence=evidence,
        compared=flags + statuses.count("within"),
        flags=flags,
        expected_flags=None if counts is None else float(np.mean(counts)),
        share_with_any_flag=None if counts is None else float(np.mean(counts > 0)),
        share_with_as_many=None if counts is None else float(np.mean(counts >= flags)),
        standardised=source.standardised,
        max_gaps=_max_gaps(source, observed, evidence),
        effort_unstated=[
            name
            for name in evidence
            if observed[name].is_count and f"{name}_comparisons" not in source.values
        ],
    )


def _across_sets(item: Evidence, series: str, trials: Sequence[Projection], widen: bool) -> Evidence:
    """Names the trials that cover a flagged value. With `widen`, the limits are the widest of any set."""
    others = {
        trial.name: other
        for trial in trials
        for other in trial.evidence.get(series, ())
        if other.year == item.year and other.status != "not_assessable"
    }
    if item.status == "not_assessable" or item.value is None or not others:
        return item
    covering = [name for name, other in others.items() if other.status == "within"]
    if item.status == "outside":
        note = f"inside {', '.join(covering)}" if covering else "outside every trial"
        item = item.model_copy(update={"note": note, "covered_by": tuple(covering)})
    if widen:
        every = [item, *others.values()]
        item = item.model_copy(
            update={
                "status": "within" if covering else item.status,
                "lower": min(
                    (other_item.lower for other_item in every if other_item.lower is not None), default=None
                ),
                "upper": max(
                    (other_item.upper for other_item in every if other_item.upper is not None), default=None
                ),
            }
        )
    return item


def projection_check(
    check: Check, data: Observed, sets: Sequence[Projection], thresholds: Thresholds
) -> Check:
    """The first set is the reference set, and the rest are robustness trials."""
    series = check.subject
    if not sets:
        return lacking(check, "No projections were supplied.")
    if series not in sets[0].evidence:
        return lacking(check, "The reference set does not project this series.")
    widen = thresholds.against == "any_set"
    evidence = [_across_sets(item, series, sets[1:], widen) for item in sets[0].evidence[series]]
    gaps = dict.fromkeys(item.note for item in evidence if item.status == "not_assessable")
    reason = "; ".join(gaps).capitalize() + "." if gaps else "No projected year has data due yet."
    return settle(check, evidence, reason, needed_from=min(data.due))
