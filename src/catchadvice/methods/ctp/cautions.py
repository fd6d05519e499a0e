"""What a reader should be told about the data, and about the decision."""

from collections.abc import Iterator

from catchadvice.core.formats import count
from catchadvice.core.notices import Notice, fact, open_item
from catchadvice.methods.ctp.inputs import CtpInputs
from catchadvice.methods.ctp.quota import is_due, next_decision
from catchadvice.methods.ctp.result import Alternative, Decision, KinFits
from catchadvice.methods.ctp.selection import select_hsps, select_pops

POOR_FIT = 0.001  # two-sided tail probability of a table's total
FEW_MATCHES = 20


def _matches(found: float) -> str:
    return count(round(found), "match", "matches")


def _kin_warnings(inputs: CtpInputs) -> Iterator[Notice]:
    pop, hsp, last = inputs.pop, inputs.hsp, inputs.parameters.last_cohort(inputs.year)
    pops = select_pops(pop, inputs.year, inputs.parameters, inputs.drop_unaged)
    hsps = select_hsps(hsp, inputs.year, inputs.parameters)
    for kind, table, selection in (("parent-offspring", pop, pops), ("half-sibling", hsp, hsps)):
        for exclusion in selection.exclusions:
            matches = table.matches[exclusion.rows].sum()
            comparisons = table.comparisons[exclusion.rows].sum()
            if exclusion.code == "unaged":
                share = comparisons / max(comparisons + table.comparisons[selection.used].sum(), 1)
                yield (
                    fact(
                        "unaged_dropped",
                        f"Adults with a length but no age were dropped: {share:.0%} of the usable "
                        f"parent-offspring comparisons, with {_matches(matches)}. If parents were more "
                        "likely to be aged than other adults, this biases the level and trend of TRO.",
                    )
                )
            elif matches and exclusion.surprising:
                yield fact(
                    "matches_left_out",
                    f"The model leaves out {_matches(matches)} in the {kind} table, for {exclusion.reason}.",
                    subject=kind,
                )
        if (used := table.matches[selection.used].sum()) < FEW_MATCHES:
            yield fact(
                "few_matches",
                f"The {kind} data used hold only {_matches(used)}, and so say little about the adults.",
                subject=kind,
            )
    newest = max(
        pop.cohort[pops.used & (pop.comparisons > 0)].max(initial=0),
        hsp.second_cohort[hsps.used & (hsp.comparisons > 0)].max(initial=0),
    )
    if 0 < newest < last:
        yield (
            fact(
                "kin_data_end",
                f"The close-kin data end with the {newest} cohort, though a decision in {inputs.year} can "
                f"use cohorts to {last}. TRO after {newest} is projected.",
            )
        )


def data_warnings(inputs: CtpInputs) -> list[Notice]:
    """Those that need no fit."""
    warnings, window = [], inputs.parameters.gt_window(inputs.year)
    if not is_due(inputs):
        warnings.append(
            fact(
                "no_decision_due",
                f"The procedure's three-year schedule has no decision in {inputs.year}, so any TAC is only "
                f"indicative. The next is in {next_decision(inputs.year)}.",
                "`quota_block` calls for one now, and `show_indicative` prints the indicative figure.",
            )
        )
    for year in window:
        if (
            year in inputs.gene_tagging
            and (tagged := inputs.gene_tagging[year]).releases
            and not tagged.matches
        ):
            warnings.append(
                fact(
                    "no_gene_tag_match",
                    f"Gene tagging found no match for the {year} releases, so that year has no weight, "
                    "although no match suggests many fish.",
                    subject=year,
                )
            )
    started = min(inputs.gene_tagging, default=window.stop)
    missing = [str(year) for year in window if year > started and year not in inputs.gene_tagging]
    if len(missing) > 1:  # the published 2022 decision lacked one
        warnings.append(
            open_item(
                "gene_tagging_gaps",
                f"The gene-tagging table has no result for the releases of {', '.join(missing)}, so the mean "
                "rests on the other years. Check that the table is up to date.",
            )
        )
    return [*warnings, *_kin_warnings(inputs)]


def decision_warnings(
    inputs: CtpInputs, decision: Decision, fits: KinFits, alternatives: tuple[Alternative, ...]
) -> list[Notice]:
    warnings = []
    for kind, total in (("parent-offspring", fits.pop_total), ("half-sibling", fits.hsp_total)):
        if total.tail_probability < POOR_FIT:
            warnings.append(
                open_item(
                    "kin_misfit",
                    f"The model expects {total.expected:.0f} {kind} pairs but {total.observed} were found, "
                    "so the two kin tables disagree on adult abundance. Check them, `hsp_retention` and "
                    "`q_hsp`.",
                    subject=kind,
                )
            )
    tacs = [other.outcome.tac for other in alternatives if other.outcome]
    if any(tac != decision.tac for tac in tacs) and not inputs.kin_settings_confirmed and is_due(inputs):
        warnings.append(
            fact(
                "kin_settings_matter",
                "The TAC depends on close-kin settings that are not confirmed as the adopted ones: the "
                f"alternatives tried give {min(*tacs, decision.tac):,} t to {max(*tacs, decision.tac):,} t.",
            )
        )
    if failed := len(alternatives) - len(tacs):
        warnings.append(
            fact(
                "alternatives_failed",
                f"The fit failed under {failed} of the {len(alternatives)} alternative settings.",
            )
        )
    return warnings
