"""What a declared rule is given."""

from dataclasses import dataclass, field

from catchadvice.methods.procedure.evaluation import Data
from catchadvice.methods.procedure.rule import Rule


@dataclass(frozen=True)
class Inputs:
    """`rule` has the cycle's labels and lags, and `adopted` is as declared.

    `data` keeps the years past the cut-off, which the rule ignores and a review may not.
    """

    stock: str
    rule: Rule
    adopted: Rule
    data: Data
    last_decision: int | None = None
    previous_by_year: dict[int, float] = field(default_factory=dict)
    show_indicative: bool = False
    unbounded_tipping_points: bool = False

    @property
    def year(self) -> int:
        return self.data.year

    @property
    def next_decision(self) -> int:
        """This year, if advice is due or overdue."""
        if self.last_decision is None:
            return self.year
        return max(self.year, self.last_decision + self.rule.declared.holds_for)

    @property
    def due(self) -> bool:
        return self.next_decision == self.year
