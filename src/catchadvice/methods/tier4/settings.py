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

    name: str = Field(min_length=1, description="The stock, as the paper names it")
    data: DataFile = Field(description="Its table of catches and CPUE by year")
    cpue: Source | None = Field(
        None, description="The index, if not in `data`: a file, or `{from: cpue.NAME}`"
    )
    scientific_name: str | None = Field(None, description="Printed in italics")
    comment: str | None = Field(None, description="A paragraph for the stock's section")
    reference_years: Years | None = Field(None, description="First and last year of the reference period")
    reference_rule: ReferenceRule | None = Field(
        None, description="1: 1986–1995. 2: the same, with the target halved. 3: ten years from development"
    )
    halve_target: bool = Field(False, description="The stock was barely fished in the reference period")
    include_discards: bool = Field(False, description="Raise CPUE for discards")
    backfill_years: Years | None = Field(
        None, description="Years whose mean discard share fills earlier blanks"
    )
    fill_later_gaps: bool = Field(False, description="Fill later blanks too")
    previous_rbc: float | None = Field(
        None, ge=0, description="The RBC in force (t), from which change is limited"
    )
    waive_discount: bool = Field(False, description="Apply no discount to the TAC")
    shared_tac: str | None = Field(
        None, min_length=1, description="The name of a TAC that several stocks share"
    )
    other_reference_years: tuple[Years, ...] = Field((), description="Further periods to compare")
    limit_ratio: float | None = Field(
        None, ge=0, lt=1, description="Limit CPUE over the target, for this stock"
    )
    cpue_correlation: float | None = Field(
        None,
        ge=0,
        le=0.9,
        description="Of CPUE errors a year apart. By default 0, or 0.5 if the series rejects 0",
    )
    recent_years: int | None = Field(
        None, ge=1, le=30, description="Years in the recent mean, for this stock"
    )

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
    stocks: tuple[StockSettings, ...] = Field(description="One entry for each stock")
    parameters: Parameters = Field(Parameters(), description="The rule's parameters, if not the adopted ones")
    total_includes_filled_discards: bool = Field(
        True, description="A total given without landings holds the discards that are filled in"
    )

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
