"""The public Python interface. Every other module is internal and may change."""

from catchadvice.advice import CheckReport, check, run
from catchadvice.audit.changes.compare import diff
from catchadvice.audit.changes.model import Difference
from catchadvice.audit.findings import Finding, Verification
from catchadvice.audit.verify import verify
from catchadvice.conditioning import Conditioned, condition
from catchadvice.errors import CatchAdviceError, FitError, InputError, Problem
from catchadvice.exchange.next_cycle import NextCycle, next_cycle
from catchadvice.options import RunOptions
from catchadvice.project import init
from catchadvice.records import Result
from catchadvice.render.run import Rendered, render

__all__ = [
    "CatchAdviceError",
    "CheckReport",
    "Conditioned",
    "Difference",
    "Finding",
    "FitError",
    "InputError",
    "NextCycle",
    "Problem",
    "Rendered",
    "Result",
    "RunOptions",
    "Verification",
    "check",
    "condition",
    "diff",
    "init",
    "next_cycle",
    "render",
    "run",
    "verify",
]
