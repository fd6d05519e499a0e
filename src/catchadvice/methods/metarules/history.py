"""What a history takes from a recorded review."""

from collections.abc import Mapping
from typing import Any

from catchadvice.advice.account import Account, Catch, Flag

_ACTIONS = {
    "none": "no action",
    "review_procedure": "review the procedure",
    "change_tac": "change the TAC",
}


def _flag(item: Mapping[str, Any]) -> Flag:
    flag, given = Flag(title=item["title"], years=item.get("years", ())), item["judgement"]
    if not given:
        return flag
    outcome = [f"severity {given['severity']}", _ACTIONS.get(given["action"], given["action"])]
    outcome += ["closed"] * given["closed"] + ["open again"] * (item["standing"] == "awaiting")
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
    catches = {row["year"]: row["value"] for row in whole} or _summed(result)
    return Account(
        catches=tuple(Catch(year=year, tonnes=tonnes) for year, tonnes in catches.items()),
        flags=tuple(map(_flag, [*flagged, *result["issues"]])),
    )
