"""What `diff` returns."""

from catchadvice.advice.comparison import TableChange
from catchadvice.advice.settings_changed import SettingChange
from catchadvice.advice.splits import Split
from catchadvice.audit.changes.text import TextChange
from catchadvice.core.results import Frozen


class Difference(Frozen):
    """From the first cycle to the second. `simulated` lists the files of either that are not real.

    `words` are from the papers if both are rendered folders, and otherwise from the authors' `texts`.
    """

    years: tuple[int, int]
    simulated: tuple[str, ...]
    settings: tuple[SettingChange, ...]
    tables: tuple[TableChange, ...]
    texts: tuple[str, ...]
    words: tuple[TextChange, ...] = ()
    advice: tuple[Split, ...]
    notes: tuple[str, ...]
