"""The comparisons that the wording draws."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from catchadvice.core.formats import number
from catchadvice.methods.mse.paper.precision import Verdict, is_lower, judged, tonne_decimals
from catchadvice.methods.mse.result import MseResult, Performance, TestedProcedure

Item = TypeVar("Item")
_DECIMALS = {"aav_later": 3, "status_end": 2}


@dataclass(frozen=True)
class Findings:
    """Cases are on the reference trial, but for `hardest`, `interim` and `failed`.

    A procedure is `missing` the objective only beyond sampling error, and is otherwise `meeting` it: those
    are `settled` by tuning, `above` it, or too `close` to tell. `fishing` leaves zero catch out of them.
    Robustness is judged only for those, on trials that give a probability: `interim` has their names by
    verdict and trial, and `hardest_is_lower` says if that trial's chance is clearly below the reference's.
    `parts` are the kinds of procedure and components in use.
    """

    cases: list[Performance]
    meeting: list[Performance]
    fishing: list[Performance]
    missing: list[Performance]
    settled: list[Performance]
    above: list[Performance]
    close: list[Performance]
    tuned: list[TestedProcedure]
    untuned: list[TestedProcedure]
    altered_ctp: list[TestedProcedure]
    hardest: Performance | None
    hardest_is_lower: bool
    interim: dict[Verdict, dict[str, list[str]]]
    failed: list[Performance]
    parts: set[str]
    uses_components: bool
    falling: list[Performance]
    rising: list[Performance]

    @staticmethod
    def ends(cases: Sequence[Performance], statistic: str) -> tuple[Performance, Performance]:
        """The lowest and the highest, or one case twice if they would print alike."""
        ranked = sorted(cases, key=lambda case: case.value(statistic) or 0)
        low, high = (
            number(case.value(statistic), _DECIMALS.get(statistic) or tonne_decimals(case, statistic))
            for case in (ranked[0], ranked[-1])
        )
        return ranked[0], ranked[0 if low == high else -1]


def _is_settled(procedure: TestedProcedure, result: MseResult) -> bool:
    tuned = procedure.tuning
    return bool(tuned and tuned.met and tuned.confirmed and tuned.objective == result.objective)


def _interim(cases: Sequence[Performance], result: MseResult) -> dict[Verdict, dict[str, list[str]]]:
    names: dict[Verdict, dict[str, list[str]]] = {"above": {}, "below": {}, "undecided": {}}
    for case in cases:
        if found := judged(case, "p_interim", result.interim.probability):
            names[found].setdefault(case.trial, []).append(case.procedure)
    return names


def findings_of(result: MseResult) -> Findings:
    cases = [result.of(procedure.name) for procedure in result.procedures]
    settled = [result.of(each.name) for each in result.procedures if _is_settled(each, result)]

    def untuned_cases(verdict: Verdict) -> list[Performance]:
        goal = result.objective.probability
        return [
            case for case in cases if case not in settled and judged(case, "p_objective", goal) == verdict
        ]

    missing = untuned_cases("below")
    meeting = [case for case in cases if case not in missing]
    names = {case.procedure for case in meeting}
    random = [case for case in result.performance if case.procedure in names and case.replicates > 1]
    closures = {procedure.name for procedure in result.procedures if procedure.kind == "zero"}
    tested = [case for case in random if case.trial != result.trials[0].name]
    hardest = min(tested, key=lambda case: (case.value("p_objective"), case.value("status")), default=None)
    return Findings(
        cases=cases,
        meeting=meeting,
        fishing=[case for case in meeting if case.procedure not in closures] or meeting,
        settled=settled,
        above=untuned_cases("above"),
        close=untuned_cases("undecided"),
        missing=missing,
        tuned=[procedure for procedure in result.procedures if procedure.tuning],
        untuned=[
            procedure for procedure in result.procedures if procedure.tuning and not procedure.tuning.met
        ],
        altered_ctp=[procedure for procedure in result.procedures if _is_altered_ctp(procedure)],
        hardest=hardest,
        hardest_is_lower=bool(hardest and is_lower(hardest, result.of(hardest.procedure), "p_objective")),
        interim=_interim(random, result),
        failed=[case for case in result.performance if case.failed_decisions],
        parts={part for procedure in result.procedures for part in (procedure.kind, *components(procedure))},
        uses_components=any(map(components, result.procedures)),
        falling=[case for case in cases if judged(case, "p_still_rising", 0.5) == "below"],
        rising=[case for case in cases if judged(case, "p_still_rising", 0.5) == "above"],
    )


def _is_altered_ctp(procedure: TestedProcedure) -> bool:
    usual = type(procedure.management)()
    rules = (
        "block_years",
        "data_lag",
        "cohort_lag",
        "implementation_lag",
        "min_change",
        "max_change",
        "max_tac",
    )
    return procedure.kind == "ctp" and (
        any(parameter.source in ("cycle", "tuned") for parameter in procedure.parameters)
        or any(getattr(procedure.management, rule) != getattr(usual, rule) for rule in rules)
    )


def components(procedure: TestedProcedure) -> list[str]:
    if procedure.kind in ("python", "command", "rule"):
        return []
    dotted = [parameter.name for parameter in procedure.parameters if "." in parameter.name]
    return list(dict.fromkeys(name.split(".")[0] for name in dotted))


def in_groups(items: Sequence[Item], most: int) -> list[Sequence[Item]]:
    """The fewest groups of at most `most`, of much the same size.

    >>> in_groups("abcde", 4)
    ['abc', 'de']
    """
    size = -(-len(items) // -(-len(items) // most))
    return [items[at : at + size] for at in range(0, len(items), size)]
