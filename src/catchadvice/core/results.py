"""What every method's result has."""

from collections.abc import Iterable
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Literal, Self

from pydantic import JsonValue

from catchadvice.core.formats import labelled
from catchadvice.core.frozen import Frozen as Frozen
from catchadvice.core.notices import Notice, open_item
from catchadvice.core.reconciliation import Reconciliation

if TYPE_CHECKING:
    from pandas import DataFrame


class LeftOut(Frozen):
    """Rows of an input that a method did not use."""

    table: str
    reason: str
    rows: int


@dataclass(frozen=True)
class Printed:
    """Annotates a result's field with how a paper usually prints it: a formatter's name, and its digits."""

    formatter: Literal["number", "significant", "exact", "tonnes", "millions", "percent", "year"]
    digits: int | None = None


class Amount(Frozen):
    """One piece of advice. `years` are the first and last that it covers; if not `due`, it is indicative."""

    quantity: str
    tonnes: float
    stock: str | None = None
    years: tuple[int, int] | None = None
    due: bool = True
    unit: str = "t"


class Query(Frozen):
    """A value that looks like a slip. `likely` is what it may have been meant to be.

    `effect` says what that would do to the headline, and `worth` is that change in tonnes, where it has any.
    `confirmed` is the authors' reason for standing by the value.
    """

    id: str
    file: str
    row: int | None = None
    column: str | None = None
    year: int | None = None
    value: float
    why: str
    likely: float | None = None
    effect: str = ""
    worth: float | None = None
    confirmed: str | None = None

    def as_notice(self) -> Notice:
        place = self.model_dump(include={"file", "row", "column", "value"})
        notice = open_item("query", f"{self.why} {self.effect}".strip(), subject=self.id, **place)
        remedy = f"Correct it, or add `{notice.how_to_answer}` under `confirmed:` in cycle.yml."
        return notice.model_copy(update={"remedy": remedy, "answer": self.confirmed})

    def __str__(self) -> str:
        return str(self.as_notice())


class Scenario(Frozen):
    """The headline under some other settings."""

    name: str
    overrides: dict[str, JsonValue]
    headline: dict[str, float | int | str]
    amounts: tuple[Amount, ...]


class Result(Frozen):
    """What every method returns, beside its own values. `warnings` are its `notices` as sentences."""

    year: int
    notices: tuple[Notice, ...] = ()
    warnings: tuple[str, ...] = ()
    queries: tuple[Query, ...] = ()
    left_out: tuple[LeftOut, ...] = ()
    seeds: dict[str, int] = {}
    simulated_files: tuple[str, ...] = ()
    reconciliation: Reconciliation | None = None
    scenarios: tuple[Scenario, ...] = ()

    def official(self, key: str, ours: float) -> float:
        """The official run's value, where the cycle gives one. `amounts` and `headline` go through this."""
        if not (found := self.reconciliation):
            return ours
        return found.values[key].official if key in found.values else found.implied.get(key, ours)

    @property
    def differs_from_official(self) -> bool:
        return bool(self.reconciliation and not self.reconciliation.agrees)

    def with_notices(self, notices: Iterable[Notice]) -> Self:
        told = tuple(dict.fromkeys(notices))
        warnings = tuple(dict.fromkeys(str(notice) for notice in told if notice.answer is None))
        return self.model_copy(update={"notices": told, "warnings": warnings})

    @property
    def tables(self) -> "dict[str, DataFrame]":
        """Every value, unformatted, as tidy tables by name."""
        from catchadvice.core.tidy import tidy_tables

        tables = tidy_tables(self.model_dump())
        for table in tables.values():
            table.attrs["simulated"] = bool(self.simulated_files)
        return tables

    def _summary(self) -> tuple[str, dict[str, str], tuple[str, ...]]:
        label = f" (simulated data: {', '.join(self.simulated_files)})" if self.simulated_files else ""
        return f"Result for {self.year}{label}", labelled(self.headline()), self.warnings

    def __repr__(self) -> str:
        title, headline, warnings = self._summary()
        lines = (f"  {label}: {value}" for label, value in headline.items())
        return "\n".join([title, *lines, *(f"Warning: {warning}" for warning in warnings)])

    __str__ = __repr__

    def _repr_html_(self) -> str:
        title, headline, warnings = self._summary()
        rows = "".join(
            f'<tr><th style="text-align: left">{escape(label)}</th><td>{escape(value)}</td></tr>'
            for label, value in headline.items()
        )
        listed = "".join(f"<li>{escape(warning)}</li>" for warning in warnings)
        caption = f"<caption>{escape(title)}</caption>"
        return f"<table>{caption}{rows}</table>{f'<ul>{listed}</ul>' if listed else ''}"

    def headline(self) -> dict[str, float | int | str]:
        """The few labelled values that `catchadvice run` and the index page show."""
        raise NotImplementedError

    def amounts(self) -> tuple[Amount, ...]:
        """The catch that it advises, if any."""
        return ()

    def exports(self) -> dict[str, list[dict[str, float | int | str | None]]]:
        """Tables for other programs, by name. A render writes each as PAPER-NAME.csv."""
        return {}
