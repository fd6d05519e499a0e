"""The Cape Town Procedure's section of a cycle, and its tables."""

from catchadvice.core.notices import open_item
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.reader import Reader
from catchadvice.methods.ctp import sufficiency
from catchadvice.methods.ctp.cautions import data_warnings
from catchadvice.methods.ctp.inputs import CtpInputs
from catchadvice.methods.ctp.reading.growth import check_bins, read_lengths
from catchadvice.methods.ctp.reading.indices import read_cpue, read_gene_tagging
from catchadvice.methods.ctp.reading.kin import read_hsps, read_pops
from catchadvice.methods.ctp.settings import Settings

__all__ = ["Settings", "load", "read_inputs"]


def load(cycle: Cycle, reader: Reader) -> CtpInputs:
    inputs = read_inputs(cycle, reader, cycle.year_of("ctp"), for_decision=True)
    reader.notices += data_warnings(inputs)
    return inputs


def read_inputs(cycle: Cycle, reader: Reader, year: int, *, for_decision: bool = False) -> CtpInputs:
    """The tables as they stand in `year`. A gap in the rule's windows is a problem only `for_decision`."""
    settings = cycle.section("ctp", Settings)
    parameters, drop_unaged = settings.parameters, settings.unaged == "drop"
    gene_tagging = read_gene_tagging(settings, reader)
    cpue = read_cpue(settings, reader, year)
    pop = read_pops(settings.pop, reader)
    hsp = read_hsps(settings.hsp, reader)
    lengths = read_lengths(settings, reader)
    if pop and lengths:
        check_bins(pop, lengths, settings, reader)

    if for_decision:
        reader.problems += sufficiency.year_gaps(year, parameters, str(cycle.path))
        if gene_tagging is not None:
            reader.problems += sufficiency.gene_tagging_gaps(
                gene_tagging, year, parameters, settings.gene_tagging.file
            )
        if cpue is not None:
            reader.problems += sufficiency.cpue_gaps(cpue, year, parameters, settings.cpue.file)
        if pop:
            reader.problems += sufficiency.pop_gaps(
                pop,
                year,
                parameters,
                has_lengths=bool(settings.length_bins),
                drop_unaged=drop_unaged,
                file=settings.pop.file,
            )
        if hsp:
            reader.problems += sufficiency.hsp_gaps(hsp, year, parameters, settings.hsp.file)
        if settings.quota_block and settings.quota_block[0] <= year:
            reader.notices.append(
                open_item(
                    "early_quota_block",
                    f"The quota block starts in {settings.quota_block[0]}, not after the decision in {year}.",
                )
            )
    reader.stop_on_problems()
    assert gene_tagging is not None and cpue is not None and pop and hsp
    return CtpInputs(
        year=year,
        current_tac=settings.current_tac,
        gene_tagging=gene_tagging,
        cpue=cpue,
        pop=pop,
        hsp=hsp,
        hsp_retention=settings.hsp_retention,
        parameters=parameters,
        lengths=lengths,
        drop_unaged=drop_unaged,
        cpue_scale=settings.cpue_scale or 1.0,
        cpue_cv=settings.cpue_cv,
        kin_settings_confirmed=settings.kin_settings_confirmed,
        show_indicative=settings.show_indicative,
        quota_block=settings.quota_block,
        shares=settings.shares,
        set_asides=settings.set_asides,
    )
