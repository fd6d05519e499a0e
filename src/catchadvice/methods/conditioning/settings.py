"""The keys of a cycle's `conditioning` section."""

from itertools import pairwise
from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from catchadvice.exchange.settings import DataFile, Section, Year
from catchadvice.methods.conditioning.parameters import Fishery, Grid, Parameters

FITTED = ("cpue", "aerial", "ages", "lengths", "tags", "gene_tagging", "pop", "hsp")


class FisherySettings(Fishery):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    code: str | None = Field(None, description="What the data files call it, if not its name")
    catch_multiplier: DataFile | None = Field(
        None, description="`Year` and `multiplier`; what it adds is unaccounted catch"
    )
    age_shift: DataFile | None = Field(
        None, description="Yearly shares of ages 2 and 3 that are a year older"
    )

    def fishery(self) -> Fishery:
        return Fishery(**{name: getattr(self, name) for name in Fishery.model_fields})


class Settings(Section):
    reference_set: DataFile = Field(description="Where `catchadvice condition` saves the set")
    fisheries: dict[str, FisherySettings] = Field(
        min_length=1, max_length=50, description="Each fleet, by name"
    )
    cpue_fishery: str | None = Field(None, description="Whose selectivity the CPUE has")
    adult_fishery: str | None = Field(
        None, description="Where future close-kin adults are sampled; by default, that with the oldest `ages`"
    )
    varying_fisheries: tuple[str, ...] | None = Field(
        None, description="Whose selectivity varies in projections; by default, the CPUE's"
    )
    skip_fisheries: tuple[str, ...] = Field(
        (), description="Labels whose rows in `ages` and `lengths` are left out"
    )
    first_year: Year | None = Field(
        None, description="When the stock was unfished; by default, 20 years before the catches"
    )

    catch: DataFile = Field(description="Tonnes by year, with a column for each fishery")
    unaccounted_catch: DataFile | None = Field(None, description="Further tonnes, laid out as `catch`")
    mean_length: DataFile = Field(description="Mean length (cm) by year and season, at ages 0 to 30")
    sd_length: DataFile | None = Field(None, description="SD of length by age; by default, 2 cm + mean / 30")
    cpue: DataFile | None = Field(
        None, description="The index by year, and optionally `Adjust`, its catchability"
    )
    aerial: DataFile | None = Field(None, description="The aerial index by year, and its CV")
    aerial_covariance: DataFile | None = Field(
        None, description="The covariance of the log aerial index's sampling errors"
    )
    aerial_fishery: str | None = Field(None, description="Whose weights at age the aerial survey has")
    ages: DataFile | None = Field(None, description="Age compositions by fishery and year, with sample sizes")
    lengths: DataFile | None = Field(
        None, description="Length compositions by fishery and year, with sample sizes"
    )
    length_labels: Literal["lower", "middle", "upper"] = Field(
        "lower", description="Which point of its class a length's header names"
    )
    tags: DataFile | None = Field(None, description="Conventional tags, by year and age")
    gene_tagging: DataFile | None = Field(None, description="Gene-tagging releases, samples and matches")
    pop: DataFile | None = Field(None, description="Parent-offspring comparisons and matches")
    adult_length_bins: tuple[float, ...] = Field(
        (), description="Edges (cm) of the bins of adults that have only a length"
    )
    unaged: Literal["drop"] | None = Field(
        None, description="`drop` leaves out adults that have only a length"
    )
    hsp: DataFile | None = Field(None, description="Half-sibling comparisons and matches")
    hsp_retention: float | None = Field(
        None, gt=0, le=1, description="The share of true half-sibling pairs that is kept"
    )

    parameters: Parameters = Field(Parameters(), description="The model's assumptions")
    grid: Grid = Field(Grid(), description="The assumptions that vary between cells")
    draws: int = Field(2000, ge=1, le=10**6, description="Cells drawn for the reference set")
    seed: int = Field(1, ge=0, description="For those draws")
    retrospective: int = Field(0, ge=0, le=10, description="Years of data to remove, one at a time")
    saved_msy: bool = Field(False, description="Report the MSY that an older set was saved with")

    @field_validator("adult_length_bins")
    @classmethod
    def _rising(cls, edges: Any) -> Any:
        if len(edges) == 1 or any(low >= high for low, high in pairwise(edges)):
            raise ValueError(
                "give the lower edge of each bin in rising order, then the upper edge of the last"
            )
        return edges

    @model_validator(mode="after")
    def _names_are_fisheries(self) -> Self:
        named = [(key, getattr(self, key)) for key in ("cpue_fishery", "adult_fishery", "aerial_fishery")]
        for key, name in (*named, *(("varying_fisheries", one) for one in self.varying_fisheries or ())):
            if name is not None and name not in self.fisheries:
                raise ValueError(f"`{key}` names {name}, which is not one of {', '.join(self.fisheries)}")
        labels = [
            label
            for name, fishery in self.fisheries.items()
            for label in {name.casefold(), (fishery.code or name).casefold()}
        ]
        if len(set(labels)) < len(labels):
            raise ValueError("each fishery needs a name and a `code` that no other has")
        if self.cpue and self.cpue_fishery is None and len(self.fisheries) > 1:
            raise ValueError("say in `cpue_fishery` whose selectivity the CPUE has")
        indexed, (low, high) = self.fisheries[self.indexed], self.parameters.cpue_ages
        if high < indexed.ages[0] or (low > indexed.ages[1] and not indexed.flat_top):
            raise ValueError(f"`cpue_ages` under `parameters` must hold an age that {self.indexed} takes")
        if indexed.direct_removal:
            raise ValueError(f"{self.indexed} has `direct_removal`, so name another as `cpue_fishery`")
        if self.aerial_fishery and self.fisheries[self.aerial_fishery].season != 1:
            raise ValueError("the aerial survey is in season 1, and `aerial_fishery` must be too")
        return self

    @model_validator(mode="after")
    def _enough(self) -> Self:
        if not any(getattr(self, name) for name in FITTED):
            raise ValueError(f"give some data to fit: {', '.join(FITTED)}")
        if self.hsp and self.hsp_retention is None:
            raise ValueError("`hsp` needs `hsp_retention`")
        if self.adult_length_bins and self.unaged:
            raise ValueError("give `adult_length_bins` or `unaged: drop`, but not both")
        if (self.aerial_covariance or self.aerial_fishery) and not self.aerial:
            raise ValueError("`aerial_covariance` and `aerial_fishery` go with `aerial`")
        return self

    @model_validator(mode="after")
    def _biology_is_coherent(self) -> Self:
        given = self.parameters
        for axis, reason in given.unused_axes.items():
            if axis in self.grid.model_fields_set:
                raise ValueError(f"`{axis}` {reason}; remove it from `grid`")
        if given.mortality == "length" and "m4" in given.model_fields_set:
            raise ValueError("`m4` follows from M10 with `mortality: length`; remove it")
        for name, fishery in self.fisheries.items():
            edge = fishery.pool_below
            if edge is not None and min(abs(edge - one) for one in given.length_bins.edges) > 1e-6:
                raise ValueError(
                    f"`pool_below` of {name} must be an edge of `length_bins` under `parameters`"
                )
        m10 = given.m10.median if given.m10 else max(self.grid.m10)
        if given.mortality == "power" and max(given.m4.median, m10) >= min(self.grid.m0):
            raise ValueError("`mortality: power` needs every `m0` to be above `m4` and `m10`")
        return self

    @property
    def fitted_grid(self) -> Grid:
        """Without the axes that have no effect."""
        unused: dict[str, Any] = {
            axis: {1.0: 1.0} if axis == "psi" else {} for axis in self.parameters.unused_axes
        }
        return self.grid.model_copy(update=unused)

    @property
    def indexed(self) -> str:
        return self.cpue_fishery or next(iter(self.fisheries))

    @property
    def sampled_for_adults(self) -> str:
        """By default, the fishery whose ages are oldest."""
        return self.adult_fishery or max(self.fisheries, key=lambda name: sum(self.fisheries[name].ages))

    def fishery_called(self, label: str) -> str | None:
        """The fishery that a file means by a name or code."""
        label = label.strip().removesuffix(".0").casefold()
        for name, fishery in self.fisheries.items():
            if label in (name.casefold(), (fishery.code or name).casefold()):
                return name
        return None
