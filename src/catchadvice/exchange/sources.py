"""Where a table may come from: a file, or another section, as in `{from: cpue.trawl}`."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import BaseModel, Discriminator, Field, Tag, field_validator, model_serializer

from catchadvice.core.formats import listing
from catchadvice.core.registry import METHODS
from catchadvice.core.results import Frozen
from catchadvice.exchange.settings import DataFile


class Export(Frozen):
    """A table that another section makes. A yearly series has the columns `year`, `index` and `cv`."""

    name: str = Field(alias="from", description="The section and its export, such as `cpue.trawl`")

    @field_validator("name")
    @classmethod
    def _of_a_feeding_section(cls, name: str) -> str:
        feeding = [f"{method.name}." for method in METHODS.values() if method.feeds]
        if not name.startswith(tuple(feeding)):
            raise ValueError(f"write {listing((f'{start}NAME' for start in feeding), 'or')}")
        return name

    @model_serializer
    def _as_written(self) -> dict[str, str]:
        return {"from": self.name}

    @property
    def section(self) -> str:
        return self.name.partition(".")[0]


def names_export(value: Any) -> bool:
    return isinstance(value, Export) or (isinstance(value, dict) and "from" in value)


Source = Annotated[
    Annotated[DataFile, Tag("a file")] | Annotated[Export, Tag("an export")],
    Discriminator(lambda value: "an export" if names_export(value) else "a file"),
]


def exports_in(value: object) -> Iterator[Export]:
    """Every export that some settings read."""
    if isinstance(value, Export):
        yield value
    elif isinstance(value, BaseModel | dict | list | tuple):
        for item in value if isinstance(value, list | tuple) else dict(value).values():
            yield from exports_in(item)
