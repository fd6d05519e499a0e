"""What a reader must be told about a result, and when there can be none."""

from collections.abc import Iterator

from catchadvice.core.errors import FitError
from catchadvice.core.notices import Notice, fact, open_item
from catchadvice.methods.mse.result import MseResult, Performance, Tuning

MOST_FAILED = 0.5
# Up to this share of a trial's replicates cannot move its medians or percentiles much.
FEW_SHORT = 0.02


def refuse_failures(case: Performance) -> None:
    if case.failed_decisions > MOST_FAILED * case.decisions:
        raise FitError(
            f"“{case.procedure}” could not make {case.failed_decisions:,} of its {case.decisions:,} "
            "decisions on the reference trial, so its results would be those of a constant TAC. Check that "
            "the reference set and the sampling in `conditions` give it the data that it needs, and that the "
            "TAC is not collapsing the stock."
        )


def cautions(result: MseResult) -> Iterator[Notice]:
    for procedure in result.procedures:
        name, cases = procedure.name, [result.of(procedure.name, trial.name) for trial in result.trials]
        if procedure.tuning:
            yield from _tuning(name, procedure.tuning)
        if failed := sum(case.failed_decisions for case in cases):
            yield (
                fact(
                    "decisions_failed",
                    f"“{name}” could not make {failed:,} of {sum(case.decisions for case in cases):,} "
                    "decisions, because a fit failed or an index had no data. Each left the TAC as it was, "
                    "and those replicates are in the statistics.",
                    subject=name,
                )
            )
        if any(case.short_replicates > FEW_SHORT * case.replicates for case in cases):
            short = sum(case.short_replicates for case in cases)
            yield (
                fact(
                    "tac_not_taken",
                    f"Under “{name}” the stock could not yield the whole TAC in some year of {short:,} of "
                    f"{sum(case.replicates for case in cases):,} replicates, so mean TAC overstates their "
                    "catch.",
                    subject=name,
                )
            )
        if procedure.kind == "rh6":
            yield (
                fact(
                    "rh6_inferred",
                    f"The papers name rh6 but never define it. “{name}” takes it to be rh5 with the "
                    "half-sibling index in place of the parent-offspring one.",
                    subject=name,
                )
            )


def _tuning(name: str, tuning: Tuning) -> Iterator[Notice]:
    wanted, chances = tuning.objective.probability, [chance for _, chance in tuning.tried]
    if not tuning.met:
        remedy = (
            "The probability jumps over the objective, so try more replicates or a smaller `min_change`."
            if min(chances) < wanted < max(chances)
            else "Widen the range, or tune another parameter."
        )
        yield (
            open_item(
                "not_tuned",
                f"“{name}” is not tuned. With `{tuning.parameter}` from {tuning.lower:g} to "
                f"{tuning.upper:g}, the nearest probability to {wanted:g} was {tuning.probability:.3f}, at "
                f"{tuning.value:g}, and its results are for that value.",
                remedy,
                subject=name,
            )
        )
    elif not tuning.confirmed:
        yield (
            open_item(
                "tuning_unconfirmed",
                f"On independent replicates “{name}” gave a probability of {tuning.fresh_probability:.3f}, "
                f"not {wanted:g}. Chance alone does this about 1 time in 20.",
                "Tune on more replicates.",
                subject=name,
            )
        )
