"""Tables of the catch limits, their sensitivity and the tagging rates."""

from catchadvice.core.formats import MISSING, exact, number, percent, significant, tonnes
from catchadvice.methods.exploratory.paper.tables import share
from catchadvice.methods.exploratory.result import ExploratoryResult, Outcome, RuleCatch
from catchadvice.papers.grid import Grid
from catchadvice.papers.markup import Md, bold

_OTHER_PRIORS = {
    "uniform": Md("$K$ uniform"),
    "log_uniform": Md("$K$ uniform in logarithms"),
    "life_history": Md("$r$ from life history"),
}


_CENTRINGS = {"mean": "Mean of 1", "median": "Median of 1"}
_DEPLETION_READINGS = {"ever": "Ever below", "share_of_years": "Share of years below"}


def _cases(result: ExploratoryResult) -> list[str]:
    return ["Process error CV", *(share(limit.process_cv) for limit in result.catch_limits)]


def _allowed(rule: RuleCatch) -> str:
    return "None" if rule.catch is None else number(rule.catch, 1)


def limits(result: ExploratoryResult) -> Grid:
    cases, base = result.catch_limits, result.base.catch_limit
    rows: list[list[str]] = [
        [bold("Catch limit (t)"), *(bold(number(limit)) for limit in result.advised_limits)],
        ["Rule that sets the limit", *(case.binding_rule.capitalize() for case in cases)],
        ["Monte Carlo error (t)", *(number(case.monte_carlo_error, 1) for case in cases)],
        ["Catch that the depletion rule allows (t)", *(_allowed(case.depletion) for case in cases)],
        ["Catch that the escapement rule allows (t)", *(_allowed(case.escapement) for case in cases)],
        ["Chance of depletion at the limit", *(percent(case.depletion_chance, 1) for case in cases)],
        ["Median escapement at the limit", *(percent(case.median_escapement, 1) for case in cases)],
    ]
    if base and len(cases) > 1:
        changes = (percent(case.catch_limit / base - 1, signed=True) for case in cases[1:])
        rows.insert(1, ["Change from the base case", MISSING, *changes])
    if result.advised_limits != tuple(case.catch_limit for case in cases):
        rows[0][0] = bold("Catch limit advised (t)")
        rows.insert(1, ["Catch limit, our calculation (t)", *(number(case.catch_limit) for case in cases)])
    return Grid(_cases(result), rows)


def definitions(result: ExploratoryResult) -> Grid:
    rows = []
    for reading in result.readings:
        cases = zip(reading.catch_limits, reading.binding_rules, strict=True)
        row = [_DEPLETION_READINGS[reading.depletion_reading], _CENTRINGS[reading.process_error_centring]]
        row += [number(limit) + "†" * (rule == "escapement") for limit, rule in cases]
        rows.append([bold(cell) for cell in row] if reading.adopted else row)
    header = ["Depletion", "Multiplier", *(f"CV {case}" for case in _cases(result)[1:])]
    return Grid(header, rows, "ll" + "r" * len(result.catch_limits))


def in_brief(result: ExploratoryResult) -> Grid:
    """The limits, what each rule allows and the tagging rates."""
    wanted = ("Catch", "Tags")
    rows = [*limits(result).rows, *tagging(result).rows[1:]]
    return Grid(_cases(result), [row for row in rows if row[0].lstrip("*").startswith(wanted)])


def tagging(result: ExploratoryResult) -> Grid:
    plans = result.tagging
    rows = [
        ["Catch limit (t)", *(number(plan.catch_limit) for plan in plans)],
        ["Harvest rate at the median biomass", *(percent(plan.harvest_rate, 1) for plan in plans)],
    ]
    for rates in zip(*(plan.rates for plan in plans), strict=True):
        target = exact(rates[0].target_cv)
        rows += [
            [
                bold(f"Tags per tonne for a CV of {target}"),
                *(bold(tag_rate(rate.tags_per_tonne)) for rate in rates),
            ],
            ["Fish to tag", *(number(rate.releases) for rate in rates)],
            ["Recaptures expected", *(number(rate.expected_recaptures, 1) for rate in rates)],
        ]
    if recent := result.recent_release:
        label = f"CV at {tag_rate(recent.tags_per_tonne)} tags per tonne, as in {recent.year}"
        rows.append([label, *(number(plan.cv_at_recent_rate, 2) for plan in plans)])
    return Grid(_cases(result), rows)


def tag_rate(tags_per_tonne: float | None) -> str:
    """
    >>> tag_rate(0.741), tag_rate(19.47)
    ('0.74', '19.5')
    """
    return significant(tags_per_tonne, 2) if (tags_per_tonne or 0) < 1 else number(tags_per_tonne, 1)


def _outcome(outcome: Outcome | None) -> list[str]:
    if outcome is None:
        return [MISSING] * 5
    return [
        significant(outcome.median_k),
        significant(outcome.median_biomass),
        number(outcome.biomass_cv, 2),
        number(outcome.catch_limit),
        outcome.binding_rule.capitalize(),
    ]


def sensitivity(result: ExploratoryResult) -> Grid:
    rows = []
    for trial in result.k_bounds:
        is_base = trial.k_max == result.choices.k_max
        row = [f"Bound of {tonnes(trial.k_max)}{' (base case)' if is_base else ''}", *_outcome(trial.outcome)]
        rows.append([bold(cell) if is_base else cell for cell in row])
    rows += [[_OTHER_PRIORS[trial.change], *_outcome(trial.outcome)] for trial in result.other_priors]
    header = [
        "Prior",
        Md("$K$ (t)"),
        "Biomass (t)",
        "CV",
        "Limit (t)",
        "Rule",
    ]
    return Grid(header, rows, "lrrrrl")
