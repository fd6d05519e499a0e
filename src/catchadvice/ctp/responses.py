"""How the advice responds to each index, with the other indices and η held at this year's values."""

from collections.abc import Callable
from itertools import accumulate

import numpy as np

from catchadvice.ctp.result import Component, Decision, Margin, Move, Response, Step
from catchadvice.ctp.rule import Indices, Rule, Terms, apply_rule

INDEX: dict[Component, str] = {"gt": "mean_gt", "cpue": "mean_cpue", "ck": "lambda_ck"}
CURVE_POINTS = 200
SEARCH_FACTOR = 100  # margins are sought from zero to this multiple of an index or its upper threshold
STEEPEST_TREND = 1.0
BISECTIONS = 60


def steps(decision: Decision) -> tuple[Step, ...]:
    """Equation 6.1 in tonnes. Gene tagging multiplies what the others leave; rounding joins the limit."""
    current = decision.current_tac
    _, after_cpue, after_ck = accumulate(
        [current, current * decision.delta_cpue, current * decision.delta_ck]
    )
    levels = [current, after_cpue, after_ck, after_ck + after_ck * (decision.delta_gt - 1), decision.tac]
    return tuple(
        Step.model_validate({"name": name, "start": start, "change": end - start, "end": end})
        for name, start, end in zip(("cpue", "ck", "gt", "limit"), levels, levels[1:], strict=False)
    )


def _varying(component: Component, decision: Decision, rule: Rule) -> Callable[[float], Terms]:
    held = {name: getattr(decision, name) for name in Indices._fields}
    return lambda index: apply_rule(decision.current_tac, Indices(**held | {INDEX[component]: index}), rule)


def _thresholds(component: Component, decision: Decision, rule: Rule) -> tuple[float, ...]:
    return {
        "gt": (rule.gt_low, rule.gt_high),
        "cpue": (rule.cpue_low, rule.cpue_high),
        "ck": (decision.lambda_threshold,),
    }[component]


def response(component: Component, decision: Decision, rule: Rule) -> Response:
    now, thresholds = getattr(decision, INDEX[component]), _thresholds(component, decision, rule)
    if component == "ck":
        highest = max(0.05, 1.5 * abs(now))
        lowest = -highest
    else:
        lowest, highest = 0.0, max(1.6 * thresholds[-1], 1.25 * now)
    # The curve's length must not depend on rounding, so coinciding points are kept.
    index = sorted([*np.linspace(lowest, highest, CURVE_POINTS).tolist(), *thresholds, now])
    terms = list(map(_varying(component, decision, rule), index))
    return Response(
        index=tuple(index),
        delta=tuple(getattr(point, f"delta_{component}") for point in terms),
        unconstrained_tac=tuple(point.unconstrained_tac for point in terms),
        tac=tuple(point.tac for point in terms),
        current_index=now,
        current_delta=getattr(decision, f"delta_{component}"),
        thresholds=thresholds,
    )


def margin(component: Component, decision: Decision, rule: Rule) -> Margin:
    """The TAC is monotonic in each index, so bisection finds the nearest change."""
    now, terms_at = getattr(decision, INDEX[component]), _varying(component, decision, rule)

    def move(farthest: float) -> Move | None:
        same, different = now, farthest
        if terms_at(different).tac == decision.tac:
            return None
        for _ in range(BISECTIONS):
            middle = (same + different) / 2
            same, different = (middle, different) if terms_at(middle).tac == decision.tac else (same, middle)
        return Move(
            index=different,
            distance=different - now,
            relative=different / now - 1 if component != "ck" and now else None,
            tac=terms_at(different).tac,
        )

    if component == "ck":
        return Margin(current_index=now, down=move(now - STEEPEST_TREND), up=move(now + STEEPEST_TREND))
    highest = SEARCH_FACTOR * max(now, *_thresholds(component, decision, rule))
    return Margin(current_index=now, down=move(0.0), up=move(highest))
