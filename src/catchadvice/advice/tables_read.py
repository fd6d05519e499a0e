"""The tables behind a paper, as its method read them."""

from contextlib import suppress

from catchadvice.core.errors import CatchAdviceError
from catchadvice.core.registry import METHODS
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.reader import Read, Reader


def tables_read(name: str, cycle: Cycle) -> list[Read]:
    """Each table that could be read. One file may give several."""
    reader = Reader(cycle)
    with suppress(CatchAdviceError):
        METHODS[name].reading.load(cycle, reader)
    return reader.kept
