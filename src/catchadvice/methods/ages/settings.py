"""The `ages` section of cycle.yml."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, ConfigDict, Field, model_validator

from catchadvice.core.results import Frozen
from catchadvice.exchange.settings import DataFile, Section
from catchadvice.methods.ages.inputs import (
    METHODS,
    Export,
    Intervals,
    LengthWeight,
    Likelihood,
    Method,
    Parameters,
)
from catchadvice.methods.ages.samples import Binning, is_multiple

NEED_GROWTH = ("known_growth", "growth_prior")


def _spelt_as_in_tables(season: str) -> str:
    match = re.fullmatch(r"(\d{4})(?:\s*[/–-]\s*(?:\d\d)?(\d\d))?", season.strip())
    if not match or (match[2] and int(match[2]) != (int(match[1]) + 1) % 100):
        raise ValueError("write a season as 2016/17 or 2016")
    return f"{match[1]}/{match[2]}" if match[2] else match[1]


def end_year(season: str) -> int:
    """
    >>> end_year("1999/00"), end_year("2016")
    (2000, 2016)
    """
    return int(season[:4]) + ("/" in season)


class Fishery(Frozen):
    """One fishery's samples and methods."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    fish: DataFile | None = Field(None, description="A row a fish: length, and age if it was read")
    otoliths: DataFile | None = Field(None, description="An age-length key as printed")
    lengths: DataFile | None = Field(None, description="A length frequency, with lengths down or across")
    cage_samples: DataFile | None = Field(None, description="Lengths of the fish measured from each tow cage")
    cage_totals: DataFile | None = Field(None, description="The fish in every cage, sampled or not")
    growth: DataFile | None = Field(None, description="The mean and SD of length at each age")
    mean_length: DataFile | None = Field(None, description="For slicing: mean length by year and age")
    catch: DataFile | None = Field(None, description="Each season's total, in fish or tonnes")
    collected: DataFile | None = Field(None, description="Every otolith, ovary or other sample collected")
    length_weight: LengthWeight | None = Field(None, description="Turns a catch in tonnes into fish")
    season: Annotated[str, AfterValidator(_spelt_as_in_tables)] | None = Field(
        None, description="The season of any file that has no season column"
    )
    fishery_name: str | None = Field(None, description="What the paper calls the fishery")
    key_bin_cm: float = Field(5, ge=0.1, le=100, description="The width of the key's bins")
    length_bin_cm: float = Field(1, ge=0.1, le=100, description="The width of the length classes")
    length_labels: Literal["lower", "middle", "upper"] | None = Field(
        None, description="Which exact point of its class a length in `lengths` names"
    )
    lengths_rounded: Literal["nearest", "down"] = Field("nearest", description="How lengths were recorded")
    effective_sample_size: float | None = Field(
        None, ge=2, le=1e7, description="The number of fish that each season of `lengths` is worth"
    )
    between_cages: bool = Field(True, description="Whether errors allow for cages that were not sampled")
    otoliths_from: Literal["sampled_cages", "all_cages"] = Field(
        "sampled_cages", description="Where only some cages were measured, those that gave the otoliths"
    )
    plus_age: int | None = Field(None, ge=1, description="Pools this age and older")
    methods: tuple[Method | Literal["slicing"], ...] | None = Field(
        None, description="By default, all that the otoliths allow, and slicing if there is a `mean_length`"
    )
    preferred: Method | Literal["slicing"] | None = Field(None, description="The method that is exported")
    likelihood: Likelihood = Field("joint", description="`conditional` allows for otoliths chosen by length")
    intervals: Intervals = Field("robust", description="`wald` takes the limits from the standard errors")
    main_ages: tuple[Annotated[int, Field(ge=0)], ...] | None = Field(
        None, description="The ages to report first; by default, those with 5% of the catch"
    )
    parameters: Parameters = Field(Parameters(), description="How the mixtures are fitted")
    export: Export = Field(Export(), description="The leading columns of age_freq.csv")

    @property
    def chosen_methods(self) -> tuple[Method, ...]:
        """Those that use otoliths."""
        if self.methods is not None:
            return tuple(method for method in METHODS if method in self.methods)
        allowed = METHODS if self.fish or self.otoliths else ()
        return tuple(method for method in allowed if self.growth or method not in NEED_GROWTH)

    @property
    def slices(self) -> bool:
        return bool(self.mean_length) if self.methods is None else "slicing" in self.methods

    @property
    def reported_method(self) -> Method:
        ranked = sorted(self.chosen_methods, key=lambda m: (m != self.preferred, m != "unknown_growth"))
        return ranked[0] if ranked else "alk"

    @property
    def binning(self) -> Binning:
        are_exact = bool(self.length_labels) and "lengths_rounded" not in self.model_fields_set
        return Binning(self.length_bin_cm, self.key_bin_cm, are_exact or self.lengths_rounded == "down")

    def check(self) -> None:
        ages, chosen = (self.export.min_age, self.export.max_age), self.chosen_methods
        faults = {
            "name the aged fish in `fish` or `otoliths`, or slice lengths by a `mean_length`": not (
                self.fish or self.otoliths or (self.slices and not chosen)
            ),
            "a key needs a length sample, as does slicing: add `lengths`, `cage_samples` or `fish`": not (
                self.fish or self.lengths or self.cage_samples
            ),
            "`cage_samples` and `cage_totals` go together": bool(self.cage_samples) != bool(self.cage_totals),
            "`length_weight` applies only with `catch`": self.length_weight and not self.catch,
            "`methods` is empty": self.methods == (),
            "`known_growth` and `growth_prior` need a `growth` file": not self.growth
            and any(method in NEED_GROWTH for method in (*chosen, self.preferred)),
            "`slicing` needs `mean_length` or `growth`": self.slices
            and not (self.mean_length or self.growth),
            "`mean_length` applies only to `slicing`": self.mean_length and not self.slices,
            "`preferred` must be one of `methods`": self.preferred
            not in (None, *chosen, *["slicing"] * self.slices),
            "to export `slicing` where there are otoliths, set `methods: [slicing]`": chosen
            and self.preferred == "slicing",
            "`key_bin_cm` must be a whole multiple of `length_bin_cm`": chosen
            and not is_multiple(self.key_bin_cm, self.length_bin_cm),
            "`effective_sample_size` applies only to `lengths`": self.effective_sample_size
            and not self.lengths,
            "`length_labels` applies only to `lengths`": self.length_labels and not self.lengths,
            "`export.min_age` is above `export.max_age`": ages[1] is not None and (ages[0] or 0) > ages[1],
        }
        if found := [fault for fault, holds in faults.items() if holds]:
            raise ValueError("; ".join(found))


class NamedFishery(Fishery):
    name: str = Field(min_length=1, description="What the exports call it, unless `export.fishery` is set")

    @property
    def code(self) -> int | str:
        return self.export.fishery if "fishery" in self.export.model_fields_set else self.name

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.check()
        return self


class Settings(Fishery, Section):
    """The keys of one fishery, or `fisheries`."""

    fisheries: tuple[NamedFishery, ...] = Field((), description="Several fisheries, each with its own keys")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.fisheries:
            self.check()
        elif stray := [
            key for key, field in Fishery.model_fields.items() if getattr(self, key) != field.default
        ]:
            raise ValueError(f"with `fisheries`, give `{stray[0]}` within each fishery")
        for key in ("name", "code"):
            if len({str(getattr(fishery, key)) for fishery in self.fisheries}) < len(self.fisheries):
                raise ValueError(f"two fisheries have one {key}")
        return self

    @property
    def by_key(self) -> dict[str, Fishery]:
        """Each fishery, by how its keys begin within the section."""
        return {f"fisheries.{at}.": fishery for at, fishery in enumerate(self.fisheries)} or {"": self}
