"""The sampling behind a set's projected kin counts: its comparisons, and how far apart its cohorts are."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from catchadvice.core import formats
from catchadvice.core.errors import Problem, suggest
from catchadvice.core.notices import Notice, fact
from catchadvice.exchange.reader import Reader
from catchadvice.methods.metarules.inputs import Bounds, Paths
from catchadvice.methods.metarules.projections import on_same_design, projected_gap
from catchadvice.methods.metarules.reading.names import ALIASES, plain
from catchadvice.methods.metarules.reading.scale import Projected
from catchadvice.methods.metarules.settings import ProjectionSet
from catchadvice.models.procedure.adopted import Adopted


def with_design(source: Projected, one_set: ProjectionSet, kin: list[str], reader: Reader) -> Projected:
    """With the comparisons and the gap that the set states, as if they were series of it."""
    values: dict[str, Any] = dict(source.values)

    def refuse(message: str, remedy: str) -> None:
        reader.problems.append(
            Problem(f"The projections “{one_set.name}” {message}", remedy, str(reader.cycle.path))
        )

    def add(name: str, stated: Mapping[int, float]) -> None:
        if name in values:
            refuse(f"give {name} both as a series and as a setting.", "Remove one.")
        values[name] = {
            year: np.full(getattr(source, "replicates", 3), number) for year, number in stated.items()
        }

    for written, stated in one_set.comparisons.items():
        if (name := ALIASES.get(plain(written), plain(written))) not in kin or name not in values:
            refuse(f"state `comparisons` for {written}, but have no such count.", suggest(written, kin))
        else:
            add(
                f"{name}_comparisons",
                stated if isinstance(stated, dict) else dict.fromkeys(values[name], stated),
            )
    if one_set.max_gap and "hsp" in values:
        add("hsp_max_gap", dict.fromkeys(values["hsp"], one_set.max_gap))
    for name in kin if one_set.series or one_set.comparisons else ():
        made = values.get(f"{name}_comparisons", {})
        short = [
            year
            for year, pairs in (values.get(name, {}) if made else {}).items()
            if np.any(~np.isnan(pairs) & ~(made.get(year, np.nan) >= np.asarray(pairs)))
        ]
        if short:
            refuse(f"have too few comparisons, or none, for {name} in {formats.years(short)}.", "Add them.")
    return replace(source, values=values)  # type: ignore[arg-type]


def design_notices(source: Paths | Bounds, procedure: Adopted, file: str) -> list[Notice]:
    notices = []
    for series, data in procedure.observe().items():
        if not data.is_count or series not in source.values:
            continue
        if f"{series}_comparisons" not in source.values:
            label = procedure.series()[series].label
            notices.append(
                fact(
                    "comparisons_unstated",
                    f"{file} does not say how many comparisons lie behind its {label}, so the observed "
                    "counts are compared as they stand. More or less sampling than was projected would "
                    "raise or hide a flag.",
                    "State them under the set's `comparisons`.",
                    subject=series,
                )
            )
        if data.max_gap:
            made = data.max_gap[max(data.max_gap)]
            stated = projected_gap(source, series, max(data.max_gap))
            if stated is None:
                notices.append(
                    fact(
                        "gap_unstated",
                        f"{file} does not say how far apart the cohorts that it compares are. The data's "
                        f"are at most {made} years apart, and another design would raise or hide a flag.",
                        "State it as the set's `max_gap`.",
                        subject=series,
                    )
                )
            elif not on_same_design(source, series, max(data.max_gap), data):
                notices.append(
                    fact(
                        "other_design",
                        f"{file} compares cohorts up to {stated} years apart and the data up to {made}, so "
                        f"their half-siblings are not compared.",
                        f"Project again with `hsp_max_gap: {made}`.",
                        subject=series,
                    )
                )
    return notices
