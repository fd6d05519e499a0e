"""What a history takes from a recorded decision."""

from collections.abc import Mapping
from typing import Any

from catchadvice.advice.account import Account
from catchadvice.core.formats import tonnes

_STEPS = {"cpue": "CPUE", "ck": "Close kin", "gt": "Gene tagging", "limit": "Constraint on change"}


def account(result: Mapping[str, Any]) -> Account:
    """The rule's own steps lead from the TAC in force, whatever the cycle before it indicated."""
    is_ours = (result.get("reconciliation") or {}).get("agrees", True)
    steps = sorted(result["steps"], key=lambda step: -abs(step["change"])) if is_ours else []
    why = (
        f"{_STEPS[step['name']]}: {tonnes(step['change'], signed=True)}"
        for step in steps
        if round(step["change"])
    )
    return Account(why=tuple(why), in_force=result["current_tac"])
