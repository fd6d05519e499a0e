"""What a declared rule gives. Amounts are in the result's `unit`, and nothing is rounded."""

from typing import Annotated, Any, Literal

from catchadvice.core.formats import period
from catchadvice.core.results import Amount, Frozen, Printed, Result
from catchadvice.methods.procedure.declaration import Gaps, Setting

Share = Annotated[float, Printed("percent", 1)]


class Working(Frozen):
    """A step as declared. It has a `value`, or `values` by year, unless the advice did not need it."""

    name: str
    label: str
    unit: str | None
    expression: str
    value: float | None
    values: dict[int, float]


class WindowUsed(Frozen):
    step: str
    function: str
    years: tuple[int, ...]


class SeriesUsed(Frozen):
    """`values` end at the cut-off. `gaps` are the years in its windows that took the `treatment`."""

    name: str
    label: str
    unit: str | None
    cut_off: int
    values: dict[int, float]
    windows: tuple[WindowUsed, ...]
    gaps: tuple[int, ...]
    treatment: Gaps


class ConstantUsed(Frozen):
    name: str
    label: str
    value: Setting
    origin: Literal["rule", "stock", "overridden"]


class Overridden(Frozen):
    name: str
    label: str
    adopted: Gaps | Setting
    used: Gaps | Setting


class TippingPoint(Frozen):
    """The nearest proportional move, `distance`, that changes the advice.

    There the advice takes a `step` by `change` to `advice`, starts to `slide`, or `fails`. If it moves
    `at_once`, `distance` is a trial of 10% and the rest its outcome. With `none`, it is the search's reach.
    `level` is the mean of the years moved, at that distance.
    """

    kind: Literal["step", "slide", "at_once", "fails", "none"]
    distance: Share
    advice: float | None = None
    change: float | None = None
    level: float | None = None


class Response(Frozen):
    """What follows if a series' values in `years` are all multiplied by a factor. `level` is their mean.

    A factor cannot cross zero, so a series that can is shifted instead, by shares of its range, `shift_unit`.
    `curve` pairs factors with the advice, and `unlimited_curve` with that without the rule's limits, if any.
    Each series has one response that is its `main` one.
    Where the advice first moves smoothly, `further_steps` has the next step each way, and its own height.
    """

    series: str
    label: str
    years: tuple[int, ...]
    level: float | None
    main: bool
    down: TippingPoint
    up: TippingPoint
    further_steps: tuple[TippingPoint, ...]
    curve: tuple[tuple[float, float | None], ...]
    unlimited_curve: tuple[tuple[float, float | None], ...] = ()
    shift_unit: float | None = None


class OtherAmount(Frozen):
    """An amount that is reported beside the advice, such as an overfishing limit."""

    label: str
    unit: str
    value: float
    by_year: dict[int, float] = {}


class PastYear(Frozen):
    """The rule on today's series cut at an earlier year, with today's constants and previous advice."""

    year: int
    advice: float
    steps: dict[str, float]


class ProcedureResult(Result):
    """Where none is `due`, `advice` and `advice_years` are those in force, and the rule's is `indicative`.

    `unlimited` is the rule's figure without its limits, where that differs. `cautions` are its failed checks.
    Where the advice differs by year, `advice_by_year` has each, and every other figure is for the first year.
    """

    stock: str
    rule: str
    source: str | None
    quantity: str
    unit: str
    due: bool
    advice: Annotated[float, Printed("number")]
    previous_advice: Annotated[float | None, Printed("number")]
    advice_years: tuple[int, int]
    next_decision: Annotated[int, Printed("year")]
    overdue_since: int | None = None
    indicative: float | None = None
    unlimited: float | None = None
    change: float | None = None
    relative_change: Share | None = None
    steps: dict[str, float] = {}
    workings: tuple[Working, ...] = ()
    series: tuple[SeriesUsed, ...] = ()
    constants: tuple[ConstantUsed, ...] = ()
    overridden: tuple[Overridden, ...] = ()
    shortened: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    tipping_points: tuple[Response, ...] = ()
    retrospective: tuple[PastYear, ...] = ()
    advice_by_year: dict[int, float] = {}
    other_amounts: dict[str, OtherAmount] = {}
    fishing_years: bool = False
    show_indicative: bool = False

    def period(self, first: int, last: int) -> str:
        return period(first, last, self.fishing_years)

    @property
    def advised(self) -> dict[tuple[int, int], float]:
        """The advice by its first and last year: the official run's, where the cycle gives one."""
        first = self.official("advice", self.advice)
        if not self.advice_by_year:
            return {self.advice_years: first}
        yearly = self.advice_by_year | {self.advice_years[0]: first}
        return {(year, year): self.official(f"advice_by_year.{year}", ours) for year, ours in yearly.items()}

    def headline(self) -> dict[str, float | int | str]:
        name = _capital(self.quantity) + ("" if self.due else " in force")
        lines: dict[str, float | int | str] = {
            f"{name} for {self.period(*years)} ({self.unit})": figure
            for years, figure in self.advised.items()
        }
        for step, amount in self.other_amounts.items():
            yearly = {f" for {self.period(year, year)}": value for year, value in amount.by_year.items()}
            for when, value in (yearly or {"": self.official(f"steps.{step}", amount.value)}).items():
                lines[f"{_capital(amount.label)}{when} ({amount.unit})"] = value
        if self.due and self.previous_advice is not None:
            lines[f"Previous advice ({self.unit})"] = self.previous_advice
        if not self.due:
            lines["No advice is due until"] = str(self.next_decision)
        if self.indicative is not None and self.show_indicative:
            lines[f"Indicative figure ({self.unit})"] = self.official("indicative", self.indicative)
        return lines

    def amounts(self) -> tuple[Amount, ...]:
        figures: dict[Any, float] = self.advised if self.due else {}
        if self.indicative is not None:
            figures = {None: self.official("indicative", self.indicative)}
        return tuple(
            Amount(
                quantity=self.quantity,
                tonnes=figure,
                stock=self.stock,
                years=years,
                due=self.due,
                unit=self.unit,
            )
            for years, figure in figures.items()
        )


def _capital(label: str) -> str:
    return label[0].upper() + label[1:]
