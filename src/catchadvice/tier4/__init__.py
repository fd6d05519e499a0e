"""The SESSF Tier 4 harvest control rule, which sets a recommended biological catch (RBC) from CPUE."""

from catchadvice.options import RunOptions
from catchadvice.tier4.assessment import assess
from catchadvice.tier4.cautions import stock_warnings, tac_warnings
from catchadvice.tier4.inputs import Inputs, Parameters, Stock
from catchadvice.tier4.result import Tier4Result
from catchadvice.tier4.rule import recommend
from catchadvice.tier4.tac import indicative_tacs

__all__ = ["RESULT", "Inputs", "Parameters", "Stock", "Tier4Result", "recommend", "run"]

RESULT = Tier4Result


def run(inputs: Inputs, options: RunOptions | None = None) -> Tier4Result:
    results = tuple(assess(stock, inputs.year) for stock in inputs.stocks)
    tacs = tuple(indicative_tacs(inputs.stocks, results))
    warnings = [
        warning
        for stock, result in zip(inputs.stocks, results, strict=True)
        for warning in stock_warnings(stock, result, inputs.year)
    ]
    return Tier4Result(
        year=inputs.year, stocks=results, tacs=tacs, warnings=(*warnings, *tac_warnings(tacs, results))
    )
