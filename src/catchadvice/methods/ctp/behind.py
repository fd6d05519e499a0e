"""The files and years behind the rule's values. The years of close-kin data are the juveniles' cohorts."""

from collections.abc import Sequence

from catchadvice.core.results import Result
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.settings import DataFile, data_files
from catchadvice.methods.ctp.result import CtpResult
from catchadvice.methods.ctp.settings import Settings

_SETTINGS = (
    *("year", "current_tac", "quota_block", "next_decision", "hsp_retention", "parameters"),
    *("gt_window", "cpue_window"),
)
_ADULT_MODEL = (
    *("eta", "eta_interval", "lambda_ck", "lambda_interval", "lambda_threshold", "rebuilt_weight"),
    *("delta_ck", "ck_gain", "cpue_gain", "recent_tro", "reference_tro", "target_tro", "tro", "adults"),
    *("fits", "tallies", "convergence"),
)
_WHOLE_RULE = (
    *("tac", "change", "unconstrained_tac", "unconstrained_change", "multiplier", "steps", "allocations"),
)
Used = list[tuple[DataFile, Sequence[int]]]


def _years(window: tuple[int, int]) -> range:
    return range(window[0], window[1] + 1)


def behind(path: Sequence[str], cycle: Cycle, result: Result) -> Used | None:
    assert isinstance(result, CtpResult)
    settings, field = cycle.section("ctp", Settings), path[0]
    tagging: Used = [(settings.gene_tagging, [row.year for row in result.gene_tagging if row.weight])]
    cpue: Used = [(settings.cpue, _years(result.cpue_window))]
    kin: Used = [(settings.pop, _years(result.pop.cohorts)), (settings.hsp, _years(result.hsp.cohorts))]
    kin += [(file, ()) for file in data_files([settings.growth, settings.mean_length, settings.sd_length])]
    if field in _SETTINGS:
        return []
    if field in ("mean_gt", "mean_gt_cv", "delta_gt"):
        return tagging
    if field in ("mean_cpue", "cpue_ratio"):
        return cpue
    if field in ("gene_tagging", "cpue", "pop", "hsp"):
        return [(getattr(settings, field), ())]
    if field in _ADULT_MODEL:
        return kin
    if field == "delta_cpue":
        return cpue + kin
    return tagging + cpue + kin if field in _WHOLE_RULE else None
