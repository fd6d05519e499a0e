"""A change in advice, split among its causes."""

from typing import Literal

from catchadvice.core.results import Frozen

ShareKind = Literal["new_years", "revised", "setting", "joint"]


class Share(Frozen):
    """The tonnes put down to one cause. A `joint` share is for causes that cannot be applied apart."""

    key: str
    kind: ShareKind
    label: str
    detail: str
    tonnes: float


class Advice(Frozen):
    """`limited` says whether a limit on change bound. If not, the two amounts differ by rounding at most.

    `in_force` is the amount from which the change was limited. Unless it was `due`, it is indicative.
    """

    year: int
    tonnes: float
    unlimited: float
    limited: bool
    in_force: float | None
    due: bool = True


class Split(Frozen):
    """`shares` sum to the change before any limit; with `limit_effect` they sum to `change`."""

    paper: str
    stock: str | None
    quantity: str
    before: Advice
    after: Advice
    change: float
    shares: tuple[Share, ...]
    limit_effect: float
    unit: str = "t"


class Explanation(Frozen):
    """One paper's splits. `notes` say why any is lacking."""

    splits: tuple[Split, ...] = ()
    notes: tuple[str, ...] = ()


def limit_label(split: Split) -> str:
    if split.limit_effect and not (split.before.limited or split.after.limited):
        return "Rounding to whole tonnes"
    return "Limit on change" if split.stock else "Limits on change"


def limit_detail(split: Split) -> str:
    if split.before.limited and split.after.limited:
        return "took effect in both cycles"
    if split.before.limited or split.after.limited:
        return (
            "took effect before, but not now"
            if split.before.limited
            else "takes effect now, but did not before"
        )
    return "no limit took effect"
