"""The warnings that go with a Tier 4 result."""

from collections.abc import Iterator, Sequence

from catchadvice.core.formats import listing, number, significant, tonnes, years
from catchadvice.core.notices import Notice, fact, open_item
from catchadvice.methods.tier4.inputs import Stock, span
from catchadvice.methods.tier4.reference import DEFAULT_PERIOD
from catchadvice.methods.tier4.removals import DOUBTFUL_DISCARD_RATE, agree_within_rounding, reported
from catchadvice.methods.tier4.result import IndicativeTac, StockResult


def _on_discards(result: StockResult) -> Iterator[Notice]:
    rows = {row.year: row for row in result.data}
    if doubtful := result.doubtful_discard_years:
        shares = listing(f"{when} ({number(rows[when].discard_rate, 2)})" for when in doubtful)
        yield (
            fact(
                "high_discards",
                f"the discard share passed {DOUBTFUL_DISCARD_RATE} in {shares}. Above that, a small error "
                "in the share makes a large one in the tonnes discarded, so the assessment group should "
                "consider whether the analysis remains valid.",
            )
        )
    if any(row.discards for row in result.data):
        if blank := [when for when in span(result.reference_years) if rows[when].discards is None]:
            yield (
                fact(
                    "reference_discards_blank",
                    f"there is no discard estimate for {listing(blank)}, in the reference period, so the "
                    "target catch may omit discards.",
                )
            )
        if result.weighted_discards is None:
            yield fact(
                "no_recent_discards",
                "there are no recent discard estimates, so the indicative TAC deducts no discards.",
            )


def _on_totals(stock: Stock, result: StockResult, year: int) -> Iterator[Notice]:
    filled = {row.year for row in result.data if row.discards_filled}
    unequal = [
        when
        for when, removal in reported(stock, year).items()
        if when in stock.catch and not agree_within_rounding(stock.catch[when], removal.landings)
    ]
    if kept := [when for when in unequal if when not in filled]:
        yield open_item(
            "total_not_sum",
            f"the total is not the catch plus discards in {listing(kept)}. The total was used.",
        )
    if (split := sorted(filled - stock.catch.keys())) and stock.total_includes_filled_discards:
        yield (
            fact(
                "total_includes_filled",
                f"the total is taken to include the discards that are filled in for {years(split)}. If it is "
                "of landings alone there, set `total_includes_filled_discards: false`.",
            )
        )
    if replaced := [when for when in unequal if when in filled]:
        yield (
            open_item(
                "total_replaced",
                f"the total differs from the catch in {listing(replaced)}, where discards are blank. It was "
                "replaced by the catch plus filled discards.",
            )
        )


def _on_state_catch(result: StockResult) -> Iterator[Notice]:
    if over := [
        row.year
        for row in result.data
        if row.state
        and row.landings is not None
        and row.state > row.landings
        and not agree_within_rounding(row.state, row.landings)
    ]:
        yield (
            open_item(
                "state_over_landings",
                f"State catch exceeds the landings in {listing(over)}. The catch and total are taken to "
                "include it; if they do not, add it to them, or the target catch is too low.",
            )
        )


def _on_advice(stock: Stock, result: StockResult) -> Iterator[Notice]:
    if result.cpue_recent < result.cpue_limit:
        held = (
            f" The limit on change would hold it at {tonnes(result.rbc_limited, 2)}; whether that limit "
            "should apply to a stock below its limit reference point is for the assessment group to advise."
        )
        yield fact(
            "below_limit",
            (
                f"recent CPUE ({significant(result.cpue_recent, 4)}) is below the limit "
                f"({significant(result.cpue_limit, 4)}), so the rule gives an RBC of zero."
            )
            + (held if result.rbc_limited else ""),
        )
    if result.previous_rbc is None:
        yield fact("no_previous_rbc", "no previous RBC was given, so the limit on change was not applied.")
    elif result.previous_rbc == 0:
        yield fact(
            "previous_rbc_zero",
            "the previous RBC was zero, so the limit on change, which is a share of it, was not applied.",
        )
    if result.reference_years[1] >= result.recent_years[0]:
        yield fact(
            "reference_overlaps",
            "the reference period overlaps the recent years, so recent CPUE is partly its own target.",
        )
    first = min(row.year for row in result.data if row.total is not None)
    if stock.reference_rule == 3 and DEFAULT_PERIOD[0] < first == result.reference_years[0]:
        yield (
            fact(
                "developed_earlier",
                f"landings are above the threshold of reference rule 3 in {first}, the table's first year, "
                "so the fishery may have developed earlier.",
            )
        )


def _on_errors(result: StockResult) -> Iterator[Notice]:
    error = result.cpue_error
    if error and error.from_scatter and error.is_understated:
        yield (
            fact(
                "cv_understated",
                f"the stated CV of CPUE, about {error.cv:.0%}, is well under the "
                f"{error.from_scatter.cv:.0%} by which the series scatters, so the RBC's interval is "
                "probably too narrow. The paper gives both.",
            )
        )


def stock_warnings(stock: Stock, result: StockResult, year: int) -> list[Notice]:
    found = [*_on_advice(stock, result), *_on_errors(result), *_on_discards(result)]
    found += [*_on_totals(stock, result, year), *_on_state_catch(result)]
    return [notice.about(stock.name) for notice in found]


def tac_warnings(tacs: Sequence[IndicativeTac], results: Sequence[StockResult]) -> Iterator[Notice]:
    by_name = {result.name: result for result in results}
    for tac in tacs:
        if tac.steps.rbc > 0 and tac.steps.tac == 0:
            yield fact(
                "tac_zero",
                f"{tac.name}: discards and State catch take the whole RBC, so the indicative TAC is zero.",
                subject=tac.name,
            )
        if len({by_name[name].latest.tac for name in tac.stocks} - {None}) > 1:
            yield open_item(
                "tacs_differ",
                f"{tac.name}: the stocks' tables give different latest TACs, so none is shown.",
                subject=tac.name,
            )
    for names in dict.fromkeys(tac.previous_covers for tac in tacs if tac.previous_covers):
        yield (
            open_item(
                "tac_looks_shared",
                f"The tables of {listing(names)} give the same TAC in every year. If the stocks share it, "
                "set `shared_tac`: as it stands, each has an indicative TAC of its own.",
                subject=names[0],
            )
        )
