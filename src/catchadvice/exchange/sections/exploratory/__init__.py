"""The `exploratory` section of cycle.yml, and its tables."""

from catchadvice.exchange.sections.exploratory.loading import load
from catchadvice.exchange.sections.exploratory.settings import Settings

__all__ = ["Settings", "load"]
