"""What `diff` returns."""

from typing import Literal

from pydantic import JsonValue

from catchadvice.records import Frozen

Cell = int | float | str | None
ShareKind = Literal["new_years", "revised", "setting", "joint"]


class SettingChange(Frozen):
    key: str
    before: JsonValue
    after: JsonValue


class Revision(Frozen):
    """One value. `row` holds the columns that name its row."""

    row: dict[str, Cell]
    column: str
    before: Cell
    after: Cell


class TableChange(Frozen):
    """The file under one `key` of the settings. `new_years` has an entry for each column of years.

    `compared` is false for a file that is no table, or could not be read as one.
    """

    key: str
    file: str
    compared: bool = True
    new_years: dict[str, tuple[int | str, ...]] = {}
    dropped_years: dict[str, tuple[int | str, ...]] = {}
    new_columns: tuple[str, ...] = ()
    dropped_columns: tuple[str, ...] = ()
    added_rows: int = 0
    removed_rows: int = 0
    revised: tuple[Revision, ...] = ()


class Share(Frozen):
    """The tonnes put down to one cause. A `joint` share is for causes that cannot be applied apart."""

    key: str
    kind: ShareKind
    label: str
    detail: str
    tonnes: float


class Advice(Frozen):
    """`limited` says whether a limit on change bound. If not, the two amounts differ by rounding at most.

    `in_force` is the amount from which the change was limited.
    """

    year: int
    tonnes: float
    unlimited: float
    limited: bool
    in_force: float | None


class Split(Frozen):
    """`shares` sum to the change before any limit; with `limit_effect` they sum to `change`."""

    paper: str
    stock: str | None
    quantity: Literal["TAC", "RBC"]
    before: Advice
    after: Advice
    change: float
    shares: tuple[Share, ...]
    limit_effect: float


class Explanation(Frozen):
    """One paper's splits. `notes` say why any is lacking."""

    splits: tuple[Split, ...] = ()
    notes: tuple[str, ...] = ()


class Difference(Frozen):
    """From the first cycle to the second. `simulated` lists the files of either that are not real."""

    years: tuple[int, int]
    simulated: tuple[str, ...]
    settings: tuple[SettingChange, ...]
    tables: tuple[TableChange, ...]
    texts: tuple[str, ...]
    advice: tuple[Split, ...]
    notes: tuple[str, ...]
