"""The words and units that the paper's text, tables and figures share."""

import re
from collections.abc import Sequence

from catchadvice.core import formats
from catchadvice.methods.metarules.details import Composition, Series
from catchadvice.methods.metarules.protocol.result import CriterionResult
from catchadvice.methods.metarules.result import Check, Review
from catchadvice.methods.metarules.statistics import decimals_for
from catchadvice.papers.markup import Md

SEVERITIES = {
    "none": "no concern",
    "low": "low severity",
    "moderate": "moderate severity",
    "high": "high severity",
}
ACTIONS = {
    "none": "no action",
    "monitor": "monitor",
    "investigate": "investigate",
    "review_procedure": "review the procedure",
    "change_tac": "change the TAC",
}
CATCH = Series(label="Catch", noun="catch", unit="Catch (thousand t)", scale=1e3, decimals=2)
# The result's reasons speak to the author, and these to the reader.
_REASONS = {
    "No previous cycle was supplied.": "The data as they stood at the last review were not available.",
    "The previous cycle has no inputs of the procedure.": "The inputs at the last review were not available.",
    "The previous cycle held no such values.": "The last review had no such values.",
    "No projections were supplied.": "No projections were available.",
}


def series_of(result: Review, check: Check) -> Series:
    if check.kind == "indicator":
        one = next(indicator for indicator in result.indicators if indicator.check == check.id)
        return Series(
            label=one.title, noun=one.title, unit=one.unit, decimals=decimals_for(one.values.values())
        )
    is_input = check.on_inputs or check.kind in ("projection", "statistic", "test")
    return result.series.get(check.subject, CATCH) if is_input else CATCH


def amount(series: Series, value: float | None) -> str:
    """
    >>> pairs = Series(label="", noun="", unit="", decimals=0, is_count=True)
    >>> amount(pairs, 3.0), amount(pairs, 2.5)
    ('3', '2.5')
    """
    if series is CATCH:
        return formats.tonnes(value)
    if series.scale == 1e6:
        return formats.millions(value)
    return formats.number(value, 1 if series.is_count and value and value % 1 else series.decimals)


def share(value: float | None) -> str:
    """A setting as a percentage, with the decimals that it was given."""
    return formats.MISSING if value is None else f"{formats.exact(100 * value)}%"


def indicator(composition: Composition, name: str) -> str:
    small, large = formats.exact(composition.small), formats.exact(composition.large)
    if composition.kind == "age":
        return {
            "mean": "Mean age (years)",
            "small": f"Share aged {small} or less",
            "large": f"Share aged {large} or more",
        }[name]
    return {
        "mean": "Mean length (cm)",
        "small": f"Share in classes to {small} cm",
        "large": f"Share in classes from {large} cm",
    }[name]


def uncapitalised(title: str) -> str:
    """
    >>> uncapitalised("Gene tagging"), uncapitalised("CPUE revised")
    ('gene tagging', 'CPUE revised')
    """
    return title if title[1:2].isupper() else title[0].lower() + title[1:]


def lower_listing(labels: Sequence[str]) -> str:
    return formats.listing(map(uncapitalised, labels))


def titles(result: Review, checks: Sequence[Check]) -> str:
    """Checks of one kind share their common words: "CPUE, POPs and HSPs revised"."""
    groups: dict[tuple[str, str], list[str]] = {}
    for check in checks:
        if check.kind in ("year", "block") and check.subject != "non_members":
            start, _, part = check.title.rpartition(" ")
            groups.setdefault((f"{start} ", ""), []).append(part)
        elif check.kind in ("missing", "revised", "projection"):
            label = series_of(result, check).label
            parts = groups.setdefault(("", check.title.removeprefix(label)), [])
            parts.append(uncapitalised(label) if parts else label)
        else:
            groups[check.title, ""] = []
    return "; ".join(start + formats.listing(parts) + end for (start, end), parts in groups.items())


def matter(check: Check) -> str:
    """One check's part of an issue, in a sentence."""
    return {
        "missing": "the missing data",
        "precision": "the precision",
        "revised": "the revision",
        "fit": "the fit",
        "year": f"the yearly excess of {check.subject}",
        "block": f"the excess of {check.subject} by block",
        "member": f"members’ {check.subject}",
    }.get(check.kind, "this")


def reason(result: Review, check: Check | CriterionResult) -> str:
    """Why a check could not be made, as a clause."""
    text = _REASONS.get(check.reason, check.reason).replace("supplied", "available").rstrip(".")
    text = text.replace("TAC history", "record of the TAC").replace("'", "’")
    return uncapitalised(re.sub(r"\bTAC\b", result.procedure.quantity, text) or "No data")


def history(result: Review, check: Check) -> str:
    """Why some flagged years are history."""
    adopted = result.procedure.adoption_year or 0
    early = ["before the procedure’s adoption"] if min(check.history_years, default=adopted) < adopted else []
    later = ["reviewed earlier"] if max(check.history_years, default=adopted) >= adopted else []
    if check.kind == "block" and early and not check.judgement:
        return "through years that are not at issue"
    return " or ".join(early + later)


def criterion(check: Check) -> str:
    """What a check that passed has shown."""
    limit, allowed = check.threshold, any(item.allowance for item in check.evidence)
    if check.id == "projected_tro":
        return "Within the projected range"
    if check.kind in ("year", "block", "member"):
        beyond = [*([share(limit)] if limit else []), *(["the allowance"] if allowed else [])]
        return f"No excess beyond {formats.listing(beyond)}" if beyond else "No excess"
    return {
        "missing": "Complete",
        "precision": f"CV of {formats.exact(limit)} or less",
        "revised": f"No revision over {share(limit)}",
        "fit": f"No misfit at the {share(limit)} level",
        "composition": "Within the baseline’s range",
        "statistic": "Within its limit",
        "test": "Not met",
        "rebuilding": f"Within {formats.exact(100 * (limit or 0))} points of the chance at tuning",
    }.get(check.kind, "Within the projected range")


def label(name: str) -> str:
    """A name for use in a cross-reference, where punctuation would be escaped.

    >>> label("gene_tagging_inputs")
    'gene-tagging-inputs'
    """
    return Md(re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-"))
