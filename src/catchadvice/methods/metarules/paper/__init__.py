"""The meta-rules paper."""

from contextlib import suppress
from typing import Any

from catchadvice import advice
from catchadvice.core.errors import CatchAdviceError
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.reader import Reader
from catchadvice.exchange.settings import data_files
from catchadvice.methods.metarules.paper import figures, monitoring, questions, summary, tables, terms
from catchadvice.methods.metarules.paper.departures import departures
from catchadvice.methods.metarules.result import Review
from catchadvice.methods.metarules.settings import Settings


def _is_queried(cycle: Cycle, result: Review) -> bool:
    """Whether a query is open on the review's own data or on the procedure's."""
    name, reader, queries = result.procedure.method, Reader(cycle), result.queries
    with suppress(CatchAdviceError):
        queries += advice.queries_on(name, advice.load_inputs(name, cycle, reader), reader)
    return any(not query.confirmed for query in queries)


def context(cycle: Cycle, result: Review) -> dict[str, Any]:
    settings, section = cycle.section("metarules", Settings), cycle.require(result.procedure.method)
    named = getattr(section, "series", None) or dict(section)
    return {
        "figures": figures,
        "monitoring": monitoring,
        "questions": questions,
        "tables": tables,
        "summary": summary,
        "terms": terms,
        "is_queried": lambda: _is_queried(cycle, result),
        "changed": departures(cycle, result),
        "series_files": {name: list(data_files(named.get(name, section))) for name in result.series},
        "procedure_files": list(data_files(section)),
        "projection_files": list(data_files(settings.projections)),
        "indicator_files": [indicator.data for indicator in settings.indicators.values()],
        "catch_files": [settings.catch, settings.unaccounted_catch, settings.tac_history],
    }
