"""Tables of the Tier 4 paper."""

from collections.abc import Callable
from statistics import median

from catchadvice.core.formats import MISSING, exact, number
from catchadvice.methods.tier4.paper.reading import (
    cpue_decimals,
    like_periods,
    parameter_value,
    period,
    wider,
)
from catchadvice.methods.tier4.removals import DOUBTFUL_DISCARD_RATE
from catchadvice.methods.tier4.result import (
    Calculation,
    IndicativeTac,
    Interval,
    ReferenceCase,
    StockResult,
    Tier4Result,
    YearOfData,
)
from catchadvice.papers.grid import Grid
from catchadvice.papers.kit import interval
from catchadvice.papers.markup import Md, bold

TREATMENTS = {
    "index_and_catch": "In CPUE and catch",
    "capped": f"In both, share capped at {DOUBTFUL_DISCARD_RATE}",
    "catch_only": "In catch only",
    "ignored": "Left out",
}
_CASE_HEADER = ["Target CPUE", "Recent CPUE", "Scaling", "Target catch (t)", "RBC (t)", "After the limit (t)"]


def _cpue(case: Calculation, value: float | None) -> str:
    return number(value, cpue_decimals(case.cpue_target))


def _interval(found: Interval | None) -> str:
    return interval(found.lower, found.upper) if found else MISSING


def in_brief(result: Tier4Result) -> Grid:
    """Every stock's calculation, a row each."""
    rows = [
        [
            stock.name,
            *(_cpue(stock, value) for value in (stock.cpue_recent, stock.cpue_target, stock.cpue_limit)),
            number(stock.scaling, 4),
            *(number(value, 2) for value in (stock.catch_target, stock.rbc)),
            bold(number(stock.rbc_limited, 2)),
        ]
        for stock in result.stocks
    ]
    header = ["Stock", "Recent CPUE", "Target CPUE", "Limit CPUE", *_CASE_HEADER[2:]]
    return Grid(header, rows, widths=(24, 10, 10, 10, 10, 12, 10, 12))


def summary(result: Tier4Result) -> Grid:
    rows = [
        [
            stock.name,
            number(stock.previous_rbc, 2),
            bold(number(stock.rbc, 2)),
            number(stock.change, 2, signed=True),
            bold(number(stock.rbc_limited, 2)),
            number(stock.latest.landings, 2),
            number(stock.latest.total, 2),
        ]
        for stock in result.stocks
    ]
    last = result.year - 1
    header = ["Stock", "Previous RBC", "RBC before the limit", "Change", "RBC after the limit"]
    return Grid(
        [*header, f"Landed in {last}", f"Removals in {last}"], rows, widths=(26, 12, 14, 11, 13, 12, 13)
    )


def calculation(stock: StockResult) -> Grid:
    def symbol(letter: str, subscript: str) -> Md:
        return Md(rf"${letter}_{{\mathrm{{{subscript}}}}}$")

    change = parameter_value("max_change", stock.parameters.max_change)
    rows = [
        ["Reference years", "", period(stock.reference_years)],
        [
            f"Target CPUE{', halved' * stock.target_halved}",
            symbol("I", "targ"),
            _cpue(stock, stock.cpue_target),
        ],
        ["Limit CPUE", symbol("I", "lim"), _cpue(stock, stock.cpue_limit)],
        [f"Recent CPUE, {period(stock.recent_years)}", Md(r"$\bar{I}$"), _cpue(stock, stock.cpue_recent)],
        ["Scaling factor", Md("$S$"), number(stock.scaling, 4)],
        ["Target catch (t)", symbol("C", "targ"), number(stock.catch_target, 2)],
        [bold("RBC before the limit (t)"), "", bold(number(stock.rbc, 2))],
        ["Its 95% interval (t)", "", _interval(wider(stock).rbc_interval)],
        [
            "By the stated errors alone (t)",
            "",
            _interval(None if wider(stock) is stock else stock.rbc_interval),
        ],
        ["Previous RBC (t)", "", number(stock.previous_rbc, 2)],
        [bold(f"RBC after the ±{change} limit (t)"), "", bold(number(stock.rbc_limited, 2))],
        ["Weighted recent discards (t)", "", number(stock.weighted_discards, 2)],
        ["Weighted recent discard share", "", number(stock.weighted_discard_rate, 3)],
    ]
    return Grid(["Quantity", "Symbol", "Value"], [row for row in rows if row[-1] != MISSING], "lcr")


def _case(label: str, case: Calculation, adopted: bool) -> list[str]:
    cells = [
        label,
        *(_cpue(case, value) for value in (case.cpue_target, case.cpue_recent)),
        number(case.scaling, 4),
        *(number(value, 2) for value in (case.catch_target, case.rbc, case.rbc_limited)),
    ]
    return [bold(cell) for cell in cells] if adopted else cells


def _cases(title: str, rows: list[list[str]]) -> Grid:
    return Grid([title, *_CASE_HEADER], rows, widths=(32, 11, 11, 11, 12, 11, 12))


def discard_cases(stock: StockResult) -> Grid:
    rows = [_case(TREATMENTS[case.treatment], case, case.adopted) for case in stock.discard_cases]
    return _cases("Discards", rows)


def reference_cases(stock: StockResult) -> Grid:
    """Choices that come to the same period and target share a row."""
    groups: dict[tuple[str, bool], list[ReferenceCase]] = {}
    for case in like_periods(stock):
        groups.setdefault((period(case.reference_years), case.target_halved), []).append(case)
    rows = []
    for (years, halved), cases in groups.items():
        notes = [*(f"rule {case.rule}" for case in cases if case.rule), *["halved"] * halved]
        label = f"{years} ({', '.join(dict.fromkeys(notes))})" if notes else years
        rows.append(_case(label, cases[0], cases[0].adopted))
    return _cases("Reference period", rows)


def history(stock: StockResult) -> Grid:
    """To a tenth: the chain of limits is unrounded, so its hundredths can differ from those of the advice."""
    data = {row.year: row for row in stock.data}
    rows = [
        [
            str(past.year),
            _cpue(stock, past.cpue_recent),
            number(past.scaling, 4),
            number(past.rbc, 1),
            number(past.rbc_limited, 1),
            number(data[past.year].total, 1) if past.year in data else MISSING,
        ]
        for past in stock.history
    ]
    return Grid(["Year", "Recent CPUE", "Scaling", "RBC (t)", "After the limit (t)", "Removals (t)"], rows)


def data(stock: StockResult) -> Grid:
    """A column that is blank throughout is left out."""
    assumed = stock.assumed_discards.years if stock.assumed_discards else ()
    decimals = cpue_decimals(median(row.cpue for row in stock.data if row.cpue))
    columns: dict[str, Callable[[YearOfData], str]] = {
        "Year": lambda row: str(row.year),
        "Landed": lambda row: number(row.landings, 3),
        "Discards": lambda row: ("({})" if row.year in assumed else "{}").format(number(row.discards, 3)),
        "Removals": lambda row: number(row.total, 3),
        "Discard share": lambda row: number(row.discard_rate, 3),
        "State": lambda row: number(row.state, 3),
        "Non-trawl": lambda row: number(row.non_trawl, 3),
        "CPUE": lambda row: number(row.cpue, decimals),
        "CV": lambda row: number(row.cpue_cv, 2),
        "CPUE with discards": lambda row: number(row.index if stock.include_discards else None, 4),
        "Geometric mean": lambda row: number(row.geometric_mean, decimals),
        "TAC": lambda row: exact(row.tac),
    }
    cells = {name: [cell(row) for row in stock.data] for name, cell in columns.items()}
    shown = {name: column for name, column in cells.items() if set(column) != {MISSING}}
    widths = [2 if name in ("Year", "TAC") else 3 for name in shown]
    return Grid(list(shown), list(zip(*shown.values(), strict=True)), widths=widths)


def tac_steps(result: Tier4Result, tac: IndicativeTac) -> Grid:
    sharing = [stock for stock in result.stocks if stock.name in tac.stocks]
    both = (tac.steps, tac.unlimited)

    def step(label: str, field: str, sign: int = 1) -> list[str]:
        amounts = [getattr(steps, field) for steps in both]
        return [label, *(number(amount if sign > 0 else -amount, 2) for amount in amounts)]

    rows = [[f"RBC, {stock.name}", number(stock.rbc_limited, 2), number(stock.rbc, 2)] for stock in sharing]
    if len(sharing) > 1:
        rows.append(step("Combined RBC", "rbc"))
    discount = f"Less the discount of {parameter_value('discount', tac.discount_rate)}"
    rows += [
        step("Less weighted recent discards", "discards", -1),
        step("Less weighted recent State catch", "state_catch", -1),
        step("Remainder", "remainder"),
        step(discount if tac.discount_rate else "Discount (waived)", "discount", -1),
        [bold(cell) for cell in step("Indicative TAC", "tac")],
    ]
    return Grid(["Step", "After the limit (t)", "Before the limit (t)"], rows)
