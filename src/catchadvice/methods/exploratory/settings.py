"""The keys of the `exploratory` section."""

from collections import Counter
from typing import Self

from pydantic import ConfigDict, Field, model_validator

from catchadvice.exchange.settings import DataFile, Section
from catchadvice.methods.exploratory.parameters import Choices, IndexModel


class IndexSettings(IndexModel):
    """`cv` is the observation error of every year for which the file gives none."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    name: str = Field(min_length=1, description="As the paper prints it")
    data: DataFile = Field(description="The table of the index by year")
    cv: float | None = Field(
        None, ge=0.001, le=2, description="Observation CV of the years for which the file has none"
    )


class Settings(Section, Choices):
    name: str = Field(min_length=1, description="The stock and area, as the paper prints them")
    catch: DataFile = Field(description="The table of legal and IUU catch by year")
    tags: DataFile | None = Field(None, description="The table of releases and recaptures")
    indices: tuple[IndexSettings, ...] = Field((), max_length=8, description="Indices of abundance")

    @model_validator(mode="after")
    def _has_data(self) -> Self:
        if not (self.tags or self.indices):
            raise ValueError("give `tags`, `indices` or both; catches alone do not show the size of a stock")
        for name, times in Counter(index.name for index in self.indices).items():
            if times > 1:
                raise ValueError(f"two indices are named {name}")
        return self
