"""Reads the procedure under review. A gap in its data is for the review to report, not to refuse."""

from dataclasses import replace

from catchadvice.core.errors import InputError, Problem
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.reader import Reader
from catchadvice.methods.metarules.adopted.base import Adopted
from catchadvice.methods.metarules.settings import Settings


def _cape_town(cycle: Cycle, reader: Reader, year: int, settings: Settings) -> Adopted:
    """Adults with no age are still for the user to settle."""
    from catchadvice.methods.ctp import reading, sufficiency
    from catchadvice.methods.ctp.cautions import data_warnings
    from catchadvice.methods.ctp.quota import quota_block
    from catchadvice.methods.metarules.adopted.cape_town import CapeTown
    from catchadvice.methods.metarules.adopted.kin import kin_rows

    inputs = reading.read_inputs(cycle, reader, year)
    if kin_rows(inputs, "pop")[2].any():
        reader.problems += sufficiency.pop_gaps(
            inputs.pop,
            year,
            inputs.parameters,
            has_lengths=inputs.lengths is not None,
            drop_unaged=inputs.drop_unaged,
            file=cycle.section("ctp", reading.Settings).pop.file,
        )
    # With its block stated, the procedure does not warn that no decision is due, which is normal here.
    reader.notices += data_warnings(replace(inputs, quota_block=quota_block(inputs)))
    return CapeTown(
        inputs, settings.kin_lag, settings.gene_tagging_start, settings.thresholds.gene_tagging_cv
    )


def _declared(cycle: Cycle, reader: Reader, year: int, settings: Settings) -> Adopted:
    from catchadvice.methods.metarules.adopted.declared import Declared
    from catchadvice.methods.procedure.reading import read_inputs

    inputs = read_inputs(cycle, reader, year)
    reader.stop_on_problems()
    declared = Declared(inputs)
    declared.observe()  # Raises if the rule lacks a series or a constant.
    return declared


_READERS = {"ctp": _cape_town, "procedure": _declared}


def section_under_review(cycle: Cycle) -> str | None:
    return next((name for name in _READERS if name in cycle.sections), None)


def read_procedure(cycle: Cycle, reader: Reader, year: int, settings: Settings) -> Adopted | None:
    if (name := section_under_review(cycle)) is None:
        message = "`metarules` needs a usable `ctp` section, or a `procedure` section."
        remedy = "Add one: the review examines the procedure's inputs."
        reader.problems.append(Problem(message, remedy, str(cycle.path)))
        return None
    try:
        return _READERS[name](cycle, reader, year, settings)
    except InputError as error:
        reader.problems += [problem for problem in error.problems if problem not in reader.problems]
        return None
