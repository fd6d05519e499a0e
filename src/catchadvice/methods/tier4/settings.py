"""The `tier4` section of cycle.yml."""

from collections import Counter
from typing import Annotated, Self

from pydantic import AfterValidator, ConfigDict, Field, model_validator

from catchadvice.core.results import Frozen
from catchadvice.exchange.settings import DataFile, Section, Year
from catchadvice.exchange.sources import Source
from catchadvice.methods.tier4.inputs import Parameters, ReferenceRule


def _in_order(period: tuple[int, int]) -> tuple[int, int]:
    if period[0] > period[1]:
        raise ValueError("give the first year and then the last")
    return period


Years = Annotated[tuple[Year, Year], AfterValidator(_in_order)]


class StockSettings(Frozen):
    """`limit_ratio` and `recent_years` override the section's parameters for this stock alone."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    name: str = Field(min_length=1)
    data: DataFile
    cpue: Source | None = Field(
        None, description="The index, if not in `data`: a file, or `{from: cpue.NAME}`"
    )
    scientific_name: str | None = None
    comment: str | None = None
    reference_years: Years | None = None
    reference_rule: ReferenceRule | None = None
    halve_target: bool = False
    include_discards: bool = False
    backfill_years: Years | None = None
    fill_later_gaps: bool = False
    previous_rbc: float | None = Field(None, ge=0)
    waive_discount: bool = False
    shared_tac: str | None = Field(None, min_length=1)
    other_reference_years: tuple[Years, ...] = ()
    limit_ratio: float | None = Field(None, ge=0, lt=1)
    recent_years: int | None = Field(None, ge=1, le=30)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.reference_years is None) == (self.reference_rule is None):
            raise ValueError("give either `reference_years` or `reference_rule`")
        if self.reference_rule == 1 and self.halve_target:
            raise ValueError("rule 1 does not halve the target; use `reference_rule: 2`")
        if self.fill_later_gaps and not self.backfill_years:
            raise ValueError("`fill_later_gaps` needs `backfill_years`")
        return self


class Settings(Section):
    stocks: tuple[StockSettings, ...]
    parameters: Parameters = Parameters()
    total_includes_filled_discards: bool = True

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        if not self.stocks:
            raise ValueError("list at least one stock under `stocks`")
        for name, times in Counter(stock.name for stock in self.stocks).items():
            if times > 1:
                raise ValueError(f"two stocks are named {name}")
        for name in dict.fromkeys(stock.shared_tac for stock in self.stocks if stock.shared_tac):
            sharing = [stock for stock in self.stocks if (stock.shared_tac or stock.name) == name]
            if len(sharing) < 2:
                raise ValueError(f"only one stock has `shared_tac: {name}`; check the spelling on the others")
            if len({stock.waive_discount for stock in sharing}) > 1:
                raise ValueError(f"the stocks that share the TAC {name} must agree on `waive_discount`")
        return self
