"""The `cpue` section of cycle.yml."""

import re
from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from catchadvice.core.results import Frozen
from catchadvice.exchange.settings import DataFile, Section, Year


class Factor(Frozen):
    """A column whose values, or classes of them, each have an effect on the catch rate."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    column: str = Field(description="Its header in the records; for an interaction, several with `:` between")
    width: float | None = Field(
        None, gt=0, description="The width of a number's classes, in interactions too"
    )

    @model_validator(mode="before")
    @classmethod
    def _from_names(cls, value: Any) -> Any:
        if isinstance(value, list) and all(isinstance(name, str) for name in value):
            value = ":".join(value)
        return {"column": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not all(self.columns):
            raise ValueError("name a column, or several as `Zone:Month`")
        if self.width and len(self.columns) > 1:
            raise ValueError("give `width` to the factor alone, before its interaction")
        return self

    @property
    def columns(self) -> list[str]:
        return [name.strip() for name in self.column.split(":")]


class SeriesSettings(Frozen):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    name: str = Field(description="What `{from: cpue.NAME}` and the exported file call it")
    data: DataFile = Field(description="The records, by shot or by cell: year, catch, effort and the factors")
    factors: tuple[Factor, ...] = Field(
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
        terms = [frozenset(map(str.casefold, factor.columns)) for factor in self.factors]
        if len(set(terms)) < len(terms):
            raise ValueError("a factor is listed twice")
        if len({name.casefold() for name in self.widths}) < len(self.widths):
            raise ValueError("spell each factor one way")
        return self

    @property
    def widths(self) -> dict[str, float | None]:
        """Of the classes of every column that the factors name."""
        given = {factor.columns[0]: factor.width for factor in self.factors if factor.width}
        return {name: given.get(name) for factor in self.factors for name in factor.columns}


class Settings(Section):
    series: tuple[SeriesSettings, ...] = Field(min_length=1, description="Each index to make")

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        if len({series.name.casefold() for series in self.series}) < len(self.series):
            raise ValueError("two series have one name")
        return self
