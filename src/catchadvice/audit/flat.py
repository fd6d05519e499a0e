"""Nested data as a flat table."""

from collections.abc import Iterator
from typing import Any

from catchadvice.exchange.writing import csv_text


def leaves(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """
    >>> dict(leaves({"stocks": [{"rbc": 269.1}], "warnings": []}))
    {'stocks[0].rbc': 269.1}
    """
    if isinstance(value, dict):
        for key, item in value.items():
            yield from leaves(item, f"{path}.{key}" if path else str(key))
    elif isinstance(value, list | tuple):
        for place, item in enumerate(value):
            yield from leaves(item, f"{path}[{place}]")
    else:
        yield path, value


def flat_csv(value: Any, simulated: bool) -> bytes:
    rows = [{"key": key, "value": leaf} for key, leaf in leaves(value)]
    return csv_text(rows, "Rests on simulated data" if simulated else None).encode()
