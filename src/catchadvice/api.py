"""The public Python interface. Every other module is internal and may change."""

from catchadvice.advice import CheckReport, check, run
from catchadvice.errors import CatchAdviceError, FitError, InputError, Problem
from catchadvice.options import RunOptions
from catchadvice.project import init
from catchadvice.records import Result
from catchadvice.render.run import Rendered, render

__all__ = [
    "CatchAdviceError",
    "CheckReport",
    "FitError",
    "InputError",
    "Problem",
    "Rendered",
    "Result",
    "RunOptions",
    "check",
    "init",
    "render",
    "run",
]
