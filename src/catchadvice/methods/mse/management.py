"""When TACs are decided, when they take effect, and how far they may move."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from catchadvice.core.results import Frozen

MOST_TONNES = 10**9
Tonnes = Annotated[int, Field(ge=0, le=MOST_TONNES)]


class Management(Frozen):
    """The defaults are the Cape Town Procedure's. A limit of None is no limit."""

    first_decision: int | None = Field(None, description="By default, the first projected year")
    block_years: int = Field(3, ge=1, le=50, description="The years that each TAC holds for")
    data_lag: int = Field(1, ge=0, le=10, description="From the last year sampled to the decision")
    cohort_lag: int = Field(
        5, ge=4, le=20, description="From the last kin cohort to a decision with no delay"
    )
    implementation_lag: int = Field(2, ge=0, le=10, description="From the decision to its first quota year")
    earlier_decisions: dict[int, int] = Field({}, description="Decision year: its first quota year")
    min_change: Tonnes | None = Field(100, description="A smaller change is not made")
    max_change: Tonnes | None = Field(3000, description="The maximum change")
    max_tac: Tonnes | None = Field(None, description="The maximum TAC")

    @model_validator(mode="after")
    def _limits_in_order(self) -> Self:
        if self.max_change is not None and (self.min_change or 0) > self.max_change:
            raise ValueError("`min_change` may not exceed `max_change`")
        if self.data_lag + self.implementation_lag < 1:
            raise ValueError("a year's TAC cannot rest on that year's data, so one lag must be 1 or more")
        return self

    def decisions(self, start_year: int, last_year: int) -> dict[int, int]:
        """The first quota year of each decision that takes effect by `last_year`.

        >>> Management(first_decision=2022, earlier_decisions={2020: 2021}).decisions(2019, 2029)
        {2020: 2021, 2022: 2024, 2025: 2027}
        """
        first = start_year if self.first_decision is None else self.first_decision
        regular = [
            (year, year + self.implementation_lag) for year in range(first, last_year + 1, self.block_years)
        ]
        return {
            year: quota_year
            for year, quota_year in (*sorted(self.earlier_decisions.items()), *regular)
            if quota_year <= last_year
        }

    def standing_tacs(self, years: range, current_tac: int, fixed_tacs: dict[int, int]) -> list[int]:
        """Each year's TAC if no decision were made. `current_tac` starts in the first year that is not fixed.

        The last fixed TAC stays instead, if the TAC has already stepped from `current_tac` or is too far off.

        >>> Management().standing_tacs(range(2022, 2026), 100, {2023: 200})
        [100, 200, 200, 200]
        >>> Management().standing_tacs(range(2022, 2026), 100, {2022: 50})
        [50, 100, 100, 100]
        """
        tacs: list[int] = []
        for year in years:
            step = abs(tacs[-1] - current_tac) if tacs else 0
            stays = current_tac in tacs or (self.max_change is not None and step > self.max_change)
            tacs.append(fixed_tacs.get(year, tacs[-1] if stays else current_tac))
        return tacs

    def faults(self, start_year: int, last_year: int) -> list[str]:
        first = start_year if self.first_decision is None else self.first_decision
        earliest = min([first, *self.earlier_decisions])
        if earliest - self.data_lag < start_year - 1:
            return [
                f"A decision in {earliest} has data to {earliest - self.data_lag}, but the reference set was "
                f"fitted to data to {start_year - 1}. The first decision must be in "
                f"{start_year - 1 + self.data_lag} or later."
            ]
        quota_years = [
            *dict(sorted(self.earlier_decisions.items())).values(),
            first + self.implementation_lag,
        ]
        if quota_years != sorted(set(quota_years)) or any(
            not year < first or quota_year < year for year, quota_year in self.earlier_decisions.items()
        ):
            return [
                "`earlier_decisions` must come before `first_decision`, and take effect in the order made."
            ]
        if quota_years[0] > last_year:
            return [f"No decision takes effect by {last_year}, the last year fished."]
        return []
