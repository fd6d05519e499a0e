"""A procedure in the closed loop: what every candidate provides, and the sums that several share."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, ClassVar, Literal, NamedTuple, Self

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.core.results import Frozen
from catchadvice.models.procedure.evidence import Evidence, Past

# Tonnes before any limit: in all, an array by fishery, or a tuple by year. NaN is a decision not made.
Proposal = float | Floats | tuple[float, ...]
Rule = Callable[[Evidence], Proposal]
ManyRule = Callable[[Sequence[Evidence]], Sequence[Proposal]]
SampleKind = Literal["age", "length"]


class OwnSeries(NamedTuple):
    """A series that a procedure names itself, the simulated one that is its `feed`, and its lag in years."""

    feed: str
    label: str
    lag: int


class Equations(NamedTuple):
    """In TeX: each step's label and lines, and each input's symbol and label."""

    steps: list[tuple[str, list[str]]]
    symbols: list[tuple[str, str]]


class Procedure(Frozen):
    """The fields are its parameters. One that is `vectorised` is given many replicates at a time."""

    vectorised: ClassVar[bool] = False

    def prepare(self) -> Rule:
        """Called once for each batch of replicates, in the process that runs them."""
        raise NotImplementedError

    def prepare_many(self) -> ManyRule:
        rule = self.prepare()
        return lambda replicates: [rule(evidence) for evidence in replicates]

    def surroundings(self) -> AbstractContextManager[None]:
        """Holds while a batch of replicates is prepared and run."""
        return nullcontext()

    def gaps(self, past: Past, latest: int, last_cohort: int) -> list[str]:
        """What it would lack at a first decision with data to `latest`."""
        return []

    def kin_lag(self, usual: int) -> int:
        """Years from the last cohort that it is shown to the year after its latest data."""
        return usual

    def catch_samples(self) -> Mapping[str, SampleKind]:
        return {}

    def is_users_code(self) -> bool:
        return False

    def values(self) -> dict[str, Any]:
        """The parameters, with a dot between a component's name and each of its own."""
        return flattened(self.model_dump())

    def label(self, name: str) -> str | None:
        """A parameter in plain words, if the procedure has its own."""
        return None

    def own_series(self) -> dict[str, OwnSeries] | None:
        """None if it is reviewed on the data of the Cape Town Procedure."""
        return None

    def reviewed_series(self) -> dict[str, str]:
        """What is simulated for each series that a review checks."""
        if (own := self.own_series()) is None:
            return {name: name for name in ("gene_tagging", "cpue", "pop", "hsp")}
        return {name: series.feed for name, series in own.items()}

    def described(self) -> dict[str, str | None]:
        """Its `title`, `source` and `description`, if it has them, and the fishery of its `lengths`."""
        return {}

    def equations(self) -> Equations | None:
        return None

    def with_value(self, name: str, value: float) -> Self:
        change: Any = value
        for step in reversed(name.split(".")):
            change = {step: change}
        return self.model_validate(merged(self.model_dump(), change))


def flattened(values: Mapping[str, Any]) -> dict[str, Any]:
    """
    >>> flattened({"a": 1, "b": {"c": 2}, "d": None})
    {'a': 1, 'b.c': 2}
    """
    flat: dict[str, Any] = {}
    for name, value in values.items():
        if isinstance(value, Mapping):
            flat |= {f"{name}.{inner}": item for inner, item in flattened(value).items()}
        elif value is not None:
            flat[name] = value
    return flat


def merged(values: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """
    >>> merged({"a": {"b": 1, "c": 2}}, {"a": {"c": 3}})
    {'a': {'b': 1, 'c': 3}}
    """
    return dict(values) | {
        name: merged(values[name], change)
        if isinstance(change, Mapping) and isinstance(values.get(name), Mapping)
        else change
        for name, change in changes.items()
    }


def log_slope(values: Floats, years: Floats | None = None) -> float:
    """λ: the least-squares slope of the logarithms. NaN if a value is missing or there is only one."""
    if len(values) < 2 or not values.min() > 0:
        return math.nan
    centred = np.arange(len(values)) - (len(values) - 1) / 2 if years is None else years - years.mean()
    return float((centred * np.log(values)).sum() / (centred * centred).sum())


def cpue_gaps(past: Past, last: int, years: int) -> list[str]:
    held = {int(year) for year, index in past.monitoring.cpue if index > 0}
    missing = [year for year in range(last - years + 1, min(last + 1, past.start_year)) if year not in held]
    if missing:
        return [
            f"needs {years} years of CPUE, and the reference set has none for {', '.join(map(str, missing))}"
        ]
    return []
