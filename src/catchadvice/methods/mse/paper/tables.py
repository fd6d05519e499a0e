"""Tables of the design and of performance."""

from collections.abc import Callable, Sequence
from functools import partial

from catchadvice.core.formats import MISSING, exact, number, percent, significant
from catchadvice.methods.mse.paper import terms
from catchadvice.methods.mse.paper.findings import components, in_groups
from catchadvice.methods.mse.paper.precision import chance_decimals, judged, tonne_decimals
from catchadvice.methods.mse.paper.terms import Statistic, differences, introduced, rate, three, two
from catchadvice.methods.mse.result import MseResult, Performance, TestedProcedure
from catchadvice.methods.mse.statistics import DECADE, LONG_TERM, SHORT_TERM
from catchadvice.methods.mse.trajectories import BIOMASSES
from catchadvice.papers.grid import Grid, flag

__all__ = ["differences", "in_groups", "introduced"]


def trials(result: MseResult) -> Grid:
    rows = [
        (trial.name, terms.described(trial, "none"), number(trial.replicates)) for trial in result.trials[1:]
    ]
    return Grid(("Trial", "Difference from the reference trial", "Replicates"), rows, "llr", (27, 58, 15))


def procedures(result: MseResult) -> Grid:
    own_schedules = len({terms.schedule(procedure) for procedure in result.procedures} | {_usual(result)}) > 1
    rows = [
        (
            procedure.name,
            terms.form(procedure),
            terms.limits(procedure) + (f"; {terms.schedule(procedure)}" if own_schedules else ""),
        )
        for procedure in result.procedures
    ]
    header = "Procedure", "Form", "Constraints and timing" if own_schedules else "Constraints"
    return Grid(header, rows, "lll", (18, 30, 52) if own_schedules else (20, 44, 36))


def any_keeps_usual_timing(result: MseResult) -> bool:
    return _usual(result) in map(terms.schedule, result.procedures)


def _usual(result: MseResult) -> str:
    decisions = result.management.decisions(result.start_year, result.last_year)
    usual = {"management": result.management, "decisions": decisions, "rule": None}
    return terms.schedule(result.procedures[0].model_copy(update=usual))


def tuning(result: MseResult) -> Grid:
    rows = []
    for procedure in result.procedures:
        if tuned := procedure.tuning:
            goal, decimals = tuned.objective, chance_decimals(result.replicates)
            is_whole = tuned.value % 1 == 0 or abs(tuned.value) >= 1000
            reached = number(tuned.probability, decimals)
            rows.append(
                (
                    procedure.name,
                    f"P(>\u00a0{exact(goal.depletion)} in {goal.year})\u00a0=\u00a0{exact(goal.probability)}",
                    terms.sentence(tuned.label),
                    number(tuned.value) if is_whole else significant(tuned.value, decimals + 1),
                    reached if tuned.met else flag(f"{reached}, not tuned"),
                    f"{number(tuned.fresh_probability, decimals)} ({number(tuned.fresh_se, decimals)})",
                )
            )
    return Grid(
        ("Procedure", "Objective", "Parameter", "Value", "In tuning", "Independent replicates (SE)"),
        rows,
        "lllrrr",
        (16, 25, 21, 11, 11, 16),
    )


def _shown(case: Performance, key: str, statistic: Statistic) -> Callable[..., str]:
    """Probabilities and tonnes have the digits that the replicates support."""
    if statistic.show is three and case.statistics[key].se is not None:
        return partial(number, decimals=chance_decimals(case.replicates))
    if statistic.label.endswith("(t)"):
        return partial(statistic.show, decimals=tonne_decimals(case, key))
    return statistic.show


def _ranged(case: Performance, key: str, statistic: Statistic) -> str:
    estimate = case.statistics[key]
    value, lower, upper = map(_shown(case, key, statistic), (estimate.value, estimate.lower, estimate.upper))
    if estimate.lower is None or lower == upper:
        return value
    return (
        f"{value} ({lower}\u00a0to\u00a0{upper})"
        if "−" in lower
        else f"{value} ({lower}\u2060–\u2060{upper})"
    )


def _by_procedure(cases: Sequence[Performance], statistics: dict[str, Statistic]) -> Grid:
    rows = [
        (statistic.label, *(_ranged(case, key, statistic) for case in cases))
        for key, statistic in statistics.items()
        if any(statistic.show(case.value(key)) != MISSING for case in cases)
    ]
    return Grid(("Statistic", *(case.procedure for case in cases)), rows, widths=(36, *[18] * len(cases)))


def of_stock(result: MseResult, cases: Sequence[Performance]) -> Grid:
    return _by_procedure(cases, terms.statistics_of_stock(result))


def of_tac(result: MseResult, cases: Sequence[Performance]) -> Grid:
    return _by_procedure(cases, terms.statistics_of_tac(result))


def of_2018(result: MseResult, cases: Sequence[Performance]) -> Grid:
    """Both in one, as the wording of release 3bf5609 asks for them."""
    return _by_procedure(cases, terms.statistics_of_stock(result) | terms.statistics_of_tac(result))


def of_2002(result: MseResult, cases: Sequence[Performance]) -> Grid:
    return _by_procedure(cases, terms.statistics_of_2002(result))


def by_trial(result: MseResult) -> Grid:
    rows = []
    for trial in result.trials:
        for procedure in result.procedures:
            case = result.of(procedure.name, trial.name)
            interim = two(case.value("p_interim"))
            verdict = judged(case, "p_interim", result.interim.probability)
            rows.append(
                (
                    trial.name,
                    procedure.name,
                    two(case.value("p_objective")),
                    flag(interim) if verdict == "below" else interim + "†" * (verdict == "undecided"),
                    two(case.value("status")),
                    *(number(case.value(key), tonne_decimals(case, key)) for key in ("mean_tac", "tac_10th")),
                    rate(case.value("aav_later")),
                    number(case.value("largest_cut"), tonne_decimals(case, "largest_cut")),
                    f"{number(case.two_rises_then_fall)}/{number(case.two_rises)}"
                    if case.two_rises
                    else MISSING,
                )
            )
    chances = (f"P above {exact(level.depletion)}" for level in (result.objective, result.interim))
    header = (
        "Trial",
        "Procedure",
        *chances,
        "Relative TRO",
        "Mean TAC (t)",
        "10th pct (t)",
        "AAV",
        "Largest cut (t)",
    )
    return Grid((*header, "Up, up, down"), rows, "llrrrrrrrr", (18, 16, 8, 8, 9, 9, 8, 7, 9, 8))


def decisions(result: MseResult) -> Grid:
    rows = []
    for procedure in result.procedures:
        cases = [result.of(procedure.name, trial.name) for trial in result.trials]
        made, failed, affected, limited, short = (
            sum(getattr(case, name) for case in cases)
            for name in (
                "decisions",
                "failed_decisions",
                "failed_replicates",
                "limited_decisions",
                "short_replicates",
            )
        )
        held = MISSING if terms.limits_itself(procedure) else percent(limited / made)
        rows.append((procedure.name, *map(number, (made, failed, affected)), held, number(short)))
    header = ("Procedure", "Decisions", "Failed", "Replicates with a failure", "Decisions constrained")
    return Grid((*header, "Replicates short of the TAC"), rows, widths=(22, 14, 11, 18, 17, 18))


def biomass(result: MseResult) -> Grid:
    """The years of CCSBT (2002), paragraph 45."""
    y, held = result.first_quota_year, result.performance[0].series[BIOMASSES[0]].years
    wanted = {result.historical_year, y, y + SHORT_TERM, y + DECADE, result.objective.year, y + LONG_TERM}
    years = [year for year in held if year in wanted]
    rows = [
        (
            "" if place else name.replace("non_", "non-").replace("_", " ").capitalize(),
            procedure.name,
            *(two(result.of(procedure.name).series[name].median[held.index(year)]) for year in years),
        )
        for name in BIOMASSES
        for place, procedure in enumerate(result.procedures)
    ]
    return Grid(
        ("Measure", "Procedure", *map(str, years)), rows, "ll" + "r" * len(years), (26, 24, *[9] * len(years))
    )


def parameters(procedures: Sequence[TestedProcedure]) -> Grid:
    """One row for each procedure, source and component, which keeps a long list short."""
    rows = []
    for procedure in procedures:
        name = procedure.name
        for source, label in reversed(terms.SOURCES.items()):
            groups: dict[str, list[str]] = {}
            label = "The rule’s own" if procedure.rule and source == "published" else label
            for item in procedure.parameters:
                group, _, words = (
                    item.label.rpartition(": ") if components(procedure) else ("", "", item.label)
                )
                if item.source == source:
                    unsaid = isinstance(item.value, tuple) and source == "default" and not procedure.rule
                    groups.setdefault(group, []).append(
                        words if unsaid else f"{words}\u00a0=\u00a0{terms.setting(item.value)}"
                    )
            if procedure.kind == "ctp" and source == "published":
                groups = {"": ["all others, as adopted for the rule and as in 2018 for the close-kin model"]}
            for group, values in groups.items():
                rows.append((name, label, terms.sentence(f"{group}{': ' * bool(group)}{'; '.join(values)}")))
                name = label = ""
    return Grid(("Procedure", "Source", "Values"), rows, "lll", (17, 16, 67))
