"""Where the procedure under review was run otherwise than as adopted."""

from dataclasses import dataclass
from typing import Any

from catchadvice.core.formats import exact
from catchadvice.exchange.cycle import Cycle
from catchadvice.methods.metarules.result import Review
from catchadvice.models.procedure.adopted import provider


@dataclass(frozen=True)
class Departure:
    """A setting that is not `adopted` departs only from our default. A list of values is not printed."""

    description: str
    adopted: bool
    value: str | None
    default: str | None


def _shown(name: str, value: Any) -> str | None:
    if isinstance(value, tuple | bool):
        return None
    return f"{value:.0f}" if name.endswith(("_year", "_cohort")) else exact(value)


def departures(cycle: Cycle, result: Review) -> list[Departure]:
    found = provider(result.procedure.method).settings(cycle)
    return [
        Departure(label or name.replace("_", " "), adopted, _shown(name, value), _shown(name, default))
        for name, label, adopted, value, default in found
        if value != default
    ]
