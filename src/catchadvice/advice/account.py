"""What a history takes from one recorded result, beside its advice."""

from catchadvice.core.results import Frozen


class Catch(Frozen):
    """`stock` is None where the cycle has only one, and `quantity` where all its advice covers this catch."""

    year: int
    tonnes: float
    stock: str | None = None
    quantity: str | None = None
    label: str = "Catch"


class Flag(Frozen):
    """A check that was outside its limits, or a concern that people raised."""

    title: str
    years: tuple[int, ...] = ()
    judgement: str | None = None


class Account(Frozen):
    """`why` are the steps from the amount `in_force` to the advice, where the result has them."""

    why: tuple[str, ...] = ()
    in_force: float | None = None
    catches: tuple[Catch, ...] = ()
    flags: tuple[Flag, ...] = ()
