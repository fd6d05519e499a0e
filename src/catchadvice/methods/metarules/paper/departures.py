"""Where the procedure under review was run otherwise than as adopted."""

from typing import NamedTuple

from catchadvice.exchange.cycle import Cycle
from catchadvice.methods.metarules.result import Review
from catchadvice.models.procedure.adopted import provider
from catchadvice.papers import kit


class Departures(NamedTuple):
    """Unless one is `from_adopted` values, they depart only from our defaults."""

    rows: list[kit.Departure]
    from_adopted: bool


def departures(cycle: Cycle, result: Review) -> Departures:
    method = result.procedure.method
    changed = [setting for setting in provider(method).settings(cycle) if setting.value != setting.default]
    rows = [kit.departure(name, label, value, default) for name, label, _, value, default in changed]
    if (scale := getattr(cycle.require(method), "cpue_scale", None) or 1) != 1:
        rows.append(kit.departure("cpue_scale", "Factor by which the CPUE series is multiplied", scale, 1))
    return Departures(rows, any(setting.adopted for setting in changed))
