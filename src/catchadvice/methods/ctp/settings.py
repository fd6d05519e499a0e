"""The keys of a cycle's `ctp` section."""

import math
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from catchadvice.exchange.settings import DataFile, Section, Year
from catchadvice.methods.ctp.parameters import Parameters

SHARE_ROUNDING = 0.001


class Settings(Section):
    current_tac: int = Field(ge=0, le=10**9, description="The TAC now in force (t)")
    gene_tagging: DataFile = Field(description="Releases, samples and matches, or estimates, by release year")
    cpue: DataFile = Field(description="The standardised longline index by year")
    pop: DataFile = Field(description="Parent-offspring comparisons and matches")
    hsp: DataFile = Field(description="Half-sibling comparisons and matches")
    hsp_retention: float = Field(gt=0, le=1, description="Chance that a true half-sibling pair is kept")
    parameters: Parameters = Field(
        Parameters(), description="Those of the rule and the adult model, if not the usual ones"
    )
    cpue_scale: float | None = Field(None, gt=0, description="Puts the CPUE series on the thresholds' scale")
    cpue_cv: float | None = Field(
        None, ge=0, le=1, description="CV of each year's CPUE. By default, from its scatter"
    )
    kin_settings_confirmed: bool = Field(False, description="The adult model's settings are the adopted ones")
    show_indicative: bool = Field(False, description="Print an indicative TAC in a year with no decision")
    unaged: Literal["drop"] | None = Field(
        None, description="`drop` leaves out adults with a length but no age"
    )
    length_bins: tuple[Annotated[float, Field(ge=0)], ...] | None = Field(None, description="Edges (cm)")
    growth: DataFile | None = Field(None, description="Mean and SD of length at age")
    mean_length: DataFile | None = Field(None, description="Mean length by year, season and age")
    sd_length: DataFile | None = Field(None, description="SD of length at age")
    growth_season: int = Field(1, ge=1, description="The season to take from `mean_length`")
    quota_block: tuple[Year, Year] | None = Field(
        None, description="First and last quota year. Giving it calls for a decision"
    )
    shares: dict[str, Annotated[float, Field(ge=0)]] = Field({}, description="Each member's share or tonnes")
    set_asides: dict[str, Annotated[int, Field(ge=0)]] = Field(
        {}, description="Tonnes taken off before the shares"
    )

    @field_validator("length_bins")
    @classmethod
    def _rising(cls, edges: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if edges is not None and (len(edges) < 2 or any(low >= high for low, high in pairwise(edges))):
            raise ValueError("give the edges of the bins in rising order, one more than there are bins")
        return edges

    @field_validator("quota_block")
    @classmethod
    def _in_order(cls, block: tuple[int, int] | None) -> tuple[int, int] | None:
        if block and block[0] > block[1]:
            raise ValueError("give the first quota year, then the last")
        return block

    @model_validator(mode="after")
    def _one_way_with_lengths(self) -> Self:
        if self.growth and (self.mean_length or self.sd_length):
            raise ValueError("give `growth`, or `mean_length` and `sd_length`, but not both")
        if bool(self.mean_length) != bool(self.sd_length):
            raise ValueError("`mean_length` and `sd_length` go together")
        if bool(self.length_bins) != bool(self.growth or self.mean_length):
            raise ValueError(
                "`length_bins` and a `growth` table (or `mean_length` and `sd_length`) go together"
            )
        if self.length_bins and self.unaged:
            raise ValueError("`unaged: drop` leaves out the adults that `length_bins` is for; keep only one")
        return self

    @model_validator(mode="after")
    def _shares_add_up(self) -> Self:
        if self.set_asides and not self.shares:
            raise ValueError("`set_asides` needs `shares`")
        if both := sorted(self.shares.keys() & self.set_asides.keys()):
            raise ValueError(
                f"{both[0]} is in both `shares` and `set_asides`; give the set-aside its own name"
            )
        total, shared = math.fsum(self.shares.values()), self.current_tac - sum(self.set_asides.values())
        if shared < 0:
            raise ValueError("`set_asides` add up to more than `current_tac`")
        wholes = (1, 100, shared or 1)
        if self.shares and not any(math.isclose(total, whole, rel_tol=SHARE_ROUNDING) for whole in wholes):
            raise ValueError(
                f"`shares` add up to {total:g}, not to 1, 100 or the current TAC less set-asides ({shared})"
            )
        return self
