"""The `metarules` section of a cycle."""

from catchadvice.exchange.sections.metarules.carry import carry_forward
from catchadvice.exchange.sections.metarules.loading import load
from catchadvice.exchange.sections.metarules.settings import Settings

__all__ = ["Settings", "carry_forward", "load"]
