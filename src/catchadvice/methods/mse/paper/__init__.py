"""The figures and tables of the paper on procedure performance."""

from typing import Any

from catchadvice import advice
from catchadvice.exchange.cycle import Cycle
from catchadvice.methods.mse.cautions import FEW_SHORT
from catchadvice.methods.mse.paper import detection, figures, precision, tables
from catchadvice.methods.mse.paper.findings import findings_of
from catchadvice.methods.mse.result import MseResult
from catchadvice.methods.mse.settings import Settings
from catchadvice.papers.markup import Md


def _equations(cycle: Cycle, settings: Settings) -> dict[str, Any]:
    """By declared rule among the candidates, its steps' labels and equations, and what its symbols mean."""
    if not any(entry.rule for entry in settings.procedures):
        return {}
    found = {}
    for candidate in advice.load_inputs("mse", cycle).candidates:
        if written := candidate.procedure.equations():
            steps = [(label, list(map(Md, lines))) for label, lines in written.steps]
            found[candidate.name] = steps, [(Md(symbol), label) for symbol, label in written.symbols]
    return found


def context(cycle: Cycle, result: MseResult) -> dict[str, Any]:
    settings = cycle.section("mse", Settings)
    return {
        "figures": figures,
        "tables": tables,
        "detection": detection,
        "detected": detection.featured(result),
        "tonne_decimals": precision.tonne_decimals,
        "percent_decimals": precision.chance_decimals(result.replicates) - 2,
        "equations": _equations(cycle, settings),
        "few_short": FEW_SHORT,
        "found": findings_of(result),
        "main_set": [settings.reference_set],
        "all_sets": [settings.reference_set, *(trial.reference_set for trial in settings.trials)],
    }
