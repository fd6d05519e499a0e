"""Tables of the Cape Town Procedure paper."""

from collections.abc import Callable
from functools import partial

from catchadvice.core.formats import MISSING, exact, millions, number, percent, significant, tonnes
from catchadvice.methods.ctp.paper.indices import COMPONENTS, INDICES
from catchadvice.methods.ctp.result import (
    Alternative,
    CtpResult,
    Estimate,
    KinCount,
    Margin,
    Move,
    ParameterValue,
)
from catchadvice.models.close_kin.parameters import YOUNGEST_ADULT
from catchadvice.papers.grid import Grid, flag
from catchadvice.papers.markup import Md, bold, escape

_PHI_COLUMNS = 5
_SLIGHT_MOVE = 1e-4


def _maths(symbol: str | None) -> str:
    return Md(f"${symbol}$") if symbol else ""


def tac_name(result: CtpResult) -> str:
    if result.differs_from_official:
        return "Our TAC"
    return "Recommended TAC" if result.due else "Indicative TAC"


def gene_tagging(result: CtpResult) -> Grid:
    counted = any(row.releases for row in result.gene_tagging)
    rows = [
        [
            str(row.year),
            *([number(row.releases), number(row.samples)] if counted else []),
            number(row.matches) if row.estimate or row.releases else MISSING,
            number(row.estimate and row.estimate / 1e6, 2),
            number(row.cv, 2),
            number(row.weight, 3) if row.in_window else MISSING,
        ]
        for row in result.gene_tagging
    ]
    counts = ["Releases", "Samples"] if counted else []
    return Grid(["Year", *counts, "Matches", "Estimate (millions)", "CV", "Weight"], rows)


def kin_data(result: CtpResult) -> Grid:
    def line(label: str, count: KinCount) -> list[str]:
        return [label, number(count.comparisons), number(count.matches)]

    rows, itemised = [], result.pop.left_out or result.hsp.left_out or result.pop.length_only.rows
    for name, summary in (("Parent-offspring pairs", result.pop), ("Half-sibling pairs", result.hsp)):
        if itemised:
            rows += [[bold(name), "", ""], line("All", summary.read)]
            rows += [line("Left out: " + part.reason.replace("'", "’"), part) for part in summary.left_out]
        rows.append(line("Used" if itemised else name, summary.used))
        if summary.length_only.rows:
            rows.append(line("Of which, adults with only a length", summary.length_only))
    return Grid(["Pairs", "Comparisons", "Matches"], rows)


def breakdown(result: CtpResult) -> Grid:
    gt, cpue, ck = (rf"\Delta^{{\mathrm{{{name}}}}}" for name in COMPONENTS)
    rows = [
        ["Gene-tagging multiplier", _maths(gt), number(result.delta_gt, 5)],
        ["CPUE term", _maths(cpue), number(result.delta_cpue, 5)],
        ["Close-kin term", _maths(ck), number(result.delta_ck, 5)],
        ["Combined multiplier", _maths(rf"(1 + {cpue} + {ck})\,{gt}"), number(result.multiplier, 5)],
        ["Current TAC", "", tonnes(result.current_tac)],
        ["Change before the constraints", "", tonnes(result.unconstrained_change, 1, signed=True)],
        ["Change after the constraints", "", tonnes(result.change, signed=True)],
        [bold(tac_name(result)), "", bold(tonnes(result.tac))],
    ]
    return Grid(["Quantity", "Symbol", "Value"], rows, "llr")


def intermediates(result: CtpResult) -> Grid:
    rows = [
        ("Weighted mean age-2 abundance", r"\bar{N}", number(result.mean_gt)),
        ("Mean CPUE", r"\bar{I}", number(result.mean_cpue, 5)),
        ("CPUE against its thresholds", r"\delta^{\mathrm{cpue}}", number(result.cpue_ratio, 5)),
        ("Recent mean TRO", r"I^{\mathrm{ck}}", number(result.recent_tro)),
        ("Reference mean TRO", r"\tilde{I}", number(result.reference_tro)),
        ("Distance from the target", r"\eta", number(result.eta, 5)),
        ("Weight on the rebuilt state", r"H(\eta)", number(result.rebuilt_weight, 5)),
        ("CPUE gain", r"k^{\mathrm{cpue}}", number(result.cpue_gain, 5)),
        ("Close-kin gain", r"k^{\mathrm{ck}}", number(result.ck_gain, 5)),
        ("Trend in TRO", r"\lambda^{\mathrm{ck}}", number(result.lambda_ck, 6)),
        ("Trend required", r"\tilde{\lambda}", number(result.lambda_threshold, 6)),
    ]
    return Grid(
        ["Quantity", "Symbol", "Value"], [[name, _maths(tex), value] for name, tex, value in rows], "llr"
    )


def allocations(result: CtpResult) -> Grid:
    rows = [
        [
            row.name,
            "set aside" if row.share is None else percent(row.share, 2),
            number(row.current),
            number(row.tonnes),
            number(row.change, signed=True),
        ]
        for row in result.allocations
    ]
    total = ["Total", "", number(result.current_tac), number(result.advised_tac)]
    total.append(number(result.advised_tac - result.current_tac, signed=True))
    new = f"Of the {'new' if result.due else 'indicative'} TAC (t)"
    header = ["Allocation", "Share", "Of the current TAC (t)", new, "Change (t)"]
    return Grid(header, [*rows, [bold(cell) for cell in total]])


def firmness(result: CtpResult) -> Grid:
    spread = result.firmness
    assert spread is not None
    rows = [
        [label, *(number(value, decimals) for _, value in estimate)]
        for label, estimate, decimals in (
            ("Gene-tagging multiplier", spread.delta_gt, 3),
            ("CPUE term", spread.delta_cpue, 3),
            ("Close-kin term", spread.delta_ck, 3),
            ("TAC before the constraints (t)", spread.unconstrained_tac, 0),
            ("TAC (t)", spread.tac, 0),
        )
    ]
    return Grid(["Quantity", "The rule’s value", "2.5th percentile", "97.5th percentile"], rows)


def summary(result: CtpResult) -> Grid:
    """The calculation in a few lines, for a reader who has not met the symbols."""
    p = result.parameters
    neutral = {
        "cpue": f"{exact(p.cpue_low)} to {exact(p.cpue_high)}",
        "ck": percent(result.lambda_threshold, 2, signed=True),
        "gt": f"{exact(p.gt_low / 1e6)} to {exact(p.gt_high / 1e6)} million",
    }
    now = {
        "cpue": ("Mean longline CPUE", number(result.mean_cpue, 2)),
        "ck": ("Yearly trend in spawning output", percent(result.lambda_ck, 2, signed=True)),
        "gt": ("Mean number of two-year-olds", millions(result.mean_gt)),
        "limit": ("Constraints on change", ""),
    }
    rows = [
        ["Current TAC", "", "", number(result.current_tac)],
        *([*now[s.name], neutral.get(s.name, ""), number(s.change, signed=True)] for s in result.steps),
        [bold(tac_name(result)), "", "", bold(number(result.tac))],
    ]
    return Grid(["Step", "Now", "No change at", "Tonnes"], rows)


def margins(result: CtpResult) -> Grid:
    indices: list[tuple[str, Margin, Callable[[float], str]]] = [
        (INDICES["gt"], result.margins["gt"], millions),
        (INDICES["cpue"], result.margins["cpue"], partial(number, decimals=3)),
        (INDICES["ck"], result.margins["ck"], partial(percent, decimals=2, signed=True)),
        ("Distance from the target, η", result.eta_margin, partial(number, decimals=3)),
    ]

    def reached(move: Move | None, shown: Callable[[float], str]) -> str:
        if move is None:
            return "no effect"
        if abs(move.distance if move.relative is None else move.relative) < _SLIGHT_MOVE:
            return "any fall" if move.distance < 0 else "any rise"
        size = "" if move.relative is None else f" ({significant(100 * move.relative, 2, True)}%)"
        return shown(move.index) + size

    rows = [
        [label, shown(margin.current_index), reached(margin.down, shown), reached(margin.up, shown)]
        for label, margin, shown in indices
    ]
    return Grid(["Index", "Now", "Falling to", "Rising to"], rows)


def _setting(other: Alternative) -> str:
    if not other.symbol:
        return other.description
    return Md(_maths(other.symbol) + ("" if other.used is None else escape(f" (now {exact(other.used)})")))


def alternatives(result: CtpResult) -> Grid:
    rows: list[list[str]] = []
    previous = None
    for other in (None, *result.alternatives):
        outcome = other.outcome if other else result
        values = ["fit failed", *[MISSING] * 5]
        if outcome:
            values = [
                number(outcome.eta, 3),
                number(outcome.lambda_ck, 5),
                number(outcome.delta_cpue, 4),
                number(outcome.delta_ck, 4),
                number(outcome.unconstrained_tac),
                number(outcome.tac),
            ]
        if other is None:
            rows.append([bold(cell) for cell in ("As used", "", *values)])
            continue
        rows.append(
            [
                "" if other.setting == previous else _setting(other),
                other.change or exact(other.value and round(other.value, 4)),
                *values,
            ]
        )
        previous = other.setting
    terms = r"\eta", r"\lambda^{\mathrm{ck}}", r"\Delta^{\mathrm{cpue}}", r"\Delta^{\mathrm{ck}}"
    symbols = map(_maths, terms)
    return Grid(["Setting", "Changed to", *symbols, "Unconstrained (t)", "TAC (t)"], rows, "llrrrrrr")


def adults(result: CtpResult) -> Grid:
    def spread(estimate: Estimate, decimals: int) -> list[str]:
        return [
            number(estimate.value, decimals),
            f"{number(estimate.lower, decimals)}–{number(estimate.upper, decimals)}",
        ]

    rows = [
        [f"{row.year}{'†' if row.projected else ''}", *spread(row.tro, 0), *spread(row.mean_z, 3)]
        for row in result.adults
    ]
    return Grid(["Year", "TRO", "95% interval", "Mean Z (a year)", "95% interval"], rows)


def parameter_value(name: str, value: float | tuple[float, ...]) -> str:
    assert not isinstance(value, tuple)
    return str(value) if name.endswith(("_year", "_cohort")) else exact(value)


def parameters(result: CtpResult, part: str) -> Grid:
    def shown(row: ParameterValue) -> str:
        value = parameter_value(row.name, row.value)
        return (
            value
            if row.value == row.default
            else flag(f"{value} (in place of {parameter_value(row.name, row.default)})")
        )

    chosen = [row for row in result.parameter_table if row.part == part and row.name != "phi"]
    return Grid(
        ["Parameter", "Symbol", "Value"],
        [[row.description, _maths(row.symbol), shown(row)] for row in chosen],
        "llr",
    )


def phi(result: CtpResult) -> Grid:
    values = result.parameters.phi
    ages = [str(YOUNGEST_ADULT + place) for place in range(len(values))]
    ages[-1] += "+"
    pairs = [[age, number(value, 4)] for age, value in zip(ages, values, strict=True)]
    depth = -(-len(pairs) // _PHI_COLUMNS)
    rows = [[cell for pair in pairs[start::depth] for cell in pair] for start in range(depth)]
    return Grid(["Age", _maths(r"\varphi_a")] * _PHI_COLUMNS, rows, "rl" * _PHI_COLUMNS)
