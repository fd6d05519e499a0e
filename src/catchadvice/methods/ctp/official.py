"""The steps by which an official run is compared with ours."""

from catchadvice.core.reconciliation import Step
from catchadvice.methods.ctp.inputs import CtpInputs
from catchadvice.methods.ctp.quota import allocate
from catchadvice.methods.ctp.result import CtpResult
from catchadvice.methods.ctp.rule import Indices, Terms, apply_rule, combine, limit_change, rule_of


def steps(inputs: CtpInputs, result: CtpResult) -> list[Step]:
    rule, current = rule_of(inputs.parameters), inputs.current_tac
    ours = Indices(*(getattr(result, key) for key in Indices._fields))

    def step(key: str, name: str, *needs: str) -> Step:
        def terms(*values: float) -> Terms:
            return apply_rule(current, ours._replace(**dict(zip(needs, values, strict=True))), rule)

        return Step(key, name, getattr(result, key), needs, lambda *values: getattr(terms(*values), key))

    deltas, free = ("delta_gt", "delta_cpue", "delta_ck"), "unconstrained_tac"
    return [
        step("mean_gt", "the gene-tagging mean"),
        step("mean_cpue", "mean CPUE"),
        step("eta", "TRO relative to its target (η)"),
        step("lambda_ck", "the trend in TRO (λ)"),
        step("delta_gt", "the gene-tagging term", "mean_gt"),
        step("delta_cpue", "the CPUE term", "mean_cpue", "eta"),
        step("delta_ck", "the close-kin term", "lambda_ck", "eta"),
        Step("multiplier", "the multiplier", result.multiplier, deltas, combine),
        Step(
            free,
            "the unconstrained TAC",
            result.unconstrained_tac,
            ("multiplier",),
            lambda by: current * by,
            True,
        ),
        Step(
            "unconstrained_change",
            "the unconstrained change",
            result.unconstrained_change,
            (free,),
            lambda tac: tac - current,
            is_advice=True,
        ),
        Step(
            "tac",
            "the TAC",
            result.tac,
            ("unconstrained_change",),
            lambda change: limit_change(current, current + change, rule)[0],
            is_advice=True,
        ),
        Step("change", "the change in the TAC", result.change, ("tac",), lambda tac: tac - current),
    ]


def following(inputs: CtpInputs, result: CtpResult) -> CtpResult:
    return result.model_copy(update={"allocations": allocate(inputs, result.advised_tac)})
