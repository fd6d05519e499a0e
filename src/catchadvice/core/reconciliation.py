"""Sets an official run's values beside ours, step by step."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from catchadvice.core.frozen import Frozen


@dataclass(frozen=True)
class Step:
    """One value of a calculation, by its `key` in the result. `name` is as a sentence says it.

    `work` gives it from the values that it `needs`, in that order. A step that reads the data has neither.
    One that `is_advice` is the advice at some stage, so what follows from its official value is advice too.
    """

    key: str
    name: str
    ours: float
    needs: tuple[str, ...] = ()
    work: Callable[..., float] | None = None
    is_advice: bool = False


class Compared(Frozen):
    """`reworked` is the step worked from the official values before it, where any bears on it.

    If it `follows` from them but does not agree with ours, the cause lies in an earlier step.
    """

    name: str
    official: float
    ours: float
    decimals: int
    agrees: bool
    reworked: float | None
    follows: bool | None

    @property
    def label(self) -> str:
        name = self.name.removeprefix("the ")
        return name[:1].upper() + name[1:] if name[:1].isascii() else name


class Reconciliation(Frozen):
    """`values` are in the order of the calculation, by their keys in the result.

    `implied` are the later steps that the official run does not state, where its advice is not ours.
    """

    source: str
    values: dict[str, Compared]
    agrees: bool
    first_difference: str | None
    implied: dict[str, float] = {}


def decimals_given(value: float) -> int:
    """
    >>> decimals_given(0.20105), decimals_given(20647), decimals_given(1.0)
    (5, 0, 1)
    """
    return max(0, -int(Decimal(repr(value)).as_tuple().exponent))


def _half_digit(value: float) -> float:
    return 0.5 * 10.0 ** -decimals_given(value) * (1 + 1e-9)


def _worked(steps: Sequence[Step], key: str, official: Mapping[str, float]) -> float | None:
    """A step's value with the official ones in place of ours, or None if none of them bears on it."""
    values: dict[str, float] = {}
    moved: set[str] = set()
    for step in steps:
        value = step.ours
        if step.work and moved.intersection(step.needs):
            value = float(step.work(*(values[need] for need in step.needs)))
            moved.add(step.key)
        if step.key == key:
            return value if key in moved else None
        values[step.key] = official.get(step.key, value)
        moved |= {step.key} & official.keys()
    raise KeyError(key)


def _compared(steps: Sequence[Step], step: Step, official: Mapping[str, float]) -> Compared:
    given, reworked, follows = official[step.key], _worked(steps, step.key, official), None
    if reworked is not None:
        # The earlier values were rounded too. A whole number is taken as exact, as Δgt = 1 is.
        shifts = [
            [
                (_worked(steps, step.key, {**official, key: value + sign * _half_digit(value)}) or 0)
                - reworked
                for sign in (-1, 1)
            ]
            for key, value in official.items()
            if decimals_given(value)
        ]
        low, high = (reworked + sum(pick(0, *shift) for shift in shifts) for pick in (min, max))
        follows = low - _half_digit(given) <= given <= high + _half_digit(given)
    return Compared(
        name=step.name,
        official=given,
        ours=step.ours,
        decimals=decimals_given(given),
        agrees=abs(step.ours - given) <= _half_digit(given),
        reworked=reworked,
        follows=follows,
    )


def reconcile(steps: Sequence[Step], source: str, official: Mapping[str, float]) -> Reconciliation:
    values = {step.key: _compared(steps, step, official) for step in steps if step.key in official}
    first = next((key for key, one in values.items() if not one.agrees), None)
    advice = [
        step.key for step in steps if step.is_advice and step.key in values and not values[step.key].agrees
    ]
    implied = {
        step.key: _worked(steps, step.key, official) or 0.0
        for step in steps
        if step.key not in values
        and _worked(steps, step.key, {key: official[key] for key in advice}) is not None
    }
    return Reconciliation(
        source=source, values=values, agrees=first is None, first_difference=first, implied=implied
    )
