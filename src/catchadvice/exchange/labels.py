"""Says which of a paper's files are simulated."""

from collections.abc import Iterable

from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.sources import Source


def simulated_files(cycle: Cycle, name: str, among: Iterable[Source | None] | None = None) -> list[str]:
    """Names of the simulated files `among` those given, or among all of the paper's."""
    files = cycle.files_of(name) if among is None else [f for one in among for f in cycle.files_behind(one)]
    return list(dict.fromkeys(file.name for file in files if cycle.is_simulated(file)))
