"""The `cpue` section of cycle.yml."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from catchadvice.core.results import Frozen
from catchadvice.exchange.settings import DataFile, Section, Year


class Factor(Frozen):
    """A column whose values, or classes of them, each have an effect on the catch rate."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    column: str = Field(min_length=1, description="Its header in the records")
    width: float | None = Field(None, gt=0, description="The width of the classes in which a number is put")

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"column": value} if isinstance(value, str) else value


def _as_term(value: Any) -> Any:
    if isinstance(value, str):
        return [part.strip() for part in value.split(":")]
    return value if isinstance(value, list | tuple) else [value]


# One factor, or several that interact.
Term = Annotated[tuple[Factor, ...], BeforeValidator(_as_term), Field(min_length=1)]


class SeriesSettings(Frozen):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    name: str = Field(description="What `{from: cpue.NAME}` and the exported file call it")
    data: DataFile = Field(description="The records, by shot or by cell: year, catch, effort and the factors")
    factors: tuple[Term, ...] = Field(
        (), description="Added in turn after the year: `Zone`, `{column: Depth, width: 25}` or `Zone:Month`"
    )
    title: str | None = Field(None, description="What the paper calls it")
    unit: str | None = Field(None, description="The unit of the catch rate, such as kg an hour")
    per: float = Field(1, gt=0, description="The units of effort in one catch rate, such as 1000 hooks")
    first_year: Year | None = Field(None, description="The first year to use")
    last_year: Year | None = Field(None, description="The last year to use; by default, the year before")
    blank_catch: Literal["omit", "zero"] | None = Field(None, description="What a blank catch stands for")
    least_vessels: int = Field(2, ge=1, description="The fewest vessels whose catch and effort are shown")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not re.fullmatch(r"\w+([ -]\w+)*", self.name):
            raise ValueError("`name` also names a file, so keep to letters and digits, and give a `title`")
        terms = [frozenset(factor.column.casefold() for factor in term) for term in self.factors]
        if len(set(terms)) < len(terms):
            raise ValueError("a factor is listed twice")
        for column, width in self.widths.items():
            if any(f.column == column and f.width not in (None, width) for t in self.factors for f in t):
                raise ValueError(f"give {column} one `width`")
        return self

    @property
    def widths(self) -> dict[str, float | None]:
        """By column. A width that is given once holds in interactions too."""
        factors = [factor for term in self.factors for factor in term]
        return {factor.column: factor.width for factor in sorted(factors, key=lambda f: bool(f.width))}


class Settings(Section):
    series: tuple[SeriesSettings, ...] = Field(min_length=1, description="Each index to make")

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        if len({series.name.casefold() for series in self.series}) < len(self.series):
            raise ValueError("two series have one name")
        return self
