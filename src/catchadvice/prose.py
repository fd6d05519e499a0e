"""Phrasing that warnings and papers share."""

from collections.abc import Iterable


def listing(items: Iterable[object], last: str = "and") -> str:
    """
    >>> listing(["CPUE", "POPs", "HSPs"])
    'CPUE, POPs and HSPs'
    """
    words = [str(item) for item in items]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)
