"""The figures and tables of the exploratory fishery paper."""

from typing import Any

from catchadvice.exchange.cycle import Cycle
from catchadvice.methods.exploratory.paper import advice_figures, advice_tables, fit_figures, tables
from catchadvice.methods.exploratory.result import ExploratoryResult


def context(cycle: Cycle, result: ExploratoryResult) -> dict[str, Any]:
    return {
        "advice_figures": advice_figures,
        "advice_tables": advice_tables,
        "fit_figures": fit_figures,
        "tables": tables,
        "share": tables.share,
        "decimals": lambda share: len(tables.share(share)[:-1].partition(".")[2]),
    }
