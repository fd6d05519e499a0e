"""Notebooks of earlier releases import `open_paper` from here."""

from functools import partial

from catchadvice import legacy

__getattr__ = partial(legacy.moved, __name__)
