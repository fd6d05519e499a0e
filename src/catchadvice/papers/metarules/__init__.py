"""The meta-rules paper."""

from typing import Any

from catchadvice.ctp.parameters import Parameters
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.sections import ctp
from catchadvice.exchange.sections.metarules import Settings
from catchadvice.exchange.settings import data_files
from catchadvice.metarules.result import Review
from catchadvice.metarules.series import LABELS
from catchadvice.papers.metarules import figures, summary, tables, terms


def context(cycle: Cycle, result: Review) -> dict[str, Any]:
    settings, procedure = cycle.section("metarules", Settings), cycle.section("ctp", ctp.Settings)
    defaults = dict(Parameters()) | {"cpue_scale": 1}
    return {
        "figures": figures,
        "tables": tables,
        "summary": summary,
        "terms": terms,
        "labels": LABELS,
        "thresholds": settings.thresholds,
        "input_files": {series: getattr(procedure, series) for series in LABELS},
        "procedure_files": list(data_files(procedure)),
        "projection_files": [one.data for one in settings.projections],
        "catch_files": [settings.catch, settings.unaccounted_catch, settings.tac_history],
        "overrides": [
            (name, value)
            for name, value in [*procedure.parameters, ("cpue_scale", procedure.cpue_scale or 1)]
            if value != defaults[name]
        ],
    }
