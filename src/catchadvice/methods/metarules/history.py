"""What a history takes from a recorded review."""

from collections.abc import Mapping
from typing import Any

from catchadvice.advice.account import Account, Catch, Flag

_ACTIONS = {
    "none": "no action",
    "review_procedure": "review the procedure",
    "change_tac": "change the TAC",
}


def _years_at_issue(item: Mapping[str, Any]) -> list[int]:
    return [year for year in item.get("years", ()) if year not in item.get("history_years", ())]


def _flag(item: Mapping[str, Any], year: int) -> Flag:
    """A judgement is set beside the years at issue or else its own, and not beside every past one."""
    given = item["judgement"]
    years = _years_at_issue(item) or (given and given.get("years")) or item.get("years", ())
    flag = Flag(title=item["title"], years=years)
    if not given:
        return flag
    outcome = [f"severity {given['severity']}", _ACTIONS.get(given["action"], given["action"])]
    is_reopened = item["standing"] == "awaiting" and given["decided"] < year
    outcome += ["closed"] * given["closed"] + ["open again"] * is_reopened
    who = f"{given.get('by', 'committee').capitalize()}, {given['decided']}"
    return flag.model_copy(update={"judgement": f"{who} ({', '.join(outcome)}): {given['reasons']}"})


def _summed(result: Mapping[str, Any]) -> dict[int, float]:
    """For a protocol that does not hold catch against the TAC: the years that every fishery reported."""
    fisheries = list((result.get("sources") or {}).get("reported", {}).values())
    years = set.intersection(*map(set, fisheries)) if fisheries else set()
    return {int(year): sum(tonnes[year] for tonnes in fisheries) for year in sorted(years)}


def account(result: Mapping[str, Any]) -> Account:
    yearly = [
        row for check in result["checks"] if check["id"] == "catch_over_tac" for row in check["evidence"]
    ]
    whole = [row for row in yearly if row["value"] is not None and row["note"] != "incomplete"]
    flagged = [check for check in result["checks"] if check["status"] == "outside"]
    # What was history before anyone was asked is no flag that went unjudged.
    flagged = [one for one in flagged if one["judgement"] or _years_at_issue(one) or not one.get("years")]
    catches = {row["year"]: row["value"] for row in whole} or _summed(result)
    return Account(
        catches=tuple(Catch(year=year, tonnes=tonnes) for year, tonnes in catches.items()),
        flags=tuple(_flag(item, result["year"]) for item in [*flagged, *result["issues"]]),
    )
