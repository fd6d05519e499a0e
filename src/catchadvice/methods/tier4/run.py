"""From checked inputs to the result."""

from catchadvice.core.options import RunOptions
from catchadvice.methods.tier4.assessment import assess
from catchadvice.methods.tier4.cautions import stock_warnings, tac_warnings
from catchadvice.methods.tier4.inputs import Inputs
from catchadvice.methods.tier4.result import Tier4Result
from catchadvice.methods.tier4.tac import indicative_tacs

RESULT = Tier4Result


def run(inputs: Inputs, options: RunOptions | None = None) -> Tier4Result:
    results = tuple(assess(stock, inputs.year) for stock in inputs.stocks)
    tacs = tuple(indicative_tacs(inputs.stocks, results))
    warnings = [
        warning
        for stock, result in zip(inputs.stocks, results, strict=True)
        for warning in stock_warnings(stock, result, inputs.year)
    ]
    result = Tier4Result(year=inputs.year, stocks=results, tacs=tacs)
    return result.with_notices([*warnings, *tac_warnings(tacs, results)])
