"""Reads the procedure under review. A gap in its data is for the review to report, not to refuse."""

from catchadvice.core.errors import InputError, Problem
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.reader import Reader
from catchadvice.methods.metarules.settings import Settings
from catchadvice.models.procedure.adopted import Adopted, Programme, provider


def section_under_review(cycle: Cycle) -> str | None:
    return next((name for name in ("ctp", "procedure") if name in cycle.sections), None)


def read_procedure(cycle: Cycle, reader: Reader, year: int, settings: Settings) -> Adopted | None:
    if (name := section_under_review(cycle)) is None:
        message = "`metarules` needs a usable `ctp` section, or a `procedure` section."
        remedy = "Add one: the review examines the procedure's inputs."
        if cycle.problems:
            remedy = "If it has one, mend that section's faults. Otherwise add one."
        reader.problems.append(Problem(message, remedy, str(cycle.path)))
        return None
    programme = Programme(settings.kin_lag, settings.gene_tagging_start, settings.thresholds.gene_tagging_cv)
    try:
        return provider(name).read(cycle, reader, year, programme)
    except InputError as error:
        reader.problems += [problem for problem in error.problems if problem not in reader.problems]
        return None
