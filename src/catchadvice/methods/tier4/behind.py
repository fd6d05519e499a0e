"""The files behind the values of one stock, or of one TAC."""

from collections.abc import Sequence

from catchadvice.core.results import Result
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.settings import DataFile
from catchadvice.methods.tier4.result import Tier4Result
from catchadvice.methods.tier4.settings import Settings


def behind(path: Sequence[str], cycle: Cycle, result: Result) -> list[tuple[DataFile, Sequence[int]]] | None:
    assert isinstance(result, Tier4Result)
    files = {
        stock.name: [stock.data, *cycle.files_behind(stock.cpue)]
        for stock in cycle.section("tier4", Settings).stocks
    }
    match path:
        case ["year"] | ["stocks", _, "previous_rbc" | "parameters", *_]:
            return []
        case ["stocks", place, *_]:
            return [(file, ()) for file in files[result.stocks[int(place)].name]]
        case ["tacs", place, "steps" | "unlimited", *_]:
            return [(file, ()) for name in result.tacs[int(place)].stocks for file in files[name]]
    return None
