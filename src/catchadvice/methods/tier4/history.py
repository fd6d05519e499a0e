"""What a history takes from a recorded assessment."""

from collections.abc import Iterator, Mapping
from typing import Any

from catchadvice.advice.account import Account, Catch


def _catches(stock: Mapping[str, Any]) -> Iterator[Catch]:
    for row in (row for row in stock["data"] if row["total"] is not None):
        when = {"stock": stock["name"], "year": row["year"]}
        yield Catch(**when, tonnes=row["total"], quantity="RBC", label="Landings and discards")
        landed = max(0, row["landings"] - (row["state"] or 0))
        yield Catch(**when, tonnes=landed, quantity="Indicative TAC", label="Landings less State catch")


def account(result: Mapping[str, Any]) -> Account:
    """An RBC covers all removals. A TAC is what is left of it after discards and State catch."""
    return Account(catches=tuple(catch for stock in result["stocks"] for catch in _catches(stock)))
